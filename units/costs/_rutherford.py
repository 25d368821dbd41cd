"""What the cost correlations of Rutherford (2006), chapter 8, have in common.

All are in New Zealand dollars of 2005, good to 20-30 %. Only feed handling has a stated range. The other ranges are
assumed: about the sizes of the thesis's plants (19-115 MW of wood), with a margin. Minor items have none.
"""

import math
from collections.abc import Callable

from flowsheet.core import Energy, Stream
from flowsheet.economics import CostCorrelation, Money
from flowsheet.thermo.combustion import LATENT_HEAT

# Contingency and fee, then working capital, as Tables 33-35 imply.
ROLL_UP = 1.18 * 1.10


def module(
    name: str,
    dollars: float,
    curve: float | Callable[[float], float],
    unit: str,
    *,
    factor: float = 1.0,
    valid: tuple[float, float] = (0.0, math.inf),
) -> CostCorrelation:
    """Give the total capital of equipment from its purchase cost and its bare-module `factor`."""
    return CostCorrelation(name, Money(dollars * factor * ROLL_UP, "NZD", 2005), curve, unit=unit, valid=valid)


def dry_lhv(fuel: Stream | Energy) -> float:
    """Give the LHV of a fuel without its moisture, in MW, by which the thesis measures wood."""
    return (fuel.lhv_flow + LATENT_HEAT * (fuel.mass_flow - fuel.dry_flow)) / 1e6


def bore(flow: float, velocity: float) -> float:
    """Give the diameter of a vessel or duct, in m, from its m3/s and m/s."""
    return math.sqrt(4 * flow / velocity / math.pi)
