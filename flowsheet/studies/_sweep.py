"""Grids and lists of cases."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from flowsheet.errors import InputError, unknown_name
from flowsheet.io.storage import File
from flowsheet.plant.flowsheet import Flowsheet
from flowsheet.quantities import convert, display_unit
from flowsheet.report.charts.studies import draw_lines
from flowsheet.report.document import Table
from flowsheet.studies.batch import values
from flowsheet.studies.batch.case_table import heading
from flowsheet.studies.batch.result import Findings
from flowsheet.studies.batch.runner import Cases, Options, campaign
from flowsheet.studies.batch.solving import Trial
from flowsheet.studies.inputs import checks
from flowsheet.studies.inputs.case_lists import ListedCases, listed_cases

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_ROWS_SHOWN = 60
_MAIN_FIGURES = ("net_power", "net_efficiency", "total_efficiency", "capital_cost", "electricity_cost", "gas_cost")


class Sweep(Findings):
    """A row for each case, in the order of the grid."""

    def __init__(self, title: str, cases: Cases, asked: Iterable[str]) -> None:
        super().__init__(title, cases)
        self._asked = list(asked)

    def _measures(self) -> dict[str, str]:
        return {name: figure.measure for _, row in self._cases for name, figure in row.figures.items()}

    def _main_figures(self) -> list[str]:
        found = self._measures()
        usual = [name for name in _MAIN_FIGURES if name in found and name not in self._cases.sheet.inputs]
        if set(usual) <= {"net_power"}:  # every plant has it, even one that is built to make something else
            usual = [name for name in found if name not in self._asked]
        return [*usual, *(name for name in self._asked if name in found)]

    def _shown(self) -> list[Table]:
        table, main = self._cases.sheet.table(itertools.islice(self._cases, _MOST_ROWS_SHOWN)), self._main_figures()
        names = [column.name for column in table.columns]
        kept = [at for at, name in enumerate(names) if at < names.index("status") or name.partition(" [")[0] in main]
        cut = f"the first {_MOST_ROWS_SHOWN} cases and " * (len(self._cases.rows) > _MOST_ROWS_SHOWN)
        return [replace(table.select(kept), notes=[f"These are {cut}the main figures; the table of cases has all."])]

    def plot(self, file: File | None = None, *, figure: str | None = None) -> "Figure":
        """Draw a figure against the input that has most values, with a line for each setting of the others."""
        sheet, measures = self._cases.sheet, self._measures()
        if not (measures and sheet.inputs):
            raise InputError(
                f"No case {'sets an input' if measures else 'has a solution'}, so there is nothing to plot."
            )
        figure = figure or self._main_figures()[-1]
        if figure not in measures:
            raise unknown_name("figure", figure, measures, "The sweep")
        cells = [{name: sheet.input_cell(trial.settings, name) for name in sheet.inputs} for trial, _ in self._cases]
        along = max(sheet.inputs, key=lambda name: (sheet.inputs[name] is not None, len({one[name] for one in cells})))
        unit, lines = display_unit(measures[figure]), dict[str, list[tuple[Any, float | None]]]()
        for case, (_, row) in zip(cells, self._cases, strict=True):
            label = ", ".join(
                f"{name} = {values.text(cell, sheet.inputs[name] or '') if isinstance(cell, float) else cell}"
                for name, cell in case.items()
                if name != along and cell is not None
            )
            found = row.figures.get(figure)
            if case[along] is not None:
                lines.setdefault(label, []).append(
                    (case[along], None if found is None else convert(found, found.measure, unit))
                )
        return draw_lines(self._title, heading(along, sheet.inputs[along] or ""), heading(figure, unit), lines, file)


def sweep(
    plant: Flowsheet | str,
    vary: Mapping[str, object] | None = None,
    *,
    cases: "Iterable[Mapping[str, object]] | pd.DataFrame | File | None" = None,
    **options: Unpack[Options],
) -> Sweep:
    """Solve every combination of some values. A case that has no solution is a row with its reason.

    Args:
        plant: a flowsheet, or text as `compare` takes it.
        vary: for each path, a list of values, or text such as "30%,50%" or "1MW:20MW:20". The last changes fastest.
        cases: mappings from paths to values, or a data frame or file with a column for each path. Each is crossed
            with `vary`.

    >>> table = sweep("screening", {"net_power": "1MW:3MW:3", "moisture": ["30 %", "50 %"]}).table()
    >>> table["net_power [kW]"].tolist()
    [1000.0, 1000.0, 2000.0, 2000.0, 3000.0, 3000.0]
    """
    if not (vary or cases is not None) or not isinstance(vary, Mapping | None):
        raise InputError(
            "A sweep needs something to vary: paths with their values, as in net_power=1MW:20MW:20, or cases."
        )
    axes = {}
    for path, given in (vary or {}).items():
        with checks.about(path):
            axes[path] = values.listed(given)
    table = ListedCases([{}]) if cases is None else listed_cases(cases)
    listed = table.cases
    counts = [
        one.count if isinstance(one, values.Steps) else len(one)
        for one in (*[listed] * (cases is not None), *axes.values())
    ]
    values.check_size(math.prod(counts), f" ({' x '.join(f'{count:,}' for count in counts)})" * (len(counts) > 1))
    given_to: dict[str, list[object]] = {path: list(axis) for path, axis in axes.items()}
    trials = [
        Trial({**case, **dict(zip(axes, point, strict=True))})
        for case in listed
        for point in itertools.product(*given_to.values())
    ]
    for case in listed:
        for path, value in case.items():
            if path in axes:
                raise InputError(f"{path} is both varied and set by the cases; leave it out of one of them.")
            given_to.setdefault(path, []).append(value)

    plants = checks.prepared([plant], options)
    [(label, base)] = plants.items()
    for path, given_values in given_to.items():
        check = checks.check_input if path in axes else table.check
        check(checks.variants(base, (trial.settings for trial in trials)), path, given_values)
    for path in options.get("figures", ()):
        checks.check_figure(checks.variants(base, (trial.settings for trial in trials)), path)
    design = {"cases": [list(axes), given_to, [list(case) for case in listed]]}
    with campaign(plants, design, itertools.chain(*given_to.values()), **options) as study:
        study.solve(trials)
    return Sweep(f"Sweep of {label}", study.cases, options.get("figures", ()))
