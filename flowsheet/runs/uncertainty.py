"""The standard uncertainty of each reading, and its propagation to first order."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from flowsheet.errors import InputError, unknown_name
from flowsheet.quantities import Measured, parse
from flowsheet.runs import tar
from flowsheet.runs.columns import FUEL_MEASURES, measures
from flowsheet.runs.run import GASES, MEASURES
from flowsheet.thermo.species import Vector

# One standard deviation. `%` is of the reading, and `points` are percentage points. Those of the gas analysis and the
# fuel flow are from Gautam (2010) and Maniatis (1986); the rest are assumed.
DEFAULTS = {
    "gas": "2 %",
    **dict.fromkeys(("fuel_flow", "equivalence_ratio", "steam_ratio", "gas_yield"), "5 %"),
    **dict.fromkeys(("air_flow", "oxygen_flow", "steam_flow", "gas_flow"), "2 %"),
    **dict.fromkeys(("water_flow", "char_flow", "char_yield"), "10 %"),
    **dict.fromkeys(("tar", "tar_flow", "heat_loss"), "20 %"),
    **dict.fromkeys(("T", "gas_T"), "10 K"),
    **dict.fromkeys(("air_T", "steam_T"), "5 K"),
    "char_carbon": "5 points",
    "moisture": "1 points",
    "C": "0.5 points",
    "H": "0.2 points",
    "hhv": "1.5 %",
}
# The entry of `DEFAULTS` that covers each species.
_GROUP = {**dict.fromkeys(GASES, "gas"), **dict.fromkeys(tar.FORMULAS, "tar")}
_STEP = 1e-4  # of the finite differences, in standard deviations


class Uncertainties:
    """The standard uncertainty of each reading: the defaults, with a user's changes by reading or by group."""

    def __init__(self, changes: Mapping[str, object] | None) -> None:
        if not isinstance(changes, Mapping | None):
            raise InputError(f"uncertainty is {changes!r}; give a mapping such as {{'fuel_flow': '2 %'}}.")
        self.stated = {**DEFAULTS, **(changes or {})}
        for name in self.stated:
            if name not in DEFAULTS and name not in _GROUP:
                raise unknown_name("reading", name, [*DEFAULTS, *_GROUP])
        self._parsed = {name: _parse_uncertainty(name, value) for name, value in self.stated.items()}

    def of(self, name: str, reading: Measured) -> float:
        """Return a reading's standard deviation, in its own measure. A reading of zero is exact."""
        size = self._parsed[name if name in self._parsed else _GROUP[name]]
        if size.measure == "relative" or not reading:
            return size * reading
        if size.measure.removeprefix("delta_") != reading.measure:
            raise InputError(
                f"the uncertainty of {name} is not in a unit of the same kind as its reading; give it in %"
            )
        return float(size)


def _parse_uncertainty(name: str, value: object) -> Measured:
    """Return a standard deviation in the measure of its reading, or as a fraction with the measure "relative"."""
    reading_measures = measures(name) if name in MEASURES or name in FUEL_MEASURES else ("share",)
    is_fraction = reading_measures == ("share",)
    is_temperature = reading_measures == ("K",)
    text = str(value).strip()
    points = re.fullmatch(r"(.*?)\s*points?", text)
    try:
        if is_fraction and points:
            size = parse(f"{points[1]} %", "share")
        elif is_temperature:
            size = parse("0 K" if text == "0" else value, "delta_K")
        elif text.endswith("%") or text == "0":
            size = Measured(parse(text, "share"), "relative")
        elif is_fraction:
            raise InputError(
                f"{value!r} is neither a share of the reading, as in '2 %', nor percentage points, as in '0.5 points'"
            )
        else:
            size = parse(value, *reading_measures)
    except InputError as error:
        raise InputError(f"The uncertainty of {name}: {error}.") from None
    if size < 0:
        raise InputError(f"The uncertainty of {name} is {value!r}, but cannot be negative.")
    return size


def sensitivities(
    function: Callable[[Mapping[str, float]], Sequence[float]],
    readings: Mapping[str, float],
    deviations: Mapping[str, float],
) -> tuple[Vector, Vector]:
    """Return a function's values, and the change in each (row) per standard deviation of each reading (column)."""
    values = np.array(function(readings), dtype=float)
    perturbed = [
        function({**readings, name: readings[name] + _STEP * deviation}) for name, deviation in deviations.items()
    ]
    differences = np.reshape(perturbed, (len(deviations), len(values))) - values
    return values, differences.T / _STEP
