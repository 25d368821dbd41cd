"""Units with their connections and specifications, as a flowsheet or a composite states them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from flowsheet.core.site import Site
from flowsheet.core.unit import Equipment
from flowsheet.errors import InputError, MissingAttributeError, require_text, unknown_name

# A path may name the least of several figures, so that one variable can keep them all above a limit.
LEAST = re.compile(r"min\((.+)\)")


@dataclass(frozen=True)
class Specification:
    """A figure to be met by varying a parameter, both named by dotted paths. Values are kept as they were given."""

    target: str
    value: object
    vary: str
    bounds: tuple[object, object] | None = None
    may_rest: bool = False

    def inside(self, composite: str) -> "Specification":
        """Give the same specification as the composite's parent names it."""
        target = f"{composite}.{self.target}"
        if several := LEAST.fullmatch(self.target):
            target = f"min({', '.join(f'{composite}.{one.strip()}' for one in several[1].split(','))})"
        return replace(self, target=target, vary=f"{composite}.{self.vary}")


class Placed:
    """A unit under its name in a flowsheet. Its ports, parameters and figures give their dotted paths as attributes."""

    def __init__(self, name: str, unit: Equipment) -> None:
        self._name, self._unit = name, unit

    def __getattr__(self, attribute: str) -> str:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        if attribute not in dir(self):
            raise MissingAttributeError(*unknown_name("port", attribute, dir(self), label(self._name, self._unit)).args)
        return f"{self._name}.{attribute}"

    def __dir__(self) -> list[str]:
        return [*self._unit.inlets, *self._unit.outlets, *self._unit.parameters, *self._unit.figures]

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"{self._name} = {self._unit!r}"


def label(name: str, unit: Equipment) -> str:
    """Name a unit in a message."""
    return f"{name} ({type(unit).__name__})"


class Assembly:
    """The parts of a composite or a flowsheet."""

    def __init__(self) -> None:
        self.units: dict[str, Equipment] = {}
        self.links: dict[str, str] = {}
        self.specifications: dict[str, Specification] = {}
        self.exposed: dict[str, str] = {}
        self.sites: dict[str, str] = {}
        self._fed: dict[str, str] = {}

    def copy(self) -> "Assembly":
        """Make an assembly that can be changed without changing this one."""
        copy = Assembly()
        copy.__dict__.update({name: dict(table) for name, table in vars(self).items()})
        return copy

    def add(self, name: str, unit: Equipment, *, site: str | Placed | None = None) -> Placed:
        """Add a unit under a name."""
        if not isinstance(name, str) or not name or "." in name or name != name.strip():
            raise InputError(f"{name!r} cannot name a unit; give text with no dot in it and no space around it.")
        if not isinstance(unit, Equipment):
            hint = (
                f"{unit.__name__}(...), not the class itself" if isinstance(unit, type) else "a unit, such as Mixer()"
            )
            raise InputError(f"{name!r} was given {unit!r}; add {hint}.")
        if name in self.units:
            raise InputError(f"There is already a unit {label(name, self.units[name])}; choose another name.")
        if site is not None:
            if not isinstance(self.units.get(str(site)), Site):
                known = [other for other, one in self.units.items() if isinstance(one, Site)]
                raise InputError(f"{unknown_name('site', str(site), known, 'The flowsheet')} Add it first, as a Site.")
            self.sites[name] = str(site)
        self.units[name] = unit
        return Placed(name, unit)

    def with_unit(self, name: str, unit: Equipment) -> "Assembly":
        """Give a copy in which one unit is swapped for another with the same connected ports."""
        require_text(name, "a unit's name", "dryer")
        if name not in self.units:
            raise unknown_name("unit", name, self.units)
        swapped = Assembly()
        for other, present in self.units.items():
            swapped.add(other, unit if other == name else present)
        for outlet, inlet in self.links.items():
            swapped.connect(outlet, inlet)
        swapped.specifications, swapped.exposed = dict(self.specifications), dict(self.exposed)
        swapped.sites = dict(self.sites)
        return swapped

    def connect(self, outlet: str | Placed, inlet: str | Placed) -> None:
        """Lead an outlet to an inlet. A unit's name alone stands for its first port."""
        (source, given), (target, taken) = self._port(outlet, "outlet"), self._port(inlet, "inlet")
        if given.kind is not taken.kind:
            raise InputError(
                f"{source} gives {given.kind.kind}, but {target} takes {taken.kind.kind}; connect like to like."
            )
        if source in self.links:
            raise InputError(f"{source} already leads to {self.links[source]}; divide it with a Splitter.")
        if target in self._fed and not taken.many:
            raise InputError(f"{target} is already fed by {self._fed[target]}; join the streams in a Mixer.")
        self.links[source], self._fed[target] = target, source

    def chain(self, *units: str | Placed) -> None:
        """Connect units in a row by their first ports. The first item may name an outlet, and the last an inlet."""
        for upstream, downstream in pairwise(units):
            self.connect(upstream, downstream)

    def _port(self, path: str | Placed, side: str) -> tuple[str, Any]:
        name, _, port = str(path).partition(".")
        if name not in self.units:
            raise unknown_name("unit", name, self.units)
        unit = self.units[name]
        ports, others = (unit.inlets, unit.outlets) if side == "inlet" else (unit.outlets, unit.inlets)
        port = port or next(iter(ports), "")
        if port in others:
            raise InputError(f"{name}.{port} is not an {side}; connect from an outlet to an inlet, in that order.")
        if port not in ports:
            raise unknown_name(side, port, ports, label(name, unit))
        return f"{name}.{port}", ports[port]

    def specify(
        self,
        target: str,
        value: object,
        *,
        vary: str,
        bounds: tuple[object, object] | None = None,
        may_rest: bool = False,
    ) -> None:
        """Meet `value` for `target` by varying a parameter. Stating the same pair again replaces the value."""
        require_text(target, "a path to specify", "heater.outlet.T")
        require_text(vary, "a path to vary", "feed.flow")
        for other in self.specifications.values():
            if (other.vary == vary) != (other.target == target):
                raise InputError(
                    f"Two specifications conflict: {other.target} (varying {other.vary}) and {target} "
                    f"(varying {vary}). "
                    "Each needs a target and a variable of its own; release one of them."
                )
        self.specifications[target] = Specification(target, value, vary, bounds, may_rest)

    def expose(self, port: str, inner: str) -> None:
        """Make a part's port serve as one of the composite's own."""
        self.exposed[port] = inner


class Composite(Equipment):
    """A small flowsheet with ports. Its parts join the parent under dotted names, so one solver sees everything."""

    def assemble(self, parts: Assembly) -> None:
        """Add and connect the parts, and `expose` a part's port for each port that this class declares."""
        raise InputError(f"{type(self).__name__} needs a method assemble(self, parts).")

    def summarise(self, read: Callable[[str], Any]) -> Mapping[str, float | None]:
        """Work out the declared figures. `read` gives the SI value, or the stream, of a path inside the composite."""
        return {}
