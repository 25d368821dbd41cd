"""Drawing of the process diagram, as bands that read from left to right, one below the other."""

from collections.abc import Sequence
from itertools import groupby
from math import cos, sin, tau
from typing import NamedTuple

from flowsheet.report.diagrams.canvas import GREY, INK, Canvas, Point, Shape, Text, rectangle, text_width, wrapped
from flowsheet.report.diagrams.process import Line, UnsolvedPlant, bands_of, idle_units
from flowsheet.report.diagrams.routing import LABEL_SIZE, LINE_SPACING, BandLayout, Box, Route, lay_out
from flowsheet.results.solved import SolvedPlant

# In pixels.
_BAND_GAP = 22.0
_SITE_MARGIN = 10.0
_SITE_HEADING_HEIGHT = 24.0
_ARROW_LENGTH = 7.0
_ARROW_HALF_WIDTH = 3.2
_DOT_RADIUS = 3.5
_CONNECTOR_TAG_SIZE = 11
# The width at which labels print at about 7 points on a landscape page.
_PAGE_WIDTH = 1200.0
# The height of a landscape page's text over its width.
_PAGE_HEIGHT_RATIO = 0.62
_DOT_CORNERS = 12


class _Pen(NamedTuple):
    """How one kind of stream is drawn, and what the legend calls it."""

    meaning: str
    colour: str
    dashes: tuple[float, ...] = ()


# The dashes tell the kinds apart on a page printed without colour.
_PENS = {
    "material": _Pen("material", "#2c3e50"),
    "energy": _Pen("fuel or energy, with no composition", "#6e4b1f"),
    "heat": _Pen("heat", "#c0392b", (5, 3)),
    "work": _Pen("shaft work", "#1f6fb2", (8, 2, 2, 2)),
    "electricity": _Pen("electricity made", "#1e8449", (2, 2)),
}


def diagram_svg(plant: SolvedPlant | UnsolvedPlant) -> str:
    """Return the diagram as a self-contained `<svg>` element. A solved plant's streams show temperatures and flows."""
    return _draw(plant, _layouts(plant)).svg()


def diagram_png(plant: SolvedPlant | UnsolvedPlant) -> bytes:
    """Return the diagram as a PNG file."""
    return _draw(plant, _layouts(plant)).png()


def diagram_sheets(plant: SolvedPlant | UnsolvedPlant) -> list[str]:
    """Return the diagram as one `<svg>` element for each landscape page that it needs to stay legible."""
    layouts = _layouts(plant)
    width = max((layout.width for layout in layouts), default=0.0)
    max_height = _PAGE_HEIGHT_RATIO * max(width, _PAGE_WIDTH)
    sheets: list[list[BandLayout]] = [[]]
    for layout in layouts:
        height = sum(band.height + _BAND_GAP for band in [*sheets[-1], layout])
        if sheets[-1] and height > max_height:
            sheets.append([])
        sheets[-1].append(layout)
    drawings = []
    for number, sheet in enumerate(sheets, 1):
        sheet_label = f"Sheet {number} of {len(sheets)}." if len(sheets) > 1 else ""
        drawings.append(_draw(plant, sheet, width, sheet_label).svg())
    return drawings


def _layouts(plant: SolvedPlant | UnsolvedPlant) -> list[BandLayout]:
    return [lay_out(band) for band in bands_of(plant)]


def _draw(
    plant: SolvedPlant | UnsolvedPlant, layouts: Sequence[BandLayout], min_width: float = 0.0, sheet_label: str = ""
) -> Canvas:
    """Return a canvas with the given bands, the legend and a list of any idle units."""
    canvas = Canvas(f"Process diagram of {plant.name}")
    if not layouts:
        canvas.texts.append(Text(0, 0, f"{plant.name} has nothing to draw.", 12, GREY, "start"))
        return canvas
    width = max(min_width, *(layout.width for layout in layouts))
    top = 0.0
    for heading, site_layouts in groupby(layouts, key=lambda layout: layout.site_heading):
        top = _draw_site(canvas, heading, list(site_layouts), top, width)
    lines = [route.line for layout in layouts for route in layout.routes]
    _draw_legend(canvas, lines, top + 4, isinstance(plant, SolvedPlant), sheet_label)
    idle = idle_units(plant)
    if idle:
        for row, text in enumerate(wrapped(f"Idle, and left out: {', '.join(idle)}.", 120, " ")):
            canvas.texts.append(Text(0, top + 20 + LINE_SPACING * row, text, LABEL_SIZE, GREY, "start"))
    return canvas


def _draw_site(canvas: Canvas, heading: str, layouts: Sequence[BandLayout], top: float, width: float) -> float:
    """Draw the bands of one site, in a frame if it has a heading, and return the y at which the next site starts."""
    first_shape = len(canvas.shapes)
    y = top + _SITE_HEADING_HEIGHT if heading else top
    for layout in layouts:
        _draw_band(canvas, layout, y)
        y += layout.height + _BAND_GAP
        rule_y = y - _BAND_GAP / 2
        canvas.shapes.append(Shape([(0, rule_y), (width, rule_y)], "#e3e7ea", role="rule"))
    if heading:
        # The frame takes the place of the last rule, and lies behind the site's other shapes.
        canvas.shapes.pop()
        frame = rectangle(-_SITE_MARGIN, top, width + _SITE_MARGIN, y - _BAND_GAP / 2)
        canvas.shapes.insert(first_shape, Shape(frame, "#8a949e", "#fff", role="site"))
        canvas.texts.append(Text(0, top + _SITE_HEADING_HEIGHT / 2, heading, 12, INK, "start", bold=True))
    return y


def _draw_band(canvas: Canvas, layout: BandLayout, y_offset: float) -> None:
    band = Canvas("")
    for name, (left, top, right, bottom) in layout.groups.items():
        frame = rectangle(left, top, right, bottom)
        band.shapes.append(Shape(frame, "#9db2c6", "#f3f7fb", dashes=(4, 3), role="group"))
        band.texts.append(Text(left + 5, top + 9, name, 11, "#3d5a78", "start", bold=True))
    for route in layout.routes:
        _draw_route(band, route)
    for box in layout.boxes:
        _draw_box(band, box)
    canvas.shapes += [shape._replace(points=[(x, y + y_offset) for x, y in shape.points]) for shape in band.shapes]
    canvas.texts += [text._replace(y=text.y + y_offset) for text in band.texts]


def _draw_route(canvas: Canvas, route: Route) -> None:
    """Draw a line with its arrowhead and its label."""
    line = route.line
    pen = _PENS[line.kind]
    # Points are complex numbers here, so that multiplying by 1j turns a direction through a right angle.
    last_corner, end = (complex(*point) for point in route.points[-2:])
    direction = (end - last_corner) / abs(end - last_corner)
    tip = end - direction * _DOT_RADIUS if line.end.role == "junction" else end
    base = tip - direction * _ARROW_LENGTH
    wing = direction * 1j * _ARROW_HALF_WIDTH
    shaft = [*route.points[:-1], (base.real, base.imag)]
    arrowhead = [(corner.real, corner.imag) for corner in (tip, base - wing, base + wing)]
    width = 2.2 if line.main else 1.1
    role = f"stream {line.kind}"
    canvas.shapes.append(Shape(shaft, pen.colour, width=width, dashes=pen.dashes, role=role, tooltip=line.path))
    canvas.shapes.append(Shape(arrowhead, fill=pen.colour))

    x, y = route.label_position
    above, below = line.label
    if above:
        canvas.texts.append(Text(x, y - 8, above, LABEL_SIZE, pen.colour))
    if below:
        canvas.texts.append(Text(x, y + 8.5, below, LABEL_SIZE, pen.colour))


def _draw_box(canvas: Canvas, box: Box) -> None:
    """Draw a block with its caption: a unit as a rectangle, a junction as a dot, an outlet as text, or else a flag."""
    role = box.block.role
    if role == "unit":
        outline = rectangle(box.left, box.top, box.right, box.bottom)
        canvas.shapes.append(Shape(outline, "#2c3e50", "#e4ecf4", 1.2, role=role))
        canvas.add_caption(box.caption, *box.centre, "middle", LINE_SPACING)
    elif role == "junction":
        _draw_junction(canvas, box)
    elif role == "outlet":
        _, y = box.centre
        canvas.add_caption(box.caption, box.left + 3, y, "start", LINE_SPACING)
    else:
        _draw_flag(canvas, box)


def _draw_junction(canvas: Canvas, box: Box) -> None:
    """Draw a vertical line that joins a junction's ports, with a dot and the name at its trunk."""
    x, y = box.centre
    port_heights = box.port_heights or [y]
    dot_y = port_heights[0]
    colour = _PENS["material"].colour
    canvas.shapes.append(Shape([(x, min(port_heights)), (x, max(port_heights))], colour, width=1.1))
    canvas.shapes.append(Shape(_dot(x, dot_y), fill=colour, role="junction"))
    caption_y = dot_y - 4 - LINE_SPACING * len(box.caption) / 2
    if box.trunk_on_left:
        canvas.add_caption(box.caption, x - 6, caption_y, "end", LINE_SPACING)
    else:
        canvas.add_caption(box.caption, x + 6, caption_y, "start", LINE_SPACING)


def _draw_flag(canvas: Canvas, box: Box) -> None:
    """Draw a source or a connector as a box that points to the right. A connector also shows its tag."""
    block = box.block
    x, y = box.centre
    shoulder = box.right - 6
    outline = [(box.left, box.top), (shoulder, box.top), (box.right, y), (shoulder, box.bottom), (box.left, box.bottom)]
    if block.role == "connector":
        canvas.shapes.append(Shape(outline, "#8a949e", "#fdf3d8", role=block.role))
        canvas.texts.append(Text(box.left + 3, y, block.name, _CONNECTOR_TAG_SIZE, INK, "start", bold=True))
        after_tag = box.left + 6 + text_width([block.name], _CONNECTOR_TAG_SIZE, bold=True)
        canvas.add_caption(box.caption, after_tag, y, "start", LINE_SPACING)
    else:
        canvas.shapes.append(Shape(outline, "#8a949e", "#fff", role=block.role))
        canvas.add_caption(box.caption, x - 2, y, "middle", LINE_SPACING)


def _dot(x: float, y: float) -> list[Point]:
    """Return the corners of a polygon that looks like a small disc."""
    angles = [tau * corner / _DOT_CORNERS for corner in range(_DOT_CORNERS)]
    return [(x + _DOT_RADIUS * cos(angle), y + _DOT_RADIUS * sin(angle)) for angle in angles]


def _draw_legend(canvas: Canvas, lines: Sequence[Line], y: float, is_solved: bool, sheet_label: str) -> None:
    """Draw a sample of each kind of line that is used, followed by notes."""
    x = 0.0
    for kind, pen in _PENS.items():
        if any(line.kind == kind for line in lines):
            canvas.shapes.append(Shape([(x, y), (x + 26, y)], pen.colour, width=1.4, dashes=pen.dashes))
            canvas.texts.append(Text(x + 31, y, pen.meaning, LABEL_SIZE, GREY, "start"))
            x += 48 + text_width([pen.meaning], LABEL_SIZE)
    notes = []
    if any("connector" in (line.start.role, line.end.role) for line in lines):
        notes.append("Flags with the same letter are one stream.")
    if is_solved:
        notes.append("Pressures stand where they change; idle streams are left out.")
    else:
        notes.append("Unconnected side outlets are left out.")
    if sheet_label:
        notes.append(sheet_label)
    canvas.texts.append(Text(x, y, " ".join(notes), LABEL_SIZE, GREY, "start"))
