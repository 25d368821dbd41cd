"""A sample's cells with their labels, and what both layouts of a sheet need to find them."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flowsheet.io.fuels.labels import MOISTURES, Label, hinted_at, is_basis_heading, label_of, qualifier_of, statements
from flowsheet.io.sheets.cells import is_number
from flowsheet.io.sheets.grid import Grid, Row

TOP_ROWS, LEFT_COLUMNS = 300, 60  # where the first headings are looked for
Remarks = tuple[str, ...]


class Record(NamedTuple):
    """The figures in one row or column. A sample may have several records, on other bases or in other tables."""

    name: str
    identifier: str
    place: str
    labels: Sequence[Label]
    cells: Sequence[str]
    decimal: str
    fault: str = ""


def remarks_in(rows: Iterable[Row]) -> Remarks:
    """Give the text of the rows that are titles, footnotes or pairs such as "Basis: | dry"."""
    return tuple(text for row in rows if (text := remark_in(row.cells)))[:TOP_ROWS]


def remark_in(cells: Sequence[str]) -> str:
    filled = [cell for cell in cells if cell]
    is_pair = len(filled) == 2 and (filled[0].endswith(":") or is_basis_heading(filled[0]))
    return " ".join(filled) if len(filled) == 1 or is_pair else ""


@lru_cache(maxsize=1024)
def _stated(remarks: Remarks, part: str) -> Label:
    """Give what some remarks agree on for a part. A statement about the part outranks one about everything."""
    said = [statement for text in remarks for statement in statements(text)]
    label = Label(part)
    for scope in (part, ""):
        about = [Label(part).under(stated) for subject, stated in said if subject == scope]
        bases = {each.basis for each in about} - {""}
        units = {each.unit for each in about} - {""}
        waters = {each.with_water for each in about} - {None}
        basis, unit = (values.pop() if len(values) == 1 else "" for values in (bases, units))
        label = label.under(Label("", basis, unit, waters.pop() if len(waters) == 1 else None))
    return label


def in_context(label: Label, *contexts: Remarks) -> Label:
    for remarks in contexts if label.part else ():
        label = label.under(_stated(remarks, label.part))
    return label


def parts_in(cells: Iterable[str]) -> set[str]:
    return {label_of(cell).part for cell in cells if cell and not cell[0].isdigit()} - {""}


def has_figures(cells: Iterable[str]) -> bool:
    return any(map(is_figure, cells))


def is_figure(cell: str) -> bool:
    if is_number(cell):
        return True
    number, _, unit = cell.partition(" ")
    return is_number(number) and (label := qualifier_of(unit)) is not None and bool(label.unit)


def cell_at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def most_parts(grid: Grid) -> tuple[int, int]:
    top = [row.cells for row in grid.rows[:TOP_ROWS]]
    in_a_row = max(len(parts_in(cells[:TOP_ROWS])) for cells in top)
    return in_a_row, max(len(parts_in(cell_at(cells, index) for cells in top)) for index in range(LEFT_COLUMNS))


def hints_in(grids: Iterable[Grid]) -> dict[str, str]:
    """Find the first heading that seems to give the moisture, and the first for the HHV."""
    rows = (row.cells for grid in grids for row in grid.rows[:TOP_ROWS] if not remark_in(row.cells))
    words = dict.fromkeys(cell for cells in rows for cell in cells[:TOP_ROWS] if cell and not cell[0].isdigit())
    return {what: cell for cell in reversed(words) if (what := hinted_at(cell))}


def place_in(grid: Grid, where: str) -> str:
    return f"sheet {grid.sheet!r}, {where}" if grid.sheet else where


def trusted(labels: Sequence[Label]) -> list[Label]:
    """Drop a doubtful symbol if a plain heading gives the same part."""
    plain = {label.part for label in labels if not label.doubtful} - set(MOISTURES)
    return [Label() if label.doubtful and label.part in plain else label for label in labels]
