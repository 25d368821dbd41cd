"""The probability distribution of an uncertain input."""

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
from flowsheet.studies.inputs.checks import takes_whole_numbers
from flowsheet.thermo.species import Vector

_CALL = re.compile(r"\s*(?P<name>[A-Za-z_]+)\s*\((?P<arguments>.*)\)\s*", re.S)
_ARGUMENT_NAMES = {
    "uniform": ("LOW", "HIGH"),
    "triangular": ("LOW", "LIKELIEST", "HIGH"),
    "normal": ("MEAN", "DEVIATION"),
    "lognormal": ("MEDIAN", "FACTOR"),
}
# These have an endless tail, so they are truncated at the input's bounds.
_TRUNCATED = ("normal", "lognormal")
_MIN_PROBABILITY_IN_BOUNDS = 0.5
# Probabilities are kept this far from 0 and 1, where a quantile may be infinite.
_PROBABILITY_MARGIN = 1e-12


class Distribution(NamedTuple):
    """The distribution of one input.

    Attributes:
        examples: values to check against the plant.
        quantiles: takes cumulative probabilities and the input's declaration, and returns a value to set for each.
    """

    examples: list[object]
    quantiles: Callable[[Vector, Parameter[Any]], list[object]]


def read_distribution(given: object) -> Distribution:
    """Return the distribution meant by text such as `normal(MEAN, DEVIATION)`, a range, or a list of values.

    A range is uniform, and the values of a list are equally likely.
    """
    if isinstance(given, str) and (call := _CALL.fullmatch(given)):
        arguments = [argument.strip() for argument in call["arguments"].split(",")]
        return _named_distribution(call["name"].lower(), arguments)
    if values.is_range(given):
        low, high, unit = values.read_range(given)
        return _named_distribution("uniform", [values.with_unit(low, unit), values.with_unit(high, unit)])
    choices = values.list_values(given)
    if len(choices) < 2:
        signatures = ", ".join(map(_signature, _ARGUMENT_NAMES))
        raise InputError(f"{given!r} is not uncertain; give a list of values, or one of {signatures}")

    def quantiles(probabilities: Vector, _parameter: Parameter[Any]) -> list[object]:
        return [choices[int(probability * len(choices))] for probability in probabilities]

    return Distribution(choices, quantiles)


def _signature(name: str) -> str:
    """Return how a distribution is written, as in `uniform(LOW, HIGH)`."""
    return f"{name}({', '.join(_ARGUMENT_NAMES[name])})"


def _named_distribution(name: str, arguments: list[str]) -> Distribution:
    """Return one of the named distributions, whose values are in the unit of its first argument."""
    if name not in _ARGUMENT_NAMES:
        raise unknown_name("distribution", name, _ARGUMENT_NAMES)
    if len(arguments) != len(_ARGUMENT_NAMES[name]) or (parts := values.split_unit(arguments[0])) is None:
        raise InputError(f"it takes {_signature(name)}, each with its unit")
    first, unit = parts
    continuous = _scipy_distribution(name, first, unit, arguments)
    numeric_arguments = [number for number in map(values.number_of, arguments) if number is not None]

    def quantiles(probabilities: Vector, parameter: Parameter[Any]) -> list[object]:
        is_whole = takes_whole_numbers(parameter, *numeric_arguments)
        if is_whole and name == "uniform":
            return _whole_uniform_quantiles(probabilities, arguments, unit)
        lower, upper = continuous.cdf(_bounds_in(parameter, unit)) if name in _TRUNCATED else (0.0, 1.0)
        if upper - lower < _MIN_PROBABILITY_IN_BOUNDS:
            raise InputError(f"most of {_signature(name)} lies outside the bounds, {parameter.accepts}")
        clipped = np.clip(probabilities, _PROBABILITY_MARGIN, 1 - _PROBABILITY_MARGIN)
        numbers = continuous.ppf(lower + clipped * (upper - lower)).tolist()
        return [round(number) if is_whole else values.with_unit(number, unit) for number in numbers]

    return Distribution([values.with_unit(first, unit)], quantiles)


def _scipy_distribution(name: str, first: float, unit: str, arguments: list[str]) -> Any:
    """Check a distribution's arguments, and return SciPy's form of it. `first` is the first argument, in `unit`."""
    from scipy import stats

    if name == "lognormal":
        if first <= 0 or (factor := parse(arguments[1], "")) <= 1:
            raise InputError(
                f"{_signature(name)} needs a median above zero, and a factor above 1 for one standard deviation"
            )
        return stats.lognorm(math.log(factor), scale=first)
    if name == "normal":
        deviation = values.magnitude(arguments[1], unit, difference=True)
        if deviation <= 0:
            raise InputError(f"{_signature(name)} needs a deviation above zero")
        return stats.norm(first, deviation)
    # A uniform distribution has two arguments, so these are both its high end.
    likeliest = values.magnitude(arguments[1], unit)
    high = values.magnitude(arguments[-1], unit)
    if not (first <= likeliest <= high and first < high):
        raise InputError(f"the values of {_signature(name)} must rise")
    span = high - first
    if name == "uniform":
        return stats.uniform(first, span)
    return stats.triang((likeliest - first) / span, first, span)


def _whole_uniform_quantiles(probabilities: Vector, ends: list[str], unit: str) -> list[object]:
    """Return the quantiles of a distribution in which each whole number between two ends is equally likely."""
    from scipy import stats

    low, high = ends
    smallest = math.ceil(values.magnitude(low, unit))
    largest = math.floor(values.magnitude(high, unit))
    if smallest > largest:
        raise InputError(f"there is no whole number from {low} to {high}")
    return [int(number) for number in stats.randint(smallest, largest + 1).ppf(probabilities)]


def _bounds_in(parameter: Parameter[Any], unit: str) -> list[float]:
    """Return a parameter's bounds in a unit. Those of a price, or that cannot be converted, stay as declared."""
    for measure in parameter.measures:
        if measure.startswith("money"):
            break
        with suppress(InputError):
            return [convert(bound, measure, unit) for bound in parameter.bounds]
    return list(parameter.bounds)
