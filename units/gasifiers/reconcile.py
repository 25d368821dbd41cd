"""Data reconciliation: adjusting estimated products, by weighted least squares, to hold the atoms of their feed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowsheet.core import Matter
from flowsheet.thermo import combustion
from flowsheet.thermo.species import Vector
from units.gasifiers import mechanism

_BALANCED_ELEMENTS = ("C", "H", "O", "N")
_TRACE_FRACTION = 1e-12  # an element that makes up less of the atoms than this counts as absent
_MIN_OXYGEN_DEMAND = 1e-6  # mol of O2 per mol of atoms; keeps a feed that would burn just within what fuel gases hold
_UNKNOWN_FLOW_UNCERTAINTY = 100.0  # the relative uncertainty of a flow of which nothing is known
_SINGULAR_VALUE_CUTOFF = 1e-13


class Estimate(NamedTuple):
    """The estimated flow of one product.

    Attributes:
        matter: one unit of the product, such as 1 mol/s or 1 kg/s.
        amount: the estimated flow, in multiples of `matter`.
        uncertainty: the standard uncertainty of `amount`.
        proportional: whether it is known only relative to the other proportional estimates, as in a gas analysis.
    """

    matter: Matter
    amount: float
    uncertainty: float
    proportional: bool = False


def contaminants(atoms: Mapping[str, float]) -> Matter:
    """Return a feed's argon, its chlorine as HCl and its sulphur as H2S; or as Cl2 and S2 once hydrogen runs out."""
    hcl = min(atoms["Cl"], atoms["H"])
    h2s = min(atoms["S"], (atoms["H"] - hcl) / 2)
    return Matter.gases(
        {
            "Ar": atoms["Ar"],
            "HCl": hcl,
            "Cl2": (atoms["Cl"] - hcl) / 2,
            "H2S": h2s,
            "S2": (atoms["S"] - h2s) / 2,
        }
    )


def reconcile(feed: Matter, estimates: Mapping[str, Estimate]) -> tuple[Matter, dict[str, float]]:
    """Return all the products of a feed, and the reconciled amount of each estimated product, by name.

    It minimises the sum of the squared changes, each divided by its uncertainty, subject to the balances of C, H, O and
    N and to no amount being negative. Char, H2, CO2, H2O and N2 must be among the estimates, so that any feed has a
    solution. Ash, `contaminants`, and oxygen beyond what would burn everything, pass through.

    >>> gases = {name: Estimate(Matter.gases({name: 1.0}), 1.0, 0.1) for name in ("H2", "CO2", "H2O", "N2")}
    >>> char = Estimate(mechanism.carbon_char(1.0), 0.0, 0.1)
    >>> _, amounts = reconcile(Matter.gases({"CO": 1.0, "H2O": 2.2, "N2": 1.0}), gases | {"char": char})
    >>> round(amounts["H2O"], 3), round(amounts["char"], 3)
    (1.2, 0.0)
    """
    passing = contaminants(feed.atoms) + feed.inert()
    atoms = mechanism.remaining_atoms(feed.atoms, passing)
    total = sum(atoms.values())
    if total <= 0:
        return passing, dict.fromkeys(estimates, 0.0)
    excess_oxygen = min(max(_MIN_OXYGEN_DEMAND * total - combustion.oxygen_demand(atoms), 0.0), atoms["O"] / 2)
    passing += Matter.gases({"O2": excess_oxygen})
    atoms["O"] -= 2 * excess_oxygen

    amounts = _reconciled_amounts(list(estimates.values()), atoms, total)
    amounts_by_name = dict(zip(estimates, amounts.tolist(), strict=True))
    products = passing
    for name, amount in amounts_by_name.items():
        products += estimates[name].matter * amount
    return products, amounts_by_name


def _reconciled_amounts(estimates: Sequence[Estimate], atoms: Mapping[str, float], scale: float) -> Vector:
    """Return the amount of each estimate that closes the balances of `atoms`. The solve divides flows by `scale`."""
    # A row for each element, and a column for each product.
    product_atoms = [estimate.matter.atoms for estimate in estimates]
    formulas = np.array([[formula[element] for element in _BALANCED_ELEMENTS] for formula in product_atoms]).T
    fed = np.array([atoms[element] for element in _BALANCED_ELEMENTS]) / scale
    guess = np.array([estimate.amount for estimate in estimates]) / scale

    # A column for each source of error: one per estimate, and one for the unknown total of the proportional ones.
    independent_errors = np.diag([estimate.uncertainty / scale for estimate in estimates])
    is_proportional = [estimate.proportional for estimate in estimates]
    common_error = np.where(is_proportional, _UNKNOWN_FLOW_UNCERTAINTY * guess, 0.0)
    errors = np.column_stack([independent_errors, common_error])

    # An element is absent unless it is fed, or an estimate with negative atoms supplies it. Its products stay at zero.
    absent = (fed < _TRACE_FRACTION) & (formulas >= 0).all(axis=1)
    possible = ~formulas[absent].any(axis=0)
    amounts = np.zeros(len(estimates))
    amounts[possible] = scale * _nearest_feasible(
        formulas[~absent][:, possible], fed[~absent], guess[possible], errors[possible]
    )
    return amounts


def _nearest_feasible(formulas: Vector, fed: Vector, guess: Vector, errors: Vector) -> Vector:
    """Return x = guess + errors @ z, with the shortest z for which formulas @ x = fed and x >= 0."""

    def project(constraints: Vector, targets: Vector) -> Vector:
        """Return the x nearest to the guess for which constraints @ x = targets."""
        gain = errors @ np.linalg.pinv(constraints @ errors, rcond=_SINGULAR_VALUE_CUTOFF)
        x = guess
        for _ in range(2):  # the second step removes the rounding error of the first
            x = x + gain @ (targets - constraints @ x)
        return x

    x = project(formulas, fed)
    if (x < 0).any():
        at_zero = _active_bounds(formulas, errors, x)
        constraints = np.vstack([formulas, np.eye(len(x))[at_zero]])
        targets = np.append(fed, np.zeros(at_zero.sum()))
        x = project(constraints, targets)
        x[at_zero] = 0.0
    return np.maximum(x, 0.0)  # only rounding can still make one negative


def _active_bounds(formulas: Vector, errors: Vector, unbounded: Vector) -> NDArray[np.bool_]:
    """Return a mask of the amounts that are zero at the optimum, given the solution that ignores the bounds.

    This is a least-distance problem, whose dual is a non-negative least-squares problem.
    """
    from scipy.optimize import nnls

    balance_errors = formulas @ errors
    free_directions = errors - errors @ np.linalg.pinv(balance_errors, rcond=_SINGULAR_VALUE_CUTOFF) @ balance_errors
    dual_matrix = np.vstack([free_directions.T, -unbounded]) / np.linalg.norm(errors, axis=1)
    dual_target = np.eye(len(dual_matrix))[-1]
    multipliers, _ = nnls(dual_matrix, dual_target, maxiter=1000)
    return np.asarray(multipliers > 0)
