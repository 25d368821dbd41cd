"""A table with one record to a row, under a header that is found among titles, groups and units."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.sheets.cells import Reading, is_missing, is_number, read_cell
from flowsheet.io.sheets.grid import MOST_CELLS, Grid, Row, read_grids

_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)\s*$|\[([^\[\]]*)\]\s*$")
_UNIT = re.compile(r"[%/°]|^[(\[].*[)\]]$|^(-|K|deg ?[CF]|[kM]?(W|Pa|g|J)\w{0,2}|m?bar[ag]?|atm|ppm\w?|[hsm]|min|mm)$")


class Header(NamedTuple):
    """A column's heading as written, its name without the unit, its unit, and any heading that spans it."""

    text: str
    name: str
    unit: str
    group: str = ""


@dataclass(frozen=True, repr=False)
class Table:
    """Headers and rows. Every row has at least one cell for each header.

    Attributes:
        source: the file, and the sheet of a workbook, as a message names them.
        decimal: the decimal mark, or "" if the file does not settle it.
        notes: what was guessed in reading it, to be passed on to the user.
    """

    headers: list[Header]
    rows: list[Row]
    source: str = ""
    decimal: str = "."
    notes: tuple[str, ...] = ()

    def where(self, row: Row, column_index: int) -> str:
        """Name a cell for a message."""
        return f"{self.source}, line {row.line}, column {self.headers[column_index].text or column_index + 1!r}"

    def check_width(self, row: Row) -> None:
        """Refuse a row that runs on beyond the header, as its cells may have shifted."""
        if any(row.cells[len(self.headers) :]):
            problem = "it has more cells than the header. Put quotes round any cell that holds the delimiter"
            raise InputError(f"{self.source}, line {row.line}: {problem}.")

    def reading(self, row: Row, column_index: int) -> Reading | None:
        """Read a cell that may carry its own unit or be a detection limit; None if it is missing."""
        self.check_width(row)
        try:
            return read_cell(row.cells[column_index], self.decimal)
        except InputError as error:
            raise InputError(f"{self.where(row, column_index)}: {error}.") from None

    def number(self, row: Row, column_index: int) -> float | None:
        """Read a cell as a number in its column's unit; None for a blank, `-` or `n.d.`."""
        reading = self.reading(row, column_index)
        if reading is None:
            return None
        unit = self.headers[column_index].unit
        if reading.below or not (reading.unit in ("", unit) or (reading.unit == "%" and "%" in unit)):
            problem = f"{row.cells[column_index]!r} is not a plain number; give one, with any unit in the header"
            raise InputError(f"{self.where(row, column_index)}: {problem}.")
        return reading.value


def read_table(path: str | os.PathLike[str], *, sheet: str | None = None) -> Table:
    """Read a CSV, TSV or xlsx file. Without `sheet`, a workbook gives the sheet with the most numbers."""
    grids = read_grids(path, sheet=sheet)
    if len(grids) == 1:
        return _table(grids[0], grids[0].notes)
    grid = max(grids, key=lambda grid: sum(_numbers(row) for row in grid.rows))
    others = ", ".join(repr(other.sheet) for other in grids if other is not grid)
    return _table(grid, (f"{grid.source} was read, and not {others}. Name a sheet to read another.",))


def _table(grid: Grid, notes: tuple[str, ...]) -> Table:
    rows = grid.rows
    first = _header_index(rows)
    if first is None:
        raise InputError(f"{grid.source} has no header. Put a row of column names above the numbers.")
    last = first
    if len(rows) > first + 1 and not _numbers(rows[first + 1]):
        below = rows[first + 1]
        fills_gaps = any(low and not high for high, low in zip_longest(rows[first].cells[1:], below.cells[1:]))
        wider = fills_gaps or _filled(rows[first]) < _filled(below)
        spans = wider and any(_numbers(row) or _is_units(row) for row in rows[first + 2 : first + 3])
        last += spans and not _is_units(below)
    names = rows[last].cells
    groups = rows[last - 1].cells if last > first or (last and _spans(rows[last - 1], rows[last])) else ()
    units = rows[last + 1].cells if len(rows) > last + 1 and _is_units(rows[last + 1]) else ()
    body = rows[last + 1 + bool(units) :]
    width = max(len(names), len(groups), len(units))
    if width * len(body) > MOST_CELLS:
        raise InputError(f"{grid.source} is over the limit of {MOST_CELLS:,} cells. Split it into smaller files.")
    headers, group = [], ""
    for above, name, unit in zip(*(_padded(cells, width) for cells in (groups, names, units)), strict=True):
        group = (above or group) if name else ""
        headers.append(_header(name or above, unit, group))
    body = [Row(row.line, _padded(row.cells, width)) for row in body if row.cells != names]
    return Table(headers, body, grid.source, grid.decimal, notes)


def _header_index(rows: Sequence[Row]) -> int | None:
    """Find the first row of words that is about as wide as the rows of numbers; titles are narrower."""
    widths: Counter[int] = Counter()
    for row in [row for row in rows[:500] if _numbers(row)] or rows[:500]:
        widths[_filled(row)] += _filled(row)
    usual = widths.most_common(1)[0][0]
    for index, row in enumerate(rows[:500]):
        if _filled(row) > usual / 2 and not any(cell.endswith(":") for cell in row.cells):
            if _numbers(row) < _filled(row) / 2 or (_numbers(row) < _filled(row) and not index):
                return index
            if _filled(row) >= usual:
                return index - 1 if index and not _numbers(rows[index - 1]) and _filled(rows[index - 1]) > 1 else None
    return None


def _header(text: str, unit: str, group: str) -> Header:
    name = " ".join(text.split())
    bracketed = _BRACKETED.search(name[-200:])
    if bracketed and (bare := name.removesuffix(bracketed[0]).strip()):
        name, unit = bare, unit or bracketed[0]
    if not unit and (shared := _BRACKETED.search(group[-200:])):
        unit = shared[0]
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1].strip()
    return Header(text, name, unit, group)


def _spans(row: Row, header: Row) -> bool:
    """Tell headings over groups of columns from a title, which has the first column or a blank line under it."""
    labelled = any(cell.endswith(":") for cell in row.cells) or (len(row.cells) == 2 and bool(row.cells[0]))
    return len(row.cells) > 1 and row.line + 1 == header.line and not _numbers(row) and not labelled


def _is_units(row: Row) -> bool:
    units = sum(bool(_UNIT.search(cell)) and len(cell) < 25 for cell in row.cells)
    named = any(_UNIT.search(cell) and not is_missing(cell) for cell in row.cells)
    own_names = sum(bool(re.search(r"\w\s*[(\[]", cell)) for cell in row.cells)
    return named and not _numbers(row) and units - own_names >= _filled(row) / 2


def _numbers(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _padded(cells: tuple[str, ...], width: int) -> tuple[str, ...]:
    return cells + ("",) * (width - len(cells))
