"""The best values of some continuous and whole-number choices, within limits on other figures."""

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
from flowsheet.quantities import CURRENCIES, convert, display_unit, parse, show, significant
from flowsheet.report.charts.studies import draw_search
from flowsheet.report.document import Column, Table
from flowsheet.studies.batch import values
from flowsheet.studies.batch.case_table import heading
from flowsheet.studies.batch.result import Findings
from flowsheet.studies.batch.runner import Campaign, Cases, Options, campaign
from flowsheet.studies.batch.solving import OK, Row, Trial
from flowsheet.studies.inputs import checks
from flowsheet.thermo.species import Vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONSTRAINT = re.compile(r"\s*(.+?)\s*([<>])=?\s*(.+?)\s*")
_POPULATION_PER_INPUT = 10
# The search ends when its population's targets agree to this share.
_AGREEMENT = 1e-6
# A continuous choice that ends within this share of its range from an end is also tried there.
_NEAR_AN_END = 0.01


class _Choice(NamedTuple):
    """An input as the search sees it: a number between two ends, which for a list of values is a place in it."""

    path: str
    low: float
    high: float
    unit: str = ""
    whole: bool = False
    listed: Sequence[object] = ()

    def value(self, x: float) -> object:
        if self.whole:
            return self.listed[round(x)] if self.listed else round(x)
        return values.text(x, self.unit)


class _Limit(NamedTuple):
    """`sign` times the figure at `path` may not exceed `sign` times `value`."""

    text: str
    path: str
    sign: float
    value: float

    def excess(self, row: Row) -> float:
        figure = row.figures.get(self.path)
        return math.inf if figure is None else self.sign * (figure - self.value) / (abs(self.value) or 1.0)


class Optimum(Findings):
    """The best case found.

    Attributes:
        settings: the value of each choice there, as `Flowsheet.set` takes them.
        result: the plant, solved there.
        converged: whether the search settled before its solves ran out.
    """

    def __init__(self, title: str, cases: Cases, search: "_Search", result: Result, *, converged: bool) -> None:
        super().__init__(title, cases)
        self.settings, self.result, self.converged = search.settings(search.best()), result, converged
        self._target, self._choices, self._limits = search.target, search.choices, search.limits
        self._chosen = list(search.known).index(search.best())

    def _matters(self, number: int) -> bool:
        return number == self._chosen + 1

    def _statements(self) -> list[str]:
        figure = solved_plant(self.result).figure(self._target)
        unsettled = " The search had not settled; allow it more cases." * (not self.converged)
        return [f"The best {self._target} found is {show(figure, figure.measure)}.{unsettled}"]

    def _own_tables(self) -> Mapping[str, Table]:
        choices = []
        for choice in self._choices:
            value = self.settings[choice.path]
            found = None if choice.listed else values.split(value)
            at_end = found and any(math.isclose(found[0], end) for end in (choice.low, choice.high))
            choices.append(
                (
                    choice.path,
                    significant(found[0]) if found else values.name(value),
                    choice.unit,
                    "at an end of its range" if at_end else None,
                )
            )
        limits = [(limit.text, solved_plant(self.result).figure(limit.path)) for limit in self._limits]
        return {
            "best": Table("Best choices", [*map(Column, ("Input", "Value", "Unit", "Note"))], choices),
            "constraints": Table("Constraints", [Column("Constraint"), Column("Value", mixed=True)], limits),
        }

    def plot(self, file: File | None = None) -> "Figure":
        """Draw the target of each case tried against each choice, with the best case marked."""
        best, sheet = solved_plant(self.result).figure(self._target), self._cases.sheet
        unit = display_unit(best.measure)
        tried = [(trial.settings, row) for trial, row in self._cases if self._target in row.figures]
        targets = [convert(row.figures[self._target], best.measure, unit) for _, row in tried]
        allowed = [all(limit.excess(row) <= 0 for limit in self._limits) for _, row in tried]
        panels = {
            heading(name, sheet.inputs[name] or ""): [sheet.input_cell(settings, name) for settings, _ in tried]
            for name in self.settings
        }
        chosen = [settings for settings, _ in tried].index(self.settings)
        return draw_search(self._title, heading(self._target, unit), panels, targets, allowed, chosen, file)


class _Search:
    """The plant as differential evolution asks for it: a whole population at a time, and no point solved twice."""

    def __init__(self, study: Campaign, choices: list[_Choice], limits: list[_Limit], target: str, sign: float) -> None:
        self._study, self._sign = study, sign
        self.choices, self.limits, self.target = choices, limits, target
        self.known: dict[tuple[float, ...], Row] = {}

    def settings(self, point: Sequence[float]) -> dict[str, object]:
        return {choice.path: choice.value(x) for choice, x in zip(self.choices, point, strict=True)}

    def rows(self, population: Vector) -> list[Row]:
        points = [tuple(point) for point in np.reshape(population, (len(self.choices), -1)).T.tolist()]
        if new := [point for point in dict.fromkeys(points) if point not in self.known]:
            self.known |= zip(
                new, self._study.solve([Trial(self.settings(point)) for point in new], searching=True), strict=True
            )
        return [self.known[point] for point in points]

    def excess(self, row: Row) -> float:
        """Give how far a case is from being allowed; one with no solution is far."""
        return min(
            sum(max(limit.excess(row), 0.0) for limit in self.limits) if self.target in row.figures else math.inf, 1e30
        )

    def cost(self, row: Row) -> float:
        return self._sign * row.figures[self.target] if self.target in row.figures else math.inf

    def best(self) -> tuple[float, ...]:
        return min(self.known, key=lambda point: (self.excess(self.known[point]), self.cost(self.known[point])))

    def evolve(self, most_cases: int, seed: int) -> bool:
        """Search by differential evolution (Storn and Price 1997), and say whether it settled."""
        from scipy.optimize import NonlinearConstraint, differential_evolution

        choices = self.choices
        if all(one.whole for one in choices) and math.prod(one.high - one.low + 1 for one in choices) <= most_cases:
            self.rows(np.array(np.meshgrid(*(np.arange(one.low, one.high + 1) for one in choices), indexing="ij")))
            return True
        population = _POPULATION_PER_INPUT * len(choices)

        def excesses(points: Vector) -> Vector:
            found = np.array([self.excess(row) for row in self.rows(points)])
            return found[None] if np.ndim(points) > 1 else found

        found = differential_evolution(
            lambda points: np.array([self.cost(row) for row in self.rows(points)]),
            [(one.low, one.high) for one in choices],
            constraints=NonlinearConstraint(excesses, -np.inf, 0.0),
            integrality=[one.whole for one in choices],
            popsize=_POPULATION_PER_INPUT,
            maxiter=max(most_cases // population - 2, 0),
            tol=_AGREEMENT,
            seed=seed,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        self.rows(np.array([_snapped(one, x) for one, x in zip(choices, self.best(), strict=True)]))
        return bool(found.success)


def _snapped(choice: _Choice, x: float) -> float:
    near = [end for end in (choice.low, choice.high) if abs(x - end) < _NEAR_AN_END * (choice.high - choice.low)]
    return near[0] if near else x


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
    """Find the choices that give the best target. The search is global and seeded, but cannot prove its answer.

    Args:
        plant: a flowsheet, or text as `compare` takes it.
        vary: for each path, a tuple of its lowest and highest value (or "LOW:HIGH"), or a list of values to choose
            from. An input that is a whole number stays one.
        target: by default the cost of the plant's product, or else its efficiency.
        maximise: seek the highest target. A target that is named is minimised unless this is given.
        constraints: text such as "net_efficiency >= 25 %". A case that has no solution is never chosen.
        most_cases: the search stops after about this many solves.

    >>> optimise("screening:system=pyrolysis_network,net_power=20 MW", {"generator_sites": (1, 4)}).settings
    {'generator_sites': 1}
    """
    if not vary or not isinstance(vary, Mapping):
        raise InputError("An optimisation needs a choice to make, as in dryer.moisture=5%:20%.")
    most_cases = whole("").read(most_cases, "optimise", "most_cases") or 0
    seed = whole("", least=0).read(seed, "optimise", "seed") or 0
    values.check_size(most_cases)
    plants = checks.prepared([plant], options)
    [(label, base)] = plants.items()
    choices = [_choice(base, path, vary[path]) for path in sorted(vary, key=str)]
    limits = [_limit(base, one) for one in ([constraints] if isinstance(constraints, str) else constraints)]
    named, target = target, checks.target_of(base, target)
    highest = named is None and target == "net_efficiency" if maximise is None else maximise
    for path in options.get("figures", ()):
        checks.check_figure([base], path)
    options["figures"] = [*options.get("figures", ()), target, *(limit.path for limit in limits)]
    design = {"choices": choices, "constraints": limits, "aim": highest, "seed": seed}
    with campaign(plants, design, [value for one in choices for value in one.listed], **options) as study:
        search = _Search(study, choices, limits, target, -1.0 if highest else 1.0)
        converged = search.evolve(most_cases, seed)
    _refuse_if_none_allowed(search)
    base.set(search.settings(search.best()))
    return Optimum(f"Optimum of {label}", study.cases, search, base.solve(), converged=converged)


def _choice(plant: Flowsheet, path: str, given: object) -> _Choice:
    with checks.about(path):
        if values.is_range(given):
            low, high, unit = values.ends(given)
            if low >= high:
                raise InputError(f"{given!r} does not rise; give its lowest value, then its highest")
            listed: list[object] = []
        elif len(listed := values.all_of(given)) < 2:
            raise InputError(f"{given!r} leaves nothing to choose; give LOW:HIGH, or several values")
    if listed:
        checks.check_input([plant], path, listed)
        return _Choice(path, 0, len(listed) - 1, whole=True, listed=listed)
    declared = checks.declaration(plant, path)
    for end in (low, high):
        declared.read(values.text(end, unit), "The range", path)
    return _Choice(path, low, high, unit, checks.is_whole(declared, low, high))


def _limit(plant: Flowsheet, text: str) -> _Limit:
    if not isinstance(text, str) or not (parts := _CONSTRAINT.fullmatch(text)):
        raise InputError(
            f"{text!r} is not a constraint; give PATH <= VALUE or PATH >= VALUE, as in 'net_efficiency >= 25 %'."
        )
    path, sense, given = parts.groups()
    measure, terms = checks.check_figure([plant], path), definition_of(plant).network().economics
    try:
        if terms and measure.startswith(CURRENCIES):
            value = amount_in(given, measure, terms.year)
        else:
            value = parse(given, measure)
    except InputError as error:
        raise InputError(f"The constraint {text!r}: {str(error).rstrip('.')}.") from None
    return _Limit(text.strip(), path, 1.0 if sense == "<" else -1.0, float(value))


def _refuse_if_none_allowed(search: _Search) -> None:
    point = search.best()
    if not search.excess(row := search.known[point]):
        return
    where = ", ".join(f"{path} = {value}" for path, value in search.settings(point).items())
    if row.status != OK or search.target not in row.figures:
        reason = row.status if row.status != OK else f"{search.target} has no value."
        raise SolveError(f"None of the {len(search.known):,} cases tried gives a {search.target}. At {where}: {reason}")
    found = {path: show(figure, figure.measure) for path, figure in row.figures.items()}
    unmet = [
        f"{limit.text} (it is {found.get(limit.path, 'undefined')})" for limit in search.limits if limit.excess(row) > 0
    ]
    raise SolveError(
        f"None of the {len(search.known):,} cases tried meets the constraints. The nearest, at {where}, fails "
        f"{' and '.join(unmet)}. Relax them, or widen the ranges."
    )
