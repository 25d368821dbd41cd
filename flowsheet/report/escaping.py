"""Text that users give stays text, in whatever file it is written."""

import re
from typing import TypeVar

_Cell = TypeVar("_Cell")
# All that XML 1.0, and so a workbook or a drawing, cannot hold.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")


def writable(text: str) -> str:
    """Put the replacement character in place of any that a file cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def reads_as_formula(text: str) -> bool:
    """Say whether a spreadsheet program might evaluate this text."""
    return bool(_FORMULA.match(text))


def as_text(cell: _Cell) -> _Cell | str:
    """Make a CSV cell safe to open in a spreadsheet. A number is left alone, so pass numbers unformatted.

    >>> as_text("=1+1"), as_text("dryer"), as_text(-2.5)
    ("'=1+1", 'dryer', -2.5)
    """
    if not isinstance(cell, str):
        return cell
    return "'" * reads_as_formula(cell) + writable(cell)
