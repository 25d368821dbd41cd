"""The costs of single pieces of equipment, from Rutherford (2006), Table 20.

Each is installed, and includes contingency, fee and working capital.
"""

import math
from collections.abc import Iterator

from flowsheet.core import Capital, CostItem, Energy, Parameter, Stream, choice, number, show, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.errors import InputError
from units._shared import NEGLIGIBLE_SHARE
from units.costs._rutherford import bore, module

# MJ/kg, from water at 20 degC to steam at 100 degC.
_DRYING_HEAT = 2.59
_AT_15_DEGC = 288.15 / 273.15
# With material and pressure factors of 1, since the thesis gives none.
_EXCHANGER_FACTOR = 1.2775 + 2.179


def _engine_price(kilowatts: float) -> float:
    return kilowatts * (2446 if kilowatts < 330 else 1614 if kilowatts <= 1400 else 1018)


_HANDLING = module("feed handling", 448_300, 0.577, "m3/h", valid=(5, 150))
_FILTER = module("bag filter", 26_066, 0.7055, "m3/s", factor=4, valid=(0.2, 15))
_SCRUBBER = module("venturi scrubber", 24_446, 0.6832, "m3/s", factor=6.3, valid=(0.2, 15))
_ENGINES = {
    "flat": module("engine", 1473.7, 1, "kWe", valid=(1400, 45_000)),
    "by_size": module("engine", 1, _engine_price, "kWe", factor=2, valid=(150, 45_000)),
}
# A fifth more pays for a combustor that suits the gas.
_GAS_TURBINE = module("gas turbine", 1.2 * 7281, 0.7284, "kWe", factor=3.5, valid=(2000, 45_000))
_STEAM_TURBINE = module("steam turbine", 8522, 0.4524, "kWe", factor=3.5, valid=(500, 20_000))
_STEAM_GENERATOR = module("steam generator", 11_678, 0.81, "kg/h", valid=(2000, 100_000))
_BOILER = module("gas boiler", 532, 0.805, "kW", factor=3.12, valid=(0, 50_000))
_PUMP = module("pump", 1, lambda flow: 127 * flow + 1720, "m3/h", factor=3.5)
_EXCHANGERS = {
    "shell_and_tube": module("exchanger", 1540, 0.566, "m2", factor=_EXCHANGER_FACTOR),
    "gas_to_gas": module("exchanger", 4675, 0.3992, "m2", factor=_EXCHANGER_FACTOR),
}
_FLARE = module("flare", 2599, 0.8709, "MW")
_STACK = module("stack", 41_867, 2.0369, "m", factor=1.3)


class FeedHandlingCost(CostItem):
    """Reception, storage and conveying of chips, by their bulk volume."""

    step: Parameter[str] = step("pretreatment")
    feed: Parameter[float] = size("kg_dry/h", "Dry feed")
    bulk_density: Parameter[float] = number(
        "kg/m3", "Dry mass per bulk volume, as Table 35 implies", "334 kg/m3", bounds=(10, 2000)
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_HANDLING, self.feed / self.bulk_density)


class RotaryDryerCost(CostItem):
    """A direct rotary cascade dryer. The formula is read in MW and kg/kg; as printed it is a million times too dear."""

    step: Parameter[str] = step("pretreatment")
    wet: Parameter[Stream | Energy] = stream("The fuel that enters")
    dried: Parameter[Stream | Energy] = stream("The fuel that leaves")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        before, after = (fuel.mass_flow - fuel.dry_flow for fuel in (self.wet, self.dried))
        if before - after > NEGLIGIBLE_SHARE * self.wet.mass_flow and self.wet.dry_flow > 0:
            mean = (before + after) / 2 / self.wet.dry_flow
            per_duty = 13.333 * (0.971 / mean**2 - 0.479 / mean + 11)
            dryer = module("dryer", 15_739, lambda duty: (per_duty * duty + 93.2) ** 0.863, "MW", valid=(0.2, 20))
            yield Capital(dryer, _DRYING_HEAT * (before - after))


class GasCleaningCost(CostItem):
    """A bag filter and a venturi scrubber."""

    gas: Parameter[float] = size("Nm3/s", "Wet gas that enters")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_FILTER, self.gas * _AT_15_DEGC)
        yield Capital(_SCRUBBER, self.gas * _AT_15_DEGC)


class SparkEngineCost(CostItem):
    """Lean-burn gas engines with their generators."""

    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("kW", "At the generators")
    rate: Parameter[str] = choice(
        tuple(_ENGINES), "The 1473.7 NZD/kW of the thesis's results, or Table 20 (2036 NZD/kW above 1.4 MW)", "flat"
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_ENGINES[self.rate], self.gross_power)


class GasTurbineCost(CostItem):
    """A gas turbine and generator, adapted to producer gas. The thesis has no cost for its fuel compressor."""

    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("kW", "At the generator")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_GAS_TURBINE, self.gross_power)


class SteamTurbineCost(CostItem):
    """A steam turbine and generator, with a water-cooled condenser."""

    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("kW", "At the generator")
    condenser_duty: Parameter[float] = size("W", "Heat given to the cooling water", "0 W")
    condenser_T: Parameter[float] = size("K", "Temperature at which the steam condenses", "50 degC")
    cooling_T: Parameter[float] = number("K", "Cooling water as it arrives", "30 degC")
    cooling_rise: Parameter[float] = number("delta_K", "Its warming", "10 K", bounds=(0.1, 100))
    U: Parameter[float] = number("W/m^2/K", "Heat transfer coefficient", "852 W/m^2/K", bounds=(1, 1e5))

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STEAM_TURBINE, self.gross_power)
        # A turbine that passes out all its steam leaves only the solver's residue to condense.
        if self.condenser_duty > NEGLIGIBLE_SHARE * 1000 * self.gross_power:
            widest = self.condenser_T - self.cooling_T
            if widest <= self.cooling_rise:
                raise InputError(
                    f"steam that condenses at {show(self.condenser_T, 'K')} cannot warm the cooling water to "
                    f"{show(self.cooling_T + self.cooling_rise, 'K')}; lower cooling_T or cooling_rise"
                )
            log_mean = self.cooling_rise / math.log(widest / (widest - self.cooling_rise))
            yield Capital(_EXCHANGERS["shell_and_tube"], self.condenser_duty / log_mean / self.U)


class SteamGeneratorCost(CostItem):
    """A heat recovery steam generator for a steam turbine, with all its surfaces and its drum."""

    step: Parameter[str] = step("generation")
    steam: Parameter[float] = size("kg/h", "Steam raised")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STEAM_GENERATOR, self.steam)


class GasBoilerCost(CostItem):
    """A gas-fired boiler, sized for the larger of its two duties."""

    step: Parameter[str] = step("generation")
    duty: Parameter[float] = size("kW", "In normal running")
    standby_duty: Parameter[float] = size("kW", "When other equipment is down", "0 kW")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_BOILER, max(self.duty, self.standby_duty))


class ExchangerCost(CostItem):
    """A heat exchanger of carbon steel at low pressure, whose area is `conductance` over `U`.

    The thesis has a `U` of 114 W/(m2 K) for an economiser, 78 for a boiler and 57 for a superheater.
    """

    conductance: Parameter[float] = size("W/K", "UA")
    U: Parameter[float] = number("W/m^2/K", "Heat transfer coefficient", "78 W/m^2/K", bounds=(1, 1e5))
    kind: Parameter[str] = choice(tuple(_EXCHANGERS), "Its construction", "shell_and_tube")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_EXCHANGERS[self.kind], self.conductance / self.U)


class PumpCost(CostItem):
    """A water pump."""

    step: Parameter[str] = step("generation")
    flow: Parameter[float] = size("t/h", "Water pumped, taken as 1 m3/t")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_PUMP, self.flow)


class StackCost(CostItem):
    """A stack, and a flare that stands by."""

    flue_gas: Parameter[float] = size("m3/s", "Actual flow in the stack")
    velocity: Parameter[float] = number("m/s", "In the stack (assumed)", "15 m/s", bounds=(1, 100))
    flared: Parameter[float] = size("MW", "LHV of the gas that the flare must be able to burn", "0 MW")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STACK, bore(self.flue_gas, self.velocity))
        yield Capital(_FLARE, self.flared)
