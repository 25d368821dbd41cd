"""Composite curves and energy targets, by the problem table of Linnhoff and Flower (1978), in SI floats."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowsheet.core.exchange import Point, Side
from flowsheet.thermo.species import Vector

# Temperatures are rounded, so that isothermal segments exactly one approach apart are seen to meet.
_TEMPERATURE_DECIMALS = 6
# A smaller fraction of all the streams' heat is rounding error.
_RELATIVE_NOISE = 1e-7


class Targets(NamedTuple):
    """The energy targets and the composite curves. A curve's points are (heat in W, T in K), from its cold end.

    Attributes:
        heating: the minimum hot utility, in W.
        cooling: the minimum cold utility, in W.
        pinches: the shifted temperatures that no heat crosses and that have streams on both sides; the hottest first.
        hot: the hot composite curve.
        cold: the cold composite curve. It starts at `cooling`, so that it lies at least the approach below `hot`.
        grand: the grand composite curve, which is the heat that cascades down through each shifted temperature.
    """

    heating: float
    cooling: float
    pinches: list[float]
    hot: list[Point]
    cold: list[Point]
    grand: list[Point]


def find_targets(hot: Sequence[Side], cold: Sequence[Side], approach: float) -> Targets:
    """Return the targets of some hot and cold streams, for a minimum approach in K.

    Hot streams are shifted down by half the approach and cold ones up, and heat cascades down the shifted temperatures.
    """
    if not hot and not cold:
        return Targets(0.0, 0.0, [], [], [], [])
    shift = approach / 2
    levels = np.unique([*_corner_temperatures(hot, -shift), *_corner_temperatures(cold, shift)])
    released = _heat_below(hot, -shift, levels)
    absorbed = _heat_below(cold, shift, levels)
    total = released + absorbed
    noise = _RELATIVE_NOISE * total[-1]

    # The heat that cascades through a level is the deficit below it plus the cold utility, which is just large enough
    # that the cascade is nowhere negative.
    deficit = absorbed - released
    cascade = deficit - np.min(deficit)
    cascade[cascade < noise] = 0.0
    has_streams_on_both_sides = (total > noise) & (total < total[-1] - noise)
    is_pinch = (cascade == 0) & has_streams_on_both_sides
    pinches = np.unique(np.repeat(levels, 2)[is_pinch])

    cooling = float(cascade[0])
    return Targets(
        heating=float(cascade[-1]),
        cooling=cooling,
        pinches=pinches[::-1].tolist(),
        hot=_composite_curve(hot, 0.0),
        cold=_composite_curve(cold, cooling),
        grand=_curve_points(cascade, levels),
    )


def _shifted_temperatures(side: Side, shift: float) -> Vector:
    return np.round([T + shift for _, T in side.points], _TEMPERATURE_DECIMALS)


def _corner_temperatures(sides: Sequence[Side], shift: float) -> list[float]:
    """Return the shifted temperature of every point of some sides."""
    return [T for side in sides for T in _shifted_temperatures(side, shift)]


def _heat_below(sides: Sequence[Side], shift: float, levels: Vector) -> Vector:
    """Return the heat that some sides exchange below each temperature level, in W.

    Each level has two entries in a row: without and with the heat exchanged at exactly that level, as in boiling.
    """
    heat_below = np.zeros((len(levels), 2))
    for side in sides:
        T = _shifted_temperatures(side, shift)
        segment_duties = np.diff([heat for heat, _ in side.points])
        segment_spans = np.diff(T)
        is_sloped = segment_spans > 0
        # These have a row for each level and a column for each segment.
        above_start = levels[:, None] - T[:-1]
        sloped_fraction = np.clip(above_start / np.where(is_sloped, segment_spans, 1.0), 0.0, 1.0)
        heat_below[:, 0] += np.where(is_sloped, sloped_fraction, above_start > 0) @ segment_duties
        heat_below[:, 1] += np.where(is_sloped, sloped_fraction, above_start >= 0) @ segment_duties
    return heat_below.ravel()


def _curve_points(heat: Vector, levels: Vector) -> list[Point]:
    """Return the distinct points of a curve that has two values of heat for each level."""
    points = zip(heat.tolist(), np.repeat(levels, 2).tolist(), strict=True)
    return list(dict.fromkeys(points))


def _composite_curve(sides: Sequence[Side], start_heat: float) -> list[Point]:
    """Return the composite curve of some sides at their real temperatures, with its cold end at `start_heat`."""
    levels = np.unique(_corner_temperatures(sides, 0.0))
    return _curve_points(start_heat + _heat_below(sides, 0.0, levels), levels)
