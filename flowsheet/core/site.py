"""A site: one location of a plant, with its own running hours."""

from flowsheet.core.parameters import Parameter, number, whole
from flowsheet.core.ports import Figure
from flowsheet.core.unit import Account

HOURS_PER_YEAR = 8760.0


class Site(Account):
    """A place with its own running hours, of which there may be identical copies. Add units to it with `site=`."""

    copies: Parameter[int] = whole("Number of identical sites", 1)
    hours: Parameter[float | None] = number(
        "h", "Running hours a year. Default: as the plant's availability gives", None, bounds=(1, HOURS_PER_YEAR)
    )

    gross_power = Figure("W", "Electricity made at one copy of the site")
    net_power = Figure("W", "Electricity exported by one copy of the site, or bought if negative")
