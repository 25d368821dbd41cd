"""The gas turbine."""

from collections.abc import Callable, Mapping
from typing import Any

from flowsheet.core import Assembly, Composite, Figure, Inlet, Outlet, Parameter, flag, number
from units._shared import ratio_or_none
from units.basic.junctions import Splitter
from units.combustion.combustor import Combustor
from units.heat.exchanger import HeatExchanger
from units.machines.compressor import Compressor
from units.machines.expander import Expander
from units.machines.shaft import Generator, Shaft


class GasTurbine(Composite):
    """A single-shaft gas turbine that draws as much air as gives the turbine inlet temperature `T`.

    Its parts are a `compressor`, `combustor`, `turbine`, `shaft` and `generator`. Giving `fuel_P` adds a motor-driven
    `fuel_compressor`, `recuperator_effectiveness` adds a `recuperator`, and `bleed` adds a `bleed_point` after the
    compressor.

    The turbine is one adiabatic stage with no blade cooling, so `T` is the temperature after any cooling air has mixed
    in.

    Any warning or error comes from one of the parts. For example, the solve fails if the fuel cannot reach `T`, if fuel
    gas arrives below the combustor's pressure, or if the turbine cannot drive the compressor.
    """

    fuel = Inlet("clean fuel gas, or a liquid fuel")
    air = Inlet("ambient air", drawn=True)
    exhaust = Outlet("hot exhaust")
    bleed_air = Outlet("compressed air, as much as is drawn; only if `bleed` is true")

    pressure_ratio: Parameter[float] = number("", "Pressure ratio of the air compressor", 12.0, bounds=(1.1, 60))
    T: Parameter[float] = number("K", "Turbine inlet temperature", "1100 degC", usual=(973.15, 1773.15))
    compressor_efficiency: Parameter[float] = number(
        "share", "Isentropic efficiency of the air compressor", 0.86, bounds=(0.05, 1)
    )
    turbine_efficiency: Parameter[float] = number(
        "share", "Isentropic efficiency of the turbine", 0.88, bounds=(0.05, 1)
    )
    generator_efficiency: Parameter[float] = number(
        "share", "Combined efficiency of the generator, gears and bearings", 0.97, bounds=(0.05, 1)
    )
    combustor_pressure_ratio: Parameter[float] = number(
        "", "Combustor outlet pressure over its inlet pressure", 0.96, bounds=(0.1, 1)
    )
    loss: Parameter[float] = number(
        "share", "Combustor heat loss as a fraction of the fuel's LHV", 0.01, bounds=(0, 0.5)
    )
    exhaust_P: Parameter[float] = number("Pa", "Turbine outlet pressure", "1.05 bar")
    fuel_P: Parameter[float | None] = number(
        "Pa", "Delivery pressure of the fuel compressor. Default: no compressor, so the fuel must be at pressure", None
    )
    fuel_compressor_efficiency: Parameter[float] = number(
        "share", "Isentropic efficiency of the fuel compressor", 0.8, bounds=(0.05, 1)
    )
    recuperator_effectiveness: Parameter[float | None] = number(
        "share", "Effectiveness of the recuperator. Default: a simple cycle, with no recuperator", None
    )
    bleed: Parameter[bool] = flag("Whether compressed air is drawn off at `bleed_air`")

    power = Figure("W", "Electric power of the generator, before deducting what the fuel compressor uses")
    gross_efficiency = Figure("share", "Electric power of the generator over the fuel's LHV")
    efficiency = Figure("share", "Electric power less what the fuel compressor uses, over the fuel's LHV")
    market_ratio = Figure(
        "",
        "Gross efficiency over that of a commercial gas turbine of the same power: 0.28 plus 0.003 per MWe, constant "
        "above 40 MWe (Rutherford 2006)",
    )

    def assemble(self, parts: Assembly) -> None:
        parts.add("compressor", Compressor(pressure_ratio=self.pressure_ratio, efficiency=self.compressor_efficiency))
        parts.add(
            "combustor",
            Combustor(T=self.T, loss=self.loss, pressure_ratio=self.combustor_pressure_ratio, entrainment=1),
        )
        parts.add("turbine", Expander(P=self.exhaust_P, efficiency=self.turbine_efficiency))
        parts.add("shaft", Shaft(efficiency=1))
        parts.add("generator", Generator(efficiency=self.generator_efficiency))
        parts.connect("combustor", "turbine")
        parts.chain("turbine.shaft", "shaft", "generator")
        parts.connect("shaft.drive", "compressor.shaft")

        # Each optional part extends the fuel, air or exhaust line, and so moves its open end.
        fuel_port = "combustor.fuel"
        air_port = "compressor.outlet"
        exhaust_port = "turbine.outlet"
        if self.fuel_P is not None:
            parts.add("fuel_compressor", Compressor(P=self.fuel_P, efficiency=self.fuel_compressor_efficiency))
            parts.connect("fuel_compressor", fuel_port)
            fuel_port = "fuel_compressor.inlet"
        if self.bleed:
            parts.add("bleed_point", Splitter())
            parts.connect(air_port, "bleed_point")
            parts.expose("bleed_air", "bleed_point.branch")
            air_port = "bleed_point.rest"
        if self.recuperator_effectiveness is not None:
            parts.add("recuperator", HeatExchanger(effectiveness=self.recuperator_effectiveness))
            parts.connect(air_port, "recuperator.cold_inlet")
            parts.connect(exhaust_port, "recuperator.hot_inlet")
            air_port = "recuperator.cold_outlet"
            exhaust_port = "recuperator.hot_outlet"
        parts.connect(air_port, "combustor.air")
        parts.expose("fuel", fuel_port)
        parts.expose("air", "compressor.inlet")
        parts.expose("exhaust", exhaust_port)

    def summarise(self, read: Callable[[str], Any]) -> Mapping[str, float | None]:
        power = read("generator.electric_power")
        fuel_input = read("fuel.lhv_flow")
        return {
            "power": power,
            "gross_efficiency": ratio_or_none(power, fuel_input),
            "efficiency": ratio_or_none(read("electric_power"), fuel_input),
            "market_ratio": ratio_or_none(power, fuel_input * _market_efficiency(power)),
        }


def _market_efficiency(power: float) -> float:
    """Return the efficiency of a commercial gas turbine with this electric power in W, after Rutherford (2006)."""
    megawatts = max(power, 0.0) / 1e6
    return 0.28 + 0.003 * min(megawatts, 40)
