import pytest

from flowsheet import Flowsheet, FlowsheetError
from flowsheet.core import Stream
from tests.support import assert_closes, rig, si
from units import (
    AirSource,
    Combustor,
    GasSource,
    HeatConsumer,
    HotGasConsumer,
    Radiator,
    Splitter,
    SteamConsumer,
    WaterSource,
)

FLUE_GAS = {"N2": 72, "O2": 8, "CO2": 10, "H2O": 10}


def flue(T="600 degC", **others):
    return GasSource(composition=FLUE_GAS, T=T, **others)


def argon(T, **others):
    """A gas whose heat capacity is 520.3 J/(kg K) at any temperature."""
    return GasSource(composition={"Ar": 1}, T=T, **others)


def test_steam_gives_its_latent_heat():
    result = rig(SteamConsumer(duty="2 MW", P="10 bar"), inlet=WaterSource(P="10 bar", quality=1)).solve()
    # Steam tables: 2014.4 kJ/kg at 179.89 degC.
    assert si(result, "unit.flow") == pytest.approx(2000 / 2014.4, rel=1e-4)
    assert si(result, "unit.heat.T") == pytest.approx(453.04, abs=0.01)
    assert_closes(result)


def test_steam_is_throttled_and_its_condensate_cooled():
    consumer = SteamConsumer(flow="2 kg/s", P="4 bar", return_T="90 degC")
    result = rig(consumer, inlet=WaterSource(P="10 bar", quality=1)).solve()
    # Steam tables: 2777.1 kJ/kg in, 377.2 kJ/kg out.
    assert si(result, "unit.duty") == pytest.approx(2e3 * (2777.1 - 377.2), rel=1e-4)
    assert (si(result, "unit.condensate.T"), si(result, "unit.condensate.P")) == pytest.approx((363.15, 4e5))


def test_a_passing_stream_gives_the_duty():
    result = rig(HeatConsumer(duty="104.06 kW", medium="thermal_oil"), inlet=argon("600 degC", flow="1 kg/s")).solve()
    assert si(result, "unit.outlet_T") == pytest.approx(673.15, abs=0.05)
    assert si(result, "unit.heat.power") == pytest.approx(104060)
    assert_closes(result)


@pytest.mark.parametrize(("setting", "cooling"), [({"approach": "50 K"}, 300), ({"outlet_T": "400 degC"}, 200)])
def test_draws_just_enough_of_the_hot_stream(setting, cooling):
    result = rig(HeatConsumer(duty="1 MW", medium="thermal_oil", **setting), inlet=argon("600 degC")).solve()
    assert si(result, "inlet.outlet.mass_flow") == pytest.approx(1e6 / (520.3 * cooling), rel=2e-4)
    assert_closes(result)


def test_the_pinch_may_lie_at_the_dew_point():
    consumer = HeatConsumer(duty="1 MW", return_T="20 degC", supply_T="90 degC", approach="5 K")
    result = rig(consumer, inlet=flue("110 degC")).solve()
    hot = GasSource(composition=FLUE_GAS, T="110 degC", flow=result["inlet.outlet.mass_flow"]).run().outlets["outlet"]
    differences = [hot.with_heat(-1e3 * step).T - (363.15 - 0.07 * step) for step in range(1001)]
    assert min(differences) == pytest.approx(5, abs=0.02)
    assert min(differences[0], differences[-1]) > 10


def test_hot_gas_is_diluted_to_its_temperature():
    consumer = HotGasConsumer(flow="3 kg/s", T="400 K", outlet_T="350 K")
    result = rig(consumer, inlet=argon("600 K"), air=argon("300 K")).solve()
    assert (si(result, "inlet.outlet.mass_flow"), si(result, "air.outlet.mass_flow")) == pytest.approx((1, 2))
    assert si(result, "unit.duty") == pytest.approx(3 * 520.3 * 50, rel=2e-4)
    assert_closes(result)


def test_the_fibre_dryer_of_rutherford():
    # Rutherford (2006): 74,160 kg/h of flue gas from 380 to 60 degC give 7160 kW. Its composition is not stated.
    result = rig(HotGasConsumer(duty="7160 kW"), inlet=flue("450 degC"), air=AirSource()).solve()
    assert si(result, "unit.flow") == pytest.approx(74160 / 3600, rel=0.03)
    assert si(result, "unit.duty") == pytest.approx(7.16e6)


@pytest.mark.parametrize(
    ("consumer", "sources", "cause"),
    [
        (SteamConsumer(duty="1 MW", P="9 bar"), {"inlet": WaterSource(P="4 bar", quality=1)}, "below P"),
        (SteamConsumer(duty="1 MW", P="9 bar"), {"inlet": WaterSource(P="9 bar")}, "is not steam"),
        (SteamConsumer(duty="1 MW", P="1 atm"), {"inlet": flue()}, "is not steam"),
        # 1 kg/s of argon gives 176.9 kW down to 260 degC.
        (
            HeatConsumer(duty="200 kW", medium="thermal_oil"),
            {"inlet": argon("600 degC", flow="1 kg/s")},
            r"23\.\d+ kW short",
        ),
        (HeatConsumer(duty="1 kW", medium="thermal_oil"), {"inlet": flue("285 degC", flow="9 kg/s")}, "above supply_T"),
        (HeatConsumer(duty="1 kW", approach="5 K"), {"inlet": flue("50 degC")}, "above supply_T"),
        (HotGasConsumer(duty="1 MW"), {"inlet": flue("300 degC"), "air": AirSource()}, "80 K short"),
        (HotGasConsumer(duty="1 MW"), {"inlet": flue(), "air": AirSource(T="400 degC")}, "cannot dilute"),
    ],
)
def test_an_unmet_demand_is_refused(consumer, sources, cause):
    with pytest.raises(FlowsheetError, match=cause):
        rig(consumer, **sources).solve()


def test_too_little_steam_is_refused_by_name():
    sheet = Flowsheet("mill")
    sheet.add("boiler", WaterSource(P="10 bar", quality=1, flow="0.5 kg/s"))
    sheet.add("header", Splitter())
    sheet.add("press", SteamConsumer(flow="2 kg/s", P="9 bar"))
    sheet.chain("boiler", "header", "press")
    with pytest.raises(FlowsheetError, match=r"press.*7,200 kg/h.*1,800 kg/h"):
        sheet.solve()


@pytest.mark.parametrize(
    ("kind", "settings", "cause"),
    [
        (SteamConsumer, {"P": "1 bar", "return_T": "120 degC"}, "lower return_T"),
        (HeatConsumer, {"return_T": "120 degC"}, "below return_T"),
        (HeatConsumer, {"outlet_T": "65 degC"}, "raise outlet_T"),
        (HotGasConsumer, {"T": "50 degC"}, "not below T"),
    ],
)
def test_temperatures_that_do_not_fit_are_refused(kind, settings, cause):
    with pytest.raises(FlowsheetError, match=cause):
        kind(duty="1 MW", **settings)


@pytest.mark.parametrize(
    "consumer",
    [SteamConsumer(duty="1 MW", P="4 bar"), HeatConsumer(duty="1 MW", approach="9 K"), HotGasConsumer(duty="1 MW")],
)
def test_no_flow_gives_no_heat(consumer):
    assert consumer.run(**dict.fromkeys(consumer.inlets, Stream.empty())).outlets["heat"].power == 0


def heating_plant(duty):
    """Burn 1 mol/s of methane, whose LHV is 802.6 kW, for two consumers."""
    methane = GasSource(composition={"CH4": 1}, flow="1 mol/s")
    sheet = rig(Combustor(air_ratio=1.5), fuel=methane, air=AirSource())
    sheet.add("oil", HeatConsumer(duty=f"{duty} kW", medium="thermal_oil"))
    sheet.add("water", HeatConsumer(duty=f"{duty / 2} kW"))
    sheet.chain("unit", "oil", "water")
    return sheet


def test_the_summary_adds_up_useful_heat():
    result = heating_plant(400).solve()
    assert_closes(result)
    assert si(result, "useful_heat") == pytest.approx(600e3)
    assert si(result, "heat_efficiency") == pytest.approx(600 / 802.6, rel=2e-4)
    assert si(result, "total_efficiency") == si(result, "heat_efficiency")
    assert not {"useful_heat", "heat_efficiency", "total_efficiency"} & set(heating_plant(0).solve())


def test_heat_that_stays_in_the_plant_is_not_useful_and_power_used_counts_against_the_total():
    sheet = heating_plant(400)
    sheet.add("radiator", Radiator())
    sheet.connect("water.heat", "radiator")
    result = sheet.solve()
    assert si(result, "useful_heat") == pytest.approx(400e3)
    assert (fans := -si(result, "radiator.electric_power")) > 1000
    assert si(result, "total_efficiency") == pytest.approx((400e3 - fans) / 802.6e3, rel=2e-4)
