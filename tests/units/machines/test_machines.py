"""Compressors, expanders, pumps, valves, shafts and generators."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import Flowsheet, FlowsheetError, Fuel
from flowsheet.core import Matter, Stream, Violation
from tests.support import SEEDED, assert_closes, rig, si
from units import (
    AirSource,
    Compressor,
    Expander,
    FuelSource,
    GasSource,
    Generator,
    Heater,
    Pump,
    Shaft,
    Valve,
    WaterSource,
)

CP = 2.5 * 8.314462618  # argon, J/(mol K); its isentropic exponent (k - 1) / k is 0.4
OIL = Fuel(C=86, H=14, O=0, N=0, ash=0, basis="dry", moisture="0 %", hhv="45 MJ/kg", phase="liquid")

flows = st.one_of(st.just(0.0), st.floats(1e-3, 100)).map(lambda flow: f"{flow} kg/s")
efficiencies = st.floats(0.5, 1)


def argon(T=300, bar=1):
    return GasSource(composition={"Ar": 1}, flow="1 mol/s", T=f"{T} K", P=f"{bar} bar")


def water(**state):
    return WaterSource(flow="1 kg/s", **state)


def brayton(T, shaft_efficiency=1.0, flow="1 mol/s"):
    sheet = Flowsheet("brayton")
    sheet.add("gas", argon().replace(flow=flow))
    sheet.add("compressor", Compressor(pressure_ratio=4, efficiency=0.8))
    sheet.add("heater", Heater(T=f"{T} K"))
    sheet.add("turbine", Expander(P="1 bar", efficiency=0.9))
    sheet.add("shaft", Shaft(efficiency=shaft_efficiency))
    sheet.add("generator", Generator(efficiency=0.95))
    sheet.chain("gas", "compressor", "heater", "turbine")
    sheet.chain("turbine.shaft", "shaft", "generator")
    sheet.connect("shaft.drive", "compressor.shaft")
    return sheet


@SEEDED
@given(flows, st.floats(1, 30), efficiencies, st.integers(1, 4), st.floats(0, 1))
def test_compressor_conserves(flow, ratio, efficiency, stages, humidity):
    unit = Compressor(pressure_ratio=ratio, efficiency=efficiency, stages=stages)
    assert_closes(rig(unit, inlet=AirSource(flow=flow, humidity=humidity)).solve())


@SEEDED
@given(flows, st.floats(1, 20), efficiencies, st.booleans())
def test_expander_and_valve_conserve(flow, bar, efficiency, throttle):
    unit = Valve(P="1 bar") if throttle else Expander(P="1 bar", efficiency=efficiency)
    assert_closes(rig(unit, inlet=AirSource(flow=flow, T="900 K", P=f"{bar} bar", humidity=0)).solve())


@SEEDED
@given(flows, st.floats(0, 300), efficiencies, st.booleans())
def test_pump_conserves(flow, bar, efficiency, oil):
    source = FuelSource(fuel=OIL, flow=flow) if oil else WaterSource(flow=flow, P="2 bar", quality=0)
    assert_closes(rig(Pump(pressure_rise=f"{bar} bar", efficiency=efficiency), inlet=source).solve())


@SEEDED
@given(flows, st.floats(1000, 1600), st.floats(0.9, 1))
def test_shaft_and_generator_conserve(flow, T, efficiency):
    assert_closes(brayton(T, efficiency, flow).solve())


@pytest.mark.parametrize("setting", [{"P": "4 bar"}, {"pressure_ratio": 4}])
def test_compressor_by_hand(setting):
    result = rig(Compressor(**setting, efficiency=0.8, motor_efficiency=0.9), inlet=argon()).solve()
    rise = 300 * (4**0.4 - 1) / 0.8
    assert si(result, "unit.outlet.T") == pytest.approx(300 + rise)
    assert si(result, "unit.power") == pytest.approx(CP * rise)
    assert si(result, "net_power") == pytest.approx(-CP * rise / 0.9)


def test_intercooling_by_hand():
    result = rig(Compressor(P="27 bar", efficiency=0.8, stages=3, intercooling_T="310 K"), inlet=argon()).solve()
    gain = (3**0.4 - 1) / 0.8
    assert si(result, "unit.power") == pytest.approx(CP * gain * (300 + 310 + 310))
    assert si(result, "unit.outlet.T") == pytest.approx(310 * (1 + gain))
    assert si(result, "unit.outlet.P") == pytest.approx(27e5)
    assert si(result, "unit.heat.power") == pytest.approx(CP * (300 * (1 + gain) - 310 + 310 * gain))


def test_an_intercooler_never_heats():
    result = rig(Compressor(P="1.1 bar", stages=2, intercooling_T="400 K"), inlet=argon()).solve()
    assert si(result, "unit.heat.power") == 0


def test_condensate_between_stages_is_reported():
    result = rig(Compressor(P="25 bar", stages=2), inlet=AirSource(flow="1 kg/s", humidity=0.9)).solve()
    assert any("liquid water enters a stage" in warning for warning in result.warnings)


@pytest.mark.parametrize("setting", [{"P": "2 bar"}, {"pressure_ratio": 5}])
def test_expander_by_hand(setting):
    result = rig(Expander(**setting, efficiency=0.9), inlet=argon(1200, 10)).solve()
    fall = 0.9 * 1200 * (1 - 5**-0.4)
    assert si(result, "unit.outlet.T") == pytest.approx(1200 - fall)
    assert si(result, "unit.shaft.power") == pytest.approx(CP * fall)


def test_a_shaft_drives_its_compressor_in_place_of_the_motor():
    result = brayton(1200, shaft_efficiency=0.98).solve()
    turbine, compressor = CP * 0.9 * 1200 * (1 - 4**-0.4), CP * 300 * (4**0.4 - 1) / 0.8
    assert si(result, "net_power") == pytest.approx(0.95 * (0.98 * turbine - compressor))


def test_a_shaft_that_cannot_drive_its_load_is_refused():
    with pytest.raises(FlowsheetError, match=r"shaft \(Shaft\).*cannot drive a load"):
        brayton(600).solve()


def test_water_pump_against_the_steam_tables():
    result = rig(Pump(P="60 bar", efficiency=0.75, motor_efficiency=0.9), inlet=water(P="0.1 bar", quality=0)).solve()
    # v dP with v = 0.0010103 m3/kg, which shrinks by about 0.13 % on average on the way to 60 bar.
    work = 0.0010103 * (1 - 0.0013) * 59.9e5 / 0.75
    assert si(result, "unit.power") == pytest.approx(work, rel=2e-4)
    assert si(result, "net_power") == pytest.approx(-work / 0.9, rel=2e-4)


def test_oil_pump_by_hand():
    unit = Pump(pressure_rise="17 bar", efficiency=0.5, density="850 kg/m3")
    assert si(rig(unit, inlet=FuelSource(fuel=OIL, flow="2 kg/s")).solve(), "unit.power") == pytest.approx(8000)


def test_a_pump_with_a_flow_draws_it():
    result = rig(Pump(P="5 bar", flow="3 kg/s"), inlet=WaterSource()).solve()
    assert si(result, "inlet.outlet.mass_flow") == pytest.approx(3)


@pytest.mark.parametrize("setting", [{"P": "1 bar"}, {"pressure_drop": "9 bar"}])
def test_boiling_water_flashes_in_a_valve(setting):
    result = rig(Valve(**setting), inlet=water(P="10 bar", quality=0)).solve()
    assert si(result, "unit.outlet.quality") == pytest.approx((762.68 - 417.44) / 2257.5, rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "source", "cause"),
    [
        (Compressor(P="1 bar"), argon(bar=2), "can only raise"),
        (Compressor(P="5 bar"), water(), "needs a Pump"),
        (Compressor(P="900 bar"), water(T="500 degC"), "outside IAPWS-IF97"),
        (Expander(P="3 bar"), argon(), "can only lower"),
        (Expander(P="1 bar"), argon(bar=4), "below 200 K"),
        (Expander(pressure_ratio=200), argon(3000), "property data end"),
        (Valve(P="3 bar"), argon(), "can only lower"),
        (Valve(pressure_drop="3 bar"), argon(), "more than"),
        (Pump(P="1 bar"), water(P="2 bar"), "can only raise"),
        (Pump(P="9 bar"), water(quality=0.01), "gas or vapour"),
        (Pump(P="9 bar"), argon(), "gas or vapour"),
        (Pump(P="9 bar"), FuelSource(flow="1 kg/s"), "only solids"),
        (Pump(pressure_rise="1200 bar"), water(), "outside IAPWS-IF97"),
    ],
)
def test_refusals_name_the_unit_and_the_cause(unit, source, cause):
    with pytest.raises(FlowsheetError, match=rf"unit \({type(unit).__name__}\).*{cause}"):
        rig(unit, inlet=source).solve()


@pytest.mark.parametrize("kind", [Compressor, Expander, Pump, Valve])
def test_a_pressure_must_be_given(kind):
    with pytest.raises(FlowsheetError, match="takes one of P, "):
        kind()


@pytest.mark.parametrize(
    ("unit", "inlet"),
    [
        (Expander(P="1 bar"), Stream.at(Matter.gases({"N2": 1.0}), 298.15, 20e5)),
        (Pump(P="60 bar"), Stream.at(Matter.water(1.0), 700.0, 1e4)),
    ],
)
def test_a_senseless_trial_point_gets_an_answer(unit, inlet):
    outcome = unit.run(inlet)
    assert outcome.outlets["outlet"].P == unit.P
    assert any(isinstance(note, Violation) for note in outcome.notes)
