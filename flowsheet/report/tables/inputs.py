"""Tables of what went into a result: every parameter, the fuels, and the versions of the programs."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Any

from flowsheet.core.prices import Price
from flowsheet.core.unit import Equipment
from flowsheet.network.paths import resolve
from flowsheet.quantities import Measured, parse
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.plant import in_plant_order
from flowsheet.results.solved import SolvedPlant
from flowsheet.thermo.fuel import Fuel

_COLUMNS = (Column("Input"), Column("Value", mixed=True), Column("Origin"), Column("Meaning", prose=True))
_PARTS = ("C", "H", "O", "N", "S", "Cl", "ash")
_LIBRARIES = {
    "cantera": "Gas properties and equilibrium",
    "seuif97": "Water and steam, by IAPWS-IF97",
    "numpy": "Numerics",
    "scipy": "Numerics",
    "networkx": "Order of solution",
    "pint": "Units of measure",
}


def _cell(value: object) -> Cell:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Measured | int):
        return value
    if isinstance(value, float):
        return Measured(value, "")
    if isinstance(value, Fuel):
        return value.name
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {one:.4g}" if isinstance(one, float) else f"{key} {one}" for key, one in value.items())
    return type(value).__name__ if isinstance(value, Equipment) else str(value)


def _row(path: str, value: object, origin: str, meaning: str) -> Sequence[Cell]:
    if isinstance(value, Price) and value.year:
        meaning = f"{meaning}; in money of {value.year}"
    return path, _cell(value), origin, meaning


def plant_inputs(solved: SolvedPlant) -> Table:
    """Tabulate the arguments of the plant's `build`, and the targets of its specifications."""
    network = solved.network
    rows = [
        _row(name, one.value, "given" if one.given else "default", one.meaning)
        for name, one in solved.arguments.items()
    ]
    for one in network.specifications:
        target = parse(one.value, resolve(network, one.target).measure or "")
        rows.append(_row(one.target, target, "target", f"met by varying {one.vary}"))
    return Table("Inputs of the plant", _COLUMNS, rows)


def _parameters(solved: SolvedPlant) -> Iterator[tuple[str, Any, bool, str]]:
    snapshot = solved.snapshot
    for owner in (*in_plant_order(snapshot), *snapshot.network.accounts):
        for name, declared in snapshot.equipment[owner].parameters.items():
            value = getattr(snapshot.equipment[owner], name)
            yield f"{owner}.{name}", value, not declared.required and value == declared.default, declared.meaning


def unit_inputs(solved: SolvedPlant) -> Table:
    """Tabulate every parameter of every unit, part and account."""
    varied = {one.vary for one in solved.network.specifications}
    rows = [
        _row(path, value, "varied" if path in varied else "default" if default else "given", meaning)
        for path, value, default, meaning in _parameters(solved)
    ]
    note = "Default: equal to the unit's own default. Given: by the plant or its user. Varied: as the solver found it."
    return Table("Inputs of the units and accounts", _COLUMNS, rows, [note])


def fuels(solved: SolvedPlant) -> Table:
    """Tabulate the analysis of each fuel that a unit was given."""
    rows = [
        (
            path,
            fuel.name,
            *(fuel.analysis("dry").get(part, 0.0) / 100 for part in _PARTS),
            fuel.moisture,
            fuel.dry_hhv,
            "estimated" if fuel.hhv_estimated else None,
        )
        for path, fuel, *_ in _parameters(solved)
        if isinstance(fuel, Fuel)
    ]
    shares = (Column(name, "share") for name in (*_PARTS, "Moisture"))
    columns = [Column("Input"), Column("Fuel", prose=True), *shares, Column("HHV", "J/kg_dry"), Column("HHV is")]
    return Table("Fuels", columns, rows, ["Analysis and HHV are by dry mass; moisture is a share of the wet mass."])


def versions() -> Table:
    """Tabulate the programs on which the figures depend."""
    rows = [
        ("flowsheet", version("biomass-flowsheet"), "Models and solver"),
        ("Python", platform.python_version(), platform.system()),
        *((name, version(name), use) for name, use in _LIBRARIES.items()),
    ]
    return Table("Versions", [Column("Program"), Column("Version"), Column("For", prose=True)], rows)
