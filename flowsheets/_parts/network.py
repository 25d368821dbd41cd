"""What both de-coupled plants need between their `works` and their generators: stock, haulage and their costs."""

import math
from collections.abc import Iterator

from flowsheet import Economics, Flowsheet
from flowsheet.core import CostItem, Measured, Parameter, size
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.site import HOURS_PER_YEAR
from units import HaulageCost, SupplyAreaCost, TankFarmCost


def seasonal_time(generator_hours: float | None, availability: float) -> Measured:
    """Give the firing that must be in stock if each site runs in one season, the shorter within the longer.

    >>> seasonal_time(2190, 1.0) == 1642.5, seasonal_time(None, 0.85) == 0
    (True, True)
    """
    works_hours = availability * HOURS_PER_YEAR
    firing = generator_hours or works_hours
    return Measured(firing * (1 - min(firing, works_hours) / max(firing, works_hours)), "h")


def share_a_site(pyrolysis_sites: int, generator_sites: int, distance: float) -> bool:
    """Say whether one generator stands beside one pyrolysis plant, and so needs no tank farm of its own."""
    return pyrolysis_sites == generator_sites == 1 and distance == 0


def add_delivery_costs(plant: Flowsheet, *, shared: bool) -> None:
    """Cost the way from the works' `tank` to the `station_tank`."""
    liquid, site, tank = "tank.outlet.mass_flow", "station", "station_tank"
    plant.add("supply_area_cost", SupplyAreaCost(feed="feed.outlet", liquid=liquid, sites="works.copies"), site="works")
    plant.add("haulage_cost", HaulageCost(load=liquid, distance="haulage.distance"), site="works")
    plant.add("stock", SeasonalStock(held=f"{tank}.seasonal_time", works_hours="works.hours"), site=site)
    if not shared:
        tanks = TankFarmCost(liquid=f"{tank}.outlet.mass_flow", learns=False, step="generation")
        plant.add(f"{tank}_cost", tanks, site=site)
    plant.headline("tank_volume", f"{tank}.volume")


class SeasonalStock(CostItem):
    """Stock between seasons, at a generator. It is free, and warns if its tank was sized for other running hours."""

    # A cost item, since no unit sees running hours, and those can be set by path after the tank is sized.
    step: Parameter[str] = step("generation")
    held: Parameter[float] = size("h", "The tank's `seasonal_time`")
    works_hours: Parameter[float] = size("h", "Hours a year of the pyrolysis site; zero is the plant's availability")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        needed = seasonal_time(hours, self.works_hours / HOURS_PER_YEAR or economics.availability)
        if not math.isclose(self.held, needed, abs_tol=1):
            yield (
                f"tank_volume holds {self.held:.0f} h of firing between seasons, but these running hours need "
                f"{needed:.0f} h; set the seasonal_time of the generator's tank to that"
            )
