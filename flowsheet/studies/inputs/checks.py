"""The inputs that a study varies and the figure that it aims at, checked before anything is solved."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from flowsheet.core.parameters import Parameter, number
from flowsheet.core.prices import Price, read_money
from flowsheet.errors import InputError, require_text
from flowsheet.network.paths import resolve
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.result import Result, solved_plant
from flowsheet.quantities import parse
from flowsheet.studies.batch import values
from flowsheet.studies.batch.runner import Options, check_options
from flowsheet.studies.batch.solving import FAULTS
from flowsheet.studies.inputs.plants import SIZE, build_all, labelled

_USUAL_TARGETS = ("electricity_cost", "economics.product_cost", "net_efficiency")
_MOST_VARIANTS = 20
_Found = TypeVar("_Found")


def prepared(plants: Iterable[object], options: Options) -> dict[str, Flowsheet]:
    """Build a study's plants, by label, with its settings. One left at its default size gets that of the first."""
    check_options(options)
    if not (cases := labelled(list(plants))):
        raise InputError("A study needs a plant, such as 'gas_engine'.")
    built = build_all(cases, options.get("settings") or {})[0]
    sizes = [one.value for one in definition_of(built[0]).network().specifications if one.target == SIZE]
    for case, plant in zip(cases[1:], built[1:], strict=True):
        if sizes and SIZE not in (options.get("settings") or {}) and case.has_other_default_size(parse(sizes[0], "W")):
            plant.set(SIZE, sizes[0])
    return {case.label: plant for case, plant in zip(cases, built, strict=True)}


@contextmanager
def about(path: str) -> Iterator[None]:
    """Name the input in any complaint about its values."""
    require_text(path, "a path", "net_power")
    try:
        yield
    except InputError as error:
        raise InputError(f"The values of {path}: {str(error).rstrip('.')}.") from None


def declaration(plant: Flowsheet, path: str) -> Parameter[Any]:
    """Find what a path would set, or refuse it with the nearest right name."""
    require_text(path, "a path", "net_power")
    if path in (built_with := definition_of(plant).build_parameters):
        return built_with[path]
    network = definition_of(plant).network()
    for one in network.specifications:
        if one.vary == path:
            raise InputError(f"{path} is already varied to meet {one.target}; vary {one.target}, or release it.")
        if one.target == path and not _is_parameter(plant, path):
            return number(resolve(network, path).measure or "", "specified", bounds=(-float("inf"), float("inf")))
    if "." not in path:
        plant.copy().set(path, None)
    return network.parameter(path)[2]


def is_whole(declared: Parameter[Any], *given: float) -> bool:
    """Say whether an input takes whole numbers only. One that merely has a whole default does if these are whole."""
    return "whole number" in declared.accepts or (type(declared.default) is int and all(one % 1 == 0 for one in given))


def _is_parameter(plant: Flowsheet, path: str) -> bool:
    with suppress(InputError):
        return bool(definition_of(plant).network().parameter(path))
    return False


def variants(plant: Flowsheet, cases: Iterable[Mapping[str, object]]) -> Iterator[Flowsheet]:
    """Give the plant, and then the differently wired ones that some cases make of it."""
    yield plant
    named = {name for name, one in definition_of(plant).build_parameters.items() if not one.measures}
    seen: list[dict[str, object]] = [{}]
    for case in cases:
        if (choices := {name: case[name] for name in named if name in case}) not in seen:
            seen.append(choices)
            with suppress(*FAULTS):
                (variant := plant.copy()).set(choices)
                yield variant
            if len(seen) > _MOST_VARIANTS:
                return


def _in_any(plants: Iterable[Flowsheet], look_up: Callable[[Flowsheet], _Found]) -> _Found:
    errors = []
    for plant in plants:
        try:
            return look_up(plant)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def check_input(plants: Iterable[Flowsheet], path: str, given: Iterable[object]) -> Parameter[Any]:
    """Refuse an unknown path, and a value of the wrong kind. One that is merely out of bounds becomes a failed case."""
    declared = _in_any(plants, lambda plant: declaration(plant, path))
    for value in {kind_of(value): value for value in given}.values():
        check_value(declared, path, value)
    return declared


def kind_of(value: object) -> str:
    """Give text that is the same for values that need checking only once, such as numbers in one unit."""
    return found[1] if (found := values.split(value)) else repr(value)


def check_value(declared: Parameter[Any], path: str, value: object) -> None:
    """Refuse a value of the wrong kind."""
    if not values.split(value):
        declared.read(value, "The study", path)
    elif declared.measures:
        with about(path):
            if isinstance(declared.default, Price):
                read_money(
                    value, [one.removeprefix("money/") for one in declared.measures], str(declared.given_default)
                )
            else:
                parse(value, *declared.measures)


def check_figure(plants: Iterable[Flowsheet], path: str) -> str:
    """Refuse a path that is not one number, and give its measure."""
    reading = _in_any(plants, lambda plant: resolve(definition_of(plant).network(), path))
    if not reading.scalar:
        raise InputError(f"{path} is not one number, so a study cannot report it; name one property of it.")
    return reading.measure or ""


def target_of(plant: Flowsheet, target: str | None, solved: Result | None = None) -> str:
    """Give the figure that a study is about: unless one is named, the cost of the product, or else the efficiency."""
    if target is None:
        result = plant.copy().solve() if solved is None else solved
        if (target := next((path for path in _USUAL_TARGETS if path in result), None)) is None:
            raise InputError(f"{plant.name} has no cost or efficiency to study; name a figure as the target.")
    check_figure([plant], target)
    return target


def present_value(plant: Flowsheet, result: Result, path: str) -> object:
    """Give the value that an input has now. For one that was left open, that is what the plant made of it."""
    declared, definition = declaration(plant, path), definition_of(plant)
    if path in definition.build_parameters:
        given = definition.given_arguments
        value = declared.read(given[path], plant.name, path) if path in given else declared.default
        # An open `moisture` is that of the source to which the builder would pass it, or of what that supplies.
        heirs = [
            f"{owner}.{path}"
            for name, unit in definition_of(plant).network().units.items()
            if not unit.inlets and path in unit.parameters
            for owner in (name, *(f"{name}.{port}" for port in unit.outlets))
        ]
        read_at = next((one for one in (path, *heirs) if one in result), path)
    else:
        owner, _, name = path.rpartition(".")
        value, read_at = (
            getattr(definition_of(plant).network().equipment(owner), name) if _is_parameter(plant, path) else None,
            path,
        )
    return solved_plant(result).figure(read_at) if value is None and read_at in result else value
