"""A fuel's analysis on the as-received, dry and dry ash-free bases, as a document and as plain data."""

from typing import Any

from flowsheet.report.document import Column, Document, Table
from flowsheet.thermo.fuel import Fuel

_BASES = {"ar": "As received", "dry": "Dry", "daf": "Dry ash-free"}
_ROW_LABELS = {
    **{element: f"{element}, %" for element in ("C", "H", "O", "N", "S", "Cl")},
    "ash": "Ash, %",
    "moisture": "Moisture, %",
    "volatile_matter": "Volatile matter, %",
    "fixed_carbon": "Fixed carbon, %",
    "hhv": "HHV, MJ/kg",
    "lhv": "LHV, MJ/kg",
    "air_demand": "Air demand, kg/kg",
}


def fuel_data(fuel: Fuel) -> dict[str, Any]:
    """Return the fuel's source, its figures on each basis and its warnings, ready for JSON."""
    description = {"source": fuel.source, "formula": fuel.formula, "hhv_estimated": fuel.hhv_estimated}
    return description | {basis: _figures_on_basis(fuel, basis) for basis in _BASES} | {"warnings": list(fuel.warnings)}


def fuel_document(fuel: Fuel) -> Document:
    """Return the report of a fuel, with a column for each basis."""
    figures_by_basis = [_figures_on_basis(fuel, basis) for basis in _BASES]
    rows = [
        [label, *(figures.get(key) for figures in figures_by_basis)]
        for key, label in _ROW_LABELS.items()
        if key in figures_by_basis[0]
    ]
    columns = [Column("Quantity"), *(Column(heading, "") for heading in _BASES.values())]
    tables = [Table("Analysis", columns, rows)]
    if fuel.warnings:
        warnings = [(text.removeprefix(f"Fuel {fuel.name!r}: "),) for text in fuel.warnings]
        tables.append(Table("Warnings", [Column("Warning", prose=True)], warnings))
    return Document(fuel.name, [f"{fuel.formula}, from {fuel.source}"], tables)


def _figures_on_basis(fuel: Fuel, basis: str) -> dict[str, float]:
    """Return the analysis in mass %, the heating values in MJ/kg and the air demand in kg/kg."""
    proximate = {} if fuel.dry_volatiles is None else fuel.proximate(basis)
    derived = {"hhv": fuel.hhv(basis).m, "lhv": fuel.lhv(basis).m, "air_demand": fuel.air_demand(basis).m}
    return fuel.analysis(basis) | proximate | derived
