"""The fuel feeder."""

from collections.abc import Iterator

from flowsheet.core import Figure, Inlet, Matter, Outcome, Outlet, Parameter, Stream, Unit, Violation, number, show
from flowsheet.core.parameters import choice
from flowsheet.thermo.species import ATMOSPHERE, T_REFERENCE, R
from units._shared import NEGLIGIBLE_SHARE, ratio_or_none

_NITROGEN = Stream.at(Matter.gases({"N2": 1.0}), T_REFERENCE, ATMOSPHERE)
# The back pressure that each type of screw holds, in Pa: Maniatis (1986), Table 7.7.
MAX_CHOKED_SCREW_PRESSURE = 50e3
MAX_VARIABLE_SECTION_SCREW_PRESSURE = 275e3
MAX_PLUG_SCREW_PRESSURE = 1379e3


class Feeder(Unit):
    """A screw or a lock hopper that delivers solid fuel at the pressure `P`.

    A screw draws a small purge if `seal_gas` is connected, and all of it enters with the fuel. A lock hopper draws the
    gas that pressurises its voids from the inlet's pressure to `P`, at the gas's own temperature. A fraction of that
    gas enters with the fuel, and the rest is let down through `vent`.

    The drive uses `specific_energy` for conveying. A screw also pushes the fuel's bulk volume against the back
    pressure; in a lock hopper the seal gas does that work. All the electric power ends as heat loss.

    A choked screw holds a back pressure of 50 kPa, a screw of variable section 275 kPa, and a plug screw 1379 kPa.
    Only these limits are from Maniatis (1986, Table 7.7); the power model and every default are assumptions.

    A screw warns above the first limit if it has no seal gas, and always above the second; above the third the solve
    fails. The solve also fails if the inlet holds no solids, if the seal gas is not a gas or is below `P`, or if a lock
    hopper has a back pressure but no seal gas.
    """

    inlet = Inlet("solid fuel")
    seal_gas = Inlet("inert gas, at `P` or above", optional=True, drawn=True, stand_in=_NITROGEN)
    outlet = Outlet("the fuel, with the seal gas that it carries along", follows="inlet")
    vent = Outlet("lock-hopper gas, let down to the inlet's pressure")

    kind: Parameter[str] = choice(("screw", "lock_hopper"), "Type of feeder", "screw")
    P: Parameter[float | None] = number("Pa", "Delivery pressure. Default: the inlet's pressure", None)
    bulk_density: Parameter[float] = number("kg/m3", "Bulk density of the fuel as fed", "250 kg/m3", bounds=(10, 3000))
    specific_energy: Parameter[float] = number("J/kg", "Electricity for conveying, per mass of fuel as fed", "2 kWh/t")
    efficiency: Parameter[float] = number(
        "share", "Work that a screw does against the back pressure, over the electricity for it", 0.3, bounds=(0.01, 1)
    )
    purge: Parameter[float] = number("", "Mass of seal gas that a screw draws per mass of fuel", 0.01, bounds=(0, 1))
    void_ratio: Parameter[float] = number(
        "", "Gas volume of a lock hopper, in and above the fuel, per bulk volume of fuel", 0.85, bounds=(0.1, 10)
    )
    carry_over: Parameter[float] = number("share", "Fraction of a lock hopper's gas that enters with the fuel", 0.2)

    back_pressure = Figure("delta_Pa", "Pressure difference against which the fuel is fed")
    bulk_flow = Figure("m3/s", "Bulk volume flow of the fuel")

    def run(self, inlet: Stream, seal_gas: Stream | None) -> Outcome:
        P = inlet.P if self.P is None else self.P
        back_pressure = max(P - inlet.P, 0.0)
        bulk_flow = inlet.mass_flow / self.bulk_density
        power = self.specific_energy * inlet.mass_flow
        if self.kind == "screw":
            power += back_pressure * bulk_flow / self.efficiency

        if seal_gas is None:
            seal_gas_flow = 0.0
            outlet = inlet.with_pressure(P)
            vent = Stream.empty()
        else:
            if self.kind == "screw":
                seal_gas_flow = self.purge * inlet.mass_flow
                carry_over = 1.0
            else:
                molar_flow = self.void_ratio * bulk_flow * back_pressure / (R * seal_gas.T)
                molar_mass = ratio_or_none(seal_gas.mass_flow, seal_gas.molar_flow) or 0.0
                seal_gas_flow = molar_flow * molar_mass
                carry_over = self.carry_over
            seal_gas = seal_gas.with_amount(seal_gas_flow)
            outlet = Stream.mix((inlet, seal_gas * carry_over), P)
            vent = (seal_gas * (1 - carry_over)).with_pressure(min(inlet.P, seal_gas.P))
        return Outcome(
            {"outlet": outlet, "vent": vent},
            electric_power=-power,
            heat_loss=power,
            demands={"seal_gas": seal_gas_flow},
            figures={"P": P, "back_pressure": back_pressure, "bulk_flow": bulk_flow},
            notes=self._notes(inlet, seal_gas, P),
        )

    def _notes(self, inlet: Stream, seal_gas: Stream | None, P: float) -> Iterator[str]:
        if inlet.mass_flow <= 0:
            return
        if inlet.matter.solid_mass <= 0:
            yield Violation("its inlet holds no solids; a feeder cannot move a gas or a liquid")
        has_seal_gas = seal_gas is not None and seal_gas.mass_flow > 0
        if seal_gas is not None and has_seal_gas:
            yield from _check_seal_gas(seal_gas, P)
        # Slightly understated, so that rounding cannot put a pressure that is exactly at a limit over it.
        back_pressure = (1 - NEGLIGIBLE_SHARE) * P - inlet.P
        pressure_text = f"a back pressure of {show(P - inlet.P, 'delta_Pa')}"
        if self.kind == "lock_hopper":
            if back_pressure > 0 and not has_seal_gas:
                yield Violation(
                    f"a lock hopper needs gas to feed against {pressure_text}; connect 'seal_gas' to a GasSource "
                    f"with no flow given, at {show(P, 'Pa')} or more"
                )
        elif back_pressure > MAX_PLUG_SCREW_PRESSURE:
            yield Violation(
                f"no screw holds {pressure_text}, as even a plug screw is limited to "
                f"{show(MAX_PLUG_SCREW_PRESSURE, 'delta_Pa')}; "
                "use kind='lock_hopper'"
            )
        elif back_pressure > MAX_VARIABLE_SECTION_SCREW_PRESSURE:
            yield (
                f"{pressure_text}, above {show(MAX_VARIABLE_SECTION_SCREW_PRESSURE, 'delta_Pa')}, "
                "needs a plug screw, whose work of "
                "compacting the fuel is not predicted; allow for it in specific_energy, or use kind='lock_hopper'"
            )
        elif back_pressure > MAX_CHOKED_SCREW_PRESSURE and not has_seal_gas:
            yield (
                f"{pressure_text} is more than the {show(MAX_CHOKED_SCREW_PRESSURE, 'delta_Pa')} "
                "that a choked screw holds; "
                "it needs a screw of variable section, so connect 'seal_gas' to keep gas from leaking back"
            )


def _check_seal_gas(gas: Stream, P: float) -> Iterator[str]:
    if gas.vapour <= 0:
        yield Violation("the stream at 'seal_gas' holds no gas; connect nitrogen, flue gas or steam")
    elif gas.P < (1 - NEGLIGIBLE_SHARE) * P:
        yield Violation(
            f"its seal gas arrives at {show(gas.P, 'Pa')}, below the delivery pressure of {show(P, 'Pa')}; "
            "raise the pressure of the seal gas"
        )
