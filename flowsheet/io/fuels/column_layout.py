"""Find the samples in a sheet that has one quantity to a row, with samples in columns or one under another."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flowsheet.io.fuels.labels import (
    ID_RANK,
    Label,
    is_auxiliary,
    is_basis_heading,
    label_of,
    name_and_qualifier,
    name_rank,
    qualifier_of,
    statements,
    statistic,
)
from flowsheet.io.fuels.records import (
    LEFT_COLUMNS,
    TOP_ROWS,
    Record,
    Remarks,
    cell_at,
    has_figures,
    in_context,
    is_figure,
    parts_in,
    parts_in_column,
    place_in,
    remark_in,
    without_ambiguous,
)
from flowsheet.io.fuels.vocabulary import ELEMENTS
from flowsheet.io.sheets.cells import is_missing, is_number
from flowsheet.io.sheets.grid import Grid, Row

_OF_ASH = re.compile(r"(?i).*(%|/kg) ?(of |in )?(the )?ash\W*")  # the unit of an analysis of the ash, not of the fuel
# Words that head a column of quantities.
_CORNER_WORDS = ("parameter", "propert", "analys", "component", "element", "determinat", "test")
_MAX_QUALIFIER_OFFSET = 11  # how many columns to the right of a quantity its unit or basis may be


class _QuantityRow(NamedTuple):
    """A row that gives one quantity, with its label and the titles of the section that it is in."""

    row: Row
    label: Label
    section: Remarks


class _NameRow(NamedTuple):
    """The sample names that a header row offers, by column. The row with the lowest rank is used."""

    rank: float
    names: dict[int, str]


def records_in_columns(grid: Grid, remarks: Remarks) -> Iterator[Record]:
    """Yield the records of a sheet with one quantity to a row. It may hold several tables side by side."""
    starts = _quantity_columns(grid)
    width = max(len(row.cells) for row in grid.rows)
    for start, stop in pairwise([*starts, width]):
        yield from _TableStack(grid, remarks, start, stop, leftmost=start == starts[0]).records()


def _quantity_columns(grid: Grid) -> list[int]:
    """Return the index of each column that names the quantities of a table."""
    top = [row.cells for row in grid.rows[:TOP_ROWS]]
    starts: list[int] = []
    for index in range(LEFT_COLUMNS):
        if starts:
            # A column of symbols beside the names is not a second table: there must be figures in between.
            between = (cells[starts[-1] : index] for cells in top if parts_in(cells[: index + 1]))
            if not any(map(has_figures, between)):
                continue
        if len(parts_in_column(top, index)) > 1:
            starts.append(index)
    return starts


class _TableStack:
    """Tables, one under another, with the quantities in column `start` and the samples from there up to `stop`.

    What the header of one table says also holds for those below it, until another header replaces it.

    Attributes:
        left_columns: those to the left of the quantities, which may hold group headings or sample names.
        name_column: the one of those that holds sample names, if any.
        names: the name of the sample in each column.
        qualifiers: the basis and unit of each column.
        auxiliary_columns: those that hold methods, limits or spreads, and not results.
        default_name: the name of a sample whose column has none.
    """

    def __init__(self, grid: Grid, remarks: Remarks, start: int, stop: int, leftmost: bool) -> None:
        self.grid = grid
        self.remarks = remarks
        self.start = start
        self.stop = stop
        self.left_columns = range(start if leftmost else 0)
        self.name_column: int | None = None
        self.names: dict[int, str] = {}
        self.qualifiers: dict[int, Label] = {}
        self.auxiliary_columns: set[int] = set()
        self.default_name = ""

    def records(self) -> Iterator[Record]:
        """Yield the records of each table, from the top down."""
        header: list[Row] = []
        body: list[_QuantityRow] = []
        section: Remarks = ()
        label = Label()
        group = ""
        for previous, row in pairwise([Row(0, ()), *self.grid.rows]):
            text = cell_at(row.cells, self.start)
            values = row.cells[self.start + 1 : self.stop]
            group = self._group_heading(row) or group
            if text or not _is_on_another_basis(values):
                label = label_of(text)

            if label.part and (any(values) or label.part in ELEMENTS):
                is_header = not body and _are_names(values)
                if not is_header:
                    body.append(_QuantityRow(row, label, (*section, group)))
                    continue
            if row is self.grid.rows[-1] and is_basis_heading(text) and len(values) > 1:
                header.append(row)  # the bases stand under the figures
                continue

            remark = remark_in(row.cells)
            if remark:
                section = (remark,)
            if body:
                if not _is_header_row(text, values):
                    continue
                yield from self._table_records(header, body)
                header = []
                body = []
                if not remark and not remark_in(previous.cells):
                    section = ()
            header.append(row)
            if text and not remark and statements(text):
                section = (text,)
            if self.name_column is None:
                self.name_column = self._find_name_column(row)
        yield from self._table_records(header, body)

    def _group_heading(self, row: Row) -> str:
        """Return the text to the left of a row's quantity, other than a sample's name."""
        return " ".join(cell_at(row.cells, index) for index in self.left_columns if index != self.name_column).strip()

    def _find_name_column(self, row: Row) -> int | None:
        return next((index for index in self.left_columns if name_rank(cell_at(row.cells, index)) is not None), None)

    def _read_header(self, header: Sequence[Row], figure_columns: Sequence[int]) -> None:
        """Set each column's name, basis and unit from the rows above a table."""
        name_rows: list[_NameRow] = []
        qualifiers: dict[int, Label] = {}
        auxiliary_columns: set[int] = set()
        for row in header:
            if self._read_name_remark(row):
                continue
            corner = cell_at(row.cells, self.start)
            rank = name_rank(corner)
            if corner.endswith(":") and rank is None and not is_basis_heading(corner):
                continue  # such as "Client:"
            names = self._read_header_cells(row, qualifiers, auxiliary_columns)
            # A row with no names is judged by its corner alone.
            is_header = _is_header_row(corner, list(names.values()) or ["any"])
            if rank is not None and len(names) == 1:
                (name,) = names.values()
                self._set_default_name(name, rank)
            is_over_figures = not names.keys().isdisjoint(figure_columns)
            is_just_left_of_figures = figure_columns[0] - 1 in names and (rank is not None or not corner)
            if is_over_figures or is_just_left_of_figures:
                name_rows.append(_NameRow(_rank_unmarked(names, is_header) if rank is None else rank, names))
            elif not (names or is_header or self.default_name or remark_in(row.cells)):
                # The corner names the sample, over "% dry" or beside the corner of another table.
                self.default_name, _ = name_and_qualifier(corner)
        if name_rows:
            self.names = self._names_by_column(name_rows, qualifiers)
            self.qualifiers = {}
            self.auxiliary_columns = set()
        if any(qualifier != Label() for qualifier in qualifiers.values()):
            self.qualifiers = qualifiers
        self.auxiliary_columns |= auxiliary_columns

    def _read_name_remark(self, row: Row) -> bool:
        """Take the default name from a remark such as "Sample: Pine", and return whether the row is one."""
        key, _, value = remark_in(row.cells).partition(":")
        rank = name_rank(key)
        if rank is None or not value.strip():
            return False
        self._set_default_name(value.strip(), rank)
        return True

    def _set_default_name(self, name: str, rank: int) -> None:
        """Set the default name, except that a mere identifier does not replace one that is already set."""
        if rank != ID_RANK or not self.default_name:
            self.default_name = name

    def _read_header_cells(self, row: Row, qualifiers: dict[int, Label], auxiliary_columns: set[int]) -> dict[int, str]:
        """Return the names in a header row by column, and add what else it says to the other two arguments."""
        is_row_of_names = name_rank(cell_at(row.cells, self.start)) is not None
        names: dict[int, str] = {}
        for index in range(self.start + 1, min(self.stop, len(row.cells))):
            cell = row.cells[index]
            if not cell:
                continue
            is_one_letter_name = is_row_of_names and len(cell) == 1
            if is_auxiliary(cell) and not is_one_letter_name:
                auxiliary_columns.add(index)
            elif not is_basis_heading(cell):
                name, qualifier = name_and_qualifier(cell)
                qualifiers[index] = qualifier.filled_from(qualifiers.get(index, Label()), specific=True)
                if name:
                    names[index] = name
        return names

    def _names_by_column(self, name_rows: Sequence[_NameRow], qualifiers: dict[int, Label]) -> dict[int, str]:
        """Return the name over each column, from the best of the rows; in a tie, from the one nearest the figures."""
        best = min(reversed(name_rows), key=lambda name_row: name_row.rank)
        names = {}
        name = ""
        for index in range(self.start + 1, self.stop):
            # A name in a merged cell extends to the right, over columns that another row describes.
            continues_name = index in qualifiers or len(name_rows) > 1
            if index in best.names:
                name = best.names[index]
            elif not continues_name:
                name = ""
            names[index] = name
        return names

    def _table_records(self, header: Sequence[Row], body: Sequence[_QuantityRow]) -> Iterator[Record]:
        """Yield a record for each column of results in one table, and for each sample named down its side."""
        figure_columns = [
            index
            for index in range(self.start + 1, self.stop)
            if any(is_figure(cell_at(quantity.row.cells, index)) for quantity in body)
        ]
        if not figure_columns:
            return
        self._read_header(header, figure_columns)
        result_columns = [index for index in figure_columns if index not in self.auxiliary_columns]
        for row_name, quantities in self._rows_by_sample(body, result_columns).items():
            label_cache: dict[Label, list[Label]] = {}
            for index in result_columns:
                qualifier = self.qualifiers.get(index, Label())
                if qualifier not in label_cache:
                    label_cache[qualifier] = self._labels(quantities, qualifier)
                name = row_name or self.names.get(index) or self.default_name
                place = place_in(self.grid, f"column {index + 1} from line {quantities[0].row.line}")
                cells = [cell_at(quantity.row.cells, index) for quantity in quantities]
                yield Record(name, "", place, label_cache[qualifier], cells, self.grid.decimal)

    def _rows_by_sample(
        self, body: Sequence[_QuantityRow], result_columns: Sequence[int]
    ) -> dict[str, list[_QuantityRow]]:
        """Return a table's rows by the name to their left, or under "", each with the unit and basis beside it."""
        stop = min(self.stop, self.start + _MAX_QUALIFIER_OFFSET + 1)
        qualifier_columns = [index for index in range(self.start + 1, stop) if index not in result_columns]
        rows: dict[str, list[_QuantityRow]] = defaultdict(list)
        name = ""
        for row, label, section in body:
            beside = [cell_at(row.cells, index) for index in qualifier_columns]
            if label.part != "ash" and any(map(_OF_ASH.fullmatch, beside)):
                continue
            for cell in beside:
                label = label.filled_from(qualifier_of(cell) or Label(), specific=True)
            if self.name_column is not None:
                name = cell_at(row.cells, self.name_column) or name
            rows[name].append(_QuantityRow(row, label, section))
        return rows

    def _labels(self, quantities: Sequence[_QuantityRow], qualifier: Label) -> list[Label]:
        """Return each row's label, completed from a column's basis and unit and then from the remarks."""
        labels = [in_context(label.filled_from(qualifier), section, self.remarks) for _, label, section in quantities]
        return without_ambiguous(labels)


def _is_on_another_basis(values: Sequence[str]) -> bool:
    """Return whether a row that names no quantity has figures and starts with a basis, and so continues the last."""
    return has_figures(values) and any(label_of(cell).basis for cell in values[:3])


def _are_names(cells: Sequence[str]) -> bool:
    """Return whether no cell is a figure, a missing value, a basis or a unit."""
    return not has_figures(cells) and not any(is_missing(cell) or qualifier_of(cell) for cell in cells if cell)


def _is_header_row(corner: str, cells: Sequence[str]) -> bool:
    """Return whether a row heads a table, from its cell in the column of quantities and its cells to the right."""
    key, _, _ = corner.partition(":")
    if name_rank(key) is not None or is_basis_heading(corner):
        return True
    heads_quantities = not corner or any(word in corner.casefold() for word in _CORNER_WORDS)
    return heads_quantities and not has_figures(cells) and any(not is_missing(cell) for cell in cells)


def _rank_unmarked(names: dict[int, str], is_header: bool) -> float:
    """Return the rank of a row that is not marked as names. A header beats an identifier, and words beat numbers."""
    rank = ID_RANK - 0.5 if is_header else ID_RANK + 1
    if all(is_number(name) or statistic(name) for name in names.values()):
        rank += 1
    return rank
