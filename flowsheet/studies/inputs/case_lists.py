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

_LEFT_OUT = "_"
_TO_LEAVE_OUT = f"To leave the column out, start its heading with {_LEFT_OUT}"


class ListedCases(NamedTuple):
    """Cases and, if they are from a table, its name and that of each case's row, for messages."""

    cases: Sequence[Mapping[str, object]]
    source: str = ""
    rows: Sequence[str] = ()

    def check(self, plants: Iterable[Flowsheet], path: str, given: Iterable[object]) -> None:
        """Refuse an input as `inputs.check_input` does, but name the column or the cell."""
        if not self.source:
            checks.check_input(plants, path, given)
            return
        try:
            declared = checks.check_input(plants, path, ())
        except InputError as error:
            raise InputError(f"{self.source}, column {path!r}: {error} {_TO_LEAVE_OUT}, as in _{path}.") from None
        seen = set()
        for row, case in zip(self.rows, self.cases, strict=True):
            if path in case and (kind := checks.kind_of(case[path])) not in seen:
                seen.add(kind)
                try:
                    checks.check_value(declared, path, case[path])
                except InputError as error:
                    fault = str(error).removeprefix(f"The study, {path}: ").removeprefix(f"The values of {path}: ")
                    raise InputError(f"{self.source}, {row}, column {path!r}: {fault}") from None


def listed_cases(given: Any) -> ListedCases:
    """Read the `cases` of a sweep."""
    if isinstance(given, str | PathLike):
        listed = _from_file(given)
    elif hasattr(given, "itertuples"):
        listed = _from_frame(given)
    else:
        cases = list(itertools.islice(given, values.MOST_CASES + 1)) if isinstance(given, Iterable) else []
        if not cases or not all(isinstance(case, Mapping) for case in cases):
            raise InputError(
                "cases must list mappings from paths to values, as in [{'net_power': '2 MW'}], or be a file of them."
            )
        return ListedCases(cases)
    if not listed.cases:
        raise InputError(f"{listed.source} has no cases; put a row for each under the headings.")
    return listed


def _columns(headings: Sequence[tuple[str, str]], source: str) -> list[tuple[int, str, str]]:
    """Give the place, path and unit of each column that is not left out. A dash is no unit."""
    kept = [
        (at, path, "" if is_blank(unit) else unit)
        for at, (path, unit) in enumerate(headings)
        if not path.startswith(_LEFT_OUT)
    ]
    paths = [path for _, path, _ in kept]
    if twice := [path for path in paths if path and paths.count(path) > 1]:
        raise InputError(f"{source} has two columns for {twice[0]}; remove one.")
    return kept


def _from_frame(frame: "pd.DataFrame") -> ListedCases:
    """Read a data frame as a file is read: a heading may give a unit, and a missing value sets nothing."""
    source, headings = "The table of cases", (str(one).partition("[") for one in frame.columns)
    columns = _columns([(path.strip(), unit.rstrip("] ")) for path, _, unit in headings], source)
    cases = [
        {
            path: values.text(float(cells[at]), unit) if unit and isinstance(cells[at], Real) else cells[at]
            for at, path, unit in columns
            if given[at]
        }
        for cells, given in zip(frame.itertuples(index=False, name=None), frame.notna().to_numpy(), strict=True)
    ]
    return ListedCases(cases, source, [f"row {label}" for label in frame.index])


def _from_file(file: File) -> ListedCases:
    """Read a row for each case. A heading such as `net_power [MW]` gives its numbers a unit."""
    table = read_table(file)
    columns = _columns([(header.name, header.unit) for header in table.headers], table.source)
    # A row of units that are all dashes looks to the reader like the first case.
    rows = table.rows[1:] if table.rows and all(map(is_blank, table.rows[0].cells)) else table.rows
    return ListedCases([_case(table, row, columns) for row in rows], table.source, [f"line {row.line}" for row in rows])


def _case(table: Table, row: Row, columns: Iterable[tuple[int, str, str]]) -> dict[str, object]:
    table.check_width(row)
    case: dict[str, object] = {}
    for at, path, unit in columns:
        if is_blank(cell := row.cells[at]):
            continue
        if not path:
            raise InputError(f"{table.where(row, at)} has no heading; give it a path. {_TO_LEAVE_OUT}.")
        case[path] = values.text(table.number(row, at) or 0.0, unit) if is_number(cell) and "%" not in cell else cell
    return case
