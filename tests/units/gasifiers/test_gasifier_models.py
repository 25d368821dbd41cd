"""What holds for every gasifier model, and the equilibrium, stagewise and downdraft models in particular."""

import math
import re

import pytest
from hypothesis import given, settings

from flowsheet import Fuel
from flowsheet.errors import InputError, SolveError
from tests.support import SEEDED, rig, si
from tests.units.gasifiers.gasifier_range import AIR, FEEDS, WOOD, refusal, solve, warns
from units import (
    BubblingBedGasifier,
    CalibratedGasifier,
    CarbonBoundaryGasifier,
    DowndraftGasifier,
    DualBedGasifier,
    EquilibriumGasifier,
    GasSource,
    MeasuredGasifier,
    StagewiseGasifier,
    UpdraftGasifier,
    ZonedGasifier,
    downdraft_gas,
)
from units.gasifiers.performance import GasifierInterface

GAS = {"H2": 0.15, "CO": 0.2, "CO2": 0.12, "CH4": 0.03, "N2": 0.5}
# Each model, from an equivalence ratio. The last three find their own.
MODELS = {
    "equilibrium": lambda air: EquilibriumGasifier(equivalence_ratio=air),
    "offset": lambda air: EquilibriumGasifier(equivalence_ratio=air, conversion=0.9, methane_approach="250 K"),
    "stagewise 2": lambda air: StagewiseGasifier(equivalence_ratio=air, variant=2),
    "stagewise 5": lambda air: StagewiseGasifier(equivalence_ratio=air, variant=5),
    "downdraft": lambda air: DowndraftGasifier(equivalence_ratio=air),
    "calibrated": lambda air: CalibratedGasifier(equivalence_ratio=air),
    "bubbling bed": lambda air: BubblingBedGasifier(equivalence_ratio=air),
    "measured": lambda air: MeasuredGasifier(equivalence_ratio=air, composition=GAS, T="800 degC"),
    "zoned": lambda air: ZonedGasifier(equivalence_ratio=air),
    "carbon boundary": lambda air: CarbonBoundaryGasifier(),
    "updraft": lambda air: UpdraftGasifier(),
    "dual bed": lambda air: DualBedGasifier(),
}
PHYSICAL_REASONS = (
    "too little heat|too little oxygen|dies out|short of the energy|above its dew point|keeps no char bed"
    "|no carbon boundary|cannot hold it at|losses take|cannot leave enough char|with no hot sand"
)
FIGURES = (*GasifierInterface.names(), "equivalence_ratio", "T")


def share(result, gas):
    return si(result, f"unit.gas.dry_composition.{gas}")


@pytest.mark.parametrize("model", MODELS)
@settings(SEEDED, max_examples=12)
@given(feed=FEEDS, air=AIR)
def test_every_model_works_or_gives_the_physical_reason(model, feed, air):
    try:
        result = solve(MODELS[model](air), **feed | {"flow": "1 kg/s"})
    except SolveError as error:
        reason = str(error)
    else:
        assert all(math.isfinite(si(result, f"unit.{figure}")) for figure in FIGURES)
        assert si(result, "unit.T") > 800 or result.warnings
        return
    assert re.search(PHYSICAL_REASONS, reason)


@pytest.mark.parametrize("model", MODELS)
def test_the_shared_figures_agree_with_each_other(model):
    result = solve(MODELS[model](0.35))
    figure = {name: si(result, f"unit.{name}") for name in FIGURES}
    gas_hhv_per_dry_fuel = (result["unit.gas_yield"] * result["unit.gas_hhv"]).to_base_units().magnitude
    assert gas_hhv_per_dry_fuel / WOOD.dry_hhv == pytest.approx(figure["cold_gas_efficiency_hhv"], rel=1e-6)
    assert figure["cold_gas_efficiency_hhv"] < figure["hot_gas_efficiency"] < 1
    assert figure["gas_lhv"] < figure["gas_hhv"]
    assert 0.7 < figure["carbon_conversion"] <= 1


@pytest.mark.parametrize("model", ["stagewise 5", "downdraft", "calibrated", "bubbling bed", "updraft"])
def test_a_model_fitted_at_one_atmosphere_warns_under_pressure(model):
    assert warns(solve(MODELS[model](0.35), P="20 bar"), "its pressure, 20 bar, is outside the fitted range")
    assert not warns(solve(MODELS[model](0.35)), "pressure")


@pytest.mark.parametrize("model", [EquilibriumGasifier, StagewiseGasifier, DowndraftGasifier, CalibratedGasifier])
def test_products_colder_than_the_feed_are_refused(model):
    wet_coal = Fuel(C=82, H=5, O=13, ash=15, basis="daf", moisture="55 %")
    assert "too little heat" in refusal(model(equivalence_ratio=0), fuel=wet_coal)


@pytest.mark.parametrize("model", [EquilibriumGasifier, StagewiseGasifier, DowndraftGasifier])
def test_temperature_air_and_duty_are_one_balance(model):
    air = si(solve(model(T="850 degC")), "unit.equivalence_ratio")
    assert si(solve(model(equivalence_ratio=air)), "unit.T") == pytest.approx(1123.15)
    assert si(solve(model(equivalence_ratio=air, T="850 degC")), "unit.duty") == pytest.approx(0, abs=1)
    assert si(solve(model(equivalence_ratio=air - 0.05, T="850 degC")), "unit.duty") > 5e5


def test_air_that_is_not_drawn_leaves_the_pressure_alone():
    result = solve(EquilibriumGasifier(equivalence_ratio=0, T="800 degC", steam_ratio=1), P="30 bar")
    assert si(result, "unit.gas.P") == pytest.approx(30e5)


def test_a_fuel_too_wet_for_a_carbon_boundary_is_refused():
    sludge = Fuel(C=50, H=6, O=44, ash=40, basis="daf", moisture="85 %")
    assert "cools to 25 degC" in refusal(CarbonBoundaryGasifier(), fuel=sludge)


def test_conversion_and_approach_temperatures():
    def at(T="800 degC", **offsets):
        return solve(EquilibriumGasifier(T=T, equivalence_ratio=0.4, **offsets))

    assert si(at(conversion=0.9), "unit.carbon_conversion") == pytest.approx(0.9)
    assert share(at(methane_approach="250 K"), "CH4") == pytest.approx(
        share(at("550 degC", graphite=False), "CH4"), rel=0.1
    )
    assert share(at("900 degC", shift_approach="100 K"), "CO") == pytest.approx(share(at(), "CO"), abs=1e-3)


def test_a_second_stage_must_be_hotter():
    hot_gas = GasSource(composition=GAS, T="900 degC", flow="1 kg/s")
    sheet = rig(EquilibriumGasifier(T="700 degC", loss=0), fuel=hot_gas, air=GasSource(composition="oxygen"))
    with pytest.raises(SolveError, match="with no air at all it would be hotter"):
        sheet.solve()


@pytest.mark.parametrize(
    ("moisture", "ash", "P"), [("10 %", 1, "1 bar"), ("40 %", 1, "30 bar"), ("60 %", 40, "30 bar")]
)
def test_the_carbon_boundary_is_the_least_air_that_leaves_no_char(moisture, ash, P):
    feed = {"fuel": Fuel(C=50, H=6, O=44, ash=ash, basis="daf", moisture=moisture), "P": P}
    ideal = solve(CarbonBoundaryGasifier(), **feed)
    air = si(ideal, "unit.equivalence_ratio")
    less, more = (solve(EquilibriumGasifier(equivalence_ratio=air + step), **feed) for step in (-0.002, 0.002))
    assert si(less, "unit.carbon_conversion") < 0.9999 < si(more, "unit.carbon_conversion")
    assert si(ideal, "unit.cold_gas_efficiency_hhv") > max(
        si(one, "unit.cold_gas_efficiency_hhv") for one in (less, more)
    )


def test_directions_at_the_carbon_boundary():
    """Double (1988), section 5: moisture and loss cool it; pressure heats it and makes methane."""
    base = solve(CarbonBoundaryGasifier())
    wet, pressed = (
        solve(CarbonBoundaryGasifier(), fuel=WOOD.with_moisture("50 %")),
        solve(CarbonBoundaryGasifier(), P="20 bar"),
    )
    assert si(wet, "unit.T") < si(solve(CarbonBoundaryGasifier(loss=0.1)), "unit.T") < si(base, "unit.T")
    assert si(pressed, "unit.T") > si(base, "unit.T")
    assert min(share(wet, "CH4"), share(pressed, "CH4")) > share(base, "CH4")
    assert warns(wet, "its boundary lies at")
    assert not base.warnings
    assert [si(one, "unit.carbon_activity") for one in (base, pressed)] == pytest.approx([1, 1])


def test_directions_in_the_stagewise_bed():
    """Double (1988), chapter 6: a hotter bed gives more CO for its H2, and moisture less."""

    def ratio(T, moisture):
        result = solve(StagewiseGasifier(T=T), fuel=WOOD.with_moisture(moisture))
        return share(result, "CO") / share(result, "H2")

    assert ratio("880 degC", "10 %") > ratio("780 degC", "10 %") > ratio("780 degC", "30 %")


def test_the_stagewise_bed_takes_a_fuel_with_no_carbon():
    hydrogen = GasSource(composition={"H2": 1.0}, flow="1 mol/s")
    result = rig(StagewiseGasifier(equivalence_ratio=0.1), fuel=hydrogen, air=GasSource(composition="oxygen")).solve()
    assert si(result, "unit.gas.composition.H2O") == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: StagewiseGasifier(variant=6), "give 1 to 5"),
        (lambda: CarbonBoundaryGasifier(T="800 degC"), "finds its own T"),
        (lambda: downdraft_gas(50, 6, 44), "give a mass fraction"),
        (lambda: downdraft_gas(0.27, 0.076, 0.21), "too much ash"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
