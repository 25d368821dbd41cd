"""Detecting a loop whose pressure may be left over from an earlier state."""

from flowsheet.core.streams import Stream
from flowsheet.core.unit import Equipment
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.solver.passes import BlockPass


def pressure_may_be_stale(block: BlockPass) -> bool:
    """Return whether a mixer's own outlet, coming round again, holds it below the pressure of its other inlets.

    A loop that loses no pressure keeps any lower one that it was once given, so only a cold start is safe.
    """
    snapshot = block.snapshot
    for inlet, outlets in snapshot.network.feeds.items():
        if len(outlets) < 2 or unit_of(inlet) not in block.block.units:
            continue
        pressures = {}
        for outlet in outlets:
            stream = snapshot.streams[outlet]
            if isinstance(stream, Stream) and stream.mass_flow > 0:
                pressures[outlet] = stream.P
        if pressures and min(pressures.values()) < (1 - 1e-9) * max(pressures.values()):
            lowest = min(pressures, key=pressures.__getitem__)
            if lowest in _outlets_at_pressure_of(snapshot, inlet):
                return True
    return False


def _outlets_at_pressure_of(snapshot: Snapshot, inlet: str) -> set[str]:
    """Return the outlets whose pressure follows from that at an inlet, as far as the units that change it."""
    links = snapshot.network.links
    reached: set[str] = set()
    frontier = [inlet]
    while frontier:
        name, _, inlet_port = frontier.pop().rpartition(".")
        unit = snapshot.equipment[name]
        if _sets_pressure(unit):
            continue
        outlets = {f"{name}.{port}" for port, outlet in unit.outlets.items() if outlet.follows in (None, inlet_port)}
        frontier += [links[outlet] for outlet in outlets - reached if outlet in links]
        reached |= outlets
    return reached


def _sets_pressure(unit: Equipment) -> bool:
    return any(parameter.measures == ("Pa",) and getattr(unit, name) for name, parameter in unit.parameters.items())
