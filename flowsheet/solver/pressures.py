"""Telling when a loop's pressure may be left over from an earlier state."""

from flowsheet.core.streams import Stream
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.solver.passes import BlockPass


def pressure_may_be_stale(block: BlockPass) -> bool:
    """Say whether a mixer's own outlet, coming round again, holds it below its other inlets' pressure.

    A loop that loses no pressure keeps any lower one that it was once given, so only a start from nothing is safe.
    """
    snapshot = block.snapshot
    for inlet, outlets in snapshot.network.feeds.items():
        if len(outlets) > 1 and unit_of(inlet) in block.block.units:
            streams = {outlet: snapshot.streams[outlet] for outlet in outlets}
            pressures = {
                outlet: one.P for outlet, one in streams.items() if isinstance(one, Stream) and one.mass_flow > 0
            }
            if pressures and min(pressures.values()) < (1 - 1e-9) * max(pressures.values()):
                lowest = min(pressures, key=pressures.__getitem__)
                if lowest in _pressure_reach(snapshot, inlet):
                    return True
    return False


def _pressure_reach(snapshot: Snapshot, inlet: str) -> set[str]:
    """Give the outlets whose pressure follows from that at an inlet, up to the units that set one of their own."""
    reached: set[str] = set()
    frontier = [inlet]
    while frontier:
        name, _, port = frontier.pop().rpartition(".")
        unit = snapshot.equipment[name]
        if not any(one.measures == ("Pa",) and getattr(unit, key) for key, one in unit.parameters.items()):
            found = {
                f"{name}.{one}" for one, outlet in unit.outlets.items() if outlet.follows in (None, port)
            } - reached
            reached |= found
            frontier += [snapshot.network.links[outlet] for outlet in found if outlet in snapshot.network.links]
    return reached
