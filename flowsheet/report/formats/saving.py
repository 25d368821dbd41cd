"""Reports as files, in the format that a name's suffix gives."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from flowsheet.errors import InputError
from flowsheet.extras import require
from flowsheet.io.storage import File, write_atomically

if TYPE_CHECKING:
    from flowsheet.report.sections import Contents
    from flowsheet.results.solved import SolvedPlant

# What each format needs of the `report` extra.
_NEEDS = {
    ".html": ("jinja2", "matplotlib", "pygraphviz"),
    ".xlsx": (),
    ".svg": ("pygraphviz",),
    ".png": ("matplotlib", "pygraphviz"),
}
OF_A_PLANT, OF_A_COMPARISON = tuple(_NEEDS), (".html", ".xlsx")


def check_report(file: File, suffixes: Collection[str]) -> str:
    """Refuse a report that could not be made, before any work is spent on it. Give its suffix."""
    suffix = Path(file).suffix.lower() if isinstance(file, str | os.PathLike) else ""
    if suffix not in suffixes:
        raise InputError(f"{str(file)!r} cannot name this report; end the name with one of {', '.join(suffixes)}.")
    if not os.path.isdir(Path(file).parent):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
        raise InputError(
            f"{file} cannot be written: there is no folder {Path(file).parent}. Make it, or choose another."
        )
    for module in _NEEDS[suffix]:
        require(module, "report")
    return suffix


def save_contents(contents: "Contents", file: File, suffix: str) -> None:
    """Write a page or a workbook."""
    if suffix == ".xlsx":
        from flowsheet.report.formats.workbook import to_workbook

        write_atomically(file, to_workbook(contents))
    else:
        from flowsheet.report.formats.page import to_page

        write_atomically(file, to_page(contents))


def save_report(solved: "SolvedPlant", file: File) -> None:
    """Write a plant's report, or its diagram alone."""
    suffix = check_report(file, OF_A_PLANT)
    if suffix in (".svg", ".png"):
        from flowsheet.report.diagrams.diagram import diagram_png, diagram_svg

        write_atomically(file, diagram_svg(solved) if suffix == ".svg" else diagram_png(solved))
    else:
        from flowsheet.report.sections import contents_of

        save_contents(contents_of(solved), file, suffix)
