"""Progress of a long study, on standard error."""

import sys
import time
from typing import Any

_QUIET_SECONDS, _LOG_SECONDS = 2.0, 15.0


class Progress:
    """Shows nothing at first; then a bar in a terminal or notebook, or a line now and then in a log."""

    def __init__(self, *, shown: bool) -> None:
        self._due = time.monotonic() + _QUIET_SECONDS if shown else float("inf")
        self._bar: Any = None

    def update(self, done: int, failed: int, total: int | None) -> None:
        """Report how many cases are finished, of a total if that is known."""
        if time.monotonic() < self._due:
            return
        words = f"{done:,}{f' of {total:,}' if total else ''} cases{f', {failed:,} with no solution' * bool(failed)}"
        if not (sys.stderr.isatty() or "ipykernel" in sys.modules):
            print(words, file=sys.stderr, flush=True)
            self._due = time.monotonic() + _LOG_SECONDS
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress as Bar

            self._bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(words, total=total, completed=done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, description=words)

    def close(self) -> None:
        """Take the bar away."""
        if self._bar is not None:
            self._bar.stop()
