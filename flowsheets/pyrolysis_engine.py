"""Wet chips to electricity, through fast pyrolysis and dual-fuel engines on one site."""

from flowsheet import Flowsheet, Fuel, builder
from flowsheets._parts import parameters
from flowsheets._parts.pyrolysis import add_engines, add_pyrolysis

__all__ = ["build"]


@builder(net_power=parameters.net_power("5 MW"), fuel=parameters.FUEL, moisture=parameters.MOISTURE)
def build(net_power: float, fuel: Fuel, moisture: float | None) -> Flowsheet:
    """Dryer, grinder, fast pyrolysis, tank and dual-fuel engines. Their exhaust helps to dry, which saves char."""
    plant = Flowsheet("pyrolysis_engine")
    add_pyrolysis(plant, fuel, moisture)
    add_engines(plant, net_power)

    plant.chain("tank", "engine", "process_heat.exhaust")

    plant.specify("net_power", net_power, vary="feed.flow")
    return plant
