import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import FlowsheetError
from tests.support import SEEDED, assert_closes, rig, si
from tests.units.raw_gas import between
from units import AirSource, Feeder, FuelSource, GasSource, WaterSource

CHIPS = FuelSource(flow="1 kg/s", P="1 bar")
NITROGEN = GasSource(composition="nitrogen", P="40 bar")


def solve(feed=CHIPS, seal_gas=None, **parameters):
    return rig(Feeder(**parameters), inlet=feed, **({"seal_gas": seal_gas} if seal_gas else {})).solve()


@pytest.mark.parametrize("kind", ["screw", "lock_hopper"])
def test_with_no_pressure_it_only_conveys(kind):
    result = solve(kind=kind)
    assert si(result, "unit.outlet.P") == pytest.approx(1e5)
    assert si(result, "unit.electric_power") == pytest.approx(-7200)
    assert not result.warnings


def test_a_screw_works_against_up_to_50_kilopascals_with_no_seal_gas():
    result = solve(P="1.5 bar")
    assert si(result, "unit.heat_loss") == pytest.approx(7200 + 50e3 / 250 / 0.3)
    assert si(result, "unit.outlet.P") == pytest.approx(1.5e5)
    assert si(result, "unit.outlet.T") == pytest.approx(298.15)
    assert not result.warnings


def test_a_screws_purge_all_passes_in():
    result = solve(P="3.75 bar", seal_gas=NITROGEN)
    assert si(result, "unit.outlet.mass_flow") == pytest.approx(1.01)
    assert si(result, "unit.vent.mass_flow") == 0
    assert not result.warnings


def test_a_lock_hopper_draws_the_gas_that_pressurises_its_voids():
    result = solve(kind="lock_hopper", P="21 bar", seal_gas=NITROGEN)
    # By hand: 0.85 / 250 m3/s of void, and N2 at 25 degC weighs 1.1301 kg/m3 for each of the 20 bar.
    drawn = 0.85 / 250 * 1.1301 * 20
    assert si(result, "seal_gas.outlet.mass_flow") == pytest.approx(drawn, rel=1e-4)
    assert si(result, "unit.vent.mass_flow") == pytest.approx(0.8 * drawn, rel=1e-4)
    assert si(result, "unit.vent.P") == pytest.approx(1e5)
    assert si(result, "unit.outlet.P") == pytest.approx(21e5)
    assert not result.warnings


@SEEDED
@given(
    kind=st.sampled_from(["screw", "lock_hopper"]),
    seal_gas=st.sampled_from([NITROGEN, AirSource(P="15 bar", T="500 K"), WaterSource(P="15 bar", T="250 degC")]),
    P=between(0.5, 14, "bar"),
    bulk_density=between(10, 3000, "kg/m3"),
    specific_energy=between(0, 100, "kWh/t"),
    efficiency=between(0.01, 1),
    purge=st.just(0) | between(1e-4, 1),
    void_ratio=between(0.1, 10),
    carry_over=st.just(0) | between(1e-4, 1),
)
def test_it_conserves_elements_and_energy(**parameters):
    assert_closes(solve(**parameters))


@pytest.mark.parametrize("kind", ["screw", "lock_hopper"])
@pytest.mark.parametrize("seal_gas", [None, NITROGEN])
def test_zero_flow(kind, seal_gas):
    result = solve(FuelSource(flow="0 kg/s"), seal_gas, kind=kind, P="5 bar")
    assert_closes(result)
    assert si(result, "unit.outlet.mass_flow") == si(result, "unit.electric_power") == 0
    assert not result.warnings


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"P": "1.51 bar"}, "choked screw"), ({"P": "3.76 bar", "seal_gas": NITROGEN}, "plug screw")],
)
def test_warnings(parameters, message):
    (warning,) = solve(**parameters).warnings
    assert message in warning


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"P": "15 bar", "seal_gas": NITROGEN}, "no screw holds"),
        ({"P": "5 bar", "kind": "lock_hopper"}, "connect 'seal_gas'"),
        ({"P": "41 bar", "kind": "lock_hopper", "seal_gas": NITROGEN}, "below the delivery pressure"),
        ({"P": "1.2 bar", "seal_gas": AirSource()}, "below the delivery pressure"),
        ({"seal_gas": WaterSource()}, "holds no gas"),
        ({"feed": AirSource(flow="1 kg/s")}, "holds no solids"),
        ({"kind": "lockhopper"}, "lock_hopper"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(FlowsheetError, match=message):
        solve(**parameters)
