"""All the solves of one study.

Trials are sorted so that neighbours follow one another, and cut into batches. Each batch starts from the plant's own
solution, and nothing in that depends on the workers or on the order given, so neither do the rows.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypedDict, Unpack

import numpy as np

from flowsheet.errors import FlowsheetError, InputError, unknown_name
from flowsheet.io.storage import File, file_in, write_atomically
from flowsheet.plant.definition import Definition
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.solving import solve_plant
from flowsheet.report.document import Table
from flowsheet.solver.convergence import WarmStart
from flowsheet.studies.batch import pickling
from flowsheet.studies.batch.case_table import Sheet
from flowsheet.studies.batch.fingerprint import code_of, fingerprint
from flowsheet.studies.batch.journal import Journal, append, open_journal
from flowsheet.studies.batch.progress import Progress
from flowsheet.studies.batch.solving import FAULTS, OK, BaseCase, Job, Row, Trial
from flowsheet.studies.batch.workers import Batch, Crew, Workers, check_workers

_LARGEST_BATCH, _FEWEST_BATCHES = 16, 16


class Options(TypedDict, total=False):
    """What every study takes.

    Attributes:
        settings: changes made to the plant before any case.
        figures: paths to report besides the summary.
        output: a CSV file that gets each row as it is finished, and from which the study resumes.
        restart: replace that file, in place of resuming.
        workers: a number of processes, a `concurrent.futures.Executor`, or the address of a Dask scheduler.
        progress: whether a long run shows its progress on standard error.
    """

    settings: Mapping[str, object] | None
    figures: Sequence[str]
    output: File | None
    restart: bool
    workers: Workers
    progress: bool


def check_options(options: Options) -> None:
    """Refuse an option that no study takes, before anything is built."""
    for name in options:
        if name not in Options.__annotations__:
            raise unknown_name("option", name, Options.__annotations__, "A study")
    check_workers(options.get("workers", 1))
    if not isinstance(figures := options.get("figures", ()), list | tuple):
        raise InputError(f"figures is {figures!r}; give a list of paths, as in ['gasifier.T'].")


class Cases:
    """The trials of a study so far, and their rows by number."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.trials: list[Trial] = []
        self.rows: dict[int, Row] = {}
        self.failed = 0
        self.sheet = Sheet(labels)

    def __iter__(self) -> Iterator[tuple[Trial, Row]]:
        return ((self.trials[number], self.rows[number]) for number in sorted(self.rows))

    def add(self, number: int, row: Row) -> None:
        """Keep a trial's row, and count it if it has no solution."""
        self.rows[number] = row
        self.failed += row.status != OK

    def table(self) -> Table:
        """Make the table, in the order of the trials."""
        return self.sheet.table(self)


class Campaign:
    """Solves trials, in one lot or in several, and keeps their rows."""

    def __init__(self, cases: Cases, crew: Crew, journal: Journal | None, progress: Progress) -> None:
        self.cases, self._crew, self._journal, self._progress = cases, crew, journal, progress
        self._table_is_behind = True

    def solve(self, trials: Sequence[Trial], *, searching: bool = False) -> list[Row]:
        """Give the row of each trial. While `searching`, more may follow, chosen by what comes of these."""
        cases, first = self.cases, len(self.cases.trials)
        cases.trials += trials
        self._table_is_behind |= cases.sheet.admit_inputs(trials)
        numbers = range(first, len(cases.trials))
        self._recall(numbers, searching=searching)
        for number, row in self._crew.run(self._batches(numbers)):
            if number not in cases.rows:
                self._keep(number, row)
                self._progress.update(len(cases.rows), cases.failed, None if searching else len(cases.trials))
        return [cases.rows[number] for number in numbers]

    def _recall(self, numbers: range, *, searching: bool) -> None:
        if not (journal := self._journal):
            return
        for number in filter(journal.finished.__contains__, numbers):
            recorded, row = journal.finished.pop(number)
            if recorded == fingerprint(self.cases.trials[number]):
                self.cases.add(number, row)
                self._table_is_behind = True
            # A search that is allowed more cases goes on where the shorter one tried its last.
            elif not searching:
                raise journal.refusal(f"case {number + 1}")

    def _batches(self, numbers: range) -> Iterator[Batch]:
        cases, trials = self.cases, self.cases.trials[numbers.start :]
        # A name changes a plant more than a number does, and a price does not change its solution at all.
        units = cases.sheet.inputs
        paths = sorted(units, key=lambda path: (units[path] is not None, path.startswith("economics."), path))
        keys = [np.array([trial.plant for trial in trials]), *(cases.sheet.places(trials, path) for path in paths)]
        ordered = np.lexsort(keys[::-1]) + numbers.start
        size = min(math.ceil(len(numbers) / _FEWEST_BATCHES), _LARGEST_BATCH) or 1
        for start in range(0, len(ordered), size):
            batch = ordered[start : start + size].tolist()
            # A batch that was interrupted runs again whole, so that its other cases start as they would have.
            if any(number not in cases.rows for number in batch):
                yield [(number, _portable(cases.trials[number])) for number in batch]

    def _keep(self, number: int, row: Row) -> None:
        cases, trial = self.cases, self.cases.trials[number]
        if self._journal:
            self._journal.add(number, fingerprint(trial), row)
        cases.add(number, row)
        if self._journal:
            if cases.sheet.admit_figures([row]) or self._table_is_behind:
                self.write_table()
            else:
                append(self._journal.table, cases.sheet.csv([(trial, row)], headed=False))

    def write_table(self) -> None:
        """Put the columns and rows in their order, and write them all."""
        self.cases.sheet.reorder(row for _, row in self.cases)
        if self._journal:
            write_atomically(self._journal.table, self.cases.sheet.csv(self.cases, headed=True))
        self._table_is_behind = False


@contextmanager
def campaign(
    plants: Mapping[str, Flowsheet],
    design: Mapping[str, object],
    given: Iterable[object] = (),
    **options: Unpack[Options],
) -> Iterator[Campaign]:
    """Start the workers for some plants, by label.

    Args:
        design: whatever else decides the trials, by the name under which a change in it is reported.
        given: the values that trials will set, among which may be units of the user's own.
    """
    makers = pickling.makers_of(plants.values(), given)
    modules, figures, journal = pickling.own_modules(makers), tuple(options.get("figures", ())), None
    job = Job([_base_case(definition_of(plant)) for plant in plants.values()], figures)
    with ExitStack() as stack:
        crew = stack.enter_context(Crew(options.get("workers", 1), job, partial(pickling.packed, modules=modules)))
        if (output := options.get("output")) is not None:
            code = [*modules, *code_of(makers)]
            settings = {"plant": list(plants.values()), "plant's code": code, "figures": figures, **design}
            marks = {name: fingerprint(value) for name, value in settings.items()}
            journal = stack.enter_context(open_journal(output, marks, restart=options.get("restart", False)))
        progress = Progress(shown=options.get("progress", True))
        stack.callback(progress.close)
        study = Campaign(Cases(list(plants)), crew, journal, progress)
        try:
            yield study
        except (FlowsheetError, KeyboardInterrupt) as error:
            if journal and journal.added:
                kept = len(study.cases.rows)
                error.add_note(f"{kept:,} cases are kept in {journal.table}; run the same again to resume.")
            raise
        study.write_table()


def _portable(trial: Trial) -> Trial:
    return trial._replace(settings={path: pickling.portable(value) for path, value in trial.settings.items()})


def _base_case(definition: Definition) -> BaseCase:
    """Solve a plant from a cold start, so that every batch has the same start whatever was solved before."""
    settings = definition.reproducing_settings() or definition.given_arguments
    definition = definition.set({path: pickling.portable(value) for path, value in settings.items() if file_in(value)})
    try:
        _, start = solve_plant(definition, WarmStart())
    except FAULTS:
        # The cases then start cold, and each that fails gives its own reason.
        start = WarmStart()
    return BaseCase(definition, start)
