"""Running one unit: gathering its inlets, checking what it returns, and naming it when it fails."""

from operator import is_
from typing import Any, NamedTuple

from flowsheet.core.assembly import label
from flowsheet.core.ports import Inlet
from flowsheet.core.streams import AnyStream, Heat, Stream
from flowsheet.core.unit import Outcome, Unit
from flowsheet.errors import FlowsheetError, InputError, SolveError, StateError
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot, scaled
from flowsheet.solver.demands import Routes
from flowsheet.thermo.species import T_MAX

_ANY_HEAT = Heat(0.0, T_MAX)


class _Feed(NamedTuple):
    """An inlet, with the outlets that lead to it and what each one's flow is multiplied by between sites."""

    port: str
    inlet: Inlet
    drawn: bool
    outlets: list[tuple[str, float]]


class _Wiring(NamedTuple):
    """What does not change about a unit from pass to pass. `supplies` and `paths` give the path of each port."""

    feeds: list[_Feed]
    upstream: list[str]
    supplies: list[tuple[str, str]]
    paths: dict[str, str]


class Runner:
    """Runs single units on a snapshot, skipping one whose inputs are the very objects that it last had."""

    def __init__(self, snapshot: Snapshot, routes: Routes) -> None:
        self.snapshot, self.routes = snapshot, routes
        self.requests: dict[str, float] = {}
        self.guesses: dict[str, AnyStream] = {}
        self._last: dict[str, tuple[list[object], dict[str, float]]] = {}
        self._wiring: dict[str, _Wiring] = {}

    def _wire(self, name: str, unit: Unit) -> _Wiring:
        network, draws = self.snapshot.network, unit.draws()
        feeds = [
            _Feed(
                port,
                inlet,
                port in draws,
                [(one, network.gain(one)) for one in network.feeds.get(f"{name}.{port}", ())],
            )
            for port, inlet in unit.inlets.items()
        ]
        paths = {port: f"{name}.{port}" for port in unit.outlets}
        upstream = [outlet for feed in feeds for outlet, _ in feed.outlets]
        wiring = self._wiring[name] = _Wiring(feeds, upstream, [(port, paths[port]) for port in unit.supplies()], paths)
        return wiring

    def run(self, name: str) -> None:
        """Run a unit on its inlets, taking torn ones from `guesses`."""
        snapshot, guesses = self.snapshot, self.guesses
        streams, received = snapshot.streams, snapshot.received
        unit: Unit = snapshot.equipment[name]  # type: ignore[assignment]
        feeds, upstream, supplies, paths = self._wiring.get(name) or self._wire(name, unit)
        inputs: list[object] = [unit]
        for outlet in upstream:
            received[outlet] = stream = guesses[outlet] if outlet in guesses else streams[outlet]
            inputs.append(stream)
        requests = {port: self.requests.get(path, 0.0) for port, path in supplies} if supplies else {}
        last = self._last.get(name)
        if last and last[1] == requests and all(map(is_, inputs, last[0])):
            return
        arguments: dict[str, Any] = {"requests": requests} if supplies else {}
        for port, inlet, drawn, outlets in feeds:
            if inlet.many:
                arguments[port] = tuple([scaled(received[outlet], gain) for outlet, gain in outlets])
            elif outlets:
                stream = scaled(received[outlets[0][0]], outlets[0][1])
                arguments[port] = (
                    inlet.stand_in if drawn and inlet.stand_in is not None and stream.amount <= 0 else stream
                )
            else:
                arguments[port] = _ANY_HEAT if drawn and inlet.kind is Heat else None
        try:
            outcome = unit.run(**arguments)
        except Exception as error:
            raise self._blame(name, unit, upstream, error) from error
        if last is None:
            _check_outcome(name, unit, outcome, [feed.port for feed in feeds if feed.drawn and feed.outlets])
        snapshot.outcomes[name], self._last[name] = outcome, (inputs, requests)
        for port, stream in outcome.outlets.items():
            streams[paths[port]] = stream

    def _blame(self, name: str, unit: Unit, upstream: list[str], error: Exception) -> FlowsheetError:
        if isinstance(error, StateError):
            for outlet in upstream:
                check_state(self.snapshot, outlet, self.snapshot.received[outlet])
        cause = (
            str(error)
            if isinstance(error, FlowsheetError)
            else f"its run method raised {type(error).__name__}: {error}"
        )
        kind = InputError if isinstance(error, InputError) else SolveError
        return kind(f"{label(name, unit)}: {cause.rstrip('.')}.")


def check_state(snapshot: Snapshot, outlet: str, stream: AnyStream) -> None:
    """Refuse a stream that has no temperature, naming the unit that made it."""
    try:
        _ = isinstance(stream, Stream) and stream.T
    except StateError as error:
        owner = label(unit_of(outlet), snapshot.equipment[unit_of(outlet)])
        raise StateError(f"{owner}, at {outlet}: {error}.", snapshot.streams) from None


def _check_outcome(name: str, unit: Unit, outcome: object, drawn: list[str]) -> None:
    if not isinstance(outcome, Outcome):
        raise InputError(f"{label(name, unit)}: run returned {type(outcome).__name__}; return an Outcome.")
    kinds = {port: type(stream) for port, stream in outcome.outlets.items()}
    if kinds != {port: outlet.kind for port, outlet in unit.outlets.items()}:
        wanted = ", ".join(f"a {outlet.kind.__name__} for {port!r}" for port, outlet in unit.outlets.items())
        raise InputError(f"{label(name, unit)}: run gave the outlets {list(kinds)}; give {wanted}.")
    if missing := [port for port in drawn if port not in outcome.demands]:
        raise InputError(f"{label(name, unit)} draws {missing[0]!r}, so its Outcome needs that port in `demands`.")
    if undeclared := [
        figure for figure in outcome.figures if figure not in unit.figures and figure not in unit.parameters
    ]:
        raise InputError(f"{label(name, unit)} reports {undeclared[0]!r}; declare it in the class as a Figure.")
