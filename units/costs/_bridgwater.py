"""What the cost correlations of Bridgwater, Toft and Brammer (2002) have in common.

All give total plant cost in euros of 2000, good to about 30 %. The paper states no range for most of them, so the
ranges here are those over which it applies them (plants of 1-20 MWe), with a margin of about 40 % at each end.
"""

import math

from flowsheet.economics import Money

FEED_RATES = (0.6, 20.0)
GROSS_POWERS = (0.75, 33.0)


def keur(thousands: float) -> Money:
    """Give a sum in the paper's money."""
    return Money(1000 * thousands, "EUR", 2000)


def reactor_posts(feed: float) -> float:
    """Give the posts per shift at a pyrolysis or gasification plant, from odt/h (Eq. 8)."""
    return 1.04 * math.pow(feed, 0.475)


def steam_cycle_staff(gross: float) -> float:
    """Give the employees of a steam cycle from its gross MWe (Eqs. 24 and 25, read as a head count)."""
    if gross <= 0:
        return 0.0
    return gross * (0.9298 - 0.1951 * math.log(gross)) if gross <= 35 else 1.6887 * math.pow(gross, 0.4461)
