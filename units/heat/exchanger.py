"""The counter-current heat exchanger."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from flowsheet.core import (
    Exchange,
    Figure,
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
from units._shared import after_drop, check_drop, pressure_drop, ratio
from units.heat.counterflow import Profile, largest_duty


class HeatExchanger(Unit):
    """Passes heat between two streams in counter-flow. The pinch is found wherever it lies, not only at the ends.

    Give one of the two outlet temperatures, the duty, the effectiveness or the approach.
    """

    hot_inlet = Inlet("the stream that gives heat")
    cold_inlet = Inlet("the stream that takes it")
    hot_outlet = Outlet("the hot stream, cooled", follows="hot_inlet")
    cold_outlet = Outlet("the cold stream, heated", follows="cold_inlet")

    hot_T: Parameter[float | None] = number("K", "Outlet temperature of the hot stream", None)
    cold_T: Parameter[float | None] = number("K", "Outlet temperature of the cold stream", None)
    duty: Parameter[float | None] = number("W", "Heat passed", None)
    effectiveness: Parameter[float | None] = number("share", "Duty over the most that counter-flow could pass", None)
    approach: Parameter[float | None] = number(
        "delta_K", "Smallest temperature difference (the pinch)", None, bounds=(0, 2000)
    )
    hot_pressure_drop: Parameter[float] = pressure_drop("Pressure lost by the hot stream")
    cold_pressure_drop: Parameter[float] = pressure_drop("Pressure lost by the cold stream")

    conductance = Figure("W/K", "UA: heat transfer coefficient times area")

    def validate(self) -> None:
        self.require_one("hot_T", "cold_T", "duty", "effectiveness", "approach")

    def run(self, hot_inlet: Stream, cold_inlet: Stream) -> Outcome:
        hot = hot_inlet.with_pressure(after_drop(hot_inlet.P, self.hot_pressure_drop))
        cold = cold_inlet.with_pressure(after_drop(cold_inlet.P, self.cold_pressure_drop))
        asked = self._asked_duty(hot, cold)
        duty = max(asked, 0.0)
        if self.effectiveness is None and self.approach is None:
            duty = min(duty, _end_limit(hot, cold))
        hot_outlet, cold_outlet = hot.with_heat(-duty), cold.with_heat(duty)
        profile = cache(lambda: Profile(hot_outlet, cold, duty))
        flowing = min(hot.mass_flow, cold.mass_flow) > 0
        pinch = cache(lambda: profile().pinch() if flowing else None)
        return Outcome(
            {"hot_outlet": hot_outlet, "cold_outlet": cold_outlet},
            figures={
                "duty": duty,
                "hot_T": lambda: hot_outlet.T,
                "cold_T": lambda: cold_outlet.T,
                "approach": pinch,
                "effectiveness": lambda: ratio(duty, largest_duty(hot, cold, 0.0)),
                "conductance": lambda: profile().conductance() if flowing else None,
            },
            notes=self._notes(hot_inlet, cold_inlet, hot, cold, asked),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        hot, cold = (Side.path(inlets[f"{side}_inlet"], outcome.stream(f"{side}_outlet")) for side in ("hot", "cold"))
        yield Exchange(hot=hot, cold=cold)

    def _asked_duty(self, hot: Stream, cold: Stream) -> float:
        if self.hot_T is not None:
            return hot.energy_flow - hot.with_temperature(self.hot_T).energy_flow
        if self.cold_T is not None:
            return cold.with_temperature(self.cold_T).energy_flow - cold.energy_flow
        if self.duty is not None:
            return self.duty
        share = 1.0 if self.effectiveness is None else self.effectiveness
        return share * largest_duty(hot, cold, self.approach or 0.0)

    def _notes(self, hot_inlet: Stream, cold_inlet: Stream, hot: Stream, cold: Stream, asked: float) -> Iterator[str]:
        yield from check_drop(hot_inlet, self.hot_pressure_drop)
        yield from check_drop(cold_inlet, self.cold_pressure_drop)
        inlets = f"the hot stream enters at {show(hot.T, 'K')} and the cold one at {show(cold.T, 'K')}"
        name = next(name for name, one in self.parameters.items() if one.optional and getattr(self, name) is not None)
        setting = f"{name} = {show(getattr(self, name), self.parameters[name].measures[0])}"
        noise = 1e-9 * (abs(hot.energy_flow) + abs(cold.energy_flow)) + 1e-6
        if asked < -noise:
            yield Violation(
                f"{setting} would need heat to pass from the cold stream to the hot one: {inlets}. Change {name}"
            )
        elif asked > (most := largest_duty(hot, cold, 0.0)) + noise:
            yield Violation(
                f"the temperatures cross: {setting} needs {show(asked, 'W')}, but at most {show(most, 'W')} can pass, "
                f"since {inlets}. Relax {name}, or give an approach instead"
            )
        elif min(hot.mass_flow, cold.mass_flow) > 0 and (self.approach or 0.0) > hot.T - cold.T:
            yield f"no heat passes, because {inlets}"


def _end_limit(hot: Stream, cold: Stream) -> float:
    """Give the duty at which an outlet reaches the other inlet's temperature, which keeps a trial point physical."""
    given = hot.energy_flow - hot.with_temperature(cold.T).energy_flow
    taken = cold.with_temperature(hot.T).energy_flow - cold.energy_flow
    return max(min(given, taken), 0.0)
