"""Base classes for results that print as a report, and that give their tables to pandas."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, TypeAlias

from flowsheet.quantities import displayed_in
from flowsheet.report.document import Document, Table, table_named

if TYPE_CHECKING:
    import pandas as pd

# A table that is slow to make may be given as a function, which is called only if that table is asked for.
Tables: TypeAlias = Mapping[str, Table | Callable[[], Table]]


class Printed(ABC):
    """A result that prints as its report, in a terminal or a notebook.

    The formats are imported on first use, so that a script that prints nothing does not load them.
    """

    @abstractmethod
    def _document(self) -> Document:
        """Return the report."""

    def __repr__(self) -> str:
        from flowsheet.report.formats.terminal import to_text

        return to_text(self._document())

    def _repr_html_(self) -> str:
        from flowsheet.report.formats.markup import to_html

        return to_html(self._document())


class Tabulated(Printed):
    """A result that also has named tables. The docstring of each subclass lists them."""

    # How an error message names the result, as in "A comparison has no table ...".
    _described_as: ClassVar[str] = "This result"
    # None stands for the first table.
    _default_table: ClassVar[str | None] = None

    @abstractmethod
    def _tables(self) -> Tables:
        """Return the tables by name."""

    def table(self, name: str | None = None, *, units: str = "metric") -> "pd.DataFrame":
        """Return one table as a pandas data frame.

        Args:
            name: one of the tables listed in the description of this class. Default: its main table.
            units: `metric`, `si` or `us`.

        Returns:
            Unrounded numbers, with their units in the headings.

        Raises:
            InputError: if the name or the units are unknown.
        """
        from flowsheet.report.formats.frames import to_frame

        with displayed_in(units):
            tables = self._tables()
            if name is None:
                name = self._default_table or next(iter(tables))
            table = table_named(name, tables, self._described_as)
            return to_frame(table if isinstance(table, Table) else table())


def document_of(printed: Printed) -> Document:
    """Return the report of a result, for the command to show."""
    return printed._document()
