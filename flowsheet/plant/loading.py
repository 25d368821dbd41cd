"""Finding plants and units: those that installed packages offer, and a plant in a file of one's own."""

import hashlib
import importlib
import importlib.util
import pkgutil
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from flowsheet.core.economics import Economics
from flowsheet.core.site import Site
from flowsheet.core.unit import Equipment
from flowsheet.errors import FlowsheetError, InputError, unknown_name
from flowsheet.plant.builder import Builder
from flowsheet.plant.flowsheet import Flowsheet


def _imported(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"{module} cannot be imported: {error}. Reinstall or remove its package.") from error


def _packages(group: str) -> list[ModuleType]:
    return [_imported(name) for name in sorted({point.module for point in entry_points(group=group)})]


def installed_packages() -> set[str]:
    """Name the packages that offer plants or units."""
    points = (point for group in ("flowsheet.plants", "flowsheet.units") for point in entry_points(group=group))
    return {point.module.partition(".")[0] for point in points}


def plant_names() -> dict[str, str]:
    """Give the full name of each public module in the packages of plants, without importing it."""
    return {
        module.name: f"{package.__name__}.{module.name}"
        for package in _packages("flowsheet.plants")
        for module in pkgutil.iter_modules(package.__path__)
        if not module.name.startswith("_")
    }


def plants() -> dict[str, Builder]:
    """Give the builder of every installed plant, by name."""
    modules = {name: _imported(module) for name, module in sorted(plant_names().items())}
    return {name: _builder_in(module, name) for name, module in modules.items() if hasattr(module, "build")}


def units() -> dict[str, type[Equipment]]:
    """Give every installed unit, composite and cost item by name, with `Economics` and `Site`."""
    exported = {name: getattr(package, name) for package in _packages("flowsheet.units") for name in package.__all__}
    exported |= {"Economics": Economics, "Site": Site}
    return {name: one for name, one in sorted(exported.items()) if isinstance(one, type) and issubclass(one, Equipment)}


def is_file(plant: str | Path) -> bool:
    """Say whether a plant is given as a file, not by an installed name."""
    return isinstance(plant, Path) or plant.endswith(".py") or Path(plant).name != plant


def load_builder(plant: str | Path) -> Builder:
    """Give the `build` of an installed plant or of a `.py` file. Like any module, a file is run once per process."""
    if is_file(plant):
        return _builder_in(_module_at(Path(plant)), str(plant))
    names = plant_names()
    if plant not in names:
        if Path(f"{plant}.py").is_file():
            raise InputError(f"There is no installed plant {plant!r}. For the file, give '{plant}.py'.")
        raise unknown_name("plant", plant, names)
    return _builder_in(_imported(names[str(plant)]), str(plant))


def load_plant(plant: str | Path, settings: Mapping[str, object] | None = None) -> Flowsheet:
    """Build a plant. Settings that name a `build` parameter go to it in one call; the others are then set together."""
    build, changes = load_builder(plant), dict(settings or {})
    arguments = {name: changes.pop(name) for name in build.parameters if name in changes}
    with locating_errors(plant):
        flowsheet = build(**arguments)
        flowsheet.set(changes)
    return flowsheet


def read_settings(settings: Iterable[str]) -> dict[str, str]:
    """Split each `PATH=VALUE`. The last value given for a path holds."""
    changes = {}
    for setting in settings:
        path, _, value = (part.strip() for part in setting.partition("="))
        if not path or not value:
            raise InputError(f'The setting {setting!r} cannot be used; give PATH=VALUE, as in "net_power=2 MW".')
        changes[path] = value
    return changes


def _builder_in(module: ModuleType, plant: str) -> Builder:
    build = getattr(module, "build", None)
    if not callable(build):
        raise InputError(f"{plant} has no function build(); define one that returns the unsolved Flowsheet.")
    return build if isinstance(build, Builder) else Builder(build, {})


def _module_at(given: Path) -> ModuleType:
    """Import a file under a name by which its classes pickle, with its neighbours importable."""
    path = given.resolve()
    if path.suffix != ".py" or not path.is_file():
        fault = "is not a .py file" if path.exists() else "does not exist"
        raise InputError(f"{given} {fault}; give a .py file with a build(), or a name from `flowsheet list`.")
    _prefer_neighbours(path)
    name = _module_name(path)
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            with locating_errors(given):
                exec(compile(_source(given), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


class _PlantFolder(str):
    """An entry of `sys.path` that is there only for the sake of a plant's file."""

    __slots__ = ()


def _prefer_neighbours(plant: Path) -> None:
    """Let a plant import its own neighbours, and not those of the same name beside a plant loaded before."""
    folder = str(plant.parent)
    others = [entry for entry in sys.path if isinstance(entry, _PlantFolder) and entry != folder]
    # After the libraries, so that a neighbour called `units.py` or `random.py` cannot hide one.
    libraries = [entry for entry in sys.path if not isinstance(entry, _PlantFolder)]
    sys.path[:] = [*libraries, *[_PlantFolder(folder)] * (folder not in libraries), *others]
    importlib.invalidate_caches()
    neighbours = {module.name for module in pkgutil.iter_modules([folder])} - {plant.stem}
    _unload([name for name in sys.modules if name.partition(".")[0] in neighbours], others)


def _unload(names: Iterable[str], folders: Sequence[str]) -> None:
    """Forget those of some modules that were imported from one of some folders."""
    for name in names:
        file, top = Path(getattr(sys.modules[name], "__file__", None) or ""), name.partition(".")[0]
        if any(file == Path(folder, f"{top}.py") or file.is_relative_to(Path(folder, top)) for folder in folders):
            del sys.modules[name]


@contextmanager
def unloading(plant: str | Path) -> Iterator[None]:
    """Afterwards, forget a plant's file and the neighbours that it brought in, so that the next load sees any edit."""
    path, before = Path(plant).resolve(), set(sys.modules)
    foreign = is_file(plant) and path.parent not in {Path(entry).resolve() for entry in sys.path}
    try:
        yield
    finally:
        if foreign:
            sys.path[:] = [entry for entry in sys.path if entry != str(path.parent)]
            files = {name: getattr(sys.modules[name], "__file__", None) or "" for name in set(sys.modules) - before}
            # A compiled module cannot be loaded twice.
            _unload([name for name, file in files.items() if file.endswith(".py")], [str(path.parent)])
            for name in [name for name, file in files.items() if file == str(path)]:
                sys.modules.pop(name, None)


def _source(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def _module_name(path: Path) -> str:
    """Give the name that `import` would use for a file or, if that means something else, one of the file's own."""
    origin = None
    if path.stem in sys.modules:
        origin = getattr(sys.modules[path.stem], "__file__", None)
    elif "." not in path.stem and (spec := importlib.util.find_spec(path.stem)):
        origin = spec.origin
    if origin and Path(origin).resolve() == path:
        return path.stem
    return f"{path.stem.replace('.', '_')}_{hashlib.sha256(bytes(path)).hexdigest()[:6]}"


@contextmanager
def locating_errors(plant: str | Path) -> Iterator[None]:
    """Turn whatever a plant's file, or a neighbour of it, raises into a `FlowsheetError` that gives the line.

    An error that never passed through those files is left as it is.
    """
    try:
        yield
    except (Exception, SystemExit) as error:
        place = _last_line(error, Path(plant).resolve()) if is_file(plant) else None
        if place is None:
            raise
        file, line, code = place
        where, quoted = f"{Path(plant).with_name(file.name)}, line {line}", f"\n    {code}".rstrip()
        if isinstance(error, FlowsheetError):
            error.args = (f"{where}: {error}{quoted}",)
            raise
        cause = f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}".removesuffix(": ")
        raise InputError(f"{where}: {cause}{quoted}") from error


def _last_line(error: BaseException, plant: Path) -> tuple[Path, int, str] | None:
    """Find the innermost line in a plant's folder that an error, or failing that its cause, passed through."""
    places = [(frame.filename, frame.lineno, frame.line) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or str(plant), error.lineno, error.text))
    for file, line, code in reversed(places):
        if Path(file).parent == plant.parent:
            return Path(file), line or 1, (code or "").strip()
    return _last_line(error.__cause__, plant) if error.__cause__ else None
