"""The cases that a sweep is given one by one: as mappings, a data frame or a file."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.sheets.cells import is_blank, is_number
from flowsheet.io.sheets.grid import Row
from flowsheet.io.sheets.table import Table, read_table
from flowsheet.io.storage import File
from flowsheet.plant.flowsheet import Flowsheet
from flowsheet.studies.batch import values
from flowsheet.studies.inputs import checks

if TYPE_CHECKING:
    import pandas as pd

_IGNORE_PREFIX = "_"
_HOW_TO_IGNORE = f"To leave the column out, start its heading with {_IGNORE_PREFIX}"


class CaseList(NamedTuple):
    """The cases of a sweep, and where they came from.

    Attributes:
        cases: the settings of each case, by path.
        source: how messages name the file or data frame; empty if the cases were given as mappings.
        row_names: how messages name the row of each case in that source.
    """

    cases: Sequence[Mapping[str, object]]
    source: str = ""
    row_names: Sequence[str] = ()

    def check_input(self, plants: Iterable[Flowsheet], path: str, input_values: Iterable[object]) -> None:
        """Check an input as `checks.check_input` does, but name the column or the cell in any error."""
        if not self.source:
            checks.check_input(plants, path, input_values)
            return
        try:
            parameter = checks.check_input(plants, path, ())
        except InputError as error:
            raise InputError(f"{self.source}, column {path!r}: {error} {_HOW_TO_IGNORE}, as in _{path}.") from None
        checked_kinds = set()
        for row_name, case in zip(self.row_names, self.cases, strict=True):
            if path not in case:
                continue
            kind = checks.kind_of(case[path])
            if kind in checked_kinds:
                continue
            checked_kinds.add(kind)
            try:
                checks.check_value(parameter, path, case[path])
            except InputError as error:
                reason = str(error).removeprefix(f"The study, {path}: ").removeprefix(f"The values of {path}: ")
                raise InputError(f"{self.source}, {row_name}, column {path!r}: {reason}") from None


class _Column(NamedTuple):
    position: int
    path: str
    unit: str


def read_cases(given: Any) -> CaseList:
    """Return the `cases` argument of a sweep as a list of cases."""
    if isinstance(given, str | PathLike):
        case_list = _from_file(given)
    elif hasattr(given, "itertuples"):
        case_list = _from_frame(given)
    else:
        return _from_mappings(given)
    if not case_list.cases:
        raise InputError(f"{case_list.source} has no cases; put a row for each under the headings.")
    return case_list


def _from_mappings(given: object) -> CaseList:
    cases = list(itertools.islice(given, values.MAX_CASES + 1)) if isinstance(given, Iterable) else []
    if not cases or not all(isinstance(case, Mapping) for case in cases):
        raise InputError(
            "cases must list mappings from paths to values, as in [{'net_power': '2 MW'}], or be a file of them."
        )
    return CaseList(cases)


def _input_columns(headings: Sequence[tuple[str, str]], source: str) -> list[_Column]:
    """Return the columns that are not left out, from the path and unit of each heading. A dash means no unit."""
    columns = [
        _Column(position, path, "" if is_blank(unit) else unit)
        for position, (path, unit) in enumerate(headings)
        if not path.startswith(_IGNORE_PREFIX)
    ]
    paths = [column.path for column in columns]
    for path in paths:
        if path and paths.count(path) > 1:
            raise InputError(f"{source} has two columns for {path}; remove one.")
    return columns


def _from_frame(frame: "pd.DataFrame") -> CaseList:
    """Return a case for each row of a data frame. A heading may give a unit, and a missing value sets nothing."""
    source = "The table of cases"
    columns = _input_columns([_split_heading(str(heading)) for heading in frame.columns], source)
    rows = frame.itertuples(index=False, name=None)
    cases = []
    for cells, is_present in zip(rows, frame.notna().to_numpy(), strict=True):
        case = {path: _frame_value(cells[position], unit) for position, path, unit in columns if is_present[position]}
        cases.append(case)
    return CaseList(cases, source, [f"row {label}" for label in frame.index])


def _split_heading(heading: str) -> tuple[str, str]:
    """Return the path and the unit in a heading such as `net_power [MW]`."""
    path, _, unit = heading.partition("[")
    return path.strip(), unit.rstrip("] ")


def _frame_value(cell: object, unit: str) -> object:
    if unit and isinstance(cell, Real):
        return values.with_unit(float(cell), unit)
    return cell


def _from_file(file: File) -> CaseList:
    """Return a case for each row of a file. A heading such as `net_power [MW]` gives its numbers a unit."""
    table = read_table(file)
    columns = _input_columns([(header.name, header.unit) for header in table.headers], table.source)
    rows = table.rows
    # `read_table` takes a row of units that are all dashes for the first case.
    if rows and all(map(is_blank, rows[0].cells)):
        rows = rows[1:]
    cases = [_case_from_row(table, row, columns) for row in rows]
    return CaseList(cases, table.source, [f"line {row.line}" for row in rows])


def _case_from_row(table: Table, row: Row, columns: Iterable[_Column]) -> dict[str, object]:
    table.check_width(row)
    case: dict[str, object] = {}
    for position, path, unit in columns:
        cell = row.cells[position]
        if is_blank(cell):
            continue
        if not path:
            raise InputError(f"{table.where(row, position)} has no heading; give it a path. {_HOW_TO_IGNORE}.")
        if is_number(cell) and "%" not in cell:
            case[path] = values.with_unit(table.number(row, position) or 0.0, unit)
        else:
            case[path] = cell
    return case
