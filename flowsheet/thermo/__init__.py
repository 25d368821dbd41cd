"""Thermodynamic properties and chemical equilibrium. Values are plain floats in SI units."""

from flowsheet.thermo.equilibrium import carbon_activity, equilibrate
from flowsheet.thermo.species import GASES

__all__ = ["GASES", "carbon_activity", "equilibrate"]
