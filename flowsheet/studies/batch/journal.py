"""The record from which a study resumes: a line of JSON for its settings, then one for each finished case.

It lies beside the CSV file, as `OUT.csv.study`. Lines are only ever added, so an interruption can harm only the last.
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
    """The record of one study's finished cases.

    Attributes:
        csv_path: the study's output, beside which the journal lies.
        finished: the cases of earlier runs, by number, each as the fingerprint of its trial and its row.
        rows_added: how many rows this run has added.
    """

    def __init__(self, csv_path: Path, path: Path) -> None:
        self.csv_path = csv_path
        self._path = path
        self.finished: dict[int, tuple[str, Row]] = {}
        self.rows_added = 0

    def begin(self, fingerprints: Mapping[str, str]) -> None:
        """Empty the CSV file and the journal, and write the journal's header."""
        write_atomically(self.csv_path, "")
        os.truncate(self._path, 0)
        append(self._path, _json_line({"kind": _KIND, "format": FORMAT, "settings": fingerprints}))

    def resume(self, fingerprints: Mapping[str, str]) -> None:
        """Read the finished cases. Raise `InputError` if the journal is damaged, or belongs to another study."""
        content = self._path.read_bytes()
        *lines, partial_line = content.split(b"\n")
        line_number = 1
        try:
            self._check_header(json.loads(lines[0]), fingerprints)
            for line in lines[1:]:
                line_number += 1
                self._read_case(json.loads(line))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(
                f"{self._path} is damaged at line {line_number}, so it cannot be resumed. {_REMEDY}"
            ) from error
        if partial_line:
            os.truncate(self._path, len(content) - len(partial_line))

    def _check_header(self, header: dict[str, Any], fingerprints: Mapping[str, str]) -> None:
        if header["kind"] != _KIND:
            raise InputError(f"{self._path} is not the record of a study. {_REMEDY}")
        if header["format"] > FORMAT:
            raise InputError(
                f"{self._path} has format {header['format']}, and this version of flowsheet reads up to {FORMAT}. "
                "Upgrade flowsheet to read it."
            )
        recorded = header["settings"]
        differing = [name for name in {**fingerprints, **recorded} if recorded.get(name) != fingerprints.get(name)]
        if differing:
            raise self.mismatch_error(" and ".join(differing))

    def _read_case(self, case: dict[str, Any]) -> None:
        figures = {name: Measured(value, measure) for name, (value, measure) in case["figures"].items()}
        row = Row(case["status"], Figures(figures), case["warnings"])
        self.finished[case["case"]] = (case["trial"], row)

    def mismatch_error(self, difference: str) -> InputError:
        """Return the error for a study that is not the one recorded. `difference` names what differs."""
        return InputError(
            f"{self.csv_path} holds a study with different settings, so it cannot be resumed: it differs in its "
            f"{difference}. {_REMEDY}"
        )

    def add(self, number: int, trial_fingerprint: str, row: Row) -> None:
        """Write a finished case to the journal."""
        case = {
            "case": number,
            "trial": trial_fingerprint,
            "status": row.status,
            "figures": {name: (float(figure), figure.measure) for name, figure in row.figures.items()},
            "warnings": row.warnings,
        }
        append(self._path, _json_line(case))
        self.rows_added += 1


@contextmanager
def open_journal(output: File, fingerprints: Mapping[str, str], *, restart: bool) -> Iterator[Journal]:
    """Yield the journal of an output, begun or resumed, and keep other studies from it meanwhile.

    Args:
        output: the study's CSV file.
        fingerprints: a fingerprint of each thing that decides the results, by name.
        restart: whether to begin again, even if there is a journal to resume.
    """
    csv_path = as_path(output)
    if csv_path.suffix.lower() != ".csv":
        raise InputError(f"{output} cannot hold a study's rows as they come; give a name that ends in .csv.")
    path = csv_path.with_name(f"{csv_path.name}.study")
    journal = Journal(csv_path, path)
    with ExitStack() as stack:
        try:
            # Deleting the CSV file is the natural way to start again.
            may_resume = csv_path.is_file() and not restart
            if may_resume and _has_content(csv_path) and not path.exists():
                raise InputError(
                    f"{csv_path} exists, but its record {path.name} cannot be read: it is missing. {_REMEDY}"
                )
            stack.enter_context(_locked(path, csv_path))
            if may_resume and (_has_content(path) or _has_content(csv_path)):
                journal.resume(fingerprints)
            else:
                journal.begin(fingerprints)
        except OSError as error:
            raise InputError(
                f"{csv_path} or its record cannot be written: {error.strerror}. Choose another folder or name."
            ) from error
        yield journal


def _has_content(path: Path) -> bool:
    return path.stat().st_size > 0


@contextmanager
def _locked(path: Path, csv_path: Path) -> Iterator[None]:
    """Lock a journal, creating it if need be, and delete it on leaving if it is still empty.

    The operating system releases the lock if this process dies, so none is ever left behind.
    """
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
                        f"Another study is writing {csv_path}; wait for it to end, or name another output."
                    ) from None
                # Closing is not enough, if a forked worker has the file open too.
                stack.callback(fcntl.flock, stream, fcntl.LOCK_UN)
        try:
            yield
        finally:
            if os.fstat(stream.fileno()).st_size == 0:
                with suppress(OSError):
                    path.unlink()


def append(path: Path, content: str) -> None:
    """Add text to a file and close it, so that nothing waits in a buffer."""
    try:
        with path.open("ab") as stream:
            stream.write(content.encode())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Fix that, and run again to resume.") from error


def _json_line(content: Mapping[str, object]) -> str:
    return json.dumps(content) + "\n"
