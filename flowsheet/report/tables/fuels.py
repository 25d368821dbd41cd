"""A fuel on all three bases, as a document and as plain data."""

from typing import Any

from flowsheet.report.document import Column, Document, Table
from flowsheet.thermo.fuel import Fuel

_BASES = {"ar": "As received", "dry": "Dry", "daf": "Dry ash-free"}
_ROWS = {
    **{part: f"{part}, %" for part in ("C", "H", "O", "N", "S", "Cl")},
    "ash": "Ash, %",
    "moisture": "Moisture, %",
    "volatile_matter": "Volatile matter, %",
    "fixed_carbon": "Fixed carbon, %",
    "hhv": "HHV, MJ/kg",
    "lhv": "LHV, MJ/kg",
    "air_demand": "Air demand, kg/kg",
}


def fuel_data(fuel: Fuel) -> dict[str, Any]:
    """Give mass %, heating values in MJ/kg and air demand in kg/kg, on each basis."""
    about = {"source": fuel.source, "formula": fuel.formula, "hhv_estimated": fuel.hhv_estimated}
    return about | {basis: _on(fuel, basis) for basis in _BASES} | {"warnings": list(fuel.warnings)}


def fuel_document(fuel: Fuel) -> Document:
    """Set the bases side by side."""
    figures = [_on(fuel, basis) for basis in _BASES]
    rows = [[title, *(column.get(key) for column in figures)] for key, title in _ROWS.items() if key in figures[0]]
    tables = [Table("Analysis", [Column("Quantity"), *(Column(title, "") for title in _BASES.values())], rows)]
    if fuel.warnings:
        texts = [(text.removeprefix(f"Fuel {fuel.name!r}: "),) for text in fuel.warnings]
        tables.append(Table("Warnings", [Column("Warning", prose=True)], texts))
    return Document(fuel.name, [f"{fuel.formula}, from {fuel.source}"], tables)


def _on(fuel: Fuel, basis: str) -> dict[str, float]:
    proximate = {} if fuel.dry_volatiles is None else fuel.proximate(basis)
    derived = {"hhv": fuel.hhv(basis).m, "lhv": fuel.lhv(basis).m, "air_demand": fuel.air_demand(basis).m}
    return fuel.analysis(basis) | proximate | derived
