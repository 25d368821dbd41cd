"""Correlations for a bubbling bed of sand, in SI units.

Gas velocities are superficial, at the bed's temperature. `size` and `density` are those of a particle, and
`minimum_velocity` is the minimum fluidisation velocity, Umf. A correlation raises `InputError` outside its range.
"""

import math
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.thermo.species import ATOMIC_MASS

GRAVITY = 9.80665  # m/s2
_LEVA_COEFFICIENT = 0.805e-3 * GRAVITY
_LEVA_MAX_REYNOLDS = 10
_WEN_YU_OFFSET = 33.7
_WEN_YU_SLOPE = 0.0408
_WEN_YU_MAX_REYNOLDS = 4000
_DRAG_LAW_MAX_REYNOLDS = 2e5
_INITIAL_BUBBLE_DIAMETER = 0.05  # m, at the distributor
_SHERWOOD_NUMBER = 3.375


class Gas(NamedTuple):
    """The properties of a fluidising gas."""

    density: float  # kg/m3
    viscosity: float  # Pa s


def require_positive(**values: float) -> None:
    """Raise `InputError` unless every value is finite and above zero. The message names the value by its keyword."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"The {name.replace('_', ' ')} is {value:.4g}; it must be above zero.")


def _density_difference(density: float, gas: Gas) -> float:
    """Return the density of a particle minus that of the gas, in kg/m3."""
    require_positive(gas_density=gas.density, viscosity=gas.viscosity, density_above_the_gas=density - gas.density)
    return density - gas.density


def _require_below(reynolds_number: float, limit: float, correlation: str, remedy: str) -> None:
    """Raise `InputError` unless a Reynolds number is below the limit of a correlation."""
    if reynolds_number >= limit:
        raise InputError(
            f"{correlation} holds below a Reynolds number of {limit:g}, not at {reynolds_number:.3g}; {remedy}."
        )


def air_viscosity(T: float) -> float:
    """Return the viscosity of air, in Pa s, by Sutherland's law: mu = 1.458e-6 T^1.5 / (T + 110.4), for 200-2500 K.

    The constants are those commonly quoted. The result is a few per cent low above 1000 K.

    >>> round(1e6 * air_viscosity(1073.15), 1)
    43.3
    """
    if not 200 <= T <= 2500:
        raise InputError(f"Sutherland's law does not reach {T:.4g} K; give 200 to 2500 K.")
    return 1.458e-6 * math.pow(T, 1.5) / (T + 110.4)


def reynolds(size: float, velocity: float, gas: Gas) -> float:
    """Return a particle's Reynolds number, d rho U / mu.

    >>> round(reynolds(499e-6, 0.076, Gas(0.329, 4.3e-5)), 2)
    0.29
    """
    require_positive(size=size, velocity=velocity, gas_density=gas.density, viscosity=gas.viscosity)
    return size * gas.density * velocity / gas.viscosity


def archimedes(size: float, density: float, gas: Gas) -> float:
    """Return a particle's Archimedes number, d^3 rho_g (rho_s - rho_g) g / mu^2.

    >>> round(archimedes(500e-6, 2450, Gas(0.329, 4.3e-5)))
    534
    """
    require_positive(size=size)
    return size**3 * gas.density * _density_difference(density, gas) * GRAVITY / gas.viscosity**2


def _leva_factor(density: float, gas: Gas) -> float:
    """Return the part of Leva's equation that does not depend on the particle size."""
    return _LEVA_COEFFICIENT * math.pow(_density_difference(density, gas), 0.94) / math.pow(gas.viscosity, 0.88)


def leva_velocity(size: float, density: float, gas: Gas) -> float:
    """Return the minimum fluidisation velocity, in m/s, by Leva's equation, for Re_mf below 10.

    Umf = 0.805e-3 g (rho_s - rho_g)^0.94 d^1.83 / mu^0.88, as in Maniatis (1986), chapter 3.

    >>> round(leva_velocity(499e-6, 2450, Gas(0.329, 4.3e-5)), 3)
    0.076
    """
    require_positive(size=size)
    velocity = _leva_factor(density, gas) * math.pow(size, 1.83)
    _require_below(reynolds(size, velocity, gas), _LEVA_MAX_REYNOLDS, "Leva's equation", "use that of Wen and Yu")
    return velocity


def leva_size(velocity: float, density: float, gas: Gas) -> float:
    """Return the particle size, in m, that is just fluidised at `velocity`: the inverse of `leva_velocity`.

    >>> round(1e6 * leva_size(0.076, 2450, Gas(0.329, 4.3e-5)))
    498
    """
    require_positive(velocity=velocity)
    size = math.pow(velocity / _leva_factor(density, gas), 1 / 1.83)
    _require_below(reynolds(size, velocity, gas), _LEVA_MAX_REYNOLDS, "Leva's equation", "use that of Wen and Yu")
    return size


def wen_yu_velocity(size: float, density: float, gas: Gas) -> float:
    """Return the minimum fluidisation velocity, in m/s, by Wen and Yu (1966), for Re_mf below 4000.

    Re_mf = sqrt(33.7^2 + 0.0408 Ar) - 33.7. The constants are those commonly quoted, and were not checked against the
    original.

    >>> round(wen_yu_velocity(1e-3, 2600, Gas(1.2, 1.8e-5)), 3)
    0.554
    """
    reynolds_number = math.sqrt(_WEN_YU_OFFSET**2 + _WEN_YU_SLOPE * archimedes(size, density, gas)) - _WEN_YU_OFFSET
    _require_below(reynolds_number, _WEN_YU_MAX_REYNOLDS, "The equation of Wen and Yu", "use finer particles")
    return reynolds_number / reynolds(size, 1.0, gas)


def wen_yu_size(velocity: float, density: float, gas: Gas) -> float:
    """Return the particle size, in m, that is just fluidised at `velocity`: the inverse of `wen_yu_velocity`.

    >>> round(1e3 * wen_yu_size(0.554, 2600, Gas(1.2, 1.8e-5)), 2)
    1.0
    """
    # With Re = a d and 0.0408 Ar = b d^3, the equation is a quadratic in d.
    a = reynolds(1.0, velocity, gas)
    b = _WEN_YU_SLOPE * archimedes(1.0, density, gas)
    size = (a**2 + math.sqrt(a**4 + 8 * _WEN_YU_OFFSET * a * b)) / (2 * b)
    _require_below(a * size, _WEN_YU_MAX_REYNOLDS, "The equation of Wen and Yu", "use a lower velocity")
    return size


def terminal_velocity(size: float, density: float, gas: Gas) -> float:
    """Return a sphere's terminal velocity, in m/s, by Haider and Levenspiel (1989), for Re_t below 2e5.

    Re_t = d* / (18/d*^2 + 0.591/sqrt(d*)), with d* = Ar^(1/3). The constants are those commonly quoted, and were not
    checked against the original.

    >>> round(terminal_velocity(500e-6, 2450, Gas(0.329, 4.3e-5)), 1)
    4.4
    """
    dimensionless_size = math.cbrt(archimedes(size, density, gas))
    reynolds_number = dimensionless_size / (18 / dimensionless_size**2 + 0.591 / math.sqrt(dimensionless_size))
    _require_below(reynolds_number, _DRAG_LAW_MAX_REYNOLDS, "The drag law", "use finer particles")
    return reynolds_number / reynolds(size, 1.0, gas)


def rough_terminal_velocity(size: float, minimum_velocity: float, gas: Gas) -> float:
    """Return the terminal velocity, in m/s, by the rule of thumb Ut = 70 Umf, for Re_mf below 1.

    From Maniatis (1986), chapter 3.

    >>> round(rough_terminal_velocity(499e-6, 0.076, Gas(0.329, 4.3e-5)), 2)
    5.32
    """
    _require_below(reynolds(size, minimum_velocity, gas), 1, "The rule Ut = 70 Umf", "use a drag law")
    return 70 * minimum_velocity


def bubble_diameter(velocity: float, minimum_velocity: float, height: float, offset: float = 0.1) -> float:
    """Return the bubble diameter, in m, at a height H above the distributor: (U - Umf)^0.5 (H + h0)^0.75 / g^0.25.

    It holds for U above Umf, in a bed that does not slug. h0 is the distributor's `offset`. Maniatis (1986), chapter 3.

    >>> round(bubble_diameter(1.08, 0.076, 0.78), 2)
    0.51
    """
    excess_velocity = velocity - minimum_velocity
    require_positive(
        velocity_above_minimum_fluidisation=excess_velocity, height=height, height_with_offset=height + offset
    )
    return math.sqrt(excess_velocity) * math.pow(height + offset, 0.75) / math.pow(GRAVITY, 0.25)


def bubble_velocity(velocity: float, minimum_velocity: float, top_diameter: float) -> float:
    """Return the mean rise velocity of the bubbles, in m/s: sqrt(g d / 2) + U - Umf, for a mean velocity U above Umf.

    d is the mean of 0.05 m at the distributor and `top_diameter` at the surface. Maniatis (1986), section 3.4.4.

    >>> round(bubble_velocity(0.83, 0.076, 0.515), 2)
    1.93
    """
    require_positive(velocity_above_minimum_fluidisation=velocity - minimum_velocity, bubble_diameter=top_diameter)
    mean_diameter = (_INITIAL_BUBBLE_DIAMETER + top_diameter) / 2
    return math.sqrt(GRAVITY * mean_diameter / 2) + velocity - minimum_velocity


def contact_fraction(rise_velocity: float, minimum_velocity: float, voidage: float) -> float:
    """Return the fraction of a bubble's gas that meets solids: 1.17 / (a - 1), with a = voidage rise_velocity / Umf.

    Maniatis (1986), chapter 3. The fraction reaches 1 at a = 2.17, and all the gas of a slower bubble meets solids.

    >>> round(contact_fraction(1.93, 0.076, 0.5), 2), contact_fraction(0.5, 0.4, 0.5)
    (0.1, 1.0)
    """
    require_positive(bubble_velocity=rise_velocity, minimum_fluidisation_velocity=minimum_velocity, voidage=voidage)
    velocity_ratio = voidage * rise_velocity / minimum_velocity
    return 1.17 / max(velocity_ratio - 1, 1.17)


def bed_pressure_drop(height: float, voidage: float, density: float, gas: Gas) -> float:
    """Return the pressure drop, in Pa, of a fluidised bed of settled height H: H (1 - voidage) (rho_s - rho_g) g.

    >>> round(bed_pressure_drop(1.0, 0.5, 2450, Gas(0.329, 4.3e-5)))
    12012
    """
    require_positive(height=height, voidage=voidage, share_of_solids=1 - voidage)
    return height * (1 - voidage) * _density_difference(density, gas) * GRAVITY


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
    """Return the time, in s, that it takes to burn the char in a bed.

    t = m / (M C0 A (U - (U - Umf) exp(-x))) + rho_c d^2 / (4 M D Sh J C0), where M is the molar mass of carbon. It
    holds for U above Umf, char of one size, and burning limited by diffusion. From Maniatis (1986), Appendix IX, whose
    example gives the defaults and Sh = 3.375, and implies x = 1.

    Args:
        carbon: m, the mass of carbon in the bed, in kg.
        area: A, the cross-section of the bed, in m2.
        velocity: U, in m/s.
        minimum_velocity: Umf, in m/s.
        oxygen: C0, the concentration of oxygen at the inlet, in mol/m3.
        size: d, the particle size of the char, in m.
        density: rho_c, the density of the char, in kg/m3.
        diffusivity: D, the diffusivity of oxygen, in m2/s.
        carbon_per_oxygen: J, which is 1 if CO2 forms at the surface and 2 if CO does.

    >>> round(burn_out_time(8.25, 0.503, 0.64, 0.16, 1.16, 0.04) / 60)
    109
    """
    excess_velocity = velocity - minimum_velocity
    require_positive(
        carbon=carbon,
        area=area,
        velocity_above_minimum_fluidisation=excess_velocity,
        oxygen=oxygen,
        size=size,
        density=density,
        diffusivity=diffusivity,
        carbon_per_oxygen=carbon_per_oxygen,
    )
    supply_term = carbon / (area * (velocity - excess_velocity / math.e))
    diffusion_term = density * size**2 / (4 * diffusivity * _SHERWOOD_NUMBER * carbon_per_oxygen)
    return (supply_term + diffusion_term) / (ATOMIC_MASS["C"] * oxygen)
