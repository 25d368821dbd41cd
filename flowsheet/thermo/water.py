"""Water and steam by IAPWS-IF97, in SI units and on the same enthalpy and entropy datum as the gases.

IF97 is shifted so that its steam meets NASA's ideal-gas steam at 25 degC and vanishing pressure.
Below 0 degC, where IF97 ends, water is a supercooled liquid of constant heat capacity: ice is not modelled.
Near the critical point (about 219-225 bar, within 2 K of boiling) seuif97's enthalpy has steps of up to 8 kJ/kg,
so a temperature found from enthalpy or entropy is good to about 0.03 K there.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import seuif97

from flowsheet.errors import StateError
from flowsheet.numerics import root_or_bound
from flowsheet.thermo import species
from flowsheet.thermo.species import STANDARD_PRESSURE, T_MIN, T_REFERENCE, R

MOLAR_MASS = species.MOLAR_MASS["H2O"]  # kg/mol
T_TRIPLE = 273.16  # K
P_TRIPLE = 611.657  # Pa
T_CRITICAL = 647.096  # K
P_CRITICAL = 22.064e6  # Pa
# IF97 reaches T_MAX only up to _HIGH_PRESSURE. Above that pressure it ends at a lower temperature.
T_MAX = 2273.15  # K
_HIGH_PRESSURE = 50e6  # Pa
_T_MAX_AT_HIGH_PRESSURE = 1073.15  # K

_ZERO_CELSIUS = 273.15  # K
_SUPERCOOLED_CP = 4220.0  # J/(kg K)
_CLAUSIUS_SLOPE = 5420.0  # K: the latent heat divided by the gas constant, at the triple point

# seuif97 works in MPa, degC and kJ, and selects the property to return by these numbers.
_PRESSURE = 0
_TEMPERATURE = 1
_VOLUME = 3
_ENTHALPY = 4
_ENTROPY = 5
_HEAT_CAPACITY = 8
# It reports an error by returning a number no greater than this.
_MAX_ERROR_CODE = -900.0
# It decides the phase from P and T, so a single-phase state is kept this far from the saturation line, in K.
_SATURATION_MARGIN = 1e-7

_MAX_NEWTON_STEPS = 4
_TEMPERATURE_TOLERANCE = 1e-7  # K


def _at_zero_pressure(specific_property: Callable[[float], float]) -> float:
    """Return a function of pressure in Pa, extrapolated linearly to zero from two pressures just inside IF97."""
    return 2 * specific_property(700.0) - specific_property(1400.0)


def _unshifted_enthalpy(P: float) -> float:
    """Return the enthalpy of steam at 25 degC on IF97's own datum, in J/kg."""
    return 1e3 * float(seuif97.pt(P / 1e6, 25.0, _ENTHALPY))


def _unshifted_standard_entropy(P: float) -> float:
    """Return the entropy of steam at 25 degC on IF97's own datum, corrected to 1 bar as an ideal gas, in J/(kg K)."""
    return 1e3 * float(seuif97.pt(P / 1e6, 25.0, _ENTROPY)) + R / MOLAR_MASS * math.log(P / STANDARD_PRESSURE)


# What to add to IF97's values to put them on the datum of the gases.
_ENTHALPY_SHIFT = species.enthalpy("H2O", T_REFERENCE) / MOLAR_MASS - _at_zero_pressure(_unshifted_enthalpy)
_ENTROPY_SHIFT = species.entropy("H2O", T_REFERENCE) / MOLAR_MASS - _at_zero_pressure(_unshifted_standard_entropy)
_SHIFT = {_ENTHALPY: _ENTHALPY_SHIFT, _ENTROPY: _ENTROPY_SHIFT}


class WaterState(NamedTuple):
    """The temperature in K, and the mass fraction that is vapour. A supercritical fluid is vapour above 647 K."""

    T: float
    quality: float


def _out_of_range_error(P: float, condition: str) -> StateError:
    return StateError(
        f"water at {P / 1e5:.4g} bar and {condition} is outside IAPWS-IF97, which covers 0.0062-1000 bar to 800 degC "
        "and up to 500 bar to 2000 degC; choose conditions inside that range"
    )


def _if97_single_phase(T: float, P: float, property_id: int) -> float:
    """Return a property of liquid or vapour, in seuif97's units and on its datum."""
    value = float(seuif97.pt(P / 1e6, T - _ZERO_CELSIUS, property_id))
    if not value > _MAX_ERROR_CODE:
        raise _out_of_range_error(P, f"{T - _ZERO_CELSIUS:.4g} degC")
    return value


def _if97_saturated(P: float, quality: float, property_id: int) -> float:
    """Return a property of boiling water, in seuif97's units and on its datum."""
    if not P_TRIPLE <= P < P_CRITICAL:
        raise StateError(
            f"water does not boil at {P / 1e5:.4g} bar; IAPWS-IF97 has a saturation line from 0.0062 to 220.6 bar only"
        )
    if not 0 <= quality <= 1:
        raise StateError(f"boiling water cannot have a vapour fraction of {quality:.4g}; give one from 0 to 1")
    return float(seuif97.px(P / 1e6, quality, property_id))


def saturation_pressure(T: float) -> float:
    """Return the vapour pressure over liquid water in Pa; infinite from the critical temperature upwards.

    >>> round(saturation_pressure(300), 3)
    3536.589
    """
    if not T > 0:
        raise StateError(f"water has no vapour pressure at {T:.4g} K; give an absolute temperature above zero")
    if T >= T_CRITICAL:
        return math.inf
    if T < T_TRIPLE:  # below IF97's range, by the Clausius-Clapeyron equation
        return P_TRIPLE * math.exp(_CLAUSIUS_SLOPE * (1 / T_TRIPLE - 1 / T))
    return 1e6 * float(seuif97.tx(T - _ZERO_CELSIUS, 0.0, _PRESSURE))


def saturation_temperature(P: float) -> float:
    """Return the boiling or dew point in K at a (partial) pressure; the critical temperature if that is supercritical.

    >>> round(saturation_temperature(1e6), 6)
    453.035632
    """
    if not P > 0:
        raise StateError(f"water has no boiling or dew point at {P:.4g} Pa; give an absolute pressure above zero")
    if P >= P_CRITICAL:
        return T_CRITICAL
    if P < P_TRIPLE:  # below IF97's range, by the Clausius-Clapeyron equation
        return 1 / (1 / T_TRIPLE - math.log(P / P_TRIPLE) / _CLAUSIUS_SLOPE)
    return _if97_saturated(P, 0.0, _TEMPERATURE) + _ZERO_CELSIUS


def _enthalpy_or_entropy(T: float, P: float, property_id: int) -> float:
    """Return the specific enthalpy or entropy of liquid or vapour, in SI units and on the datum of the gases."""
    if not (T >= T_MIN and P > 0):
        raise _out_of_range_error(P, f"{T - _ZERO_CELSIUS:.4g} degC")
    if T >= T_TRIPLE:
        return 1e3 * _if97_single_phase(T, P, property_id) + _SHIFT[property_id]
    # Supercooled water continues from the triple point, at a pressure high enough for IF97 to give the liquid.
    triple_point_value = _enthalpy_or_entropy(T_TRIPLE, max(P, 1.001 * P_TRIPLE), property_id)
    if property_id == _ENTHALPY:
        return triple_point_value + _SUPERCOOLED_CP * (T - T_TRIPLE)
    return triple_point_value + _SUPERCOOLED_CP * math.log(T / T_TRIPLE)


def enthalpy(T: float, P: float) -> float:
    """Return the specific enthalpy of liquid or vapour, in J/kg.

    >>> round(enthalpy(298.15, 1e5) * MOLAR_MASS / 1000, 1)  # the formation enthalpy of liquid water, kJ/mol
    -285.8
    """
    return _enthalpy_or_entropy(T, P, _ENTHALPY)


def entropy(T: float, P: float) -> float:
    """Return the absolute specific entropy of liquid or vapour, in J/(kg K)."""
    return _enthalpy_or_entropy(T, P, _ENTROPY)


def saturated_enthalpy(P: float, quality: float) -> float:
    """Return the specific enthalpy of boiling water, in J/kg."""
    return 1e3 * _if97_saturated(P, quality, _ENTHALPY) + _ENTHALPY_SHIFT


def saturated_entropy(P: float, quality: float) -> float:
    """Return the absolute specific entropy of boiling water, in J/(kg K)."""
    return 1e3 * _if97_saturated(P, quality, _ENTROPY) + _ENTROPY_SHIFT


def liquid_enthalpy(T: float, P: float) -> float:
    """Return the specific enthalpy of the liquid in J/kg, at `T` or at its boiling point if that is lower."""
    return enthalpy(min(T, saturation_temperature(P) - _SATURATION_MARGIN), P)


def liquid_entropy(T: float, P: float) -> float:
    """Return the absolute specific entropy of the liquid in J/(kg K), at `T` or its boiling point if that is lower."""
    return entropy(min(T, saturation_temperature(P) - _SATURATION_MARGIN), P)


def specific_volume(state: WaterState, P: float) -> float:
    """Return the specific volume, in m3/kg."""
    if P < P_CRITICAL and abs(state.T - saturation_temperature(P)) < 2 * _SATURATION_MARGIN:
        return _if97_saturated(P, state.quality, _VOLUME)
    return _if97_single_phase(max(state.T, T_TRIPLE), P, _VOLUME)


def state_at(T: float, P: float) -> WaterState:
    """Return the single-phase state at a temperature and pressure."""
    return WaterState(T, 1.0 if saturation_temperature(P) < T else 0.0)


def state_with_enthalpy(P: float, h: float) -> WaterState:
    """Return the state at a pressure in Pa and a specific enthalpy in J/kg.

    >>> round(state_with_enthalpy(6e6, enthalpy(753.15, 6e6)).T, 8)
    753.15
    """
    return _solve_state(P, h, _ENTHALPY)


def state_with_entropy(P: float, s: float) -> WaterState:
    """Return the state at a pressure in Pa and a specific entropy in J/(kg K)."""
    return _solve_state(P, s, _ENTROPY)


def max_temperature(P: float) -> float:
    """Return the highest temperature, in K, that IF97 covers at a pressure."""
    return T_MAX if P <= _HIGH_PRESSURE else _T_MAX_AT_HIGH_PRESSURE


def _newton_temperature(P: float, target: float, property_id: int, low: float, high: float) -> float | None:
    """Return the temperature at which the enthalpy or entropy is `target`, by Newton's method.

    The first guess comes from IF97's backward equation. Return None if the steps do not converge between the bounds.
    """
    backward_equation = seuif97.ph if property_id == _ENTHALPY else seuif97.ps
    if97_target = (target - _SHIFT[property_id]) / 1e3
    T = float(backward_equation(P / 1e6, if97_target, _TEMPERATURE)) + _ZERO_CELSIUS
    for _ in range(_MAX_NEWTON_STEPS):
        if not max(low, T_TRIPLE) < T < high:
            return None
        heat_capacity = 1e3 * _if97_single_phase(T, P, _HEAT_CAPACITY)
        slope = heat_capacity if property_id == _ENTHALPY else heat_capacity / T
        step = (target - _enthalpy_or_entropy(T, P, property_id)) / slope
        T += step
        if abs(step) < _TEMPERATURE_TOLERANCE:
            return T if low < T < high else None
    return None


def _solve_state(P: float, target: float, property_id: int) -> WaterState:
    """Return the state at which the specific enthalpy or entropy is `target`.

    This solves IF97's forward equations, since its backward ones disagree with them by up to 0.025 K.
    """
    if not math.isfinite(target):
        property_name = "enthalpy" if property_id == _ENTHALPY else "entropy"
        raise _out_of_range_error(P, f"an {property_name} of {target}")
    low = T_MIN
    high = max_temperature(P)
    if P < P_CRITICAL:
        saturated_liquid = 1e3 * _if97_saturated(P, 0.0, property_id) + _SHIFT[property_id]
        saturated_vapour = 1e3 * _if97_saturated(P, 1.0, property_id) + _SHIFT[property_id]
        boiling_point = saturation_temperature(P)
        if saturated_liquid <= target <= saturated_vapour:
            return WaterState(boiling_point, (target - saturated_liquid) / (saturated_vapour - saturated_liquid))
        if target < saturated_liquid:
            high = boiling_point - _SATURATION_MARGIN
        else:
            low = boiling_point + _SATURATION_MARGIN

    T = _newton_temperature(P, target, property_id, low, high)
    if T is None:
        T = root_or_bound(lambda T: _enthalpy_or_entropy(T, P, property_id) - target, low, high)
    is_at_limit = T in (T_MIN, T_MAX, _T_MAX_AT_HIGH_PRESSURE)
    if is_at_limit and not math.isclose(_enthalpy_or_entropy(T, P, property_id), target, rel_tol=1e-9):
        side = "below" if T == T_MIN else "above"
        raise _out_of_range_error(P, f"{side} {T - _ZERO_CELSIUS:.0f} degC")
    return state_at(T, P)
