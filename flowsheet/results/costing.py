"""Costing a solved plant: one method for every plant."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from flowsheet.core.assembly import label
from flowsheet.core.cost_item import CENTRES, Capital, CostItem, Path, Product, Running, Staff
from flowsheet.core.economics import Economics
from flowsheet.core.prices import Price
from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.economics.capital import learning_factor
from flowsheet.economics.cash_flow import CashFlow, YearlyFlow
from flowsheet.economics.money import Money, conversion
from flowsheet.errors import FlowsheetError, InputError, unknown_name
from flowsheet.network.network import ECONOMICS, changed
from flowsheet.network.paths import resolve
from flowsheet.network.snapshot import Snapshot
from flowsheet.network.summary import power_of
from flowsheet.quantities import Measured

BOUGHT_POWER = "bought_power"


class Entry(NamedTuple):
    """A yearly cost of all copies of an item, in the plant's money, as a mean over the life. A credit is negative."""

    item: str
    step: str
    centre: str
    amount: float


@dataclass(frozen=True)
class Appraisal:
    """A plant's costs, in the money of its `economics`. `capital` is by item.

    `electricity` is kWh sold a year, and `product` is GJ a year of anything else that the plant is built to make.
    """

    economics: Economics
    capital: dict[str, float]
    ledger: tuple[Entry, ...]
    electricity: float
    product: float
    cash_flow: CashFlow
    warnings: tuple[str, ...]


class _Books:
    """Gathers the charges of each item, converting every sum to the plant's money."""

    def __init__(self, economics: Economics) -> None:
        self.economics = economics
        finance = economics.finance()
        self.charge_rate = finance.charge_rate / (1 + economics.inflation * (economics.charge_money == "year_zero"))
        self.escalation = dict.fromkeys(CENTRES, economics.cost_escalation) | {
            "feed": economics.feed_escalation,
            "credits": economics.sale_escalation,
            "capital": 0.0,
        }
        self._growth = {rate: finance.mean_growth(rate) for rate in set(self.escalation.values())}
        self.unescalated = dict.fromkeys(CENTRES, 0.0)
        self.capital: dict[str, float] = {}
        self.ledger: list[Entry] = []
        self.warnings: list[str] = []
        self.feed_bought = self.product = self.product_sales = 0.0

    def value(self, money: Money | Price) -> float:
        economics = self.economics
        money = money.money(economics.year) if isinstance(money, Price) else money
        factor, estimates = conversion(money.currency, money.year, economics.currency, economics.year)
        self.warnings += [f"{ECONOMICS}: {estimate} is an estimate." for estimate in estimates]
        return money.amount * factor

    def enter(self, name: str, item: CostItem, copies: int, hours: float) -> None:
        economics, factor = self.economics, copies * item.cost_factor
        learning = learning_factor(economics.plant_number, economics.learning_rate)
        capital = 0.0
        centres: dict[str, float] = {}
        for charge in item.charges(economics, hours):
            match charge:
                case Capital(correlation, size, multiple):
                    capital += multiple * self.value(correlation.total_cost(size, learning))
                    note = correlation.extrapolation(size)
                    self.warnings += [f"{name}: {note}."] if note else []
                case Staff(per_shift, employees):
                    people = (per_shift * economics.people_per_shift + employees) * economics.labour_factor
                    centres["labour"] = centres.get("labour", 0.0) + people * self.value(economics.salary)
                case Running(centre, price, quantity):
                    if centre not in CENTRES:
                        raise unknown_name("cost centre", centre, CENTRES)
                    if centre == "capital":
                        raise InputError("a Running cost cannot be booked to capital; yield Capital instead")
                    sign = -1 if centre == "credits" else 1
                    centres[centre] = centres.get(centre, 0.0) + sign * self._amount(charge)
                    self.feed_bought += factor * quantity if price is economics.feed_price else 0.0
                case Product(price, quantity):
                    self.product_sales += copies * self._amount(charge)
                    self.product += copies * quantity
                    if price.per != "GJ":
                        raise InputError(f"its Product is priced per {price.per}; declare the price per GJ")
                case str():
                    self.warnings.append(f"{name}: {charge.rstrip('.')}.")
                case _:
                    raise InputError(f"charges gave {charge!r}; yield Capital, Staff, Running, Product or text")
        capital *= item.capital_factor * economics.capital_factor
        centres.setdefault("maintenance", capital * economics.maintenance)
        for centre, rate in (("capital", self.charge_rate), ("overheads", economics.overheads)):
            centres[centre] = centres.get(centre, 0.0) + capital * rate
        self.capital[name] = factor * capital
        for centre in CENTRES:
            if centres.get(centre):
                self.book(name, item.step, centre, factor * centres[centre])

    def _amount(self, charge: Running | Product) -> float:
        if not isinstance(charge.price, Price) or not math.isfinite(charge.quantity):
            raise InputError(f"charges gave {charge!r}; give a declared price and a finite quantity")
        return charge.quantity * self.value(charge.price)

    def book(self, item: str, step: str, centre: str, amount: float) -> None:
        self.unescalated[centre] += amount
        self.ledger.append(Entry(item, step, centre, amount * self._growth[self.escalation[centre]]))


def appraise(snapshot: Snapshot) -> Appraisal | None:
    """Cost a solved plant, if it has economics, and put the accounts' figures into the snapshot."""
    network = snapshot.network
    if (economics := network.economics) is None:
        return None
    books = _Books(economics)
    for name, account in network.accounts.items():
        figures = snapshot.accounts.setdefault(name, {})
        for parameter in account.parameters:
            if isinstance(price := getattr(account, parameter), Price):
                try:
                    figures[parameter] = books.value(price)
                except InputError as error:
                    raise InputError(f"{label(name, account)}, {parameter}: {error}") from None
        if isinstance(account, CostItem):
            site, item = network.sites[network.site_of(name)], _sized(snapshot, name, account)
            figures |= {
                one: value
                for one in item.parameters
                if isinstance(value := getattr(item, one), float) and one not in figures
            }
            try:
                books.enter(name, item, site.copies, site.running * HOURS_PER_YEAR)
            except Exception as error:
                cause = str(error) if isinstance(error, FlowsheetError) else f"its charges method raised {error!r}"
                raise InputError(f"{label(name, item)}: {cause.rstrip('.')}.") from error
            figures["capital"] = books.capital[name]
            figures["annual_cost"] = sum(entry.amount for entry in books.ledger if entry.item == name)
    power = power_of(snapshot)
    sold, bought = (watts * HOURS_PER_YEAR / 1000 for watts in (power.sold, power.bought))
    if bought:
        books.book(BOUGHT_POWER, "conversion", "utilities", bought * books.value(economics.power_price))
    cash_flow = _cash_flow(books, sold)
    snapshot.accounts[ECONOMICS] |= _figures(books, cash_flow, sold)
    warnings = tuple(dict.fromkeys(books.warnings))
    return Appraisal(economics, books.capital, tuple(books.ledger), sold, books.product, cash_flow, warnings)


def _sized(snapshot: Snapshot, name: str, item: CostItem) -> CostItem:
    """Replace each path among an item's parameters with what the solved plant has there."""
    sizes: dict[str, object] = {}
    for parameter in item.parameters:
        if isinstance(path := getattr(item, parameter), Path):
            try:
                reading = resolve(snapshot.network, path)
            except InputError as error:
                raise InputError(f"{label(name, item)}, {parameter}: {error}") from None
            value = reading.get(snapshot)
            if value is None and reading.costed:
                raise InputError(f"{label(name, item)}, {parameter}: {path} is not costed yet; name a size instead.")
            sizes[parameter] = value if reading.measure is None else Measured(value or 0.0, reading.measure)
    return changed(name, item, sizes)


def _cash_flow(books: _Books, sold: float) -> CashFlow:
    economics = books.economics
    sales = YearlyFlow("electricity", sold * books.value(economics.sale_price), economics.sale_escalation)
    flows = [sales] if sold else []
    flows += [YearlyFlow("product", books.product_sales, economics.sale_escalation)] if books.product else []
    flows += [
        YearlyFlow(centre, -amount, books.escalation[centre])
        for centre, amount in books.unescalated.items()
        if centre != "capital" and (amount or centre == "feed")
    ]
    return CashFlow(sum(books.capital.values()), flows, economics.finance(), real=economics.cash_flow == "real")


def _figures(books: _Books, cash_flow: CashFlow, sold: float) -> dict[str, float | None]:
    annual = sum(entry.amount for entry in books.ledger)
    sales = sold * books.value(books.economics.sale_price) + books.product_sales
    feed_price = books.value(books.economics.feed_price)
    feed_margin = -cash_flow.break_even("feed") - books.unescalated["feed"]
    return {
        "capital": cash_flow.capital,
        "annual_cost": annual,
        "electricity": sold / 1000,
        "electricity_cost": annual / sold if sold > 0 else None,
        "product": books.product or None,
        "product_cost": annual / books.product if books.product > 0 else None,
        "annual_profit": sales * cash_flow.finance.mean_growth(books.economics.sale_escalation) - annual,
        "charge_rate": books.charge_rate,
        "npv": cash_flow.npv,
        "irr": cash_flow.irr,
        "payback": cash_flow.payback,
        "break_even_sale_price": cash_flow.break_even("electricity") / sold if sold > 0 else None,
        "break_even_product_price": cash_flow.break_even("product") / books.product if books.product > 0 else None,
        "break_even_feed_price": feed_price + feed_margin / books.feed_bought if books.feed_bought else None,
    }
