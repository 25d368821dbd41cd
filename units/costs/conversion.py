"""The costs of pyrolysis, combustion and gasification, from Bridgwater, Toft and Brammer (2002)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from flowsheet.core import Capital, CostItem, Parameter, Price, Running, Staff, flag, number, price, size
from flowsheet.core.cost_item import Charge
from flowsheet.core.economics import Economics
from flowsheet.economics import CostCorrelation
from units.costs._bridgwater import FEED_RATES, keur, reactor_posts


def _first_plant(name: str, thousands: float, exponent: float) -> CostCorrelation:
    """Restate a correlation in kg/h as one in odt/h."""
    return CostCorrelation(name, keur(thousands * 1000**exponent), exponent, unit="odt/h", valid=FEED_RATES, novel=True)


_PYROLYSIS = _first_plant("pyrolysis plant", 40.8, 0.6194)
_GASIFIER = _first_plant("atmospheric gasifier", 30.82, 0.6983)
_PRESSURISED_GASIFIER = _first_plant("pressurised gasifier", 94.5, 0.6384)
_TANKS = CostCorrelation("tank farm", keur(119), 0.4045, unit="t/h", valid=(0.45, 16))
_BOILER = CostCorrelation("boiler", keur(481), 0.80, unit="MW", valid=(5, 250))
_WITH_CRACKER = 190 / 140


class PyrolysisCost(CostItem):
    """Feeder, fast pyrolysis reactor and liquid recovery (Eqs. 6 and 8)."""

    feed: Parameter[float] = size("odt/h", "Dry feed to the reactor")
    cooling_water: Parameter[float] = number("", "Tonnes per dry tonne of feed", 18.5)
    cooling_water_price: Parameter[Price] = price("t", "As the paper's tables imply; it prints 1.5", "0.015 EUR2000/t")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_PYROLYSIS, self.feed)
        yield Staff(per_shift=reactor_posts(self.feed))
        yield Running("utilities", self.cooling_water_price, self.cooling_water * self.feed * hours)


class TankFarmCost(CostItem):
    """Tanks and pumps for pyrolysis liquid (Eq. 7). Only throughput counts, so seasonal storage is free."""

    liquid: Parameter[float] = size("t/h", "Liquid made or fired")
    learns: Parameter[bool] = flag("Whether it gets cheaper with learning, as part of a pyrolysis plant", True)

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(replace(_TANKS, novel=self.learns), self.liquid)


class BoilerCost(CostItem):
    """Feeder, fluid-bed boiler, superheater and stack (Eqs. 19-21, the staff read as a head count)."""

    fuel_input: Parameter[float] = size("MW", "LHV of the fuel as fed")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        power = self.fuel_input
        yield Capital(_BOILER, power)
        if power > 0:
            yield Staff(
                employees=power * (0.3001 - 0.0488 * math.log(power)) if power < 140 else 0.9098 * power**0.4461
            )


class GasifierCost(CostItem):
    """Feeder, atmospheric gasifier, cooler and scrubber, and a tar cracker if there is one (Eqs. 8 and 27)."""

    feed: Parameter[float] = size("odt/h", "Dry feed to the gasifier")
    cracker: Parameter[bool] = flag("Whether there is a catalytic tar cracker")
    dolomite: Parameter[float] = number("", "Tonnes used by the cracker per dry tonne of feed, as printed", 0.68)
    dolomite_price: Parameter[Price] = price("t", "Price of dolomite", "30 EUR2000/t")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_GASIFIER, self.feed, _WITH_CRACKER if self.cracker else 1.0)
        yield Staff(per_shift=reactor_posts(self.feed))
        yield Running("utilities", self.dolomite_price, self.cracker * self.dolomite * self.feed * hours)


class PressurisedGasifierCost(CostItem):
    """Feeder, pressurised gasifier, cooler and hot filter (Eqs. 8 and 30, which rests on four data points)."""

    feed: Parameter[float] = size("odt/h", "Dry feed to the gasifier")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_PRESSURISED_GASIFIER, self.feed)
        yield Staff(per_shift=reactor_posts(self.feed))
