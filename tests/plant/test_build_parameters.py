"""Setting a parameter of `build` replaces the settings that it declares, and no others."""

import pytest

from flowsheet import Flowsheet, builder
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


# With these arguments each plant has every unit to which it passes an argument.
COMPLETE = {"steam_plant": {"heat_export": "2 MW"}, "screening": {"system": "pyrolysis_network"}}


@pytest.mark.parametrize("name", plants())
def test_shipped_plants_override_parameters_that_they_have(name):
    build = plants()[name]
    network = definition_of(build(**COMPLETE.get(name, {}))).network()
    paths = [path for parameter in build.parameters.values() for path in parameter.overrides]
    assert {"feed.fuel", "feed.moisture"} <= set(paths)
    assert [".".join(network.parameter(path)[:2]) for path in paths] == paths
