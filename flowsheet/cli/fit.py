"""`flowsheet fit`: fit a gasifier model to measured runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from flowsheet.cli.options import FuelOfRuns, Plot, Sheet, set_option
from flowsheet.cli.output import display, emit


def command(
    runs: Annotated[Path, typer.Argument(metavar="RUNS", help="A CSV, TSV or xlsx table of one rig's measured runs.")],
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME|FILE",
            help="The gasifier model to start from, such as equilibrium, or the .json file of an earlier fit.",
        ),
    ] = "calibrated",
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=WIDTH],...",
            help="The parameters to fit, as in methane,shift_lag=2. WIDTH is the standard deviation of the prior: the "
            "larger it is, the more freely the parameter moves. Default: the calibrated model fits a standard "
            "set of its constants; for another model, name them.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None, set_option("Set a parameter of the model before the fit, as in reactor=downdraft.")
    ] = None,
    fuel: FuelOfRuns = None,
    sheet: Sheet = None,
    output: Annotated[
        Path | None, typer.Option(metavar="rig.json", help="Save the fitted gasifier in this .json file.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Fit a gasifier model to measured runs.

    Prints the fitted parameters, and the error in the gas composition before and after the fit. A gasifier saved with
    --output can be used in a plant, as in `flowsheet run gas_engine --set gasifier=rig.json`.
    """
    from flowsheet.plant.loading import read_settings
    from flowsheet.report.charts.figure import check_plot
    from flowsheet.report.formats.printing import document_of
    from flowsheet.runs.fitting.fit import fit
    from flowsheet.runs.fitting.saved_gasifier import check_file_name
    from flowsheet.runs.reader import fuels_from_option, load_runs

    if output is not None:
        check_file_name(output)
    if plot is not None:
        check_plot(plot)
    prior_widths = _prior_widths(parameters) if parameters else None
    measured_runs, _ = load_runs(runs, fuels_from_option(fuel), sheet)
    fitted = fit(measured_runs, model, prior_widths, settings=read_settings(settings or ()))
    display(document_of(fitted))
    if output is not None:
        fitted.save(output)
        emit(f"\nSaved as {output}. Use it as in: flowsheet run gas_engine --set gasifier={output}")
    if plot is not None:
        fitted.plot(plot)
        emit(f"The plot is in {plot}.")


def _prior_widths(options: Sequence[str]) -> dict[str, str | None]:
    """Return the width of each parameter in some lists of `NAME[=WIDTH],...`, or None where none is given."""
    widths: dict[str, str | None] = {}
    for option in options:
        for entry in option.split(","):
            if entry.strip():
                name, _, width = entry.partition("=")
                widths[name.strip()] = width.strip() or None
    return widths
