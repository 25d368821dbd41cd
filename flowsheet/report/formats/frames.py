"""Tables as pandas data frames."""

from typing import TYPE_CHECKING

from flowsheet.report.document import Table
from flowsheet.report.formats.markup import heading

if TYPE_CHECKING:
    import pandas as pd


def to_frame(table: Table) -> "pd.DataFrame":
    """Return the table in display units, unrounded and indexed by its first column. Blank cells are missing values."""
    import pandas as pd

    table = table.in_units()
    headings = [heading(column) for column in table.columns]
    dtypes = {name: float for name, column in zip(headings, table.columns, strict=True) if column.numeric}
    frame = pd.DataFrame(list(table.rows), columns=headings).astype(dtypes).set_index(headings[0])
    return frame.reset_index(drop=True) if table.numbered else frame
