"""The costs of what a plant buys and has hauled, and the credits for what it sells."""

from collections.abc import Iterator

from flowsheet.core import CostItem, Energy, Parameter, Price, Running, Stream, price, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics

TONNES_PER_HOUR = 3.6  # t/h per kg/s
GJ_PER_HOUR = 3.6e-6  # GJ/h per W


class FeedCost(CostItem):
    """Cost of the feed at `economics.feed_price`, which includes its delivery."""

    step: Parameter[str] = step("feed")
    feed: Parameter[Stream | Energy] = stream("The feed as delivered")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        hourly_amounts = {
            "t": self.feed.mass_flow * TONNES_PER_HOUR,
            "odt": self.feed.dry_flow * TONNES_PER_HOUR,
            "GJ": self.feed.lhv_flow * GJ_PER_HOUR,
        }
        yield Running("feed", economics.feed_price, hourly_amounts[economics.feed_price.per] * hours)


class DieselCost(CostItem):
    """Cost of pilot diesel or wash oil at `economics.diesel_price`, reported as a utility."""

    step: Parameter[str] = step("generation")
    fuel_input: Parameter[float] = size("GJ/h", "LHV flow of the diesel or oil used")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("utilities", economics.diesel_price, self.fuel_input * hours)


class HeatCredit(CostItem):
    """Credit for heat sold at `economics.heat_price`."""

    step: Parameter[str] = step("products")
    heat: Parameter[float] = size("GJ/h", "Heat sold")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("credits", economics.heat_price, self.heat * hours)


class CharCredit(CostItem):
    """Credit for char sold at `economics.char_price`."""

    step: Parameter[str] = step("products")
    char: Parameter[float] = size("t/h", "Char sold, with its ash")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("credits", economics.char_price, self.char * hours)


class HaulageCost(CostItem):
    """Cost of road haulage per tonne and kilometre, diesel included.

    From Bridgwater, Toft and Brammer (2002), Table 7. The feed price already covers the haul to a single site, so for
    feed give that distance as `included`. Only the difference from it is then charged.
    """

    step: Parameter[str] = step("transport")
    load: Parameter[float] = size("t/h", "Wet mass flow hauled")
    distance: Parameter[float] = size("km", "Road distance, one way")
    included: Parameter[float] = size("km", "Distance that is already paid for", "0 km")
    tariff: Parameter[Price] = price("t/km", "Price of haulage", "0.04 EUR2000/t/km")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("transport", self.tariff, self.load * hours * (self.distance - self.included))
