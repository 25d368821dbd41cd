"""The costs of a plant that makes fuel gas, from Double (1988), chapter 7, and Maniatis (1986), chapter 8."""

from collections.abc import Iterator

from flowsheet.core import Capital, CostItem, Parameter, Price, Running, Staff, Stream, number, price, size, stream
from flowsheet.core.cost_item import Charge, Product
from flowsheet.core.economics import Economics
from flowsheet.core.parameters import choice
from flowsheet.core.streams import Energy
from flowsheet.economics import CostCorrelation, Money
from flowsheet.errors import InputError
from units.costs.trade import GJ_PER_HOUR, TONNES_PER_HOUR

_PLANTS = {
    system: CostCorrelation("gas producer", Money(pounds, "GBP", 1985), 0.65, unit="t/h dry ash-free", valid=(0.1, 21))
    for system, pounds in (("simple", 260e3), ("sophisticated", 775e3))
}


def _analysed(feed: Stream | Energy) -> Stream:
    if not isinstance(feed, Stream):
        raise InputError("its feed has no analysis; give the port of a fuel, such as 'feed.outlet'")
    return feed


def _capital(system: str, feed: Stream) -> Capital:
    return Capital(_PLANTS[system], (feed.dry_flow - feed.matter.ash) * TONNES_PER_HOUR)


class GasProducerCost(CostItem):
    """Feeder, gasifier, gas cooling and cleaning, with their power, water and labour, and the gas that they sell.

    Left out are reception, storage and drying, and any oxygen, steam or compression. The two capital lines are neither
    fits nor bounds: 21 of the 47 plants behind them lie outside the pair.
    """

    feed: Parameter[Stream | Energy] = stream("The fuel fed to the gasifier")
    efficiency: Parameter[float] = size("share", "HHV of the cold gas over HHV of the fuel")
    system: Parameter[str] = choice(tuple(_PLANTS), "Sophisticated ones, as for synthesis gas, cost more", "simple")
    shifts: Parameter[float] = number("", "Shifts, each paid one salary; 3 for weekdays only", 4)
    utilities: Parameter[Price] = price("GJ", "Power and water, per HHV of gas", "0.24 GBP1985/GJ")
    gas_price: Parameter[Price] = price("GJ", "Gas sold, by HHV; for the cash flow only", "2.40 GBP1985/GJ")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        feed = _analysed(self.feed)
        gas = self.efficiency * feed.hhv_flow * GJ_PER_HOUR * hours
        yield _capital(self.system, feed)
        yield Staff(employees=self.shifts)
        yield Running("utilities", self.utilities, gas)
        yield Product(self.gas_price, gas)


class RetrofitCost(CostItem):
    """A simple gas producer whose hot raw gas is fired in place of natural gas, with its labour and the gas saved.

    Its product is all the energy delivered: chemical, sensible and latent. That is worth the price of natural gas less
    a `discount`, but never more than the natural gas of the same HHV, which is all that the burners stop taking.
    Left out are reception, storage and drying, and changes to the burners.
    """

    feed: Parameter[Stream | Energy] = stream("The fuel fed to the gasifier")
    hhv: Parameter[float] = size("GJ/h", "HHV of the gas at the burners, with its tar and dust")
    sensible_heat: Parameter[float] = size("GJ/h", "Its heat above 25 degC, with the latent heat of its steam")
    natural_gas_price: Parameter[Price] = price("GJ", "Natural gas, by HHV", "5 GBP1985/GJ")
    discount: Parameter[float] = number("share", "On that price, for the raw gas's poorer quality", 0.25)
    shifts: Parameter[float] = number("", "Shifts, each paid one salary; 4 to run at weekends too", 3)
    utilities: Parameter[Price] = price("GJ", "Per `hhv`, besides the electricity that the units take", "0 EUR/GJ")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield _capital("simple", _analysed(self.feed))
        yield Staff(employees=self.shifts)
        yield Running("utilities", self.utilities, self.hhv * hours)
        if delivered := self.hhv + self.sensible_heat:
            worth, full = min(1 - self.discount, self.hhv / delivered), self.natural_gas_price
            yield Product(Price(worth * full, full.measure, full.year), delivered * hours)
