"""Tar by species: its dew point, and the removal that each use of the gas needs."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from flowsheet.numerics import root_or_bound
from flowsheet.quantities import MOL_PER_NM3
from flowsheet.thermo.species import ATOMIC_MASS, R

# kg per mol of dry gas: the lenient limits of Milne and Evans (1998), as quoted by Gautam (2010), section 4.2.
LIMITS = {use: mg * 1e-6 / MOL_PER_NM3 for use, mg in {"engine": 100, "turbine": 5, "synthesis": 0.5}.items()}

# Isomers share a row.
FORMULAS = {
    "toluene": "C7H8",
    "xylene": "C8H10",
    "ethylbenzene": "C8H10",
    "styrene": "C8H8",
    "methylstyrene": "C9H10",
    "ethyltoluene": "C9H12",
    "trimethylbenzene": "C9H12",
    "indene": "C9H8",
    "furfural": "C5H4O2",
    "benzofuran": "C8H6O",
    "methylbenzofuran": "C9H8O",
    "dibenzofuran": "C12H8O",
    "phenol": "C6H6O",
    "cresol": "C7H8O",
    "methylphenol": "C7H8O",
    "ethylphenol": "C8H10O",
    "dimethylphenol": "C8H10O",
    "naphthalene": "C10H8",
    "methylnaphthalene": "C11H10",
    "dimethylnaphthalene": "C12H12",
    "vinylnaphthalene": "C12H10",
    "biphenyl": "C12H10",
    "biphenylene": "C12H8",
    "acenaphthene": "C12H10",
    "acenaphthylene": "C12H8",
    "fluorene": "C13H10",
    "phenanthrene": "C14H10",
    "anthracene": "C14H10",
    "fluoranthene": "C16H10",
    "pyrene": "C16H10",
}
LOADINGS = ("tar", *FORMULAS)  # the readings that are a mass of tar per mol of dry gas: the total, and each species
MOLAR_MASS = {
    name: sum(ATOMIC_MASS[element] * int(count or 1) for element, count in re.findall(r"([A-Z])(\d*)", formula))
    for name, formula in FORMULAS.items()
}
# The range in K over which the dew point is sought.
_MIN_DEW_POINT = 150.0
_MAX_DEW_POINT = 590.0


class _Volatility(NamedTuple):
    """A vapour pressure curve, ln p = A + B/T + C ln T + D T^E, with p in Pa and T in K.

    Attributes:
        melting_point: in K.
        heat_of_fusion: in J/mol.
        solid: whether the curve was fitted to the solid, and not to the liquid.
    """

    coefficients: tuple[float, float, float, float, float]
    melting_point: float
    heat_of_fusion: float
    solid: bool = False

    def pressure(self, T: float) -> float:
        """Return the vapour pressure in Pa at `T` in K, over whichever of the solid and the liquid is stable."""
        A, B, C, D, E = self.coefficients
        log_pressure = A + B / T + C * math.log(T) + D * T**E
        log_solid_over_liquid = -self.heat_of_fusion / R * (1 / T - 1 / self.melting_point)
        is_frozen = self.melting_point > T
        if is_frozen and not self.solid:
            log_pressure += log_solid_over_liquid
        elif self.solid and not is_frozen:
            log_pressure -= log_solid_over_liquid
        return math.exp(log_pressure)


# Perry's Handbook, Table 2-8; pyrene from Landolt-Boernstein; both as tabulated in the `chemicals` library.
VOLATILITY = {
    "toluene": _Volatility((76.945, -6729.8, -8.179, 5.3017e-6, 2), 178.18, 6640),
    "phenol": _Volatility((95.444, -10113, -10.09, 6.7603e-18, 6), 314.06, 11510),
    "naphthalene": _Volatility((62.964, -8137.5, -5.6317, 2.2675e-18, 6), 353.43, 19010),
    "phenanthrene": _Volatility((72.958, -10943, -6.7902, 1.085e-18, 6), 372.38, 16460),
    "pyrene": _Volatility((31.6709, -11680.5, 0, 0, 0), 424.35, 17360, solid=True),
}


def _volatility_of(name: str) -> _Volatility:
    """Return phenol's curve for any phenol, and for another species that of the hydrocarbon nearest in molar mass."""
    if name.endswith(("phenol", "cresol")):
        return VOLATILITY["phenol"]
    hydrocarbons = (known for known in VOLATILITY if known != "phenol")
    nearest = min(hydrocarbons, key=lambda known: abs(MOLAR_MASS[known] - MOLAR_MASS[name]))
    return VOLATILITY[nearest]


def dew_point(loadings: Mapping[str, float], P: float) -> float | None:
    """Return the temperature in K at which tars start to form one ideal condensate, or None if there are none.

    `loadings` are in kg per mol of wet gas, by species, and `P` is in Pa.

    >>> round(dew_point({"naphthalene": 1e-3 / MOL_PER_NM3}, 101325) - 273.15)
    30
    """
    present = [(P * mass / MOLAR_MASS[name], _volatility_of(name)) for name, mass in loadings.items() if mass > 0]
    if not present:
        return None

    def residual(T: float) -> float:
        # By Raoult's law these are the mole fractions of the condensate, which sum to 1 at the dew point.
        return -math.log(sum(partial_pressure / curve.pressure(T) for partial_pressure, curve in present))

    return root_or_bound(residual, _MIN_DEW_POINT, _MAX_DEW_POINT)


def removal(loading: float, use: str) -> float:
    """Return the fraction of a tar loading, in kg per mol of dry gas, that must be removed to meet `LIMITS[use]`."""
    return 1 - LIMITS[use] / loading if loading > LIMITS[use] else 0.0
