"""Functions that build a plant from a few parameters."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from flowsheet.core.parameters import REQUIRED, Parameter, read_flag, with_defaults
from flowsheet.core.unit import Equipment, signature_of
from flowsheet.errors import InputError
from flowsheet.plant.flowsheet import Flowsheet, Origin, remember_origin
from flowsheet.plant.result import Argument
from flowsheet.quantities import Measured, parse
from flowsheet.thermo.fuel import Fuel


class Builder:
    """A `build` function whose arguments are parsed and checked, and whose flowsheets remember how they were made."""

    def __init__(self, function: Callable[..., Flowsheet], declared: Mapping[str, Parameter[Any]]) -> None:
        self._function, self._declared = function, declared
        self._name = function.__module__.rpartition(".")[2].strip("_")
        taken = inspect.signature(function).parameters.values()
        undeclared = {
            one.name: Parameter(
                functools.partial(_like, one.default),
                "as the build function reads it",
                REQUIRED if one.default is one.empty else one.default,
            )
            for one in taken
            if one.name not in declared and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        }
        self.parameters: Mapping[str, Parameter[Any]] = {**declared, **undeclared}
        functools.update_wrapper(self, function)
        self.__signature__ = signature_of(self.parameters)

    def __call__(self, *unnamed: object, **given: object) -> Flowsheet:
        """Build an unsolved flowsheet."""
        if unnamed:
            raise InputError(f"{self._name} takes its parameters by name: {', '.join(self.parameters)}.")
        values = with_defaults(self.parameters, given, self._name)
        taken = {
            name: Argument(_kept(values[name]), name in given, one.meaning, one.overrides)
            for name, one in self.parameters.items()
        }
        flowsheet = self._function(**values)
        if not isinstance(flowsheet, Flowsheet):
            raise InputError(
                f"build() of {self._name} returned {type(flowsheet).__name__}; return the unsolved Flowsheet."
            )
        remember_origin(flowsheet, Origin(self, given, taken))
        return flowsheet

    def __reduce__(self) -> str | tuple[Any, ...]:
        # As a decorator it has taken its function's name, and pickles by that name as the function would.
        decorates = getattr(inspect.getmodule(self._function), self._function.__name__, None) is self
        return self._function.__name__ if decorates else self.parts()

    def parts(self) -> tuple[Any, ...]:
        """Say how to make it again, for a process that cannot import it."""
        return Builder, (self._function, self._declared)


def _kept(value: object) -> object:
    """Give what a result records of an argument. Any object may be one, and a result must still pickle."""
    if isinstance(value, Equipment):
        return type(value).__name__
    if isinstance(value, Fuel):
        return value.name
    return value if value is None or type(value) in (bool, int, float) or isinstance(value, Measured) else str(value)


def _like(default: object, value: object) -> object:
    """Read text for an undeclared parameter as the type of its default, if that is a switch or a number."""
    if not isinstance(value, str) or type(default) not in (bool, int, float):
        return value
    if type(default) is bool:
        return read_flag(value)
    try:
        number = float(parse(value, ""))
    except InputError:
        raise InputError(f"{value!r} cannot be used; give a plain number, like its default, {default}") from None
    return int(number) if type(default) is int and number.is_integer() else number


def builder(**parameters: Parameter[Any]) -> Callable[[Callable[..., Flowsheet]], Builder]:
    """Declare the parameters of a `build` function, which then gets each one parsed and checked.

    A number arrives as a float that remembers its measure, so it can be handed straight to a unit.
    """
    return lambda function: Builder(function, parameters)
