"""The three kinds of unknown in a looped block: varied parameters, torn streams and requested flows."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowsheet.core.assembly import Specification, label
from flowsheet.core.parameters import measure_of, show_range, within
from flowsheet.core.streams import AnyStream, Energy, Heat, Stream, Work
from flowsheet.errors import InputError, StateError
from flowsheet.network.network import Network
from flowsheet.network.paths import Reading, resolve
from flowsheet.quantities import Measured, parse
from flowsheet.thermo import layout, water
from flowsheet.thermo.matter import Matter, flows_of
from flowsheet.thermo.species import ATMOSPHERE, T_MAX, T_MIN, T_REFERENCE, Vector

# What an entry of the vector is measured against: the block's mass flow, its energy flow, or its own value.
BY_MASS, BY_ENERGY, BY_ITSELF = 0, 1, 2
_TYPICAL_HHV = 2e7
TYPICAL_SENSIBLE_HEAT = 3e5
_FLOW_MEASURES = {"kg/s", "kg_dry/s", "mol/s", "Nm3/s", "m3/s", "W"}


class Entries(NamedTuple):
    """A description of some entries of the vector. `per_kg` is how much of each goes with 1 kg/s of flow."""

    start: Vector
    lower: Vector
    upper: Vector
    against: Vector
    per_kg: Vector


def _entries(*rows: tuple[float, float, float, int, float]) -> Entries:
    return Entries(*np.array(rows, dtype=float).T)


def _per_kg(index: int) -> float:
    return 1.0 if index >= layout.DUST.start else 1 / layout.MASS[index] if layout.MASS[index] else _TYPICAL_HHV


_POWER = (0.0, 0.0, math.inf, BY_ENERGY, TYPICAL_SENSIBLE_HEAT)
# Matter is torn as its flows, its enthalpy above their formation enthalpy, and its pressure. Mixing is linear in the
# first two, and a step that changes the flows does not upset the temperature.
TEAR_ENTRIES: dict[type[AnyStream], Entries] = {
    Stream: _entries(
        *((0.0, 0.0, math.inf, BY_MASS, _per_kg(index)) for index in range(layout.SIZE)),
        (0.0, -math.inf, math.inf, BY_ENERGY, 1e6),
        (ATMOSPHERE, 650.0, 1e8, BY_ITSELF, 0.0),
    ),
    Heat: _entries(_POWER, (T_REFERENCE, T_MIN, T_MAX, BY_ITSELF, 0.0)),
    Work: _entries(_POWER),
    Energy: _entries(_POWER, (0.0, 0.0, math.inf, BY_ITSELF, 0.0), (0.0, 0.0, 1.0, BY_ITSELF, 0.0)),
}
# A request starts as a trickle, which shows the consumer the state of what it draws without disturbing the rest.
REQUEST_ENTRIES = {"kg/s": _entries((1e-6, 0.0, math.inf, BY_MASS, 1.0)), "W": _entries(_POWER)}


def pack(stream: AnyStream) -> Vector:
    """Write a torn stream as entries of the vector."""
    if isinstance(stream, Stream):
        flows = flows_of(stream.matter)
        packed = np.empty(len(flows) + 2)
        packed[:-2], packed[-2], packed[-1] = flows, stream.energy_flow - layout.FORMATION_ENTHALPY.dot(flows), stream.P
        return packed
    return np.array([*vars(stream).values()])


def unpack(kind: type[AnyStream], entries: Vector) -> AnyStream:
    """Read a guess for a torn stream, bringing an impossible temperature back within the property data."""
    if kind is not Stream:
        return kind(*entries.tolist())
    matter, sensible, P = Matter(entries[:-2].copy()), float(entries[-2]), float(entries[-1])
    if matter.mass <= 0:
        return Stream.at(Matter(), T_REFERENCE, P)
    stream = Stream(matter, sensible + float(layout.FORMATION_ENTHALPY.dot(entries[:-2])), P)
    try:
        _ = stream.T
    except StateError:
        return Stream.at(matter, water.highest_temperature(P) if sensible > 0 else T_MIN, P)
    return stream


@dataclass(frozen=True)
class Variable:
    """A specification, checked against the plant: the parameter that it varies and the figure that it must meet."""

    specification: Specification
    owner: str
    parameter: str
    measure: str
    lower: float
    upper: float
    given: float | None
    reading: Reading
    target: Measured

    @classmethod
    def of(cls, network: Network, specification: Specification) -> "Variable":
        """Check a specification, naming it in any error."""
        reading = resolve(network, specification.target)
        owner, name, declared = network.parameter(specification.vary)
        present = getattr(network.equipment(owner), name)
        if owner in network.accounts or reading.costed:
            raise InputError(
                f"{specification.target} cannot be specified by varying {specification.vary}, because costs and sites "
                "lie outside the solver's passes; search round whole solves with flowsheet.studies.break_even."
            )
        if not reading.scalar or reading.measure is None:
            raise InputError(
                f"{specification.target} is not one number, so it cannot be specified; name one property of it."
            )
        if not declared.measures or not isinstance(present, float | None):
            raise InputError(
                f"{name} of {label(owner, network.equipment(owner))} is not one continuous number, so it "
                "cannot be varied."
            )
        measure = declared.measures[0] if present is None else measure_of(present)
        try:
            target = parse(specification.value, reading.measure)
            lower, upper = declared.bounds
            if specification.bounds is not None:
                if not isinstance(specification.bounds, tuple | list) or len(specification.bounds) != 2:
                    raise InputError(f"its bounds are {specification.bounds!r}; give a lower and an upper one")
                lower, upper = (
                    hard if given is None else float(parse(given, measure))
                    for given, hard in zip(specification.bounds, declared.bounds, strict=True)
                )
            if not (lower < upper and within(lower, declared.bounds) and within(upper, declared.bounds)):
                raise InputError(f"its bounds must rise, and lie within {show_range(declared.bounds, measure)}")
        except InputError as error:
            raise InputError(f"The specification of {specification.target}: {error}.") from None
        if present is None and declared.usual:
            present = sum(declared.usual) / 2
        return cls(specification, owner, name, measure, lower, upper, present, reading, target)

    @property
    def start(self) -> float:
        """The value to try first."""
        unit_flow = TYPICAL_SENSIBLE_HEAT if self.measure == "W" else 1.0
        middle = (self.lower + self.upper) / 2
        start = self.given if self.given is not None else middle if math.isfinite(middle) else unit_flow
        if self.measure == "K" and self.given is None and self.upper == T_MAX:
            start = 600.0
        return min(max(start, self.lower), self.upper)

    @property
    def sets_scale(self) -> bool:
        """Whether a flow is varied to meet a flow, so that the two are roughly in proportion."""
        return self.measure in _FLOW_MEASURES and self.reading.measure in _FLOW_MEASURES

    def scale(self, value: float) -> float:
        """The size of a large change from a value."""
        span = self.upper - self.lower
        size = abs(value) or abs(self.start) or 1.0
        return size if math.isinf(span) else span if self.lower <= 0 else min(span, 2 * size)
