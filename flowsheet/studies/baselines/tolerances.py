"""How far a figure may move from its baseline, chosen by matching its path against patterns."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import dropwhile
from math import inf
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.quantities import difference_of, parse, plain_unit, unit_in
from flowsheet.studies.baselines.figures import STORED_DIGITS

_DEFAULT_RELATIVE_TOLERANCE = 1e-5
_MIN_RELATIVE_TOLERANCE = 10.0 ** (1 - STORED_DIGITS)  # the last digit of a stored figure
_REMEDY = "give a share such as '0.5 %', a difference such as '2 K' or '0.1 points', 'ignore' or 'default'"


class Tolerance(NamedTuple):
    """How far the figures whose paths match a pattern may move.

    Attributes:
        pattern: a dotted path or its first parts, in which `*` stands for any text.
        text: the tolerance as it was written.
        relative: the change allowed, as a fraction of the old value. It is infinite for "ignore", and None if `text`
            states an absolute difference.
    """

    pattern: str
    text: str
    relative: float | None

    @classmethod
    def of(cls, pattern: object, value: object) -> "Tolerance":
        """Return the tolerance for a pattern and a value as a user gives them, having checked both."""
        if not isinstance(pattern, str) or not pattern.strip() or "=" in pattern:
            raise InputError(f"{pattern!r} is not a pattern of paths; give text such as 'gasifier.*' or '*.T'.")
        text = str(value).strip()
        try:
            return cls(pattern.strip(), text, _relative_tolerance(text))
        except InputError as error:
            raise InputError(f"The tolerance of {pattern} cannot be used: {error}; {_REMEDY}.") from None

    def matches(self, path: str) -> bool:
        """Return whether the pattern matches a path, or the unit or stream that the path belongs to."""
        return fnmatchcase(path, self.pattern) or fnmatchcase(path, f"{self.pattern}.*")

    def limit(self, old: float, measure: str) -> float | None:
        """Return the change allowed from an old value, in `measure`; None if the tolerance has another dimension."""
        if self.relative == inf:
            return inf
        if self.relative is not None:
            return self.relative * abs(old)
        if plain_unit(measure) or self.text.endswith("points"):
            with suppress(InputError):
                return parse(self.text.replace("points", "%"), difference_of(measure))
        return None


def _relative_tolerance(text: str) -> float | None:
    """Return the fraction of the old value that a tolerance allows, or None if it states an absolute difference."""
    if text == "ignore":
        return inf
    if text == "default":
        return _DEFAULT_RELATIVE_TOLERANCE
    if text.startswith("-"):
        raise InputError(f"{text!r} is negative")
    if unit_in(text.replace("points", "%")) and not text.endswith(("%", "ppm", "percent")):
        return None
    fraction = parse(text, "share")
    if fraction >= 1 and not text.endswith("%"):
        raise InputError(f"{text!r} would be {100 * fraction:g} %")
    return float(fraction)


def read_tolerances(given: Mapping[str, object] | None) -> list[Tolerance]:
    """Return the tolerances in a user's mapping from patterns to values."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{given!r} cannot be used as tolerances; give a mapping such as {{'*.T': '0.5 K'}}.")
    return [Tolerance.of(pattern, value) for pattern, value in (given or {}).items()]


def split_tolerances(texts: Iterable[str]) -> dict[str, str]:
    """Return the value of each `PATTERN=VALUE` by pattern. A repeated pattern takes its last value and position."""
    values: dict[str, str] = {}
    for text in texts:
        pattern, _, value = (part.strip() for part in text.partition("="))
        if not pattern or not value:
            raise InputError(f'The tolerance {text!r} cannot be used; give PATTERN=VALUE, as in "*.T=0.5 K".')
        values.pop(pattern, None)
        values[pattern] = value
    return values


def merge_tolerances(stored: Iterable[Tolerance], given: list[Tolerance]) -> list[Tolerance]:
    """Return the stored tolerances that no given one replaces, followed by the given ones."""
    given_patterns = {tolerance.pattern for tolerance in given}
    kept = [tolerance for tolerance in stored if tolerance.pattern not in given_patterns]
    # "default" only overrides an earlier tolerance, so at the start of the list it does nothing.
    return list(dropwhile(lambda tolerance: tolerance.text == "default", [*kept, *given]))


def unused_message(tolerance: Tolerance) -> str:
    """Return the message for a tolerance that applies to no figure."""
    return f"The tolerance {tolerance.pattern}={tolerance.text} fits no figure; check its pattern and its unit."


def refuse_unused(unused: Iterable[Tolerance]) -> None:
    """Raise `InputError` for the tolerances that apply to no figure, if there are any."""
    if messages := [unused_message(tolerance) for tolerance in unused]:
        raise InputError(" ".join(messages))


def allowed_change(tolerances: list[Tolerance], path: str, old: float, measure: str) -> float:
    """Return the change allowed by the last tolerance that applies, but never less than the last digit stored."""
    for tolerance in reversed(tolerances):
        limit = tolerance.limit(old, measure) if tolerance.matches(path) else None
        if limit is not None:
            return max(limit, _MIN_RELATIVE_TOLERANCE * abs(old))
    return _DEFAULT_RELATIVE_TOLERANCE * abs(old)
