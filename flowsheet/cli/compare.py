"""`flowsheet compare`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from flowsheet.cli.options import AsJson, Units, set_option
from flowsheet.cli.output import display, emit, emit_json, stdout_to_stderr


def command(
    plants: Annotated[
        list[str],
        typer.Argument(
            metavar="PLANTS",
            help='Two or more of [LABEL=]PLANT[:PATH=VALUE,...], as in igcc "dry=igcc:moisture=30 %".',
        ),
    ],
    settings: Annotated[list[str] | None, set_option("Change a parameter in every plant that has it.")] = None,
    own_sizes: Annotated[
        bool, typer.Option("--own-sizes", help="Keep each default net_power, in place of the first plant's.")
    ] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also save the comparison: with charts, or as .xlsx.")
    ] = None,
    units: Units = "metric",
    as_json: AsJson = False,
) -> None:
    """Set plants, or variants of one, side by side at one size and in one money."""
    from flowsheet.plant.loading import read_settings
    from flowsheet.quantities import displayed_in
    from flowsheet.report.formats.printing import document_of
    from flowsheet.report.formats.saving import OF_A_COMPARISON, check_report
    from flowsheet.studies._compare import compare

    if report is not None:
        check_report(report, OF_A_COMPARISON)
    with displayed_in(units), stdout_to_stderr() if as_json else nullcontext():
        comparison = compare(*plants, settings=read_settings(settings or ()), same_size=not own_sizes)
        data = comparison.to_dict()
        if report is not None:
            comparison.report(report, units=units)
    if as_json:
        emit_json(data)
        return
    with displayed_in(units):
        display(document_of(comparison))
    if report is not None:
        emit(f"\nSaved as {report}.")
