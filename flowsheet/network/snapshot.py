"""The state of a flattened plant, during or after a solve."""

from dataclasses import dataclass, field

from flowsheet.core.streams import AnyStream, Heat
from flowsheet.core.unit import Equipment, Outcome
from flowsheet.network.network import Network
from flowsheet.thermo.species import T_REFERENCE


@dataclass
class Snapshot:
    """The plant as the last pass left it.

    Attributes:
        network: the flattened plant.
        equipment: every unit and composite, with the present values of varied parameters.
        streams: what each outlet gave.
        received: what each connected outlet's consumer took, which differs from `streams` where a loop is torn.
            Both are as one copy of the outlet's site gives them.
        outcomes: what each unit's `run` returned.
        accounts: the figures of the economics and cost items, once the plant is solved.
    """

    network: Network
    equipment: dict[str, Equipment]
    streams: dict[str, AnyStream] = field(default_factory=dict)
    received: dict[str, AnyStream] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    accounts: dict[str, dict[str, float | None]] = field(default_factory=dict)

    def arriving(self, outlet: str) -> AnyStream:
        """Return an outlet's stream as one copy of its consumer gets it."""
        return scaled(self.streams[outlet], self.network.gain(outlet))

    def outside_heat(self, name: str) -> dict[str, Heat]:
        """Return the heat that a unit draws at each inlet that nothing feeds. It is as hot as the hottest outlet."""
        outcome = self.outcomes[name]
        heat = {}
        for port, demand in outcome.demands.items():
            inlet = f"{name}.{port}"
            if inlet not in self.network.feeds and demand > 0 and self.network.inlet(inlet).kind is Heat:
                temperatures = [getattr(stream, "T", T_REFERENCE) for stream in outcome.outlets.values()]
                heat[inlet] = Heat(demand, max([*temperatures, T_REFERENCE]))
        return heat


def scaled(stream: AnyStream, gain: float) -> AnyStream:
    """Return any kind of stream with its flow multiplied by `gain`."""
    return stream if gain == 1 else stream.with_amount(gain * stream.amount)
