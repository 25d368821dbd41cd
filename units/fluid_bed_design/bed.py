"""The reactor of a fluid bed: the sizes of its vessel, sand and distributor, and how it operates at a given load.

The agent is the mixture of air and steam that fluidises the bed.
"""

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

# The design rules of Maniatis (1986), chapters 3 and 7.
_DEFAULT_LOADING = 711.0  # kg/h of dry ash-free fuel per m2 of bed, at 1 atm
_DIAMETER_MARGIN = 1.1
_DIAMETER_OVER_HEIGHT = 1.33
_MAX_DEFAULT_HEIGHT = 1.0  # m
_EXPANSION_RATIO = 1.3  # fluidised over settled height
_PORT_HEIGHT_RATIO = 1.5  # height of the feed port over the settled height
_CONE_SLOPE = math.tan(math.radians(78))
_MIN_FLUIDISATION_RATIO = 2.5  # gas velocity over the minimum fluidisation velocity
_MIN_DISTRIBUTOR_DROP = 35 * 98.0665  # Pa, which is 35 cm of water
_MIN_DISTRIBUTOR_RATIO = 0.1  # the distributor's pressure drop over the bed's
# Maniatis's pilot plant held 8.25 kg of char in 370 kg of sand.
_CHAR_PER_SAND = 0.022
_OXYGEN_DIFFUSIVITY = 320e-6  # m2/s, at 1 atm


class DesignBasis(NamedTuple):
    """The full-load conditions of a solved gasifier, for which its bed is sized.

    Attributes:
        feed: the fuel, air and steam that enter.
        gas: the raw gas that leaves, which may be cooler than the bed.
        T: the temperature of the bed, in K.
    """

    feed: Feed
    gas: Stream
    T: float

    @property
    def agent(self) -> Stream:
        """The mixture of air and steam that passes through the distributor."""
        return Stream.mix([self.feed.air, self.feed.steam])

    def gas_volume(self, moles: float, T: float | None = None) -> float:
        """Return the m3 (or m3/s) of `moles` (or mol/s) of ideal gas at the reactor's pressure.

        `T` is in K, and is by default that of the bed.
        """
        return moles * R * (T or self.T) / self.gas.P


class Sand(NamedTuple):
    """The sand of a bed."""

    size: float  # m
    minimum_velocity: float  # m/s, for fluidisation
    correlation: str  # the authors of the equation that relates the two


class Freeboard(NamedTuple):
    """The space above the settled bed: a cone that widens into a cylinder. Sizes are in m and m3."""

    diameter: float
    cone_height: float
    cone_volume: float
    cylinder_height: float
    # Whether the cone, or the room for the feed port, gives the gas more than its retention time.
    is_oversized: bool


class Bed:
    """A bubbling-bed reactor, sized for a design basis. All its attributes are in SI units."""

    def __init__(self, basis: DesignBasis, choices: Choices) -> None:
        self.basis = basis
        self.choices = choices

        self.diameter = choices.bed_diameter or self._diameter_from_loading()
        self.area = hardware.circle_area(self.diameter)
        self.height = choices.bed_height or min(self.diameter / _DIAMETER_OVER_HEIGHT, _MAX_DEFAULT_HEIGHT)
        self.expanded_height = _EXPANSION_RATIO * self.height
        self.port_height = _PORT_HEIGHT_RATIO * self.height
        self.settled_volume = self.area * self.height
        self.sand_mass = self.settled_volume * (1 - choices.voidage) * choices.sand_density

        # The agent is hot in the bed, but passes through the distributor as it is supplied.
        agent = basis.agent
        self.hot_agent_flow = basis.gas_volume(agent.molar_flow)
        self.supplied_agent_flow = basis.gas_volume(agent.molar_flow, agent.T)
        self.supplied_agent_density = agent.mass_flow / self.supplied_agent_flow
        viscosity = choices.viscosity or fluidisation.air_viscosity(basis.T)
        self.hot_agent = fluidisation.Gas(agent.mass_flow / self.hot_agent_flow, viscosity)

        self.sand = self._size_sand()
        self.terminal_velocity = fluidisation.terminal_velocity(self.sand.size, choices.sand_density, self.hot_agent)
        self.pressure_drop = fluidisation.bed_pressure_drop(
            self.height, choices.voidage, choices.sand_density, self.hot_agent
        )

        self.orifices = self._count_orifices()
        self.open_area = self.orifices * hardware.circle_area(choices.orifice_diameter)

        dry_gas_flow = basis.gas_volume(basis.gas.matter.dry_gas, basis.gas.T)
        self.mean_gas_flow = (self.hot_agent_flow + dry_gas_flow) / 2
        self.freeboard = self._size_freeboard()
        cylinder_volume = self.freeboard.cylinder_height * hardware.circle_area(self.freeboard.diameter)
        self.reactor_volume = self.settled_volume + self.freeboard.cone_volume + cylinder_volume

    def _diameter_from_loading(self) -> float:
        """Return the diameter, in m, that takes the fuel at the chosen or default loading, plus a margin."""
        # A loading in proportion to the pressure keeps the velocities of the atmospheric bed.
        hourly_loading = self.choices.bed_loading or _DEFAULT_LOADING * self.basis.gas.P / ATMOSPHERE
        min_area = self.basis.feed.dry_ash_free_flow / (hourly_loading / 3600)
        min_diameter = math.sqrt(min_area / hardware.circle_area(1.0))
        return _DIAMETER_MARGIN * min_diameter

    def _size_sand(self) -> Sand:
        """Return the sand of the chosen size or, by default, the coarsest that is well fluidised at turndown.

        Leva's equation is used within its range, and that of Wen and Yu beyond it.
        """
        size = self.choices.sand_size
        density = self.choices.sand_density
        if size is not None:
            with suppress(InputError):
                return Sand(size, fluidisation.leva_velocity(size, density, self.hot_agent), "Leva")
            return Sand(size, fluidisation.wen_yu_velocity(size, density, self.hot_agent), "Wen and Yu")

        full_load_velocity = self.hot_agent_flow / self.area
        minimum_velocity = full_load_velocity / self.choices.turndown / _MIN_FLUIDISATION_RATIO
        with suppress(InputError):
            return Sand(fluidisation.leva_size(minimum_velocity, density, self.hot_agent), minimum_velocity, "Leva")
        try:
            size = fluidisation.wen_yu_size(minimum_velocity, density, self.hot_agent)
        except InputError:
            raise InputError(
                f"design_fluid_bed: no sand stays in a bed blown at {full_load_velocity:.3g} m/s; raise "
                "bed_diameter, or lower bed_loading."
            ) from None
        return Sand(size, minimum_velocity, "Wen and Yu")

    def _count_orifices(self) -> int:
        """Return the number of orifices that gives the distributor its required pressure drop at turndown."""
        choices = self.choices
        default_drop = max(_MIN_DISTRIBUTOR_RATIO * self.pressure_drop, _MIN_DISTRIBUTOR_DROP)
        velocity = hardware.orifice_velocity(choices.distributor_drop or default_drop, self.supplied_agent_density)
        open_area = self.supplied_agent_flow / choices.turndown / velocity
        # Rounded down, so that the drop is no less than is required.
        return max(1, math.floor(open_area / hardware.circle_area(choices.orifice_diameter)))

    def _size_freeboard(self) -> Freeboard:
        """Return the freeboard that gives the gas its retention time, and reaches at least to the feed port."""
        choices = self.choices
        diameter = choices.freeboard_ratio * self.diameter
        cone_height = choices.cone_height
        if cone_height is None:
            cone_height = _CONE_SLOPE * (diameter - self.diameter) / 2
        cone_volume = hardware.frustum_volume(self.diameter, diameter, cone_height)

        retention_volume = choices.retention_time * self.mean_gas_flow
        volume_below_cylinder = self.settled_volume + cone_volume
        height_for_retention = (retention_volume - volume_below_cylinder) / hardware.circle_area(diameter)
        height_for_port = self.port_height - self.height - cone_height
        cylinder_height = max(height_for_retention, height_for_port, 0.0)
        is_oversized = cylinder_height > height_for_retention
        return Freeboard(diameter, cone_height, cone_volume, cylinder_height, is_oversized)

    def orifice_velocity(self, load: float) -> float:
        """Return the agent's velocity in the distributor's orifices, in m/s, at a fraction of full load."""
        return load * self.supplied_agent_flow / self.open_area

    def distributor_drop(self, load: float) -> float:
        """Return the pressure drop across the distributor, in Pa, at a fraction of full load."""
        return hardware.orifice_drop(self.orifice_velocity(load), self.supplied_agent_density)

    def sizes(self) -> dict[str, Section]:
        """Return the sections of the data sheet that do not change with the load."""
        return {
            "bed": self._bed_section(),
            "freeboard": self._freeboard_section(),
            "reactor": self._reactor_section(),
            "sand": self._sand_section(),
            "distributor": self._distributor_section(),
        }

    def _bed_section(self) -> Section:
        loading = self.basis.feed.dry_ash_free_flow / self.area
        interstitial_time = self.expanded_height / self.sand.minimum_velocity
        return {
            "T": Entry(self.basis.T, "K", "Bed temperature"),
            "P": Entry(self.basis.gas.P, "Pa", "Pressure above the bed"),
            "diameter": Entry(self.diameter, "m", "Inside diameter"),
            "area": Entry(self.area, "m2", "Cross-sectional area"),
            "loading": Entry(loading, "kg/s/m2", "Dry ash-free fuel per area of bed", unit="kg/h/m2"),
            "height": Entry(self.height, "m", "Height of the settled bed"),
            "expanded_height": Entry(self.expanded_height, "m", "Height of the fluidised bed"),
            "pressure_drop": Entry(self.pressure_drop, "delta_Pa", "Pressure drop from the weight of the sand"),
            "interstitial_time": Entry(interstitial_time, "s", "Residence time of gas between the grains", unit="s"),
        }

    def _freeboard_section(self) -> Section:
        freeboard = self.freeboard
        return {
            "diameter": Entry(freeboard.diameter, "m", "Inside diameter"),
            "cone_height": Entry(freeboard.cone_height, "m", "Height of the cone above the settled bed"),
            "cone_volume": Entry(freeboard.cone_volume, "m3", "Volume of the cone"),
            "cylinder_height": Entry(freeboard.cylinder_height, "m", "Height of the cylinder above the cone"),
            "volume": Entry(self.reactor_volume - self.settled_volume, "m3", "Volume of the cone and cylinder"),
        }

    def _reactor_section(self) -> Section:
        height = self.height + self.freeboard.cone_height + self.freeboard.cylinder_height
        return {
            "height": Entry(height, "m", "Height from the distributor to the roof"),
            "volume": Entry(self.reactor_volume, "m3", "Volume of the bed and freeboard"),
            "mean_gas_flow": Entry(self.mean_gas_flow, "m3/s", "Mean of the hot agent and dry gas flows"),
        }

    def _sand_section(self) -> Section:
        size, minimum_velocity, correlation = self.sand
        reynolds = fluidisation.reynolds(size, minimum_velocity, self.hot_agent)
        rough_velocity = None
        with suppress(InputError):  # outside its range the rule has no value
            rough_velocity = fluidisation.rough_terminal_velocity(size, minimum_velocity, self.hot_agent)
        return {
            "size": Entry(size, "m", "Mean sieve size"),
            "mass": Entry(self.sand_mass, "kg", "Mass of sand in the bed"),
            "minimum_velocity": Entry(minimum_velocity, "m/s", f"Minimum fluidisation velocity, by {correlation}"),
            "reynolds": Entry(reynolds, "", "Reynolds number at minimum fluidisation"),
            "terminal_velocity": Entry(self.terminal_velocity, "m/s", "Terminal velocity, by a drag law"),
            "rough_terminal_velocity": Entry(rough_velocity, "m/s", "70 x minimum_velocity, for comparison only"),
        }

    def _distributor_section(self) -> Section:
        return {
            "orifices": Entry(self.orifices, "", "Number of orifices"),
            "orifice_diameter": Entry(self.choices.orifice_diameter, "m", "Diameter of each orifice"),
            "orifices_per_area": Entry(self.orifices / self.area, "1/m2", "Orifices per area of bed"),
            "open_area": Entry(self.open_area / self.area, "share", "Orifice area as a fraction of the bed's"),
        }

    def operation(self, load: float) -> Section:
        """Return the data sheet's entries at a fraction of full load, with the same temperatures and gas composition.

        The entries for bubbles and burn-out have no value unless the whole bed is fluidised.
        """
        basis = self.basis
        minimum_velocity = self.sand.minimum_velocity
        bottom_velocity = load * self.hot_agent_flow / self.area
        top_velocity = load * basis.gas_volume(basis.gas.molar_flow) / self.area

        bubble_diameter = bubble_velocity = slugging_ratio = contact_fraction = burn_out_time = None
        if min(bottom_velocity, top_velocity) > minimum_velocity:
            mean_velocity = (bottom_velocity + top_velocity) / 2
            bubble_diameter = fluidisation.bubble_diameter(top_velocity, minimum_velocity, self.expanded_height)
            bubble_velocity = fluidisation.bubble_velocity(mean_velocity, minimum_velocity, bubble_diameter)
            slugging_ratio = self.diameter / bubble_diameter
            contact_fraction = fluidisation.contact_fraction(bubble_velocity, minimum_velocity, self.choices.voidage)
            burn_out_time = self._burn_out_time(bottom_velocity)

        fuel_flow = load * basis.feed.fuel.matter.without("gas").mass
        freeboard_velocity = load * basis.gas.volume_flow / hardware.circle_area(self.freeboard.diameter)
        retention_time = self.reactor_volume / (load * self.mean_gas_flow)
        distributor_drop = self.distributor_drop(load)
        return {
            "fuel_flow": Entry(fuel_flow, "kg/s", "Flow of fuel as fed"),
            "agent_flow": Entry(load * basis.agent.mass_flow, "kg/s", "Flow of the fluidising air and steam"),
            "bottom_velocity": Entry(bottom_velocity, "m/s", "Superficial velocity of the agent, at bed temperature"),
            "top_velocity": Entry(top_velocity, "m/s", "Superficial velocity of the wet gas, at bed temperature"),
            "freeboard_velocity": Entry(freeboard_velocity, "m/s", "Velocity of the wet gas as it leaves"),
            "fluidisation_ratio": Entry(
                bottom_velocity / minimum_velocity, "", "Bottom velocity over the minimum fluidisation velocity"
            ),
            "entrainment_ratio": Entry(
                top_velocity / self.terminal_velocity, "", "Top velocity over the sand's terminal velocity"
            ),
            "bubble_diameter": Entry(bubble_diameter, "m", "Bubble diameter at the bed's surface", unit="m"),
            "bubble_velocity": Entry(bubble_velocity, "m/s", "Mean rise velocity of the bubbles"),
            "slugging_ratio": Entry(slugging_ratio, "", "Bed diameter over bubble diameter"),
            "contact_fraction": Entry(contact_fraction, "share", "Fraction of bubble gas that meets solids"),
            "retention_time": Entry(retention_time, "s", "Reactor volume over the mean gas flow", unit="s"),
            "orifice_velocity": Entry(self.orifice_velocity(load), "m/s", "Velocity of the agent in the orifices"),
            "distributor_drop": Entry(distributor_drop, "delta_Pa", "Pressure drop across the distributor"),
            "distributor_ratio": Entry(
                distributor_drop / self.pressure_drop, "", "Distributor's pressure drop over the bed's"
            ),
            "burn_out_time": Entry(burn_out_time, "s", "Time for air to burn the char to CO2, fuel off", unit="min"),
        }

    def _burn_out_time(self, velocity: float) -> float:
        """Return the time, in s, in which air at a superficial `velocity` in m/s burns the char in the bed."""
        return fluidisation.burn_out_time(
            carbon=self.choices.char_inventory or _CHAR_PER_SAND * self.sand_mass,
            area=self.area,
            velocity=velocity,
            minimum_velocity=self.sand.minimum_velocity,
            oxygen=DRY_AIR["O2"] / self.basis.gas_volume(1.0),
            size=self.choices.char_size,
            diffusivity=_OXYGEN_DIFFUSIVITY * ATMOSPHERE / self.basis.gas.P,
        )


CHECKS = (
    Check(
        "fluidisation_ratio",
        minimum=_MIN_FLUIDISATION_RATIO,
        maximum=None,
        advice="the bed mixes poorly, and below 1 it is not fluidised; lower sand_size, turndown or bed_diameter",
    ),
    Check(
        "entrainment_ratio", minimum=None, maximum=0.5, advice="sand is blown out; raise sand_size, or lower turndown"
    ),
    Check(
        "slugging_ratio", minimum=2, maximum=None, advice="the bed may slug; lower bed_height, or raise bed_diameter"
    ),
    Check(
        "contact_fraction",
        minimum=0.1,
        maximum=None,
        advice="gas bypasses the sand in bubbles; lower turndown or bed_height, or raise sand_size",
    ),
    Check(
        "distributor_ratio",
        minimum=_MIN_DISTRIBUTOR_RATIO,
        maximum=None,
        advice="the agent spreads unevenly; raise distributor_drop, or lower orifice_diameter",
    ),
)
