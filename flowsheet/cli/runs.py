"""`flowsheet runs`."""

from typing import Annotated

import typer

from flowsheet.cli.options import AsJson, FuelOfRuns, Sheet
from flowsheet.cli.output import display, emit_json
from flowsheet.errors import InputError


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table with one run to a row.")],
    fuel: FuelOfRuns = None,
    sheet: Sheet = None,
    uncertainties: Annotated[
        list[str] | None,
        typer.Option(
            "--uncertainty", metavar="READING=SIZE", help='A standard deviation, as in "fuel_flow=2 %". Repeatable.'
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check measured gasifier runs: closures, efficiencies, tar, and the reading most likely to be wrong."""
    from flowsheet.report.formats.printing import document_of
    from flowsheet.runs.analysis import analyse
    from flowsheet.runs.reader import fuels_from, load

    sizes = {}
    for text in uncertainties or ():
        name, equals, size = text.partition("=")
        if not equals:
            raise InputError(f'--uncertainty takes READING=SIZE, as in "fuel_flow=2 %", not {text!r}.')
        sizes[name.strip()] = size
    runs, _ = load(file, fuels_from(fuel), sheet)
    analysis = analyse(runs, uncertainties=sizes)
    if as_json:
        emit_json(analysis.to_dict())
    else:
        display(document_of(analysis))
