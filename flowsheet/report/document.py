"""Tables of SI floats and text, independent of the format in which they are shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from flowsheet.core.parameters import measure_of
from flowsheet.errors import unknown_name
from flowsheet.quantities import convert, display_unit

Cell: TypeAlias = float | str | None
_Table = TypeVar("_Table")


@dataclass(frozen=True)
class Column:
    """A column of text, or of floats if it has a `measure`.

    Attributes:
        name: the heading.
        measure: the unit of measure of every cell; empty for pure numbers.
        mixed: whether the measure differs from row to row. If so, the cells carry it, as `Measured` floats.
        prose: whether the text may be wrapped. Names and numbers never are.
    """

    name: str
    measure: str | None = None
    mixed: bool = False
    prose: bool = False

    @property
    def numeric(self) -> bool:
        """Whether the column holds numbers."""
        return self.mixed or self.measure is not None


@dataclass(frozen=True)
class Table:
    """Rows named by their first cell. A cell is None where it does not apply."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    # Whether the first column only counts the rows. A data frame has its own count, and leaves it out.
    numbered: bool = False

    def cells(self, index: int) -> list[Cell]:
        """Return the cells of one column."""
        return [row[index] for row in self.rows]

    def select(self, indices: Sequence[int]) -> "Table":
        """Return a copy that has only the columns at `indices`."""
        rows = [[row[index] for index in indices] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in indices], rows=rows)

    def in_units(self) -> "Table":
        """Return a copy in display units. A "Unit" column after the last mixed column names each row's unit."""
        mixed_indices = [index for index, column in enumerate(self.columns) if column.mixed]
        columns = [
            replace(column, measure=display_unit(column.measure)) if column.measure else column
            for column in self.columns
        ]
        if mixed_indices:
            columns.insert(mixed_indices[-1] + 1, Column("Unit"))
        rows = []
        for row in self.rows:
            row_unit = _shared_display_unit([row[index] for index in mixed_indices])
            cells = [_convert_cell(cell, column, row_unit) for cell, column in zip(row, self.columns, strict=True)]
            if mixed_indices:
                cells.insert(mixed_indices[-1] + 1, row_unit)
            rows.append(cells)
        return replace(self, columns=columns, rows=rows)


def _shared_display_unit(cells: Sequence[Cell]) -> str | None:
    """Return the display unit that suits the smallest float among the cells, or None if there is no float."""
    smallest = min((cell for cell in cells if isinstance(cell, float)), key=abs, default=None)
    return None if smallest is None else display_unit(measure_of(smallest), smallest)


def _convert_cell(cell: Cell, column: Column, row_unit: str | None) -> Cell:
    """Return a cell in the display unit of its column or, if the column is mixed, in `row_unit`."""
    if cell is None or isinstance(cell, str):
        return cell
    if not column.mixed:
        measure = column.measure or ""
        return convert(cell, measure, display_unit(measure))
    if isinstance(cell, int):
        return cell
    return convert(cell, measure_of(cell), row_unit or "")


@dataclass(frozen=True)
class Document:
    """Tables under a title and some paragraphs."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()


def table_named(name: str, tables: Mapping[str, _Table], owner: str) -> _Table:
    """Return the table called `name`, or raise an `InputError` that suggests the closest name."""
    if not isinstance(name, str) or name not in tables:
        raise unknown_name("table", name, tables, owner)
    return tables[name]
