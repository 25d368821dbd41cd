"""A study's cases as one table: the inputs, the status, each figure and the warnings."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from flowsheet.errors import InputError
from flowsheet.quantities import convert, display_unit
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.escaping import as_text
from flowsheet.studies.batch import values
from flowsheet.studies.batch.solving import Row, Trial
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.species import Vector

# The solver's tolerance leaves the ninth digit to chance.
_DIGITS = 8


def heading(name: str, unit: str) -> str:
    """Write a column's name with its unit."""
    return f"{name} [{unit}]" if unit else name


def _distinct(trials: Iterable[Trial], path: str) -> dict[int, object]:
    """Give an input's values by identity: a large grid holds the same few over and over, and not all can be hashed."""
    return {id(trial.settings[path]): trial.settings[path] for trial in trials if path in trial.settings}


class Sheet:
    """The columns of a study, which grow as cases bring new inputs and figures."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = labels if len(labels) > 1 else ()
        self.inputs: dict[str, str | None] = {}
        self._figures: dict[tuple[str, str], None] = {}
        self._fuels: dict[str, set[Fuel]] = {}

    def admit_inputs(self, trials: Sequence[Trial]) -> bool:
        """Give each input the unit of its first value, or None if it is not always a number of one kind.

        Say whether the columns have changed.
        """
        before = dict(self.inputs)
        for path in dict.fromkeys(chain.from_iterable(trial.settings for trial in trials)):
            for value in _distinct(trials, path).values():
                if isinstance(value, Fuel):
                    self._fuels.setdefault(value.name, set()).add(value)
                found = values.split(value)
                unit = self.inputs.setdefault(path, found and found[1])
                if unit is not None and (found is None or found[1] != unit):
                    try:
                        values.magnitude(value, unit)
                    except InputError:
                        self.inputs[path] = None
        return self.inputs != before

    def places(self, trials: Sequence[Trial], path: str) -> Vector:
        """Give numbers that sort trials by one input. Those that do not set it come last."""
        given, unit = _distinct(trials, path), self.inputs[path]
        if unit is None:
            ranks = {name: rank for rank, name in enumerate(sorted({values.name(one) for one in given.values()}))}
            place = {key: float(ranks[values.name(value)]) for key, value in given.items()}
        else:
            place = {key: values.magnitude(value, unit) for key, value in given.items()}
        return np.array([place[id(one.settings[path])] if path in one.settings else math.inf for one in trials])

    def admit_figures(self, rows: Iterable[Row]) -> bool:
        """Make columns for the figures of some rows, and say whether any is new."""
        known = len(self._figures)
        for row in rows:
            self._figures |= dict.fromkeys((name, figure.measure) for name, figure in row.figures.items())
        return len(self._figures) > known

    def reorder(self, rows: Iterable[Row]) -> None:
        """Put the figures in the order in which these rows bring them, not that in which they were finished."""
        self._figures = {}
        self.admit_figures(rows)

    def input_heading(self, path: str) -> str:
        """Head an input's column, keeping it apart from any figure or other column of the same name."""
        taken = path in ("plant", "status", "warnings") or any(name == path for name, _ in self._figures)
        return heading(f"{path} (set)" if taken else path, self.inputs[path] or "")

    def columns(self) -> list[Column]:
        """Give the columns, whose names hold their units."""
        return [
            *[Column("plant")] * bool(self._labels),
            *(Column(self.input_heading(path), None if unit is None else "") for path, unit in self.inputs.items()),
            Column("status", prose=True),
            *(Column(heading(name, display_unit(measure)), "") for name, measure in self._figures),
            Column("warnings", prose=True),
        ]

    def input_cell(self, settings: Mapping[str, object], path: str) -> Cell:
        """Give an input's value in its column's unit."""
        if path not in settings:
            return None
        value, unit = settings[path], self.inputs[path]
        if unit is not None:
            return float(f"{values.magnitude(value, unit):.12g}")
        if isinstance(value, Fuel) and len(self._fuels.get(value.name, ())) > 1:
            return values.described(value)
        return values.name(value)

    def cells(self, trial: Trial, row: Row) -> list[Cell]:
        """Give one case's cells."""
        figures = [
            float(f"{convert(figure, measure, display_unit(measure)):.{_DIGITS}g}") + 0.0
            if (figure := row.figures.get(name)) is not None and figure.measure == measure
            else None
            for name, measure in self._figures
        ]
        inputs = [self.input_cell(trial.settings, path) for path in self.inputs]
        return [*self._labels[trial.plant :][:1], *inputs, row.status, *figures, row.warnings]

    def table(self, cases: Iterable[tuple[Trial, Row]]) -> Table:
        """Make the table of some cases, numbered from 1."""
        rows = [[str(number), *self.cells(*case)] for number, case in enumerate(cases, 1)]
        return Table("Cases", [Column("case"), *self.columns()], rows, numbered=True)

    def csv(self, cases: Iterable[tuple[Trial, Row]], *, headed: bool) -> str:
        """Write some cases as CSV, in which no text can be taken for a formula."""
        page = io.StringIO()
        writer = csv.writer(page, lineterminator="\n")
        if headed:
            writer.writerow([as_text(column.name) for column in self.columns()])
        for case in cases:
            writer.writerow(
                [f"{cell:.12g}" if isinstance(cell, float) else cell and as_text(cell) for cell in self.cells(*case)]
            )
        return page.getvalue()
