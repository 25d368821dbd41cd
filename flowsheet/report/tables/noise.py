"""Thresholds below which a flow is numerical noise, and is shown as zero."""

from flowsheet.quantities import Measured, plain_unit
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.audit import ELEMENT_TOLERANCE, ENERGY_TOLERANCE


def mass_noise(solved: SolvedPlant) -> float:
    """Return the largest mass flow, in kg/s, that the audit cannot tell from zero."""
    feed_scale: float = solved.solution.audit.scale[0]
    return ELEMENT_TOLERANCE * feed_scale


def energy_noise(solved: SolvedPlant) -> float:
    """Return the largest energy flow, in W, that the audit cannot tell from zero."""
    energy_scale: float = solved.solution.audit.scale[-1]
    return ENERGY_TOLERANCE * energy_scale


def denoised(solved: SolvedPlant, value: float, measure: str) -> Measured:
    """Return the value with its measure, or zero if it is a flow of mass or energy that is only noise."""
    thresholds = {"kg/s": mass_noise(solved), "W": energy_noise(solved)}
    threshold = thresholds.get(plain_unit(measure), 0.0)
    return Measured(0.0 if abs(value) <= threshold else value, measure)
