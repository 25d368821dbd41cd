"""The ways in which some atoms can be shared among some species, before any thermodynamics.

The balances are written in a *basis*: the most abundant independent species, from which all the others are formed.
The atoms are converted to that basis in exact integers, so that neither a trace element nor the slight excess in a
nearly stoichiometric mixture is lost in the rounding of the major species.

Amounts here are relative to that of the most abundant element.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple, TypeAlias

import numpy as np

from flowsheet.thermo.species import (
    FORMULA,
    GASES,
    GRAPHITE,
)

Names: TypeAlias = tuple[str, ...]
Columns: TypeAlias = tuple[int, ...]

_CLOSURE_TOLERANCE = 5e-13  # the fraction of an element that may be left over, as rounding in the caller's atoms

# The *simple products* of some atoms are the mixture that costs least at these costs per mole.
COMMON_SPECIES_COST = {"HCl": -50, "CO2": -40, "CO": -30, "H2O": -20, "SO2": -12, "H2S": -5}
COMMON_SPECIES_COST |= dict.fromkeys(("H2", "O2", "N2", "S2", "Cl2", "Ar", GRAPHITE), 0)
_OTHER_SPECIES_COST = 100
# The irrational term rules out ties, at which the products could jump.
_SPECIES_COST = {
    name: COMMON_SPECIES_COST.get(name, _OTHER_SPECIES_COST) + math.sqrt(index + math.pi) / 100
    for index, name in enumerate(FORMULA)
}
_SLACK_PENALTY = 1e9  # makes leaving an atom over cost more than placing it in any species
_REDUCED_COST_TOLERANCE = 1e-9

# Values for the `has_graphite` of a system.
WITH_GRAPHITE = True
GAS_ONLY = False


class Feed(NamedTuple):
    """The atoms to be equilibrated. The amount of element `i` is exactly `scale * counts[i] / counts[0]`.

    Attributes:
        elements: the elements that are present, the most abundant first.
        counts: integers in the same proportions as their amounts.
        scale: the amount of the most abundant element, in the caller's unit.
    """

    elements: Names
    counts: list[int]
    scale: float


class System:
    """The species that can form from some elements.

    Attributes:
        has_graphite: whether graphite is one of the species.
        gases: the names of the gases.
        names: the names of all the species, with graphite first if it is among them.
        costs: the cost of each species, for finding the simple products.
        formulas: the formula matrix, with a row for each element. It has a column for each species, and then a *slack*
            column for each element, which holds the atoms that no species takes, so that a basis always exists.
        slack_columns: the indexes of those last columns.
    """

    def __init__(self, gases: Names, elements: Names, has_graphite: bool) -> None:
        self.has_graphite = has_graphite
        self.gases = tuple(name for name in GASES if name in gases and FORMULA[name].keys() <= set(elements))
        self.names = (GRAPHITE, *self.gases) if has_graphite else self.gases
        self.costs = tuple(_SPECIES_COST[name] for name in self.names)
        atom_counts = [[FORMULA[name].get(element, 0.0) for name in self.names] for element in elements]
        self.formulas = np.hstack([np.array(atom_counts), np.eye(len(elements))])
        self.slack_columns = tuple(range(len(self.names), self.formulas.shape[1]))


class Basis:
    """As many independent columns of a system's formula matrix as there are elements.

    Attributes:
        columns: the indexes of those columns.
        denominator: the magnitude of their determinant.
        inverse: the inverse of their matrix, times `denominator`, which makes it integer.
        reactions: the stoichiometric coefficients that form each column of the system from the basis.
        numerators: `reactions` times `denominator`, which are whole numbers.
    """

    def __init__(self, system: System, columns: Columns) -> None:
        self.columns = columns
        matrix = system.formulas[:, columns]
        self.denominator = round(abs(np.linalg.det(matrix)))
        inverse = np.rint(np.linalg.inv(matrix) * self.denominator)
        self.inverse: list[list[int]] = inverse.astype(int).tolist()
        self.numerators = inverse @ system.formulas
        self.reactions = self.numerators / self.denominator

    def amounts(self, feed: Feed) -> list[float]:
        """Return the amounts, which may be negative, in which the basis alone would hold the atoms of the feed."""
        divisor = self.denominator * feed.counts[0]
        return [sum(map(mul, row, feed.counts)) / divisor for row in self.inverse]


cached_system = lru_cache(maxsize=512)(System)
_cached_basis = lru_cache(maxsize=4096)(Basis)


@lru_cache(maxsize=16384)
def _are_independent(system: System, columns: Columns) -> bool:
    """Return whether some columns are linearly independent. Their Gram determinant is an integer, and zero if not."""
    matrix = system.formulas[:, columns]
    return bool(np.linalg.det(matrix.T @ matrix) > 0.5)


def first_basis(system: System, candidates: Iterable[int]) -> Basis:
    """Return the basis of the first independent `candidates`, with slack columns if they do not span the elements."""
    columns: Columns = ()
    for column in (*candidates, *system.slack_columns):
        if _are_independent(system, (*columns, column)):
            columns += (column,)
            if len(columns) == len(system.slack_columns):
                break
    return _cached_basis(system, tuple(sorted(columns)))


def least_cost_amounts(system: System, feed: Feed, costs: tuple[float, ...]) -> list[float]:
    """Return the amount of every column in the mixture that leaves fewest atoms over, and then costs least.

    This is the simplex method in exact integers: a floating-point solver would lose a trace element in its tolerance.
    """
    # Ties in the ratio test could make the method cycle, so each count gets a tiny perturbation of its own size.
    perturbed_counts = [(count << 80) + (1 << (8 * index)) for index, count in enumerate(feed.counts)]
    columns = system.slack_columns
    while pivots := _candidate_pivots(system, columns, costs):
        ratios = [(sum(map(mul, weights, perturbed_counts)), next_columns) for weights, next_columns in pivots]
        _, columns = min(ratios)
    amounts = [0.0] * system.formulas.shape[1]
    for column, amount in zip(columns, _cached_basis(system, columns).amounts(feed), strict=True):
        amounts[column] = amount
    return amounts


@lru_cache(maxsize=4096)
def _candidate_pivots(system: System, columns: Columns, costs: tuple[float, ...]) -> list[tuple[list[int], Columns]]:
    """Return each way in which the best column can enter the basis; none if the basis is already optimal.

    Each is a pair: the weights that turn the feed's counts into its ratio in the ratio test, and the new basis.
    """
    basis = _cached_basis(system, columns)
    rows = range(len(columns))
    species_costs = [*costs, *(0.0 for _ in rows)]
    # A rarer element costs more to leave over, so that any rounding in the atoms falls on the most abundant.
    slack_costs = [*(0.0 for _ in costs), *(10.0**row for row in rows)]
    objectives = np.array([species_costs, slack_costs])
    species_change, slack_change = objectives * basis.denominator - objectives[:, columns] @ basis.numerators
    reduced_costs = species_change + _SLACK_PENALTY * slack_change
    entering = int(reduced_costs.argmin())
    if reduced_costs[entering] > -_REDUCED_COST_TOLERANCE:
        return []

    # Only a member of the basis that the entering column consumes can leave.
    consumed = {row: int(count) for row, count in enumerate(basis.numerators[:, entering]) if count > 0}
    common_multiple = math.lcm(*consumed.values())
    pivots = []
    for row, count in consumed.items():
        weights = [coefficient * common_multiple // count for coefficient in basis.inverse[row]]
        next_columns = tuple(sorted({*columns, entering} - {columns[row]}))
        pivots.append((weights, next_columns))
    return pivots


def leftover_elements(system: System, feed: Feed, amounts: Sequence[float]) -> list[str]:
    """Return the elements of which `amounts` leaves more than a rounding error in the slack columns."""
    slack_amounts = amounts[len(system.names) :]
    return [
        element
        for element, count, slack in zip(feed.elements, feed.counts, slack_amounts, strict=True)
        if slack > _CLOSURE_TOLERANCE * (count / feed.counts[0])
    ]
