"""The design of a fluid bed against the pilot plant and the conceptual plant of Maniatis (1986)."""

from functools import cache, partial

from flowsheet import Fuel
from tests.support import rig, si
from tests.validation.cases import Case, each
from tests.validation.measured_runs import PILOT_WOOD, table
from units import AirSource, BubblingBedGasifier, Cyclone, EquilibriumGasifier, FuelSource, design_fluid_bed
from units.fluid_bed_design import fluidisation
from units.fluid_bed_design.hardware import circle_area
from units.gasifiers.empirical import bubbling_bed

SOURCE = "Maniatis 1986, design"
NOT_REPRODUCED = [
    "The blower's 11.2 kW: raising 5009 kg/h of air by 0.49 bar takes about 49 kW even without loss.",
    "The plant's bubbles from a solved gasifier. Tables 8.12 and 8.13 count air alone at the top of the bed; with gas "
    "and steam the bubbles are half as large again. The cases above give the correlations his velocities.",
    "The bubble velocity and contact fraction at the least flow in Table 5.9, which his equations do not give.",
    "The screw's diameter and power. The default fill comes from his 0.3 m screw, and his power curves are lost.",
]
# Tables 8.1 and 8.2: 13.8 % ash as received, and 15.0 MJ/kg dry.
WOOD_AND_BARK = Fuel(
    C=48.85,
    H=6.1,
    O=44.6,
    N=0.39,
    S=0.01,
    ash=100 * 13.8 / 88,
    basis="daf",
    moisture="12 %",
    hhv=f"{15.0 * 88 / 74.2} MJ/kg",
)
LESS_GAS = "he closes only the total mass, at 1.27 kg/Nm3; closing every element gives 2.5 % less dry gas."
HOT = 1073.15 / 273.15


def sheet(gasifier, fuel, flow, air_T):
    return rig(gasifier, fuel=FuelSource(fuel=fuel, flow=flow), air=AirSource(T=air_T))


@cache
def pilot():
    """He sizes a distributor for air at its normal density, so the air is supplied at 0 degC."""
    plant = sheet(BubblingBedGasifier(T="800 degC"), PILOT_WOOD, "250 kg/h", "0 degC")
    plant.specify("unit.air.normal_flow", "264.9 Nm3/h", vary="fuel.flow")
    return design_fluid_bed(
        plant.solve(), "unit", bed_diameter="0.8 m", bed_height="0.6 m", distributor_drop="15.6 cmH2O"
    )


@cache
def plant_result():
    return sheet(BubblingBedGasifier(equivalence_ratio=0.3), WOOD_AND_BARK, "3893.1 kg/h", "20 degC").solve()


@cache
def plant():
    return design_fluid_bed(
        plant_result(), "unit", retention_time="10 s", cone_height="3 m", bulk_density="248 kg/m3", feed_ports=1
    )


@cache
def plant_with_normal_air():
    """For the distributor, which depends on the air alone. His gas needs more energy than air at 0 degC leaves."""
    gasifier = EquilibriumGasifier(equivalence_ratio=0.3, T="797 degC")
    return design_fluid_bed(sheet(gasifier, WOOD_AND_BARK, "3893.1 kg/h", "0 degC").solve(), "unit")


def on_sheet(design, name, published, unit, tolerance, miss=""):
    def ours():
        return design()[name].to(unit).magnitude

    label = f"{design.__name__.capitalize()}, {name}".replace(".", " ").replace("_", " ")
    return Case(label, published, ours, tolerance, unit, relative=True, miss=miss)


def bubbles(bottom, top, minimum, height, offset):
    diameter = fluidisation.bubble_diameter(top, minimum, height, offset)
    velocity = fluidisation.bubble_velocity((bottom + top) / 2, minimum, diameter)
    contact = fluidisation.contact_fraction(velocity, minimum, 0.5)
    return {"bubble diameter": diameter, "bubble velocity": velocity, "contact fraction": contact}


def pilot_bubbles(air, wet_gas):
    """He assumed his gas flows, so no gasifier gives them."""
    per_flow = HOT / 3600 / circle_area(0.8)
    return bubbles(air * per_flow, wet_gas * per_flow, si(pilot(), "sand.minimum_velocity"), 1.3 * 0.6, 0.1)


def bubble_cases(label, find, published):
    units = {"bubble diameter": "m", "bubble velocity": "m/s", "contact fraction": ""}
    return [
        Case(f"{label}, {name}", value, lambda name=name: find()[name], 0.03, units[name], relative=True)
        for name, value in zip(units, published, strict=True)
        if value
    ]


def worst_fluidisation_ratio():
    """The sand was measured to fluidise at 0.16 m/s in cold air."""

    def air(T):
        return fluidisation.Gas(1.293 * 273.15 / T, fluidisation.air_viscosity(T))

    def deviation(run):
        T = float(run["T"]) + 273.15
        velocity = float(run["air"]) / 3600 * T / 273.15 / circle_area(0.8)
        return abs(velocity / fluidisation.leva_velocity(size, 2450, air(T)) / float(run["fluidisation_ratio"]) - 1)

    size = fluidisation.leva_size(0.16, 2450, air(293.15))
    return 100 * max(map(deviation, table("maniatis_1986_fluidisation.csv")))


def burn_out(carbon_per_oxygen):
    return fluidisation.burn_out_time(8.25, 0.503, 0.64, 0.16, 1.16, 0.04, carbon_per_oxygen=carbon_per_oxygen)


def sample_cyclone():
    return si(rig(Cyclone(), inlet=AirSource(flow="15 Nm3/h", T="800 degC")).solve(), "unit.diameter")


def raw_plant_flows():
    """His unreconciled flows for 29,288 MJ/h of gas at 1.27 kg/Nm3, with our air per fuel."""
    raw = bubbling_bed(0.3)
    organic = 29288e6 / raw.gas_hhv * 1.27 / raw.gas_yield
    feed, steam = organic / 0.742, raw.condensate * organic
    air = feed * si(plant_result(), "unit.air.mass_flow") / si(plant_result(), "unit.fuel.mass_flow")
    solids = 0.138 * feed * (0.53 * 1.02 + 0.47 * 1.14)
    return {"feed": feed, "air": air, "steam": steam, "dry gas": feed + air - steam - solids}


CASES = [
    on_sheet(pilot, "sand.size", 499, "um", 0.01),
    on_sheet(pilot, "sand.minimum_velocity", 0.076, "m/s", 0.01),
    on_sheet(pilot, "sand.reynolds", 0.291, "", 0.01),
    on_sheet(pilot, "sand.rough_terminal_velocity", 5.32, "m/s", 0.01),
    on_sheet(pilot, "bed.interstitial_time", 10.26, "s", 0.01),
    on_sheet(pilot, "bed.pressure_drop", 73.5, "cmH2O", 0.01),
    on_sheet(pilot, "turndown.orifice_velocity", 29.4, "m/s", 0.02),
    on_sheet(pilot, "distributor.orifices", 120, "", 0.02),
    on_sheet(pilot, "full_load.distributor_drop", 140.4, "cmH2O", 0.02),
    *bubble_cases("Pilot at full load", partial(pilot_bubbles, 264.9, 499.8), (0.515, 1.93, 0.10)),
    *bubble_cases("Pilot at turndown", partial(pilot_bubbles, 88.3, 166.7), (0.274, 1.09, 0.195)),
    Case("Pilot, U/Umf of 25 runs, largest deviation", 0, worst_fluidisation_ratio, 5, "%"),
    Case("Pilot, burn-out to CO2", 6520, partial(burn_out, 1), 0.005, "s", relative=True),
    Case("Pilot, burn-out to CO", 4528, partial(burn_out, 2), 0.005, "s", relative=True),
    Case("Pilot, diameter of the sample cyclone", 0.094, sample_cyclone, 0.015, "m", relative=True),
    *(
        Case(f"Plant, {name}", flow, lambda name=name: raw_plant_flows()[name], 0.003, "kg/h", relative=True)
        for name, flow in {"feed": 3893.1, "air": 5009.0, "steam": 941.7, "dry gas": 7382.2}.items()
    ),
    on_sheet(plant, "bed.diameter", 2.5, "m", 0.005),
    on_sheet(plant, "freeboard.diameter", 3.75, "m", 0.005),
    on_sheet(plant, "freeboard.cone_volume", 23.3, "m3", 0.005),
    on_sheet(plant, "reactor.mean_gas_flow", 18344, "m3/h", 0.005, LESS_GAS),
    on_sheet(plant, "reactor.volume", 51, "m3", 0.005, LESS_GAS),
    on_sheet(plant, "sand.size", 604, "um", 0.04),
    on_sheet(plant_with_normal_air, "turndown.orifice_velocity", 43.59, "m/s", 0.005),
    on_sheet(plant_with_normal_air, "distributor.orifices_per_area", 237, "1/m2", 0.005),
    on_sheet(plant, "blower.pressure_rise", 500, "cmH2O", 0.01),
    on_sheet(plant, "feeder.bulk_flow", 15.7, "m3/h", 0.005),
    on_sheet(plant, "hopper.volume", 8, "m3", 0.02),
    on_sheet(plant, "cyclone.diameter", 1.96, "m", 0.015),
    on_sheet(
        plant, "burner.duty", 2948, "MJ/h", 0.01, "he takes 1.09 kJ/kg/K for air, whose mean over 60-600 degC is 1.05."
    ),
    *bubble_cases("Plant at full load", partial(bubbles, 0.86, 0.86, 0.11, 1.3, 0), (0.59, None, 0.14)),
    *bubble_cases("Plant at turndown", partial(bubbles, 0.29, 0.29, 0.11, 1.3, 0), (0.29, None, 0.29)),
]


@each(CASES)
def test_published_figure(case):
    case.check()
