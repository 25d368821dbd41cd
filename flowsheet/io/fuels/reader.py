"""Read the fuels of a file, or the one fuel that a reference of the form FILE[#NAME][@BASIS] names."""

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
from flowsheet.io.fuels.records import Record, count_parts, has_figures, hints_in, remarks_in
from flowsheet.io.fuels.row_layout import records_in_rows
from flowsheet.io.fuels.values import Notes, figures_of
from flowsheet.io.sheets.cells import is_missing
from flowsheet.io.sheets.grid import Grid, Limit, Row, read_grids
from flowsheet.thermo.fuel import Fuel, with_warnings

MAX_FUELS = 100_000
_MAX_LISTED = 10  # names or warnings in one message


class _UnknownFuelError(InputError, KeyError):
    """A `KeyError`, as `Mapping.get` requires, whose message is printed without quotes."""

    __str__ = InputError.__str__


class Fuels(Mapping[str, Fuel]):
    """The fuels of a file, by name and in the order of the file.

    Looking up an unknown or skipped sample raises an error that is both an `InputError` and a `KeyError`.

    Attributes:
        skipped: why each sample that gave no fuel was left out, by name.
        warnings: those reasons, and everything that was inferred. Each fuel's `warnings` repeat what concerns it.
    """

    def __init__(self, source: str, fuels: dict[str, Fuel], skipped: dict[str, str], inferred: list[str]) -> None:
        self._source = source
        self._fuels = fuels
        self.skipped = skipped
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
        return f"<Fuels of {self._source}: {_short_list(list(self), ', ')}; {len(self.skipped)} skipped>"


def read_fuels(path: str | os.PathLike[str], *, basis: str | None = None, sheet: str | None = None) -> Fuels:
    """Read the fuel analyses in a CSV, TSV or xlsx file.

    If a sample is skipped or anything is inferred, one `UserWarning` says so. The result's `warnings` list every case.

    Args:
        path: the file, with one sample to a row or to a column.
        basis: "ar" (as received), "ad" (air-dried), "dry" or "daf" (dry and ash-free), for the figures whose basis
            the file does not state. Default: inferred from the sums of the analysis.
        sheet: the name of the one sheet of a workbook to read. Default: all visible sheets.

    Returns:
        A mapping from the name of each sample to its `Fuel`.

    Raises:
        InputError: if the file cannot be read or is too large, the basis or the sheet is unknown, or no sample gives
            a fuel.
    """
    fuels = load_fuels(path, basis, sheet, option="basis='dry'")
    if fuels.warnings:
        warnings.warn(_short_list(list(fuels.warnings), "\n"), stacklevel=2)
    return fuels


def names_a_file(text: str) -> bool:
    """Return whether some text refers to a file, as opposed to a fuel in the library."""
    return any(mark in text for mark in "./\\#@") or os.path.isfile(text)  # noqa: PTH113 (never raises)


def referred_to(reference: str) -> tuple[Fuels, str]:
    """Return the fuels in the file of FILE[#NAME][@BASIS], and the NAME, which is "" if it is left out."""
    file_and_name, _, basis = reference.rpartition("@")
    if not file_and_name or not _basis_named(basis):
        file_and_name = reference
        basis = ""
    path, name = _split_path_and_name(file_and_name)
    return load_fuels(path, basis or None, sheet=None, option=f"{file_and_name}@dry"), name


def _split_path_and_name(text: str) -> tuple[str, str]:
    """Return the two halves of FILE[#NAME]. Either may hold a "#", so a split that names an existing file is best."""
    ends = [len(text), *(index for index, character in enumerate(text) if character == "#")]
    existing = (end for end in ends if os.path.isfile(os.path.expanduser(text[:end])))  # noqa: PTH111, PTH113
    end = next(existing, min(ends))
    return text[:end], text[end + 1 :].strip()


def _basis_named(text: object) -> str:
    """Return the basis that some text spells, such as "dry" for "db", or "" if it spells none."""
    label = qualifier_of(text) if isinstance(text, str) else None
    return label.basis if label else ""


def fuel_from_reference(reference: str) -> Fuel:
    """Return the fuel that FILE[#NAME][@BASIS] names. The name may be left out if the file holds one sample."""
    fuels, name = referred_to(reference)
    first = next(iter(fuels))
    if not name and len(fuels) + len(fuels.skipped) > 1:
        path = fuels._source
        names = _short_list(list(fuels), ", ")
        raise InputError(f"{path} holds several samples: {names}. Pick one, as in '{path}#{first}'.")
    return fuels[name or first]


def load_fuels(path: str | os.PathLike[str], basis: str | None, sheet: str | None, option: str) -> Fuels:
    """Return the fuels of a file as `read_fuels` does, but without a Python warning.

    `option` is an example, for messages, of how the caller's user gives a basis, such as "--basis dry".
    """
    if basis is not None:
        if not _basis_named(basis):
            raise InputError(f"{basis!r} is not a basis; give 'ar', 'ad' (air-dried), 'dry' or 'daf'.")
        basis = _basis_named(basis)
    grids = read_grids(path, sheet=sheet, limit=Limit(MAX_FUELS, "fuels"))
    source = os.fspath(path)
    samples = _group_into_samples(grids, source)
    summaries = _summaries_to_skip({records[0].name for records in samples})
    hints = hints_in(grids)
    fuels: dict[str, Fuel] = {}
    skipped: dict[str, str] = {}
    inferred = [note for grid in grids for note in grid.notes]
    for name, records, notes in _with_unique_names(samples, Path(source).stem):
        place = f"{source}, {records[0].place}"
        try:
            if records[0].name in summaries:
                raise InputError("it is a summary of other samples. To read it, give it another name")
            sample = Sample(figures_of(records, notes), notes)
            fuel = sample.fuel(name, place, basis)
        except InputError as error:
            reason = str(error).removeprefix(f"Fuel {name!r}: ").rstrip(".")
            skipped[name] = f"{place}: {name!r} was skipped: {reason}."
            if isinstance(error, UnknownBasisError):
                skipped[name] += f" State it in the header, or give it as in {option}."
            continue
        if not sample.moisture:
            _note_unread("moisture", hints, notes)
        if fuel.hhv_estimated:
            _note_unread("HHV", hints, notes)
        fuels[name] = with_warnings(fuel, *dict.fromkeys(notes.inferences + notes.conventions))
        # The inferences come first among the fuel's warnings.
        inferred += fuels[name].warnings[: len(set(notes.inferences))]
    if not fuels:
        raise InputError("No fuel could be read.\n" + _short_list(list(skipped.values()), "\n"))
    return Fuels(source, fuels, skipped, inferred)


def _summaries_to_skip(names: set[str]) -> set[str]:
    """Return the names that mark statistics of other samples. A mean is kept if the file has only statistics."""
    summaries = {name for name in names if statistic(name)}
    if summaries == names:
        return {name for name in summaries if statistic(name) != "mean"}
    return summaries


def _note_unread(quantity: str, hints: Mapping[str, str], notes: Notes) -> None:
    """Note that a sample lacks its "moisture" or "HHV", if a heading suggests that the file was meant to give it."""
    if quantity in hints:
        notes.inferences.append(
            f"no {quantity} could be read under {hints[quantity]!r}. "
            f"Fill it in, or change the heading to {quantity!r} and its unit."
        )


def _records(grids: list[Grid]) -> Iterator[Record]:
    """Yield the records of every sheet that holds an analysis. The other sheets are read as remarks on them."""
    analyses = []
    other_rows = []
    for grid in grids:
        in_a_row, in_a_column = count_parts(grid)
        if max(in_a_row, in_a_column) < 2:
            other_rows += grid.rows
        else:
            read_records = records_in_rows if in_a_row >= in_a_column else records_in_columns
            analyses.append((grid, read_records))
    for grid, read_records in analyses:
        remarks = (grid.sheet, *remarks_in(_rows_around_figures(grid)), *remarks_in(other_rows))
        for record in read_records(grid, remarks):
            if record.name or len(grids) == 1:
                yield record
            else:
                yield record._replace(name=_name_from_sheet(grid))


def _rows_around_figures(grid: Grid) -> list[Row]:
    """Return a sheet's comments, and its rows above the first figure and below the last."""
    numeric = [index for index, row in enumerate(grid.rows) if has_figures(row.cells)] or [0]
    return grid.comments + grid.rows[: numeric[0]] + grid.rows[numeric[-1] + 1 :]


def _name_from_sheet(grid: Grid) -> str:
    """Return the sheet's name as that of a sample, or "" if the sheet is named after a basis or an analysis."""
    return "" if qualifier_of(grid.sheet) else grid.sheet


def _group_into_samples(grids: list[Grid], source: str) -> list[list[Record]]:
    """Return the records of each sample. Records of one name belong together unless they give the same figures."""
    samples: list[list[Record]] = []
    samples_by_name: dict[str, list[list[Record]]] = defaultdict(list)
    occurrences: Counter[tuple[str, int]] = Counter()
    for record in _records(grids):
        # The second "Pine" of one table goes with the second "Pine" of another. The records of one table that are on
        # one basis share their list of labels.
        name_in_table = (record.name, id(record.labels))
        position = occurrences[name_in_table]
        occurrences[name_in_table] += 1
        same_name = samples_by_name[record.name]
        if position < len(same_name) and all(_are_complementary(other, record) for other in same_name[position]):
            same_name[position].append(record)
            continue
        sample = [record]
        samples.append(sample)
        same_name.append(sample)
        if len(samples) > MAX_FUELS:
            raise InputError(f"{source} is over the limit of {MAX_FUELS:,} fuels. Split it into smaller files.")
    if not samples:
        raise InputError(
            f"{source} has no fuel analysis that could be found. "
            "Label its rows or its columns with C, H, O, N, S, ash, moisture and HHV, and put numbers beside them."
        )
    return samples


def _are_complementary(first: Record, second: Record) -> bool:
    """Return whether two records can be of one sample: their identifiers agree, and neither repeats the other."""
    if first.identifier and second.identifier and first.identifier != second.identifier:
        return False
    for (part, basis), (other_part, other_basis) in product(_parts_and_bases(first), _parts_and_bases(second)):
        bases_differ = basis and other_basis and basis != other_basis
        if part == other_part and not bases_differ:
            return False
    return True


def _parts_and_bases(record: Record) -> set[tuple[str, str]]:
    """Return the part and basis of each figure in a record, except ash and moisture, which any table may repeat."""
    return {
        (label.part, label.basis)
        for label, cell in zip(record.labels, record.cells, strict=True)
        if label.part not in ("", "ash", *MOISTURES) and not is_missing(cell)
    }


def _with_unique_names(samples: list[list[Record]], file_stem: str) -> Iterator[tuple[str, list[Record], Notes]]:
    """Yield each sample's unique name, its records and its notes. A repeated name is numbered, as in "Pine (2)"."""
    written_names = [" ".join(records[0].name.split()) for records in samples]
    counts = Counter(written_names)
    taken = set(written_names)
    last_number: Counter[str] = Counter()
    for written, records in zip(written_names, samples, strict=True):
        place = records[0].place
        default_name = file_stem if len(samples) == 1 else place
        name = written or default_name
        last_number[name] += 1
        if last_number[name] > 1:
            while f"{name} ({last_number[name]})" in taken:
                last_number[name] += 1
            name = f"{name} ({last_number[name]})"
            taken.add(name)
        notes = Notes()
        if written and counts[written] > 1:
            notes.inferences.append(f"{counts[written]} samples are called {written!r}; this one is at {place}.")
        yield name, records, notes


def _short_list(texts: list[str], separator: str) -> str:
    """Return the first few texts joined together, and a count of the rest."""
    listed = texts[:_MAX_LISTED]
    if len(texts) > _MAX_LISTED:
        listed.append(f"and {len(texts) - _MAX_LISTED} more")
    return separator.join(listed)
