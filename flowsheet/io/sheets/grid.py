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

MOST_BYTES = 50_000_000
MOST_CELLS = 10_000_000


class Row(NamedTuple):
    """Stripped cells, and the line of the file or row of the sheet that they start on."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Grid:
    """One sheet, without its blank rows. Rows differ in length, since they lose their trailing blank cells.

    Attributes:
        source: the file, and the sheet of a workbook, as a message names them.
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
    """The most rows, or columns, of figures that a text file may hold, and what they are called."""

    most: int
    of: str


def read_grids(path: str | os.PathLike[str], *, sheet: str | None = None, limit: Limit | None = None) -> list[Grid]:
    """Read a text file, one sheet of a workbook, or all its visible sheets. The content tells the format."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{path!r} is not a path; give the name of a CSV, TSV or xlsx file.")
    source = os.fspath(path)
    data = _read_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        sheets = workbook.read_sheets(data, source, sheet, MOST_CELLS)
        grids = [_grid(f"{source}, sheet {name!r}", name, rows, "") for name, rows in sheets.items()]
    elif data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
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
            data = b"" if (large := os.fstat(file.fileno()).st_size > MOST_BYTES) else file.read(MOST_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"Cannot read {source}: {reason.lower()}. Check the path.") from None
    if large or len(data) > MOST_BYTES:
        raise InputError(f"{source} is over the limit of {MOST_BYTES / 1e6:g} MB. Split it into smaller files.")
    return data


def _text_grid(data: bytes, source: str, limit: Limit | None) -> Grid:
    content, code_page = text.decode(data, source)
    breaks = max(content.count("\n"), content.count("\r"))
    if breaks + max(map(content.count, "\t;,|")) > MOST_CELLS:
        raise InputError(f"{source} is over the limit of {MOST_CELLS:,} cells. Split it into smaller files.")
    lines = content.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = declared[1] if declared else text.delimiter_of(lines)
    if limit and text.holds_more(lines, delimiter, limit.most):
        raise InputError(
            f"{source} is over the limit of {limit.most:,} {limit.of}, counting each row or column of figures as one. "
            "Split it into smaller files."
        )
    notes = [f"{source} is not Unicode, and was read as {code_page}. If names look wrong, save it as UTF-8."]
    return _grid(source, "", text.records(lines, delimiter), delimiter, notes if code_page else ())


def _grid(
    source: str, sheet: str, records: Iterable[tuple[int, list[str]]], delimiter: str, notes: Iterable[str] = ()
) -> Grid:
    rows: list[Row] = []
    comments: list[Row] = []
    for line, cells in records:
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            (comments if len(cells) == 1 and cells[0].startswith("#") else rows).append(Row(line, tuple(cells)))
    # A workbook's true numbers say nothing of how its text cells were typed.
    proven = decimal_mark(cell for row in rows for cell in row.cells if not isinstance(cell, Exact))
    if len(proven) == 1:
        decimal = proven
    elif delimiter == "," or (not proven and delimiter != ";"):
        decimal = "."
    else:
        decimal = ""
    return Grid(source, sheet, rows, comments, decimal, tuple(notes))
