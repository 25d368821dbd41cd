"""Tables of SI floats and text, which know nothing of how they will be shown."""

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
        mixed: each row has a measure of its own, which its cells carry as `Measured` floats.
        prose: the text may be wrapped; names and numbers never are.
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
        """Give one column's cells."""
        return [row[index] for row in self.rows]

    def select(self, indices: Sequence[int]) -> "Table":
        """Keep some of the columns."""
        rows = [[row[index] for index in indices] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in indices], rows=rows)

    def in_units(self) -> "Table":
        """Convert to the units that a reader wants. Mixed columns are followed by one that names each row's unit."""

        mixed = [index for index, column in enumerate(self.columns) if column.mixed]

        def converted(cell: Cell, column: Column, row_unit: str | None) -> Cell:
            if cell is None or isinstance(cell, str) or (column.mixed and isinstance(cell, int)):
                return cell
            if column.mixed:
                return convert(cell, measure_of(cell), row_unit or "")
            return convert(cell, column.measure or "", display_unit(column.measure or ""))

        columns = [replace(one, measure=display_unit(one.measure)) if one.measure else one for one in self.columns]
        rows = []
        for row in self.rows:
            smallest = min((cell for at in mixed if isinstance(cell := row[at], float)), key=abs, default=None)
            unit = None if smallest is None else display_unit(measure_of(smallest), smallest)
            rows.append([converted(cell, column, unit) for cell, column in zip(row, self.columns, strict=True)])
            if mixed:
                rows[-1].insert(mixed[-1] + 1, unit)
        if mixed:
            columns.insert(mixed[-1] + 1, Column("Unit"))
        return replace(self, columns=columns, rows=rows)


@dataclass(frozen=True)
class Document:
    """Tables under a title and some paragraphs."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()


def table_named(name: str, tables: Mapping[str, _Table], owner: str) -> _Table:
    """Pick a table, or refuse its name with the nearest right one."""
    if not isinstance(name, str) or name not in tables:
        raise unknown_name("table", name, tables, owner)
    return tables[name]
