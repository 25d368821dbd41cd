"""Read a table of measured runs, one run to a row."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from flowsheet.errors import InputError, unknown_name
from flowsheet.io.fuels import reader as fuel_reader
from flowsheet.io.fuels.labels import statistic
from flowsheet.io.sheets.grid import Row
from flowsheet.io.sheets.table import Table, read_table
from flowsheet.quantities import MOL_PER_NM3, Measured, parse, show
from flowsheet.runs import columns, tar
from flowsheet.runs.columns import ANALYSIS, FUEL_MEASURES, TEXT_KEYS
from flowsheet.runs.run import GASES, MEASURES, Run, Runs
from flowsheet.thermo.combustion import LATENT_HEAT
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.species import AIR_MOLAR_MASS, MOLAR_MASS

# Readings that depend on whether the fuel is counted wet, dry or ash-free.
_PER_FUEL = ("fuel_flow", "steam_ratio", "gas_yield", "char_yield")
# Readings that must refer to dry gas.
_DRY_GAS = (*GASES, "gas_flow", *tar.LOADINGS)
_RATIOS = ("equivalence_ratio", "steam_ratio")
_OXIDANT_MOLAR_MASS = {
    "air_flow": AIR_MOLAR_MASS,
    "oxygen_flow": MOLAR_MASS["O2"],
}
_PLAUSIBLE_RANGES = {"K": (200.0, 2273.0), "Pa": (1e3, 1e7), "share": (0.0, 1.0)}
_MAX_EQUIVALENCE_RATIO = 1.5
_MAX_TAR = 1 / MOL_PER_NM3  # kg/mol, which is 1 kg/Nm3
# Sums of a gas analysis: the highest that leaves room for the nitrogen of air, and the range of a complete one.
_MAX_SUM_LEAVING_NITROGEN = 0.8
_MIN_COMPLETE_SUM = 0.9
_MAX_COMPLETE_SUM = 1.1
_MAX_REASONS_SHOWN = 3  # skipped rows that are explained when no row can be used


class _Column(NamedTuple):
    """A recognised column. `key` names the quantity that it holds; `unit` and `basis` are "" if not stated."""

    position: int
    header: str
    key: str
    unit: str
    basis: str


def read_runs(
    path: str | PathLike[str], *, fuel: Fuel | str | Mapping[str, Fuel] | None = None, sheet: str | None = None
) -> Runs:
    """Read measured runs from a CSV, TSV or xlsx table. A row that cannot be used is skipped, with a warning.

    Args:
        path: a table with one run to a row, and units in its headers.
        fuel: the fuel of rows that have no analysis of their own: a `Fuel`, a name from the library, or a mapping from
            the names in the table's `fuel` column to fuels. A `moisture` column overrides its moisture.
        sheet: the name of the sheet of a workbook. Default: the sheet with the most numbers.

    Returns:
        The runs, in the order of the table. Their `warnings` list each skipped row and each assumption.

    Raises:
        InputError: if the file cannot be read, a column's unit or basis is missing or unusable, two columns give the
            same quantity, the fuel is unknown or not given, or no row can be used.
    """
    runs, skipped = load_runs(path, fuel, sheet)
    if skipped:
        message = skipped[0]
        if len(skipped) > 1:
            message += f" And {len(skipped) - 1} more: see the result's `warnings`."
        warnings.warn(message, stacklevel=2)
    return runs


def fuels_from_option(text: str | None) -> Fuel | str | Mapping[str, Fuel] | None:
    """Return the `fuel` argument for a command's `--fuel`, which is a name in the library or FILE[#NAME][@BASIS]."""
    if text is None or not fuel_reader.names_a_file(text):
        return text
    fuels, name = fuel_reader.referred_to(text)
    return fuels[name] if name else fuels


def load_runs(
    path: str | PathLike[str], fuel: Fuel | str | Mapping[str, Fuel] | None, sheet: str | None
) -> tuple[Runs, list[str]]:
    """Return the runs and a message for each skipped row, for a caller that shows the warnings itself."""
    if isinstance(fuel, str):
        fuel = Fuel.named(fuel)
    if not isinstance(fuel, Fuel | Mapping | None):
        raise InputError(f"fuel is {fuel!r}; give a Fuel, a name from the library, or a mapping from names to fuels.")
    table = read_table(path, sheet=sheet)
    try:
        layout = _Layout(table, fuel)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    runs_by_line = {}
    skipped = []
    for row in table.rows:
        try:
            runs_by_line[row.line] = layout.run(row)
        except InputError as error:
            name = layout.text(row, "name")
            place = f"Line {row.line} (run {name})" if name else f"Line {row.line}"
            reason = str(error).removeprefix(f"{table.source}, line {row.line}").lstrip(",: ").rstrip(".")
            skipped.append(f"{place} is skipped: {reason}.")
    if not runs_by_line:
        raise InputError(f"{path} has no run that can be used. {' '.join(skipped[:_MAX_REASONS_SHOWN])}".strip())
    runs, renamed = _with_unique_names(runs_by_line)
    fuel_warnings = [warning for run in runs for warning in run.fuel.warnings]
    return Runs(runs, dict.fromkeys([*skipped, *renamed, *layout.notes, *fuel_warnings])), skipped


def _with_unique_names(runs_by_line: Mapping[int, Run]) -> tuple[list[Run], list[str]]:
    """Return the runs with the line number added to any repeated name, and a warning for each such name."""
    counts = Counter(run.name for run in runs_by_line.values())
    runs = []
    for line, run in runs_by_line.items():
        if counts[run.name] > 1:
            run = replace(run, name=f"{run.name} (line {line})")
        runs.append(run)
    repeated = [name for name, count in counts.items() if count > 1]
    return runs, [f"Several runs are named {name!r}, so the line number is added to each." for name in repeated]


class _Layout:
    """The meaning of a table's columns, which turns its rows into runs.

    Attributes:
        notes: what was assumed, for the user. Reading a row may add to them.
        columns: the columns that were recognised.
        label_positions: the position of each column that goes into a run's `labels`, by its header.
    """

    def __init__(self, table: Table, fuel: Fuel | Mapping[str, Fuel] | None) -> None:
        self.table = table
        self.given_fuel = fuel
        self.notes = list(table.notes)
        self.columns: list[_Column] = []
        self.label_positions: dict[str, int] = {}
        unused = []
        for position, header in enumerate(table.headers):
            text = header.text
            if header.unit.strip("-") not in text:
                text += f" ({header.unit})"  # from a row of units, or from a group heading
            if column := self._identify(position, text):
                _, group_basis = columns.split_basis(header.group)
                self.columns.append(column._replace(basis=column.basis or group_basis))
                if column.key == "fuel_name":
                    self.label_positions[header.text] = position
            elif self._numbers(position):
                unused.append(repr(text))
            else:
                self.label_positions[header.text] = position
        self.by_key = {column.key: column for column in self.columns}
        self._check_columns()
        self._infer_gas_unit()
        self._note_default_bases()
        if unused:
            self.notes.append(f"These columns are not used: {', '.join(unused)}.")

    def _numbers(self, position: int) -> list[float]:
        """Return a column's numbers, or an empty list if it is mostly text."""
        numbers = []
        text_cells = 0
        for row in self.table.rows:
            try:
                cell = self.table.reading(row, position)
            except InputError:
                text_cells += 1
                continue
            if cell is not None:
                numbers.append(cell.value)
        return numbers if len(numbers) >= text_cells else []

    def _identify(self, position: int, header: str) -> _Column | None:
        """Return what a column holds, or None if unknown. Raise `InputError` if only its unit is missing or wrong."""
        problems = []
        for key, unit, basis in columns.candidates(header):
            if key in TEXT_KEYS:
                # A column of numbers headed "Fuel" is a flow.
                if unit or (key == "fuel_name" and self._numbers(position)):
                    continue
                return _Column(position, header, key, unit, basis)
            if not unit and key not in (*_RATIOS, *GASES):
                problems.append(f"has no unit; write it in the header, as in '{header} ({_example_unit(key)})'")
                continue
            plain_unit = re.sub(r"\bodt\b", "t", unit)  # oven-dry tonnes, which also state the basis
            try:
                parse(f"1 {plain_unit}", *columns.measures(key))
            except InputError as error:
                # A heating value by volume is that of the gas, which follows from its analysis.
                is_of_gas = key in ("hhv", "lhv") and "m3" in unit
                if "dimension" in str(error) and not is_of_gas:
                    problem = f"is not understood: {unit!r} is no unit of {key}"
                    if "m3" in unit:
                        problem += ". Gas volumes must be in Nm3, at 0 degC and 1 atm"
                    problems.append(problem)
                continue
            return _Column(position, header, key, plain_unit, basis if plain_unit == unit else "dry")
        if problems and self._numbers(position):
            raise InputError(f"the column {header!r} {problems[0]}.")
        return None

    def _check_columns(self) -> None:
        """Raise `InputError` if a column is repeated or on a wrong basis, or if there is no measurement or no fuel."""
        for column in self.columns:
            other = self.by_key[column.key]
            if other != column and column.key not in (*tar.FORMULAS, "name"):
                raise InputError(f"{column.header!r} and {other.header!r} both give {column.key}; rename or drop one.")
            if column.key in (*ANALYSIS, "hhv", "lhv") and column.basis not in ("ar", "dry", "daf"):
                raise InputError(f"the column {column.header!r} has no basis; add 'ar', 'dry' or 'daf' to its header.")
            if column.key in _DRY_GAS and column.basis == "ar":
                raise InputError(f"the column {column.header!r} is for wet gas; give it for dry gas.")
        if not self.by_key.keys() & MEASURES.keys():
            raise InputError(
                "no column is a measurement. Put one run to a row, with headers like 'T (degC)' and 'H2 (vol% dry)'."
            )
        if self.given_fuel is None and "C" not in self.by_key:
            raise InputError(
                "the fuel is not given. Add its analysis in columns such as 'C (wt% dry)', or give fuel= (--fuel)."
            )

    def _infer_gas_unit(self) -> None:
        """Take the gas columns that have no unit as vol% if any of their numbers is above 1, or else as fractions."""
        unitless = [column for column in self.columns if column.key in GASES and not column.unit]
        if not unitless:
            return
        in_percent = any(number > 1 for column in unitless for number in self._numbers(column.position))
        if in_percent:
            self.columns = [column._replace(unit="%") if column in unitless else column for column in self.columns]
        unit = "vol%" if in_percent else "mole fractions"
        self.notes.append(f"The gas analysis has no unit; by its size it is read as {unit}.")

    def _note_default_bases(self) -> None:
        """Note how the columns that state no basis are read."""
        keys_by_default = {
            "for dry gas": () if "gas_basis" in self.by_key else GASES,
            "for the fuel as fed, with its moisture": _PER_FUEL,
            "as a share of the wet mass": ("moisture",),
        }
        for default, keys in keys_by_default.items():
            headers = [repr(column.header) for column in self.columns if column.key in keys and not column.basis]
            if headers:
                self.notes.append(
                    f"No basis is stated in {', '.join(headers)}: read {default}. Add 'dry' or 'wet' to the header."
                )

    def text(self, row: Row, key: str) -> str:
        """Return a row's cell in the first column that holds `key`, or "" if no column does."""
        return next((row.cells[column.position] for column in self.columns if column.key == key), "")

    def run(self, row: Row) -> Run:
        """Return the run in one row. Raise `InputError` if the row cannot be used."""
        if statistic(self.text(row, "name")):
            raise InputError("it is a summary of other runs. To read it, give it another name")
        values = self._values(row)
        fuel = self._fuel(row, values)
        readings = {key: value for key, value in values.items() if key not in FUEL_MEASURES}
        if not readings:
            raise InputError("it has no measurement")
        if readings.get("fuel_flow", 1.0) <= 0:
            raise InputError("its fuel flow is zero")
        self._convert_fuel_basis(readings, fuel)
        for key, molar_mass in _OXIDANT_MOLAR_MASS.items():
            if key in readings and readings[key].measure == "kg/s":
                readings[key] = Measured(readings[key] / molar_mass, "mol/s")
        agent = self._agent(row, readings)
        return Run(
            name=self.text(row, "name") or f"line {row.line}",
            fuel=fuel,
            agent=agent,
            nitrogen_free=self._is_nitrogen_free(row, readings, agent),
            readings=readings,
            labels={label: row.cells[position] for label, position in self.label_positions.items()},
        )

    def _convert_fuel_basis(self, readings: dict[str, Measured], fuel: Fuel) -> None:
        """Convert the fuel flow and the yields to the fuel as fed, and the steam ratio to the dry fuel, in place."""
        dry_mass = 1 - fuel.moisture
        # The kg of fuel on each basis in one kg as fed.
        mass_on = {"ar": 1.0, "dry": dry_mass, "daf": dry_mass * (1 - fuel.dry_fractions["ash"])}
        for key in readings.keys() & _PER_FUEL:
            mass = mass_on.get(self.by_key[key].basis, 1.0)
            if key == "fuel_flow":
                factor = 1 / mass
            elif key == "steam_ratio":
                factor = mass / dry_mass
            else:
                factor = mass
            readings[key] = Measured(readings[key] * factor, readings[key].measure)

    def _values(self, row: Row) -> dict[str, Measured]:
        """Return a row's numbers by key, in SI units. Columns with one key, such as isomers of a tar, are added up."""
        values: dict[str, Measured] = {}
        for column in self.columns:
            if column.key in TEXT_KEYS:
                continue
            cell = self.table.reading(row, column.position)
            if cell is None:
                continue
            number = cell.value
            if cell.below:
                number = 0.0
                self.notes.append(f"In {column.header!r}, a figure below the detection limit is read as zero.")
            try:
                value = parse(f"{number!r} {cell.unit or column.unit}", *columns.measures(column.key))
            except InputError as error:
                raise InputError(f"in {column.header!r}, {error}") from None
            if column.key == "moisture" and column.basis == "dry" and value > 0:
                value = Measured(value / (1 + value), "share")
            low, high = _plausible_range(column.key, value.measure)
            if not low <= value <= high:
                raise InputError(f"{column.header!r} cannot be {number:g}; check the figure and its unit")
            values[column.key] = Measured(values.get(column.key, 0.0) + value, value.measure)
        return values

    def _fuel(self, row: Row, values: Mapping[str, Measured]) -> Fuel:
        """Return a row's fuel: from its own analysis if it has one, or else the given fuel with the row's moisture."""
        name = self.text(row, "fuel_name")
        if "moisture" in self.by_key and "moisture" not in values:
            raise InputError("its moisture is missing")
        if "C" in values:
            return self._fuel_from_analysis(name or "fuel", values)
        if self.given_fuel is None:
            raise InputError("it has no fuel analysis; fill it in, or give fuel= (--fuel)")
        fuel = _pick_fuel(self.given_fuel, name) if isinstance(self.given_fuel, Mapping) else self.given_fuel
        ignored = [repr(self.by_key[key].header) for key in values if key in FUEL_MEASURES and key != "moisture"]
        if ignored:
            self.notes.append(f"Rows with no C use the given fuel's analysis, and ignore {', '.join(ignored)}.")
        if "moisture" in values:
            return fuel.with_moisture(values["moisture"])
        self.notes.append(f"No column gives the moisture: {fuel.name} is fed at {show(fuel.moisture, 'share')}.")
        return fuel

    def _fuel_from_analysis(self, name: str, values: Mapping[str, Measured]) -> Fuel:
        """Return the fuel that a row's own columns describe, each on its own basis."""
        if "moisture" not in values:
            raise InputError("its fuel has no moisture; add a column such as 'moisture (wt% wet)'")
        moisture = values["moisture"]
        ash = float(values.get("ash", 0.0))
        if self._basis("ash") == "ar" and moisture < 1:
            ash /= 1 - moisture
        if moisture >= 1 or ash >= 1:
            raise InputError("its moisture and ash leave nothing to burn")
        if "ash" not in values:
            self.notes.append("Where no ash is given, the fuel is taken to have none.")
        to_dry = {"ar": 1 / (1 - moisture), "dry": 1.0, "daf": 1 - ash}
        arguments: dict[str, Any] = {
            key: 100 * values[key] * to_dry[self._basis(key)] for key in ANALYSIS if key in values
        }
        arguments |= {"ash": 100 * ash, "basis": "dry", "moisture": moisture, "name": name}
        key = "hhv" if "hhv" in values else "lhv"
        if key in values:
            basis = self._basis(key)
            # An LHV as received is also net of the moisture's latent heat.
            latent_heat = LATENT_HEAT * moisture if key == "lhv" and basis == "ar" else 0.0
            arguments[key] = Measured((values[key] + latent_heat) * to_dry[basis], "J/kg")
        return Fuel(**arguments)

    def _basis(self, key: str) -> str:
        return self.by_key[key].basis if key in self.by_key else ""

    def _agent(self, row: Row, readings: Mapping[str, float]) -> str:
        """Return a row's gasifying agent: as stated, or else inferred from what is fed."""
        fed = {gas for gas in ("air", "oxygen", "steam") if readings.get(f"{gas}_flow")}
        if readings.get("steam_ratio"):
            fed.add("steam")
        if stated := self.text(row, "agent"):
            agent = columns.agent_named(stated)
            unexpected = fed - {"oxygen"} - set(agent.split("_"))
            if unexpected or (agent == "steam" and readings.get("equivalence_ratio")):
                raise InputError(f"its agent is {stated!r}, but something else is fed as well")
            return agent
        if not fed & {"air", "oxygen"} and (readings.get("equivalence_ratio") or not fed):
            self.notes.append("Where no column gives the agent or its flow, the oxidant is taken to be air.")
            fed.add("air")
        elif fed == {"steam"} and not readings.keys() & {"equivalence_ratio", "air_flow"}:
            self.notes.append("Where steam is fed and no column gives the agent, it is taken to be steam alone.")
        return columns.agent_named(" ".join(fed))

    def _is_nitrogen_free(self, row: Row, readings: Mapping[str, float], agent: str) -> bool:
        """Return whether a row's gas analysis is nitrogen-free. Raise `InputError` if its sum is wrong or ambiguous."""
        stated = self.text(row, "gas_basis")
        _, basis = columns.split_basis(stated.replace("_", " "))
        if stated and basis not in ("dry", "nitrogen_free"):
            raise InputError(f"its gas basis is {stated!r}; give 'dry' or 'dry N2-free'")
        nitrogen_free = "nitrogen_free" in (basis, *map(self._basis, GASES))
        total = sum(readings.get(gas, 0.0) for gas in GASES)
        problem = f"its gas analysis sums to {show(total, 'share')}"
        is_complete = readings.keys() >= {"H2", "CO", "CO2"} and (nitrogen_free or "N2" in readings)
        if total > _MAX_COMPLETE_SUM or (is_complete and total < _MIN_COMPLETE_SUM) or readings.get("N2") == 1:
            raise InputError(f"{problem}; check its figures")
        if nitrogen_free or stated or "N2" in readings or total <= _MAX_SUM_LEAVING_NITROGEN:
            return nitrogen_free
        if total < _MIN_COMPLETE_SUM and "air" in agent:
            raise InputError(
                f"{problem}, which could be with or without its nitrogen; add an N2 column, or 'N2-free' to the headers"
            )
        self.notes.append("A gas analysis that sums to nearly 100 % without N2 is read as nitrogen-free.")
        return True


def _example_unit(key: str) -> str:
    """Return a unit to suggest for a column that lacks one."""
    if key in tar.LOADINGS:
        return "g/Nm3"
    _, _, unit = show(1, columns.measures(key)[0]).partition(" ")
    return unit.replace("kmol", "Nm3") or "g/kg"


def _plausible_range(key: str, measure: str) -> tuple[float, float]:
    """Return the lowest and highest values that a reading may have, in SI units."""
    if key in tar.LOADINGS:
        return 0.0, _MAX_TAR
    if key == "equivalence_ratio":
        return 0.0, _MAX_EQUIVALENCE_RATIO
    return _PLAUSIBLE_RANGES.get(measure, (0.0, math.inf))


def _pick_fuel(fuels: Mapping[str, Fuel], name: str) -> Fuel:
    """Return the fuel that a row names. The name may be "" if there is only one fuel."""
    skipped = fuels.skipped if isinstance(fuels, fuel_reader.Fuels) else {}
    if name in skipped:
        raise InputError(f"its fuel could not be read. {skipped[name]}")
    if name not in fuels:
        if name:
            raise unknown_name("fuel", name, fuels)
        if len(fuels) + len(skipped) != 1:
            raise InputError("several fuels are given; name this run's in a 'fuel' column, or pick one with FILE#NAME")
    return fuels.get(name) or next(iter(fuels.values()))
