import cea
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsheet import Fuel
from flowsheet.core import Matter, Stream
from flowsheet.thermo import equilibrate, species, water
from flowsheet.thermo.species import GASES
from tests.support import SEEDED
from units.gasifiers.mechanism import at_enthalpy, carbon_char, from_amounts

ATM = 101325.0
WOOD = Matter.of_fuel(Fuel.named("wood_chips"))
amounts = st.just(0.0) | st.floats(1e-3, 10)
matters = st.builds(
    lambda gases, wood: Matter.gases(gases) + wood * 0.01 * WOOD,
    st.fixed_dictionaries(dict.fromkeys(("N2", "CO", "H2O", "CH4"), amounts)),
    amounts,
).filter(lambda matter: matter.mass > 0)
streams = st.builds(Stream.at, matters, st.floats(250, 2000), st.floats(1e4, 1e7))


@pytest.mark.parametrize("gas", [gas for gas in GASES if gas != "H2O"])
@pytest.mark.parametrize("T", [250, 450, 999, 1001, 2500])
def test_gas_properties_are_canteras(gas, T):
    stream = Stream.at(Matter.gases({gas: 1.0}), T, 1e5)
    assert stream.energy_flow == pytest.approx(species.enthalpy(gas, T), abs=0.5)
    assert stream.entropy_flow == pytest.approx(species.entropy(gas, T), abs=1e-3)


@SEEDED
@given(streams)
def test_temperature_follows_from_enthalpy_and_from_entropy(stream):
    assert pytest.approx(stream.T, abs=1e-6) == stream.with_heat(0.0).T
    assert pytest.approx(stream.T, abs=1e-6) == stream.isentropic(stream.P).T


@SEEDED
@given(streams, streams, st.floats(0, 1))
def test_mixing_then_splitting_round_trips(first, second, share):
    mixture = Stream.mix([first, second])
    again = Stream.mix([mixture * share, mixture * (1 - share)])
    assert pytest.approx(mixture.T, abs=1e-6) == again.T
    assert again.elements == pytest.approx({key: first.elements[key] + second.elements[key] for key in first.elements})
    part, rest = mixture.divide(first.matter)
    assert (part.elements, rest.elements) == (pytest.approx(first.elements), pytest.approx(second.elements))
    assert part.energy_flow + rest.energy_flow == pytest.approx(first.energy_flow + second.energy_flow, abs=1e-3)


def test_the_properties_of_a_wet_dirty_gas():
    gas = Matter.gases({"H2": 15, "CO": 18, "CO2": 12, "CH4": 3, "N2": 42, "H2O": 10})
    dirt = Matter.lump("tar", {"C": 0.1}, hhv=4e4) + Matter.lump("char", ash=0.002)
    stream = Stream.at(gas + dirt, 973.15, ATM)
    assert stream.dry_composition["CO"] == pytest.approx(0.2)
    assert stream.normal_flow == pytest.approx(2.2414, rel=1e-4)
    assert stream.density == pytest.approx(0.3090, rel=1e-3)
    assert stream.dry_gas_lhv == pytest.approx((15 * 241.8 + 18 * 283.0 + 3 * 802.6) * 1e3 / 2.01726, rel=1e-3)
    assert stream.dry_gas_hhv == pytest.approx((15 * 285.8 + 18 * 283.0 + 3 * 890.6) * 1e3 / 2.01726, rel=1e-3)
    assert stream.tar_loading == pytest.approx(1.2011e-3 / 2.01726, rel=1e-4)
    assert stream.dust_loading == pytest.approx(0.002 / 2.01726, rel=1e-4)


def test_moisture_costs_a_fuel_its_latent_heat():
    assert WOOD.lhv == pytest.approx(0.5 * 19.3e6 - 0.5 * 2.442e6, rel=1e-4)


def test_dry_wood_takes_the_wood_handbooks_heat():
    dry = Matter.lump("fuel", {"C": 1 / 0.012011})
    assert Stream.at(dry, 373.15, ATM).sensible_heat == pytest.approx(105.1e3, rel=1e-3)


def burn(feed):
    return at_enthalpy(lambda T, P: from_amounts(equilibrate(feed.matter.atoms, T, P)), feed.energy_flow, feed.P)


@pytest.mark.parametrize(("name", "fuel"), [("CH4", Matter.gases({"CH4": 0.5})), ("C(gr)", carbon_char(1.0))])
def test_flame_temperatures_in_air_are_nasa_ceas(name, fuel):
    reactants = cea.Mixture([name, "O2", "N2"])
    weights = reactants.moles_to_weights(np.array([fuel.atoms["C"], 1.0, 3.76]))
    solver = cea.EqSolver(cea.Mixture([name, "O2", "N2"], products_from_reactants=True), reactants=reactants)
    solution = cea.EqSolution(solver)
    solver.solve(solution, cea.HP, reactants.calc_property(cea.ENTHALPY, weights, 298.15) / cea.R, ATM / 1e5, weights)
    assert 2200 < solution.T < 2350
    feed = Stream.at(fuel + Matter.gases({"O2": 1.0, "N2": 3.76}), 298.15, ATM)
    assert pytest.approx(solution.T, abs=2) == burn(feed).T


@pytest.mark.parametrize("added", [5, 15, 20, 40, 200])
def test_methane_burnt_with_much_liquid_water_closes_across_the_evaporation(added):
    gas = Stream.at(Matter.gases({"CH4": 1.0, "O2": 2.0, "N2": 7.52}), 298.15, ATM)
    flue = burn(Stream.mix([gas, Stream.at(Matter.gases({"H2O": added}), 298.15, ATM)]))
    liquid = flue.condensate / water.MOLAR_MASS
    by_hand = sum(n * species.enthalpy(name, flue.T) for name, n in flue.gas.items())
    by_hand += liquid * (-285830 + 75.4 * (flue.T - 298.15))
    assert by_hand == pytest.approx(-74600 - added * 285830, abs=60 * added)
    assert (liquid > 0) == (added >= 20)
