"""One pass through a block: from a vector of unknowns, through the units, to a vector of residuals."""

from collections.abc import Callable, Sequence

import numpy as np

from flowsheet.core.streams import AnyStream, Stream
from flowsheet.core.unit import Equipment
from flowsheet.errors import FlowsheetError, SolveError
from flowsheet.network.network import Network, changed, unit_of
from flowsheet.quantities import Measured, parse
from flowsheet.solver.audit import drawn_feed_scale
from flowsheet.solver.newton import Point
from flowsheet.solver.ordering import Block
from flowsheet.solver.runner import Runner
from flowsheet.solver.unknowns import (
    BY_ENERGY,
    BY_ITSELF,
    BY_MASS,
    REQUEST_ENTRIES,
    TEAR_ENTRIES,
    TYPICAL_SENSIBLE_HEAT,
    Entries,
    Variable,
    pack,
    unpack,
)
from flowsheet.thermo.species import Vector

# Far inside the audit's limits, since the errors of all entries add up in the overall balance.
_MASS_TOLERANCE, _ENERGY_TOLERANCE, _RELATIVE_TOLERANCE = 1e-10, 1e-9, 1e-9
_ROUNDING = 1e-14
# An inner loop's error is noise to the iteration around it.
_ENCLOSED_STRICTNESS = 0.01
# The state of a smaller share of the block's flow need be no more exact than that of this share.
_LEAST_SAMPLE = 1e-3


def vary(network: Network, values: Sequence[tuple[Variable, float]]) -> tuple[dict[str, Equipment], dict[str, object]]:
    """Give the equipment that some variables change, and the targets of specifications inside changed composites."""
    changes: dict[str, dict[str, object]] = {}
    for variable, value in values:
        changes.setdefault(variable.owner, {})[variable.parameter] = Measured(value, variable.measure)
    equipment: dict[str, Equipment] = {}
    targets: dict[str, object] = {}
    # A composite's name sorts before its parts', so it is rebuilt before they are changed.
    for owner in sorted(changes):
        rebuilt = Network(part_settings=network.part_settings)
        rebuilt.place(owner, changed(owner, equipment.get(owner) or network.equipment(owner), changes[owner]))
        equipment |= {**rebuilt.units, **rebuilt.composites}
        targets |= {specification.target: specification.value for specification in rebuilt.specifications}
    return equipment, targets


class BlockPass:
    """The function whose root is a block's solution. The vector holds variables, then tears, then requests.

    Args:
        inner: for each of the block's inner loops, what converges it.
        enclosed: this is an inner loop itself, which leaves the requests to the block around it.
    """

    def __init__(
        self,
        block: Block,
        variables: Sequence[Variable],
        runner: Runner,
        inner: Sequence[Callable[[], object]] = (),
        *,
        enclosed: bool = False,
    ) -> None:
        self.block, self.variables, self.runner = block, variables, runner
        self.snapshot = snapshot = runner.snapshot
        network, members = snapshot.network, set(block.units)
        self._carried = [outlet for outlet in runner.routes.carried if unit_of(outlet) in members and not enclosed]
        self._inner = {loop.units[0]: settle for loop, settle in zip(block.inner, inner, strict=True)}
        within = {name for loop in block.inner for name in loop.units[1:]}
        self._steps = [name for name in block.units if name not in within]
        kinds = {outlet: network.inlet(network.links[outlet]).kind for outlet in (*block.tears, *self._carried)}
        parts: dict[tuple[str, str], Entries] = {
            ("vary", variable.specification.vary): Entries(
                *np.array([[variable.start, variable.lower, variable.upper, BY_ITSELF, 0]]).T
            )
            for variable in variables
        }
        # A unit that draws its flow needs only the state of what arrives, which is well defined however little flows.
        self.samples = {
            outlet: TEAR_ENTRIES[Stream].start
            for outlet in block.tears
            if kinds[outlet] is Stream and network.links[outlet] in runner.routes.drawn
        }
        parts |= {("tear", outlet): TEAR_ENTRIES[kinds[outlet]] for outlet in block.tears}
        for outlet in self._carried:
            if outlet in runner.routes.supplied:
                parts["request", outlet] = REQUEST_ENTRIES[kinds[outlet].amount_measure]
        self.slices: dict[tuple[str, str], slice] = {}
        position = 0
        for key, part in parts.items():
            self.slices[key] = slice(position, position := position + len(part.start))
        self.entries = Entries(*np.concatenate(list(parts.values()), axis=1))
        self._tears = [(outlet, kinds[outlet], self.slices["tear", outlet]) for outlet in block.tears]
        self._requests = [(outlet, where.start) for (role, outlet), where in self.slices.items() if role == "request"]
        self._inflows = [
            outlet
            for name in block.units
            for outlet in (
                [
                    feed
                    for port in network.units[name].inlets
                    for feed in network.feeds.get(f"{name}.{port}", [])
                    if unit_of(feed) not in members
                ]
                if network.units[name].inlets
                else [f"{name}.{port}" for port in network.units[name].outlets]
            )
        ]
        against = self.entries.against
        self.extensive = against != BY_ITSELF
        for outlet in self.samples:
            self.extensive[self.slices["tear", outlet]] = False
        strictness = _ENCLOSED_STRICTNESS if enclosed else 1.0
        self._by_mass = strictness * _MASS_TOLERANCE * self.entries.per_kg * (against == BY_MASS)
        self._by_energy = strictness * _ENERGY_TOLERANCE * (against == BY_ENERGY)
        self._by_itself = np.where(against == BY_ITSELF, _RELATIVE_TOLERANCE, _ROUNDING)
        self.targets = [float(variable.target) for variable in variables]
        self.values = [0.0] * len(variables)
        self.history: list[float] = []
        self.last_error: FlowsheetError | None = None
        self.x: Vector = np.full(position, np.nan)

    def __call__(self, x: Vector) -> Point:
        """Run every unit once."""
        try:
            point = self._evaluate(x)
        except SolveError as error:
            self.x, self.last_error = np.full(len(x), np.nan), error
            raise
        self.history.append(float((np.abs(point.residual) / point.tolerance).max()) * _MASS_TOLERANCE)
        return point

    def _evaluate(self, x: Vector) -> Point:
        snapshot, runner, count = self.snapshot, self.runner, len(self.variables)
        moved, self.x = x != self.x, x
        if moved[:count].any():
            equipment, targets = vary(snapshot.network, list(zip(self.variables, x[:count].tolist(), strict=True)))
            snapshot.equipment |= equipment
            for index, variable in enumerate(self.variables):
                if variable.specification.target in targets:
                    self.targets[index] = parse(targets[variable.specification.target], variable.target.measure)
        for outlet, kind, where in self._tears:
            if moved[where].any():
                runner.guesses[outlet] = unpack(kind, x[where])
        for outlet, index in self._requests:
            runner.requests[outlet] = x.item(index)
        for name in self._steps:
            if name in self._inner:
                self._inner[name]()
            else:
                runner.run(name)

        computed, (mass, energy) = x.copy(), self.throughput()
        tolerance = mass * self._by_mass + energy * self._by_energy
        for outlet, _, where in self._tears:
            stream = snapshot.streams[outlet]
            if outlet not in self.samples:
                computed[where] = pack(stream)
                continue
            if stream.amount > 0:
                self.samples[outlet] = sample = pack(stream)
                sample[:-1] /= stream.amount
            computed[where] = self.samples[outlet]
            tolerance[where] /= max(stream.amount, _LEAST_SAMPLE * mass)
        demands = runner.routes.demanded(snapshot, self._carried)
        for outlet, index in self._requests:
            computed[index] = max(demands[outlet], 0.0)
        residual = computed - x
        tolerance += np.maximum(np.abs(computed), 1e-30) * self._by_itself
        for index, variable in enumerate(self.variables):
            self.values[index] = variable.reading.get(snapshot) or 0.0
            residual[index] = self.values[index] - self.targets[index]
            tolerance[index] = _RELATIVE_TOLERANCE * self.target_scale(index, mass, energy)
        if not np.isfinite(residual).all():
            raise SolveError(f"A unit among {', '.join(self.block.units)} gave a value that is not a finite number.")
        return Point(x, residual, tolerance)

    def throughput(self) -> tuple[float, float]:
        """Give the mass and energy that enter the block or, if no matter does, that go round it."""
        streams = self.snapshot.streams
        mass, energy = _totals([streams[outlet] for outlet in self._inflows])
        supplied = self.runner.routes.supplied
        if mass <= 0 or not any(outlet not in supplied and _totals([streams[outlet]])[0] for outlet in self._inflows):
            mass = drawn_feed_scale(mass, _totals([streams[outlet] for outlet in self.block.tears])[0])
        energy = max(energy, mass * TYPICAL_SENSIBLE_HEAT) or 1.0
        return mass or energy / TYPICAL_SENSIBLE_HEAT, energy

    def target_scale(self, index: int, mass: float, energy: float) -> float:
        """Give the size against which a specification's error is judged, even if its target is zero."""
        return abs(self.targets[index]) or {"W": energy, "kg/s": mass}.get(self.variables[index].target.measure, 1.0)

    def scales(self, point: Point) -> tuple[Vector, Vector]:
        """Give the size of a large change in each unknown, and in each residual."""
        mass, energy = self.throughput()
        entries, size = self.entries, np.maximum(np.abs(point.x), np.abs(point.x + point.residual))
        extensive = entries.against != BY_ITSELF
        as_mass = np.divide(size, entries.per_kg, out=np.zeros(len(size)), where=extensive)
        for (role, name), where in self.slices.items():
            as_mass[where] = 1.0 if role == "tear" and name in self.samples else max(as_mass[where].max(), 0.1 * mass)
        x_scale = np.where(extensive, entries.per_kg * as_mass, np.maximum(size, 1e-3))
        residual_scale = x_scale.copy()
        for index, variable in enumerate(self.variables):
            x_scale[index], residual_scale[index] = (
                variable.scale(point.x[index]),
                self.target_scale(index, mass, energy),
            )
        return x_scale, residual_scale


def _totals(streams: list[AnyStream]) -> tuple[float, float]:
    mass = sum(stream.mass_flow for stream in streams if isinstance(stream, Stream))
    return mass, sum(stream.hhv_flow if isinstance(stream, Stream) else stream.power for stream in streams)
