"""The check that no unit of a solved plant creates exergy."""

from flowsheet.core.streams import AnyStream, Stream
from flowsheet.network.exergy import destruction
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.quantities import show
from flowsheet.solver.audit import ENERGY_TOLERANCE, Audit
from flowsheet.thermo import water
from flowsheet.thermo.exergy import T0


def second_law_warnings(snapshot: Snapshot, audit: Audit) -> list[str]:
    """Return a warning for each unit that creates more exergy than its allowance and the audit's tolerance explain."""
    network = snapshot.network
    tolerance = ENERGY_TOLERANCE * audit.scale[-1]
    warnings = []
    for name, destroyed in destruction(snapshot, network.units).items():
        created = -destroyed
        weight = network.weight(name)
        # The allowance is slow to work out, so it is tested second.
        if created * weight > tolerance and (created - _allowance(snapshot, name)) * weight > tolerance:
            warnings.append(
                f"{name}: it creates {show(created, 'W')} of exergy, which the second law forbids. Look for heat that "
                "runs uphill, or for a separation, a reaction or a rise in pressure that no work pays for."
            )
    return warnings


def _allowance(snapshot: Snapshot, name: str) -> float:
    """Return the exergy that a sound unit may seem to create by the error of IF97 or by losing heat on a cold day.

    The surroundings may be as cold as the plant's coldest feed.
    """
    network = snapshot.network
    coldest_T = T0
    boiling_error = 0.0
    for outlet, stream in snapshot.streams.items():
        is_feed = not network.units[unit_of(outlet)].inlets
        if is_feed and isinstance(stream, Stream) and stream.mass_flow > 0:
            coldest_T = min(coldest_T, stream.T)
        if unit_of(outlet) == name:
            boiling_error += _boiling_error(stream)
        elif unit_of(network.links.get(outlet, "")) == name:
            boiling_error += _boiling_error(snapshot.arriving(outlet))
    return boiling_error + snapshot.outcomes[name].heat_loss * (T0 / coldest_T - 1)


def _boiling_error(stream: AnyStream) -> float:
    """Return the exergy that IF97 itself gains or loses in boiling a stream, as its two phases do not quite agree."""
    if not isinstance(stream, Stream) or stream.quality is None or not water.P_TRIPLE <= stream.P < water.P_CRITICAL:
        return 0.0
    P = stream.P
    latent_heat = water.saturated_enthalpy(P, 1.0) - water.saturated_enthalpy(P, 0.0)
    entropy_rise = water.saturated_entropy(P, 1.0) - water.saturated_entropy(P, 0.0)
    return stream.mass_flow * T0 * abs(latent_heat / water.saturation_temperature(P) - entropy_rise)
