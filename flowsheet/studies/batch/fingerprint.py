"""Hashes that tell whether two studies are the same, so that one never resumes from the other's rows.

Journals on disk hold these hashes. Any change in what is hashed, or in its order, stops those studies from resuming.
"""

import dis
import hashlib
import inspect
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

from flowsheet.core.parameters import Parameter
from flowsheet.core.unit import Equipment
from flowsheet.io.storage import file_named_by
from flowsheet.plant.builder import Builder
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.thermo.fuel import Fuel

_HEX_DIGITS = 16
_DATA_TYPES = (CodeType, int, float, str, Equipment, Fuel)


def fingerprint(value: object) -> str:
    """Return a hash of a value's content that is the same in every process and every release."""
    return hashlib.sha256(repr(_canonical(value)).encode()).hexdigest()[:_HEX_DIGITS]


def _canonical(value: object) -> object:
    """Return plain data whose `repr` identifies a value. A module, or the name of a file, counts by its content."""
    match value:
        case Flowsheet():
            return _canonical(definition_of(value).identity())
        case Equipment():
            non_defaults = {
                name: getattr(value, name)
                for name, parameter in value.parameters.items()
                if getattr(value, name) != parameter.default
            }
            return type(value).__name__, _canonical(non_defaults)
        case Fuel():
            return _canonical((value.dry_fractions, value.dry_hhv, value.moisture, value.phase))
        case ModuleType():
            return _canonical(value.__file__)
        case CodeType():
            return value.co_code, value.co_names, _canonical(value.co_consts)
        case Mapping():
            return sorted((str(key), _canonical(item)) for key, item in value.items())
        case list() | tuple():
            return [_canonical(item) for item in value]
        case set() | frozenset():
            return sorted(repr(_canonical(item)) for item in value)
        case float():
            return float(value), getattr(value, "unit", getattr(value, "measure", ""))
    if named_file := file_named_by(value):
        path, selector = named_file
        return hashlib.sha256(path.read_bytes()).hexdigest(), selector
    return getattr(value, "__qualname__", None) or repr(value)


def script_fingerprints(callables: Iterable[Any]) -> list[str]:
    """Return a fingerprint of each class or function of a script or notebook, and of each such one that it uses.

    Hashing the file would not do: a notebook has none, and a script also holds what may change between runs, such as
    the number of workers.
    """
    pending = list(filter(_is_in_script, callables))
    seen = set()
    fingerprints = []
    while pending:
        current = pending.pop()
        if current in seen:
            continue
        seen.add(current)
        dependencies = [value for value in _dependencies(current) if _is_data(value) or _is_in_script(value)]
        pending += filter(_is_in_script, dependencies)
        fingerprints.append(fingerprint([current, *dependencies]))
    return sorted(fingerprints)


def _is_in_script(value: object) -> bool:
    return isinstance(value, type | FunctionType | Builder) and value.__module__ == "__main__"


def _is_data(value: object) -> bool:
    """Return whether a value is safe to fingerprint. The `repr` of any other object may hold its address."""
    if isinstance(value, dict):
        return all(map(_is_data, value.values()))
    if isinstance(value, tuple | list):
        return all(map(_is_data, value))
    return isinstance(value, _DATA_TYPES)


def _dependencies(owner: Any) -> Iterator[object]:
    """Yield the code and the values on which a builder, a class or a function directly depends."""
    if isinstance(owner, Builder):
        yield inspect.unwrap(owner)
        yield from (parameter.default for parameter in owner.parameters.values())
    elif isinstance(owner, type):
        yield from _class_dependencies(owner)
    else:
        yield from _function_dependencies(owner)


def _class_dependencies(cls: type) -> Iterator[object]:
    yield from cls.__bases__
    for name, member in vars(cls).items():
        if isinstance(member, Parameter):
            yield member.default
        elif not name.startswith("_") or callable(member):
            # A property, a static method or a class method counts as the function that it wraps.
            yield getattr(member, "fget", None) or getattr(member, "__func__", member)


def _function_dependencies(function: FunctionType) -> Iterator[object]:
    yield function.__code__
    yield from function.__defaults__ or ()
    yield from (function.__kwdefaults__ or {}).values()
    yield from (function.__globals__.get(name) for name in _global_names(function.__code__))
    for cell in function.__closure__ or ():
        # Reading an empty cell raises.
        with suppress(ValueError):
            yield cell.cell_contents


def _global_names(code: CodeType) -> Iterator[str]:
    """Yield the global names that some code reads, including those in its nested functions."""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
