"""Slower ways to meet specifications when Newton's method on all unknowns fails: a nested iteration, then a scan."""

import math
from itertools import pairwise

import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver import diagnosis
from flowsheet.solver.iteration import FIRST_PATIENCE, Converged, by_newton, cold_start, objections, unmet_variables
from flowsheet.solver.newton import Newton, Point, Stalled
from flowsheet.solver.passes import BlockPass
from flowsheet.solver.unknowns import Variable
from flowsheet.thermo.species import Vector

_NESTED_PATIENCE, _NESTED_PASSES = 10, 500
# It need only come near, since the last steps take all unknowns together.
_NESTED_SLACK = 1e5
_SCAN_POINTS = 9
_BISECTIONS = 12
# A scan gives up after this many passes, so that a hopeless plant is refused in a few seconds.
_SCAN_PASSES = 600


class _VariablesAlone:
    """The specifications as functions of the variables alone, with the loops converged at each point."""

    def __init__(self, block: BlockPass) -> None:
        self._block, self._count = block, len(block.variables)
        self._last_pass = len(block.history) + _NESTED_PASSES
        self._known: list[tuple[Point, Vector, Vector]] = []

    def nearest(self, x: Vector) -> tuple[Point, Vector, Vector]:
        """Give the converged state whose variables are nearest to these, with its scales."""
        count = self._count
        return min(self._known, key=lambda known: np.abs((known[0].x[:count] - x) / known[1][:count]).sum())

    def __call__(self, x: Vector) -> Point:
        block, entries, count = self._block, self._block.entries, self._count
        if len(block.history) > self._last_pass:
            raise SolveError("The iteration stalled.")
        start = self.nearest(x)[0].x if self._known else entries.start
        start, lower, upper = (np.concatenate([x, whole[count:]]) for whole in (start, entries.lower, entries.upper))
        point = cold_start(block, start, lower, upper, patience=_NESTED_PATIENCE).point
        self._known.append((point, *block.scales(point)))
        return Point(x, point.residual[:count], _NESTED_SLACK * point.tolerance[:count])

    def scales(self, point: Point) -> tuple[Vector, Vector]:
        """Give the size of a large change in each variable, and in each target."""
        _, of_x, of_residual = self.nearest(point.x)
        return of_x[: self._count], of_residual[: self._count]


def nested(block: BlockPass) -> Converged:
    """Come near the solution along converged states only, where the loops' corners cannot mislead; then finish."""
    entries, count, problem = block.entries, len(block.variables), _VariablesAlone(block)
    outer = Newton(problem, entries.lower[:count], entries.upper[:count], count, None, _NESTED_PATIENCE)
    near = problem(entries.start[:count])
    try:
        near = outer.solve(near)[0]
    except Stalled as stall:
        near = stall.point
    nearest = problem.nearest(near.x)[0]
    try:
        return by_newton(block, block(nearest.x), entries.lower, entries.upper, patience=FIRST_PATIENCE)
    except Stalled:
        # A converged state says more about the cause than one where the iteration strayed.
        raise Stalled(nearest) from None


def _scan_values(variable: Variable) -> list[float]:
    if math.isfinite(variable.upper - variable.lower):
        spacing = np.geomspace if variable.lower > 0 and variable.upper > 10 * variable.lower else np.linspace
        return list(map(float, spacing(variable.lower, variable.upper, _SCAN_POINTS)))
    size = abs(variable.start) or 1.0
    values = {0.0, *(sign * size * 10.0**power for power in range(-3, 5) for sign in (1, -1))}
    return sorted({min(max(value, variable.lower), variable.upper) for value in values})


def scan(block: BlockPass, index: int, failure: SolveError | None) -> Converged:
    """Solve with one variable fixed at values across its range, to bracket its target or to show it out of reach."""
    variable, entries, last_pass = block.variables[index], block.entries, len(block.history) + _SCAN_PASSES

    def between(low: float, high: float) -> tuple[Vector, Vector]:
        lower, upper = entries.lower.copy(), entries.upper.copy()
        lower[index], upper[index] = low, high
        return lower, upper

    def fixed_at(value: float) -> diagnosis.Sample | None:
        if failure and len(block.history) > last_pass:
            raise failure
        try:
            solution = cold_start(block, entries.start, *between(value, value), rescale=not variable.sets_scale)
        except SolveError:
            return None
        if set(unmet_variables(block, solution)) - {index}:
            return None
        point = solution.point
        return diagnosis.Sample(value, block.values[index], point, not objections(block))

    values = _scan_values(variable)
    tried = {value: fixed_at(value) for value in values}
    # The target may lie between the last value that solves and the first that does not.
    for good, bad in [*pairwise(values), *pairwise(values[::-1])]:
        for _ in range(_BISECTIONS if tried[good] and not tried[bad] else 0):
            middle = (good + bad) / 2
            tried[middle] = fixed_at(middle)
            good, bad = (middle, bad) if tried[middle] else (good, middle)
    samples = sorted((sample for sample in tried.values() if sample), key=lambda sample: sample.value)
    brackets = [(a, b) for a, b in pairwise(samples) if a.point.residual[index] * b.point.residual[index] <= 0]
    for low, high in sorted(brackets, key=lambda pair: -sum(sample.workable for sample in pair)):
        for _ in range(_BISECTIONS):
            if halfway := fixed_at((low.value + high.value) / 2):
                same_side = halfway.point.residual[index] * low.point.residual[index] > 0
                low, high = (halfway, high) if same_side else (low, halfway)
        try:
            solution = by_newton(block, block(low.point.x), *between(low.value, high.value))
        except SolveError:
            continue
        if index not in solution.resting and not unmet_variables(block, solution):
            return solution
    if brackets or not samples:
        raise failure or diagnosis.out_of_reach(block, index, samples)
    nearest = min(
        samples,
        key=lambda sample: (abs(sample.point.residual[index]), sample.value not in (variable.lower, variable.upper)),
    )
    if variable.specification.may_rest and nearest.value in (variable.lower, variable.upper):
        return by_newton(block, block(nearest.point.x), *between(nearest.value, nearest.value))
    raise diagnosis.out_of_reach(block, index, samples)
