"""The cost of a dual fluidised bed, from Rutherford (2006), Tables 11 and 12."""

import math
from collections.abc import Iterator

from flowsheet.core import Capital, CostItem, Energy, Parameter, Stream, choice, number, size, stream
from flowsheet.core.cost_item import Charge
from flowsheet.core.economics import Economics
from units.costs._rutherford import bore, dry_lhv, module

_INSTALLATION = 6.405
_FUEL_INPUTS = (8.0, 200.0)
# From the inside out: thickness in m, density in kg/m3 (assumed) and NZD/kg.
_LINING = ((0.10, 2200, 48 / 25), (0.15, 900, 28 / 15))
# Beyond this diameter, in m, the casing's formula would make a wider vessel cheaper.
_WIDEST_CASING = 9.0

_SHORT_FORM = module("gasifier", 1, lambda fuel: 33_596 * fuel + 487_949, "MW", valid=_FUEL_INPUTS)
_BURNER = module("gasifier", 12_000, lambda fuel: (0.1 * fuel) ** 0.7, "MW", factor=_INSTALLATION, valid=_FUEL_INPUTS)
_BLOWER = module("blower", 1, lambda air: 771 * air + 2400, "m3/s", factor=_INSTALLATION)
_CYCLONE = module("cyclone", 2330, 0.912, "m3/s", factor=_INSTALLATION)


class DualBedCost(CostItem):
    """Two lined vessels, each with a cyclone and a start-up burner, and the blower, installed.

    The chute and siphon are left out, as the thesis gives no flows for them.
    """

    feed: Parameter[Stream | Energy] = stream("The fuel fed to the gasifier")
    gas: Parameter[float] = size("m3/s", "Actual flow of the gas that leaves")
    recycled_gas: Parameter[float] = size("m3/s", "Actual flow of the bed's gas that the riser burns", "0 m3/s")
    flue_gas: Parameter[float] = size("m3/s", "Actual flow from the riser")
    air: Parameter[float] = size("m3/s", "Actual flow into the blower")
    bed_velocity: Parameter[float] = number("m/s", "Superficial, in the bubbling bed", "1.5 m/s", bounds=(0.1, 10))
    riser_velocity: Parameter[float] = number("m/s", "Superficial, in the riser", "7 m/s", bounds=(1, 30))
    method: Parameter[str] = choice(
        ("parts", "short"), "From the parts, or by a line in the fuel input that is 26-35 % below the thesis's", "parts"
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        fuel, bed_gas = dry_lhv(self.feed), self.gas + self.recycled_gas
        if self.method == "short":
            yield Capital(_SHORT_FORM, fuel)
            return
        yield Capital(_BURNER, fuel, 2)
        yield Capital(_BLOWER, self.air)
        bed_height = 2.4 * bore(bed_gas, self.bed_velocity)
        yield from _vessel(bed_gas, self.bed_velocity, bed_height)
        yield from _vessel(self.flue_gas, self.riser_velocity, bed_height + 2)


def _vessel(flow: float, velocity: float, height: float) -> Iterator[Capital]:
    """Cost a vessel's cyclone, lining and casing."""
    if flow <= 0:
        return
    yield Capital(_CYCLONE, flow)
    diameter = bore(flow, velocity)
    for thickness, density, price in _LINING:
        mass = math.pi * (diameter + thickness) * thickness * height * density
        yield Capital(module("lining", price, 1, "kg", factor=_INSTALLATION), mass)
        diameter += 2 * thickness

    def casing(outside: float) -> float:
        return (3952 * outside + 965) * math.pow(height, 0.9749 - 0.0518 * outside)

    yield Capital(module("casing", 1, casing, "m", factor=_INSTALLATION, valid=(0, _WIDEST_CASING)), diameter)
