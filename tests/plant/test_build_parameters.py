"""Setting a parameter of `build` replaces the settings that it declares, and no others."""

import pytest

from flowsheet import Flowsheet, InputError, builder
from flowsheet.core import number
from flowsheet.plant.flowsheet import definition_of
from flowsheet.plant.loading import load_plant, plants
from flowsheet.studies import sweep
from tests.support import si
from units import GasSource, Heater


def line(inlet_T):
    plant = Flowsheet("line")
    plant.add("feed", GasSource(composition="nitrogen", flow="1 kg/s", T=inlet_T))
    plant.add("heater", Heater(T="400 K"))
    plant.connect("feed", "heater")
    return plant


declared = builder(inlet_T=number("K", "Feed temperature", "300 K", overrides="feed.T"))(line)
undeclared = builder(inlet_T=number("K", "Feed temperature", "300 K"))(line)


def test_a_setting_survives_an_argument_that_equals_its_default():
    # The dryer's default is 35 % too.
    settings = {"dryer.moisture": "25 %"}
    plant = load_plant("steam_plant", settings)
    plant.set("moisture", "35 %")
    result = plant.solve()
    assert si(result, "dryer.moisture") == pytest.approx(0.25)
    assert not [warning for warning in result.warnings if "dryer.moisture" in warning]
    built_directly = load_plant("steam_plant", {"moisture": "35 %", **settings}).solve()
    assert si(result, "net_efficiency") == pytest.approx(si(built_directly, "net_efficiency"))


def test_a_sweep_through_the_default_of_a_setting_is_smooth():
    study = sweep("steam_plant", {"moisture": ["34 %", "35 %", "36 %"]}, settings={"dryer.moisture": "25 %"})
    low, middle, high = study.table()["net_efficiency [%]"]
    assert middle == pytest.approx((low + high) / 2, abs=0.01)


def test_an_argument_replaces_the_setting_that_it_overrides_and_no_other():
    plant = declared()
    plant.set({"feed.T": "350 K", "heater.T": "500 K"})
    plant.set("inlet_T", "400 K")
    result = plant.solve()
    assert (si(result, "feed.T"), si(result, "heater.T"), result.warnings) == (400, 500, [])


def test_a_later_setting_replaces_the_argument():
    plant = declared(inlet_T="320 K")
    plant.set("feed.T", "350 K")
    result = plant.solve()
    assert (si(result, "feed.T"), result.warnings) == (350, [])


def test_a_setting_that_hides_an_undeclared_argument_is_kept_with_a_warning():
    plant = undeclared()
    plant.set({"feed.T": "350 K", "heater.T": "500 K"})
    for _ in range(2):
        plant.set("inlet_T", "400 K")
        result = plant.solve()
        assert (si(result, "feed.T"), si(result, "heater.T")) == (350, 500)
        (warning,) = result.warnings
        assert "the new value of inlet_T does not reach it" in warning
        assert "overrides='feed.T'" in warning
    plant.set("feed.T", "360 K")
    assert plant.solve().warnings == []


def test_the_warning_does_not_depend_on_the_value_that_the_plant_was_built_with():
    plant = undeclared()
    plant.set("feed.T", "350 K")
    plant.set("inlet_T", "300 K")
    assert len(plant.solve().warnings) == 1


def test_there_is_no_warning_if_the_argument_agrees_with_the_setting():
    plant = undeclared()
    plant.set("feed.T", "350 K")
    plant.set("inlet_T", "320 K")
    plant.set("inlet_T", "350 K")
    assert plant.solve().warnings == []


def test_a_setting_that_is_varied_is_not_said_to_be_kept():
    plant = undeclared()
    plant.set("feed.T", "350 K")
    plant.set("inlet_T", "320 K")
    plant.specify("heater.duty", "20 kW", vary="feed.T")
    (warning,) = plant.solve().warnings
    assert "it is varied" in warning


def test_an_argument_leaves_the_settings_of_a_replaced_unit():
    plant = declared()
    plant.replace("feed", GasSource(composition="air", flow="1 kg/s", T="310 K"))
    plant.set("feed.T", "350 K")
    plant.set("inlet_T", "320 K")
    result = plant.solve()
    assert si(result, "feed.T") == 350
    assert result.warnings[0].endswith("does not reach it. Set feed.T instead.")


def test_an_argument_of_none_overrides_nothing():
    plant = load_plant("gas_producer", {"gasifier.T": None, "gasifier.equivalence_ratio": 0.33})
    plant.set("temperature", None)
    assert "outside_heat" not in plant.solve()


def test_an_argument_can_override_the_target_of_a_specification():
    plant = load_plant("heater_retrofit", {"cyclone.outlet.hhv_flow": "5 MW"})
    plant.set("heat_demand", "10 MW")
    assert si(plant.solve(), "cyclone.outlet.hhv_flow") == pytest.approx(10e6)


@pytest.mark.parametrize("overrides", [3, "feed", ("feed.T", None)])
def test_overrides_must_be_dotted_paths(overrides):
    with pytest.raises(InputError, match="give a dotted path"):
        number("K", "Feed temperature", overrides=overrides)


# With these arguments each plant has every unit to which it passes an argument.
COMPLETE = {"steam_plant": {"heat_export": "2 MW"}, "screening": {"system": "pyrolysis_network"}}


@pytest.mark.parametrize("name", plants())
def test_shipped_plants_override_parameters_that_they_have(name):
    build = plants()[name]
    network = definition_of(build(**COMPLETE.get(name, {}))).network()
    paths = [path for parameter in build.parameters.values() for path in parameter.overrides]
    assert {"feed.fuel", "feed.moisture"} <= set(paths)
    targets = {specification.target for specification in network.specifications}
    parameters = [path for path in paths if path not in targets]
    assert [".".join(network.parameter(path)[:2]) for path in parameters] == parameters
