"""The cost of preparing wood chips for a reactor."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from flowsheet.core import Capital, CostItem, Parameter, Price, Running, Staff, number, size
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.economics import CostCorrelation
from units.costs._bridgwater import FEED_RATE_RANGE, keur

# Derived from Tables 10-12 of Bridgwater, Toft and Brammer (2002), for drying from 50 to 7 % and grinding to 2 mm.
PUBLISHED_FEED_RATES = (0.8407, 4.776, 14.427)  # odt/h
_PUBLISHED_STAFF = (1.8, 2.0, 2.7)  # per shift
_PUBLISHED_UTILITIES = (51.3, 105.7, 121.8)  # kEUR a year
_PUBLISHED_CAPITAL = (1078.0, 3282.0, 10356.0)  # kEUR
_PUBLISHED_EVAPORATION = 0.5 / 0.5 - 0.07 / 0.93  # tonnes of water per dry tonne

_DRYER_COST_EXPONENT = 0.8


def interpolate_published(feed: float, values: Sequence[float]) -> float:
    """Return the value at a `feed` rate in odt/h, from the `values` at the three `PUBLISHED_FEED_RATES`.

    The interpolation is linear on log-log axes, and continues the end slopes beyond the published rates.

    >>> round(interpolate_published(math.sqrt(0.8407 * 4.776), (1, 4, 9)), 6)
    2.0
    """
    if feed <= 0:
        return 0.0
    rates = PUBLISHED_FEED_RATES
    upper = min(max(bisect_left(rates, feed), 1), len(rates) - 1)
    lower = upper - 1
    position = math.log(feed / rates[lower]) / math.log(rates[upper] / rates[lower])
    return values[lower] * math.pow(values[upper] / values[lower], position)


_EQUIPMENT = CostCorrelation(
    "pretreatment",
    keur(1),
    lambda feed: interpolate_published(feed, _PUBLISHED_CAPITAL),
    unit="odt/h",
    valid=FEED_RATE_RANGE,
)


class PretreatmentCost(CostItem):
    """Capital, labour and utilities for the reception, storage, screening, drying and grinding of wood chips.

    Bridgwater, Toft and Brammer (2002) publish no equations for these steps. This item interpolates the totals that
    their tables imply at three plant sizes, for drying from 50 to 7 % moisture and grinding to 2 mm. For other duties,
    the drying and grinding parts of the capital are scaled; the split of the capital is an assumption. It warns outside
    0.6-20 odt/h of feed.
    """

    step: Parameter[str] = step("pretreatment")
    feed: Parameter[float] = size("odt/h", "Dry feed to the reactor")
    evaporation: Parameter[float] = size("t/h", "Water evaporated by the dryer")
    grinding: Parameter[float] = size(
        "share", "Grinding duty as a fraction of that for grinding to 2 mm. About 0.5 for 5 mm", 0.0
    )
    handling_share: Parameter[float] = number(
        "share", "Fraction of the published capital that is for handling (assumed)", 0.40
    )
    drying_share: Parameter[float] = number(
        "share", "Fraction of the published capital that is for drying (assumed)", 0.35
    )
    grinding_share: Parameter[float] = number(
        "share", "Fraction of the published capital that is for grinding (assumed)", 0.25
    )

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        relative_evaporation = self.evaporation / self.feed / _PUBLISHED_EVAPORATION if self.feed > 0 else 0.0
        dryer_scale = math.pow(relative_evaporation, _DRYER_COST_EXPONENT)
        capital_scale = self.handling_share + self.drying_share * dryer_scale + self.grinding_share * self.grinding
        yield Capital(_EQUIPMENT, self.feed, capital_scale)
        yield Staff(per_shift=interpolate_published(self.feed, _PUBLISHED_STAFF))
        keur_a_year = Price(1000.0, "EUR/yr", 2000)
        yield Running("utilities", keur_a_year, interpolate_published(self.feed, _PUBLISHED_UTILITIES))
