"""`flowsheet check`."""

import sys
from collections import Counter
from typing import Annotated

import typer

from flowsheet.cli.options import set_option, tolerance_option
from flowsheet.cli.output import emit
from flowsheet.errors import FlowsheetError

_STATUS = {"unchanged": 0, "updated": 0, "drifted": 1, "not solved": 1, "not usable": 2}


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files from `flowsheet baseline`.")],
    settings: Annotated[list[str] | None, set_option("Try a change against the baseline.")] = None,
    tolerances: Annotated[
        list[str] | None, tolerance_option('Allow a change, as in "*.T=0.5 K", "economics=1 %" or "stack=ignore".')
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Accept the new figures, and store any --set and --tolerance.")
    ] = False,
    full: Annotated[bool, typer.Option("--full", help="List every figure that moved.")] = False,
) -> None:
    """Solve stored plants again: exit 0 if unchanged, 1 on drift, 2 for a file that cannot be used."""
    from flowsheet.plant.loading import read_settings
    from flowsheet.studies.baselines.checking import check_with
    from flowsheet.studies.baselines.tolerances import Tolerance, read_tolerances, refuse_misfits, split_tolerances

    changes, rules = read_settings(settings or ()), read_tolerances(split_tolerances(tolerances or ()))
    # Among several files, a tolerance need fit only one.
    unused: list[list[Tolerance]] = []
    on_unused = unused.append if len(files) > 1 else refuse_misfits
    outcomes: Counter[str] = Counter()
    for file in files:
        try:
            drift = check_with(file, None, changes, rules, on_unused, update=update)
        except FlowsheetError as error:
            print(f"Error: {error}", file=sys.stderr)
            outcomes["not usable"] += 1
            continue
        emit(drift.text(full=full) + "\n" * (drift.drifted and len(files) > 1))
        verdict = "drifted" if drift.drifted else "unchanged"
        outcomes["not solved" if drift.failure else "updated" if drift.updated else verdict] += 1
    if len(files) > 1:
        emit(f"{len(files)} files: {', '.join(f'{outcomes[one]} {one}' for one in _STATUS if outcomes[one])}.")
    if len(unused) == len(files):
        refuse_misfits(one for one in rules if all(one in idle for idle in unused))
    if outcomes["drifted"]:
        emit("\nAdd --update to accept the new figures, or --full to list them all.")
    raise typer.Exit(max(_STATUS[outcome] for outcome in outcomes))
