"""Whole numbers that a cost item shares with a unit or a site."""

from typing import Any

from flowsheet.core import Parameter, whole
from flowsheet.core.cost_item import Path


def count(meaning: str) -> Parameter[int]:
    """Declare a whole number, 1 by default, or the path at which the plant has it, so that the two cannot disagree."""
    plain = whole(meaning)

    def read(value: object) -> Any:
        return Path(value) if isinstance(value, str) and value[:1].isalpha() else plain._read(value)

    return Parameter(read, meaning, 1, accepts=f"a path, or a {plain.accepts}")
