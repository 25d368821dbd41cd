"""A report as one HTML file, which needs no other file, no network and no script."""

import re
from dataclasses import replace
from importlib.resources import files

from flowsheet.extras import import_optional
from flowsheet.report.document import Document, Table
from flowsheet.report.escaping import writable
from flowsheet.report.formatting import formatted_tables, typeset
from flowsheet.report.sections import Contents, Section
from flowsheet.report.tables.streams import by_composite

# A drawing wider than this ratio prints larger in landscape. It is the width of the text on a portrait page over the
# height left for a drawing on a landscape one, both in mm.
_LANDSCAPE_ASPECT_RATIO = 182 / 160


def _section_tables(section: Section) -> list[Table]:
    """Return a section's tables with their cells as text, and without any title that repeats the section's."""
    tables = []
    for name, table in section.tables.items():
        tables += by_composite(table) if name == "streams" else [table]
    formatted = formatted_tables(Document("", tables=tables))
    return [replace(table, title="") if table.title == section.title else table for table in formatted]


def _suits_landscape(svg: str) -> bool:
    """Return whether a drawing prints larger on a landscape page than on a portrait one."""
    view_box = re.search(r'viewBox="\S+ \S+ (\S+) (\S+)"', svg)
    if view_box is None:
        return False
    width, height = map(float, view_box.groups())
    return width > _LANDSCAPE_ASPECT_RATIO * height


def _template_data(section: Section) -> dict[str, object]:
    """Draw a section's pictures, and return what the template needs to show the section."""
    pictures = []
    for picture in section.pictures:
        drawing = picture.draw()
        sheets = [drawing] if isinstance(drawing, str) else drawing
        pictures += [(picture.caption, svg, picture.kind) for svg in sheets]
    return {
        "title": section.title,
        "id": section.title.lower().replace(" ", "-"),
        "pictures": pictures,
        "landscape": any(kind == "drawing" and _suits_landscape(svg) for _, svg, kind in pictures),
        "tables": _section_tables(section),
    }


def to_page(contents: Contents) -> str:
    """Return the HTML page. The template escapes everything but the pictures, which escape their own text."""
    jinja = import_optional("jinja2", "report")
    environment = jinja.Environment(
        autoescape=True, undefined=jinja.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["typeset"] = typeset
    template = environment.from_string(files("flowsheet.report.formats").joinpath("page.html.jinja").read_text("utf-8"))
    sections = [_template_data(section) for section in contents.sections]
    filled_sections = [section for section in sections if section["pictures"] or section["tables"]]
    return writable(template.render(contents=contents, sections=filled_sections))
