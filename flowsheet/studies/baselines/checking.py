"""Storing a baseline, and checking a plant against it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from flowsheet.errors import InputError, SolveError
from flowsheet.io.storage import File
from flowsheet.studies.baselines.differences import accepted, drift_of, unused
from flowsheet.studies.baselines.drift import Drift
from flowsheet.studies.baselines.recipe import Plant, Recipe, prepared, solved
from flowsheet.studies.baselines.record import Baseline, Record, load, save, to_replace
from flowsheet.studies.baselines.tolerances import Tolerance, combined, read_tolerances, refuse_misfits


def _folder(file: File) -> Path:
    if not isinstance(file, str | os.PathLike) or "\0" in str(file):
        raise InputError(f"{file!r} is not the name of a file; give the path of the baseline.")
    return Path(os.path.realpath(file)).parent


def baseline(
    plant: Plant,
    file: File,
    *,
    settings: Mapping[str, object] | None = None,
    tolerances: Mapping[str, object] | None = None,
) -> None:
    """Solve a plant, and store it with its figures. A baseline that is there already keeps its tolerances.

    Args:
        plant: an installed name, a `.py` file, a `Flowsheet` or a `Result`.
        file: where to store it. A file that is not a baseline is never overwritten.
        settings: values by path.
        tolerances: by pattern of paths, as in `{"*.T": "0.5 K", "economics": "1 %"}`.
    """
    folder, given, before = _folder(file), read_tolerances(tolerances), to_replace(file)
    plant, settings = prepared(plant, settings)
    result, found = solved(plant, settings)
    refuse_misfits(unused(given, found))
    rules, record = combined(before.tolerances if before else (), given), Record.of(result, found)
    record = accepted(before.record, record, found, rules) if before else record
    if (after := Baseline(Recipe.of(plant, settings, folder), rules, record)) != before:
        save(file, after)


def check(
    file: File,
    plant: Plant | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    tolerances: Mapping[str, object] | None = None,
    update: bool = False,
) -> Drift:
    """Solve a baseline's plant again, and compare. A plant that no longer solves has drifted.

    Args:
        file: the baseline.
        plant: one to compare in place of the stored plant and its settings.
        settings: changes to try, on top of the stored ones.
        tolerances: by pattern of paths; they outrank the stored ones. One that fits no figure is refused.
        update: store the new figures, with these settings and tolerances.
    """
    return check_with(file, plant, settings, read_tolerances(tolerances), refuse_misfits, update=update)


def check_with(
    file: File,
    plant: Plant | None,
    settings: Mapping[str, object] | None,
    given: list[Tolerance],
    on_unused: Callable[[list[Tolerance]], None],
    *,
    update: bool,
) -> Drift:
    """Do as `check` does, but hand over the given tolerances that fit nothing, and go on without them."""
    folder, before = _folder(file), load(file)
    stored: dict[str, object] = {}
    if plant is None:
        plant, stored = before.recipe.located(folder)
    if plant is None:
        raise InputError(
            f"{file} was made from a plant that only Python can build again. Run the test that made it, "
            "or call flowsheet.studies.check(file, plant)."
        )
    try:
        plant, settings = prepared(plant, settings)
        settings = stored | settings
        result, found = solved(plant, settings)
    except SolveError as error:
        return Drift(str(file), failure=str(error))
    except InputError as error:
        error.args = (f"{file}: {error}",)
        raise
    # A stored pattern may be given again even if its unit has gone, or it could never be reset.
    new = [one for one in given if one.pattern not in {kept.pattern for kept in before.tolerances}]
    on_unused(idle := unused(new, found, before.record))
    rules = combined(before.tolerances, [one for one in given if one not in idle])
    record = Record.of(result, found)
    drift = drift_of(str(file), before.record, record, found, rules)
    if update:
        after = Baseline(Recipe.of(plant, settings, folder), rules, accepted(before.record, record, found, rules))
        if after != before:
            save(file, after)
            return replace(drift, updated=True)
    return drift
