"""Composite curves and energy targets, by the problem table of Linnhoff and Flower (1978), in SI floats."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowsheet.core.exchange import Point, Side
from flowsheet.thermo.species import Vector

# Temperatures are rounded, so that level stretches exactly one approach apart are seen to meet.
_DECIMALS = 6
# A share of all the heat that is rounding, not a need.
_NOISE = 1e-7


class Targets(NamedTuple):
    """The least outside heating and cooling, with curves of (heat, T) from the cold end.

    Attributes:
        pinches: shifted temperatures that no heat crosses, with heat on both sides of them; the hottest first.
        cold: starts at the least cooling, so that it lies the approach below `hot`.
        grand: the heat that passes down through each shifted temperature.
    """

    heating: float
    cooling: float
    pinches: list[float]
    hot: list[Point]
    cold: list[Point]
    grand: list[Point]


def _temperatures(side: Side, shift: float) -> Vector:
    return np.round([T + shift for _, T in side.points], _DECIMALS)


def _levels(*groups: tuple[Sequence[Side], float]) -> Vector:
    return np.unique([T for sides, shift in groups for side in sides for T in _temperatures(side, shift)])


def _heat_below(sides: Sequence[Side], shift: float, levels: Vector) -> Vector:
    """Give two sums for each level: the heat below it, and that with the heat which passes just at it."""
    total = np.zeros((len(levels), 2))
    for side in sides:
        T, heat = _temperatures(side, shift), np.diff([heat for heat, _ in side.points])
        above, width = levels[:, None] - T[:-1], np.diff(T)
        sloping = np.clip(above / np.where(width > 0, width, 1.0), 0.0, 1.0)
        for column, passed in enumerate((above > 0, above >= 0)):
            total[:, column] += np.where(width > 0, sloping, passed) @ heat
    return total.ravel()


def _points(heat: Vector, levels: Vector) -> list[Point]:
    return list(dict.fromkeys(zip(heat.tolist(), np.repeat(levels, 2).tolist(), strict=True)))


def _composite(sides: Sequence[Side], start: float) -> list[Point]:
    levels = _levels((sides, 0.0))
    return _points(start + _heat_below(sides, 0.0, levels), levels)


def targets(hot: Sequence[Side], cold: Sequence[Side], approach: float) -> Targets:
    """Cascade the heat down through temperatures shifted by half the approach, hot ones down and cold ones up."""
    if not hot and not cold:
        return Targets(0.0, 0.0, [], [], [], [])
    shift = approach / 2
    levels = _levels((hot, -shift), (cold, shift))
    given, taken = _heat_below(hot, -shift, levels), _heat_below(cold, shift, levels)
    both = given + taken
    noise = _NOISE * both[-1]
    # What passes down through a level is what the cold streams and the coolers below it take, less the hot streams'.
    passing = taken - given - np.min(taken - given)
    passing[passing < noise] = 0.0
    pinched = (passing == 0) & (both > noise) & (both < both[-1] - noise)
    pinches = np.unique(np.repeat(levels, 2)[pinched])[::-1].tolist()
    cooling, heating = float(passing[0]), float(passing[-1])
    return Targets(heating, cooling, pinches, _composite(hot, 0.0), _composite(cold, cooling), _points(passing, levels))
