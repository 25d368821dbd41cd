"""What a plant's site offers: a limited supply of fuel, and a use for its power. After Rutherford (2006), chapter 9."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowsheet.core import CostItem, Energy, Parameter, Price, Running, Stream, price, size, stream
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.core.parameters import Paths
from flowsheet.core.prices import read_money
from flowsheet.errors import InputError
from flowsheet.quantities import parse, shown, significant
from units.costs._rutherford import dry_lhv
from units.costs.trade import TONNES_PER_HOUR

Steps = tuple[tuple[float, Price], ...]

# The average price in NZD of 2005 per GJ, against MW of wood for 7884 h a year; both by the LHV of the dry wood.
_CURVE_INPUTS, _CURVE_PRICES, _CURVE_HOURS = (20.0, 50.0, 75.0, 200.0), (0.0, 1.0, 1.5, 3.5), 7884.0
_EXAMPLE = "30000 odt at 0 NZD/odt, 90000 odt at 35 NZD/odt"


def _read_steps(value: Any) -> Steps:
    pairs = [part.split(" at ") for part in value.split(", ")] if isinstance(value, str) else value
    if not (
        isinstance(pairs, list | tuple)
        and pairs
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs)
    ):
        raise InputError(f"{shown(value)} cannot be used; give pairs of dry tonnes and price, or text as {_EXAMPLE!r}")
    steps = tuple((parse(amount, "odt"), read_money(cost, ("t", "odt", "GJ"), "35 NZD/odt")) for amount, cost in pairs)
    if any(amount < 0 for amount, _ in steps):
        raise InputError(f"{shown(value)} has a negative amount; give what each source can supply in a year")
    return steps


def supply_steps(meaning: str, *, overrides: Paths = ()) -> Parameter[Any]:
    """Declare an optional list of the dry tonnes that each source can supply in a year, each with its price."""
    return Parameter(
        _read_steps,
        meaning,
        None,
        accepts=f"pairs of amount and price, or text such as {_EXAMPLE!r}",
        overrides=overrides,
    )


class FeedSupplyCost(CostItem):
    """Feed that gets dearer as more is bought. More than the supply has is refused.

    The `supply` is bought cheapest first, and may be priced wet, dry or by LHV as delivered. Without it the price is
    the thesis's average for its board mill, drawn straight between its four published points.
    """

    step: Parameter[str] = step("feed")
    feed: Parameter[Stream | Energy] = stream("The feed as delivered")
    supply: Parameter[Steps | None] = supply_steps("Dry tonnes a year from each source, with its delivered price")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        if (needed := self.feed.dry_flow * TONNES_PER_HOUR * hours) <= 0:
            return
        if self.supply is not None:
            yield from self._cheapest_first(self.supply, needed, economics)
            return
        mean_input = dry_lhv(self.feed) * hours / _CURVE_HOURS
        if mean_input > _CURVE_INPUTS[-1]:
            raise _too_little(needed, needed * _CURVE_INPUTS[-1] / mean_input)
        average = Price(float(np.interp(mean_input, _CURVE_INPUTS, _CURVE_PRICES)), "NZD/GJ", 2005)
        yield Running("feed", average, mean_input * 3.6 * _CURVE_HOURS)

    def _cheapest_first(self, steps: Steps, needed: float, economics: Economics) -> Iterator[Running]:
        if needed > (available := sum(amount for amount, _ in steps)):
            raise _too_little(needed, available)
        feed = self.feed
        per_dry_tonne = {"odt": 1.0, "t": feed.mass_flow / feed.dry_flow, "GJ": feed.lhv_flow / feed.dry_flow / 1e6}

        def dearness(source: tuple[float, Price]) -> float:
            cost = source[1]
            return cost.money(economics.year).to(economics.currency, economics.year).amount * per_dry_tonne[cost.per]

        for amount, cost in sorted(steps, key=dearness):
            bought = min(amount, needed)
            needed -= bought
            yield Running("feed", cost, bought * per_dry_tonne[cost.per])


def _too_little(needed: float, available: float) -> InputError:
    return InputError(
        f"the plant needs {significant(needed)} odt a year, {significant(needed - available)} more than the "
        f"{significant(available)} that the supply has; make the plant smaller, or give steps that supply more"
    )


class OwnUseCredit(CostItem):
    """What power used on the site is worth above the plant's `sale_price`, since it saves line charges."""

    step: Parameter[str] = step("products")
    power: Parameter[float] = size("kW", "Made by the plant", "net_power")
    demand: Parameter[float] = size("kW", "The most that the site can use")
    premium: Parameter[Price] = price("kWh", "On the power that it uses", "0.0164 NZD2005/kWh")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        yield Running("credits", self.premium, min(self.power, self.demand) * hours)
