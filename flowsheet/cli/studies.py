"""`flowsheet sweep`, `sensitivity`, `montecarlo` and `optimise`."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from flowsheet.cli.options import Plant, Plot, set_option
from flowsheet.cli.output import display, emit, stdout_to_stderr
from flowsheet.errors import InputError

_INTERRUPTED = 130
_Settings = Annotated[list[str] | None, set_option("Change a parameter in all cases.")]
_Figures = Annotated[
    list[str] | None, typer.Option("--figure", metavar="PATH", help="Report this besides the summary. Repeatable.")
]
_Target = Annotated[
    str | None, typer.Option(metavar="PATH", help="The figure to study; by default the cost, or else the efficiency.")
]
_Seed = Annotated[int, typer.Option(help="The same seed gives the same cases.")]
_Output = Annotated[
    Path | None, typer.Option(metavar="OUT.csv", help="Write each case here as it is finished, and resume from it.")
]
_Restart = Annotated[bool, typer.Option("--restart", help="Replace the output, in place of resuming.")]
_Workers = Annotated[int | None, typer.Option(metavar="N", help="Solve on this many processes.")]
_Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster at this address.")]


def _vary(metavar: str, meaning: str) -> Any:
    return typer.Option("--vary", metavar=metavar, help=f"{meaning} Repeatable.")


def sweep(
    plant: Plant,
    vary: Annotated[
        list[str] | None, _vary("PATH=VALUES", "A list as in 30%,50%, or FIRST:LAST:COUNT[:log] as in 1MW:20MW:20.")
    ] = None,
    cases: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table with a column for each path and a row for each case.")
    ] = None,
    settings: _Settings = None,
    figures: _Figures = None,
    output: _Output = None,
    restart: _Restart = False,
    plot: Plot = None,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
) -> None:
    """Solve a plant over a grid or a list of cases."""
    from flowsheet import studies

    options = _options(settings, figures, output, restart, workers, scheduler)
    _run(lambda: studies.sweep(plant, _varied(vary, "net_power=1MW:20MW:20"), cases=cases, **options), output, plot)


def sensitivity(
    plant: Plant,
    vary: Annotated[
        list[str] | None, _vary("PATH[=LOW:HIGH]", "An input; by default the moisture and the main economic terms.")
    ] = None,
    change: Annotated[
        str, typer.Option(metavar="SHARE", help="How far an input with no range moves each way.")
    ] = "10%",
    target: _Target = None,
    settings: _Settings = None,
    figures: _Figures = None,
    output: _Output = None,
    restart: _Restart = False,
    plot: Plot = None,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
) -> None:
    """Move one input at a time, for a tornado chart."""
    from flowsheet import studies

    options = _options(settings, figures, output, restart, workers, scheduler)
    _run(lambda: studies.sensitivity(plant, _varied(vary), target=target, change=change, **options), output, plot)


def monte_carlo(
    plants: Annotated[
        list[str], typer.Argument(metavar="PLANTS", help="One or more of [LABEL=]PLANT[:PATH=VALUE,...].")
    ],
    vary: Annotated[
        list[str] | None,
        _vary(
            "PATH=DISTRIBUTION",
            "uniform(LOW,HIGH), triangular(LOW,LIKELIEST,HIGH), normal(MEAN,DEVIATION), "
            "lognormal(MEDIAN,FACTOR) or a list.",
        ),
    ] = None,
    samples: Annotated[int, typer.Option(metavar="N", help="How many draws.")] = 1024,
    seed: _Seed = 0,
    sobol: Annotated[
        bool, typer.Option("--sobol", help="Also find Sobol indices, with N x (inputs + 2) solves.")
    ] = False,
    target: _Target = None,
    settings: _Settings = None,
    figures: _Figures = None,
    output: _Output = None,
    restart: _Restart = False,
    plot: Plot = None,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
) -> None:
    """Draw uncertain inputs, for one plant or for several under the same draws."""
    from flowsheet import studies

    options = _options(settings, figures, output, restart, workers, scheduler)
    varied = _varied(vary, '"moisture=normal(45%,5%)"')
    _run(
        lambda: studies.monte_carlo(plants, varied, samples=samples, seed=seed, target=target, sobol=sobol, **options),
        output,
        plot,
    )


def optimise(
    plant: Plant,
    vary: Annotated[list[str] | None, _vary("PATH=LOW:HIGH", "A choice to make: a range, or a list of values.")] = None,
    target: _Target = None,
    maximise: Annotated[bool, typer.Option("--maximise", help="Seek the highest target, not the lowest.")] = False,
    constraints: Annotated[
        list[str] | None, typer.Option("--constraint", metavar="TEXT", help='As in "net_efficiency>=25%". Repeatable.')
    ] = None,
    most_cases: Annotated[int, typer.Option(metavar="N", help="Stop after about this many solves.")] = 2000,
    seed: _Seed = 0,
    settings: _Settings = None,
    figures: _Figures = None,
    output: _Output = None,
    restart: _Restart = False,
    plot: Plot = None,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
) -> None:
    """Find the best continuous and whole-number choices, within constraints."""
    from flowsheet import studies

    options = _options(settings, figures, output, restart, workers, scheduler)
    options |= {
        "target": target,
        "maximise": maximise or None,
        "constraints": constraints or (),
        "most_cases": most_cases,
        "seed": seed,
    }
    _run(lambda: studies.optimise(plant, _varied(vary, "dryer.moisture=5%:15%"), **options), output, plot)


def _varied(given: Sequence[str] | None, example: str | None = None) -> dict[str, object]:
    """Split each `PATH=VALUES`. The values may be left out only if there is no example of them."""
    varied: dict[str, object] = {}
    for one in given or ():
        path, _, values = (part.strip() for part in one.partition("="))
        if not path or (example and not values):
            raise InputError(
                f"--vary {one!r} cannot be used; give a path with its values, as in {example or 'moisture=30%:55%'}."
            )
        if path in varied:
            raise InputError(f"{path} is varied twice; give all its values in one --vary.")
        varied[path] = values or None
    return varied


def _options(
    settings: Sequence[str] | None,
    figures: Sequence[str] | None,
    output: Path | None,
    restart: bool,
    workers: int | None,
    scheduler: str | None,
) -> dict[str, Any]:
    from flowsheet.plant.loading import read_settings

    if workers is not None and scheduler is not None:
        raise InputError("Give --workers or --scheduler, not both; a cluster has its own number of workers.")
    worker_pool = next(one for one in (scheduler, workers, 1) if one is not None)
    return {
        "settings": read_settings(settings or ()),
        "figures": figures or (),
        "output": output,
        "restart": restart,
        "workers": worker_pool,
    }


@contextmanager
def _termination_as_interruption() -> Iterator[None]:
    """Stop as tidily for a job queue's SIGTERM as for Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _run(study: Callable[[], Any], output: Path | None, plot: Path | None) -> None:
    from flowsheet.report.charts.figure import check_plot
    from flowsheet.report.formats.printing import document_of

    if plot is not None:
        check_plot(plot)
    try:
        with _termination_as_interruption(), stdout_to_stderr():
            result = study()
    except KeyboardInterrupt as interruption:
        print("Interrupted.", *getattr(interruption, "__notes__", ()), file=sys.stderr)
        sys.exit(_INTERRUPTED)
    display(document_of(result))
    if output is not None:
        emit(f"\nThe cases are in {output}.")
    if plot is not None:
        result.plot(plot)
        emit(f"The plot is in {plot}.")
