"""The stack."""

import math
from collections.abc import Iterator

from flowsheet.core import Figure, Inlet, Outcome, Outlet, Parameter, Stream, Unit, Violation, number, show
from flowsheet.thermo import flash
from flowsheet.thermo.species import ATMOSPHERE, T_REFERENCE
from units._shared import NEGLIGIBLE_SHARE

_MM_HG = ATMOSPHERE / 760  # Pa
# With less water or SO3 than this, the correlation gives an acid dew point below that of water, which has no meaning.
_MIN_MOLE_FRACTION = 1e-9
# J per mol of gas. It equals about 0.5 % of CO, well above what slips through a sound engine or boiler.
_MAX_UNBURNT_LHV = 1500.0


def acid_dew_point(steam_pressure: float, so3_pressure: float) -> float:
    """Return the dew point of sulphuric acid in flue gas in K, from partial pressures in Pa.

    1000/T = 2.276 - 0.0294 ln w - 0.0858 ln s + 0.0062 ln w ln s, with w (water) and s (SO3) in mmHg: the
    correlation of Verhoff and Banchero (1974), as it is commonly quoted. It is meant for flue gas near 1 atm with
    SO3 at the level of parts per million.

    >>> round(acid_dew_point(0.1 * 101325, 10e-6 * 101325) - 273.15)
    137
    """
    log_water = math.log(steam_pressure / _MM_HG)
    log_so3 = math.log(so3_pressure / _MM_HG)
    return 1000 / (2.276 - 0.0294 * log_water - 0.0858 * log_so3 + 0.0062 * log_water * log_so3)


class Stack(Unit):
    """Mixes gases and releases them at ambient pressure.

    It warns if the gas holds unburnt fuel, or is less than `dew_margin` above its water or acid dew point. The acid
    dew point, by Verhoff and Banchero (1974), gives a warning only if there is more SO3 than `harmless_SO3`. Flue gas
    from clean wood stays below that.

    The solve fails if a gas arrives below the ambient pressure.
    """

    inlet = Inlet("the gases to release", many=True)
    outlet = Outlet("the gas released", follows="inlet")

    P: Parameter[float] = number("Pa", "Ambient pressure", "1 atm")
    dew_margin: Parameter[float] = number(
        "delta_K", "Minimum margin above the water and acid dew points (assumed)", "5 K"
    )
    SO3_share: Parameter[float] = number("share", "Fraction of the SO2 that oxidises to SO3 (assumed)", 0.01)
    harmless_SO3: Parameter[float] = number(
        "share", "Mole fraction of SO3 below which acid corrosion is ignored (assumed)", 1e-6
    )

    T = Figure("K", "Temperature of the gas released")
    dew_point = Figure("K", "Dew point of water")
    acid_dew_point = Figure("K", "Dew point of sulphuric acid")
    sensible_loss = Figure("W", "Sensible heat of the gas above 25 degC, with its water as vapour")
    dry_O2 = Figure("share", "O2 in the dry gas, by volume")
    dry_CO2 = Figure("share", "CO2 in the dry gas, by volume")
    dust_loading = Figure("kg/Nm3", "Dust content of the dry gas")

    def run(self, inlet: tuple[Stream, ...]) -> Outcome:
        gas = Stream.mix(inlet, self.P)
        return Outcome(
            {"outlet": gas},
            figures={
                "T": lambda: gas.T,
                "dew_point": lambda: gas.dew_point,
                "acid_dew_point": lambda: self._acid_dew_point(gas),
                "sensible_loss": lambda: (
                    flash.ideal_enthalpy(gas.matter, gas.T) - flash.ideal_enthalpy(gas.matter, T_REFERENCE)
                ),
                "dry_O2": lambda: gas.dry_composition.get("O2", 0.0),
                "dry_CO2": lambda: gas.dry_composition.get("CO2", 0.0),
                "dust_loading": lambda: gas.dust_loading,
            },
            notes=self._notes(inlet, gas),
        )

    def _so3_fraction(self, gas: Stream) -> float:
        """Return the mole fraction of SO3, including what forms from SO2."""
        fractions = gas.composition
        return fractions.get("SO3", 0.0) + self.SO3_share * fractions.get("SO2", 0.0)

    def _acid_dew_point(self, gas: Stream) -> float | None:
        """Return the acid dew point in K, or None if the gas has only a trace of water or SO3."""
        steam_fraction = gas.composition.get("H2O", 0.0)
        so3_fraction = self._so3_fraction(gas)
        if min(steam_fraction, so3_fraction) > _MIN_MOLE_FRACTION:
            return acid_dew_point(steam_fraction * gas.P, so3_fraction * gas.P)
        return None

    def _notes(self, inlets: tuple[Stream, ...], gas: Stream) -> Iterator[str]:
        if gas.mass_flow <= 0:
            return
        lowest_P = min(stream.P for stream in inlets if stream.mass_flow > NEGLIGIBLE_SHARE * gas.mass_flow)
        if lowest_P < (1 - NEGLIGIBLE_SHARE) * self.P:
            yield Violation(
                f"gas arrives at {show(lowest_P, 'Pa')}, {show(self.P - lowest_P, 'delta_Pa')} below the ambient "
                f"P = {show(self.P, 'Pa')}, and cannot leave; add a Fan, or raise the pressure upstream"
            )
        acid_T = self._acid_dew_point(gas) if self._so3_fraction(gas) > self.harmless_SO3 else None
        for name, dew_point in (("water", gas.dew_point), ("acid", acid_T)):
            if dew_point is not None and dew_point + self.dew_margin > gas.T:
                yield (
                    f"its gas, at {show(gas.T, 'K')}, is not {show(self.dew_margin, 'delta_K')} above its {name} dew "
                    f"point of {show(dew_point, 'K')}; recover less heat, or line the stack against corrosion"
                )
        unburnt_lhv = gas.matter.only("gas", "tar").lhv
        if unburnt_lhv > _MAX_UNBURNT_LHV * gas.molar_flow:
            yield f"it lets out {show(unburnt_lhv, 'W')} of unburnt gas; burn that in a Combustor first"
