"""Wet chips to electricity, with pyrolysis liquid made at some sites and hauled to engines at others."""

from flowsheet import Flowsheet, Fuel, Site, builder
from flowsheets._parts import parameters
from flowsheets._parts.network import add_delivery_costs, seasonal_time, share_a_site
from flowsheets._parts.pyrolysis import AVAILABILITY, add_engines, add_pyrolysis
from units import Haulage, Stack, Tank

__all__ = ["build"]


@builder(
    net_power=parameters.net_power("20 MW"),
    fuel=parameters.FUEL,
    moisture=parameters.MOISTURE,
    pyrolysis_sites=parameters.PYROLYSIS_SITES,
    generator_sites=parameters.GENERATOR_SITES,
    distance=parameters.DISTANCE,
    generator_hours=parameters.GENERATOR_HOURS,
)
def build(
    net_power: float,
    fuel: Fuel,
    moisture: float | None,
    pyrolysis_sites: int,
    generator_sites: int,
    distance: float,
    generator_hours: float | None,
) -> Flowsheet:
    """Pyrolysis works that buy their power, road tankers, and generators that together export `net_power`.

    `feed_rate`, `surplus_char` and `haulage_diesel` (over `distance`) are those of one works while it runs.
    `tank_volume` is that of one station: a week's firing as a buffer and, if `generator_hours` is given, the stock that
    builds up if the pyrolysis works and the generators each run for one continuous part of the year.
    """
    plant = Flowsheet("pyrolysis_network")
    plant.add("works", Site(copies=pyrolysis_sites))
    plant.add("station", Site(copies=generator_sites, hours=generator_hours))
    add_pyrolysis(plant, fuel, moisture, site="works")
    plant.add("haulage", Haulage(distance=distance), site="works")
    plant.add("station_tank", Tank(seasonal_time=seasonal_time(generator_hours, AVAILABILITY)), site="station")
    add_engines(plant, net_power / generator_sites, site="station")
    plant.add("engine_stack", Stack(), site="station")

    plant.chain("tank", "haulage", "station_tank", "engine", "engine_stack")

    plant.specify("net_power", net_power, vary="feed.flow")
    plant.headline("haulage_diesel", "haulage.diesel")
    add_delivery_costs(plant, shared=share_a_site(pyrolysis_sites, generator_sites, distance))
    return plant
