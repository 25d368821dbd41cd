"""The recovery of pyrolysis liquid."""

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
from units._shared import (
    NEGLIGIBLE_SHARE,
    ORGANICS_LATENT_HEAT,
    check_pressure_drop,
    pressure_after_drop,
    pressure_drop,
    ratio_or_none,
)


class Quench(Unit):
    """A quench column with its cooler and mist collector, which condenses organics and water to one liquid at `T`.

    The gas leaves saturated as over pure water, and carries the organics that are not collected. Any solids and mist
    end in the liquid. Published yields count only the liquid collected, so by default all the organics are collected.

    It refuses an inlet that is colder than `T`.
    """

    inlet = Inlet("pyrolysis vapour")
    liquid = Outlet("the organics, with their water", follows="inlet")
    gas = Outlet("the gas that does not condense")
    heat = Outlet("the heat removed", Heat)

    T: Parameter[float] = number(
        "K",
        "Outlet temperature of the liquid and gas (assumed)",
        "35 degC",
        bounds=(274.15, 423.15),
        usual=(274.15, 353.15),
    )
    collection: Parameter[float] = number("share", "Fraction of the organic vapour that is collected", 1.0)
    pressure_drop: Parameter[float] = pressure_drop("Pressure drop")

    liquid_share = Figure("share", "Liquid as a fraction of the mass that enters")
    liquid_moisture = Figure("share", "Water as a fraction of the mass of the wet liquid")
    liquid_lhv = Figure("J/kg", "LHV of the wet liquid")
    duty = Figure("W", "Heat removed")

    def run(self, inlet: Stream) -> Outcome:
        P = pressure_after_drop(inlet.P, self.pressure_drop)
        matter = inlet.matter
        organic_vapour = matter.only("tar")
        gases = matter.only("gas")
        water = gases.only("H2O")
        condensate = Stream.at(gases, self.T, P).condensate
        condensed_fraction = min(ratio_or_none(condensate, water.mass) or 0.0, 1.0)

        collected = organic_vapour * self.collection
        latent_heat = ORGANICS_LATENT_HEAT * collected.mass
        wet_organics = (collected + water * condensed_fraction).as_lump("organics", extra_hhv=-latent_heat)
        liquid = Stream.at(wet_organics + matter.only("solids", "liquids"), self.T, P)

        uncondensed = gases.without("H2O") + water * (1 - condensed_fraction) + organic_vapour * (1 - self.collection)
        gas = Stream.at(uncondensed, self.T, P)
        duty = inlet.energy_flow - liquid.energy_flow - gas.energy_flow
        return Outcome(
            {"liquid": liquid, "gas": gas, "heat": Heat(max(duty, 0.0), self.T)},
            figures={
                "liquid_share": ratio_or_none(liquid.mass_flow, inlet.mass_flow),
                "liquid_moisture": lambda: liquid.moisture,
                "liquid_lhv": lambda: liquid.lhv,
                "duty": duty,
            },
            notes=self._notes(inlet),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        vapour = inlets["inlet"].with_pressure(outcome.stream("gas").P)
        yield Exchange(hot=Side.quenched(vapour, self.T, outcome.outlets["heat"].energy_flow))

    def _notes(self, inlet: Stream) -> Iterator[str]:
        yield from check_pressure_drop(inlet, self.pressure_drop)
        if inlet.mass_flow > 0 and inlet.T < (1 - NEGLIGIBLE_SHARE) * self.T:
            yield Violation(
                f"its inlet, at {show(inlet.T, 'K')}, is colder than T = {show(self.T, 'K')}, and a quench cannot "
                "heat; lower T"
            )
