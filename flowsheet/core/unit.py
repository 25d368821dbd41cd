"""The protocol that every piece of equipment follows."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Self, cast, dataclass_transform

from flowsheet.core.exchange import Exchange
from flowsheet.core.parameters import Parameter, measure_of, read_all, with_defaults
from flowsheet.core.ports import Figure, Inlet, Outlet
from flowsheet.core.streams import AnyStream, Stream
from flowsheet.errors import InputError
from flowsheet.quantities import Measured, plain_unit


class Violation(str):
    """A note that a unit cannot work as asked. At a trial point it is harmless; at the solution it is an error."""

    __slots__ = ()


@dataclass(slots=True)
class Outcome:
    """What a unit makes of its inlets, in SI floats.

    Attributes:
        outlets: a stream for every outlet.
        electric_power: made, or consumed if negative, in W.
        heat_loss: lost to the surroundings, in W.
        demands: for each drawn inlet, the flow that the unit needs and has worked with, in kg/s or W.
        figures: declared figures, and parameters that the unit solved for. A costly one may be a function.
        notes: warnings as text, and `Violation`s. They are read only at the solution, so a generator costs nothing.
    """

    outlets: Mapping[str, AnyStream]
    _: KW_ONLY
    electric_power: float = 0.0
    heat_loss: float = 0.0
    demands: Mapping[str, float] = field(default_factory=dict)
    figures: Mapping[str, float | Callable[[], float | None] | None] = field(default_factory=dict)
    notes: Iterable[str] = ()

    def stream(self, port: str) -> Stream:
        """Give the matter at an outlet."""
        return cast(Stream, self.outlets[port])

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        # Functions and generators do not pickle, so this is when costly figures are worked out at the latest.
        self.figures = {name: value() if callable(value) else value for name, value in self.figures.items()}
        self.notes = tuple(self.notes)
        return None, {name: getattr(self, name) for name in Outcome.__slots__}


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Equipment:
    """Frozen, keyword-only parameters with named ports: what units and composites share."""

    parameters: ClassVar[Mapping[str, Parameter[Any]]] = {}
    inlets: ClassVar[Mapping[str, Inlet]] = {}
    outlets: ClassVar[Mapping[str, Outlet]] = {}
    figures: ClassVar[Mapping[str, Figure]] = {}

    def __init_subclass__(cls) -> None:
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}

        def declared(kind: type) -> dict[str, Any]:
            return {name: member for name, member in members.items() if isinstance(member, kind)}

        cls.parameters, cls.figures = declared(Parameter), declared(Figure)
        cls.inlets, cls.outlets = declared(Inlet), declared(Outlet)
        cls.__signature__ = signature_of(cls.parameters)  # type: ignore[attr-defined]

    def __init__(self, *unnamed: object, **given: object) -> None:
        owner = type(self).__name__
        if unnamed:
            raise InputError(f"{owner} takes its parameters by name: {', '.join(self.parameters) or 'it has none'}.")
        self.__dict__.update(with_defaults(self.parameters, given, owner))
        self.validate()

    def validate(self) -> None:
        """Refuse parameters that do not fit together, by raising `InputError`."""

    def require_one(self, *names: str, or_none: bool = False) -> None:
        """Refuse unless exactly one of some optional parameters has a value."""
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) > 1 or not (given or or_none):
            found = f"it was given {' and '.join(given)}; set the others to None" if given else "it was given none"
            raise InputError(f"{type(self).__name__} takes one of {', '.join(names)}, but {found}.")

    def measure(self, name: str) -> str | None:
        """Give the measure of a figure or parameter, or None if it is no number."""
        if name in self.figures:
            return self.figures[name].measure
        measures = self.parameters[name].measures
        return (measure_of(getattr(self, name)) or measures[0]) if measures else None

    def replace(self, **changes: object) -> Self:
        """Make a copy with some parameters changed."""
        copy = object.__new__(type(self))
        copy.__dict__.update({name: self.__dict__[name] for name in self.parameters})
        copy.__dict__.update(read_all(self.parameters, changes, type(self).__name__))
        copy.validate()
        return copy

    def __setattr__(self, name: str, value: object) -> None:
        raise InputError(
            f"{type(self).__name__} is frozen. Use flowsheet.set('UNIT.{name}', ...), or "
            f".replace({name}=...) for a copy."
        )

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def _values(self) -> tuple[object, ...]:
        values = (self.__dict__[name] for name in self.parameters)
        return tuple((value, value.measure) if isinstance(value, Measured) else value for value in values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equipment) and type(other) is type(self) and other._values() == self._values()

    def __hash__(self) -> int:
        return hash((type(self), self._values()))

    def __repr__(self) -> str:
        changed = {
            name: value for name, one in self.parameters.items() if (value := self.__dict__[name]) != one.default
        }
        return f"{type(self).__name__}({', '.join(f'{name}={_literal(value)}' for name, value in changed.items())})"


def _literal(value: object) -> str:
    if type(value) is Measured and plain_unit(value.measure):
        return repr(f"{value:.10g} {value.measure.removeprefix('delta_')}")
    return repr(value)


def signature_of(parameters: Mapping[str, Parameter[Any]]) -> inspect.Signature:
    """Describe declared parameters to `help` and to editors."""
    keyword, empty = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
    return inspect.Signature(
        [
            inspect.Parameter(name, keyword, default=empty if parameter.required else parameter.given_default)
            for name, parameter in parameters.items()
        ]
    )


class Account(Equipment):
    """A named set of parameters that takes no part in the solver's passes."""


class Unit(Equipment):
    """A piece of equipment: one pure method from inlet streams to an `Outcome`.

    A subclass declares its ports, parameters and figures as class attributes, and defines `run`. A unit with no inlet
    is a source. The solver tries points that make no sense, such as no flow or crossed temperatures: answer those
    continuously, and add a `Violation` to the notes instead of raising.
    """

    # Matter passes between sites only to or from a unit that stores or carries it.
    joins_sites: ClassVar[bool] = False
    # Only a place where pipes meet or part, which a diagram shows as a dot.
    is_junction: ClassVar[bool] = False

    def run(self, *args: Any, **streams: Any) -> Outcome:
        """Take each inlet's stream by its port's name. A unit that `supplies` also takes `requests`, by outlet."""
        raise InputError(f"{type(self).__name__} needs a method run(self, {', '.join(self.inlets)}) -> Outcome.")

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterable[Exchange]:
        """Declare the heat that passes in this unit. It is asked only after the solve, with the streams that arrive."""
        return ()

    def draws(self) -> Collection[str]:
        """Name the inlets whose flow this unit decides."""
        return [name for name, inlet in self.inlets.items() if inlet.drawn]

    def supplies(self) -> Collection[str]:
        """Name the outlets whose flow this unit leaves to whatever draws on them."""
        return [name for name, outlet in self.outlets.items() if outlet.supplies]
