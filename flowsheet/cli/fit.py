"""`flowsheet fit`."""

from pathlib import Path
from typing import Annotated

import typer

from flowsheet.cli.options import FuelOfRuns, Plot, Sheet, set_option
from flowsheet.cli.output import display, emit


def command(
    runs: Annotated[Path, typer.Argument(metavar="RUNS", help="A CSV, TSV or xlsx table of one rig's measured runs.")],
    model: Annotated[str, typer.Option(help="A gasifier model, or the file of an earlier fit.")] = "calibrated",
    parameters: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=WIDTH],...", help="What to fit, each with the standard deviation of its prior."),
    ] = None,
    settings: Annotated[list[str] | None, set_option("Set the model up, as in reactor=downdraft.")] = None,
    fuel: FuelOfRuns = None,
    sheet: Sheet = None,
    output: Annotated[Path | None, typer.Option(metavar="rig.json", help="Save the fitted gasifier.")] = None,
    plot: Plot = None,
) -> None:
    """Fit a gasifier to measured runs, for use in any plant."""
    from flowsheet.plant.loading import read_settings
    from flowsheet.report.charts.figure import check_plot
    from flowsheet.report.formats.printing import document_of
    from flowsheet.runs.fitting.fit import fit
    from flowsheet.runs.fitting.saved_gasifier import check_name
    from flowsheet.runs.reader import fuels_from, load

    if output is not None:
        check_name(output)
    if plot is not None:
        check_plot(plot)
    named = (one.partition("=") for group in parameters or () for one in group.split(",") if one.strip())
    widths = {name.strip(): width.strip() or None for name, _, width in named}
    measured, _ = load(runs, fuels_from(fuel), sheet)
    fitted = fit(measured, model, widths if parameters else None, settings=read_settings(settings or ()))
    display(document_of(fitted))
    if output is not None:
        fitted.save(output)
        emit(f"\nSaved as {output}. Use it as in: flowsheet run gas_engine --set gasifier={output}")
    if plot is not None:
        fitted.plot(plot)
        emit(f"The plot is in {plot}.")
