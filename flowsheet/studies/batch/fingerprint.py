"""Telling whether two studies are the same, so that one never resumes from the other's rows."""

import dis
import hashlib
import inspect
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

from flowsheet.core.parameters import Parameter
from flowsheet.core.unit import Equipment
from flowsheet.io.storage import file_in
from flowsheet.plant.builder import Builder
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.thermo.fuel import Fuel

_DATA = (int, float, str, Equipment, Fuel)


def fingerprint(value: object) -> str:
    """Hash what a value is, in a way that is the same in every process and every release."""
    return hashlib.sha256(repr(_essence(value)).encode()).hexdigest()[:16]


def _essence(value: object) -> object:
    match value:
        case Flowsheet():
            return _essence(definition_of(value).identity())
        case Equipment():
            given = {
                name: getattr(value, name)
                for name, one in value.parameters.items()
                if getattr(value, name) != one.default
            }
            return type(value).__name__, _essence(given)
        case Fuel():
            return _essence((value.dry_fractions, value.dry_hhv, value.moisture, value.phase))
        case ModuleType():
            return _essence(value.__file__)
        case CodeType():
            return value.co_code, value.co_names, _essence(value.co_consts)
        case Mapping():
            return sorted((str(key), _essence(one)) for key, one in value.items())
        case list() | tuple():
            return [_essence(one) for one in value]
        case set() | frozenset():
            return sorted(repr(_essence(one)) for one in value)
        case float():
            return float(value), getattr(value, "unit", getattr(value, "measure", ""))
    if found := file_in(value):
        return hashlib.sha256(found[0].read_bytes()).hexdigest(), found[1]
    return getattr(value, "__qualname__", None) or repr(value)


def code_of(makers: Iterable[Any]) -> list[str]:
    """Fingerprint the classes and functions of a script or notebook, with the functions and constants that they use.

    Its file will not serve: a notebook has none, and a script also holds what may change, like the number of workers.
    """
    waiting, seen, marks = list(filter(_is_in_script, makers)), set(), []
    while waiting:
        if (maker := waiting.pop()) not in seen:
            seen.add(maker)
            parts = list(_parts(maker))
            waiting += filter(_is_in_script, parts)
            marks.append(fingerprint([maker, *(one for one in parts if _is_data(one) or _is_in_script(one))]))
    return sorted(marks)


def _is_in_script(value: object) -> bool:
    return isinstance(value, type | FunctionType | Builder) and value.__module__ == "__main__"


def _is_data(value: object) -> bool:
    """Say whether a value can be fingerprinted: any other object may print its address."""
    if isinstance(value, tuple | list | dict):
        return all(map(_is_data, value.values() if isinstance(value, dict) else value))
    return isinstance(value, (CodeType, *_DATA))


def _parts(maker: Any) -> Iterator[object]:
    if isinstance(maker, Builder):
        yield inspect.unwrap(maker)
        yield from (one.default for one in maker.parameters.values())
    elif isinstance(maker, type):
        yield from maker.__bases__
        for name, one in vars(maker).items():
            if isinstance(one, Parameter):
                yield one.default
            elif not name.startswith("_") or callable(one):
                yield getattr(one, "fget", None) or getattr(one, "__func__", one)
    else:
        yield from (maker.__code__, *(maker.__defaults__ or ()), *(maker.__kwdefaults__ or {}).values())
        yield from (maker.__globals__.get(name) for name in _names_in(maker.__code__))
        for cell in maker.__closure__ or ():
            with suppress(ValueError):
                yield cell.cell_contents


def _names_in(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
