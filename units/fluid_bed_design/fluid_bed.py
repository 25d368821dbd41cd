"""The design of a bubbling fluid bed for a solved gasifier."""

from collections.abc import Iterator
from typing import Any

from flowsheet.core import show
from flowsheet.core.parameters import read_all, show_range, within
from flowsheet.errors import InputError, require_text, unknown_name
from flowsheet.network.paths import resolve
from flowsheet.plant.result import Result, solved_plant
from units.fluid_bed_design import auxiliaries, hardware
from units.fluid_bed_design.bed import CHECKS, Bed, DesignBasis
from units.fluid_bed_design.choices import Choices
from units.fluid_bed_design.sheet import FluidBedDesign
from units.gasifiers.base import Feed, OneZoneGasifier
from units.gasifiers.downdraft import DowndraftGasifier
from units.gasifiers.updraft import UpdraftGasifier

_FUNCTION_NAME = "design_fluid_bed"
_BUBBLING_SAND_SIZES = (1e-4, 1.5e-3)  # m; about those of Geldart's group B in a hot gas
_MAX_OPEN_FRACTION = 0.1  # of the distributor's area
_MAX_PRESSURE = 2e5  # Pa
_MIN_AGENT_NITROGEN = 0.6  # mole fraction; with less, the bed does not count as air-blown


def design_fluid_bed(result: Result, gasifier: str = "gasifier", **choices: object) -> FluidBedDesign:
    """Size a bubbling bed and its auxiliaries for a solved gasifier, by the procedure of Maniatis (1986).

    The solved gasifier is taken as full load. The design is checked at full load and at turndown.

    Args:
        result: the solved plant.
        gasifier: the name of a gasifier in it, whose model has a single zone.
        choices: design choices by name, such as `turndown=2` or `sand_size="0.5 mm"`. The manual's page on fluid-bed
            design lists them all.

    Returns:
        The data sheet. A failed check is one of its `warnings`, not an error.

    Raises:
        InputError: if `result` is not a solved plant; if `gasifier` is not a single-zone gasifier that takes solid fuel
            and air or steam; if a choice is unknown or cannot be used; or if no sand would stay in the bed.
    """
    model = _find_gasifier(result, gasifier)
    basis = _design_basis(result, gasifier)
    bed = Bed(basis, Choices(**read_all(Choices.parameters, choices, _FUNCTION_NAME)))
    turndown = bed.choices.turndown
    sections = {
        **bed.sizes(),
        "blower": auxiliaries.size_blower(bed),
        **auxiliaries.size_feed_system(bed),
        **auxiliaries.size_dust_removal(bed),
        "burner": auxiliaries.size_burner(bed),
    }
    for name, load in (("full_load", 1.0), ("turndown", 1 / turndown)):
        sections[name] = bed.operation(load) | auxiliaries.cyclone_operation(bed, load)
    title = f"Fluid bed for {gasifier} in {result.name}, with a turndown of {turndown:g} to 1"
    warnings = [*_design_warnings(bed), *_applicability_warnings(model, basis)]
    return FluidBedDesign(title, sections, (*CHECKS, *auxiliaries.CHECKS), warnings)


def _find_gasifier(result: Result, name: str) -> OneZoneGasifier:
    """Return the single-zone gasifier of a name in a solved plant, or raise `InputError`."""
    if not isinstance(result, Result):
        raise InputError(
            f"{_FUNCTION_NAME} needs a solved plant, not a {type(result).__name__}; give it plant.solve()."
        )
    require_text(name, "the name of a gasifier", "gasifier")
    equipment = solved_plant(result).snapshot.equipment
    model = equipment.get(name)
    if isinstance(model, OneZoneGasifier):
        return model

    candidates = [unit_name for unit_name, unit in equipment.items() if isinstance(unit, OneZoneGasifier)]
    if model is None and candidates:
        raise unknown_name("gasifier", name, candidates, result.name)
    cause = f"{result.name} has no {name!r}" if model is None else f"{name} is a {type(model).__name__}"
    if candidates:
        remedy = f"give gasifier={candidates[0]!r}"
    else:
        remedy = "solve the plant with one, such as CalibratedGasifier"
    raise InputError(f"{_FUNCTION_NAME} needs a gasifier of one zone, but {cause}; {remedy}.")


def _design_basis(result: Result, name: str) -> DesignBasis:
    """Return the streams and temperature of a solved gasifier. Raise `InputError` if it lacks fuel or an agent."""
    snapshot = solved_plant(result).snapshot

    def read(member: str) -> Any:
        return resolve(snapshot.network, f"{name}.{member}").get(snapshot)

    basis = DesignBasis(Feed(read("fuel"), read("air"), read("steam")), read("gas"), read("T"))
    if basis.feed.dry_ash_free_flow <= 0:
        raise InputError(
            f"{_FUNCTION_NAME}: {name} takes no solid fuel, so there is nothing to size; solve it at full load."
        )
    if basis.agent.vapour <= 0:
        raise InputError(
            f"{_FUNCTION_NAME}: {name} takes no air or steam, so nothing fluidises its bed; give it either."
        )
    return basis


def _design_warnings(bed: Bed) -> Iterator[str]:
    """Yield the warnings about a design, other than those of the checks that are made at each load."""
    choices = bed.choices
    for name, parameter in choices.parameters.items():
        if unusual := parameter.unusual(getattr(choices, name)):
            yield f"{name}: {unusual}"

    if not within(bed.sand.size, _BUBBLING_SAND_SIZES):
        choice_to_change = "bed_diameter or turndown" if choices.sand_size is None else "sand_size"
        yield (
            f"sand of {show(bed.sand.size, 'm')} does not bubble as modelled, which needs "
            f"{show_range(_BUBBLING_SAND_SIZES, 'm')}; change {choice_to_change}"
        )

    if bed.open_area > _MAX_OPEN_FRACTION * bed.area:
        yield (
            f"the distributor is {show(bed.open_area / bed.area, 'share')} open, but its orifice equation holds to "
            f"{show(_MAX_OPEN_FRACTION, 'share')}; raise distributor_drop or bed_diameter"
        )

    full_load_drop = bed.distributor_drop(1.0)
    if full_load_drop > bed.basis.gas.P / 2:
        yield (
            f"the distributor loses {show(full_load_drop, 'delta_Pa')} at full load, too much to treat the "
            "agent as incompressible; lower turndown or distributor_drop"
        )

    if bed.freeboard.is_oversized:
        yield (
            f"the cone and the room for the feed port make the reactor larger than {choices.retention_time:g} s of "
            "gas needs; lower cone_height, freeboard_ratio or bed_height"
        )

    ports_needed = hardware.feed_ports(bed.diameter)
    if choices.feed_ports is not None and choices.feed_ports < ports_needed:
        yield (
            f"fuel will not spread over a bed of {show(bed.diameter, 'm')}; "
            f"fit a spreader, or {ports_needed} feed_ports"
        )

    if bed.basis.agent.condensate > 0:
        yield "water condenses where air and steam meet, and is sized here as vapour; preheat the air or the steam"


def _applicability_warnings(model: OneZoneGasifier, basis: DesignBasis) -> Iterator[str]:
    """Yield a warning for each way in which a gasifier is unlike the atmospheric, air-blown bed of the design rules."""
    if isinstance(model, DowndraftGasifier | UpdraftGasifier):
        yield f"{type(model).__name__} models a fixed bed, so its gas is not a fluid bed's; use a CalibratedGasifier"
    if basis.gas.P > _MAX_PRESSURE:
        yield (
            f"the rules come from a bed at 1 atm and are untested at {show(basis.gas.P, 'Pa')}; "
            "take bed_loading from a plant at that pressure"
        )
    if basis.agent.composition.get("N2", 0.0) < _MIN_AGENT_NITROGEN:
        yield ("the rules come from a bed blown with air; take bed_loading and viscosity from a plant with this agent")
