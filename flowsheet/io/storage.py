"""Saved files: written atomically, and read only if they are of the expected kind and format."""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from flowsheet.errors import InputError

File: TypeAlias = str | os.PathLike[str]
_METADATA_KEYS = ("kind", "format", "checksum")


def as_path(file: File) -> Path:
    """Return `file` as a `Path`, or raise `InputError` if it cannot be the name of a file."""
    if not isinstance(file, str | os.PathLike) or not Path(file).name or "\0" in str(file):
        raise InputError(f"{file!r} is not the name of a file; give a path.")
    return Path(file)


def file_named_by(value: object, folder: Path = Path()) -> tuple[Path, str] | None:
    """Return the file that a setting names as `FILE[#NAME][@BASIS]` and the text after it, or None if it names none."""
    if not isinstance(value, str | os.PathLike):
        return None
    text = str(value)
    # A bare word is a name, even if a file has it too.
    if not any(mark in text for mark in "./\\#@"):
        return None
    separators = [index for index, character in enumerate(text) if character in "#@"]
    for end in (len(text), *separators):
        # Unlike `Path`, `os.path` accepts any text without raising.
        file = os.path.join(folder, os.path.expanduser(text[:end]))  # noqa: PTH111, PTH118
        if os.path.isfile(file):  # noqa: PTH113
            return Path(file), text[end:]
    return None


def write_atomically(file: File, content: str | bytes) -> None:
    """Replace a file in one step, so that a failure leaves it intact. Symbolic links and permissions are kept."""
    target = Path(os.path.realpath(as_path(file)))
    temporary = target.parent / f".{os.urandom(8).hex()}.tmp"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"{file} is read-only, or is not an ordinary file; choose another name.")
        with temporary.open("xb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}. Choose another folder or name.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _checksum(data: Mapping[str, Any]) -> str:
    """Return a hash of the values alone, which a change of indentation or line endings does not alter."""
    values = {key: value for key, value in data.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def write_json(file: File, kind: str, version: int, content: Mapping[str, Any], *, sealed: bool = False) -> None:
    """Write `content` with its `kind` and `format`. A sealed file also has a `checksum`, which reveals any edit."""
    data = {"kind": kind, "format": version, **content}
    if sealed:
        data["checksum"] = _checksum(json.loads(json.dumps(data)))
    write_atomically(file, json.dumps(data, indent=2, allow_nan=False) + "\n")


def _refuse_constant(name: str) -> None:
    """Reject NaN and Infinity, which Python's parser would accept although they are not JSON."""
    raise ValueError(f"it holds {name}")


def read_json(file: File, kind: str, newest: int, *, sealed: bool = False) -> tuple[int, dict[str, Any]]:
    """Return the format and the content of a file that `write_json` wrote, in any format up to `newest`."""
    remedy = "Restore it from a copy, or make it again."
    try:
        data = json.loads(as_path(file).read_bytes(), parse_constant=_refuse_constant)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Give the path of a {kind} file.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is cut short, damaged or not JSON ({error}). {remedy}") from error
    stated_kind = data.get("kind") if isinstance(data, dict) else None
    if stated_kind != kind:
        other = f" but a {stated_kind} file" if isinstance(stated_kind, str) else ""
        raise InputError(f"{file} is not a {kind} file{other}; give one that flowsheet saved as such.")
    version = data.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"{file} does not state a format that can be read. {remedy}")
    if version > newest:
        raise InputError(
            f"{file} has format {version}, and this version of flowsheet reads up to {newest}. "
            "Upgrade flowsheet to read it."
        )
    if sealed and data.get("checksum") != _checksum(data):
        raise InputError(f"{file} was changed after it was saved: its checksum does not match. {remedy}")
    return version, {key: value for key, value in data.items() if key not in _METADATA_KEYS}
