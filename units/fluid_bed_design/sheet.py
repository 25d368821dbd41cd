"""The data sheet of a fluid bed: its values by name, its checks, and how they print."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flowsheet.core.parameters import within
from flowsheet.errors import InputError, require_text, unknown_name
from flowsheet.quantities import convert, display_unit, quantity, significant
from flowsheet.report.document import Column, Document, Table
from flowsheet.report.formats.printing import Printed

LOADS = {"full_load": "full load", "turndown": "turndown"}


class Entry(NamedTuple):
    """A value in its measure, or None where it does not apply. It prints in `unit`, or in the usual one."""

    value: float | str | None
    measure: str
    meaning: str
    unit: str | None = None

    @property
    def shown_unit(self) -> str:
        """The unit in which it prints."""
        return self.unit or display_unit(self.measure, self.value if isinstance(self.value, float) else 0.0)

    def written(self, unit: str) -> str:
        """Write the value in a unit."""
        if self.value is None or isinstance(self.value, str):
            return self.value or "-"
        return significant(convert(self.value, self.measure, unit))


Section = dict[str, Entry]


class Check(NamedTuple):
    """A limit on a value at each load, with what happens beyond it and what to do."""

    name: str
    least: float | None
    most: float | None
    remedy: str

    def passes(self, entry: Entry) -> bool:
        """Say whether a value is within the limit. One that does not apply breaks none."""
        value = entry.value
        return not isinstance(value, float) or within(value, (self.least or 0.0, self.most or float("inf")))

    def limit(self, entry: Entry) -> str:
        """Write the limit in the unit of the value."""
        sides = {"at least": self.least, "at most": self.most}
        unit = entry.shown_unit
        words = [f"{side} {entry._replace(value=at).written(unit)}" for side, at in sides.items() if at is not None]
        return f"{' and '.join(words)} {unit}".strip()


class FluidBedDesign(Printed):
    """The sizes of a fluid bed and its auxiliaries. It prints as a data sheet, which shows every value's name."""

    def __init__(
        self, title: str, sections: Mapping[str, Section], checks: Sequence[Check], notes: Sequence[str]
    ) -> None:
        self._title, self._sections, self._checks, self._notes = title, sections, checks, notes
        self._entries = {f"{part}.{name}": one for part, section in sections.items() for name, one in section.items()}

    def __getitem__(self, name: str) -> Any:
        """Read a value such as `bed.diameter` or `turndown.bubble_diameter`. A number comes as a pint quantity."""
        require_text(name, "a name", "bed.diameter")
        if name not in self._entries:
            raise unknown_name("value", name, self._entries, "The design")
        value, measure, *_ = self._entries[name]
        if value is None:
            raise InputError(f"{name} has no value here: it does not apply to this design; see its warnings.")
        return value if isinstance(value, str) else quantity(value, measure)

    def __iter__(self) -> Iterator[str]:
        """Go through the names that have a value."""
        return (name for name, entry in self._entries.items() if entry.value is not None)

    def __contains__(self, name: str) -> bool:
        """Say whether a name has a value here."""
        return name in list(self)

    @property
    def warnings(self) -> list[str]:
        """Each failed check with its remedy, and any use of the method beyond its range."""
        return [*filter(None, map(self._failure, self._checks)), *self._notes]

    def _failed(self, check: Check) -> dict[str, Entry]:
        entries = {words: self._sections[load][check.name] for load, words in LOADS.items()}
        return {words: entry for words, entry in entries.items() if not check.passes(entry)}

    def _failure(self, check: Check) -> str | None:
        if not (failed := self._failed(check)):
            return None
        first = next(iter(failed.values()))
        unit = first.shown_unit
        values = " and ".join(f"{f'{one.written(unit)} {unit}'.strip()} at {load}" for load, one in failed.items())
        return f"{check.name} is {values}, but should be {check.limit(first)}: {check.remedy}"

    def _document(self) -> Document:
        unit, meaning = Column("Unit"), Column("Meaning", prose=True)
        sizes = [
            (name, entry.written(entry.shown_unit), entry.shown_unit, entry.meaning)
            for name, entry in self._entries.items()
            if entry.value is not None and name.partition(".")[0] not in LOADS
        ]
        full, least = (self._sections[load] for load in LOADS)
        loads = [
            (name, one.written(one.shown_unit), least[name].written(one.shown_unit), one.shown_unit, one.meaning)
            for name, one in full.items()
        ]
        checks = [
            (check.name, check.limit(full[check.name]), *(self._verdict(check, load) for load in LOADS))
            for check in self._checks
        ]
        name = Column("Name")
        tables = [
            Table("Sizes", [name, Column("Value", ""), unit, meaning], sizes),
            Table("Operation", [name, *(Column(load, "") for load in LOADS), unit, meaning], loads),
            Table("Checks", [name, Column("Limit"), *map(Column, LOADS)], checks),
            Table("Warnings", [Column("Warning", prose=True)], [(warning,) for warning in self.warnings]),
        ]
        return Document(self._title, tables=tables)

    def _verdict(self, check: Check, load: str) -> str:
        entry = self._sections[load][check.name]
        return "-" if entry.value is None else "ok" if check.passes(entry) else "FAILS"
