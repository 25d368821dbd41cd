"""Simulate whole biomass-to-power plants, with every balance audited.

These names build and solve plants. `flowsheet.core` has what is needed to write a new unit.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flowsheet.errors import BalanceError, ConvergenceError, FlowsheetError, InputError, SolveError

if TYPE_CHECKING:
    from flowsheet import thermo as thermo
    from flowsheet.core.economics import Economics
    from flowsheet.core.site import Site
    from flowsheet.economics.money import Money
    from flowsheet.io.fuels.reader import read_fuels
    from flowsheet.plant.builder import builder
    from flowsheet.plant.flowsheet import Flowsheet
    from flowsheet.plant.result import Result
    from flowsheet.quantities import quantity
    from flowsheet.runs.reader import read_runs
    from flowsheet.thermo.fuel import Fuel

__all__ = [
    "BalanceError",
    "ConvergenceError",
    "Economics",
    "Flowsheet",
    "FlowsheetError",
    "Fuel",
    "InputError",
    "Money",
    "Result",
    "Site",
    "SolveError",
    "builder",
    "quantity",
    "read_fuels",
    "read_runs",
]

# Imported on first use, so that `flowsheet --help` does not wait for Cantera, SciPy and pint.
_MODULE_OF = {
    "Economics": "core.economics",
    "Money": "economics.money",
    "Site": "core.site",
    "Flowsheet": "plant.flowsheet",
    "Fuel": "thermo.fuel",
    "Result": "plant.result",
    "builder": "plant.builder",
    "quantity": "quantities",
    "read_fuels": "io.fuels.reader",
    "read_runs": "runs.reader",
}

_PACKAGES = ("core", "economics", "runs", "studies", "thermo")


def __getattr__(name: str) -> Any:
    if name in _MODULE_OF:
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    if name in _PACKAGES:
        return import_module(f"{__name__}.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("biomass-flowsheet")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
