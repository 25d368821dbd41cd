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
from typing import TypeAlias, cast

from flowsheet.errors import InputError, SolveError
from flowsheet.extras import import_optional
from flowsheet.studies.batch.solving import Job, Row, Trial, solve_each, solve_pickled

Workers: TypeAlias = int | str | Executor
# Trials, each with its number in the study.
Batch: TypeAlias = Sequence[tuple[int, Trial]]

# Batches submitted but not finished: enough for a large cluster, and few enough that memory stays flat.
_MAX_PENDING = 2048
_MAX_PENDING_PER_PROCESS = 3
_MAX_WORKERS_PER_CORE = 8
_MAX_FATAL_CASES = 50
_CONNECT_TIMEOUT = 10  # s
_PARENT_CHECK_INTERVAL = 0.5  # s
_SINGLE_THREAD_ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_WORKER_DIED = Row("The process that solved this case died, by a crash or for lack of memory. Run it alone to see why.")


def check_workers(workers: object) -> None:
    """Raise `InputError` unless `workers` is a sensible number of processes, an executor or an address."""
    if isinstance(workers, str | Executor):
        return
    max_processes = _MAX_WORKERS_PER_CORE * (os.cpu_count() or 1)
    if type(workers) is not int or not 1 <= workers <= max_processes:
        raise InputError(
            f"workers is {workers!r}; give a number of processes from 1 to {max_processes}, a "
            "concurrent.futures.Executor, or the address of a Dask scheduler."
        )


class WorkerPool(ExitStack):
    """The workers of one study. On exit it stops those that it started; a user's executor is left running."""

    def __init__(self, workers: Workers, job: Job, serialise: Callable[[object], bytes]) -> None:
        super().__init__()
        self._workers = workers
        self._job = job
        self._serialise = serialise
        self._pickled_job = b"" if workers == 1 else serialise(job)
        self._executor = workers if isinstance(workers, Executor) else None
        self._fatal_cases = 0

    def run(self, batches: Iterable[Batch]) -> Iterator[tuple[int, Row]]:
        """Yield each trial's number and row as it is finished."""
        if self._workers == 1:
            for batch in batches:
                yield from zip(_numbers(batch), solve_each(self._job, _trials(batch)), strict=True)
            return
        max_pending = _MAX_PENDING_PER_PROCESS * self._workers if isinstance(self._workers, int) else _MAX_PENDING
        remaining = iter(batches)
        while True:
            lost: list[Batch] = []
            yield from self._run_until_worker_dies(remaining, max_pending, lost)
            if not lost:
                return
            yield from self._retry_separately(lost)

    def _retry_separately(self, batches: Iterable[Batch]) -> Iterator[tuple[int, Row]]:
        """Yield the numbers and rows of batches that were lost when a worker died.

        A pool does not say which batch killed it, so each runs alone and, if it is lost again, case by case.
        """
        queue = deque(batches)
        while queue:
            batch = queue.popleft()
            lost: list[Batch] = []
            yield from self._run_until_worker_dies(iter([batch]), 1, lost)
            if not lost:
                continue
            if len(batch) > 1:
                queue.extend([case] for case in batch)
            else:
                self._count_fatal_case()
                [number] = _numbers(batch)
                yield number, _WORKER_DIED

    def _count_fatal_case(self) -> None:
        self._fatal_cases += 1
        if self._fatal_cases > _MAX_FATAL_CASES:
            raise SolveError(
                f"More than {_MAX_FATAL_CASES} cases have killed their worker; run on one worker to see why."
            )

    def _run_until_worker_dies(
        self, batches: Iterator[Batch], max_pending: int, lost: list[Batch]
    ) -> Iterator[tuple[int, Row]]:
        """Yield numbers and rows, and add to `lost` each batch whose worker dies. After a loss, submit no more."""
        pending: dict[Future[list[Row]], Batch] = {}
        try:
            while True:
                if not lost:
                    for batch in islice(batches, max_pending - len(pending)):
                        pending[self._submit(batch)] = batch
                if not pending:
                    break
                for future in wait(pending, return_when=FIRST_COMPLETED).done:
                    batch = pending.pop(future)
                    rows = self._rows_of(future)
                    if rows is None:
                        lost.append(batch)
                    else:
                        yield from zip(_numbers(batch), rows, strict=True)
        finally:
            for future in pending:
                future.cancel()
        if lost and isinstance(self._workers, int):
            # A broken pool cannot be used again; the next submission starts another.
            self.close()
            self._executor = None

    def _submit(self, batch: Batch) -> Future[list[Row]]:
        """Return the future rows of a batch. If the executor refuses it, the future holds that error."""
        if not self._executor:
            self._executor = self._start_executor()
        pickled_trials = self._serialise(_trials(batch))
        try:
            return self._executor.submit(solve_pickled, self._pickled_job, pickled_trials)
        except (RuntimeError, OSError) as error:
            failed: Future[list[Row]] = Future()
            failed.set_exception(error)
            return failed

    def _rows_of(self, future: Future[list[Row]]) -> list[Row] | None:
        """Return a batch's rows, or None if its worker died and can be replaced."""
        try:
            return future.result()
        except Exception as error:
            own_pool_broke = isinstance(error, BrokenExecutor) and isinstance(self._workers, int)
            dask_worker_died = type(error).__name__ == "KilledWorker"
            if own_pool_broke or dask_worker_died:
                return None
            raise SolveError(
                f"The workers stopped: {error!r}. Check that they and any scheduler are running, with the same "
                "versions of Python and flowsheet."
            ) from error

    def _start_executor(self) -> Executor:
        if isinstance(self._workers, str):
            return self._connect_to_dask(self._workers)
        # Unlike the standard pool, this neither forks nor runs the user's script again in each process.
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(
            self._workers, env=_SINGLE_THREAD_ENVIRONMENT, initializer=_exit_with_parent, initargs=(os.getpid(),)
        )
        self.callback(pool.shutdown, kill_workers=True)
        return cast(Executor, pool)

    def _connect_to_dask(self, address: str) -> Executor:
        distributed = import_optional("distributed", "cluster")
        try:
            client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r}: {error}. Give the address that it printed, "
                "as in tcp://HOST:8786."
            ) from error
        executor: Executor = self.enter_context(client).get_executor(pure=False)
        if not client.nthreads():
            print(f"The scheduler at {address} has no workers yet; waiting for one.", file=sys.stderr)
        return executor


def _exit_with_parent(parent_pid: int) -> None:
    """Make this worker exit when the study's process has gone: a study that is killed cannot stop its workers."""

    def watch() -> None:
        while os.getppid() == parent_pid:
            time.sleep(_PARENT_CHECK_INTERVAL)
        os._exit(1)

    # On Windows a launcher may stand between the two, and a parent's process id outlives it.
    if sys.platform != "win32":
        threading.Thread(target=watch, daemon=True).start()


def _numbers(batch: Batch) -> list[int]:
    return [number for number, _ in batch]


def _trials(batch: Batch) -> list[Trial]:
    return [trial for _, trial in batch]
