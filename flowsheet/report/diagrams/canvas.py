"""Shapes and text on a page, written as SVG or PNG. Lengths are CSS pixels, and y runs down."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from io import BytesIO
from typing import NamedTuple

from flowsheet.extras import require
from flowsheet.quantities import convert, display_unit, significant
from flowsheet.report.escaping import writable
from flowsheet.report.formatting import typeset

Point = tuple[float, float]
INK, GREY = "#1c2833", "#5d6873"

_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_EMS = {**dict.fromkeys(" ,.:;'/!|()[]fijlrtI", 0.31), **dict.fromkeys("mwMW%@", 0.9)}
_PNG_DPI, _PNG_SCALE, _PNG_MOST_PIXELS = 72, 2.0, 16_000
# matplotlib's own font is this much wider than Helvetica.
_PNG_FONT_WIDTH = 1.13


class Text(NamedTuple):
    """One line, whose `y` is its middle. `anchor` is `start`, `middle` or `end`."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    anchor: str = "middle"
    bold: bool = False


class Shape(NamedTuple):
    """A line through points, or with a `fill` the area inside it. In SVG, `role` is its class, `hint` its tooltip."""

    points: Sequence[Point]
    stroke: str = "none"
    fill: str = "none"
    width: float = 1.0
    dashes: tuple[float, ...] = ()
    opacity: float = 1.0
    role: str = ""
    hint: str = ""


def rectangle(left: float, top: float, right: float, bottom: float) -> list[Point]:
    """Give the corners of a rectangle."""
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def text_width(lines: Iterable[str], size: float, bold: bool = False) -> float:
    """Estimate the width of the longest line, a little generously, as the reader's font is not known."""

    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return _EMS.get(letter, 0.72 if letter.isupper() else 0.56 if letter.isascii() else 0.62)

    return max((sum(map(ems, line)) for line in lines), default=0.0) * size * (1.09 if bold else 1.0)


def wrapped(text: str, letters: int, after: str = " ._") -> list[str]:
    """Break text into short lines, but only after certain characters."""
    lines = [""]
    for word in re.split(f"(?<=[{after}])", text):
        if lines[-1] and len((lines[-1] + word).rstrip()) > letters:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines if line.strip()]


def figure(value: float, measure: str, like: float = 0.0) -> str:
    """Write a value for a drawing, in the display unit that suits a value of the size `like`.

    >>> figure(93.199, "kg/s"), figure(0.0145, "kg/s"), figure(1747.4, "K")
    ('335,500 kg/h', '52.2 kg/h', '1,474 °C')
    """
    unit = display_unit(measure, like)
    number = convert(value, measure, unit)
    rounded = round(number) if measure == "K" else float(f"{number:.4g}") if abs(number) >= 1e4 else number
    return f"{significant(rounded, 3)} {typeset(unit)}"


@dataclass
class Canvas:
    """A drawing. Text lies above all shapes."""

    title: str
    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def bounds(self, margin: float = 10.0) -> tuple[float, float, float, float]:
        """Give the left, top, width and height of all that is drawn."""
        points = [point for shape in self.shapes for point in shape.points]
        for one in self.texts:
            width = text_width([one.text], one.size, one.bold)
            left = one.x - width * {"start": 0.0, "middle": 0.5, "end": 1.0}[one.anchor]
            points += [(left, one.y - one.size / 2), (left + width, one.y + one.size / 2)]
        xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
        return min(xs) - margin, min(ys) - margin, max(xs) - min(xs) + 2 * margin, max(ys) - min(ys) + 2 * margin

    def svg(self) -> str:
        """Write an element that stands alone or inline. It has no ids or style sheet, so drawings cannot clash."""
        left, top, width, height = self.bounds()
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" '
                f'width="{width:.0f}" height="{height:.0f}" style="max-width:100%;height:auto" role="img" '
                f'aria-label="{_plain(self.title)}" font-family="{_FONTS}" stroke-linejoin="round">',
                f'<rect x="{left:.0f}" y="{top:.0f}" width="{width:.0f}" height="{height:.0f}" fill="#fff"/>',
                *map(_shape_element, self.shapes),
                *map(_text_element, self.texts),
                "</svg>",
            ]
        )

    def png(self) -> bytes:
        """Paint the same drawing, at twice its size."""
        left, top, width, height = self.bounds()
        page = require("matplotlib.figure", "report").Figure(figsize=(width / _PNG_DPI, height / _PNG_DPI))
        polygon = require("matplotlib.patches", "report").Polygon
        axes = page.add_axes((0, 0, 1, 1), xlim=(left, left + width), ylim=(top + height, top))
        axes.set_axis_off()
        for shape in self.shapes:
            dashes = (0, [dash / shape.width for dash in shape.dashes]) if shape.dashes else "-"
            style = {"ec": shape.stroke, "fc": shape.fill, "lw": shape.width, "ls": dashes, "alpha": shape.opacity}
            axes.add_artist(polygon(shape.points, closed=shape.fill != "none", **style))
        for one in self.texts:
            axes.text(
                *(one.x, _baseline(one), _one_line(one.text)),
                ha={"start": "left", "middle": "center", "end": "right"}[one.anchor],
                family="DejaVu Sans",
                size=one.size / _PNG_FONT_WIDTH,
                weight="bold" if one.bold else "normal",
                color=one.colour,
                parse_math=False,
                usetex=False,
            )
        picture, scale = BytesIO(), min(_PNG_SCALE, _PNG_MOST_PIXELS / max(width, height))
        page.savefig(picture, format="png", dpi=_PNG_DPI * scale, facecolor="white")
        return picture.getvalue()


def _one_line(text: str) -> str:
    return re.sub(r"[\t\r\n]", " ", writable(text))


def _plain(text: str) -> str:
    return escape(_one_line(text))


def _baseline(text: Text) -> float:
    return text.y + 0.35 * text.size


def _shape_element(shape: Shape) -> str:
    tag = "polyline" if shape.fill == "none" else "polygon"
    attributes = {
        "class": shape.role,
        "points": " ".join(f"{round(x, 1):g},{round(y, 1):g}" for x, y in shape.points),
        "fill": shape.fill,
        "stroke": shape.stroke != "none" and shape.stroke,
        "stroke-width": shape.width != 1 and f"{shape.width:g}",
        "stroke-dasharray": " ".join(f"{dash:g}" for dash in shape.dashes),
        "opacity": shape.opacity != 1 and f"{shape.opacity:g}",
    }
    opening = " ".join([tag, *(f'{name}="{value}"' for name, value in attributes.items() if value)])
    return f"<{opening}><title>{_plain(shape.hint)}</title></{tag}>" if shape.hint else f"<{opening}/>"


def _text_element(text: Text) -> str:
    weight = ' font-weight="bold"' if text.bold else ""
    return (
        f'<text x="{text.x:.1f}" y="{_baseline(text):.1f}" font-size="{text.size:g}" fill="{text.colour}" '
        f'text-anchor="{text.anchor}"{weight}>{_plain(text.text)}</text>'
    )
