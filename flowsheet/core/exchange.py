"""How a unit declares the heat that it transfers, as temperature against heat, in SI floats."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from itertools import accumulate, pairwise
from typing import Self, TypeAlias

from flowsheet.core.streams import Stream
from flowsheet.errors import InputError
from flowsheet.quantities import show
from flowsheet.thermo import flash, water

Point: TypeAlias = tuple[float, float]

# A piece of a curve is halved until its middle lies this close to the chord, in K.
_CHORD_TOLERANCE = 0.02
_FIRST_PIECES = 4
_MAX_HALVINGS = 8


def phase_changes(stream: Stream) -> list[Stream]:
    """Return the stream at its dew point and, for pure water, its bubble point: the corners of its T-Q curve."""
    matter, P = stream.matter, stream.P
    dew = flash.dew_point(matter, P)
    if dew is None or (flash.is_pure_water(matter) and P >= water.P_CRITICAL):
        return []
    states = [flash.State(dew, 0.0)]
    if flash.is_pure_water(matter):
        states.append(flash.State(dew, matter.free_water))
    return [Stream(matter, flash.enthalpy(matter, state, P), P, state) for state in states]


@dataclass(frozen=True)
class Side:
    """One side of an exchange, as straight lines through `points`: (heat in W, T in K), counted from its cold end.

    Raises:
        InputError: if the points do not start at zero heat, or fall in heat or in temperature.

    >>> Side.between(5e3, 400.0, 300.0).points
    ((0.0, 300.0), (5000.0, 400.0))
    """

    points: tuple[Point, ...]

    def __post_init__(self) -> None:
        rising = all(next_heat >= heat and next_T >= T for (heat, T), (next_heat, next_T) in pairwise(self.points))
        finite = all(math.isfinite(heat) and 0 < T < math.inf for heat, T in self.points)
        if not (len(self.points) > 1 and self.points[0][0] == 0 and rising and finite):
            raise InputError(
                f"a Side needs points (W, K) that start at no heat and never fall, but has {self.points}; "
                "give a duty that is not negative, and temperatures in K"
            )

    @property
    def duty(self) -> float:
        """All the heat given or taken, in W."""
        return self.points[-1][0]

    @classmethod
    def between(cls, duty: float, T: float, other_T: float | None = None) -> Self:
        """Return a side with `duty` in W spread evenly between `T` and `other_T` in K, or else all of it at `T`."""
        low, high = sorted((float(T), float(T if other_T is None else other_T)))
        return cls(((0.0, low), (float(duty), high)))

    @classmethod
    def path(cls, start: Stream, end: Stream) -> Self:
        """Return the curve that matter follows from `start` to `end`, through any boiling or condensation.

        Both streams hold the same matter, and the whole curve is at the pressure of `end`.
        """
        cold = min(end, start.with_pressure(end.P), key=lambda stream: stream.energy_flow)
        duty = abs(end.energy_flow - start.energy_flow)
        if not duty or cold.mass_flow <= 0:
            return cls.between(0.0, cold.T)

        def point_at(heat: float) -> Point:
            return heat, cold.with_heat(heat).T

        def refined(low: Point, high: Point, halvings: int) -> Iterator[Point]:
            """Yield the points after `low`, up to and including `high`."""
            (low_heat, low_T), (high_heat, high_T) = low, high
            middle = point_at((low_heat + high_heat) / 2)
            _, middle_T = middle
            if halvings and abs(middle_T - (low_T + high_T) / 2) > _CHORD_TOLERANCE:
                yield from refined(low, middle, halvings - 1)
                yield from refined(middle, high, halvings - 1)
            else:
                yield high

        corners = [(corner.energy_flow - cold.energy_flow, corner.T) for corner in phase_changes(cold)]
        knots = [point_at(duty * (piece / _FIRST_PIECES)) for piece in range(_FIRST_PIECES + 1)]
        knots += [(heat, T) for heat, T in corners if 0 < heat < duty]
        knots.sort()
        points = [knots[0]]
        for low, high in pairwise(knots):
            points += refined(low, high, _MAX_HALVINGS)
        heats, temperatures = zip(*points, strict=True)
        # Rounding can make the temperature dip along a level stretch.
        return cls(tuple(zip(heats, accumulate(temperatures, max), strict=True)))

    @classmethod
    def quenched(cls, gas: Stream, T: float, duty: float) -> Self:
        """Return the hot side of a quench, in which a liquid cools a gas.

        What the liquid takes comes off the hot end of the gas's curve. Heat beyond that curve, as of organics that
        condense, is put at `T`, where it is sure to be available.

        Args:
            gas: the gas before the quench.
            T: its temperature after the quench, in K.
            duty: the heat left to be removed, in W.
        """
        end = gas.with_temperature(T)
        from_gas = min(max(gas.energy_flow - end.energy_flow, 0.0), duty)
        curve = cls.path(end.with_heat(from_gas), end).points
        _, coldest_T = curve[0]
        shifted = [(duty - from_gas + heat, point_T) for heat, point_T in curve]
        return cls(((0.0, coldest_T), *shifted))


@dataclass(frozen=True)
class Exchange:
    """Heat that passes in a unit, in counter-flow, from a `hot` side to a `cold` one.

    With only a hot side, the heat leaves by the unit's heat outlets, or is lost. With only a cold side, it arrives by
    its heat inlets.

    Attributes:
        hot: the side that gives the heat.
        cold: the side that takes it.
        name: which part of the unit this is, if it has several.
        fixed: the cold side needs this very stream, so heat integration may not match either side with another.

    Raises:
        InputError: if there is no side, or the two sides differ in duty.
    """

    _: KW_ONLY
    hot: Side | None = None
    cold: Side | None = None
    name: str = ""
    fixed: bool = False

    def __post_init__(self) -> None:
        sides = [side for side in (self.hot, self.cold) if side is not None]
        if not sides or not all(isinstance(side, Side) for side in sides):
            raise InputError("an Exchange needs a Side as hot, as cold or as both, such as Side.path(inlet, outlet)")
        if self.fixed and len(sides) < 2:
            raise InputError("a fixed Exchange needs both its sides")
        if not math.isclose(sides[0].duty, sides[-1].duty, rel_tol=1e-6, abs_tol=1.0):
            raise InputError(
                f"the hot side of an Exchange gives {show(sides[0].duty, 'W')}, but its cold side takes "
                f"{show(sides[-1].duty, 'W')}; declare the difference as an Exchange with one side"
            )

    @property
    def duty(self) -> float:
        """The heat passed, in W."""
        return max(side.duty for side in (self.hot, self.cold) if side)
