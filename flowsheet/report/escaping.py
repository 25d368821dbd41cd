"""Escaping of text that users supply, so that it cannot corrupt a file or run as a spreadsheet formula."""

import re
from typing import TypeVar

_Cell = TypeVar("_Cell")
# The characters that XML 1.0 forbids, and that a workbook or an SVG drawing therefore cannot hold.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")


def writable(text: str) -> str:
    """Return the text with the Unicode replacement character in place of each one that XML forbids."""
    return _UNWRITABLE.sub("\ufffd", text)


def reads_as_formula(text: str) -> bool:
    """Return whether a spreadsheet program might evaluate this text."""
    return bool(_FORMULA.match(text))


def escape_csv_cell(cell: _Cell) -> _Cell | str:
    """Return a CSV cell that is safe to open in a spreadsheet. Numbers are left alone, so pass them unformatted.

    >>> escape_csv_cell("=1+1"), escape_csv_cell("dryer"), escape_csv_cell(-2.5)
    ("'=1+1", 'dryer', -2.5)
    """
    if not isinstance(cell, str):
        return cell
    prefix = "'" if reads_as_formula(cell) else ""
    return prefix + writable(cell)
