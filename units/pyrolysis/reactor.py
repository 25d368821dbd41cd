"""The fast pyrolysis reactor."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flowsheet.core import (
    Figure,
    Heat,
    Inlet,
    Matter,
    Outcome,
    Outlet,
    Parameter,
    Stream,
    Unit,
    Violation,
    composition,
    number,
    show,
)
from flowsheet.core.parameters import show_range, within
from flowsheet.errors import InputError
from flowsheet.thermo import flash
from flowsheet.thermo.heating_value import channiwala_parikh
from flowsheet.thermo.layout import LUMP_ELEMENTS
from flowsheet.thermo.species import ATOMIC_MASS, T_MAX, T_REFERENCE
from units._shared import (
    NEGLIGIBLE_SHARE,
    ORGANICS_LATENT_HEAT,
    check_pressure_drop,
    pressure_after_drop,
    pressure_drop,
    ratio_or_none,
)
from units.pyrolysis import correlations
from units.pyrolysis.correlations import Yields

# Debiagi's (2018) kinetics for softwood at 500 degC: a model's result, not a measurement. By mass it is 38.0 % CO,
# 46.7 % CO2, 6.5 % CH4, 4.3 % C2H4, 3.6 % C2H6 and 0.9 % H2.
_DEFAULT_GAS = {"CO": 0.3830, "CO2": 0.2996, "CH4": 0.1144, "C2H4": 0.0433, "C2H6": 0.0338, "H2": 0.1260}
_PLAUSIBLE_HEAT_RANGE = (0.2e6, 2.0e6)  # J per kg of dry feed (assumed)
_MAX_FEED_MOISTURE = 0.15  # above it the liquid may separate into two phases (assumed)
_ROUNDING_TOLERANCE = 1e-12  # kg per kg of dry feed


class _Products(NamedTuple):
    """The products of 1 kg/s of dry fuel."""

    yields: Yields
    char: Matter
    organics: Matter  # as a dry liquid
    gas_and_water: Matter
    element_shortfalls: dict[str, float]  # kg/s of each element that the yields need and the fuel lacks
    char_shortfall: float  # kg/s by which the char's ash, sulphur and chlorine exceed its yield; negative if they fit


def _element_masses(matter: Matter) -> dict[str, float]:
    """Return the mass flow of each element, in kg/s."""
    atoms = matter.atoms
    return {element: atoms[element] * ATOMIC_MASS[element] for element in LUMP_ELEMENTS}


def _lump_from_masses(kind: str, masses: Mapping[str, float], hhv: float) -> Matter:
    """Return a lump, given the mass flows of its elements and ash in kg/s and its HHV in W."""
    atoms = {element: masses.get(element, 0.0) / ATOMIC_MASS[element] for element in LUMP_ELEMENTS}
    return Matter.lump(kind, atoms, hhv=max(hhv, 0.0), ash=masses.get("ash", 0.0))


class FastPyrolysis(Unit):
    """A fast pyrolysis reactor, which turns ground, dry fuel into vapour and char at `T` and draws the heat to do so.

    The yields are those of wood in Bridgwater, Toft and Brammer (2002, Table 6), corrected for temperature and ash,
    unless `organics_yield`, `water_yield` and `char_yield` are all given. The char has the composition of Neves et al.
    (2011) and takes the ash. The gas has a fixed composition. The organics take the elements that remain, including all
    the nitrogen, so every element balances.

    Char and organics have the heating values of Channiwala and Parikh (2002). The heat for pyrolysis follows as a small
    difference of large numbers: 1.5 % on the organics' heating value moves it by 0.2 MJ/kg. Gas and inert solids that
    enter with the fuel are heated and pass through. Fluidising gas and sand circulate inside, and are not shown.

    It warns if it predicts yields outside 450-600 degC or 0.3-3.9 % ash, if the feed has more than 15 % moisture, or if
    the heat for pyrolysis is outside 0.2-2 MJ/kg. It refuses yields that the fuel's elements and ash do not allow, and
    heat that is no hotter than `T`.
    """

    inlet = Inlet("ground, dry solid fuel")
    heat = Inlet("heat, hotter than `T`", Heat, drawn=True, stand_in=Heat(0.0, T_MAX))
    vapour = Outlet("organic vapour, steam and gas", follows="inlet")
    char = Outlet("char, with the ash")

    T: Parameter[float] = number("K", "Temperature of the products", "500 degC", bounds=(573.15, 1073.15))
    organics_yield: Parameter[float | None] = number(
        "share", "Mass of dry organics per mass of dry feed. Default: predicted from `T` and the ash", None
    )
    water_yield: Parameter[float | None] = number(
        "share", "Mass of water formed per mass of dry feed. Default: predicted", None
    )
    char_yield: Parameter[float | None] = number(
        "share", "Mass of char, with its ash, per mass of dry feed. Default: predicted from `T` and the ash", None
    )
    gas_composition: Parameter[Mapping[str, float]] = composition(
        "Mole fractions of the non-condensable gas that forms", _DEFAULT_GAS
    )
    organics_hhv: Parameter[float | None] = number(
        "J/kg", "HHV of the dry, liquid organics. Default: estimated from their elements", None, bounds=(5e6, 50e6)
    )
    retention: Parameter[float] = number(
        "share", "Fraction of the sulphur and chlorine kept by the char (assumed); the organics take the rest", 0.5
    )
    loss: Parameter[float] = number(
        "share", "Heat loss as a fraction of the dry feed's LHV (assumed)", 0.01, bounds=(0, 0.5)
    )
    specific_energy: Parameter[float] = number(
        "J/kg_dry",
        "Electricity for fluidising and liquid recovery, per mass of dry feed (assumed); it ends as heat loss",
        "30 kWh/odt",
    )
    pressure_drop: Parameter[float] = pressure_drop("Pressure drop")

    gas_yield = Figure("share", "Mass of gas per mass of dry feed")
    liquid_yield = Figure("share", "Mass of organics and water, including the feed's moisture, per mass of dry feed")
    liquid_lhv = Figure("J/kg", "LHV of the wet liquid if all the organics and water were condensed")
    pyrolysis_heat = Figure("J/kg_dry", "Heat to turn dry feed at 25 degC into products at `T`")
    specific_heat_use = Figure("J/kg_dry", "Heat drawn per mass of dry feed, including that for moisture and heat loss")
    duty = Figure("W", "Heat drawn")

    def validate(self) -> None:
        yields = (self.organics_yield, self.water_yield, self.char_yield)
        given = [value for value in yields if value is not None]
        if 0 < len(given) < len(yields):
            raise InputError(
                "FastPyrolysis takes organics_yield, water_yield and char_yield together, the gas being the rest; "
                "give all three, or none."
            )
        if sum(given) > 1 + _ROUNDING_TOLERANCE:
            raise InputError(
                f"FastPyrolysis: the yields add up to {show(sum(given), 'share')} of the dry feed; lower them, "
                "and leave the feed's moisture out of water_yield."
            )

    def run(self, inlet: Stream, heat: Heat) -> Outcome:
        P = pressure_after_drop(inlet.P, self.pressure_drop)
        wet_fuel = inlet.matter.only("fuel")
        non_fuel = inlet.matter.without("fuel")
        dry_fuel = wet_fuel.dried()
        dry_flow = dry_fuel.mass

        # The products are found for 1 kg/s of dry fuel, and then scaled to the flow.
        unit_fuel = dry_fuel * (1 / dry_flow) if dry_flow > 0 else dry_fuel
        products = self._products(unit_fuel)
        organic_vapour = products.organics.as_lump("tar", extra_hhv=ORGANICS_LATENT_HEAT * products.organics.mass)
        volatiles = organic_vapour + products.gas_and_water
        moisture = Matter.water(wet_fuel.bound_moisture)
        vapour = Stream.at(volatiles * dry_flow + moisture + non_fuel.without("solids"), self.T, P)
        char = Stream.at(products.char * dry_flow + non_fuel.only("solids"), self.T, P)

        loss = self.loss * max(dry_fuel.lhv, 0.0)
        power = self.specific_energy * dry_flow
        heat_needed = vapour.energy_flow + char.energy_flow + loss - inlet.energy_flow
        duty = max(heat_needed, 0.0)
        surplus = duty - heat_needed

        def pyrolysis_heat() -> float:
            products_enthalpy = flash.ideal_enthalpy(volatiles + products.char, self.T)
            return products_enthalpy - flash.ideal_enthalpy(unit_fuel, T_REFERENCE)

        def liquid() -> Matter:
            water = products.yields.water + wet_fuel.bound_moisture / dry_flow
            return products.organics + Matter.lump("organics", moisture=water)

        def notes() -> Iterator[str]:
            yield from check_pressure_drop(inlet, self.pressure_drop)
            if inlet.mass_flow > 0 and dry_flow <= 0:
                yield Violation("there is no solid fuel at 'inlet'; connect ground, dry fuel there")
            if duty > 0 and heat.T <= self.T:
                yield Violation(
                    f"heat at {show(heat.T, 'K')} cannot hold the reactor at {show(self.T, 'K')}; "
                    "supply hotter heat (from a ProcessHeat, raise its heat_T), or lower T"
                )
            if dry_flow > 0:
                yield from self._check_yields(products)
                yield from self._warnings(wet_fuel, pyrolysis_heat(), heat_needed)

        figures_per_dry_feed = {
            "organics_yield": lambda: products.yields.organics,
            "water_yield": lambda: products.yields.water,
            "char_yield": lambda: products.yields.char,
            "gas_yield": lambda: products.yields.gas,
            "organics_hhv": lambda: ratio_or_none(products.organics.hhv, products.organics.mass),
            "liquid_yield": lambda: liquid().mass,
            "liquid_lhv": lambda: ratio_or_none(liquid().lhv, liquid().mass),
            "pyrolysis_heat": pyrolysis_heat,
            "specific_heat_use": lambda: duty / dry_flow,
        }
        return Outcome(
            {"vapour": vapour, "char": char},
            electric_power=-power,
            heat_loss=loss + power + surplus,
            demands={"heat": duty},
            figures={"duty": duty, **(figures_per_dry_feed if dry_flow > 0 else {})},
            notes=notes(),
        )

    def _yields(self, ash: float) -> Yields:
        """Return the yields that were given, or else those predicted for this fraction of ash in the dry feed."""
        organics, water, char = self.organics_yield, self.water_yield, self.char_yield
        if organics is None or water is None or char is None:
            return correlations.yields(self.T, ash)
        return Yields(organics, water, char, max(1 - organics - water - char, 0.0))

    def _products(self, unit_fuel: Matter) -> _Products:
        """Return the products of 1 kg/s of dry fuel."""
        yields = self._yields(unit_fuel.ash)
        fuel_masses = _element_masses(unit_fuel)

        # The char holds the ash and some sulphur and chlorine. C, H and O make up the rest of its yield.
        char_masses = {
            "ash": unit_fuel.ash,
            "S": self.retention * fuel_masses["S"],
            "Cl": self.retention * fuel_masses["Cl"],
        }
        carbonised_mass = yields.char - sum(char_masses.values())
        for element, fraction in correlations.char_composition(self.T).items():
            char_masses[element] = fraction * max(carbonised_mass, 0.0)
        char = _lump_from_masses("char", char_masses, channiwala_parikh(char_masses))

        gas = Matter.gases(self.gas_composition)
        gas_and_water = gas * (yields.gas / gas.mass) + Matter.water(yields.water)

        # The organics take whatever is left of each element.
        leftover = {
            element: fuel_masses[element] - char_masses.get(element, 0.0) - mass
            for element, mass in _element_masses(gas_and_water).items()
        }
        organics_masses = {element: max(mass, 0.0) for element, mass in leftover.items()}
        if self.organics_hhv is None:
            organics_hhv = channiwala_parikh(organics_masses)
        else:
            organics_hhv = self.organics_hhv * sum(organics_masses.values())
        organics = _lump_from_masses("organics", organics_masses, organics_hhv)

        shortfalls = {element: -mass for element, mass in leftover.items() if mass < -_ROUNDING_TOLERANCE}
        return _Products(yields, char, organics, gas_and_water, shortfalls, char_shortfall=-carbonised_mass)

    def _check_yields(self, products: _Products) -> Iterator[str]:
        """Yield a violation for each way in which the fuel cannot give the yields."""
        for element, shortfall in products.element_shortfalls.items():
            yield Violation(
                f"char, gas and water take more {element} than the fuel has, by {show(shortfall, 'share')} of its dry "
                "mass, which would leave the organics a negative amount; give yields and a gas_composition that "
                "suit this fuel and T"
            )
        if products.char_shortfall > _ROUNDING_TOLERANCE:
            char_yield = products.yields.char
            yield Violation(
                f"a char yield of {show(char_yield, 'share')} cannot hold the fuel's ash, sulphur and "
                f"chlorine; give a char_yield above {show(char_yield + products.char_shortfall, 'share')}"
            )

    def _warnings(self, wet_fuel: Matter, pyrolysis_heat: float, heat_needed: float) -> Iterator[str]:
        if self.organics_yield is None:
            ash = wet_fuel.ash / wet_fuel.dried().mass
            for name, value, limits, measure in (
                ("T", self.T, correlations.T_RANGE, "K"),
                ("the dry fuel's ash", ash, correlations.ASH_RANGE, "share"),
            ):
                if not within(value, limits):
                    yield (
                        f"{name}, {show(value, measure)}, is outside the range of the predicted yields, "
                        f"{show_range(limits, measure)}; give organics_yield, water_yield and char_yield"
                    )
        moisture = wet_fuel.bound_moisture / wet_fuel.mass
        if moisture > (1 + NEGLIGIBLE_SHARE) * _MAX_FEED_MOISTURE:
            yield (
                f"the feed's {show(moisture, 'share')} of moisture all ends in the liquid, which may then separate; "
                f"dry it below {show(_MAX_FEED_MOISTURE, 'share')}"
            )
        if not within(pyrolysis_heat, _PLAUSIBLE_HEAT_RANGE):
            yield (
                f"the heat for pyrolysis comes to {show(pyrolysis_heat, 'J/kg')}, outside the usual "
                f"{show_range(_PLAUSIBLE_HEAT_RANGE, 'J/kg')}, so the heating values of fuel and products may not "
                "agree; check the fuel's, or give organics_hhv"
            )
        if heat_needed < 0:
            yield f"it needs no heat, and must lose {show(-heat_needed, 'W')} more to stay at T; check organics_hhv"
