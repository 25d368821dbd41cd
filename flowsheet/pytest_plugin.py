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

_FLAG = "--update-baselines"
_LONGEST_NAME = 120
_NOTES = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the flag."""
    parser.getgroup("flowsheet").addoption(
        _FLAG, action="store_true", help="Create the baselines of plant_baseline, and accept their new figures."
    )


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    """Show what changed without failing a test. A Python warning would fail it wherever warnings are errors."""
    if reports := config.stash.get(_NOTES, []):
        terminalreporter.section("notes on plant baselines")
        terminalreporter.line("\n".join([*reports, f"Store new warnings and figures with: pytest {_FLAG}"]))


def _default_file(request: pytest.FixtureRequest) -> str:
    """Name a file after the test, in letters that any file system takes and no other test has."""
    name = ".".join([request.path.stem, *request.node.nodeid.split("::")[1:]])
    name = re.sub(r"\[(.*)\]$", r".\1", name)
    safe = re.sub(r"[^\w.-]+", "_", name, flags=re.ASCII)[:_LONGEST_NAME]
    return f"baselines/{safe}{f'-{zlib.crc32(name.encode()):08x}' * (safe != name)}.json"


def _fault(
    plant: "Plant",
    file: Path,
    settings: Mapping[str, object] | None,
    tolerances: Mapping[str, object] | None,
    request: pytest.FixtureRequest,
) -> str | None:
    """Check or update a baseline, and say what is wrong."""
    from flowsheet.io.storage import file_in
    from flowsheet.studies.baselines.checking import baseline, check

    def beside_test(value: Any) -> Any:
        found = file_in(value, request.path.parent)
        return f"{found[0]}{found[1]}" if found else value

    plant = beside_test(plant)
    if isinstance(settings, Mapping):
        settings = {path: beside_test(value) for path, value in settings.items()}
    if request.config.getoption(_FLAG):
        file.parent.mkdir(parents=True, exist_ok=True)
        baseline(plant, file, settings=settings)
    elif not file.exists():
        return f"There is no baseline {file}. Create it with: pytest {_FLAG}"
    drift = check(file, plant, settings=settings, tolerances=tolerances)
    if not drift.drifted:
        if drift.notes:
            request.config.stash.setdefault(_NOTES, []).append(drift.text())
        return None
    remedy = f"\n\nAccept the new figures with: pytest {_FLAG}. For the full report, add -vv." * (not drift.failure)
    return drift.text(full=request.config.getoption("verbose") > 1) + remedy


@pytest.fixture
def plant_baseline(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Fail if a plant has drifted: `plant_baseline(plant, file=None, *, settings=None, tolerances=None)`.

    The plant is a name, a `.py` file, a `Flowsheet` or a `Result`. Paths start from the test's folder, and the file is
    `baselines/MODULE.TEST.json` unless given. `pytest --update-baselines` writes it.
    """
    used: set[Path] = set()

    def compare(
        plant: "Plant",
        file: str | Path | None = None,
        *,
        settings: Mapping[str, object] | None = None,
        tolerances: Mapping[str, object] | None = None,
    ) -> None:
        path = request.path.parent / (file or _default_file(request))
        if path in used and not file:
            pytest.fail("This test checks several plants; give each its own file, as the second argument.", False)
        used.add(path)
        try:
            fault = _fault(plant, path, settings, tolerances, request)
        except FlowsheetError as error:
            fault = str(error)
        if fault:
            pytest.fail(fault, pytrace=False)

    return compare
