"""The exergy that each unit destroys."""

from collections.abc import Iterable

from flowsheet.network.snapshot import Snapshot


def destruction(snapshot: Snapshot, names: Iterable[str]) -> dict[str, float]:
    """Return the exergy, in W, that one copy of each plain unit destroys. That of its heat loss counts as destroyed."""
    network = snapshot.network
    # Each stream leaves one unit and enters another, and its exergy is costly to work out.
    exergy_flows: dict[str, float] = {}

    def exergy_at(outlet: str) -> float:
        if outlet not in exergy_flows:
            exergy_flows[outlet] = snapshot.streams[outlet].exergy_flow
        return exergy_flows[outlet]

    def destroyed(name: str) -> float:
        unit = network.units[name]
        if not unit.inlets:
            return 0.0
        total = sum(heat.exergy_flow for heat in snapshot.outside_heat(name).values())
        for port in unit.inlets:
            for outlet in network.feeds.get(f"{name}.{port}", ()):
                total += network.gain(outlet) * exergy_at(outlet)
        for port in unit.outlets:
            total -= exergy_at(f"{name}.{port}")
        return total - snapshot.outcomes[name].electric_power

    return {name: destroyed(name) for name in names}
