"""A file as rows of text, before any of them is taken for a header."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.sheets import text, workbook
from flowsheet.io.sheets.cells import Exact, decimal_mark

MAX_BYTES = 50_000_000
MAX_CELLS = 10_000_000

# The bytes that each type of file starts with.
_ZIP_SIGNATURE = b"PK\x03\x04"  # xlsx
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # xls, or an encrypted xlsx
_PDF_SIGNATURE = b"%PDF"


class Row(NamedTuple):
    """Stripped cells, and the line of the file or row of the sheet that they start on."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Grid:
    """One sheet, without its blank rows. Rows differ in length, since they lose their trailing blank cells.

    Attributes:
        source: the file, and the sheet of a workbook, as a message names them.
        sheet: the name of the sheet, or "" for a text file.
        rows: every row that is not blank or a comment.
        comments: the rows that are a single cell starting with `#`.
        decimal: the decimal mark, or "" if the file does not settle it.
        notes: what was guessed in reading it.
    """

    source: str
    sheet: str
    rows: list[Row]
    comments: list[Row]
    decimal: str
    notes: tuple[str, ...] = ()


class Limit(NamedTuple):
    """The maximum number of rows, or columns, of numbers in a text file, and what an error message calls them."""

    maximum: int
    noun: str


def read_grids(path: str | os.PathLike[str], *, sheet: str | None = None, limit: Limit | None = None) -> list[Grid]:
    """Return the grid of a text file, of one sheet of a workbook, or of each visible sheet that is not empty.

    The format is recognised from the content of the file, and not from its extension.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{path!r} is not a path; give the name of a CSV, TSV or xlsx file.")
    source = os.fspath(path)
    data = _read_bytes(source)
    if data.startswith(_ZIP_SIGNATURE):
        sheets = workbook.read_sheets(data, source, sheet, MAX_CELLS)
        grids = [_grid(f"{source}, sheet {name!r}", name, rows, delimiter="") for name, rows in sheets.items()]
    elif data.startswith((_OLE_SIGNATURE, _PDF_SIGNATURE)):
        raise InputError(f"{source} is an old or encrypted workbook, or a PDF. Save its table as xlsx or CSV.")
    elif sheet is not None:
        raise InputError(f"{source} is text, and has no sheet {sheet!r}. Leave the sheet out.")
    else:
        grids = [_text_grid(data, source, limit)]
    if not any(grid.rows for grid in grids):
        raise InputError(f"{source} is empty; it needs a header and at least one row.")
    return [grid for grid in grids if grid.rows]


def _read_bytes(source: str) -> bytes:
    try:
        with Path(source).expanduser().open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"Cannot read {source}: {reason.lower()}. Check the path.") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"{source} is over the limit of {MAX_BYTES / 1e6:g} MB. Split it into smaller files.")
    return data


def _text_grid(data: bytes, source: str, limit: Limit | None) -> Grid:
    content, code_page = text.decode(data, source)
    line_breaks = max(content.count("\n"), content.count("\r"))
    delimiters = max(map(content.count, text.DELIMITERS))
    if line_breaks + delimiters > MAX_CELLS:
        raise InputError(f"{source} is over the limit of {MAX_CELLS:,} cells. Split it into smaller files.")
    lines = content.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    # Excel lets the first line declare the delimiter, as in "sep=;".
    if declaration := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        delimiter = declaration[1]
        lines[0] = ""
    else:
        delimiter = text.delimiter_of(lines)
    if limit and text.exceeds_limit(lines, delimiter, limit.maximum):
        raise InputError(
            f"{source} is over the limit of {limit.maximum:,} {limit.noun}, "
            "counting each row or column of figures as one. Split it into smaller files."
        )
    notes = []
    if code_page:
        notes.append(f"{source} is not Unicode, and was read as {code_page}. If names look wrong, save it as UTF-8.")
    return _grid(source, "", text.records(lines, delimiter), delimiter, notes)


def _grid(
    source: str, sheet: str, records: Iterable[tuple[int, list[str]]], delimiter: str, notes: Iterable[str] = ()
) -> Grid:
    rows: list[Row] = []
    comments: list[Row] = []
    for line, cells in records:
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) == 1 and cells[0].startswith("#"):
            comments.append(Row(line, tuple(cells)))
        elif cells:
            rows.append(Row(line, tuple(cells)))
    return Grid(source, sheet, rows, comments, _infer_decimal_mark(rows, delimiter), tuple(notes))


def _infer_decimal_mark(rows: Iterable[Row], delimiter: str) -> str:
    """Return the decimal mark that the cells use or the delimiter suggests, or "" if it is ambiguous."""
    # A workbook's numeric cells say nothing of how its text cells were typed.
    marks = decimal_mark(cell for row in rows for cell in row.cells if not isinstance(cell, Exact))
    if len(marks) == 1:
        return marks
    if delimiter == "," or (not marks and delimiter != ";"):
        return "."
    return ""
