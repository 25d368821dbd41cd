"""The haulage costs of a de-coupled plant, whose pyrolysis sites are spread over the area that supplies its feed.

The crop is spread evenly over a disc, which is cut into equal sectors with a pyrolysis site at the centroid of each.
Liquid goes from each site to the centre of the disc, and from there over the plant's `distance` to the generators.

Reference:
    Bridgwater, Toft and Brammer (2002), Renewable and Sustainable Energy Reviews 6, 181-248, Eqs. 9-11.
"""

import math
from collections.abc import Iterator

from flowsheet.core import CostItem, Energy, Parameter, Price, Running, Stream, number, price, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from units.costs.counts import count
from units.costs.trade import TONNES_PER_HOUR

_WINDING_FACTOR = math.sqrt(2)  # road distance over straight-line distance
_MAX_FITTED_SITES = 10
_TONNE_PER_HECTARE = 0.1  # in kg/m2


def supply_radius(harvest: float, land_yield: float) -> float:
    """Return the radius, in m, of the disc of land that yields `harvest` kg a year (Eq. 9).

    `land_yield` is in kg a year per m2 of all land, planted or not.

    >>> round(supply_radius(107963e3, 0.05) / 1000, 1)
    26.2
    """
    return math.sqrt(harvest / land_yield / math.pi)


def mean_feed_distance(radius: float, sites: int) -> float:
    """Return the mean road distance from the crop to its pyrolysis site, in the unit of `radius`.

    It is sqrt(2) 0.6747 R S^-0.4647, for a radius R and S = 1 to 10 sites (Eq. 10).

    >>> round(mean_feed_distance(26.2e3, 1) / 1000, 1)
    25.0
    """
    return _WINDING_FACTOR * 0.6747 * radius * math.pow(sites, -0.4647)


def distance_to_centre(radius: float, sites: int) -> float:
    """Return the road distance from the centroid of a sector to the centre of the disc, in the unit of `radius`.

    It is sqrt(2) 2 R sin(a) / (3 a), for a radius R, S sites and a = pi / S.

    >>> distance_to_centre(1000.0, 1), round(distance_to_centre(1000.0, 2))
    (0.0, 600)
    """
    if sites <= 1:
        return 0.0
    half_angle = math.pi / sites
    return _WINDING_FACTOR * 2 * radius * math.sin(half_angle) / (3 * half_angle)


class SupplyAreaCost(CostItem):
    """Change in haulage cost from spreading pyrolysis over several sites in the area that supplies the feed.

    From Bridgwater, Toft and Brammer (2002), Eqs. 9-11. The area is a disc, with a site in each of its equal sectors.
    The feed travels less far than to a single site, but the liquid must be hauled to the centre.

    Add this item to the pyrolysis site. The feed price already covers the haul to a single site, so with one site the
    cost is zero. It warns above 10 sites.
    """

    step: Parameter[str] = step("transport")
    feed: Parameter[Stream | Energy] = stream("The feed as delivered to one site")
    liquid: Parameter[float] = size("t/h", "Pyrolysis liquid produced at one site")
    sites: Parameter[int] = count("Number of pyrolysis sites")
    crop_yield: Parameter[float] = number(
        "odt/ha/yr", "Dry yield of the planted land", "10 odt/ha/yr", bounds=(0.01, 1000)
    )
    planted_share: Parameter[float] = number(
        "share", "Fraction of all land that is planted with the crop", 0.05, bounds=(1e-4, 1)
    )
    feed_tariff: Parameter[Price] = price("t/km", "Price of hauling wet feed (assumed)", "0.043 EUR2000/t/km")
    liquid_tariff: Parameter[Price] = price("t/km", "Price of hauling pyrolysis liquid", "0.04 EUR2000/t/km")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        harvest = self.sites * self.feed.dry_flow * 3600 * hours  # kg a year
        land_yield = _TONNE_PER_HECTARE * self.crop_yield * self.planted_share
        radius_km = supply_radius(harvest, land_yield) / 1000

        feed_tonnes = self.feed.mass_flow * TONNES_PER_HOUR * hours
        feed_distance_change = mean_feed_distance(radius_km, self.sites) - mean_feed_distance(radius_km, 1)
        yield Running("transport", self.feed_tariff, feed_tonnes * feed_distance_change)

        liquid_tonnes = self.liquid * hours
        yield Running("transport", self.liquid_tariff, liquid_tonnes * distance_to_centre(radius_km, self.sites))

        if self.sites > _MAX_FITTED_SITES:
            yield f"the feed haul is fitted for 1 to {_MAX_FITTED_SITES} sites, and is extrapolated to {self.sites}"
