"""Chemical equilibrium of an ideal gas, with or without graphite, at a given temperature and pressure.

Cantera equilibrates the gas alone, and Newton's method on the element potentials refines its answer. If carbon is then
supersaturated, or the gas cannot hold it all, the same equations are solved with the activity of carbon fixed at 1.

The balances are written in a *basis*: the most abundant independent species, from which all the others are formed.
The atoms are converted to that basis in exact integers, so that neither a trace element nor the slight excess in a
nearly stoichiometric mixture is lost in the rounding of the major species.

Inside this module, amounts are relative to that of the most abundant element, and potentials are divided by RT.
"""

import math
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import compress
from numbers import Real
from operator import mul
from typing import NamedTuple, TypeAlias

import cantera as ct
import numpy as np

from flowsheet.errors import InputError, SolveError, StateError, unknown_name
from flowsheet.thermo.species import (
    CANTERA_SPECIES,
    COLD_FIT,
    ELEMENTS,
    FORMULA,
    GASES,
    GRAPHITE,
    HOT_FIT,
    STANDARD_PRESSURE,
    T_BETWEEN_FITS,
    T_MAX,
    T_MIN,
    R,
    Vector,
    check_gas,
    gibbs_energy,
)

_Names: TypeAlias = tuple[str, ...]
_Columns: TypeAlias = tuple[int, ...]

_CLOSURE_TOLERANCE = 5e-13  # the fraction of an element that may be left over, as rounding in the caller's atoms
_MIN_ELEMENT_RATIO = 1e-200  # an element rarer than this, relative to the most abundant, is absent
_ABSENT_FRACTION = 1e-30  # the mole fraction that stands in for a missing gas
_MIN_CANTERA_AMOUNT = 1e-12  # Cantera is not asked if a species in its starting mixture is scarcer than this
_MAX_EXPONENT = 700.0  # keeps exp() from overflowing

_MAX_NEWTON_STEPS = 300
# Full steps can cycle between bases, so later ones are damped.
_MAX_UNDAMPED_STEPS = 12
_DAMPING = 0.3
_STEP_TOLERANCE = 1e-7  # in the logarithms; the error that remains is its square

# The *simple products* of some atoms are the mixture that costs least at these costs per mole.
_COMMON_SPECIES_COST = {"HCl": -50, "CO2": -40, "CO": -30, "H2O": -20, "SO2": -12, "H2S": -5}
_COMMON_SPECIES_COST |= dict.fromkeys(("H2", "O2", "N2", "S2", "Cl2", "Ar", GRAPHITE), 0)
_OTHER_SPECIES_COST = 100
# The irrational term rules out ties, at which the products could jump.
_SPECIES_COST = {
    name: _COMMON_SPECIES_COST.get(name, _OTHER_SPECIES_COST) + math.sqrt(index + math.pi) / 100
    for index, name in enumerate(FORMULA)
}
_SLACK_PENALTY = 1e9  # makes leaving an atom over cost more than placing it in any species
_REDUCED_COST_TOLERANCE = 1e-9

# Values for the `has_graphite` of a system.
_WITH_GRAPHITE = True
_GAS_ONLY = False
_GRAPHITE_COLUMN = 0  # in a system that has graphite
# Indexes into the arrays of `_Balances`. The total comes last among the equations, the unknowns and the terms.
_TOTAL = -1
_BASIS_EQUATIONS = slice(None, -1)
_GAS_TERMS = slice(None, -2)
_FEED_TERM = -2
_POSITIVE_SIDE = 0
_NEGATIVE_SIDE = 1


def equilibrate(
    atoms: Mapping[str, float], T: float, P: float, species: Iterable[str] | None = None, *, graphite: bool = True
) -> dict[str, float]:
    """Return the chemical equilibrium of some atoms: the products of least Gibbs energy.

    Args:
        atoms: the amounts of C, H, O, N, S, Cl and Ar, all in the same unit. An element that is left out is zero.
        T: the temperature in K, from 200 to 5000.
        P: the absolute pressure in Pa.
        species: the gases that may form. Default: all of `GASES`.
        graphite: whether solid carbon may form. If not, the gas may be supersaturated with carbon.

    Returns:
        The amount of every allowed gas and of `"C(gr)"`, in the unit of `atoms`. Each element balances to 1e-12 of its
        own amount.

    Raises:
        InputError: if an element or species is unknown, a value is not a plain number, an amount is negative or not
            finite, or the allowed species cannot hold all the atoms.
        StateError: if `T` is out of range, or `P` is not positive and finite.
        SolveError: if the iteration does not converge.

    >>> products = equilibrate({"C": 1, "O": 1}, 1000, 1e5, ["CO", "CO2"])
    >>> {name: round(amount, 2) for name, amount in products.items()}
    {'CO': 0.55, 'CO2': 0.22, 'C(gr)': 0.22}
    """
    _check_state(T, P)
    gases = _allowed_gases(GASES if species is None else _as_tuple(species))
    products = dict.fromkeys((*gases, GRAPHITE), 0.0)
    feed = _make_feed(atoms)
    if not feed.elements:
        return products

    may_deposit = graphite and "C" in feed.elements
    gas_system = _cached_system(gases, feed.elements, _GAS_ONLY)
    start = _least_cost_amounts(gas_system, feed, gas_system.costs)
    if may_deposit and _leftover_elements(gas_system, feed, start):
        # The gas alone cannot hold the atoms, so graphite must form.
        system = _cached_system(gases, feed.elements, _WITH_GRAPHITE)
        _require_all_atoms_placed(system, feed, _least_cost_amounts(system, feed, system.costs), gases)
        amounts, _ = _minimise_gibbs_energy(system, feed, T, P, estimate=None)
        amounts[GRAPHITE] = max(amounts[GRAPHITE], 0.0)
    else:
        _require_all_atoms_placed(gas_system, feed, start, gases)
        estimate = _cantera_estimate(gas_system, start, T, P)
        amounts, log_carbon_activity = _minimise_gibbs_energy(gas_system, feed, T, P, estimate)
        if may_deposit and log_carbon_activity > 0:
            system = _cached_system(gases, feed.elements, _WITH_GRAPHITE)
            saturated, _ = _minimise_gibbs_energy(system, feed, T, P, estimate=None)
            if saturated[GRAPHITE] > 0:
                amounts = saturated

    for name, amount in amounts.items():
        products[name] = amount * feed.scale
    return products


def simple_products(atoms: Mapping[str, float], species: Iterable[str] | None = None) -> dict[str, float]:
    """Return the atoms arranged as common molecules. The result is continuous in the atoms, and ignores temperature.

    Chlorine goes to HCl, nitrogen to N2, and oxygen to CO, H2O, CO2, SO2 and O2 in turn. What is left becomes H2S, H2
    and graphite. Other gases appear only where `species` leaves no choice. The keys are those of `equilibrate`.

    >>> {name: amount for name, amount in simple_products({"C": 1, "H": 4, "O": 2}).items() if amount}
    {'H2': 1.0, 'CO': 1.0, 'H2O': 1.0}
    """
    gases = _allowed_gases(GASES if species is None else _as_tuple(species))
    products = dict.fromkeys((*gases, GRAPHITE), 0.0)
    if species is None:
        shortcut = _oxygen_deficient_products(atoms)
        if shortcut is not None:
            return products | shortcut
    feed = _make_feed(atoms)
    if not feed.elements:
        return products
    system = _cached_system(gases, feed.elements, "C" in feed.elements)
    amounts = _least_cost_amounts(system, feed, system.costs)
    _require_all_atoms_placed(system, feed, amounts, gases)
    for name, amount in zip(system.names, amounts, strict=False):  # the slack columns have no names
        products[name] = amount * feed.scale
    return products


def _oxygen_deficient_products(atoms: Mapping[str, float]) -> dict[str, float] | None:
    """Return the simple products of the usual case directly, or None in any other case.

    The usual case is a dict of valid floats in the order of `ELEMENTS`, with no S or Cl, and no more O than C.
    """
    if (
        type(atoms) is not dict
        or tuple(atoms) != ELEMENTS
        or not all(type(amount) is float and 0 <= amount < math.inf for amount in atoms.values())
    ):
        return None
    carbon, hydrogen, oxygen, nitrogen, sulphur, chlorine, argon = atoms.values()
    if sulphur or chlorine or oxygen > carbon:
        return None
    return {"CO": oxygen, GRAPHITE: carbon - oxygen, "H2": hydrogen / 2, "N2": nitrogen / 2, "Ar": argon}


def carbon_activity(amounts: Mapping[str, float], T: float, P: float) -> float:
    """Return the activity of carbon in a gas, relative to graphite. Above 1, carbon can deposit.

    The activity is K p(CO)^2 / p(CO2), by the Boudouard reaction. If either gas is missing, it is K p(CH4) / p(H2)^2;
    failing that, it follows from the most abundant gases that can form carbon. Where the reaction needs a gas that is
    missing, as in pure CO, that gas is given a mole fraction of 1e-30, so that the answer is finite.

    Args:
        amounts: the amount of each gas, all in the same molar unit. Graphite among them is ignored.
        T: the temperature in K, from 200 to 5000.
        P: the absolute pressure in Pa.

    Returns:
        The activity; 0 if the gas holds no carbon.

    Raises:
        InputError: if a gas that is present is unknown, a value is not a plain number, or an amount is negative or
            not finite.
        StateError: if `T` is out of range, or `P` is not positive and finite.

    >>> round(carbon_activity(equilibrate({"C": 2, "O": 1}, 1000, 1e5), 1000, 1e5), 9)
    1.0
    """
    _check_state(T, P)
    gas = {}
    for name, amount in amounts.items():
        if _checked_amount(name, amount) > 0 and name != GRAPHITE:
            gas[check_gas(name)] = amount
    elements = tuple(element for element in ELEMENTS if any(element in FORMULA[name] for name in gas))
    if "C" not in elements:
        return 0.0

    # The basis decides the reaction by which graphite forms.
    preferred = []
    if "CO" in gas and "CO2" in gas:
        preferred += ["CO", "CO2"]
    if "CH4" in gas and "H2" in gas:
        preferred += ["CH4", "H2"]
    by_abundance = sorted(gas, key=lambda name: (-gas[name], name))
    candidates = [*preferred, *by_abundance, "CO", "CO2", "H2", *GASES]
    system = _cached_system(GASES, elements, _WITH_GRAPHITE)
    basis = _first_basis(system, (system.names.index(name) for name in candidates if name in system.names))

    log_total = math.log(sum(gas.values()))
    log_fractions = [
        math.log(gas[name]) - log_total if name in gas else math.log(_ABSENT_FRACTION) for name in system.names
    ]
    potentials = _standard_potentials(system.names, T, P) + log_fractions
    carbon_potential = potentials[list(basis.columns)] @ basis.reactions[:, _GRAPHITE_COLUMN]
    log_activity = carbon_potential - _graphite_potential(T)
    return math.exp(min(log_activity, _MAX_EXPONENT))


def _as_float(name: str, value: object) -> float:
    if not isinstance(value, float | Real):
        raise InputError(f"{name} is {value!r}; equilibrium takes plain numbers, with T in K and P in Pa")
    return float(value)


def _check_state(T: float, P: float) -> None:
    T = _as_float("T", T)
    P = _as_float("P", P)
    if not T_MIN <= T <= T_MAX:
        raise StateError(f"equilibrium at {T:.6g} K is outside the property data; give {T_MIN:.0f}-{T_MAX:.0f} K")
    if not 0 < P < math.inf:
        raise StateError(f"equilibrium at {P:.6g} Pa is undefined; give a finite, absolute pressure above zero")


def _checked_amount(name: str, amount: float) -> float:
    if not 0 <= _as_float(name, amount) < math.inf:
        raise InputError(f"the amount of {name} is {amount}; give a finite amount, zero or more")
    return float(amount)


def _as_tuple(species: Iterable[str]) -> _Names:
    if isinstance(species, str) or not isinstance(species, Iterable):
        raise InputError(f"species is {species!r}; give a list of names, such as ['CO', 'CO2']")
    return tuple(species)


@lru_cache(maxsize=256)
def _allowed_gases(species: _Names) -> _Names:
    """Return the names without graphite or duplicates; raise an `InputError` if one is not a known gas."""
    return tuple(dict.fromkeys(check_gas(name) for name in species if name != GRAPHITE))


class _Feed(NamedTuple):
    """The atoms to be equilibrated. The amount of element `i` is exactly `scale * counts[i] / counts[0]`.

    Attributes:
        elements: the elements that are present, the most abundant first.
        counts: integers in the same proportions as their amounts.
        scale: the amount of the most abundant element, in the caller's unit.
    """

    elements: _Names
    counts: list[int]
    scale: float


def _make_feed(atoms: Mapping[str, float]) -> _Feed:
    """Check the caller's atoms, and return them as exact integers."""
    if not isinstance(atoms, Mapping):
        raise InputError(f"atoms is {atoms!r}; give amounts by element, such as {{'C': 1, 'O': 2}}")
    for element in atoms:
        if element not in ELEMENTS:
            raise unknown_name("element", element, ELEMENTS)
    ranked = sorted([(_checked_amount(element, amount), element) for element, amount in atoms.items()], reverse=True)
    if not ranked:
        return _Feed((), [], 0.0)
    scale, _ = ranked[0]
    ratios = {element: amount.as_integer_ratio() for amount, element in ranked if amount > _MIN_ELEMENT_RATIO * scale}
    # The denominator of a float is a power of two, so the largest is a multiple of all the others.
    common_denominator = max([denominator for _, denominator in ratios.values()], default=1)
    counts = [numerator * (common_denominator // denominator) for numerator, denominator in ratios.values()]
    return _Feed(tuple(ratios), counts, scale)


class _System:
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

    def __init__(self, gases: _Names, elements: _Names, has_graphite: bool) -> None:
        self.has_graphite = has_graphite
        self.gases = tuple(name for name in GASES if name in gases and FORMULA[name].keys() <= set(elements))
        self.names = (GRAPHITE, *self.gases) if has_graphite else self.gases
        self.costs = tuple(_SPECIES_COST[name] for name in self.names)
        atom_counts = [[FORMULA[name].get(element, 0.0) for name in self.names] for element in elements]
        self.formulas = np.hstack([np.array(atom_counts), np.eye(len(elements))])
        self.slack_columns = tuple(range(len(self.names), self.formulas.shape[1]))


class _Basis:
    """As many independent columns of a system's formula matrix as there are elements.

    Attributes:
        columns: the indexes of those columns.
        denominator: the magnitude of their determinant.
        inverse: the inverse of their matrix, times `denominator`, which makes it integer.
        reactions: the stoichiometric coefficients that form each column of the system from the basis.
        numerators: `reactions` times `denominator`, which are whole numbers.
    """

    def __init__(self, system: _System, columns: _Columns) -> None:
        self.columns = columns
        matrix = system.formulas[:, columns]
        self.denominator = round(abs(np.linalg.det(matrix)))
        inverse = np.rint(np.linalg.inv(matrix) * self.denominator)
        self.inverse: list[list[int]] = inverse.astype(int).tolist()
        self.numerators = inverse @ system.formulas
        self.reactions = self.numerators / self.denominator

    def amounts(self, feed: _Feed) -> list[float]:
        """Return the amounts, which may be negative, in which the basis alone would hold the atoms of the feed."""
        divisor = self.denominator * feed.counts[0]
        return [sum(map(mul, row, feed.counts)) / divisor for row in self.inverse]


_cached_system = lru_cache(maxsize=512)(_System)
_cached_basis = lru_cache(maxsize=4096)(_Basis)


@lru_cache(maxsize=16384)
def _are_independent(system: _System, columns: _Columns) -> bool:
    """Return whether some columns are linearly independent. Their Gram determinant is an integer, and zero if not."""
    matrix = system.formulas[:, columns]
    return bool(np.linalg.det(matrix.T @ matrix) > 0.5)


def _first_basis(system: _System, candidates: Iterable[int]) -> _Basis:
    """Return the basis of the first independent `candidates`, with slack columns if they do not span the elements."""
    columns: _Columns = ()
    for column in (*candidates, *system.slack_columns):
        if _are_independent(system, (*columns, column)):
            columns += (column,)
            if len(columns) == len(system.slack_columns):
                break
    return _cached_basis(system, tuple(sorted(columns)))


def _least_cost_amounts(system: _System, feed: _Feed, costs: tuple[float, ...]) -> list[float]:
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
def _candidate_pivots(system: _System, columns: _Columns, costs: tuple[float, ...]) -> list[tuple[list[int], _Columns]]:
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


def _leftover_elements(system: _System, feed: _Feed, amounts: Sequence[float]) -> list[str]:
    """Return the elements of which `amounts` leaves more than a rounding error in the slack columns."""
    slack_amounts = amounts[len(system.names) :]
    return [
        element
        for element, count, slack in zip(feed.elements, feed.counts, slack_amounts, strict=True)
        if slack > _CLOSURE_TOLERANCE * (count / feed.counts[0])
    ]


def _require_all_atoms_placed(system: _System, feed: _Feed, amounts: Sequence[float], gases: _Names) -> None:
    """Raise an `InputError` if `amounts` leaves atoms that none of the allowed `gases` can hold."""
    leftover = _leftover_elements(system, feed, amounts)
    if leftover:
        allowed = ", ".join(gases) if gases else "none"
        remedy = _leftover_remedy(system, leftover, gases)
        raise InputError(f"the allowed species ({allowed}) cannot hold all the {' and '.join(leftover)}; {remedy}")


def _leftover_remedy(system: _System, leftover: Sequence[str], gases: _Names) -> str:
    """Return advice on how to make room for the elements that are left over."""
    if "C" in leftover and not system.has_graphite:
        return "allow graphite, or supply more oxygen or hydrogen"
    excluded = [name for name in _COMMON_SPECIES_COST if name in GASES and name not in gases]
    suggestions = [name for name in excluded if leftover[0] in FORMULA[name]]
    if not suggestions:
        return "change the atoms"
    suggestions.sort(key=lambda name: len(FORMULA[name]))
    return f"allow more species, such as {' or '.join(suggestions[:2])}"


@lru_cache(maxsize=256)
def _cantera_phase(gases: _Names, thread_id: int) -> ct.Solution:
    """Return a Cantera phase of these gases. It is mutable, so `thread_id` gives each thread its own from the cache."""
    return ct.Solution(thermo="ideal-gas", species=[CANTERA_SPECIES[name] for name in gases])


def _cantera_estimate(system: _System, start: Sequence[float], T: float, P: float) -> Vector | None:
    """Return Cantera's equilibrium amounts for the gas alone, or None in the degenerate cases where it fails."""
    amounts = start[: len(system.gases)]
    present = [amount for amount in amounts if amount]
    element_count = len(system.slack_columns)
    if min(present) < _MIN_CANTERA_AMOUNT or len(present) < element_count:
        return None
    gas = _cantera_phase(system.gases, threading.get_ident())
    gas.TPX = T, P, amounts
    mass = sum(amounts) * gas.mean_molecular_weight
    try:
        gas.equilibrate("TP", solver="element_potential", max_steps=50)
    except ct.CanteraError:
        return None
    estimate: Vector = gas.X * (mass / gas.mean_molecular_weight)
    return estimate


@lru_cache(maxsize=16)
def _graphite_potential(T: float) -> float:
    return gibbs_energy(GRAPHITE, T) / (R * T)


def _standard_potentials(names: _Names, T: float, P: float) -> Vector:
    """Return the Gibbs energy, divided by RT, of each pure species at T and P."""
    log_pressure = math.log(P) - math.log(STANDARD_PRESSURE)
    coefficients, pressure_exponents = _nasa_coefficients(names, T > T_BETWEEN_FITS)
    # What each of the seven NASA coefficients is multiplied by in G/RT.
    temperature_terms = (1 - math.log(T), -T / 2, -T * T / 6, -(T**3) / 12, -(T**4) / 20, 1 / T, -1.0)
    potentials: Vector = coefficients.dot(temperature_terms) + log_pressure * pressure_exponents
    return potentials


@lru_cache(maxsize=512)
def _nasa_coefficients(names: _Names, is_hot: bool) -> tuple[Vector, Vector]:
    """Return each species' hot or cold NASA fit, and the power of pressure in its activity: 1, or 0 for graphite."""
    fit = HOT_FIT if is_hot else COLD_FIT
    coefficients = [CANTERA_SPECIES[name].thermo.coeffs[fit] for name in names]
    pressure_exponents = [0.0 if name == GRAPHITE else 1.0 for name in names]
    return np.array(coefficients), np.array(pressure_exponents)


def _minimise_gibbs_energy(
    system: _System, feed: _Feed, T: float, P: float, estimate: Vector | None
) -> tuple[dict[str, float], float]:
    """Return the equilibrium amounts, and the logarithm of the carbon activity (infinite if the gas does not fix it).

    Graphite, if it is in the system, has an activity of 1 and takes the remaining carbon, which may be negative.
    """
    standard_potentials = _standard_potentials(system.names, T, P)
    solution = None if estimate is None else _solve_by_newton(system, feed, standard_potentials, estimate)
    if solution is None:
        # Without the entropy of mixing the problem is linear, and its answer has the right major species.
        unmixed = _least_cost_amounts(system, feed, tuple(standard_potentials.tolist()))
        solution = _solve_by_newton(system, feed, standard_potentials, np.array(unmixed[: len(system.names)]))
    if solution is None:
        atoms = {
            element: feed.scale * (count / feed.counts[0])
            for element, count in zip(feed.elements, feed.counts, strict=True)
        }
        raise SolveError(
            f"no equilibrium was found for {atoms} among {', '.join(system.names)} at {T} K and {P} Pa; "
            "try other species, and report this case"
        )
    amounts, carbon_potential = solution
    log_carbon_activity = carbon_potential - _graphite_potential(T)
    return dict(zip(system.names, amounts.tolist(), strict=True)), log_carbon_activity


class _Balances:
    """The equations for Newton's method: a balance for each gas in a basis, and one that sums the gases to their total.

    The unknowns are the logarithms of the basis gases' mole fractions and of the total amount. The terms of the
    equations are each gas, the feed and the total. Each equation reads log(positive terms) = log(negative terms), which
    stays nearly linear in the unknowns even far from the solution.

    Attributes:
        basis_rows: the positions in the basis of its gases.
        basis_gases: the positions of the same gases in `gas_columns`.
        reactions: the stoichiometric coefficients that form each gas from the basis gases.
        is_one_sided: for each basis gas, whether no gas has a negative coefficient in its balance.
        formation: the matrix that turns the standard potentials into log K for forming each gas from the basis.
        derivatives: the derivative of the logarithm of each term with respect to each unknown.
        log_coefficients: the logarithm of each term's coefficient, by side, equation and term.
    """

    def __init__(self, system: _System, basis: _Basis, gas_columns: _Columns) -> None:
        self.basis_rows = [row for row, column in enumerate(basis.columns) if column in gas_columns]
        self.basis_gases = np.array([gas_columns.index(basis.columns[row]) for row in self.basis_rows], dtype=int)
        self.reactions = basis.reactions[self.basis_rows][:, gas_columns]
        self.is_one_sided = (self.reactions >= 0).all(axis=1).tolist()

        species_count = len(system.names)
        basis_selector = np.eye(system.formulas.shape[1])[basis.columns, :species_count]
        self.formation = (basis.reactions.T @ basis_selector)[gas_columns, :]
        self.formation -= np.eye(species_count)[gas_columns, :]

        coefficients = np.zeros((len(self.basis_rows) + 1, len(gas_columns) + 2))
        coefficients[_BASIS_EQUATIONS, _GAS_TERMS] = self.reactions
        coefficients[_TOTAL, _GAS_TERMS] = 1
        coefficients[_TOTAL, _TOTAL] = -1
        self.derivatives = coefficients.T.copy()
        self.derivatives[_TOTAL, _TOTAL] = 1
        sides = np.array([coefficients, -coefficients])
        self.log_coefficients = np.log(sides, out=np.full(sides.shape, -np.inf), where=sides > 0)

    def newton_step(self, log_amounts: Vector, log_total: float, targets: Sequence[float]) -> Vector:
        """Return the step in the unknowns. `targets` is the feed, expressed as an amount of each basis gas."""
        log_terms = self.log_coefficients + np.concatenate([log_amounts, (0.0, log_total)])
        for row, target in enumerate(targets):
            if target:
                side = _NEGATIVE_SIDE if target > 0 else _POSITIVE_SIDE  # the balance subtracts the feed
                log_terms[side, row, _FEED_TERM] = math.log(abs(target))
        log_sums = np.logaddexp.reduce(log_terms, axis=2)
        weights = np.exp(log_terms - log_sums[:, :, None])
        jacobian = (weights[_POSITIVE_SIDE] - weights[_NEGATIVE_SIDE]) @ self.derivatives
        residuals = log_sums[_NEGATIVE_SIDE] - log_sums[_POSITIVE_SIDE]
        with suppress(np.linalg.LinAlgError):
            step: Vector = np.linalg.solve(jacobian, residuals)
            if abs(step[_TOTAL]) <= 1:
                return step
        # So far from the solution that the balances do not yet fix the total: step it apart from the mole fractions.
        basis_jacobian = jacobian[_BASIS_EQUATIONS, _BASIS_EQUATIONS]
        fraction_steps = np.linalg.lstsq(basis_jacobian, residuals[_BASIS_EQUATIONS], rcond=None)[0]
        return np.append(fraction_steps, np.clip(-residuals[_TOTAL], -1, 1))


_cached_balances = lru_cache(maxsize=2048)(_Balances)


def _solve_by_newton(
    system: _System, feed: _Feed, standard_potentials: Vector, estimate: Vector
) -> tuple[Vector, float] | None:
    """Return the amount of each species and the potential of carbon, or None if the iteration does not converge."""
    first_gas = 1 if system.has_graphite else 0
    gas_columns = tuple(range(first_gas, len(system.names)))
    rarest_element = feed.counts[-1] / feed.counts[0]
    log_amounts = np.log(np.maximum(estimate[first_gas:], _ABSENT_FRACTION * rarest_element))
    total = np.exp(log_amounts).sum()
    log_total = math.log(total) if total else 0.0

    for iteration in range(_MAX_NEWTON_STEPS):
        # The basis is graphite, if the system has it, and then the most abundant gases.
        by_abundance = [gas_columns[index] for index in (-log_amounts).argsort().tolist()]
        basis = _first_basis(system, [*range(first_gas), *by_abundance])
        basis_amounts = basis.amounts(feed)
        if not gas_columns:  # everything is graphite
            return np.array([basis_amounts[_GRAPHITE_COLUMN], *(0.0 for _ in system.gases)]), math.inf

        balances = _cached_balances(system, basis, gas_columns)
        targets = [basis_amounts[row] for row in balances.basis_rows]
        empty_rows = [row for row, target in enumerate(targets) if target <= 0 and balances.is_one_sided[row]]
        if empty_rows:  # the feed leaves nothing for the gases in this balance, so drop them
            can_form = balances.reactions[empty_rows[0]] == 0
            gas_columns = tuple(compress(gas_columns, can_form))
            log_amounts = log_amounts[can_form]
            continue

        # Bring every gas to equilibrium with the basis gases.
        previous = log_amounts
        log_basis_fractions = log_amounts[balances.basis_gases] - log_total
        log_amounts = log_total + balances.formation @ standard_potentials + log_basis_fractions @ balances.reactions
        if (log_amounts - previous).max() > 1:  # other gases may now be the most abundant, so choose the basis again
            continue

        step = balances.newton_step(log_amounts, log_total, targets)
        converged = max(map(abs, step.tolist())) < _STEP_TOLERANCE
        if iteration >= _MAX_UNDAMPED_STEPS and not converged:
            step *= _DAMPING
        log_amounts += balances.derivatives[_GAS_TERMS] @ step
        log_total += step[_TOTAL]
        if converged:
            break
    else:
        return None

    amounts = np.zeros(len(system.names))
    amounts.put(gas_columns, np.exp(log_amounts))
    if "C" not in feed.elements:
        return amounts, -math.inf
    carbon_row = feed.elements.index("C")
    if system.has_graphite:
        carbon_in_gas = system.formulas[carbon_row, : len(amounts)] @ amounts
        amounts[_GRAPHITE_COLUMN] = feed.counts[carbon_row] / feed.counts[0] - carbon_in_gas
    if len(targets) < len(basis_amounts):  # the basis is not all gases, so they do not fix the potential of carbon
        return amounts, math.inf
    basis_potentials = standard_potentials.take(basis.columns) + log_amounts[balances.basis_gases] - log_total
    return amounts, basis_potentials @ basis.reactions[:, system.slack_columns[carbon_row]]
