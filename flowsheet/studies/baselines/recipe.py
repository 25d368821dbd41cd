"""How to make a plant again: its name or file, and its settings, in a form that survives a move of the checkout."""

import math
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pint

from flowsheet.core.prices import Price
from flowsheet.errors import InputError
from flowsheet.io.storage import file_in
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.loading import is_file, load_plant, locating_errors, plant_names, unloading
from flowsheet.plant.result import Result
from flowsheet.quantities import Measured, plain_unit
from flowsheet.studies.baselines.figures import Figure, figures

Plant: TypeAlias = str | Path | Flowsheet | Result


class Recipe(NamedTuple):
    """A plant and its settings as a file holds them. `files` names the settings that are paths from its folder."""

    plant: str | None = None
    settings: Mapping[str, Any] = {}
    files: tuple[str, ...] = ()

    @classmethod
    def of(cls, plant: Plant, settings: Mapping[str, object], folder: Path) -> "Recipe":
        """Describe a plant for a file in `folder`. The recipe is empty if no text would make that plant again."""
        if isinstance(plant, Flowsheet):
            name, own = _source_of(plant), definition_of(plant).reproducing_settings()
            return cls() if name is None or own is None else cls.of(name, own, folder)
        if isinstance(plant, Result):
            return cls()
        files = {name: _relative(*found, folder) for name, value in settings.items() if (found := file_in(value))}
        try:
            stored = {name: files.get(name) or _plain(settings[name]) for name in sorted(settings)}
        except TypeError:
            return cls()
        return cls(_relative(Path(plant), "", folder) if is_file(plant) else str(plant), stored, tuple(sorted(files)))

    def located(self, folder: Path) -> tuple[str | None, dict[str, object]]:
        """Give the plant and its settings as they are on this machine."""
        plant = os.path.normpath(folder / self.plant) if self.plant and is_file(self.plant) else self.plant
        return plant, {**self.settings, **{name: str(folder / self.settings[name]) for name in self.files}}


def _relative(file: Path, suffix: str, folder: Path) -> str:
    file = file.parent.resolve() / file.name
    return Path(os.path.relpath(file, folder) if file.drive == folder.drive else file).as_posix() + suffix


def _plain(value: object) -> Any:
    if isinstance(value, Measured):
        return f"{float(value)!r} {value.unit if isinstance(value, Price) else plain_unit(value.measure)}".strip()
    if isinstance(value, pint.Quantity):
        return f"{value.magnitude} {value.units:D}"
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: _plain(value[key]) for key in sorted(value)}
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise TypeError(value)


def _source_of(flowsheet: Flowsheet) -> str | Path | None:
    """Give the installed name, or the user's file, whose `build` made a flowsheet."""
    if (origin := definition_of(flowsheet).origin) is None:
        return None
    module = sys.modules.get(origin.builder.__module__)
    if module is None or getattr(module, "build", None) not in (origin.builder, vars(origin.builder)["__wrapped__"]):
        return None
    if installed := [name for name, full in plant_names().items() if full == module.__name__]:
        return installed[0]
    file = Path(getattr(module, "__file__", None) or "")
    # A script would run again if it were loaded, and a module of a package may not load alone.
    alone = module.__name__ != "__main__" and not module.__package__
    return file if alone and file.suffix == ".py" and "site-packages" not in file.parts else None


def prepared(plant: Plant, settings: Mapping[str, object] | None) -> tuple[Plant, dict[str, object]]:
    """Check what a user gives. A flowsheet is copied, and takes its settings now."""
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


def solved(plant: Plant, settings: Mapping[str, object]) -> tuple[Result, dict[str, Figure]]:
    """Solve a plant that has been `prepared`, and work out its figures."""
    if isinstance(plant, Flowsheet | Result):
        result = plant.solve() if isinstance(plant, Flowsheet) else plant
        return result, figures(result)
    with unloading(plant):
        flowsheet = load_plant(plant, settings)
        with locating_errors(plant):
            result = flowsheet.solve()
            return result, figures(result)
