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
from flowsheet.report.formatting import formatted_tables

# In characters.
_MAX_WIDTH = 120
_COLUMN_GAP = 2
_MIN_PROSE_WIDTH = 16
# A rule under the header and nothing else, in ASCII so that any console and any pipe can take it.
_HEADER_RULE = Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def to_text(document: Document, width: int | None = None, *, styled: bool = False) -> str:
    """Return a document as text. A table that is too wide continues below, so that no name or number is ever cut."""
    width = width or min(shutil.get_terminal_size((100, 24)).columns, _MAX_WIDTH)
    output = io.StringIO()

    def write(item: Text | Grid, console_width: int = width) -> None:
        Console(file=output, width=console_width, height=25, force_terminal=styled, force_jupyter=False).print(item)

    write(Text(document.title, "bold underline"))
    for paragraph in document.paragraphs:
        write(Text(f"\n{paragraph}"))
    for table in formatted_tables(document):
        title = table.title
        for part in _split_to_fit(table, width):
            write(Text(f"\n{title}", "bold"))
            write(_grid(part, width), max(width, _min_table_width(part)))
            title = f"{table.title} (continued)"
        for note in table.notes:
            write(Text(note, "dim"))
    return "\n".join(line.rstrip() for line in output.getvalue().splitlines()).strip("\n")


def _min_column_width(table: Table, index: int) -> int:
    """Return the fewest characters that a column needs. Only headings and prose wrap, and only between words."""
    column = table.columns[index]
    texts = [*column.name.split(), column.measure or "", *map(str, table.cells(index))]
    unwrapped_width = max(map(cell_len, texts))
    if not column.prose:
        return unwrapped_width
    word_widths = [cell_len(word) for text in texts for word in text.split()]
    return max(min(unwrapped_width, _MIN_PROSE_WIDTH), *word_widths)


def _min_table_width(table: Table) -> int:
    return sum(_min_column_width(table, index) + _COLUMN_GAP for index in range(len(table.columns))) - _COLUMN_GAP


def _split_to_fit(table: Table, width: int) -> Iterator[Table]:
    """Yield the columns as the fewest tables that fit the width, each starting with the row names."""
    mixed_indices = {index for index, column in enumerate(table.columns) if column.mixed}
    unit_indices = []
    if mixed_indices:
        after_mixed = range(max(mixed_indices) + 1, len(table.columns))
        unit_indices = [index for index in after_mixed if table.columns[index].name == "Unit"]

    def part(indices: list[int]) -> Table:
        # Every part that has a mixed column also needs the column that names its units.
        if mixed_indices.intersection(indices):
            return table.select(sorted(indices + unit_indices))
        return table.select(indices)

    indices = [0]
    for index in range(1, len(table.columns)):
        if index in unit_indices:
            continue
        if len(indices) > 1 and _min_table_width(part([*indices, index])) > width:
            yield part(indices)
            indices = [0]
        indices.append(index)
    yield part(indices)


def _column_widths(table: Table, width: int) -> list[int]:
    """Return each column's width. Prose columns share the spare room, starting with the one that needs least."""
    widths = [_min_column_width(table, index) for index in range(len(table.columns))]
    spare = max(0, width - _min_table_width(table))
    shortfalls = {}
    for index, column in enumerate(table.columns):
        if column.prose:
            longest_cell = max(cell_len(str(cell)) for cell in table.cells(index))
            shortfalls[index] = max(0, longest_cell - widths[index])
    columns_left = len(shortfalls)
    for index in sorted(shortfalls, key=lambda index: shortfalls[index]):
        extra = min(shortfalls[index], spare // columns_left)
        widths[index] += extra
        spare -= extra
        columns_left -= 1
    return widths


def _grid(table: Table, width: int) -> Grid:
    grid = Grid(box=_HEADER_RULE, show_edge=False, pad_edge=False, padding=(0, _COLUMN_GAP - 1, 0, 0), header_style="")
    for column, column_width in zip(table.columns, _column_widths(table, width), strict=True):
        grid.add_column(
            Text(f"{column.name}\n{column.measure}" if column.measure else column.name),
            justify="right" if column.numeric else "left",
            overflow="fold",
            width=column_width,
        )
    for row in table.rows:
        grid.add_row(*(Text(str(cell)) for cell in row))
    return grid
