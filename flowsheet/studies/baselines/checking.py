"""Storing a baseline, and checking a plant against it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from flowsheet.errors import InputError, SolveError
from flowsheet.io.storage import File
from flowsheet.studies.baselines.differences import find_drift, unused_tolerances, updated_record
from flowsheet.studies.baselines.drift import Drift
from flowsheet.studies.baselines.recipe import Plant, Recipe, prepare_plant, solve_plant
from flowsheet.studies.baselines.record import Baseline, Record, load, load_for_overwriting, save
from flowsheet.studies.baselines.tolerances import Tolerance, merge_tolerances, read_tolerances, refuse_unused


def _folder_of(file: File) -> Path:
    """Return the folder that really holds a baseline, to which the paths stored in it are relative."""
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
    """Solve a plant and store its figures in a file, for `check` to compare with later.

    Args:
        plant: an installed name, a `.py` file, a `Flowsheet` or a `Result`.
        file: the JSON file to write. A baseline that is already there is replaced, but keeps its tolerances.
        settings: values to set before solving, by dotted path.
        tolerances: how far figures may move, by pattern of paths, as in `{"*.T": "0.5 K", "economics": "1 %"}`.

    Raises:
        InputError: if the plant, a setting or a tolerance cannot be used, or a tolerance applies to no figure; if the
            file cannot be written; or if it exists and is not a baseline, or is of a newer format.
        SolveError: if the plant has no solution.
    """
    folder = _folder_of(file)
    given_tolerances = read_tolerances(tolerances)
    old = load_for_overwriting(file)
    plant, settings = prepare_plant(plant, settings)
    result, figures = solve_plant(plant, settings)
    refuse_unused(unused_tolerances(given_tolerances, figures))

    all_tolerances = merge_tolerances(old.tolerances if old else (), given_tolerances)
    record = Record.of(result, figures)
    if old:
        record = updated_record(old.record, record, figures, all_tolerances)
    new = Baseline(Recipe.of(plant, settings, folder), all_tolerances, record)
    if new != old:
        save(file, new)


def check(
    file: File,
    plant: Plant | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    tolerances: Mapping[str, object] | None = None,
    update: bool = False,
) -> Drift:
    """Solve a baseline's plant again, and compare it with the stored figures.

    Args:
        file: a file written by `baseline`.
        plant: a plant to compare, instead of the stored plant and its settings.
        settings: values to set by dotted path, on top of the stored settings.
        tolerances: how far figures may move, by pattern of paths. They take precedence over the stored tolerances.
        update: whether to store the new figures in the file, with these settings and tolerances.

    Returns:
        The differences. A plant that no longer solves counts as drifted, with the reason in `failure`.

    Raises:
        InputError: if the file cannot be read or updated; if it does not say how to build its plant, and none is
            given; if the plant, a setting or a tolerance cannot be used; or if a new tolerance applies to no figure.
    """
    return check_file(file, plant, settings, read_tolerances(tolerances), refuse_unused, update=update)


def check_file(
    file: File,
    plant: Plant | None,
    settings: Mapping[str, object] | None,
    given_tolerances: list[Tolerance],
    on_unused: Callable[[list[Tolerance]], None],
    *,
    update: bool,
) -> Drift:
    """Return what `check` does, but leave it to `on_unused` whether to refuse tolerances that apply to no figure.

    If `on_unused` returns, the check goes on without those tolerances.
    """
    folder = _folder_of(file)
    old = load(file)
    stored_settings: dict[str, object] = {}
    if plant is None:
        plant, stored_settings = old.recipe.resolve(folder)
    if plant is None:
        raise InputError(
            f"{file} was made from a plant that only Python can build again. Run the test that made it, "
            "or call flowsheet.studies.check(file, plant)."
        )
    try:
        plant, settings = prepare_plant(plant, settings)
        settings = stored_settings | settings
        result, figures = solve_plant(plant, settings)
    except SolveError as error:
        return Drift(str(file), failure=str(error))
    except InputError as error:
        error.args = (f"{file}: {error}",)
        raise

    # A stored pattern may be given again even if its unit has gone, or it could never be reset.
    stored_patterns = {tolerance.pattern for tolerance in old.tolerances}
    new_tolerances = [tolerance for tolerance in given_tolerances if tolerance.pattern not in stored_patterns]
    unused = unused_tolerances(new_tolerances, figures, old.record)
    on_unused(unused)
    usable = [tolerance for tolerance in given_tolerances if tolerance not in unused]
    tolerances = merge_tolerances(old.tolerances, usable)

    record = Record.of(result, figures)
    drift = find_drift(str(file), old.record, record, figures, tolerances)
    if update:
        recipe = Recipe.of(plant, settings, folder)
        new = Baseline(recipe, tolerances, updated_record(old.record, record, figures, tolerances))
        if new != old:
            save(file, new)
            return replace(drift, updated=True)
    return drift
