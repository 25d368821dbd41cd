"""The screening units alone, against hand calculations."""

import pytest

from flowsheet import FlowsheetError
from tests.support import assert_closes, rig, si
from units import (
    ScreeningBoiler,
    ScreeningCombinedCycle,
    ScreeningFuelSource,
    ScreeningGasifier,
    ScreeningHaulage,
    ScreeningPretreatment,
    ScreeningPyrolyser,
    ScreeningSteamCycle,
    ScreeningTank,
)


def fed(unit, flow="3.6 odt/h", **feed):
    return rig(unit, inlet=ScreeningFuelSource(flow=flow, **feed)).solve()


@pytest.mark.parametrize("flow", ["0 odt/h", "1e-9 odt/h", "5 odt/h", "1000 odt/h"])
@pytest.mark.parametrize(
    "unit",
    [
        ScreeningPretreatment(grinding=1),
        ScreeningPyrolyser(),
        ScreeningBoiler(),
        ScreeningGasifier(pressurised=True),
        ScreeningSteamCycle(),
        ScreeningCombinedCycle(),
        ScreeningTank(),
        ScreeningHaulage(),
    ],
    ids=repr,
)
def test_energy_is_conserved(unit, flow):
    assert_closes(fed(unit, flow, moisture="30 %"))


@pytest.mark.parametrize("flow", ["3.6 odt/h", "2 kg/s", "16.846 MW"])
def test_a_flow_may_be_dry_wet_or_heat(flow):
    assert si(fed(ScreeningTank(), flow), "fuel_input") == pytest.approx(19.3e6 - 2.454e6)


def test_drying_raises_the_lhv_and_never_wets():
    dryer = ScreeningPretreatment(moisture="7 %", spoilage=0)
    assert si(fed(dryer), "unit.outlet.power") == pytest.approx(19.3e6 - 2.454e6 * 7 / 93)
    already_dry = fed(dryer, moisture="5 %")
    assert si(already_dry, "unit.outlet.moisture") == pytest.approx(0.05)
    assert si(already_dry, "unit.evaporation") == 0


def test_pyrolysis_of_the_papers_feed():
    result = fed(ScreeningPyrolyser(), moisture="7 %")
    liquid = [si(result, f"unit.{path}") for path in ("liquid.mass_flow", "liquid.moisture", "efficiency")]
    assert liquid == pytest.approx((0.7823, 0.2343, 0.625), rel=5e-4)


def test_pyrolysis_warns_of_a_fuel_unlike_wood():
    assert any("yields are for wood" in one for one in fed(ScreeningPyrolyser(), fuel="rice_husk").warnings)


@pytest.mark.parametrize(
    ("unit", "moisture", "message"),
    [
        (ScreeningGasifier(efficiency_factor=1.5), "15 %", "from a feed of only"),
        (ScreeningPyrolyser(), "80 %", "dry the feed"),
        (ScreeningTank(), "90 %", "no net heating value"),
    ],
)
def test_the_impossible_is_refused(unit, moisture, message):
    with pytest.raises(FlowsheetError, match=message):
        fed(unit, moisture=moisture)
