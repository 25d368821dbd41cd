"""One solve, from a plant's definition to the solved and costed plant."""

from collections.abc import Iterator
from dataclasses import replace

from flowsheet.network.network import Network
from flowsheet.plant.definition import Definition
from flowsheet.results.costing import appraise
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.convergence import WarmStart
from flowsheet.solver.solve import solve


def solve_plant(definition: Definition, start: WarmStart) -> tuple[SolvedPlant, WarmStart]:
    """Flatten, solve, audit and cost a plant.

    Args:
        definition: the plant.
        start: an earlier solution to start from; an empty one for a cold start. It is not changed.

    Returns:
        The solved plant, and the start for the next solve.

    Raises:
        InputError: if the plant is incomplete or inconsistent.
        SolveError: if it has no solution, or none was found.
    """
    solution, next_start = solve(definition.network(), start)
    costs = appraise(solution.snapshot)
    warnings = [*solution.warnings, *_unused_values(definition, solution.snapshot.network)]
    if costs:
        warnings += costs.warnings
    arguments = definition.origin.arguments if definition.origin else {}
    return SolvedPlant(definition.name, replace(solution, warnings=tuple(warnings)), costs, arguments), next_start


def _unused_values(definition: Definition, network: Network) -> Iterator[str]:
    """Yield a warning for each value that the user gave but that something else overruled."""
    for specification in network.specifications:
        if specification.vary in definition.settings:
            yield (
                f"{specification.vary} was set, but it is varied to meet {specification.target}; release that "
                "specification to fix it."
            )
    varied = {specification.vary for specification in network.specifications}
    for path, argument in definition.hidden_arguments.items():
        if path in varied:
            continue
        remedy = f"Set {path} instead"
        if path not in definition.build_parameters[argument].overrides:
            remedy += f", or declare {argument} with overrides={path!r}"
        yield f"{path} keeps the value that was set for it, so the new value of {argument} does not reach it. {remedy}."
