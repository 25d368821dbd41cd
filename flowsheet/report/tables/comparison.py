"""The tables of several solved plants, side by side and in one currency and cost year."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from flowsheet.core.cost_item import CENTRES, STEPS
from flowsheet.core.economics import Economics
from flowsheet.core.parameters import measure_of
from flowsheet.core.prices import Price
from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.core.streams import Energy, Stream
from flowsheet.economics.money import conversion
from flowsheet.network.network import unit_of
from flowsheet.network.summary import SUMMARY, power_of
from flowsheet.quantities import Measured, format_significant, show
from flowsheet.report.document import Column, Document, Table
from flowsheet.report.tables.balances import unit_weights
from flowsheet.report.tables.costs import breakdown
from flowsheet.results.solved import SolvedPlant

_FIGURES = (
    "net_power",
    "bought_power",
    "fuel_input",
    "outside_heat",
    "net_efficiency",
    "running_hours",
    "feed_rate",
    "dry_feed_rate",
    "yearly_dry_feed",
    "feed_moisture",
    "feed_lhv",
    "capital_cost",
    "specific_capital",
    "annual_cost",
    "electricity_cost",
)
_MONEY_FIGURES = ("capital_cost", "annual_cost", "electricity_cost")
# The currency and year are converted. The others affect only the cash flow, which is not compared.
_NOT_COMPARED = ("currency", "year", "sale_price", "tax_rate", "depreciation_years", "cash_flow", "discount_rate")
# Values within this relative difference count as equal.
_TOLERANCE = 1e-4
_CURRENCY_CODE_LENGTH = 3
_SECONDS_PER_HOUR = 3600
_KG_PER_TONNE = 1000
_W_PER_KW = 1000


class ComparisonTables:
    """The figures, notes and tables that compare several solved plants.

    Attributes:
        results: the plants, by label.
        appraisals: the costs of the plants that have them, by label.
        common_economics: those of the first costed plant, to whose currency and year all money is converted.
        has_sites: whether any plant has sites.
        per_kwh: whether costs are compared per kWh, which needs every costed plant to sell electricity.
    """

    def __init__(self, results: Mapping[str, SolvedPlant]) -> None:
        self.results = results
        self.appraisals = {label: solved.costs for label, solved in results.items() if solved.costs}
        self.common_economics = next((appraisal.economics for appraisal in self.appraisals.values()), None)
        self.has_sites = any(solved.network.spans_sites for solved in results.values())
        self.per_kwh = all(appraisal.electricity > 0 for appraisal in self.appraisals.values())

    def _in_common_money(self, amount: float, economics: Economics, per: str = "") -> Measured:
        """Return an amount converted from the currency and year of `economics`. `per` ends its measure, as "/yr"."""
        common = self.common_economics or economics
        factor, _ = conversion(economics.currency, economics.year, common.currency, common.year)
        return Measured(amount * factor, common.currency + per)

    def figures(self, solved: SolvedPlant) -> dict[str, Measured]:
        """Return one plant's column of the summary."""
        figures = {name: value for name, value in solved.summary.items() if name in SUMMARY}
        figures |= _feed_figures(solved)
        if solved.costs:
            for name in figures.keys() & _MONEY_FIGURES:
                per = _after_currency(figures[name].measure)
                figures[name] = self._in_common_money(figures[name], solved.costs.economics, per)
            hours = power_of(solved.snapshot).running * HOURS_PER_YEAR
            figures["running_hours"] = Measured(hours, "h/yr")
            if "dry_feed_rate" in figures:
                tonnes = figures["dry_feed_rate"] * hours * _SECONDS_PER_HOUR / _KG_PER_TONNE
                figures["yearly_dry_feed"] = Measured(tonnes, "t/yr")
            kilowatts = figures["net_power"] / _W_PER_KW
            if kilowatts > 0:
                capital = figures["capital_cost"]
                figures["specific_capital"] = Measured(capital / kilowatts, f"{capital.measure}/kW")
        return {name: figures[name] for name in _FIGURES if name in figures}

    def costs(self, solved: SolvedPlant, by: str) -> dict[str, Measured]:
        """Return one plant's costs by `step` or `centre`: per kWh, or per year if any plant sells no electricity."""
        appraisal = solved.costs
        if appraisal is None:
            return {}
        totals = breakdown(appraisal, by)
        totals["total"] = sum(totals.values())
        divisor, per = (appraisal.electricity, "/kWh") if self.per_kwh else (1.0, "/yr")
        return {name: self._in_common_money(cost / divisor, appraisal.economics, per) for name, cost in totals.items()}

    def _format_assumption(self, economics: Economics, name: str) -> str:
        """Return one parameter of `economics` as text, with a price in the common currency and year."""
        value = getattr(economics, name)
        if isinstance(value, Price):
            money = value.money(economics.year).to(economics.currency, economics.year)
            price = self._in_common_money(money.amount, economics, _after_currency(value.measure))
            return f"{format_significant(price)} {price.measure}"
        if isinstance(value, int | float):
            return show(value, measure_of(value))
        return str(value).lower()

    def _differing_assumptions(self) -> dict[str, dict[str, str]]:
        """Return the parameters of `Economics` on which the plants differ, each with its values by plant."""
        differing = {}
        for name in Economics.parameters:
            if name in _NOT_COMPARED:
                continue
            values = {
                label: self._format_assumption(appraisal.economics, name)
                for label, appraisal in self.appraisals.items()
            }
            if len(set(values.values())) > 1:
                differing[name] = values
        return differing

    def _money_notes(self, common: Economics) -> Iterator[str]:
        """Yield notes on the common currency and year, on the plants converted to it, and on those with no costs."""
        yield f"Money is {common.currency} of {common.year}."
        labels_by_money: dict[tuple[str, int], list[str]] = {}
        for label, appraisal in self.appraisals.items():
            labels_by_money.setdefault((appraisal.economics.currency, appraisal.economics.year), []).append(label)
        del labels_by_money[common.currency, common.year]
        for (currency, year), labels in labels_by_money.items():
            factor, estimates = conversion(currency, year, common.currency, common.year)
            caveats = "".join(f"; {estimate} is an estimate" for estimate in estimates)
            yield (
                f"Converted from {currency} of {year} by exchange rate and plant cost index "
                f"(x {format_significant(factor)}{caveats}): {'; '.join(labels)}."
            )
        uncosted = [label for label in self.results if label not in self.appraisals]
        if uncosted:
            yield f"Not costed: {'; '.join(uncosted)}."

    def notes(self) -> Iterator[str]:
        """Yield notes on what was converted, and on where the plants are not on the same basis."""
        if self.common_economics:
            yield from self._money_notes(self.common_economics)
        columns = [self.figures(solved) for solved in self.results.values()]
        if _differ(columns, "net_power"):
            yield "The plants differ in net power, and size bears on efficiency and cost."
        if _differ(columns, "feed_moisture") or _differ(columns, "feed_lhv"):
            yield "The plants differ in their feed: see feed_moisture and feed_lhv."
        differing = self._differing_assumptions()
        availability_explains_hours = "availability" in differing and not self.has_sites
        if _differ(columns, "running_hours") and not availability_explains_hours:
            yield "The plants differ in their running hours."
        if differing:
            yield f"The plants differ in their financial assumptions: {', '.join(differing)}."

    def _table(
        self, title: str, heading: str, row_names: Iterable[str], columns: Sequence[Mapping[str, Measured]]
    ) -> Table:
        """Return a table with one column for each plant, without the rows that no plant has."""
        rows = [
            (name, *(column.get(name) for column in columns))
            for name in row_names
            if any(name in column for column in columns)
        ]
        return Table(title, [Column(heading), *(Column(label, mixed=True) for label in self.results)], rows)

    def tables(self) -> dict[str, Table]:
        """Return the tables, by name."""
        plants = self.results.values()
        cost_title = "Cost of electricity" if self.per_kwh else "Yearly cost"
        steps = [self.costs(solved, "step") for solved in plants]
        centres = [self.costs(solved, "centre") for solved in plants]
        summary = self._table("Summary", "Figure", _FIGURES, [self.figures(solved) for solved in plants])
        summary_notes = ["Feed is the largest fuel, as delivered. Efficiency is on the LHV of all fuel."]
        if self.has_sites:
            summary_notes.append("With several sites, flows are the yearly totals over the hours of generation.")
        assumption_columns = [Column("Term"), *(Column(label) for label in self.results)]
        assumptions = [
            (name, *(values.get(label) for label in self.results))
            for name, values in self._differing_assumptions().items()
        ]
        warnings = [(label, text) for label, solved in self.results.items() for text in solved.warnings]
        return {
            "summary": replace(summary, notes=summary_notes),
            "steps": self._table(f"{cost_title}, by step", "Step", (*STEPS, "total"), steps),
            "centres": self._table(f"{cost_title}, by cost centre", "Centre", (*CENTRES, "total"), centres),
            "assumptions": Table("Assumptions that differ", assumption_columns, assumptions),
            "warnings": Table("Warnings", [Column("Plant"), Column("Warning", prose=True)], warnings),
        }

    def document(self, notes: Sequence[str]) -> Document:
        """Return the printed report, which opens with `notes`."""
        tables = [
            replace(table, columns=[_with_breakable_heading(column) for column in table.columns])
            for table in self.tables().values()
        ]
        return Document("Comparison", notes, tables)


def _with_breakable_heading(column: Column) -> Column:
    """Return the column with spaces in its heading, so that it can wrap after a plant's name and between settings."""
    return replace(column, name=column.name.replace(":", ": ").replace(",", ", ").replace("  ", " "))


def _after_currency(measure: str) -> str:
    """Return what follows the currency in a measure: "/kWh" for "USD/kWh"."""
    return measure[_CURRENCY_CODE_LENGTH:]


def _differ(columns: Sequence[Mapping[str, float]], name: str) -> bool:
    """Return whether the plants that have a figure disagree on it."""
    values = [column[name] for column in columns if name in column]
    if not values:
        return False
    return max(values) - min(values) > _TOLERANCE * max(map(abs, values))


def _feed_figures(solved: SolvedPlant) -> dict[str, Measured]:
    """Return the flow, moisture and LHV of the fuel that brings in the most energy; nothing if there is no fuel."""
    weights = unit_weights(solved)
    fuels = []
    for path, stream in solved.snapshot.streams.items():
        is_feed = not solved.network.units[unit_of(path)].inlets
        if is_feed and isinstance(stream, Stream | Energy) and stream.lhv_flow > 0 and stream.mass_flow > 0:
            fuels.append((stream, weights[unit_of(path)]))
    if not fuels:
        return {}
    main_fuel, _ = max(fuels, key=lambda fuel_and_weight: fuel_and_weight[0].lhv_flow * fuel_and_weight[1])
    lhv = main_fuel.lhv_flow / main_fuel.mass_flow
    # Feeds with the same LHV count as the same fuel.
    rate = sum(
        fuel.mass_flow * weight
        for fuel, weight in fuels
        if abs(fuel.lhv_flow / fuel.mass_flow - lhv) < _TOLERANCE * lhv
    )
    moisture = main_fuel.moisture or 0.0
    return {
        "feed_rate": Measured(rate, "kg/s"),
        "dry_feed_rate": Measured(rate * (1 - moisture), "kg_dry/s"),
        "feed_moisture": Measured(moisture, "share"),
        "feed_lhv": Measured(lhv, "J/kg"),
    }
