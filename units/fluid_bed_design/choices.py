"""The design choices for a fluid bed."""

from flowsheet.core import Parameter, number
from flowsheet.core.parameters import whole
from flowsheet.core.unit import Equipment
from flowsheet.errors import InputError


class Choices(Equipment):
    """The keyword arguments of `design_fluid_bed`. Defaults are from Maniatis (1986) unless marked as assumed."""

    turndown: Parameter[float] = number(
        "", "Turndown ratio, which is full load over the minimum load", 3, bounds=(1, 10)
    )
    bed_loading: Parameter[float | None] = number(
        "kg/h/m2",
        "Dry ash-free fuel per area of bed, before 10 % is added to the diameter. Default: 711 kg/h/m2 per atm",
        None,
        bounds=(10, 1e5),
    )
    bed_diameter: Parameter[float | None] = number(
        "m", "Inside diameter of the bed. Default: calculated from `bed_loading`", None, bounds=(0.02, 30)
    )
    bed_height: Parameter[float | None] = number(
        "m", "Height of the settled bed. Default: its diameter divided by 1.33, up to 1 m", None, bounds=(0.02, 10)
    )
    retention_time: Parameter[float] = number(
        "second",
        "Gas retention time in the reactor. Use 10-15 s for direct firing, 15-20 s for some tar, 20-25 s for no tar",
        "15 s",
        bounds=(1, 120),
    )
    freeboard_ratio: Parameter[float] = number("", "Diameter of the freeboard over that of the bed", 1.5, bounds=(1, 4))
    cone_height: Parameter[float | None] = number(
        "m",
        "Height of the cone from the bed to the freeboard. Default: that of a wall 78 degrees from the horizontal",
        None,
        bounds=(0, 30),
    )
    sand_size: Parameter[float | None] = number(
        "m",
        "Mean sieve size of the sand. Default: the size that runs at 2.5 times minimum fluidisation at minimum load",
        None,
        bounds=(2e-5, 5e-3),
    )
    sand_density: Parameter[float] = number("kg/m3", "Density of a grain of sand", "2450 kg/m3", bounds=(500, 8000))
    voidage: Parameter[float] = number("share", "Void fraction of the settled bed", 0.5, bounds=(0.3, 0.7))
    viscosity: Parameter[float | None] = number(
        "Pa*s", "Viscosity of the fluidising gas at bed temperature. Default: that of air", None, bounds=(1e-5, 1e-4)
    )
    distributor_drop: Parameter[float | None] = number(
        "delta_Pa",
        "Distributor pressure drop at minimum load. Default: 10 % of the bed's drop, and at least 35 cmH2O",
        None,
        bounds=(10, 1e5),
    )
    orifice_diameter: Parameter[float] = number(
        "m", "Diameter of the distributor's orifices", "3 mm", bounds=(2e-4, 0.05), usual=(1e-3, 5e-3)
    )
    blower_margin: Parameter[float] = number(
        "share", "Margin on the blower's pressure rise, as a fraction of the distributor and bed drops", 0.15
    )
    blower_efficiency: Parameter[float] = number(
        "share", "Isentropic efficiency of the blower (assumed)", 0.7, bounds=(0.1, 1)
    )
    feed_ports: Parameter[int | None] = whole(
        "Number of feed ports, each with its own screw. Default: enough to spread the fuel over the bed", None
    )
    bulk_density: Parameter[float] = number("kg/m3", "Bulk density of the fuel as fed", "250 kg/m3", bounds=(10, 3000))
    screw_fill: Parameter[float] = number(
        "share", "Fraction of a screw's swept volume that is filled with fuel", 0.49, bounds=(0.05, 1)
    )
    hopper_time: Parameter[float] = number(
        "h", "Hopper capacity, as running time at full load", "0.5 h", bounds=(0.01, 1000)
    )
    cyclones: Parameter[int] = whole("Number of cyclones in parallel", 1)
    cyclone_velocity: Parameter[float] = number(
        "m/s", "Gas velocity in the cyclone inlet at full load", "15.2 m/s", bounds=(1, 50)
    )
    cyclone_efficiency: Parameter[float | None] = number(
        "share", "Fraction of the dust that the cyclones collect. Default: predicted by the `Cyclone` model", None
    )
    char_inventory: Parameter[float | None] = number(
        "kg",
        "Carbon in the bed at shut-down. Default: 2.2 % of the sand's mass, as in the pilot plant of Maniatis (1986)",
        None,
        bounds=(1e-6, 1e6),
    )
    char_size: Parameter[float] = number("m", "Particle size of the char in the bed", "40 mm", bounds=(1e-4, 0.3))
    start_up_T: Parameter[float] = number(
        "K", "Temperature to which the start-up burner heats the air", "600 degC", bounds=(373.15, 1473.15)
    )

    def validate(self) -> None:
        if self.bed_loading is not None and self.bed_diameter is not None:
            raise InputError("design_fluid_bed takes one of bed_loading and bed_diameter, but was given both.")
