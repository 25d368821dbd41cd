"""Pinch analysis: the least outside heating and cooling that a plant could do with, beside what it uses."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from flowsheet.core.exchange import Point
from flowsheet.core.parameters import number
from flowsheet.errors import InputError
from flowsheet.io.storage import File
from flowsheet.plant.result import Result
from flowsheet.quantities import Quantity, Value, quantity, show
from flowsheet.report.charts.composites import draw_composites
from flowsheet.report.document import Cell, Column, Document, Table
from flowsheet.report.formats.printing import Tabulated
from flowsheet.studies.pinch.problem_table import targets
from flowsheet.studies.pinch.streams import HeatStream, Problem, listed_problem, problem_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_APPROACH = number("delta_K", "Smallest temperature difference", bounds=(0, 1000))
_STACK_T = number("K", "Temperature down to which hot gas that leaves could be used", None, bounds=(274.15, 3000))


def _outside(streams: Sequence[HeatStream]) -> float:
    return sum((one.outside or 0.0 for one in streams), 0.0)


class HeatIntegration(Tabulated):
    """The energy targets of a plant, as quantities.

    Attributes:
        least_heating, least_cooling: the targets for outside heat.
        heating, cooling: what the plant uses; None for a list of streams.
        pinch: midway between the hot and the cold streams there; the hottest of several, and None if there is none.

    `table` gives `summary` (the default), `hot_streams`, `cold_streams`, or the `hot`, `cold` or `grand` composite
    curve.
    """

    _described_as = "A heat integration"
    _default_table = "summary"

    def __init__(self, name: str, problem: Problem, approach: float, built: bool, notes: Sequence[str] = ()) -> None:
        self._title, self._problem, self._approach, self._notes = f"Heat integration: {name}", problem, approach, notes
        self._targets = found = targets([one.side for one in problem.hot], [one.side for one in problem.cold], approach)
        self._used = (_outside(problem.cold), _outside(problem.hot)) if built else None
        self.least_heating, self.least_cooling = quantity(found.heating, "W"), quantity(found.cooling, "W")
        self.heating: Quantity | None = quantity(self._used[0], "W") if self._used else None
        self.cooling: Quantity | None = quantity(self._used[1], "W") if self._used else None
        self.pinch: Quantity | None = quantity(found.pinches[0], "K") if found.pinches else None

    def plot(self, file: File | None = None) -> "Figure":
        """Draw the composite curves and the grand composite curve, and save them if a `file` is given."""
        found = self._targets
        title = f"{self._title}, at an approach of {show(self._approach, 'delta_K')}"
        return draw_composites(title, found.hot, found.cold, found.grand, found.pinches[:1], self._approach, file)

    def _tables(self) -> dict[str, Table]:
        found, problem = self._targets, self._problem
        return {
            "summary": self._summary(),
            "hot_streams": self._streams("Hot streams", problem.hot, "Cooled from outside", step=-1),
            "cold_streams": self._streams("Cold streams", problem.cold, "Heated from outside", step=1),
            "hot": _curve("Hot composite curve", found.hot, "T"),
            "cold": _curve("Cold composite curve", found.cold, "T"),
            "grand": _curve("Grand composite curve", found.grand, "Shifted T"),
        }

    def _summary(self) -> Table:
        found, needed = self._targets, sum(one.side.duty for one in self._problem.cold)
        cases = {"Target": (found.heating, found.cooling)} | ({"Plant": self._used} if self._used else {})
        rows: list[list[Cell]] = [
            ["outside heating", *(heating for heating, _ in cases.values())],
            ["outside cooling", *(cooling for _, cooling in cases.values())],
            ["recovered", *(_without_noise(needed - heating, needed) for heating, _ in cases.values())],
        ]
        return Table("Summary", [Column("Heat"), *(Column(case, "W") for case in cases)], rows)

    def _streams(self, title: str, streams: Sequence[HeatStream], outside: str, step: int) -> Table:
        columns = [Column("Stream"), Column("From", "K"), Column("To", "K"), Column("Duty", "W"), Column(outside, "W")]
        rows: list[list[Cell]] = []
        for name, side, unmatched in streams:
            points = side.points[::step]
            rows.append([name, points[0][1], points[-1][1], side.duty, unmatched])
        return Table(title, columns, rows).select(range(5 if self._used else 4))

    def _verdict(self) -> str:
        found, problem, shift = self._targets, self._problem, self._approach / 2
        if not problem.hot and not problem.cold:
            return "No unit transfers heat that could be matched, so there is nothing to integrate."
        start = f"At an approach of {show(self._approach, 'delta_K')}"
        if not found.pinches:
            spared = " or ".join(name for name in ("heating", "cooling") if not getattr(found, name))
            return f"{start} there is no pinch: this is a threshold problem, which needs no outside {spared}."
        pinch, *others = found.pinches
        text = (
            f"{start} the pinch is at {show(pinch, 'K')}: {show(pinch + shift, 'K')} for hot streams and "
            f"{show(pinch - shift, 'K')} for cold ones."
        )
        return text + (f" The coldest pinch is at {show(others[-1], 'K')}." if others else "")

    def _document(self) -> Document:
        paragraphs = [self._verdict(), *self._notes]
        if self._used and _without_noise(self._targets.heating - self._used[0], self._targets.heating) > 0:
            paragraphs.append("The plant uses less than the target, because it passes heat at a closer approach.")
        if fixed := "; ".join(f"{name}, {show(duty, 'W')}" for name, duty in self._problem.fixed.items()):
            paragraphs.append(f"Left as they are, since each needs the very stream that it is given: {fixed}.")
        tables = self._tables()
        shown = [tables[name] for name in ("summary", "hot_streams", "cold_streams") if tables[name].rows]
        return Document(self._title, paragraphs, shown)


def _without_noise(difference: float, scale: float) -> float:
    return difference if abs(difference) > 1e-6 * scale else 0.0


def _curve(title: str, points: Sequence[Point], temperature: str) -> Table:
    rows: list[list[Cell]] = [[str(index), heat, T] for index, (heat, T) in enumerate(points, 1)]
    return Table(title, [Column("Point"), Column("Heat", "W"), Column(temperature, "K")], rows)


def heat_integration(
    result: Result | Mapping[str, Sequence[Sequence[Value]]],
    approach: Value = "10 K",
    *,
    stack_T: "Value | None" = "120 degC",
    site: str | None = None,
) -> HeatIntegration:
    """Find the composite curves, the pinch, and the least outside heating and cooling.

    Args:
        result: a solved plant; or lists of `hot` and `cold` streams, each (supply, target, duty or heat capacity flow).
        approach: the smallest temperature difference allowed in any exchanger.
        stack_T: hot gas that leaves the plant unused is a hot stream down to this temperature; None leaves it out.
        site: which site to study, in a plant of several.

    >>> streams = {"hot": [("150 degC", "50 degC", "1 kW/K")], "cold": [("100 degC", "100 degC", "70 kW")]}
    >>> print(f"{heat_integration(streams).least_heating.to('kW'):.0f}")
    30 kW
    """
    difference = _APPROACH.read(approach, "heat_integration", "approach") or 0.0
    lowest = _STACK_T.read(stack_T, "heat_integration", "stack_T")
    if isinstance(result, Mapping) and not any(isinstance(one, Result) for one in result.values()):
        if site is not None:
            raise InputError("A list of streams has no sites; leave site out.")
        return HeatIntegration("listed streams", listed_problem(result), difference, built=False)
    if not isinstance(result, Result):
        raise InputError(
            f"heat_integration takes one solved plant, as from plant.solve(), or a dict of 'hot' and 'cold' streams, "
            f"but was given a {type(result).__name__}."
        )
    problem = problem_of(result, site, lowest)
    notes = [f"Hot gas that leaves unused counts as outside cooling, down to {show(lowest, 'K')}."] if lowest else []
    name = f"{result.name}, one copy of {site}" if site else result.name
    return HeatIntegration(name, problem, difference, built=True, notes=notes)
