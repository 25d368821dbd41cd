"""Tables of measured runs, one run to a row."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from flowsheet.errors import InputError, unknown_name
from flowsheet.io.fuels import reader as fuel_files
from flowsheet.io.fuels.labels import statistic
from flowsheet.io.sheets.grid import Row
from flowsheet.io.sheets.table import Table, read_table
from flowsheet.quantities import MOL_PER_NM3, Measured, parse, show
from flowsheet.runs import columns, tar
from flowsheet.runs.columns import ANALYSIS, FUEL_MEASURES, TEXTS
from flowsheet.runs.run import GASES, MEASURES, Run, Runs
from flowsheet.thermo.combustion import LATENT_HEAT
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.species import AIR_MOLAR_MASS, MOLAR_MASS

_PER_FUEL = ("fuel_flow", "steam_ratio", "gas_yield", "char_yield")
_DRY_GAS = (*GASES, "gas_flow", "tar", *tar.FORMULAS)
_RATIOS = ("equivalence_ratio", "steam_ratio")
_FED_MOLAR_MASS = {
    "air_flow": AIR_MOLAR_MASS,
    "oxygen_flow": MOLAR_MASS["O2"],
}
_RANGES = {"K": (200.0, 2273.0), "Pa": (1e3, 1e7), "share": (0.0, 1.0)}
# Sums of a gas analysis: the most that leaves room for the nitrogen of air, and the range of a complete one.
_LEAVES_NITROGEN, _COMPLETE = 0.8, (0.9, 1.1)


class _Column(NamedTuple):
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
        fuel: for rows with no analysis of their own: a `Fuel`, a name from the library, or fuels by the names in the
            table's `fuel` column. A `moisture` column overrides its moisture.
        sheet: the sheet of a workbook.
    """
    runs, skipped = load(path, fuel, sheet)
    if skipped:
        more = f" And {len(skipped) - 1} more: see the result's `warnings`." * (len(skipped) > 1)
        warnings.warn(skipped[0] + more, stacklevel=2)
    return runs


def fuels_from(text: str | None) -> Fuel | str | Mapping[str, Fuel] | None:
    """Read a command's `--fuel`: a name in the library, or FILE[#NAME][@BASIS] for one fuel or all."""
    if text is None or not fuel_files.names_a_file(text):
        return text
    fuels, name = fuel_files.referred_to(text)
    return fuels[name] if name else fuels


def load(
    path: str | PathLike[str], fuel: Fuel | str | Mapping[str, Fuel] | None, sheet: str | None
) -> tuple[Runs, list[str]]:
    """Give the runs and why any row was skipped, for a caller that shows the warnings itself."""
    fuel = Fuel.named(fuel) if isinstance(fuel, str) else fuel
    if not isinstance(fuel, Fuel | Mapping | None):
        raise InputError(f"fuel is {fuel!r}; give a Fuel, a name from the library, or a mapping from names to fuels.")
    table = read_table(path, sheet=sheet)
    try:
        layout = _Layout(table, fuel)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    runs, skipped = {}, []
    for row in table.rows:
        try:
            runs[row.line] = layout.run(row)
        except InputError as error:
            name = layout.text(row, "name")
            reason = str(error).removeprefix(f"{table.source}, line {row.line}").lstrip(",: ").rstrip(".")
            skipped.append(f"Line {row.line}{f' (run {name})' * bool(name)} is skipped: {reason}.")
    if not runs:
        raise InputError(f"{path} has no run that can be used. {' '.join(skipped[:3])}".strip())
    counts = Counter(run.name for run in runs.values())
    twice = [f"Several runs are named {name!r}, so each has its line added." for name, n in counts.items() if n > 1]
    named = [
        replace(run, name=f"{run.name} (line {line})") if counts[run.name] > 1 else run for line, run in runs.items()
    ]
    suspect = [warning for run in named for warning in run.fuel.warnings]
    return Runs(named, dict.fromkeys([*skipped, *twice, *layout.notes, *suspect])), skipped


class _Layout:
    """The meaning of a table's columns, which turns its rows into runs."""

    def __init__(self, table: Table, fuel: Fuel | Mapping[str, Fuel] | None) -> None:
        self.table, self.given_fuel = table, fuel
        self.notes = list(table.notes)
        self.columns: list[_Column] = []
        self.labels: dict[str, int] = {}
        unused = []
        for position, header in enumerate(table.headers):
            text = header.text if header.unit.strip("-") in header.text else f"{header.text} ({header.unit})"
            if column := self._identify(position, text):
                self.columns.append(column._replace(basis=column.basis or columns.split_basis(header.group)[1]))
            if column and column.key != "fuel_name":
                continue
            if column or not self._numbers(position):
                self.labels[header.text] = position
            else:
                unused.append(repr(text))
        self.by_key = {column.key: column for column in self.columns}
        self._check()
        self.notes += self._assumptions()
        if unused:
            self.notes.append(f"These columns are not used: {', '.join(unused)}.")

    def _numbers(self, position: int) -> list[float]:
        """Give a column's numbers, or none if it is mostly text."""
        numbers, texts = [], 0
        for row in self.table.rows:
            try:
                cell = self.table.reading(row, position)
            except InputError:
                texts += 1
            else:
                numbers += [] if cell is None else [cell.value]
        return numbers if len(numbers) >= texts else []

    def _identify(self, position: int, header: str) -> _Column | None:
        refusal = None
        for key, unit, basis in columns.candidates(header):
            if key in TEXTS:
                if not unit and not (key == "fuel_name" and self._numbers(position)):
                    return _Column(position, header, key, unit, basis)
                continue
            if not unit and key not in (*_RATIOS, *GASES):
                example = show(1, columns.measures(key)[0]).partition(" ")[2] or "g/kg"
                example = "g/Nm3" if key in ("tar", *tar.FORMULAS) else example.replace("kmol", "Nm3")
                refusal = refusal or f"has no unit; write it in the header, as in '{header} ({example})'"
                continue
            dry_mass = re.sub(r"\bodt\b", "t", unit)
            try:
                parse(f"1 {dry_mass}", *columns.measures(key))
            except InputError as error:
                # A heating value by volume is that of the gas, which follows from its analysis.
                if "dimension" in str(error) and not (key in ("hhv", "lhv") and "m3" in unit):
                    normal = " Gas volumes must be in Nm3, at 0 degC and 1 atm" * ("m3" in unit)
                    refusal = refusal or f"is not understood: {unit!r} is no unit of {key}.{normal}".rstrip(".")
                continue
            return _Column(position, header, key, dry_mass, basis if dry_mass == unit else "dry")
        if refusal and self._numbers(position):
            raise InputError(f"the column {header!r} {refusal}.")
        return None

    def _check(self) -> None:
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

    def _assumptions(self) -> Iterator[str]:
        """Settle what the headers leave open, and say how."""
        if bare := [column for column in self.columns if column.key in GASES and not column.unit]:
            percent = any(number > 1 for column in bare for number in self._numbers(column.position))
            self.columns = [one._replace(unit="%" * percent) if one in bare else one for one in self.columns]
            yield f"The gas analysis has no unit; by its size it is read as {'vol%' if percent else 'mole fractions'}."
        readings = {
            "for dry gas": () if "gas_basis" in self.by_key else GASES,
            "for the fuel as fed, with its moisture": _PER_FUEL,
            "as a share of the wet mass": ("moisture",),
        }
        for reading, keys in readings.items():
            if silent := [repr(column.header) for column in self.columns if column.key in keys and not column.basis]:
                yield f"No basis is stated in {', '.join(silent)}: read {reading}. Add 'dry' or 'wet' to the header."

    def text(self, row: Row, key: str) -> str:
        """Give the text in the first column of its kind."""
        return next((row.cells[column.position] for column in self.columns if column.key == key), "")

    def run(self, row: Row) -> Run:
        """Read one row."""
        if statistic(self.text(row, "name")):
            raise InputError("it is a summary of other runs. To read it, give it another name")
        values = self._values(row)
        fuel = self._fuel(row, values)
        readings = {key: value for key, value in values.items() if key not in FUEL_MEASURES}
        if not readings:
            raise InputError("it has no measurement")
        if readings.get("fuel_flow", 1.0) <= 0:
            raise InputError("its fuel flow is zero")
        as_fed = {"ar": 1.0, "dry": 1 - fuel.moisture, "daf": (1 - fuel.moisture) * (1 - fuel.dry_fractions["ash"])}
        for key in readings.keys() & _PER_FUEL:
            # The fuel, on the column's basis, in one kg as fed.
            share = as_fed.get(self.by_key[key].basis, 1.0)
            factor = {"fuel_flow": 1 / share, "steam_ratio": share / as_fed["dry"]}.get(key, share)
            readings[key] = Measured(readings[key] * factor, readings[key].measure)
        for key, molar_mass in _FED_MOLAR_MASS.items():
            if key in readings and readings[key].measure == "kg/s":
                readings[key] = Measured(readings[key] / molar_mass, "mol/s")
        agent = self._agent(row, readings)
        return Run(
            name=self.text(row, "name") or f"line {row.line}",
            fuel=fuel,
            agent=agent,
            nitrogen_free=self._nitrogen_free(row, readings, agent),
            readings=readings,
            labels={label: row.cells[position] for label, position in self.labels.items()},
        )

    def _values(self, row: Row) -> dict[str, Measured]:
        values: dict[str, Measured] = {}
        for column in self.columns:
            if column.key in TEXTS or (cell := self.table.reading(row, column.position)) is None:
                continue
            if cell.below:
                self.notes.append(f"In {column.header!r}, a figure below the detection limit is read as zero.")
            number = 0.0 if cell.below else cell.value
            try:
                value = parse(f"{number!r} {cell.unit or column.unit}", *columns.measures(column.key))
            except InputError as error:
                raise InputError(f"in {column.header!r}, {error}") from None
            low, high = _RANGES.get(value.measure, (0.0, 1.5 if column.key == "equivalence_ratio" else float("inf")))
            if column.key == "moisture" and column.basis == "dry" and value > 0:
                value = Measured(value / (1 + value), "share")
            if column.key in ("tar", *tar.FORMULAS):
                high = 1 / MOL_PER_NM3
            if not low <= value <= high:
                raise InputError(f"{column.header!r} cannot be {number:g}; check the figure and its unit")
            values[column.key] = Measured(values.get(column.key, 0.0) + value, value.measure)
        return values

    def _fuel(self, row: Row, values: Mapping[str, Measured]) -> Fuel:
        name, given = self.text(row, "fuel_name"), self.given_fuel
        if "moisture" in self.by_key and "moisture" not in values:
            raise InputError("its moisture is missing")
        if "C" in values:
            return self._own_fuel(name or "fuel", values)
        if given is None:
            raise InputError("it has no fuel analysis; fill it in, or give fuel= (--fuel)")
        if isinstance(given, Mapping):
            skipped = given.skipped if isinstance(given, fuel_files.Fuels) else {}
            if name in skipped:
                raise InputError(f"its fuel could not be read. {skipped[name]}")
            if name not in given and (name or len(given) + len(skipped) != 1):
                if not name:
                    raise InputError("several fuels are given; name its own in a 'fuel' column, or pick FILE#NAME")
                raise unknown_name("fuel", name, given)
            given = given.get(name) or next(iter(given.values()))
        if ignored := [repr(self.by_key[key].header) for key in values if key in FUEL_MEASURES and key != "moisture"]:
            self.notes.append(f"Rows with no C take the whole of the given fuel, and not {', '.join(ignored)}.")
        if "moisture" not in values:
            self.notes.append(f"No column gives the moisture: {given.name} is fed at {show(given.moisture, 'share')}.")
        return given.with_moisture(values["moisture"]) if "moisture" in values else given

    def _own_fuel(self, name: str, values: Mapping[str, Measured]) -> Fuel:
        if "moisture" not in values:
            raise InputError("its fuel has no moisture; add a column such as 'moisture (wt% wet)'")
        moisture = values["moisture"]
        ash = values.get("ash", 0.0) / (1 - moisture if self._basis("ash") == "ar" and moisture < 1 else 1)
        if moisture >= 1 or ash >= 1:
            raise InputError("its moisture and ash leave nothing to burn")
        if "ash" not in values:
            self.notes.append("Where no ash is given, the fuel is taken to have none.")
        to_dry = {"ar": 1 / (1 - moisture), "dry": 1.0, "daf": 1 - ash}
        sheet: dict[str, Any] = {key: 100 * values[key] * to_dry[self._basis(key)] for key in ANALYSIS if key in values}
        sheet |= {"ash": 100 * ash, "basis": "dry", "moisture": moisture, "name": name}
        if key := next((key for key in ("hhv", "lhv") if key in values), None):
            # An LHV as received is also net of the moisture's latent heat.
            latent = LATENT_HEAT * moisture if (key, self._basis(key)) == ("lhv", "ar") else 0.0
            sheet[key] = Measured((values[key] + latent) * to_dry[self._basis(key)], "J/kg")
        return Fuel(**sheet)

    def _basis(self, key: str) -> str:
        return self.by_key[key].basis if key in self.by_key else ""

    def _agent(self, row: Row, readings: Mapping[str, float]) -> str:
        fed = {word for word in ("air", "oxygen", "steam") if readings.get(f"{word}_flow")}
        fed |= {"steam"} if readings.get("steam_ratio") else set()
        if stated := self.text(row, "agent"):
            agent = columns.agent_named(stated)
            if fed - {"oxygen"} - set(agent.split("_")) or (agent == "steam" and readings.get("equivalence_ratio")):
                raise InputError(f"its agent is {stated!r}, but something else is fed as well")
            return agent
        if not fed & {"air", "oxygen"} and (readings.get("equivalence_ratio") or not fed):
            self.notes.append("Where no column gives the agent or its flow, the oxidant is taken to be air.")
            fed.add("air")
        elif fed == {"steam"} and not readings.keys() & {"equivalence_ratio", "air_flow"}:
            self.notes.append("Where steam is fed and no column gives the agent, it is taken to be steam alone.")
        return columns.agent_named(" ".join(fed))

    def _nitrogen_free(self, row: Row, readings: Mapping[str, float], agent: str) -> bool:
        stated = self.text(row, "gas_basis")
        basis = columns.split_basis(stated.replace("_", " "))[1]
        if stated and basis not in ("dry", "nitrogen_free"):
            raise InputError(f"its gas basis is {stated!r}; give 'dry' or 'dry N2-free'")
        free = "nitrogen_free" in (basis, *map(self._basis, GASES))
        total = sum(readings.get(gas, 0.0) for gas in GASES)
        sums = f"its gas analysis sums to {show(total, 'share')}"
        whole = readings.keys() >= {"H2", "CO", "CO2"} and (free or "N2" in readings)
        if total > _COMPLETE[1] or (whole and total < _COMPLETE[0]) or readings.get("N2") == 1:
            raise InputError(f"{sums}; check its figures")
        if free or stated or "N2" in readings or total <= _LEAVES_NITROGEN:
            return free
        if total < _COMPLETE[0] and "air" in agent:
            raise InputError(f"{sums}, with or without its nitrogen; add an N2 column, or 'N2-free' to the headers")
        self.notes.append("A gas analysis that sums to nearly 100 % without N2 is read as nitrogen-free.")
        return True
