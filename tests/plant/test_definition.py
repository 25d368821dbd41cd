"""A plant's definition is a value: no change to a flowsheet reaches a definition that was taken earlier."""

import pytest

from flowsheet.plant.flowsheet import definition_of
from flowsheet.plant.solving import solve_plant
from flowsheet.solver.convergence import WarmStart
from flowsheet.studies.batch.fingerprint import fingerprint
from flowsheets import gas_engine, steam_plant
from tests.support import si
from units import Cyclone, Stack

CHANGES = {
    "add": lambda plant: plant.add("chimney", Stack()),
    "connect": lambda plant: plant.connect("cyclone.dust", "stack"),
    "chain": lambda plant: plant.chain("cyclone.dust", "stack"),
    "replace": lambda plant: plant.replace("cyclone", Cyclone(efficiency=0.5)),
    "specify": lambda plant: plant.specify("net_power", "2 MW", vary="feed.flow"),
    "release": lambda plant: plant.release("net_power"),
    "headline": lambda plant: plant.headline("gas_T", "gasifier.gas.T"),
    "set a unit": lambda plant: plant.set("dryer.moisture", "20 %"),
    "set a part": lambda plant: plant.set("gasifier.reduction.methane", 0),
    "set an argument": lambda plant: plant.set("moisture", "30 %"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_makes_a_new_definition(change):
    plant = gas_engine.build()
    before = definition_of(plant)
    change(plant)
    untouched = definition_of(gas_engine.build())
    assert before.network() == untouched.network()
    assert fingerprint(before.identity()) == fingerprint(untouched.identity())
    assert fingerprint(plant) != fingerprint(untouched.identity())


def test_a_definition_solves_without_its_flowsheet():
    definition = definition_of(gas_engine.build()).set({"net_power": "2 MW"})
    solved, start = solve_plant(definition, WarmStart())
    assert solved.figure("net_power") == pytest.approx(2e6)
    assert solve_plant(definition, start)[0].solution.passes == 1


def test_a_plant_and_its_result_can_be_renamed():
    plant = gas_engine.build()
    plant.name = "north"
    plant.set("moisture", "40 %")
    result = plant.solve()
    assert result.to_dict()["name"] == "north"
    result.name = "south"
    assert (plant.name, result.to_dict()["name"], repr(result).splitlines()[0]) == ("north", "south", "south")


def test_a_respecified_plant_is_rebuilt_for_its_latest_size():
    plant = steam_plant.build()
    plant.specify("net_power", "2 MW", vary="feed.flow")
    plant.set("net_power", "3 MW")
    plant.set("net_power", "20 MW")
    result = plant.solve()
    # The plant's steam is at 80 bar from 20 MW upwards.
    assert (si(result, "net_power"), si(result, "cycle.P")) == pytest.approx((20e6, 80e5))
