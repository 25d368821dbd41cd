import pickle
import pkgutil
import re
import sys
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowsheets
from flowsheet import Flowsheet, FlowsheetError
from flowsheet.core import Exchange, Inlet, Outcome, Outlet, Side, Unit
from flowsheet.plant.result import solved_plant
from flowsheet.results.heat_exchange import exchanges_of
from flowsheet.studies import heat_integration
from flowsheets import gas_engine, pyrolysis_network, steam_plant
from tests.support import SEEDED, rig, si
from tests.validation.test_kemp_2007 import STREAMS, argon, unintegrated
from units import (
    AirSource,
    Compressor,
    Cooler,
    GasSource,
    HeatConsumer,
    Heater,
    HeatExchanger,
    HotGasConsumer,
    Radiator,
    SteamConsumer,
    WaterSource,
)

PLANTS = [one.name for one in pkgutil.iter_modules(flowsheets.__path__) if not one.name.startswith("_")]


def listed(hot=(), cold=(), approach=10):
    def rows(streams):
        return [(f"{supply} degC", f"{target} degC", f"{duty} kW") for supply, target, duty in streams]

    return heat_integration({"hot": rows(hot), "cold": rows(cold)}, f"{approach} K")


def least(study):
    return study.least_heating.m_as("kW"), study.least_cooling.m_as("kW")


def used(study):
    return study.heating.m_as("kW"), study.cooling.m_as("kW")


def near(*values):
    return pytest.approx(values, abs=1e-3)


def test_curves_of_the_four_stream_problem_match_a_hand_cascade():
    study = listed([(170, 60, 330), (150, 30, 180)], [(20, 135, 230), (80, 140, 240)])
    assert list(study.table("hot").columns) == ["Heat [kW]", "T [degC]"]
    for name, points in {
        "hot": [(0, 30), (45, 60), (450, 150), (510, 170)],
        "cold": [(60, 20), (180, 80), (510, 135), (530, 140)],
        "grand": [(60, 25), (75, 55), (0, 85), (82.5, 140), (80, 145), (20, 165)],
    }.items():
        assert study.table(name).to_numpy() == pytest.approx(np.array(points))
    assert study.heating is None


def test_a_plant_with_no_exchangers_buys_all_its_heat():
    assert used(heat_integration(unintegrated())) == near(470, 510)


def test_the_best_network_for_the_four_streams_uses_just_the_target():
    plant = Flowsheet("network")
    for name, (supply, _, capacity) in STREAMS.items():
        plant.add(name, argon(supply, capacity))
    for name, duty in {"a": 240, "b": 90, "c": 90, "d": 30}.items():
        plant.add(name, HeatExchanger(duty=f"{duty} kW"))
    plant.add("heater", Heater(T="135 degC"))
    plant.add("cooler", Cooler(T="30 degC"))
    plant.chain("two", "a", "c")
    plant.chain("four", "b", "d", "cooler")
    plant.connect("three", "a.cold_inlet")
    plant.connect("one", "d.cold_inlet")
    plant.connect("d.cold_outlet", "c.cold_inlet")
    plant.connect("c.cold_outlet", "b.cold_inlet")
    plant.connect("b.cold_outlet", "heater")
    result = plant.solve()
    study = heat_integration(result)
    assert (*least(study), *used(study)) == near(20, 60, 20, 60)
    assert "closer approach" not in repr(study)
    assert "closer approach" in repr(heat_integration(result, "20 K"))


@pytest.mark.parametrize(
    ("hot", "cold", "targets", "pinch"),
    [
        ([(200, 100, 100)], [(20, 60, 40)], (0, 60), None),
        ([(200, 150, 50)], [(20, 120, 200)], (150, 0), None),
        ([(200, 100, 100)], [(50, 150, 100)], (0, 0), None),
        ([(200, 100, 100)], [], (0, 100), None),
        ([], [(20, 60, 40)], (40, 0), None),
        ([(150, 50, 100)], [(100, 100, 70)], (30, 60), 105),
        ([(100, 100, 80)], [(40, 140, 100)], (50, 30), 95),
        ([(110, 110, 50)], [(100, 100, 80)], (30, 0), None),
        ([(109.9, 109.9, 50)], [(100, 100, 80)], (80, 50), 105),
    ],
)
def test_threshold_problems_and_isothermal_streams(hot, cold, targets, pinch):
    study = listed(hot, cold)
    assert least(study) == near(*targets)
    assert (study.pinch is None) if pinch is None else study.pinch.m_as("degC") == pytest.approx(pinch)
    assert ("threshold" in repr(study)) == (pinch is None)


_STREAMS = st.lists(st.tuples(st.integers(20, 60), st.integers(1, 30), st.integers(1, 9)), min_size=1, max_size=4)


@SEEDED
@given(_STREAMS, _STREAMS, st.integers(0, 20))
def test_targets_agree_with_a_cascade_in_steps_of_one_kelvin(hot, cold, approach):
    surplus = np.zeros(120)
    for sign, shift, streams in ((1, 0, hot), (-1, approach, cold)):
        for low, span, capacity in streams:
            surplus[low + shift : low + shift + span] += sign * capacity
    heating = max(0, -np.cumsum(surplus[::-1]).min())
    study = listed([(T + dT, T, c * dT) for T, dT, c in hot], [(T, T + dT, c * dT) for T, dT, c in cold], approach)
    assert least(study) == near(heating, heating + surplus.sum())


def test_boiling_pinches_where_it_starts():
    plant = rig(Heater(T="200 degC"), inlet=WaterSource(flow="1 kg/s", T="20 degC", P="10 bar"))
    plant.add("gas", argon(300, 10))
    plant.add("cooler", Cooler(T="50 degC"))
    plant.connect("gas", "cooler")
    study = heat_integration(plant.solve())
    # Steam tables at 10 bar: boiling at 179.89 degC, with 762.7 kJ/kg as water; 2828.3 kJ/kg at 200 degC.
    assert study.pinch.m_as("degC") == pytest.approx(184.89, abs=0.01)
    assert least(study)[0] == pytest.approx(2828.3 - 762.7 - 10 * (300 - 189.89), abs=0.3)


@pytest.mark.parametrize(("taker", "expected"), [(Heater(), (0, 0)), (Radiator(), (0, 100))])
def test_a_heat_stream_is_outside_cooling_unless_the_process_takes_it(taker, expected):
    plant = rig(Cooler(T="200 degC"), inlet=argon(300, 1))
    plant.add("taker", taker)
    plant.connect("unit.heat", "taker.heat" if taker.outlets else "taker")
    if taker.outlets:
        plant.add("cold", argon(20, 2))
        plant.connect("cold", "taker")
    assert used(heat_integration(plant.solve(), stack_T=None)) == near(*expected)


def test_hot_gas_that_leaves_is_unused_unless_it_is_fuel():
    result = rig(Cooler(T="200 degC"), inlet=argon(300, 1)).solve()
    assert used(heat_integration(result)) == near(0, 180)
    assert used(heat_integration(result, stack_T="150 degC")) == near(0, 150)
    fuel = GasSource(composition={"CO": 0.2, "N2": 0.8}, flow="1 mol/s", T="300 degC", P="1 atm")
    assert list(heat_integration(rig(Cooler(T="200 degC"), inlet=fuel).solve()).table("hot_streams").index) == ["unit"]


def test_each_intercooler_is_a_hot_stream():
    result = rig(Compressor(pressure_ratio=27, stages=3, efficiency=1), inlet=argon(40, 1)).solve()
    streams = heat_integration(result, stack_T=None).table("hot_streams")
    rise = 313.15 * (3**0.4 - 1)
    assert streams.to_numpy() == pytest.approx(np.array([[40 + rise, 40, rise, rise]] * 2), abs=1e-3)


def test_consumers_use_heat_and_waste_none():
    oil = rig(HeatConsumer(duty="100 kW", medium="thermal_oil"), inlet=argon(400, 1)).solve()
    study = heat_integration(oil, "40 K", stack_T=None)
    assert study.table("cold_streams").loc["unit"].tolist() == near(250, 280, 100, 0)
    assert (*least(study), *used(study)) == near(0, 0, 0, 0)
    steam = rig(SteamConsumer(duty="1 MW", P="4 bar"), inlet=WaterSource(T="250 degC", P="9 bar"))
    gas = GasSource(composition={"N2": 1}, T="800 degC", P="1 atm")
    for plant in (steam, rig(HotGasConsumer(duty="1 MW"), inlet=gas, air=AirSource())):
        study = heat_integration(plant.solve())
        assert (*least(study), *used(study)) == near(0, 0, 0, 0)
        assert re.search(r"Left as they are.*unit(: use)?, 1,000 kW", " ".join(repr(study).split()))


@pytest.mark.parametrize("name", PLANTS)
def test_no_shipped_plant_beats_its_target(name):
    result = import_module(f"flowsheets.{name}").build().solve()
    for site in {unit.get("site") for unit in result.to_dict()["units"].values()}:
        study = heat_integration(result, "0 K", site=site)
        saving = np.subtract(used(study), least(study))
        assert saving.min() > -0.01
        assert saving[0] == pytest.approx(saving[1], abs=0.05)
    for exchange in (one for own in exchanges_of(solved_plant(result)).values() for one in own if one.hot and one.cold):
        heat, T = np.transpose(exchange.cold.points)
        assert (np.interp(heat, *np.transpose(exchange.hot.points)) > T - 0.05).all()


def test_a_boiler_declares_each_section_and_its_furnace():
    result = steam_plant.build().solve()
    sections = exchanges_of(solved_plant(result))["boiler.tubes"]
    for name in ("economiser", "evaporator", "superheater"):
        duty = sum(one.duty for one in sections if one.name.startswith(name))
        assert duty == pytest.approx(si(result, f"boiler.tubes.{name}_duty"))
    assert sum(one.duty for one in sections if not one.hot) == pytest.approx(si(result, "boiler.furnace.duty"))
    assert max(one.hot.points[-1][1] for one in sections if one.hot) == pytest.approx(1123.15, abs=0.05)
    assert used(heat_integration(result)) == near(0, result["cycle.heat.power"].m_as("kW"))


def test_an_engine_plant_wastes_what_its_radiator_takes():
    result = gas_engine.build().solve()
    wasted = sum(result[f"{heat}.power"].m_as("kW") for heat in ("cooler.heat", "scrubber.heat", "engine.jacket"))
    assert used(heat_integration(result, stack_T=None)) == near(0, wasted)


def test_sites_are_studied_alone():
    result = pyrolysis_network.build().solve()
    with pytest.raises(FlowsheetError, match=r"Sites cannot share heat.*site="):
        heat_integration(result)
    site = result.to_dict()["units"]["engine"]["site"]
    names = heat_integration(result, site=site).table("hot_streams").index
    assert list(names) == ["engine: jacket", "engine_stack: unused outlet"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"approach": 10}, "approach: 10 has no unit"),
        ({"approach": "-1 K"}, "approach"),
        ({"stack_T": "1 bar"}, "stack_T"),
        ({"site": "mill"}, "no site 'mill'"),
        ({"result": Flowsheet("unsolved")}, r"plant\.solve"),
        ({"result": {}}, "no streams"),
        ({"result": {"warm": []}}, "'warm' is not a list"),
        ({"result": {"hot": ("90 degC", "20 degC", "1 kW")}}, "is not .supply"),
        ({"result": {"hot": [("20 degC", "90 degC", "1 kW")]}}, "wrong way"),
        ({"result": {"cold": [("90 degC", "90 degC", "1 kW/K")]}}, "carries no heat"),
        ({"result": {"cold": [("20 degC", "90 degC", "1 kg")]}}, "Cold stream 1, duty"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(FlowsheetError, match=message):
        heat_integration(**{"result": unintegrated(), **arguments})


def test_a_declaration_that_does_not_balance_names_its_unit():
    class Leaky(Unit):
        inlet = Inlet("gas")
        outlet = Outlet("gas")

        def run(self, inlet):
            return Outcome({"outlet": inlet})

        def exchanges(self, inlets, outcome):
            yield Exchange(hot=Side.between(2e3, 400), cold=Side.between(1e3, 300))

    with pytest.raises(FlowsheetError, match=r"Leaky.*gives 2 kW, but its cold side takes 1 kW"):
        heat_integration(rig(Leaky(), inlet=argon(20, 1)).solve())


def test_it_prints_pickles_and_plots_with_names_as_plain_text(tmp_path):
    result = pickle.loads(pickle.dumps(unintegrated()))
    result.name = r"<b> $\nonsense$"
    study = pickle.loads(pickle.dumps(heat_integration(result)))
    assert "pinch is at 85 degC" in repr(study)
    assert "&lt;b&gt;" in study._repr_html_()
    figure = study.plot(tmp_path / "curves.svg")
    assert (tmp_path / "curves.svg").read_text().count("<svg") == 1
    assert figure.axes[0].lines[1].get_xydata()[-1] == pytest.approx([530, 140])
    for path in (tmp_path / "curves.nonsense", tmp_path / "curves"):
        with pytest.raises(FlowsheetError, match="curves"):
            study.plot(path)


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(FlowsheetError, match=r'pip install "biomass-flowsheet\[report\]"'):
        heat_integration(unintegrated()).plot()
