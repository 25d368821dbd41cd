"""What the designer of a fluid bed may choose."""

from flowsheet.core import Parameter, number
from flowsheet.core.parameters import whole
from flowsheet.core.unit import Equipment
from flowsheet.errors import InputError


class Choices(Equipment):
    """The choices of `design_fluid_bed`. Defaults are those of Maniatis (1986) unless marked as assumed."""

    turndown: Parameter[float] = number("", "Full load over the least load", 3, bounds=(1, 10))
    bed_loading: Parameter[float | None] = number(
        "kg/h/m2",
        "Dry ash-free fuel per area, before 10 % is added to the diameter; none is 711 kg/h/m2 per atm",
        None,
        bounds=(10, 1e5),
    )
    bed_diameter: Parameter[float | None] = number("m", "None follows from `bed_loading`", None, bounds=(0.02, 30))
    bed_height: Parameter[float | None] = number(
        "m", "Settled; none is the diameter over 1.33, up to 1 m", None, bounds=(0.02, 10)
    )
    retention_time: Parameter[float] = number(
        "second",
        "Of the gas: 10-15 s for direct firing, 15-20 s for some tar, 20-25 s for none",
        "15 s",
        bounds=(1, 120),
    )
    freeboard_ratio: Parameter[float] = number("", "Diameter of the freeboard over that of the bed", 1.5, bounds=(1, 4))
    cone_height: Parameter[float | None] = number(
        "m", "From bed to freeboard; none gives a wall at 78 degrees", None, bounds=(0, 30)
    )
    sand_size: Parameter[float | None] = number(
        "m", "Mean sieve size; none is fluidised 2.5 times over at the least load", None, bounds=(2e-5, 5e-3)
    )
    sand_density: Parameter[float] = number("kg/m3", "Of a grain", "2450 kg/m3", bounds=(500, 8000))
    voidage: Parameter[float] = number("share", "Of the settled bed", 0.5, bounds=(0.3, 0.7))
    viscosity: Parameter[float | None] = number(
        "Pa*s", "Of the agent in the bed; none is that of air", None, bounds=(1e-5, 1e-4)
    )
    distributor_drop: Parameter[float | None] = number(
        "delta_Pa", "At the least load; none is 10 % of the bed's drop, and at least 35 cmH2O", None, bounds=(10, 1e5)
    )
    orifice_diameter: Parameter[float] = number(
        "m", "In the distributor", "3 mm", bounds=(2e-4, 0.05), usual=(1e-3, 5e-3)
    )
    blower_margin: Parameter[float] = number("share", "Added to the drops of distributor and bed", 0.15)
    blower_efficiency: Parameter[float] = number("share", "Isentropic (assumed)", 0.7, bounds=(0.1, 1))
    feed_ports: Parameter[int | None] = whole("Each with its own screw; none takes enough to spread the fuel", None)
    bulk_density: Parameter[float] = number("kg/m3", "Of the fuel as fed", "250 kg/m3", bounds=(10, 3000))
    screw_fill: Parameter[float] = number(
        "share", "Share of a screw's swept volume that is fuel", 0.49, bounds=(0.05, 1)
    )
    hopper_time: Parameter[float] = number("h", "For which the hopper holds fuel", "0.5 h", bounds=(0.01, 1000))
    cyclones: Parameter[int] = whole("In parallel", 1)
    cyclone_velocity: Parameter[float] = number("m/s", "In the inlet at full load", "15.2 m/s", bounds=(1, 50))
    cyclone_efficiency: Parameter[float | None] = number("share", "Share of the dust caught; none predicts it", None)
    char_inventory: Parameter[float | None] = number(
        "kg",
        "Carbon in the bed at shut-down; none is 2.2 % of the sand, as in the pilot plant",
        None,
        bounds=(1e-6, 1e6),
    )
    char_size: Parameter[float] = number("m", "Of the char in the bed", "40 mm", bounds=(1e-4, 0.3))
    start_up_T: Parameter[float] = number(
        "K", "To which the burner heats the air", "600 degC", bounds=(373.15, 1473.15)
    )

    def validate(self) -> None:
        if self.bed_loading is not None and self.bed_diameter is not None:
            raise InputError("design_fluid_bed takes one of bed_loading and bed_diameter, but was given both.")
