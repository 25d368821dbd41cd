"""Saving a report, in the format that the file's suffix names."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from flowsheet.errors import InputError
from flowsheet.extras import import_optional
from flowsheet.io.storage import File, write_atomically

if TYPE_CHECKING:
    from flowsheet.report.sections import Contents
    from flowsheet.results.solved import SolvedPlant

# The modules of the `report` extra that each format needs.
_REQUIRED_MODULES = {
    ".html": ("jinja2", "matplotlib", "pygraphviz"),
    ".xlsx": (),
    ".svg": ("pygraphviz",),
    ".png": ("matplotlib", "pygraphviz"),
}
# The suffixes that each kind of report may have.
PLANT_REPORT_SUFFIXES = tuple(_REQUIRED_MODULES)
COMPARISON_REPORT_SUFFIXES = (".html", ".xlsx")


def check_report(file: File, suffixes: Collection[str]) -> str:
    """Check that a report can be saved, before any work is spent on it, and return the file's suffix in lower case.

    Raises:
        InputError: if the suffix is not among `suffixes`, the folder does not exist, or a library is missing.
    """
    suffix = Path(file).suffix.lower() if isinstance(file, str | os.PathLike) else ""
    if suffix not in suffixes:
        raise InputError(
            f"This report cannot be saved as {str(file)!r}; end the name with one of {', '.join(suffixes)}."
        )
    folder = Path(file).parent
    if not os.path.isdir(folder):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
        raise InputError(f"{file} cannot be written: there is no folder {folder}. Make it, or choose another.")
    for module in _REQUIRED_MODULES[suffix]:
        import_optional(module, "report")
    return suffix


def save_contents(contents: "Contents", file: File, suffix: str) -> None:
    """Save a report as a workbook if `suffix` is `.xlsx`, and otherwise as an HTML page."""
    if suffix == ".xlsx":
        from flowsheet.report.formats.workbook import to_workbook

        write_atomically(file, to_workbook(contents))
    else:
        from flowsheet.report.formats.page import to_page

        write_atomically(file, to_page(contents))


def save_report(solved: "SolvedPlant", file: File) -> None:
    """Save a plant's report or, for an `.svg` or `.png` file, its process diagram alone."""
    suffix = check_report(file, PLANT_REPORT_SUFFIXES)
    if suffix in (".svg", ".png"):
        from flowsheet.report.diagrams.diagram import diagram_png, diagram_svg

        write_atomically(file, diagram_svg(solved) if suffix == ".svg" else diagram_png(solved))
    else:
        from flowsheet.report.sections import contents_of

        save_contents(contents_of(solved), file, suffix)
