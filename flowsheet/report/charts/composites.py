"""Composite curves."""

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
    """Draw the hot and cold curves beside the grand composite, whose ends are the least cooling and heating."""
    with new_figure(title, 10, 4.8, file) as figure:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
        most = max((heat for heat, _ in (*hot, *cold)), default=0.0)
        unit, degrees = display_unit("W", most), display_unit("K")

        def placed(points: Sequence[Point]) -> tuple[list[float], list[float]]:
            return [convert(heat, "W", unit) for heat, _ in points], [convert(T, "K", degrees) for _, T in points]

        left.plot(*placed(hot), color=HOT, label="Hot streams")
        left.plot(*placed(cold), color=COLD, label="Cold streams")
        right.plot(*placed(grand), color=NEUTRAL)
        if grand:
            heating, cooling, end = grand[-1][0], grand[0][0], hot[-1][0] if hot else 0.0
            for name, start, duty, colour in (("heating", end, heating, HOT), ("cooling", 0.0, cooling, COLD)):
                span = (convert(heat, "W", unit) for heat in (start, start + duty))
                left.axvspan(*span, color=colour, alpha=0.1, linewidth=0, label=f"Least {name}, {show(duty, 'W')}")
        for pinch in pinches:
            for axes in (left, right):
                label = f"Pinch, {typeset(show(pinch, 'K'))}"
                axes.axhline(convert(pinch, "K", degrees), color=NEUTRAL, linestyle=":", linewidth=1, label=label)
        left.set(title="Composite curves", xlabel=f"Heat [{unit}]", ylabel=f"Temperature [{typeset(degrees)}]")
        right.set(
            title="Grand composite curve",
            xlabel=f"Net heat [{unit}]",
            ylabel=f"Temperature, shifted by {show(approach / 2, 'delta_K')} [{typeset(degrees)}]",
        )
        for axes in (left, right):
            axes.set_xlim(left=0)
        left.legend(loc="best")
    return figure
