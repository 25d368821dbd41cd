"""Solving a whole plant: check it, order it, converge each block, and audit the answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import cast

from flowsheet.core.assembly import label
from flowsheet.core.ports import Outlet
from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.core.streams import Heat
from flowsheet.core.unit import Outcome, Unit
from flowsheet.errors import InputError, SolveError
from flowsheet.network.network import Network
from flowsheet.network.snapshot import Snapshot
from flowsheet.network.summary import site_powers
from flowsheet.quantities import show
from flowsheet.solver import diagnosis, ordering
from flowsheet.solver.audit import Audit, audit
from flowsheet.solver.convergence import WarmStart, converge
from flowsheet.solver.demands import Routes, route_demands
from flowsheet.solver.passes import BlockPass, vary
from flowsheet.solver.runner import Runner, check_state
from flowsheet.solver.structure import check_accounts, check_connected, check_loops, edges_of
from flowsheet.solver.unknowns import Variable

# By whether the demand has a supplier, or comes round a closed loop.
_SHORTFALL = {
    True: "Supply more, or change the settings by which it needs so much.",
    False: "Its loop loses matter; add make-up from a source that has no flow.",
}


class OutsideHeat(Unit):
    """The implicit source of heat for a unit whose heat inlet is not connected."""

    outlet = Outlet("heat from outside the plant", Heat)


@dataclass(frozen=True)
class Solution:
    """A converged and audited plant. `resting` names the targets of specifications that rest on a bound."""

    snapshot: Snapshot
    audit: Audit
    passes: int
    warnings: tuple[str, ...]
    resting: tuple[str, ...]


def solve(network: Network, previous: WarmStart) -> tuple[Solution, WarmStart]:
    """Solve a network, which becomes part of the solution, and give the start for the next solve."""
    check_accounts(network)
    variables = _variables(network)
    snapshot = Snapshot(network, {**network.composites, **network.units, **network.accounts})
    snapshot.equipment |= vary(network, [(variable, variable.start) for variable in variables])[0]
    units = {name: cast(Unit, snapshot.equipment[name]) for name in network.units}
    check_connected(network, units)
    routes = route_demands(network, units)
    blocks = ordering.plan(*edges_of(network, routes, variables))
    check_loops(network, routes, variables, blocks)

    runner, following, passes = Runner(snapshot, routes), WarmStart(), 1
    resting: list[Variable] = []
    for block in blocks:
        own = [variable for variable in variables if network.members(variable.owner)[0] in block.units]
        if own or block.tears or len(block.units) > 1:
            function = BlockPass(block, own, runner, [_inner_loop(loop, runner) for loop in block.inner])
            resting += converge(function, previous, following)
            passes = max(passes, len(function.history))
        else:
            runner.run(block.units[0])
        _refuse_violations(snapshot, routes, block.units)

    _add_outside_heat(snapshot)
    _tidy(snapshot)
    targets = tuple(variable.specification.target for variable in resting)
    return Solution(snapshot, audit(snapshot), passes, _warnings(snapshot), targets), following


def _inner_loop(loop: ordering.Block, runner: Runner) -> Callable[[], object]:
    """Make what converges an inner loop, each time from its last solution."""
    last = WarmStart()
    return partial(converge, BlockPass(loop, (), runner, enclosed=True), last, last)


def _variables(network: Network) -> list[Variable]:
    variables = [
        Variable.of(network, specification)
        for specification in sorted(network.specifications, key=lambda one: one.vary)
    ]
    for first, second in pairwise(variables):
        if first.specification.vary == second.specification.vary:
            raise InputError(
                f"Two specifications vary {first.specification.vary}: {first.specification.target} and "
                f"{second.specification.target}. Each needs a variable of its own; release one of them."
            )
    return variables


def _refuse_violations(snapshot: Snapshot, routes: Routes, names: tuple[str, ...]) -> None:
    found = []
    for name in names:
        if faults := [*diagnosis.violations(snapshot, [name]), *_unmet_demands(snapshot, routes, name)]:
            found += [*faults, *_dependants(snapshot, routes, name)]
    if found:
        raise SolveError("\n".join(found), snapshot.streams)
    for name in names:
        for port, stream in snapshot.outcomes[name].outlets.items():
            check_state(snapshot, f"{name}.{port}", stream)


def _dependants(snapshot: Snapshot, routes: Routes, name: str) -> Iterator[str]:
    """Say which consumers outside its own composite depend on a unit that is at fault."""
    network, needs = snapshot.network, []
    for inlet in routes.consumers(network, name):
        consumer, _, port = inlet.rpartition(".")
        if consumer.partition(".")[0] != name.partition(".")[0]:
            amount = show(snapshot.outcomes[consumer].demands[port], network.inlet(inlet).kind.amount_measure)
            needs.append(f"{amount} for {network.outer_name(inlet)}")
    if needs:
        yield f"{name} is asked for {', '.join(needs)}."


def _unmet_demands(snapshot: Snapshot, routes: Routes, name: str) -> Iterator[str]:
    network = snapshot.network
    for port, demand in snapshot.outcomes[name].demands.items():
        if (inlet := f"{name}.{port}") not in routes.drawn:
            continue
        stream = snapshot.arriving(network.feeds[inlet][0])
        # Heat converges against all the energy that enters, so a small duty is judged beside fuel and work too.
        largest = max(one.amount for one in snapshot.streams.values() if one.amount_measure == stream.amount_measure)
        if abs(stream.amount - demand) > 1e-8 * max(largest, demand):
            measure = stream.amount_measure
            remedy = (
                _SHORTFALL[network.feeds[inlet][0] in routes.carried]
                if demand > stream.amount
                else "Give the surplus a way out."
            )
            gap = f"{show(abs(demand - stream.amount), measure)} {'short' if demand > stream.amount else 'over'}"
            yield (
                f"{label(name, snapshot.equipment[name])} needs {show(demand, measure)} at "
                f"{network.outer_name(inlet)}, but {network.feeds[inlet][0]} gives "
                f"{show(stream.amount, measure)}, which is {gap}. {remedy}"
            )


def _add_outside_heat(snapshot: Snapshot) -> None:
    network = snapshot.network
    for name in list(snapshot.outcomes):
        for inlet, heat in snapshot.outside_heat(name).items():
            source, outlet = f"{inlet}_supply", f"{inlet}_supply.outlet"
            network.units[source] = snapshot.equipment[source] = OutsideHeat()
            network.links[outlet], network.feeds[inlet] = inlet, [outlet]
            snapshot.streams[outlet], snapshot.outcomes[source] = heat, Outcome({"outlet": heat})


def _tidy(snapshot: Snapshot) -> None:
    """List the streams in the order of the plant, and add the figures of its sites."""
    units = snapshot.network.units
    snapshot.outcomes = {name: snapshot.outcomes[name] for name in units}
    snapshot.streams = {
        f"{name}.{port}": snapshot.streams[f"{name}.{port}"] for name in units for port in units[name].outlets
    }
    snapshot.received = {}
    gross, net = site_powers(snapshot)
    for name, site in snapshot.network.sites.items():
        snapshot.accounts[name] = {
            "hours": site.running * HOURS_PER_YEAR,
            "gross_power": gross[name],
            "net_power": net[name],
        }


def _warnings(snapshot: Snapshot) -> tuple[str, ...]:
    warnings = []
    for name, equipment in snapshot.equipment.items():
        notes = list(snapshot.outcomes[name].notes) if name in snapshot.outcomes else []
        for parameter, declared in equipment.parameters.items():
            if declared.usual and (unusual := declared.unusual(getattr(equipment, parameter))):
                notes.append(f"{parameter} = {unusual}")
        warnings += [f"{name}: {note.rstrip('.')}." for note in notes]
    return tuple(warnings)
