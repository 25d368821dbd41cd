"""Imports of optional dependencies."""

from importlib import import_module
from types import ModuleType

from flowsheet.errors import InputError


def import_optional(module: str, extra: str) -> ModuleType:
    """Return the imported module, or raise an `InputError` that names the package extra that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise InputError(
            f"This needs {package}, which cannot be imported ({error}). "
            f'Install it with: pip install "biomass-flowsheet[{extra}]"'
        ) from error
