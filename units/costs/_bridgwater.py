"""Ranges, currency and staffing shared by the cost correlations of Bridgwater, Toft and Brammer (2002).

All the correlations give total plant cost in euros of 2000, accurate to about 30 %. The authors state no range for most
of them, so the ranges here are those over which they apply them (plants of 1-20 MWe), with a margin of about 40 % at
each end.
"""

import math

from flowsheet.economics import Money

FEED_RATE_RANGE = (0.6, 20.0)  # odt/h
GROSS_POWER_RANGE = (0.75, 33.0)  # MWe


def keur(thousands: float) -> Money:
    """Return an amount in thousands of euros of 2000."""
    return Money(1000 * thousands, "EUR", 2000)


def reactor_staff_per_shift(feed: float) -> float:
    """Return the staff per shift at a pyrolysis or gasification plant, from its feed in odt/h (Eq. 8)."""
    return 1.04 * math.pow(feed, 0.475)


def steam_cycle_employees(gross_power: float) -> float:
    """Return the staff of a steam cycle from its gross MWe (Eqs. 24 and 25, read as a head count, not per shift)."""
    if gross_power <= 0:
        return 0.0
    if gross_power <= 35:
        return gross_power * (0.9298 - 0.1951 * math.log(gross_power))
    return 1.6887 * math.pow(gross_power, 0.4461)
