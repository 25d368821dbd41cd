"""How the answer of a study prints itself, and hands out its tables."""

from abc import ABC, abstractmethod

from flowsheet.report.document import Document
from flowsheet.report.formats.markup import to_html
from flowsheet.report.formats.terminal import to_text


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
