"""A sample's cells with their labels, and the helpers that the row and column layouts share."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flowsheet.io.fuels.labels import MOISTURES, Label, hinted_at, is_basis_heading, label_of, qualifier_of, statements
from flowsheet.io.sheets.cells import is_number
from flowsheet.io.sheets.grid import Grid, Row

# How far down and across a sheet its first headings are looked for.
TOP_ROWS = 300
LEFT_COLUMNS = 60

Remarks = tuple[str, ...]  # the text of titles and footnotes, which may state a basis or a unit


class Record(NamedTuple):
    """The figures in one row or column. A sample may have several records, on other bases or in other tables.

    Attributes:
        identifier: the sample's number or code, if it has one.
        place: where the record is in the file, for messages.
        labels: one for each of `cells`.
        decimal: the decimal mark, or "" if it is not known.
        error: why the record cannot be used, or "" if it can.
    """

    name: str
    identifier: str
    place: str
    labels: Sequence[Label]
    cells: Sequence[str]
    decimal: str
    error: str = ""


def remarks_in(rows: Iterable[Row]) -> Remarks:
    """Return the text of the rows that are remarks."""
    remarks = (remark_in(row.cells) for row in rows)
    return tuple(filter(None, remarks))[:TOP_ROWS]


def remark_in(cells: Sequence[str]) -> str:
    """Return the text of a row that is a title, a footnote or a pair such as "Basis: | dry"; "" for any other row."""
    filled = [cell for cell in cells if cell]
    is_pair = len(filled) == 2 and (filled[0].endswith(":") or is_basis_heading(filled[0]))
    return " ".join(filled) if len(filled) == 1 or is_pair else ""


@lru_cache(maxsize=1024)
def _label_from_remarks(remarks: Remarks, part: str) -> Label:
    """Return what some remarks agree on for a part. A statement about the part outranks one about everything."""
    all_statements = [statement for text in remarks for statement in statements(text)]
    label = Label(part)
    for scope in (part, ""):
        relevant = [Label(part).filled_from(stated) for subject, stated in all_statements if subject == scope]
        bases = {stated.basis for stated in relevant} - {""}
        units = {stated.unit for stated in relevant} - {""}
        includes_water = {stated.includes_water for stated in relevant} - {None}
        agreed = Label(
            basis=bases.pop() if len(bases) == 1 else "",
            unit=units.pop() if len(units) == 1 else "",
            includes_water=includes_water.pop() if len(includes_water) == 1 else None,
        )
        label = label.filled_from(agreed)
    return label


def in_context(label: Label, *contexts: Remarks) -> Label:
    """Return a label with its empty fields filled from each set of remarks in turn, so that the first has priority."""
    if not label.part:
        return label
    for remarks in contexts:
        label = label.filled_from(_label_from_remarks(remarks, label.part))
    return label


def parts_in(cells: Iterable[str]) -> set[str]:
    """Return the parts that some cells name."""
    return {label_of(cell).part for cell in cells if cell and not cell[0].isdigit()} - {""}


def has_figures(cells: Iterable[str]) -> bool:
    return any(map(is_figure, cells))


def is_figure(cell: str) -> bool:
    """Return whether a cell holds a number, alone or followed by a unit."""
    if is_number(cell):
        return True
    number, _, unit = cell.partition(" ")
    if not is_number(number):
        return False
    label = qualifier_of(unit)
    return label is not None and bool(label.unit)


def cell_at(cells: Sequence[str], index: int) -> str:
    """Return a cell of a row, or "" beyond the end of the row."""
    return cells[index] if index < len(cells) else ""


def count_parts(grid: Grid) -> tuple[int, int]:
    """Return the largest number of parts that one row names, and the largest that one column names."""
    top = [row.cells for row in grid.rows[:TOP_ROWS]]
    in_a_row = max(len(parts_in(cells[:TOP_ROWS])) for cells in top)
    in_a_column = max(len(parts_in_column(top, index)) for index in range(LEFT_COLUMNS))
    return in_a_row, in_a_column


def parts_in_column(rows: Iterable[Sequence[str]], index: int) -> set[str]:
    return parts_in(cell_at(cells, index) for cells in rows)


def hints_in(grids: Iterable[Grid]) -> dict[str, str]:
    """Return the first heading that seems to give each of "moisture" and "HHV", where there is one."""
    rows = (row.cells for grid in grids for row in grid.rows[:TOP_ROWS] if not remark_in(row.cells))
    texts = dict.fromkeys(cell for cells in rows for cell in cells[:TOP_ROWS] if cell and not cell[0].isdigit())
    hints: dict[str, str] = {}
    for text in texts:
        if quantity := hinted_at(text):
            hints.setdefault(quantity, text)
    return hints


def place_in(grid: Grid, where: str) -> str:
    """Return a location for a message, with the name of the sheet if the file is a workbook."""
    return f"sheet {grid.sheet!r}, {where}" if grid.sheet else where


def without_ambiguous(labels: Sequence[Label]) -> list[Label]:
    """Return the labels, with each ambiguous one blanked if an unambiguous one gives the same part."""
    certain = {label.part for label in labels if not label.ambiguous} - set(MOISTURES)
    return [Label() if label.ambiguous and label.part in certain else label for label in labels]
