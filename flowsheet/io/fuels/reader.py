"""`read_fuels`, and a fuel named as FILE#NAME@BASIS."""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path

from flowsheet.errors import InputError, unknown_name
from flowsheet.io.fuels.bases import Sample, UnknownBasisError
from flowsheet.io.fuels.column_layout import records_in_columns
from flowsheet.io.fuels.labels import MOISTURES, qualifier_of, statistic
from flowsheet.io.fuels.records import Record, has_figures, hints_in, most_parts, remarks_in
from flowsheet.io.fuels.row_layout import records_in_rows
from flowsheet.io.fuels.values import Notes, figures_of
from flowsheet.io.sheets.cells import is_missing
from flowsheet.io.sheets.grid import Grid, Limit, read_grids
from flowsheet.thermo.fuel import Fuel, with_warnings

MOST_FUELS = 100_000
_MOST_SHOWN = 10


class _UnknownFuelError(InputError, KeyError):
    __str__ = InputError.__str__


class Fuels(Mapping[str, Fuel]):
    """The fuels of a file, by name and in its order.

    Attributes:
        skipped: why each sample that gave no fuel was left out, by name.
        warnings: those reasons, and all that was inferred. A fuel's own `warnings` also hold what concerns it.
    """

    def __init__(self, source: str, fuels: dict[str, Fuel], skipped: dict[str, str], inferred: list[str]) -> None:
        self._source, self._fuels, self.skipped = source, fuels, skipped
        self.warnings = (*skipped.values(), *inferred)

    def __getitem__(self, name: str) -> Fuel:
        if name in self._fuels:
            return self._fuels[name]
        raise _UnknownFuelError(self.skipped.get(name) or str(unknown_name("fuel", name, self._fuels, self._source)))

    def __contains__(self, name: object) -> bool:
        return name in self._fuels

    def __iter__(self) -> Iterator[str]:
        return iter(self._fuels)

    def __len__(self) -> int:
        return len(self._fuels)

    def __repr__(self) -> str:
        return f"<Fuels of {self._source}: {_some(list(self), ', ')}; {len(self.skipped)} skipped>"


def read_fuels(path: str | os.PathLike[str], *, basis: str | None = None, sheet: str | None = None) -> Fuels:
    """Read the fuel analyses in a CSV, TSV or xlsx file, as a mapping from name to `Fuel`.

    If a sample is skipped or anything is inferred, one `UserWarning` says so, and the mapping's `warnings` has it all.

    Args:
        basis: "ar", "ad" (air-dried), "dry" or "daf", for the figures whose basis the file does not state.
        sheet: the one sheet of a workbook to read, instead of all.
    """
    fuels = load(path, basis, sheet, option="basis='dry'")
    if fuels.warnings:
        warnings.warn(_some(list(fuels.warnings), "\n"), stacklevel=2)
    return fuels


def names_a_file(text: str) -> bool:
    """Tell a reference to a file from a name in the library."""
    return any(mark in text for mark in "./\\#@") or os.path.isfile(text)  # noqa: PTH113 (never raises)


def referred_to(reference: str) -> tuple[Fuels, str]:
    """Read the file of FILE[#NAME][@BASIS], and give the name too."""
    rest, _, basis = reference.rpartition("@")
    if not (rest and (label := qualifier_of(basis)) and label.basis):
        rest, basis = reference, ""
    # Both the path and the name may hold a "#".
    cuts = [len(rest), *(index for index, mark in enumerate(rest) if mark == "#")]
    cut = next((cut for cut in cuts if os.path.isfile(os.path.expanduser(rest[:cut]))), min(cuts))  # noqa: PTH111, PTH113
    return load(rest[:cut], basis or None, None, option=f"{rest}@dry"), rest[cut + 1 :].strip()


def fuel_from(reference: str) -> Fuel:
    """Read FILE[#NAME][@BASIS]. The name may be left out if the file holds one sample."""
    fuels, name = referred_to(reference)
    if not name and len(fuels) + len(fuels.skipped) > 1:
        path, first = fuels._source, next(iter(fuels))
        raise InputError(f"{path} holds several samples: {_some(list(fuels), ', ')}. Pick one, as in '{path}#{first}'.")
    return fuels[name or next(iter(fuels))]


def load(path: str | os.PathLike[str], basis: str | None, sheet: str | None, option: str) -> Fuels:
    """Read a file without a Python warning. `option` shows how this caller's user would give a basis."""
    if basis is not None:
        label = qualifier_of(basis) if isinstance(basis, str) else None
        if not (label and label.basis):
            raise InputError(f"{basis!r} is not a basis; give 'ar', 'ad' (air-dried), 'dry' or 'daf'.")
        basis = label.basis
    grids = read_grids(path, sheet=sheet, limit=Limit(MOST_FUELS, "fuels"))
    source = os.fspath(path)
    samples = _samples(grids, source)
    kinds = {name: statistic(name) for name in {records[0].name for records in samples}}
    only_summaries = all(kinds.values())
    hints = hints_in(grids)
    fuels: dict[str, Fuel] = {}
    skipped: dict[str, str] = {}
    inferred = [note for grid in grids for note in grid.notes]
    for name, records, notes in _named(samples, Path(source).stem):
        place, kind = f"{source}, {records[0].place}", kinds[records[0].name]
        try:
            if kind and not (only_summaries and kind == "mean"):
                raise InputError("it is a summary of other samples. To read it, give it another name")
            sample = Sample(figures_of(records, notes), notes)
            fuel = sample.fuel(name, place, basis)
        except InputError as error:
            reason = str(error).removeprefix(f"Fuel {name!r}: ").rstrip(".")
            remedy = f" State it in the header, or give it as in {option}." * isinstance(error, UnknownBasisError)
            skipped[name] = f"{place}: {name!r} was skipped: {reason}.{remedy}"
            continue
        for what, lacking in (("moisture", not sample.water), ("HHV", fuel.hhv_estimated)):
            if lacking and what in hints:
                notes.inferences.append(
                    f"no {what} could be read under {hints[what]!r}. Fill it in, or head it {what!r} with its unit."
                )
        fuels[name] = with_warnings(fuel, *dict.fromkeys(notes.inferences + notes.conventions))
        inferred += fuels[name].warnings[: len(set(notes.inferences))]
    if not fuels:
        raise InputError(f"No fuel could be read.\n{_some(list(skipped.values()), chr(10))}")
    return Fuels(source, fuels, skipped, inferred)


def _records(grids: list[Grid]) -> Iterator[Record]:
    counts = [most_parts(grid) for grid in grids]
    notes = [row for grid, count in zip(grids, counts, strict=True) if max(count) < 2 for row in grid.rows]
    for grid, (in_a_row, in_a_column) in zip(grids, counts, strict=True):
        if max(in_a_row, in_a_column) > 1:
            numeric = [index for index, row in enumerate(grid.rows) if has_figures(row.cells)] or [0]
            around = grid.comments + grid.rows[: numeric[0]] + grid.rows[numeric[-1] + 1 :]
            remarks = (grid.sheet, *remarks_in(around), *remarks_in(notes))
            for record in (records_in_rows if in_a_row >= in_a_column else records_in_columns)(grid, remarks):
                yield record if record.name or len(grids) == 1 else record._replace(name=_unnamed(grid))


def _unnamed(grid: Grid) -> str:
    """Name a sample after its sheet, unless the sheet is named after a basis or an analysis."""
    return "" if qualifier_of(grid.sheet) else grid.sheet


def _samples(grids: list[Grid], source: str) -> list[list[Record]]:
    """Gather the records of each sample: those of one name that add to each other, and do not repeat each other."""
    samples: list[list[Record]] = []
    namesakes: dict[str, list[list[Record]]] = defaultdict(list)
    seen: Counter[tuple[str, int]] = Counter()
    for record in _records(grids):
        # The second "Pine" of one table goes with the second "Pine" of another.
        key = (record.name, id(record.labels))
        earlier = namesakes[record.name][seen[key] : seen[key] + 1]
        seen[key] += 1
        if earlier and all(_adds_to(other, record) for other in earlier[0]):
            earlier[0].append(record)
            continue
        samples.append([record])
        namesakes[record.name].append(samples[-1])
        if len(samples) > MOST_FUELS:
            raise InputError(f"{source} is over the limit of {MOST_FUELS:,} fuels. Split it into smaller files.")
    if not samples:
        raise InputError(
            f"{source} has no fuel analysis that could be found. "
            "Head its rows or its columns with C, H, O, N, S, ash, moisture and HHV, and put numbers beside them."
        )
    return samples


def _adds_to(first: Record, second: Record) -> bool:
    def given(record: Record) -> set[tuple[str, str]]:
        pairs = zip(record.labels, record.cells, strict=True)
        return {
            label[:2] for label, cell in pairs if label.part not in ("", "ash", *MOISTURES) and not is_missing(cell)
        }

    distinct = first.identifier and second.identifier and first.identifier != second.identifier
    repeated = (
        part == other and (basis == its or not (basis and its))
        for (part, basis), (other, its) in product(given(first), given(second))
    )
    return not distinct and not any(repeated)


def _named(samples: list[list[Record]], stem: str) -> Iterator[tuple[str, list[Record], Notes]]:
    """Give each sample a name of its own."""
    written = [" ".join(records[0].name.split()) for records in samples]
    counts, taken, numbers = Counter(written), set(written), Counter[str]()
    for given, records in zip(written, samples, strict=True):
        notes, name = Notes(), given or (stem if len(samples) == 1 else records[0].place)
        numbers[name] += 1
        if numbers[name] > 1:
            base = name
            while (name := f"{base} ({numbers[base]})") in taken:
                numbers[base] += 1
            taken.add(name)
        if given and counts[given] > 1:
            notes.inferences.append(f"{counts[given]} samples are called {given!r}; this one is at {records[0].place}.")
        yield name, records, notes


def _some(texts: list[str], separator: str) -> str:
    more = [f"and {len(texts) - _MOST_SHOWN} more"] if len(texts) > _MOST_SHOWN else []
    return separator.join(texts[:_MOST_SHOWN] + more)
