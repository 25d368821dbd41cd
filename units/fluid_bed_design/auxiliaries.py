"""The equipment round a fluid bed: blower, feeder, cyclone and start-up burner."""

from flowsheet.core import Outcome, Stream
from flowsheet.quantities import Measured
from flowsheet.thermo.species import ATMOSPHERE, T_REFERENCE
from units._shared import AMBIENT_AIR
from units.cleaning.cyclone import USUAL_VELOCITY, Cyclone
from units.fluid_bed_design import hardware
from units.fluid_bed_design.bed import Bed
from units.fluid_bed_design.sheet import Check, Entry, Section
from units.machines._stage import compression_work
from units.solids.feeder import CHOKED_SCREW, PLUG_SCREW, VARIABLE_SECTION_SCREW, Feeder

# From Maniatis (1986), Table 7.7 and section 8.6.
_SCREWS = {"choked screw": CHOKED_SCREW, "variable-section screw": VARIABLE_SECTION_SCREW, "plug screw": PLUG_SCREW}
_SCREW_SPEED, _SMALLEST_SCREW = 50 / 60, 0.1
_ASH_BIN_TIME, _FLY_ASH_DENSITY = 3 * 3600, 210.0
_BURNER_INLET, _OIL_HHV = 333.15, 43e6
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
        *USUAL_VELOCITY,
        "a slow cyclone collects poorly and a fast one wears; change cyclone_velocity, or lower turndown",
    ),
)


def blower(bed: Bed) -> Section:
    """Size the blower, which takes the dry part of the air cold, at no more than the pressure above the bed."""
    air = bed.duty.feed.air
    rise = (1 + bed.choices.blower_margin) * (bed.distributor_drop(1.0) + bed.drop)
    flow = power = None
    if air.matter.dry_gas > 0:
        suction = Stream.at(air.matter.only("gas").without("H2O"), T_REFERENCE, min(air.P, bed.duty.gas.P))
        flow, power = suction.normal_flow, compression_work(suction, suction.P + rise) / bed.choices.blower_efficiency
    return {
        "flow": Entry(flow, "Nm3/s", "Dry air"),
        "pressure_rise": Entry(rise, "delta_Pa", "Distributor and bed, with margin"),
        "power": Entry(power, "W", "At the shaft, from 25 degC"),
    }


def feeding(bed: Bed) -> dict[str, Section]:
    """Size the screws, which feed over the bed from a hopper at 1 atm."""
    choices, P = bed.choices, bed.duty.gas.P
    fuel = Stream.at(bed.duty.feed.fuel.matter.without("gas"), T_REFERENCE, ATMOSPHERE)
    back_pressure, bulk_flow = max(P - ATMOSPHERE, 0.0), fuel.mass_flow / choices.bulk_density
    screw = next((name for name, limit in _SCREWS.items() if back_pressure <= limit), None)
    feeder = Feeder(kind="screw" if screw else "lock_hopper", P=Measured(P, "Pa"), bulk_density=choices.bulk_density)
    ports = choices.feed_ports or hardware.feed_ports(bed.diameter)
    needed = hardware.screw_diameter(bulk_flow / ports, _SCREW_SPEED, choices.screw_fill)
    diameter = max(needed, _SMALLEST_SCREW)
    return {
        "feeder": {
            "kind": Entry(screw or "lock hopper", "", "By the back pressure"),
            "back_pressure": Entry(back_pressure, "delta_Pa", "Reactor above 1 atm"),
            "ports": Entry(ports, "", "Each with a screw"),
            "port_height": Entry(bed.port_height, "m", "Above the distributor"),
            "bulk_flow": Entry(bulk_flow, "m3/s", "All ports"),
            "screw_diameter": Entry(diameter, "m", "Of the flight; 0.1 m or more"),
            "screw_pitch": Entry(hardware.SCREW_PITCH * diameter, "m", "Of the flight", "m"),
            "screw_speed": Entry(60 * _SCREW_SPEED * (needed / diameter) ** 3, "rpm", "At full load"),
            "power": Entry(-feeder.run(fuel, None).electric_power, "W", "All drives, as a Feeder's"),
        },
        "hopper": {"volume": Entry(3600 * choices.hopper_time * bulk_flow, "m3", f"{choices.hopper_time:g} h of fuel")},
    }


def _figure(outcome: Outcome, name: str) -> float | None:
    value = outcome.figures[name]
    return value() if callable(value) else value


def _rated_cyclone(bed: Bed, load: float) -> Outcome:
    """Run the cyclones at a share of full load. Their size is fixed, so the velocity is in proportion."""
    choices = bed.choices
    velocity = Measured(load * choices.cyclone_velocity, "m/s")
    cyclone = Cyclone(velocity=velocity, count=choices.cyclones, efficiency=choices.cyclone_efficiency)
    return cyclone.run(bed.duty.gas * load)


def dust_removal(bed: Bed) -> dict[str, Section]:
    """Size the cyclones, and the bin for what they catch."""
    outcome = _rated_cyclone(bed, 1.0)
    diameter, caught = _figure(outcome, "diameter") or 0.0, outcome.outlets["dust"].amount
    return {
        "cyclone": {
            "count": Entry(bed.choices.cyclones, "", "In parallel"),
            "diameter": Entry(diameter, "m", "Of each body"),
            **{
                name: Entry(share * diameter, "m", f"{share:g} x diameter")
                for name, share in _CYCLONE_PROPORTIONS.items()
            },
        },
        "ash_bin": {"volume": Entry(_ASH_BIN_TIME * caught / _FLY_ASH_DENSITY, "m3", "3 h of the dust caught")},
    }


def cyclone_operation(bed: Bed, load: float) -> Section:
    """Give the cyclones' entries at a share of full load."""
    outcome = _rated_cyclone(bed, load)
    return {
        "cyclone_velocity": Entry(_figure(outcome, "velocity"), "m/s", "In the inlet"),
        "cyclone_cut_size": Entry(_figure(outcome, "cut_size"), "m", "Half is caught"),
        "cyclone_efficiency": Entry(_figure(outcome, "efficiency"), "share", "Dust caught"),
        "cyclone_drop": Entry(_figure(outcome, "pressure_drop"), "delta_Pa", "Pressure lost"),
    }


def burner(bed: Bed) -> Section:
    """Size the start-up burner, for air of the same volume as the agent at full load."""
    air = (AMBIENT_AIR * (bed.duty.agent.molar_flow / AMBIENT_AIR.molar_flow)).with_temperature(_BURNER_INLET)
    duty = air.with_temperature(bed.choices.start_up_T).energy_flow - air.energy_flow
    return {
        "duty": Entry(duty, "W", f"Air from 60 to {bed.choices.start_up_T - 273.15:.0f} degC"),
        "oil_flow": Entry(duty / _OIL_HHV, "kg/s", "At 43 MJ/kg"),
    }
