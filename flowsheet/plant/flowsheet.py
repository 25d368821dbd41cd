"""The flowsheet that a user builds, changes and solves."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import astuple, replace
from typing import Any, NamedTuple

import networkx as nx

from flowsheet.core.assembly import Assembly, Placed
from flowsheet.core.unit import Equipment
from flowsheet.errors import InputError, require_text, unknown_name
from flowsheet.network.network import Network, changed, unit_of
from flowsheet.network.paths import resolve
from flowsheet.network.summary import SUMMARY
from flowsheet.plant.result import Argument, Result
from flowsheet.results.costing import appraise
from flowsheet.solver.convergence import WarmStart
from flowsheet.solver.solve import solve
from flowsheet.solver.unknowns import Variable

_NOT_GIVEN: Any = object()


class Origin(NamedTuple):
    """The function that built a flowsheet, with the arguments that it was given and those that it takes."""

    builder: Callable[..., "Flowsheet"]
    arguments: Mapping[str, object]
    parameters: Mapping[str, Argument]


class _Edit(NamedTuple):
    """A call made on a built flowsheet, kept so that it can be made again on a rebuilt one."""

    method: str
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any] = {}


class Flowsheet:
    """Units, connections and specifications. A call that is refused changes nothing.

    >>> from units import GasSource, Heater
    >>> line = Flowsheet("line")
    >>> feed = line.add("feed", GasSource(composition="nitrogen", flow="1 kg/s"))
    >>> heater = line.add("heater", Heater(T="125 degC"))
    >>> line.connect(feed.outlet, heater.inlet)
    >>> round(line.solve()["heater.duty"].to("kW").magnitude, 1)
    104.2
    """

    def __init__(self, name: str = "flowsheet") -> None:
        require_text(name, "a flowsheet's name", "plant")
        self.name = name
        self._assembly = Assembly()
        self._overrides: dict[str, dict[str, object]] = {}
        self._headlines: dict[str, str] = {}
        self._origin: Origin | None = None
        self._edits: list[_Edit] = []
        self._settings: dict[str, object] = {}
        self._hidden: dict[str, str] = {}
        self._start = WarmStart()

    def _record(self, method: str, *arguments: object, **keywords: object) -> None:
        if self._origin is not None:
            self._edits.append(_Edit(method, arguments, keywords))

    def add(self, name: str, unit: Equipment, *, site: str | Placed | None = None) -> Placed:
        """Add a unit, a cost item, the economics or a site. What comes back gives its paths as attributes."""
        placed = self._assembly.add(name, unit, site=site)
        self._record("add", name, unit, site=site and str(site))
        return placed

    def connect(self, outlet: str | Placed, inlet: str | Placed) -> None:
        """Lead an outlet to an inlet, each given as `"unit.port"`. A unit alone stands for its first port."""
        self._assembly.connect(outlet, inlet)
        self._record("connect", str(outlet), str(inlet))

    def chain(self, *units: str | Placed) -> None:
        """Connect units in a row by their first ports. The first item may name an outlet, and the last an inlet."""
        assembly = self._assembly.copy()
        assembly.chain(*units)
        self._assembly = assembly
        self._record("chain", *map(str, units))

    def replace(self, name: str, unit: Equipment) -> None:
        """Swap a unit for another that has the same connected ports. A headline that it lacks leaves the summary."""
        assembly = self._assembly.with_unit(name, unit)
        overrides = {part: values for part, values in self._overrides.items() if not part.startswith(f"{name}.")}
        network = Network.of(assembly, overrides, {})
        self._headlines = {figure: path for figure, path in self._headlines.items() if _resolves(network, path)}
        self._assembly, self._overrides = assembly, overrides
        self._settings = {path: value for path, value in self._settings.items() if not path.startswith(f"{name}.")}
        self._record("replace", name, unit)

    def specify(
        self,
        target: str,
        value: object,
        *,
        vary: str,
        bounds: tuple[object, object] | None = None,
        may_rest: bool = False,
    ) -> None:
        """Meet `value` for the figure at `target` by varying the parameter at `vary`.

        Args:
            target: a summary figure, `unit.figure` or `unit.port.property`; or `min(A, B)` for the least of several.
            value: what it must be. Stating the same target and variable again replaces the value.
            vary: `unit.parameter`. Its own value, if it has one, is where the search starts.
            bounds: limits on the parameter, within its own; None keeps one of its own.
            may_rest: resting on a bound, short of the target, is a normal solution and no error.
        """
        assembly = self._assembly.copy()
        assembly.specify(target, value, vary=vary, bounds=bounds, may_rest=may_rest)
        Variable.of(Network.of(assembly, self._overrides, self._headlines), assembly.specifications[target])
        self._assembly = assembly
        self._record("specify", target, value, vary=vary, bounds=bounds, may_rest=may_rest)

    def release(self, target: str) -> None:
        """Drop the specification of `target`, so that its variable can be set instead."""
        require_text(target, "a specification's target", "net_power")
        if target not in self._assembly.specifications:
            raise unknown_name("specification of", target, self._assembly.specifications, self.name)
        del self._assembly.specifications[target]
        self._record("release", target)

    def headline(self, name: str, path: str) -> None:
        """Add the figure at `path` to the summary, under a bare name."""
        if not isinstance(name, str) or not name.isidentifier():
            raise InputError(f"{name!r} cannot name a summary figure; use letters, digits and underscores.")
        if name in SUMMARY:
            raise InputError(f"{name} is a summary figure of every plant; choose another name for {path}.")
        reading = resolve(network_of(self), path)
        if not reading.scalar:
            raise InputError(f"{path} is not one number, so it cannot be a summary figure; name one property of it.")
        self._headlines[name] = self._headlines.get(path, path)
        self._record("headline", name, path)

    def set(self, path: str | Mapping[str, object], value: object = _NOT_GIVEN) -> None:
        """Change `unit.parameter`, a `build` parameter or a specification's target; or several, given as a mapping.

        Changing a `build` parameter rebuilds the plant and keeps all other changes, except earlier settings of the
        paths that the parameter `overrides`. The next solve starts from the last solution.
        """
        if not isinstance(path, Mapping if value is _NOT_GIVEN else str):
            raise InputError("set takes a path and a value, or one mapping from paths to values.")
        changes = {path: value} if isinstance(path, str) else dict(path)
        for name in changes:
            require_text(name, "a path", "heater.T")
        parameters = self._origin.parameters if self._origin else ()
        arguments = {name: changes.pop(name) for name in parameters if name in changes}
        trial = self._rebuilt(arguments) if arguments else self.copy()
        trial._apply(changes)
        self.__dict__ = trial.__dict__

    def _rebuilt(self, arguments: Mapping[str, object]) -> "Flowsheet":
        assert self._origin is not None
        rebuilt = self._origin.builder(**{**self._origin.arguments, **arguments})
        targets = [name for name in arguments if name in rebuilt._assembly.specifications]
        overridden = {path for name in arguments for path in self._origin.parameters[name].overrides}
        hidden = self._hidden | self._undeclared_overrides(rebuilt, arguments)
        for method, given, keywords in self._edits:
            if method == "set":
                given = ({path: value for path, value in given[0].items() if path not in overridden},)
            getattr(rebuilt, method)(*given, **keywords)
        for name in targets:
            if name not in rebuilt._assembly.specifications:
                raise InputError(f"{name} was released, so the plant would not meet a new value; specify it again.")
        # A value given now for `net_power` outranks one that was given earlier to its specification.
        respecified = {edit.arguments[0] for edit in self._edits if edit.method == "specify"}
        rebuilt._apply(
            {
                name: value
                for name, value in arguments.items()
                if name in respecified & rebuilt._assembly.specifications.keys()
            }
        )
        rebuilt.name, rebuilt._start, rebuilt._hidden = self.name, self._start, hidden
        return rebuilt

    def _undeclared_overrides(self, fresh: "Flowsheet", arguments: Mapping[str, object]) -> dict[str, str]:
        """Find the settings that hide a new argument, because `build` passes it to their path without declaring so."""
        assert self._origin is not None
        hidden = {}
        for path in self._settings:
            for name, value in arguments.items():
                if _holds(fresh, path, value) and not _holds(
                    self._origin.builder(**self._origin.arguments), path, value
                ):
                    hidden[path] = name
        return hidden

    def _apply(self, changes: Mapping[str, object]) -> None:
        if not changes:
            return
        network, specifications = network_of(self), self._assembly.specifications
        by_owner: dict[str, dict[str, object]] = {}
        for path, value in changes.items():
            if path in specifications:
                specifications[path] = replace(specifications[path], value=value)
                Variable.of(network, specifications[path])
            elif "." in path:
                owner, name, _ = network.parameter(path)
                by_owner.setdefault(owner, {})[name] = value
            else:
                known = [*(self._origin.parameters if self._origin else ()), *specifications]
                inner = [f"{name}.{one}" for name, unit in self._assembly.units.items() for one in unit.parameters]
                raise unknown_name("parameter", path, [*known, *inner], self.name)
        for owner, values in by_owner.items():
            equipment = changed(owner, network.equipment(owner), values)
            if owner in self._assembly.units:
                self._assembly.units[owner] = equipment
            else:
                self._overrides[owner] = {**self._overrides.get(owner, {}), **values}
        self._settings.update(changes)
        self._hidden = {path: name for path, name in self._hidden.items() if path not in changes}
        if self._edits and self._edits[-1].method == "set":
            changes = {**self._edits.pop().arguments[0], **changes}
        self._record("set", changes)

    def copy(self) -> "Flowsheet":
        """Make a flowsheet that can be changed and solved without touching this one."""
        copy = Flowsheet(self.name)
        copy._assembly, copy._origin, copy._start = self._assembly.copy(), self._origin, self._start
        copy._overrides, copy._headlines = dict(self._overrides), dict(self._headlines)
        copy._edits, copy._settings = list(self._edits), dict(self._settings)
        copy._hidden = self._hidden
        return copy

    __copy__ = copy

    def solve(self) -> Result:
        """Solve and audit the plant, or raise a `FlowsheetError` and leave it as it was."""
        solution, start = solve(network_of(self), self._start)
        appraisal, self._start = appraise(solution.snapshot), start
        overruled = tuple(
            f"{one.vary} was set, but it is varied to meet {one.target}; release that specification to fix it."
            for one in solution.snapshot.network.specifications
            if one.vary in self._settings
        )
        hidden = tuple(
            f"{path} keeps the value that was set for it, so the new value of {name} does not reach it. Set {path} "
            f"instead, or declare {name} with overrides={path!r}."
            for path, name in self._hidden.items()
            if path in self._settings
        )
        warnings = solution.warnings + overruled + hidden + (appraisal.warnings if appraisal else ())
        arguments = self._origin.parameters if self._origin else {}
        return Result(self.name, replace(solution, warnings=warnings), appraisal, arguments)

    @property
    def graph(self) -> "nx.MultiDiGraph[str]":
        """The plant as a networkx graph: composites as their parts, each node with its `unit`, each edge a stream."""
        network = network_of(self)
        graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(name=self.name)
        graph.add_nodes_from((name, {"unit": unit}) for name, unit in network.units.items())
        for outlet, inlet in network.links.items():
            graph.add_edge(
                unit_of(outlet), unit_of(inlet), key=outlet, inlet=inlet, kind=network.inlet(inlet).kind.kind
            )
        return graph

    def __repr__(self) -> str:
        return f"<Flowsheet {self.name!r}: {', '.join(self._assembly.units) or 'no units'}>"

    def _repr_svg_(self) -> str | None:
        from flowsheet.report.diagrams.diagram import diagram_svg

        # Without the `report` extra, a notebook shows the text instead.
        with suppress(InputError):
            return diagram_svg(self)
        return None


def _resolves(network: Network, path: str) -> bool:
    try:
        return resolve(network, path).scalar
    except InputError:
        return False


def _holds(flowsheet: Flowsheet, path: str, value: object) -> bool:
    """Return whether the parameter at `path` exists and has this value."""
    network = network_of(flowsheet)
    try:
        owner, name, declared = network.parameter(path)
        return bool(declared.read(value, owner, name) == getattr(network.equipment(owner), name))
    except InputError:
        return False


def network_of(flowsheet: Flowsheet) -> Network:
    """Flatten an unsolved plant, for the solver and the framework's reports."""
    return Network.of(flowsheet._assembly, dict(flowsheet._overrides), dict(flowsheet._headlines))


def origin_of(flowsheet: Flowsheet) -> Origin | None:
    """Give the `build` that made a flowsheet, if any did."""
    return flowsheet._origin


def settings_of(flowsheet: Flowsheet) -> dict[str, object] | None:
    """Give the settings with which its `build` would make a flowsheet again, or None if settings alone would not."""
    if flowsheet._origin is None or any(edit.method != "set" for edit in flowsheet._edits):
        return None
    return {**flowsheet._origin.arguments, **flowsheet._settings}


def definition_of(flowsheet: Flowsheet) -> tuple[object, ...]:
    """Give all that the user said to make a plant what it is."""
    if origin := flowsheet._origin:
        return origin.builder.__module__.rpartition(".")[2], origin.arguments, flowsheet._edits
    parts = flowsheet._assembly
    specifications = {target: astuple(one) for target, one in parts.specifications.items()}
    return parts.units, parts.links, parts.sites, specifications, flowsheet._overrides, flowsheet._headlines


def start_from(flowsheet: Flowsheet, other: Flowsheet) -> None:
    """Make a plant's next solve start from another's last solution."""
    flowsheet._start = other._start


def remember_origin(flowsheet: Flowsheet, origin: Origin) -> None:
    """Mark a flowsheet as freshly built, so that setting one of its builder's parameters rebuilds it."""
    flowsheet._origin, flowsheet._edits, flowsheet._settings = origin, [], {}
