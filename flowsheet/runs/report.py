"""The tables that report on measured runs."""

from collections.abc import Iterator, Mapping, Sequence

from flowsheet.quantities import MOL_PER_NM3, Measured
from flowsheet.report.document import Cell, Column, Table
from flowsheet.runs import tar
from flowsheet.runs.findings import Findings
from flowsheet.runs.reconcile import SIGNIFICANCE

_FIGURES = {
    "flows": (
        "Flows and gas",
        {"air_flow": "Air", "equivalence_ratio": "ER", "gas_flow": "Dry gas", "gas_yield": "Yield"}
        | {"water_flow": "Water", "gas_lhv": "LHV"},
        "The yield is per kg of fuel as fed.",
    ),
    "closures": (
        "Closures, out over in",
        {f"{name}_closure": name[0].upper() + name[1:] for name in ("mass", "C", "H", "O", "N", "ash", "energy")},
        "A balance that gave a flow has no closure. Char, tar and heat loss count only where they were measured.",
    ),
    "efficiencies": (
        "Efficiencies",
        {"cold_gas_efficiency_hhv": "Cold gas HHV", "cold_gas_efficiency_lhv": "Cold gas LHV"}
        | {"hot_gas_efficiency": "Hot gas HHV", "exergy_efficiency": "Exergy"},
        "Each counts the dry gas alone, and no heat from outside.",
    ),
    "tar": (
        "Tar",
        {"tar": "Loading", "tar_dew_point": "Dew point"} | {f"tar_removal_{use}": f"For {use}" for use in tar.LIMITS},
        "The last columns are the removal needed to reach 100, 5 and 0.5 mg/Nm3. Heavier tars than those measured "
        "would raise the dew point.",
    ),
}
_MOST_PRINTED = 3
# Amounts of gas are shown as they are metered.
_METERED = {
    "mol/s": (1 / MOL_PER_NM3, "Nm3/s"),
    "mol/kg": (1 / MOL_PER_NM3, "Nm3/kg"),
    "kg/mol": (MOL_PER_NM3, "kg/Nm3"),
}


def tables(runs: Sequence[Findings], warnings: Sequence[str], *, printed: bool) -> dict[str, Table]:
    """Make every table by name. In print an uncertainty follows its figure, and only suspect readings are listed."""
    made = {name: _figures(runs, *layout, printed) for name, layout in _FIGURES.items()}
    flows = made["flows"]
    ties = [", ".join(f"{flow} by {element}" for flow, element in run.ties.items()) for run in runs]
    rows = [[*row, tie] for row, tie in zip(flows.rows, ties, strict=True)]
    made["flows"] = Table(flows.title, [*flows.columns, Column("Found", prose=True)], rows, flows.notes)
    return made | {
        "reconciliation": _tests(runs),
        "adjustments": _adjustments(runs, suspects_only=printed),
        "warnings": Table("Warnings", [Column("Warning", prose=True)], [[text] for text in warnings]),
    }


def _figures(runs: Sequence[Findings], title: str, labels: Mapping[str, str], note: str, printed: bool) -> Table:
    runs = [run for run in runs if run._figures.keys() & labels.keys()]
    columns, cells = [Column("Run")], list[list[Cell]]([[run.run.name for run in runs]])
    for name, label in labels.items():
        parts = {label: [run._figures.get(name) for run in runs]}
        if not (printed and name.startswith("tar_removal")):
            parts["+/-" if printed else f"{label} +/-"] = [run._uncertainties.get(name) for run in runs]
        for heading, values in parts.items():
            if measures := [value.measure for value in values if value is not None]:
                columns.append(Column(heading, measures[0]))
                cells.append(list(values))
    return Table(title, columns, list(zip(*cells, strict=True)), [note])


def _tests(runs: Sequence[Findings]) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for run in runs:
            if found := run.reconciliation:
                suspects = ", ".join(f"{name} ({100 * chance:.0f} %)" for name, chance in found.suspects.items())
                test: list[Cell] = [" ".join(found.balances), found.chi_squared, found.p_value]
                yield [run.run.name, *test, run._reconciled["cold_gas_efficiency_hhv"], suspects or "none"]

    numbers = [Column("Chi squared", ""), Column("p", "share"), Column("Cold gas HHV", "share")]
    note = (
        f"A run fails if p is below {100 * SIGNIFICANCE:g} %. Each suspect has its chance of being the one faulty "
        "reading. The efficiency is that of the reconciled readings."
    )
    columns = [Column("Run"), Column("Balances"), *numbers, Column("Suspects", prose=True)]
    return Table("Reconciliation", columns, list(rows()), [note])


def _adjustments(runs: Sequence[Findings], *, suspects_only: bool) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for run in runs:
            if (found := run.reconciliation) is None:
                continue
            for name in list(found.suspects)[:_MOST_PRINTED] if suspects_only else found.readings:
                measured, adjusted = run._readings[name], found.readings[name]
                factor, measure = _METERED.get(measured.measure, (1.0, measured.measure))
                values = (Measured(factor * value, measure) for value in (measured, adjusted))
                yield [run.run.name, name, *values, (adjusted - measured) / run._deviations[name]]

    values = [Column("Measured", mixed=True), Column("Reconciled", mixed=True)]
    columns = [Column("Run"), Column("Reading"), *values, Column("Change in deviations", "")]
    return Table("Suspect readings" if suspects_only else "Adjustments", columns, list(rows()))
