"""The auxiliary equipment of a fluid bed: blower, feeder, cyclone and start-up burner."""

from flowsheet.core import Outcome, Stream
from flowsheet.quantities import Measured
from flowsheet.thermo.species import ATMOSPHERE, T_REFERENCE
from units._shared import AMBIENT_AIR
from units.cleaning.cyclone import LAPPLE_VELOCITY_RANGE, Cyclone
from units.fluid_bed_design import hardware
from units.fluid_bed_design.bed import Bed
from units.fluid_bed_design.sheet import Check, Entry, Section
from units.machines._stage import compression_work
from units.solids.feeder import (
    MAX_CHOKED_SCREW_PRESSURE,
    MAX_PLUG_SCREW_PRESSURE,
    MAX_VARIABLE_SECTION_SCREW_PRESSURE,
    Feeder,
)

# From Maniatis (1986), Table 7.7 and section 8.6.
_MAX_BACK_PRESSURES = {
    "choked screw": MAX_CHOKED_SCREW_PRESSURE,
    "variable-section screw": MAX_VARIABLE_SECTION_SCREW_PRESSURE,
    "plug screw": MAX_PLUG_SCREW_PRESSURE,
}
_SCREW_SPEED = 50 / 60  # revolutions per second
_MIN_SCREW_DIAMETER = 0.1  # m
_ASH_BIN_TIME = 3 * 3600  # s
_FLY_ASH_DENSITY = 210.0  # kg/m3
_BURNER_INLET_T = 333.15  # K
_OIL_HHV = 43e6  # J/kg
# As multiples of the cyclone's diameter.
_CYCLONE_PROPORTIONS = {
    "inlet_width": 1 / 4,
    "inlet_height": 1 / 2,
    "gas_outlet_diameter": 1 / 2,
    "gas_outlet_length": 5 / 8,
    "cylinder_length": 2,
    "cone_length": 2,
    "dust_outlet_diameter": 1 / 4,
}

CHECKS = (
    Check(
        "cyclone_velocity",
        *LAPPLE_VELOCITY_RANGE,
        advice="a slow cyclone collects poorly and a fast one wears; change cyclone_velocity, or lower turndown",
    ),
)


def size_blower(bed: Bed) -> Section:
    """Return the blower's section of the data sheet. Its flow and power have no value if no air is blown.

    The blower takes the dry part of the air at 25 degC, and at the lower of its supply pressure and that above the bed.
    """
    air = bed.basis.feed.air
    pressure_rise = (1 + bed.choices.blower_margin) * (bed.distributor_drop(1.0) + bed.pressure_drop)
    flow = power = None
    if air.matter.dry_gas > 0:
        dry_air = air.matter.only("gas").without("H2O")
        suction = Stream.at(dry_air, T_REFERENCE, min(air.P, bed.basis.gas.P))
        flow = suction.normal_flow
        power = compression_work(suction, suction.P + pressure_rise) / bed.choices.blower_efficiency
    return {
        "flow": Entry(flow, "Nm3/s", "Flow of dry air"),
        "pressure_rise": Entry(pressure_rise, "delta_Pa", "Distributor and bed drops, plus the margin"),
        "power": Entry(power, "W", "Shaft power, for air at 25 degC"),
    }


def _screw_type(back_pressure: float) -> str | None:
    """Return the first type of screw that holds a back pressure in Pa, or None if it takes a lock hopper."""
    for screw_type, max_back_pressure in _MAX_BACK_PRESSURES.items():
        if back_pressure <= max_back_pressure:
            return screw_type
    return None


def size_feed_system(bed: Bed) -> dict[str, Section]:
    """Return the data sheet's sections for the screws, which feed above the bed, and for their hopper at 1 atm."""
    choices = bed.choices
    P = bed.basis.gas.P
    fuel = Stream.at(bed.basis.feed.fuel.matter.without("gas"), T_REFERENCE, ATMOSPHERE)
    bulk_flow = fuel.mass_flow / choices.bulk_density

    back_pressure = max(P - ATMOSPHERE, 0.0)
    screw_type = _screw_type(back_pressure)
    kind = "lock_hopper" if screw_type is None else "screw"
    feeder = Feeder(kind=kind, P=Measured(P, "Pa"), bulk_density=choices.bulk_density)

    ports = choices.feed_ports or hardware.feed_ports(bed.diameter)
    diameter_at_full_speed = hardware.screw_diameter(bulk_flow / ports, _SCREW_SPEED, choices.screw_fill)
    diameter = max(diameter_at_full_speed, _MIN_SCREW_DIAMETER)
    # An oversized screw turns more slowly: its volume per turn goes with the cube of its diameter.
    rpm = 60 * _SCREW_SPEED * (diameter_at_full_speed / diameter) ** 3

    power = -feeder.run(fuel, None).electric_power
    hopper_volume = 3600 * choices.hopper_time * bulk_flow
    return {
        "feeder": {
            "kind": Entry(screw_type or "lock hopper", "", "Type of feeder, set by the back pressure"),
            "back_pressure": Entry(back_pressure, "delta_Pa", "Reactor pressure above 1 atm"),
            "ports": Entry(ports, "", "Number of feed ports, each with a screw"),
            "port_height": Entry(bed.port_height, "m", "Height of the ports above the distributor"),
            "bulk_flow": Entry(bulk_flow, "m3/s", "Bulk volume flow of fuel through all ports"),
            "screw_diameter": Entry(diameter, "m", "Diameter of the screw flight, at least 0.1 m"),
            "screw_pitch": Entry(hardware.SCREW_PITCH_RATIO * diameter, "m", "Pitch of the screw flight", unit="m"),
            "screw_speed": Entry(rpm, "rpm", "Screw speed at full load"),
            "power": Entry(power, "W", "Power of all drives, by the Feeder model"),
        },
        "hopper": {"volume": Entry(hopper_volume, "m3", f"Volume for {choices.hopper_time:g} h of fuel")},
    }


def _figure(outcome: Outcome, name: str) -> float | None:
    """Return a figure of an outcome, computing it if the unit deferred it."""
    value = outcome.figures[name]
    return value() if callable(value) else value


def _run_cyclones(bed: Bed, load: float) -> Outcome:
    """Return the cyclones' outcome at a fraction of full load. Their size is fixed, so their velocity scales too."""
    choices = bed.choices
    velocity = Measured(load * choices.cyclone_velocity, "m/s")
    cyclone = Cyclone(velocity=velocity, count=choices.cyclones, efficiency=choices.cyclone_efficiency)
    return cyclone.run(bed.basis.gas * load)


def size_dust_removal(bed: Bed) -> dict[str, Section]:
    """Return the data sheet's sections for the cyclones, and for the bin that holds their dust."""
    outcome = _run_cyclones(bed, 1.0)
    diameter = _figure(outcome, "diameter") or 0.0
    cyclone = {
        "count": Entry(bed.choices.cyclones, "", "Number of cyclones in parallel"),
        "diameter": Entry(diameter, "m", "Body diameter of each cyclone"),
    }
    for name, proportion in _CYCLONE_PROPORTIONS.items():
        cyclone[name] = Entry(proportion * diameter, "m", f"{proportion:g} x the body diameter")

    dust_flow = outcome.outlets["dust"].amount
    bin_volume = _ASH_BIN_TIME * dust_flow / _FLY_ASH_DENSITY
    return {"cyclone": cyclone, "ash_bin": {"volume": Entry(bin_volume, "m3", "Volume for 3 h of collected dust")}}


def cyclone_operation(bed: Bed, load: float) -> Section:
    """Return the cyclones' entries in the data sheet at a fraction of full load."""
    outcome = _run_cyclones(bed, load)
    return {
        "cyclone_velocity": Entry(_figure(outcome, "velocity"), "m/s", "Gas velocity in the cyclone inlet"),
        "cyclone_cut_size": Entry(_figure(outcome, "cut_size"), "m", "Particle size of which half is collected"),
        "cyclone_efficiency": Entry(_figure(outcome, "efficiency"), "share", "Fraction of the dust collected"),
        "cyclone_drop": Entry(_figure(outcome, "pressure_drop"), "delta_Pa", "Pressure drop across the cyclones"),
    }


def size_burner(bed: Bed) -> Section:
    """Return the start-up burner's section of the data sheet, for air of the same volume as the agent at full load."""
    start_up_T = bed.choices.start_up_T
    ambient_air = AMBIENT_AIR * (bed.basis.agent.molar_flow / AMBIENT_AIR.molar_flow)
    inlet_air = ambient_air.with_temperature(_BURNER_INLET_T)
    duty = inlet_air.with_temperature(start_up_T).energy_flow - inlet_air.energy_flow
    return {
        "duty": Entry(duty, "W", f"Duty to heat air from 60 to {start_up_T - 273.15:.0f} degC"),
        "oil_flow": Entry(duty / _OIL_HHV, "kg/s", "Flow of oil with an HHV of 43 MJ/kg"),
    }
