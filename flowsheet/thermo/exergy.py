"""Exergy flows of matter, in the environment of Szargut, Morris and Steward (1988): 298.15 K and one atmosphere.

Exergy is H - T0 S minus the potential that the matter would have in the environment, which is linear in its flows. So
the exergy that a unit destroys is exactly T0 times the entropy that it generates. For gases and water, the environment
fixes one potential for each element. A lump's entropy of formation is unknown, so its dry matter follows Szargut's
ratio of exergy to LHV. Ash and sand are inert, and have only the exergy of their heat.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flowsheet.thermo import flash, layout, species
from flowsheet.thermo.flash import State
from flowsheet.thermo.matter import Matter, flows_of
from flowsheet.thermo.species import (
    ATMOSPHERE,
    ATOMIC_MASS,
    ELEMENTS,
    FORMULA,
    STANDARD_PRESSURE,
    T_REFERENCE,
    R,
    Vector,
)

T0 = T_REFERENCE
P0 = ATMOSPHERE

# The chemical exergy of the pure ideal gas at T0 and P0, in J/mol, for one reference gas per element.
_STANDARD_EXERGY = {
    "O2": 3970.0,
    "N2": 720.0,
    "Ar": 11690.0,
    "CO2": 19870.0,
    "H2O": 9500.0,
    "SO2": 313400.0,
    "HCl": 84500.0,
}
# J/(kg K): Trouton's 88 J/(mol K) at the molar mass of toluene.
_TAR_ENTROPY_OF_VAPORISATION = 88 / 0.09214
_FINITE_DIFFERENCE_STEP = 1e-5  # kg per kg of C


def wood_ratio(h: float, o: float, n: float, s: float) -> float:
    """Return Szargut and Styrylska's ratio of exergy to LHV for dry wood, from its H, O, N and S in kg per kg of C."""
    return (1.0412 + 0.2160 * h - 0.2499 * o * (1 + 0.7884 * h) + 0.0450 * n) / (1 - 0.3035 * o)


def char_ratio(h: float, o: float, n: float, s: float) -> float:
    """Return the ratio of exergy to LHV for coal and char, from their H, O, N and S in kg per kg of C."""
    return 1.0437 + 0.1882 * h + 0.0610 * o + 0.0404 * n


def liquid_ratio(h: float, o: float, n: float, s: float) -> float:
    """Return the ratio of exergy to LHV for a liquid fuel, from its H, O, N and S in kg per kg of C."""
    return 1.0401 + 0.1728 * h + 0.0432 * o + 0.2169 * s * (1 - 2.0628 * h)


class _TypicalLump(NamedTuple):
    """A correlation for the ratio of exergy to LHV, and the lump about which it is linearised."""

    exergy_ratio: Callable[[float, float, float, float], float]
    composition: tuple[float, float, float, float]  # H, O, N and S, in kg per kg of C
    lhv: float  # J per kg of C


_TYPICAL_WOOD = _TypicalLump(wood_ratio, (0.12, 0.85, 0.0, 0.0), 37e6)
_TYPICAL_CHAR = _TypicalLump(char_ratio, (0.03, 0.15, 0.0, 0.0), 35e6)
_TYPICAL_LIQUID = _TypicalLump(liquid_ratio, (0.11, 0.3, 0.0, 0.0), 41e6)
_TYPICAL_SOLIDS = {"fuel": _TYPICAL_WOOD, "char": _TYPICAL_CHAR, "sand": _TYPICAL_CHAR}


def _composition_corrections(typical: _TypicalLump) -> dict[str, float]:
    """Return the exergy, in J per kg of each element, that the element adds by changing the ratio of exergy to LHV."""
    composition = np.array(typical.composition)
    offsets = _FINITE_DIFFERENCE_STEP * np.eye(len(composition))
    differences = [
        typical.exergy_ratio(*(composition + offset)) - typical.exergy_ratio(*(composition - offset))
        for offset in offsets
    ]
    slopes = np.array(differences) / (2 * _FINITE_DIFFERENCE_STEP)
    # The composition is per kg of carbon, so adding carbon lowers all of it in proportion.
    carbon_slope = -slopes.dot(composition)
    return dict(zip("CHONS", typical.lhv * np.array([carbon_slope, *slopes]), strict=True))


def _dry_lump_exergy(kind: str) -> Vector:
    """Return the chemical exergy of one unit of each field of a lump, with zero for its moisture.

    This is ratio x LHV, linearised about a typical lump. The product itself is not linear in the flows, so with it
    blending or separating two lumps would create exergy.
    """
    typical = _TYPICAL_SOLIDS.get(kind, _TYPICAL_LIQUID)
    fields = layout.LUMP_SLICE[kind]
    exergies: Vector = typical.exergy_ratio(*typical.composition) * layout.LHV[fields] * (1 - layout.MOISTURE[fields])
    corrections = _composition_corrections(typical)
    vaporisation = T0 * _TAR_ENTROPY_OF_VAPORISATION if kind == "tar" else 0.0
    for index, element in enumerate(layout.LUMP_ELEMENTS):
        exergies[index] += (corrections.get(element, 0.0) - vaporisation) * ATOMIC_MASS[element]
    return exergies


def _environment_potentials() -> Vector:
    """Return H - T0 S minus the exergy, for one unit of each entry of the vector of flows."""
    pressure_term = R * T0 * math.log(P0 / STANDARD_PRESSURE)
    formulas = [[FORMULA[gas].get(element, 0.0) for element in ELEMENTS] for gas in _STANDARD_EXERGY]
    gas_potentials = [
        species.gibbs_energy(gas, T0) + pressure_term - standard_exergy
        for gas, standard_exergy in _STANDARD_EXERGY.items()
    ]
    element_potentials = np.linalg.solve(formulas, gas_potentials)
    potentials: Vector = element_potentials @ layout.ATOMS
    for kind, fields in layout.LUMP_SLICE.items():
        # Moisture keeps the potential of its elements; the dry matter follows the correlation.
        dry_potentials = layout.FORMATION_ENTHALPY[fields] - _dry_lump_exergy(kind)
        potentials[fields] = np.where(layout.MOISTURE[fields], potentials[fields], dry_potentials)
    return potentials


_ENVIRONMENT_POTENTIALS = _environment_potentials()


def exergy_from(matter: Matter, H: float, S: float) -> float:
    """Return the physical plus chemical exergy in W, from the enthalpy flow in W and the entropy flow in W/K."""
    return H - T0 * S - float(_ENVIRONMENT_POTENTIALS.dot(flows_of(matter)))


def exergy(matter: Matter, state: State, P: float) -> float:
    """Return the physical plus chemical exergy, in W."""
    return exergy_from(matter, flash.enthalpy(matter, state, P), flash.entropy(matter, state, P))


def chemical_exergy(matter: Matter) -> float:
    """Return the work, in W, that matter at T0 and P0 could yield by reacting and mixing with the environment.

    >>> round(chemical_exergy(Matter.gases({"CO": 1.0})) / 1000, 1)
    275.1
    """
    return exergy(matter, flash.state_at(matter, T0, P0), P0)
