"""The reactor of a fluid bed: its vessel, sand and distributor, and how they work at a load."""

import math
from contextlib import suppress
from typing import NamedTuple

from flowsheet.core import Stream
from flowsheet.errors import InputError
from flowsheet.thermo.species import ATMOSPHERE, DRY_AIR, R
from units.fluid_bed_design import fluidisation, hardware
from units.fluid_bed_design.choices import Choices
from units.fluid_bed_design.sheet import Check, Entry, Section
from units.gasifiers.base import Feed

# The rules of Maniatis (1986), chapters 3 and 7.
_LOADING, _DIAMETER_MARGIN = 711.0, 1.1
_WIDTH_OVER_HEIGHT, _DEEPEST = 1.33, 1.0
_EXPANSION, _PORT_LEVEL = 1.3, 1.5
_CONE_SLOPE = math.tan(math.radians(78))
_LEAST_FLUIDISATION = 2.5
_LEAST_DROP, _LEAST_DROP_SHARE = 35 * 98.0665, 0.1
# His pilot plant held 8.25 kg of char in 370 kg of sand. The diffusivity of oxygen is at 1 atm.
_CHAR_SHARE, _DIFFUSIVITY = 0.022, 320e-6


class Duty(NamedTuple):
    """What a solved gasifier asks of its bed at full load. `T` is the bed's, which the gas may leave below."""

    feed: Feed
    gas: Stream
    T: float

    @property
    def agent(self) -> Stream:
        """Air and steam, as they pass the distributor."""
        return Stream.mix([self.feed.air, self.feed.steam])

    def volume(self, moles: float, T: float | None = None) -> float:
        """Give the volume of some gas at the reactor's pressure, and at the bed's temperature or another."""
        return moles * R * (T or self.T) / self.gas.P


class Bed:
    """A reactor sized for a duty."""

    def __init__(self, duty: Duty, choices: Choices) -> None:
        self.duty, self.choices = duty, choices
        # A loading in proportion to the pressure keeps the velocities of the atmospheric bed.
        loading = (choices.bed_loading or _LOADING * duty.gas.P / ATMOSPHERE) / 3600
        least_diameter = math.sqrt(duty.feed.organic / loading / hardware.circle_area(1.0))
        self.diameter = choices.bed_diameter or _DIAMETER_MARGIN * least_diameter
        self.area = hardware.circle_area(self.diameter)
        self.height = choices.bed_height or min(self.diameter / _WIDTH_OVER_HEIGHT, _DEEPEST)
        self.port_height = _PORT_LEVEL * self.height
        self.sand_mass = self.area * self.height * (1 - choices.voidage) * choices.sand_density

        agent = duty.agent
        self.hot_flow, self.cold_flow = duty.volume(agent.molar_flow), duty.volume(agent.molar_flow, agent.T)
        self.cold_density = agent.mass_flow / self.cold_flow
        viscosity = choices.viscosity or fluidisation.air_viscosity(duty.T)
        self.fluid = fluidisation.Gas(agent.mass_flow / self.hot_flow, viscosity)
        self.sand_size, self.minimum_velocity, self.method = self._sand()
        self.terminal_velocity = fluidisation.terminal_velocity(self.sand_size, choices.sand_density, self.fluid)
        self.drop = fluidisation.bed_pressure_drop(self.height, choices.voidage, choices.sand_density, self.fluid)

        # Rounded down, so that the distributor's drop is no less than was asked.
        least_drop = choices.distributor_drop or max(_LEAST_DROP_SHARE * self.drop, _LEAST_DROP)
        open_area = self.cold_flow / choices.turndown / hardware.orifice_velocity(least_drop, self.cold_density)
        self.orifices = max(1, math.floor(open_area / hardware.circle_area(choices.orifice_diameter)))
        self.open_area = self.orifices * hardware.circle_area(choices.orifice_diameter)

        self.mean_flow = (self.hot_flow + duty.volume(duty.gas.matter.dry_gas, duty.gas.T)) / 2
        self.top_diameter = top = choices.freeboard_ratio * self.diameter
        self.cone = _CONE_SLOPE * (top - self.diameter) / 2 if choices.cone_height is None else choices.cone_height
        self.cone_volume = hardware.frustum_volume(self.diameter, top, self.cone)
        below = self.area * self.height + self.cone_volume
        self.needed_cylinder = (choices.retention_time * self.mean_flow - below) / hardware.circle_area(top)
        self.cylinder = max(self.needed_cylinder, self.port_height - self.height - self.cone, 0.0)
        self.volume = below + self.cylinder * hardware.circle_area(top)

    def _sand(self) -> tuple[float, float, str]:
        """Give the sand's size and minimum fluidisation velocity: by Leva in his range, beyond it by Wen and Yu."""
        size, solid = self.choices.sand_size, (self.choices.sand_density, self.fluid)
        wanted = self.hot_flow / self.area / self.choices.turndown / _LEAST_FLUIDISATION
        with suppress(InputError):
            if size:
                return size, fluidisation.leva_velocity(size, *solid), "Leva"
            return fluidisation.leva_size(wanted, *solid), wanted, "Leva"
        if size:
            return size, fluidisation.wen_yu_velocity(size, *solid), "Wen and Yu"
        try:
            return fluidisation.wen_yu_size(wanted, *solid), wanted, "Wen and Yu"
        except InputError:
            raise InputError(
                f"design_fluid_bed: no sand stays in a bed blown at {self.hot_flow / self.area:.3g} m/s; raise "
                "bed_diameter, or lower bed_loading."
            ) from None

    def distributor_drop(self, load: float) -> float:
        """Give the pressure lost in the distributor at a share of full load."""
        return hardware.orifice_drop(load * self.cold_flow / self.open_area, self.cold_density)

    def sizes(self) -> dict[str, Section]:
        """Give the entries that do not change with the load."""
        rough = None
        with suppress(InputError):  # outside its range the rule has no value
            rough = fluidisation.rough_terminal_velocity(self.sand_size, self.minimum_velocity, self.fluid)
        expanded = _EXPANSION * self.height
        return {
            "bed": {
                "T": Entry(self.duty.T, "K", "Temperature"),
                "P": Entry(self.duty.gas.P, "Pa", "Pressure above the bed"),
                "diameter": Entry(self.diameter, "m", "Inside"),
                "area": Entry(self.area, "m2", "Cross-section"),
                "loading": Entry(self.duty.feed.organic / self.area, "kg/s/m2", "Dry ash-free fuel", "kg/h/m2"),
                "height": Entry(self.height, "m", "Settled"),
                "expanded_height": Entry(expanded, "m", "Fluidised"),
                "pressure_drop": Entry(self.drop, "delta_Pa", "Weight of the sand"),
                "interstitial_time": Entry(expanded / self.minimum_velocity, "s", "Gas between the grains", "s"),
            },
            "freeboard": {
                "diameter": Entry(self.top_diameter, "m", "Inside"),
                "cone_height": Entry(self.cone, "m", "From the settled bed"),
                "cone_volume": Entry(self.cone_volume, "m3", "Of the cone"),
                "cylinder_height": Entry(self.cylinder, "m", "Above the cone"),
                "volume": Entry(self.volume - self.area * self.height, "m3", "Cone and cylinder"),
            },
            "reactor": {
                "height": Entry(self.height + self.cone + self.cylinder, "m", "From distributor to roof"),
                "volume": Entry(self.volume, "m3", "Bed and freeboard"),
                "mean_gas_flow": Entry(self.mean_flow, "m3/s", "Mean of hot agent and dry gas"),
            },
            "sand": {
                "size": Entry(self.sand_size, "m", "Mean sieve size"),
                "mass": Entry(self.sand_mass, "kg", "In the bed"),
                "minimum_velocity": Entry(self.minimum_velocity, "m/s", f"Minimum fluidisation, by {self.method}"),
                "reynolds": Entry(
                    fluidisation.reynolds(self.sand_size, self.minimum_velocity, self.fluid), "", "At that velocity"
                ),
                "terminal_velocity": Entry(self.terminal_velocity, "m/s", "By a drag law"),
                "rough_terminal_velocity": Entry(rough, "m/s", "70 times the minimum; not used"),
            },
            "distributor": {
                "orifices": Entry(self.orifices, "", "Number"),
                "orifice_diameter": Entry(self.choices.orifice_diameter, "m", "Of each"),
                "orifices_per_area": Entry(self.orifices / self.area, "1/m2", "Of bed"),
                "open_area": Entry(self.open_area / self.area, "share", "Of the bed's area"),
            },
        }

    def operation(self, load: float) -> Section:
        """Give the entries at a share of full load, with the same temperatures and the same gas."""
        duty, choices, minimum = self.duty, self.choices, self.minimum_velocity
        bottom, top = load * self.hot_flow / self.area, load * duty.volume(duty.gas.molar_flow) / self.area
        bubble = rise = contact = burn_out = None
        if min(bottom, top) > minimum:
            bubble = fluidisation.bubble_diameter(top, minimum, _EXPANSION * self.height)
            rise = fluidisation.bubble_velocity((bottom + top) / 2, minimum, bubble)
            contact = fluidisation.contact_fraction(rise, minimum, choices.voidage)
            burn_out = fluidisation.burn_out_time(
                choices.char_inventory or _CHAR_SHARE * self.sand_mass,
                self.area,
                bottom,
                minimum,
                oxygen=DRY_AIR["O2"] / duty.volume(1.0),
                size=choices.char_size,
                diffusivity=_DIFFUSIVITY * ATMOSPHERE / duty.gas.P,
            )
        freeboard = load * duty.gas.volume_flow / hardware.circle_area(self.top_diameter)
        return {
            "fuel_flow": Entry(load * duty.feed.fuel.matter.without("gas").mass, "kg/s", "As fed"),
            "agent_flow": Entry(load * duty.agent.mass_flow, "kg/s", "Air and steam"),
            "bottom_velocity": Entry(bottom, "m/s", "Agent, at bed temperature"),
            "top_velocity": Entry(top, "m/s", "Wet gas, at bed temperature"),
            "freeboard_velocity": Entry(freeboard, "m/s", "Wet gas, as it leaves"),
            "fluidisation_ratio": Entry(bottom / minimum, "", "Bottom over minimum velocity"),
            "entrainment_ratio": Entry(top / self.terminal_velocity, "", "Top over terminal velocity"),
            "bubble_diameter": Entry(bubble, "m", "At the surface", "m"),
            "bubble_velocity": Entry(rise, "m/s", "Mean over the bed"),
            "slugging_ratio": Entry(bubble and self.diameter / bubble, "", "Bed over bubble diameter"),
            "contact_fraction": Entry(contact, "share", "Bubble gas that meets solids"),
            "retention_time": Entry(self.volume / (load * self.mean_flow), "s", "At the mean gas flow", "s"),
            "orifice_velocity": Entry(load * self.cold_flow / self.open_area, "m/s", "Agent as supplied"),
            "distributor_drop": Entry(self.distributor_drop(load), "delta_Pa", "Pressure lost"),
            "distributor_ratio": Entry(self.distributor_drop(load) / self.drop, "", "Distributor's over bed's drop"),
            "burn_out_time": Entry(burn_out, "s", "Char to CO2 in air, fuel off", "min"),
        }


CHECKS = (
    Check(
        "fluidisation_ratio",
        _LEAST_FLUIDISATION,
        None,
        "the bed mixes poorly, and below 1 it is not fluidised; lower sand_size, turndown or bed_diameter",
    ),
    Check("entrainment_ratio", None, 0.5, "sand is blown out; raise sand_size, or lower turndown"),
    Check("slugging_ratio", 2, None, "the bed may slug; lower bed_height, or raise bed_diameter"),
    Check(
        "contact_fraction",
        0.1,
        None,
        "gas bypasses the sand in bubbles; lower turndown or bed_height, or raise sand_size",
    ),
    Check(
        "distributor_ratio",
        _LEAST_DROP_SHARE,
        None,
        "the agent spreads unevenly; raise distributor_drop, or lower orifice_diameter",
    ),
)
