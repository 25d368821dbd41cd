"""The temperatures of two streams in counter-flow, all along an exchanger."""

from collections.abc import Callable
from itertools import pairwise
from math import log

from flowsheet.core import Stream
from flowsheet.core.exchange import phase_changes
from flowsheet.errors import StateError
from flowsheet.thermo import flash

_SAMPLES = 8


def _smallest(function: Callable[[float], float], grid: list[float]) -> float:
    """Find the least value of a function that is smooth between the points of a grid."""
    values = [function(x) for x in grid]
    best = min(range(len(grid)), key=values.__getitem__)
    least = values[best]
    for neighbour in (grid[best + side] for side in (-1, 1) if 0 <= best + side < len(grid)):
        # Only a dip just beside the best point calls for a search.
        if function(grid[best] + 1e-4 * (neighbour - grid[best])) < values[best]:
            from scipy.optimize import minimize_scalar

            span = sorted((grid[best], neighbour))
            found = minimize_scalar(
                function, bounds=span, method="bounded", options={"xatol": 1e-7 * (span[1] - span[0])}
            )
            least = min(least, float(found.fun))
    return least


def _grid(low: float, high: float, corners: list[float], steps: int = _SAMPLES) -> list[float]:
    even = (low + (high - low) * step / steps for step in range(steps + 1))
    return sorted({*even, *(corner for corner in corners if low < corner < high)})


def largest_duty(hot: Stream, cold: Stream, approach: float) -> float:
    """Give the most heat that can pass while the streams stay `approach` apart everywhere.

    At any cold temperature t, the duty cannot exceed what the hot stream gives above t + approach plus what the cold
    stream takes below t. The answer is the least of those sums.
    """
    low, high = cold.T, hot.T - approach
    if min(hot.mass_flow, cold.mass_flow) <= 0 or high <= low:
        return 0.0

    def limit(t: float) -> float:
        given = hot.energy_flow - flash.enthalpy_at(hot.matter, t + approach, hot.P)
        return max(given, 0.0) + max(flash.enthalpy_at(cold.matter, t, cold.P) - cold.energy_flow, 0.0)

    corners = [point.T - approach for point in phase_changes(hot)] + [point.T for point in phase_changes(cold)]
    # Boiling makes the sum jump, so each corner is tried from both sides.
    return _smallest(
        limit, _grid(low, high, [corner + side for corner in corners for side in (-2e-7, 2e-7)], _SAMPLES // 2)
    )


def stay_apart(hot_outlet: Stream, cold_inlet: Stream, duty: float) -> bool:
    """Show in a few steps that the temperatures never cross. False means only that this quick way cannot tell.

    Both streams get hotter from the cold end on, so none cross before the cold one reaches the hot one's last value.
    """
    heat = 0.0
    for _ in range(_SAMPLES):
        T = hot_outlet.with_heat(heat).T if heat else hot_outlet.T
        try:
            reached = flash.enthalpy_at(cold_inlet.matter, T - 1e-6, cold_inlet.P) - cold_inlet.energy_flow
        except StateError:
            return False
        if not heat < reached < duty:
            return reached >= duty
        heat = reached
    return False


class Profile:
    """The temperature difference against the heat passed, counted from the cold end."""

    def __init__(self, hot_outlet: Stream, cold_inlet: Stream, duty: float) -> None:
        self._hot, self._cold = hot_outlet, cold_inlet
        corners = [
            point.energy_flow - side.energy_flow for side in (hot_outlet, cold_inlet) for point in phase_changes(side)
        ]
        self._grid = _grid(0.0, duty, corners)

    def difference(self, heat: float) -> float:
        """Give the hot temperature less the cold one."""
        return self._hot.with_heat(heat).T - self._cold.with_heat(heat).T

    def pinch(self) -> float:
        """Give the smallest temperature difference, wherever it lies."""
        return _smallest(self.difference, self._grid)

    def conductance(self) -> float | None:
        """Give UA in W/K, by log-mean differences over short lengths; None if the streams touch."""
        points = [(heat, self.difference(heat)) for heat in self._grid]
        if min(difference for _, difference in points) <= 1e-6:
            return None
        return sum(
            (end - start) / ((a - b) / log(a / b) if abs(a - b) > 1e-9 * a else a)
            for (start, a), (end, b) in pairwise(points)
        )
