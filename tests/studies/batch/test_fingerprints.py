"""A study stores a hash of its plant. These are the hashes of version 0.1.0, whose studies must still resume."""

from flowsheet import Flowsheet, Site
from flowsheet.studies.batch.fingerprint import fingerprint
from flowsheets import gas_engine
from units import Cyclone, GasSource, Heater, Stack, ZonedGasifier


def edited():
    plant = gas_engine.build(net_power="2 MW")
    plant.set("dryer.moisture", "20 %")
    plant.set("gasifier.reduction.methane", 0)
    chimney = plant.add("chimney", Stack())
    plant.connect("stack", chimney)
    plant.add("bin", Stack())
    plant.chain("cyclone.dust", "bin")
    plant.replace("cyclone", Cyclone(efficiency=0.5))
    plant.release("net_power")
    plant.specify("gross_power", "2 MW", vary="feed.flow", bounds=("1 t/h", None))
    plant.headline("gas_T", "gasifier.gas.T")
    plant.set("moisture", "40 %")
    return plant


def wired():
    plant = Flowsheet("line")
    site = plant.add("works", Site(copies=2))
    plant.add("feed", GasSource(composition="nitrogen", flow="1 kg/s"), site=site)
    plant.add("heater", Heater(T="125 degC"), site="works")
    plant.add("gasifier", ZonedGasifier(T="800 degC"), site="works")
    plant.connect("feed", "heater")
    plant.set("gasifier.reduction.methane", 0)
    plant.specify("heater.duty", "50 kW", vary="feed.flow")
    plant.headline("duty", "heater.duty")
    return plant


def test_the_fingerprint_of_a_built_plant():
    assert fingerprint(gas_engine.build()) == "1296924ea2e08cb7"


def test_the_fingerprint_of_a_built_plant_after_every_kind_of_edit():
    assert fingerprint(edited()) == "b5b262570b1cd345"


def test_the_fingerprint_of_a_plant_that_is_wired_directly():
    assert fingerprint(wired()) == "16f2037d4d5e61c7"
