"""The ports and figures that every gasifier has, so that one can stand in for another."""

from flowsheet.core import Figure, Inlet, Outlet, Stream
from flowsheet.thermo import carbon_activity
from units._shared import AMBIENT_AIR, ratio_or_none


class GasifierInterface:
    """The ports and performance figures that every gasifier inherits."""

    fuel = Inlet("solid fuel")
    air = Inlet("air or another oxidant", drawn=True, stand_in=AMBIENT_AIR)
    gas = Outlet("raw gas, with its tar and dust")
    char = Outlet("char and ash from the bed")

    gas_yield = Figure("Nm3/kg_dry", "Volume of dry gas per mass of dry fuel")
    gas_lhv = Figure("J/Nm3", "LHV of the dry gas, without tar")
    gas_hhv = Figure("J/Nm3", "HHV of the dry gas, without tar")
    cold_gas_efficiency = Figure("share", "LHV of the gas, without tar, as a fraction of the LHV of the fuel as fed")
    cold_gas_efficiency_hhv = Figure("share", "HHV of the gas, without tar, as a fraction of the HHV of the fuel")
    hot_gas_efficiency = Figure(
        "share", "HHV plus heat above 25 degC of the gas and tar, as a fraction of that of all the feeds"
    )
    carbon_conversion = Figure("share", "Fraction of the fuel's carbon that leaves as gas or tar")
    carbon_activity = Figure("", "Carbon activity of the gas at the outlet; above 1, the gas could deposit carbon")

    @staticmethod
    def names() -> list[str]:
        """Return the names of the figures that every gasifier has."""
        return [name for name, member in vars(GasifierInterface).items() if isinstance(member, Figure)]


def performance(fuel: Stream, air: Stream, gas: Stream, char: Stream) -> dict[str, float | None]:
    """Return the figures of `GasifierInterface` and the equivalence ratio, from the streams at a gasifier's ports.

    `air` includes any steam. A figure that has no meaning without flow is None.
    """
    clean_gas = gas.matter.only("gas")
    solids = (gas.matter + char.matter).only("solids")
    unconverted = ratio_or_none(solids.atoms["C"], fuel.matter.atoms["C"])
    energy_in = fuel.hhv_flow + fuel.sensible_heat + air.hhv_flow + air.sensible_heat
    return {
        "equivalence_ratio": ratio_or_none(-air.matter.oxygen_demand, fuel.matter.oxygen_demand),
        "gas_yield": ratio_or_none(gas.dry_normal_flow, fuel.matter.without("gas").dried().mass),
        "gas_lhv": gas.dry_gas_lhv,
        "gas_hhv": gas.dry_gas_hhv,
        "cold_gas_efficiency": ratio_or_none(clean_gas.lhv, fuel.lhv_flow),
        "cold_gas_efficiency_hhv": ratio_or_none(clean_gas.hhv, fuel.hhv_flow),
        "hot_gas_efficiency": ratio_or_none(gas.matter.only("gas", "tar").hhv + gas.sensible_heat, energy_in),
        "carbon_conversion": None if unconverted is None else 1 - unconverted,
        "carbon_activity": carbon_activity(gas.gas, gas.T, gas.P) if gas.vapour > 0 else None,
    }
