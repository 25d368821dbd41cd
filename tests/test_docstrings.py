"""Every public function and method names its arguments in its docstring, and says what it returns."""

import importlib
import inspect
import re

from tests.test_public_names import INTERNAL, PUBLIC


def public_objects():
    for module in map(importlib.import_module, PUBLIC):
        yield from (getattr(module, name) for name in module.__all__)


def methods_of(kind):
    """Yield the public methods of a class, each from the base that first defines it."""
    for base in kind.__mro__:
        if base.__module__.partition(".")[0] not in ("flowsheet", "units"):
            continue
        for name in vars(base):
            overrides = any(name in vars(parent) for parent in base.__mro__[1:])
            if name.startswith("_") or overrides or INTERNAL.match(f"{base.__name__}.{name}"):
                continue
            member = getattr(base, name)
            if inspect.isfunction(member) or inspect.ismethod(member):
                yield member


def omissions(function):
    docstring = function.__doc__ or ""
    signature = inspect.signature(function)
    if not docstring:
        yield "a docstring"
    for name in signature.parameters.keys() - {"self"}:
        if not re.search(rf"`{name}`|^\s+\**(\w+, )*{name}(, \w+)*:", docstring, re.MULTILINE):
            yield name
    if signature.return_annotation is not None and not re.search(r"\b(Returns?|Yields?)\b", docstring):
        yield "what it returns"


def test_public_classes_have_docstrings():
    assert [kind.__name__ for kind in filter(inspect.isclass, public_objects()) if not kind.__doc__] == []


def test_public_functions_say_what_they_take_and_return():
    functions = set(filter(inspect.isfunction, public_objects()))
    for kind in filter(inspect.isclass, public_objects()):
        functions.update(methods_of(kind))
    assert len(functions) > 100
    assert sorted(f"{function.__qualname__}: {gap}" for function in functions for gap in omissions(function)) == []
