"""Factors and sizing functions shared by the cost correlations of Rutherford (2006), chapter 8.

All the correlations are in New Zealand dollars of 2005, accurate to 20-30 %. Only feed handling has a stated range. The
other ranges are assumed: about the sizes of Rutherford's plants (19-115 MW of wood), with a margin. Minor items have no
range.
"""

import math
from collections.abc import Callable

from flowsheet.core import Energy, Stream
from flowsheet.economics import CostCorrelation, Money
from flowsheet.thermo.combustion import LATENT_HEAT

# Total capital over installed cost: 18 % for contingency and fee, then 10 % for working capital, as Tables 33-35 imply.
TOTAL_CAPITAL_FACTOR = 1.18 * 1.10


def module_cost(
    name: str,
    dollars: float,
    curve: float | Callable[[float], float],
    unit: str,
    *,
    factor: float = 1.0,
    valid: tuple[float, float] = (0.0, math.inf),
) -> CostCorrelation:
    """Return the correlation for the total capital of a piece of equipment, from that for its purchase cost.

    Args:
        name: what messages call the equipment.
        dollars: the coefficient of the purchase cost, in NZD of 2005.
        curve: the function of size that multiplies `dollars`, or the exponent of a power law.
        unit: the unit of the size.
        factor: the bare-module factor, which is installed cost over purchase cost.
        valid: the range of sizes outside which the cost comes with a warning.
    """
    cost = Money(dollars * factor * TOTAL_CAPITAL_FACTOR, "NZD", 2005)
    return CostCorrelation(name, cost, curve, unit=unit, valid=valid)


def dry_lhv_input(fuel: Stream | Energy) -> float:
    """Return the LHV flow of a fuel without its moisture, in MW, which is how Rutherford measures wood."""
    moisture_flow = fuel.mass_flow - fuel.dry_flow
    return (fuel.lhv_flow + LATENT_HEAT * moisture_flow) / 1e6


def inside_diameter(flow: float, velocity: float) -> float:
    """Return the diameter, in m, of a vessel or duct that carries `flow` m3/s at `velocity` m/s."""
    return math.sqrt(4 * flow / velocity / math.pi)
