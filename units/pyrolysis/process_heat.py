"""Sharing the heat of burnt char and gas between a pyrolysis reactor and its dryer."""

from collections.abc import Iterator, Mapping
from typing import Any

from flowsheet.core import (
    Exchange,
    Figure,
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
from flowsheet.errors import InputError
from units._shared import AMBIENT_AIR, NEGLIGIBLE_SHARE, ratio_or_none

# A floor on the heat that dilution air absorbs, in J/kg (about 1 K of warming), which keeps its flow finite.
_MIN_AIR_HEAT = 1000.0


def _heat_above(gas: Stream, T: float) -> float:
    """Return the heat released on cooling a gas to T, in W; negative for a colder gas."""
    return gas.energy_flow - gas.with_temperature(T).energy_flow


class ProcessHeat(Unit):
    """Divides the heat of a flue gas between a pyrolysis reactor, which draws heat, and a dryer, which draws hot gas.

    The reactor's heat is taken first, and only from above `heat_T`. The flue gas is then mixed with any `exhaust`, and
    as much as the dryer needs is diluted with air to `drying_T`. What is not needed leaves by `rest`.

    To burn no more fuel than is needed, specify `cover` as 100 % and vary the fuel. It refuses if the gas cannot meet
    both demands, or if the air is too warm to cool the gas to `drying_T`.
    """

    inlet = Inlet("hot flue gas")
    exhaust = Inlet("other hot gas, used only for the dryer", optional=True)
    air = Inlet("air to cool the drying gas", drawn=True, stand_in=AMBIENT_AIR)
    heat = Outlet("heat for the reactor, at `heat_T`", Heat, supplies=True)
    drying_gas = Outlet("gas for the dryer, at no more than `drying_T`", supplies=True)
    rest = Outlet("hot gas that is not needed")

    heat_T: Parameter[float] = number(
        "K", "Lowest temperature at which the flue gas can heat the reactor (assumed)", "550 degC"
    )
    drying_T: Parameter[float] = number(
        "K", "Highest temperature of the drying gas, to avoid ignition (assumed)", "250 degC"
    )

    cover = Figure(
        "share", "Heat available as a fraction of that needed; 100 % when the tighter of the two demands is just met"
    )
    reactor_heat = Figure("W", "Heat supplied to the reactor")
    drying_share = Figure("share", "Fraction of the hot gas that goes to the dryer")

    def validate(self) -> None:
        if self.drying_T > self.heat_T:
            raise InputError("ProcessHeat: drying_T is above heat_T; the reactor's heat is taken first, so lower it.")

    def run(self, inlet: Stream, exhaust: Stream | None, air: Stream, requests: Mapping[str, float]) -> Outcome:
        requested_heat = requests.get("heat", 0.0)
        requested_gas = requests.get("drying_gas", 0.0)

        # The reactor takes its heat first.
        available_heat = _heat_above(inlet, self.heat_T)
        cooled_flue = inlet.with_heat(-min(requested_heat, max(available_heat, 0.0)))
        hot_gas = Stream.mix([cooled_flue] if exhaust is None else [cooled_flue, exhaust])

        # The most drying gas, in kg/s, is all the hot gas with the air that dilutes it to `drying_T`.
        unit_air = (air if air.mass_flow > 0 else AMBIENT_AIR).with_amount(1.0)
        air_heat = -_heat_above(unit_air, self.drying_T)
        heat_per_kg = max(air_heat, _MIN_AIR_HEAT)
        max_dilution_air = max(_heat_above(hot_gas, self.drying_T), 0.0) / heat_per_kg
        available_gas = hot_gas.mass_flow + max_dilution_air

        # Both outlets give what is requested even when that is too much, so that `cover` shows how much is missing.
        drying_share = ratio_or_none(requested_gas, available_gas) or 0.0
        dilution_air = drying_share * max_dilution_air
        drying_gas = Stream.mix([hot_gas * drying_share, unit_air * dilution_air])
        unused_gas = hot_gas * max(1 - drying_share, 0.0)

        # The drying gas is expressed as heat, in W, so that the two margins can be compared.
        reactor_margin = available_heat - requested_heat
        dryer_margin = (available_gas - requested_gas) * heat_per_kg
        total_demand = requested_heat + requested_gas * heat_per_kg

        def notes() -> Iterator[str]:
            if reactor_margin < -NEGLIGIBLE_SHARE * total_demand:
                yield Violation(
                    f"the flue gas, at {show(inlet.T, 'K')}, holds {show(max(available_heat, 0.0), 'W')} above "
                    f"heat_T = {show(self.heat_T, 'K')}, but the reactor draws {show(requested_heat, 'W')}; burn more "
                    "fuel, burn it hotter, or dry the reactor's feed further"
                )
            elif dryer_margin < -NEGLIGIBLE_SHARE * total_demand:
                yield Violation(
                    "the feed is too wet to dry with the heat left by the reactor, which gives only "
                    f"{show(available_gas / requested_gas, 'share')} of the gas that the dryer draws; use drier feed, "
                    "or burn more fuel if any is left"
                )
            if dilution_air > 0 and air_heat < _MIN_AIR_HEAT:
                yield Violation(
                    f"air at {show(unit_air.T, 'K')} cannot cool the gas to drying_T = {show(self.drying_T, 'K')}; "
                    "raise drying_T, or use colder air"
                )

        return Outcome(
            {"heat": Heat(requested_heat, self.heat_T), "drying_gas": drying_gas, "rest": unused_gas},
            demands={"air": dilution_air},
            figures={
                "cover": ratio_or_none(total_demand + min(reactor_margin, dryer_margin), total_demand),
                "reactor_heat": requested_heat,
                "drying_share": drying_share,
            },
            notes=notes(),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        flue = inlets["inlet"]
        cooled_flue = flue.with_heat(-outcome.outlets["heat"].energy_flow)
        yield Exchange(hot=Side.path(flue, cooled_flue))
