"""`flowsheet fuel`: show the fuel analyses in a file."""

import sys
from typing import Annotated

import typer

from flowsheet.cli.options import AsJson, Sheet
from flowsheet.cli.output import display, emit, emit_json


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table of fuel analyses.")],
    basis: Annotated[
        str | None,
        typer.Option(
            metavar="ar|ad|dry|daf",
            help="The basis to assume where the file states none: as received, air-dried, dry, or dry and ash-free.",
        ),
    ] = None,
    sheet: Sheet = None,
    names: Annotated[
        list[str] | None, typer.Option("--name", metavar="NAME", help="Show only this fuel. Repeatable.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show and check the fuel analyses in a file.

    Prints each fuel on the as-received, dry, and dry ash-free bases, and warns of any value that looks wrong.
    """
    from flowsheet.io.fuels.reader import load_fuels
    from flowsheet.report.tables.fuels import fuel_data, fuel_document

    fuels = load_fuels(file, basis, sheet, option="--basis dry")
    chosen = {name: fuels[name] for name in names or fuels}
    if as_json:
        data = {name: fuel_data(fuel) for name, fuel in chosen.items()}
        emit_json({"format": 1, "fuels": data, "warnings": fuels.warnings})
    else:
        for index, fuel in enumerate(chosen.values()):
            if index > 0:
                emit("")
            display(fuel_document(fuel))
    # Warnings about the file come last, so that a long listing does not hide them. A fuel's own are shown with it.
    fuel_warnings = {warning for fuel in fuels.values() for warning in fuel.warnings}
    for warning in fuels.warnings:
        if warning not in fuel_warnings:
            print(f"Warning: {warning}", file=sys.stderr)
