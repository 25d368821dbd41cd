"""Charts as SVG to stand inside a page. Their text stays text, and is never read as mathematics."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import accumulate, cycle
from typing import TYPE_CHECKING

from flowsheet.core.exchange import Exchange
from flowsheet.quantities import convert, display_unit, significant
from flowsheet.report.charts.figure import COLD, HOT, NEUTRAL, SERIES, styled_figure
from flowsheet.report.escaping import writable
from flowsheet.report.formatting import aligned, typeset

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "flowsheet",
    "font.size": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
# Inches.
_HALF, _FULL, _BAR = 4.4, 9.0, 0.27
_LONGEST_LABEL = 28


@contextmanager
def _chart(page: io.StringIO, width: float, height: float) -> Iterator["Axes"]:
    """Lend axes in a style that owes nothing to the user's own settings, and then write them out."""
    with styled_figure(width, height, _STYLE, ignore_user_settings=True) as figure, warnings.catch_warnings():
        # The browser draws the text, in whichever font has the letters.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield figure.subplots()
        figure.savefig(page, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))


def _inline(page: io.StringIO) -> str:
    """Drop the prologue, and the style and ids that would reach beyond one chart of many."""
    svg = page.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.S)
    return re.sub(r'<g id="[^"]*"', "<g", svg)


def _tick(value: float, _: object) -> str:
    return significant(round(value, 12), 6 if abs(value) < 1e3 else 4)


def _name_rows(axes: "Axes", names: Sequence[str], label: str) -> None:
    labels = [textwrap.fill(writable(name), _LONGEST_LABEL, max_lines=2, placeholder="...") for name in names]
    axes.set_yticks(range(len(names)), labels)
    axes.set(ylim=(len(names) - 0.4, -0.6), xlabel=label)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_formatter(_tick)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")


def _label_ends(axes: "Axes", ends: Sequence[float], labels: Sequence[str]) -> None:
    for at, (end, label) in enumerate(zip(ends, labels, strict=True)):
        axes.annotate(label, (end, at), (4, 0), textcoords="offset points", va="center", annotation_clip=False)


def _height(names: Sequence[str]) -> float:
    return 0.7 + len(names) * _BAR * (1.3 if max(map(len, names)) > _LONGEST_LABEL else 1)


def bars(values: Mapping[str, float], unit: str, *, wide: bool = False) -> str:
    """Draw one bar for each name, with its value."""
    page, numbers = io.StringIO(), list(values.values())
    with _chart(page, _FULL if wide else _HALF, _height(list(values))) as axes:
        axes.barh(range(len(values)), numbers, 0.65, color=COLD)
        _label_ends(axes, [max(number, 0.0) for number in numbers], aligned(numbers, unit))
        _name_rows(axes, list(values), typeset(unit))
        axes.margins(x=0.25)
    return _inline(page)


def stacked_bars(names: Sequence[str], parts: Mapping[str, Sequence[float]], unit: str) -> str:
    """Draw one bar for each name, made of parts. Credits lie left of zero, and the net total is written at the end."""
    page = io.StringIO()
    above, below = [0.0] * len(names), [0.0] * len(names)
    with _chart(page, _FULL, _height(names) + 0.5) as axes:
        for (part, values), colour in zip(parts.items(), cycle(SERIES)):
            starts = [(below if value < 0 else above)[at] for at, value in enumerate(values)]
            for patch in axes.barh(range(len(names)), values, 0.65, left=starts, color=colour, label=part):
                patch.sticky_edges.x[:] = [0.0]
            for at, value in enumerate(values):
                (below if value < 0 else above)[at] += value
        _label_ends(axes, above, aligned([up + down for up, down in zip(above, below, strict=True)], unit))
        _name_rows(axes, names, typeset(unit))
        axes.axvline(0, color=NEUTRAL, linewidth=0.8)
        axes.margins(x=0.1)
        axes.figure.legend(loc="outside upper center", ncols=min(len(parts), 7))
    return _inline(page)


def cash_flow(net: Sequence[float], unit: str) -> str:
    """Draw each year's net cash flow, from year 0, and their running sum."""
    page, years = io.StringIO(), range(len(net))
    with _chart(page, _FULL, 2.9) as axes:
        axes.bar(years, net, color=COLD, label="Net")
        axes.plot(years, list(accumulate(net)), color=NEUTRAL, marker=".", label="Cumulative")
        axes.axhline(0, color=NEUTRAL, linewidth=0.8)
        axes.set(xlabel="Year", ylabel=unit, xlim=(-0.7, len(net) - 0.3))
        axes.locator_params(axis="x", integer=True)
        axes.yaxis.set_major_formatter(_tick)
        axes.grid(axis="y")
        axes.figure.legend(loc="outside upper center", ncols=2)
    return _inline(page)


def temperature_against_heat(sections: Sequence[Exchange]) -> str:
    """Draw a unit's T-Q diagram, its sections side by side from the cold end."""
    starts = [0.0, *accumulate(one.duty for one in sections)]
    page, power, degrees = io.StringIO(), display_unit("W", starts[-1]), display_unit("K")
    with _chart(page, _HALF, 2.6) as axes:
        lines = {}
        for start, one in zip(starts, sections, strict=False):
            for name, side, colour, dashes in (("Hot", one.hot, HOT, "-"), ("Cold", one.cold, COLD, "--")):
                if side:
                    heats = [convert(start + heat, "W", power) for heat, _ in side.points]
                    temperatures = [convert(T, "K", degrees) for _, T in side.points]
                    [lines[name]] = axes.plot(heats, temperatures, dashes, color=colour)
        for start in starts[1:-1]:
            axes.axvline(convert(start, "W", power), color=NEUTRAL, linestyle=":", linewidth=0.8)
        low, high = axes.get_ylim()
        # A side at one temperature would otherwise be magnified until its rounding showed.
        spare = max(0.0, 20 - (high - low)) / 2
        axes.set(xlabel=f"Heat [{power}]", ylabel=f"Temperature [{typeset(degrees)}]", ylim=(low - spare, high + spare))
        axes.set_xlim(0, convert(starts[-1], "W", power))
        axes.xaxis.set_major_formatter(_tick)
        axes.locator_params(nbins=6)
        axes.grid()
        axes.legend(lines.values(), lines.keys(), loc="best")
    return _inline(page)
