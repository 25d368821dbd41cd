"""What the solver's tolerance leaves of a zero, which no table shows."""

from flowsheet.quantities import Measured, plain_unit
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.audit import ELEMENT_TOLERANCE, ENERGY_TOLERANCE


def denoised(solved: SolvedPlant, value: float, measure: str) -> Measured:
    """Give zero for a flow of mass or energy that is smaller than the audit can tell from none."""
    scale = solved.solution.audit.scale
    least = {"kg/s": ELEMENT_TOLERANCE * scale[0], "W": ENERGY_TOLERANCE * scale[-1]}.get(plain_unit(measure), 0.0)
    return Measured(0.0 if abs(value) <= least else value, measure)
