"""The heat recovery steam generator."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from flowsheet.core import (
    Exchange,
    Figure,
    Heat,
    Inlet,
    Matter,
    Outcome,
    Outlet,
    Parameter,
    Side,
    Stream,
    Unit,
    Violation,
    flag,
    number,
    show,
)
from flowsheet.errors import InputError
from flowsheet.thermo import water
from units._shared import AMBIENT_AIR, COLD_WATER, NEGLIGIBLE_SHARE, after_drop, check_drop, pressure_drop
from units.combustion import burning
from units.heat.counterflow import Profile, stay_apart

_METHANE = Stream.at(Matter.gases({"CH4": 1.0}), AMBIENT_AIR.T, AMBIENT_AIR.P)
_HOT_GAS = AMBIENT_AIR.with_temperature(1000.0)
# In kg of steam per kg of gas. Gas that raises less is too cold; the floor keeps the demand for it finite.
_LEAST_STEAM = 1e-3
_SECTIONS = ("superheater", "evaporator", "economiser")


class _Section(NamedTuple):
    """One section: the gas that leaves it, the water that enters it, and the heat that the gas gives."""

    gas: Stream
    water: Stream
    duty: float


class SteamGenerator(Unit):
    """A single-pressure heat recovery steam generator: superheater, evaporator and economiser in counter-flow.

    It draws the feedwater that it can raise to steam, given the `pinch` or the `gas_T`; or it raises a stated `flow`.
    With `on_demand` it raises the steam that is drawn from it, and draws the gas for that too.
    The steam's pressure is the feedwater's. Fuel at `fuel` is fired in the duct, with the oxygen left in the gas.
    """

    gas = Inlet("hot gas; drawn if `on_demand`", stand_in=_HOT_GAS)
    water = Inlet("feedwater", drawn=True, stand_in=COLD_WATER)
    fuel = Inlet("fuel for duct firing; drawn if `firing_T` is given", optional=True, stand_in=_METHANE)
    heat = Inlet("furnace heat, which boils water first and then superheats it", Heat, optional=True)
    outlet = Outlet("the cooled gas", follows="gas")
    steam = Outlet("live steam", follows="water")
    hot_gas = Outlet("gas that bypasses the economiser", follows="gas")

    T: Parameter[float | None] = number("K", "Steam temperature; none gives saturated steam", None, bounds=(300, 1200))
    pinch: Parameter[float | None] = number("delta_K", "Gas leaving the evaporator, above the boiling point", None)
    gas_T: Parameter[float | None] = number("K", "Temperature of the cooled gas", None)
    flow: Parameter[float | None] = number("kg/s", "Steam raised", None)
    on_demand: Parameter[bool] = flag("Whether it raises just the steam that is drawn")
    approach: Parameter[float] = number("delta_K", "Water leaving the economiser, below the boiling point", "5 K")
    firing_T: Parameter[float | None] = number("K", "Gas temperature after duct firing", None)
    bypass: Parameter[float] = number("share", "Share of the gas led round the economiser", 0.0, bounds=(0, 0.95))
    gas_pressure_drop: Parameter[float] = pressure_drop("Pressure lost by the gas")
    water_pressure_drop: Parameter[float] = pressure_drop("Pressure lost by the water, before it boils")

    duty = Figure("W", "Heat taken up by the water")
    superheater_duty = Figure("W", "Heat taken up in the superheater")
    evaporator_duty = Figure("W", "Heat taken up in the evaporator")
    economiser_duty = Figure("W", "Heat taken up in the economiser")
    after_superheater_T = Figure("K", "Gas leaving the superheater")
    after_evaporator_T = Figure("K", "Gas leaving the evaporator")
    economiser_T = Figure("K", "Water leaving the economiser")
    conductance = Figure("W/K", "UA of the three sections")

    def validate(self) -> None:
        self.require_one("pinch", "gas_T", "flow")
        if self.on_demand and self.flow is not None:
            raise InputError("SteamGenerator: with on_demand its consumers decide the flow; give pinch or gas_T.")

    def draws(self) -> Collection[str]:
        return ["water", *["fuel"] * (self.firing_T is not None), *["gas"] * self.on_demand]

    def supplies(self) -> Collection[str]:
        return ["steam"] if self.on_demand else []

    def run(
        self,
        gas: Stream,
        water: Stream,
        fuel: Stream | None,
        heat: Heat | None,
        requests: Mapping[str, float] | None = None,
    ) -> Outcome:
        states = self._water_states(water)
        radiant = heat.power if heat else 0.0
        rises = [after.energy_flow - before.energy_flow for after, before in pairwise(states)]
        if requests:
            hot = self._fired(gas, fuel)[0]
            alone, helped = (self._steam_flow(hot, duty, states, rises)[0] for duty in (0.0, radiant))
            gas *= max(requests["steam"] - (helped - alone), 0.0) / max(alone, _LEAST_STEAM * gas.mass_flow)
        hot, fuel = self._fired(gas, fuel)
        wanted, most = self._steam_flow(hot, radiant, states, rises)
        flow = max(min(wanted, most), 0.0)
        superheater, evaporator, economiser = duties = [flow * rise for rise in rises]
        # Furnace heat beyond what boiling and superheating take would otherwise have to heat the gas.
        spilled = max(radiant - superheater - evaporator, 0.0)
        from_gas = max(superheater - max(radiant - evaporator, 0.0), 0.0), max(evaporator - radiant, 0.0), economiser
        after_superheater = hot.with_heat(-from_gas[0])
        after_evaporator = after_superheater.with_heat(-from_gas[1])
        outlet = (after_evaporator * (1 - self.bypass)).with_heat(-economiser)
        gases = after_superheater, after_evaporator, outlet
        sections = [
            _Section(left, state * flow, duty) for left, state, duty in zip(gases, states[1:], from_gas, strict=True)
        ]
        return Outcome(
            {"outlet": outlet, "steam": states[0] * flow, "hot_gas": after_evaporator * self.bypass},
            heat_loss=spilled,
            demands={"gas": gas.mass_flow, "water": flow, "fuel": fuel.mass_flow if fuel else 0.0},
            figures={
                "flow": flow,
                "duty": sum(duties),
                **{f"{name}_duty": duty for name, duty in zip(_SECTIONS, duties, strict=True)},
                "T": states[0].T,
                "gas_T": lambda: outlet.T,
                "pinch": lambda: after_evaporator.T - states[1].T,
                "after_superheater_T": lambda: after_superheater.T,
                "after_evaporator_T": lambda: after_evaporator.T,
                "economiser_T": lambda: states[2].T,
                "conductance": lambda: _conductance(sections),
            },
            notes=self._notes(gas, water, fuel, heat, hot, states, sections, wanted - flow, spilled),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        """The gas heats the colder part of each section's water, and the furnace does the rest."""
        flow, gas = outcome.stream("steam").mass_flow, outcome.stream("outlet")
        if flow <= 0:
            return
        live, saturated, heated, feed = (state * flow for state in self._water_states(inlets["water"]))
        economiser = Side.path(feed, heated)
        warmer = gas.with_heat(economiser.duty)
        yield Exchange(hot=Side.path(warmer, gas), cold=economiser, name="economiser")
        gas, radiant = warmer * (1 / (1 - self.bypass)), inlets["heat"].power if inlets["heat"] else 0.0
        for name, start, end in (("evaporator", heated, saturated), ("superheater", saturated, live)):
            duty = end.energy_flow - start.energy_flow
            from_gas, radiant = max(duty - radiant, 0.0), max(radiant - duty, 0.0)
            warmer, middle = gas.with_heat(from_gas), start.with_heat(from_gas)
            yield Exchange(hot=Side.path(warmer, gas), cold=Side.path(start, middle), name=name)
            yield Exchange(cold=Side.path(middle, end), name=f"{name}, by the furnace")
            gas = warmer

    def _fired(self, gas: Stream, offered: Stream | None) -> tuple[Stream, Stream | None]:
        """Give the gas after the duct burner, and the fuel burnt there."""
        fuel, P = self._fuel_fired(gas, offered), after_drop(gas.P, self.gas_pressure_drop)
        if fuel is None or fuel.mass_flow <= 0:
            return gas.with_pressure(P), fuel
        return burning.flame(gas.matter + fuel.matter, Matter(), gas.energy_flow + fuel.energy_flow, P), fuel

    def _fuel_fired(self, gas: Stream, fuel: Stream | None) -> Stream | None:
        if fuel is None or self.firing_T is None:
            return fuel
        lacking, surplus = (burning.surplus_heat(one, self.firing_T, Matter()) for one in (gas, fuel))
        oxygen, needed = -gas.matter.oxygen_demand, fuel.matter.oxygen_demand
        return fuel * (max(min(-lacking / surplus, oxygen / needed), 0.0) if min(surplus, needed) > 0 else 0.0)

    def _water_states(self, feed: Stream) -> list[Stream]:
        """Give 1 kg/s of live steam, saturated steam, water from the economiser, and feedwater."""
        P = after_drop(feed.P, self.water_pressure_drop)
        saturated, feed = Stream.saturated(1.0, P, 1.0), feed.with_amount(1.0).with_pressure(P)
        live = saturated if self.T is None or self.T <= saturated.T else saturated.with_temperature(self.T)
        heated = (
            saturated.with_temperature(max(saturated.T - self.approach, water.T_TRIPLE))
            if self.approach
            else Stream.saturated(1.0, P, 0.0)
        )
        return [live, saturated, max(heated, feed, key=lambda state: state.energy_flow), feed]

    def _steam_flow(self, hot: Stream, radiant: float, states: list[Stream], rises: list[float]) -> tuple[float, float]:
        """Give the flow asked for, and the flow at which the gas would leave as cold as the feedwater."""

        def cooling_to(T: float, economiser: bool) -> float:
            heat = hot.energy_flow - hot.with_temperature(T).energy_flow + radiant
            rise = rises[0] + rises[1] + economiser * rises[2] / (1 - self.bypass)
            return heat / rise if rise > 0 else 0.0

        most = cooling_to(states[3].T, True)
        if self.pinch is not None:
            return cooling_to(states[1].T + self.pinch, False), most
        return cooling_to(self.gas_T, True) if self.gas_T is not None else self.flow or 0.0, most

    def _notes(
        self,
        gas: Stream,
        feed: Stream,
        fuel: Stream | None,
        heat: Heat | None,
        hot: Stream,
        states: list[Stream],
        sections: list[_Section],
        unmet: float,
        spilled: float,
    ) -> Iterator[str]:
        live, saturated = states[:2]
        boiling = f"water boils at {show(saturated.T, 'K')} at {show(live.P, 'Pa')}"
        yield from check_drop(gas, self.gas_pressure_drop)
        yield from self._firing_notes(gas, fuel, hot)
        if feed.quality is None or feed.quality > 0:
            yield Violation(
                f"the stream at 'water', at {show(feed.T, 'K')}, is not liquid water; connect feedwater from a pump"
            )
        elif self.T is not None and self.T < saturated.T:
            yield Violation(
                f"T = {show(self.T, 'K')} gives no steam, as {boiling}; raise T, or lower the feedwater's pressure"
            )
        elif unmet < 0:
            yield Violation(
                f"the gas, at {show(hot.T, 'K')}, is too cold to raise steam and keep its pinch or gas_T: {boiling}; "
                "lower the feedwater's pressure, or use hotter gas"
            )
        elif unmet > NEGLIGIBLE_SHARE * sections[0].water.mass_flow:
            yield Violation(
                f"the temperatures cross in its economiser: the gas would leave colder than the feedwater, at "
                f"{show(feed.T, 'K')}; raise less steam, by a larger pinch or gas_T or a smaller flow"
            )
        elif heat and heat.power > 0 and (heat.T < live.T or spilled > 0):
            yield Violation(
                f"{show(heat.power, 'W')} of furnace heat at {show(heat.T, 'K')} is too cold for the steam, or more "
                "than boiling and superheating take; run the furnace hotter, or raise approach"
            )
        else:
            for name, section in zip(_SECTIONS, sections, strict=True):
                if section.duty > 0 and not stay_apart(*section) and (pinch := Profile(*section).pinch()) < -1e-6:
                    yield Violation(
                        f"the temperatures cross in its {name}, by {show(-pinch, 'delta_K')}: the gas enters at "
                        f"{show(hot.T, 'K')}, the steam leaves at {show(live.T, 'K')}, and {boiling}; "
                        "lower T or the pressure, or raise less steam"
                    )
                    return

    def _firing_notes(self, gas: Stream, fuel: Stream | None, hot: Stream) -> Iterator[str]:
        if self.firing_T is not None and gas.mass_flow > 0 and self.firing_T - 1e-3 > hot.T:
            cause = (
                "nothing is connected to 'fuel'"
                if fuel is None
                else "the gas has too little oxygen, or the fuel is too weak"
            )
            yield Violation(
                f"duct firing reaches {show(hot.T, 'K')}, not firing_T = {show(self.firing_T, 'K')}: "
                f"{cause}; lower firing_T"
            )
        elif fuel is not None and fuel.mass_flow > 0 and burning.is_rich(gas.matter + fuel.matter, Matter()):
            yield Violation(
                "the gas has too little oxygen for the duct burner's fuel; fire less, or mix air into the gas"
            )


def _conductance(sections: list[_Section]) -> float | None:
    parts = [Profile(*section).conductance() for section in sections if section.duty > 0]
    return None if None in parts else sum(part or 0.0 for part in parts)
