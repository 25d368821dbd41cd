"""The audit of elements and energy, which every solution must pass."""

import math
from typing import NamedTuple, cast

import numpy as np

from flowsheet.core.assembly import label
from flowsheet.core.streams import Stream
from flowsheet.core.unit import Unit
from flowsheet.errors import BalanceError
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.quantities import show
from flowsheet.thermo import layout
from flowsheet.thermo.matter import flows_of
from flowsheet.thermo.species import ATOMIC_MASS, ELEMENTS, Vector

ELEMENT_TOLERANCE, ENERGY_TOLERANCE = 1e-8, 1e-7
CONSERVED = (*ELEMENTS, "ash", "energy")

_ELEMENT_MASS = np.vstack([layout.ATOMS * np.array(list(ATOMIC_MASS.values()))[:, None], layout.ASH])
# A plant that only moves cold gas has next to no energy input, so its matter counts for at least this, in J/kg.
_LEAST_SPECIFIC_ENERGY = 1e5
_SHARE_OF_CIRCULATION, _MOST_CIRCULATION = 1e-3, 1e3  # kg/s
_NO_MATTER = np.zeros(layout.SIZE)


class Audit(NamedTuple):
    """What enters and leaves each unit and the plant, as vectors over `CONSERVED`, in kg/s and W.

    Energy that leaves includes electric power and heat loss. `scale` is what errors are judged against: the plant's
    feed for every element, and its energy input. A plant of several sites is balanced on its yearly means.
    """

    units: dict[str, tuple[Vector, Vector]]
    plant: tuple[Vector, Vector]
    scale: Vector

    def error(self, entering: Vector, leaving: Vector) -> Vector:
        """Give the relative error of each balance."""
        return np.abs(entering - leaving) / self.scale


def drawn_feed_scale(feed: float, circulating: float) -> float:
    """Give the flow against which to judge a plant whose only feed is drawn, as a closed loop's make-up may be nil.

    The circulating flow counts only up to a limit, or matter that builds up without end would seem to balance.
    """
    return max(feed, _SHARE_OF_CIRCULATION * min(circulating, _MOST_CIRCULATION)) if feed > 0 else circulating


def audit(snapshot: Snapshot) -> Audit:
    """Balance every unit and the whole plant on the streams as reported, and refuse a solution that does not close."""
    network, streams = snapshot.network, snapshot.streams
    # The last row is the plant's: what the sources give enters it, and what leads nowhere leaves it.
    rows = {name: row for row, name in enumerate(name for name, unit in network.units.items() if unit.inlets)}
    flows = np.array(
        [flows_of(one.matter) if isinstance(one, Stream) else _NO_MATTER for one in streams.values()]
    ).reshape(-1, layout.SIZE)
    carried = np.column_stack([flows.dot(_ELEMENT_MASS.T), [one.energy_flow for one in streams.values()]])
    if network.spans_sites:
        carried *= np.array([network.weight(outlet) for outlet in streams])[:, None]
    makers = np.array([rows.get(unit_of(outlet), -1) for outlet in streams], dtype=int)
    takers = np.array([rows.get(unit_of(network.links.get(outlet, "")), -1) for outlet in streams], dtype=int)
    entering, leaving = np.zeros((2, len(rows) + 1, len(CONSERVED)))
    np.add.at(entering, takers, carried)
    np.add.at(leaving, makers, carried)
    entering[-1], leaving[-1] = leaving[-1].copy(), entering[-1].copy()

    outcomes = [(network.weight(name), snapshot.outcomes[name]) for name in rows]
    given_off = [weight * (outcome.electric_power + outcome.heat_loss) for weight, outcome in outcomes]
    leaving[:, -1] += [*given_off, sum(given_off)]
    fed = {outlet: one for outlet, one in streams.items() if unit_of(outlet) not in rows}
    energy_input = sum(weight * max(0.0, -outcome.electric_power) for weight, outcome in outcomes) + sum(
        network.weight(outlet) * (one.hhv_flow + abs(one.sensible_heat) if isinstance(one, Stream) else one.power)
        for outlet, one in fed.items()
    )
    masses = entering[:, :-1].sum(axis=1)
    fixed = any(
        isinstance(one, Stream) and one.mass_flow > 0 and not cast(Unit, snapshot.equipment[unit_of(outlet)]).supplies()
        for outlet, one in fed.items()
    )
    feed = masses[-1] if fixed else drawn_feed_scale(masses[-1], masses.max())
    scale = np.array([feed or 1.0] * (len(CONSERVED) - 1) + [max(energy_input, feed * _LEAST_SPECIFIC_ENERGY) or 1.0])
    result = Audit(
        {name: (entering[row], leaving[row]) for name, row in rows.items()}, (entering[-1], leaving[-1]), scale
    )
    _check_signs(snapshot, (flows * layout.MASS).min(axis=1).tolist(), scale)
    if not (result.error(entering, leaving) <= _TOLERANCES).all():
        for name, sides in result.units.items():
            _check(result, label(name, snapshot.equipment[name]), sides, snapshot)
        _check(result, "The plant", result.plant, snapshot)
    return result


_TOLERANCES = np.array([ELEMENT_TOLERANCE] * (len(CONSERVED) - 1) + [ENERGY_TOLERANCE])


def _check(result: Audit, owner: str, sides: tuple[Vector, Vector], snapshot: Snapshot) -> None:
    closed = result.error(*sides) <= _TOLERANCES
    if not closed.all():
        index = int(closed.argmin())
        measure = "W" if CONSERVED[index] == "energy" else "kg/s"
        entering, leaving = sides[0][index], sides[1][index]
        remedy = "its outlets, electric power and heat loss" if measure == "W" else "its outlets"
        raise BalanceError(
            f"{owner} does not conserve {CONSERVED[index]}: {show(entering, measure)} enters and "
            f"{show(leaving, measure)} "
            f"leaves, a difference of {show(leaving - entering, measure)}. Make {remedy} add up to its inlets.",
            snapshot.streams,
        )


def _check_signs(snapshot: Snapshot, least_flows: list[float], scale: Vector) -> None:
    """A negative flow or loss would close a balance by stealth."""
    least_mass, least_energy = -ELEMENT_TOLERANCE * scale[0], -ENERGY_TOLERANCE * scale[-1]
    least_flow = dict(zip(snapshot.streams, least_flows, strict=True))
    for name, outcome in snapshot.outcomes.items():
        faults = [] if outcome.heat_loss >= least_energy else ["heat loss; take heat in through a Heat inlet instead"]
        for port, stream in outcome.outlets.items():
            if isinstance(stream, Stream):
                sound = least_flow[f"{name}.{port}"] >= least_mass and stream.P > 0
            else:
                sound = stream.power >= least_energy
            if not (sound and math.isfinite(stream.energy_flow)):
                faults.append(f"flow or pressure at {port!r}; it must give only what it has")
        if faults:
            owner = label(name, snapshot.equipment[name])
            raise BalanceError(f"{owner} gives a negative or undefined {faults[0]}.", snapshot.streams)
