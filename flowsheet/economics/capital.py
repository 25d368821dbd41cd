"""Correlations for the capital cost of equipment as a function of its size."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from flowsheet.economics.money import Money
from flowsheet.errors import InputError, unknown_name
from flowsheet.quantities import format_significant

# The factor from a cost of each scope to the total plant cost: Bridgwater, Toft and Brammer (2002), Table 4.
SCOPES = {"direct": 1.25 * 1.35, "installed": 1.35, "total": 1.0}
_NEGATIVE_SIZE_TOLERANCE = 1e-6  # a size that is less negative than this is zero, but for rounding
_RANGE_TOLERANCE = 1e-9  # relative


@dataclass(frozen=True)
class CostCorrelation:
    """The capital cost of a kind of equipment: `cost` times a function of its size.

    Attributes:
        name: what the equipment is called in messages.
        cost: the coefficient of the correlation. For a power law, it is the cost at a size of 1.
        curve: the exponent of a power law, or a function of the size that returns the multiple of `cost`.
        unit: the unit of the size, as text for messages.
        valid: the smallest and largest size to which the correlation was fitted.
        scope: what the cost covers: `direct` plant cost, `installed` cost, or `total` plant cost.
        novel: whether this is the cost of a first plant of its kind, which falls with learning.

    Raises:
        InputError: if `scope` is unknown.

    >>> reactor = CostCorrelation("reactor", Money(40.8e3, "EUR", 2000), 0.6194, unit="kg/h", novel=True)
    >>> print(reactor.total_cost(1000), "then", reactor.total_cost(1000, learning_factor(10, 0.2)))
    2,943,474 EUR of 2000 then 1,402,594 EUR of 2000
    """

    name: str
    cost: Money
    curve: float | Callable[[float], float]
    _: KW_ONLY
    unit: str
    valid: tuple[float, float] = (0.0, math.inf)
    scope: str = "total"
    novel: bool = False

    def __post_init__(self) -> None:
        if self.scope not in SCOPES:
            raise unknown_name("scope", self.scope, SCOPES, f"The cost of the {self.name}")

    def total_cost(self, size: float, learning: float = 1.0) -> Money:
        """Return the total plant cost of equipment of one size.

        Args:
            size: the size, in `unit`. Equipment of zero size costs nothing.
            learning: the cost of this plant as a fraction of the first plant's. It applies only if `novel` is set.

        Returns:
            The total plant cost, in the currency and year of `cost`.

        Raises:
            InputError: if the size is negative, or the curve is negative or not finite at that size.
        """
        if size <= 0:
            scale = 0.0
        elif callable(self.curve):
            scale = self.curve(size)
        else:
            scale = size**self.curve
        if not (size > -_NEGATIVE_SIZE_TOLERANCE and 0 <= scale < math.inf):
            low, high = self.valid
            raise InputError(
                f"The {self.name} has no cost at a size of {format_significant(size)} {self.unit}; "
                "give a size nearer to "
                f"its range, {format_significant(low)} to {format_significant(high)} {self.unit}."
            )
        factor = scale * SCOPES[self.scope]
        if self.novel:
            factor *= learning
        return self.cost * factor

    def extrapolation(self, size: float) -> str | None:
        """Return a warning if `size`, in `unit`, is positive and outside the fitted range; otherwise None."""
        low, high = self.valid
        if size <= 0 or low * (1 - _RANGE_TOLERANCE) <= size <= high * (1 + _RANGE_TOLERANCE):
            return None
        return (
            f"the cost of the {self.name} is extrapolated: its size is {format_significant(size)} {self.unit}, and the "
            f"correlation covers {format_significant(low)} to {format_significant(high)} {self.unit}"
        )


def learning_factor(plant_number: float, rate: float) -> float:
    """Return the cost of the nth plant as a fraction of the first plant's.

    Each doubling of the number of plants built lowers the cost by the fraction `rate`.

    >>> round(learning_factor(10, 0.2), 4)
    0.4765
    """
    return math.pow(plant_number, math.log2(1 - rate))
