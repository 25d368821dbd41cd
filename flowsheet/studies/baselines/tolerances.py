"""How far a figure may move, by the pattern of its path."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from math import inf
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.quantities import difference_of, parse, plain_unit, unit_in
from flowsheet.studies.baselines.figures import DIGITS

DEFAULT = 1e-5
_FINEST = 10.0 ** (1 - DIGITS)
_FORMS = "give a share such as '0.5 %', a difference such as '2 K' or '0.1 points', 'ignore' or 'default'"


class Tolerance(NamedTuple):
    """A `share` of the old value or, where that is None, the difference that `text` states."""

    pattern: str
    text: str
    share: float | None

    @classmethod
    def of(cls, pattern: object, value: object) -> "Tolerance":
        """Read and check a tolerance."""
        if not isinstance(pattern, str) or not pattern.strip() or "=" in pattern:
            raise InputError(f"{pattern!r} is not a pattern of paths; give text such as 'gasifier.*' or '*.T'.")
        text = str(value).strip()
        try:
            return cls(pattern.strip(), text, _share(text))
        except InputError as error:
            raise InputError(f"The tolerance of {pattern} cannot be used: {error}; {_FORMS}.") from None

    def matches(self, path: str) -> bool:
        """Say whether the pattern names a path, or the unit or stream that it belongs to."""
        return fnmatchcase(path, self.pattern) or fnmatchcase(path, f"{self.pattern}.*")

    def allows(self, old: float, measure: str) -> float | None:
        """Give the change allowed in a figure, or None if the tolerance is of another dimension."""
        if self.share is not None:
            return inf if self.share == inf else self.share * abs(old)
        if plain_unit(measure) or self.text.endswith("points"):
            with suppress(InputError):
                return parse(self.text.replace("points", "%"), difference_of(measure))
        return None


def _share(text: str) -> float | None:
    if text in ("ignore", "default"):
        return inf if text == "ignore" else DEFAULT
    if text.startswith("-"):
        raise InputError(f"{text!r} is negative")
    if unit_in(text.replace("points", "%")) and not text.endswith(("%", "ppm", "percent")):
        return None
    if (share := parse(text, "share")) >= 1 and not text.endswith("%"):
        raise InputError(f"{text!r} would be {100 * share:g} %")
    return float(share)


def read_tolerances(given: Mapping[str, object] | None) -> list[Tolerance]:
    """Read what a user gives."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{given!r} cannot be used as tolerances; give a mapping such as {{'*.T': '0.5 K'}}.")
    return [Tolerance.of(pattern, value) for pattern, value in (given or {}).items()]


def split_tolerances(texts: Iterable[str]) -> dict[str, str]:
    """Split each `PATTERN=VALUE`, in the order of their last mention."""
    found: dict[str, str] = {}
    for text in texts:
        pattern, _, value = (part.strip() for part in text.partition("="))
        if not pattern or not value:
            raise InputError(f'The tolerance {text!r} cannot be used; give PATTERN=VALUE, as in "*.T=0.5 K".')
        found.pop(pattern, None)
        found[pattern] = value
    return found


def combined(stored: Iterable[Tolerance], given: list[Tolerance]) -> list[Tolerance]:
    """Put new tolerances after the stored ones that they do not replace, and drop any that changes nothing."""
    both = [*(one for one in stored if one.pattern not in {new.pattern for new in given}), *given]
    while both and both[0].text == "default":
        del both[0]
    return both


def misfit(tolerance: Tolerance) -> str:
    """Say that a tolerance applies to nothing."""
    return f"The tolerance {tolerance.pattern}={tolerance.text} fits no figure; check its pattern and its unit."


def refuse_misfits(unused: Iterable[Tolerance]) -> None:
    """Refuse any tolerances that apply to nothing."""
    if faults := [misfit(one) for one in unused]:
        raise InputError(" ".join(faults))


def allowed(tolerances: list[Tolerance], path: str, old: float, measure: str) -> float:
    """Give the change that the last fitting tolerance allows, which is never less than a file's last digit."""
    fitting = (one.allows(old, measure) for one in reversed(tolerances) if one.matches(path))
    return max(next((one for one in fitting if one is not None), DEFAULT * abs(old)), _FINEST * abs(old))
