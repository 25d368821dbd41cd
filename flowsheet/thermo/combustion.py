"""Complete combustion, which defines air demand and heating values.

Carbon burns to CO2, sulphur to SO2, chlorine to HCl, the other hydrogen to water, and nitrogen leaves as N2.
Every function is linear in the atoms, which may be in any unit of amount.
"""

from collections.abc import Mapping

from flowsheet.thermo import species, water
from flowsheet.thermo.species import STANDARD_PRESSURE, T_REFERENCE

# All at 25 degC.
_LIQUID_WATER_ENTHALPY = water.enthalpy(T_REFERENCE, STANDARD_PRESSURE) * water.MOLAR_MASS  # J/mol
MOLAR_LATENT_HEAT = species.enthalpy("H2O", T_REFERENCE) - _LIQUID_WATER_ENTHALPY  # J/mol
LATENT_HEAT = MOLAR_LATENT_HEAT / water.MOLAR_MASS  # J/kg

_PRODUCT_ENTHALPY = {name: species.enthalpy(name, T_REFERENCE) for name in ("CO2", "SO2", "HCl", "N2", "Ar", "O2")}
_PRODUCT_ENTHALPY["H2O"] = _LIQUID_WATER_ENTHALPY


def water_formed(atoms: Mapping[str, float]) -> float:
    """Return the amount of water that burning these atoms forms."""
    return (atoms.get("H", 0.0) - atoms.get("Cl", 0.0)) / 2


def oxygen_demand(atoms: Mapping[str, float]) -> float:
    """Return the amount of O2 needed to burn these atoms; negative if they have oxygen to spare.

    >>> oxygen_demand({"C": 1, "H": 4})
    2.0
    """
    return atoms.get("C", 0.0) + atoms.get("S", 0.0) + (water_formed(atoms) - atoms.get("O", 0.0)) / 2


def combustion_products(atoms: Mapping[str, float]) -> dict[str, float]:
    """Return the products of burning these atoms. `O2` is the excess oxygen, and negative if more is needed."""
    return {
        "CO2": atoms.get("C", 0.0),
        "H2O": water_formed(atoms),
        "SO2": atoms.get("S", 0.0),
        "HCl": atoms.get("Cl", 0.0),
        "N2": atoms.get("N", 0.0) / 2,
        "Ar": atoms.get("Ar", 0.0),
        "O2": -oxygen_demand(atoms),
    }


def burnt_enthalpy(atoms: Mapping[str, float]) -> float:
    """Return the enthalpy of the combustion products at 25 degC, with their water liquid, in J for atoms in mol.

    Any substance's formation enthalpy is this plus its higher heating value.
    """
    return sum(amount * _PRODUCT_ENTHALPY[name] for name, amount in combustion_products(atoms).items())
