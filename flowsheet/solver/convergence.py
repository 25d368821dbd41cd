"""Converging one block: from its last solution if there is one, and otherwise by ever safer and slower methods."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver import diagnosis
from flowsheet.solver.fallbacks import solve_by_scan, solve_nested
from flowsheet.solver.iteration import (
    FIRST_ATTEMPT_JACOBIANS,
    Converged,
    cold_start,
    solve_by_newton,
    unmet_specifications,
)
from flowsheet.solver.newton import Jacobian, Stalled
from flowsheet.solver.passes import BlockPass
from flowsheet.solver.pressures import pressure_may_be_stale
from flowsheet.solver.unknowns import Variable
from flowsheet.thermo.species import Vector


@dataclass
class WarmStart:
    """The unknowns and the Jacobian of each block at a solution, keyed by the names of the block's unknowns."""

    blocks: dict[tuple[object, ...], tuple[Vector, Jacobian | None]] = field(default_factory=dict)


def converge(block: BlockPass, start: WarmStart, next_start: WarmStart) -> list[Variable]:
    """Converge a block, leaving its solution in its snapshot and in `next_start`.

    Returns:
        The variables that rest on a bound, as their specifications allow.

    Raises:
        SolveError: if there is no solution, or none was found.
    """
    targets = [(variable.specification.target, variable.measure) for variable in block.variables]
    key = (*block.slices, len(block.x), *targets)
    solution = None
    if key in start.blocks:
        solution = _solve_warm(block, *start.blocks[key])
    if solution is None:
        solution = _solve_cold(block)
    if error := diagnosis.falling_pressure_error(block):
        raise error
    next_start.blocks[key] = solution.point.x, solution.jacobian
    return [block.variables[index] for index in sorted(solution.resting)]


def _solve_warm(block: BlockPass, x: Vector, jacobian: Jacobian | None) -> Converged | None:
    """Return the solution reached from an earlier one, or None if a cold start is needed."""
    lower, upper = block.entries.lower, block.entries.upper
    try:
        solution = solve_by_newton(block, block(np.clip(x, lower, upper)), lower, upper, jacobian)
    except SolveError:
        return None
    if unmet_specifications(block, solution) or pressure_may_be_stale(block):
        return None
    return solution


def _solve_cold(block: BlockPass) -> Converged:
    """Solve for all unknowns at once. If that fails or leaves a doubt, use the fallbacks."""
    start, lower, upper = block.entries.start, block.entries.lower, block.entries.upper
    if not block.variables:
        try:
            return cold_start(block, start, lower, upper)
        except SolveError as error:
            raise diagnosis.explain(block, error) from error.__cause__
    with suppress(SolveError):
        solution = cold_start(block, start, lower, upper, rescale=True, max_jacobians=FIRST_ATTEMPT_JACOBIANS)
        solution = _with_fresh_pressures(block, solution)
        if not unmet_specifications(block, solution) and not _violations_at_bound(block, solution):
            return solution
    return _solve_by_fallbacks(block)


def _solve_by_fallbacks(block: BlockPass) -> Converged:
    """Try the nested iteration, and then a scan of the variable that it leaves in doubt."""
    try:
        solution = _with_fresh_pressures(block, solve_nested(block))
    except SolveError as error:
        failure = diagnosis.explain(block, error)
        return solve_by_scan(block, _worst_variable(block, error), failure)
    if unmet := unmet_specifications(block, solution):
        return solve_by_scan(block, unmet[0], None)
    if violations := _violations_at_bound(block, solution):
        # A variable may rest on a flat part of its response, where a unit cannot work, while a solution lies beyond.
        failure = SolveError("\n".join(violations), block.snapshot.streams)
        return solve_by_scan(block, min(solution.resting), failure)
    return solution


def _violations_at_bound(block: BlockPass, solution: Converged) -> list[str]:
    """Return the units' violations if a variable rests on a bound, and otherwise nothing."""
    return diagnosis.block_violations(block) if solution.resting else []


def _worst_variable(block: BlockPass, error: SolveError) -> int:
    """Return the index of the variable furthest from its target where the iteration stalled, or else the first."""
    if not isinstance(error, Stalled):
        return 0
    errors = np.abs(error.point.residual / error.point.tolerance)
    return int(errors[: len(block.variables)].argmax())


def _with_fresh_pressures(block: BlockPass, solution: Converged) -> Converged:
    """Return the solution, found again from empty loops if a loop's pressure may be left over from a trial point."""
    if not pressure_may_be_stale(block):
        return solution
    entries = block.entries
    count = len(block.variables)
    start = np.concatenate([solution.point.x[:count], entries.start[count:]])
    return cold_start(block, start, entries.lower, entries.upper)
