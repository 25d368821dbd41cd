"""`flowsheet describe`: the reference text of a plant or a unit."""

from typing import TYPE_CHECKING, Annotated

import typer

from flowsheet.cli.output import display, emit
from flowsheet.errors import InputError, unknown_name

if TYPE_CHECKING:
    from flowsheet.report.document import Document


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME",
            help="Any name from `flowsheet list`, such as a plant, a unit or Economics; or a plant's .py file. Also "
            "'stream' for the properties of streams, or 'summary' for the figures of a whole plant.",
        ),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Describe everything that is installed.")] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown instead of plain text.")] = False,
) -> None:
    """Show the parameters of a plant or a unit.

    For a plant, also lists its units. For a unit, also lists its ports and the figures that it reports.
    """
    has_name = name is not None
    if (has_name and everything) or not (has_name or everything):
        raise InputError("Give either a name from `flowsheet list`, or --all.")

    from flowsheet.plant.catalogue import reference
    from flowsheet.report.formats.markup import to_markdown

    # Each document comes with the level of its heading.
    sections = reference() if name is None else [(1, _description_of(name))]
    if markdown:
        emit("\n\n".join(to_markdown(document, level) for level, document in sections))
    else:
        display(*(document for _, document in sections))


def _description_of(name: str) -> "Document":
    """Return the description of a topic, a plant or a unit, looked for in that order."""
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
