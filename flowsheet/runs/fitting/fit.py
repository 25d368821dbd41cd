"""A gasifier fitted to the runs of one rig."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from flowsheet.core.parameters import show_range
from flowsheet.errors import FlowsheetError, InputError, SolveError, unknown_name
from flowsheet.io.storage import File
from flowsheet.plant.loading import units
from flowsheet.quantities import Measured, Quantity, quantity
from flowsheet.report.charts.parity import draw_parity
from flowsheet.report.document import Cell, Column, Document, Table
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.runs.fitting import saved_gasifier
from flowsheet.runs.fitting.estimation import GASES, Trial, Unknown, estimate, rmse, unknowns_of, with_values
from flowsheet.runs.fitting.replay import OPERATING_POINT, Gasifier, operated
from flowsheet.runs.reader import read_runs
from flowsheet.runs.run import Run
from flowsheet.thermo.species import T_MAX

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FOLDS = 5
_NORMAL_95 = 1.96
_UNINFORMED = 0.995  # of the prior's width
_USUAL_T = 1073.15
# How far a condition may stray beyond those of the runs before the gasifier warns, and the most that it can be.
_MARGINS = {
    "T": (25.0, T_MAX),
    "equivalence_ratio": (0.03, 1.0),
    "steam_ratio": (0.1, 10.0),
    "moisture": (0.05, 1.0),
    "P": (5e4, 1e8),
}
_MEASURES = {"T": "K", "moisture": "share", "P": "Pa"}


class Estimate(NamedTuple):
    """A fitted parameter, with its 95 % interval and the value that it started from."""

    value: Quantity
    low: Quantity
    high: Quantity
    start: Quantity


class Fit(Tabulated):
    """A gasifier fitted to measured runs. Errors are the RMSE of H2, CO, CO2 and CH4, in dry vol% points.

    Attributes:
        gasifier: the fitted unit, at the runs' mean temperature.
        parameters: an `Estimate` for each fitted parameter.
        warnings: runs that were left out, and whatever was assumed or looks suspect.

    `table` gives `parameters` (the default), `errors` or `runs`.
    """

    _described_as = "A fit"

    def __init__(self, start: Gasifier, trials: Sequence[Trial], unknowns: Sequence[Unknown], notes: Iterable[str]):
        self._start, self._trials, self._unknowns = start, trials, unknowns
        self._runs = [trial.run for trial in trials]
        self._values, self._deviations = estimate(trials, unknowns)
        self._range = _range_of(self._runs)
        self.gasifier = self._operated(with_values(start, unknowns, self._values))
        self.parameters = {
            unknown.name: Estimate(*(quantity(one, unknown.measure) for one in (*found, unknown.start)))
            for unknown, found in zip(unknowns, self._intervals(), strict=True)
        }
        self.warnings = [*notes, *self._doubts()]

    @property
    def error_before(self) -> float:
        """The error of the gasifier as it was given."""
        return rmse(self._runs, self._before) or 0.0

    @property
    def error_after(self) -> float | None:
        """The cross-validated error, each run being predicted by a fit without it; None for a single run."""
        return rmse(self._runs, self._held_out) if self._held_out else None

    def error_on(self, runs: Iterable[Run]) -> float:
        """Give the error of the fitted gasifier on other runs, every one of which must be usable."""
        trials, skipped = _trials(self.gasifier, runs)
        if skipped:
            raise InputError(f"The error would not be that of all the runs. {skipped[0]}")
        return rmse([trial.run for trial in trials], [trial.predict((), ()) for trial in trials]) or 0.0

    def _tables(self) -> Tables:
        return {"parameters": self._parameter_table, "errors": self._error_table, "runs": self._run_table}

    def plot(self, file: File | None = None) -> "Figure":
        """Draw predicted against measured gas, before and after the fit, and save it if a `file` is given."""

        def pairs(gases: Sequence[Mapping[str, float]], name: str) -> list[tuple[float, float]]:
            both = zip(self._runs, gases, strict=True)
            return [(100 * run.gas[name], 100 * gas[name]) for run, gas in both if name in run.gas]

        after = ("Cross-validated", self._held_out) if self._held_out else ("On the fitted run", self._fitted)
        panels = {
            f"{title}: RMSE {rmse(self._runs, gases):.1f} points": {name: pairs(gases, name) for name in GASES}
            for title, gases in (("Before the fit", self._before), after)
        }
        return draw_parity(self._title, panels, file)

    def save(self, file: File) -> None:
        """Write the gasifier to a .json file, which any plant takes in place of a model's name."""
        fitted = tuple(dict.fromkeys(unknown.name.partition(".")[0] for unknown in self._unknowns))
        errors = {"error_before": self.error_before, "error_after": self.error_after}
        record = {"runs": len(self._runs)} | {name: error and round(error, 2) for name, error in errors.items()}
        saved_gasifier.save(file, saved_gasifier.SavedGasifier(self.gasifier, fitted), record)

    @cached_property
    def _before(self) -> list[dict[str, float]]:
        return [trial.predict((), ()) for trial in self._trials]

    @cached_property
    def _fitted(self) -> list[dict[str, float]]:
        return [trial.predict(self._unknowns, self._values) for trial in self._trials]

    @cached_property
    def _held_out(self) -> list[dict[str, float]]:
        """Leave out blocks of consecutive runs, since neighbours in a log are often repeats of one another."""
        trials, gases = self._trials, []
        folds = min(len(trials), _FOLDS)
        for fold in range(folds if folds > 1 else 0):
            first, last = (len(trials) * edge // folds for edge in (fold, fold + 1))
            values = estimate([*trials[:first], *trials[last:]], self._unknowns).values
            gases += [trial.predict(self._unknowns, values) for trial in trials[first:last]]
        return gases

    def _operated(self, gasifier: Gasifier) -> Gasifier:
        takes = gasifier.parameters
        extras = {
            name: value for name, value in (("fitted_range", self._range), ("steam_ratio", None)) if name in takes
        }
        T = fmean([run.T for run in self._runs if run.T is not None] or [_USUAL_T])
        return operated(partial(gasifier.replace, **extras), takes, T, None)

    def _intervals(self) -> Iterator[tuple[float, float, float]]:
        for unknown, value, deviation in zip(self._unknowns, self._values, self._deviations, strict=True):
            low, high = unknown.bounds
            yield value, max(value - _NORMAL_95 * deviation, low), min(value + _NORMAL_95 * deviation, high)

    def _doubts(self) -> Iterator[str]:
        spreads = zip(self._unknowns, self._deviations, strict=True)
        if idle := [unknown.name for unknown, deviation in spreads if deviation > _UNINFORMED * unknown.width]:
            yield f"The runs say next to nothing about {', '.join(idle)}."
        for trial in self._trials:
            try:
                trial.predict(self._unknowns, self._values, audited=True)
            except SolveError as error:
                yield f"The fitted gasifier cannot work as run {trial.run.name} did: {error}"
        if "fitted_range" not in self.gasifier.parameters:
            yield f"{type(self.gasifier).__name__} will not warn when it is used outside the range of these runs."

    @property
    def _title(self) -> str:
        return f"{type(self.gasifier).__name__} fitted to {len(self._runs)} run{'s' * (len(self._runs) > 1)}"

    def _parameter_table(self) -> Table:
        columns = [Column("Parameter"), *(Column(name, mixed=True) for name in ("Start", "Fitted", "Low", "High"))]
        rows: list[list[Cell]] = [
            [unknown.name, *(Measured(one, unknown.measure) for one in (unknown.start, *found))]
            for unknown, found in zip(self._unknowns, self._intervals(), strict=True)
        ]
        return Table("Parameters", columns, rows, ["Low and High bound a 95 % interval."])

    def _error_table(self) -> Table:
        stages = {"before the fit": self._before, "cross-validated": self._held_out, "on the fitted runs": self._fitted}
        groups = {**{name: [name] for name in GASES}, "Pooled": list(GASES)}
        rows: list[list[Cell]] = [
            [stage, *(rmse(self._runs, gases, names) for names in groups.values())]
            for stage, gases in stages.items()
            if gases
        ]
        return Table("Error, as RMSE in dry vol% points", [Column("Error"), *(Column(one, "") for one in groups)], rows)

    def _run_table(self) -> Table:
        columns = [Column(f"{name} {kind}", "share") for name in GASES for kind in ("measured", "fitted")]
        rows: list[list[Cell]] = [
            [run.name, *(share for name in GASES for share in (run.gas.get(name), gas[name]))]
            for run, gas in zip(self._runs, self._fitted, strict=True)
        ]
        return Table("Runs", [Column("Run"), *columns], rows)

    def _verdict(self) -> str:
        before, after = self.error_before, self.error_after
        if after is None:
            return f"The error was {before:.1f} points. A single run leaves none to check the fit against."
        if after >= before:
            return (
                f"The fit does not help: on runs left out of it the error is {after:.1f} points, against {before:.1f} "
                "before. Keep the model as it was, or add runs."
            )
        return f"On runs left out of the fit, the error falls from {before:.1f} to {after:.1f} points."

    def _document(self) -> Document:
        cleared = {name: None for name in ("fitted_range",) if name in self._start.parameters}
        limits = (f"{name} {show_range(one, _MEASURES.get(name, ''))}" for name, one in self._range.items())
        paragraphs = [self._verdict(), f"Started from {self._start.replace(**cleared)!r}."]
        warnings = Table("Warnings", [Column("Warning", prose=True)], [[text] for text in self.warnings])
        tables = [self._parameter_table(), self._error_table(), warnings]
        return Document(self._title, [*paragraphs, f"Its range, with a margin: {', '.join(limits)}."], tables)


def _range_of(runs: Sequence[Run]) -> dict[str, tuple[float, float]]:
    limits = {}
    for name, (margin, most) in _MARGINS.items():
        values = [getattr(run.fuel if name == "moisture" else run, name) for run in runs]
        known = [value for value in values if value is not None] or [0.0, most]
        limits[name] = (round(max(min(known) - margin, 0.0), 6), round(min(max(known) + margin, most), 6))
    return limits


def _trials(gasifier: Gasifier, runs: Iterable[Run]) -> tuple[list[Trial], list[str]]:
    trials, skipped = [], []
    for run in runs if isinstance(runs, Iterable) and not isinstance(runs, str) else [runs]:
        if not isinstance(run, Run):
            raise InputError(f"{run!r} is not a measured run; give the runs from flowsheet.read_runs.")
        try:
            trials.append(Trial(gasifier, run))
        except FlowsheetError as error:
            skipped.append(f"Run {run.name} is left out: {str(error).rstrip('.')}.")
    if not trials:
        raise InputError(f"There is no run that can be used. {' '.join(skipped[:3])}".strip())
    return trials, skipped


def _gasifier(model: object, settings: Mapping[str, object]) -> Gasifier:
    if clash := settings.keys() & set(OPERATING_POINT):
        raise InputError(f"{min(clash)} is taken from each run, so it cannot be set; give it a column in the table.")
    if saved_gasifier.names_a_file(model):
        model = saved_gasifier.read_gasifier(model)
    if isinstance(model, str):
        # A plant's name for a model, such as "bubbling_bed", is its class's but for case, underscores and the ending.
        models = {name: one for name, one in units().items() if saved_gasifier.is_gasifier(one)}
        names = {name.lower().removesuffix("gasifier"): name for name in models}
        if (key := model.lower().replace("_", "").removesuffix("gasifier")) not in names:
            raise unknown_name("gasifier model", model, [*names, *models])
        model = models[names[key]]
    found: Any = model
    if saved_gasifier.is_gasifier(type(found)):
        changed: Gasifier = found.replace(**settings)
        return changed
    if not saved_gasifier.is_gasifier(found):
        raise InputError(f"{model!r} is no gasifier; give a model's name, or a unit with a gasifier's ports.")
    make: type[Gasifier] = found
    try:
        return make(**settings)
    except InputError:
        # Some models cannot be made without an operating point, which each run will replace.
        return make(**settings, **{name: Measured(_USUAL_T, "K") for name in ("T",) if name in make.parameters})


def fit(
    runs: Iterable[Run] | File,
    model: Gasifier | File = "calibrated",
    parameters: Iterable[str] | Mapping[str, object] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
) -> Fit:
    """Fit a gasifier to the runs of one rig. Its present values are the prior, so that a few runs already help.

    Args:
        runs: from `read_runs`, or the path of a table that holds its own fuel analyses.
        model: a gasifier unit, the name of a model, or the file of an earlier fit.
        parameters: the names of those to fit, or a mapping from each to the standard deviation of its prior (None for
            the usual one). By default, those in the `fit_priors` of the unit's class.
        settings: other parameters of the model, such as `{"reactor": "downdraft"}`.
    """
    gasifier = _gasifier(model, settings or {})
    unknowns = unknowns_of(gasifier, parameters)
    if isinstance(runs, str | os.PathLike):
        runs = read_runs(runs)
    trials, skipped = _trials(gasifier, runs)
    return Fit(gasifier, trials, unknowns, [*getattr(runs, "warnings", ()), *skipped])
