"""The file of a fitted gasifier. It holds every parameter, so that a later change of defaults does not move it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

from flowsheet.core import Composite, Unit
from flowsheet.errors import InputError
from flowsheet.io.storage import File, read_json, write_json
from flowsheet.plant.loading import units
from flowsheet.quantities import Measured, plain_unit

_KIND, _FORMAT = "fitted gasifier", 1


class SavedGasifier(NamedTuple):
    """A gasifier, and those of its parameters that were fitted."""

    gasifier: Unit | Composite
    fitted: tuple[str, ...]


def is_gasifier(model: object) -> bool:
    """Say whether a class has the ports of a gasifier."""
    if not (isinstance(model, type) and issubclass(model, Unit | Composite)):
        return False
    return {"fuel", "air"} <= model.inlets.keys() and {"gas", "char"} <= model.outlets.keys()


def names_a_file(choice: object) -> TypeGuard[File]:
    """Return whether a choice of gasifier is a file: a path object, or text with a dot, which no model's name has."""
    return isinstance(choice, os.PathLike) or (isinstance(choice, str) and "." in choice)


def _plain(value: Any) -> Any:
    if isinstance(value, Measured) and plain_unit(value.measure):
        return f"{float(value)!r} {plain_unit(value.measure)}"
    if hasattr(value, "_asdict") or isinstance(value, Mapping):
        return {name: _plain(one) for name, one in (value if isinstance(value, Mapping) else value._asdict()).items()}
    if isinstance(value, tuple):
        return [_plain(one) for one in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"A file cannot hold the parameter {value!r}; give the fit's `gasifier` to the plant itself.")


def check_name(path: File) -> None:
    """Refuse a name that is not that of a JSON file, so that a slip cannot overwrite the table of runs."""
    if Path(str(path)).suffix.lower() != ".json":
        raise InputError(f"A fitted gasifier cannot be saved as {path}; give a name that ends in .json.")


def save(path: File, saved: SavedGasifier, record: Mapping[str, object]) -> None:
    """Write a gasifier, with a record of its fit for people to read."""
    check_name(path)
    model = type(saved.gasifier)
    if units().get(model.__name__) is not model:
        raise InputError(
            f"{model.__name__} is not an installed unit, so its file could not be read back; "
            "give the fit's `gasifier` to the plant itself."
        )
    parameters = {name: _plain(getattr(saved.gasifier, name)) for name in model.parameters}
    content = {"model": model.__name__, "parameters": parameters, "fitted": saved.fitted, "record": record}
    write_json(path, _KIND, _FORMAT, content, sealed=True)


def load(path: File) -> SavedGasifier:
    """Read a gasifier, and the names of what was fitted."""
    _, content = read_json(path, _KIND, _FORMAT, sealed=True)
    name, parameters, fitted = (content.get(key) for key in ("model", "parameters", "fitted"))
    if not (isinstance(name, str) and isinstance(parameters, Mapping) and isinstance(fitted, Sequence)):
        raise InputError(f"{path} lacks its model or its parameters; fit the gasifier again.")
    model: Any = units().get(name)
    if not is_gasifier(model):
        raise InputError(f"{path} needs the gasifier {name}, which is not installed; install its package.")
    try:
        return SavedGasifier(model(**parameters), tuple(fitted))
    except InputError as error:
        raise InputError(f"{path} does not suit this version of its model: {error}") from None


def read_gasifier(path: File) -> Unit | Composite:
    """Read the gasifier that a fit saved, as a unit for a flowsheet of one's own."""
    return load(path).gasifier
