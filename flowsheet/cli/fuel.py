"""`flowsheet fuel`."""

import sys
from typing import Annotated

import typer

from flowsheet.cli.options import AsJson, Sheet
from flowsheet.cli.output import display, emit, emit_json


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Fuel analyses, as CSV, TSV or xlsx.")],
    basis: Annotated[
        str | None, typer.Option(metavar="ar|ad|dry|daf", help="The basis of figures for which the file states none.")
    ] = None,
    sheet: Sheet = None,
    names: Annotated[
        list[str] | None, typer.Option("--name", metavar="NAME", help="Show only this fuel. Repeatable.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show a file's fuels on all three bases, with anything suspect."""
    from flowsheet.io.fuels.reader import load
    from flowsheet.report.tables.fuels import fuel_data, fuel_document

    fuels = load(file, basis, sheet, option="--basis dry")
    chosen = {name: fuels[name] for name in names or fuels}
    if as_json:
        data = {name: fuel_data(fuel) for name, fuel in chosen.items()}
        emit_json({"format": 1, "fuels": data, "warnings": fuels.warnings})
    else:
        for index, fuel in enumerate(chosen.values()):
            if index:
                emit("")
            display(fuel_document(fuel))
    # Last, so that a long listing does not hide them. Each fuel has shown its own.
    own = {text for fuel in fuels.values() for text in fuel.warnings}
    for text in fuels.warnings:
        if text not in own:
            print(f"Warning: {text}", file=sys.stderr)
