"""Converging one looped block: from the last solution if there is one, and else in ever surer and slower ways."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver import diagnosis
from flowsheet.solver.fallbacks import nested, scan
from flowsheet.solver.iteration import FIRST_PATIENCE, Converged, by_newton, cold_start, objections, unmet_variables
from flowsheet.solver.newton import Jacobian, Stalled
from flowsheet.solver.passes import BlockPass
from flowsheet.solver.pressures import pressure_may_be_stale
from flowsheet.solver.unknowns import Variable
from flowsheet.thermo.species import Vector


@dataclass
class WarmStart:
    """The unknowns and Jacobians of a solution, by the names of the unknowns of each block."""

    blocks: dict[tuple[object, ...], tuple[Vector, Jacobian | None]] = field(default_factory=dict)


def converge(block: BlockPass, previous: WarmStart, following: WarmStart) -> list[Variable]:
    """Leave the block's solution in its snapshot and in `following`, and give the variables that rest on a bound."""
    key = (
        *block.slices,
        len(block.x),
        *((variable.specification.target, variable.measure) for variable in block.variables),
    )
    solution = _warm(block, *previous.blocks[key]) if key in previous.blocks else None
    solution = solution or _cold(block)
    if falling := diagnosis.falling_pressure(block):
        raise falling
    following.blocks[key] = solution.point.x, solution.jacobian
    return [block.variables[index] for index in sorted(solution.resting)]


def _warm(block: BlockPass, x: Vector, jacobian: Jacobian | None) -> Converged | None:
    entries = block.entries
    try:
        solution = by_newton(
            block, block(np.clip(x, entries.lower, entries.upper)), entries.lower, entries.upper, jacobian
        )
    except SolveError:
        return None
    return None if unmet_variables(block, solution) or pressure_may_be_stale(block) else solution


def _cold(block: BlockPass) -> Converged:
    """Solve for all unknowns at once. If that is not plainly right, try the surer and slower ways."""
    if not block.variables:
        try:
            return cold_start(block, block.entries.start, block.entries.lower, block.entries.upper)
        except SolveError as error:
            raise diagnosis.explain(block, error) from error.__cause__
    with suppress(SolveError):
        solution = _with_fresh_pressures(block, _all_at_once(block))
        if not unmet_variables(block, solution) and not (solution.resting and objections(block)):
            return solution
    try:
        solution = _with_fresh_pressures(block, nested(block))
    except SolveError as error:
        failure = diagnosis.explain(block, error)
        errors = np.abs(error.point.residual / error.point.tolerance) if isinstance(error, Stalled) else np.ones(1)
        return scan(block, int(errors[: len(block.variables)].argmax()), failure)
    if unmet := unmet_variables(block, solution):
        return scan(block, unmet[0], None)
    if solution.resting and (faults := objections(block)):
        # A variable may rest on a flat part of its response, where a unit cannot work, while a solution lies beyond.
        return scan(block, min(solution.resting), SolveError("\n".join(faults), block.snapshot.streams))
    return solution


def _all_at_once(block: BlockPass) -> Converged:
    entries = block.entries
    return cold_start(block, entries.start, entries.lower, entries.upper, rescale=True, patience=FIRST_PATIENCE)


def _with_fresh_pressures(block: BlockPass, solution: Converged) -> Converged:
    if not pressure_may_be_stale(block):
        return solution
    entries, count = block.entries, len(block.variables)
    start = np.concatenate([solution.point.x[:count], entries.start[count:]])
    return cold_start(block, start, entries.lower, entries.upper)
