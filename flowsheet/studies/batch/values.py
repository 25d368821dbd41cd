"""Reading and writing the values of a study's inputs. Each number stays in the unit that the user chose."""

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
from flowsheet.thermo.fuel import Fuel, describe_fuel
from flowsheet.thermo.fuel_analysis import DEFAULT_NAME

MAX_CASES = 1_000_000
# A comma inside brackets belongs to its value, as in a gas composition.
_SEPARATING_COMMA = re.compile(r",(?![^{(\[]*[})\]])")


def split_unit(value: object) -> tuple[float, str] | None:
    """Return a value's number and unit as a reader would write them, or None if it is not a number.

    >>> split_unit("30%"), split_unit(Measured(0.3, "share")), split_unit("wood_chips")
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
        unit = _prefer_symbol(unit, f"{value.units:~C}")
    return (number, unit) if math.isfinite(number) else None


@cache
def _prefer_symbol(unit: str, symbol: str) -> str:
    """Return `MW` in place of `megawatt`, unless the symbol, from another unit registry, means something else here."""
    try:
        return symbol if math.isclose(parse(with_unit(1, symbol), unit), 1) else unit
    except InputError:
        return unit


def number_of(value: object) -> float | None:
    """Return a value's number in its own unit, or None if it is not a number."""
    if (parts := split_unit(value)) is None:
        return None
    number, _ = parts
    return number


def unit_of(value: object) -> str | None:
    """Return a value's unit, which is empty for a bare number, or None if it is not a number."""
    if (parts := split_unit(value)) is None:
        return None
    _, unit = parts
    return unit


def is_numeric(value: object) -> bool:
    """Return whether a value is a number, with or without a unit."""
    return split_unit(value) is not None


def with_unit(number: float, unit: str) -> str:
    """Return a number and its unit as text that `Flowsheet.set` accepts."""
    return f"{number:.12g} {unit}".strip()


def display_name(value: object) -> str:
    """Return text that stands for any value in a table, and is the same in every run."""
    if value is None:
        return "none"
    if isinstance(value, Fuel) and value.name == DEFAULT_NAME:
        return fuel_label(value)
    return str(getattr(value, "name", None) or getattr(value, "__name__", value))


def fuel_label(fuel: Fuel) -> str:
    """Return text for a fuel whose name alone does not tell it from others."""
    return describe_fuel(fuel) if fuel.name == DEFAULT_NAME else f"{fuel.name}: {describe_fuel(fuel)}"


def magnitude(value: object, unit: str, *, difference: bool = False) -> float:
    """Return a value as a number in `unit`. A `difference` is converted without the offset of a temperature scale.

    >>> round(magnitude("1100 K", "degC"), 2), round(magnitude("18 degF", "degC", difference=True), 9)
    (826.85, 10.0)
    """
    if (parts := split_unit(value)) is None:
        raise InputError(f"{value!r} is not a number with its unit")
    number, given_unit = parts
    if given_unit == unit:
        return number
    try:
        converted = parse(with_unit(number, given_unit), unit)
        offset = parse(with_unit(0, given_unit), unit) if difference else 0.0
    except InputError:
        raise InputError(f"{value!r} cannot be put in {unit or 'no unit'}; give all values in one unit") from None
    return converted - offset


def is_range(given: object) -> bool:
    """Return whether an input is given by two ends, as `LOW:HIGH` or a tuple of two numbers, and not by a list.

    >>> is_range("30%:50%"), is_range((1, 4)), is_range([1, 4]), is_range(("straw", "bark"))
    (True, True, False, False)
    """
    ends = tuple(given.split(":")) if isinstance(given, str) else given
    return isinstance(ends, tuple) and len(ends) == 2 and is_numeric(ends[0])


def read_range(given: object, example: str = "('1 MW', '20 MW')") -> tuple[float, float, str]:
    """Return the ends of a pair of values or of `LOW:HIGH`, both in the unit of the first, and that unit."""
    ends = given.split(":") if isinstance(given, str) else given
    if isinstance(ends, tuple | list) and len(ends) == 2 and (parts := split_unit(ends[0])):
        first, unit = parts
        return first, magnitude(ends[1], unit), unit
    raise InputError(f"{given!r} is not a range; give two values with their unit, as in {example}")


class Steps:
    """The values of `FIRST:LAST:COUNT`, or `FIRST:LAST:COUNT:log`. They can be counted without being listed.

    >>> list(Steps("1MW:2000kW:3")), list(Steps("1:100:3:log"))
    (['1 MW', '1.5 MW', '2 MW'], ['1', '10', '100'])
    """

    def __init__(self, given: str) -> None:
        parts = [part.strip() for part in given.split(":")]
        self._logarithmic = parts[3:] == ["log"]
        if self._logarithmic:
            parts.pop()
        if len(parts) != 3 or (count := _read_count(parts[2])) is None:
            raise InputError(
                f"{given!r} is not a range; give FIRST:LAST:COUNT with 2 values or more, as in 1MW:20MW:20"
            )
        self.count = count
        self._first, self._last, self._unit = read_range(parts[:2], "1MW:20MW:20")
        if self._logarithmic and min(self._first, self._last) <= 0:
            raise InputError(f"{given!r} cannot be logarithmic; give ends above zero")

    def __iter__(self) -> Iterator[str]:
        for step in range(self.count):
            fraction = step / (self.count - 1)
            if self._logarithmic:
                number = self._first * (self._last / self._first) ** fraction
            else:
                number = self._first * (1 - fraction) + self._last * fraction
            yield with_unit(number, self._unit)


def _read_count(text: str) -> int | None:
    """Return the COUNT of a range, or None unless it is a whole number of 2 or more, with no unit."""
    if (parts := split_unit(text)) is None:
        return None
    number, unit = parts
    if unit or number < 2 or not number.is_integer():
        return None
    return int(number)


def read_values(given: object) -> list[object] | Steps:
    """Return the values of one input, from a single value, a collection, text with commas, or `FIRST:LAST:COUNT`.

    >>> read_values("30%, 50%"), read_values("air,{O2: 0.9, H2O: 0.1}")
    (['30%', '50%'], ['air', '{O2: 0.9, H2O: 0.1}'])
    """
    if isinstance(given, str):
        return _values_from_text(given)
    if isinstance(given, Mapping) or not isinstance(given, Iterable) or is_numeric(given):
        return [given]
    if isinstance(given, set | frozenset):
        # A set of names has another order in every run.
        given = sorted(given, key=str)
    # One more than the limit is enough for `check_size` to refuse an endless iterator.
    values = [_plain_integer(value) for value in islice(given, MAX_CASES + 1)]
    if not values:
        raise InputError("it has no values; give at least one")
    return values


def _values_from_text(text: str) -> list[object] | Steps:
    first, colon, _ = text.partition(":")
    if colon and is_numeric(first):
        return Steps(text)
    values: list[object] = [part.strip() for part in _SEPARATING_COMMA.split(text)]
    if "" in values:
        raise InputError(f"{text!r} has an empty value; give values with commas between, as in 30%,50%")
    return values


def _plain_integer(value: object) -> object:
    """Return an integer of another type, such as NumPy's, as an `int`, and any other value as it is."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    return value


def count_values(values: list[object] | Steps) -> int:
    """Return how many values `read_values` found, without listing a range."""
    return values.count if isinstance(values, Steps) else len(values)


def list_values(given: object) -> list[object]:
    """Return the values of one input as `read_values` does, but always as a list."""
    values = read_values(given)
    check_size(count_values(values))
    return list(values)


def check_size(cases: int, breakdown: str = "") -> None:
    """Raise `InputError` if a study is too large to finish or to fit in memory. `breakdown` explains the count."""
    if cases > MAX_CASES:
        explanation = f" ({breakdown})" if breakdown else ""
        raise InputError(
            f"This study has {cases:,} cases{explanation}, and the most is {MAX_CASES:,}. Take fewer values, split it "
            "into several studies, or sample the inputs by Monte Carlo."
        )
