"""Tables rounded and written out, as every format that people read shows them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from flowsheet.quantities import significant
from flowsheet.report.document import Cell, Document, Table

_DIGITS = 4
_MOST_DECIMALS = {"%": 2, "degC": 1, "degF": 1}
# Below this share of its column's largest value, a number is what the solver's tolerance left of a zero.
_NOISE = 1e-9


def typeset(text: str) -> str:
    """Write the units in a text as they are printed.

    >>> typeset("25 degC"), typeset("W/m^2/K"), typeset("MJ/Nm3"), typeset("Btu/h/ft2/degF")
    ('25 °C', 'W/m²/K', 'MJ/Nm³', 'Btu/h/ft²/°F')
    >>> typeset("kg_dry/h")
    'kg/h dry'
    """
    text = re.sub(r"\b(kg|lb)_dry(/[hs])\b", r"\1\2 dry", text)
    text = re.sub(r"\bdeg([CF])\b", r"°\1", text)
    return re.sub(r"\b(N?m|ft)\^?([23])\b", lambda unit: unit[1] + "²³"[int(unit[2]) - 2], text)


def written(document: Document) -> list[Table]:
    """Give the tables in display units with every cell as text, leaving out empty tables and columns."""
    return [_written(table.in_units()) for table in document.tables if table.rows]


def _written(table: Table) -> Table:
    table = table.select([at for at in range(len(table.columns)) if set(table.cells(at)) - {None, ""}])
    columns = [
        [_alone(cell) for cell in table.cells(at)]
        if column.measure is None
        else aligned(table.cells(at), column.measure)
        for at, column in enumerate(table.columns)
    ]
    return replace(table, rows=list(zip(*columns, strict=True)))


def _alone(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, int):
        return str(cell)
    # Rounded first, so that 999.9999 is written as 1,000 is.
    return significant(float(f"{cell:.8g}"), _DIGITS)


def aligned(cells: Sequence[Cell], unit: str = "") -> list[str]:
    """Write a column's numbers to the same decimal place, but never so that a small one reads as zero.

    >>> aligned([1034.56, -21.34, -0.0312, 1e-12, None])
    ['1,034.6', '-21.3', '-0.03', '0', '']
    """
    sizes = [abs(cell) for cell in cells if cell and not isinstance(cell, str)]
    largest = max(sizes, default=1.0)
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(largest)))
    if not decimals and any(_NOISE * largest < size < 100 for size in sizes):
        decimals = 1
    decimals = min(decimals, _MOST_DECIMALS.get(unit, decimals))

    def write(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        if abs(cell) <= _NOISE * largest:
            return "0"
        if largest < 1e-3 or abs(cell) < 10**-decimals:
            return significant(cell, 1)
        return f"{cell:,.{decimals}f}"

    return [write(cell) for cell in cells]
