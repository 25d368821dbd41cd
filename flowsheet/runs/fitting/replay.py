"""A measured run, played through a gasifier model."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from flowsheet.core import Composite, Matter, Outcome, Outlet, Parameter, Stream, Unit
from flowsheet.errors import InputError
from flowsheet.network.paths import resolve
from flowsheet.plant.flowsheet import Flowsheet
from flowsheet.plant.result import solved_plant
from flowsheet.quantities import Measured
from flowsheet.runs.run import Run
from flowsheet.thermo.species import DRY_AIR, T_REFERENCE

Gasifier: TypeAlias = Unit | Composite
OPERATING_POINT = ("T", "equivalence_ratio", "steam_ratio")


class _Supply(Unit):
    outlet = Outlet("what the run was fed")

    stream: Parameter[Stream] = Parameter(lambda stream: stream, "The feed")
    drawn: Parameter[bool] = Parameter(bool, "Whether the gasifier decides its flow")

    def supplies(self) -> Collection[str]:
        return ["outlet"] * self.drawn

    def run(self, requests: Mapping[str, float] | None = None) -> Outcome:
        amount = (requests or {}).get("outlet", 0.0) if self.drawn else self.stream.amount
        return Outcome({"outlet": self.stream.with_amount(amount)})


def operated(
    make: Callable[..., Gasifier], takes: Mapping[str, Parameter[Any]], T: float | None, air: float | None
) -> Gasifier:
    """Make a gasifier with as much of an operating point as its model accepts; of the two, the air comes first."""
    point = {"T": None if T is None else Measured(T, "K"), "equivalence_ratio": air}
    # Read first, so that a value out of bounds is refused instead of being left out.
    point = {name: takes[name].read(value, "The model", name) for name, value in point.items() if name in takes}
    for dropped in ((), ("T",), ("equivalence_ratio",)):
        with suppress(InputError):
            return make(**{name: None if name in dropped else value for name, value in point.items()})
    return make(**dict.fromkeys(point))


def at_run(gasifier: Gasifier, run: Run) -> Gasifier:
    """Give a gasifier the run's temperature, air and steam."""
    if run.T is None and run.equivalence_ratio is None:
        raise InputError("it has neither a temperature nor an equivalence ratio")
    if run.steam_ratio is None:
        raise InputError("it is blown with steam, but does not say how much")
    if "steam_ratio" in gasifier.parameters:
        gasifier = gasifier.replace(steam_ratio=run.steam_ratio or None)
    elif run.steam_ratio:
        raise InputError(f"{type(gasifier).__name__} takes no steam")
    return operated(gasifier.replace, gasifier.parameters, run.T, run.equivalence_ratio)


def feeds(run: Run) -> dict[str, Stream]:
    """Give the feeds of 1 kg/s of fuel, by port."""
    fuel = Matter.of_fuel(run.fuel)
    oxidant = Matter.gases({"O2": 1.0} if "oxygen" in run.agent else DRY_AIR)
    oxidant *= (run.equivalence_ratio or 1.0) * fuel.oxygen_demand / -oxidant.oxygen_demand
    streams = {
        "fuel": Stream.at(fuel, T_REFERENCE, run.P),
        "air": Stream.at(oxidant, run.readings.get("air_T", T_REFERENCE), run.P),
    }
    if run.steam_ratio:
        steam = Stream.saturated(1.0, run.P, 1.0)
        superheated = run.readings.get("steam_T", 0.0) > steam.T
        streams["steam"] = steam.with_temperature(run.readings["steam_T"]) if superheated else steam
    return streams


def solved_gas(gasifier: Gasifier, streams: Mapping[str, Stream]) -> Stream:
    """Give the gas from an audited solve, which refuses what cannot happen."""
    rig = Flowsheet("rig")
    rig.add("gasifier", gasifier)
    for port, stream in streams.items():
        drawn = port in gasifier.draws() if isinstance(gasifier, Unit) else port != "fuel"
        rig.add(port, _Supply(stream=stream, drawn=drawn))
        rig.connect(port, f"gasifier.{port}")
    snapshot = solved_plant(rig.solve()).snapshot
    gas: Stream = resolve(snapshot.network, "gasifier.gas").get(snapshot)
    return gas


def trial_gas(gasifier: Gasifier, streams: Mapping[str, Stream]) -> Stream:
    """Give the gas at a trial point. A plain unit answers by itself, which is quicker than a solve."""
    if isinstance(gasifier, Unit):
        return gasifier.run(**{port: streams.get(port) for port in gasifier.inlets}).stream("gas")
    return solved_gas(gasifier, streams)


def readings(gas: Stream, run: Run) -> dict[str, float]:
    """Give a gas as the run's instruments would read it: mole fractions, `tar` per mol and `gas_yield` in mol/kg."""
    dry = {name: amount for name, amount in gas.gas.items() if name != "H2O"}
    whole = sum(dry.values())
    # An analysis counts argon as nitrogen.
    counted = whole - run.nitrogen_free * (dry.get("N2", 0.0) + dry.get("Ar", 0.0))
    if counted <= 0:
        raise InputError("the model makes no gas of it")
    shares = {name: amount / counted for name, amount in dry.items()}
    return shares | {"tar": gas.matter.only("tar").mass / whole, "gas_yield": whole}
