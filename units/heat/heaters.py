"""The heater and the cooler, which each act on a single stream."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from flowsheet.core import (
    Exchange,
    Heat,
    Inlet,
    Outcome,
    Outlet,
    Parameter,
    Side,
    Stream,
    Unit,
    Violation,
    number,
    show,
)
from flowsheet.thermo import flash, water
from flowsheet.thermo.species import T_MAX, T_MIN
from units._shared import NEGLIGIBLE_SHARE, check_pressure_drop, pressure_after_drop, pressure_drop

_T_TOLERANCE = 1e-3  # K
# How far, in K, a heater's outlet may be above the temperature of the heat supplied.
_CROSSING_TOLERANCE = 1e-6


def reachable_duty(stream: Stream, duty: float, P: float) -> float:
    """Return a duty in W, negative for cooling, limited so that the stream stays within the property data."""
    if duty < 0:
        return max(duty, stream.with_temperature(T_MIN, P).energy_flow - stream.energy_flow)
    max_T = water.max_temperature(P) if flash.is_pure_water(stream.matter) else T_MAX
    return min(duty, stream.with_temperature(max_T, P).energy_flow - stream.energy_flow)


def _check_duty(inlet: Stream, duty: float, P: float) -> Iterator[str]:
    """Yield a violation if a duty, negative for cooling, would take the stream beyond the property data."""
    if abs(duty) > (1 + NEGLIGIBLE_SHARE) * abs(reachable_duty(inlet, duty, P)):
        verb = "take" if duty > 0 else "give"
        yield Violation(
            f"a duty of {show(abs(duty), 'W')} is more than {show(inlet.mass_flow, 'kg/s')} can "
            f"{verb} within the property data; lower it, or raise the flow"
        )


class Heater(Unit):
    """Heats a stream to a temperature, by a duty, or with whatever heat arrives.

    If `T` or `duty` is given, the heater draws the heat that it needs: from its `heat` inlet if that is connected, and
    otherwise from outside the plant. If neither is given, it uses all the heat that arrives at `heat`.

    The solve fails if the heat is colder than the outlet, or would take the stream beyond the range of the property
    data. A stream that arrives hotter than `T` loses the excess heat to the surroundings, with a warning.
    """

    inlet = Inlet("the stream to heat")
    heat = Inlet("the heat supplied; required unless `T` or `duty` is given", Heat, stand_in=Heat(0.0, T_MAX))
    outlet = Outlet("the heated stream", follows="inlet")

    T: Parameter[float | None] = number("K", "Outlet temperature", None)
    duty: Parameter[float | None] = number("W", "Heat added", None)
    pressure_drop: Parameter[float] = pressure_drop("Pressure drop")

    def validate(self) -> None:
        self.require_one("T", "duty", or_none=True)

    def draws(self) -> Collection[str]:
        return [] if self.T is None and self.duty is None else ["heat"]

    def run(self, inlet: Stream, heat: Heat) -> Outcome:
        P = pressure_after_drop(inlet.P, self.pressure_drop)
        if self.T is not None:
            outlet = inlet.with_temperature(self.T, P)
            duty = outlet.energy_flow - inlet.energy_flow
            requested_duty = duty
            heat_loss = max(-duty, 0.0)
        else:
            requested_duty = heat.power if self.duty is None else self.duty
            outlet = inlet.with_heat(reachable_duty(inlet, requested_duty, P), P)
            duty = outlet.energy_flow - inlet.energy_flow
            heat_loss = max(requested_duty, 0.0) - duty
        return Outcome(
            {"outlet": outlet},
            heat_loss=heat_loss,
            demands={"heat": max(requested_duty, 0.0)},
            figures={"duty": duty, "T": lambda: outlet.T},
            notes=self._notes(inlet, outlet, heat, requested_duty),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        inlet, outlet = inlets["inlet"], outcome.stream("outlet")
        side = Side.path(inlet, outlet)
        if outlet.energy_flow >= inlet.energy_flow:
            yield Exchange(cold=side)
        else:
            yield Exchange(hot=side)

    def _notes(self, inlet: Stream, outlet: Stream, heat: Heat, requested_duty: float) -> Iterator[str]:
        yield from check_pressure_drop(inlet, self.pressure_drop)
        yield from _check_duty(inlet, requested_duty, outlet.P)
        if requested_duty < 0 and inlet.T > outlet.T + _T_TOLERANCE:
            yield (
                f"its inlet, at {show(inlet.T, 'K')}, is hotter than T = {show(outlet.T, 'K')}, so it loses "
                f"{show(-requested_duty, 'W')} to the surroundings; a Cooler would keep that heat"
            )
        if requested_duty > 0 and heat.T < outlet.T - _CROSSING_TOLERANCE:
            yield Violation(
                f"heat at {show(heat.T, 'K')} cannot bring a stream to {show(outlet.T, 'K')}; "
                "use hotter heat, or a HeatExchanger if the heat comes from a stream that cools"
            )


class Cooler(Unit):
    """Cools a stream to a temperature or by a duty.

    Give either `T` or `duty`. The heat removed leaves at the outlet temperature.

    A stream that arrives colder than `T` passes through, with a warning. The solve fails if `duty` would take the
    stream beyond the range of the property data.
    """

    inlet = Inlet("the stream to cool")
    outlet = Outlet("the cooled stream, with any condensate", follows="inlet")
    heat = Outlet("the heat removed", Heat)

    T: Parameter[float | None] = number("K", "Outlet temperature", None)
    duty: Parameter[float | None] = number("W", "Heat removed", None)
    pressure_drop: Parameter[float] = pressure_drop("Pressure drop")

    def validate(self) -> None:
        self.require_one("T", "duty")

    def run(self, inlet: Stream) -> Outcome:
        P = pressure_after_drop(inlet.P, self.pressure_drop)
        if self.T is None:
            outlet = inlet.with_heat(reachable_duty(inlet, -(self.duty or 0.0), P), P)
        else:
            outlet = inlet.with_temperature(self.T, P)
            if outlet.energy_flow > inlet.energy_flow:
                outlet = inlet.with_pressure(P)
        duty = inlet.energy_flow - outlet.energy_flow
        return Outcome(
            {"outlet": outlet, "heat": Heat(duty, outlet.T)},
            figures={"duty": duty, "T": outlet.T},
            notes=self._notes(inlet, outlet),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        yield Exchange(hot=Side.path(inlets["inlet"], outcome.stream("outlet")))

    def _notes(self, inlet: Stream, outlet: Stream) -> Iterator[str]:
        yield from check_pressure_drop(inlet, self.pressure_drop)
        if self.duty is not None:
            yield from _check_duty(inlet, -self.duty, outlet.P)
        elif self.T is not None and inlet.mass_flow > 0 and outlet.T < self.T - _T_TOLERANCE:
            yield (
                f"its inlet, at {show(inlet.T, 'K')}, is already colder than T = {show(self.T, 'K')}, "
                "and passes through"
            )
