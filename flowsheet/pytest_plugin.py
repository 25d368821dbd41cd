"""The `plant_baseline` fixture. pytest loads this in every run, so it imports the framework only when it is used."""

import re
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from flowsheet.errors import FlowsheetError

if TYPE_CHECKING:
    from flowsheet.studies.baselines.recipe import Plant

_UPDATE_FLAG = "--update-baselines"
_MAX_NAME_LENGTH = 120
_NOTES = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add `--update-baselines` to pytest's options."""
    parser.getgroup("flowsheet").addoption(
        _UPDATE_FLAG,
        action="store_true",
        help="Write the baseline files of tests that use plant_baseline, accepting any figures that have changed.",
    )


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    """List the changes that failed no test. As Python warnings, they would fail it wherever warnings are errors."""
    if reports := config.stash.get(_NOTES, []):
        terminalreporter.section("notes on plant baselines")
        terminalreporter.line("\n".join([*reports, f"Store new warnings and figures with: pytest {_UPDATE_FLAG}"]))


def _default_file(request: pytest.FixtureRequest) -> str:
    """Return a file name made from the test's name, which is valid on any file system and unique to the test."""
    name = ".".join([request.path.stem, *request.node.nodeid.split("::")[1:]])
    name = re.sub(r"\[(.*)\]$", r".\1", name)  # test[case] becomes test.case
    safe_name = re.sub(r"[^\w.-]+", "_", name, flags=re.ASCII)[:_MAX_NAME_LENGTH]
    if safe_name != name:
        # Two names may have become the same, so a checksum of the original tells them apart.
        safe_name += f"-{zlib.crc32(name.encode()):08x}"
    return f"baselines/{safe_name}.json"


def _failure_message(
    plant: "Plant",
    file: Path,
    settings: Mapping[str, object] | None,
    tolerances: Mapping[str, object] | None,
    request: pytest.FixtureRequest,
) -> str | None:
    """Check a baseline, after updating it if that was asked for. Return why the test fails, or None if it passes."""
    from flowsheet.io.storage import file_named_by
    from flowsheet.studies.baselines.checking import baseline, check

    def beside_test(value: Any) -> Any:
        """Return the full path if the value names a file relative to the test's folder, and otherwise the value."""
        reference = file_named_by(value, request.path.parent)
        if reference is None:
            return value
        path, suffix = reference
        return f"{path}{suffix}"

    plant = beside_test(plant)
    if isinstance(settings, Mapping):
        settings = {path: beside_test(value) for path, value in settings.items()}
    if request.config.getoption(_UPDATE_FLAG):
        file.parent.mkdir(parents=True, exist_ok=True)
        baseline(plant, file, settings=settings)
    elif not file.exists():
        return f"There is no baseline {file}. Create it with: pytest {_UPDATE_FLAG}"

    drift = check(file, plant, settings=settings, tolerances=tolerances)
    if not drift.drifted:
        if drift.notes:
            request.config.stash.setdefault(_NOTES, []).append(drift.text())
        return None
    message = drift.text(full=request.config.getoption("verbose") > 1)
    if not drift.failure:
        message += f"\n\nAccept the new figures with: pytest {_UPDATE_FLAG}. For the full report, add -vv."
    return message


@pytest.fixture
def plant_baseline(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Return a function that fails the test if a plant has drifted from its baseline.

    Call it as `plant_baseline(plant, file=None, *, settings=None, tolerances=None)`. The plant is an installed name, a
    `.py` file, a `Flowsheet` or a `Result`. Paths are relative to the test's folder, and the default file is
    `baselines/MODULE.TEST.json`. `pytest --update-baselines` writes the file.
    """
    checked_files: set[Path] = set()

    def compare(
        plant: "Plant",
        file: str | Path | None = None,
        *,
        settings: Mapping[str, object] | None = None,
        tolerances: Mapping[str, object] | None = None,
    ) -> None:
        path = request.path.parent / (file or _default_file(request))
        if path in checked_files and not file:
            pytest.fail(
                "This test checks several plants; give each its own file, as the second argument.", pytrace=False
            )
        checked_files.add(path)
        try:
            message = _failure_message(plant, path, settings, tolerances, request)
        except FlowsheetError as error:
            message = str(error)
        if message:
            pytest.fail(message, pytrace=False)

    return compare
