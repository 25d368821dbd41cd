"""Shapes and text on a page, written as SVG or PNG. Lengths are CSS pixels, and y runs down."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from io import BytesIO
from typing import NamedTuple

from flowsheet.extras import import_optional
from flowsheet.quantities import convert, display_unit, format_significant
from flowsheet.report.escaping import writable
from flowsheet.report.formatting import typeset

Point = tuple[float, float]
INK = "#1c2833"
GREY = "#5d6873"

_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
# The widths of unusually narrow and unusually wide characters, in ems.
_CHARACTER_WIDTHS = {**dict.fromkeys(" ,.:;'/!|()[]fijlrtI", 0.31), **dict.fromkeys("mwMW%@", 0.9)}
_BOLD_WIDTH_FACTOR = 1.09
# The fraction of a text's width that lies left of its `x`, by its anchor.
_FRACTION_LEFT_OF_ANCHOR = {"start": 0.0, "middle": 0.5, "end": 1.0}
_PNG_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
_PNG_DPI = 72
_PNG_SCALE = 2.0
_PNG_MAX_SIDE_PIXELS = 16_000
# matplotlib's own font is this much wider than Helvetica.
_PNG_FONT_WIDTH = 1.13


class Text(NamedTuple):
    """One line of text, centred vertically on `y`. `anchor` is `start`, `middle` or `end`."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    anchor: str = "middle"
    bold: bool = False


class Shape(NamedTuple):
    """A line through points or, if it has a `fill`, a polygon. `role` becomes its class in SVG."""

    points: Sequence[Point]
    stroke: str = "none"
    fill: str = "none"
    width: float = 1.0
    dashes: tuple[float, ...] = ()
    opacity: float = 1.0
    role: str = ""
    tooltip: str = ""


def rectangle(left: float, top: float, right: float, bottom: float) -> list[Point]:
    """Return the corners of a rectangle."""
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _character_width(character: str) -> float:
    """Return the estimated width of a character in ems."""
    if unicodedata.east_asian_width(character) in ("W", "F"):
        return 1.0
    if character in _CHARACTER_WIDTHS:
        return _CHARACTER_WIDTHS[character]
    if character.isupper():
        return 0.72
    return 0.56 if character.isascii() else 0.62


def text_width(lines: Iterable[str], size: float, bold: bool = False) -> float:
    """Return the width of the longest line, overestimated a little because the reader's font is not known."""
    ems = max((sum(map(_character_width, line)) for line in lines), default=0.0)
    return ems * size * (_BOLD_WIDTH_FACTOR if bold else 1.0)


def caption_width(caption: Iterable[Text]) -> float:
    """Return the width of the widest line of a caption."""
    return max((text_width([line.text], line.size, line.bold) for line in caption), default=0.0)


def wrapped(text: str, max_length: int, break_after: str = " ._") -> list[str]:
    """Return the text as lines of up to `max_length` characters, or more where `break_after` allows no break."""
    lines = [""]
    for word in re.split(f"(?<=[{break_after}])", text):
        if lines[-1] and len((lines[-1] + word).rstrip()) > max_length:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines if line.strip()]


def format_value(value: float, measure: str, typical: float = 0.0) -> str:
    """Return an SI value as a rounded label, in the display unit that suits a value of the size `typical`.

    >>> format_value(93.199, "kg/s"), format_value(0.0145, "kg/s"), format_value(1747.4, "K")
    ('335,500 kg/h', '52.2 kg/h', '1,474 °C')
    """
    unit = display_unit(measure, typical)
    number = convert(value, measure, unit)
    if measure == "K":
        number = round(number)
    elif abs(number) >= 1e4:
        number = float(f"{number:.4g}")
    return f"{format_significant(number, 3)} {typeset(unit)}"


@dataclass
class Canvas:
    """A drawing. Text lies above all shapes."""

    title: str
    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def add_caption(self, caption: Sequence[Text], x: float, y: float, anchor: str, line_spacing: float) -> None:
        """Add lines of text one below the other, centred vertically on `y`."""
        middle_row = (len(caption) - 1) / 2
        for row, line in enumerate(caption):
            self.texts.append(line._replace(x=x, y=y + line_spacing * (row - middle_row), anchor=anchor))

    def bounds(self, margin: float = 10.0) -> tuple[float, float, float, float]:
        """Return the left, top, width and height of all that is drawn."""
        points = [point for shape in self.shapes for point in shape.points]
        for text in self.texts:
            width = text_width([text.text], text.size, text.bold)
            left = text.x - width * _FRACTION_LEFT_OF_ANCHOR[text.anchor]
            points += [(left, text.y - text.size / 2), (left + width, text.y + text.size / 2)]
        if not points:
            points = [(0.0, 0.0)]
        xs, ys = zip(*points, strict=True)
        return min(xs) - margin, min(ys) - margin, max(xs) - min(xs) + 2 * margin, max(ys) - min(ys) + 2 * margin

    def svg(self) -> str:
        """Return an `<svg>` element for a file or a page. It has no ids or style sheet, so drawings cannot clash."""
        left, top, width, height = self.bounds()
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" '
                f'width="{width:.0f}" height="{height:.0f}" style="max-width:100%;height:auto" role="img" '
                f'aria-label="{_escaped(self.title)}" font-family="{_FONTS}" stroke-linejoin="round">',
                f'<rect x="{left:.0f}" y="{top:.0f}" width="{width:.0f}" height="{height:.0f}" fill="#fff"/>',
                *map(_shape_element, self.shapes),
                *map(_text_element, self.texts),
                "</svg>",
            ]
        )

    def png(self) -> bytes:
        """Return the drawing as a PNG file at twice its size, or smaller if that would be too many pixels."""
        left, top, width, height = self.bounds()
        figure = import_optional("matplotlib.figure", "report").Figure(figsize=(width / _PNG_DPI, height / _PNG_DPI))
        polygon = import_optional("matplotlib.patches", "report").Polygon
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, left + width), ylim=(top + height, top))
        axes.set_axis_off()
        for shape in self.shapes:
            dashes = (0, [dash / shape.width for dash in shape.dashes]) if shape.dashes else "-"
            style = {"ec": shape.stroke, "fc": shape.fill, "lw": shape.width, "ls": dashes, "alpha": shape.opacity}
            axes.add_artist(polygon(shape.points, closed=shape.fill != "none", **style))
        for text in self.texts:
            axes.text(
                text.x,
                _baseline(text),
                _one_line(text.text),
                ha=_PNG_ALIGNMENTS[text.anchor],
                family="DejaVu Sans",
                size=text.size / _PNG_FONT_WIDTH,
                weight="bold" if text.bold else "normal",
                color=text.colour,
                parse_math=False,
                usetex=False,
            )
        scale = min(_PNG_SCALE, _PNG_MAX_SIDE_PIXELS / max(width, height))
        picture = BytesIO()
        figure.savefig(picture, format="png", dpi=_PNG_DPI * scale, facecolor="white")
        return picture.getvalue()


def _one_line(text: str) -> str:
    return re.sub(r"[\t\r\n]", " ", writable(text))


def _escaped(text: str) -> str:
    return escape(_one_line(text))


def _baseline(text: Text) -> float:
    return text.y + 0.35 * text.size


def _shape_element(shape: Shape) -> str:
    tag = "polyline" if shape.fill == "none" else "polygon"
    # An attribute at its default is left empty here, and is not written.
    attributes = {
        "class": shape.role,
        "points": " ".join(f"{round(x, 1):g},{round(y, 1):g}" for x, y in shape.points),
        "fill": shape.fill,
        "stroke": "" if shape.stroke == "none" else shape.stroke,
        "stroke-width": "" if shape.width == 1 else f"{shape.width:g}",
        "stroke-dasharray": " ".join(f"{dash:g}" for dash in shape.dashes),
        "opacity": "" if shape.opacity == 1 else f"{shape.opacity:g}",
    }
    opening = " ".join([tag, *(f'{name}="{value}"' for name, value in attributes.items() if value)])
    return f"<{opening}><title>{_escaped(shape.tooltip)}</title></{tag}>" if shape.tooltip else f"<{opening}/>"


def _text_element(text: Text) -> str:
    weight = ' font-weight="bold"' if text.bold else ""
    return (
        f'<text x="{text.x:.1f}" y="{_baseline(text):.1f}" font-size="{text.size:g}" fill="{text.colour}" '
        f'text-anchor="{text.anchor}"{weight}>{_escaped(text.text)}</text>'
    )
