"""The two halves of a pyrolysis chain, which may share a site or not: making the liquid, and burning it."""

from functools import partial

from flowsheet import Flowsheet, Fuel
from flowsheets._parts.costs import add_feed_costs
from flowsheets._parts.sizing import engine_count
from units import (
    AirSource,
    CharCredit,
    Combustor,
    Cooler,
    DieselCost,
    Dryer,
    Engine,
    EngineCost,
    Fan,
    FastPyrolysis,
    Feeder,
    FuelSource,
    GridConnection,
    Grinder,
    Mixer,
    ProcessHeat,
    PyrolysisCost,
    Quench,
    Radiator,
    Reception,
    Screen,
    Splitter,
    Stack,
    Tank,
    TankFarmCost,
)

AVAILABILITY = 0.85


def add_pyrolysis(plant: Flowsheet, fuel: Fuel, moisture: float | None, site: str | None = None) -> None:
    """Add the units from `feed` to `tank`, with their costs.

    The pyrolysis gas, and as much char as is needed, are burnt to heat the reactor and the dryer.
    """
    add = partial(plant.add, site=site)
    add("feed", FuelSource(fuel=fuel, moisture=moisture))
    add("reception", Reception())
    add("screen", Screen())
    add("dryer", Dryer(moisture="7 %", exhaust_T="75 degC", pressure_drop="1 kPa"))
    add("grinder", Grinder())
    add("feeder", Feeder(P="1.1 bar"))
    add("reactor", FastPyrolysis(pressure_drop="3 kPa"))
    add("quench", Quench(pressure_drop="2 kPa"))
    add("tank", Tank())
    add("char", Splitter(fraction=0.5))
    add("char_cooler", Cooler(T="40 degC"))
    add("by_products", Mixer())
    add("air", AirSource())
    add("fan", Fan(pressure_rise="5 kPa"))
    add("combustor", Combustor(T="900 degC", loss=0.05, pressure_drop="3 kPa"))
    add("drying_air", AirSource())
    add("drying_fan", Fan(pressure_rise="2 kPa"))
    add("process_heat", ProcessHeat())
    add("stack", Stack())

    plant.chain("feed", "reception", "screen", "dryer", "grinder", "feeder", "reactor", "quench", "tank")
    plant.chain("reactor.char", "char", "by_products", "combustor", "process_heat", "reactor.heat")
    plant.connect("quench.gas", "by_products")
    plant.connect("char.rest", "char_cooler")
    plant.chain("air", "fan", "combustor.air")
    plant.chain("drying_air", "drying_fan", "process_heat.air")
    plant.connect("process_heat.drying_gas", "dryer.gas")
    plant.connect("process_heat.rest", "stack")
    plant.connect("dryer.exhaust", "stack")

    plant.specify("process_heat.cover", "100 %", vary="char.fraction", may_rest=True)
    plant.headline("feed_rate", "feed.outlet.mass_flow")
    plant.headline("liquid_yield", "reactor.liquid_yield")
    plant.headline("surplus_char", "char.rest.mass_flow")

    add_feed_costs(plant, availability=AVAILABILITY, grinding="grinder.severity", site=site)
    add("pyrolysis_cost", PyrolysisCost(feed="reactor.inlet.dry_flow"))
    add("tank_cost", TankFarmCost(liquid="tank.outlet.mass_flow"))
    add("char_sales", CharCredit(char="char.rest.mass_flow"))


def add_engines(plant: Flowsheet, net_power: float, site: str | None = None) -> None:
    """Add the dual-fuel engines of a site that exports `net_power`, with their costs.

    The caller connects the fuel and the exhaust of the unit `engine`.
    """
    add = partial(plant.add, site=site)
    exported = f"{site}.net_power" if site else "net_power"
    add("diesel", FuelSource(fuel="diesel"))
    add("engine_air", AirSource())
    add("engine", Engine(ignition="dual_fuel", count=engine_count(net_power)))
    add("radiator", Radiator())

    plant.connect("engine.jacket", "radiator")
    plant.connect("diesel", "engine.pilot")
    plant.connect("engine_air", "engine.air")

    cost = EngineCost(gross_power="engine.power", staffed_power=exported, count="engine.count", fuel="liquid")
    add("engine_cost", cost)
    add("diesel_cost", DieselCost(fuel_input="diesel.outlet.lhv_flow"))
    add("grid", GridConnection(power=exported))
