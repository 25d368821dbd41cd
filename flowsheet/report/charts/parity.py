"""The parity plot of predicted against measured gas composition."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from flowsheet.io.storage import File
from flowsheet.report.charts.figure import NEUTRAL, SERIES, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = "os^D"
# The axes reach this multiple of the largest value.
_HEADROOM = 1.08


def draw_parity(
    title: str, panels: Mapping[str, Mapping[str, Sequence[tuple[float, float]]]], file: File | None
) -> "Figure":
    """Return a figure of panels on one scale. Each panel maps a gas to its (measured, predicted) pairs in vol%."""
    with new_figure(title, 10, 5.4, file) as figure:
        largest = max(max(pair) for gases in panels.values() for pairs in gases.values() for pair in pairs)
        limit = _HEADROOM * largest if largest else 1.0
        [row_of_axes] = figure.subplots(1, len(panels), squeeze=False)
        for axes, (name, gases) in zip(row_of_axes, panels.items(), strict=True):
            axes.axline((0, 0), slope=1, color=NEUTRAL, linestyle=":", linewidth=1)
            for (gas, pairs), colour, marker in zip(gases.items(), SERIES, _MARKERS, strict=False):
                if pairs:
                    measured, predicted = zip(*pairs, strict=True)
                    axes.plot(measured, predicted, marker, color=colour, alpha=0.8, label=gas)
            axes.set(title=name, xlabel="Measured [vol% dry]", ylabel="Predicted [vol% dry]")
            axes.set(xlim=(0, limit), ylim=(0, limit), aspect="equal")
            axes.legend(loc="upper left")
    return figure
