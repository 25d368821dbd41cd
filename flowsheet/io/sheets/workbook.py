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

MOST_UNPACKED_BYTES = 250_000_000
_MOST_ROWS = 1_048_576  # Excel's own
# What openpyxl and the parsers under it raise for a damaged file.
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError, TypeError, SyntaxError, RuntimeError)

Records = list[tuple[int, list[str]]]


def read_sheets(data: bytes, source: str, sheet: str | None, most_cells: int) -> dict[str, Records]:
    """Give the numbered rows of one sheet, or of every visible one. A formula gives the value last saved with it."""
    from openpyxl import load_workbook

    try:
        with ZipFile(BytesIO(data)) as archive:
            # zipfile never unpacks more than an entry declares, so this bounds the work.
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            limit = f"the limit is {MOST_UNPACKED_BYTES / 1e6:.0f} MB"
            raise InputError(f"{source} unpacks to {unpacked / 1e6:.0f} MB, and {limit}. Split it, or save it as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            pages = {page.title: page for page in load_workbook(BytesIO(data), True, data_only=True).worksheets}
            if sheet is not None and sheet not in pages:
                raise unknown_name("sheet", sheet, pages, source)
            chosen = [sheet] if sheet else [name for name, page in pages.items() if page.sheet_state == "visible"]
            sheets: dict[str, Records] = {name: [] for name in chosen}
            for name in chosen:
                for line, cells in _rows(pages[name]):
                    most_cells -= len(cells)
                    if most_cells < 0 or line > _MOST_ROWS:
                        raise InputError(f"{source} has too many cells. Split it, or delete its unused columns.")
                    if any(cells):
                        sheets[name].append((line, cells))
            return sheets
    except _DAMAGE as error:
        raise InputError(f"{source} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.") from error


def _rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # some programs write a wrong size
    for line, row in enumerate(page.iter_rows(), 1):
        yield line, ["" if cell.value is None else _text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    # A quoted or escaped % is only a label, and does not scale the number.
    style = cell.number_format or ""
    percent = "%" in "".join(style.replace("\\%", "").split('"')[::2])
    return Exact(f"{100 * value:.15g}%" if percent else f"{value:.15g}")
