"""The design of a fluid bed: its sizes, checks, data sheet and refusals."""

import math
import pickle
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import units
from flowsheet.errors import InputError
from tests.support import SEEDED, rig, si
from units import AirSource, FuelSource, WaterSource, design_fluid_bed
from units.fluid_bed_design import fluidisation, hardware
from units.fluid_bed_design.choices import Choices
from units.fluid_bed_design.fluidisation import Gas

HOT_AIR = Gas(0.329, 4.3e-5)
USUAL = units.EquilibriumGasifier(equivalence_ratio=0.3, T="800 degC")


@cache
def solved(gasifier=USUAL, flow="3 t/h", P="1 atm"):
    fuel = FuelSource(fuel="wood_chips", moisture="12 %", flow=flow, P=P)
    return rig(gasifier, fuel=fuel, air=AirSource(P=P)).solve()


def design(result=None, **choices):
    return design_fluid_bed(result or solved(), "unit", **{"cyclone_velocity": "20 m/s", **choices})


def warned(sheet):
    return " | ".join(sheet.warnings)


def test_a_sound_design_has_no_warnings():
    assert design().warnings == []


def test_velocities_follow_from_the_streams_by_hand():
    sheet, result = design(bed_diameter="2 m"), solved()
    per_normal_flow = 1073.15 / 273.15 / math.pi
    for name, port in (("bottom_velocity", "air"), ("top_velocity", "gas")):
        flow = result[f"unit.{port}.normal_flow"].to("Nm3/s").magnitude
        assert si(sheet, f"full_load.{name}") == pytest.approx(flow * per_normal_flow)


def test_turndown_scales_the_flows_and_sets_the_sand():
    sheet = design(turndown=2)
    for name, factor in {
        "top_velocity": 2,
        "cyclone_velocity": 2,
        "distributor_drop": 4,
        "retention_time": 0.5,
    }.items():
        assert si(sheet, f"full_load.{name}") == pytest.approx(factor * si(sheet, f"turndown.{name}"))
    assert si(sheet, "turndown.fluidisation_ratio") == pytest.approx(2.5)
    assert si(sheet, "sand.size") == pytest.approx(1.5 ** (1 / 1.83) * si(design(turndown=3), "sand.size"))
    assert sheet["turndown.cyclone_efficiency"] < sheet["full_load.cyclone_efficiency"]


def test_coarse_sand_fails_only_at_turndown():
    (warning,) = design(sand_size="0.8 mm").warnings
    assert warning.startswith("fluidisation_ratio is 1.")
    assert "at turndown, but should be at least 2.5" in warning
    assert "full load" not in warning


def test_a_bed_that_is_not_fluidised_has_no_bubbles():
    sheet = design(sand_size="1.5 mm")
    assert si(sheet, "turndown.fluidisation_ratio") < 1
    assert "full_load.bubble_diameter" in sheet
    assert "turndown.bubble_diameter" not in sheet
    with pytest.raises(InputError, match="has no value here"):
        sheet["turndown.burn_out_time"]
    assert "not fluidised" in str(sheet).replace("\n", " ")


def test_a_small_bed_slugs_until_the_remedy_is_taken():
    small = solved(flow="300 kg/h")
    assert "may slug; lower bed_height" in warned(design(small))
    assert design(small, bed_height="0.2 m").warnings == []


@pytest.mark.parametrize(
    ("choices", "warning"),
    [
        ({"sand_size": "0.2 mm"}, "sand is blown out"),
        ({"sand_size": "50 um"}, "does not bubble as modelled"),
        ({"turndown": 6}, "gas bypasses the sand"),
        ({"turndown": 6}, "too much to treat the agent as incompressible"),
        ({"distributor_drop": "500 Pa"}, "spreads unevenly"),
        ({"distributor_drop": "10 Pa", "bed_diameter": "1 m"}, "orifice equation holds to 10 %"),
        ({"orifice_diameter": "8 mm"}, "outside the usual range"),
        ({"cyclone_velocity": "15.2 m/s"}, "cyclone_velocity is 5.067 m/s at turndown"),
        ({"retention_time": "2 s"}, "larger than 2 s of gas needs"),
        ({"feed_ports": 1}, "fit a spreader, or 2 feed_ports"),
    ],
)
def test_a_poor_choice_is_a_warning(choices, warning):
    assert warning in warned(design(**choices))


@pytest.mark.parametrize(
    "gasifier",
    [
        units.CalibratedGasifier(T="800 degC"),
        units.StagewiseGasifier(T="800 degC"),
        units.BubblingBedGasifier(),
        units.CarbonBoundaryGasifier(),
        units.DowndraftGasifier(T="800 degC"),
        units.UpdraftGasifier(),
    ],
    ids=lambda gasifier: type(gasifier).__name__,
)
def test_any_model_of_one_zone_is_sized(gasifier):
    sheet = design(solved(gasifier))
    assert sheet["bed.T"] == solved(gasifier)["unit.T"]
    assert si(sheet, "full_load.retention_time") == pytest.approx(15)
    assert ("fixed bed" in warned(sheet)) == ("draft" in type(gasifier).__name__)


@pytest.mark.parametrize(
    ("P", "feeder"),
    [
        ("1.4 bar", "choked screw"),
        ("3 bar", "variable-section screw"),
        ("10 bar", "plug screw"),
        ("30 bar", "lock hopper"),
    ],
)
def test_pressure_narrows_the_bed_and_picks_the_feeder(P, feeder):
    sheet = design(solved(P=P))
    assert sheet["feeder.kind"] == feeder
    assert si(sheet, "bed.area") * si(sheet, "bed.P") == pytest.approx(si(design(), "bed.area") * 101325)
    assert ("untested" in warned(sheet)) == (P != "1.4 bar")
    assert ("Wen and Yu" in str(sheet)) == (P == "30 bar")


def test_a_bed_blown_with_steam_has_no_blower():
    gasifier = units.EquilibriumGasifier(equivalence_ratio=0, T="800 degC", steam_ratio=0.8)
    fuel = FuelSource(fuel="wood_chips", moisture="12 %", flow="3 t/h")
    sheet = design(rig(gasifier, fuel=fuel, steam=WaterSource(T="200 degC")).solve())
    assert si(sheet, "full_load.agent_flow") == pytest.approx(0.8 * 0.88 * 3000 / 3600)
    assert "blower.power" not in sheet
    assert "blown with air" in warned(sheet)


def test_blower_power_is_that_of_an_ideal_gas_by_hand():
    sheet = design(blower_efficiency="70 %")
    ratio = 1 + si(sheet, "blower.pressure_rise") / 101325
    by_hand = si(solved(), "unit.air.mass_flow") * 1005 * 298.15 * (ratio ** (2 / 7) - 1) / 0.7
    assert si(sheet, "blower.power") == pytest.approx(by_hand, rel=0.002)


def test_a_small_screw_turns_slower():
    sheet = design(solved(flow="30 kg/h"))
    assert si(sheet, "feeder.screw_diameter") == 0.1
    by_hand = 30 / 250 / 60 / (0.49 * math.pi / 4 * 0.1**2 * 0.05)
    assert sheet["feeder.screw_speed"].to("rpm").magnitude == pytest.approx(by_hand)


@SEEDED
@given(diameter=st.floats(0.5, 30), sand=st.floats(0.02, 5), turndown=st.floats(1, 10), cone=st.floats(0, 30))
def test_any_allowed_choices_give_positive_finite_sizes(diameter, sand, turndown, cone):
    sheet = design(bed_diameter=f"{diameter} m", sand_size=f"{sand} mm", turndown=turndown, cone_height=f"{cone} m")
    assert all(0 <= sheet[name].magnitude < math.inf for name in sheet if name != "feeder.kind")
    assert sheet["reactor.height"] >= sheet["feeder.port_height"]


def test_the_sheet_prints_every_name_and_pickles():
    sheet = pickle.loads(pickle.dumps(design(sand_size="0.8 mm")))
    for page in (str(sheet), sheet._repr_html_()):
        assert all(name.removeprefix("full_load.").removeprefix("turndown.") in page for name in sheet)
        assert page.count("FAILS") == 1


def test_the_manual_lists_every_choice():
    page = (Path(__file__).parents[3] / "docs" / "fluid-bed-design.md").read_text("utf-8")
    assert [name for name in Choices.parameters if f"`{name}`" not in page] == []


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: design(turn_down=2), "design_fluid_bed has no parameter 'turn_down'. Did you mean 'turndown'"),
        (lambda: design(turndown=0.3), "design_fluid_bed, turndown: 0.3 is out of bounds"),
        (lambda: design(bed_diameter=2), "has no unit"),
        (lambda: design(sand_size="2 kg"), "wrong dimension"),
        (lambda: design(retention_time="1 h"), "give 1 second to 120 second"),
        (lambda: design(feed_ports=1.5), "whole number"),
        (lambda: design(bed_diameter="2 m", bed_loading="700 kg/h/m2"), "one of bed_loading and bed_diameter"),
        (lambda: design(bed_diameter="25 mm"), "no sand stays .* raise bed_diameter"),
        (lambda: design()["bed.diamter"], "Did you mean 'bed.diameter'"),
        (lambda: design_fluid_bed(rig(USUAL)), r"needs a solved plant.*plant.solve\(\)"),
        (lambda: design_fluid_bed(solved()), "no gasifier 'gasifier'.*unit"),
        (lambda: design_fluid_bed(solved(), "fuel"), "fuel is a FuelSource; give gasifier='unit'"),
        (lambda: design_fluid_bed(solved(), USUAL), "not the name of a gasifier"),
        (
            lambda: design(solved(units.ZonedGasifier(equivalence_ratio=0.3))),
            "unit is a ZonedGasifier; solve the plant with one",
        ),
        (lambda: design(solved(flow="0 kg/h")), "takes no solid fuel"),
        (lambda: design(solved(USUAL.replace(equivalence_ratio=0))), "nothing fluidises"),
        (lambda: fluidisation.leva_velocity(3e-3, 2450, HOT_AIR), "below a Reynolds number of 10"),
        (lambda: fluidisation.rough_terminal_velocity(1e-3, 0.27, HOT_AIR), "use a drag law"),
        (lambda: fluidisation.terminal_velocity(1e-3, 0.1, HOT_AIR), "density above the gas"),
        (lambda: fluidisation.bubble_diameter(0.05, 0.076, 1), "above minimum fluidisation"),
        (lambda: fluidisation.air_viscosity(20), "200 to 2500 K"),
        (lambda: hardware.orifice_velocity(math.nan, 1.2), "pressure drop is nan"),
        (lambda: hardware.screw_diameter(1e-3, 1, 49), "share up to 1"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
