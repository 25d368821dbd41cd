"""Constants, parameter declarations and helper functions that many units share."""

from collections.abc import Iterator

from flowsheet.core import Matter, Parameter, Stream, Violation, number, show
from flowsheet.thermo import flash
from flowsheet.thermo.species import ATMOSPHERE, DRY_AIR, MIN_PRESSURE, T_REFERENCE

AMBIENT_AIR = Stream.at(Matter.gases(DRY_AIR), T_REFERENCE, ATMOSPHERE)
COLD_WATER = Stream.at(Matter.water(1.0), T_REFERENCE, ATMOSPHERE)
# A flow or a duty below this fraction of its reference is solver noise, and no reason for a violation.
NEGLIGIBLE_SHARE = 1e-7
ORGANICS_LATENT_HEAT = 0.55e6  # J/kg, of tar and pyrolysis vapour (assumed)
_MIN_AIR_ENTHALPY_RISE = 500.0  # J/kg


def pressure_drop(meaning: str = "Pressure drop across the unit", default: str = "0 Pa") -> Parameter[float]:
    """Return the declaration of a pressure drop parameter, in Pa."""
    return number("delta_Pa", meaning, default)


def pressure_after_drop(P: float, drop: float) -> float:
    """Return the pressure after a drop, in Pa, clipped to the range of the property data.

    `check_pressure_drop` reports a drop that had to be clipped.
    """
    return max(P - drop, MIN_PRESSURE)


def check_pressure_drop(stream: Stream, drop: float) -> Iterator[str]:
    """Yield a violation if a pressure drop, in Pa, would use up all the pressure of a flowing stream."""
    if stream.mass_flow > 0 and drop > 0 and stream.P - drop < MIN_PRESSURE:
        yield Violation(
            f"a pressure drop of {show(drop, 'delta_Pa')} is more than the {show(stream.P, 'Pa')} that arrives; "
            "lower the drop, or raise the pressure upstream"
        )


def ratio_or_none(numerator: float, denominator: float) -> float | None:
    """Return the quotient, or None unless the denominator is positive: many figures have no meaning without flow."""
    return numerator / denominator if denominator > 0 else None


def tempering_air(gas: Stream, air: Stream, T: float) -> Stream:
    """Return `air` scaled to the flow that, mixed with a hotter `gas`, cools it to `T`, in K.

    Air that is hardly colder than `T` would need an unbounded flow, so its enthalpy rise is given a lower limit.
    """
    heat_to_remove = max(gas.energy_flow - flash.ideal_enthalpy(gas.matter, T), 0.0)
    air_enthalpy_rise = flash.ideal_enthalpy(air.matter, T) - air.energy_flow
    heat_absorbed = max(air_enthalpy_rise, _MIN_AIR_ENTHALPY_RISE * air.mass_flow)
    return air * (ratio_or_none(heat_to_remove, heat_absorbed) or 0.0)


def scaled_to_oxygen(agent: Stream, oxygen: float) -> Stream:
    """Return air, or another oxidant, scaled to supply `oxygen` mol/s of O2 beyond what its own combustibles need.

    The flow is zero if the oxidant has no such free oxygen.
    """
    free_oxygen = -agent.matter.oxygen_demand
    if free_oxygen > NEGLIGIBLE_SHARE * agent.molar_flow:
        return agent * (max(oxygen, 0.0) / free_oxygen)
    return agent * 0.0


def check_oxidant(agent: Stream, port: str) -> Iterator[str]:
    """Yield a violation if the oxidant that flows in at `port` has no free oxygen."""
    if agent.mass_flow > 0 and -agent.matter.oxygen_demand <= NEGLIGIBLE_SHARE * agent.molar_flow:
        yield Violation(f"the stream at {port!r} has no oxygen to spare; connect air or another oxidant")
