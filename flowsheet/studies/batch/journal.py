"""The record from which a study resumes: a line of JSON for its settings, then one for each finished case.

It lies beside the table, as `OUT.csv.study`. Lines are only ever added, so an interruption can harm only the last.
"""

import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from flowsheet.errors import InputError
from flowsheet.io.storage import File, as_path, write_atomically
from flowsheet.quantities import Measured
from flowsheet.studies.batch.solving import Figures, Row

FORMAT = 1
_KIND = "study"
_REMEDY = "Name another output, or give --restart (restart=True) to replace it."


class Journal:
    """The finished rows of one study, by number, each with the fingerprint of its trial."""

    def __init__(self, table: Path, path: Path) -> None:
        self.table, self._path = table, path
        self.finished: dict[int, tuple[str, Row]] = {}
        self.added = 0

    def begin(self, settings: Mapping[str, str]) -> None:
        """Empty the table and the record."""
        write_atomically(self.table, "")
        os.truncate(self._path, 0)
        append(self._path, _line({"kind": _KIND, "format": FORMAT, "settings": settings}))

    def resume(self, settings: Mapping[str, str]) -> None:
        """Read the rows so far, or refuse if they are another study's."""
        content = self._path.read_bytes()
        *lines, unfinished = content.split(b"\n")
        number = 1
        try:
            self._check(json.loads(lines[0]), settings)
            for number, line in enumerate(lines[1:], 2):  # noqa: B007 - the error names the line
                case = json.loads(line)
                figures = {name: Measured(value, measure) for name, (value, measure) in case["figures"].items()}
                self.finished[case["case"]] = case["trial"], Row(case["status"], Figures(figures), case["warnings"])
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"{self._path} is damaged at line {number}, so it cannot be resumed. {_REMEDY}") from error
        if unfinished:
            os.truncate(self._path, len(content) - len(unfinished))

    def _check(self, head: dict[str, Any], settings: Mapping[str, str]) -> None:
        if head["kind"] != _KIND:
            raise InputError(f"{self._path} is not the record of a study. {_REMEDY}")
        if head["format"] > FORMAT:
            raise InputError(
                f"{self._path} has format {head['format']}, and this version of flowsheet reads up to {FORMAT}. "
                "Upgrade flowsheet to read it."
            )
        if differing := [
            name for name in {**settings, **head["settings"]} if head["settings"].get(name) != settings.get(name)
        ]:
            raise self.refusal(" and ".join(differing))

    def refusal(self, what: str) -> InputError:
        """Make the error for a study that is not the one recorded."""
        return InputError(
            f"{self.table} holds a study with different settings, so it cannot be resumed: it differs in its {what}. "
            f"{_REMEDY}"
        )

    def add(self, number: int, trial: str, row: Row) -> None:
        """Put a finished row on the disk."""
        figures = {name: (float(figure), figure.measure) for name, figure in row.figures.items()}
        case = {"case": number, "trial": trial, "status": row.status, "figures": figures, "warnings": row.warnings}
        append(self._path, _line(case))
        self.added += 1


@contextmanager
def open_journal(output: File, settings: Mapping[str, str], *, restart: bool) -> Iterator[Journal]:
    """Take an output for one study, and begin or resume its record.

    Args:
        settings: for each thing that decides the results, a fingerprint of it.
    """
    table = as_path(output)
    if table.suffix.lower() != ".csv":
        raise InputError(f"{output} cannot hold a study's rows as they come; give a name that ends in .csv.")
    path = table.with_name(f"{table.name}.study")
    journal = Journal(table, path)
    with ExitStack() as stack:
        try:
            # Deleting the table is the natural way to start again.
            wanted = table.is_file() and not restart
            if wanted and table.stat().st_size and not path.exists():
                raise InputError(f"{table} exists, but its record {path.name} cannot be read: it is missing. {_REMEDY}")
            stack.enter_context(_held(path, table))
            if wanted and (path.stat().st_size or table.stat().st_size):
                journal.resume(settings)
            else:
                journal.begin(settings)
        except OSError as error:
            raise InputError(
                f"{table} or its record cannot be written: {error.strerror}. Choose another folder or name."
            ) from error
        yield journal


@contextmanager
def _held(path: Path, table: Path) -> Iterator[None]:
    """Keep other studies from a record. The system lets go if this process dies, so no lock is ever left behind."""
    with ExitStack() as stack:
        stream = stack.enter_context(path.open("ab"))
        if sys.platform != "win32":
            import fcntl

            # Some network file systems have no locks.
            with suppress(OSError):
                try:
                    fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise InputError(
                        f"Another study is writing {table}; wait for it to end, or name another output."
                    ) from None
                # Closing is not enough, if a forked worker has the file open too.
                stack.callback(fcntl.flock, stream, fcntl.LOCK_UN)
        try:
            yield
        finally:
            if not os.fstat(stream.fileno()).st_size:
                with suppress(OSError):
                    path.unlink()


def append(path: Path, content: str) -> None:
    """Add to a file at once."""
    try:
        with path.open("ab") as stream:
            stream.write(content.encode())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Mend that, and run again to resume.") from error


def _line(content: Mapping[str, object]) -> str:
    return json.dumps(content) + "\n"
