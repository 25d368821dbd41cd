import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import Fuel, SolveError
from tests.support import SEEDED, assert_closes, rig, si
from units import (
    AirSource,
    DryingZone,
    FuelSource,
    GasSource,
    OxidationZone,
    PyrolysisZone,
    ReductionZone,
    ZonedGasifier,
)

flows = st.sampled_from(["0 kg/s", "0.01 kg/s", "5 kg/s"])
fuels = st.builds(FuelSource, fuel=st.sampled_from(Fuel.names()), flow=flows, moisture=st.floats(0, 0.3))


def gasifier(moisture=0.15, air=None, **parameters):
    return rig(ZonedGasifier(**parameters), fuel=FuelSource(flow="1 odt/h", moisture=moisture), air=air or AirSource())


@SEEDED
@given(fuels, st.just(DryingZone()) | st.builds(PyrolysisZone, tar_yield=st.floats(0, 0.5), ammonia=st.floats(0, 1)))
def test_heated_zones_conserve_alone(fuel, zone):
    assert_closes(rig(zone, inlet=fuel).solve())


@SEEDED
@given(fuels, st.floats(0.2, 1), st.floats(0, 1), st.floats(0, 0.4), st.floats(0, 0.6))
def test_oxidation_and_reduction_conserve_alone(fuel, ratio, share, methane, char):
    sheet = rig(OxidationZone(equivalence_ratio=ratio, tar_cracking=share), inlet=fuel, air=AirSource())
    sheet.add("reduction", ReductionZone(methane=methane, conversion=1 - char, entrainment=share))
    sheet.connect("unit", "reduction")
    assert_closes(sheet.solve())


@SEEDED
@given(fuels, st.floats(0.3, 1))
def test_the_gasifier_conserves(fuel, ratio):
    assert_closes(rig(ZonedGasifier(equivalence_ratio=ratio), fuel=fuel, air=AirSource()).solve())


def test_pyrolysis_gives_doubles_yields_for_his_wood():
    wood = Fuel(C=50, H=6, O=44, basis="daf")
    result = rig(PyrolysisZone(tar_yield=0), inlet=FuelSource(fuel=wood, flow="1 kg/s")).solve()
    for gas, published in {"CO2": 2.85, "CH4": 3.64, "C2H4": 0.79}.items():
        assert si(result, f"unit.outlet.gas.{gas}") == pytest.approx(published)
    assert si(result, "unit.outlet.dust_loading") > 0


def test_air_follows_from_the_equivalence_ratio():
    # The chips need 51.8/12.011 + 5.7/4.032 - 41.3/31.998 = 4.4357 mol of O2 per 100 g, dry.
    result = gasifier(equivalence_ratio=0.3).solve()
    assert si(result, "air.outlet.gas.O2") == pytest.approx(0.3 * 44.357 / 3.6, rel=1e-4)


def test_temperature_and_equivalence_ratio_are_inverse():
    ratio = si(gasifier(T="850 degC").solve(), "unit.equivalence_ratio")
    assert si(gasifier(equivalence_ratio=ratio).solve(), "unit.T") == pytest.approx(1123.15)


def test_moisture_costs_temperature():
    assert (
        si(gasifier(0.3, equivalence_ratio=0.35).solve(), "unit.T")
        < si(gasifier(0.1, equivalence_ratio=0.35).solve(), "unit.T") - 50
    )


@pytest.mark.parametrize("ratio", [0, 0.08])
def test_too_little_air_is_refused_with_the_reason(ratio):
    with pytest.raises(SolveError, match="dry the fuel further"):
        gasifier(equivalence_ratio=ratio).solve()


def test_an_agent_without_oxygen_is_refused():
    with pytest.raises(SolveError, match="no oxygen to spare"):
        gasifier(equivalence_ratio=0.3, air=GasSource(composition="nitrogen")).solve()
