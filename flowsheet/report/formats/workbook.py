"""A report's tables as a workbook: a sheet each, of unrounded numbers under one row of headings."""

import io
import math
import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.escaping import reads_as_formula, writable
from flowsheet.report.formats.markup import heading
from flowsheet.report.sections import Contents

_DIGITS, _MOST_DECIMALS = 4, 6
# In characters.
_NUMBER_WIDTH, _WIDEST = 12, 70
_FONT, _LINE_POINTS = {"name": "Calibri", "size": 11}, 15


def _number_format(value: float, largest: float) -> str:
    """Show a few significant figures of the largest in a column, and never a small value as zero.

    >>> _number_format(21.3, 850.0), _number_format(12345.6, 12345.6), _number_format(3e-9, 850.0)
    ('#,##0.0', '#,##0', '0.0E+00')
    >>> _number_format(0.046, 3083.0)
    '#,##0.000'
    """
    decimals = min(max(0, _DIGITS - 1 - math.floor(math.log10(largest or 1e3))), _MOST_DECIMALS)
    if 0 < abs(value) < 10**-decimals:
        decimals = 1 - math.floor(math.log10(abs(value)))
    if decimals > _MOST_DECIMALS:
        return "0.0E+00"
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _put(sheet: Any, row: int, column: int, value: Cell) -> Any:
    cell = sheet.cell(row, column, writable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        # openpyxl would store "=..." as a formula, and "#N/A" as an error. The prefix keeps it text when it is edited.
        cell.data_type, cell.quotePrefix = "s", reads_as_formula(value)
    return cell


def _fill(sheet: Any, table: Table) -> None:
    for at, column in enumerate(table.columns, 1):
        cells, side = table.cells(at - 1), "right" if column.numeric else "left"
        largest = max((abs(one) for one in cells if isinstance(one, float)), default=0.0)
        head = _put(sheet, 1, at, heading(column))
        head.font, head.border = Font(**_FONT, bold=True), Border(bottom=Side("thin"))
        # Text would otherwise touch the number on its left.
        indent = int(at > 1 and not column.numeric)
        head.alignment = Alignment(horizontal=side, indent=indent)
        alignment = Alignment(horizontal=side, vertical="top", indent=indent, wrap_text=column.prose)
        for row, value in enumerate(cells, 2):
            cell = _put(sheet, row, at, value)
            cell.alignment = alignment
            if column.prose and (lines := len(textwrap.wrap(str(value), _WIDEST - 5))) > 1:
                # Not every program fits a row to its text.
                sheet.row_dimensions[row].height = max(sheet.row_dimensions[row].height or 0, _LINE_POINTS * lines)
            elif isinstance(value, float):
                cell.number_format = _number_format(value, largest if column.measure else abs(value))
        longest = max(len(one) if isinstance(one, str) else _NUMBER_WIDTH for one in [head.value, *filter(None, cells)])
        sheet.column_dimensions[get_column_letter(at)].width = min(longest, _WIDEST) + 3
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.oddHeader.left.text, sheet.oddFooter.right.text = "&F: &A", "&P / &N"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def to_workbook(contents: Contents) -> bytes:
    """Write the workbook. Titles and notes are on its first sheet, so that the others can be read by a program."""
    tables = {name: one for section in contents.sections for name, one in section.tables.items() if one.rows}
    book = Workbook()
    book.properties.title, book.properties.creator = writable(contents.title), "flowsheet"
    front = book.active
    front.title = "contents"
    listed: list[Sequence[Cell]] = [(None, contents.title, " ".join(contents.paragraphs))]
    listed += [(name, table.title, " ".join(table.notes) or None) for name, table in tables.items()]
    _fill(front, Table("", [Column("Sheet"), Column("Table"), Column("Notes", prose=True)], listed))
    for row, (name, table) in enumerate(tables.items(), 3):
        _fill(book.create_sheet(name), table.in_units())
        link = front.cell(row, 1)
        link.hyperlink = Hyperlink(link.coordinate, location=f"{name}!A1")
        link.font = Font(**_FONT, color="1F6FB2", underline="single")
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
