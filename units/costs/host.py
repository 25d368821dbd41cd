"""Costs set by the site that hosts a plant: its limited fuel supply, and its own demand for power.

After Rutherford (2006), chapter 9.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowsheet.core import CostItem, Energy, Parameter, Price, Running, Stream, price, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.core.parameters import Paths
from flowsheet.core.prices import read_money
from flowsheet.errors import InputError
from flowsheet.quantities import format_significant, parse, show_as_given
from units.costs._rutherford import dry_lhv_input
from units.costs.trade import TONNES_PER_HOUR

# A stepped supply curve: for each source, the dry tonnes that it can supply in a year, and their price.
SupplySteps = tuple[tuple[float, Price], ...]

# Rutherford's supply curve: the average price of wood against the demand for it, both by the LHV of the dry wood.
_CURVE_INPUTS = (20.0, 50.0, 75.0, 200.0)  # MW, for _CURVE_HOURS a year
_CURVE_PRICES = (0.0, 1.0, 1.5, 3.5)  # NZD of 2005 per GJ
_CURVE_HOURS = 7884.0
_GJ_PER_MWH = 3.6

_EXAMPLE = "30000 odt at 0 NZD/odt, 90000 odt at 35 NZD/odt"


def _is_list_of_pairs(value: object) -> bool:
    """Return whether a value is a list or tuple of one or more pairs."""
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value)


def _read_steps(value: Any) -> SupplySteps:
    """Return a supply curve parsed from pairs of amount and price, or from text like `_EXAMPLE`."""
    pairs = [part.split(" at ") for part in value.split(", ")] if isinstance(value, str) else value
    if not _is_list_of_pairs(pairs):
        raise InputError(
            f"{show_as_given(value)} cannot be used; give pairs of dry tonnes and price, or text as {_EXAMPLE!r}"
        )
    steps = tuple((parse(amount, "odt"), read_money(cost, ("t", "odt", "GJ"), "35 NZD/odt")) for amount, cost in pairs)
    if any(amount < 0 for amount, _ in steps):
        raise InputError(f"{show_as_given(value)} has a negative amount; give what each source can supply in a year")
    return steps


def supply_steps(meaning: str, *, overrides: Paths = ()) -> Parameter[Any]:
    """Return the declaration of an optional supply curve, which reads back as `SupplySteps`."""
    return Parameter(
        _read_steps,
        meaning,
        None,
        accepts=f"pairs of amount and price, or text such as {_EXAMPLE!r}",
        overrides=overrides,
    )


class FeedSupplyCost(CostItem):
    """Cost of feed from a limited supply, whose price rises as more is bought.

    The sources in `supply` are bought cheapest first. Each may be priced per wet tonne, per dry tonne or per GJ of LHV
    as delivered. Without `supply`, the price is the average that Rutherford (2006) gives for a board mill, interpolated
    linearly between the four published points. A plant that needs more feed than is available is refused.
    """

    step: Parameter[str] = step("feed")
    feed: Parameter[Stream | Energy] = stream("The feed as delivered")
    supply: Parameter[SupplySteps | None] = supply_steps(
        "Dry tonnes a year available from each source, with their delivered price. "
        "Default: the supply curve of Rutherford (2006)"
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        needed = self.feed.dry_flow * TONNES_PER_HOUR * hours
        if needed <= 0:
            return
        if self.supply is None:
            yield self._buy_at_average_price(needed, hours)
        else:
            yield from self._buy_cheapest_first(self.supply, needed, economics)

    def _buy_at_average_price(self, needed: float, hours: float) -> Running:
        """Return the cost of `needed` dry tonnes a year on Rutherford's supply curve."""
        # The input that would use the same wood in the hours for which the curve is drawn.
        equivalent_input = dry_lhv_input(self.feed) * hours / _CURVE_HOURS
        max_input = _CURVE_INPUTS[-1]
        if equivalent_input > max_input:
            raise _shortage_error(needed, available=needed * max_input / equivalent_input)
        average_price = Price(float(np.interp(equivalent_input, _CURVE_INPUTS, _CURVE_PRICES)), "NZD/GJ", 2005)
        return Running("feed", average_price, equivalent_input * _GJ_PER_MWH * _CURVE_HOURS)

    def _buy_cheapest_first(self, steps: SupplySteps, needed: float, economics: Economics) -> Iterator[Running]:
        """Yield what is paid to each source for a total of `needed` dry tonnes a year."""
        available = sum(amount for amount, _ in steps)
        if needed > available:
            raise _shortage_error(needed, available)
        feed = self.feed
        per_dry_tonne = {"odt": 1.0, "t": feed.mass_flow / feed.dry_flow, "GJ": feed.lhv_flow / feed.dry_flow / 1e6}

        def price_per_dry_tonne(source: tuple[float, Price]) -> float:
            _, source_price = source
            in_plant_money = source_price.money(economics.year).to(economics.currency, economics.year)
            return in_plant_money.amount * per_dry_tonne[source_price.per]

        remaining = needed
        for amount, source_price in sorted(steps, key=price_per_dry_tonne):
            bought = min(amount, remaining)
            remaining -= bought
            yield Running("feed", source_price, bought * per_dry_tonne[source_price.per])


def _shortage_error(needed: float, available: float) -> InputError:
    """Return the error for a plant that needs more dry tonnes a year than are available."""
    return InputError(
        f"the plant needs {format_significant(needed)} odt a year, {format_significant(needed - available)} "
        "more than the "
        f"{format_significant(available)} that the supply has; make the plant smaller, or give steps that supply more"
    )


class OwnUseCredit(CostItem):
    """Credit for electricity that the host site uses instead of buying it from the grid.

    That electricity saves line charges, so it earns a `premium` on top of `economics.sale_price`. After Rutherford
    (2006), chapter 9.
    """

    step: Parameter[str] = step("products")
    power: Parameter[float] = size("kW", "Electric output of the plant", "net_power")
    demand: Parameter[float] = size("kW", "Greatest electric power that the host site can use")
    premium: Parameter[Price] = price(
        "kWh", "Premium over the sale price for electricity used by the host site", "0.0164 NZD2005/kWh"
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("credits", self.premium, min(self.power, self.demand) * hours)
