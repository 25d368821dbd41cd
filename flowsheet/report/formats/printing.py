"""How the answer of a study prints itself, and hands out its tables."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TypeVar

from flowsheet.errors import unknown_name
from flowsheet.report.document import Document
from flowsheet.report.formats.markup import to_html
from flowsheet.report.formats.terminal import to_text

_Table = TypeVar("_Table")


class Printed(ABC):
    """Prints as its report, in a terminal or a notebook."""

    @abstractmethod
    def _document(self) -> Document: ...

    def __repr__(self) -> str:
        return to_text(self._document())

    def _repr_html_(self) -> str:
        return to_html(self._document())


def document_of(printed: Printed) -> Document:
    """Give a report for the command to show."""
    return printed._document()


def table_named(name: str, tables: Mapping[str, _Table], owner: str) -> _Table:
    """Pick a table, or refuse its name with the nearest right one."""
    if not isinstance(name, str) or name not in tables:
        raise unknown_name("table", name, tables, owner)
    return tables[name]
