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
from flowsheet.io.storage import file_named_by
from flowsheet.plant.builder import Builder
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.loading import installed_packages


def callables_behind(plants: Iterable[Flowsheet], values: Iterable[object]) -> set[Any]:
    """Return the classes and functions from which some plants, and some values to be set in them, are made."""
    callables: set[Any] = {value if isinstance(value, FunctionType | type) else type(value) for value in values}
    for plant in plants:
        definition = definition_of(plant)
        network = definition.network()
        equipment = (*network.units.values(), *network.composites.values(), *network.accounts.values())
        callables.update(map(type, equipment))
        if definition.origin:
            callables.add(definition.origin.builder)
    return callables


def user_modules(callables: Iterable[Any]) -> list[ModuleType]:
    """Return the user's modules that define some classes and functions, and the loaded modules in the same folders."""
    library_folders = (
        *(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
    )
    excluded_packages = {"flowsheet", "__main__", *installed_packages()}

    def is_user_module(name: str) -> bool:
        return name.partition(".")[0] not in excluded_packages

    # The folder of a script counts too, for the modules beside it.
    defining_modules = {item.__module__ for item in callables}
    folders = {
        _source_folder(name, library_folders) for name in defining_modules if is_user_module(name) or name == "__main__"
    }
    folders.discard(None)
    if not folders:
        return []
    return [
        sys.modules[name]
        for name in sorted(sys.modules)
        if is_user_module(name) and _source_folder(name, library_folders) in folders
    ]


def _source_folder(module_name: str, library_folders: tuple[str, ...]) -> Path | None:
    """Return the folder of a loaded module's `.py` file; None if it has no such file, or is part of a library."""
    module = sys.modules.get(module_name)
    if not isinstance(module, ModuleType):
        return None
    file = vars(module).get("__file__")
    if not isinstance(file, str) or not file.endswith(".py") or file.startswith(library_folders):
        return None
    return Path(file).parent


def serialise(value: object, modules: Sequence[ModuleType]) -> bytes:
    """Return a pickle of a value that includes the code of whatever it uses from `modules`."""
    import cloudpickle

    sent_by_value = {"__main__", *(module.__name__ for module in modules)}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, item: object) -> Any:
            if isinstance(item, Builder) and item.__module__ in sent_by_value:
                return item.parts()
            return super().reducer_override(item)

    already_registered = cloudpickle.list_registry_pickle_by_value()
    newly_registered = [module for module in modules if module.__name__ not in already_registered]
    for module in newly_registered:
        cloudpickle.register_pickle_by_value(module)
    try:
        stream = io.BytesIO()
        Pickler(stream).dump(value)
        return stream.getvalue()
    except Exception as error:
        raise InputError(
            f"The plant cannot be sent to other processes: {error}. Make such objects inside the function that uses "
            "them, or run on one worker."
        ) from error
    finally:
        for module in newly_registered:
            cloudpickle.unregister_pickle_by_value(module)


def with_absolute_path(value: object) -> object:
    """Return a setting with any file in it named absolutely, for a process that has another working folder."""
    if named_file := file_named_by(value):
        path, selector = named_file
        return f"{Path.cwd() / path}{selector}"
    return value
