"""What a saved report holds, in sections. A page shows all of it, and a workbook its tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from flowsheet.quantities import Measured, show
from flowsheet.report.charts import inline
from flowsheet.report.diagrams.diagram import diagram_sheets
from flowsheet.report.diagrams.sankey import sankey_svg
from flowsheet.report.document import Column, Table
from flowsheet.report.tables import inputs
from flowsheet.report.tables.comparison import SideBySide
from flowsheet.report.tables.costs import money_of
from flowsheet.report.tables.exchangers import exchangers
from flowsheet.report.tables.plant import TABLES, closure_of
from flowsheet.report.tables.sites import ONE_COPY, basis
from flowsheet.report.tables.streams import distinct_gases
from flowsheet.results.heat_exchange import exchanges_of
from flowsheet.results.solved import SolvedPlant
from flowsheet.unit_systems import basis_of_units

_HEADLINES = {
    "net_power": "Net power",
    "useful_heat": "Useful heat",
    "fuel_input": "Fuel input, LHV",
    "net_efficiency": "Net efficiency, LHV",
    "capital_cost": "Capital cost",
    "electricity_cost": "Cost of electricity",
}
_COMPARED = {
    "net_efficiency": "Net efficiency, LHV",
    "feed_rate": "Feed, as delivered",
    "specific_capital": "Specific capital",
    "electricity_cost": "Cost of electricity",
}
_MOST_BARS = 12


class Picture(NamedTuple):
    """A caption, and the means to draw an SVG or several sheets of one, which a workbook never uses.

    Its `kind` is `chart` (half the width of the page), `wide`, or `drawing` (which may be printed across a page).
    """

    caption: str
    draw: Callable[[], str | list[str]]
    kind: str = "chart"


@dataclass(frozen=True)
class Section:
    """Pictures, and then tables by the names of their sheets."""

    title: str
    tables: Mapping[str, Table] = field(default_factory=dict)
    pictures: Sequence[Picture] = ()


@dataclass(frozen=True)
class Contents:
    """A whole report. `headlines` are values with their units, by label."""

    title: str
    paragraphs: Sequence[str]
    sections: Sequence[Section]
    headlines: Mapping[str, str] = field(default_factory=dict)


def _column(table: Table, name: str) -> tuple[dict[str, float], str]:
    """Give the numbers of a column by the names of their rows, without any total, and their unit."""
    table = table.in_units()
    at = [column.name for column in table.columns].index(name)
    values = {str(row[0]): cell for row in table.rows if row[0] != "total" and isinstance(cell := row[at], float)}
    return values, table.columns[at].measure or ""


def _cost_charts(tables: Mapping[str, Table]) -> list[Picture]:
    pictures = []
    for name, by in (("steps", "step"), ("centres", "cost centre")):
        if (table := tables[name]).rows:
            per_product = table.rows[0][-1] is not None
            heading = table.columns[-1].name if per_product else "Yearly"
            values, unit = _column(table, heading)
            what = f"Cost {heading.lower()}" if per_product else "Yearly cost"
            pictures += [Picture(f"{what}, by {by}", partial(inline.bars, values, unit))] if len(values) > 1 else []
    return pictures


def _cash_chart(table: Table) -> list[Picture]:
    if not table.rows:
        return []
    net, unit = _column(table, "Net")
    return [Picture("Net and cumulative cash flow", partial(inline.cash_flow, list(net.values()), unit), "wide")]


def _exergy_chart(table: Table) -> list[Picture]:
    values, unit = _column(table, "Destroyed") if table.rows else ({}, "")
    ranked = sorted(((name, one) for name, one in values.items() if one > 0), key=lambda item: -item[1])
    if len(ranked) > _MOST_BARS + 1:
        rest = ranked[_MOST_BARS:]
        ranked[_MOST_BARS:] = [(f"{len(rest)} others", sum(one for _, one in rest))]
    draw = partial(inline.bars, dict(ranked), unit, wide=True)
    return [Picture("Where exergy is destroyed", draw, "wide")] if ranked else []


def contents_of(solved: SolvedPlant) -> Contents:
    """Gather the report of one plant."""
    tables = {name: make(solved) for name, make in TABLES.items()} | {"gases": distinct_gases(solved)}
    exchanges, summary = exchanges_of(solved), solved.summary

    def some(*names: str) -> dict[str, Table]:
        return {name: tables[name] for name in names}

    curves = [
        Picture(
            f"{name}: {' | '.join(parts)}" if (parts := [one.name for one in sections if one.name]) else name,
            partial(inline.temperature_against_heat, sections),
        )
        for name, sections in exchanges.items()
    ]
    given = {
        "plant_inputs": inputs.plant_inputs(solved),
        "fuels": inputs.fuels(solved),
        "unit_inputs": inputs.unit_inputs(solved),
    }
    sections = [
        Section("Summary", some("summary", "sites")),
        Section("Warnings", some("warnings")),
        Section("Process diagram", {}, [Picture("", partial(diagram_sheets, solved), "drawing")]),
        Section("Energy", some("energy"), [Picture("", partial(sankey_svg, solved), "drawing")]),
        Section("Streams", some("streams", "gases", "energy_streams")),
        Section("Units", some("units", "specifications", "figures")),
        Section("Balances", some("balances")),
        Section("Exergy", some("exergy"), _exergy_chart(tables["exergy"])),
        Section("Heat exchange", {"exchangers": exchangers(exchanges, basis(solved, ONE_COPY))}, curves),
        Section("Costs", some("steps", "centres", "items"), _cost_charts(tables)),
        Section("Cash flow", some("worth", "cash_flow"), _cash_chart(tables["cash_flow"])),
        Section("Inputs", given),
        Section("Versions", {"versions": inputs.versions()}),
    ]
    # A plant that only uses power has no headline in it.
    headlines = {
        label: show(one, one.measure) for name, label in _HEADLINES.items() if (one := summary.get(name)) and one > 0
    }
    count = len(solved.warnings)
    warned = "There is 1 warning." if count == 1 else f"There are {count or 'no'} warnings."
    money = f" Money is {money_of(costs)}." if (costs := solved.costs) else ""
    return Contents(str(solved.name), [f"{closure_of(solved)} {warned}{money}", basis_of_units()], sections, headlines)


def _rows(table: Table) -> dict[str, tuple[dict[str, float], str]]:
    """Give each row of a side-by-side table as its numbers by plant, and their unit."""
    labels = [column.name for column in table.columns[1:]]
    return {
        str(name): ({label: one for label, one in zip(labels, cells, strict=True) if isinstance(one, float)}, str(unit))
        for name, *cells, unit in table.in_units().rows
    }


def _in_one_measure(table: Table) -> Table:
    """Move the measure that all cells share into the headings, so that decimal points line up."""
    measure = next((cell.measure for row in table.rows for cell in row if isinstance(cell, Measured)), "")
    return replace(table, columns=[table.columns[0], *(Column(one.name, measure) for one in table.columns[1:])])


def _stack(table: Table) -> list[Picture]:
    rows = _rows(table)
    totals, unit = rows.pop("total", ({}, ""))
    parts = {name: [values.get(label, 0.0) for label in totals] for name, (values, _) in rows.items()}
    return [Picture("", partial(inline.stacked_bars, list(totals), parts, unit), "wide")] if parts else []


def contents_side_by_side(sides: SideBySide, notes: Sequence[str]) -> Contents:
    """Gather the report of a comparison."""
    tables = sides.tables()
    figures = _rows(tables["summary"])
    bars = [
        Picture(label, partial(inline.bars, *figures[name])) for name, label in _COMPARED.items() if name in figures
    ]
    given = [(label, inputs.plant_inputs(solved)) for label, solved in sides.results.items()]
    arguments = Table(
        "Inputs of the plants",
        [Column("Plant", prose=True), *given[0][1].columns],
        [(label, *row) for label, table in given for row in table.rows],
        ["Each plant's own report has the inputs of its units."],
    )
    sections = [
        Section("Summary", {"summary": tables["summary"]}, bars),
        Section("Costs by step", {"steps": _in_one_measure(tables["steps"])}, _stack(tables["steps"])),
        Section("Costs by cost centre", {"centres": _in_one_measure(tables["centres"])}, _stack(tables["centres"])),
        Section("Warnings", {"warnings": tables["warnings"]}),
        Section("Inputs", {"assumptions": tables["assumptions"], "plant_inputs": arguments}),
        Section("Versions", {"versions": inputs.versions()}),
    ]
    return Contents("Comparison", [*notes, basis_of_units()], sections)
