"""The most probable parameters of a gasifier, given measured runs and a normal prior on each parameter."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from flowsheet.core import Stream
from flowsheet.errors import ConvergenceError, InputError, SolveError, unknown_name
from flowsheet.quantities import MOL_PER_NM3, Measured, difference_of, parse
from flowsheet.runs.fitting import replay
from flowsheet.runs.fitting.replay import OPERATING_POINT, Gasifier
from flowsheet.runs.run import Run
from flowsheet.thermo.species import Vector

GASES = ("H2", "CO", "CO2", "CH4")
# Assumed scatter of one rig's runs about a good model: as mole fractions, which double without N2, and as logarithms.
_GAS_SCATTER = {"H2": 0.015, "CO": 0.015, "CO2": 0.015, "CH4": 0.0075, "C2H4": 0.0075}
_TAR_SCATTER, _YIELD_SCATTER = 0.7, 0.15
_LITTLE_TAR = 2e-3 / MOL_PER_NM3  # Below 2 g/Nm3, a factor between two loadings means little.
_UNSOLVED = 1e3  # The misfit of a trial that has no solution, which turns the search back.
_CONSTANT_WIDTH = 0.5


class Unknown(NamedTuple):
    """A parameter, or `parameter.constant`, with the mean and standard deviation of its prior."""

    name: str
    start: float
    width: float
    measure: str
    bounds: tuple[float, float]


def _candidates(gasifier: Gasifier) -> dict[str, Unknown | None]:
    """List every number that could be fitted. One that has no value to start from is None."""
    found: dict[str, Unknown | None] = {}
    for name, parameter in gasifier.parameters.items():
        value = getattr(gasifier, name)
        if parameter.measures and name not in OPERATING_POINT:
            low, high = parameter.usual or parameter.bounds
            found[name] = None
            if isinstance(value, float):
                width = (high - low) / 4 if math.isfinite(high - low) else abs(value) or 1.0
                found[name] = Unknown(name, value, width, gasifier.measure(name) or "", parameter.bounds)
        elif hasattr(value, "_asdict"):
            constants = {f"{name}.{key}": one for key, one in value._asdict().items() if isinstance(one, float)}
            found |= {
                key: Unknown(key, one, _CONSTANT_WIDTH, "", (-math.inf, math.inf)) for key, one in constants.items()
            }
    return found


def unknowns_of(gasifier: Gasifier, chosen: Iterable[str] | Mapping[str, object] | None) -> list[Unknown]:
    """Find the parameters to fit: those chosen, with any widths given, or those that the class declares."""
    model, candidates = type(gasifier).__name__, _candidates(gasifier)
    declared: Mapping[str, float] = getattr(gasifier, "fit_priors", {})
    short = {name.rpartition(".")[2]: name for name in candidates} | {name: name for name in candidates}
    chosen = dict.fromkeys(declared) if chosen is None else [chosen] if isinstance(chosen, str) else chosen
    unknowns = {}
    for given, width in (chosen if isinstance(chosen, Mapping) else dict.fromkeys(chosen)).items():
        if given in OPERATING_POINT:
            raise InputError(f"{given} is taken from each run, so it cannot be fitted; leave it out.")
        if given not in short:
            raise unknown_name("number to fit called", given, [name for name in short if "." not in name], model)
        if (unknown := candidates[short[given]]) is None:
            raise InputError(f"{model} has no value of {given} to start from; give it one (--set {given}=...).")
        width = declared.get(unknown.name, unknown.width) if width is None else _width(unknown, width)
        unknowns[unknown.name] = unknown._replace(width=width)
    if not unknowns:
        raise InputError(f"Name the parameters of {model} to fit (--parameters), from: {', '.join(candidates)}.")
    return list(unknowns.values())


def _width(unknown: Unknown, given: object) -> float:
    measure = difference_of(unknown.measure)
    try:
        width = float(parse(given, measure))
    except InputError as error:
        raise InputError(f"The prior width of {unknown.name}: {error}.") from None
    if width <= 0:
        raise InputError(f"The prior width of {unknown.name} is {given}; give a standard deviation above zero.")
    return width


def with_values(gasifier: Gasifier, unknowns: Sequence[Unknown], values: Iterable[float]) -> Gasifier:
    """Give a copy of a gasifier with a value for each unknown."""
    changes: dict[str, Any] = {}
    for unknown, value in zip(unknowns, values, strict=True):
        name, _, constant = unknown.name.partition(".")
        if constant:
            changes[name] = changes.get(name, getattr(gasifier, name))._replace(**{constant: float(value)})
        else:
            changes[name] = Measured(value, unknown.measure)
    return gasifier.replace(**changes)


class Trial:
    """One run, ready to be played through a gasifier many times. Making it checks that the model can run it."""

    def __init__(self, gasifier: Gasifier, run: Run) -> None:
        if not run.gas.keys() & set(GASES):
            raise InputError(f"it has no measured {', '.join(GASES[:-1])} or {GASES[-1]}")
        self.run, self._feeds = run, replay.feeds(run)
        self._gasifier = replay.at_run(gasifier, run)
        replay.readings(replay.solved_gas(self._gasifier, self._feeds), run)
        self._gas = {name: share for name, share in run.gas.items() if name in _GAS_SCATTER}
        self._ratios = {"tar": (_LITTLE_TAR, _TAR_SCATTER)} if "tar" in run.readings else {}
        # Beside an analysis that leaves out the nitrogen of air, it is not clear whether the yield holds it.
        if run.readings.get("gas_yield") and not (run.nitrogen_free and "air" in run.agent):
            self._ratios["gas_yield"] = (0.0, _YIELD_SCATTER)

    def predict(self, unknowns: Sequence[Unknown], values: Iterable[float], audited: bool = False) -> dict[str, float]:
        """Give what the instruments would read."""
        play = replay.solved_gas if audited else replay.trial_gas
        gas: Stream = play(with_values(self._gasifier, unknowns, values), self._feeds)
        return dict.fromkeys(_GAS_SCATTER, 0.0) | replay.readings(gas, self.run)

    def misfits(self, unknowns: Sequence[Unknown], values: Iterable[float]) -> list[float]:
        """Give the error of each measurement over its scatter."""
        try:
            ours = self.predict(unknowns, values)
        except SolveError:
            return [_UNSOLVED] * (len(self._gas) + len(self._ratios))
        doubled, theirs = 1 + self.run.nitrogen_free, self.run.readings
        return [(ours[name] - share) / (doubled * _GAS_SCATTER[name]) for name, share in self._gas.items()] + [
            math.log((ours[name] + floor) / (theirs[name] + floor)) / scatter
            for name, (floor, scatter) in self._ratios.items()
        ]


class Posterior(NamedTuple):
    """The most probable values, and their standard deviations."""

    values: Vector
    deviations: Vector


def estimate(trials: Sequence[Trial], unknowns: Sequence[Unknown]) -> Posterior:
    """Minimise the squared misfits and steps from the prior; the curvature there gives the deviations."""
    from scipy.optimize import least_squares

    start, width = np.array([(one.start, one.width) for one in unknowns]).T
    low, high = np.array([one.bounds for one in unknowns]).T

    # The search is in prior widths, and starts at 1, since the size of its first step is that of its start.
    def values_at(point: Vector) -> Vector:
        return np.asarray(np.clip(start + (point - 1) * width, low, high))

    def residuals(point: Vector) -> Vector:
        values = values_at(point)
        return np.array([*(misfit for trial in trials for misfit in trial.misfits(unknowns, values)), *(point - 1)])

    bounds = (1 + (low - start) / width, 1 + (high - start) / width)
    inside = 0.01 * np.minimum(bounds[1] - bounds[0], 1)
    first = np.clip(1.0, bounds[0] + inside, bounds[1] - inside)
    found = least_squares(residuals, first, bounds=bounds, diff_step=1e-5, ftol=1e-5)
    if not found.success:
        raise ConvergenceError("The fit did not settle; choose fewer parameters, or check the runs for a wrong figure.")
    count = len(unknowns)
    misfits, slopes = found.fun[:-count], found.jac[:-count]
    # Runs that scatter more than was assumed say less. The prior lets a fit use up only part of a degree of freedom.
    used = count - np.trace(np.linalg.inv(slopes.T @ slopes + np.eye(count)))
    excess = max(misfits @ misfits / max(len(misfits) - used, 1.0), 1.0)
    covariance = np.linalg.inv(slopes.T @ slopes / excess + np.eye(count))
    return Posterior(values_at(found.x), width * np.sqrt(np.diag(covariance)))


def rmse(runs: Sequence[Run], gases: Sequence[Mapping[str, float]], names: Sequence[str] = GASES) -> float | None:
    """Pool the errors of predicted gases, in vol% points."""
    errors = [
        gas[name] - run.gas[name] for run, gas in zip(runs, gases, strict=True) for name in names if name in run.gas
    ]
    return 100 * math.hypot(*errors) / math.sqrt(len(errors)) if errors else None
