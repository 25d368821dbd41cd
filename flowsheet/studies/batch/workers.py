"""Running batches in this process, on a pool of processes, on a Dask cluster or on any executor."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any, TypeAlias

from flowsheet.errors import InputError, SolveError
from flowsheet.extras import require
from flowsheet.studies.batch.solving import Job, Row, Trial, solve_each, solve_shipped

Workers: TypeAlias = int | str | Executor
Batch: TypeAlias = Sequence[tuple[int, Trial]]

# Batches sent ahead: enough for a large cluster, and few enough that memory stays flat.
_AHEAD, _AHEAD_PER_PROCESS = 2048, 3
_MOST_WORKERS_PER_CORE, _MOST_DEATHS = 8, 50
_SECONDS_TO_CONNECT, _SECONDS_TO_OUTLIVE = 10, 0.5
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_DIED = Row("The process that solved this case died, by a crash or for lack of memory. Run it alone to see why.")


def check_workers(workers: object) -> None:
    """Refuse what cannot run a study."""
    most = _MOST_WORKERS_PER_CORE * (os.cpu_count() or 1)
    if not (isinstance(workers, str | Executor) or (type(workers) is int and 1 <= workers <= most)):
        raise InputError(
            f"workers is {workers!r}; give a number of processes from 1 to {most}, a concurrent.futures.Executor, or "
            "the address of a Dask scheduler."
        )


class Crew(ExitStack):
    """The workers of one study. Those that it starts, it stops on leaving; a user's executor is left running."""

    def __init__(self, workers: Workers, job: Job, pack: Callable[[object], bytes]) -> None:
        super().__init__()
        self._workers, self._job, self._pack = workers, job, pack
        self._packed_job = b"" if workers == 1 else pack(job)
        self._executor = workers if isinstance(workers, Executor) else None
        self._deaths = 0

    def run(self, batches: Iterable[Batch]) -> Iterator[tuple[int, Row]]:
        """Give each trial's number and row as it is finished."""
        if self._workers == 1:
            for batch in batches:
                yield from zip(_numbers(batch), solve_each(self._job, [trial for _, trial in batch]), strict=True)
            return
        ahead = _AHEAD_PER_PROCESS * self._workers if isinstance(self._workers, int) else _AHEAD
        waiting, suspects = iter(batches), deque[Batch]()
        while True:
            yield from self._until_a_death(waiting, ahead, suspects)
            if not suspects:
                return
            # A pool does not say which batch killed it, so each that was lost runs alone, and then case by case.
            while suspects:
                batch, lost = suspects.popleft(), deque[Batch]()
                yield from self._until_a_death(iter([batch]), 1, lost)
                if lost and len(batch) > 1:
                    suspects.extend([one] for one in batch)
                elif lost:
                    self._count_death()
                    yield batch[0][0], _DIED

    def _count_death(self) -> None:
        self._deaths += 1
        if self._deaths > _MOST_DEATHS:
            raise SolveError(f"More than {_MOST_DEATHS} cases have killed their worker; run on one worker to see why.")

    def _until_a_death(self, waiting: Iterator[Batch], ahead: int, lost: deque[Batch]) -> Iterator[tuple[int, Row]]:
        running: dict[Future[list[Row]], Batch] = {}
        try:
            while True:
                for batch in islice(waiting, 0 if lost else ahead - len(running)):
                    running[self._submit(batch)] = batch
                if not running:
                    break
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    batch = running.pop(future)
                    if (rows := self._rows(future)) is None:
                        lost.append(batch)
                    else:
                        yield from zip(_numbers(batch), rows, strict=True)
        finally:
            for future in running:
                future.cancel()
        if lost and isinstance(self._workers, int):
            self.close()
            self._executor = None

    def _submit(self, batch: Batch) -> Future[list[Row]]:
        executor = self._executor = self._executor or self._started()
        trials = self._pack([trial for _, trial in batch])
        try:
            return executor.submit(solve_shipped, self._packed_job, trials)
        except (RuntimeError, OSError) as error:
            refused: Future[list[Row]] = Future()
            refused.set_exception(error)
            return refused

    def _rows(self, future: Future[list[Row]]) -> list[Row] | None:
        """Give a batch's rows, or None if its worker died and another can be had."""
        try:
            return future.result()
        except Exception as error:
            own_pool_broke = isinstance(error, BrokenExecutor) and isinstance(self._workers, int)
            if own_pool_broke or type(error).__name__ == "KilledWorker":
                return None
            raise SolveError(
                f"The workers stopped: {error!r}. Check that they and any scheduler are running, with the same "
                "versions of Python and flowsheet."
            ) from error

    def _started(self) -> Executor:
        executor: Any
        if isinstance(self._workers, str):
            distributed = require("distributed", "cluster")
            try:
                client = distributed.Client(self._workers, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {self._workers!r}: {error}. Give the address that it printed, "
                    "as in tcp://HOST:8786."
                ) from error
            executor = self.enter_context(client).get_executor(pure=False)
            if not client.nthreads():
                print(f"The scheduler at {self._workers} has no workers yet; waiting for one.", file=sys.stderr)
        else:
            # Unlike the standard pool, this neither forks nor runs the user's script again in each process.
            from loky import ProcessPoolExecutor

            executor = ProcessPoolExecutor(
                self._workers, env=_ONE_THREAD, initializer=_end_with, initargs=(os.getpid(),)
            )
            self.callback(executor.shutdown, kill_workers=True)
        started: Executor = executor
        return started


def _end_with(parent: int) -> None:
    """Make a worker stop once its study has gone: one that is killed cannot stop its workers itself."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_SECONDS_TO_OUTLIVE)
        os._exit(1)

    # On Windows a launcher may stand between the two, and a parent's number outlives it.
    if sys.platform != "win32":
        threading.Thread(target=watch, daemon=True).start()


def _numbers(batch: Batch) -> list[int]:
    return [number for number, _ in batch]
