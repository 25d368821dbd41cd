"""A report's tables as a workbook: one sheet for each table, with unrounded numbers under one row of headings."""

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

_SIGNIFICANT_DIGITS = 4
_MAX_DECIMALS = 6
# In characters.
_NUMBER_WIDTH = 12
_MAX_COLUMN_WIDTH = 70
_COLUMN_PADDING = 3
_WRAP_WIDTH = _MAX_COLUMN_WIDTH - 5
# In points.
_LINE_HEIGHT = 15
_FONT = {"name": "Calibri", "size": 11}


def _number_format(value: float, largest: float) -> str:
    """Return the Excel format that shows a few digits of a column's `largest`, but never shows `value` as zero.

    >>> _number_format(21.3, 850.0), _number_format(12345.6, 12345.6), _number_format(3e-9, 850.0)
    ('#,##0.0', '#,##0', '0.0E+00')
    >>> _number_format(0.046, 3083.0)
    '#,##0.000'
    """
    decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(largest)) if largest else 0
    decimals = min(max(0, decimals), _MAX_DECIMALS)
    if 0 < abs(value) < 10**-decimals:
        decimals = 1 - math.floor(math.log10(abs(value)))
    if decimals > _MAX_DECIMALS:
        return "0.0E+00"
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _write_cell(sheet: Any, row: int, column: int, value: Cell) -> Any:
    """Write a value at a row and column, both counted from 1, and return the cell."""
    cell = sheet.cell(row, column, writable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        # openpyxl would store "=..." as a formula, and "#N/A" as an error. The prefix keeps it text when it is edited.
        cell.data_type = "s"
        cell.quotePrefix = reads_as_formula(value)
    return cell


def _write_column(sheet: Any, column_number: int, column: Column, values: Sequence[Cell]) -> None:
    """Write a column's heading and values, and set its width."""
    horizontal = "right" if column.numeric else "left"
    # Text would otherwise touch the number on its left.
    indent = 1 if column_number > 1 and not column.numeric else 0
    header = _write_cell(sheet, 1, column_number, heading(column))
    header.font = Font(**_FONT, bold=True)
    header.border = Border(bottom=Side("thin"))
    header.alignment = Alignment(horizontal=horizontal, indent=indent)

    alignment = Alignment(horizontal=horizontal, vertical="top", indent=indent, wrap_text=column.prose)
    largest = max((abs(value) for value in values if isinstance(value, float)), default=0.0)
    for row, value in enumerate(values, 2):
        cell = _write_cell(sheet, row, column_number, value)
        cell.alignment = alignment
        line_count = len(textwrap.wrap(str(value), _WRAP_WIDTH)) if column.prose else 1
        if line_count > 1:
            # Not every program fits a row to its text.
            dimensions = sheet.row_dimensions[row]
            dimensions.height = max(dimensions.height or 0, _LINE_HEIGHT * line_count)
        elif isinstance(value, float):
            cell.number_format = _number_format(value, largest if column.measure else abs(value))

    contents = [header.value, *(value for value in values if value)]
    longest = max(len(value) if isinstance(value, str) else _NUMBER_WIDTH for value in contents)
    sheet.column_dimensions[get_column_letter(column_number)].width = min(longest, _MAX_COLUMN_WIDTH) + _COLUMN_PADDING


def _write_sheet(sheet: Any, table: Table) -> None:
    """Write a table with its headings frozen, set up to print one landscape page wide."""
    for index, column in enumerate(table.columns):
        _write_column(sheet, index + 1, column, table.cells(index))
    sheet.freeze_panes = "B2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddHeader.left.text = "&F: &A"  # File name and sheet name.
    sheet.oddFooter.right.text = "&P / &N"  # Page number and page count.


def to_workbook(contents: Contents) -> bytes:
    """Return the `.xlsx` file. Titles and notes are on its first sheet, so that a program can read the others."""
    tables = {name: table for section in contents.sections for name, table in section.tables.items() if table.rows}
    book = Workbook()
    book.properties.title = writable(contents.title)
    book.properties.creator = "flowsheet"
    index_sheet = book.active
    index_sheet.title = "contents"
    index_rows: list[Sequence[Cell]] = [(None, contents.title, " ".join(contents.paragraphs))]
    index_rows += [(name, table.title, " ".join(table.notes) or None) for name, table in tables.items()]
    _write_sheet(index_sheet, Table("", [Column("Sheet"), Column("Table"), Column("Notes", prose=True)], index_rows))
    # The links start in row 3, below the headings and the report's title.
    for row, (name, table) in enumerate(tables.items(), 3):
        _write_sheet(book.create_sheet(name), table.in_units())
        link = index_sheet.cell(row, 1)
        link.hyperlink = Hyperlink(link.coordinate, location=f"{name}!A1")
        link.font = Font(**_FONT, color="1F6FB2", underline="single")
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
