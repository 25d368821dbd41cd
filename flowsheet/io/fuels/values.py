"""A sample's cells as numbers: mass %, and J/kg for heating values."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.fuels.labels import (
    HEATING_VALUES,
    JOULES_PER_KG_IN,
    MOISTURES,
    PERCENT_IN,
    Label,
    qualifier_of,
    units_for,
)
from flowsheet.io.fuels.records import Record
from flowsheet.io.sheets.cells import read_cell

_TRACE = re.compile(r"(?i)tr\.?|traces?|nil|b\.?d\.?l?\.?|<? ?(lo[dqr]|m?dl)|not detected|below .*")
_BY_DIFFERENCE = re.compile(r"(?i)\(?(by )?diff\w*\.?\)?|bal(ance|\.)?|rest|remainder")
_FOOTNOTE_MARKS = frozenset("abcde¹²³")
_MAX_PERCENT = 100 + 1e-9  # allows for rounding in a conversion of units
_MAX_USUAL_CHLORINE = 2  # mass %; more than this, with no unit, is pointed out to the user


class Figure(NamedTuple):
    """A value in mass % or J/kg. A heating value whose label has no unit is still as it was written."""

    value: float
    label: Label


Figures = dict[str, list[Figure]]


class Notes:
    """What to tell the user about one sample.

    Attributes:
        inferences: guesses that could be wrong. They are reported for the file as well as on the fuel.
        conventions: standard ways in which a gap was filled. They are reported on the fuel only.
    """

    def __init__(self) -> None:
        self.inferences: list[str] = []
        self.conventions: list[str] = []


def display_name(part: str) -> str:
    """Return the name of a part as a message writes it."""
    return part.upper() if part in HEATING_VALUES else part.replace("_", " ")


def figures_of(records: Iterable[Record], notes: Notes) -> Figures:
    """Return the figures of a sample by part, in mass % and J/kg. Raise `InputError` if a cell cannot be used."""
    written, placeholders = _read_cells(records, notes)
    in_fractions = _uses_fractions(written)
    has_bare_numbers = any(not label.unit and label.part not in HEATING_VALUES for _, label in written)
    if in_fractions and has_bare_numbers:
        notes.inferences.append("its figures that have no unit and are below 1 were read as mass fractions.")
    figures: Figures = defaultdict(list)
    for value, label in written:
        if label.part in HEATING_VALUES:
            value *= JOULES_PER_KG_IN.get(label.unit, 1)
        else:
            unit = label.unit or _infer_unit(label.part, value, in_fractions, notes)
            value *= PERCENT_IN[unit]
            may_exceed_100 = label.part in MOISTURES and label.basis == "dry"
            if value < 0 or (value > _MAX_PERCENT and not may_exceed_100):
                raise InputError(f"{display_name(label.part)} is {value:g} %; give it from 0 to 100, or state its unit")
        figures[label.part].append(Figure(value, label))
    for part in ("N", "S", "Cl"):
        if part in placeholders and part not in figures:
            notes.conventions.append(f"{part} is given as {placeholders[part]!r}, and was taken as 0.")
    if unlisted := [part for part in "NS" if part not in placeholders and part not in figures]:
        notes.conventions.append(f"no value was found for {' or '.join(unlisted)}, so 0 was taken.")
    return dict(figures)


def _read_cells(records: Iterable[Record], notes: Notes) -> tuple[list[Figure], dict[str, str]]:
    """Return the figures as they are written, and by part the text of any cell, such as "n.d.", that has no value."""
    written: list[Figure] = []
    placeholders: dict[str, str] = {}
    for record in records:
        if record.error:
            raise InputError(record.error)
        for label, cell in zip(record.labels, record.cells, strict=True):
            if not label.part or not cell:
                continue
            if figure := _read_figure(label, cell, record.decimal, notes):
                written.append(figure)
            else:
                placeholders[label.part] = cell
    return written, placeholders


def _uses_fractions(figures: Iterable[Figure]) -> bool:
    """Return whether the carbon and volatile matter are so small that they must be mass fractions."""
    major = [
        value for value, label in figures if label.part in ("C", "volatile_matter") and label.unit in ("", "fraction")
    ]
    return bool(major) and max(major) <= 1


def _read_figure(label: Label, cell: str, decimal: str, notes: Notes) -> Figure | None:
    """Return the figure in a cell, or None if it is missing, a trace, or left to be found by difference."""
    try:
        reading = read_cell(cell, decimal)
    except InputError as error:
        if _TRACE.fullmatch(cell) or (label.part in ("O", "fixed_carbon") and _BY_DIFFERENCE.fullmatch(cell)):
            return None
        raise InputError(f"for {display_name(label.part)}, {error}") from None
    if reading is None:
        return None
    if reading.unit and reading.unit not in _FOOTNOTE_MARKS:
        # A unit or basis in the cell overrides that of the heading.
        qualifier = qualifier_of(reading.unit)
        if qualifier is None:
            raise InputError(f"for {display_name(label.part)}, {cell[:40]!r} is not a number")
        inherited = label.inherited and not qualifier.basis
        label = qualifier._replace(part=label.part).filled_from(label, specific=True)
        label = label._replace(inherited=inherited)
    units = units_for(label.part)
    if label.unit and label.unit not in units:
        raise InputError(f"the unit of {display_name(label.part)} cannot be used; give one of {', '.join(units)}")
    if reading.below:
        notes.conventions.append(f"{display_name(label.part)} is given as {cell!r}, and was taken as half that limit.")
        return Figure(reading.value / 2, label)
    return Figure(reading.value, label)


def _infer_unit(part: str, value: float, in_fractions: bool, notes: Notes) -> str:
    """Return the unit of a figure that states none, and note it if it is in doubt."""
    if part in ("S", "Cl") and value > 100:
        notes.inferences.append(f"{part} has no unit and is over 100, so it was read as mg/kg.")
        return "mg/kg"
    if in_fractions and value <= 1:
        return "fraction"
    if in_fractions or (part in MOISTURES and 0 < value < 1) or (part == "Cl" and value > _MAX_USUAL_CHLORINE):
        notes.inferences.append(
            f"{display_name(part)} has no unit, and was read as {value:g} %. If not, add the unit to its heading."
        )
    return "%"
