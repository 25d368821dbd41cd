"""One attempt to converge a block: substitution for as long as that is quick, then Newton's method."""

import math
from dataclasses import dataclass

import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver import diagnosis
from flowsheet.solver.newton import Jacobian, Newton, Point
from flowsheet.solver.passes import BlockPass
from flowsheet.thermo.species import Vector

# How often Newton's method may measure its Jacobian before another way is tried.
FIRST_PATIENCE = 6
_WARM_UP_PASSES = 12
# Substitution hands over once no entry is further out than this share of its scale.
_FILLED = 0.1


@dataclass
class Converged:
    """A block's solution, with the variables that rest on a bound."""

    point: Point
    resting: set[int]
    jacobian: Jacobian | None


def unmet_variables(block: BlockPass, solution: Converged) -> list[int]:
    """List the variables that rest on a bound although their specifications do not allow it."""
    return [index for index in sorted(solution.resting) if not block.variables[index].specification.may_rest]


def objections(block: BlockPass) -> list[str]:
    """List what the block's units cannot do in its present state."""
    return diagnosis.violations(block.snapshot, block.block.units)


def by_newton(
    block: BlockPass,
    point: Point,
    lower: Vector,
    upper: Vector,
    jacobian: Jacobian | None = None,
    patience: float = math.inf,
) -> Converged:
    """Converge from a point, and leave the block in that state."""
    newton = Newton(block, lower, upper, len(block.variables), jacobian, patience)
    point, resting = newton.solve(point)
    if block.x is not point.x:
        block(point.x)
    return Converged(point, resting, newton.jacobian if len(newton.jacobian.active) else None)


def cold_start(
    block: BlockPass,
    start: Vector,
    lower: Vector,
    upper: Vector,
    *,
    rescale: bool = False,
    patience: float = math.inf,
) -> Converged:
    """Fill the loops by plain substitution for as long as that is quick, and then go on by Newton's method."""
    count = len(block.variables)
    point = block(np.clip(start, lower, upper))
    sizing = (
        next((index for index, variable in enumerate(block.variables) if variable.sets_scale), None)
        if rescale
        else None
    )
    last_error, slow_passes = math.inf, 0
    for _ in range(_WARM_UP_PASSES):
        x = np.concatenate([point.x[:count], (point.x + point.residual)[count:]])
        error = float(np.abs(point.residual / block.scales(point)[1])[count:].max(initial=0.0))
        filling = bool(((point.x == 0) & (x != 0)).any())
        slow_passes += error > 0.3 * last_error and not filling
        if sizing is not None and not filling:
            ratio = block.targets[sizing] / block.values[sizing] if block.values[sizing] else 0.0
            if ratio > 0 and block.variables[sizing].given is None:
                # Most of a plant grows in proportion to its feed.
                x[block.extensive] *= ratio
                x[sizing] *= ratio
            sizing = None
        elif not filling and (slow_passes > 1 or error < _FILLED):
            break
        try:
            point, last_error = block(np.clip(x, lower, upper)), error
        except SolveError:
            point = block(point.x)
            break
    quick = not slow_passes and bool((lower == upper)[:count].all())
    return by_newton(
        block, point, lower, upper, Jacobian.of_substitution(*block.scales(point)) if quick else None, patience
    )
