"""Yearly cash flows and their measures of profitability: net present value, internal rate of return and payback."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from flowsheet.errors import InputError, unknown_name
from flowsheet.numerics import root_or_bound

# The rates, from -99 % to 10,000 %, at which the IRR search looks for a change in the sign of the NPV.
_TRIAL_RATES = np.geomspace(0.01, 101, 120) - 1
_RESERVED_COLUMNS = ("year", "capital", "tax", "net", "depreciation", "cumulative", "present_value")


class YearlyFlow(NamedTuple):
    """An income or a cost that recurs every year.

    Attributes:
        name: the column that it has in a cash flow. Flows of the same name are added together.
        amount: the income per year, in money of year 0; negative for a cost.
        escalation: its yearly rise above inflation, as a fraction.
    """

    name: str
    amount: float
    escalation: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Finance:
    """The financial terms of an investment. Rates are fractions per year, and nominal: they include inflation.

    Attributes:
        life: the number of years of operation.
        interest: the interest rate, which sets the capital charge.
        inflation: the general rate of inflation.
        tax_rate: the tax as a fraction of the profit after depreciation.
        depreciation_years: the period of straight-line depreciation of the original capital. Default: the life.
        discount_rate: the rate at which present values are discounted. Default: the interest rate.

    Raises:
        InputError: if a number of years is not a positive integer, a rate is not finite and above -1, or the tax rate
            is not from 0 to below 1.
    """

    life: int
    interest: float
    inflation: float = 0.0
    tax_rate: float = 0.0
    depreciation_years: int | None = None
    discount_rate: float | None = None

    def __post_init__(self) -> None:
        periods = [self.life]
        if self.depreciation_years is not None:
            periods.append(self.depreciation_years)
        rates = (self.interest, self.inflation, self.discount_rate or 0.0)
        if not (
            all(isinstance(years, int) and years >= 1 for years in periods)
            and all(-1 < rate < math.inf for rate in rates)
            and 0 <= self.tax_rate < 1
        ):
            raise InputError(
                f"{self!r} cannot be used; give whole years, rates above -1, and a tax rate from 0 to below 1."
            )

    @property
    def annuity(self) -> float:
        """The constant yearly payment that repays a loan of 1, with interest, over the life."""
        return 1 / sum((1 + self.interest) ** -year for year in range(1, self.life + 1))

    @property
    def charge_rate(self) -> float:
        """The annuity's mean value over the life in money of the first year (Bridgwater, Toft and Brammer 2002).

        >>> round(Finance(life=20, interest=0.10, inflation=0.05).charge_rate, 5)
        0.07685
        """
        return self.annuity * sum((1 + self.inflation) ** -year for year in range(self.life)) / self.life

    def mean_growth(self, escalation: float) -> float:
        """Return the mean real value, over the life, of a flow that is 1 in year 0 and rises by `escalation` a year."""
        return sum((1 + escalation) ** year for year in range(1, self.life + 1)) / self.life

    def present_value(self, amount: float, year: int) -> float:
        """Return the value in year 0 of a nominal `amount` that is paid at the end of `year`."""
        rate = self.interest if self.discount_rate is None else self.discount_rate
        return amount / (1 + rate) ** year


class CashFlow:
    """The cash flow of an investment, year by year.

    The capital is spent in year 0, and the flows fall at the end of each later year. Those of year 1 are already
    inflated and escalated once. A loss earns a tax credit, and there is no salvage value.

    Args:
        capital: the investment, in money of year 0.
        flows: the yearly incomes and costs, in the same money.
        finance: the life, the rates and the tax.
        real: whether `rows`, `irr` and `payback` are in money of year 0, instead of nominal money. The NPV is the same
            either way.

    Raises:
        InputError: if a number is not finite, an escalation is -1 or less, or a flow has the name of one of the fixed
            columns of `rows`.

    >>> flow = CashFlow(1000, [YearlyFlow("sales", 400)], Finance(life=5, interest=0.10))
    >>> round(flow.npv, 2), round(flow.irr, 4), flow.payback
    (516.31, 0.2865, 2.5)
    """

    def __init__(self, capital: float, flows: Sequence[YearlyFlow], finance: Finance, *, real: bool = False) -> None:
        if not (math.isfinite(capital) and all(math.isfinite(flow.amount + flow.escalation) for flow in flows)):
            raise InputError("A cash flow needs a finite capital, and finite amounts and escalations.")
        for flow in flows:
            if flow.name in _RESERVED_COLUMNS:
                raise InputError(f"{flow.name!r} is a column of every cash flow; give the flow another name.")
            if flow.escalation <= -1:
                raise InputError(f"The escalation of {flow.name} is {flow.escalation}; give a fraction above -1.")
        self.capital = capital
        self.flows = tuple(flows)
        self.finance = finance
        self.real = real

    def _growth_factor(self, flow: YearlyFlow, year: int) -> float:
        """Return a flow's nominal amount in `year` as a multiple of its stated amount. Nothing flows in year 0."""
        if year == 0:
            return 0.0
        return ((1 + self.finance.inflation) * (1 + flow.escalation)) ** year

    def _nominal_amounts(self, year: int) -> dict[str, float]:
        """Return the capital, flows, tax, net flow and depreciation of one year, in money of that year."""
        flows: dict[str, float] = {}
        for flow in self.flows:
            flows[flow.name] = flows.get(flow.name, 0.0) + flow.amount * self._growth_factor(flow, year)
        operating_profit = sum(flows.values())
        depreciation_years = self.finance.depreciation_years or self.finance.life
        depreciation = self.capital / depreciation_years if 1 <= year <= depreciation_years else 0.0
        tax = -self.finance.tax_rate * (operating_profit - depreciation)
        capital = -self.capital if year == 0 else 0.0
        net = capital + operating_profit + tax
        return {"capital": capital, **flows, "tax": tax, "net": net, "depreciation": depreciation}

    @cached_property
    def rows(self) -> list[dict[str, float]]:
        """The cash flow as a table.

        Returns:
            A row for each year from 0 to the end of the life, with the columns `year`, `capital`, one for each flow,
            `tax`, `net`, `depreciation`, `cumulative` and `present_value`. Payments are negative. `net` is the sum of
            the capital, the flows and the tax; depreciation only lowers the tax.
        """
        rows = []
        cumulative = 0.0
        for year in range(self.finance.life + 1):
            nominal = self._nominal_amounts(year)
            deflator = (1 + self.finance.inflation) ** year if self.real else 1.0
            cumulative += nominal["net"] / deflator
            row = {"year": float(year)}
            for name, amount in nominal.items():
                row[name] = amount / deflator + 0.0  # adding zero turns -0.0 into 0.0
            row["cumulative"] = cumulative
            row["present_value"] = self.finance.present_value(nominal["net"], year)
            rows.append(row)
        return rows

    @property
    def npv(self) -> float:
        """The net present value (NPV): the sum of the present values in `rows`."""
        return sum(row["present_value"] for row in self.rows)

    @property
    def irr(self) -> float | None:
        """The internal rate of return (IRR): the discount rate, as a fraction per year, at which the NPV is zero.

        It is None if there is no such rate between -99 % and 10,000 %, or if there are several.
        """
        net = np.array([row["net"] for row in self.rows])
        years = np.arange(len(net), dtype=float)

        def npv_at(rate: float) -> float:
            return float(net.dot((1 + rate) ** -years))

        trial_npvs = np.power.outer(1 + _TRIAL_RATES, -years).dot(net)
        signs = np.sign(trial_npvs)
        (crossings,) = np.nonzero((signs[:-1] != 0) & (signs[:-1] != signs[1:]))
        if len(crossings) != 1:
            return None
        index = crossings[0]
        return root_or_bound(npv_at, float(_TRIAL_RATES[index]), float(_TRIAL_RATES[index + 1]))

    @property
    def payback(self) -> float | None:
        """The years until the undiscounted total last turns positive; None if it is negative at the end of the life."""
        totals = list(accumulate(row["net"] for row in self.rows))
        if totals[-1] < 0:
            return None
        payback = 0.0
        for year, (total, next_total) in enumerate(pairwise(totals)):
            if total < 0 <= next_total:
                payback = year - total / (next_total - total)  # interpolated within the year
        return payback

    def break_even(self, name: str) -> float:
        """Return the yearly amount of one flow at which the NPV would be zero.

        Args:
            name: the name of the flow. If several flows have it, the result is their total, and the change in that
                total escalates like the first of them.

        Returns:
            The amount per year, in money of year 0; negative for a cost.

        Raises:
            InputError: if no flow has that name.
        """
        matching = [flow for flow in self.flows if flow.name == name]
        if not matching:
            raise unknown_name("flow", name, [flow.name for flow in self.flows], "The cash flow")
        finance = self.finance
        # The NPV is linear in the amount, with this slope.
        slope_before_tax = sum(
            finance.present_value(self._growth_factor(matching[0], year), year) for year in range(finance.life + 1)
        )
        slope = slope_before_tax * (1 - finance.tax_rate)
        return sum(flow.amount for flow in matching) - self.npv / slope
