"""Tables as pandas data frames."""

from typing import TYPE_CHECKING

from flowsheet.report.document import Table
from flowsheet.report.formats.markup import heading

if TYPE_CHECKING:
    import pandas as pd


def to_frame(table: Table) -> "pd.DataFrame":
    """Give unrounded numbers in display units, indexed by the first column. A cell that does not apply is missing."""
    import pandas as pd

    table = table.in_units()
    names = [heading(column) for column in table.columns]
    numeric = {name: float for name, column in zip(names, table.columns, strict=True) if column.numeric}
    frame = pd.DataFrame(list(table.rows), columns=names).astype(numeric).set_index(names[0])
    return frame.reset_index(drop=True) if table.numbered else frame
