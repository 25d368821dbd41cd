"""How to build a baseline's plant again: its name or file and its settings, stored so that the files can be moved."""

import math
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pint

from flowsheet.core.prices import Price
from flowsheet.errors import InputError
from flowsheet.io.storage import file_named_by
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.loading import is_file, load_plant, locating_errors, plant_names, unloading
from flowsheet.plant.result import Result
from flowsheet.quantities import Measured, plain_unit
from flowsheet.studies.baselines.figures import Figure, collect_figures

Plant: TypeAlias = str | Path | Flowsheet | Result


class Recipe(NamedTuple):
    """A plant and its settings, as a baseline stores them. The field names are keys of the file.

    Attributes:
        plant: an installed name, or a `.py` file relative to the baseline; None if only Python can build the plant.
        settings: values that JSON can hold, by dotted path.
        files: the settings whose values are files, which are relative to the baseline too.
    """

    plant: str | None = None
    settings: Mapping[str, Any] = {}
    files: tuple[str, ...] = ()

    @classmethod
    def of(cls, plant: Plant, settings: Mapping[str, object], folder: Path) -> "Recipe":
        """Return the recipe for a baseline in `folder`. It is empty if the plant cannot be built again from text."""
        if isinstance(plant, Result):
            return cls()
        if isinstance(plant, Flowsheet):
            source = _source_of(plant)
            reproducing_settings = definition_of(plant).reproducing_settings()
            if source is None or reproducing_settings is None:
                return cls()
            return cls.of(source, reproducing_settings, folder)

        files = _file_settings(settings, folder)
        try:
            stored = {name: files[name] if name in files else _json_value(settings[name]) for name in sorted(settings)}
        except TypeError:
            return cls()
        stored_plant = _relative_path(Path(plant), folder) if is_file(plant) else str(plant)
        return cls(stored_plant, stored, tuple(sorted(files)))

    def resolve(self, folder: Path) -> tuple[str | None, dict[str, object]]:
        """Return the plant and its settings, with their files located from the baseline's `folder`."""
        plant = self.plant
        if plant and is_file(plant):
            plant = os.path.normpath(folder / plant)
        files = {name: str(folder / self.settings[name]) for name in self.files}
        return plant, {**self.settings, **files}


def _file_settings(settings: Mapping[str, object], folder: Path) -> dict[str, str]:
    """Return the settings that name a file, each relative to `folder` and with any `#NAME` or `@BASIS` kept."""
    files = {}
    for name, value in settings.items():
        if reference := file_named_by(value):
            file, suffix = reference
            files[name] = _relative_path(file, folder) + suffix
    return files


def _relative_path(file: Path, folder: Path) -> str:
    """Return the path of a file from a folder, with forward slashes; its absolute path if it is on another drive."""
    file = file.parent.resolve() / file.name
    if file.drive != folder.drive:
        return file.as_posix()
    return Path(os.path.relpath(file, folder)).as_posix()


def _json_value(value: object) -> Any:
    """Return a setting in a form that JSON holds without loss, or raise `TypeError` if it has none."""
    if isinstance(value, Measured):
        unit = value.unit if isinstance(value, Price) else plain_unit(value.measure)
        return f"{float(value)!r} {unit}".strip()
    if isinstance(value, pint.Quantity):
        return f"{value.magnitude} {value.units:D}"
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: _json_value(value[key]) for key in sorted(value)}
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise TypeError(value)


def _source_of(flowsheet: Flowsheet) -> str | Path | None:
    """Return the installed name or the user's file whose `build` made a flowsheet; None if none can be loaded again."""
    origin = definition_of(flowsheet).origin
    if origin is None:
        return None
    module = sys.modules.get(origin.builder.__module__)
    if module is None:
        return None
    undecorated = vars(origin.builder)["__wrapped__"]
    if getattr(module, "build", None) not in (origin.builder, undecorated):
        return None
    for name, module_name in plant_names().items():
        if module_name == module.__name__:
            return name

    # A script would run again if it were loaded, and a module of a package may not load alone.
    if module.__name__ == "__main__" or module.__package__:
        return None
    file = Path(getattr(module, "__file__", None) or "")
    return file if file.suffix == ".py" and "site-packages" not in file.parts else None


def prepare_plant(plant: Plant, settings: Mapping[str, object] | None) -> tuple[Plant, dict[str, object]]:
    """Check a user's plant and settings, and return the plant with the settings that are still to be applied.

    A `Flowsheet` is copied and given its settings here, so none remain.
    """
    if not isinstance(plant, str | Path | Flowsheet | Result):
        raise InputError(f"A {type(plant).__name__} is not a plant; give a name, a .py file, a Flowsheet or a Result.")
    if not isinstance(settings, Mapping | None):
        raise InputError(f"{settings!r} cannot be used as settings; give a mapping such as {{'net_power': '2 MW'}}.")
    if isinstance(plant, Result) and settings:
        raise InputError("A Result is solved already, so it takes no settings; give its Flowsheet instead.")
    if isinstance(plant, Flowsheet):
        plant = plant.copy()
        plant.set(settings or {})
        return plant, {}
    return plant, dict(settings or {})


def solve_plant(plant: Plant, settings: Mapping[str, object]) -> tuple[Result, dict[str, Figure]]:
    """Return the result and the figures of a plant that has been through `prepare_plant`."""
    if isinstance(plant, Flowsheet | Result):
        result = plant.solve() if isinstance(plant, Flowsheet) else plant
        return result, collect_figures(result)
    with unloading(plant):
        flowsheet = load_plant(plant, settings)
        with locating_errors(plant):
            result = flowsheet.solve()
            return result, collect_figures(result)
