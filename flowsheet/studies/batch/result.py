"""What every study of many cases gives back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from flowsheet.report.document import Column, Document, Table
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.studies.batch.runner import Cases
from flowsheet.studies.batch.solving import OK

if TYPE_CHECKING:
    pass

_MOST_REASONS = 5


class Findings(Tabulated):
    """Tables that print in a terminal or a notebook, and come as pandas data frames.

    The table `cases` has a row for every solve. Its inputs stay in the units in which they were given.
    """

    _described_as = "This study"

    def __init__(self, title: str, cases: Cases) -> None:
        self._title, self._cases = title, cases

    @property
    def failed(self) -> int:
        """How many cases have no solution. The `status` column of the cases gives each one's reason."""
        return self._cases.failed

    def _own_tables(self) -> Mapping[str, Table]:
        """Give the study's own tables, by name, the main one first."""
        return {}

    def _statements(self) -> list[str]:
        """Say what was found."""
        return []

    def _shown(self) -> list[Table]:
        return list(self._own_tables().values())

    def _matters(self, number: int) -> bool:
        """Say whether the warnings of a case, counted from 1, bear on what was found."""
        return True

    def _tables(self) -> Tables:
        return {**self._own_tables(), "cases": self._cases.table}

    def _document(self) -> Document:
        rows = [row for _, row in self._cases]
        failures = [(str(number), row.status) for number, row in enumerate(rows, 1) if row.status != OK]
        warned = [(str(number), row.warnings) for number, row in enumerate(rows, 1) if row.warnings]
        tally = f"{len(rows) - len(failures):,} of {len(rows):,} cases solved"
        tally += f", {len(warned):,} with warnings." if warned else "."
        remarks = [
            _first_few(Table(title, [Column("Case"), Column(heading, prose=True)], found))
            for title, heading, found in (
                ("Cases with no solution", "Reason", failures),
                ("Warnings", "Warning", [one for one in warned if self._matters(int(one[0]))]),
            )
        ]
        return Document(self._title, [tally, *self._statements()], [*self._shown(), *remarks])


def _first_few(table: Table) -> Table:
    more = len(table.rows) - _MOST_REASONS
    return replace(
        table, rows=table.rows[:_MOST_REASONS], notes=[f"The table of cases has {more:,} more."] * (more > 0)
    )
