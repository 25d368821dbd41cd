"""Sensitivity to one input at a time."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, Unpack

from flowsheet.core.parameters import measure_of
from flowsheet.errors import InputError
from flowsheet.io.storage import File
from flowsheet.plant.flowsheet import Flowsheet
from flowsheet.plant.result import Result
from flowsheet.quantities import Measured, convert, difference_of, display_unit, parse, show, significant
from flowsheet.report.charts.studies import draw_tornado
from flowsheet.report.document import Column, Table
from flowsheet.studies.batch import values
from flowsheet.studies.batch.case_table import heading
from flowsheet.studies.batch.result import Findings
from flowsheet.studies.batch.runner import Cases, Options, campaign
from flowsheet.studies.batch.solving import Trial
from flowsheet.studies.inputs import checks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ECONOMIC = (
    "feed_price",
    "capital_factor",
    "interest",
    "life",
    "availability",
    "labour_factor",
    "maintenance",
    "overheads",
)
_USUAL_INPUTS = ("moisture", *(f"economics.{name}" for name in _ECONOMIC))


class _Swing(NamedTuple):
    """An input's low and high values as text, and the target at each; None where that case has no solution."""

    name: str
    settings: list[str]
    reached: list[float | None]


class Sensitivity(Findings):
    """How far each input moves the target, the largest first."""

    def __init__(self, title: str, cases: Cases, target: str, base: Measured, swings: Sequence[_Swing]) -> None:
        super().__init__(title, cases)
        self._target, self._base = target, base
        self._swings = sorted(swings, key=lambda swing: -self._span(swing))

    def _span(self, swing: _Swing) -> float:
        known = [self._base, *(one for one in swing.reached if one is not None)]
        return max(known) - min(known)

    def _statements(self) -> list[str]:
        return [f"With nothing changed, {self._target} is {show(self._base, self._base.measure)}."]

    def _own_tables(self) -> Mapping[str, Table]:
        measure = self._base.measure
        difference = difference_of(measure)
        columns = [*map(Column, ("Input", "Low", "High")), Column("At low", measure), Column("At high", measure)]
        columns += [Column(name, difference) for name in ("Change at low", "Change at high")]
        rows = [
            (
                one.name,
                *one.settings,
                *one.reached,
                *(None if at is None else at - self._base for at in one.reached),
            )
            for one in self._swings
        ]
        return {"sensitivity": Table(f"Effect on {self._target}", columns, rows)}

    def plot(self, file: File | None = None) -> "Figure":
        """Draw the tornado chart."""
        measure, unit = self._base.measure, display_unit(self._base.measure)
        bars = {
            one.name: [
                (setting, None if at is None else convert(at, measure, unit))
                for setting, at in zip(one.settings, one.reached, strict=True)
            ]
            for one in self._swings
        }
        return draw_tornado(self._title, heading(self._target, unit), convert(self._base, measure, unit), bars, file)


def sensitivity(
    plant: Flowsheet | str,
    vary: Sequence[str] | Mapping[str, object] | None = None,
    *,
    target: str | None = None,
    change: object = "10 %",
    **options: Unpack[Options],
) -> Sensitivity:
    """Lower and raise each input in turn, with the others at their own values.

    Args:
        plant: a flowsheet, or text as `compare` takes it.
        vary: paths, each moved by `change`; or for each path its low and high value, or None for that change. Paths
            joined by `+` move together. By default they are the moisture and the main economic terms.
        target: the figure to watch. By default it is the cost of the plant's product, or else its efficiency.
        change: the share of its own value by which an input moves each way.

    >>> found = sensitivity("screening", {"economics.life": None, "economics.feed_price": ("0 EUR/odt", "90 EUR/odt")})
    >>> found.table()["High"].to_dict()
    {'economics.feed_price': '90 EUR/odt', 'economics.life': '22'}
    """
    with checks.about("change"):
        if not 0 < (share := parse(change, "share")) <= 1:
            raise InputError(f"{change!r} is not a share above 0 and up to 100 %; give one such as '10 %'")
    plants = checks.prepared([plant], options)
    [(label, base)] = plants.items()
    result = base.copy().solve()
    target = checks.target_of(base, target, result)
    result[target]  # Refused here if it has no value.
    asked = vary if isinstance(vary, Mapping) else dict.fromkeys([vary] if isinstance(vary, str) else vary or ())
    moves = {name: _moves(base, result, name, given, share) for name, given in asked.items()}
    for path in () if asked else _USUAL_INPUTS:
        with suppress(InputError):
            moves[path] = _moves(base, result, path, None, share)
    if not moves:
        raise InputError(f"{label} has none of the usual inputs; name the paths to vary.")
    for path in options.get("figures", ()):
        checks.check_figure([base], path)
    trials = [Trial({}), *(Trial(settings) for pair in moves.values() for settings in pair)]
    options["figures"] = [*options.get("figures", ()), target]
    with campaign(plants, {"inputs": [list(moves), moves]}, **options) as study:
        first, *others = (row.figures.get(target) for row in study.solve(trials))
    assert first is not None
    swings = [
        _Swing(name, [_told(settings) for settings in pair], list(others[2 * at : 2 * at + 2]))
        for at, (name, pair) in enumerate(moves.items())
    ]
    return Sensitivity(f"Sensitivity of {label}", study.cases, target, first, swings)


def _moves(plant: Flowsheet, result: Result, name: str, given: object, share: float) -> list[dict[str, object]]:
    """Give the low and the high settings of one input, or of several that move together."""
    with checks.about(name):
        between_colons = isinstance(given, str) and ":" in given and "{" not in given
        pair = None if given is None else values.all_of(str(given).split(":") if between_colons else given)
        if pair is not None and len(pair) != 2:
            raise InputError(f"{given!r} is not a low and a high value; give two, as in 30%:55%")
    moves: list[dict[str, object]] = [{}, {}]
    for path in (part.strip() for part in name.split("+")):
        ends = pair or _either_side(checks.present_value(plant, result, path), path, share)
        checks.check_input([plant], path, ends)
        moves[0][path], moves[1][path] = ends
    return moves


def _either_side(value: object, path: str, share: float) -> list[object]:
    found = values.split(value)
    if not found or not found[0] or (isinstance(value, float) and measure_of(value) == "K"):
        what = "is a temperature" if found and found[0] else f"is {value}"
        raise InputError(
            f"{path} {what}, so a share of it means nothing; give its low and high value, as {path}=LOW:HIGH."
        )
    number, unit = found
    if isinstance(value, int):
        return [value + sign * max(1, round(share * value)) for sign in (-1, 1)]
    return [values.text(number * (1 + sign * share), unit) for sign in (-1, 1)]


def _told(settings: Mapping[str, object]) -> str:
    told = (
        f"{significant(found[0])} {found[1]}".strip() if (found := values.split(one)) else values.name(one)
        for one in settings.values()
    )
    return ", ".join(dict.fromkeys(told))
