"""The updraft gasifier."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowsheet import Fuel, InputError, SolveError
from flowsheet.thermo import carbon_activity
from flowsheets import gas_engine
from tests.support import SEEDED, assert_closes, rig, si
from units import AirSource, FuelSource, UpdraftGasifier, WaterSource


def sheet(moisture=0.4, ash=0.0, flow=1.0, bar=1.0, **parameters):
    wood = Fuel(C=51.2, H=6.1, O=42.7, ash=100 * ash, basis="daf", moisture=f"{100 * moisture} %", hhv="20.1 MJ/kg")
    return rig(
        UpdraftGasifier(**{"steam_ratio": 0.04} | parameters),
        fuel=FuelSource(fuel=wood, flow=f"{flow} kg/s", P=f"{bar} bar"),
        air=AirSource(P=f"{bar} bar"),
        steam=WaterSource(quality=1, P=f"{bar} bar"),
    )


def test_without_the_fuel_moisture_the_gas_is_on_the_carbon_boundary():
    result = sheet().solve()
    gas = {name: si(result, f"unit.gas.gas.{name}") for name in result["unit.gas.gas"]}
    gas["H2O"] -= 0.4 / 0.018015
    assert carbon_activity(gas, 923.15, 1e5) == pytest.approx(1, rel=1e-5)
    assert si(result, "unit.carbon_conversion") == pytest.approx(0.96)
    assert si(result, "unit.T") == 923.15
    assert not result.warnings
    assert_closes(result)


def test_moisture_cools_the_gas_and_leaves_its_dry_composition_alone():
    damp, wet = sheet(0.35).solve(), sheet(0.5).solve()
    for path in ("unit.gas.dry_composition.CO", "unit.gas.dry_composition.H2", "unit.equivalence_ratio"):
        assert si(wet, path) == pytest.approx(si(damp, path))
    assert si(wet, "unit.gas_T") == pytest.approx(si(wet, "unit.gas.T"))
    assert si(wet, "unit.gas_T") < si(damp, "unit.gas_T") - 100


def test_the_gas_never_leaves_hotter_than_the_bed():
    result = sheet(0.05).solve()
    assert si(result, "unit.gas_T") == pytest.approx(923.15)
    assert si(result, "unit.heat_loss") == pytest.approx(0.05 * 0.95 * 20.1e6 - si(result, "unit.duty"))
    assert "the surplus (see duty) is lost" in result.warnings[0]
    assert_closes(result)


def test_a_gas_temperature_can_decide_that_of_the_bed():
    plant = sheet(0.15)
    plant.specify("unit.gas_T", "400 degC", vary="unit.T")
    result = plant.solve()
    assert si(result, "unit.gas.T") == pytest.approx(673.15)
    assert si(result, "unit.T") > 923.15


def test_tar_takes_its_share_of_the_fuel():
    result = sheet(ash=0.1, tar_yield=0.1).solve()
    tar = si(result, "unit.gas.tar_loading") * si(result, "unit.gas.dry_normal_flow")
    assert tar == pytest.approx(0.1 * 0.9 * 0.6)
    assert_closes(result)


def test_it_swaps_into_a_plant():
    plant = gas_engine.build()
    plant.replace("gasifier", UpdraftGasifier(T="720 degC"))
    result = plant.solve()
    assert si(result, "net_power") == pytest.approx(1e6)
    assert_closes(result)


def test_what_cannot_work_is_refused_with_the_reason():
    with pytest.raises(InputError, match="finds its own equivalence_ratio"):
        UpdraftGasifier(equivalence_ratio=0.3)
    with pytest.raises(SolveError, match=r"above its dew point .* dry the fuel"):
        sheet(0.7).solve()
    with pytest.raises(SolveError, match="keeps no char bed"):
        sheet(steam_ratio=2).solve()


@settings(SEEDED, max_examples=60)
@given(
    moisture=st.floats(0, 0.6),
    ash=st.floats(0, 0.4),
    flow=st.sampled_from([1.0, 0.0, 1e-3, 100.0]),
    bar=st.floats(1, 30),
    T=st.floats(800, 1100),
    steam_ratio=st.floats(0, 0.6),
    tar_yield=st.floats(0, 0.3),
)
def test_it_works_or_gives_the_physical_reason(T, **others):
    try:
        result, reason = sheet(T=f"{T} K", **others).solve(), ""
    except SolveError as error:
        reason = str(error)
    if reason:
        assert "dew point" in reason or "keeps no char bed" in reason
    else:
        assert_closes(result)
