"""What the de-coupled plants need between the pyrolysis works and the generators: stock, haulage and their costs."""

import math
from collections.abc import Iterator

from flowsheet import Economics, Flowsheet
from flowsheet.core import CostItem, Measured, Parameter, size
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.site import HOURS_PER_YEAR
from units import HaulageCost, SupplyAreaCost, TankFarmCost


def seasonal_time(generator_hours: float | None, availability: float) -> Measured:
    """Return the hours of firing that a generator must hold in stock.

    The works and the generator each run in one unbroken season, the shorter lying within the longer.

    >>> seasonal_time(2190, 1.0) == 1642.5, seasonal_time(None, 0.85) == 0
    (True, True)
    """
    works_hours = availability * HOURS_PER_YEAR
    firing_hours = generator_hours or works_hours
    return Measured(firing_hours * (1 - min(firing_hours, works_hours) / max(firing_hours, works_hours)), "h")


def share_a_site(pyrolysis_sites: int, generator_sites: int, distance: float) -> bool:
    """Return whether one generator stands beside one pyrolysis plant, and so needs no tank farm of its own."""
    return pyrolysis_sites == generator_sites == 1 and distance == 0


def add_delivery_costs(plant: Flowsheet, *, shared: bool) -> None:
    """Add the costs from the works' `tank` to the `station_tank`. On a `shared` site the second tank is not costed."""
    liquid = "tank.outlet.mass_flow"
    plant.add("supply_area_cost", SupplyAreaCost(feed="feed.outlet", liquid=liquid, sites="works.copies"), site="works")
    plant.add("haulage_cost", HaulageCost(load=liquid, distance="haulage.distance"), site="works")
    plant.add("stock", SeasonalStock(held="station_tank.seasonal_time", works_hours="works.hours"), site="station")
    if not shared:
        tanks = TankFarmCost(liquid="station_tank.outlet.mass_flow", learns=False, step="generation")
        plant.add("station_tank_cost", tanks, site="station")
    plant.headline("tank_volume", "station_tank.volume")


class SeasonalStock(CostItem):
    """A generator's stock of liquid between seasons.

    It costs nothing, but warns if the tank was sized for other running hours.
    """

    # A cost item, since no unit sees running hours, and those can be set by path after the tank is sized.
    step: Parameter[str] = step("generation")
    held: Parameter[float] = size(
        "h", "Hours of firing that the tank holds between seasons, which is its `seasonal_time`"
    )
    works_hours: Parameter[float] = size(
        "h", "Running hours a year of the pyrolysis site; zero stands for the plant's availability"
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        needed = seasonal_time(hours, self.works_hours / HOURS_PER_YEAR or economics.availability)
        if not math.isclose(self.held, needed, abs_tol=1):
            yield (
                f"tank_volume holds {self.held:.0f} h of firing between seasons, but these running hours need "
                f"{needed:.0f} h; set the seasonal_time of the generator's tank to that"
            )
