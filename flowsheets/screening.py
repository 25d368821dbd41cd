"""The wood-to-power systems of Bridgwater, Toft and Brammer (2002), from that paper's regressions."""

from flowsheet import Economics, Flowsheet, Fuel, Site, builder
from flowsheet.core import Measured, choice
from flowsheet.errors import InputError
from flowsheets._parts import parameters
from flowsheets._parts.network import add_delivery_costs, seasonal_time, share_a_site
from flowsheets._parts.sizing import engine_count
from units import (
    BoilerCost,
    CombinedCycleCost,
    DieselCost,
    EngineCost,
    FeedCost,
    GasifierCost,
    GridConnection,
    PressurisedGasifierCost,
    PretreatmentCost,
    PyrolysisCost,
    ScreeningAuxiliaries,
    ScreeningBoiler,
    ScreeningCombinedCycle,
    ScreeningEngine,
    ScreeningFuelSource,
    ScreeningGasifier,
    ScreeningGenerator,
    ScreeningHaulage,
    ScreeningHeatSource,
    ScreeningPretreatment,
    ScreeningPyrolyser,
    ScreeningSteamCycle,
    ScreeningTank,
    SteamCycleCost,
    TankFarmCost,
)

__all__ = ["build"]

# Bridgwater, Toft and Brammer (2002), Tables 9 and 8.
_AVAILABILITY = {
    "pyrolysis_engine": {"current": 0.85, "future": 0.90},
    "steam_plant": {"current": 0.95, "future": 0.90},
    "gas_engine": {"current": 0.80, "future": 0.85},
    "igcc": {"current": 0.80, "future": 0.85},
    "pyrolysis_network": {"current": 0.85, "future": 0.90},
}
_PREPARED_FEED = "pretreatment.outlet.dry_flow"
# Where the search starts, in dry kg per J of electricity.
_TYPICAL_FEED = 2.5e-7


@builder(
    system=choice(
        tuple(_AVAILABILITY),
        "The route from wood to power. Only pyrolysis_network uses the sites, distance and generator hours",
        "pyrolysis_engine",
    ),
    conditions=choice(
        ("current", "future"),
        "Costs of a first plant (current), or of a tenth plant with cheaper feed and labour (future)",
        "current",
    ),
    net_power=parameters.net_power("6 MW"),
    fuel=parameters.FUEL,
    moisture=parameters.MOISTURE,
    pyrolysis_sites=parameters.PYROLYSIS_SITES,
    generator_sites=parameters.GENERATOR_SITES,
    distance=parameters.DISTANCE,
    generator_hours=parameters.GENERATOR_HOURS,
)
def build(
    *,
    system: str,
    conditions: str,
    net_power: float,
    fuel: Fuel,
    moisture: float | None,
    pyrolysis_sites: int,
    generator_sites: int,
    distance: float,
    generator_hours: float | None,
) -> Flowsheet:
    """Energy flows and costs of five routes by published regressions, for 1-20 MWe, in euros of 2000.

    Every system but `pyrolysis_network` ignores `pyrolysis_sites`, `generator_sites`, `distance` and `generator_hours`.
    """
    if fuel.phase != "solid":
        raise InputError("screening, fuel: the regressions are for solid feed; give a solid fuel such as wood_chips.")
    plant = Flowsheet("screening")
    plant.add("economics", _economics(system, conditions))
    feed = ScreeningFuelSource(fuel=fuel, moisture=moisture, flow=Measured(_TYPICAL_FEED * net_power, "kg_dry/s"))

    if system == "pyrolysis_engine":
        _add_pyrolysis(plant, feed)
        _add_engines(plant, "tank", "liquid", net_power)
    elif system == "steam_plant":
        _add_steam_plant(plant, feed)
    elif system == "gas_engine":
        _add_gasification(plant, feed)
        _add_engines(plant, "gasifier", "gas", net_power)
    elif system == "igcc":
        _add_igcc(plant, feed)
    else:
        plant.add("works", Site(copies=pyrolysis_sites))
        plant.add("station", Site(copies=generator_sites, hours=generator_hours))
        _add_pyrolysis(plant, feed, "works")
        _add_delivery(plant, distance, seasonal_time(generator_hours, _AVAILABILITY[system][conditions]))
        shared = share_a_site(pyrolysis_sites, generator_sites, distance)
        add_delivery_costs(plant, shared=shared)
        _add_engines(plant, "station_tank", "liquid", net_power / generator_sites, "station")

    plant.specify("net_power", net_power, vary="feed.flow")
    plant.headline("feed_rate", "feed.outlet.mass_flow")
    return plant


def _economics(system: str, conditions: str) -> Economics:
    current = Economics(year=2000, availability=_AVAILABILITY[system][conditions])
    if conditions == "current":
        return current
    labour = 1.0 if system == "steam_plant" else 0.75
    return current.replace(feed_price="30 EUR2000/odt", plant_number=10, labour_factor=labour)


def _add_pretreatment(
    plant: Flowsheet, feed: ScreeningFuelSource, pretreatment: ScreeningPretreatment, site: str | None = None
) -> None:
    plant.add("feed", feed, site=site)
    plant.add("pretreatment", pretreatment, site=site)
    plant.add("drying_heat", ScreeningHeatSource(), site=site)
    plant.connect("feed", "pretreatment")
    plant.connect("drying_heat", "pretreatment.heat")
    plant.add("feed_cost", FeedCost(feed="feed.outlet"), site=site)
    cost = PretreatmentCost(
        feed=_PREPARED_FEED, evaporation="pretreatment.evaporation", grinding="pretreatment.grinding"
    )
    plant.add("pretreatment_cost", cost, site=site)


def _add_pyrolysis(plant: Flowsheet, feed: ScreeningFuelSource, site: str | None = None) -> None:
    _add_pretreatment(plant, feed, ScreeningPretreatment(moisture="7 %", grinding=1), site)
    plant.add("pyrolyser", ScreeningPyrolyser(), site=site)
    plant.add("tank", ScreeningTank(), site=site)
    plant.chain("pretreatment", "pyrolyser", "tank")
    plant.add("pyrolysis_cost", PyrolysisCost(feed=_PREPARED_FEED), site=site)
    plant.add("tank_cost", TankFarmCost(liquid="tank.outlet.mass_flow"), site=site)


def _add_gasification(plant: Flowsheet, feed: ScreeningFuelSource) -> None:
    _add_pretreatment(plant, feed, ScreeningPretreatment(moisture="15 %"))
    plant.add("gasifier", ScreeningGasifier())
    plant.connect("pretreatment", "gasifier")
    plant.add("gasifier_cost", GasifierCost(feed=_PREPARED_FEED, cracker=True))


def _add_delivery(plant: Flowsheet, distance: float, season: Measured) -> None:
    plant.add("haulage", ScreeningHaulage(distance=distance), site="works")
    plant.add("station_tank", ScreeningTank(seasonal_time=season), site="station")
    plant.chain("tank", "haulage", "station_tank")


def _add_engines(plant: Flowsheet, supplier: str, fuel: str, site_power: float, site: str | None = None) -> None:
    plant.add("diesel", ScreeningFuelSource(fuel="diesel"), site=site)
    plant.add("engine", ScreeningEngine(fuel=fuel, count=engine_count(site_power)), site=site)
    plant.connect(supplier, "engine")
    plant.connect("diesel", "engine.pilot")
    cost = EngineCost(gross_power="engine.power", staffed_power=_net_power_path(site), count="engine.count", fuel=fuel)
    plant.add("engine_cost", cost, site=site)
    plant.add("diesel_cost", DieselCost(fuel_input="diesel.outlet.lhv_flow"), site=site)
    _add_export(plant, "engine", own_use=0.03, site=site)


def _add_steam_plant(plant: Flowsheet, feed: ScreeningFuelSource) -> None:
    _add_pretreatment(plant, feed, ScreeningPretreatment(moisture="35 %"))
    plant.add("boiler", ScreeningBoiler())
    plant.add("cycle", ScreeningSteamCycle())
    plant.chain("pretreatment", "boiler", "cycle")
    plant.add("boiler_cost", BoilerCost(fuel_input="pretreatment.outlet.lhv_flow"))
    plant.add("cycle_cost", SteamCycleCost(gross_power="cycle.power"))
    _add_export(plant, "cycle", own_use=0.04)


def _add_igcc(plant: Flowsheet, feed: ScreeningFuelSource) -> None:
    _add_pretreatment(plant, feed, ScreeningPretreatment(moisture="15 %"))
    plant.add("gasifier", ScreeningGasifier(pressurised=True))
    plant.add("cycle", ScreeningCombinedCycle())
    plant.chain("pretreatment", "gasifier", "cycle")
    plant.add("gasifier_cost", PressurisedGasifierCost(feed=_PREPARED_FEED))
    plant.add("cycle_cost", CombinedCycleCost(gross_power="cycle.power"))
    _add_export(plant, "cycle", own_use=0.03)


def _add_export(plant: Flowsheet, prime_mover: str, own_use: float, site: str | None = None) -> None:
    plant.add("auxiliaries", ScreeningAuxiliaries(own_use=own_use), site=site)
    plant.add("terminals", ScreeningGenerator(), site=site)
    plant.chain(prime_mover, "auxiliaries", "terminals")
    plant.add("grid", GridConnection(power=_net_power_path(site)), site=site)


def _net_power_path(site: str | None) -> str:
    return f"{site}.net_power" if site else "net_power"
