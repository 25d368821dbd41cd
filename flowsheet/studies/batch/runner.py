"""Solving all the cases of one study, and recording them as they finish.

Trials are sorted so that similar ones follow one another, and cut into batches. Each batch starts from the solution of
the unchanged plant. None of that depends on the workers or on the order of the trials, so neither do the rows.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from flowsheet.errors import FlowsheetError, InputError, unknown_name
from flowsheet.io.storage import File, file_named_by, write_atomically
from flowsheet.plant.definition import Definition
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.solving import solve_plant
from flowsheet.report.document import Table
from flowsheet.solver.convergence import WarmStart
from flowsheet.studies.batch import pickling
from flowsheet.studies.batch.case_table import CaseTable
from flowsheet.studies.batch.fingerprint import fingerprint, script_fingerprints
from flowsheet.studies.batch.journal import Journal, append, open_journal
from flowsheet.studies.batch.progress import Progress
from flowsheet.studies.batch.solving import CASE_ERRORS, OK, BaseCase, Job, Row, Trial
from flowsheet.studies.batch.workers import Batch, WorkerPool, Workers, check_workers

_MAX_BATCH_SIZE = 16
# A small study is cut into about this many batches, so that several workers can share it.
_TARGET_BATCH_COUNT = 16


class Options(TypedDict, total=False):
    """The keyword arguments that `sweep`, `sensitivity`, `monte_carlo` and `optimise` all take.

    Attributes:
        settings: values by path, set in the plant before any case.
        figures: paths of figures to report besides the summary.
        output: a CSV file that gets each row as it is finished, and from which an interrupted study resumes.
        restart: whether to replace that file in place of resuming. Default: False.
        workers: a number of processes, a `concurrent.futures.Executor`, or the address of a Dask scheduler.
            Default: 1, which solves in this process.
        progress: whether a long run shows its progress on standard error. Default: True.
    """

    settings: Mapping[str, object] | None
    figures: Sequence[str]
    output: File | None
    restart: bool
    workers: Workers
    progress: bool


def check_options(options: Options) -> None:
    """Raise `InputError` for an unknown option, or for `workers` or `figures` of the wrong kind."""
    for name in options:
        if name not in Options.__annotations__:
            raise unknown_name("option", name, Options.__annotations__, "A study")
    check_workers(options.get("workers", 1))
    figures = options.get("figures", ())
    if not isinstance(figures, list | tuple):
        raise InputError(f"figures is {figures!r}; give a list of paths, as in ['gasifier.T'].")


class Cases:
    """The cases of a study so far. Iterating yields each finished trial with its row, in the order of the trials.

    Attributes:
        trials: every trial, finished or not. A trial's number is its index here.
        rows: the row of each finished trial, by number.
        failed: how many of the rows have no solution.
        table: the columns in which the cases are shown.
    """

    def __init__(self, plant_labels: Sequence[str]) -> None:
        self.trials: list[Trial] = []
        self.rows: dict[int, Row] = {}
        self.failed = 0
        self.table = CaseTable(plant_labels)

    def __iter__(self) -> Iterator[tuple[Trial, Row]]:
        return ((self.trials[number], self.rows[number]) for number in sorted(self.rows))

    def add(self, number: int, row: Row) -> None:
        """Keep a trial's row, and count it if it has no solution."""
        self.rows[number] = row
        if row.status != OK:
            self.failed += 1

    def to_table(self) -> Table:
        """Return the table of all finished cases."""
        return self.table.to_table(self)


class StudyRunner:
    """Solves a study's trials, in one call or in several, and keeps their rows in `cases`."""

    def __init__(self, cases: Cases, pool: WorkerPool, journal: Journal | None, progress: Progress) -> None:
        self.cases = cases
        self._pool = pool
        self._journal = journal
        self._progress = progress
        self._csv_is_stale = True

    def solve(self, trials: Sequence[Trial], *, searching: bool = False) -> list[Row]:
        """Return the row of each trial, solving those that the journal does not hold.

        `searching` means that more trials may follow, chosen from the results of these.
        """
        cases = self.cases
        first_number = len(cases.trials)
        cases.trials += trials
        numbers = range(first_number, len(cases.trials))
        if cases.table.add_inputs(trials):
            self._csv_is_stale = True
        if self._journal:
            self._restore_rows(self._journal, numbers, searching=searching)
        total = None if searching else len(cases.trials)
        for number, row in self._pool.run(self._batches(numbers)):
            if number not in cases.rows:
                self._record(number, row)
                self._progress.update(len(cases.rows), cases.failed, total)
        return [cases.rows[number] for number in numbers]

    def _restore_rows(self, journal: Journal, numbers: range, *, searching: bool) -> None:
        """Take from the journal the rows of those trials that an earlier run finished."""
        for number in numbers:
            if number not in journal.finished:
                continue
            recorded_fingerprint, row = journal.finished.pop(number)
            if recorded_fingerprint == fingerprint(self.cases.trials[number]):
                self.cases.add(number, row)
                self._csv_is_stale = True
            # A search may differ: resumed with more cases, it carries on where the shorter one tried its final point.
            elif not searching:
                raise journal.mismatch_error(f"case {number + 1}")

    def _batches(self, numbers: range) -> Iterator[Batch]:
        """Yield the batches that hold an unfinished trial."""
        ordered = self._solving_order(numbers)
        size = min(math.ceil(len(numbers) / _TARGET_BATCH_COUNT), _MAX_BATCH_SIZE)
        size = max(size, 1)
        for start in range(0, len(ordered), size):
            batch = ordered[start : start + size].tolist()
            # A batch that was interrupted runs again whole, so that its other cases start as they would have.
            if any(number not in self.cases.rows for number in batch):
                yield [(number, _with_absolute_paths(self.cases.trials[number])) for number in batch]

    def _solving_order(self, numbers: range) -> NDArray[np.intp]:
        """Return the trials' numbers sorted by plant and then by each input, so that neighbours are alike."""
        table = self.cases.table
        trials = self.cases.trials[numbers.start :]

        def precedence(path: str) -> tuple[bool, bool, str]:
            # A named option changes a plant more than a number does, and a price does not change its solution at all.
            is_number = table.input_units[path] is not None
            return is_number, path.startswith("economics."), path

        keys = [np.array([trial.plant for trial in trials])]
        keys += [table.sort_keys(trials, path) for path in sorted(table.input_units, key=precedence)]
        # `lexsort` takes its primary key last.
        order: NDArray[np.intp] = np.lexsort(keys[::-1])
        return order + numbers.start

    def _record(self, number: int, row: Row) -> None:
        """Keep a finished row and, if the study has an output, add it to the journal and the CSV file."""
        cases = self.cases
        if not self._journal:
            cases.add(number, row)
            return
        trial = cases.trials[number]
        self._journal.add(number, fingerprint(trial), row)
        cases.add(number, row)
        has_new_columns = cases.table.add_figures([row])
        if has_new_columns or self._csv_is_stale:
            self.rewrite_table()
        else:
            append(self._journal.csv_path, cases.table.to_csv([(trial, row)], header=False))

    def rewrite_table(self) -> None:
        """Put the columns and rows in order and, if the study has an output, write the whole CSV file."""
        self.cases.table.reorder_figures(row for _, row in self.cases)
        if self._journal:
            write_atomically(self._journal.csv_path, self.cases.table.to_csv(self.cases, header=True))
        self._csv_is_stale = False


@contextmanager
def open_runner(
    plants: Mapping[str, Flowsheet],
    design: Mapping[str, object],
    input_values: Iterable[object] = (),
    **options: Unpack[Options],
) -> Iterator[StudyRunner]:
    """Yield the runner of a study. On leaving, write its final table and stop its workers.

    Args:
        plants: the study's plants, by label.
        design: whatever else decides the trials. Journals store each key with a fingerprint of its value, and report a
            mismatch under that key, so a study resumes only if both stay the same.
        input_values: the values that trials will set, among which may be units of the user's own.
        **options: see `Options`.
    """
    callables = pickling.callables_behind(plants.values(), input_values)
    modules = pickling.user_modules(callables)
    figures = tuple(options.get("figures", ()))
    job = Job([_base_case(definition_of(plant)) for plant in plants.values()], figures)
    with ExitStack() as stack:
        serialise = partial(pickling.serialise, modules=modules)
        pool = stack.enter_context(WorkerPool(options.get("workers", 1), job, serialise))
        journal = None
        if (output := options.get("output")) is not None:
            code = [*modules, *script_fingerprints(callables)]
            identity = {"plant": list(plants.values()), "plant's code": code, "figures": figures, **design}
            fingerprints = {name: fingerprint(value) for name, value in identity.items()}
            journal = stack.enter_context(open_journal(output, fingerprints, restart=options.get("restart", False)))
        progress = Progress(shown=options.get("progress", True))
        stack.callback(progress.close)
        runner = StudyRunner(Cases(list(plants)), pool, journal, progress)
        try:
            yield runner
        except (FlowsheetError, KeyboardInterrupt) as error:
            if journal and journal.rows_added:
                kept = len(runner.cases.rows)
                error.add_note(f"{kept:,} cases are kept in {journal.csv_path}; run the same again to resume.")
            raise
        runner.rewrite_table()


def _with_absolute_paths(trial: Trial) -> Trial:
    settings = {path: pickling.with_absolute_path(value) for path, value in trial.settings.items()}
    return trial._replace(settings=settings)


def _base_case(definition: Definition) -> BaseCase:
    """Return a plant with its solution from a cold start, which is the same whatever was solved before."""
    settings = definition.reproducing_settings() or definition.given_arguments
    files = {path: pickling.with_absolute_path(value) for path, value in settings.items() if file_named_by(value)}
    definition = definition.set(files)
    try:
        _, start = solve_plant(definition, WarmStart())
    except CASE_ERRORS:
        # The cases then start cold, and each that fails gives its own reason.
        start = WarmStart()
    return BaseCase(definition, start)
