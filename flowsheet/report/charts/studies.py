"""The plots of studies of many cases."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from flowsheet.extras import require
from flowsheet.io.storage import File
from flowsheet.report.charts.figure import FAINT, NEUTRAL, SERIES, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOW, _HIGH = SERIES[0], SERIES[5]
_MOST_COLOURS, _MOST_LETTERS_ACROSS = 10, 30


def _slant_names(axes: Any, along: Iterable[object]) -> None:
    """Keep many or long names on the horizontal axis from running into each other."""
    if sum(len(name) for name in set(along) if isinstance(name, str)) > _MOST_LETTERS_ACROSS:
        for label in axes.get_xticklabels():
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")


def draw_lines(
    title: str, x: str, y: str, series: Mapping[str, Sequence[tuple[Any, float | None]]], file: File | None
) -> "Figure":
    """Draw named series of points. One with no value leaves a gap, and points along names are not joined.

    Too many series to tell apart by colour are shaded in order, and the legend names a few, evenly spread.
    """
    every = [x for points in series.values() for x, _ in points]
    names = {one for one in every if isinstance(one, str)}
    with new_figure(title, min(max(8, 0.25 * len(names)), 40) + 2 * any(series), 5, file) as figure:
        axes, last = figure.subplots(), len(series) - 1
        if len(series) > _MOST_COLOURS:
            shades = require("matplotlib", "report").colormaps["viridis"]
            axes.set_prop_cycle(color=[shades(0.9 * at / last) for at in range(len(series))])
        for label, points in series.items():
            numeric = isinstance(points[0][0], float)
            along, found = zip(*(sorted(points, key=lambda point: point[0]) if numeric else points), strict=True)
            axes.plot(
                along, [float("nan") if one is None else one for one in found], ".-" if numeric else "o", label=label
            )
        axes.set(xlabel=x, ylabel=y)
        _slant_names(axes, names)
        if any(series):
            named = sorted({round(at * last / (_MOST_COLOURS - 1)) for at in range(_MOST_COLOURS)})
            axes.legend(handles=[axes.lines[at] for at in named], loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw_tornado(
    title: str, x: str, base: float, bars: Mapping[str, Sequence[tuple[str, float | None]]], file: File | None
) -> "Figure":
    """Draw, for each input, a bar from the base to the figure at its low value and one to that at its high value."""
    with new_figure(title, 9, 1.4 + 0.45 * len(bars), file) as figure:
        axes = figure.subplots()
        for side, (colour, name) in enumerate(((_LOW, "Input lowered"), (_HIGH, "Input raised"))):
            ends = [pair[side] for pair in bars.values()]
            places = [row + 0.38 * (side - 0.5) for row in range(len(bars))]
            drawn = axes.barh(
                places, [0.0 if at is None else at - base for _, at in ends], 0.38, base, color=colour, label=name
            )
            labels = [f"{setting}{': no solution' * (at is None)}" for setting, at in ends]
            axes.bar_label(drawn, labels, padding=3, fontsize=8)
        axes.use_sticky_edges = False
        axes.margins(x=0.25)
        axes.axvline(base, color=NEUTRAL, linewidth=1)
        axes.set_yticks(range(len(bars)), [name.replace("+", " +\n") for name in bars])
        axes.set(xlabel=x, ylim=(len(bars) - 0.4, -0.6))
        axes.grid(visible=False, axis="y")
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def draw_spread(
    title: str,
    x: str,
    draws: Mapping[str, list[float]],
    totals: Mapping[str, Mapping[str, tuple[float, float]]],
    file: File | None,
) -> "Figure":
    """Draw each plant's histogram and, if there are any, its total Sobol indices with their errors."""
    bars = sum(map(len, totals.values()))
    with new_figure(title, 11 if totals else 8, max(4.8, 1.2 + 0.25 * bars), file) as figure:
        axes = figure.subplots(1, 1 + bool(totals), squeeze=False)[0]
        for label, found in draws.items():
            axes[0].hist(
                found, bins=max(5, min(40, round(len(found) ** 0.5))), density=bool(found), alpha=0.6, label=label
            )
        axes[0].set(xlabel=x, ylabel="Probability density", yticks=[])
        for place, (label, indices) in enumerate(totals.items()):
            shares, errors = ([100 * pair[at] for pair in indices.values()] for at in (0, 1))
            height = 0.8 / len(totals)
            rows = [row + height * (place + 0.5) - 0.4 for row in range(len(indices))]
            axes[1].barh(rows, shares, height, xerr=errors, color=f"C{list(draws).index(label)}", alpha=0.6)
            axes[1].set_yticks(range(len(indices)), list(indices))
            axes[1].set(xlabel="Total Sobol index [% of variance]", xlim=(0, None), ylim=(len(indices) - 0.5, -0.5))
        if len(draws) > 1:
            axes[0].legend()
    return figure


def draw_search(
    title: str,
    y: str,
    panels: Mapping[str, Sequence[Any]],
    targets: Sequence[float],
    allowed: Sequence[bool],
    best: int,
    file: File | None,
) -> "Figure":
    """Draw the target of the cases tried against each input."""
    with new_figure(title, 1.5 + 4 * min(len(panels), 3), 0.8 + 3.6 * -(-len(panels) // 3), file) as figure:
        grid = figure.subplots(-(-len(panels) // 3), min(len(panels), 3), sharey=True, squeeze=False)
        for axes, (name, along) in zip(grid.flat, panels.items(), strict=False):
            for kept, colour, label in ((False, FAINT, "Breaks a constraint"), (True, _LOW, "Allowed")):
                if points := [
                    (x, at) for x, at, is_allowed in zip(along, targets, allowed, strict=True) if is_allowed == kept
                ]:
                    axes.plot(*zip(*points, strict=True), ".", color=colour, label=label)
            axes.plot([along[best]], [targets[best]], "*", color=_HIGH, markersize=14, label="Best")
            axes.set_xlabel(name)
            _slant_names(axes, along)
        for axes in grid.flat[len(panels) :]:
            axes.set_visible(False)
        grid[0, 0].set_ylabel(y)
        grid[0, 0].legend()
    return figure
