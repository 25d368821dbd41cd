"""The exergy that each unit destroys."""

from collections.abc import Iterable

from flowsheet.network.snapshot import Snapshot


def destruction(snapshot: Snapshot, names: Iterable[str]) -> dict[str, float]:
    """Give the exergy, in W, that one copy of each plain unit destroys. That of its heat loss counts as destroyed."""
    network, known = snapshot.network, dict[str, float]()

    def carried(outlet: str) -> float:
        if outlet not in known:
            known[outlet] = snapshot.streams[outlet].exergy_flow
        return known[outlet]

    def destroyed(name: str) -> float:
        unit = network.units[name]
        if not unit.inlets:
            return 0.0
        total = sum(heat.exergy_flow for heat in snapshot.outside_heat(name).values())
        for port in unit.inlets:
            for outlet in network.feeds.get(f"{name}.{port}", ()):
                total += network.gain(outlet) * carried(outlet)
        for port in unit.outlets:
            total -= carried(f"{name}.{port}")
        return total - snapshot.outcomes[name].electric_power

    return {name: destroyed(name) for name in names}
