"""The tables that report on measured runs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flowsheet.quantities import MOL_PER_NM3, Measured
from flowsheet.report.document import Cell, Column, Table
from flowsheet.runs import tar
from flowsheet.runs.findings import Findings
from flowsheet.runs.reconcile import SIGNIFICANCE


class _FigureTable(NamedTuple):
    """The layout of a table with a row for each run. `headings` has the column heading of each figure, by its name."""

    title: str
    headings: Mapping[str, str]
    note: str


_FIGURE_TABLES = {
    "flows": _FigureTable(
        "Flows and gas",
        {
            "air_flow": "Air",
            "equivalence_ratio": "ER",
            "gas_flow": "Dry gas",
            "gas_yield": "Yield",
            "water_flow": "Water",
            "gas_lhv": "LHV",
        },
        "The yield is per kg of fuel as fed.",
    ),
    "closures": _FigureTable(
        "Closures, out over in",
        {f"{name}_closure": name[0].upper() + name[1:] for name in ("mass", "C", "H", "O", "N", "ash", "energy")},
        "A balance that gave a flow has no closure. Char, tar and heat loss count only where they were measured.",
    ),
    "efficiencies": _FigureTable(
        "Efficiencies",
        {
            "cold_gas_efficiency_hhv": "Cold gas HHV",
            "cold_gas_efficiency_lhv": "Cold gas LHV",
            "hot_gas_efficiency": "Hot gas HHV",
            "exergy_efficiency": "Exergy",
        },
        "Each counts the dry gas alone, and no heat from outside.",
    ),
    "tar": _FigureTable(
        "Tar",
        {"tar": "Loading", "tar_dew_point": "Dew point"} | {f"tar_removal_{use}": f"For {use}" for use in tar.LIMITS},
        "The last columns are the removal needed to reach 100, 5 and 0.5 mg/Nm3. Heavier tars than those measured "
        "would raise the dew point.",
    ),
}
_MAX_PRINTED_SUSPECTS = 3  # for each run
# Amounts of gas are shown in Nm3, as they are metered: the factor and the new measure, by SI measure.
_METERED = {
    "mol/s": (1 / MOL_PER_NM3, "Nm3/s"),
    "mol/kg": (1 / MOL_PER_NM3, "Nm3/kg"),
    "kg/mol": (MOL_PER_NM3, "kg/Nm3"),
}


def tables(runs: Sequence[Findings], warnings: Sequence[str], *, printed: bool) -> dict[str, Table]:
    """Return every table by name. If `printed`, headings are shorter and only the suspect readings are listed."""
    by_name = {name: _figure_table(runs, layout, printed) for name, layout in _FIGURE_TABLES.items()}
    by_name["flows"] = _with_ties(by_name["flows"], runs)
    by_name["reconciliation"] = _reconciliation_table(runs)
    by_name["adjustments"] = _adjustment_table(runs, suspects_only=printed)
    by_name["warnings"] = Table("Warnings", [Column("Warning", prose=True)], [[text] for text in warnings])
    return by_name


def _figure_table(runs: Sequence[Findings], layout: _FigureTable, printed: bool) -> Table:
    """Return a table of figures and their uncertainties, without the runs and the columns that would be empty."""
    runs = [findings for findings in runs if findings._figures.keys() & layout.headings.keys()]
    columns = [Column("Run")]
    cells_by_column: list[Sequence[Cell]] = [[findings.run.name for findings in runs]]

    def add_column(heading: str, values: Sequence[Measured | None]) -> None:
        measures = [value.measure for value in values if value is not None]
        if measures:
            columns.append(Column(heading, measures[0]))
            cells_by_column.append(values)

    for name, heading in layout.headings.items():
        add_column(heading, [findings._figures.get(name) for findings in runs])
        uncertainties = [findings._uncertainties.get(name) for findings in runs]
        if not printed:
            add_column(f"{heading} +/-", uncertainties)
        elif not name.startswith("tar_removal"):
            add_column("+/-", uncertainties)
    return Table(layout.title, columns, list(zip(*cells_by_column, strict=True)), [layout.note])


def _with_ties(flows: Table, runs: Sequence[Findings]) -> Table:
    """Return the table of flows, with a column that says which element's balance gave each unmeasured flow."""
    rows = []
    for row, findings in zip(flows.rows, runs, strict=True):
        ties = ", ".join(f"{flow} by {element}" for flow, element in findings.ties.items())
        rows.append([*row, ties])
    return Table(flows.title, [*flows.columns, Column("Found", prose=True)], rows, flows.notes)


def _reconciliation_table(runs: Sequence[Findings]) -> Table:
    """Return the chi-squared test and the suspect readings of each run that was reconciled."""
    rows: list[list[Cell]] = []
    for findings in runs:
        test = findings.reconciliation
        if test is None:
            continue
        balances = " ".join(test.balances)
        efficiency = findings._reconciled["cold_gas_efficiency_hhv"]
        suspects = ", ".join(f"{name} ({100 * probability:.0f} %)" for name, probability in test.suspects.items())
        rows.append([findings.run.name, balances, test.chi_squared, test.p_value, efficiency, suspects or "none"])

    numbers = [Column("Chi squared", ""), Column("p", "share"), Column("Cold gas HHV", "share")]
    note = (
        f"A run fails if p is below {100 * SIGNIFICANCE:g} %. Each suspect has its chance of being the one faulty "
        "reading. The efficiency is that of the reconciled readings."
    )
    columns = [Column("Run"), Column("Balances"), *numbers, Column("Suspects", prose=True)]
    return Table("Reconciliation", columns, rows, [note])


def _adjustment_table(runs: Sequence[Findings], *, suspects_only: bool) -> Table:
    """Return the measured and the reconciled value of every adjusted reading, or of the likeliest suspects only."""
    rows: list[list[Cell]] = []
    for findings in runs:
        reconciliation = findings.reconciliation
        if reconciliation is None:
            continue
        suspects = list(reconciliation.suspects)[:_MAX_PRINTED_SUSPECTS]
        names = suspects if suspects_only else list(reconciliation.readings)
        for name in names:
            measured = findings._readings[name]
            adjusted = reconciliation.readings[name]
            factor, measure = _METERED.get(measured.measure, (1.0, measured.measure))
            shown = [Measured(factor * value, measure) for value in (measured, adjusted)]
            change_in_deviations = (adjusted - measured) / findings._deviations[name]
            rows.append([findings.run.name, name, *shown, change_in_deviations])

    values = [Column("Measured", mixed=True), Column("Reconciled", mixed=True)]
    columns = [Column("Run"), Column("Reading"), *values, Column("Change in deviations", "")]
    return Table("Suspect readings" if suspects_only else "Adjustments", columns, rows)
