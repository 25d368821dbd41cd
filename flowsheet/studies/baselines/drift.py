"""How far a plant has drifted from its baseline, and the plain-text report of that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.quantities import Quantity, convert, display_unit, format_significant, quantity
from flowsheet.studies.baselines.figures import STORED_DIGITS

# Unless the full report is asked for, a longer list of figures is cut down to the first few of each unit.
_MAX_UNABRIDGED_FIGURES = 40
_MAX_FIGURES_OF_FIRST_UNIT = 12
_MAX_FIGURES_OF_OTHER_UNITS = 2
_MAX_INPUTS = 12

_VALUE_DIGITS = STORED_DIGITS - 1
_CHANGE_DIGITS = 3
_DIFFERENCE_UNITS = {"degC": "K", "%": "points"}


class Change(NamedTuple):
    """A figure that has moved beyond its tolerance.

    Attributes:
        path: the figure's dotted path.
        unit: the name of the equipment that it belongs to, or "" for a summary figure.
        old: the value in the baseline, or None if it had none.
        new: the value now, or None if it has none.
    """

    path: str
    unit: str
    old: "Quantity | None"
    new: "Quantity | None"


class RawChange(NamedTuple):
    """A `Change` whose values are floats, each with its measure."""

    path: str
    unit: str
    old: float | None
    old_measure: str
    new: float | None
    new_measure: str


@dataclass(frozen=True, repr=False)
class Drift:
    """How a plant differs from its baseline, as `check` returns it. Printing it gives the report.

    Test `drifted` for the verdict; using a `Drift` itself as a condition raises `InputError`.

    Attributes:
        file: the baseline's file.
        added: the names of the units and streams that the baseline does not have.
        removed: the names of the units and streams that the plant no longer has.
        others: a sentence for each change in a unit's type, a connection, or whether a specification rests on a bound.
        inputs: the path, old text and new text of each parameter that changed. These alone do not count as drift.
        notes: sentences on other things that do not count as drift, such as warnings that appeared or disappeared.
        failure: why the plant no longer solves, or None if it does.
        updated: whether the file was rewritten.
    """

    file: str
    _raw_changes: Sequence[RawChange] = ()
    added: Sequence[str] = ()
    removed: Sequence[str] = ()
    others: Sequence[str] = ()
    inputs: Sequence[tuple[str, str | None, str | None]] = ()
    notes: Sequence[str] = ()
    failure: str | None = None
    updated: bool = False

    @property
    def changes(self) -> list[Change]:
        """The figures that moved beyond their tolerance: upstream first, and the summary last."""
        return [
            Change(raw.path, raw.unit, _quantity(raw.old, raw.old_measure), _quantity(raw.new, raw.new_measure))
            for raw in self._raw_changes
        ]

    @property
    def drifted(self) -> bool:
        """Whether the plant differs from the baseline as it was before any update."""
        return any((self._raw_changes, self.added, self.removed, self.others, self.failure))

    def __bool__(self) -> bool:
        # `assert check(file)` would otherwise always pass.
        raise InputError("A Drift is neither true nor false; test its `drifted` attribute.")

    def text(self, *, full: bool = False) -> str:
        """Return the report. Unless `full` is true, a long one lists only the first few figures of each unit."""
        return _report(self, self._raw_changes, full=full)

    def __repr__(self) -> str:
        return self.text()


def _quantity(value: float | None, measure: str) -> "Quantity | None":
    return None if value is None else quantity(value, measure)


def _report(drift: Drift, changes: Sequence[RawChange], *, full: bool) -> str:
    """Return the verdict, then the figures that moved from upstream down, then whatever else changed."""
    if drift.failure:
        return f"{drift.file}: the plant no longer solves, and the file is left as it was.\n{drift.failure}"
    verdict = _verdict(drift, changes)
    if not drift.drifted:
        return "\n  ".join([verdict, *drift.notes])
    blocks = [_figure_lines(changes, full=full), _structure_lines(drift), _input_lines(drift, full=full), drift.notes]
    return "\n\n".join([verdict, *(_indented(lines) for lines in blocks if lines)])


def _indented(lines: Sequence[str]) -> str:
    return "\n".join(f"  {line}" for line in lines)


def _verdict(drift: Drift, changes: Sequence[RawChange]) -> str:
    """Return the first line of the report."""
    status = "drifted" if drift.drifted else "unchanged"
    if drift.updated:
        status += ", and is updated"
    if not changes:
        return f"{drift.file}: {status}."
    summary = "1 figure moved" if len(changes) == 1 else f"{len(changes)} figures moved"
    if changes[0].unit:
        summary += f"; the furthest upstream is in {changes[0].unit}"
    return f"{drift.file}: {status}. {summary}."


def _figure_lines(changes: Sequence[RawChange], *, full: bool) -> list[str]:
    """Return the table of the figures that moved."""
    if not changes:
        return []
    shown = changes if full or len(changes) <= _MAX_UNABRIDGED_FIGURES else list(_abridged(changes))
    lines = _aligned([("Path", "Old", "New", "Change", ""), *map(_row, shown)])
    if len(shown) < len(changes):
        lines.append(f"... and {len(changes) - len(shown)} more, which the full report lists.")
    return lines


def _structure_lines(drift: Drift) -> list[str]:
    lines = []
    if drift.added:
        lines.append(f"Added: {', '.join(drift.added)}")
    if drift.removed:
        lines.append(f"Removed: {', '.join(drift.removed)}")
    return [*lines, *drift.others]


def _input_lines(drift: Drift, *, full: bool) -> list[str]:
    lines = [f"Input {path}: {old or 'none'} -> {new or 'none'}" for path, old, new in drift.inputs]
    if full or len(lines) <= _MAX_INPUTS:
        return lines
    return [*lines[:_MAX_INPUTS], f"... and {len(lines) - _MAX_INPUTS} more inputs."]


def _abridged(changes: Sequence[RawChange]) -> Iterator[RawChange]:
    """Yield the first few changes of each unit, counting a composite and its parts as one, and all of the summary's."""
    shown_counts: dict[str, int] = {}
    for unit, group in groupby(changes, lambda change: change.unit.partition(".")[0]):
        if not unit:
            yield from group
            continue
        limit = _MAX_FIGURES_OF_OTHER_UNITS if shown_counts else _MAX_FIGURES_OF_FIRST_UNIT
        already_shown = shown_counts.get(unit, 0)
        shown = list(group)[: max(limit - already_shown, 0)]
        shown_counts[unit] = already_shown + len(shown)
        yield from shown


def _row(change: RawChange) -> tuple[str, ...]:
    """Return the cells for one figure: its path, old and new values, and absolute and relative change."""
    old, new, measure = change.old, change.new, change.new_measure
    same_measure = change.old_measure == measure
    unit = display_unit(measure, old or new or 0.0)
    old_text = _format_value(old, change.old_measure, unit if same_measure else change.old_measure)
    new_text = _format_value(new, measure, unit)
    if old is None or new is None or not same_measure:
        return change.path, old_text, new_text, "", ""

    difference = convert(new, measure, unit) - convert(old, measure, unit)
    absolute = _format_change(difference, _DIFFERENCE_UNITS.get(unit, unit))
    has_relative_change = old != 0 and measure != "K"
    relative = _format_change(100 * (new - old) / abs(old), "%") if has_relative_change else ""
    return change.path, old_text, new_text, absolute, relative


def _format_value(value: float | None, measure: str, unit: str) -> str:
    if value is None:
        return "none"
    return f"{format_significant(convert(value, measure, unit), _VALUE_DIGITS)} {unit}".strip()


def _format_change(difference: float, unit: str) -> str:
    sign = "+" if difference > 0 else ""
    return f"{sign}{format_significant(difference, _CHANGE_DIGITS)} {unit}".strip()


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return rows as lines of text, with the first column aligned left and the others right."""
    path_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([path.ljust(path_width), *map(str.rjust, cells, widths)]).rstrip() for path, *cells in rows]
