import math

import pytest

from flowsheet.core import Energy, Heat, Inlet, Outcome, Outlet, Unit, Work
from flowsheet.thermo.exergy import T0
from flowsheet.thermo.species import R
from flowsheets import gas_engine
from tests.support import rig, si
from units import Cooler, Expander, GasSource, Heater, Mixer, Splitter, SteamConsumer, WaterSource

ARGON_CP = 2.5 * R


def gas(composition="Ar", T=T0, P="1 atm"):
    composition = {composition: 1} if isinstance(composition, str) else composition
    return GasSource(composition=composition, flow="100 mol/s", T=f"{T} K", P=P)


def offences(result):
    return [warning for warning in result.warnings if "second law" in warning]


class Demon(Unit):
    """Moves 10 kW from one half of a stream to the other."""

    inlet = Inlet("gas")
    hot = Outlet("warmed half")
    cold = Outlet("cooled half")

    def run(self, inlet):
        return Outcome({"hot": (inlet * 0.5).with_heat(1e4), "cold": (inlet * 0.5).with_heat(-1e4)})


class Draught(Unit):
    """Loses heat to the surroundings until the stream is at 280 K."""

    inlet = Inlet("gas")
    outlet = Outlet("cooled gas")

    def run(self, inlet):
        outlet = inlet.with_temperature(280)
        return Outcome({"outlet": outlet}, heat_loss=inlet.energy_flow - outlet.energy_flow)


def test_heat_work_and_screening_streams():
    assert Heat(100, 2 * T0).exergy_flow == pytest.approx(50)
    assert Heat(100, T0 / 2).exergy_flow == pytest.approx(-100)
    assert (Work(100).physical_exergy, Work(100).chemical_exergy, Energy(100).exergy_flow) == (100, 0, 100)
    # 2 kg/s at 50 % moisture, of which the dry matter has 19 MJ/kg.
    assert Energy(19e6 - 2.442e6, 8.279e6, 0.5).exergy_flow == pytest.approx(19e6, rel=1e-4)


def test_a_stream_is_read_by_path_or_by_attribute():
    result = rig(Mixer(), inlet=gas(T=600, P="2 atm")).solve()
    physical = 100 * (ARGON_CP * (600 - T0 - T0 * math.log(600 / T0)) + R * T0 * math.log(2))
    assert si(result, "unit.outlet.physical_exergy") == pytest.approx(physical)
    assert result["unit.outlet"].chemical_exergy.m_as("kW") == pytest.approx(1169)
    assert si(result, "unit.inlet.exergy_flow") == pytest.approx(physical + 1169e3)
    assert si(result, "inlet.exergy_destruction") == 0


def test_throttling_destroys_the_work_of_expansion():
    result = rig(Mixer(P="1 atm"), inlet=gas(P="5 atm")).solve()
    assert si(result, "unit.exergy_destruction") == pytest.approx(100 * R * T0 * math.log(5))


@pytest.mark.parametrize(("unit", "T_in", "T_out"), [(Heater, 300, 600), (Cooler, 600, 400)])
def test_heat_counts_at_its_temperature(unit, T_in, T_out):
    result = rig(unit(T=f"{T_out} K"), inlet=gas(T=T_in)).solve()
    made = 100 * ARGON_CP * (math.log(T_out / T_in) - (T_out - T_in) / T_out)
    assert si(result, "unit.exergy_destruction") == pytest.approx(T0 * made)


def test_destruction_can_be_specified():
    sheet = rig(Heater(T="400 K"), inlet=gas(T=300))
    sheet.specify("unit.exergy_destruction", f"{T0 * 100 * ARGON_CP * (math.log(2) - 0.5)} W", vary="unit.T")
    assert si(sheet.solve(), "unit.T") == pytest.approx(600)


def test_a_composite_destroys_what_crosses_its_ports_less_what_leaves():
    result = gas_engine.build().solve()
    units, streams = result.to_dict()["units"], result.to_dict()["streams"]
    inside = {name for name in units if name.startswith("gasifier.")}
    assert len(inside) > 1
    net = sum(
        ((one["to"] in inside) - (one["from"] in inside)) * si(result, f"{path}.exergy_flow")
        for path, one in streams.items()
    )
    assert si(result, "gasifier.exergy_destruction") == pytest.approx(net - si(result, "gasifier.electric_power"))
    assert result.table("exergy").loc["gasifier", "Destroyed [kW]"] == pytest.approx(net / 1000)


def test_heat_moved_uphill_is_warned_of():
    result = rig(Demon(), inlet=gas(T=400)).solve()
    change = 1e4 / (50 * ARGON_CP * 400)
    assert si(result, "unit.exergy_destruction") == pytest.approx(T0 * 50 * ARGON_CP * math.log(1 - change**2))
    assert result.to_dict()["warnings"] == offences(result)
    assert offences(result)[0].startswith("unit: it creates 0.1793 kW of exergy")


def test_free_separation_is_warned_of():
    result = rig(Splitter(fraction={"N2": 1}), inlet=gas({"N2": 0.5, "O2": 0.5})).solve()
    assert si(result, "unit.exergy_destruction") == pytest.approx(-100 * R * T0 * math.log(2))
    assert len(offences(result)) == 1


@pytest.mark.parametrize(("coldest_feed", "count"), [(275, 0), (290, 1)])
def test_heat_may_be_lost_only_down_to_the_coldest_feed(coldest_feed, count):
    sheet = rig(Draught(), inlet=gas(T=295))
    sheet.add("other", gas(T=coldest_feed))
    sheet.add("pipe", Mixer())
    sheet.connect("other", "pipe")
    assert len(offences(sheet.solve())) == count


@pytest.mark.parametrize("bar", [0.1, 1, 10, 40, 100, 200])
def test_condensing_reversibly_is_not_warned_of(bar):
    steam = WaterSource(P=f"{bar} bar", quality=1)
    result = rig(SteamConsumer(duty="2 MW", P=f"{bar} bar"), inlet=steam).solve()
    assert abs(si(result, "unit.exergy_destruction")) < 1e-4 * 2e6
    assert not offences(result)


@pytest.mark.parametrize("source", [gas(T=900, P="20 bar"), WaterSource(flow="1 kg/s", T="700 K", P="60 bar")])
def test_an_isentropic_expander_destroys_nothing(source):
    result = rig(Expander(P="1 bar", efficiency=1), inlet=source).solve()
    assert si(result, "unit.exergy_destruction") == pytest.approx(0, abs=0.01)
    assert not offences(result)
