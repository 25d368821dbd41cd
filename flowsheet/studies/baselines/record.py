"""Reading and writing the baseline file. Whatever changes here, files of format 1 must stay readable."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.storage import File, read_json, write_json
from flowsheet.plant.result import Result, solved_plant
from flowsheet.studies.baselines.figures import Figure, collect_inputs, collect_warnings
from flowsheet.studies.baselines.recipe import Recipe
from flowsheet.studies.baselines.tolerances import Tolerance, read_tolerances, split_tolerances

_KIND = "baseline"
_FORMAT = 1
# How every baseline starts, once its whitespace is removed.
_OPENING = f'{{"kind":"{_KIND}"'.encode()


class Record(NamedTuple):
    """What a baseline holds of a solved plant. The field names are keys of the file.

    Attributes:
        units: the type of each unit, composite and cost item.
        streams: for each outlet, the inlet that it leads to, or None if it leaves the plant.
        inputs: the parameters given and the values specified, as text by path.
        figures: a number and its unit by path, or None where the figure does not apply.
        resting: the targets of the specifications that rest on a bound.
        warnings: the plant's warnings, sorted.
    """

    units: Mapping[str, str]
    streams: Mapping[str, str | None]
    inputs: Mapping[str, str]
    figures: Mapping[str, str | None]
    resting: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, result: Result, figures: Mapping[str, Figure]) -> "Record":
        """Return the record of a result and its figures."""
        snapshot = solved_plant(result).snapshot
        return cls(
            units={name: type(equipment).__name__ for name, equipment in snapshot.equipment.items()},
            streams={outlet: snapshot.network.links.get(outlet) for outlet in snapshot.streams},
            inputs=collect_inputs(result),
            figures={path: figure.text for path, figure in figures.items() if figure.is_stored},
            resting=sorted(result.resting),
            warnings=collect_warnings(result),
        )


class Baseline(NamedTuple):
    """The content of a baseline file."""

    recipe: Recipe
    tolerances: list[Tolerance]
    record: Record


def number_and_unit(text: str) -> tuple[float, str]:
    """Return the number and the unit of a stored figure, such as "300 K"."""
    number, _, unit = text.partition(" ")
    return float(number), unit


def _sorted_by_path(section: Any) -> Any:
    """Return a mapping sorted by path, with the names that have no dot first. A list is returned as it is."""
    if not isinstance(section, Mapping):
        return section
    paths = sorted(section, key=lambda path: ("." in path, path.split(".")))
    return {path: section[path] for path in paths}


def save(file: File, baseline: Baseline) -> None:
    """Write a baseline to a file."""
    tolerances = [f"{tolerance.pattern}={tolerance.text}" for tolerance in baseline.tolerances]
    sections = {name: _sorted_by_path(section) for name, section in baseline.record._asdict().items()}
    content = {**baseline.recipe._asdict(), "tolerances": tolerances, **sections}
    write_json(file, _KIND, _FORMAT, content, sealed=True)


def load(file: File) -> Baseline:
    """Return the baseline in a file, or raise `InputError` if the file is not an intact baseline."""
    _, content = read_json(file, _KIND, _FORMAT, sealed=True)
    try:
        recipe = Recipe(content["plant"], dict(content["settings"]), tuple(content["files"]))
        recipe.resolve(Path())  # so that a malformed recipe fails here
        record = Record(
            units=dict(content["units"]),
            streams=dict(content["streams"]),
            inputs=dict(content["inputs"]),
            figures=dict(content["figures"]),
            resting=list(content["resting"]),
            warnings=list(content["warnings"]),
        )
        numbers = (number_and_unit(text)[0] for text in record.figures.values() if text is not None)
        if not all(map(math.isfinite, numbers)):
            raise ValueError("a figure is not finite")
        return Baseline(recipe, read_tolerances(split_tolerances(content["tolerances"])), record)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is not laid out as a baseline ({error!r}); make it again.") from error


def load_for_overwriting(file: File) -> Baseline | None:
    """Return the baseline that a new one would replace, or None if the file is missing, empty or a damaged baseline.

    Raises:
        InputError: if the file must be left alone, because it is unreadable, not a baseline, or of a newer format.
    """
    try:
        content = Path(file).read_bytes() if Path(file).is_file() else b""
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Choose another name.") from error
    compact = b"".join(content.split())
    empty_or_cut_short = _OPENING.startswith(compact)
    states_its_kind = _OPENING.removeprefix(b"{") in compact
    if not (empty_or_cut_short or states_its_kind):
        raise InputError(f"{file} exists and is not a baseline, so it is left as it is; choose another name.")
    try:
        return load(file)
    except InputError:
        stated_format = re.search(rb'"format":(\d+)', compact)
        if stated_format and int(stated_format[1]) > _FORMAT:
            raise
        return None
