"""Finding the differences between a baseline and the plant as it is now."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from flowsheet.errors import InputError
from flowsheet.quantities import convert, parse, plain_unit
from flowsheet.studies.baselines.drift import Drift, RawChange
from flowsheet.studies.baselines.figures import Figure
from flowsheet.studies.baselines.record import Record, number_and_unit
from flowsheet.studies.baselines.tolerances import Tolerance, allowed_change, unused_message

_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")


def find_drift(
    file: str, old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]
) -> Drift:
    """Return the differences between two records, of which the new one was made from `figures`."""
    old_names = [*old.units, *old.streams]
    new_names = [*new.units, *new.streams]
    return Drift(
        file,
        _changed_figures(old, new, figures, tolerances),
        added=[name for name in new_names if name not in old_names],
        removed=[name for name in old_names if name not in new_names],
        others=list(_structural_changes(old, new)),
        inputs=_changed_inputs(old, new),
        notes=list(_notes(old, new, figures, tolerances)),
    )


def updated_record(old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]) -> Record:
    """Return the new record, but with the old text of each figure that has not moved, so that a diff shows what has."""
    beyond_default = _changed_figures(old, new, figures, [])
    beyond_tolerances = _changed_figures(old, new, figures, tolerances)
    moved = {change.path for change in (*beyond_default, *beyond_tolerances)}

    meaningful = {path for path, figure in figures.items() if math.isfinite(figure.noise)}
    old_texts = {path: text for path, text in old.figures.items() if path in meaningful and path not in moved}
    # A sparse figure that the old record left out as zero stays out until it moves.
    added_or_removed = _added_or_removed_prefixes(old, new)
    new_texts = {
        path: text
        for path, text in new.figures.items()
        if path in moved or not figures[path].sparse or path.startswith(added_or_removed)
    }

    same_warnings = sorted(map(_without_numbers, old.warnings)) == sorted(map(_without_numbers, new.warnings))
    warnings = old.warnings if same_warnings and not moved else new.warnings
    return new._replace(figures=new_texts | old_texts, warnings=warnings)


def unused_tolerances(
    tolerances: list[Tolerance], figures: Mapping[str, Figure], old: Record | None = None
) -> list[Tolerance]:
    """Return the tolerances, such as misspelt ones, that apply to none of `figures` and to nothing in an old record."""
    measures = {"warnings": ""}  # for `warnings=ignore`
    if old:
        measures |= {path: number_and_unit(text)[1] for path, text in old.figures.items() if text}
    measures |= {path: figure.measure for path, figure in figures.items()}

    def is_used(tolerance: Tolerance) -> bool:
        matching = (measure for path, measure in measures.items() if tolerance.matches(path))
        return any(tolerance.limit(0.0, measure) is not None for measure in matching)

    return [tolerance for tolerance in tolerances if not is_used(tolerance)]


def _changed_figures(
    old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]
) -> list[RawChange]:
    """Return the figures that moved beyond their tolerance, in the units and streams that both plants have.

    They are grouped by unit, in the order of `figures`, with the summary last.
    """
    no_longer_reported = {
        path: _figure_from_input(new.inputs.get(path), text)
        for path, text in old.figures.items()
        if path not in figures and text is not None
    }
    added_or_removed = _added_or_removed_prefixes(old, new)
    changes = []
    for path, figure in {**figures, **no_longer_reported}.items():
        if path.startswith(added_or_removed):
            continue
        if path in old.figures:
            old_value, old_measure = _read_stored(old.figures[path], figure.measure)
        elif figure.sparse:
            old_value, old_measure = 0.0, figure.measure
        else:
            continue
        limit = max(figure.noise, allowed_change(tolerances, path, old_value or 0.0, figure.measure))
        if _size_of_change(old_value, old_measure, figure) > limit:
            unit = _owning_unit(path, new.units)
            changes.append(RawChange(path, unit, old_value, old_measure, figure.value, figure.measure))

    units_in_order = dict.fromkeys(_owning_unit(path, new.units) for path in figures)
    position = {unit: index for index, unit in enumerate(units_in_order)}

    def report_order(change: RawChange) -> tuple[bool, int]:
        in_summary = not change.unit
        return in_summary, position.get(change.unit, len(position))

    return sorted(changes, key=report_order)


def _size_of_change(old_value: float | None, old_measure: str, figure: Figure) -> float:
    """Return how far a figure has moved; infinity if it has gained or lost its value, or changed its dimension."""
    if old_value is None or figure.value is None:
        # Some figures have no value where they would be zero, so a change between none and zero does not count.
        value = figure.value if old_value is None else old_value
        return 0.0 if value is None or abs(value) <= figure.noise else math.inf
    return abs(figure.value - old_value) if old_measure == figure.measure else math.inf


def _owning_unit(path: str, units: Mapping[str, str]) -> str:
    """Return the innermost unit that a path lies within, or "" for a summary figure."""
    prefix = path.rpartition(".")[0]
    while prefix and prefix not in units:
        prefix = prefix.rpartition(".")[0]
    return prefix


def _read_stored(text: str | None, measure: str) -> tuple[float | None, str]:
    """Return a stored figure's value and measure: `measure` if it can be converted to that, else the stored unit."""
    if text is None:
        return None, measure
    number, unit = number_and_unit(text)
    if unit == plain_unit(measure):
        return number, measure
    try:
        return convert(number, unit, measure), measure
    except InputError:
        return number, unit


def _figure_from_input(input_text: str | None, stored_text: str) -> Figure:
    """Return a substitute for a figure that is no longer reported: the input of that path, or else no value."""
    _, unit = number_and_unit(stored_text)
    with suppress(InputError):
        return Figure(parse(input_text, unit), unit, noise=0.0)
    return Figure(None, unit, noise=0.0)


def _added_or_removed_prefixes(old: Record, new: Record) -> tuple[str, ...]:
    """Return the prefix, such as "dryer.", of each unit and stream that only one of two plants has."""
    return tuple(f"{name}." for name in {*old.units, *old.streams} ^ {*new.units, *new.streams})


def _changed_inputs(old: Record, new: Record) -> list[tuple[str, str | None, str | None]]:
    """Return the path, old text and new text of each changed input, except in units added, removed or replaced."""
    replaced = tuple(f"{name}." for name, kind in new.units.items() if old.units.get(name) != kind)
    skipped = _added_or_removed_prefixes(old, new) + replaced
    return [
        (path, old.inputs.get(path), new.inputs.get(path))
        for path in {**new.inputs, **old.inputs}
        if old.inputs.get(path) != new.inputs.get(path) and not path.startswith(skipped)
    ]


def _structural_changes(old: Record, new: Record) -> Iterator[str]:
    """Yield a sentence for each change in a unit's type, a connection, or whether a specification rests on a bound."""
    for name, kind in new.units.items():
        if name in old.units and old.units[name] != kind:
            yield f"{name} was of type {old.units[name]}, and is of type {kind}."
    for name, inlet in new.streams.items():
        if name in old.streams and old.streams[name] != inlet:
            yield f"{name} led {_destination(old.streams[name])}, and leads {_destination(inlet)}."
    for target in sorted({*old.resting} ^ {*new.resting}):
        yield f"The specification of {target} {'now' if target in new.resting else 'no longer'} rests on a bound."


def _destination(inlet: str | None) -> str:
    return f"to {inlet}" if inlet else "out of the plant"


def _notes(old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]) -> Iterator[str]:
    """Yield a sentence for each thing that is worth reporting but does not count as drift."""
    # A changed warning is not drift, since any release may reword one or add another.
    warnings_ignored = allowed_change(tolerances, "warnings", 0.0, "") == math.inf
    if not warnings_ignored:
        for warning in _extra_warnings(new.warnings, old.warnings):
            yield f"New warning: {warning}"
        for warning in _extra_warnings(old.warnings, new.warnings):
            yield f"Warning gone: {warning}"

    yield from map(unused_message, unused_tolerances(tolerances, figures))

    added_or_removed = _added_or_removed_prefixes(old, new)
    not_compared = [
        path
        for path, text in new.figures.items()
        if text and path not in old.figures and not figures[path].sparse and not path.startswith(added_or_removed)
    ]
    if not_compared:
        yield f"Figures not in the baseline, so not compared: {len(not_compared)}, such as {not_compared[0]}."


def _without_numbers(warning: str) -> str:
    """Return a warning with its numbers masked, since figures are compared within tolerances of their own."""
    return _NUMBER.sub("#", warning)


def _extra_warnings(warnings: Sequence[str], others: Sequence[str]) -> list[str]:
    """Return the warnings that have no counterpart among `others`, even with different numbers."""
    surplus = Counter(map(_without_numbers, warnings)) - Counter(map(_without_numbers, others))
    return [warning for warning in warnings if _without_numbers(warning) in surplus and warning not in others]
