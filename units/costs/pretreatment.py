"""The cost of preparing wood chips."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from flowsheet.core import Capital, CostItem, Parameter, Price, Running, Staff, number, size
from flowsheet.core.cost_item import Charge, step
from flowsheet.core.economics import Economics
from flowsheet.economics import CostCorrelation
from units.costs._bridgwater import FEED_RATES, keur

# Derived from Tables 10-12 of Bridgwater, Toft and Brammer (2002), for drying from 50 to 7 % and grinding to 2 mm.
ANCHOR_RATES = (0.8407, 4.776, 14.427)
_POSTS, _UTILITIES, _CAPITAL = (1.8, 2.0, 2.7), (51.3, 105.7, 121.8), (1078.0, 3282.0, 10356.0)
_ANCHOR_EVAPORATION = 0.5 / 0.5 - 0.07 / 0.93


def between_anchors(feed: float, values: Sequence[float]) -> float:
    """Interpolate on logarithmic axes between the three published sizes, in odt/h, and continue the end slopes.

    >>> round(between_anchors(math.sqrt(0.8407 * 4.776), (1, 4, 9)), 6)
    2.0
    """
    if feed <= 0:
        return 0.0
    upper = min(max(bisect_left(ANCHOR_RATES, feed), 1), len(ANCHOR_RATES) - 1)
    position = math.log(feed / ANCHOR_RATES[upper - 1]) / math.log(ANCHOR_RATES[upper] / ANCHOR_RATES[upper - 1])
    return values[upper - 1] * math.pow(values[upper] / values[upper - 1], position)


_EQUIPMENT = CostCorrelation(
    "pretreatment", keur(1), lambda feed: between_anchors(feed, _CAPITAL), unit="odt/h", valid=FEED_RATES
)


class PretreatmentCost(CostItem):
    """Reception, storage, screening, drying and grinding.

    Bridgwater, Toft and Brammer (2002) publish no equations for these. This interpolates the totals that their tables
    imply at three sizes. The split of capital between handling, drying and grinding is an assumption.
    """

    step: Parameter[str] = step("pretreatment")
    feed: Parameter[float] = size("odt/h", "Dry feed to the reactor")
    evaporation: Parameter[float] = size("t/h", "Water driven off")
    grinding: Parameter[float] = size("share", "Grinding, as a share of that to 2 mm; about half for 5 mm", 0.0)
    handling_share: Parameter[float] = number("share", "Of the published capital (assumed)", 0.40)
    drying_share: Parameter[float] = number("share", "Of the published capital (assumed)", 0.35)
    grinding_share: Parameter[float] = number("share", "Of the published capital (assumed)", 0.25)

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        drying = math.pow(self.evaporation / self.feed / _ANCHOR_EVAPORATION, 0.8) if self.feed else 0.0
        yield Capital(
            _EQUIPMENT,
            self.feed,
            self.handling_share + self.drying_share * drying + self.grinding_share * self.grinding,
        )
        yield Staff(per_shift=between_anchors(self.feed, _POSTS))
        yield Running("utilities", Price(1000.0, "EUR/yr", 2000), between_anchors(self.feed, _UTILITIES))
