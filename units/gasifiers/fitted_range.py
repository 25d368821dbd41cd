"""The conditions over which a gasifier was fitted to a user's own runs."""

from collections.abc import Mapping
from typing import NamedTuple

from flowsheet.errors import InputError


class FittedRange(NamedTuple):
    """The lower and upper limit of each operating condition: T in K, P in Pa, and the others as plain ratios."""

    T: tuple[float, float]
    equivalence_ratio: tuple[float, float]
    steam_ratio: tuple[float, float]
    moisture: tuple[float, float]
    P: tuple[float, float]


def read_range(value: object) -> FittedRange:
    """Return a `FittedRange` from another, or from the mapping that a saved fit holds; raise `InputError` otherwise."""
    limits = value._asdict() if isinstance(value, FittedRange) else value
    error = InputError(f"{value!r} cannot be used; give none, or SI limits for {', '.join(FittedRange._fields)}")
    if not isinstance(limits, Mapping):
        raise error
    try:
        return FittedRange(**{name: (float(low), float(high)) for name, (low, high) in limits.items()})
    except (TypeError, ValueError):
        raise error from None
