"""Finding the differences between a baseline and the plant as it is now."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from flowsheet.errors import InputError
from flowsheet.quantities import convert, parse, plain_unit
from flowsheet.studies.baselines.drift import Drift, Move
from flowsheet.studies.baselines.figures import Figure
from flowsheet.studies.baselines.record import Record, number_and_unit
from flowsheet.studies.baselines.tolerances import Tolerance, allowed, misfit

_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")


def _owner(path: str, units: Mapping[str, str]) -> str:
    while path := path.rpartition(".")[0]:
        if path in units:
            break
    return path


def _stored(text: str | None, measure: str) -> tuple[float | None, str]:
    """Read a stored figure, in `measure` if it can be."""
    if text is None:
        return None, measure
    number, unit = number_and_unit(text)
    with suppress(InputError):
        return number if unit == plain_unit(measure) else convert(number, unit, measure), measure
    return number, unit


def _now_given(text: str | None, old: str) -> Figure:
    """Stand in for a figure that is no longer reported: it may have become an input."""
    unit = number_and_unit(old)[1]
    with suppress(InputError):
        return Figure(parse(text, unit), unit, 0.0)
    return Figure(None, unit, 0.0)


def _unshared(old: Record, new: Record) -> tuple[str, ...]:
    """Give the start of each path that only one of two plants can have."""
    return tuple(f"{name}." for name in {*old.units, *old.streams} ^ {*new.units, *new.streams})


def moves(old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]) -> list[Move]:
    """Compare the figures of the units and streams that both plants have."""
    gone = {
        path: _now_given(new.inputs.get(path), text)
        for path, text in old.figures.items()
        if path not in figures and text is not None
    }
    unshared = _unshared(old, new)
    found = []
    for path, now in {**figures, **gone}.items():
        if path.startswith(unshared) or not (path in old.figures or now.sparse):
            continue
        was, measure = _stored(old.figures[path], now.measure) if path in old.figures else (0.0, now.measure)
        limit = max(now.noise, allowed(tolerances, path, was or 0.0, now.measure))
        if was is None or now.value is None:
            # Some figures have no value where they would be zero.
            known = now.value if was is None else was
            gap = 0.0 if known is None or abs(known) <= now.noise else math.inf
        else:
            gap = abs(now.value - was) if measure == now.measure else math.inf
        if gap > limit:
            found.append(Move(path, _owner(path, new.units), was, measure, now.value, now.measure))
    place = {unit: at for at, unit in enumerate(dict.fromkeys(_owner(path, new.units) for path in figures))}
    return sorted(found, key=lambda one: (not one.unit, place.get(one.unit, len(place))))


def _gist(warning: str) -> str:
    """A warning without its numbers, which have tolerances of their own."""
    return _NUMBER.sub("#", warning)


def _surplus(warnings: Sequence[str], others: Sequence[str]) -> Iterator[str]:
    extra = Counter(map(_gist, warnings)) - Counter(map(_gist, others))
    return (warning for warning in warnings if extra[_gist(warning)] and warning not in others)


def _others(old: Record, new: Record) -> Iterator[str]:
    for name, kind in new.units.items():
        if old.units.get(name, kind) != kind:
            yield f"{name} was of type {old.units[name]}, and is of type {kind}."
    for name, inlet in new.streams.items():
        if old.streams.get(name, inlet) != inlet:
            was, now = (f"to {one}" if one else "out of the plant" for one in (old.streams[name], inlet))
            yield f"{name} led {was}, and leads {now}."
    for target in sorted({*old.resting} ^ {*new.resting}):
        yield f"The specification of {target} {'now' if target in new.resting else 'no longer'} rests on a bound."


def _warnings(old: Record, new: Record, tolerances: list[Tolerance]) -> Iterator[str]:
    """Say how the warnings changed. That is no drift, as any release may reword one or add another."""
    if allowed(tolerances, "warnings", 0.0, "") < math.inf:
        yield from (f"New warning: {warning}" for warning in _surplus(new.warnings, old.warnings))
        yield from (f"Warning gone: {warning}" for warning in _surplus(old.warnings, new.warnings))


def unused(tolerances: list[Tolerance], figures: Mapping[str, Figure], old: Record | None = None) -> list[Tolerance]:
    """Give the tolerances that fit no figure, now or in an old record, as a misspelt one would."""
    stored = {path: number_and_unit(text)[1] for path, text in old.figures.items() if text} if old else {}
    measures = {"warnings": "", **stored, **{path: figure.measure for path, figure in figures.items()}}
    return [
        one
        for one in tolerances
        if not any(one.matches(path) and one.allows(0.0, measure) is not None for path, measure in measures.items())
    ]


def drift_of(file: str, old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]) -> Drift:
    """Compare two records, of which the new one was made from `figures`."""
    before, after = [*old.units, *old.streams], [*new.units, *new.streams]
    added, removed = [one for one in after if one not in before], [one for one in before if one not in after]
    unshared = _unshared(old, new)
    retyped = tuple(f"{name}." for name, kind in new.units.items() if old.units.get(name) != kind)
    inputs = [
        (path, old.inputs.get(path), new.inputs.get(path))
        for path in {**new.inputs, **old.inputs}
        if old.inputs.get(path) != new.inputs.get(path) and not path.startswith(unshared + retyped)
    ]
    notes = [*_warnings(old, new, tolerances), *map(misfit, unused(tolerances, figures))]
    unseen = [
        path
        for path, text in new.figures.items()
        if text and path not in old.figures and not figures[path].sparse and not path.startswith(unshared)
    ]
    notes += [f"Not in the baseline, so not compared: {len(unseen)}, such as {unseen[0]}."] if unseen else []
    found = moves(old, new, figures, tolerances)
    return Drift(file, found, added, removed, list(_others(old, new)), inputs, notes)


def accepted(old: Record, new: Record, figures: Mapping[str, Figure], tolerances: list[Tolerance]) -> Record:
    """Give the new record, with the old text of each figure that has not moved, so that a diff shows what has."""
    moved = {one.path for rules in ([], tolerances) for one in moves(old, new, figures, rules)}
    meaningful = {path for path, figure in figures.items() if math.isfinite(figure.noise)}
    kept = {path: text for path, text in old.figures.items() if path in meaningful and path not in moved}
    unshared = _unshared(old, new)
    fresh = {
        path: text
        for path, text in new.figures.items()
        if path in moved or not figures[path].sparse or path.startswith(unshared)
    }
    same_warnings = not moved and sorted(map(_gist, old.warnings)) == sorted(map(_gist, new.warnings))
    return new._replace(figures=fresh | kept, warnings=old.warnings if same_warnings else new.warnings)
