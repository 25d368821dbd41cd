"""Every gasifier model swaps into every plant that has a gasifier."""

import pytest

from flowsheet.errors import InputError, SolveError
from flowsheets import gas_engine, gas_producer, igcc
from flowsheets._parts.gasifiers import MODELS
from tests.support import assert_closes, si
from units import Cyclone, MeasuredGasifier, StagewiseGasifier

POWER_PLANTS = {
    "downdraft train": lambda gasifier: gas_engine.build(gasifier=gasifier, net_power="1 MW"),
    "fluid-bed train": lambda gasifier: gas_engine.build(gasifier=gasifier, net_power="1 MW", train="fluid_bed"),
    "igcc": lambda gasifier: igcc.build(gasifier=gasifier, net_power="1 MW"),
}


@pytest.mark.parametrize("plant", POWER_PLANTS)
@pytest.mark.parametrize("model", MODELS)
def test_a_power_plant_solves_with_each_model(plant, model):
    result = POWER_PLANTS[plant](model).solve()
    assert_closes(result)
    assert si(result, "net_power") == pytest.approx(1e6)
    assert 0 < si(result, "net_efficiency") < si(result, "gasifier.cold_gas_efficiency")


@pytest.mark.parametrize(
    ("agent", "pressure"), [("air", "1 atm"), ("oxygen", "20 bar"), ({"O2": 0.6, "H2O": 0.4}, "5 bar")]
)
@pytest.mark.parametrize("model", MODELS)
def test_the_gas_producer_solves_with_each_model(model, agent, pressure):
    result = gas_producer.build(model=model, agent=agent, pressure=pressure, moisture="15 %").solve()
    assert_closes(result)
    assert result["gas_cost"].magnitude > 0
    assert (si(result, "gasifier.gas.dry_composition.N2") > 0.3) == (agent == "air" and model != "dual_bed")


def test_the_bubbling_bed_cannot_hold_its_temperature_on_undried_chips():
    plant = gas_producer.build(model="bubbling_bed", moisture="50 %")
    with pytest.raises(SolveError, match=r"short of the energy .* set its T to none.* a drier fuel"):
        plant.solve()
    plant.set("gasifier.T", None)
    # Maniatis (1986): the air whose efficiency goes with the HHV of the gas from wood this wet.
    air = (0.83038 - 0.08024 - 0.09288 * (6.77 - 8.4 * 0.5)) / 0.79556
    assert si(plant.solve(), "equivalence_ratio") == pytest.approx(air)


@pytest.mark.parametrize("plant", POWER_PLANTS)
def test_a_unit_keeps_its_own_settings(plant):
    gas = {"H2": 0.15, "CO": 0.18, "CO2": 0.14, "CH4": 0.03, "N2": 0.5}
    for unit in (StagewiseGasifier(variant=5, T="850 degC"), MeasuredGasifier(composition=gas, T="850 degC")):
        assert si(POWER_PLANTS[plant](unit).solve(), "gasifier.T") == pytest.approx(1123.15)


@pytest.mark.parametrize(("choice", "message"), [("stagewize", "Did you mean 'stagewise'"), (Cyclone(), "no gasifier")])
def test_what_is_no_gasifier_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        gas_engine.build(gasifier=choice)
