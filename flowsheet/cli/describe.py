"""`flowsheet describe`."""

from typing import TYPE_CHECKING, Annotated

import typer

from flowsheet.cli.output import display, emit
from flowsheet.errors import InputError, unknown_name

if TYPE_CHECKING:
    from flowsheet.report.document import Document


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A plant, a .py file, a unit, 'stream' or 'summary'.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Describe everything that is installed.")] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Write Markdown.")] = False,
) -> None:
    """Show what a plant or a unit takes and gives."""
    if everything == (name is not None):
        raise InputError("Give either a name from `flowsheet list`, or --all.")

    from flowsheet.plant.catalogue import reference
    from flowsheet.report.formats.markup import to_markdown

    parts = reference() if name is None else [(1, _described(name))]
    if markdown:
        emit("\n\n".join(to_markdown(document, level) for level, document in parts))
    else:
        display(*(document for _, document in parts))


def _described(name: str) -> "Document":
    from flowsheet.plant import catalogue, loading

    topics = {"stream": catalogue.describe_streams, "summary": catalogue.describe_summary}
    if name in topics:
        return topics[name]()
    if loading.is_file(name) or name in loading.plant_names():
        build = loading.load_builder(name)
        with loading.locating_errors(name):
            return catalogue.describe_plant(name, build)
    units = loading.units()
    if name not in units:
        raise unknown_name("plant or unit", name, [*loading.plant_names(), *units, *topics])
    return catalogue.describe_unit(units[name])
