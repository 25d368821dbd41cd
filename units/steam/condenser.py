"""The steam condenser."""

from collections.abc import Iterator, Mapping
from typing import Any

from flowsheet.core import (
    Exchange,
    Figure,
    Heat,
    Inlet,
    Outcome,
    Outlet,
    Parameter,
    Side,
    Stream,
    Unit,
    Violation,
    number,
    show,
)
from flowsheet.thermo import flash, water
from units._shared import NEGLIGIBLE_SHARE


class Condenser(Unit):
    """Condenses steam, at the lowest pressure among its inlets.

    The heat removed leaves at the temperature of the condensate.

    The solve fails if the inlet is not pure water or steam, if it is above the critical pressure, or if the condensate
    would freeze. Water already more than `subcooling` below its boiling point passes through, with a warning.
    """

    inlet = Inlet("steam, and any drains", many=True)
    outlet = Outlet("condensate", follows="inlet")
    heat = Outlet("the heat removed", Heat)

    subcooling: Parameter[float] = number("delta_K", "Subcooling of the condensate below its boiling point", "0 K")
    cooling_power: Parameter[float] = number(
        "share", "Electric power of cooling-water pumps and fans as a fraction of the duty", 0.0, usual=(0, 0.05)
    )

    duty = Figure("W", "Heat removed")
    T = Figure("K", "Temperature of the condensate")

    def run(self, inlet: tuple[Stream, ...]) -> Outcome:
        steam = Stream.mix(inlet)
        condensate_T = water.saturation_temperature(steam.P) - self.subcooling
        if self.subcooling or steam.P >= water.P_CRITICAL or not _is_water(steam):
            liquid = steam.with_temperature(max(condensate_T, water.T_TRIPLE))
        else:
            liquid = Stream.saturated(steam.mass_flow, steam.P, 0.0)
        outlet = liquid if liquid.energy_flow <= steam.energy_flow else steam
        duty = steam.energy_flow - outlet.energy_flow
        electricity = self.cooling_power * duty
        return Outcome(
            {"outlet": outlet, "heat": Heat(duty, outlet.T)},
            electric_power=-electricity,
            heat_loss=electricity,
            figures={"duty": duty, "T": outlet.T},
            notes=self._notes(steam, condensate_T),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        yield Exchange(hot=Side.path(Stream.mix(inlets["inlet"]), outcome.stream("outlet")))

    def _notes(self, steam: Stream, condensate_T: float) -> Iterator[str]:
        if steam.mass_flow <= 0:
            return
        if not _is_water(steam):
            yield Violation("its inlet is not pure water or steam; use a Cooler to condense water from a gas")
        elif steam.P >= water.P_CRITICAL:
            yield Violation(
                f"steam does not condense at {show(steam.P, 'Pa')}, above its critical pressure; "
                "expand it first, or use a Cooler"
            )
        elif condensate_T < water.T_TRIPLE:
            yield Violation(
                f"its condensate would freeze, at {show(condensate_T, 'K')}; lower subcooling, or raise the pressure"
            )
        elif (1 - NEGLIGIBLE_SHARE) * condensate_T > steam.T:
            yield (
                f"its inlet, at {show(steam.T, 'K')}, is already water colder than {show(condensate_T, 'K')}, "
                "and passes through"
            )


def _is_water(stream: Stream) -> bool:
    """Return whether a stream is water or steam, with no other gas, liquid or solid."""
    return flash.is_pure_water(stream.matter) and not stream.matter.lump_mass
