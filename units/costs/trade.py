"""What a plant buys, sells and has hauled."""

from collections.abc import Iterator

from flowsheet.core import CostItem, Energy, Parameter, Price, Running, Stream, price, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics

TONNES_PER_HOUR, GJ_PER_HOUR = 3.6, 3.6e-6


class FeedCost(CostItem):
    """Feed at the plant's `feed_price`, which includes its delivery."""

    step: Parameter[str] = step("feed")
    feed: Parameter[Stream | Energy] = stream("The feed as delivered")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        per_hour = {
            "t": self.feed.mass_flow * TONNES_PER_HOUR,
            "odt": self.feed.dry_flow * TONNES_PER_HOUR,
            "GJ": self.feed.lhv_flow * GJ_PER_HOUR,
        }
        yield Running("feed", economics.feed_price, per_hour[economics.feed_price.per] * hours)


class DieselCost(CostItem):
    """Pilot diesel or wash oil at the plant's `diesel_price`, booked as a utility."""

    step: Parameter[str] = step("generation")
    fuel_input: Parameter[float] = size("GJ/h", "LHV of the oil used")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("utilities", economics.diesel_price, self.fuel_input * hours)


class HeatCredit(CostItem):
    """Heat sold at the plant's `heat_price`."""

    step: Parameter[str] = step("products")
    heat: Parameter[float] = size("GJ/h", "Heat sold")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("credits", economics.heat_price, self.heat * hours)


class CharCredit(CostItem):
    """Char sold at the plant's `char_price`."""

    step: Parameter[str] = step("products")
    char: Parameter[float] = size("t/h", "Char sold, with its ash")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("credits", economics.char_price, self.char * hours)


class HaulageCost(CostItem):
    """Road haulage by the tonne and kilometre, diesel included (Bridgwater, Toft and Brammer 2002, Table 7).

    A feed price covers the haul to a single site, so for feed give that haul as `included`: only the change is charged.
    """

    step: Parameter[str] = step("transport")
    load: Parameter[float] = size("t/h", "Wet mass hauled")
    distance: Parameter[float] = size("km", "Road distance, one way")
    included: Parameter[float] = size("km", "Distance that is already paid for", "0 km")
    tariff: Parameter[Price] = price("t/km", "Price of haulage", "0.04 EUR2000/t/km")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("transport", self.tariff, self.load * hours * (self.distance - self.included))
