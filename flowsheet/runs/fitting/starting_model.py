"""The gasifier from which a fit starts, made from a model's name, a saved file, a class or a unit."""

from collections.abc import Mapping
from typing import Any

from flowsheet.errors import InputError, unknown_name
from flowsheet.plant.loading import units
from flowsheet.quantities import Measured
from flowsheet.runs.fitting.replay import OPERATING_POINT, Gasifier
from flowsheet.runs.fitting.saved_gasifier import is_gasifier_class, names_a_file, read_gasifier

DEFAULT_T = 1073.15  # K, for a gasifier that needs a temperature when no run gives one


def starting_gasifier(model: object, settings: Mapping[str, object]) -> Gasifier:
    """Return the gasifier that `model` names or is, with some parameters set."""
    if from_runs := settings.keys() & set(OPERATING_POINT):
        raise InputError(
            f"{min(from_runs)} is taken from each run, so it cannot be set; give it a column in the table."
        )
    unit_or_class: Any = model
    if names_a_file(model):
        unit_or_class = read_gasifier(model)
    elif isinstance(model, str):
        unit_or_class = _class_named(model)

    if is_gasifier_class(unit_or_class):
        return _new_gasifier(unit_or_class, settings)
    if not is_gasifier_class(type(unit_or_class)):
        raise InputError(f"{model!r} is no gasifier; give a model's name, or a unit with a gasifier's ports.")
    gasifier: Gasifier = unit_or_class
    return gasifier.replace(**settings)


def _class_named(name: str) -> type[Gasifier]:
    """Return an installed gasifier class by name, ignoring case, underscores and the ending "Gasifier".

    So a plant's name for a model, such as "bubbling_bed", finds `BubblingBedGasifier`.
    """
    classes = {class_name: model for class_name, model in units().items() if is_gasifier_class(model)}
    by_short_name = {class_name.lower().removesuffix("gasifier"): model for class_name, model in classes.items()}
    short_name = name.lower().replace("_", "").removesuffix("gasifier")
    if short_name not in by_short_name:
        raise unknown_name("gasifier model", name, [*by_short_name, *classes])
    return by_short_name[short_name]


def _new_gasifier(model: type[Gasifier], settings: Mapping[str, object]) -> Gasifier:
    try:
        return model(**settings)
    except InputError:
        if "T" not in model.parameters:
            raise
        # Some models cannot be made without an operating point, which each run will replace.
        return model(**settings, T=Measured(DEFAULT_T, "K"))
