"""Wet chips to electricity, through a fluid-bed boiler and a steam cycle."""

from flowsheet import Flowsheet, Fuel, builder
from flowsheet.core import number
from flowsheets._parts import parameters
from flowsheets._parts.costs import add_feed_costs
from flowsheets._parts.sizing import by_size
from units import (
    AirSource,
    BagFilter,
    BoilerCost,
    Dryer,
    Fan,
    Feeder,
    FluidBedBoiler,
    FuelSource,
    GridConnection,
    HeatCredit,
    Mixer,
    Reception,
    Screen,
    Stack,
    SteamConsumer,
    SteamCycle,
    SteamCycleCost,
)

__all__ = ["build"]


@builder(
    net_power=parameters.net_power("5 MW"),
    fuel=parameters.FUEL,
    moisture=parameters.MOISTURE,
    heat_export=number("W", "Heat sold as pass-out steam, whose condensate returns", "0 MW", overrides="customer.duty"),
    export_pressure=number(
        "Pa", "Pressure of the exported steam", "4 bar", overrides=("cycle.process_P", "customer.P")
    ),
)
def build(
    net_power: float, fuel: Fuel, moisture: float | None, heat_export: float, export_pressure: float
) -> Flowsheet:
    """Flue-gas dryer, fluid-bed boiler and condensing steam cycle, with steam conditions that suit the size."""
    plant = Flowsheet("steam_plant")
    plant.add("feed", FuelSource(fuel=fuel, moisture=moisture))
    plant.add("reception", Reception())
    plant.add("screen", Screen())
    plant.add("dryer", Dryer(moisture="35 %", pressure_drop="1 kPa"))
    plant.add("feeder", Feeder(P="1.15 bar"))
    plant.add("air", AirSource())
    plant.add("fan", Fan(pressure_rise="15 kPa"))
    plant.add("boiler", FluidBedBoiler(T=by_size(net_power, 623.15, 773.15, "K"), loss=by_size(net_power, 0.045, 0.02)))
    kind = "pass_out" if heat_export else "condensing"
    plant.add("cycle", SteamCycle(kind=kind, P=by_size(net_power, 25e5, 80e5, "Pa"), process_P=export_pressure))
    plant.add("drying_gas", Mixer())
    plant.add("filter", BagFilter())
    plant.add("stack", Stack())

    plant.chain("feed", "reception", "screen", "dryer", "feeder", "boiler", "cycle", "boiler.water")
    plant.chain("air", "fan", "boiler.air")
    plant.chain("boiler.flue", "drying_gas", "dryer.gas")
    plant.connect("boiler.hot_gas", "drying_gas")
    plant.chain("dryer.exhaust", "filter", "stack")
    if heat_export:
        plant.add("customer", SteamConsumer(duty=heat_export, P=export_pressure))
        plant.chain("cycle.process_steam", "customer", "cycle.condensate")
        plant.add("heat_sales", HeatCredit(heat="customer.duty"))
        plant.headline("heat_export", "customer.duty")

    plant.specify("net_power", net_power, vary="feed.flow")
    plant.specify("dryer.exhaust_T", "90 degC", vary="boiler.bypass", may_rest=True)
    plant.headline("feed_rate", "feed.outlet.mass_flow")
    plant.headline("boiler_efficiency", "boiler.efficiency")

    add_feed_costs(plant, availability=0.95)
    plant.add("boiler_cost", BoilerCost(fuel_input="boiler.fuel_input"))
    plant.add("cycle_cost", SteamCycleCost(gross_power="gross_power"))
    plant.add("grid", GridConnection())
    return plant
