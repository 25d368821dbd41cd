"""A reciprocating engine and its generator."""

from collections.abc import Iterator, Mapping
from typing import Any

from flowsheet.core import (
    Exchange,
    Figure,
    Heat,
    Inlet,
    Matter,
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
from flowsheet.core.parameters import choice, show_range, whole, within
from flowsheet.errors import InputError
from flowsheet.thermo import flash
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.species import ATMOSPHERE, T_REFERENCE
from units._shared import AMBIENT_AIR, NEGLIGIBLE_SHARE, check_oxidant, ratio_or_none, scaled_to_oxygen
from units.engines import correlations

_DIESEL = Stream.at(Matter.of_fuel(Fuel.named("diesel")), T_REFERENCE, ATMOSPHERE)

# Fractions of the fuel input, from Rutherford (2006), Table 17.
_DEFAULT_JACKET_SHARE = 0.229
_DEFAULT_LOSS_SHARE = 0.087

# Dual-fuel engines, from Bridgwater et al. (2002).
_PILOT_SHARE_ON_GAS = 0.05  # of the fuel input
_PILOT_SHARE_ON_LIQUID = 0.075
_EFFICIENCY_FACTOR_ON_GAS = 0.9  # relative to the efficiency on a liquid

# Assumed limits on the fuel.
_MAX_ENTRAINED_SHARE = 0.2  # solids or liquid that bring up to this fraction of the HHV count as dust or mist
_MIN_GAS_LHV = 3e6  # J/Nm3 of wet gas
_MAX_GAS_T = 333.15  # K
_MIN_GAS_PRESSURE = 0.85e5  # Pa
_MAX_CONDENSATE = 1e-4  # kg per kg of gas

_T_TOLERANCE = 1e-3  # K


def _hhv_share(fuel: Stream, group: str) -> float:
    """Return the fraction of a fuel's HHV that one group of its constituents brings, such as "liquids"."""
    return ratio_or_none(fuel.matter.only(group).hhv, fuel.hhv_flow) or 0.0


def _is_liquid(fuel: Stream) -> bool:
    """Return whether liquids bring nearly all of a fuel's HHV."""
    return _hhv_share(fuel, "liquids") >= 1 - _MAX_ENTRAINED_SHARE


def _burn(fuels: Matter, air: Stream) -> tuple[Matter, float]:
    """Return the products of complete combustion, and the LHV released in W. Without air, the fuel passes unburnt."""
    if air.mass_flow > 0 or fuels.oxygen_demand <= 0:
        products = (fuels + air.matter).burnt()
        fuel_input = max(fuels.lhv, 0.0)
    else:
        products = fuels
        fuel_input = 0.0
    if products.species.get("O2", 0.0) < 0:  # by rounding, at an air ratio of 1
        products = products.without("O2")
    return products, fuel_input


class Engine(Unit):
    """A spark-ignition or dual-fuel engine with its generator. Everything burns completely, including tar and dust.

    Power, jacket heat and heat loss are fractions of the fuel input, which is the LHV of fuel and pilot together. The
    exhaust carries the rest. Unless `efficiency` is given, it follows from the size of each engine.

    For spark ignition it is from Rutherford (2006), Table 17, extrapolated below 208 kWe. For dual fuel on a liquid it
    is from Bridgwater et al. (2002), Eq. 12, with 7.5 % pilot fuel; on a gas it is 0.9 times that, with 5 % pilot fuel.

    The jacket (charge air, cylinders and oil) takes 22.9 % and the loss 8.7 %, as in Rutherford's table. These are
    assumed for dual fuel too. Above that table's best efficiency, 42.9 %, they are assumed to shrink in proportion to
    the heat rejected, so that the gain does not all come out of the exhaust.

    De-rating changes the size of engine needed, not its efficiency. The default tar and dust limits are Guascor's,
    from Rutherford's Table 13. Knock, methane slip, NOx and part load are not modelled.

    It warns if the gas is too dirty, weak, hot or wet, or at too low a pressure, and if the size is outside the range
    of the efficiency correlation. It refuses solid fuel, liquid fuel in a spark engine, dual fuel without a liquid
    pilot, a duty beyond `rating`, and an exhaust colder than the jacket.
    """

    fuel = Inlet("fuel gas, or a liquid for a dual-fuel engine")
    air = Inlet("combustion air", drawn=True, stand_in=AMBIENT_AIR)
    pilot = Inlet("pilot fuel, which only a dual-fuel engine needs", optional=True, drawn=True, stand_in=_DIESEL)
    exhaust = Outlet("the exhaust gas", follows="fuel")
    jacket = Outlet("heat from the charge air, cylinders and oil", Heat)

    ignition: Parameter[str] = choice(("spark", "dual_fuel"), "Type of ignition: a spark, or pilot fuel", "spark")
    count: Parameter[int] = whole("Number of identical engines that share the fuel", 1)
    air_ratio: Parameter[float] = number(
        "", "Ratio of the air fed to the stoichiometric air", 1.6, bounds=(1, 5), usual=(1, 2.5)
    )
    efficiency: Parameter[float | None] = number(
        "share",
        "Electrical efficiency, on the LHV of fuel and pilot. Default: from the size of each engine",
        None,
        usual=(0.15, 0.5),
    )
    pilot_share: Parameter[float | None] = number(
        "share",
        "Pilot fuel as a fraction of the LHV of fuel and pilot; dual fuel only. Default: 5 % on gas, 7.5 % on liquid",
        None,
        bounds=(0, 0.9),
    )
    jacket_share: Parameter[float | None] = number(
        "share",
        "Jacket heat as a fraction of the LHV of fuel and pilot. Default: 22.9 %, or less above 42.9 % efficiency",
        None,
    )
    loss: Parameter[float | None] = number(
        "share",
        "Heat loss as a fraction of the LHV of fuel and pilot. Default: 8.7 %, or less above 42.9 % efficiency",
        None,
    )
    jacket_T: Parameter[float] = number("K", "Temperature of the jacket water", "110 degC", bounds=(293.15, 423.15))
    exhaust_P: Parameter[float] = number("Pa", "Exhaust pressure", "1.05 bar", usual=(0.9e5, 1.2e5))
    rating: Parameter[float | None] = number(
        "W",
        "Nameplate power of all the engines on natural gas; `rated_power` may not exceed it. Default: no limit",
        None,
    )
    tar_limit: Parameter[float] = number(
        "kg/Nm3", "Tar content of the dry gas above which the engine warns", "108 mg/Nm3"
    )
    dust_limit: Parameter[float] = number(
        "kg/Nm3", "Dust content of the dry gas above which the engine warns", "108 mg/Nm3"
    )

    fuel_input = Figure("W", "LHV of fuel and pilot")
    power = Figure("W", "Electricity at the generator terminals")
    jacket_heat = Figure("W", "Heat to the jacket water")
    exhaust_T = Figure("K", "Exhaust temperature")
    derating = Figure("share", "Fraction of the power on natural gas that is lost on this fuel")
    rated_power = Figure("W", "Nameplate power on natural gas that this duty needs")

    def validate(self) -> None:
        total = (self.efficiency or 0.0) + (self.jacket_share or 0.0) + (self.loss or 0.0)
        if total >= 1:
            raise InputError(
                f"Engine: efficiency, jacket_share and loss add up to {show(total, 'share')}, which leaves nothing "
                "for the exhaust; lower them."
            )

    def run(self, fuel: Stream, air: Stream, pilot: Stream | None = None) -> Outcome:
        liquid_share = _hhv_share(fuel, "liquids") if self.ignition == "dual_fuel" else 0.0
        pilot_used = self._pilot_for(fuel, pilot, liquid_share)
        fuels = fuel.matter + pilot_used.matter
        air_used = scaled_to_oxygen(air, self.air_ratio * fuels.oxygen_demand)
        products, fuel_input = _burn(fuels, air_used)

        efficiency, jacket_share, loss_share = self._energy_shares(fuel_input, liquid_share)
        total_share = efficiency + jacket_share + loss_share
        H = fuel.energy_flow + pilot_used.energy_flow + air_used.energy_flow
        # The exhaust cannot be colder than the jacket. If the shares ask for more, all three are scaled down alike and
        # the notes report a violation.
        available_heat = max(H - flash.enthalpy_at(products, self.jacket_T, self.exhaust_P), 0.0)
        usable_input = fuel_input if total_share * fuel_input <= available_heat else available_heat / total_share
        power = efficiency * usable_input
        jacket_heat = jacket_share * usable_input
        heat_loss = loss_share * usable_input
        exhaust = Stream(products, H - power - jacket_heat - heat_loss, self.exhaust_P)

        mixture_lhv = ratio_or_none(fuel_input, fuel.vapour + air_used.vapour)
        derating = correlations.derating(mixture_lhv, self.air_ratio) if mixture_lhv else 0.0
        rated_power = ratio_or_none(power, 1 - derating) or 0.0

        def notes() -> Iterator[str]:
            if fuel.mass_flow <= 0:
                return
            inlet_violations = [*self._check_fuel(fuel), *self._check_pilot(pilot), *check_oxidant(air, "air")]
            if inlet_violations:
                yield from inlet_violations
                return
            if usable_input < fuel_input:
                yield Violation(
                    f"power, jacket and loss take {show(total_share, 'share')} of the fuel's "
                    f"heat, which would leave the exhaust colder than the jacket at {show(self.jacket_T, 'K')}; "
                    "lower efficiency, jacket_share, loss or air_ratio, or use a richer fuel"
                )
            yield from self._check_size(fuel_input, power, rated_power)
            if not _is_liquid(fuel):
                yield from self._check_gas(fuel)

        return Outcome(
            {"exhaust": exhaust, "jacket": Heat(jacket_heat, self.jacket_T)},
            electric_power=power,
            heat_loss=heat_loss,
            demands={"air": air_used.mass_flow, "pilot": pilot_used.mass_flow},
            figures={
                "efficiency": efficiency,
                "pilot_share": ratio_or_none(pilot_used.lhv_flow, fuel_input),
                "jacket_share": jacket_share,
                "loss": loss_share,
                "fuel_input": fuel_input,
                "power": power,
                "jacket_heat": jacket_heat,
                "exhaust_T": lambda: exhaust.T,
                "derating": derating,
                "rated_power": rated_power,
            },
            notes=notes(),
        )

    def exchanges(self, inlets: Mapping[str, Any], outcome: Outcome) -> Iterator[Exchange]:
        yield Exchange(hot=Side.between(outcome.outlets["jacket"].energy_flow, self.jacket_T), name="jacket")

    def _pilot_for(self, fuel: Stream, pilot: Stream | None, liquid_share: float) -> Stream:
        """Return the pilot fuel that `fuel` needs, where liquids bring `liquid_share` of the fuel's HHV."""
        if self.ignition == "spark" or pilot is None or pilot.lhv_flow <= 0:
            return Stream.empty()
        pilot_share = self.pilot_share
        if pilot_share is None:
            pilot_share = _PILOT_SHARE_ON_GAS + liquid_share * (_PILOT_SHARE_ON_LIQUID - _PILOT_SHARE_ON_GAS)
        pilot_input = pilot_share / (1 - pilot_share) * max(fuel.lhv_flow, 0.0)
        return pilot * (pilot_input / pilot.lhv_flow)

    def _energy_shares(self, fuel_input: float, liquid_share: float) -> tuple[float, float, float]:
        """Return the fractions of the fuel input that go to electricity, to the jacket and to the surroundings."""
        if self.efficiency is not None:
            efficiency = float(self.efficiency)
        elif self.ignition == "spark":
            efficiency = correlations.spark_efficiency(fuel_input / self.count)
        else:
            fuel_factor = _EFFICIENCY_FACTOR_ON_GAS + liquid_share * (1 - _EFFICIENCY_FACTOR_ON_GAS)
            efficiency = fuel_factor * correlations.dual_fuel_efficiency(fuel_input / self.count)
        rejection_factor = min((1 - efficiency) / (1 - correlations.MAX_SPARK_EFFICIENCY), 1.0)
        jacket_share = rejection_factor * _DEFAULT_JACKET_SHARE if self.jacket_share is None else self.jacket_share
        loss_share = rejection_factor * _DEFAULT_LOSS_SHARE if self.loss is None else self.loss
        return efficiency, jacket_share, loss_share

    def _check_fuel(self, fuel: Stream) -> Iterator[str]:
        if fuel.lhv_flow <= 0 or fuel.matter.oxygen_demand <= 0:
            yield Violation("the stream at 'fuel' has no heating value, or needs no air; connect a fuel gas there")
        elif _hhv_share(fuel, "solids") > _MAX_ENTRAINED_SHARE:
            yield Violation("an engine cannot burn solid fuel; gasify it first, and take the char out of the gas")
        elif self.ignition == "spark" and _hhv_share(fuel, "liquids") > _MAX_ENTRAINED_SHARE:
            yield Violation("a spark engine cannot burn this liquid; set ignition = 'dual_fuel', and connect 'pilot'")

    def _check_pilot(self, pilot: Stream | None) -> Iterator[str]:
        if self.ignition == "spark":
            if self.pilot_share:
                yield Violation("a spark engine takes no pilot fuel; drop pilot_share, or set ignition = 'dual_fuel'")
        elif pilot is None:
            yield Violation("a dual-fuel engine needs pilot fuel; connect FuelSource(fuel='diesel') to 'pilot'")
        elif pilot.lhv_flow <= 0 or not _is_liquid(pilot):
            yield Violation("the stream at 'pilot' is not a liquid fuel; connect FuelSource(fuel='diesel') there")

    def _check_size(self, fuel_input: float, power: float, rated_power: float) -> Iterator[str]:
        if self.rating is not None and rated_power > (1 + NEGLIGIBLE_SHARE) * self.rating:
            yield Violation(
                f"{show(power, 'W')} on this fuel needs a natural-gas rating of {show(rated_power, 'W')}, but rating = "
                f"{show(self.rating, 'W')}; raise it, or send less fuel"
            )
        if self.efficiency is not None:
            return
        engine_power = power / self.count
        if self.ignition == "spark" and engine_power < (1 - NEGLIGIBLE_SHARE) * correlations.MIN_SPARK_POWER:
            yield (
                f"{show(engine_power, 'W')} per engine is below the efficiency correlation's range, which ends "
                f"at {show(correlations.MIN_SPARK_POWER, 'W')}, and small engines do worse; give efficiency"
            )
        engine_input = fuel_input / self.count
        if self.ignition == "dual_fuel" and not within(engine_input, correlations.DUAL_FUEL_INPUT_RANGE):
            yield (
                f"{show(engine_input, 'W')} of fuel per engine is outside the efficiency correlation's "
                f"range, {show_range(correlations.DUAL_FUEL_INPUT_RANGE, 'W')}; change count, or give efficiency"
            )

    def _check_gas(self, gas: Stream) -> Iterator[str]:
        for name, loading, limit, remedy in (
            ("tar", gas.tar_loading, self.tar_limit, "scrub the gas with oil, or crack more tar in the gasifier"),
            ("dust", gas.dust_loading, self.dust_limit, "add a filter or a scrubber"),
        ):
            if loading is not None and loading > (1 + NEGLIGIBLE_SHARE) * limit:
                yield (
                    f"the gas has {show(loading, 'kg/Nm3')} of {name}, "
                    f"above {name}_limit = {show(limit, 'kg/Nm3')}; {remedy}"
                )
        wet_lhv = ratio_or_none(gas.lhv_flow, gas.normal_flow)
        if wet_lhv is not None and wet_lhv < _MIN_GAS_LHV:
            yield (
                f"at {show(wet_lhv, 'J/Nm3')} (LHV, wet) the gas is too weak to ignite well; bring it above "
                f"{show(_MIN_GAS_LHV, 'J/Nm3')} with drier fuel or less gasifier air"
            )
        if gas.T > _MAX_GAS_T + _T_TOLERANCE:
            yield f"the gas, at {show(gas.T, 'K')}, is too hot for the intake; cool it to {show(_MAX_GAS_T, 'K')}"
        if gas.condensate > _MAX_CONDENSATE * gas.mass_flow:
            yield f"the gas carries {show(gas.condensate, 'kg/s')} of condensate; drain it, or warm the gas"
        if gas.P < _MIN_GAS_PRESSURE:
            yield f"the gas arrives at {show(gas.P, 'Pa')}, too far below atmospheric pressure; add a fan"
