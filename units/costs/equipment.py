"""The costs of single pieces of equipment, from Rutherford (2006), Table 20.

Each cost is for installed equipment, and includes contingency, fee and working capital.
"""

import math
from collections.abc import Iterator

from flowsheet.core import Capital, CostItem, Energy, Parameter, Stream, choice, number, show, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.errors import InputError
from units._shared import NEGLIGIBLE_SHARE
from units.costs._rutherford import inside_diameter, module_cost

_DRYING_HEAT = 2.59  # MJ/kg, from water at 20 degC to steam at 100 degC
_M3_AT_15_DEGC_PER_NM3 = 288.15 / 273.15
# The bare-module factor with material and pressure factors of 1, since Rutherford gives no values for those.
_EXCHANGER_FACTOR = 1.2775 + 2.179
# A fifth more pays for a combustor that suits producer gas.
_COMBUSTOR_SURCHARGE = 1.2


def _engine_price(kilowatts: float) -> float:
    """Return the purchase cost of engines, in NZD of 2005, at the rate per kW for their size."""
    if kilowatts < 330:
        return kilowatts * 2446
    if kilowatts <= 1400:
        return kilowatts * 1614
    return kilowatts * 1018


_FEED_HANDLING = module_cost("feed handling", 448_300, 0.577, "m3/h", valid=(5, 150))
_FILTER = module_cost("bag filter", 26_066, 0.7055, "m3/s", factor=4, valid=(0.2, 15))
_SCRUBBER = module_cost("venturi scrubber", 24_446, 0.6832, "m3/s", factor=6.3, valid=(0.2, 15))
_ENGINES = {
    "flat": module_cost("engine", 1473.7, 1, "kWe", valid=(1400, 45_000)),
    "by_size": module_cost("engine", 1, _engine_price, "kWe", factor=2, valid=(150, 45_000)),
}
_GAS_TURBINE = module_cost("gas turbine", _COMBUSTOR_SURCHARGE * 7281, 0.7284, "kWe", factor=3.5, valid=(2000, 45_000))
_STEAM_TURBINE = module_cost("steam turbine", 8522, 0.4524, "kWe", factor=3.5, valid=(500, 20_000))
_STEAM_GENERATOR = module_cost("steam generator", 11_678, 0.81, "kg/h", valid=(2000, 100_000))
_BOILER = module_cost("gas boiler", 532, 0.805, "kW", factor=3.12, valid=(0, 50_000))
_PUMP = module_cost("pump", 1, lambda flow: 127 * flow + 1720, "m3/h", factor=3.5)
_EXCHANGERS = {
    "shell_and_tube": module_cost("exchanger", 1540, 0.566, "m2", factor=_EXCHANGER_FACTOR),
    "gas_to_gas": module_cost("exchanger", 4675, 0.3992, "m2", factor=_EXCHANGER_FACTOR),
}
_FLARE = module_cost("flare", 2599, 0.8709, "MW")
_STACK = module_cost("stack", 41_867, 2.0369, "m", factor=1.3)


class FeedHandlingCost(CostItem):
    """Capital cost of the reception, storage and conveying of wood chips.

    From Rutherford (2006), Table 20, by the bulk volume flow of the chips. It warns outside 5-150 m3/h.
    """

    step: Parameter[str] = step("pretreatment")
    feed: Parameter[float] = size("kg_dry/h", "Dry mass flow of the feed")
    bulk_density: Parameter[float] = number(
        "kg/m3",
        "Dry mass of chips per bulk volume. The default is what Table 35 of Rutherford (2006) implies",
        "334 kg/m3",
        bounds=(10, 2000),
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_FEED_HANDLING, self.feed / self.bulk_density)


class RotaryDryerCost(CostItem):
    """Capital cost of a directly heated rotary cascade dryer.

    From Rutherford (2006), Table 20, by the drying duty and the mean moisture of the fuel. The formula is read in MW
    and kg/kg, because as printed it gives a cost a million times too high. A dryer that removes no water costs nothing.
    It warns outside 0.2-20 MW of duty.
    """

    step: Parameter[str] = step("pretreatment")
    wet: Parameter[Stream | Energy] = stream("The fuel that enters the dryer")
    dried: Parameter[Stream | Energy] = stream("The fuel that leaves the dryer")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        water_in = self.wet.mass_flow - self.wet.dry_flow
        water_out = self.dried.mass_flow - self.dried.dry_flow
        evaporation = water_in - water_out
        if evaporation > NEGLIGIBLE_SHARE * self.wet.mass_flow and self.wet.dry_flow > 0:
            mean_moisture = (water_in + water_out) / 2 / self.wet.dry_flow  # dry basis
            slope = 13.333 * (0.971 / mean_moisture**2 - 0.479 / mean_moisture + 11)
            dryer = module_cost("dryer", 15_739, lambda duty: (slope * duty + 93.2) ** 0.863, "MW", valid=(0.2, 20))
            yield Capital(dryer, _DRYING_HEAT * evaporation)


class GasCleaningCost(CostItem):
    """Capital cost of a bag filter and a venturi scrubber.

    From Rutherford (2006), Table 20, by the volume flow of the gas at 15 degC and 1 atm. It warns outside 0.2-15 m3/s.
    """

    gas: Parameter[float] = size("Nm3/s", "Normal volume flow of the wet gas that enters")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        volume_flow = self.gas * _M3_AT_15_DEGC_PER_NM3
        yield Capital(_FILTER, volume_flow)
        yield Capital(_SCRUBBER, volume_flow)


class SparkEngineCost(CostItem):
    """Capital cost of lean-burn gas engines with their generators.

    From Rutherford (2006), at a price per kW. It warns above 45 MWe, and below 1.4 MWe at the `flat` rate or 150 kWe at
    the `by_size` rate.
    """

    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("kW", "Gross electric output of the generators")
    rate: Parameter[str] = choice(
        tuple(_ENGINES),
        "Which installed price per kW to use. `flat` is 1473.7 NZD/kW, as in the results of Rutherford (2006). "
        "`by_size` follows Table 20 there, which gives 2036 NZD/kW above 1.4 MW",
        "flat",
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_ENGINES[self.rate], self.gross_power)


class GasTurbineCost(CostItem):
    """Capital cost of a gas turbine and generator, adapted to producer gas.

    From Rutherford (2006), Table 20, which has no cost for the fuel compressor. It warns outside 2-45 MWe.
    """

    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("kW", "Gross electric output of the generator")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_GAS_TURBINE, self.gross_power)


class SteamTurbineCost(CostItem):
    """Capital cost of a steam turbine and generator, with a water-cooled condenser.

    From Rutherford (2006), Table 20. The condenser is costed as a shell-and-tube exchanger, whose area follows from the
    log-mean temperature difference. It warns outside 0.5-20 MWe, and refuses cooling water that would leave at or above
    `condenser_T`.
    """

    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("kW", "Gross electric output of the generator")
    condenser_duty: Parameter[float] = size("W", "Heat rejected to the cooling water", "0 W")
    condenser_T: Parameter[float] = size("K", "Temperature at which the steam condenses", "50 degC")
    cooling_T: Parameter[float] = number("K", "Inlet temperature of the cooling water", "30 degC")
    cooling_rise: Parameter[float] = number(
        "delta_K", "Temperature rise of the cooling water", "10 K", bounds=(0.1, 100)
    )
    U: Parameter[float] = number(
        "W/m^2/K", "Overall heat transfer coefficient of the condenser", "852 W/m^2/K", bounds=(1, 1e5)
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STEAM_TURBINE, self.gross_power)
        # If all the steam is extracted, the condenser's duty is only solver noise. The duty is in W, the power in kW.
        if self.condenser_duty > NEGLIGIBLE_SHARE * 1000 * self.gross_power:
            yield Capital(_EXCHANGERS["shell_and_tube"], self._condenser_area())

    def _condenser_area(self) -> float:
        """Return the heat transfer area of the condenser, in m2."""
        inlet_difference = self.condenser_T - self.cooling_T
        if inlet_difference <= self.cooling_rise:
            raise InputError(
                f"steam that condenses at {show(self.condenser_T, 'K')} cannot warm the cooling water to "
                f"{show(self.cooling_T + self.cooling_rise, 'K')}; lower cooling_T or cooling_rise"
            )
        outlet_difference = inlet_difference - self.cooling_rise
        log_mean_difference = self.cooling_rise / math.log(inlet_difference / outlet_difference)
        return self.condenser_duty / log_mean_difference / self.U


class SteamGeneratorCost(CostItem):
    """Capital cost of a heat recovery steam generator for a steam turbine, with all its surfaces and its drum.

    From Rutherford (2006), Table 20. It warns outside 2-100 t/h of steam.
    """

    step: Parameter[str] = step("generation")
    steam: Parameter[float] = size("kg/h", "Mass flow of the steam raised")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STEAM_GENERATOR, self.steam)


class GasBoilerCost(CostItem):
    """Capital cost of a gas-fired boiler, sized for the larger of its normal and standby duties.

    From Rutherford (2006), Table 20. It warns above 50 MW.
    """

    step: Parameter[str] = step("generation")
    duty: Parameter[float] = size("kW", "Boiler duty in normal running")
    standby_duty: Parameter[float] = size("kW", "Boiler duty when other equipment is out of service", "0 kW")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_BOILER, max(self.duty, self.standby_duty))


class ExchangerCost(CostItem):
    """Capital cost of a carbon steel heat exchanger at low pressure.

    From Rutherford (2006), Table 20, by the area, which is `conductance` divided by `U`. Rutherford takes a `U` of
    114 W/(m2 K) for an economiser, 78 for a boiler and 57 for a superheater.
    """

    conductance: Parameter[float] = size("W/K", "Overall heat transfer coefficient times area (UA)")
    U: Parameter[float] = number("W/m^2/K", "Overall heat transfer coefficient", "78 W/m^2/K", bounds=(1, 1e5))
    kind: Parameter[str] = choice(tuple(_EXCHANGERS), "Type of heat exchanger", "shell_and_tube")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_EXCHANGERS[self.kind], self.conductance / self.U)


class PumpCost(CostItem):
    """Capital cost of a water pump.

    From Rutherford (2006), Table 20, by the volume flow.
    """

    step: Parameter[str] = step("generation")
    flow: Parameter[float] = size("t/h", "Mass flow of the water pumped. A tonne is taken as 1 m3")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_PUMP, self.flow)


class StackCost(CostItem):
    """Capital cost of a stack and a standby flare.

    From Rutherford (2006), Table 20. The stack is costed by its diameter, and the flare by its fuel input.
    """

    flue_gas: Parameter[float] = size("m3/s", "Actual volume flow of the gas in the stack")
    velocity: Parameter[float] = number("m/s", "Gas velocity in the stack (assumed)", "15 m/s", bounds=(1, 100))
    flared: Parameter[float] = size("MW", "LHV flow of the gas that the flare must be able to burn", "0 MW")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STACK, inside_diameter(self.flue_gas, self.velocity))
        yield Capital(_FLARE, self.flared)
