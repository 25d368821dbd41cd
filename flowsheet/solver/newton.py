"""A bounded quasi-Newton method for the unknowns of one block. It knows nothing of plants.

The first entries of the vector are *variables* (varied parameters), each paired with the residual of its specification.
The others are fixed-point variables, whose residual is the computed value less the guess.

The Jacobian starts as that of plain substitution and learns from every pass by projected Broyden updates (Gay and
Schnabel 1978), which keep earlier secants and so solve a linear loop in as many passes as it has slow modes. When
steps stop helping, it is measured afresh by finite differences, but only along the directions that the step needs.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from flowsheet.errors import SolveError
from flowsheet.thermo.species import Vector

Indices: TypeAlias = NDArray[np.intp]

_PROBE = 1e-6
_PLAUSIBLE_SLOPE = 3.0
_MINOR_OVERSHOOT = 0.05
_KRYLOV_TOLERANCE = 1e-2
_SHORTEST_STEP = 1 / 64
_REGULARISATION = 1e-11
_NOISE_ALLOWANCE = 30.0
_ESCAPES = 4
_ITERATIONS = 120


class Point(NamedTuple):
    """Unknowns, their residuals, and how small each residual must become."""

    x: Vector
    residual: Vector
    tolerance: Vector


class Stalled(SolveError):
    """The iteration gave up at `point`."""

    def __init__(self, point: Point) -> None:
        super().__init__("The iteration stalled.")
        self.point = point


@dataclass
class Jacobian:
    """Derivatives of the scaled residuals, over the entries that have ever been other than zero."""

    x_scale: Vector
    residual_scale: Vector
    active: Indices
    matrix: Vector

    @classmethod
    def of_substitution(cls, x_scale: Vector, residual_scale: Vector) -> "Jacobian":
        """Know nothing yet, so that the first step is one of plain substitution."""
        return cls(x_scale, residual_scale, np.zeros(0, dtype=np.intp), np.zeros((0, 0)))


_UNMEASURED = Jacobian.of_substitution(np.zeros(0), np.zeros(0))


class Problem(Protocol):
    """What the method needs of a block."""

    def __call__(self, x: Vector) -> Point:
        """Evaluate, raising `SolveError` where there is no answer."""

    def scales(self, point: Point) -> tuple[Vector, Vector]:
        """Give the size of a large change in each unknown, and in each residual."""


class Newton:
    """One attempt to converge. Without a Jacobian to start from, it measures one; at most `patience` times."""

    def __init__(
        self, problem: Problem, lower: Vector, upper: Vector, variables: int, jacobian: Jacobian | None, patience: float
    ) -> None:
        self._patience = patience
        self._problem, self._lower, self._upper, self._variables = problem, lower, upper, variables
        self._needs_measuring = jacobian is None
        self.jacobian = replace(jacobian, matrix=jacobian.matrix.copy()) if jacobian else _UNMEASURED
        self._secants: list[Vector] = []

    def solve(self, point: Point) -> tuple[Point, set[int]]:
        """Give the solution, and the variables that rest on a bound short of their specification."""
        fresh, misses, length, escapes = False, 0.0, 1.0, 0
        for _ in range(_ITERATIONS):
            if self._error(point, set()) <= 1:
                return point, set()
            if self._needs_measuring:
                if self._patience < 1:
                    break
                self._patience -= 1
                self._measure(point)
                self._needs_measuring, fresh, misses, length = False, True, 0, 1.0
            self._activate(point)
            full, held = self._step(point)
            resting = {variable for variable in held if full[variable] == 0}
            if self._error(point, resting) <= 1:
                # Only measured derivatives can be trusted to say that a variable should stay on its bound.
                if fresh or all(self._lower[variable] == self._upper[variable] for variable in resting):
                    return point, resting
                self._needs_measuring = True
                continue
            step = self._step(point, trusting=True)[0] if self._variables else full
            physical = self._physical_length(point, step)
            if physical < 1 and not fresh:
                self._needs_measuring = True
                continue
            trial = self._try(point, length * physical * step)
            # Progress is judged by the distance still to go (Deuflhard 2004), since a slow loop has small residuals.
            progress = math.inf if trial is None else _norm(self._step(trial)[0]) / max(_norm(full), 1e-300)
            learning = trial is not None and (progress < 1 or not fresh) and self._learn(point, trial)
            if trial is not None and progress < 1:
                misses = misses + (0.5 if learning else 1) if progress > 0.7 else 0
                point, fresh, length = trial, False, min(1.0, 4 * length)
            elif fresh and self._error(point, resting) <= _NOISE_ALLOWANCE:
                return point, resting
            else:
                misses, length = misses + 1, length / 2 if fresh or trial is None else length
            self._needs_measuring = misses >= 2 and not fresh
            if length < _SHORTEST_STEP:
                if escapes == _ESCAPES:
                    break
                point, escapes, self._needs_measuring = self._substitute(point), escapes + 1, True
        raise Stalled(point)

    def _physical_length(self, point: Point, step: Vector) -> float:
        """Give the share of a step that keeps the main flows positive. Lesser overshoots are simply cut off."""
        jacobian = self.jacobian
        room = ((point.x - self._lower) / jacobian.x_scale)[jacobian.active]
        overshoots = room + step < -_MINOR_OVERSHOOT
        return max(0.1, float((0.9 * room[overshoots] / -step[overshoots]).min())) if overshoots.any() else 1.0

    def _error(self, point: Point, ignored: set[int]) -> float:
        errors = np.abs(point.residual) / point.tolerance
        if ignored:
            errors[list(ignored)] = 0.0
        return float(errors.max())

    def _activate(self, point: Point) -> None:
        jacobian = self.jacobian
        needed = (point.x != 0) | (point.residual != 0)
        needed[: self._variables] = True
        needed[jacobian.active] = False
        if needed.any():
            known = len(jacobian.active)
            jacobian.active = np.concatenate([jacobian.active, np.flatnonzero(needed)])
            matrix = np.diag(np.where(jacobian.active < self._variables, 0.0, -1.0))
            matrix[:known, :known] = jacobian.matrix
            jacobian.matrix, self._secants = matrix, []

    def _step(self, point: Point, *, trusting: bool = False) -> tuple[Vector, set[int]]:
        """Give the scaled Newton step, and the variables that a limit holds back.

        A held variable moves to its limit and its specification is dropped, so that the rest stay consistent with it.
        With `trusting`, the limits also keep a variable near its present value.
        """
        jacobian, count = self.jacobian, self._variables
        matrix = jacobian.matrix + _REGULARISATION * np.eye(len(jacobian.active))
        wanted = -(point.residual / jacobian.residual_scale)[jacobian.active]
        if not count:
            return _solve(matrix, wanted), set()
        x, scale = point.x[:count], jacobian.x_scale[:count]
        down, up = (self._lower[:count] - x) / scale, (self._upper[:count] - x) / scale
        if trusting:
            # A bound is often singular (a recycle of 100 %), so it is reached only from near by.
            reach = np.where(np.isfinite(up - down), 0.5, np.maximum(9 * np.abs(x) / scale, 1.0))
            down, up = (
                np.clip(np.where(np.abs(room) > 0.025, 0.85 * room, room), -reach, reach) for room in (down, up)
            )
        return _limited_step(matrix, wanted, down, up)

    def _try(self, point: Point, step: Vector, *, probing: bool = False) -> Point | None:
        """Evaluate after a scaled step, kept physical; None if there is no answer there."""
        active, count = self.jacobian.active, self._variables
        x = point.x.copy()
        x[active] += step * self.jacobian.x_scale[active]
        lower = self._lower
        if not probing:
            # A flow that overshoots keeps a trace, and so its temperature, unless the plant itself gives none.
            lower = np.where(lower >= 0, np.maximum(lower, 0.01 * np.minimum(point.x, point.x + point.residual)), lower)
            lower[:count] = self._lower[:count]
            for bound in (self._lower[:count], self._upper[:count]) if count else ():
                x[:count] = np.where(
                    np.abs(x[:count] - bound) < 1e-13 * self.jacobian.x_scale[:count], bound, x[:count]
                )
        try:
            return self._problem(np.minimum(np.maximum(x, lower), self._upper))
        except SolveError:
            return None

    def _new_part(self, direction: Vector) -> Vector:
        """Give the part of a direction that the remembered secants do not span."""
        if not self._secants:
            return direction
        basis = np.array(self._secants)
        part = direction - basis.dot(direction).dot(basis)
        remainder: Vector = part - basis.dot(part).dot(basis)
        return remainder

    def _learn(self, start: Point, end: Point, *, probing: bool = False) -> bool:
        """Update the Jacobian with a secant, and say whether that taught it a new direction.

        An error that the new direction cannot plausibly explain is due to curvature. The older secants are then out of
        date, and the update is Broyden's plain one.
        """
        jacobian = self.jacobian
        step = ((end.x - start.x) / jacobian.x_scale)[jacobian.active]
        error = ((end.residual - start.residual) / jacobian.residual_scale)[jacobian.active] - jacobian.matrix.dot(step)
        part = self._new_part(step)
        new = _norm(part) > (
            0.01 * _norm(step) if probing else max(_norm(error) / _PLAUSIBLE_SLOPE, 1e-9 * _norm(step))
        )
        if not new:
            if probing or not step.any():
                return False
            self._secants, part = [], step
        jacobian.matrix += np.outer(error, part / part.dot(step))
        self._secants.append(part / _norm(part))
        return new

    def _measure(self, point: Point) -> None:
        """Probe each variable, and then the Newton step, until that step lies within the directions probed."""
        jacobian = self.jacobian = Jacobian.of_substitution(*self._problem.scales(point))
        self._activate(point)
        size = len(jacobian.active)

        def probe(direction: Vector) -> bool:
            trials = (self._try(point, sign * _PROBE * direction, probing=True) for sign in (1, -1))
            return any(trial is not None and self._learn(point, trial, probing=True) for trial in trials)

        for variable in range(self._variables):
            if self._lower[variable] < self._upper[variable]:
                probe(np.eye(size)[variable])
        # The step that ignores bounds tells whether a variable that rests on one should leave it.
        for free in (False, True):
            while len(self._secants) < size:
                step = self._free_step(point) if free else self._step(point)[0]
                part = self._new_part(step)
                enough = _KRYLOV_TOLERANCE * min(_norm(step), _norm(point.residual / jacobian.residual_scale))
                if _norm(part) <= enough or not probe(part / _norm(part)):
                    break
        self._secants = []

    def _free_step(self, point: Point) -> Vector:
        jacobian = self.jacobian
        if (self._lower == self._upper).any():
            return self._step(point)[0]
        matrix = jacobian.matrix + _REGULARISATION * np.eye(len(jacobian.active))
        return _solve(matrix, -(point.residual / jacobian.residual_scale)[jacobian.active])

    def _substitute(self, point: Point) -> Point:
        """Leave a place where no Newton step helps, by passes of plain substitution with the variables fixed."""
        for _ in range(3):
            self._activate(point)
            step = (point.residual / self.jacobian.residual_scale)[self.jacobian.active]
            step[: self._variables] = 0.0
            point = self._try(point, step) or point
        return point


def _limited_step(matrix: Vector, wanted: Vector, down: Vector, up: Vector) -> tuple[Vector, set[int]]:
    """Solve for a step whose first entries stay within limits, dropping the equation of each that a limit holds."""

    def holding(held: dict[int, float]) -> Vector:
        rows, sides = (matrix.copy(), wanted.copy()) if held else (matrix, wanted)
        for variable, limit in held.items():
            rows[variable], sides[variable] = 0.0, limit
            rows[variable, variable] = 1.0
        step = _solve(rows, sides)
        step[list(held)] = list(held.values())
        return step

    def overshoots(step: Vector) -> dict[int, float]:
        moves = zip(step.tolist(), down.tolist(), up.tolist(), strict=False)
        return {
            variable: min(max(move, low), high)
            for variable, (move, low, high) in enumerate(moves)
            if not low <= move <= high
        }

    held = {int(variable): float(down[variable]) for variable in np.flatnonzero(down == up)}
    fixed = len(held)
    while beyond := overshoots(step := holding(held)):
        # The limit that the step meets first may be what drives the others to theirs.
        first = min(beyond, key=lambda variable: abs(beyond[variable] / step[variable]))
        held[first] = beyond[first]
    for variable in list(held)[fixed:-1]:
        others = {other: limit for other, limit in held.items() if other != variable}
        if not overshoots(freer := holding(others)):
            held, step = others, freer
    return step, set(held)


def _norm(vector: Vector) -> float:
    return float(np.sqrt(vector.dot(vector)))


def _solve(matrix: Vector, wanted: Vector) -> Vector:
    try:
        return np.asarray(np.linalg.solve(matrix, wanted), dtype=float)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.lstsq(matrix, wanted, rcond=None)[0], dtype=float)
