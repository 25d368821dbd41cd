"""Printing to standard output, which may be a terminal, a file or a pipe to another program."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flowsheet.report.document import Document

# File descriptors.
_STDOUT = 1
_STDERR = 2

_EXIT_BROKEN_PIPE = 141  # What a shell reports for a program that SIGPIPE ended.


def emit(text: str) -> None:
    """Print text, escaping any character that the output cannot encode. Exit quietly if the pipe has been closed."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # Python flushes standard output as it exits, which would raise the error again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STDOUT)
        sys.exit(_EXIT_BROKEN_PIPE)


def emit_json(data: object) -> None:
    """Print plain data as strict JSON."""
    emit(json.dumps(data, indent=2, allow_nan=False))


def display(*documents: "Document") -> None:
    """Print documents as text, which is styled if the output is a terminal."""
    from flowsheet.report.formats.terminal import to_text

    emit("\n\n".join(to_text(document, styled=sys.stdout.isatty()) for document in documents))


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send to standard error whatever a plant's own code prints, from Python or from a program that it starts."""
    original = sys.stdout
    original.flush()
    saved_descriptor = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        original.flush()
        os.dup2(saved_descriptor, _STDOUT)
        os.close(saved_descriptor)
