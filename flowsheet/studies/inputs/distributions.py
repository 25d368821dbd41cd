"""What is known of an uncertain input."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from flowsheet.core.parameters import Parameter
from flowsheet.errors import InputError, unknown_name
from flowsheet.quantities import convert, parse
from flowsheet.studies.batch import values
from flowsheet.studies.inputs.checks import is_whole
from flowsheet.thermo.species import Vector

_CALL = re.compile(r"\s*([A-Za-z_]+)\s*\((.*)\)\s*", re.S)
_FORMS = {
    "uniform": ("LOW", "HIGH"),
    "triangular": ("LOW", "LIKELIEST", "HIGH"),
    "normal": ("MEAN", "DEVIATION"),
    "lognormal": ("MEDIAN", "FACTOR"),
}


class Distribution(NamedTuple):
    """`examples` are values to check against the plant; `values_at` turns shares of probability into values."""

    examples: list[object]
    values_at: Callable[[Vector, Parameter[Any]], list[object]]


def distribution(given: object) -> Distribution:
    """Read one of the `_FORMS`, `LOW:HIGH` for a uniform one, or a list of equally likely values."""
    if isinstance(given, str) and (call := _CALL.fullmatch(given)):
        return _named(call[1].lower(), [part.strip() for part in call[2].split(",")])
    if values.is_range(given):
        low, high, unit = values.ends(given)
        return _named("uniform", [values.text(low, unit), values.text(high, unit)])
    if len(choices := values.all_of(given)) < 2:
        forms = ", ".join(f"{name}({', '.join(parts)})" for name, parts in _FORMS.items())
        raise InputError(f"{given!r} is not uncertain; give a list of values, or one of {forms}")
    return Distribution(choices, lambda shares, _: [choices[int(share * len(choices))] for share in shares])


def _named(name: str, given: list[str]) -> Distribution:
    from scipy import stats

    if name not in _FORMS:
        raise unknown_name("distribution", name, _FORMS)
    form = f"{name}({', '.join(_FORMS[name])})"
    if len(given) != len(_FORMS[name]) or (found := values.split(given[0])) is None:
        raise InputError(f"it takes {form}, each with its unit")
    first, unit = found
    if name == "lognormal":
        if first <= 0 or (factor := parse(given[1], "")) <= 1:
            raise InputError(f"{form} needs a median above zero, and a factor above 1 for one standard deviation")
        shape = stats.lognorm(math.log(factor), scale=first)
    elif name == "normal":
        if (deviation := values.magnitude(given[1], unit, difference=True)) <= 0:
            raise InputError(f"{form} needs a deviation above zero")
        shape = stats.norm(first, deviation)
    else:
        likeliest, high = (values.magnitude(given[at], unit) for at in (1, -1))
        if not (first <= likeliest <= high and first < high):
            raise InputError(f"the values of {form} must rise")
        span = high - first
        shape = (
            stats.uniform(first, span) if name == "uniform" else stats.triang((likeliest - first) / span, first, span)
        )

    def values_at(shares: Vector, declared: Parameter[Any]) -> list[object]:
        whole = is_whole(declared, *(one[0] for one in map(values.split, given) if one))
        if whole and name == "uniform":
            if math.ceil(first) > math.floor(high):
                raise InputError(f"there is no whole number from {given[0]} to {given[1]}")
            return [int(number) for number in stats.randint(math.ceil(first), math.floor(high) + 1).ppf(shares)]
        # An endless tail is cut where the input's own bounds are, and the rest scaled up.
        low, top = shape.cdf(_bounds(declared, unit)) if "normal" in name else (0.0, 1.0)
        if top - low < 0.5:
            raise InputError(f"most of {form} lies outside the bounds, {declared.accepts}")
        numbers = shape.ppf(low + np.clip(shares, 1e-12, 1 - 1e-12) * (top - low)).tolist()
        return [round(number) if whole else values.text(number, unit) for number in numbers]

    return Distribution([values.text(first, unit)], values_at)


def _bounds(declared: Parameter[Any], unit: str) -> list[float]:
    for measure in declared.measures:
        with suppress(InputError):
            return [
                bound if measure.startswith("money") else convert(bound, measure, unit) for bound in declared.bounds
            ]
    return list(declared.bounds)
