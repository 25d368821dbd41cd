import pytest

from flowsheet import FlowsheetError
from tests.support import assert_closes, rig, si
from tests.units.raw_gas import RawGas
from units import BagFilter, HotGasFilter, WaterSource


@pytest.mark.parametrize(("kind", "T"), [(HotGasFilter, "450 degC"), (BagFilter, "170 degC")])
def test_catches_its_share_of_the_dust_and_passes_the_tar(kind, T):
    result = rig(kind(efficiency=0.99, pressure_drop="2 kPa", loss=0.02), inlet=RawGas(T=T)).solve()
    assert si(result, "unit.dust.mass_flow") == pytest.approx(0.99 * 10 * 0.1e-3)
    assert si(result, "unit.dust_loading") == pytest.approx(0.01 * si(result, "inlet.outlet.dust_loading"))
    assert si(result, "unit.outlet.tar_loading") == pytest.approx(si(result, "inlet.outlet.tar_loading"))
    assert si(result, "unit.outlet.P") == pytest.approx(99325)
    assert si(result, "unit.heat_loss") == pytest.approx(0.02 * si(result, "inlet.outlet.sensible_heat"))
    assert not result.warnings
    assert_closes(result)


@pytest.mark.parametrize(
    ("kind", "T", "warning"),
    [
        (HotGasFilter, "250 degC", "tar would condense"),
        (HotGasFilter, "700 degC", "alkali passes"),
        (BagFilter, "48 degC", "dew point"),
    ],
)
def test_warns_outside_its_window(kind, T, warning):
    (found,) = rig(kind(), inlet=RawGas(T=T)).solve().warnings
    assert warning in found


def test_gas_without_tar_may_be_filtered_cool():
    assert not rig(HotGasFilter(), inlet=RawGas(T="250 degC", tar="0 g/mol")).solve().warnings


@pytest.mark.parametrize(
    ("inlet", "cause"), [(RawGas(T="240 degC"), "above the max_T"), (WaterSource(flow="1 kg/s"), "holds no gas")]
)
def test_bags_refuse(inlet, cause):
    with pytest.raises(FlowsheetError, match=cause):
        rig(BagFilter(), inlet=inlet).solve()


def test_no_flow():
    assert si(rig(BagFilter(), inlet=RawGas(flow="0 mol/s")).solve(), "unit.dust.mass_flow") == 0
