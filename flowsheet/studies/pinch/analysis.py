"""Pinch analysis: the minimum outside heating and cooling (utilities) that a plant needs, compared with its use."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from flowsheet.core.exchange import Point
from flowsheet.core.parameters import number
from flowsheet.errors import InputError
from flowsheet.io.storage import File
from flowsheet.plant.result import Result
from flowsheet.quantities import Quantity, Value, quantity, show
from flowsheet.report.charts.composites import draw_composites
from flowsheet.report.document import Cell, Column, Document, Table
from flowsheet.report.formats.printing import Tabulated
from flowsheet.studies.pinch.problem_table import find_targets
from flowsheet.studies.pinch.streams import HeatStream, Problem, problem_from_lists, problem_from_plant

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_APPROACH = number("delta_K", "Minimum temperature difference in any exchanger", bounds=(0, 1000))
_STACK_T = number(
    "K", "Lowest temperature to which hot gas leaving the plant could be cooled", None, bounds=(274.15, 3000)
)
_RELATIVE_NOISE = 1e-6


class _Utilities(NamedTuple):
    """Outside heating and cooling, in W."""

    heating: float
    cooling: float


class HeatIntegration(Tabulated):
    """The energy targets of a plant or of a list of streams, as `heat_integration` returns them.

    `table` gives `summary` (the default), `hot_streams`, `cold_streams`, or the `hot`, `cold` or `grand` composite
    curve.

    Attributes:
        least_heating: the minimum outside heating (hot utility), as a quantity.
        least_cooling: the minimum outside cooling (cold utility), as a quantity.
        heating: the outside heating that the plant uses; None for a list of streams.
        cooling: the outside cooling that the plant uses; None for a list of streams.
        pinch: the pinch temperature, midway between those of the hot and the cold streams there. It is the hottest
            if there are several, and None if there is no pinch.
    """

    _described_as = "A heat integration"
    _default_table = "summary"

    def __init__(self, name: str, problem: Problem, approach: float, is_plant: bool, notes: Sequence[str] = ()) -> None:
        self._title = f"Heat integration: {name}"
        self._problem = problem
        self._approach = approach
        self._notes = notes
        hot_sides = [stream.side for stream in problem.hot]
        cold_sides = [stream.side for stream in problem.cold]
        self._targets = find_targets(hot_sides, cold_sides, approach)
        self._used = _Utilities(_utility_duty(problem.cold), _utility_duty(problem.hot)) if is_plant else None

        self.least_heating = quantity(self._targets.heating, "W")
        self.least_cooling = quantity(self._targets.cooling, "W")
        self.heating: Quantity | None = quantity(self._used.heating, "W") if self._used else None
        self.cooling: Quantity | None = quantity(self._used.cooling, "W") if self._used else None
        self.pinch: Quantity | None = quantity(self._targets.pinches[0], "K") if self._targets.pinches else None

    def plot(self, file: File | None = None) -> "Figure":
        """Draw the composite curves and the grand composite curve.

        Args:
            file: a .png, .svg or .pdf file in which to save the plot. Default: it is not saved.

        Returns:
            The matplotlib figure.

        Raises:
            InputError: if matplotlib is not installed, or the plot cannot be saved as `file`.
        """
        targets = self._targets
        title = f"{self._title}, at an approach of {show(self._approach, 'delta_K')}"
        hottest_pinch = targets.pinches[:1]
        return draw_composites(title, targets.hot, targets.cold, targets.grand, hottest_pinch, self._approach, file)

    def _tables(self) -> dict[str, Table]:
        return {
            "summary": self._summary_table(),
            "hot_streams": self._stream_table("Hot streams", self._problem.hot, "Cooled from outside", hot=True),
            "cold_streams": self._stream_table("Cold streams", self._problem.cold, "Heated from outside", hot=False),
            "hot": _curve_table("Hot composite curve", self._targets.hot, "T"),
            "cold": _curve_table("Cold composite curve", self._targets.cold, "T"),
            "grand": _curve_table("Grand composite curve", self._targets.grand, "Shifted T"),
        }

    def _summary_table(self) -> Table:
        cases = {"Target": _Utilities(self._targets.heating, self._targets.cooling)}
        if self._used:
            cases["Plant"] = self._used
        cold_duty = sum(stream.side.duty for stream in self._problem.cold)
        rows: list[list[Cell]] = [
            ["outside heating", *(case.heating for case in cases.values())],
            ["outside cooling", *(case.cooling for case in cases.values())],
            ["recovered", *(_without_noise(cold_duty - case.heating, cold_duty) for case in cases.values())],
        ]
        return Table("Summary", [Column("Heat"), *(Column(heading, "W") for heading in cases)], rows)

    def _stream_table(self, title: str, streams: Sequence[HeatStream], utility_heading: str, *, hot: bool) -> Table:
        columns = [Column("Stream"), Column("From", "K"), Column("To", "K"), Column("Duty", "W")]
        if self._used:
            columns.append(Column(utility_heading, "W"))
        rows = []
        for stream in streams:
            _, cold_end = stream.side.points[0]
            _, hot_end = stream.side.points[-1]
            supply_T, target_T = (hot_end, cold_end) if hot else (cold_end, hot_end)
            row: list[Cell] = [stream.name, supply_T, target_T, stream.side.duty]
            if self._used:
                row.append(stream.utility_duty)
            rows.append(row)
        return Table(title, columns, rows)

    def _verdict(self) -> str:
        """Return the report's opening sentences, on where the pinch is."""
        if not self._problem.hot and not self._problem.cold:
            return "No unit transfers heat that could be matched, so there is nothing to integrate."
        opening = f"At an approach of {show(self._approach, 'delta_K')}"
        if not self._targets.pinches:
            duties = {"heating": self._targets.heating, "cooling": self._targets.cooling}
            not_needed = " or ".join(utility for utility, duty in duties.items() if duty == 0)
            return f"{opening} there is no pinch: this is a threshold problem, which needs no outside {not_needed}."

        pinch, *colder_pinches = self._targets.pinches
        shift = self._approach / 2
        verdict = (
            f"{opening} the pinch is at {show(pinch, 'K')}: {show(pinch + shift, 'K')} for hot streams and "
            f"{show(pinch - shift, 'K')} for cold ones."
        )
        if colder_pinches:
            verdict += f" The coldest pinch is at {show(colder_pinches[-1], 'K')}."
        return verdict

    def _document(self) -> Document:
        paragraphs = [self._verdict(), *self._notes]
        if self._used and _without_noise(self._targets.heating - self._used.heating, self._targets.heating) > 0:
            paragraphs.append("The plant uses less than the target, because it passes heat at a closer approach.")
        if self._problem.fixed:
            exchanges = "; ".join(f"{name}, {show(duty, 'W')}" for name, duty in self._problem.fixed.items())
            paragraphs.append(f"Left as they are, since each needs the particular stream that heats it: {exchanges}.")
        tables = self._tables()
        shown = [tables[name] for name in ("summary", "hot_streams", "cold_streams") if tables[name].rows]
        return Document(self._title, paragraphs, shown)


def _utility_duty(streams: Sequence[HeatStream]) -> float:
    """Return the heat that some streams exchange with utilities, in W."""
    return sum((stream.utility_duty or 0.0 for stream in streams), 0.0)


def _without_noise(difference: float, scale: float) -> float:
    """Return a difference, or zero if it is negligible beside `scale`."""
    return difference if abs(difference) > _RELATIVE_NOISE * scale else 0.0


def _curve_table(title: str, points: Sequence[Point], temperature_heading: str) -> Table:
    rows: list[list[Cell]] = [[str(index), heat, T] for index, (heat, T) in enumerate(points, 1)]
    return Table(title, [Column("Point"), Column("Heat", "W"), Column(temperature_heading, "K")], rows)


def heat_integration(
    result: Result | Mapping[str, Sequence[Sequence[Value]]],
    approach: Value = "10 K",
    *,
    stack_T: "Value | None" = "120 degC",
    site: str | None = None,
) -> HeatIntegration:
    """Find the composite curves, the pinch, and the minimum outside heating and cooling.

    Args:
        result: a solved plant, or a mapping with lists of `hot` and `cold` streams. Each stream is a tuple of its
            supply temperature, its target temperature, and its duty or heat capacity flow.
        approach: the minimum temperature difference allowed in any exchanger.
        stack_T: hot gas that leaves the plant unused counts as a hot stream down to this temperature. None leaves such
            gas out.
        site: the site to study, in a plant that has several.

    Returns:
        The targets and the curves and, for a plant, the heating and cooling that it uses.

    Raises:
        InputError: if `result` is neither a solved plant nor valid lists of streams; if `approach` or `stack_T` cannot
            be used; if `site` is unknown, or is needed and not given; or if a unit's exchanges cannot be worked out.

    >>> streams = {"hot": [("150 degC", "50 degC", "1 kW/K")], "cold": [("100 degC", "100 degC", "70 kW")]}
    >>> print(f"{heat_integration(streams).least_heating.to('kW'):.0f}")
    30 kW
    """
    min_approach = _APPROACH.read(approach, "heat_integration", "approach") or 0.0
    min_gas_T = _STACK_T.read(stack_T, "heat_integration", "stack_T")
    if isinstance(result, Mapping) and not any(isinstance(value, Result) for value in result.values()):
        if site is not None:
            raise InputError("A list of streams has no sites; leave site out.")
        return HeatIntegration("listed streams", problem_from_lists(result), min_approach, is_plant=False)
    if not isinstance(result, Result):
        raise InputError(
            f"heat_integration takes one solved plant, as from plant.solve(), or a dict of 'hot' and 'cold' streams, "
            f"but was given a {type(result).__name__}."
        )

    problem = problem_from_plant(result, site, min_gas_T)
    notes = []
    if min_gas_T is not None:
        notes.append(f"Hot gas that leaves unused counts as outside cooling, down to {show(min_gas_T, 'K')}.")
    name = f"{result.name}, one copy of {site}" if site else result.name
    return HeatIntegration(name, problem, min_approach, is_plant=True, notes=notes)
