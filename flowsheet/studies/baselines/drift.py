"""How far a plant has drifted from its baseline, and the plain-text report of that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.quantities import Quantity, convert, display_unit, quantity, significant
from flowsheet.studies.baselines.figures import DIGITS

_SHORT, _OF_FIRST_UNIT, _OF_OTHER_UNITS, _MOST_INPUTS = 40, 12, 2, 12
_OF_DIFFERENCE = {"degC": "K", "%": "points"}


class Change(NamedTuple):
    """A figure that moved. `unit` is the equipment that it belongs to, or "" for the summary."""

    path: str
    unit: str
    old: "Quantity | None"
    new: "Quantity | None"


class Move(NamedTuple):
    """A change as floats, each with its measure."""

    path: str
    unit: str
    old: float | None
    old_measure: str
    new: float | None
    measure: str


@dataclass(frozen=True, repr=False)
class Drift:
    """How a plant differs from its baseline. Printing it gives the report.

    Attributes:
        added, removed: the names of units and streams.
        others: sentences on types, connections and resting specifications that changed.
        inputs: the old and the new text of each parameter that changed. Alone, that is no drift.
        notes: sentences on what is no drift either, such as warnings that came or went.
        failure: why the plant no longer solves, if it does not.
        updated: whether the file was rewritten.
    """

    file: str
    _moves: Sequence[Move] = ()
    added: Sequence[str] = ()
    removed: Sequence[str] = ()
    others: Sequence[str] = ()
    inputs: Sequence[tuple[str, str | None, str | None]] = ()
    notes: Sequence[str] = ()
    failure: str | None = None
    updated: bool = False

    @property
    def changes(self) -> list[Change]:
        """The figures beyond their tolerance: upstream first, and the summary last."""
        return [
            Change(one.path, one.unit, _quantity(one.old, one.old_measure), _quantity(one.new, one.measure))
            for one in self._moves
        ]

    @property
    def drifted(self) -> bool:
        """Whether the plant differs from the baseline as it was before any update."""
        return bool(self._moves or self.added or self.removed or self.others or self.failure)

    def __bool__(self) -> bool:
        # `assert check(file)` would otherwise pass for ever.
        raise InputError("A Drift is neither true nor false; test its `drifted`.")

    def text(self, *, full: bool = False) -> str:
        """Give the report. Unless `full`, a long one has only the first few figures of each unit."""
        return _report(self, self._moves, full=full)

    def __repr__(self) -> str:
        return self.text()


def _quantity(value: float | None, measure: str) -> "Quantity | None":
    return None if value is None else quantity(value, measure)


def _report(drift: Drift, moves: Sequence[Move], *, full: bool) -> str:
    """Write the verdict, the figures from upstream down, and then whatever else changed."""
    if drift.failure:
        return f"{drift.file}: the plant no longer solves, and the file is left as it was.\n{drift.failure}"
    verdict = f"{drift.file}: {'drifted' if drift.drifted else 'unchanged'}{', and is updated' * drift.updated}."
    if not drift.drifted:
        return "\n  ".join([verdict, *drift.notes])
    if moves:
        verdict += f" {len(moves)} figure{'s' * (len(moves) > 1)} moved"
        verdict += f"; the furthest upstream is in {moves[0].unit}." if moves[0].unit else "."
    shown = list(moves if full or len(moves) <= _SHORT else _selection(moves))
    table = _aligned([("Path", "Old", "New", "Change", ""), *map(_row, shown)]) if moves else []
    if len(shown) < len(moves):
        table.append(f"... and {len(moves) - len(shown)} more, which the full report lists.")
    listed = [("Added", drift.added), ("Removed", drift.removed)]
    structure = [*(f"{title}: {', '.join(names)}" for title, names in listed if names), *drift.others]
    inputs = [f"Input {path}: {old or 'none'} -> {new or 'none'}" for path, old, new in drift.inputs]
    if not full and len(inputs) > _MOST_INPUTS:
        inputs[_MOST_INPUTS:] = [f"... and {len(inputs) - _MOST_INPUTS} more inputs."]
    blocks = ["\n".join(f"  {line}" for line in block) for block in (table, structure, inputs, drift.notes) if block]
    return "\n\n".join([verdict, *blocks])


def _selection(moves: Sequence[Move]) -> Iterator[Move]:
    """Keep the summary, and the first figures of each unit that is not a part of another."""
    counts: dict[str, int] = {}
    for unit, group in groupby(moves, lambda one: one.unit.partition(".")[0]):
        room = len(moves) if not unit else _OF_OTHER_UNITS if counts else _OF_FIRST_UNIT
        taken = list(group)[: max(room - counts.get(unit, 0), 0)]
        counts[unit] = counts.get(unit, 0) + len(taken)
        yield from taken


def _value(value: float | None, measure: str, unit: str) -> str:
    return "none" if value is None else f"{significant(convert(value, measure, unit), DIGITS - 1)} {unit}".strip()


def _row(move: Move) -> tuple[str, ...]:
    old, new, measure = move.old, move.new, move.measure
    unit = display_unit(measure, old or new or 0.0)
    old_unit = unit if move.old_measure == measure else move.old_measure
    values = move.path, _value(old, move.old_measure, old_unit), _value(new, measure, unit)
    if old is None or new is None or move.old_measure != measure:
        return *values, "", ""
    step = convert(new, measure, unit) - convert(old, measure, unit)
    change = f"{'+' * (step > 0)}{significant(step, 3)} {_OF_DIFFERENCE.get(unit, unit)}".strip()
    share = 100 * (new - old) / abs(old) if old and measure != "K" else None
    return *values, change, "" if share is None else f"{'+' * (share > 0)}{significant(share, 3)} %"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([path.ljust(first), *map(str.rjust, cells, widths)]).rstrip() for path, *cells in rows]
