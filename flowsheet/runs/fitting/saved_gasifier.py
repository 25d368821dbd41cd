"""The file of a fitted gasifier. It holds every parameter, so that a later change of defaults does not alter it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

from flowsheet.core import Composite, Unit
from flowsheet.errors import InputError
from flowsheet.io.storage import File, read_json, write_json
from flowsheet.plant.loading import units
from flowsheet.quantities import Measured, plain_unit

_KIND = "fitted gasifier"
_FORMAT = 1


class SavedGasifier(NamedTuple):
    """A gasifier, and the names of those of its parameters that were fitted."""

    gasifier: Unit | Composite
    fitted: tuple[str, ...]


def is_gasifier_class(model: object) -> TypeGuard[type[Unit | Composite]]:
    """Return whether `model` is a class of unit or composite that has the ports of a gasifier."""
    if not (isinstance(model, type) and issubclass(model, Unit | Composite)):
        return False
    return {"fuel", "air"} <= model.inlets.keys() and {"gas", "char"} <= model.outlets.keys()


def names_a_file(choice: object) -> TypeGuard[File]:
    """Return whether a choice of gasifier is a file: a path object, or text with a dot, which no model's name has."""
    return isinstance(choice, os.PathLike) or (isinstance(choice, str) and "." in choice)


def _json_value(value: Any) -> Any:
    """Return the value of a parameter in a form that JSON holds without loss."""
    if isinstance(value, Measured) and plain_unit(value.measure):
        return f"{float(value)!r} {plain_unit(value.measure)}"
    if isinstance(value, Mapping):
        return {name: _json_value(item) for name, item in value.items()}
    if hasattr(value, "_asdict"):
        return _json_value(value._asdict())
    if isinstance(value, tuple):
        return [_json_value(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"A file cannot hold the parameter {value!r}; give the fit's `gasifier` to the plant itself.")


def check_file_name(path: File) -> None:
    """Refuse a name that does not end in .json, so that a mistake cannot overwrite the table of runs."""
    if Path(str(path)).suffix.lower() != ".json":
        raise InputError(f"A fitted gasifier cannot be saved as {path}; give a name that ends in .json.")


def save(path: File, saved: SavedGasifier, record: Mapping[str, object]) -> None:
    """Write a gasifier to a file. `record` describes the fit for people to read, and is never read back."""
    check_file_name(path)
    model = type(saved.gasifier)
    if units().get(model.__name__) is not model:
        raise InputError(
            f"{model.__name__} is not an installed unit, so its file could not be read back; "
            "give the fit's `gasifier` to the plant itself."
        )
    parameters = {name: _json_value(getattr(saved.gasifier, name)) for name in model.parameters}
    content = {"model": model.__name__, "parameters": parameters, "fitted": saved.fitted, "record": record}
    write_json(path, _KIND, _FORMAT, content, sealed=True)


def load(path: File) -> SavedGasifier:
    """Return the gasifier in a file, with the names of its fitted parameters."""
    _, content = read_json(path, _KIND, _FORMAT, sealed=True)
    name = content.get("model")
    parameters = content.get("parameters")
    fitted = content.get("fitted")
    if not (isinstance(name, str) and isinstance(parameters, Mapping) and isinstance(fitted, Sequence)):
        raise InputError(f"{path} lacks its model or its parameters; fit the gasifier again.")
    model = units().get(name)
    if not is_gasifier_class(model):
        raise InputError(f"{path} needs the gasifier {name}, which is not installed; install its package.")
    try:
        return SavedGasifier(model(**parameters), tuple(fitted))
    except InputError as error:
        raise InputError(f"{path} does not suit this version of its model: {error}") from None


def read_gasifier(path: File) -> Unit | Composite:
    """Read a fitted gasifier, for use in a flowsheet of your own.

    Args:
        path: a .json file written by `Fit.save` or by `flowsheet fit --output`.

    Returns:
        The unit, as `Fit.gasifier` was when it was saved.

    Raises:
        InputError: if the file cannot be read, is not a fitted gasifier, has been edited or is of a newer format; or if
            its model is not installed, or does not accept the stored parameters.
    """
    return load(path).gasifier
