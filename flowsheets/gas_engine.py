"""Wet chips to electricity, through a gasifier and gas engines."""

from flowsheet import Flowsheet, Fuel, builder
from flowsheet.core import choice
from flowsheets._parts import parameters
from flowsheets._parts.costs import add_feed_costs
from flowsheets._parts.gasifiers import Gasifier, gasifier_choice, make_gasifier
from flowsheets._parts.sizing import engine_count
from units import (
    AirSource,
    Cooler,
    Cyclone,
    DieselCost,
    Dryer,
    Engine,
    EngineCost,
    Fan,
    Feeder,
    FuelSource,
    GasifierCost,
    GridConnection,
    HeatExchanger,
    Mixer,
    Radiator,
    Reception,
    Screen,
    Scrubber,
    Splitter,
    TarCracker,
)

__all__ = ["build"]


@builder(
    net_power=parameters.net_power("1 MW"),
    fuel=parameters.FUEL,
    moisture=parameters.MOISTURE,
    train=choice(
        ("downdraft", "fluid_bed"),
        "Spark engines; or, for large plants, a tar cracker and dual-fuel engines",
        "downdraft",
    ),
    gasifier=gasifier_choice("The gasifier; none is zoned for the downdraft train, and calibrated for the other", None),
)
def build(
    net_power: float, fuel: Fuel, moisture: float | None, train: str, gasifier: str | Gasifier | None
) -> Flowsheet:
    """Dryer, gasifier, gas cleaning and engines. The exhaust dries the chips, and the hot gas preheats its air."""
    large, engines = train == "fluid_bed", engine_count(net_power)
    plant = Flowsheet("gas_engine")
    plant.add("feed", FuelSource(fuel=fuel, moisture=moisture))
    plant.add("reception", Reception())
    plant.add("screen", Screen())
    plant.add("dryer", Dryer(moisture="15 %", exhaust_T="100 degC"))
    plant.add("feeder", Feeder(P="1.25 bar" if large else "1.15 bar"))
    plant.add("air", AirSource())
    plant.add("blower", Fan(pressure_rise="25 kPa" if large else "15 kPa"))
    bed = {"pressure_drop": "8 kPa"} if large else {}
    plant.add("gasifier", make_gasifier(gasifier or ("calibrated" if large else "zoned"), T="800 degC", **bed))
    plant.add("cyclone", Cyclone())
    plant.add("preheater", HeatExchanger(effectiveness=0.5, hot_pressure_drop="1 kPa", cold_pressure_drop="1 kPa"))
    plant.add("cooler", Cooler(T="170 degC", pressure_drop="1 kPa"))
    plant.add("wash_oil", FuelSource(fuel="biodiesel"))
    plant.add("scrubber", Scrubber(medium="oil"))
    plant.add("engine_air", AirSource())
    plant.add("engine", Engine(ignition="dual_fuel", count=engines) if large else Engine())
    plant.add("radiator", Radiator())
    plant.add("exhaust", Splitter())
    plant.add("stack", Mixer())

    plant.chain("feed", "reception", "screen", "dryer", "feeder", "gasifier", "cyclone")
    plant.chain("air", "blower", "preheater.cold_inlet")
    if large:
        plant.add("air_header", Splitter())
        plant.add("cracker", TarCracker(T="900 degC"))
        plant.add("pilot", FuelSource(fuel="diesel"))
        plant.chain("cyclone", "cracker", "preheater")
        plant.chain("preheater.cold_outlet", "air_header", "cracker.air")
        plant.connect("air_header.rest", "gasifier.air")
        plant.connect("pilot", "engine.pilot")
        plant.add("pilot_cost", DieselCost(fuel_input="pilot.outlet.lhv_flow"))
    else:
        plant.connect("cyclone", "preheater")
        plant.connect("preheater.cold_outlet", "gasifier.air")
    plant.chain("preheater", "cooler", "scrubber", "engine", "exhaust", "dryer.gas")
    plant.connect("wash_oil", "scrubber.liquid")
    plant.connect("engine_air", "engine.air")
    for heat in ("cooler.heat", "scrubber.heat", "engine.jacket"):
        plant.connect(heat, "radiator")
    plant.connect("exhaust.rest", "stack")
    plant.connect("dryer.exhaust", "stack")

    plant.specify("net_power", net_power, vary="feed.flow")
    plant.headline("feed_rate", "feed.outlet.mass_flow")
    plant.headline("equivalence_ratio", "gasifier.equivalence_ratio")
    plant.headline("cold_gas_efficiency", "gasifier.cold_gas_efficiency")

    add_feed_costs(plant, availability=0.80)
    plant.add("gasifier_cost", GasifierCost(feed="dryer.outlet.dry_flow", cracker=large))
    plant.add("wash_oil_cost", DieselCost(fuel_input="wash_oil.outlet.lhv_flow", step="conversion"))
    plant.add(
        "engine_cost",
        EngineCost(gross_power="engine.power", staffed_power="net_power", count="engine.count" if large else engines),
    )
    plant.add("grid", GridConnection())
    return plant
