"""The protocol for costing a part of a solved plant."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from flowsheet.core.economics import Economics
from flowsheet.core.parameters import REQUIRED, Parameter, choice, number
from flowsheet.core.ports import Figure
from flowsheet.core.prices import Price
from flowsheet.core.streams import Energy, Stream
from flowsheet.core.unit import Account
from flowsheet.economics.capital import CostCorrelation
from flowsheet.errors import InputError
from flowsheet.quantities import parse

STEPS = ("feed", "pretreatment", "conversion", "transport", "generation", "products")
CENTRES = ("feed", "capital", "labour", "utilities", "overheads", "maintenance", "transport", "credits")


class Capital(NamedTuple):
    """Equipment of a size, in the correlation's unit. `factor` multiplies its cost."""

    correlation: CostCorrelation
    size: float
    factor: float = 1.0


class Staff(NamedTuple):
    """Posts to be filled on every shift, and employees besides. Neither is rounded."""

    per_shift: float = 0.0
    employees: float = 0.0


class Running(NamedTuple):
    """A yearly quantity at a price, booked to a cost centre. `credits` count against the costs.

    Any `maintenance` replaces the usual share of this item's capital.
    """

    centre: str
    price: Price
    quantity: float


class Product(NamedTuple):
    """GJ a year of what the plant is built to make, other than electricity, at a price per GJ.

    Its sales enter the cash flow but not the costs, which are reported per GJ of it as `product_cost`.
    """

    price: Price
    quantity: float


Charge: TypeAlias = Capital | Staff | Running | Product


class Path(str):
    """A parameter's value that is still to be read from the solved plant."""

    __slots__ = ()


def size(measure: str, meaning: str, default: object = REQUIRED) -> Parameter[float]:
    """Declare a size: a value, or the path at which the solved plant has it. It reads as a float in `measure`."""

    def read(value: object) -> Any:
        if isinstance(value, str) and value[:1].isalpha():
            return Path(value)
        if (parsed := parse(value, measure)) < -1e-6:
            raise InputError(f"{value!r} is negative; give a size of zero or more")
        return parsed if parsed > 0 else parse(f"0 {measure}", measure)

    return Parameter(read, meaning, default, accepts="a path, or a value", measures=(measure,))


def stream(meaning: str) -> Parameter[Stream | Energy]:
    """Declare a stream of the solved plant, given by the path of its port."""

    def read(value: object) -> Any:
        if not isinstance(value, str | Stream | Energy):
            raise InputError(
                f"{value!r} cannot be used; give the path of a port that carries fuel, such as 'feed.outlet'"
            )
        return Path(value) if isinstance(value, str) else value

    return Parameter(read, meaning, accepts="the path of a port")


def step(default: str) -> Parameter[str]:
    """Declare the step of the chain under which an item is reported."""
    return choice(STEPS, "Step under which it is reported", default)


class CostItem(Account):
    """The cost of one part of a plant: a pure function of sizes that are read from the solution.

    A subclass declares its sizes and prices as parameters, and defines `charges`.
    """

    step: Parameter[str] = step("conversion")
    capital_factor: Parameter[float] = number("", "Multiplies its capital", 1)
    cost_factor: Parameter[float] = number("", "Multiplies all its costs, capital included", 1)

    capital = Figure("money", "Total plant cost, of all copies of its site")
    annual_cost = Figure("money/yr", "Capital charge and running costs, of all copies of its site")

    def charges(self, economics: Economics, hours: float) -> Iterator[Charge | str]:
        """Yield what one copy costs when it runs for `hours` a year, and any warnings as text."""
        raise InputError(f"{type(self).__name__} needs a method charges(self, economics, hours).")
