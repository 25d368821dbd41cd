import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import Fuel, SolveError
from tests.support import SEEDED, assert_closes, rig, si
from units import AirSource, Combustor, Fan, FluidBedBoiler, FuelSource, GasSource, GasTurbine, WaterSource

METHANE = GasSource(composition="methane", flow="1 mol/s")
flows = st.sampled_from(["0 kg/s", "0.01 kg/s", "5 kg/s"])
fuels = st.builds(FuelSource, fuel=st.sampled_from(Fuel.names()), flow=flows) | st.builds(
    GasSource, composition=st.sampled_from(["methane", {"H2": 1}, {"CO": 0.2, "H2S": 0.01, "N2": 0.79}]), flow=flows
)


def burner(fuel=METHANE, air=None, **parameters):
    return rig(Combustor(**parameters), fuel=fuel, air=air or AirSource())


@SEEDED
@given(fuels, st.none() | st.floats(0.3, 5), st.floats(500, 1200), st.booleans(), st.floats(0.9, 1), st.floats(0, 0.1))
def test_it_conserves(fuel, air_ratio, T, cooled, burn_out, loss):
    T = f"{T} K" if cooled or air_ratio is None else None
    assert_closes(burner(fuel, air_ratio=air_ratio, T=T, burn_out=burn_out, loss=loss).solve())


def test_methane_by_hand():
    result = burner(air_ratio=1.5, T="25 degC").solve()
    assert si(result, "air.outlet.gas.O2") == pytest.approx(3)
    assert si(result, "unit.outlet.gas.O2") == pytest.approx(1)
    latent = si(result, "unit.outlet.condensate") * 2.442e6
    assert si(result, "unit.duty") == pytest.approx(802.6e3 + latent, rel=3e-4)


def test_temperature_air_ratio_and_given_air_agree():
    by_temperature = burner(FuelSource(flow="1 kg/s"), T="1000 degC", burn_out=0.98, loss=0.02).solve()
    air = AirSource(flow=by_temperature["air.flow"])
    for sheet in (
        burner(FuelSource(flow="1 kg/s"), air_ratio=si(by_temperature, "unit.air_ratio"), burn_out=0.98, loss=0.02),
        burner(FuelSource(flow="1 kg/s"), air, burn_out=0.98, loss=0.02),
    ):
        assert si(sheet.solve(), "unit.T") == pytest.approx(1273.15)
    assert si(by_temperature, "unit.ash.elements.C") == pytest.approx(0.5 * 0.518 * 0.02 * 0.3)


def test_the_air_ratio_sweeps_smoothly_through_one():
    ratios = [0.2, 0.5, 0.8, 1 - 1e-8, 1, 1 + 1e-8, 1.5, 3]
    results = [burner(FuelSource(fuel="straw", flow="1 kg/s"), air_ratio=ratio).solve() for ratio in ratios]
    temperatures = [si(result, "unit.T") for result in results]
    # On the rich side a trace of the straw's HCl splits into H2 and Cl2, which costs 0.03 K.
    assert np.ptp(temperatures[3:6]) < 0.05
    assert np.all(np.diff(temperatures[:4]) > 0)
    assert np.all(np.diff(temperatures[4:]) < 0)
    for result in results:
        assert si(result, "unit.outlet.gas.Ar") == pytest.approx(si(result, "air.outlet.gas.Ar"))
        assert si(result, "unit.outlet.gas.N2") >= si(result, "air.outlet.gas.N2")


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (burner(FuelSource(flow="1 kg/s", moisture=0.7), T="1400 degC"), "with no excess air this fuel gives only"),
        (burner(air=AirSource(T="700 degC"), T="600 degC"), "its air already arrives at 700 degC"),
        (burner(air=AirSource(P="10 bar"), air_ratio=2), "compress the fuel"),
        (burner(air=GasSource(composition="nitrogen"), air_ratio=2), "no oxygen to spare"),
        (burner(AirSource(flow="1 kg/s"), air_ratio=2), "nothing at 'fuel' can burn"),
    ],
)
def test_refusals(sheet, message):
    with pytest.raises(SolveError, match=rf"unit \(Combustor\): .*{message}"):
        sheet.solve()


def boiler(fuel, **parameters):
    water = WaterSource(P="60 bar", T="110 degC")
    return rig(FluidBedBoiler(T="450 degC", **parameters), fuel=fuel, air=AirSource(P="1.16 bar"), water=water)


@pytest.mark.parametrize(("loss", "expected"), [(0.05, 0.844), (0.01, 0.884)])
def test_boiler_efficiency_is_that_of_a_simple_heat_balance(loss, expected):
    # Independent heat balance on the basis of Bridgwater, Toft and Brammer (2002), section 6.1, at 35 % moisture.
    result = boiler(FuelSource(flow="5 odt/h", moisture=0.35), loss=loss).solve()
    assert si(result, "unit.efficiency") == pytest.approx(expected, abs=0.01)
    assert si(result, "unit.flue.T") == pytest.approx(448.15)
    assert si(result, "unit.furnace.air.T") > 373


@SEEDED
@given(st.builds(FuelSource, fuel=st.sampled_from(["wood_chips", "rice_husk", "straw"]), flow=flows), st.floats(0, 0.5))
def test_boiler_conserves(fuel, bypass):
    assert_closes(boiler(fuel, bypass=bypass).solve())


def turbine(flow="1 kg/s", **parameters):
    return rig(GasTurbine(fuel_P="30 bar", **parameters), fuel=METHANE.replace(flow=flow), air=AirSource())


@SEEDED
@given(flows, st.floats(3, 25), st.floats(1200, 1700), st.none() | st.floats(0, 0.95))
def test_gas_turbine_conserves(flow, ratio, T, effectiveness):
    assert_closes(turbine(flow, pressure_ratio=ratio, T=f"{T} K", recuperator_effectiveness=effectiveness).solve())


def test_a_recuperator_saves_fuel_at_a_low_pressure_ratio():
    simple, recuperated = (turbine(pressure_ratio=4, recuperator_effectiveness=one).solve() for one in (None, 0.85))
    assert si(recuperated, "unit.efficiency") > si(simple, "unit.efficiency") + 0.1


def test_bleed_air_is_compressed_on_top_of_the_combustors():
    sheet = turbine(bleed=True)
    sheet.add("wood", FuelSource(flow="0.2 kg/s"))
    sheet.add("booster", Fan())
    sheet.add("burner", Combustor(air_ratio=1.5))
    sheet.chain("unit.bleed_air", "booster", "burner.air")
    sheet.connect("wood", "burner")
    result, plain = sheet.solve(), turbine().solve()
    assert si(result, "air.flow") == pytest.approx(si(plain, "air.flow") + si(result, "burner.air.mass_flow"))
    assert si(result, "unit.power") < si(plain, "unit.power")


def test_a_turbine_that_cannot_drive_its_compressor_is_refused():
    with pytest.raises(SolveError, match=r"unit\.(shaft|compressor)"):
        turbine(T="720 degC", pressure_ratio=25, compressor_efficiency=0.78, turbine_efficiency=0.7).solve()
