"""Documents as text for a terminal."""

import io
import shutil
from collections.abc import Iterator

from rich.box import Box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from flowsheet.report.document import Document, Table
from flowsheet.report.formatting import written

_WIDEST, _GAP, _NARROWEST_PROSE = 120, 2, 16
# A rule under the header and nothing else, in ASCII so that any console and any pipe can take it.
_RULED = Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def to_text(document: Document, width: int | None = None, *, styled: bool = False) -> str:
    """Lay a document out. A table that is too wide continues below, so that no name or number is ever cut."""
    width = width or min(shutil.get_terminal_size((100, 24)).columns, _WIDEST)
    page = io.StringIO()

    def write(item: Text | Grid, room: int = width) -> None:
        Console(file=page, width=room, height=25, force_terminal=styled, force_jupyter=False).print(item)

    write(Text(document.title, "bold underline"))
    for paragraph in document.paragraphs:
        write(Text(f"\n{paragraph}"))
    for table in written(document):
        for continued, part in enumerate(_parts(table, width)):
            write(Text(f"\n{table.title}{' (continued)' if continued else ''}", "bold"))
            write(_grid(part, width), max(width, _least_width(part)))
        for note in table.notes:
            write(Text(note, "dim"))
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines()).strip("\n")


def _column_width(table: Table, index: int) -> int:
    column = table.columns[index]
    texts = [*column.name.split(), column.measure or "", *map(str, table.cells(index))]
    whole = max(map(cell_len, texts))
    if not column.prose:
        return whole
    return max(min(whole, _NARROWEST_PROSE), *(cell_len(word) for text in texts for word in text.split()))


def _least_width(table: Table) -> int:
    return sum(_column_width(table, index) + _GAP for index in range(len(table.columns))) - _GAP


def _parts(table: Table, width: int) -> Iterator[Table]:
    """Divide the columns among as few tables as fit, each starting with the rows' names."""
    mixed = [index for index, column in enumerate(table.columns) if column.mixed]
    unit = [
        index for index, column in enumerate(table.columns) if mixed and index > mixed[-1] and column.name == "Unit"
    ]

    def part(kept: list[int]) -> Table:
        # Mixed columns take the column that names their unit wherever they go.
        return table.select(sorted(kept + unit) if set(kept) & set(mixed) else kept)

    kept = [0]
    for index in (index for index in range(1, len(table.columns)) if index not in unit):
        if len(kept) > 1 and _least_width(part([*kept, index])) > width:
            yield part(kept)
            kept = [0]
        kept.append(index)
    yield part(kept)


def _widths(table: Table, width: int) -> list[int]:
    """Share the spare room among the columns of prose, the shortest served first."""
    widths = [_column_width(table, index) for index in range(len(table.columns))]
    spare = max(0, width - _least_width(table))
    prose = [index for index, column in enumerate(table.columns) if column.prose]
    wants = sorted((max(0, *(cell_len(str(cell)) - widths[at] for cell in table.cells(at))), at) for at in prose)
    for served, (want, index) in enumerate(wants):
        extra = min(want, spare // (len(wants) - served))
        widths[index] += extra
        spare -= extra
    return widths


def _grid(table: Table, width: int) -> Grid:
    grid = Grid(box=_RULED, show_edge=False, pad_edge=False, padding=(0, _GAP - 1, 0, 0), header_style="")
    for column, room in zip(table.columns, _widths(table, width), strict=True):
        grid.add_column(
            Text(f"{column.name}\n{column.measure}" if column.measure else column.name),
            justify="right" if column.numeric else "left",
            overflow="fold",
            width=room,
        )
    for row in table.rows:
        grid.add_row(*(Text(str(cell)) for cell in row))
    return grid
