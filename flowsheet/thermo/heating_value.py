"""Correlations that estimate a fuel's higher heating value (HHV) or its elements, where these were not measured.

`dry` maps C, H, O, N, S, Cl and ash to kg per kg of dry fuel; one that is left out is zero. Volatile matter (VM) and
fixed carbon (FC) are in the same unit.

Heating values are in J per kg of dry fuel. The equations are quoted as published, in MJ/kg from mass %.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TypeAlias

Ranges: TypeAlias = Mapping[str, tuple[float, float]]

# The range of the fuels to which the correlations were fitted, in mass % of the dry fuel. IGT and Boie come with no
# range, so that of Channiwala and Parikh is used for them too.
ULTIMATE_RANGE: Ranges = MappingProxyType(
    {"C": (0, 92.25), "H": (0.43, 25.15), "O": (0, 50), "N": (0, 5.6), "S": (0, 94.08), "ash": (0, 71.4)}
)
PROXIMATE_RANGE: Ranges = MappingProxyType({"volatile_matter": (57.2, 90.6), "fixed_carbon": (4.7, 38.4)})

# From an equation in MJ/kg and mass %, evaluated with mass fractions, to J/kg.
_TO_JOULES_PER_KG = 1e8


def _linear_correlation(dry: Mapping[str, float], **coefficients: float) -> float:
    """Return the HHV in J/kg, from the coefficient of each part in MJ/kg per mass %."""
    return _TO_JOULES_PER_KG * sum(coefficient * dry.get(part, 0.0) for part, coefficient in coefficients.items())


def channiwala_parikh(dry: Mapping[str, float]) -> float:
    """Return the HHV as 0.3491 C + 1.1783 H + 0.1005 S - 0.1034 O - 0.0151 N - 0.0211 ash.

    Holds over `ULTIMATE_RANGE`, with a mean error of 1.45 %. Channiwala and Parikh (2002), Fuel 81, 1051.

    >>> round(channiwala_parikh({"C": 0.518, "H": 0.057, "O": 0.409, "N": 0.001, "ash": 0.011}) / 1e6, 3)
    20.546
    """
    return _linear_correlation(dry, C=0.3491, H=1.1783, S=0.1005, O=-0.1034, N=-0.0151, ash=-0.0211)


def igt(dry: Mapping[str, float]) -> float:
    """Return the HHV as 0.341 C + 1.323 H + 0.0685 S - 0.1199 (O + N) - 0.0153 ash.

    The Institute of Gas Technology's formula, from Double (1988), who gives no range. He prints 0.0685 as a
    constant; it is read here as the coefficient of sulphur, which moves the result for wood by 0.07 MJ/kg.

    >>> round(igt({"C": 0.518, "H": 0.057, "O": 0.409, "N": 0.001, "ash": 0.011}) / 1e6, 3)
    20.272
    """
    return _linear_correlation(dry, C=0.341, H=1.323, S=0.0685, O=-0.1199, N=-0.1199, ash=-0.0153)


def boie(dry: Mapping[str, float]) -> float:
    """Return the HHV as 0.3473 C + 1.151 H + 0.042 S - 0.108 O + 0.029 N.

    Boie's formula in the form of Perry's Handbook, as the `chemicals` package gives it, with no range.

    >>> round(boie({"C": 0.518, "H": 0.057, "O": 0.409, "N": 0.001, "ash": 0.011}) / 1e6, 3)
    20.137
    """
    return _linear_correlation(dry, C=0.3473, H=1.151, S=0.042, O=-0.108, N=0.029)


CORRELATIONS: Mapping[str, Callable[[Mapping[str, float]], float]] = MappingProxyType(
    {"Channiwala-Parikh": channiwala_parikh, "IGT": igt, "Boie": boie}
)


def hhv_from_proximate(volatile_matter: float, fixed_carbon: float, ash: float) -> float:
    """Return the HHV as 0.3536 FC + 0.1559 VM - 0.0078 ash.

    Holds for FC 1.0-91.5, VM 0.92-90.6 and ash 0.12-77.7 %, with a mean error of 3.74 %.
    Parikh, Channiwala and Ghosal (2005), Fuel 84, 487.

    >>> round(hhv_from_proximate(0.80, 0.19, 0.01) / 1e6, 3)
    19.183
    """
    return _TO_JOULES_PER_KG * (0.3536 * fixed_carbon + 0.1559 * volatile_matter - 0.0078 * ash)


def elements_from_proximate(volatile_matter: float, fixed_carbon: float) -> dict[str, float]:
    """Return C = 0.637 FC + 0.455 VM and H = 0.052 FC + 0.062 VM, in the unit and on the basis of the arguments.

    Holds for lignocellulose over `PROXIMATE_RANGE`, with mean errors of 3.2 and 4.8 %. The paper's third equation
    leaves the sum 0.7 % short, so take oxygen by difference. Parikh, Channiwala and Ghosal (2007), Fuel 86, 1710.

    >>> {element: round(share, 4) for element, share in elements_from_proximate(0.80, 0.19).items()}
    {'C': 0.485, 'H': 0.0595}
    """
    return {"C": 0.637 * fixed_carbon + 0.455 * volatile_matter, "H": 0.052 * fixed_carbon + 0.062 * volatile_matter}


def describe_out_of_range(dry: Mapping[str, float], ranges: Ranges) -> str:
    """Return text that says which parts of a dry fuel lie outside a correlation's ranges; empty if none does.

    >>> describe_out_of_range({"C": 0.97, "H": 0.03}, ULTIMATE_RANGE)
    'C is 97 % of the dry fuel, outside 0-92.25 %'
    """
    clauses = []
    for part, (low, high) in ranges.items():
        if part not in dry:
            continue
        percent = 100 * dry[part]
        if not low <= round(percent, 9) <= high:
            clauses.append(f"{part} is {percent:.4g} % of the dry fuel, outside {low:g}-{high:g} %")
    return "; ".join(clauses)
