"""The design of a bubbling fluid bed for a solved gasifier."""

from collections.abc import Iterator
from typing import Any

from flowsheet.core import show
from flowsheet.core.parameters import read_all, show_range, within
from flowsheet.errors import InputError, require_text, unknown_name
from flowsheet.network.paths import resolve
from flowsheet.plant.result import Result, solved_plant
from units.fluid_bed_design import auxiliaries, hardware
from units.fluid_bed_design.bed import CHECKS, Bed, Duty
from units.fluid_bed_design.choices import Choices
from units.fluid_bed_design.sheet import LOADS, FluidBedDesign
from units.gasifiers.base import Feed, OneZoneGasifier
from units.gasifiers.downdraft import DowndraftGasifier
from units.gasifiers.updraft import UpdraftGasifier

_OWNER = "design_fluid_bed"
_BUBBLING_SAND = (1e-4, 1.5e-3)  # about the sizes of Geldart's group B in a hot gas
_HIGHEST_PRESSURE, _MOST_OPEN_AREA = 2e5, 0.1


def design_fluid_bed(result: Result, gasifier: str = "gasifier", **choices: object) -> FluidBedDesign:
    """Size a bubbling bed and its auxiliaries for a gasifier of one zone, by the procedure of Maniatis (1986).

    The solved gasifier is full load. The design is checked there and at turndown; a failed check is one of its
    `warnings`. The `choices`, such as `turndown=2` or `sand_size="0.5 mm"`, are listed in the manual's page on
    fluid-bed design.
    """
    model, duty = _solved(result, gasifier)
    chosen = Choices(**read_all(Choices.parameters, choices, _OWNER))
    bed = Bed(duty, chosen)
    sections = {
        **bed.sizes(),
        "blower": auxiliaries.blower(bed),
        **auxiliaries.feeding(bed),
        **auxiliaries.dust_removal(bed),
        "burner": auxiliaries.burner(bed),
    }
    for name, load in zip(LOADS, (1.0, 1 / chosen.turndown), strict=True):
        sections[name] = bed.operation(load) | auxiliaries.cyclone_operation(bed, load)
    title = f"Fluid bed for {gasifier} in {result.name}, with a turndown of {chosen.turndown:g} to 1"
    return FluidBedDesign(
        title, sections, (*CHECKS, *auxiliaries.CHECKS), [*_doubts(bed), *_beyond_method(model, duty)]
    )


def _solved(result: Result, name: str) -> tuple[OneZoneGasifier, Duty]:
    """Find a gasifier in a result, with what it asks of its bed."""
    if not isinstance(result, Result):
        raise InputError(f"{_OWNER} needs a solved plant, not a {type(result).__name__}; give it plant.solve().")
    require_text(name, "the name of a gasifier", "gasifier")
    snapshot = solved_plant(result).snapshot
    model = snapshot.equipment.get(name)
    if not isinstance(model, OneZoneGasifier):
        suitable = [one for one, unit in snapshot.equipment.items() if isinstance(unit, OneZoneGasifier)]
        if model is None and suitable:
            raise unknown_name("gasifier", name, suitable, result.name)
        found = f"{result.name} has no {name!r}" if model is None else f"{name} is a {type(model).__name__}"
        remedy = (
            f"give gasifier={suitable[0]!r}" if suitable else "solve the plant with one, such as CalibratedGasifier"
        )
        raise InputError(f"{_OWNER} needs a gasifier of one zone, but {found}; {remedy}.")

    def read(member: str) -> Any:
        return resolve(snapshot.network, f"{name}.{member}").get(snapshot)

    duty = Duty(Feed(read("fuel"), read("air"), read("steam")), read("gas"), read("T"))
    if duty.feed.organic <= 0:
        raise InputError(f"{_OWNER}: {name} takes no solid fuel, so there is nothing to size; solve it at full load.")
    if duty.agent.vapour <= 0:
        raise InputError(f"{_OWNER}: {name} takes no air or steam, so nothing fluidises its bed; give it either.")
    return model, duty


def _doubts(bed: Bed) -> Iterator[str]:
    """Yield what is wrong with a design at any load."""
    choices = bed.choices
    for name, parameter in choices.parameters.items():
        if unusual := parameter.unusual(getattr(choices, name)):
            yield f"{name}: {unusual}"
    if not within(bed.sand_size, _BUBBLING_SAND):
        lever = "sand_size" if choices.sand_size else "bed_diameter or turndown"
        yield (
            f"sand of {show(bed.sand_size, 'm')} does not bubble as modelled, which needs "
            f"{show_range(_BUBBLING_SAND, 'm')}; change {lever}"
        )
    if bed.open_area > _MOST_OPEN_AREA * bed.area:
        yield (
            f"the distributor is {show(bed.open_area / bed.area, 'share')} open, but its orifice equation holds to "
            f"{show(_MOST_OPEN_AREA, 'share')}; raise distributor_drop or bed_diameter"
        )
    if bed.distributor_drop(1.0) > bed.duty.gas.P / 2:
        yield (
            f"the distributor loses {show(bed.distributor_drop(1.0), 'delta_Pa')} at full load, too much to treat the "
            "agent as incompressible; lower turndown or distributor_drop"
        )
    if bed.cylinder > bed.needed_cylinder:
        yield (
            f"the cone and the room for the feed port make the reactor larger than {choices.retention_time:g} s of "
            "gas needs; lower cone_height, freeboard_ratio or bed_height"
        )
    if choices.feed_ports and choices.feed_ports < (enough := hardware.feed_ports(bed.diameter)):
        yield f"fuel will not spread over a bed of {show(bed.diameter, 'm')}; fit a spreader, or {enough} feed_ports"
    if bed.duty.agent.condensate > 0:
        yield "water condenses where air and steam meet, and is sized here as vapour; preheat the air or the steam"


def _beyond_method(model: OneZoneGasifier, duty: Duty) -> Iterator[str]:
    if isinstance(model, DowndraftGasifier | UpdraftGasifier):
        yield f"{type(model).__name__} models a fixed bed, so its gas is not a fluid bed's; use a CalibratedGasifier"
    if duty.gas.P > _HIGHEST_PRESSURE:
        yield (
            f"the rules come from a bed at 1 atm and are untested at {show(duty.gas.P, 'Pa')}; "
            "take bed_loading from a plant at that pressure"
        )
    if duty.agent.composition.get("N2", 0.0) < 0.6:
        yield "the rules come from a bed blown with air; take bed_loading and viscosity from a plant with this agent"
