"""Sending a plant, with the user's own code, to a process that cannot import that code."""

import io
import site
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from flowsheet.errors import InputError
from flowsheet.io.storage import file_in
from flowsheet.plant.builder import Builder
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.loading import installed_packages


def makers_of(plants: Iterable[Flowsheet], values: Iterable[object]) -> set[Any]:
    """Find the classes and functions behind some plants and settings."""
    makers: set[Any] = {value if isinstance(value, FunctionType | type) else type(value) for value in values}
    for plant in plants:
        network, origin = definition_of(plant).network(), definition_of(plant).origin
        makers.update(map(type, (*network.units.values(), *network.composites.values(), *network.accounts.values())))
        makers.update([origin.builder] if origin else [])
    return makers


def own_modules(makers: Iterable[Any]) -> list[ModuleType]:
    """Find the user's modules behind some classes and functions, and the loaded modules that lie beside those."""
    libraries = {*(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")), *site.getsitepackages()}
    libraries.add(site.getusersitepackages())
    installed = {"flowsheet", "__main__", *installed_packages()}

    def folder(name: str) -> Path | None:
        file = vars(sys.modules[name]).get("__file__") if isinstance(sys.modules.get(name), ModuleType) else None
        if not isinstance(file, str) or not file.endswith(".py"):
            return None
        return None if file.startswith(tuple(libraries)) else Path(file).parent

    def is_own(name: str) -> bool:
        return name.partition(".")[0] not in installed

    homes = {maker.__module__ for maker in makers}
    folders = {folder(name) for name in homes if is_own(name) or name == "__main__"} - {None}
    return [sys.modules[name] for name in sorted(sys.modules) if folders and is_own(name) and folder(name) in folders]


def packed(value: object, modules: Sequence[ModuleType]) -> bytes:
    """Pickle a value, with the code of whatever it uses from some modules."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, one: object) -> Any:
            if isinstance(one, Builder) and one.__module__ in {"__main__", *(module.__name__ for module in modules)}:
                return one.parts()
            return super().reducer_override(one)

    added = [module for module in modules if module.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(stream := io.BytesIO()).dump(value)
        return stream.getvalue()
    except Exception as error:
        raise InputError(
            f"The plant cannot be sent to other processes: {error}. Make such objects inside the function that uses "
            "them, or run on one worker."
        ) from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def portable(value: object) -> object:
    """Make a setting mean the same in a process with another working folder."""
    return f"{Path.cwd() / found[0]}{found[1]}" if (found := file_in(value)) else value
