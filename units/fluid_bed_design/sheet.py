"""The data sheet of a fluid bed: its values by name, its checks, and how they print."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flowsheet.core.parameters import within
from flowsheet.errors import InputError, require_text, unknown_name
from flowsheet.quantities import convert, display_unit, format_significant, quantity
from flowsheet.report.document import Column, Document, Table
from flowsheet.report.formats.printing import Printed

# The sections that hold the values at each load, and what a warning calls them.
_LOADS = {"full_load": "full load", "turndown": "turndown"}

_NAME_COLUMN = Column("Name")
_UNIT_COLUMN = Column("Unit")
_MEANING_COLUMN = Column("Meaning", prose=True)


class Entry(NamedTuple):
    """One value of the data sheet.

    Attributes:
        value: a number in `measure`, text, or None if it does not apply to the design.
        measure: the unit in which the number is held.
        meaning: the description that is printed beside it.
        unit: the unit in which it prints. Default: the usual one for its measure and magnitude.
    """

    value: float | str | None
    measure: str
    meaning: str
    unit: str | None = None

    @property
    def shown_unit(self) -> str:
        """The unit in which the value prints."""
        if self.unit:
            return self.unit
        magnitude = self.value if isinstance(self.value, float) else 0.0
        return display_unit(self.measure, magnitude)

    def format_in(self, unit: str) -> str:
        """Return the value as text, converted to `unit` but without naming it; "-" if there is no value."""
        if self.value is None:
            return "-"
        if isinstance(self.value, str):
            return self.value
        return format_significant(convert(self.value, self.measure, unit))


Section = dict[str, Entry]


class Check(NamedTuple):
    """The limits that a value must meet at each load.

    Attributes:
        name: the name of the entry that is checked.
        minimum: the lower limit, in the entry's measure, if there is one.
        maximum: the upper limit, likewise.
        advice: what goes wrong beyond the limits, and the remedy.
    """

    name: str
    minimum: float | None
    maximum: float | None
    advice: str

    def passes(self, entry: Entry) -> bool:
        """Return whether an entry is within the limits. An entry with no value passes."""
        if not isinstance(entry.value, float):
            return True
        low = 0.0 if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        return within(entry.value, (low, high))

    def format_limits(self, entry: Entry) -> str:
        """Return the limits as text in the unit of an entry, such as "at least 6 and at most 27 m/s"."""
        unit = entry.shown_unit
        phrases = []
        for words, limit in (("at least", self.minimum), ("at most", self.maximum)):
            if limit is not None:
                phrases.append(f"{words} {entry._replace(value=limit).format_in(unit)}")
        return _with_unit(" and ".join(phrases), unit)


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


class FluidBedDesign(Printed):
    """The sizes of a fluid bed and its auxiliaries, as returned by `design_fluid_bed`.

    It prints as a data sheet, which shows the name of every value. Read a value as `design["bed.diameter"]`, and list
    the names with `list(design)`. A value that changes with the load is `full_load.NAME` or `turndown.NAME`.
    """

    def __init__(
        self, title: str, sections: Mapping[str, Section], checks: Sequence[Check], notes: Sequence[str]
    ) -> None:
        self._title = title
        self._sections = sections
        self._checks = checks
        self._notes = notes
        self._entries = {
            f"{section_name}.{name}": entry
            for section_name, section in sections.items()
            for name, entry in section.items()
        }

    def __getitem__(self, name: str) -> Any:
        """Read one value of the data sheet.

        Args:
            name: a name such as `bed.diameter` or `turndown.bubble_diameter`.

        Returns:
            A pint quantity, or text for `feeder.kind`.

        Raises:
            InputError: if the name is unknown, or its value does not apply to this design.
        """
        require_text(name, "a name", "bed.diameter")
        if name not in self._entries:
            raise unknown_name("value", name, self._entries, "The design")
        entry = self._entries[name]
        if entry.value is None:
            raise InputError(f"{name} has no value here: it does not apply to this design; see its warnings.")
        return entry.value if isinstance(entry.value, str) else quantity(entry.value, entry.measure)

    def __iter__(self) -> Iterator[str]:
        """Yield the names that have a value in this design."""
        return (name for name, entry in self._entries.items() if entry.value is not None)

    def __contains__(self, name: str) -> bool:
        """Return whether `name` has a value in this design."""
        return name in list(self)

    @property
    def warnings(self) -> list[str]:
        """A message for each failed check, with its remedy, and for each use of the method beyond its range."""
        failures = [self._failure_message(check) for check in self._checks]
        return [*(message for message in failures if message is not None), *self._notes]

    def _failure_message(self, check: Check) -> str | None:
        """Return the warning for a check, or None if it passes at both loads."""
        entries = {label: self._sections[load][check.name] for load, label in _LOADS.items()}
        failed = {label: entry for label, entry in entries.items() if not check.passes(entry)}
        if not failed:
            return None
        # The values and the limits are all given in the unit of the first value.
        first_entry = next(iter(failed.values()))
        unit = first_entry.shown_unit
        values = [f"{_with_unit(entry.format_in(unit), unit)} at {label}" for label, entry in failed.items()]
        limits = check.format_limits(first_entry)
        return f"{check.name} is {' and '.join(values)}, but should be {limits}: {check.advice}"

    def _document(self) -> Document:
        warnings = Table("Warnings", [Column("Warning", prose=True)], [(warning,) for warning in self.warnings])
        tables = [self._sizes_table(), self._operation_table(), self._checks_table(), warnings]
        return Document(self._title, tables=tables)

    def _sizes_table(self) -> Table:
        rows = []
        for name, entry in self._entries.items():
            section_name, _, _ = name.partition(".")
            if entry.value is not None and section_name not in _LOADS:
                unit = entry.shown_unit
                rows.append((name, entry.format_in(unit), unit, entry.meaning))
        return Table("Sizes", [_NAME_COLUMN, Column("Value", measure=""), _UNIT_COLUMN, _MEANING_COLUMN], rows)

    def _operation_table(self) -> Table:
        rows = []
        for name, at_full_load in self._sections["full_load"].items():
            at_turndown = self._sections["turndown"][name]
            unit = at_full_load.shown_unit
            rows.append((name, at_full_load.format_in(unit), at_turndown.format_in(unit), unit, at_full_load.meaning))
        load_columns = [Column(load, measure="") for load in _LOADS]
        return Table("Operation", [_NAME_COLUMN, *load_columns, _UNIT_COLUMN, _MEANING_COLUMN], rows)

    def _checks_table(self) -> Table:
        rows = []
        for check in self._checks:
            limits = check.format_limits(self._sections["full_load"][check.name])
            verdicts = [self._verdict(check, load) for load in _LOADS]
            rows.append((check.name, limits, *verdicts))
        load_columns = [Column(load) for load in _LOADS]
        return Table("Checks", [_NAME_COLUMN, Column("Limit"), *load_columns], rows)

    def _verdict(self, check: Check, load: str) -> str:
        entry = self._sections[load][check.name]
        if entry.value is None:
            return "-"
        return "ok" if check.passes(entry) else "FAILS"
