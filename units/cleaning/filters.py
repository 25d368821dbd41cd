"""Barrier filters."""

from collections.abc import Iterator

from flowsheet.core import Figure, Inlet, Outcome, Outlet, Parameter, Stream, Unit, Violation, number, show
from units._shared import check_pressure_drop, pressure_after_drop, pressure_drop

_T_TOLERANCE = 1e-3  # K


class _Filter(Unit):
    """A barrier filter that collects the same fraction of every particle size."""

    inlet = Inlet("dusty gas")
    outlet = Outlet("the gas, with the dust that escapes", follows="inlet")
    dust = Outlet("the solids collected")

    efficiency: Parameter[float] = number("share", "Fraction of the solids collected, at every size (assumed)", 0.999)
    pressure_drop: Parameter[float] = pressure_drop("Pressure drop (assumed)", "1.5 kPa")
    loss: Parameter[float] = number("share", "Heat loss as a fraction of the inlet's sensible heat above 25 degC", 0.0)
    max_T: Parameter[float] = number("K", "Highest gas temperature that the elements withstand (assumed)", "900 degC")

    dust_loading = Figure("kg/Nm3", "Dust content of the dry outlet gas")

    def run(self, inlet: Stream) -> Outcome:
        heat_loss = self.loss * max(inlet.sensible_heat, 0.0) if self.loss else 0.0
        collected = inlet.matter.share({"solids": self.efficiency})
        cooled = inlet.with_heat(-heat_loss) if heat_loss else inlet
        dust, gas = cooled.divide(collected, pressure_after_drop(inlet.P, self.pressure_drop))
        return Outcome(
            {"outlet": gas, "dust": dust},
            heat_loss=heat_loss,
            figures={"dust_loading": lambda: gas.dust_loading},
            notes=self._notes(inlet, gas),
        )

    def _notes(self, inlet: Stream, gas: Stream) -> Iterator[str]:
        if inlet.mass_flow <= 0:
            return
        if inlet.vapour <= 0:
            yield Violation("its inlet holds no gas; connect a gas, or use a Splitter to divide solids or liquids")
            return
        yield from check_pressure_drop(inlet, self.pressure_drop)
        if self.max_T + _T_TOLERANCE < inlet.T:
            yield Violation(
                f"its gas arrives at {show(inlet.T, 'K')}, above the max_T = {show(self.max_T, 'K')} that it "
                "withstands; cool the gas first"
            )
        yield from self._condensation_warnings(gas)

    def _condensation_warnings(self, gas: Stream) -> Iterator[str]:
        """Yield a warning for each substance that condenses on the filter and should not, or the reverse."""
        yield from ()


class HotGasFilter(_Filter):
    """Removes dust from a hot gas with ceramic or sintered metal candles.

    It collects the same fraction of every particle size. It should run hot enough for tar to pass as vapour, and cool
    enough for alkali to condense on the dust. Bridgwater, Toft and Brammer (2002) filter at 450 degC.

    The model removes neither tar nor alkali: it only warns of tarry gas below `tar_T`, and of any gas above `alkali_T`.
    The solve fails if the inlet holds no gas, or is hotter than `max_T`.
    """

    pressure_drop: Parameter[float] = pressure_drop("Pressure drop (assumed)", "10 kPa")
    tar_T: Parameter[float] = number("K", "Temperature below which tar condenses (assumed)", "350 degC")
    alkali_T: Parameter[float] = number("K", "Temperature above which alkali passes as vapour (assumed)", "600 degC")

    def _condensation_warnings(self, gas: Stream) -> Iterator[str]:
        if self.tar_T - _T_TOLERANCE > gas.T and gas.matter.only("tar").mass > 0:
            yield (
                f"at {show(gas.T, 'K')}, below tar_T = {show(self.tar_T, 'K')}, tar would condense and blind it; "
                "cool the gas less, or crack the tar first"
            )
        if self.alkali_T + _T_TOLERANCE < gas.T:
            yield (
                f"at {show(gas.T, 'K')}, above alkali_T = {show(self.alkali_T, 'K')}, alkali passes as vapour and "
                "would corrode a turbine; cool the gas first"
            )


class BagFilter(_Filter):
    """Removes dust from a cool, dry gas with fabric bags.

    It collects the same fraction of every particle size. The default `max_T` is the limit that Double (1988) gives.

    The solve fails if the inlet holds no gas, or is hotter than `max_T`. The filter warns if the gas is less than
    `dew_margin` above its water dew point.
    """

    max_T: Parameter[float] = number("K", "Highest gas temperature that the fabric withstands", "230 degC")
    dew_margin: Parameter[float] = number("delta_K", "Minimum margin above the water dew point (assumed)", "5 K")

    def _condensation_warnings(self, gas: Stream) -> Iterator[str]:
        dew_point = gas.dew_point
        if dew_point is not None and dew_point + self.dew_margin > gas.T:
            yield (
                f"its gas, at {show(gas.T, 'K')}, is not {show(self.dew_margin, 'delta_K')} above its dew point of "
                f"{show(dew_point, 'K')}, so damp dust would blind the bags; keep the gas hotter"
            )
