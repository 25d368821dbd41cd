"""A table with one record to a row, whose header may have titles, group headings and a row of units around it."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.sheets.cells import Reading, is_missing, is_number, read_cell
from flowsheet.io.sheets.grid import MAX_CELLS, Grid, Row, read_grids

# Text in round or square brackets at the end of a heading.
_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)\s*$|\[([^\[\]]*)\]\s*$")
_UNIT = re.compile(r"[%/°]|^[(\[].*[)\]]$|^(-|K|deg ?[CF]|[kM]?(W|Pa|g|J)\w{0,2}|m?bar[ag]?|atm|ppm\w?|[hsm]|min|mm)$")
_MAX_UNIT_LENGTH = 24  # characters
_HEADING_TAIL = 200  # characters at the end of a heading that are searched for its unit
_HEADER_SEARCH_ROWS = 500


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
        """Return the location of a cell, for a message."""
        column = self.headers[column_index].text or column_index + 1
        return f"{self.source}, line {row.line}, column {column!r}"

    def check_width(self, row: Row) -> None:
        """Raise `InputError` if a row is wider than the header, as its cells may have shifted."""
        if any(row.cells[len(self.headers) :]):
            problem = "it has more cells than the header. Put quotes round any cell that holds the delimiter"
            raise InputError(f"{self.source}, line {row.line}: {problem}.")

    def reading(self, row: Row, column_index: int) -> Reading | None:
        """Return a cell's number, which may carry its own unit or be a detection limit; None if it is missing."""
        self.check_width(row)
        try:
            return read_cell(row.cells[column_index], self.decimal)
        except InputError as error:
            raise InputError(f"{self.where(row, column_index)}: {error}.") from None

    def number(self, row: Row, column_index: int) -> float | None:
        """Return a cell as a number in its column's unit; None for a blank, `-` or `n.d.`."""
        reading = self.reading(row, column_index)
        if reading is None:
            return None
        unit = self.headers[column_index].unit
        is_in_column_unit = reading.unit in ("", unit) or (reading.unit == "%" and "%" in unit)
        if reading.below or not is_in_column_unit:
            problem = f"{row.cells[column_index]!r} is not a plain number; give one, with any unit in the header"
            raise InputError(f"{self.where(row, column_index)}: {problem}.")
        return reading.value


def read_table(path: str | os.PathLike[str], *, sheet: str | None = None) -> Table:
    """Return the table in a CSV, TSV or xlsx file. The default `sheet` is the one with the most numbers."""
    grids = read_grids(path, sheet=sheet)
    if len(grids) == 1:
        return _table(grids[0], grids[0].notes)
    grid = max(grids, key=lambda grid: sum(_count_numbers(row) for row in grid.rows))
    others = ", ".join(repr(other.sheet) for other in grids if other is not grid)
    return _table(grid, (f"{grid.source} was read, and not {others}. Name a sheet to read another.",))


def _table(grid: Grid, notes: tuple[str, ...]) -> Table:
    rows = grid.rows
    first = _header_index(rows)
    if first is None:
        raise InputError(f"{grid.source} has no header. Put a row of column names above the numbers.")
    last = first + 1 if _has_names_below(rows, first) else first
    names = rows[last].cells
    has_groups = last > first or (last > 0 and _is_group_row(rows[last - 1], rows[last]))
    groups = rows[last - 1].cells if has_groups else ()
    body = rows[last + 1 :]
    units: tuple[str, ...] = ()
    if body and _is_unit_row(body[0]):
        units = body.pop(0).cells
    width = max(len(names), len(groups), len(units))
    if width * len(body) > MAX_CELLS:
        raise InputError(f"{grid.source} is over the limit of {MAX_CELLS:,} cells. Split it into smaller files.")
    headers = _headers(_padded(groups, width), _padded(names, width), _padded(units, width))
    # The header may be repeated further down.
    body = [Row(row.line, _padded(row.cells, width)) for row in body if row.cells != names]
    return Table(headers, body, grid.source, grid.decimal, notes)


def _header_index(rows: Sequence[Row]) -> int | None:
    """Return the index of the first row of words that is about as wide as the data, or None. Titles are narrower."""
    top = rows[:_HEADER_SEARCH_ROWS]
    data_width = _typical_width(top)
    for index, row in enumerate(top):
        filled = _count_filled(row)
        if filled <= data_width / 2 or any(cell.endswith(":") for cell in row.cells):
            continue
        numbers = _count_numbers(row)
        if numbers < filled / 2 or (index == 0 and numbers < filled):
            return index
        if filled >= data_width:
            # The data start here, so only the row above can be the header.
            if index > 0 and not _count_numbers(rows[index - 1]) and _count_filled(rows[index - 1]) > 1:
                return index - 1
            return None
    return None


def _typical_width(rows: Sequence[Row]) -> int:
    """Return the width that accounts for the most filled cells, among the rows with numbers if there are any."""
    numeric_rows = [row for row in rows if _count_numbers(row)]
    cells_by_width: Counter[int] = Counter()
    for row in numeric_rows or rows:
        width = _count_filled(row)
        cells_by_width[width] += width
    return max(cells_by_width, key=cells_by_width.__getitem__)


def _has_names_below(rows: Sequence[Row], index: int) -> bool:
    """Return whether the header row at `index` holds group headings, with the column names in the next row."""
    if len(rows) <= index + 2:
        return False
    upper, lower, following = rows[index : index + 3]
    if _count_numbers(lower) or _is_unit_row(lower):
        return False
    fills_gaps = any(below and not above for above, below in zip_longest(upper.cells[1:], lower.cells[1:]))
    is_wider = fills_gaps or _count_filled(upper) < _count_filled(lower)
    return is_wider and (_count_numbers(following) > 0 or _is_unit_row(following))


def _headers(groups: Sequence[str], names: Sequence[str], units: Sequence[str]) -> list[Header]:
    """Return each column's header. A group heading extends to the right, up to the next one or an unnamed column."""
    headers = []
    group = ""
    for above, name, unit in zip(groups, names, units, strict=True):
        if not name:
            group = ""
        elif above:
            group = above
        headers.append(_header(name or above, unit, group))
    return headers


def _header(text: str, unit: str, group: str) -> Header:
    """Return one column's header. Its unit comes from the row of units, or else its heading, or else its group."""
    name = " ".join(text.split())
    if bracketed := _BRACKETED.search(name[-_HEADING_TAIL:]):
        bare_name = name.removesuffix(bracketed[0]).strip()
        if bare_name:
            name = bare_name
            unit = unit or bracketed[0]
    if not unit:
        group_unit = _BRACKETED.search(group[-_HEADING_TAIL:])
        unit = group_unit[0] if group_unit else ""
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1].strip()
    return Header(text, name, unit, group)


def _is_group_row(row: Row, header: Row) -> bool:
    """Return whether a row holds group headings. A title has a single cell, or a blank line under it."""
    is_key_and_value = any(cell.endswith(":") for cell in row.cells) or (len(row.cells) == 2 and bool(row.cells[0]))
    is_directly_above = row.line + 1 == header.line
    return len(row.cells) > 1 and is_directly_above and not _count_numbers(row) and not is_key_and_value


def _is_unit_row(row: Row) -> bool:
    """Return whether a row has no numbers, and at least half of its filled cells are units of measure."""
    unit_like = [cell for cell in row.cells if _UNIT.search(cell)]
    if all(map(is_missing, unit_like)) or _count_numbers(row):
        return False
    units = [cell for cell in unit_like if len(cell) <= _MAX_UNIT_LENGTH]
    names_with_units = [cell for cell in row.cells if re.search(r"\w\s*[(\[]", cell)]  # such as "Feed (kg/h)"
    return len(units) - len(names_with_units) >= _count_filled(row) / 2


def _count_numbers(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _count_filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _padded(cells: tuple[str, ...], width: int) -> tuple[str, ...]:
    return cells + ("",) * (width - len(cells))
