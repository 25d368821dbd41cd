"""Regressions for the energy flows of wood-to-power plants of 1-20 MWe.

Moisture is a fraction of the wet mass, and an odt is an oven-dry tonne. Equation and table numbers are those of the
reference.

Reference:
    Bridgwater, Toft and Brammer (2002), Renewable and Sustainable Energy Reviews 6, 181-248.
"""

import math

from units.costs.pretreatment import PUBLISHED_FEED_RATES, interpolate_published

ODT_PER_HOUR = 1 / 3.6  # in kg/s
KWH_PER_ODT = 3600.0  # in J/kg
# In J/kg. This is what the tables of Bridgwater et al. imply; at 25 degC it would be 2.442 MJ/kg.
LATENT_HEAT = 2.454e6
# The boiler and gasifier fits span 1-50 odt/h, and Bridgwater et al. apply them down to their plants of 1 MWe.
MIN_FEED = 0.7 * ODT_PER_HOUR
MAX_FEED = 50 * ODT_PER_HOUR
FEED_RANGE = (MIN_FEED, MAX_FEED)

_PUBLISHED_PRETREATMENT_ELECTRICITY = (145.1, 134.2, 144.4)  # kWh/odt, at PUBLISHED_FEED_RATES


def wet_lhv(dry_lhv: float, moisture: float) -> float:
    """Return the LHV per wet mass, in J/kg: (1 - x) LHV_dry - 2.454 MJ/kg x, at a moisture x.

    >>> round(wet_lhv(19.3e6, 0.5) / 0.5e6, 3)
    16.846
    """
    return dry_lhv * (1 - moisture) - LATENT_HEAT * moisture


def pretreatment_electricity(feed: float) -> float:
    """Return the electricity for handling, drying and grinding to 2 mm, in J per dry kg, from the dry feed in kg/s.

    It is interpolated between the three sizes of Table 10, 0.84 to 14.4 odt/h, and is constant beyond them.

    >>> round(pretreatment_electricity(4.776 / 3.6) / 3600, 1)
    134.2
    """
    rate = min(max(feed / ODT_PER_HOUR, PUBLISHED_FEED_RATES[0]), PUBLISHED_FEED_RATES[-1])
    return KWH_PER_ODT * interpolate_published(rate, _PUBLISHED_PRETREATMENT_ELECTRICITY)


def liquid_lhv(water_fraction: float) -> float:
    """Return the LHV of wet pyrolysis liquid, in J/kg: 21.20 - 25.31 x MJ/kg, at a mass fraction x of water (Eq. 5).

    >>> round(liquid_lhv(0.2343) / 1e6, 2)
    15.27
    """
    return 21.20e6 - 25.31e6 * water_fraction


def _capped_feed_rate(feed: float) -> float:
    """Return a dry feed in kg/s as odt/h, capped at the top of the fitted range.

    The fitted parabolas turn down beyond that range, so they are held at their last value. The units warn of this.
    """
    return min(feed, MAX_FEED) / ODT_PER_HOUR


def boiler_efficiency(feed: float, moisture: float) -> float:
    """Return the steam's energy over the feed's LHV, from the dry feed in kg/s (Eqs. 17 and 18; 1-50 odt/h).

    eta = (0.9 + 0.0096 x - 0.4567 x^2 + 1.24 x^3 - 1.335 x^4) (0.934 + 0.00194 Q - 0.000019 Q^2), with the moisture x
    and the feed Q in odt/h. Bridgwater et al. print the last term as +0.00019 Q^2, which gives 133 % at 50 odt/h.

    >>> round(boiler_efficiency(1 / 3.6, 0.35), 3), round(boiler_efficiency(50 / 3.6, 0.35), 3)
    (0.824, 0.866)
    """
    rate = _capped_feed_rate(feed)
    moisture_factor = 0.9 + 0.0096 * moisture - 0.4567 * moisture**2 + 1.24 * moisture**3 - 1.335 * moisture**4
    size_factor = 0.934 + 0.00194 * rate - 1.9e-5 * rate**2
    return moisture_factor * size_factor


def gasifier_efficiency(feed: float, pressurised: bool) -> float:
    """Return the gas's energy over the feed's LHV, from the dry feed in kg/s (Eqs. 26 and 29; 1-50 odt/h).

    eta = (a + 0.0347 Q - 0.00006 Q^2) / 100, with Q in odt/h. For cold clean gas a is 71.10. For hot gas at 25 bar it
    is 85.50, which counts tar and sensible heat. Bridgwater et al. print the divisor of Eq. 26 as 1000.

    >>> round(gasifier_efficiency(10 / 3.6, pressurised=False), 5)
    0.71441
    """
    rate = _capped_feed_rate(feed)
    intercept = 85.50 if pressurised else 71.10
    return (intercept + 0.0347 * rate - 6e-5 * rate**2) / 100


def _logarithmic_efficiency(energy_input: float, *, at_1_mw: float, slope: float) -> float:
    """Return an efficiency that is linear in the logarithm of an input in W, and never negative."""
    if energy_input > 0:
        return max(at_1_mw + slope * math.log(energy_input / 1e6), 0.0)
    return 0.0


def steam_cycle_efficiency(steam_energy: float) -> float:
    """Return the gross power over the steam's energy, from that energy in W (Eq. 22, used for 7-77 MW).

    eta = 0.0794 + 0.0516 ln(E), with E in MW, and not below 0.

    >>> round(steam_cycle_efficiency(10e6), 4)
    0.1982
    """
    return _logarithmic_efficiency(steam_energy, at_1_mw=0.0794, slope=0.0516)


def combined_cycle_efficiency(gas_energy: float) -> float:
    """Return the gross power over the gas's energy, from that energy in W (Eq. 31, used for 3-45 MW).

    eta = 0.2565 + 0.0589 ln(E), with E in MW, and not below 0.

    >>> round(combined_cycle_efficiency(10e6), 4)
    0.3921
    """
    return _logarithmic_efficiency(gas_energy, at_1_mw=0.2565, slope=0.0589)
