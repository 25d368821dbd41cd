"""Reception, screen, grinder, tank and haulage, against hand calculations."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import Flowsheet, FlowsheetError, Site
from tests.support import SEEDED, assert_closes, rig, si
from units import FuelSource, GasSource, Grinder, Haulage, Reception, Screen, Tank, WaterSource

CHIPS = FuelSource(flow="2 odt/h")
LIQUID = FuelSource(fuel="pyrolysis_liquid", flow="1 t/h")


def test_reception_loses_and_stores_fuel():
    result = rig(Reception(), inlet=CHIPS).solve()
    assert result["unit.outlet.dry_flow"].m_as("odt/h") == pytest.approx(1.99)
    assert si(result, "unit.volume") == pytest.approx(2 * 168 / 0.150)
    assert si(result, "unit.electric_power") == pytest.approx(-16e3)


def test_screen_rejects_its_share():
    result = rig(Screen(rejected="10 %"), inlet=CHIPS).solve()
    assert result["unit.rejects.mass_flow"].m_as("t/h") == pytest.approx(0.4)
    assert si(result, "unit.electric_power") == pytest.approx(-4e3)


@pytest.mark.parametrize(("size", "severity"), [("2 mm", 1), ("5 mm", 0.2472 / 0.5071), ("25 mm", 0)])
def test_grinding_follows_bond(size, severity):
    result = rig(Grinder(size=size), inlet=CHIPS).solve()
    assert si(result, "unit.electric_power") == pytest.approx(-230e3 * severity, rel=1e-3)


def test_tank_holds_buffer_and_seasonal_stock():
    result = rig(Tank(seasonal_time="832 h"), inlet=LIQUID).solve()
    assert si(result, "unit.volume") == pytest.approx(1000 / 1.22)


@pytest.mark.parametrize(("arrives", "leaves"), [(333.15, 298.15), (283.15, 283.15)])
def test_a_tank_cools_but_never_warms(arrives, leaves):
    result = rig(Tank(), inlet=LIQUID.replace(T=f"{arrives} K")).solve()
    assert si(result, "unit.outlet.T") == pytest.approx(leaves)


def test_haulage_counts_the_return_trip():
    result = rig(Haulage(distance="50 km"), inlet=LIQUID).solve()
    assert result["unit.loads"].m_as("1/d") == pytest.approx(1)
    assert si(result, "unit.diesel") == pytest.approx(100 * 0.35 * 36e6 / 86400)


def test_haulage_carries_a_years_chips_between_sites():
    sheet = Flowsheet("chips")
    sheet.add("forest", Site(copies=3, hours="2000 h"))
    sheet.add("works", Site(hours="8000 h"))
    sheet.add("chips", CHIPS, site="forest")
    sheet.add("lorries", Haulage(), site="forest")
    sheet.add("reception", Reception(spoilage=0), site="works")
    sheet.chain("chips", "lorries", "reception")
    result = sheet.solve()
    assert result["reception.outlet.dry_flow"].m_as("odt/h") == pytest.approx(1.5)
    assert_closes(result)


@SEEDED
@given(
    unit=st.sampled_from([Reception(), Screen(rejected=0.2), Grinder(), Tank(), Haulage()]),
    flow=st.just(0) | st.floats(0.01, 50),
    moisture=st.floats(0, 0.7),
    T=st.floats(275, 360),
)
def test_conservation(unit, flow, moisture, T):
    assert_closes(rig(unit, inlet=FuelSource(flow=f"{flow} kg/s", moisture=moisture, T=f"{T} K")).solve())


@pytest.mark.parametrize(
    ("unit", "source", "words"),
    [
        (Tank(), GasSource(composition="methane", flow="1 kg/s"), "gas or vapour arrives"),
        (Haulage(), WaterSource(flow="1 kg/s", T="200 degC"), "gas or vapour arrives"),
        (Grinder(), LIQUID, "no solids"),
        (Reception(), GasSource(composition="methane", flow="1 kg/s"), "no solids"),
    ],
)
def test_the_wrong_phase_is_refused(unit, source, words):
    with pytest.raises(FlowsheetError, match=words):
        rig(unit, inlet=source).solve()


def test_a_grinder_cannot_enlarge():
    with pytest.raises(FlowsheetError, match="larger than feed_size"):
        Grinder(size="30 mm")
