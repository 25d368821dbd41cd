"""The yields of the fast pyrolysis of wood, and how they change with temperature and ash."""

import math
from typing import NamedTuple

from flowsheet.thermo.species import R

# The conditions of the reference yields. Ash is a fraction of the dry feed.
REFERENCE_T = 773.15  # K
REFERENCE_ASH = 0.011

# The ranges over which the yields are predicted.
T_RANGE = (723.15, 873.15)  # K
_MAX_ACTIVE_ASH = 0.039
ASH_RANGE = (0.003, _MAX_ACTIVE_ASH)

_ORGANICS_LOST_PER_ASH = 3.4  # kg/kg
_LOST_FRACTION_TO_CHAR = 0.6  # the rest of the organics lost to ash become gas
_SOLIDS_RESIDENCE_TIME = 2.0  # s
_VAPOUR_RESIDENCE_TIME = 0.5  # s


class Yields(NamedTuple):
    """Products in kg per kg of dry feed. The char holds the ash; the water is only that made by the reaction."""

    organics: float
    water: float
    char: float
    gas: float


# Bridgwater, Toft and Brammer (2002), Table 6.
_WOOD = Yields(organics=0.599, water=0.108, char=0.162, gas=0.131)


def char_composition(T: float) -> dict[str, float]:
    """Return the mass fractions of C, H and O in ash-free char made at T in K, scaled to add up to 1.

    C = 0.93 - 0.92 exp(-0.0042 t), H = -0.0041 + 0.10 exp(-0.0024 t), O = 0.07 + 0.85 exp(-0.0048 t), with t from
    200 to 1000 degC. Neves et al. (2011), as quoted by others; their minus in O, which makes it negative, is read as
    a plus.

    >>> {element: round(share, 3) for element, share in char_composition(773.15).items()}
    {'C': 0.825, 'H': 0.026, 'O': 0.149}
    """
    t = T - 273.15
    fractions = {
        "C": 0.93 - 0.92 * math.exp(-0.0042 * t),
        "H": -0.0041 + 0.10 * math.exp(-0.0024 * t),
        "O": 0.07 + 0.85 * math.exp(-0.0048 * t),
    }
    total = sum(fractions.values())
    return {element: fraction / total for element, fraction in fractions.items()}


def _surviving_organics(T: float) -> float:
    """Return the fraction of the possible organics that forms at T and is not cracked; see `temperature_factor`."""
    formation_rate = 1e13 * math.exp(-183300 / (R * T))
    cracking_rate = 4.28e6 * math.exp(-107500 / (R * T))
    formation = formation_rate * _SOLIDS_RESIDENCE_TIME
    cracking = cracking_rate * _VAPOUR_RESIDENCE_TIME
    return math.expm1(-formation) * math.expm1(-cracking) / cracking


def temperature_factor(T: float) -> float:
    """Return the yield of organics at T in K, relative to that at 500 degC. It holds from 450 to 600 degC.

    The yield goes as (1 - exp(-k ts)) (1 - exp(-k2 tg)) / (k2 tg), with k = 1e13 exp(-183300/RT) and
    k2 = 4.28e6 exp(-107500/RT) per second (Liden et al. 1988, as quoted by Wiggins). The residence times of the solids
    and the vapour, ts = 2 s and tg = 0.5 s, are assumed.

    >>> [round(temperature_factor(t + 273.15), 3) for t in (450, 475, 550, 600)]
    [0.711, 0.983, 0.906, 0.732]
    """
    return _surviving_organics(T) / _surviving_organics(REFERENCE_T)


def yields(T: float, ash: float) -> Yields:
    """Return the yields at T in K from a feed whose dry mass has a fraction `ash`, starting from those of wood.

    Each point of ash above 1.1 % turns 3.4 points of organics into char and gas, 60 to 40. The slope is a weak fit
    (+/- 1.7) to seven NREL runs with 0.3 to 3.9 % ash; ash beyond that is taken as inert. The organics are then scaled
    by `temperature_factor`, the loss going to char below 500 degC and to gas above. Both splits are assumed.

    >>> [round(share, 3) for share in yields(773.15, 0.03)]
    [0.534, 0.108, 0.201, 0.157]
    """
    active_ash = min(ash, _MAX_ACTIVE_ASH)
    lost_to_ash = _ORGANICS_LOST_PER_ASH * (active_ash - REFERENCE_ASH)
    organics_at_reference_T = _WOOD.organics - lost_to_ash
    organics = organics_at_reference_T * temperature_factor(T)
    char = _WOOD.char + _LOST_FRACTION_TO_CHAR * lost_to_ash
    if T < REFERENCE_T:
        char += organics_at_reference_T - organics
    gas = 1 - organics - _WOOD.water - char

    # The inert ash dilutes the feed, and ends in the char.
    reacting = (1 - ash) / (1 - active_ash)
    return Yields(
        organics=reacting * organics,
        water=reacting * _WOOD.water,
        char=reacting * char + 1 - reacting,
        gas=reacting * gas,
    )
