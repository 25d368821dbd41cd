"""The check that no unit of a solved plant creates exergy."""

from flowsheet.core.streams import AnyStream, Stream
from flowsheet.network.exergy import destruction
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.quantities import show
from flowsheet.solver.audit import ENERGY_TOLERANCE, Audit
from flowsheet.thermo import water
from flowsheet.thermo.exergy import T0


def _boiling_error(stream: AnyStream) -> float:
    """Give the exergy that IF97 itself gains or loses in boiling a stream: its two phases do not quite agree."""
    if not (
        isinstance(stream, Stream) and stream.quality is not None and water.P_TRIPLE <= stream.P < water.P_CRITICAL
    ):
        return 0.0
    P = stream.P
    heat, entropy = (of(P, 1.0) - of(P, 0.0) for of in (water.saturated_enthalpy, water.saturated_entropy))
    return stream.mass_flow * T0 * abs(heat / water.saturation_temperature(P) - entropy)


def _excusable(snapshot: Snapshot, name: str) -> float:
    """Give the exergy that a sound unit may seem to create, by the error of IF97 or by losing heat to a cold day.

    The surroundings may be as cold as the plant's coldest feed.
    """
    network, coldest, boiling = snapshot.network, T0, 0.0
    for outlet, stream in snapshot.streams.items():
        if isinstance(stream, Stream) and stream.mass_flow > 0 and not network.units[unit_of(outlet)].inlets:
            coldest = min(coldest, stream.T)
        if unit_of(outlet) == name:
            boiling += _boiling_error(stream)
        elif unit_of(network.links.get(outlet, "")) == name:
            boiling += _boiling_error(snapshot.arriving(outlet))
    return boiling + snapshot.outcomes[name].heat_loss * (T0 / coldest - 1)


def second_law_warnings(snapshot: Snapshot, audit: Audit) -> list[str]:
    """Name each unit that creates exergy, beyond what is excusable and what the audit lets its energy be out by."""
    network, noise = snapshot.network, ENERGY_TOLERANCE * audit.scale[-1]
    return [
        f"{name}: it creates {show(-destroyed, 'W')} of exergy, which the second law forbids. Look for heat that runs "
        "uphill, or for a separation, a reaction or a rise in pressure that no work pays for."
        for name, destroyed in destruction(snapshot, network.units).items()
        if -destroyed * (weight := network.weight(name)) > noise
        and (-destroyed - _excusable(snapshot, name)) * weight > noise
    ]
