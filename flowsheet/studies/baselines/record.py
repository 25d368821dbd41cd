"""The baseline file. Whatever changes here, format 1 must go on opening."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.storage import File, read_json, write_json
from flowsheet.plant.result import Result, solved_plant
from flowsheet.studies.baselines.figures import Figure, inputs, warnings
from flowsheet.studies.baselines.recipe import Recipe
from flowsheet.studies.baselines.tolerances import Tolerance, read_tolerances, split_tolerances

_KIND, _FORMAT = "baseline", 1
_OPENING = f'{{"kind":"{_KIND}"'.encode()


class Record(NamedTuple):
    """What a baseline holds of a solved plant.

    Attributes:
        units: the type of each unit, composite and cost item.
        streams: the inlet that each leads to, or None if it leaves the plant.
        figures: a number and its unit by path, or None where the figure does not apply.
    """

    units: Mapping[str, str]
    streams: Mapping[str, str | None]
    inputs: Mapping[str, str]
    figures: Mapping[str, str | None]
    resting: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, result: Result, figures: Mapping[str, Figure]) -> "Record":
        """Record a result."""
        snapshot = solved_plant(result).snapshot
        return cls(
            {name: type(equipment).__name__ for name, equipment in snapshot.equipment.items()},
            {outlet: snapshot.network.links.get(outlet) for outlet in snapshot.streams},
            inputs(result),
            {path: figure.text for path, figure in figures.items() if figure.worth_storing},
            sorted(result.resting),
            warnings(result),
        )


class Baseline(NamedTuple):
    """The content of a file."""

    recipe: Recipe
    tolerances: list[Tolerance]
    record: Record


def number_and_unit(text: str) -> tuple[float, str]:
    """Split a stored figure."""
    number, _, unit = text.partition(" ")
    return float(number), unit


def _in_order(section: Any) -> Any:
    """Sort by path, with the summary first."""
    if isinstance(section, Mapping):
        return {path: section[path] for path in sorted(section, key=lambda path: ("." in path, path.split(".")))}
    return section


def save(file: File, baseline: Baseline) -> None:
    """Write a baseline."""
    tolerances = [f"{one.pattern}={one.text}" for one in baseline.tolerances]
    sections = {name: _in_order(section) for name, section in baseline.record._asdict().items()}
    write_json(file, _KIND, _FORMAT, {**baseline.recipe._asdict(), "tolerances": tolerances, **sections}, sealed=True)


def load(file: File) -> Baseline:
    """Read a baseline."""
    _, content = read_json(file, _KIND, _FORMAT, sealed=True)
    try:
        recipe = Recipe(content["plant"], dict(content["settings"]), tuple(content["files"]))
        recipe.located(Path())
        mappings = (dict(content[name]) for name in ("units", "streams", "inputs", "figures"))
        units, streams, given, figures = mappings
        record = Record(units, streams, given, figures, list(content["resting"]), list(content["warnings"]))
        if not all(text is None or math.isfinite(number_and_unit(text)[0]) for text in figures.values()):
            raise ValueError("a figure is not finite")
        return Baseline(recipe, read_tolerances(split_tolerances(content["tolerances"])), record)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is not laid out as a baseline ({error!r}); make it again.") from error


def to_replace(file: File) -> Baseline | None:
    """Give the baseline that a new one would replace. A damaged one may go, but no other file, and no newer format."""
    try:
        content = b"".join(Path(file).read_bytes().split()) if Path(file).is_file() else b""
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Choose another name.") from error
    if not (_OPENING.startswith(content) or _OPENING[1:] in content):
        raise InputError(f"{file} exists and is not a baseline, so it is left as it is; choose another name.")
    try:
        return load(file)
    except InputError:
        if (stated := re.search(rb'"format":(\d+)', content)) and int(stated[1]) > _FORMAT:
            raise
        return None
