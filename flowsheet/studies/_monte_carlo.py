"""Monte Carlo: the spread of a figure, which inputs cause it, and how often one plant beats another."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain, permutations
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from flowsheet.core.parameters import Parameter, whole
from flowsheet.errors import InputError, SolveError, unknown_name
from flowsheet.io.storage import File
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.quantities import CURRENCIES, convert, difference_of, display_unit
from flowsheet.report.charts.studies import draw_spread
from flowsheet.report.document import Cell, Column, Table
from flowsheet.studies.batch import values
from flowsheet.studies.batch.case_table import heading
from flowsheet.studies.batch.result import Findings
from flowsheet.studies.batch.runner import Cases, Options, campaign
from flowsheet.studies.batch.solving import Trial
from flowsheet.studies.inputs import checks
from flowsheet.studies.inputs.distributions import distribution
from flowsheet.thermo.species import Vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERCENTILES = (5, 50, 95)
_RESAMPLES, _FEWEST_FOR_INDICES = 200, 8
# Figures that differ by less than this share are equal but for the solver's tolerance.
_TIE = 1e-7


class MonteCarlo(Findings):
    """The target of each plant over the same draws. A draw with no solution is left out, and counted."""

    def __init__(
        self, cases: Cases, target: str, measure: str, found: Mapping[str, Vector], paths: Sequence[str]
    ) -> None:
        """`found` has, by plant, a row of draws; then, for Sobol's indices, a second and one for each of `paths`."""
        super().__init__(f"Monte Carlo of {' and '.join(found)}", cases)
        self._target, self._measure, self._found = target, measure, found
        self._draws = {label: rows[0][np.isfinite(rows[0])] for label, rows in found.items()}
        self._indices = {
            label: dict(zip(paths, indices.tolist(), strict=True))
            for label, rows in found.items()
            if (indices := _sobol_indices(rows)) is not None
        }

    def probability(self, plant: str, other: str, *, higher: bool = False) -> float:
        """Give the share of the draws in which one plant's target is lower than another's, or `higher`.

        Only draws in which both solve are counted. A tie beats nobody.
        """
        wins, draws = self._wins(*((other, plant) if higher else (plant, other)))
        if not draws:
            raise SolveError(f"{plant} and {other} do not both solve in any draw; the table of cases has the reasons.")
        return wins / draws

    def _wins(self, lower: str, higher: str) -> tuple[int, int]:
        for label in (lower, higher):
            if label not in self._found:
                raise unknown_name("plant", label, self._found, "The study")
        first, second = self._found[lower][0], self._found[higher][0]
        return int((first < second - _TIE * np.abs(second)).sum()), int(np.isfinite(first + second).sum())

    def _statements(self) -> list[str]:
        told = [
            f"{label} has no {self._target} in {missing:,} of its {len(rows[0]):,} draws. "
            "They are left out, which biases its figures."
            for label, rows in self._found.items()
            if (missing := len(rows[0]) - len(self._draws[label]))
        ]
        return told + [
            f"{label} has no Sobol indices: too few draws solve, or {self._target} does not vary."
            for label, rows in self._found.items()
            if len(rows) > 1 and label not in self._indices
        ]

    def _own_tables(self) -> Mapping[str, Table]:
        tables = {"statistics": self._statistics()}
        if any(len(rows) > 1 for rows in self._found.values()):
            tables["sobol"] = self._sobol()
        if len(self._found) > 1:
            tables["odds"] = self._odds()
        return tables

    def _statistics(self) -> Table:
        measure = self._measure
        difference = difference_of(measure)
        columns = [Column("Plant"), Column("Mean", measure), Column("Standard deviation", difference)]
        columns += [Column(f"P{share}", measure) for share in _PERCENTILES]
        rows: list[Sequence[Cell]] = [
            (label, float(draws.mean()), float(draws.std(ddof=1)), *np.percentile(draws, _PERCENTILES).tolist())
            for label, draws in self._draws.items()
            if len(draws) > 1
        ]
        return Table(f"Spread of {self._target}", columns, rows)

    def _sobol(self) -> Table:
        several = len(self._found) > 1
        names = ("First order", "First order, error", "Total", "Total, error")
        rows: list[Sequence[Cell]] = [
            (path, *[label] * several, *indices)
            for label, by_path in self._indices.items()
            for path, indices in sorted(by_path.items(), key=lambda item: -item[1][2])
        ]
        note = "Shares of the variance due to each input alone, and with its interactions. Errors are standard errors."
        return Table(
            "Sobol indices",
            [Column("Input"), *[Column("Plant")] * several, *(Column(name, "share") for name in names)],
            rows,
            [note],
        )

    def _odds(self) -> Table:
        rows: list[Sequence[Cell]] = []
        for pair in permutations(self._found, 2):
            wins, draws = self._wins(*pair)
            # Agresti and Coull's error, which stays above zero when one plant always wins.
            centre = (wins + 2) / (draws + 4)
            rows += [(*pair, wins / draws, math.sqrt(centre * (1 - centre) / (draws + 4)))] if draws else []
        columns = [Column("Plant"), Column("Other"), Column("Probability", "share"), Column("Error", "share")]
        return Table(f"Probability that {self._target} is lower than the other's", columns, rows)

    def plot(self, file: File | None = None) -> "Figure":
        """Draw each plant's histogram, beside any Sobol indices."""
        if not any(map(len, self._draws.values())):
            raise InputError(f"No draw has a {self._target}, so there is nothing to plot.")
        unit = display_unit(self._measure)
        draws = {
            label: [convert(one, self._measure, unit) for one in found.tolist()] for label, found in self._draws.items()
        }
        totals = {
            label: {name: (one[2], one[3]) for name, one in by_path.items()} for label, by_path in self._indices.items()
        }
        return draw_spread(self._title, heading(self._target, unit), draws, totals, file)


def _sobol_indices(found: Vector) -> Vector | None:
    """Give each input's first-order and total index (Saltelli et al. 2010), each followed by its bootstrap error."""
    whole_draws = found[:, np.isfinite(found).all(axis=0)]
    count = whole_draws.shape[1]
    if len(found) == 1 or count < _FEWEST_FOR_INDICES or whole_draws[:2].std() <= _TIE * np.abs(whole_draws).max():
        return None

    def estimate(draws: Vector) -> Vector:
        (first, second), mixed = draws[:2] - draws[:2].mean(), draws[2:] - draws[:2].mean()
        variance = float(draws[:2].var()) or math.inf
        shares: Vector = np.array([(second * (mixed - first)), (first - mixed) ** 2 / 2]).mean(axis=2) / variance
        return shares

    dice = np.random.default_rng(0)
    errors = np.std([estimate(whole_draws[:, dice.integers(count, size=count)]) for _ in range(_RESAMPLES)], axis=0)
    indices = estimate(whole_draws)
    return np.array([indices[0], errors[0], indices[1], errors[1]]).T


def monte_carlo(
    plants: Flowsheet | str | Sequence[Flowsheet | str] | Mapping[str, Flowsheet | str],
    vary: Mapping[str, object],
    *,
    samples: int = 1024,
    seed: int = 0,
    target: str | None = None,
    sobol: bool = False,
    **options: Unpack[Options],
) -> MonteCarlo:
    """Solve one plant, or several under the same draws, with inputs drawn independently of each other.

    Args:
        plants: one, or several as `compare` takes them. A draw goes to every plant that has its path.
        vary: for each path, "uniform(LOW, HIGH)", "triangular(LOW, LIKELIEST, HIGH)", "normal(MEAN, DEVIATION)" or
            "lognormal(MEDIAN, FACTOR)", with units; or a list of equally likely values.
        samples: how many draws. They follow a scrambled Sobol sequence, which is most even at a power of 2.
        seed: the same seed gives the same draws.
        target: the figure to watch. By default it is the cost of the plant's product, or else its efficiency.
        sobol: also find Sobol's indices. For each draw that takes two solves, and one more for each input.

    >>> found = monte_carlo(["screening", "steam=screening:system=steam_plant"], {"moisture": "30%:50%"}, samples=8)
    >>> found.probability("steam", "screening")
    1.0
    """
    if not vary or not isinstance(vary, Mapping):
        raise InputError("Monte Carlo needs an uncertain input, as in moisture='normal(45 %, 5 %)'.")
    samples = whole("", least=2).read(samples, "Monte Carlo", "samples") or 0
    seed = whole("", least=0).read(seed, "Monte Carlo", "seed") or 0
    built = checks.prepared(plants if isinstance(plants, list | tuple) else [plants], options)
    paths, blocks = sorted(vary, key=str), len(vary) + 2 if sobol else 1
    values.check_size(
        samples * blocks * len(built),
        f" ({samples:,} draws of {blocks * len(built)} solves)" * (blocks * len(built) > 1),
    )
    drawn = {
        path: _drawn(built, path, vary[path], shares if sobol else shares[:samples])
        for path, shares in zip(paths, _shares(len(paths), samples, seed), strict=True)
    }
    target = checks.target_of(next(iter(built.values())), target)
    measure = _common_measure(built, target)
    for path in options.get("figures", ()):
        checks.check_figure(built.values(), path)

    # The first block takes every input from one set of draws, the second from another, and the rest swap one input.
    swapped = [set(), set(paths), *({path} for path in paths)][:blocks]
    own = [[path for path in paths if _declared(plant, path)] for plant in built.values()]
    trials = [
        Trial({path: drawn[path][draw + samples * (path in block)] for path in own[plant]}, plant)
        for plant in range(len(built))
        for block in swapped
        for draw in range(samples)
    ]
    options["figures"] = [*options.get("figures", ()), target]
    design = {"distributions": vary, "samples": (samples, blocks), "seed": seed}
    with campaign(built, design, chain.from_iterable(drawn.values()), **options) as study:
        found = np.array([row.figures.get(target, np.nan) for row in study.solve(trials)], dtype=float)
    return MonteCarlo(
        study.cases, target, measure, dict(zip(built, found.reshape(-1, blocks, samples), strict=True)), paths
    )


def _shares(count: int, samples: int, seed: int) -> Vector:
    """Give, for each input, two sets of draws between 0 and 1, one after the other."""
    from scipy.stats import qmc

    points = qmc.Sobol(2 * count, seed=seed).random_base2(math.ceil(math.log2(samples)))[:samples]
    return np.vstack([points[:, :count], points[:, count:]]).T


def _declared(plant: Flowsheet, path: str) -> Parameter[Any] | None:
    with suppress(InputError):
        return checks.declaration(plant, path)
    return None


def _drawn(plants: Mapping[str, Flowsheet], path: str, given: object, shares: Vector) -> list[object]:
    with checks.about(path):
        shape = distribution(given)
    declared = checks.check_input(plants.values(), path, shape.examples)
    with checks.about(path):
        return shape.values_at(shares, declared)


def _common_measure(plants: Mapping[str, Flowsheet], target: str) -> str:
    kinds = {}
    for label, plant in plants.items():
        measure, terms = checks.check_figure([plant], target), definition_of(plant).network().economics
        kinds[label] = f"{measure}{f' of {terms.year}' if terms and measure.startswith(CURRENCIES) else ''}"
    if len(set(kinds.values())) > 1:
        told = ", ".join(f"{kind} in {label}" for label, kind in kinds.items())
        raise InputError(f"{target} is in {told}; set economics.currency and economics.year alike for all.")
    return measure
