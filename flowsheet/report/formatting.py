"""Rounding of numbers and typesetting of units, shared by the formats that people read."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from flowsheet.quantities import format_significant
from flowsheet.report.document import Cell, Document, Table

_SIGNIFICANT_DIGITS = 4
_MAX_DECIMALS = {"%": 2, "degC": 1, "degF": 1}
# A number below this fraction of its column's largest is numerical noise, and is shown as zero.
_NOISE_FRACTION = 1e-9
_SUPERSCRIPTS = {"2": "²", "3": "³"}


def typeset(text: str) -> str:
    """Return the text with its units of measure typeset for print.

    >>> typeset("25 degC"), typeset("W/m^2/K"), typeset("MJ/Nm3"), typeset("Btu/h/ft2/degF")
    ('25 °C', 'W/m²/K', 'MJ/Nm³', 'Btu/h/ft²/°F')
    >>> typeset("kg_dry/h")
    'kg/h dry'
    """
    text = re.sub(r"\b(kg|lb)_dry(/[hs])\b", r"\1\2 dry", text)
    text = re.sub(r"\bdeg([CF])\b", r"°\1", text)
    return re.sub(r"\b(N?m|ft)\^?([23])\b", lambda match: match[1] + _SUPERSCRIPTS[match[2]], text)


def formatted_tables(document: Document) -> list[Table]:
    """Return the tables in display units with every cell as text, leaving out empty tables and columns."""
    return [_format_table(table.in_units()) for table in document.tables if table.rows]


def _format_table(table: Table) -> Table:
    filled = [index for index in range(len(table.columns)) if set(table.cells(index)) - {None, ""}]
    table = table.select(filled)
    columns = []
    for index, column in enumerate(table.columns):
        cells = table.cells(index)
        if column.measure is None:
            columns.append([_format_cell(cell) for cell in cells])
        else:
            columns.append(format_column(cells, column.measure))
    return replace(table, rows=list(zip(*columns, strict=True)))


def _format_cell(cell: Cell) -> str:
    """Return a cell as text, rounded without regard to the rest of its column."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, int):
        return str(cell)
    # Rounded first, so that 999.9999 looks the same as 1,000.
    return format_significant(float(f"{cell:.8g}"), _SIGNIFICANT_DIGITS)


def format_column(cells: Sequence[Cell], unit: str = "") -> list[str]:
    """Return a column's numbers as text with the same decimals. A number too small for those gets more.

    >>> format_column([1034.56, -21.34, -0.0312, 1e-12, None])
    ['1,034.6', '-21.3', '-0.03', '0', '']
    """
    magnitudes = [abs(cell) for cell in cells if cell and not isinstance(cell, str)]
    largest = max(magnitudes, default=1.0)
    decimals = max(0, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(largest)))
    if decimals == 0 and any(_NOISE_FRACTION * largest < magnitude < 100 for magnitude in magnitudes):
        decimals = 1
    decimals = min(decimals, _MAX_DECIMALS.get(unit, decimals))

    def format_number(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        if abs(cell) <= _NOISE_FRACTION * largest:
            return "0"
        if largest < 1e-3 or abs(cell) < 10**-decimals:
            return format_significant(cell, 1)
        return f"{cell:,.{decimals}f}"

    return [format_number(cell) for cell in cells]
