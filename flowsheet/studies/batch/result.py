"""The base class of what a sweep, a sensitivity study, Monte Carlo and an optimisation return."""

from collections.abc import Mapping, Sequence

from flowsheet.report.document import Column, Document, Table
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.studies.batch.runner import Cases
from flowsheet.studies.batch.solving import OK

_MAX_MESSAGES_SHOWN = 5


class StudyResult(Tabulated):
    """The result of a study of many cases. It prints as a report, and gives its tables as pandas data frames.

    The table `cases` has a row for every solve. Its inputs stay in the units in which they were given.
    """

    _described_as = "This study"

    def __init__(self, title: str, cases: Cases) -> None:
        self._title = title
        self._cases = cases

    @property
    def failed(self) -> int:
        """The number of cases that have no solution. The `status` column of the cases gives the reason for each."""
        return self._cases.failed

    def _study_tables(self) -> Mapping[str, Table]:
        """Return the tables particular to this kind of study, by name, the main one first."""
        return {}

    def _conclusions(self) -> list[str]:
        """Return the sentences that the report prints above its tables."""
        return []

    def _printed_tables(self) -> list[Table]:
        return list(self._study_tables().values())

    def _prints_warnings_of(self, case_number: int) -> bool:
        """Return whether the report lists the warnings of a case, counted from 1."""
        return True

    def _tables(self) -> Tables:
        return {**self._study_tables(), "cases": self._cases.to_table}

    def _document(self) -> Document:
        rows = [row for _, row in self._cases]
        failures = [(number, row.status) for number, row in enumerate(rows, 1) if row.status != OK]
        warnings = [(number, row.warnings) for number, row in enumerate(rows, 1) if row.warnings]
        tally = f"{len(rows) - len(failures):,} of {len(rows):,} cases solved"
        if warnings:
            tally += f", {len(warnings):,} with warnings"
        printed_warnings = [(number, text) for number, text in warnings if self._prints_warnings_of(number)]
        message_tables = [
            _message_table("Cases with no solution", "Reason", failures),
            _message_table("Warnings", "Warning", printed_warnings),
        ]
        return Document(self._title, [f"{tally}.", *self._conclusions()], [*self._printed_tables(), *message_tables])


def _message_table(title: str, heading: str, messages: Sequence[tuple[int, str]]) -> Table:
    """Return a table of the first few messages by case number, with a note of how many are left out."""
    rows = [(str(number), text) for number, text in messages[:_MAX_MESSAGES_SHOWN]]
    left_out = len(messages) - len(rows)
    notes = [f"The table of cases has {left_out:,} more."] if left_out else []
    return Table(title, [Column("Case"), Column(heading, prose=True)], rows, notes)
