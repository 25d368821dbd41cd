"""Tables of what went into a result: every parameter, the fuels, and the versions of the programs."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import NamedTuple

from flowsheet.core.prices import Price
from flowsheet.core.unit import Equipment
from flowsheet.network.paths import resolve
from flowsheet.quantities import Measured, parse
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.plant import in_plant_order
from flowsheet.results.solved import SolvedPlant
from flowsheet.thermo.fuel import Fuel

_COLUMNS = (Column("Input"), Column("Value", mixed=True), Column("Origin"), Column("Meaning", prose=True))
_FUEL_COMPONENTS = ("C", "H", "O", "N", "S", "Cl", "ash")
_LIBRARIES = {
    "cantera": "Gas properties and equilibrium",
    "seuif97": "Water and steam, by IAPWS-IF97",
    "numpy": "Numerics",
    "scipy": "Numerics",
    "networkx": "Order of solution",
    "pint": "Units of measure",
}


class _Parameter(NamedTuple):
    """A parameter of a unit, a composite or an account, with its value at the solution."""

    path: str
    value: object
    is_default: bool
    meaning: str


def _cell(value: object) -> Cell:
    """Return the value of an input as a table cell: a number, or else a short description."""
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Measured | int):
        return value
    if isinstance(value, float):
        return Measured(value, "")
    if isinstance(value, Fuel):
        return value.name
    if isinstance(value, Mapping):
        entries = [f"{key} {item:.4g}" if isinstance(item, float) else f"{key} {item}" for key, item in value.items()]
        return ", ".join(entries)
    if isinstance(value, Equipment):
        return type(value).__name__
    return str(value)


def _row(path: str, value: object, origin: str, meaning: str) -> Sequence[Cell]:
    if isinstance(value, Price) and value.year:
        meaning = f"{meaning}; in money of {value.year}"
    return path, _cell(value), origin, meaning


def plant_inputs(solved: SolvedPlant) -> Table:
    """Return the table of the arguments of the plant's `build`, and the targets of its specifications."""
    network = solved.network
    rows = [
        _row(name, argument.value, "given" if argument.given else "default", argument.meaning)
        for name, argument in solved.arguments.items()
    ]
    for specification in network.specifications:
        measure = resolve(network, specification.target).measure or ""
        value = parse(specification.value, measure)
        rows.append(_row(specification.target, value, "target", f"met by varying {specification.vary}"))
    return Table("Inputs of the plant", _COLUMNS, rows)


def _parameters(solved: SolvedPlant) -> Iterator[_Parameter]:
    snapshot = solved.snapshot
    for owner in (*in_plant_order(snapshot), *snapshot.network.accounts):
        equipment = snapshot.equipment[owner]
        for name, declaration in equipment.parameters.items():
            value = getattr(equipment, name)
            is_default = not declaration.required and value == declaration.default
            yield _Parameter(f"{owner}.{name}", value, is_default, declaration.meaning)


def unit_inputs(solved: SolvedPlant) -> Table:
    """Return the table of every parameter of every unit, part and account."""
    varied_paths = {specification.vary for specification in solved.network.specifications}
    rows = []
    for parameter in _parameters(solved):
        if parameter.path in varied_paths:
            origin = "varied"
        elif parameter.is_default:
            origin = "default"
        else:
            origin = "given"
        rows.append(_row(parameter.path, parameter.value, origin, parameter.meaning))
    note = "Default: equal to the unit's own default. Given: set by the plant or its user. Varied: found by the solver."
    return Table("Inputs of the units and accounts", _COLUMNS, rows, [note])


def fuels(solved: SolvedPlant) -> Table:
    """Return the table of the analysis of each fuel that a unit was given."""
    rows = []
    for parameter in _parameters(solved):
        fuel = parameter.value
        if isinstance(fuel, Fuel):
            percentages = fuel.analysis("dry")
            fractions = [percentages.get(component, 0.0) / 100 for component in _FUEL_COMPONENTS]
            hhv_origin = "estimated" if fuel.hhv_estimated else None
            rows.append((parameter.path, fuel.name, *fractions, fuel.moisture, fuel.dry_hhv, hhv_origin))
    columns = [
        Column("Input"),
        Column("Fuel", prose=True),
        *(Column(component, "share") for component in _FUEL_COMPONENTS),
        Column("Moisture", "share"),
        Column("HHV", "J/kg_dry"),
        Column("HHV is"),
    ]
    return Table("Fuels", columns, rows, ["Analysis and HHV are by dry mass; moisture is a share of the wet mass."])


def versions() -> Table:
    """Return the table of the programs on which the figures depend."""
    rows = [
        ("flowsheet", version("biomass-flowsheet"), "Models and solver"),
        ("Python", platform.python_version(), platform.system()),
        *((name, version(name), purpose) for name, purpose in _LIBRARIES.items()),
    ]
    return Table("Versions", [Column("Program"), Column("Version"), Column("For", prose=True)], rows)
