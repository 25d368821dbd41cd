"""Where the sites of a de-coupled plant lie, and what that adds to haulage.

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

_WINDING = math.sqrt(2)


def supply_radius(harvest: float, crop: float) -> float:
    """Give the radius in m of the disc that yields `harvest` kg a year, at `crop` kg a year per m2 of all land (Eq. 9).

    >>> round(supply_radius(107963e3, 0.05) / 1000, 1)
    26.2
    """
    return math.sqrt(harvest / crop / math.pi)


def feed_haul(radius: float, sites: int) -> float:
    """Give the mean road distance from the crop to its site: sqrt(2) 0.6747 R S^-0.4647, for 1-10 sites (Eq. 10).

    >>> round(feed_haul(26.2e3, 1) / 1000, 1)
    25.0
    """
    return _WINDING * 0.6747 * radius * math.pow(sites, -0.4647)


def haul_to_centre(radius: float, sites: int) -> float:
    """Give the road distance from a sector's centroid to the centre: sqrt(2) 2 R sin(a) / (3 a), with a = pi / S.

    >>> haul_to_centre(1000.0, 1), round(haul_to_centre(1000.0, 2))
    (0.0, 600)
    """
    half_angle = math.pi / sites
    return _WINDING * 2 * radius * math.sin(half_angle) / (3 * half_angle) if sites > 1 else 0.0


class SupplyAreaCost(CostItem):
    """What spreading pyrolysis over several sites changes: liquid goes to the centre, and feed travels less far.

    It belongs to a pyrolysis site. The feed price covers the haul to a single site, so one site costs nothing here.
    """

    step: Parameter[str] = step("transport")
    feed: Parameter[Stream | Energy] = stream("The feed as delivered to one site")
    liquid: Parameter[float] = size("t/h", "Liquid made at one site")
    sites: Parameter[int] = count("Number of pyrolysis sites")
    crop_yield: Parameter[float] = number("odt/ha/yr", "Of planted land", "10 odt/ha/yr", bounds=(0.01, 1000))
    planted_share: Parameter[float] = number("share", "Of all land", 0.05, bounds=(1e-4, 1))
    feed_tariff: Parameter[Price] = price("t/km", "Haulage of wet feed (assumed)", "0.043 EUR2000/t/km")
    liquid_tariff: Parameter[Price] = price("t/km", "Haulage of liquid", "0.04 EUR2000/t/km")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        harvest = self.sites * self.feed.dry_flow * 3600 * hours
        radius_km = supply_radius(harvest, 0.1 * self.crop_yield * self.planted_share) / 1000
        change = feed_haul(radius_km, self.sites) - feed_haul(radius_km, 1)
        yield Running("transport", self.feed_tariff, self.feed.mass_flow * TONNES_PER_HOUR * hours * change)
        yield Running("transport", self.liquid_tariff, self.liquid * hours * haul_to_centre(radius_km, self.sites))
        if self.sites > 10:
            yield f"the feed haul is fitted for 1 to 10 sites, and is extrapolated to {self.sites}"
