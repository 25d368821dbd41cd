"""Correlations for a bubbling bed of sand, in SI units. Velocities are superficial, at the bed's temperature."""

import math
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.thermo.species import ATOMIC_MASS

GRAVITY = 9.80665
_LEVA = 0.805e-3 * GRAVITY
_WEN_YU_OFFSET, _WEN_YU_SLOPE = 33.7, 0.0408
_FIRST_BUBBLE = 0.05


class Gas(NamedTuple):
    """A fluidising gas: kg/m3 and Pa s."""

    density: float
    viscosity: float


def require_positive(**values: float) -> None:
    """Refuse any argument of a correlation that is not a finite number above zero."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"The {name.replace('_', ' ')} is {value:.4g}; it must be above zero.")


def _excess_density(density: float, gas: Gas) -> float:
    require_positive(gas_density=gas.density, viscosity=gas.viscosity, density_above_the_gas=density - gas.density)
    return density - gas.density


def _require_below(reynolds_number: float, limit: float, name: str, instead: str) -> None:
    if reynolds_number >= limit:
        raise InputError(f"{name} holds below a Reynolds number of {limit:g}, not at {reynolds_number:.3g}; {instead}.")


def air_viscosity(T: float) -> float:
    """Give the viscosity of air by Sutherland's law, mu = 1.458e-6 T^1.5 / (T + 110.4), for 200-2500 K.

    The constants are those commonly quoted. It runs a few per cent low above 1000 K.

    >>> round(1e6 * air_viscosity(1073.15), 1)
    43.3
    """
    if not 200 <= T <= 2500:
        raise InputError(f"Sutherland's law does not reach {T:.4g} K; give 200 to 2500 K.")
    return 1.458e-6 * math.pow(T, 1.5) / (T + 110.4)


def reynolds(size: float, velocity: float, gas: Gas) -> float:
    """Give a particle's Reynolds number, d rho U / mu.

    >>> round(reynolds(499e-6, 0.076, Gas(0.329, 4.3e-5)), 2)
    0.29
    """
    require_positive(size=size, velocity=velocity, gas_density=gas.density, viscosity=gas.viscosity)
    return size * gas.density * velocity / gas.viscosity


def archimedes(size: float, density: float, gas: Gas) -> float:
    """Give a particle's Archimedes number, d^3 rho_g (rho_s - rho_g) g / mu^2.

    >>> round(archimedes(500e-6, 2450, Gas(0.329, 4.3e-5)))
    534
    """
    require_positive(size=size)
    return size**3 * gas.density * _excess_density(density, gas) * GRAVITY / gas.viscosity**2


def _leva_factor(density: float, gas: Gas) -> float:
    return _LEVA * math.pow(_excess_density(density, gas), 0.94) / math.pow(gas.viscosity, 0.88)


def leva_velocity(size: float, density: float, gas: Gas) -> float:
    """Give the minimum fluidisation velocity, 0.805e-3 g (rho_s - rho_g)^0.94 d^1.83 / mu^0.88, for Re_mf below 10.

    Leva's equation, as in Maniatis (1986), chapter 3.

    >>> round(leva_velocity(499e-6, 2450, Gas(0.329, 4.3e-5)), 3)
    0.076
    """
    require_positive(size=size)
    velocity = _leva_factor(density, gas) * math.pow(size, 1.83)
    _require_below(reynolds(size, velocity, gas), 10, "Leva's equation", "use that of Wen and Yu")
    return velocity


def leva_size(velocity: float, density: float, gas: Gas) -> float:
    """Give the particle size that is just fluidised at a velocity: the inverse of `leva_velocity`, with its range.

    >>> round(1e6 * leva_size(0.076, 2450, Gas(0.329, 4.3e-5)))
    498
    """
    require_positive(velocity=velocity)
    size = math.pow(velocity / _leva_factor(density, gas), 1 / 1.83)
    _require_below(reynolds(size, velocity, gas), 10, "Leva's equation", "use that of Wen and Yu")
    return size


def wen_yu_velocity(size: float, density: float, gas: Gas) -> float:
    """Give the minimum fluidisation velocity from Re_mf = sqrt(33.7^2 + 0.0408 Ar) - 33.7, for Re_mf below 4000.

    Wen and Yu (1966), with the constants commonly quoted; they were not checked in the original paper.

    >>> round(wen_yu_velocity(1e-3, 2600, Gas(1.2, 1.8e-5)), 3)
    0.554
    """
    number = math.sqrt(_WEN_YU_OFFSET**2 + _WEN_YU_SLOPE * archimedes(size, density, gas)) - _WEN_YU_OFFSET
    _require_below(number, 4000, "The equation of Wen and Yu", "use finer particles")
    return number / reynolds(size, 1.0, gas)


def wen_yu_size(velocity: float, density: float, gas: Gas) -> float:
    """Give the particle size that is just fluidised at a velocity: the inverse of `wen_yu_velocity`, with its range.

    >>> round(1e3 * wen_yu_size(0.554, 2600, Gas(1.2, 1.8e-5)), 2)
    1.0
    """
    # With Re = a d and 0.0408 Ar = b d^3, the equation is a quadratic in d.
    a, b = reynolds(1.0, velocity, gas), _WEN_YU_SLOPE * archimedes(1.0, density, gas)
    size = (a**2 + math.sqrt(a**4 + 8 * _WEN_YU_OFFSET * a * b)) / (2 * b)
    _require_below(a * size, 4000, "The equation of Wen and Yu", "use a lower velocity")
    return size


def terminal_velocity(size: float, density: float, gas: Gas) -> float:
    """Give a sphere's terminal velocity from Re_t = d* / (18/d*^2 + 0.591/sqrt(d*)), d* = Ar^(1/3), for Re_t < 2e5.

    Haider and Levenspiel (1989), with the constants commonly quoted; they were not checked in the original paper.

    >>> round(terminal_velocity(500e-6, 2450, Gas(0.329, 4.3e-5)), 1)
    4.4
    """
    reduced = math.cbrt(archimedes(size, density, gas))
    number = reduced / (18 / reduced**2 + 0.591 / math.sqrt(reduced))
    _require_below(number, 2e5, "The drag law", "use finer particles")
    return number / reynolds(size, 1.0, gas)


def rough_terminal_velocity(size: float, minimum_velocity: float, gas: Gas) -> float:
    """Give the terminal velocity by the rule of thumb Ut = 70 Umf, for Re_mf below 1. Maniatis (1986), chapter 3.

    >>> round(rough_terminal_velocity(499e-6, 0.076, Gas(0.329, 4.3e-5)), 2)
    5.32
    """
    _require_below(reynolds(size, minimum_velocity, gas), 1, "The rule Ut = 70 Umf", "use a drag law")
    return 70 * minimum_velocity


def bubble_diameter(velocity: float, minimum_velocity: float, height: float, offset: float = 0.1) -> float:
    """Give the bubbles' diameter at a height above the distributor, (U - Umf)^0.5 (H + h0)^0.75 / g^0.25.

    For U above Umf, in a bed that does not slug; h0 is the `offset` of the distributor. Maniatis (1986), chapter 3.

    >>> round(bubble_diameter(1.08, 0.076, 0.78), 2)
    0.51
    """
    excess = velocity - minimum_velocity
    require_positive(velocity_above_minimum_fluidisation=excess, height=height, height_with_offset=height + offset)
    return math.sqrt(excess) * math.pow(height + offset, 0.75) / math.pow(GRAVITY, 0.25)


def bubble_velocity(velocity: float, minimum_velocity: float, top_diameter: float) -> float:
    """Give the bubbles' mean speed, sqrt(g d / 2) + U - Umf, for a mean velocity U above Umf.

    d is the mean of 0.05 m at the distributor and the diameter at the surface. Maniatis (1986), section 3.4.4.

    >>> round(bubble_velocity(0.83, 0.076, 0.515), 2)
    1.93
    """
    require_positive(velocity_above_minimum_fluidisation=velocity - minimum_velocity, bubble_diameter=top_diameter)
    return math.sqrt(GRAVITY * (_FIRST_BUBBLE + top_diameter) / 4) + velocity - minimum_velocity


def contact_fraction(rise_velocity: float, minimum_velocity: float, voidage: float) -> float:
    """Give the share of a bubble's gas that meets solids, 1.17 / (a - 1) with a = e UB / Umf.

    Maniatis (1986), chapter 3. The share reaches 1 at a = 2.17, and all the gas of a slower bubble meets solids.

    >>> round(contact_fraction(1.93, 0.076, 0.5), 2), contact_fraction(0.5, 0.4, 0.5)
    (0.1, 1.0)
    """
    require_positive(bubble_velocity=rise_velocity, minimum_fluidisation_velocity=minimum_velocity, voidage=voidage)
    return 1.17 / max(voidage * rise_velocity / minimum_velocity - 1, 1.17)


def bed_pressure_drop(height: float, voidage: float, density: float, gas: Gas) -> float:
    """Give the pressure lost in a fluidised bed of a settled height, H (1 - e) (rho_s - rho_g) g.

    >>> round(bed_pressure_drop(1.0, 0.5, 2450, Gas(0.329, 4.3e-5)))
    12012
    """
    require_positive(height=height, voidage=voidage, share_of_solids=1 - voidage)
    return height * (1 - voidage) * _excess_density(density, gas) * GRAVITY


def burn_out_time(
    carbon: float,
    area: float,
    velocity: float,
    minimum_velocity: float,
    oxygen: float,
    size: float,
    density: float = 150.0,
    diffusivity: float = 320e-6,
    carbon_per_oxygen: float = 1.0,
) -> float:
    """Give the time in which a mass of `carbon`, as char of one size, burns in a gas of `oxygen` mol/m3 at the inlet.

    t = m / (M C0 A (U - (U - Umf) exp(-x))) + rho_c d^2 / (4 M D Sh J C0), for U above Umf and burning limited by
    diffusion. J, `carbon_per_oxygen`, is 1 for CO2 at the surface and 2 for CO. Maniatis (1986), Appendix IX, whose
    example gives the defaults and Sh = 3.375, and implies x = 1.

    >>> round(burn_out_time(8.25, 0.503, 0.64, 0.16, 1.16, 0.04) / 60)
    109
    """
    excess = velocity - minimum_velocity
    require_positive(
        carbon=carbon,
        area=area,
        velocity_above_minimum_fluidisation=excess,
        oxygen=oxygen,
        size=size,
        density=density,
        diffusivity=diffusivity,
        carbon_per_oxygen=carbon_per_oxygen,
    )
    supply = carbon / (area * (velocity - excess / math.e))
    diffusion = density * size**2 / (4 * diffusivity * 3.375 * carbon_per_oxygen)
    return (supply + diffusion) / (ATOMIC_MASS["C"] * oxygen)
