"""Standard output, which other programs read."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flowsheet.report.document import Document

_STDOUT, _STDERR = 1, 2
_CLOSED_PIPE = 141  # What a shell reports for any program whose reader has gone.


def emit(text: str) -> None:
    """Print text, whatever the output's encoding, and stop quietly if nobody reads it any more."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STDOUT)
        sys.exit(_CLOSED_PIPE)


def emit_json(data: object) -> None:
    """Print plain data as strict JSON."""
    emit(json.dumps(data, indent=2, allow_nan=False))


def display(*documents: "Document") -> None:
    """Print documents, styled if a terminal shows them."""
    from flowsheet.report.formats.terminal import to_text

    emit("\n\n".join(to_text(document, styled=sys.stdout.isatty()) for document in documents))


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Divert whatever a plant's own code prints, from Python or from a program that it starts."""
    original = sys.stdout
    original.flush()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        original.flush()
        os.dup2(saved, _STDOUT)
        os.close(saved)
