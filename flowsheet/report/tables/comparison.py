"""The tables of several solved plants, side by side and in one money."""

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
from flowsheet.quantities import Measured, show, significant
from flowsheet.report.document import Column, Document, Table
from flowsheet.report.tables.balances import weights
from flowsheet.report.tables.costs import breakdown, money_of
from flowsheet.results.solved import SolvedPlant

_FIGURES = (
    *("net_power", "bought_power", "fuel_input", "outside_heat", "net_efficiency", "running_hours"),
    *("feed_rate", "dry_feed_rate", "yearly_dry_feed", "feed_moisture", "feed_lhv"),
    *("capital_cost", "specific_capital", "annual_cost", "electricity_cost"),
)
# The money is converted, and the rest bear on the cash flow alone, which is not compared.
_NOT_COMPARED = ("currency", "year", "sale_price", "tax_rate", "depreciation_years", "cash_flow", "discount_rate")
_SAME = 1e-4


class SideBySide:
    """Results by label. `terms` are those of the first that is costed, and give the common money."""

    def __init__(self, results: Mapping[str, SolvedPlant]) -> None:
        self.results = results
        self.costed = {label: costs for label, solved in results.items() if (costs := solved.costs)}
        self.terms = next((costs.economics for costs in self.costed.values()), None)
        self.have_sites = any(solved.network.spans_sites for solved in results.values())
        self.per_kwh = all(costs.electricity > 0 for costs in self.costed.values())

    def _converted(self, amount: float, own: Economics, per: str = "") -> Measured:
        terms = self.terms or own
        factor = conversion(own.currency, own.year, terms.currency, terms.year)[0]
        return Measured(amount * factor, terms.currency + per)

    def figures(self, solved: SolvedPlant) -> dict[str, Measured]:
        """Give one plant's column of the summary."""
        figures = {name: one for name, one in solved.summary.items() if name in SUMMARY} | _feed(solved)
        if costs := solved.costs:
            for name in figures.keys() & {"capital_cost", "annual_cost", "electricity_cost"}:
                figures[name] = self._converted(figures[name], costs.economics, figures[name].measure[3:])
            hours = power_of(solved.snapshot).running * HOURS_PER_YEAR
            figures["running_hours"] = Measured(hours, "h/yr")
            if "dry_feed_rate" in figures:
                figures["yearly_dry_feed"] = Measured(figures["dry_feed_rate"] * hours * 3600 / 1000, "t/yr")
            if (kilowatts := figures["net_power"] / 1000) > 0:
                capital = figures["capital_cost"]
                figures["specific_capital"] = Measured(capital / kilowatts, f"{capital.measure}/kW")
        return {name: figures[name] for name in _FIGURES if name in figures}

    def costs(self, solved: SolvedPlant, by: str) -> dict[str, Measured]:
        """Give one plant's costs by `step` or `centre`: per kWh, or per year if a plant sells no electricity."""
        if (costs := solved.costs) is None:
            return {}
        totals = breakdown(costs, by)
        totals["total"] = sum(totals.values())
        divisor, per = (costs.electricity, "/kWh") if self.per_kwh else (1.0, "/yr")
        return {name: self._converted(total / divisor, costs.economics, per) for name, total in totals.items()}

    def _assumptions(self) -> dict[str, dict[str, str]]:
        """Give each plant's value of the terms on which the plants differ."""

        def term(own: Economics, name: str) -> str:
            if isinstance(value := getattr(own, name), Price):
                money = value.money(own.year).to(own.currency, own.year)
                price = self._converted(money.amount, own, value.measure[3:])
                return f"{significant(price)} {price.measure}"
            return show(value, measure_of(value)) if isinstance(value, int | float) else str(value).lower()

        terms = {
            name: {label: term(costs.economics, name) for label, costs in self.costed.items()}
            for name in Economics.parameters
            if name not in _NOT_COMPARED
        }
        return {name: values for name, values in terms.items() if len(set(values.values())) > 1}

    def notes(self) -> Iterator[str]:
        """Say what was converted, and where the plants are not on one basis."""
        if terms := self.terms:
            yield f"Money is {terms.currency} of {terms.year}."
            moneys: dict[tuple[str, int], list[str]] = {}
            for label, costs in self.costed.items():
                moneys.setdefault((costs.economics.currency, costs.economics.year), []).append(label)
            for labels in list(moneys.values())[1:]:
                costs = self.costed[labels[0]]
                factor, estimates = conversion(
                    costs.economics.currency, costs.economics.year, terms.currency, terms.year
                )
                doubt = "".join(f"; {estimate} is an estimate" for estimate in estimates)
                yield (
                    f"Converted from {money_of(costs)} by exchange rate and plant cost index "
                    f"(x {significant(factor)}{doubt}): {'; '.join(labels)}."
                )
            if uncosted := [label for label in self.results if label not in self.costed]:
                yield f"Not costed: {'; '.join(uncosted)}."
        columns = [self.figures(solved) for solved in self.results.values()]
        if _differ(columns, "net_power"):
            yield "The plants differ in net power, and size bears on efficiency and cost."
        if _differ(columns, "feed_moisture") or _differ(columns, "feed_lhv"):
            yield "The plants differ in their feed: see feed_moisture and feed_lhv."
        differing = self._assumptions()
        if _differ(columns, "running_hours") and ("availability" not in differing or self.have_sites):
            yield "The plants differ in their running hours."
        if differing:
            yield f"The plants differ in their financial assumptions: {', '.join(differing)}."

    def _table(self, title: str, heading: str, order: Iterable[str], found: Sequence[Mapping[str, Measured]]) -> Table:
        rows = [(name, *(one.get(name) for one in found)) for name in order if any(name in one for one in found)]
        return Table(title, [Column(heading), *(Column(label, mixed=True) for label in self.results)], rows)

    def tables(self) -> dict[str, Table]:
        """Make the tables, by name."""
        results = self.results.values()
        what = "Cost of electricity" if self.per_kwh else "Yearly cost"
        steps, centres = ([self.costs(solved, by) for solved in results] for by in ("step", "centre"))
        summary = self._table("Summary", "Figure", _FIGURES, [self.figures(solved) for solved in results])
        basis = ["Feed is the largest fuel, as delivered. Efficiency is on the LHV of all fuel."]
        if self.have_sites:
            basis.append("With several sites, flows are the yearly totals over the hours of generation.")
        assumptions = [(name, *map(values.get, self.results)) for name, values in self._assumptions().items()]
        warnings = [(label, text) for label, solved in self.results.items() for text in solved.warnings]
        return {
            "summary": replace(summary, notes=basis),
            "steps": self._table(f"{what}, by step", "Step", (*STEPS, "total"), steps),
            "centres": self._table(f"{what}, by cost centre", "Centre", (*CENTRES, "total"), centres),
            "assumptions": Table("Assumptions that differ", [*map(Column, ("Term", *self.results))], assumptions),
            "warnings": Table("Warnings", [Column("Plant"), Column("Warning", prose=True)], warnings),
        }

    def document(self, notes: Sequence[str]) -> Document:
        """Make the report. A heading may break after its plant's name and between its settings."""

        def breakable(column: Column) -> Column:
            return replace(column, name=column.name.replace(":", ": ").replace(",", ", ").replace("  ", " "))

        tables = [replace(one, columns=[*map(breakable, one.columns)]) for one in self.tables().values()]
        return Document("Comparison", notes, tables)


def _differ(columns: Sequence[Mapping[str, float]], name: str) -> bool:
    values = [column[name] for column in columns if name in column]
    return bool(values) and max(values) - min(values) > _SAME * max(map(abs, values))


def _feed(solved: SolvedPlant) -> dict[str, Measured]:
    """Describe the fuel that brings in the most energy."""
    snapshot, weight = solved.snapshot, weights(solved)
    fuels = [
        (stream, weight[unit_of(path)])
        for path, stream in snapshot.streams.items()
        if not snapshot.network.units[unit_of(path)].inlets
        and isinstance(stream, Stream | Energy)
        and stream.lhv_flow > 0
        and stream.mass_flow > 0
    ]
    if not fuels:
        return {}
    main = max(fuels, key=lambda fuel: fuel[0].lhv_flow * fuel[1])[0]
    lhv = main.lhv_flow / main.mass_flow
    rate = sum(one.mass_flow * times for one, times in fuels if abs(one.lhv_flow / one.mass_flow - lhv) < _SAME * lhv)
    moisture = main.moisture or 0.0
    return {
        "feed_rate": Measured(rate, "kg/s"),
        "dry_feed_rate": Measured(rate * (1 - moisture), "kg_dry/s"),
        "feed_moisture": Measured(moisture, "share"),
        "feed_lhv": Measured(lhv, "J/kg"),
    }
