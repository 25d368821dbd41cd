"""Amounts of money with their currency and year, and conversion between currencies and years."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from numbers import Real
from typing import NamedTuple

from flowsheet.errors import InputError, unknown_name
from flowsheet.quantities import CURRENCIES, format_significant


class _YearlySeries(NamedTuple):
    """Where to find a figure that has one value a year, and what messages call it."""

    file_name: str
    column: str
    description: str
    currency: str | None = None


_COST_INDEX = _YearlySeries("cost_index.csv", "index", "plant cost index")


def _exchange_rate(currency: str) -> _YearlySeries:
    return _YearlySeries("exchange_rates.csv", "per_dollar", f"exchange rate of {currency}", currency)


@cache
def _read_table(file_name: str) -> list[dict[str, str]]:
    lines = files("flowsheet.economics").joinpath("data", file_name).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def _look_up(series: _YearlySeries, year: int) -> tuple[float, bool]:
    """Return the value of a series in one year, and whether that value is only an estimate."""
    rows = {int(row["year"]): row for row in _read_table(series.file_name) if row.get("currency") == series.currency}
    if year not in rows:
        nearest = min(rows, key=lambda known_year: abs(known_year - year))
        raise InputError(f"There is no {series.description} for {year}; the nearest year that has one is {nearest}.")
    return float(rows[year][series.column]), bool(rows[year]["estimate"])


@cache
def conversion(currency: str, year: int, to_currency: str, to_year: int) -> tuple[float, tuple[str, ...]]:
    """Return the factor from one currency and year to another, and the names of any estimated figures that it uses.

    An amount is converted to US dollars at the rate of its own year, escalated by the Chemical Engineering Plant Cost
    Index, and converted from dollars at the rate of the other year.
    """
    if not (isinstance(year, int) and isinstance(to_year, int)):
        raise InputError(f"Money cannot be converted from {year!r} to {to_year!r}; give whole years, such as 2023.")
    is_same_money = (currency, year) == (to_currency, to_year)
    factor = 1.0
    estimates = []
    # Divide by the figures of the source, and multiply by those of the target.
    for side_currency, side_year, exponent in ((currency, year, -1), (to_currency, to_year, 1)):
        if side_currency not in CURRENCIES:
            raise unknown_name("currency", side_currency, CURRENCIES)
        needed_series = []
        if year != to_year:
            needed_series.append(_COST_INDEX)
        if side_currency != "USD" and not is_same_money:
            needed_series.append(_exchange_rate(side_currency))
        for series in needed_series:
            value, is_estimate = _look_up(series, side_year)
            factor *= value**exponent
            if is_estimate:
                estimates.append(f"the {series.description} for {side_year}")
    return factor, tuple(estimates)


@dataclass(frozen=True)
class Money:
    """An amount of money in one currency, at the prices of one year.

    It can be multiplied by a number. To add, subtract or order amounts of different currencies or years, first convert
    one of them with `to`.

    Attributes:
        amount: the number of currency units.
        currency: `"EUR"`, `"USD"`, `"GBP"` or `"NZD"`.
        year: the year whose prices the amount is in.

    Raises:
        InputError: if the currency is unknown, the amount is not a finite number, or the year is not an integer.

    >>> print(Money(1000, "GBP", 1985).to("EUR", 2023))
    2,915 EUR of 2023
    """

    amount: float
    currency: str
    year: int

    def __post_init__(self) -> None:
        if self.currency not in CURRENCIES:
            raise unknown_name("currency", self.currency, CURRENCIES)
        if not (isinstance(self.amount, Real) and math.isfinite(self.amount) and isinstance(self.year, int)):
            raise InputError(
                f"{self!r} is not money; give a finite amount and a whole year, as in Money(40, 'EUR', 2000)."
            )

    def to(self, currency: str, year: int) -> "Money":
        """Convert to another currency and year, by exchange rates and the Chemical Engineering Plant Cost Index.

        Args:
            currency: the currency to convert to.
            year: the year whose prices to convert to.

        Returns:
            The equivalent amount.

        Raises:
            InputError: if the currency is unknown, the year is not an integer, or there is no cost index or exchange
                rate for one of the two years.
        """
        factor, _ = conversion(self.currency, self.year, currency, year)
        return Money(self.amount * factor, currency, year)

    def _amount_of(self, other: object) -> float:
        """Return the amount of `other`, which must be money of the same currency and year."""
        if not isinstance(other, Money) or (other.currency, other.year) != (self.currency, self.year):
            raise InputError(
                f"{self} and {other} are not the same money; convert one with .to({self.currency!r}, {self.year})."
            )
        return other.amount

    def __add__(self, other: "Money") -> "Money":
        return Money(self.amount + self._amount_of(other), self.currency, self.year)

    def __sub__(self, other: "Money") -> "Money":
        return Money(self.amount - self._amount_of(other), self.currency, self.year)

    def __lt__(self, other: "Money") -> bool:
        return self.amount < self._amount_of(other)

    def __mul__(self, factor: float) -> "Money":
        return Money(self.amount * factor, self.currency, self.year)

    __rmul__ = __mul__

    def __str__(self) -> str:
        return f"{format_significant(self.amount)} {self.currency} of {self.year}"
