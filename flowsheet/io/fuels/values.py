"""A sample's cells as numbers: mass %, and J/kg for heating values."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.fuels.labels import HEATS, JOULES_PER_KG_IN, MOISTURES, PERCENT_IN, Label, qualifier_of
from flowsheet.io.fuels.records import Record
from flowsheet.io.sheets.cells import read_cell

_TRACE = re.compile(r"(?i)tr\.?|traces?|nil|b\.?d\.?l?\.?|<? ?(lo[dqr]|m?dl)|not detected|below .*")
_BY_DIFFERENCE = re.compile(r"(?i)\(?(by )?diff\w*\.?\)?|bal(ance|\.)?|rest|remainder")


class Figure(NamedTuple):
    """A value in mass % or J/kg. A heating value whose label has no unit is still as it was written."""

    value: float
    label: Label


Figures = dict[str, list[Figure]]


class Notes:
    """What to tell the user about one sample. An inference could be wrong; a convention is only how a gap is filled."""

    def __init__(self) -> None:
        self.inferences: list[str] = []
        self.conventions: list[str] = []


def spoken(part: str) -> str:
    return part.upper() if part in HEATS else part.replace("_", " ")


def figures_of(records: Iterable[Record], notes: Notes) -> Figures:
    """Read every cell of a sample, by part."""
    written: list[Figure] = []
    absent: dict[str, str] = {}
    for record in records:
        if record.fault:
            raise InputError(record.fault)
        for label, cell in zip(record.labels, record.cells, strict=True):
            if label.part and cell:
                if figure := _figure(label, cell, record.decimal, notes):
                    written.append(figure)
                else:
                    absent[label.part] = cell
    bare = [figure for figure in written if not figure.label.unit and figure.label.part not in HEATS]
    major = [v for v, label in written if label.part in ("C", "volatile_matter") and label.unit in ("", "fraction")]
    fractions = bool(major) and max(major) <= 1
    if fractions and bare:
        notes.inferences.append("its figures that have no unit and are below 1 were read as mass fractions.")
    figures: Figures = defaultdict(list)
    for value, label in written:
        if label.part in HEATS:
            value *= JOULES_PER_KG_IN.get(label.unit, 1)
        else:
            value *= PERCENT_IN[label.unit or _unit_of_bare(label.part, value, fractions, notes)]
            if value < 0 or (value > 100 + 1e-9 and not (label.part in MOISTURES and label.basis == "dry")):
                raise InputError(f"{spoken(label.part)} is {value:g} %; give it from 0 to 100, or state its unit")
        figures[label.part].append(Figure(value, label))
    for part in ("N", "S", "Cl"):
        if part in absent and part not in figures:
            notes.conventions.append(f"{part} is given as {absent[part]!r}, and was taken as 0.")
    if unlisted := [part for part in "NS" if part not in absent and part not in figures]:
        notes.conventions.append(f"no value was found for {' or '.join(unlisted)}, so 0 was taken.")
    return dict(figures)


def _figure(label: Label, cell: str, decimal: str, notes: Notes) -> Figure | None:
    try:
        reading = read_cell(cell, decimal)
    except InputError as error:
        if _TRACE.fullmatch(cell) or (label.part in ("O", "fixed_carbon") and _BY_DIFFERENCE.fullmatch(cell)):
            return None
        raise InputError(f"for {spoken(label.part)}, {error}") from None
    if reading is None:
        return None
    # A single letter after a number marks a footnote.
    if reading.unit and not (len(reading.unit) == 1 and reading.unit in "abcde¹²³"):
        own = qualifier_of(reading.unit)
        if own is None:
            raise InputError(f"for {spoken(label.part)}, {cell[:40]!r} is not a number")
        label = (
            own._replace(part=label.part).under(label, own=True)._replace(inherited=label.inherited and not own.basis)
        )
    units = JOULES_PER_KG_IN if label.part in HEATS else PERCENT_IN
    if label.unit and label.unit not in units:
        raise InputError(f"the unit of {spoken(label.part)} cannot be used; give one of {', '.join(units)}")
    if reading.below:
        notes.conventions.append(f"{spoken(label.part)} is given as {cell!r}, and was taken as half that limit.")
    return Figure(reading.value / (2 if reading.below else 1), label)


def _unit_of_bare(part: str, value: float, fractions: bool, notes: Notes) -> str:
    if part in ("S", "Cl") and value > 100:
        notes.inferences.append(f"{part} has no unit and is over 100, so it was read as mg/kg.")
        return "mg/kg"
    if fractions and value <= 1:
        return "fraction"
    if fractions or (part in MOISTURES and 0 < value < 1) or (part == "Cl" and value > 2):
        notes.inferences.append(
            f"{spoken(part)} has no unit, and was read as {value:g} %. If not, head it with its unit."
        )
    return "%"
