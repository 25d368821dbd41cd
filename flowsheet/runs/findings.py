"""The results for one measured run: its figures, their uncertainties, its reconciliation and its warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from flowsheet.errors import FlowsheetError, unknown_name
from flowsheet.quantities import Measured, Quantity, plain_unit, quantity, show
from flowsheet.runs import tar
from flowsheet.runs.balance import Balance, readings_of
from flowsheet.runs.reconcile import Reconciliation, reconcile
from flowsheet.runs.run import Run
from flowsheet.runs.uncertainty import Uncertainties, sensitivities

_ACCEPTED_MASS_CLOSURE = 0.9, 1.1  # Maniatis (1986)
_MAX_EQUIVALENCE_RATIO_ERROR = 0.05  # relative, between the stated ratio and that of the flows


class Findings:
    """A run's figures by name, as quantities, with their uncertainties and its reconciliation.

    `findings[name]` returns a figure, and raises `InputError` if the run has none of that name. Iterating yields the
    names.

    Attributes:
        run: what was measured.
        ties: each flow that was not measured, and the element whose balance gave it.
        reconciliation: the adjusted readings and their test. None if no balance is left to check the readings against,
            or if the run cannot be reconciled.
        warnings: whatever was assumed or looks wrong.
    """

    def __init__(self, run: Run, uncertainties: Uncertainties) -> None:
        self.run = run
        self._readings = readings_of(run)
        deviations = {name: uncertainties.of(name, value) for name, value in self._readings.items()}
        self._deviations = {name: deviation for name, deviation in deviations.items() if deviation > 0}
        balance = Balance(run, self._readings)
        self.ties = balance.ties
        self._figures = balance.figures()
        self._uncertainties = self._propagate_uncertainties()
        self.warnings = [*_assumptions(balance), *_implausible_results(balance, self._figures)]
        self.reconciliation: Reconciliation | None = None
        self._reconciled: dict[str, Measured] = {}
        try:
            self._reconcile()
        except FlowsheetError as error:
            self.warnings.append(f"it cannot be reconciled: {error}.")

    def _propagate_uncertainties(self) -> dict[str, Measured]:
        """Return the standard uncertainty of each figure, to first order and for independent readings."""

        def figures_at(readings: Mapping[str, float]) -> list[float]:
            figures = Balance(self.run, readings).figures()
            return [figures.get(name, value) for name, value in self._figures.items()]

        _, contributions = sensitivities(figures_at, self._readings, self._deviations)
        deviations = np.linalg.norm(contributions, axis=1)
        return {
            name: Measured(deviation, "delta_K" if value.measure == "K" else value.measure)
            for (name, value), deviation in zip(self._figures.items(), deviations, strict=True)
        }

    def _reconcile(self) -> None:
        reconciliation = reconcile(self.run, self._readings, self._deviations)
        if reconciliation is None:
            return
        negative = [name for name, value in reconciliation.readings.items() if value < 0]
        if negative:
            self.warnings.append(f"closing the balances makes {negative[0]} negative; trust no reconciled figure.")
        self._reconciled = Balance(self.run, {**self._readings, **reconciliation.readings}).figures()
        self.reconciliation = reconciliation

    def __getitem__(self, name: str) -> Quantity:
        return self._look_up(self._figures, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def uncertainty(self, name: str) -> Quantity:
        """Return the standard uncertainty of the figure called `name`, as a quantity.

        Raises:
            InputError: if the run has no such figure.
        """
        return self._look_up(self._uncertainties, name)

    def reconciled(self, name: str) -> Quantity:
        """Return the figure called `name` as computed from the reconciled readings, as a quantity.

        Raises:
            InputError: if the run has no such figure, or was not reconciled.
        """
        return self._look_up(self._reconciled, name, "reconciled figure")

    def _look_up(self, figures: Mapping[str, Measured], name: str, kind: str = "figure") -> Quantity:
        if name not in figures:
            raise unknown_name(kind, name, figures, f"Run {self.run.name!r}")
        return quantity(figures[name], figures[name].measure)

    def to_dict(self) -> dict[str, Any]:
        """Return the figures, readings and reconciliation as plain data for JSON, in SI units and Nm3."""
        reconciliation = self.reconciliation
        figures = {
            name: {
                "value": float(value),
                "unit": plain_unit(value.measure),
                "uncertainty": float(self._uncertainties[name]),
                "reconciled": float(self._reconciled[name]) if name in self._reconciled else None,
            }
            for name, value in self._figures.items()
        }
        readings = {
            name: {
                "value": float(value),
                "unit": plain_unit(value.measure),
                "uncertainty": self._deviations.get(name, 0.0),
                "reconciled": reconciliation.readings.get(name) if reconciliation else None,
            }
            for name, value in self._readings.items()
        }
        test = None
        if reconciliation:
            test = {key: value for key, value in reconciliation._asdict().items() if key != "readings"}
        return {
            "name": self.run.name,
            "labels": dict(self.run.labels),
            "ties": self.ties,
            "figures": figures,
            "readings": readings,
            "reconciliation": test,
        }

    def __repr__(self) -> str:
        lines = [f"Run {self.run.name}"]
        for name, value in self._figures.items():
            uncertainty = self._uncertainties[name]
            lines.append(f"{name}: {show(value, value.measure)} +/- {show(uncertainty, uncertainty.measure)}")
        return "\n".join(lines + self.warnings)


def _assumptions(balance: Balance) -> Iterator[str]:
    """Yield a warning for each assumption that stands in for a missing measurement."""
    readings = balance.readings
    if "C" in balance.ties.values():
        yield "the gas flow assumes that all carbon not measured as char or tar is in the gas, so it may be too high."
    if balance.T is None:
        yield "with no temperature there is no energy closure, hot gas efficiency or exergy efficiency."
    elif "gas_T" not in readings:
        yield "the gas is taken to leave at the reactor's temperature."
    if balance.steam.mass and "steam_T" not in readings:
        yield "the steam is taken to be just above boiling."
    if balance.has_char and "char_carbon" not in readings:
        yield "the char is taken as pure carbon, apart from the ash; add a column 'char carbon (%)'."
    if balance.run.nitrogen_free and "gas" not in balance.ties:
        yield "the gas flow or yield is taken to leave out the same nitrogen as the analysis."
    if readings.keys() & (tar.FORMULAS.keys() - tar.VOLATILITY.keys()):
        yield "for the dew point, tars with no vapour pressure of their own take that of a similar species."


def _implausible_results(balance: Balance, figures: Mapping[str, float]) -> Iterator[str]:
    """Yield a warning for each result that points to a wrong measurement."""
    low, high = _ACCEPTED_MASS_CLOSURE
    if not low <= figures["mass_closure"] <= high:
        yield f"the mass closure is outside {100 * low:.0f}-{100 * high:.0f} %."
    if balance.water.mass < 0:
        yield "the gas holds more hydrogen than was fed, so the water comes out negative."
    if figures["cold_gas_efficiency_hhv"] > 1:
        yield "the gas holds more energy than the fuel; unless the rig is heated, a flow is wrong."
    stated = balance.readings.get("equivalence_ratio")
    if stated and abs(figures["equivalence_ratio"] / stated - 1) > _MAX_EQUIVALENCE_RATIO_ERROR:
        yield "the stated equivalence ratio differs by over 5 % from that of the flows, which are used instead."
