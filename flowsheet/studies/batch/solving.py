"""What a worker does: solve a batch of cases, each from the solution of the one before."""

import pickle
from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from flowsheet.errors import FlowsheetError, SolveError
from flowsheet.plant.definition import Definition
from flowsheet.plant.solving import solve_plant
from flowsheet.quantities import Measured
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.convergence import WarmStart

OK = "ok"
# Whatever a user's own code raises, `sys.exit` included, is the reason of one case and not the end of the study.
FAULTS = (Exception, SystemExit)


class Trial(NamedTuple):
    """Settings for one of a study's plants, which is named by its place among them."""

    settings: Mapping[str, object]
    plant: int = 0


@cache
def _layout(columns: tuple[tuple[str, str], ...]) -> dict[str, tuple[int, str]]:
    return {name: (at, measure) for at, (name, measure) in enumerate(columns)}


class Figures(Mapping[str, Measured]):
    """A case's figures, at 8 bytes each: rows share their names and measures, as a study may keep a million."""

    __slots__ = ("_layout", "_numbers")

    def __init__(self, figures: Mapping[str, Measured]) -> None:
        self._layout = _layout(tuple((name, figure.measure) for name, figure in figures.items()))
        self._numbers = array("d", figures.values())

    def __getitem__(self, name: str) -> Measured:
        at, measure = self._layout[name]
        return Measured(self._numbers[at], measure)

    def __iter__(self) -> Iterator[str]:
        return iter(self._layout)

    def __len__(self) -> int:
        return len(self._layout)

    def __reduce__(self) -> tuple[Any, ...]:
        return Figures, (dict(self),)


class Row(NamedTuple):
    """What came of a trial. `status` is `ok`, or the reason why there are no figures."""

    status: str
    figures: Mapping[str, Measured] = {}
    warnings: str = ""


class BaseCase(NamedTuple):
    """A plant before any trial changes it, and the solution from which each batch starts."""

    definition: Definition
    start: WarmStart


class Job(NamedTuple):
    """A study's plants, and the paths to read from them besides the summary."""

    plants: Sequence[BaseCase]
    figures: Sequence[str]


def solve_each(job: Job, trials: Sequence[Trial]) -> Iterator[Row]:
    """Solve trials in turn. The rows depend on nothing but the arguments, so it does not matter where this runs."""
    starts = [plant.start for plant in job.plants]
    for settings, index in trials:
        try:
            solved, next_start = _solve(job.plants[index].definition.set(settings), starts[index])
            row = _row(solved, job.figures)
            starts[index] = next_start
        except FAULTS as error:
            reason = str(error) if isinstance(error, FlowsheetError) else f"{type(error).__name__}: {error}"
            row = Row(" ".join(reason.split()))
        yield row


def solve_shipped(job: bytes, trials: bytes) -> list[Row]:
    """Solve a batch that was sent to another process."""
    return list(solve_each(pickle.loads(job), pickle.loads(trials)))


def _solve(definition: Definition, start: WarmStart) -> tuple[SolvedPlant, WarmStart]:
    """Solve from the previous case's solution, or else from a cold start, so that no case fails because of another."""
    with suppress(SolveError):
        return solve_plant(definition, start)
    return solve_plant(definition, WarmStart())


def _row(solved: SolvedPlant, paths: Sequence[str]) -> Row:
    requested = {path: solved.figure(path) for path in paths if path in solved}
    return Row(OK, Figures({**solved.summary, **requested}), " ".join(solved.warnings))
