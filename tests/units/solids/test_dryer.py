from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import Flowsheet, FlowsheetError, Fuel
from flowsheet.core import Matter, Stream
from tests.support import SEEDED, assert_closes, rig, si
from units import AirSource, Dryer, FuelSource, GasSource, Mixer, WaterSource

FLUE_GAS = {"N2": 74, "O2": 13, "CO2": 6, "H2O": 7}
LEAN_GAS = {"N2": 74, "O2": 6, "CO2": 13, "H2O": 7}
DAMP_AIR = {"N2": 78.21, "O2": 20.79, "H2O": 1}


def wood(moisture=0.5, flow="1 kg_dry/s"):
    return FuelSource(flow=flow, moisture=moisture, T="15 degC")


def gas(flow=None, T="400 degC", composition=LEAN_GAS):
    return GasSource(composition=composition, T=T, flow=None if flow is None else f"{flow!r} kg/s")


def dry(hot, feed=None, **parameters):
    result = rig(Dryer(**parameters), inlet=feed or wood(), gas=hot).solve()
    assert_closes(result)
    return result


def wet_stream(moisture, T=288.15):
    return Stream.at(Matter.of_fuel(Fuel.named("wood_chips").with_moisture(f"{100 * moisture} %")), T, 101325.0)


def gas_stream(flow, T=673.15, composition=LEAN_GAS, P=101325.0):
    return Stream.at(Matter.gases(composition), T, P).with_amount(flow)


# The expected values of the next two tests were calculated from the same balance by a separate program.
def test_rotary_dryer_on_flue_gas():
    result = dry(gas(composition=FLUE_GAS), moisture="7 %", exhaust_T="100 degC")
    assert si(result, "unit.evaporation") == pytest.approx(1 - 7 / 93)
    assert si(result, "gas.outlet.mass_flow") == pytest.approx(8.10, rel=0.01)
    assert si(result, "unit.wet_bulb") - 273.15 == pytest.approx(65.6, abs=0.1)
    assert si(result, "unit.exhaust_humidity") == pytest.approx(0.21, abs=0.005)
    assert si(result, "unit.specific_heat_use") == pytest.approx(3.63e6, rel=0.01)
    assert si(result, "unit.outlet.T") == pytest.approx(si(result, "unit.wet_bulb"))
    assert si(result, "unit.exhaust.T") == pytest.approx(373.15)


def test_belt_dryer_on_warm_air():
    result = dry(gas(T="90 degC", composition=DAMP_AIR), moisture="10 %", exhaust_T="40 degC")
    assert si(result, "unit.wet_bulb") - 273.15 == pytest.approx(32.0, abs=0.1)
    assert si(result, "unit.specific_heat_use") == pytest.approx(4.01e6, rel=0.01)


@pytest.mark.parametrize("moisture", [0.07, 0.3, 0.495])
def test_the_three_ways_of_use_agree(moisture):
    flow = si(dry(gas(), moisture=moisture, exhaust_T="100 degC"), "gas.outlet.mass_flow")
    assert si(dry(gas(flow), moisture=moisture), "unit.exhaust_T") == pytest.approx(373.15, rel=1e-8)
    assert si(dry(gas(flow), exhaust_T="100 degC"), "unit.moisture") == pytest.approx(moisture, rel=1e-7)


def test_with_no_parameters_it_is_rated_without_a_warning():
    result = dry(gas(5.0))
    assert si(result, "unit.exhaust.T") - 273.15 == pytest.approx(65.6 + (400 - 65.6) / 10, abs=0.5)
    assert not result.warnings
    assert not dry(gas(20.0, "90 degC", DAMP_AIR)).warnings


def test_superheated_steam_leaves_the_solids_at_its_boiling_point():
    result = dry(WaterSource(T="250 degC", P="2 bar"), moisture=0.2, exhaust_T="150 degC")
    assert si(result, "unit.outlet.T") - 273.15 == pytest.approx(120.21, abs=0.01)  # steam tables
    assert si(result, "unit.exhaust.T") == pytest.approx(423.15)


def test_power_and_pressure_drop():
    result = dry(gas(8.0), moisture=0.2, loss=0, specific_energy="100 kJ/kg", pressure_drop="1 kPa")
    unit = result.to_dict()["units"]["unit"]
    assert (unit["electric_power"], unit["heat_loss"]) == pytest.approx((-75e3, 75e3))
    assert si(result, "unit.exhaust.P") == pytest.approx(100325)


@pytest.mark.parametrize(("flow", "exhaust_T"), [(None, "100 degC"), (3.0, None)])
def test_dry_feed_passes_through(flow, exhaust_T):
    result = dry(gas(flow, composition=FLUE_GAS), wood(0.1), moisture=0.15, exhaust_T=exhaust_T)
    assert si(result, "unit.moisture") == pytest.approx(0.1)
    assert si(result, "unit.outlet.T") == pytest.approx(288.15)
    assert si(result, "unit.exhaust.mass_flow") == pytest.approx(flow or 0)
    assert not result.warnings


@pytest.mark.parametrize("exhaust_T", [None, "100 degC"])
def test_nothing_jumps_as_the_feed_crosses_the_target(exhaust_T):
    dryer = Dryer(moisture=0.2, exhaust_T=exhaust_T)
    below, above = (dryer.run(wet_stream(0.2 + step), gas_stream(2.0)) for step in (-1e-9, 1e-9))
    assert above.figures["evaporation"] > 0 == below.figures["evaporation"]
    for port in Dryer.outlets:
        assert above.outlets[port].energy_flow == pytest.approx(below.outlets[port].energy_flow, abs=1)


def test_exhaust_temperature_rises_with_the_gas_even_when_there_is_too_little():
    dryer, feed = Dryer(moisture=0.1), wet_stream(0.5)
    outcomes = [dryer.run(feed, gas_stream(1e-3 * 1.2**n)) for n in range(55)]
    assert all(a.figures["exhaust_T"] < b.figures["exhaust_T"] for a, b in pairwise(outcomes))
    assert all(a.outlets["exhaust"].T <= b.outlets["exhaust"].T + 1e-6 for a, b in pairwise(outcomes))


@pytest.mark.parametrize("path", ["dryer.exhaust_T", "dryer.exhaust.T"])
def test_a_specification_finds_the_hot_bypass_from_too_little_gas(path):
    sheet = Flowsheet("bypass")
    sheet.add("wood", wood())
    sheet.add("stack", gas(3.0, "150 degC"))
    sheet.add("bypass", gas(0.1, "550 degC"))
    sheet.add("mixer", Mixer())
    sheet.add("dryer", Dryer(moisture=0.1))
    for link in ("stack", "mixer.inlet"), ("bypass", "mixer.inlet"), ("mixer", "dryer.gas"), ("wood", "dryer.inlet"):
        sheet.connect(*link)
    sheet.specify(path, "100 degC", vary="bypass.flow")
    assert si(sheet.solve(), "dryer.exhaust.T") == pytest.approx(373.15)


@SEEDED
@given(
    feed=st.sampled_from([0, 1e-3, 1, 50]),
    wet=st.floats(0, 0.7),
    target=st.floats(0, 0.6),
    T=st.floats(450, 1100),
    exhaust_T=st.floats(360, 440),
    loss=st.floats(0, 0.9),
    drop=st.floats(0, 5e3),
)
def test_it_conserves_elements_and_energy(feed, wet, target, T, exhaust_T, loss, drop):
    fuel, shared = wood(wet, f"{feed} kg/s"), {"loss": loss, "pressure_drop": f"{drop} Pa"}
    drawn = dry(gas(T=f"{T} K"), fuel, moisture=target, exhaust_T=f"{exhaust_T} K", **shared)
    assert si(drawn, "unit.evaporation") == pytest.approx(feed * max(wet - target, 0) / (1 - target), abs=1e-9)
    hot = gas(1.5 * si(drawn, "gas.outlet.mass_flow"), f"{T} K")
    dry(hot, fuel, moisture=target, **shared)
    dry(hot, fuel, exhaust_T=f"{exhaust_T} K", **shared)


@pytest.mark.parametrize("moisture", [None, 0.0, 0.2])
@pytest.mark.parametrize("exhaust_T", [None, "280 K", "373 K", "900 K"])
def test_senseless_trial_points_close_and_do_not_raise(moisture, exhaust_T):
    dryer = Dryer(moisture=moisture, exhaust_T=exhaust_T)
    kinds = [LEAN_GAS, {"N2": 1}, {"H2O": 1}, {"N2": 1, "H2O": 9}]
    gases = [gas_stream(flow, T, kind) for flow in (0, 1e-6, 0.3, 50) for T in (260, 330, 1300) for kind in kinds]
    for feed in Stream.empty(), wet_stream(0.6), wet_stream(0.25, 360.0):
        for hot in gases if not dryer.draws() else [one for one in gases if one.mass_flow]:
            outcome = dryer.run(feed, hot)
            entering = feed.energy_flow + hot.with_amount(outcome.demands["gas"]).energy_flow
            leaving = sum(stream.energy_flow for stream in outcome.outlets.values())
            assert leaving + outcome.heat_loss + outcome.electric_power == pytest.approx(entering, abs=1e-3)
            assert all(stream.T > 200 for stream in outcome.outlets.values())
            assert all(";" in note for note in outcome.notes)


@pytest.mark.parametrize(
    ("hot", "parameters", "message"),
    [
        (gas(), {"moisture": 0.1, "exhaust_T": "67 degC"}, "relative humidity"),
        (gas(), {"moisture": 0.1, "exhaust_T": "72 degC"}, "above its dew point"),
        (gas(8.0, composition=FLUE_GAS), {"moisture": 0.1}, "fire risk"),
        (gas(20.0), {"exhaust_T": "100 degC"}, "bone dry"),
    ],
)
def test_warnings(hot, parameters, message):
    (warning,) = dry(hot, **parameters).warnings
    assert message in warning


@pytest.mark.parametrize(
    ("hot", "parameters", "message"),
    [
        (gas(2.0), {"moisture": 0.1}, "cannot evaporate.*more or hotter gas"),
        (gas(0.0), {"moisture": 0.1}, "no gas arrives"),
        (gas(), {"moisture": 0.1, "exhaust_T": "50 degC"}, "below the gas's wet-bulb.*raise it"),
        (gas(5.0), {"exhaust_T": "50 degC"}, "below the gas's wet-bulb"),
        (gas(T="90 degC"), {"moisture": 0.1, "exhaust_T": "100 degC"}, "too cold.*hotter gas"),
        (gas(5.0, "90 degC"), {"exhaust_T": "100 degC"}, "too cold"),
        (AirSource(flow="5 kg/s", humidity=0.9), {}, "too cold or damp"),
        (gas(8.0), {"moisture": 0.1, "pressure_drop": "2 bar"}, "lower the drop"),
    ],
)
def test_refusals(hot, parameters, message):
    with pytest.raises(FlowsheetError, match=message):
        dry(hot, **parameters)


def test_hot_feed_can_supersaturate_the_exhaust():
    with pytest.raises(FlowsheetError, match="supersaturated"):
        dry(gas(T="90 degC", composition=DAMP_AIR), wood().replace(T="90 degC"), moisture=0.4, exhaust_T="33 degC")


def test_swapped_inlets_are_refused():
    with pytest.raises(FlowsheetError, match="no fuel at 'inlet'"):
        dry(wood(), gas(5.0), moisture=0.1)


def tempered(hot, feed=None, **parameters):
    cold = gas(T="300 K", composition={"Ar": 1})
    result = rig(Dryer(max_gas_T="500 K", **parameters), inlet=feed or wood(), gas=hot, air=cold).solve()
    assert_closes(result)
    return result


def test_tempering_is_the_same_as_drying_with_the_blend():
    # Argon's heat capacity is constant, so 1 kg at 900 K takes 2 kg at 300 K to reach 500 K.
    settings, argon = {"moisture": "20 %", "exhaust_T": "100 degC"}, {"Ar": 1}
    blend = si(dry(gas(T="500 K", composition=argon), **settings), "gas.outlet.mass_flow")
    drawn = tempered(gas(T="900 K", composition=argon), **settings)
    assert si(drawn, "gas.outlet.mass_flow") == pytest.approx(blend / 3)
    assert si(drawn, "air.outlet.mass_flow") == pytest.approx(2 * blend / 3)
    passing = tempered(gas(blend / 3, "900 K", argon), moisture="20 %")
    assert si(passing, "air.outlet.mass_flow") == pytest.approx(2 * blend / 3)
    assert si(passing, "unit.exhaust_T") == pytest.approx(373.15)


@SEEDED
@given(st.just(0) | st.floats(0.01, 10), st.floats(0.05, 0.65), st.floats(420, 490) | st.floats(510, 1300))
def test_tempering_conserves_and_takes_air_only_for_hotter_gas(flow, moisture, T):
    result = tempered(gas(T=f"{T} K"), wood(moisture, f"{flow} kg_dry/s"), moisture="15 %", exhaust_T="100 degC")
    assert (si(result, "air.outlet.mass_flow") > 1e-9) == (T > 500 and si(result, "unit.evaporation") > 1e-9)


def test_gas_that_nothing_tempers_is_refused():
    with pytest.raises(FlowsheetError, match="above max_gas_T = 250 degC; connect cool air to 'air'"):
        dry(gas(), moisture="20 %", exhaust_T="100 degC", max_gas_T="250 degC")
