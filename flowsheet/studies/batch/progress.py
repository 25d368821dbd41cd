"""Progress of a long study, on standard error."""

import math
import sys
import time
from typing import Any

_INITIAL_DELAY = 2.0  # s
_LOG_INTERVAL = 15.0  # s


class Progress:
    """Shows nothing at first; then a bar in a terminal or notebook, or an occasional line in a log."""

    def __init__(self, *, shown: bool) -> None:
        self._next_report_time = time.monotonic() + _INITIAL_DELAY if shown else math.inf
        self._bar: Any = None

    def update(self, done: int, failed: int, total: int | None) -> None:
        """Report how many cases are finished, how many of those have no solution, and the total if it is known."""
        if time.monotonic() < self._next_report_time:
            return
        message = f"{done:,} of {total:,} cases" if total else f"{done:,} cases"
        if failed:
            message += f", {failed:,} with no solution"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self._update_bar(message, done, total)
        else:
            print(message, file=sys.stderr, flush=True)
            self._next_report_time = time.monotonic() + _LOG_INTERVAL

    def _update_bar(self, message: str, done: int, total: int | None) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress as Bar

            self._bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(message, total=total, completed=done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, description=message)

    def close(self) -> None:
        """Remove the bar."""
        if self._bar is not None:
            self._bar.stop()
