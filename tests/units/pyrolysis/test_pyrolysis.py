"""Expected values are hand calculations from the published yields and correlations, per kg of dry wood."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import FlowsheetError, Fuel
from flowsheet.errors import InputError
from tests.support import SEEDED, assert_closes, rig, si
from units import AirSource, Dryer, FastPyrolysis, FuelSource, GasSource, Heater, ProcessHeat, Quench

YIELDS = {"organics_yield": 0.5, "water_yield": 0.12, "char_yield": 0.2}


def wood(ash=1.1):
    scale = (100 - ash) / 98.9
    return Fuel(C=51.8 * scale, H=5.7 * scale, O=41.3 * scale, N=0.1 * scale, ash=ash, basis="dry", moisture="7 %")


def pyrolyser(fuel="wood_chips", moisture="7 %", flow="3.6 odt/h", **settings):
    return rig(FastPyrolysis(**{"loss": 0} | settings), inlet=FuelSource(fuel=fuel, moisture=moisture, flow=flow))


def quenched(sheet, **settings):
    sheet.add("quench", Quench(**settings))
    sheet.connect("unit.vapour", "quench")
    return sheet.solve()


def test_wood_gives_the_hand_calculated_products_and_heat():
    result = pyrolyser().solve()
    assert si(result, "unit.char.mass_flow") == pytest.approx(0.162)
    assert si(result, "unit.char.elements.C") / 0.162 == pytest.approx(0.7692, abs=1e-4)
    assert si(result, "unit.char.hhv") == pytest.approx(28.16e6, abs=0.01e6)
    assert si(result, "unit.vapour.gas.CO") * 0.02801 / 0.131 == pytest.approx(0.380, abs=5e-4)
    assert si(result, "unit.organics_hhv") == pytest.approx(23.06e6, abs=0.01e6)
    assert si(result, "unit.liquid_yield") == pytest.approx(0.7823, abs=1e-4)
    assert si(result, "unit.liquid_lhv") == pytest.approx(16.09e6, abs=0.01e6)
    assert si(result, "unit.pyrolysis_heat") == pytest.approx(0.89e6, abs=0.01e6)
    assert si(result, "unit.duty") == pytest.approx(1.15e6, abs=0.01e6)
    assert si(pyrolyser(moisture="0 %").solve(), "unit.duty") == pytest.approx(0.89e6, abs=0.01e6)
    assert not result.warnings


@pytest.mark.parametrize(("hhv", "lhv", "heat"), [(22.00, 15.27, 0.25), (23.24, 16.22, 1.00), (24.41, 17.12, 1.70)])
def test_a_given_heating_value_moves_the_heat_for_pyrolysis(hhv, lhv, heat):
    result = pyrolyser(organics_hhv=f"{hhv} MJ/kg").solve()
    assert si(result, "unit.liquid_lhv") / 1e6 == pytest.approx(lhv, abs=0.015)
    assert si(result, "unit.pyrolysis_heat") / 1e6 == pytest.approx(heat, abs=0.01)


@pytest.mark.parametrize(
    ("t", "factor", "gainer", "before"),
    [(450, 0.711, "char", 0.162), (475, 0.983, "char", 0.162), (550, 0.906, "gas", 0.131), (600, 0.732, "gas", 0.131)],
)
def test_organics_are_lost_to_char_when_cold_and_to_gas_when_hot(t, factor, gainer, before):
    result = pyrolyser(T=f"{t} degC").solve()
    assert si(result, "unit.organics_yield") == pytest.approx(0.599 * factor, abs=5e-4)
    assert si(result, f"unit.{gainer}_yield") == pytest.approx(before + 0.599 * (1 - factor), abs=5e-4)


def test_ash_lowers_the_organics():
    result = pyrolyser(wood(ash=3)).solve()
    assert si(result, "unit.organics_yield") == pytest.approx(0.534, abs=5e-4)
    assert si(result, "unit.char.elements.ash") == pytest.approx(0.03)


def test_given_yields_hold_at_any_temperature():
    result = quenched(pyrolyser(T="620 degC", **YIELDS))
    assert si(result, "unit.char.mass_flow") == pytest.approx(0.2)
    assert si(result, "quench.liquid.dry_flow") == pytest.approx(0.5)
    assert si(result, "quench.gas.dry_flow") == pytest.approx(0.18)
    assert not any("predicted yields" in warning for warning in result.warnings)


def test_sulphur_and_chlorine_are_shared_by_char_and_liquid():
    result = quenched(pyrolyser("straw", retention=0.7))
    for element in ("S", "Cl"):
        fed = si(result, f"inlet.outlet.elements.{element}")
        assert si(result, f"unit.char.elements.{element}") == pytest.approx(0.7 * fed)
        assert si(result, f"quench.liquid.elements.{element}") == pytest.approx(0.3 * fed)


def test_the_quench_leaves_a_saturated_gas():
    result = quenched(pyrolyser())
    # 3.542 mol of gas per 100 g, and a vapour pressure of 5.629 kPa at 35 degC.
    water = 0.108 + 0.07 / 0.93 - 0.131 * 35.42 * 5.629 / (101.325 - 5.629) * 0.018015
    assert si(result, "quench.gas.relative_humidity") == pytest.approx(1)
    assert si(result, "quench.liquid.mass_flow") == pytest.approx(0.599 + water, abs=1e-4)
    assert si(result, "quench.liquid_moisture") == pytest.approx(water / (0.599 + water), abs=1e-4)
    assert si(result, "quench.liquid_lhv") == pytest.approx(
        (0.599 * 21.76e6 - 2.442e6 * water) / (0.599 + water), rel=1e-3
    )
    assert si(result, "quench.liquid_share") == pytest.approx((0.599 + water) / (1 / 0.93 - 0.162), abs=1e-4)


def test_uncollected_organics_stay_in_the_gas():
    result = quenched(pyrolyser(), collection=0.9)
    assert si(result, "quench.liquid.dry_flow") == pytest.approx(0.9 * 0.599)
    assert si(result, "quench.gas.dry_flow") == pytest.approx(0.131 + 0.1 * 0.599)


@SEEDED
@given(
    fuel=st.sampled_from(["wood_chips", "pine", "bark", "straw", "rice_husk", "bagasse"]),
    flow=st.just(0) | st.floats(0.01, 20),
    moisture=st.floats(0, 0.3),
    T=st.floats(730, 870),
    loss=st.floats(0, 0.1),
    collection=st.floats(0, 1),
    quench_T=st.floats(280, 400),
)
def test_reactor_and_quench_conserve(fuel, flow, moisture, T, loss, collection, quench_T):
    sheet = pyrolyser(fuel, moisture, f"{flow} kg/s", T=f"{T} K", loss=loss)
    assert_closes(quenched(sheet, collection=collection, T=f"{quench_T} K"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"T": "620 degC"}, "T, 620 degC, is outside"),
        ({"fuel": "rice_husk"}, "ash, 23.5 %, is outside"),
        ({"moisture": "25 %"}, "may then separate"),
        ({"organics_hhv": "26 MJ/kg"}, "heat for pyrolysis"),
        ({"organics_hhv": "18 MJ/kg"}, "needs no heat"),
    ],
)
def test_warnings(settings, words):
    result = pyrolyser(**settings).solve()
    assert any(words in warning for warning in result.warnings)
    assert_closes(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"organics_yield": 0.1, "water_yield": 0.05, "char_yield": 0.7}, "more C than the fuel has"),
        ({"fuel": "rice_husk", **YIELDS}, "cannot hold the fuel's ash"),
        ({"fuel": "diesel"}, "no solid fuel"),
        ({"char_yield": 0.2}, "give all three"),
        (YIELDS | {"char_yield": 0.5}, "add up to 112 %"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(FlowsheetError, match=words):
        pyrolyser(**settings).solve()


def test_a_quench_cannot_heat():
    with pytest.raises(FlowsheetError, match="cannot heat"):
        rig(Quench(), inlet=GasSource(composition="nitrogen", flow="1 kg/s")).solve()


def heat_users(flue=1.0, duty=200.0, chips=0.1, air_T="25 degC"):
    sheet = rig(ProcessHeat(), inlet=AirSource(flow=f"{flue} kg/s", T="900 degC"), air=AirSource(T=air_T))
    sheet.add("load", AirSource(flow="10 kg/s"))
    sheet.add("heater", Heater(duty=f"{duty} kW"))
    sheet.add("chips", FuelSource(flow=f"{chips} kg/s"))
    sheet.add("dryer", Dryer(moisture="7 %", exhaust_T="75 degC"))
    sheet.connect("load", "heater")
    sheet.connect("chips", "dryer")
    sheet.connect("unit.heat", "heater.heat")
    sheet.connect("unit.drying_gas", "dryer.gas")
    return sheet


def test_the_reactor_gets_only_the_heat_above_its_temperature():
    sheet = heat_users()
    sheet.specify("unit.cover", "100 %", vary="inlet.flow")
    result = sheet.solve()
    # Air's mean heat capacity from 550 to 900 degC is 1.139 kJ/(kg K).
    assert si(result, "inlet.outlet.mass_flow") == pytest.approx(200 / (1.139 * 350), rel=3e-3)
    assert si(result, "unit.rest.T") == pytest.approx(823.15)
    assert si(result, "unit.drying_gas.T") == pytest.approx(523.15)


@SEEDED
@given(duty=st.just(0) | st.floats(1, 350), chips=st.just(0) | st.floats(0.01, 0.25))
def test_process_heat_conserves(duty, chips):
    assert_closes(heat_users(duty=duty, chips=chips).solve())


def test_process_heat_with_no_flow():
    assert si(heat_users(0, 0, 0).solve(), "unit.rest.mass_flow") == 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"duty": 500}, "the reactor draws 500 kW"), ({"chips": 1}, "too wet"), ({"air_T": "300 degC"}, "cannot cool")],
)
def test_process_heat_refusals(settings, words):
    with pytest.raises(FlowsheetError, match=words):
        heat_users(**settings).solve()


def test_drying_gas_is_never_the_hotter():
    with pytest.raises(InputError, match="above heat_T"):
        ProcessHeat(drying_T="600 degC")


def test_heat_must_be_hotter_than_the_reactor():
    sheet = heat_users()
    sheet.replace("load", FuelSource(moisture="7 %", flow="0.1 kg/s"))
    sheet.replace("heater", FastPyrolysis(T="560 degC"))
    with pytest.raises(FlowsheetError, match="cannot hold the reactor at 560 degC"):
        sheet.solve()
