"""Correlations for the vessel, distributor and feeder of a fluid bed, in SI units."""

import math

from flowsheet.errors import InputError
from units.fluid_bed_design.fluidisation import require_positive

_DISCHARGE_COEFFICIENT = 0.6
_LATERAL_DISPERSION = 0.1  # m2/s
_MIXING_TIME = 30.0  # s
_PORT_SPACING = math.sqrt(_LATERAL_DISPERSION * _MIXING_TIME)  # m
_MAX_SINGLE_PORT_DIAMETER = 1.0  # m
SCREW_PITCH_RATIO = 0.5  # pitch over diameter


def circle_area(diameter: float) -> float:
    """Return the area of a circle, in m2.

    >>> round(circle_area(0.8), 3)
    0.503
    """
    require_positive(diameter=diameter)
    return math.pi * diameter**2 / 4


def frustum_volume(bottom_diameter: float, top_diameter: float, height: float) -> float:
    """Return the volume of a truncated cone of height z, in m3: pi z (D1^2 + D1 D2 + D2^2) / 12.

    >>> round(frustum_volume(2.5, 3.75, 3), 1)
    23.3
    """
    require_positive(bottom_diameter=bottom_diameter, top_diameter=top_diameter)
    if height < 0 or math.isnan(height):
        raise InputError(f"The height of the cone is {height:.4g}; it must be zero or more.")
    return math.pi * height * (bottom_diameter**2 + bottom_diameter * top_diameter + top_diameter**2) / 12


def orifice_velocity(drop: float, gas_density: float) -> float:
    """Return the gas velocity in a distributor's orifices, in m/s: 0.6 sqrt(2 dP / rho).

    It holds for an open area below 10 %, and a drop that is small against the pressure. Maniatis (1986), chapter 3.

    >>> round(orifice_velocity(3432, 1.293), 1)
    43.7
    """
    require_positive(pressure_drop=drop, gas_density=gas_density)
    return _DISCHARGE_COEFFICIENT * math.sqrt(2 * drop / gas_density)


def orifice_drop(velocity: float, gas_density: float) -> float:
    """Return the pressure drop across a distributor's orifices, in Pa: the inverse of `orifice_velocity`.

    >>> round(orifice_drop(43.7, 1.293))
    3429
    """
    require_positive(velocity=velocity, gas_density=gas_density)
    return gas_density / 2 * (velocity / _DISCHARGE_COEFFICIENT) ** 2


def feed_ports(diameter: float) -> int:
    """Return the number of feed ports: one for a bed up to 1 m wide, and otherwise two or more, 1.7 m apart.

    The spacing is how far fuel spreads in 30 s at 0.1 m2/s: Maniatis (1986), equation 7.2. That each port serves a
    square of that side is an assumption.

    >>> feed_ports(0.8), feed_ports(2.5), feed_ports(4)
    (1, 2, 5)
    """
    area = circle_area(diameter)
    if diameter <= _MAX_SINGLE_PORT_DIAMETER:
        return 1
    return max(2, math.ceil(area / _PORT_SPACING**2))


def screw_diameter(bulk_flow: float, speed: float, fill: float) -> float:
    """Return the diameter D of a feed screw, in m, from its bulk flow Q = fill (pi/4) D^2 p n, in m3/s.

    The `speed` n is in revolutions per second, and `fill` is at most 1. The pitch, p = D/2, is that of the choked screw
    in Maniatis (1986), section 8.6.1.

    >>> round(screw_diameter(15.7 / 3600, 50 / 60, 0.49), 2)
    0.3
    """
    require_positive(bulk_flow=bulk_flow, speed=speed, fill=fill)
    if fill > 1:
        raise InputError(f"A screw cannot be filled to {fill:.4g}; give a share up to 1.")
    return math.cbrt(bulk_flow / (fill * circle_area(1.0) * SCREW_PITCH_RATIO * speed))
