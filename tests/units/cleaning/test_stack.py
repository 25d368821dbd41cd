import pytest

from flowsheet import FlowsheetError
from tests.support import assert_closes, rig, si
from units import GasSource, Stack

# Pine at 50 % moisture burnt with 40 % excess air: about 20 ppm of SO2.
WOOD_FLUE_GAS = {"N2": 61.998, "O2": 5, "CO2": 11, "H2O": 22, "SO2": 0.002}
OIL_FLUE_GAS = {"N2": 74.9, "O2": 3, "CO2": 12, "H2O": 10, "SO2": 0.1}


def flue(composition=WOOD_FLUE_GAS, T="150 degC", flow="100 mol/s", **others):
    return GasSource(composition=composition, T=T, flow=flow, **others)


def test_figures():
    result = rig(Stack(), inlet=flue(OIL_FLUE_GAS, "200 degC", P="1.05 bar")).solve()
    assert si(result, "unit.outlet.P") == 101325
    assert (si(result, "unit.dry_O2"), si(result, "unit.dry_CO2")) == pytest.approx((3 / 90, 12 / 90))
    # Steam tables: water boils at 46.07 degC under 0.1 atm.
    assert si(result, "unit.dew_point") == pytest.approx(319.22, abs=0.05)
    # By hand, with 76 mmHg of water and 0.0076 mmHg of SO3: 1000 / (2.276 - 0.12732 + 0.41867 - 0.13102).
    assert si(result, "unit.acid_dew_point") == pytest.approx(410.45, abs=0.02)
    # By hand, with mean heat capacities of 29.3, 30.0, 40.7 and 34.2 J/(mol K) over 175 K.
    assert si(result, "unit.sensible_loss") == pytest.approx(175 * (75 * 29.3 + 3 * 30 + 12 * 40.7 + 342), rel=0.005)
    assert not result.warnings
    assert_closes(result)


@pytest.mark.parametrize("T", ["80 degC", "100 degC"])
def test_wood_flue_gas_with_dryer_exhaust_gives_no_warning(T):
    sheet = rig(Stack(), inlet=flue(T=T))
    sheet.add("dryer", flue({"N2": 53.998, "O2": 5, "CO2": 9, "H2O": 32, "SO2": 0.002}, T))
    sheet.connect("dryer", "unit")
    result = sheet.solve()
    assert si(result, "unit.outlet.molar_flow") == pytest.approx(200)
    assert not result.warnings


@pytest.mark.parametrize(
    ("gas", "warning"),
    [
        (flue(T="65 degC"), "water dew point"),
        (flue(OIL_FLUE_GAS, "130 degC"), "acid dew point"),
        (flue({"N2": 0.98, "CO": 0.02}), "unburnt gas"),
    ],
)
def test_warns(gas, warning):
    (found,) = rig(Stack(), inlet=gas).solve().warnings
    assert warning in found


def test_gas_below_ambient_pressure_cannot_leave():
    with pytest.raises(FlowsheetError, match="add a Fan"):
        rig(Stack(), inlet=flue(P="1 bar")).solve()
    assert not rig(Stack(P="0.9 bar"), inlet=flue(P="1 bar")).solve().warnings


def test_no_flow():
    assert si(rig(Stack(), inlet=flue(flow="0 mol/s")).solve(), "unit.sensible_loss") == 0
