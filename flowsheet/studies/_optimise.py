"""Finding the values of some inputs that give the best target, subject to constraints on other figures."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Unpack

import numpy as np

from flowsheet.core.parameters import whole
from flowsheet.core.prices import amount_in
from flowsheet.errors import InputError, SolveError
from flowsheet.io.storage import File
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.result import Result, solved_plant
from flowsheet.quantities import CURRENCIES, convert, display_unit, format_significant, parse, show
from flowsheet.report.charts.studies import draw_optimisation
from flowsheet.report.document import Cell, Column, Table
from flowsheet.studies.batch import values
from flowsheet.studies.batch.case_table import heading
from flowsheet.studies.batch.result import StudyResult
from flowsheet.studies.batch.runner import Cases, Options, StudyRunner, open_runner
from flowsheet.studies.batch.solving import OK, Row, Trial
from flowsheet.studies.inputs import checks
from flowsheet.thermo.species import Vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONSTRAINT = re.compile(r"\s*(.+?)\s*([<>])=?\s*(.+?)\s*")
_POPULATION_PER_VARIABLE = 10
# The search has converged when its population's targets agree to this fraction.
_CONVERGENCE_TOLERANCE = 1e-6
# A variable that ends within this fraction of its range from a bound is also tried at that bound.
_SNAP_DISTANCE = 0.01
_MAX_VIOLATION = 1e30


class _Variable(NamedTuple):
    """A decision variable: an input, seen as a number between two bounds.

    Journals hold a fingerprint of each, so the order and the types of the fields must not change.

    Attributes:
        path: the input that it sets.
        low, high: its bounds, in `unit`.
        unit: the unit in which its range was given.
        is_integer: whether it takes whole numbers only.
        choices: the values to choose from, if they were listed. The number is then an index into them.
    """

    path: str
    low: float
    high: float
    unit: str = ""
    is_integer: bool = False
    choices: Sequence[object] = ()

    def setting(self, x: float) -> object:
        """Return the value to set in the plant for the number `x`."""
        if self.choices:
            return self.choices[round(x)]
        if self.is_integer:
            return round(x)
        return values.with_unit(x, self.unit)

    def snapped(self, x: float) -> float:
        """Return the bound that `x` is close to, or else `x`."""
        for bound in (self.low, self.high):
            if abs(x - bound) < _SNAP_DISTANCE * (self.high - self.low):
                return bound
        return x


class _Constraint(NamedTuple):
    """A limit on a figure. Journals hold a fingerprint of each, so the order and types of the fields must not change.

    Attributes:
        text: the constraint as the user wrote it.
        path: the figure that it limits.
        sign: 1.0 for an upper limit, or -1.0 for a lower one.
        limit: the limit, in the figure's measure.
    """

    text: str
    path: str
    sign: float
    limit: float

    def violation(self, row: Row) -> float:
        """Return how far a case is beyond the limit, relative to it: negative if within, infinite if undefined."""
        figure = row.figures.get(self.path)
        if figure is None:
            return math.inf
        scale = abs(self.limit) if self.limit else 1.0
        return self.sign * (figure - self.limit) / scale


class Optimum(StudyResult):
    """The result of `optimise`: the best case found.

    `table` gives `best` (the default), `constraints` or `cases`.

    Attributes:
        settings: the value of each varied input in that case, as `Flowsheet.set` takes them.
        result: the plant, solved with those settings.
        converged: whether the search converged before it ran out of cases.
    """

    def __init__(self, title: str, cases: Cases, search: "_Search", result: Result, *, converged: bool) -> None:
        super().__init__(title, cases)
        best_point = search.best_point()
        self.settings = search.settings(best_point)
        self.result = result
        self.converged = converged
        self._target = search.target
        self._variables = search.variables
        self._constraints = search.constraints
        self._best_case_number = list(search.evaluated).index(best_point) + 1

    def _prints_warnings_of(self, case_number: int) -> bool:
        return case_number == self._best_case_number

    def _conclusions(self) -> list[str]:
        figure = solved_plant(self.result).figure(self._target)
        conclusion = f"The best {self._target} found is {show(figure, figure.measure)}."
        if not self.converged:
            conclusion += " The search did not converge. Increase --most-cases (most_cases)."
        return [conclusion]

    def _study_tables(self) -> Mapping[str, Table]:
        solved = solved_plant(self.result)
        best_columns = [Column("Input"), Column("Value"), Column("Unit"), Column("Note")]
        best_rows = [self._best_value_row(variable) for variable in self._variables]
        constraint_columns = [Column("Constraint"), Column("Value", mixed=True)]
        constraint_rows = [(constraint.text, solved.figure(constraint.path)) for constraint in self._constraints]
        return {
            "best": Table("Best choices", best_columns, best_rows),
            "constraints": Table("Constraints", constraint_columns, constraint_rows),
        }

    def _best_value_row(self, variable: _Variable) -> tuple[Cell, ...]:
        value = self.settings[variable.path]
        number = None if variable.choices else values.number_of(value)
        if number is None:
            return variable.path, values.display_name(value), variable.unit, None
        is_at_bound = math.isclose(number, variable.low) or math.isclose(number, variable.high)
        note = "at an end of its range" if is_at_bound else None
        return variable.path, format_significant(number), variable.unit, note

    def plot(self, file: File | None = None) -> "Figure":
        """Draw the target of each case tried against each varied input, with the best case marked.

        Args:
            file: a `.png`, `.svg` or `.pdf` file in which to save the chart.

        Returns:
            The Matplotlib figure.

        Raises:
            InputError: if Matplotlib is missing, or the file cannot be written.
        """
        table = self._cases.table
        measure = solved_plant(self.result).figure(self._target).measure
        unit = display_unit(measure)
        solved = [(trial.settings, row) for trial, row in self._cases if self._target in row.figures]
        targets = [convert(row.figures[self._target], measure, unit) for _, row in solved]
        feasible = [all(constraint.violation(row) <= 0 for constraint in self._constraints) for _, row in solved]
        panels = {
            heading(path, table.input_units[path] or ""): [table.input_cell(settings, path) for settings, _ in solved]
            for path in self.settings
        }
        best_index = [settings for settings, _ in solved].index(self.settings)
        return draw_optimisation(self._title, heading(self._target, unit), panels, targets, feasible, best_index, file)


class _Search:
    """The optimisation problem. It solves a whole population of points at a time, and no point twice.

    Attributes:
        evaluated: the row of each point solved so far, in the order of the cases. A point has a number per variable.
    """

    def __init__(
        self,
        runner: StudyRunner,
        variables: list[_Variable],
        constraints: list[_Constraint],
        target: str,
        *,
        maximise: bool,
    ) -> None:
        self._runner = runner
        self._sign = -1.0 if maximise else 1.0
        self.variables = variables
        self.constraints = constraints
        self.target = target
        self.evaluated: dict[tuple[float, ...], Row] = {}

    def settings(self, point: Sequence[float]) -> dict[str, object]:
        """Return the values to set in the plant at a point, by path."""
        return {variable.path: variable.setting(x) for variable, x in zip(self.variables, point, strict=True)}

    def evaluate(self, population: Vector) -> list[Row]:
        """Return the row of each point, solving those that are new. The first axis runs over the variables."""
        by_variable = np.reshape(population, (len(self.variables), -1))
        points = [tuple(point) for point in by_variable.T.tolist()]
        new_points = [point for point in dict.fromkeys(points) if point not in self.evaluated]
        if new_points:
            rows = self._runner.solve([Trial(self.settings(point)) for point in new_points], searching=True)
            self.evaluated.update(zip(new_points, rows, strict=True))
        return [self.evaluated[point] for point in points]

    def violation(self, row: Row) -> float:
        """Return the total constraint violation; `_MAX_VIOLATION` if the case has no value of the target."""
        if self.target not in row.figures:
            return _MAX_VIOLATION
        total = sum(max(constraint.violation(row), 0.0) for constraint in self.constraints)
        return min(total, _MAX_VIOLATION)

    def objective(self, row: Row) -> float:
        """Return the number to minimise; infinity if the case has no value of the target."""
        return self._sign * row.figures[self.target] if self.target in row.figures else math.inf

    def best_point(self) -> tuple[float, ...]:
        """Return the point with the lowest objective among those that violate the constraints least."""

        def rank(point: tuple[float, ...]) -> tuple[float, float]:
            row = self.evaluated[point]
            return self.violation(row), self.objective(row)

        return min(self.evaluated, key=rank)

    def run(self, max_cases: int, seed: int) -> bool:
        """Search for the best point, and return whether the search converged."""
        if all(variable.is_integer for variable in self.variables):
            combinations = math.prod(variable.high - variable.low + 1 for variable in self.variables)
            if combinations <= max_cases:
                self._try_every_combination()
                return True
        converged = self._evolve(max_cases, seed)
        snapped = [variable.snapped(x) for variable, x in zip(self.variables, self.best_point(), strict=True)]
        self.evaluate(np.array(snapped))
        return converged

    def _try_every_combination(self) -> None:
        axes = [np.arange(variable.low, variable.high + 1) for variable in self.variables]
        self.evaluate(np.array(np.meshgrid(*axes, indexing="ij")))

    def _evolve(self, max_cases: int, seed: int) -> bool:
        """Search by differential evolution (Storn and Price 1997), and return whether it converged."""
        from scipy.optimize import NonlinearConstraint, differential_evolution

        def objectives(points: Vector) -> Vector:
            return np.array([self.objective(row) for row in self.evaluate(points)])

        def violations(points: Vector) -> Vector:
            totals = np.array([self.violation(row) for row in self.evaluate(points)])
            # For a population, SciPy wants a row for each constraint; here they are summed into one.
            return totals[np.newaxis] if np.ndim(points) > 1 else totals

        population_size = _POPULATION_PER_VARIABLE * len(self.variables)
        # This leaves room for the initial population, and for the final trial at the bounds.
        max_generations = max(max_cases // population_size - 2, 0)
        outcome = differential_evolution(
            objectives,
            [(variable.low, variable.high) for variable in self.variables],
            constraints=NonlinearConstraint(violations, -np.inf, 0.0),
            integrality=[variable.is_integer for variable in self.variables],
            popsize=_POPULATION_PER_VARIABLE,
            maxiter=max_generations,
            tol=_CONVERGENCE_TOLERANCE,
            seed=seed,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        return bool(outcome.success)


def optimise(
    plant: Flowsheet | str,
    vary: Mapping[str, object],
    *,
    target: str | None = None,
    maximise: bool | None = None,
    constraints: Sequence[str] = (),
    most_cases: int = 2000,
    seed: int = 0,
    **options: Unpack[Options],
) -> Optimum:
    """Find the values of some inputs that give the best target.

    If every input is a whole number or a list, and there are at most `most_cases` combinations, all are tried.
    Otherwise the search is by differential evolution, which is global but cannot prove its answer.

    Args:
        plant: a flowsheet, or text as `compare` takes it.
        vary: for each path, a tuple of its lowest and highest value (or "LOW:HIGH"), or a list of values to choose
            from. An input that is a whole number stays one.
        target: the path of the figure to optimise. Default: the cost of the plant's product, or else its efficiency.
        maximise: whether to seek the highest target. Default: only if no target is named and the efficiency is used.
        constraints: limits on figures, as text such as "net_efficiency >= 25 %".
        most_cases: the search stops after about this many solves.
        seed: the same seed gives the same search.
        **options: `settings`, `figures`, `output`, `restart`, `workers` and `progress`; see `Options`.

    Returns:
        The best case that has a solution and meets the constraints, with all the cases that were tried.

    Raises:
        InputError: if nothing is varied; if a path, a range, a constraint or an option cannot be used; or if the output
            cannot be written or resumed.
        SolveError: if no case tried both has a value of the target and meets the constraints; if no target is named
            and the unchanged plant has no solution; or if the workers stop.

    >>> optimise("screening:system=pyrolysis_network,net_power=20 MW", {"generator_sites": (1, 4)}).settings
    {'generator_sites': 1}
    """
    if not vary or not isinstance(vary, Mapping):
        raise InputError("An optimisation needs a choice to make, as in dryer.moisture=5%:20%.")
    most_cases = whole("").read(most_cases, "optimise", "most_cases") or 0
    seed = whole("", least=0).read(seed, "optimise", "seed") or 0
    values.check_size(most_cases)
    plants = checks.prepare_plants([plant], options)
    [(label, base)] = plants.items()
    variables = [_read_variable(base, path, vary[path]) for path in sorted(vary, key=str)]
    constraint_texts = [constraints] if isinstance(constraints, str) else constraints
    parsed_constraints = [_read_constraint(base, text) for text in constraint_texts]
    target_is_default = target is None
    target = checks.choose_target(base, target)
    if maximise is None:
        maximise = target_is_default and target == "net_efficiency"
    for path in options.get("figures", ()):
        checks.check_figure([base], path)

    options["figures"] = [*options.get("figures", ()), target, *(constraint.path for constraint in parsed_constraints)]
    design = {"choices": variables, "constraints": parsed_constraints, "aim": maximise, "seed": seed}
    listed_values = [value for variable in variables for value in variable.choices]
    with open_runner(plants, design, listed_values, **options) as runner:
        search = _Search(runner, variables, parsed_constraints, target, maximise=maximise)
        converged = search.run(most_cases, seed)
    _check_feasible(search)
    base.set(search.settings(search.best_point()))
    return Optimum(f"Optimum of {label}", runner.cases, search, base.solve(), converged=converged)


def _read_variable(plant: Flowsheet, path: str, given: object) -> _Variable:
    """Return the decision variable for an input that is given a range, or a list of values."""
    if values.is_range(given):
        return _range_variable(plant, path, given)
    with checks.naming_input(path):
        choices = values.list_values(given)
        if len(choices) < 2:
            raise InputError(f"{given!r} leaves nothing to choose; give LOW:HIGH, or several values")
    checks.check_input([plant], path, choices)
    return _Variable(path, 0, len(choices) - 1, is_integer=True, choices=choices)


def _range_variable(plant: Flowsheet, path: str, given: object) -> _Variable:
    with checks.naming_input(path):
        low, high, unit = values.read_range(given)
        if low >= high:
            raise InputError(f"{given!r} does not rise; give its lowest value, then its highest")
    parameter = checks.find_parameter(plant, path)
    for bound in (low, high):
        parameter.read(values.with_unit(bound, unit), "The range", path)
    return _Variable(path, low, high, unit, checks.takes_whole_numbers(parameter, low, high))


def _read_constraint(plant: Flowsheet, text: str) -> _Constraint:
    if not isinstance(text, str) or not (match := _CONSTRAINT.fullmatch(text)):
        raise InputError(
            f"{text!r} is not a constraint; give PATH <= VALUE or PATH >= VALUE, as in 'net_efficiency >= 25 %'."
        )
    path, operator, given_limit = match.groups()
    measure = checks.check_figure([plant], path)
    economics = definition_of(plant).network().economics
    try:
        if economics and measure.startswith(CURRENCIES):
            limit = amount_in(given_limit, measure, economics.year)
        else:
            limit = parse(given_limit, measure)
    except InputError as error:
        raise InputError(f"The constraint {text!r}: {str(error).rstrip('.')}.") from None
    sign = 1.0 if operator == "<" else -1.0
    return _Constraint(text.strip(), path, sign, float(limit))


def _check_feasible(search: _Search) -> None:
    """Raise `SolveError`, naming the nearest case, if none has a value of the target and meets the constraints."""
    point = search.best_point()
    row = search.evaluated[point]
    if search.violation(row) == 0:
        return
    none_tried = f"None of the {len(search.evaluated):,} cases tried"
    where = ", ".join(f"{path} = {value}" for path, value in search.settings(point).items())
    if row.status != OK or search.target not in row.figures:
        reason = row.status if row.status != OK else f"{search.target} has no value."
        raise SolveError(f"{none_tried} gives a {search.target}. At {where}: {reason}")
    shown = {path: show(figure, figure.measure) for path, figure in row.figures.items()}
    unmet = [
        f"{constraint.text} (it is {shown.get(constraint.path, 'undefined')})"
        for constraint in search.constraints
        if constraint.violation(row) > 0
    ]
    raise SolveError(
        f"{none_tried} meets the constraints. The nearest, at {where}, fails {' and '.join(unmet)}. "
        "Relax them, or widen the ranges."
    )
