"""The process diagram: bands that read from left to right, one below the other."""

from collections.abc import Sequence
from itertools import groupby
from math import cos, sin, tau
from typing import NamedTuple

from flowsheet.report.diagrams.canvas import GREY, INK, Canvas, Point, Shape, Text, rectangle, text_width, wrapped
from flowsheet.report.diagrams.process import Line, UnsolvedPlant, bands_of, idle_units
from flowsheet.report.diagrams.routing import LABEL_SIZE, LEADING, Box, Plan, Route, plan_of
from flowsheet.results.solved import SolvedPlant

_BETWEEN_BANDS, _SITE_MARGIN, _SITE_HEADING = 22.0, 10.0, 24.0
_ARROW_LENGTH, _ARROW_WIDTH, _DOT = 7.0, 3.2, 3.5
# The height of a landscape page's text over its width, and the width at which labels print at about 7 points.
_PAGE_SHAPE, _PAGE_WIDTH = 0.62, 1200.0

_SitePlan = tuple[str, Plan]


class _Pen(NamedTuple):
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


def diagram_svg(subject: SolvedPlant | UnsolvedPlant) -> str:
    """Draw a plant as a self-contained `<svg>` element; a solved one has temperatures and flows on its streams."""
    return _drawn(subject, _plans(subject)).svg()


def diagram_png(subject: SolvedPlant | UnsolvedPlant) -> bytes:
    """Draw the same diagram as a PNG file."""
    return _drawn(subject, _plans(subject)).png()


def diagram_sheets(subject: SolvedPlant | UnsolvedPlant) -> list[str]:
    """Draw the same diagram as one `<svg>` element for each landscape page that it needs to stay legible."""
    plans, sheets = _plans(subject), list[list[_SitePlan]]([[]])
    width = max((plan.width for _, plan in plans), default=0.0)
    for one in plans:
        height = sum(plan.height + _BETWEEN_BANDS for _, plan in [*sheets[-1], one])
        if sheets[-1] and height > _PAGE_SHAPE * max(width, _PAGE_WIDTH):
            sheets.append([])
        sheets[-1].append(one)
    numbered = [f"Sheet {at} of {len(sheets)}." * (len(sheets) > 1) for at in range(1, len(sheets) + 1)]
    return [_drawn(subject, sheet, width, number).svg() for sheet, number in zip(sheets, numbered, strict=True)]


def _plans(subject: SolvedPlant | UnsolvedPlant) -> list[_SitePlan]:
    return [(band.site, plan_of(band)) for band in bands_of(subject)]


def _drawn(
    subject: SolvedPlant | UnsolvedPlant, plans: Sequence[_SitePlan], width: float = 0.0, number: str = ""
) -> Canvas:
    canvas = Canvas(f"Process diagram of {subject.name}")
    if not plans:
        canvas.texts.append(Text(0, 0, f"{subject.name} has nothing to draw.", 12, GREY, "start"))
        return canvas
    width, top = max(width, *(plan.width for _, plan in plans)), 0.0
    for site, of_site in groupby(plans, key=lambda pair: pair[0]):
        site_top, behind = top, len(canvas.shapes)
        top += _SITE_HEADING if site else 0.0
        for _, plan in of_site:
            _draw_band(canvas, plan, top)
            top += plan.height + _BETWEEN_BANDS
            rule = top - _BETWEEN_BANDS / 2
            canvas.shapes.append(Shape([(0, rule), (width, rule)], "#e3e7ea", role="rule"))
        if site:
            frame = rectangle(-_SITE_MARGIN, site_top, width + _SITE_MARGIN, canvas.shapes.pop().points[0][1])
            canvas.shapes.insert(behind, Shape(frame, "#8a949e", "#fff", role="site"))
            canvas.texts.append(Text(0, site_top + _SITE_HEADING / 2, site, 12, INK, "start", bold=True))
    lines = [route.line for _, plan in plans for route in plan.routes]
    _draw_key(canvas, lines, top + 4, isinstance(subject, SolvedPlant), number)
    if idle := idle_units(subject):
        for at, text in enumerate(wrapped(f"Idle, and left out: {', '.join(idle)}.", 120, " ")):
            canvas.texts.append(Text(0, top + 20 + LEADING * at, text, LABEL_SIZE, GREY, "start"))
    return canvas


def _draw_band(canvas: Canvas, plan: Plan, top: float) -> None:
    band = Canvas("")
    for name, (left, high, right, low) in plan.groups.items():
        band.shapes.append(Shape(rectangle(left, high, right, low), "#9db2c6", "#f3f7fb", dashes=(4, 3), role="group"))
        band.texts.append(Text(left + 5, high + 9, name, 11, "#3d5a78", "start", bold=True))
    for route in plan.routes:
        _draw_route(band, route)
    for box in plan.boxes:
        _draw_box(band, box)
    canvas.shapes += [shape._replace(points=[(x, y + top) for x, y in shape.points]) for shape in band.shapes]
    canvas.texts += [text._replace(y=text.y + top) for text in band.texts]


def _draw_route(canvas: Canvas, route: Route) -> None:
    line, pen = route.line, _PENS[route.line.kind]
    before, end = (complex(*point) for point in route.points[-2:])
    heading = (end - before) / abs(end - before)
    tip = end - heading * _DOT * (line.end.role == "junction")
    back, wing = tip - heading * _ARROW_LENGTH, heading * 1j * _ARROW_WIDTH
    points = [*route.points[:-1], (back.real, back.imag)]
    role, width = f"stream {line.kind}", 2.2 if line.main else 1.1
    canvas.shapes.append(Shape(points, pen.colour, width=width, dashes=pen.dashes, role=role, hint=line.path))
    canvas.shapes.append(Shape([(one.real, one.imag) for one in (tip, back - wing, back + wing)], fill=pen.colour))
    x, y = route.label_at
    for text, offset in zip(line.label, (-8, 8.5), strict=True):
        if text:
            canvas.texts.append(Text(x, y + offset, text, LABEL_SIZE, pen.colour))


def _draw_box(canvas: Canvas, box: Box) -> None:
    block, left, top, right, bottom = box.block, box.left, box.top, box.right, box.bottom
    x, y = (left + right) / 2, (top + bottom) / 2
    anchor, role = "middle", block.role
    if role == "unit":
        canvas.shapes.append(Shape(rectangle(left, top, right, bottom), "#2c3e50", "#e4ecf4", 1.2, role=role))
    elif role == "junction":
        ports, colour = box.ports or [y], _PENS["material"].colour
        canvas.shapes.append(Shape([(x, min(ports)), (x, max(ports))], colour, width=1.1))
        canvas.shapes.append(Shape(_disc(x, ports[0], _DOT), fill=colour, role=role))
        x, anchor = (x - 6, "end") if box.trunk else (x + 6, "start")
        y = ports[0] - 4 - LEADING * len(box.caption) / 2
    elif role == "outlet":
        x, anchor = left + 3, "start"
    else:
        flag = [(left, top), (right - 6, top), (right, y), (right - 6, bottom), (left, bottom)]
        canvas.shapes.append(Shape(flag, "#8a949e", "#fdf3d8" if role == "connector" else "#fff", role=role))
        x -= 2
        if role == "connector":
            canvas.texts.append(Text(left + 3, y, block.name, 11, INK, "start", bold=True))
            x, anchor = left + 6 + text_width([block.name], 11, bold=True), "start"
    for at, text in enumerate(box.caption):
        canvas.texts.append(text._replace(x=x, y=y + LEADING * (at - (len(box.caption) - 1) / 2), anchor=anchor))


def _disc(x: float, y: float, radius: float) -> list[Point]:
    return [(x + radius * cos(tau * at / 12), y + radius * sin(tau * at / 12)) for at in range(12)]


def _draw_key(canvas: Canvas, lines: Sequence[Line], y: float, solved: bool, number: str) -> None:
    x = 0.0
    for kind, pen in _PENS.items():
        if any(line.kind == kind for line in lines):
            canvas.shapes.append(Shape([(x, y), (x + 26, y)], pen.colour, width=1.4, dashes=pen.dashes))
            canvas.texts.append(Text(x + 31, y, pen.meaning, LABEL_SIZE, GREY, "start"))
            x += 48 + text_width([pen.meaning], LABEL_SIZE)
    notes = ["Flags with the same letter are one stream."] * any(
        "connector" in (line.start.role, line.end.role) for line in lines
    )
    notes += [
        "Pressures stand where they change; idle streams are left out."
        if solved
        else "Unconnected side outlets are left out."
    ]
    canvas.texts.append(Text(x, y, " ".join([*notes, number]).strip(), LABEL_SIZE, GREY, "start"))
