"""Charts as SVG elements for an HTML page. Their labels are SVG text, and are never parsed as mathematics."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import accumulate, cycle
from typing import TYPE_CHECKING

from flowsheet.core.exchange import Exchange
from flowsheet.quantities import convert, display_unit, format_significant
from flowsheet.report.charts.figure import COLD, HOT, NEUTRAL, SERIES, styled_figure
from flowsheet.report.escaping import writable
from flowsheet.report.formatting import format_column, typeset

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
# In inches.
_HALF_WIDTH = 4.4
_FULL_WIDTH = 9.0
_ROW_HEIGHT = 0.27
# As a fraction of the row's height.
_BAR_THICKNESS = 0.65
# In characters.
_MAX_LABEL_LENGTH = 28
# In the display unit of temperature.
_MIN_TEMPERATURE_SPAN = 20


@contextmanager
def _chart(output: io.StringIO, width: float, height: float) -> Iterator["Axes"]:
    """Yield axes that ignore the user's matplotlib settings, and write them to `output` as SVG after the block."""
    with styled_figure(width, height, _STYLE, ignore_user_settings=True) as figure, warnings.catch_warnings():
        # The browser draws the text, in whichever font has the letters.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield figure.subplots()
        figure.savefig(output, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))


def _svg_element(output: io.StringIO) -> str:
    """Return the `<svg>` element alone, without the style sheet and group ids that would affect other charts."""
    document = output.getvalue()
    svg = document[document.index("<svg") :]
    svg = re.sub(r"<style.*?</style>", "", svg, flags=re.S)
    return re.sub(r'<g id="[^"]*"', "<g", svg)


def _format_tick(value: float, _position: object) -> str:
    digits = 6 if abs(value) < 1e3 else 4
    return format_significant(round(value, 12), digits)


def _set_up_bar_axes(axes: "Axes", names: Sequence[str], x_label: str) -> None:
    """Name the rows of a horizontal bar chart, from the top, and set up its value axis."""
    labels = [textwrap.fill(writable(name), _MAX_LABEL_LENGTH, max_lines=2, placeholder="...") for name in names]
    axes.set_yticks(range(len(names)), labels)
    axes.set(ylim=(len(names) - 0.4, -0.6), xlabel=x_label)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_formatter(_format_tick)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")


def _label_bar_ends(axes: "Axes", ends: Sequence[float], labels: Sequence[str]) -> None:
    for row, (end, label) in enumerate(zip(ends, labels, strict=True)):
        axes.annotate(label, (end, row), (4, 0), textcoords="offset points", va="center", annotation_clip=False)


def _bar_chart_height(names: Sequence[str]) -> float:
    """Return the height of a bar chart in inches. Its rows are taller if any name takes two lines."""
    row_scale = 1.3 if max(map(len, names)) > _MAX_LABEL_LENGTH else 1
    return 0.7 + len(names) * _ROW_HEIGHT * row_scale


def bars(values: Mapping[str, float], unit: str, *, wide: bool = False) -> str:
    """Return a chart with one bar for each name, labelled with its value."""
    output = io.StringIO()
    names = list(values)
    numbers = list(values.values())
    with _chart(output, _FULL_WIDTH if wide else _HALF_WIDTH, _bar_chart_height(names)) as axes:
        axes.barh(range(len(names)), numbers, _BAR_THICKNESS, color=COLD)
        _label_bar_ends(axes, [max(number, 0.0) for number in numbers], format_column(numbers, unit))
        _set_up_bar_axes(axes, names, typeset(unit))
        axes.margins(x=0.25)
    return _svg_element(output)


def stacked_bars(names: Sequence[str], parts: Mapping[str, Sequence[float]], unit: str) -> str:
    """Return a chart with one stacked bar for each name, labelled with its net total. Credits lie left of zero."""
    output = io.StringIO()
    right_ends = [0.0] * len(names)
    left_ends = [0.0] * len(names)
    with _chart(output, _FULL_WIDTH, _bar_chart_height(names) + 0.5) as axes:
        for (part, values), colour in zip(parts.items(), cycle(SERIES)):
            starts = []
            for row, value in enumerate(values):
                ends = left_ends if value < 0 else right_ends
                starts.append(ends[row])
                ends[row] += value
            for patch in axes.barh(range(len(names)), values, _BAR_THICKNESS, left=starts, color=colour, label=part):
                # Only zero, and not the start of every segment, may stop the axis from having a margin.
                patch.sticky_edges.x[:] = [0.0]
        totals = [right + left for right, left in zip(right_ends, left_ends, strict=True)]
        _label_bar_ends(axes, right_ends, format_column(totals, unit))
        _set_up_bar_axes(axes, names, typeset(unit))
        axes.axvline(0, color=NEUTRAL, linewidth=0.8)
        axes.margins(x=0.1)
        axes.figure.legend(loc="outside upper center", ncols=min(len(parts), 7))
    return _svg_element(output)


def cash_flow(net: Sequence[float], unit: str) -> str:
    """Return a chart of each year's net cash flow, from year 0, and of the cumulative cash flow."""
    output = io.StringIO()
    years = range(len(net))
    with _chart(output, _FULL_WIDTH, 2.9) as axes:
        axes.bar(years, net, color=COLD, label="Net")
        axes.plot(years, list(accumulate(net)), color=NEUTRAL, marker=".", label="Cumulative")
        axes.axhline(0, color=NEUTRAL, linewidth=0.8)
        axes.set(xlabel="Year", ylabel=unit, xlim=(-0.7, len(net) - 0.3))
        axes.locator_params(axis="x", integer=True)
        axes.yaxis.set_major_formatter(_format_tick)
        axes.grid(axis="y")
        axes.figure.legend(loc="outside upper center", ncols=2)
    return _svg_element(output)


def temperature_against_heat(sections: Sequence[Exchange]) -> str:
    """Return a unit's T-Q diagram, with its sections side by side from the cold end."""
    output = io.StringIO()
    *starts, total_duty = [0.0, *accumulate(section.duty for section in sections)]
    heat_unit = display_unit("W", total_duty)
    T_unit = display_unit("K")
    with _chart(output, _HALF_WIDTH, 2.6) as axes:
        legend_lines = {}
        for start, section in zip(starts, sections, strict=True):
            for name, side, colour, dashes in (("Hot", section.hot, HOT, "-"), ("Cold", section.cold, COLD, "--")):
                if side:
                    heats = [convert(start + heat, "W", heat_unit) for heat, _ in side.points]
                    temperatures = [convert(T, "K", T_unit) for _, T in side.points]
                    [line] = axes.plot(heats, temperatures, dashes, color=colour)
                    legend_lines[name] = line
        for start in starts[1:]:
            axes.axvline(convert(start, "W", heat_unit), color=NEUTRAL, linestyle=":", linewidth=0.8)
        low, high = axes.get_ylim()
        # A side at one temperature would otherwise be magnified until its rounding showed.
        padding = max(0.0, _MIN_TEMPERATURE_SPAN - (high - low)) / 2
        axes.set(xlabel=f"Heat [{heat_unit}]", ylabel=f"Temperature [{typeset(T_unit)}]")
        axes.set_ylim(low - padding, high + padding)
        axes.set_xlim(0, convert(total_duty, "W", heat_unit))
        axes.xaxis.set_major_formatter(_format_tick)
        axes.locator_params(nbins=6)
        axes.grid()
        axes.legend(legend_lines.values(), legend_lines.keys(), loc="best")
    return _svg_element(output)
