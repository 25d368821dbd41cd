"""Parameters that several power plants take."""

from flowsheet.core import Parameter, fuel, number, whole

FUEL = fuel("The plant's fuel", "wood_chips", overrides="feed.fuel")
MOISTURE = number(
    "share",
    "Moisture of the fuel as delivered, on the wet basis. Default: the fuel's own",
    None,
    bounds=(0, 0.8),
    overrides="feed.moisture",
)

PYROLYSIS_SITES = whole(
    "Number of identical pyrolysis sites, each in its own sector of the supply area", 1, overrides="works.copies"
)
GENERATOR_SITES = whole("Number of identical generator sites, which share the net power", 4, overrides="station.copies")
DISTANCE = number(
    "m",
    "Distance by road from the centre of the supply area to each generator",
    "50 km",
    bounds=(0, 2e7),
    overrides="haulage.distance",
)
GENERATOR_HOURS = number(
    "h",
    "Hours a year that the generators run. Default: base load, at the plant's availability",
    None,
    bounds=(1, 8760),
    overrides="station.hours",
)


def net_power(default: str) -> Parameter[float]:
    """Return the declaration of the plant's size."""
    return number("W", "Electricity exported, after the plant's own use", default, bounds=(1e3, 1e9))
