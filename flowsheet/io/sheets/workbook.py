"""The cells of an xlsx workbook, as text."""

import warnings
import zlib
from collections.abc import Iterator
from datetime import datetime, time
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

from flowsheet.errors import InputError, unknown_name
from flowsheet.io.sheets.cells import Exact

MAX_UNPACKED_BYTES = 250_000_000
_MAX_ROWS = 1_048_576  # Excel's own limit
# What openpyxl and the parsers under it raise for a damaged file.
_PARSE_ERRORS = (
    BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    TypeError,
    SyntaxError,
    RuntimeError,
)

Records = list[tuple[int, list[str]]]


def read_sheets(data: bytes, source: str, sheet: str | None, max_cells: int) -> dict[str, Records]:
    """Return the numbered rows of one sheet, or of every visible sheet. A formula is read as its last saved value."""
    from openpyxl import load_workbook

    try:
        _check_unpacked_size(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = load_workbook(BytesIO(data), read_only=True, data_only=True)
            worksheets = {worksheet.title: worksheet for worksheet in book.worksheets}
            if sheet is not None and sheet not in worksheets:
                raise unknown_name("sheet", sheet, worksheets, source)
            if sheet:
                chosen = [sheet]
            else:
                chosen = [name for name, worksheet in worksheets.items() if worksheet.sheet_state == "visible"]
            sheets: dict[str, Records] = {name: [] for name in chosen}
            cell_count = 0
            for name in chosen:
                for line, cells in _rows(worksheets[name]):
                    cell_count += len(cells)
                    if cell_count > max_cells or line > _MAX_ROWS:
                        raise InputError(f"{source} has too many cells. Split it, or delete its unused columns.")
                    if any(cells):
                        sheets[name].append((line, cells))
            return sheets
    except _PARSE_ERRORS as error:
        raise InputError(f"{source} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.") from error


def _check_unpacked_size(data: bytes, source: str) -> None:
    with ZipFile(BytesIO(data)) as archive:
        # zipfile never unpacks more than an entry declares, so this bounds the work.
        unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        limit = f"the limit is {MAX_UNPACKED_BYTES / 1e6:.0f} MB"
        raise InputError(f"{source} unpacks to {unpacked / 1e6:.0f} MB, and {limit}. Split it, or save it as CSV.")


def _rows(worksheet: Any) -> Iterator[tuple[int, list[str]]]:
    worksheet.reset_dimensions()  # some programs write a wrong size
    for line, row in enumerate(worksheet.iter_rows(), 1):
        yield line, ["" if cell.value is None else _text(cell) for cell in row]


def _text(cell: Any) -> str:
    """Return a cell's value as text. A number that is formatted as a percentage is written as one."""
    value = cell.value
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    # A quoted or escaped % is only a label, and does not scale the number.
    number_format = (cell.number_format or "").replace("\\%", "")
    outside_quotes = "".join(number_format.split('"')[::2])
    return Exact(f"{100 * value:.15g}%" if "%" in outside_quotes else f"{value:.15g}")
