"""The units in which results are shown. A choice applies inside a `with` block, and only to its thread or task."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from flowsheet.errors import unknown_name

CURRENCIES = ("EUR", "USD", "GBP", "NZD")
SYSTEMS = ("metric", "si", "us")

# What the conventional units stand for, in the order of SYSTEMS.
_BASIS_NOTES = (
    "Nm3 is ideal gas at 0 degC and 1 atm. Pressures are absolute.",
    "Nm3 is ideal gas at 273.15 K and 101.325 kPa. Pressures are absolute.",
    "scf60F is a standard cubic foot of ideal gas, at 60 degF and 14.696 psia. BDT is a bone-dry short ton.",
)
_US_PRICE_BASIS = {"t": "short_ton", "odt": "BDT", "GJ": "MMBtu", "t/km": "short_ton/mi"}


def _money_units() -> dict[str, tuple[str, str, str]]:
    """Return the display units of sums, yearly sums and prices, in every currency."""
    units = {}
    for currency in CURRENCIES:
        for measure in (currency, f"{currency}/yr"):
            thousands = f"k{measure}"
            units[measure] = (thousands, thousands, thousands)
        for metric_basis, us_basis in _US_PRICE_BASIS.items():
            price = f"{currency}/{metric_basis}"
            units[price] = (price, price, f"{currency}/{us_basis}")
    return units


# The display units of each measure, in the order of SYSTEMS. Heat and electricity share one measure, so both are in kW
# in every system.
_UNITS = {
    "K": ("degC", "K", "degF"),
    "delta_K": ("K", "K", "degF"),
    "Pa": ("bar", "kPa", "psia"),
    "delta_Pa": ("kPa", "kPa", "psi"),
    "share": ("%", "%", "%"),
    "W": ("kW", "kW", "kW"),
    "W/K": ("kW/K", "kW/K", "Btu/h/degF"),
    "W/m^2/K": ("W/m^2/K", "W/m^2/K", "Btu/h/ft2/degF"),
    "GJ/h": ("GJ/h", "MW", "MMBtu/h"),
    "GJ/yr": ("GJ/yr", "GJ/yr", "MMBtu/yr"),
    "J/kg": ("MJ/kg", "MJ/kg", "Btu/lb"),
    "J/kg_dry": ("MJ/kg", "MJ/kg", "Btu/lb"),
    "J/mol": ("MJ/Nm3", "kJ/mol", "Btu/scf60F"),
    "J/Nm3": ("MJ/Nm3", "MJ/Nm3", "Btu/scf60F"),
    "kg": ("kg", "kg", "lb"),
    "kg/mol": ("g/mol", "g/mol", "lb/lbmol"),
    "kg/s": ("kg/h", "kg/s", "lb/h"),
    "kg/h": ("kg/h", "kg/s", "lb/h"),
    "kg_dry/s": ("kg_dry/h", "kg_dry/s", "lb_dry/h"),
    "kg_dry/h": ("kg_dry/h", "kg_dry/s", "lb_dry/h"),
    "t/h": ("t/h", "kg/s", "short_ton/h"),
    "t/yr": ("t/yr", "t/yr", "short_ton/yr"),
    "odt/h": ("odt/h", "kg_dry/s", "BDT/h"),
    "odt/ha/yr": ("odt/ha/yr", "odt/ha/yr", "BDT/acre/yr"),
    "t/MWh": ("t/MWh", "kg/MJ", "lb/MWh"),
    "kg/m3": ("kg/m3", "kg/m3", "lb/ft3"),
    "kg_dry/m3": ("kg/m3", "kg/m3", "lb/ft3"),
    "kg/Nm3": ("mg/Nm3", "mg/Nm3", "grain/scf60F"),
    "mol/s": ("kmol/h", "mol/s", "lbmol/h"),
    "m3/s": ("m3/h", "m3/s", "ft3/min"),
    "Nm3/s": ("Nm3/h", "Nm3/s", "scf60F/min"),
    "Nm3/kg_dry": ("Nm3/kg", "Nm3/kg", "scf60F/lb"),
    "m": ("m", "m", "ft"),
    "km": ("km", "km", "mi"),
    "m2": ("m2", "m2", "ft2"),
    "m3": ("m3", "m3", "ft3"),
    "m/s": ("m/s", "m/s", "ft/s"),
    "L/km": ("L/km", "L/km", "gal/mi"),
    "s": ("d", "d", "d"),
    **_money_units(),
}


class _SizeRange(NamedTuple):
    """The display units, in the order of SYSTEMS, for magnitudes from `low` up to but excluding `high`."""

    low: float
    high: float
    units: tuple[str, str, str]


# A single value that is very large or very small is shown in a unit that suits its size.
_UNITS_BY_SIZE = {
    "W": [_SizeRange(1e8, math.inf, ("MW", "MW", "MW"))],
    "m": [
        _SizeRange(1e-9, 1e-3, ("um", "um", "um")),
        _SizeRange(1e-3, 0.1, ("mm", "mm", "in")),
        _SizeRange(1e3, math.inf, ("km", "km", "mi")),
    ],
}
_system_index = ContextVar("unit_system", default=0)


@contextmanager
def displayed_in(system: str) -> Iterator[None]:
    """Show values in another system of units inside a `with` block.

    Args:
        system: `"metric"` (which applies outside any block), `"si"` or `"us"`, in upper or lower case.

    Yields:
        Nothing. The previous system is restored when the block ends.

    Raises:
        InputError: if the system is unknown.
    """
    if not isinstance(system, str) or system.lower() not in SYSTEMS:
        raise unknown_name("system of units", system, SYSTEMS, "flowsheet")
    token = _system_index.set(SYSTEMS.index(system.lower()))
    try:
        yield
    finally:
        _system_index.reset(token)


def chosen_unit(measure: str, value: float) -> str | None:
    """Return the current system's unit for a value of `measure`, or None if the measure is shown unconverted."""
    for low, high, units in _UNITS_BY_SIZE.get(measure, ()):
        if low <= abs(value) < high:
            return units[_system_index.get()]
    return _UNITS[measure][_system_index.get()] if measure in _UNITS else None


def unit_basis_note() -> str:
    """Return a note that defines the current system's conventional units, such as Nm3."""
    return _BASIS_NOTES[_system_index.get()]
