"""The plots of sweeps, sensitivity studies, Monte Carlo studies and optimisations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from flowsheet.extras import import_optional
from flowsheet.io.storage import File
from flowsheet.report.charts.figure import FAINT, NEUTRAL, SERIES, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUE = SERIES[0]
_VERMILION = SERIES[5]
_MAX_COLOURS = 10
# Names along the horizontal axis are slanted if together they have more characters than this.
_MAX_UPRIGHT_CHARACTERS = 30
_MAX_PANELS_PER_ROW = 3
# As a fraction of the row's height.
_TORNADO_BAR_THICKNESS = 0.38


def _slant_names(axes: Any, x_values: Iterable[object]) -> None:
    """Keep many or long names on the horizontal axis from running into each other."""
    if sum(len(name) for name in set(x_values) if isinstance(name, str)) > _MAX_UPRIGHT_CHARACTERS:
        for label in axes.get_xticklabels():
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")


def _plot_series(axes: Any, label: str, points: Sequence[tuple[Any, float | None]]) -> None:
    """Plot (x, y) points: joined in order of x if x is a number, and as separate markers if it is a name."""
    first_x, _ = points[0]
    is_numeric = isinstance(first_x, float)
    if is_numeric:
        points = sorted(points, key=lambda point: point[0])
    x_values = [x for x, _ in points]
    y_values = [math.nan if y is None else y for _, y in points]
    axes.plot(x_values, y_values, ".-" if is_numeric else "o", label=label)


def draw_lines(
    title: str, x_label: str, y_label: str, series: Mapping[str, Sequence[tuple[Any, float | None]]], file: File | None
) -> "Figure":
    """Return a figure of named series of (x, y) points. A point whose y is None leaves a gap.

    If there are too many series to tell apart by colour, they are shaded in order and the legend names a few, evenly
    spread.
    """
    x_names = {x for points in series.values() for x, _ in points if isinstance(x, str)}
    has_legend = any(label != "" for label in series)
    width = min(max(8, 0.25 * len(x_names)), 40)
    if has_legend:
        width += 2
    with new_figure(title, width, 5, file) as figure:
        axes = figure.subplots()
        last_index = len(series) - 1
        if len(series) > _MAX_COLOURS:
            colour_map = import_optional("matplotlib", "report").colormaps["viridis"]
            axes.set_prop_cycle(color=[colour_map(0.9 * index / last_index) for index in range(len(series))])
        for label, points in series.items():
            _plot_series(axes, label, points)
        axes.set(xlabel=x_label, ylabel=y_label)
        _slant_names(axes, x_names)
        if has_legend:
            in_legend = sorted({round(entry * last_index / (_MAX_COLOURS - 1)) for entry in range(_MAX_COLOURS)})
            axes.legend(handles=[axes.lines[index] for index in in_legend], loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw_tornado(
    title: str, x_label: str, base: float, bars: Mapping[str, Sequence[tuple[str, float | None]]], file: File | None
) -> "Figure":
    """Return a tornado chart, whose bars run from the base result to the result with one input lowered or raised.

    `bars` maps each input to its low and its high case. A case is the input's setting as text, and the result, which
    is None if the case did not solve.
    """
    with new_figure(title, 9, 1.4 + 0.45 * len(bars), file) as figure:
        axes = figure.subplots()
        for side, (colour, legend_label) in enumerate(((_BLUE, "Input lowered"), (_VERMILION, "Input raised"))):
            cases = [low_and_high[side] for low_and_high in bars.values()]
            positions = [row + _TORNADO_BAR_THICKNESS * (side - 0.5) for row in range(len(bars))]
            changes = [0.0 if result is None else result - base for _, result in cases]
            labels = [f"{setting}: no solution" if result is None else setting for setting, result in cases]
            patches = axes.barh(positions, changes, _TORNADO_BAR_THICKNESS, base, color=colour, label=legend_label)
            axes.bar_label(patches, labels, padding=3, fontsize=8)
        axes.use_sticky_edges = False
        axes.margins(x=0.25)
        axes.axvline(base, color=NEUTRAL, linewidth=1)
        axes.set_yticks(range(len(bars)), [name.replace("+", " +\n") for name in bars])
        axes.set(xlabel=x_label, ylim=(len(bars) - 0.4, -0.6))
        axes.grid(visible=False, axis="y")
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _plot_sobol_indices(
    axes: Any, indices_by_plant: Mapping[str, Mapping[str, tuple[float, float]]], plant_labels: Sequence[str]
) -> None:
    """Plot a row of bars for each input. A plant's place in `plant_labels` gives it the colour of its histogram."""
    thickness = 0.8 / len(indices_by_plant)
    for place, (label, indices) in enumerate(indices_by_plant.items()):
        percentages = [100 * index for index, _ in indices.values()]
        errors = [100 * error for _, error in indices.values()]
        positions = [row + thickness * (place + 0.5) - 0.4 for row in range(len(indices))]
        axes.barh(positions, percentages, thickness, xerr=errors, color=f"C{plant_labels.index(label)}", alpha=0.6)
        axes.set_yticks(range(len(indices)), list(indices))
        axes.set(xlabel="Total Sobol index [% of variance]", xlim=(0, None), ylim=(len(indices) - 0.5, -0.5))


def draw_histograms(
    title: str,
    x_label: str,
    samples: Mapping[str, list[float]],
    sobol_indices: Mapping[str, Mapping[str, tuple[float, float]]],
    file: File | None,
) -> "Figure":
    """Return a figure of each plant's histogram and, if there are any, of its total Sobol indices.

    Both mappings are by plant. `sobol_indices` holds an (index, error) pair for each input.
    """
    bar_count = sum(map(len, sobol_indices.values()))
    width = 11 if sobol_indices else 8
    height = max(4.8, 1.2 + 0.25 * bar_count)
    with new_figure(title, width, height, file) as figure:
        if sobol_indices:
            histogram_axes, sobol_axes = figure.subplots(1, 2)
            _plot_sobol_indices(sobol_axes, sobol_indices, list(samples))
        else:
            histogram_axes = figure.subplots()
        for label, values in samples.items():
            bins = max(5, min(40, round(len(values) ** 0.5)))
            histogram_axes.hist(values, bins=bins, density=bool(values), alpha=0.6, label=label)
        histogram_axes.set(xlabel=x_label, ylabel="Probability density", yticks=[])
        if len(samples) > 1:
            histogram_axes.legend()
    return figure


def draw_optimisation(
    title: str,
    y_label: str,
    inputs: Mapping[str, Sequence[Any]],
    targets: Sequence[float],
    feasible: Sequence[bool],
    best: int,
    file: File | None,
) -> "Figure":
    """Return a figure of an optimisation's target against each of its inputs, one panel for each input.

    Every sequence has one entry for each case tried, and `best` is the index of the best case.
    """
    column_count = min(len(inputs), _MAX_PANELS_PER_ROW)
    row_count = math.ceil(len(inputs) / _MAX_PANELS_PER_ROW)
    feasible_cases = [case for case, is_feasible in enumerate(feasible) if is_feasible]
    infeasible_cases = [case for case, is_feasible in enumerate(feasible) if not is_feasible]
    groups = ((infeasible_cases, FAINT, "Breaks a constraint"), (feasible_cases, _BLUE, "Allowed"))
    with new_figure(title, 1.5 + 4 * column_count, 0.8 + 3.6 * row_count, file) as figure:
        grid = figure.subplots(row_count, column_count, sharey=True, squeeze=False)
        for axes, (name, values) in zip(grid.flat, inputs.items(), strict=False):
            for cases, colour, label in groups:
                if cases:
                    x_values = [values[case] for case in cases]
                    y_values = [targets[case] for case in cases]
                    axes.plot(x_values, y_values, ".", color=colour, label=label)
            axes.plot([values[best]], [targets[best]], "*", color=_VERMILION, markersize=14, label="Best")
            axes.set_xlabel(name)
            _slant_names(axes, values)
        for axes in grid.flat[len(inputs) :]:
            axes.set_visible(False)
        grid[0, 0].set_ylabel(y_label)
        grid[0, 0].legend()
    return figure
