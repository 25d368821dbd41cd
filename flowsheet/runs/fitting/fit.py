"""Fitting a gasifier model to the measured runs of one rig, and reporting how well it fits."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from flowsheet.core.parameters import show_range
from flowsheet.errors import FlowsheetError, InputError, SolveError
from flowsheet.io.storage import File
from flowsheet.quantities import Measured, Quantity, quantity
from flowsheet.report.charts.parity import draw_parity
from flowsheet.report.document import Cell, Column, Document, Table
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.runs.fitting import saved_gasifier
from flowsheet.runs.fitting.estimation import (
    MAIN_GASES,
    RunSimulator,
    Unknown,
    choose_unknowns,
    estimate,
    rmse,
    with_values,
)
from flowsheet.runs.fitting.replay import Gasifier, at_operating_point
from flowsheet.runs.fitting.starting_model import DEFAULT_T, starting_gasifier
from flowsheet.runs.reader import read_runs
from flowsheet.runs.run import Run
from flowsheet.thermo.species import T_MAX

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_FOLDS = 5
_DEVIATIONS_FOR_95_PERCENT = 1.96
# The runs say nothing about a parameter whose standard deviation stays above this fraction of its prior's.
_UNINFORMED_WIDTH_RATIO = 0.995
_MAX_REASONS_SHOWN = 3


class _Condition(NamedTuple):
    """An operating condition over whose range a fit holds.

    Attributes:
        margin: how far it may go beyond the values in the runs before the fitted gasifier warns.
        maximum: the highest value that the range can reach.
    """

    measure: str
    margin: float
    maximum: float


_CONDITIONS = {
    "T": _Condition("K", margin=25.0, maximum=T_MAX),
    "equivalence_ratio": _Condition("", margin=0.03, maximum=1.0),
    "steam_ratio": _Condition("", margin=0.1, maximum=10.0),
    "moisture": _Condition("share", margin=0.05, maximum=1.0),
    "P": _Condition("Pa", margin=5e4, maximum=1e8),
}


class Estimate(NamedTuple):
    """A fitted parameter, as quantities.

    Attributes:
        value: its most probable value.
        low: the lower end of its 95 % interval.
        high: the upper end of its 95 % interval.
        start: its value before the fit.
    """

    value: Quantity
    low: Quantity
    high: Quantity
    start: Quantity


class Fit(Tabulated):
    """A gasifier fitted to measured runs, as `fit` returns it. Printing it gives the report.

    Each error is the root-mean-square error (RMSE) of H2, CO, CO2 and CH4, in dry vol% points. `table` gives
    `parameters` (the default), `errors` or `runs`.

    Attributes:
        gasifier: the fitted unit, at the runs' mean temperature.
        parameters: an `Estimate` for each fitted parameter, by name.
        warnings: sentences on the runs that were left out, and on whatever was assumed or looks suspect.
    """

    _described_as = "A fit"

    def __init__(
        self, start: Gasifier, simulators: Sequence[RunSimulator], unknowns: Sequence[Unknown], notes: Iterable[str]
    ) -> None:
        self._start = start
        self._simulators = simulators
        self._unknowns = unknowns
        self._runs = [simulator.run for simulator in simulators]
        self._values, self._deviations = estimate(simulators, unknowns)
        self._fitted_range = _range_of_conditions(self._runs)

        self.gasifier = self._ready_for_use(with_values(start, unknowns, self._values))
        self.parameters = {
            unknown.name: Estimate(*(quantity(number, unknown.measure) for number in (value, low, high, unknown.start)))
            for unknown, value, low, high in self._intervals()
        }
        self.warnings = [*notes, *self._fit_warnings()]

    @property
    def error_before(self) -> float:
        """The error of the gasifier before the fit, in dry vol% points."""
        return rmse(self._runs, self._predictions_before) or 0.0

    @property
    def error_after(self) -> float | None:
        """The cross-validated error, each run being predicted by a fit without it; None for a single run."""
        predictions = self._predictions_cross_validated
        return rmse(self._runs, predictions) if predictions else None

    def error_on(self, runs: Iterable[Run]) -> float:
        """Test the fitted gasifier on other runs.

        Args:
            runs: measured runs, as from `read_runs`.

        Returns:
            The RMSE of H2, CO, CO2 and CH4, in dry vol% points.

        Raises:
            InputError: if there are no runs, or any of them cannot be used or simulated.
        """
        simulators, reasons_left_out = _simulators_for(self.gasifier, runs)
        if reasons_left_out:
            raise InputError(f"The error would not be that of all the runs. {reasons_left_out[0]}")
        predictions = [simulator.predict() for simulator in simulators]
        return rmse([simulator.run for simulator in simulators], predictions) or 0.0

    def plot(self, file: File | None = None) -> "Figure":
        """Draw the predicted against the measured gas composition, before and after the fit.

        Args:
            file: a .png, .svg or .pdf file in which to save the plot. Default: it is not saved.

        Returns:
            The matplotlib figure.

        Raises:
            InputError: if matplotlib is not installed, or the plot cannot be saved as `file`.
        """
        stages = {"Before the fit": self._predictions_before}
        if self._predictions_cross_validated:
            stages["Cross-validated"] = self._predictions_cross_validated
        else:
            stages["On the fitted run"] = self._predictions_after
        panels = {}
        for stage, predictions in stages.items():
            title = f"{stage}: RMSE {rmse(self._runs, predictions):.1f} points"
            panels[title] = {species: self._parity_points(predictions, species) for species in MAIN_GASES}
        return draw_parity(self._title, panels, file)

    def save(self, file: File) -> None:
        """Write the fitted gasifier to a file, which a plant takes in place of a model's name.

        Args:
            file: a path that ends in .json.

        Raises:
            InputError: if the path has another ending or cannot be written, if the gasifier's class is not an installed
                unit, or if a file cannot hold one of its parameters.
        """
        parameter_names = (unknown.name.partition(".")[0] for unknown in self._unknowns)
        fitted = tuple(dict.fromkeys(parameter_names))
        record = {
            "runs": len(self._runs),
            "error_before": round(self.error_before, 2),
            "error_after": None if self.error_after is None else round(self.error_after, 2),
        }
        saved_gasifier.save(file, saved_gasifier.SavedGasifier(self.gasifier, fitted), record)

    @cached_property
    def _predictions_before(self) -> list[dict[str, float]]:
        return [simulator.predict() for simulator in self._simulators]

    @cached_property
    def _predictions_after(self) -> list[dict[str, float]]:
        return [simulator.predict(self._unknowns, self._values) for simulator in self._simulators]

    @cached_property
    def _predictions_cross_validated(self) -> list[dict[str, float]]:
        """The prediction for each run by a fit that left it out; empty for a single run.

        Each fold is a block of consecutive runs, since neighbours in a log are often repeats of one another.
        """
        simulators = self._simulators
        run_count = len(simulators)
        if run_count < 2:
            return []
        fold_count = min(run_count, _MAX_FOLDS)
        predictions = []
        for fold in range(fold_count):
            start = run_count * fold // fold_count
            stop = run_count * (fold + 1) // fold_count
            values = estimate([*simulators[:start], *simulators[stop:]], self._unknowns).values
            predictions += [simulator.predict(self._unknowns, values) for simulator in simulators[start:stop]]
        return predictions

    def _parity_points(self, predictions: Sequence[Mapping[str, float]], species: str) -> list[tuple[float, float]]:
        """Return the measured and the predicted vol% of a species, for each run in which it was measured."""
        return [
            (100 * run.gas[species], 100 * predicted[species])
            for run, predicted in zip(self._runs, predictions, strict=True)
            if species in run.gas
        ]

    def _ready_for_use(self, gasifier: Gasifier) -> Gasifier:
        """Return a gasifier at the runs' mean temperature, with no steam, and set to warn outside the runs' range."""
        wanted = {"fitted_range": self._fitted_range, "steam_ratio": None}
        settings = {name: value for name, value in wanted.items() if name in gasifier.parameters}
        temperatures = [run.T for run in self._runs if run.T is not None]
        mean_T = fmean(temperatures) if temperatures else DEFAULT_T
        return at_operating_point(gasifier, mean_T, equivalence_ratio=None, **settings)

    def _intervals(self) -> Iterator[tuple[Unknown, float, float, float]]:
        """Yield each unknown with its fitted value and the ends of its 95 % interval, clipped to its bounds."""
        for unknown, value, deviation in zip(self._unknowns, self._values, self._deviations, strict=True):
            lower_bound, upper_bound = unknown.bounds
            half_width = _DEVIATIONS_FOR_95_PERCENT * deviation
            yield unknown, value, max(value - half_width, lower_bound), min(value + half_width, upper_bound)

    def _fit_warnings(self) -> Iterator[str]:
        uninformed = [
            unknown.name
            for unknown, deviation in zip(self._unknowns, self._deviations, strict=True)
            if deviation > _UNINFORMED_WIDTH_RATIO * unknown.width
        ]
        if uninformed:
            yield f"The runs say next to nothing about {', '.join(uninformed)}."
        for simulator in self._simulators:
            try:
                simulator.predict(self._unknowns, self._values, audited=True)
            except SolveError as error:
                yield f"The fitted gasifier has no solution at the conditions of run {simulator.run.name}: {error}"
        if "fitted_range" not in self.gasifier.parameters:
            yield f"{type(self.gasifier).__name__} will not warn when it is used outside the range of these runs."

    @property
    def _title(self) -> str:
        runs = "1 run" if len(self._runs) == 1 else f"{len(self._runs)} runs"
        return f"{type(self.gasifier).__name__} fitted to {runs}"

    def _tables(self) -> Tables:
        return {"parameters": self._parameter_table, "errors": self._error_table, "runs": self._run_table}

    def _parameter_table(self) -> Table:
        columns = [Column("Parameter"), *(Column(name, mixed=True) for name in ("Start", "Fitted", "Low", "High"))]
        rows: list[list[Cell]] = [
            [unknown.name, *(Measured(number, unknown.measure) for number in (unknown.start, value, low, high))]
            for unknown, value, low, high in self._intervals()
        ]
        return Table("Parameters", columns, rows, ["Low and High bound a 95 % interval."])

    def _error_table(self) -> Table:
        stages = {
            "before the fit": self._predictions_before,
            "cross-validated": self._predictions_cross_validated,
            "on the fitted runs": self._predictions_after,
        }
        gases_by_heading = {species: [species] for species in MAIN_GASES} | {"Pooled": list(MAIN_GASES)}
        columns = [Column("Error"), *(Column(heading, "") for heading in gases_by_heading)]
        rows: list[list[Cell]] = [
            [stage, *(rmse(self._runs, predictions, gases) for gases in gases_by_heading.values())]
            for stage, predictions in stages.items()
            if predictions
        ]
        return Table("Error, as RMSE in dry vol% points", columns, rows)

    def _run_table(self) -> Table:
        columns = [Column("Run")]
        for species in MAIN_GASES:
            columns += [Column(f"{species} measured", "share"), Column(f"{species} fitted", "share")]
        rows = []
        for run, predicted in zip(self._runs, self._predictions_after, strict=True):
            row: list[Cell] = [run.name]
            for species in MAIN_GASES:
                row += [run.gas.get(species), predicted[species]]
            rows.append(row)
        return Table("Runs", columns, rows)

    def _verdict(self) -> str:
        """Return the report's opening sentences, on whether the fit helps."""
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
        start = self._start
        if "fitted_range" in start.parameters:
            start = start.replace(fitted_range=None)
        ranges = [
            f"{name} {show_range(limits, _CONDITIONS[name].measure)}" for name, limits in self._fitted_range.items()
        ]
        paragraphs = [
            self._verdict(),
            f"Started from {start!r}.",
            f"The range of the runs, with a margin: {', '.join(ranges)}.",
        ]
        warnings = Table("Warnings", [Column("Warning", prose=True)], [[warning] for warning in self.warnings])
        return Document(self._title, paragraphs, [self._parameter_table(), self._error_table(), warnings])


def _range_of_conditions(runs: Sequence[Run]) -> dict[str, tuple[float, float]]:
    """Return the range of each condition in the runs, with its margin. One that no run states has its full range."""
    ranges = {}
    for name, condition in _CONDITIONS.items():
        values = [run.fuel.moisture if name == "moisture" else getattr(run, name) for run in runs]
        known = [value for value in values if value is not None]
        low = max(min(known, default=0.0) - condition.margin, 0.0)
        high = min(max(known, default=condition.maximum) + condition.margin, condition.maximum)
        ranges[name] = (round(low, 6), round(high, 6))
    return ranges


def _simulators_for(gasifier: Gasifier, runs: Iterable[Run]) -> tuple[list[RunSimulator], list[str]]:
    """Return a simulator for each run that can be used, and a sentence on why each other run is left out."""
    is_collection = isinstance(runs, Iterable) and not isinstance(runs, str)
    candidates: Iterable[object] = runs if is_collection else [runs]
    simulators = []
    reasons_left_out = []
    for run in candidates:
        if not isinstance(run, Run):
            raise InputError(f"{run!r} is not a measured run; give the runs from flowsheet.read_runs.")
        try:
            simulators.append(RunSimulator(gasifier, run))
        except FlowsheetError as error:
            reasons_left_out.append(f"Run {run.name} is left out: {str(error).rstrip('.')}.")
    if not simulators:
        raise InputError(" ".join(["There is no run that can be used.", *reasons_left_out[:_MAX_REASONS_SHOWN]]))
    return simulators, reasons_left_out


def fit(
    runs: Iterable[Run] | File,
    model: Gasifier | File = "calibrated",
    parameters: Iterable[str] | Mapping[str, object] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
) -> Fit:
    """Fit a gasifier model to the measured runs of one rig.

    Each fitted parameter has a normal prior about its present value, so that even a few runs help. A run that the model
    cannot simulate is left out, with a warning.

    Args:
        runs: runs from `read_runs`, or the path of a table of runs that includes their fuel analyses.
        model: a gasifier unit, the name of a model, or the file of an earlier fit.
        parameters: the names of the parameters to fit, or a mapping from each name to the standard deviation of its
            prior (None for its default). Default: those in the `fit_priors` of the unit's class.
        settings: parameters of the model to set before the fit, such as `{"reactor": "downdraft"}`.

    Returns:
        The fitted gasifier, with its parameters and its error before and after the fit.

    Raises:
        InputError: if the model, a setting or a parameter to fit cannot be used, if there is no parameter to fit, if
            the runs cannot be read, or if none of them can be used.
        ConvergenceError: if the least-squares search does not converge.
    """
    gasifier = starting_gasifier(model, settings or {})
    unknowns = choose_unknowns(gasifier, parameters)
    if isinstance(runs, str | os.PathLike):
        runs = read_runs(runs)
    simulators, reasons_left_out = _simulators_for(gasifier, runs)
    reading_warnings = getattr(runs, "warnings", ())
    return Fit(gasifier, simulators, unknowns, [*reading_warnings, *reasons_left_out])
