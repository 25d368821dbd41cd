"""A site: one location of a plant, with its own running hours."""

from flowsheet.core.parameters import Parameter, number, whole
from flowsheet.core.ports import Figure
from flowsheet.core.unit import Account

HOURS_PER_YEAR = 8760.0


class Site(Account):
    """A place with its own running hours, of which there may be identical copies. Add units to it with `site=`."""

    copies: Parameter[int] = whole("Number of identical sites", 1)
    hours: Parameter[float | None] = number(
        "h", "Hours run a year; none is the plant's availability", None, bounds=(1, HOURS_PER_YEAR)
    )

    gross_power = Figure("W", "Electricity made at one copy")
    net_power = Figure("W", "Electricity exported by one copy, or bought if negative")
