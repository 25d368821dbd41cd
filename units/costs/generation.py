"""The costs of engines, turbines and the grid connection, from Bridgwater, Toft and Brammer (2002)."""

import math
from collections.abc import Iterator

from flowsheet.core import Capital, CostItem, Parameter, Price, Running, Staff, choice, number, price, size
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.economics import CostCorrelation
from units.costs._bridgwater import GROSS_POWERS, keur, steam_cycle_staff
from units.costs.counts import count

_ENGINE_SIZES = (0.75, 16.0)
_ENGINES = {
    "liquid": CostCorrelation("engine", keur(1.10 * 821), 0.954, unit="MWe", valid=_ENGINE_SIZES),
    # The engine is a quarter larger, to make up for its de-rating on weak gas.
    "gas": CostCorrelation("engine", keur(1008 * 1.25**0.96), 0.96, unit="MWe", valid=_ENGINE_SIZES),
}
_STEAM_CYCLE = CostCorrelation("steam cycle", keur(1147), 0.695, unit="MWe", valid=GROSS_POWERS)
_COMBINED_CYCLE = CostCorrelation("combined cycle", keur(2157), 0.85, unit="MWe", valid=GROSS_POWERS)
_GRID = CostCorrelation("grid connection", keur(282), 0.537, unit="MWe", valid=(0.7, 28))


class _GenerationCost(CostItem):
    step: Parameter[str] = step("generation")
    gross_power: Parameter[float] = size("MW", "At the generators")
    maintenance_price: Parameter[Price] = price(
        "MWh", "Per gross output, in place of a share of capital", "10 EUR2000/MWh"
    )

    def _maintenance(self, hours: float) -> Running:
        return Running("maintenance", self.maintenance_price, self.gross_power * hours)


class EngineCost(_GenerationCost):
    """Equal engines with no spare (Eqs. 13-15 and 28). The paper's are dual-fuel; a spark engine is costed alike."""

    count: Parameter[int] = count("Number of engines")
    fuel: Parameter[str] = choice(tuple(_ENGINES), "What they burn", "gas")
    staffed_power: Parameter[float] = size("MW", "Output by which the site is staffed; the paper's tables use the net")
    priced_power: Parameter[float] = size("MW", "Output on which the capital rests; none is the gross", None)

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        priced = self.gross_power if self.priced_power is None else self.priced_power
        yield Capital(_ENGINES[self.fuel], priced / self.count, self.count**0.9)
        yield Staff(per_shift=0.4847 * math.pow(self.staffed_power, 0.483))
        yield self._maintenance(hours)


class _CycleCost(_GenerationCost):
    cooling_water: Parameter[float] = number("t/MWh", "Per gross output", "5 t/MWh")
    make_up: Parameter[float] = number("t/MWh", "Boiler water per gross output", "1.5 t/MWh")
    cooling_water_price: Parameter[Price] = price("t", "As the paper's tables imply; it prints 1.5", "0.015 EUR2000/t")
    make_up_price: Parameter[Price] = price("t", "Price of boiler water", "0.84 EUR2000/t")

    def _running(self, hours: float) -> Iterator[Running]:
        yield self._maintenance(hours)
        yield Running("utilities", self.cooling_water_price, self.cooling_water * self.gross_power * hours)
        yield Running("utilities", self.make_up_price, self.make_up * self.gross_power * hours)


class SteamCycleCost(_CycleCost):
    """Turbine, generator, condenser and water treatment (Eqs. 23-25; Eq. 23 is used unescalated, as in the paper)."""

    maintenance_price: Parameter[Price] = price(
        "MWh", "Per gross output, in place of a share of capital", "4 EUR2000/MWh"
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_STEAM_CYCLE, self.gross_power)
        yield Staff(employees=steam_cycle_staff(self.gross_power))
        yield from self._running(hours)


class CombinedCycleCost(_CycleCost):
    """Gas turbine, steam generator, steam cycle and stack (Eq. 32)."""

    maintenance_price: Parameter[Price] = price(
        "MWh", "Per gross output, in place of a share of capital", "9 EUR2000/MWh"
    )
    cooling_water: Parameter[float] = number("t/MWh", "Per gross output", "1.6 t/MWh")
    make_up: Parameter[float] = number("t/MWh", "Boiler water per gross output", "0.5 t/MWh")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_COMBINED_CYCLE, self.gross_power)
        yield Staff(employees=1.25 * steam_cycle_staff(self.gross_power))
        yield from self._running(hours)


class GridConnection(CostItem):
    """The connection of one generating site (Eq. 16). Electricity is no stream, so it is a cost with no ports."""

    step: Parameter[str] = step("generation")
    power: Parameter[float] = size("MW", "Exported by the site", "net_power")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Capital(_GRID, self.power)
