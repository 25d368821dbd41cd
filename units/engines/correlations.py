"""Electrical efficiency and de-rating of reciprocating engines.

References:
    Rutherford (2006), thesis on wood gasification for heat and power, University of Canterbury.
    Bridgwater, Toft and Brammer (2002), Renewable and Sustainable Energy Reviews 6, 181-248.
"""

from flowsheet.core import Matter
from flowsheet.thermo.species import DRY_AIR

MAX_SPARK_EFFICIENCY = 0.429
MIN_SPARK_POWER = 0.15e6  # W of electricity per engine
# The fuel input per engine, in W, of the published cases: 3 to 26 MW when rounded.
DUAL_FUEL_INPUT_RANGE = (2.5e6, 26.5e6)

_METHANE_LHV = Matter.gases({"CH4": 1.0}).lhv  # J/mol
_OXYGEN_PER_METHANE = 2  # mol/mol, for complete combustion


def spark_efficiency(fuel_input: float) -> float:
    """Return the LHV efficiency of a lean-burn spark engine and its generator, from its fuel input in W.

    eta = min(0.429, 0.373 + 0.01456 P), with P = eta F in MWe, so that eta = 0.373 / (1 - 0.01456 F) up to the cap.
    Rutherford (2006), Table 17. That table labels the size as fuel input; it is read as electric power, as in Table 21.
    Above 3.8 MWe the line stands for several engines. The source gives no lower end, but its smallest engine makes
    208 kWe (Table 18): anything less is extrapolated, and is taken as fair down to 150 kWe.

    >>> round(spark_efficiency(1e6 / 0.38756), 5), round(spark_efficiency(50e6), 5)
    (0.38756, 0.429)
    """
    return 0.373 / max(1 - 0.01456 * fuel_input / 1e6, 0.373 / MAX_SPARK_EFFICIENCY)


def dual_fuel_efficiency(fuel_input: float) -> float:
    """Return the LHV efficiency of a dual-fuel engine on liquid fuel, from its input in W, pilot fuel included.

    eta = (38.6 + 0.313 z - 0.002329 z^2) / 100, with z in MW. Bridgwater et al. (2002), Eq. 12, used there for
    z = 3-26. Beyond the parabola's peak, at z = 67, the peak value is kept.

    >>> round(dual_fuel_efficiency(10e6), 5)
    0.41497
    """
    z_at_peak = 0.313 / (2 * 0.002329)
    z = min(fuel_input / 1e6, z_at_peak)
    return (38.6 + 0.313 * z - 0.002329 * z**2) / 100


def derating(mixture_lhv: float, air_ratio: float) -> float:
    """Return the fraction of its natural-gas power that an engine loses on a fuel-air mixture of this LHV, in J/mol.

    The cylinders take in a fixed volume, so power is in proportion to the mixture's heating value: Rutherford (2006),
    section 8.1.7 and Appendix B.2. The reference is methane at the same air ratio. A richer mixture gains nothing,
    since the nameplate still limits the engine.

    >>> round(derating(40e3, 1.6), 3), derating(60e3, 1.6)
    (0.189, 0.0)
    """
    mixture_per_methane = 1 + _OXYGEN_PER_METHANE * air_ratio / DRY_AIR["O2"]
    return max(1 - mixture_lhv * mixture_per_methane / _METHANE_LHV, 0.0)
