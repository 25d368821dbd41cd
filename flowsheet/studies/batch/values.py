"""The values that a study gives its inputs: lists and ranges of text, each number in the unit that the user chose."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from numbers import Integral

import pint

from flowsheet.core.prices import Price
from flowsheet.errors import InputError
from flowsheet.quantities import Measured, convert, display_unit, number_and_unit, parse
from flowsheet.thermo.fuel import UNNAMED, Fuel, outline

MOST_CASES = 1_000_000
# A comma inside brackets belongs to its value, as in a gas composition.
_COMMA = re.compile(r",(?![^{(\[]*[})\]])")


def split(value: object) -> tuple[float, str] | None:
    """Give a number and its unit as a reader would write them, or None for any other value.

    >>> split("30%"), split(Measured(0.3, "share")), split("wood_chips")
    ((30.0, '%'), (30.0, '%'), None)
    """
    if isinstance(value, Price):
        return float(value), value.unit
    if isinstance(value, Measured):
        # Dry matter has no display unit of its own.
        unit = value.measure if "kg_dry" in value.measure else display_unit(value.measure, value)
        return convert(value, value.measure, unit), unit
    try:
        number, unit = number_and_unit(value)
    except InputError:
        return None
    if isinstance(value, pint.Quantity):
        unit = _symbol(unit, f"{value.units:~C}")
    return (number, unit) if math.isfinite(number) else None


@cache
def _symbol(unit: str, symbol: str) -> str:
    """Prefer `MW` to `megawatt`, unless the symbol of another registry means something else here."""
    try:
        return symbol if math.isclose(parse(text(1, symbol), unit), 1) else unit
    except InputError:
        return unit


def name(value: object) -> str:
    """Write any value for a table, in the same way in every run."""
    if isinstance(value, Fuel) and value.name == UNNAMED:
        return described(value)
    return "none" if value is None else str(getattr(value, "name", None) or getattr(value, "__name__", value))


def described(fuel: Fuel) -> str:
    """Write a fuel whose name does not tell it from others."""
    return outline(fuel) if fuel.name == UNNAMED else f"{fuel.name}: {outline(fuel)}"


def text(number: float, unit: str) -> str:
    """Write a value that can be set."""
    return f"{number:.12g} {unit}".strip()


def magnitude(value: object, unit: str, *, difference: bool = False) -> float:
    """Give a value as a number in a unit.

    >>> round(magnitude("1100 K", "degC"), 2), round(magnitude("18 degF", "degC", difference=True), 9)
    (826.85, 10.0)
    """
    if (found := split(value)) is None:
        raise InputError(f"{value!r} is not a number with its unit")
    number, given = found
    if given == unit:
        return number
    try:
        return parse(text(number, given), unit) - (parse(text(0, given), unit) if difference else 0.0)
    except InputError:
        raise InputError(f"{value!r} cannot be put in {unit or 'no unit'}; give all values in one unit") from None


def ends(given: object, example: str = "('1 MW', '20 MW')") -> tuple[float, float, str]:
    """Read two values, or `LOW:HIGH`, in the unit of the first."""
    pair = given.split(":") if isinstance(given, str) else list(given) if isinstance(given, tuple | list) else []
    if len(pair) != 2 or (first := split(pair[0])) is None:
        raise InputError(f"{given!r} is not a range; give two values with their unit, as in {example}")
    return first[0], magnitude(pair[1], first[1]), first[1]


class Steps:
    """`FIRST:LAST:COUNT`, or `FIRST:LAST:COUNT:log`. It can be counted without being listed.

    >>> list(Steps("1MW:2000kW:3")), list(Steps("1:100:3:log"))
    (['1 MW', '1.5 MW', '2 MW'], ['1', '10', '100'])
    """

    def __init__(self, given: str) -> None:
        parts = [part.strip() for part in given.split(":")]
        self._logarithmic = parts[3:] == ["log"]
        count = split(parts[2]) if len(parts) == 3 + self._logarithmic else None
        if count is None or count[1] or count[0] < 2 or not count[0].is_integer():
            raise InputError(
                f"{given!r} is not a range; give FIRST:LAST:COUNT with 2 values or more, as in 1MW:20MW:20"
            )
        self.count = int(count[0])
        self._first, self._last, self._unit = ends(parts[:2], "1MW:20MW:20")
        if self._logarithmic and min(self._first, self._last) <= 0:
            raise InputError(f"{given!r} cannot be logarithmic; give ends above zero")

    def __iter__(self) -> Iterator[str]:
        first, last = self._first, self._last
        for share in (step / (self.count - 1) for step in range(self.count)):
            number = first * (last / first) ** share if self._logarithmic else first * (1 - share) + last * share
            yield text(number, self._unit)


def listed(given: object) -> list[object] | Steps:
    """Read the values of one input: a sequence, text with commas between values, or a range.

    >>> listed("30%, 50%"), listed("air,{O2: 0.9, H2O: 0.1}")
    (['30%', '50%'], ['air', '{O2: 0.9, H2O: 0.1}'])
    """
    if isinstance(given, str):
        if ":" in given and split(given.partition(":")[0]):
            return Steps(given)
        values: list[object] = [part.strip() for part in _COMMA.split(given)]
        if "" in values:
            raise InputError(f"{given!r} has an empty value; give values with commas between, as in 30%,50%")
        return values
    if isinstance(given, Mapping) or not isinstance(given, Iterable) or split(given):
        return [given]
    values = [
        int(one) if isinstance(one, Integral) and not isinstance(one, bool) else one
        # A set of names has another order in every run.
        for one in islice(sorted(given, key=str) if isinstance(given, set | frozenset) else given, MOST_CASES + 1)
    ]
    if not values:
        raise InputError("it has no values; give at least one")
    return values


def is_range(given: object) -> bool:
    """Say whether an input is given by two ends, as `LOW:HIGH` or a tuple of two numbers, and not by a list.

    >>> is_range("30%:50%"), is_range((1, 4)), is_range([1, 4]), is_range(("straw", "bark"))
    (True, True, False, False)
    """
    pair = tuple(given.split(":")) if isinstance(given, str) else given
    return isinstance(pair, tuple) and len(pair) == 2 and split(pair[0]) is not None


def all_of(given: object) -> list[object]:
    """Read the values of one input, and spell out a range."""
    axis = listed(given)
    check_size(axis.count if isinstance(axis, Steps) else len(axis))
    return list(axis)


def check_size(cases: int, made_of: str = "") -> None:
    """Refuse a study that is too large ever to finish or to fit in memory."""
    if cases > MOST_CASES:
        raise InputError(
            f"This study has {cases:,} cases{made_of}, and the most is {MOST_CASES:,}. Take fewer values, split it "
            "into several studies, or sample the inputs by Monte Carlo."
        )
