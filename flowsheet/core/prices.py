"""Prices: money per unit of something, in a stated currency and year."""

import math
import re
from collections.abc import Sequence
from typing import Any

from flowsheet.core.parameters import Parameter, Paths
from flowsheet.economics.money import Money
from flowsheet.errors import InputError
from flowsheet.quantities import CURRENCIES, Measured, parse, show_as_given

_CURRENCY_AND_YEAR = re.compile(rf"({'|'.join(CURRENCIES)})(?:[_ ]?(\d{{4}}))?")


class Price(Measured):
    """Money per unit of something: a float that knows its currency, year and unit.

    A parameter declared with `price` reads back as one.

    Attributes:
        measure: the currency and the unit, such as `EUR/odt`.
        year: of the money; None for the year of the plant's `Economics`.
    """

    __slots__ = ("year",)
    year: int | None

    def __new__(cls, value: float, measure: str, year: int | None) -> "Price":
        self = super().__new__(cls, value, measure)
        self.year = year
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Price, (float(self), self.measure, self.year)

    def __repr__(self) -> str:
        return repr(f"{self:.10g} {self.unit}")

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other) if isinstance(other, Price) else float(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Measured.__hash__

    @property
    def unit(self) -> str:
        """The unit with any year, as in `EUR2000/odt`."""
        return f"{self.measure[:3]}{self.year or ''}{self.measure[3:]}"

    @property
    def per(self) -> str:
        """The unit of what is bought."""
        return self.measure[4:]

    def money(self, year: int) -> Money:
        """Return the `Money` for one unit, taking it to be of `year` unless the price states a year of its own."""
        return Money(float(self), self.measure[:3], self.year or year)


def read_money(value: object, per: Sequence[str], example: str) -> Price:
    """Return a value as a price per the first unit of `per` that fits, where "" stands for a plain sum.

    Raises:
        InputError: if it has no currency, or is not per any of those units. The message shows `example`.
    """
    if isinstance(value, Price):
        value = f"{float(value)!r} {value.unit}"
    if isinstance(value, Money):
        example = f"{value.amount:g} {value.currency}{value.year}/{per[0]}"
        raise InputError(f"{value} does not say what it buys; give text such as {example!r}")
    stated = _CURRENCY_AND_YEAR.search(value.measure if isinstance(value, Measured) else str(value))
    if not stated:
        raise InputError(
            f"{show_as_given(value)} has no currency; give one of {', '.join(CURRENCIES)}, and its year unless that is "
            f"the plant's, as in {example!r}"
        )
    currency, year = stated.groups()
    if isinstance(value, str):
        value = value.replace(stated[0], currency)
    amount = parse(value, *(f"{currency}/{unit}".rstrip("/") for unit in per))
    return Price(amount, amount.measure, int(year) if year else None)


def amount_in(value: object, measure: str, year: int) -> float:
    """Return money converted to a measure such as `EUR/kWh` of a year, which is also the year of a value with none."""
    return read_money(value, [measure[4:]], f"0 {measure}").money(year).to(measure[:3], year).amount


def price(
    per: str | tuple[str, ...], meaning: str, default: str, *, signed: bool = False, overrides: Paths = ()
) -> Parameter[Price]:
    """Declare a price, which is given as in "40 EUR2000/odt" and reads back as a `Price`.

    Args:
        per: the unit of what is bought. With several, the price is held per the first that fits.
        meaning: what it is, as help and the manual show it.
        default: as a user would give it.
        signed: whether it may be negative, as a gate fee is.
        overrides: for a parameter of `build`, the paths to which it is passed; see `Parameter`.

    Returns:
        The declaration.
    """
    units = (per,) if isinstance(per, str) else per

    def read(value: object) -> Price:
        amount = read_money(value, units, default)
        if amount < 0 and not signed:
            raise InputError(f"{show_as_given(value)} is negative; give zero or more")
        return amount

    accepts = f"money per {' or '.join(units)}"
    if signed:
        accepts += ", of either sign"
    bounds = (-math.inf if signed else 0.0, math.inf)
    return Parameter(
        read,
        meaning,
        default,
        accepts=accepts,
        measures=tuple(f"money/{unit}" for unit in units),
        bounds=bounds,
        overrides=overrides,
    )
