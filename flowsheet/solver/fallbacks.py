"""Slower ways to meet specifications, for when Newton's method on all the unknowns together fails.

The nested iteration runs on the variables alone, and converges the loops at each point. The scan fixes one variable at
values across its range.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver import diagnosis
from flowsheet.solver.diagnosis import Sample
from flowsheet.solver.iteration import (
    FIRST_ATTEMPT_JACOBIANS,
    Converged,
    cold_start,
    solve_by_newton,
    unmet_specifications,
)
from flowsheet.solver.newton import Newton, Point, Stalled
from flowsheet.solver.passes import BlockPass
from flowsheet.solver.unknowns import Variable
from flowsheet.thermo.species import Vector

_MAX_NESTED_JACOBIANS = 10
_MAX_NESTED_PASSES = 500
# The nested iteration need only come close, since the last steps take all the unknowns together.
_NESTED_TOLERANCE_FACTOR = 1e5
_SCAN_POINTS = 9
_BISECTIONS = 12
# A scan gives up after this many passes, so that a hopeless plant is refused in a few seconds.
_MAX_SCAN_PASSES = 600


def solve_nested(block: BlockPass) -> Converged:
    """Approach the solution through states whose loops are converged, and finish on all the unknowns together.

    Headers and dryers put kinks in the loops' equations, which cannot mislead an iteration that stays converged.

    Raises:
        SolveError: if the iteration gives up.
    """
    entries = block.entries
    count = len(block.variables)
    problem = _OuterProblem(block)
    newton = Newton(problem, entries.lower[:count], entries.upper[:count], count, None, _MAX_NESTED_JACOBIANS)
    start = problem(entries.start[:count])
    try:
        end, _ = newton.solve(start)
    except Stalled as stall:
        end = stall.point
    nearest = problem.nearest_state(end.x).point
    try:
        return solve_by_newton(
            block, block(nearest.x), entries.lower, entries.upper, max_jacobians=FIRST_ATTEMPT_JACOBIANS
        )
    except Stalled:
        # A converged state says more about the cause than one where the iteration strayed.
        raise Stalled(nearest) from None


class _ConvergedState(NamedTuple):
    point: Point
    x_scale: Vector
    residual_scale: Vector


class _OuterProblem:
    """The specifications as functions of the variables alone, with the loops converged at each point."""

    def __init__(self, block: BlockPass) -> None:
        self._block = block
        self._count = len(block.variables)
        self._pass_limit = len(block.history) + _MAX_NESTED_PASSES
        self._states: list[_ConvergedState] = []

    def nearest_state(self, x: Vector) -> _ConvergedState:
        """Return the converged state whose variables are nearest to `x`."""
        count = self._count
        return min(self._states, key=lambda state: np.abs((state.point.x[:count] - x) / state.x_scale[:count]).sum())

    def __call__(self, x: Vector) -> Point:
        block = self._block
        count = self._count
        if len(block.history) > self._pass_limit:
            raise SolveError("The iteration stalled.")

        def with_variables_fixed(unknowns: Vector) -> Vector:
            return np.concatenate([x, unknowns[count:]])

        start = self.nearest_state(x).point.x if self._states else block.entries.start
        point = cold_start(
            block,
            with_variables_fixed(start),
            with_variables_fixed(block.entries.lower),
            with_variables_fixed(block.entries.upper),
            max_jacobians=_MAX_NESTED_JACOBIANS,
        ).point
        self._states.append(_ConvergedState(point, *block.scales(point)))
        return Point(x, point.residual[:count], _NESTED_TOLERANCE_FACTOR * point.tolerance[:count])

    def scales(self, point: Point) -> tuple[Vector, Vector]:
        """Return the size of a large change in each variable, and in each target."""
        state = self.nearest_state(point.x)
        return state.x_scale[: self._count], state.residual_scale[: self._count]


def solve_by_scan(block: BlockPass, index: int, failure: SolveError | None) -> Converged:
    """Solve with one variable fixed at values across its range, to bracket its target or to show it out of reach.

    Args:
        block: the block to solve.
        index: which of its variables to scan.
        failure: the error of an earlier attempt, which is raised if the scan settles nothing.

    Raises:
        SolveError: if the target cannot be met, with the nearest value that can.
    """
    scan = _Scan(block, index, failure)
    samples = scan.across_range()
    brackets = [(low, high) for low, high in pairwise(samples) if scan.residual(low) * scan.residual(high) <= 0]
    # Brackets at which no unit has a violation come first.
    for low, high in sorted(brackets, key=lambda ends: -sum(end.feasible for end in ends)):
        if solution := scan.solve_between(low, high):
            return solution
    if brackets or not samples:
        raise failure or diagnosis.out_of_reach_error(block, index, samples)

    variable = block.variables[index]
    bounds = (variable.lower, variable.upper)
    nearest = min(samples, key=lambda sample: (abs(scan.residual(sample)), sample.value not in bounds))
    if variable.specification.may_rest and nearest.value in bounds:
        return solve_by_newton(block, block(nearest.point.x), *scan.bounds(nearest.value, nearest.value))
    raise diagnosis.out_of_reach_error(block, index, samples)


class _Scan:
    """Solves of a block with one of its variables fixed."""

    def __init__(self, block: BlockPass, index: int, failure: SolveError | None) -> None:
        self._block = block
        self._index = index
        self._variable = block.variables[index]
        self._failure = failure
        self._pass_limit = len(block.history) + _MAX_SCAN_PASSES

    def residual(self, sample: Sample) -> float:
        """Return by how much a sample misses the target."""
        return float(sample.point.residual[self._index])

    def bounds(self, low: float, high: float) -> tuple[Vector, Vector]:
        """Return the lower and upper bounds of all the unknowns, with the scanned variable between two values."""
        lower, upper = self._block.entries.lower.copy(), self._block.entries.upper.copy()
        lower[self._index], upper[self._index] = low, high
        return lower, upper

    def sample_at(self, value: float) -> Sample | None:
        """Return the block solved at a value, or None if it fails there or misses another specification."""
        block = self._block
        if self._failure and len(block.history) > self._pass_limit:
            raise self._failure
        lower, upper = self.bounds(value, value)
        try:
            solution = cold_start(block, block.entries.start, lower, upper, rescale=not self._variable.sets_scale)
        except SolveError:
            return None
        if set(unmet_specifications(block, solution)) - {self._index}:
            return None
        return Sample(value, block.values[self._index], solution.point, not diagnosis.block_violations(block))

    def across_range(self) -> list[Sample]:
        """Return the samples that solve, in order of their values."""
        values = _scan_values(self._variable)
        samples = {value: self.sample_at(value) for value in values}
        # The target may lie between the last value that solves and the first that does not.
        for good, bad in [*pairwise(values), *pairwise(reversed(values))]:
            if not samples[good] or samples[bad]:
                continue
            for _ in range(_BISECTIONS):
                middle = (good + bad) / 2
                samples[middle] = self.sample_at(middle)
                if samples[middle]:
                    good = middle
                else:
                    bad = middle
        return sorted((sample for sample in samples.values() if sample), key=lambda sample: sample.value)

    def solve_between(self, low: Sample, high: Sample) -> Converged | None:
        """Return the solution within a bracket, by bisection and then Newton's method; or None if none is found."""
        for _ in range(_BISECTIONS):
            middle = self.sample_at((low.value + high.value) / 2)
            if middle is None:
                continue
            if self.residual(middle) * self.residual(low) > 0:
                low = middle
            else:
                high = middle
        block = self._block
        try:
            solution = solve_by_newton(block, block(low.point.x), *self.bounds(low.value, high.value))
        except SolveError:
            return None
        if self._index in solution.resting or unmet_specifications(block, solution):
            return None
        return solution


def _scan_values(variable: Variable) -> list[float]:
    """Return the values to try: spread between finite bounds, and otherwise in decades round the starting value."""
    if math.isfinite(variable.upper - variable.lower):
        spans_decades = variable.lower > 0 and variable.upper > 10 * variable.lower
        spacing = np.geomspace if spans_decades else np.linspace
        return list(map(float, spacing(variable.lower, variable.upper, _SCAN_POINTS)))
    size = abs(variable.start) or 1.0
    values = {0.0, *(sign * size * 10.0**power for power in range(-3, 5) for sign in (1, -1))}
    return sorted({min(max(value, variable.lower), variable.upper) for value in values})
