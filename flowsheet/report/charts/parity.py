"""Predicted against measured gas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from flowsheet.io.storage import File
from flowsheet.report.charts.figure import NEUTRAL, SERIES, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = "os^D"


def draw_parity(
    title: str, panels: Mapping[str, Mapping[str, Sequence[tuple[float, float]]]], file: File | None
) -> "Figure":
    """Draw panels on one scale. Each has, for each gas, its pairs of measured and predicted vol%."""
    with new_figure(title, 10, 5.4, file) as figure:
        top = 1.08 * max(max(pair) for gases in panels.values() for pairs in gases.values() for pair in pairs) or 1.0
        for axes, (name, gases) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
            axes.axline((0, 0), slope=1, color=NEUTRAL, linestyle=":", linewidth=1)
            for (gas, pairs), colour, marker in zip(gases.items(), SERIES, _MARKERS, strict=False):
                if pairs:
                    axes.plot(*zip(*pairs, strict=True), marker, color=colour, alpha=0.8, label=gas)
            axes.set(title=name, xlabel="Measured [vol% dry]", ylabel="Predicted [vol% dry]")
            axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")
            axes.legend(loc="upper left")
    return figure
