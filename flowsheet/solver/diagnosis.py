"""Saying why a block has no solution, and what to try."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flowsheet.core.assembly import label
from flowsheet.core.parameters import show_range
from flowsheet.core.streams import Stream
from flowsheet.core.unit import Violation
from flowsheet.errors import ConvergenceError, SolveError, StateError
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.quantities import show, show_like
from flowsheet.solver.newton import Point, Stalled
from flowsheet.solver.passes import BlockPass
from flowsheet.thermo.layout import LUMPS
from flowsheet.thermo.matter import Matter
from flowsheet.thermo.species import GASES, LOWEST_PRESSURE

# A flow below this share of its first value, or a figure below this share of its target, is as good as none.
_NEXT_TO_NOTHING = 0.01


class Sample(NamedTuple):
    """A block solved with one variable fixed at `value`; `workable` if no unit objects."""

    value: float
    reached: float
    point: Point
    workable: bool


def notes_of(snapshot: Snapshot, name: str) -> tuple[str, ...]:
    """Read a unit's notes, which may be a generator, and keep them."""
    outcome = snapshot.outcomes[name]
    try:
        outcome.notes = notes = (outcome.notes,) if isinstance(outcome.notes, str) else tuple(outcome.notes)
    except StateError as error:
        outcome.notes = notes = (Violation(error),)
    return notes


def violations(snapshot: Snapshot, names: Iterable[str]) -> list[str]:
    """List what some units cannot do in this state."""
    return [
        f"{label(name, snapshot.equipment[name])}: {note.rstrip('.')}."
        for name in names
        if name in snapshot.outcomes
        for note in notes_of(snapshot, name)
        if isinstance(note, Violation)
    ]


def loop_name(units: tuple[str, ...] | list[str]) -> str:
    """Name a loop by its units."""
    shown = units if len(units) <= 12 else [*units[:10], f"{len(units) - 10} more"]
    return f"the loop of {', '.join(shown)}"


def _failure(block: BlockPass, message: str) -> SolveError:
    return SolveError(message, block.snapshot.streams, block.history)


def explain(block: BlockPass, error: SolveError) -> SolveError:
    """Turn a stalled iteration, or a unit's error, into a failure that names the cause."""
    if not isinstance(error, Stalled):
        return _failure(block, str(error))
    substituted = error.point.x + error.point.residual
    substituted[: len(block.variables)] = error.point.x[: len(block.variables)]
    try:
        block(substituted)
    except SolveError as cause:
        # The loop's own streams take a unit out of its range, so that is what stalled it.
        return _failure(block, str(cause))
    point = block(error.point.x)
    loop, snapshot = loop_name(block.block.units), block.snapshot
    errors = np.abs(point.residual) / point.tolerance
    if failure := _shut_down(block, point) or falling_pressure(block):
        return failure
    if trapped := _trapped(block, point):
        return _failure(
            block,
            f"Matter builds up without end in {loop}: what enters as {trapped} cannot leave. "
            "Add a purge, or send a smaller share round the loop.",
        )
    worst = int(errors.argmax())
    role, name = next(key for key, where in block.slices.items() if where.start <= worst < where.stop)
    what = {"tear": f"the stream {name}", "request": f"the flow drawn from {name}"}.get(role, "")
    if role == "vary":
        variable = block.variables[worst]
        measure = variable.target.measure
        what = (
            f"{variable.specification.target}, at {show(block.values[worst], measure)} instead of "
            f"{show(block.targets[worst], measure)} with {name} = {show(point.x[worst], variable.measure)}"
        )
    lines = [f"No solution was found for {loop} in {len(block.history)} passes. Furthest out is {what}."]
    lines += [
        f"{variable.specification.vary} is at its bound of {show(value, variable.measure)}."
        for variable, value in zip(block.variables, point.x.tolist(), strict=False)
        if value in (variable.lower, variable.upper)
    ]
    causes = violations(snapshot, block.block.units) or ([str(block.last_error)] if block.last_error else [])
    remedy = (
        "Check that every loop has a way out for its matter and heat, and that the specifications can hold together."
    )
    return ConvergenceError("\n".join([*lines, *(causes or [remedy])]), snapshot.streams, block.history)


def _shut_down(block: BlockPass, point: Point) -> SolveError | None:
    """Object to a search that ran the whole feed down to nothing, as it does for a plant that uses all its power."""
    for variable, value, reached, target in zip(
        block.variables, point.x.tolist(), block.values, block.targets, strict=False
    ):
        if (
            variable.sets_scale
            and target
            and value < _NEXT_TO_NOTHING * variable.start
            and reached / target < _NEXT_TO_NOTHING
        ):
            name, vary = variable.specification.target, variable.specification.vary
            return _failure(
                block,
                f"The specification {name} = "
                f"{show_like(target, variable.target.measure, variable.specification.value)} cannot "
                f"be met: the search ran {vary} down to almost nothing, as it does when more only makes things worse. "
                f"To see why, release {name} and set {vary}.",
            )
    return None


def falling_pressure(block: BlockPass) -> SolveError | None:
    """Object to a loop whose pressure is still falling, or has fallen as far as it can."""
    snapshot = block.snapshot
    for outlet in block.block.tears:
        computed, guessed = snapshot.streams[outlet], snapshot.received[outlet]
        if isinstance(computed, Stream) and isinstance(guessed, Stream) and computed.mass_flow > 0:
            lowest = max((1 - 1e-7) * guessed.P, LOWEST_PRESSURE)
            if lowest >= computed.P:
                return _failure(
                    block,
                    f"Pressure falls on every round of {loop_name(block.block.units)}, and nothing restores it. Put a "
                    f"fan, compressor or pump before {snapshot.network.links[outlet]}, or remove the pressure drops.",
                )
    return None


def _trapped(block: BlockPass, point: Point) -> str:
    """Name what gathers in the torn streams while none of it leaves the block."""
    snapshot, members = block.snapshot, block.block.units
    leaving, gathering = Matter(), Matter()
    for outlet, stream in snapshot.streams.items():
        if isinstance(stream, Stream) and unit_of(outlet) in members:
            if outlet in block.block.tears and outlet not in block.samples:
                gathering += Matter(point.residual[block.slices["tear", outlet]][:-2])
            elif unit_of(snapshot.network.links.get(outlet, "")) not in members:
                leaving += stream.matter
    least = 1e-6 * block.throughput()[0]
    return " and ".join(
        name for name in (*GASES, *LUMPS) if gathering.only(name).mass > least > leaving.only(name).mass
    )


def out_of_reach(block: BlockPass, index: int, samples: list[Sample]) -> SolveError:
    """Say that a specification cannot be met, with the nearest value that can."""
    variable, target = block.variables[index], block.targets[index]
    specification, measure = variable.specification, variable.target.measure
    opening = (
        f"The specification {specification.target} = {show_like(target, measure, specification.value)} cannot be met"
    )
    if not samples:
        others = ", ".join(other.specification.target for other in block.variables if other is not variable)
        together = f" together with {others}" if others else ""
        return _failure(block, f"{opening}{together} at any value of {specification.vary}. Relax one of the targets.")
    reached = [sample.reached for sample in samples]
    if len(samples) > 1 and math.isclose(min(reached), max(reached), rel_tol=1e-7, abs_tol=1e-12):
        block(min(samples, key=lambda sample: abs(sample.value - variable.start)).point.x)
        if variable.reading.get(block.snapshot) is None:
            message = f"{opening}: it has no value in this plant at any {specification.vary}. Specify another figure."
        else:
            message = (
                f"{opening}: {specification.vary} does not affect it, and it stays at "
                f"{show_like(reached[0], measure, specification.value)}. Vary a parameter that does."
            )
    else:
        nearest = min(samples, key=lambda sample: (not sample.workable, abs(sample.reached - target)))
        block(nearest.point.x)
        place = "its bound of " if nearest.value in (variable.lower, variable.upper) else ""
        message = (
            f"{opening} by varying {specification.vary} "
            f"({show_range((variable.lower, variable.upper), variable.measure)}). "
            f"The nearest reachable value is {show_like(nearest.reached, measure, specification.value)}, at "
            f"{place}{show(nearest.value, variable.measure)}. "
            "Change the target, or what else limits it."
        )
        if nearest.workable and (unworkable := [sample for sample in samples if not sample.workable]):
            # What keeps a unit from working at other values is often what limits it.
            other = min(
                unworkable, key=lambda sample: (abs(sample.reached - target), abs(sample.value - variable.start))
            )
            block(other.point.x)
            message += f"\nAt {specification.vary} = {show(other.value, variable.measure)}:"
    return _failure(block, "\n".join([message, *violations(block.snapshot, block.block.units)]))
