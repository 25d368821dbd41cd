"""Money, capital cost correlations and cash flows. They work on plain numbers, and need no plant."""

from flowsheet.economics.capital import CostCorrelation
from flowsheet.economics.cash_flow import CashFlow, Finance, YearlyFlow
from flowsheet.economics.money import Money

__all__ = ["CashFlow", "CostCorrelation", "Finance", "Money", "YearlyFlow"]
