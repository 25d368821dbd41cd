"""Weighted least-squares reconciliation of a run, and the search for one faulty reading.

The tests are the global and likelihood-ratio tests of data reconciliation, the latter with a prior on the fault's size.
"""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from flowsheet.errors import ConvergenceError
from flowsheet.runs.balance import Balance
from flowsheet.runs.run import GASES, Run
from flowsheet.runs.uncertainty import sensitivities
from flowsheet.thermo.species import Vector

SIGNIFICANCE = 0.05
_GROSS_ERROR_SIZE = 10.0  # the typical size of a gross error, in standard deviations
_LISTED_PROBABILITY = 0.9  # suspects are listed until their probabilities add up to this
_MIN_REDUNDANCY = 1e-9  # the fraction of a reading's variance below which no balance constrains it
_MAX_ITERATIONS = 40
_STEP_TOLERANCE = 1e-4  # standard deviations
_RANK_TOLERANCE = 1e-8


class Reconciliation(NamedTuple):
    """The smallest adjustment to a run's readings that closes its balances.

    Attributes:
        balances: the balances that the readings had to meet, one for each degree of freedom. "sum" requires the gas
            analysis to sum to 100 %.
        chi_squared: the sum of the squared adjustments, each in standard deviations.
        p_value: the probability that random error alone needs as large an adjustment.
        readings: the adjusted values of the readings that the balances constrain, in SI units.
        suspects: if the p-value is below 0.05, the readings that are likeliest to be at fault, each with its
            probability, likeliest first.
    """

    balances: tuple[str, ...]
    chi_squared: float
    p_value: float
    readings: dict[str, float]
    suspects: dict[str, float]


def reconcile(run: Run, readings: Mapping[str, float], deviations: Mapping[str, float]) -> Reconciliation | None:
    """Return the reconciliation of a run, or None if it has no redundant measurement or no uncertain one."""
    balance = Balance(run, readings)
    # What was not measured is free to close its balance: heat loss, and char so long as it is not negative.
    unconstrained = set()
    if "heat_loss" not in readings:
        unconstrained.add("energy")
    if not balance.has_char:
        unconstrained.add("C")
    constraints = [name for name in balance.closures() if name not in unconstrained]
    if "N2" in readings or not balance.has_nitrogen:
        constraints.append("sum")
    reconciliation = _solve(run, readings, deviations, constraints)
    if not balance.has_char:
        adjusted = {**readings, **reconciliation.readings} if reconciliation else readings
        needs_negative_char = Balance(run, adjusted).closures().get("C", 0) > 1
        if needs_negative_char:
            return _solve(run, readings, deviations, ["C", *constraints])
    return reconciliation


def _solve(
    run: Run, readings: Mapping[str, float], deviations: Mapping[str, float], constraints: Sequence[str]
) -> Reconciliation | None:
    """Return the least-squares adjustment that meets the named balances, found by successive linearisation."""
    from scipy.special import chdtrc

    def residuals_at(trial: Mapping[str, float]) -> list[float]:
        ratios = Balance(run, trial).closures()
        ratios["sum"] = sum(trial.get(gas, 0.0) for gas in GASES)
        return [ratios[name] - 1 for name in constraints]

    if not constraints or not deviations:
        return None
    adjustments = np.zeros(len(deviations))  # in standard deviations
    adjusted = dict(readings)
    for _ in range(_MAX_ITERATIONS):
        residuals, jacobian = sensitivities(residuals_at, adjusted, deviations)
        if np.linalg.matrix_rank(jacobian, tol=_RANK_TOLERANCE) < len(constraints):
            raise ConvergenceError("too few of its readings have an uncertainty for all its balances to be met")
        pseudoinverse = np.linalg.solve(jacobian @ jacobian.T, jacobian).T
        previous = adjustments
        adjustments = pseudoinverse @ (jacobian @ previous - residuals)
        for (name, deviation), adjustment in zip(deviations.items(), adjustments, strict=True):
            adjusted[name] = readings[name] + adjustment * deviation
        if np.abs(adjustments - previous).max() < _STEP_TOLERANCE:
            break
    else:
        raise ConvergenceError("its balances are too far from closing")

    redundancy = np.einsum("ij,ji->i", pseudoinverse, jacobian)  # the diagonal of their product
    is_redundant = redundancy > _MIN_REDUNDANCY
    reconciled = {name: float(adjusted[name]) for name in compress(deviations, is_redundant)}
    chi_squared = float(adjustments @ adjustments)
    p_value = float(chdtrc(len(constraints), chi_squared))
    suspects = {}
    if p_value < SIGNIFICANCE:
        suspects = _suspects(list(reconciled), adjustments[is_redundant], redundancy[is_redundant])
    return Reconciliation(tuple(constraints), chi_squared, p_value, reconciled, suspects)


def _suspects(names: Sequence[str], adjustments: Vector, redundancy: Vector) -> dict[str, float]:
    """Return the readings likeliest to hold the one gross error, with their probabilities, likeliest first."""
    # Each is weighted by the likelihood of the imbalances if it alone had a gross error.
    variance_ratio = 1 + _GROSS_ERROR_SIZE**2 * redundancy
    log_likelihood = (_GROSS_ERROR_SIZE**2 * adjustments**2 / variance_ratio - np.log(variance_ratio)) / 2
    weights = np.exp(log_likelihood - log_likelihood.max())
    suspects: dict[str, float] = {}
    for index in np.argsort(-weights):
        if sum(suspects.values()) < _LISTED_PROBABILITY:
            suspects[names[index]] = float(weights[index] / weights.sum())
    return suspects
