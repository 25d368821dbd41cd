"""`flowsheet runs`: check measured gasifier runs against the balances."""

from collections.abc import Sequence
from typing import Annotated

import typer

from flowsheet.cli.options import AsJson, FuelOfRuns, Sheet
from flowsheet.cli.output import display, emit_json
from flowsheet.errors import InputError


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table with one measured run per row.")
    ],
    fuel: FuelOfRuns = None,
    sheet: Sheet = None,
    uncertainties: Annotated[
        list[str] | None,
        typer.Option(
            "--uncertainty",
            metavar="READING=SIZE",
            help='The standard deviation of a measurement, as in "fuel_flow=2 %". Repeatable.',
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check measured gasifier runs against the balances.

    Reports how well each run's balances close, its efficiencies and tar, and the reading most likely to be wrong.
    """
    from flowsheet.report.formats.printing import document_of
    from flowsheet.runs.analysis import analyse
    from flowsheet.runs.reader import fuels_from_option, load_runs

    deviations = _standard_deviations(uncertainties or ())
    runs, _ = load_runs(file, fuels_from_option(fuel), sheet)
    analysis = analyse(runs, uncertainties=deviations)
    if as_json:
        emit_json(analysis.to_dict())
    else:
        display(document_of(analysis))


def _standard_deviations(options: Sequence[str]) -> dict[str, str]:
    """Return the size that each `READING=SIZE` gives, by reading."""
    deviations = {}
    for option in options:
        reading, equals, size = option.partition("=")
        if not equals:
            raise InputError(f'--uncertainty takes READING=SIZE, as in "fuel_flow=2 %", not {option!r}.')
        deviations[reading.strip()] = size
    return deviations
