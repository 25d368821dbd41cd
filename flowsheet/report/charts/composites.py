"""The composite curves of a pinch analysis."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flowsheet.core.exchange import Point
from flowsheet.io.storage import File
from flowsheet.quantities import convert, display_unit, show
from flowsheet.report.charts.figure import COLD, HOT, NEUTRAL, new_figure
from flowsheet.report.formatting import typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_composites(
    title: str,
    hot: Sequence[Point],
    cold: Sequence[Point],
    grand: Sequence[Point],
    pinches: Sequence[float],
    approach: float,
    file: File | None,
) -> "Figure":
    """Return a figure of the hot and cold composite curves beside the grand composite curve.

    Points are (heat in W, T in K), from the cold end; `pinches` and `approach` are in K. The two ends of the grand
    composite curve are the minimum cooling and heating.
    """
    with new_figure(title, 10, 4.8, file) as figure:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
        max_heat = max((heat for heat, _ in (*hot, *cold)), default=0.0)
        heat_unit = display_unit("W", max_heat)
        T_unit = display_unit("K")

        def coordinates(points: Sequence[Point]) -> tuple[list[float], list[float]]:
            heats = [convert(heat, "W", heat_unit) for heat, _ in points]
            temperatures = [convert(T, "K", T_unit) for _, T in points]
            return heats, temperatures

        def shade_utility(name: str, start: float, duty: float, colour: str) -> None:
            span = [convert(heat, "W", heat_unit) for heat in (start, start + duty)]
            left.axvspan(*span, color=colour, alpha=0.1, linewidth=0, label=f"Least {name}, {show(duty, 'W')}")

        left.plot(*coordinates(hot), color=HOT, label="Hot streams")
        left.plot(*coordinates(cold), color=COLD, label="Cold streams")
        right.plot(*coordinates(grand), color=NEUTRAL)
        if grand:
            min_cooling, _ = grand[0]
            min_heating, _ = grand[-1]
            hot_curve_end = hot[-1][0] if hot else 0.0
            shade_utility("heating", hot_curve_end, min_heating, HOT)
            shade_utility("cooling", 0.0, min_cooling, COLD)
        for pinch in pinches:
            label = f"Pinch, {typeset(show(pinch, 'K'))}"
            for axes in (left, right):
                axes.axhline(convert(pinch, "K", T_unit), color=NEUTRAL, linestyle=":", linewidth=1, label=label)
        left.set(title="Composite curves", xlabel=f"Heat [{heat_unit}]", ylabel=f"Temperature [{typeset(T_unit)}]")
        right.set(
            title="Grand composite curve",
            xlabel=f"Net heat [{heat_unit}]",
            ylabel=f"Temperature, shifted by {show(approach / 2, 'delta_K')} [{typeset(T_unit)}]",
        )
        for axes in (left, right):
            axes.set_xlim(left=0)
        left.legend(loc="best")
    return figure
