"""The last way to meet a specification: try its knob across its range."""

import math
from itertools import pairwise

import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver import diagnosis
from flowsheet.solver.iteration import Converged, by_newton, from_nothing, objections, unmet_knobs
from flowsheet.solver.passes import BlockPass
from flowsheet.solver.unknowns import Knob
from flowsheet.thermo.species import Vector

_SCAN_POINTS = 9
_BISECTIONS = 12
# A scan gives up after this many passes, so that a hopeless plant is refused in a few seconds.
_SCAN_PASSES = 600


def _scan_values(knob: Knob) -> list[float]:
    if math.isfinite(knob.upper - knob.lower):
        spacing = np.geomspace if knob.lower > 0 and knob.upper > 10 * knob.lower else np.linspace
        return list(map(float, spacing(knob.lower, knob.upper, _SCAN_POINTS)))
    size = abs(knob.start) or 1.0
    values = {0.0, *(sign * size * 10.0**power for power in range(-3, 5) for sign in (1, -1))}
    return sorted({min(max(value, knob.lower), knob.upper) for value in values})


def scan(block: BlockPass, index: int, failure: SolveError | None) -> Converged:
    """Solve with one knob fixed at values across its range, to bracket its target or to show it out of reach."""
    knob, entries, last_pass = block.knobs[index], block.entries, len(block.history) + _SCAN_PASSES

    def between(low: float, high: float) -> tuple[Vector, Vector]:
        lower, upper = entries.lower.copy(), entries.upper.copy()
        lower[index], upper[index] = low, high
        return lower, upper

    def fixed_at(value: float) -> diagnosis.Sample | None:
        if failure and len(block.history) > last_pass:
            raise failure
        try:
            solution = from_nothing(block, entries.start, *between(value, value), rescale=not knob.sets_scale)
        except SolveError:
            return None
        if set(unmet_knobs(block, solution)) - {index}:
            return None
        point = solution.point
        return diagnosis.Sample(value, block.values[index], point, not objections(block))

    values = _scan_values(knob)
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
        if index not in solution.resting and not unmet_knobs(block, solution):
            return solution
    if brackets or not samples:
        raise failure or diagnosis.out_of_reach(block, index, samples)
    nearest = min(
        samples, key=lambda sample: (abs(sample.point.residual[index]), sample.value not in (knob.lower, knob.upper))
    )
    if knob.specification.may_rest and nearest.value in (knob.lower, knob.upper):
        return by_newton(block, block(nearest.point.x), *between(nearest.value, nearest.value))
    raise diagnosis.out_of_reach(block, index, samples)
