import pytest
from hypothesis import given

from flowsheet import FlowsheetError
from tests.support import SEEDED, assert_closes, rig, si
from tests.units.raw_gas import SOUR_GAS, RawGas, between
from units import AirSource, GasSource, TarCracker


def gas_of(result, stream="unit.outlet"):
    return result.to_dict()["streams"][stream]["gas"]


def test_draws_the_air_that_holds_its_temperature():
    cracker = TarCracker(T="900 degC", conversion=0.9, hydrocarbon_conversion=0.2, ammonia_conversion=0.5)
    result = rig(cracker, inlet=RawGas(gases=SOUR_GAS), air=AirSource()).solve()
    gas = gas_of(result)
    tar = si(result, "unit.tar_loading") * si(result, "unit.outlet.dry_normal_flow")
    assert si(result, "unit.T") == pytest.approx(1173.15, abs=1e-5)
    assert (tar, gas["CH4"], gas["NH3"]) == pytest.approx((0.1 * 0.5e-3, 0.8 * 0.3, 0.5 * 0.02))
    # The equilibrium constant of the shift reaction at 900 degC.
    assert gas["CO2"] * gas["H2"] / (gas["CO"] * gas["H2O"]) == pytest.approx(0.78, rel=0.03)
    assert si(result, "unit.catalyst") == pytest.approx(0.03 * 9 * 0.022414, rel=1e-4)
    assert not result.warnings
    assert_closes(result)

    fed = AirSource(flow=result["air.outlet.mass_flow"])
    adiabatic = rig(cracker.replace(T=None), inlet=RawGas(gases=SOUR_GAS), air=fed).solve()
    assert si(adiabatic, "unit.T") == pytest.approx(1173.15, abs=1e-4)


def test_reforming_without_air_cools_the_gas_and_enriches_it():
    result = rig(TarCracker(), inlet=RawGas(T="900 degC", tar="0.2 g/mol")).solve()
    assert si(result, "unit.T") < 1173.15 - 20
    assert si(result, "unit.cold_gas_efficiency") > 1
    assert si(result, "unit.outlet.energy_flow") == pytest.approx(si(result, "inlet.outlet.energy_flow"))


def test_draws_no_air_for_gas_that_is_already_too_hot():
    result = rig(TarCracker(T="800 degC"), inlet=RawGas(T="1000 degC"), air=AirSource()).solve()
    assert si(result, "air.outlet.mass_flow") == 0
    assert "no air at all" in result.warnings[0]


def test_warns_of_a_cold_catalyst():
    assert "unlikely to convert" in rig(TarCracker(), inlet=RawGas(T="700 degC")).solve().warnings[0]


@pytest.mark.parametrize(
    ("sources", "cause"),
    [
        ({"inlet": RawGas()}, "connect air"),
        ({"inlet": RawGas(P="10 bar"), "air": AirSource()}, "compress the air"),
        ({"inlet": RawGas(), "air": GasSource(composition="nitrogen")}, "not T = |no oxygen"),
        ({"inlet": RawGas(gases={"N2": 0.99, "H2": 0.01}), "air": AirSource()}, "not T = "),
    ],
)
def test_refuses(sources, cause):
    with pytest.raises(FlowsheetError, match=cause):
        rig(TarCracker(T="900 degC"), **sources).solve()


@SEEDED
@given(between(0, 1), between(700, 1300, "K"), between(0, 0.5, "g/mol"), between(0, 100, "mol/s"))
def test_balances_close(conversion, T, tar, flow):
    cracker = TarCracker(T="900 degC", conversion=conversion, loss=0.03)
    assert_closes(rig(cracker, inlet=RawGas(gases=SOUR_GAS, T=T, tar=tar, flow=flow), air=AirSource()).solve())
