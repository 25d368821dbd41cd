"""The gasifier models that a plant's parameter can name."""

import os
from typing import TYPE_CHECKING, TypeAlias

import units
from flowsheet.core import Composite, Parameter, Unit
from flowsheet.errors import InputError, unknown_name

if TYPE_CHECKING:
    from flowsheet.runs.fitting.saved_gasifier import SavedGasifier

Gasifier: TypeAlias = Unit | Composite

MODELS = {
    "zoned": "ZonedGasifier",
    "calibrated": "CalibratedGasifier",
    "equilibrium": "EquilibriumGasifier",
    "carbon_boundary": "CarbonBoundaryGasifier",
    "stagewise": "StagewiseGasifier",
    "bubbling_bed": "BubblingBedGasifier",
    "downdraft": "DowndraftGasifier",
    "updraft": "UpdraftGasifier",
    "dual_bed": "DualBedGasifier",
}
# These find their own temperature, so a plant's usual one is not passed on to them.
_SELF_REGULATING = ("CarbonBoundaryGasifier", "UpdraftGasifier")
_OPERATING_POINT = ("T", "equivalence_ratio")


def gasifier_choice(meaning: str, default: str | None) -> Parameter[str | Gasifier]:
    """Declare a gasifier: the name of a model, the file of a fitted one, or a unit with a gasifier's ports."""

    def read(value: object) -> str | Gasifier:
        if isinstance(value, os.PathLike) or (isinstance(value, str) and "." in value):
            _saved(path := str(os.fspath(value)))
            return path
        if isinstance(value, str):
            if value not in MODELS:
                raise unknown_name("gasifier model", value, MODELS)
            return value
        if not (
            isinstance(value, Unit | Composite) and {"fuel", "air"} <= value.inlets.keys() and "gas" in value.outlets
        ):
            raise InputError(
                f"{value!r} is no gasifier; give a model's name, or a unit with the ports fuel, air and gas"
            )
        return value

    return Parameter(
        read, meaning, default, accepts=f"a gasifier unit, a fitted one's .json file, or {', '.join(MODELS)}"
    )


def _saved(path: str) -> "SavedGasifier":
    from flowsheet.runs.fitting.saved_gasifier import load

    return load(path)


def self_regulating(choice: str) -> bool:
    """Say whether a named or saved model finds its own temperature and air."""
    return (MODELS.get(choice) or type(_saved(choice).gasifier).__name__) in _SELF_REGULATING


def make_gasifier(choice: str | Gasifier, **usual: object) -> Gasifier:
    """Give a user's own unit as it is, or a named or saved model with those of the plant's settings that it takes.

    A saved model keeps whatever was fitted.
    """
    if not isinstance(choice, str):
        return choice
    ignored = _OPERATING_POINT if self_regulating(choice) else ()
    if choice in MODELS:
        model: type[Gasifier] = getattr(units, MODELS[choice])
        return model(**{name: usual[name] for name in usual if name in model.parameters and name not in ignored})
    gasifier, fitted = _saved(choice)
    # The plant's temperature or air takes the place of the rig's, and the other is left to be found.
    optional = [name for name, parameter in gasifier.parameters.items() if parameter.optional]
    settings = {name: None for name in _OPERATING_POINT if name in optional} | usual
    taken = gasifier.parameters.keys() - {*ignored, *fitted}
    return gasifier.replace(**{name: value for name, value in settings.items() if name in taken})
