"""A solved plant as JSON-ready data in SI units. Whatever is added, the keys of format 1 must stay."""

from typing import Any

from flowsheet.core.streams import AnyStream, Energy, Heat, Work
from flowsheet.network.network import Network, unit_of
from flowsheet.quantities import plain_unit
from flowsheet.results.solved import SolvedPlant

FORMAT = 1


def to_plain_data(solved: SolvedPlant) -> dict[str, Any]:
    """Return the summary, units, streams and warnings, with enough detail for a reader to redo the audit."""
    data: dict[str, Any] = {"format": FORMAT, "name": solved.name}
    if economics := solved.network.economics:
        data["money"] = {"currency": economics.currency, "year": economics.year}
    data["summary"] = {
        name: {"value": float(value), "unit": plain_unit(value.measure)} for name, value in solved.summary.items()
    }
    data["units"] = {name: _unit_data(solved, name) for name in solved.snapshot.outcomes}
    data["streams"] = {outlet: _stream_data(solved, outlet) for outlet in solved.snapshot.streams}
    data["warnings"] = list(solved.warnings)
    return data


def _unit_data(solved: SolvedPlant, name: str) -> dict[str, Any]:
    unit = solved.snapshot.equipment[name]
    outcome = solved.snapshot.outcomes[name]
    return {
        "type": type(unit).__name__,
        "source": not unit.inlets,
        # Adding zero turns -0.0 into 0.0.
        "electric_power": float(outcome.electric_power) + 0.0,
        "heat_loss": max(float(outcome.heat_loss), 0.0) + 0.0,
        **_site_data(solved.network, name),
    }


def _stream_data(solved: SolvedPlant, outlet: str) -> dict[str, Any]:
    inlet = solved.network.links.get(outlet)
    return {
        "from": unit_of(outlet),
        "to": None if inlet is None else unit_of(inlet),
        **_state_data(solved.snapshot.streams[outlet]),
        **_site_data(solved.network, outlet),
    }


def _state_data(stream: AnyStream) -> dict[str, Any]:
    energy = {"kind": stream.kind, "energy_flow": float(stream.energy_flow)}
    if isinstance(stream, Heat):
        return energy | {"T": float(stream.T)}
    if isinstance(stream, Work | Energy):
        return energy
    state = {"T": float(stream.T), "P": float(stream.P), "mass_flow": stream.mass_flow}
    return energy | state | {"elements": stream.elements, "gas": stream.gas}


def _site_data(network: Network, name: str) -> dict[str, object]:
    if not network.spans_sites:
        return {}
    return {"site": network.site_of(name), "weight": network.weight(name)}
