"""Simulating a measured run with a gasifier model."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import TypeAlias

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
    """A source of one given stream, at its own flow or at the flow that the gasifier draws."""

    outlet = Outlet("one feed of the run")

    stream: Parameter[Stream] = Parameter(lambda stream: stream, "The stream to supply")
    drawn: Parameter[bool] = Parameter(bool, "Whether the gasifier sets the flow")

    def supplies(self) -> Collection[str]:
        return ["outlet"] if self.drawn else []

    def run(self, requests: Mapping[str, float] | None = None) -> Outcome:
        requested = (requests or {}).get("outlet", 0.0)
        amount = requested if self.drawn else self.stream.amount
        return Outcome({"outlet": self.stream.with_amount(amount)})


def at_operating_point(
    gasifier: Gasifier, T: float | None, equivalence_ratio: float | None, **settings: object
) -> Gasifier:
    """Return a copy of a gasifier with some settings, and as much of an operating point as its model accepts.

    `T` is in K. A model that accepts only one of the temperature and the equivalence ratio gets the equivalence ratio.
    """
    given = {"T": None if T is None else Measured(T, "K"), "equivalence_ratio": equivalence_ratio}
    declared = gasifier.parameters
    # Read the values first, so that one that is out of bounds is refused instead of being left out.
    point = {name: declared[name].read(value, "The model", name) for name, value in given.items() if name in declared}
    for left_out in (None, "T", "equivalence_ratio"):
        attempt = {name: None if name == left_out else value for name, value in point.items()}
        with suppress(InputError):
            return gasifier.replace(**settings, **attempt)
    return gasifier.replace(**settings, **dict.fromkeys(point))


def at_run_conditions(gasifier: Gasifier, run: Run) -> Gasifier:
    """Return a copy of a gasifier with a run's temperature, equivalence ratio and steam ratio.

    The message of any `InputError` is written to follow "Run NAME is left out: ".
    """
    if run.T is None and run.equivalence_ratio is None:
        raise InputError("it has neither a temperature nor an equivalence ratio")
    if run.steam_ratio is None:
        raise InputError("it is blown with steam, but does not say how much")
    if "steam_ratio" in gasifier.parameters:
        gasifier = gasifier.replace(steam_ratio=run.steam_ratio or None)
    elif run.steam_ratio:
        raise InputError(f"{type(gasifier).__name__} takes no steam")
    return at_operating_point(gasifier, run.T, run.equivalence_ratio)


def feed_streams(run: Run) -> dict[str, Stream]:
    """Return a run's feeds by the gasifier's port, for 1 kg/s of fuel."""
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


def audited_gas(gasifier: Gasifier, feeds: Mapping[str, Stream]) -> Stream:
    """Return the gas from a full solve, whose audit raises `SolveError` for a result that is physically impossible."""
    rig = Flowsheet("rig")
    rig.add("gasifier", gasifier)
    for port, stream in feeds.items():
        drawn = port in gasifier.draws() if isinstance(gasifier, Unit) else port != "fuel"
        rig.add(port, _Supply(stream=stream, drawn=drawn))
        rig.connect(port, f"gasifier.{port}")
    snapshot = solved_plant(rig.solve()).snapshot
    gas: Stream = resolve(snapshot.network, "gasifier.gas").get(snapshot)
    return gas


def quick_gas(gasifier: Gasifier, feeds: Mapping[str, Stream]) -> Stream:
    """Return the gas by the quickest way: a plain unit is run directly, with no audit, and a composite is solved."""
    if isinstance(gasifier, Unit):
        return gasifier.run(**{port: feeds.get(port) for port in gasifier.inlets}).stream("gas")
    return audited_gas(gasifier, feeds)


def simulated_readings(gas: Stream, run: Run) -> dict[str, float]:
    """Return what a run's instruments would read for a gas.

    The readings are the dry mole fraction of each species, on the basis of the run's analysis; `tar`, in kg per mol of
    dry gas; and `gas_yield`, in mol of dry gas per kg of fuel.
    """
    dry_flows = {species: flow for species, flow in gas.gas.items() if species != "H2O"}
    dry_total = sum(dry_flows.values())
    analysed_total = dry_total
    if run.nitrogen_free:
        # An analysis counts argon as nitrogen.
        analysed_total = dry_total - (dry_flows.get("N2", 0.0) + dry_flows.get("Ar", 0.0))
    if analysed_total <= 0:
        raise InputError("the model makes no gas from its feeds")
    fractions = {species: flow / analysed_total for species, flow in dry_flows.items()}
    return fractions | {"tar": gas.matter.only("tar").mass / dry_total, "gas_yield": dry_total}
