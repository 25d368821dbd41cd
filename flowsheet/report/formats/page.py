"""A report as one HTML file, which needs no other file, no network and no script."""

import re
from dataclasses import replace
from importlib.resources import files

from flowsheet.extras import require
from flowsheet.report.document import Document, Table
from flowsheet.report.escaping import writable
from flowsheet.report.formatting import typeset, written
from flowsheet.report.sections import Contents, Section
from flowsheet.report.tables.streams import by_composite

# The width of the text on an upright page, over the height left for a drawing on one that is turned.
_BROAD = 182 / 160


def _tables(section: Section) -> list[Table]:
    tables = [
        part
        for name, table in section.tables.items()
        for part in (by_composite(table) if name == "streams" else [table])
    ]
    # A title that repeats its section's says nothing.
    return [replace(one, title="") if one.title == section.title else one for one in written(Document("", (), tables))]


def _is_broad(svg: str) -> bool:
    """Say whether a drawing prints larger across a page than down it."""
    box = re.search(r'viewBox="\S+ \S+ (\S+) (\S+)"', svg)
    return box is not None and float(box[1]) > _BROAD * float(box[2])


def _drawn(section: Section) -> dict[str, object]:
    drawn = [(one, one.draw()) for one in section.pictures]
    pictures = [
        (one.caption, svg, one.kind) for one, svgs in drawn for svg in ([svgs] if isinstance(svgs, str) else svgs)
    ]
    return {
        "title": section.title,
        "id": section.title.lower().replace(" ", "-"),
        "pictures": pictures,
        "landscape": any(kind == "drawing" and _is_broad(svg) for _, svg, kind in pictures),
        "tables": _tables(section),
    }


def to_page(contents: Contents) -> str:
    """Write the page. Everything is escaped but the pictures, which escape their own text."""
    jinja = require("jinja2", "report")
    environment = jinja.Environment(
        autoescape=True, undefined=jinja.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["typeset"] = typeset
    template = environment.from_string(files("flowsheet.report.formats").joinpath("page.html.jinja").read_text("utf-8"))
    filled = [section for section in map(_drawn, contents.sections) if section["pictures"] or section["tables"]]
    return writable(template.render(contents=contents, sections=filled))
