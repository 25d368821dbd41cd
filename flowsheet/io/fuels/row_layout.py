"""Find the samples in a sheet that has one sample to a row."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flowsheet.io.fuels.labels import (
    ID_RANK,
    Label,
    is_auxiliary,
    is_basis_heading,
    label_of,
    name_and_qualifier,
    name_rank,
    qualifier_of,
    statements,
)
from flowsheet.io.fuels.records import (
    Record,
    Remarks,
    cell_at,
    has_figures,
    in_context,
    parts_in,
    place_in,
    remarks_in,
    without_ambiguous,
)
from flowsheet.io.sheets.cells import is_missing, is_number
from flowsheet.io.sheets.grid import Grid, Row

# A quick test of whether a name may end in a basis. Most do not, and parsing each name in full is slow.
_MAY_END_IN_BASIS = re.compile(r"(?i)(?<![a-z])(ar|ad|db|[dm]af|basis|received)\W*$")
_NAME_TAIL = 30  # characters at the end of a name that this test looks at
_MAX_GROUP_ROWS = 2  # rows of group headings above the row of quantities


class _Header:
    """The header of a table with one sample to a row.

    A row may hold several samples side by side. The columns of each are called a span.

    Args:
        above: the rows of group headings.
        main: the row that names the quantities.
        below: the rows of units and bases.
    """

    def __init__(self, above: Sequence[Sequence[str]], main: Sequence[str], below: Sequence[Sequence[str]]) -> None:
        self.width = max(map(len, [*above, main, *below]))
        self.titles, labels, groups = _read_columns(above, main, below, self.width)
        self.labels = without_ambiguous(labels)
        ranks = [name_rank(title) for title in self.titles]

        self._group_names: dict[range, str] = {}
        if starts := self._starts_of_further_tables(ranks):
            self.spans = _spans(starts, self.width)
        elif _groups_are_samples(labels, groups):
            self.spans = _spans(_starts_of_further_groups(groups), self.width)
            for span in self.spans:
                group = next(filter(None, groups[span.start :]))
                self._group_names[span], _ = name_and_qualifier(group)
        else:
            self.spans = [range(self.width)]

        # The rank and index of each column of names, best first.
        self._name_columns = {
            span: sorted((ranks[index], index) for index in span if ranks[index] is not None) for span in self.spans
        }
        self._basis_columns = {
            span: [index for index in span if is_basis_heading(self.titles[index])] for span in self.spans
        }
        if self._group_names:
            self._basis_columns = dict.fromkeys(self.spans, self._basis_columns[self.spans[0]])
        self._unit_columns = [index for index, title in enumerate(self.titles) if _is_unit_heading(title)]
        self._label_cache: dict[object, list[Label]] = {}
        self._previous_name = dict.fromkeys(self.spans, "")

    def _starts_of_further_tables(self, ranks: Sequence[int | None]) -> list[int]:
        """Return the first column of each table to the right of the first. Each repeats its column of names."""
        name_columns = [index for index, rank in enumerate(ranks) if rank is not None]
        if not name_columns:
            return []
        first, *others = name_columns
        return [
            index
            for index in others
            if self.titles[index] == self.titles[first] and any(label.part for label in self.labels[first:index])
        ]

    def records(self, grid: Grid, row: Row, section: Remarks, remarks: Remarks) -> Iterator[Record]:
        """Yield a record for each sample in a row. `section` applies to this table, and `remarks` to the sheet."""
        cells = row.cells + ("",) * (self.width - len(row.cells))
        for span in self.spans:
            sample_cells = cells[span.start : span.stop]
            bases = tuple(cells[index] for index in self._basis_columns[span])
            name, identifier = self._name_and_identifier(span, cells)
            suffix = _qualifier_after(name)
            name = self._group_names.get(span, name)

            key = (span, bases, suffix, section, *(cells[index] for index in self._unit_columns))
            if key not in self._label_cache:
                self._label_cache[key] = [self._label(index, span, cells, suffix, section, remarks) for index in span]
            labels = self._label_cache[key]

            if not name:
                if not any(label.part and cell for label, cell in zip(labels, sample_cells, strict=True)):
                    continue
                if any(bases):
                    name = self._previous_name[span]  # the sample above, on another basis
            self._previous_name[span] = name
            place = place_in(grid, f"row {row.line}" if grid.sheet else f"line {row.line}")
            yield Record(name, identifier, place, labels, sample_cells, grid.decimal, self._error(cells, bases))

    def _error(self, cells: Sequence[str], bases: Sequence[str]) -> str:
        """Return why a row cannot be used, or "" if it can."""
        for text in bases:
            if not is_missing(text) and not label_of(text).basis:
                return f"{text!r} is not a basis; write ar, ad, dry or daf"
        if any(map(is_number, cells[self.width :])):
            return "it has more cells than the header; put quotes round any cell that holds the delimiter"
        return ""

    def _name_and_identifier(self, span: range, cells: Sequence[str]) -> tuple[str, str]:
        """Return a sample's name, and its number or code. The latter serves as the name if there is no other."""
        name_columns = self._name_columns[span]
        identifier = next((cells[index] for rank, index in name_columns if rank == ID_RANK), "")
        name = next((cells[index] for rank, index in name_columns if cells[index] and rank != ID_RANK), "")
        if not name:
            only_numbered = all(rank == ID_RANK for rank, _ in name_columns) and is_number(identifier)
            if only_numbered or not name_columns:
                name = self._name_in_other_columns(span, cells)
        return name or identifier, identifier

    def _name_in_other_columns(self, span: range, cells: Sequence[str]) -> str:
        """Return the first text in a column that has no other use, or "" if there is none."""
        for index in span:
            if self.labels[index].part or index in self._basis_columns[span] or index in self._unit_columns:
                continue
            may_be_a_number = index == 0 and not self._name_columns[span]
            if cells[index] and (may_be_a_number or not is_number(cells[index])):
                return cells[index]
        return ""

    def _label(self, index: int, span: range, cells: Sequence[str], suffix: Label, *contexts: Remarks) -> Label:
        """Return a column's label, completed from the row's bases and units, the remarks, and the name's `suffix`."""
        label = self.labels[index]
        if not label.part:
            return label
        # A column such as "HHV basis" or "HHV unit" is about the parts that it names, and outranks a plain one.
        qualifier_columns = self._basis_columns[span] + self._unit_columns
        in_row = tuple(f"{self.titles[column]} ({cells[column]})" for column in qualifier_columns if cells[column])
        label = in_context(label, in_row, *contexts)
        # A name may end in a basis, but "Pine (dry)" could as well describe the fuel.
        return label.filled_from(Label(basis="" if suffix.basis == "dry" else suffix.basis))


def _read_columns(
    above: Sequence[Sequence[str]], main: Sequence[str], below: Sequence[Sequence[str]], width: int
) -> tuple[list[str], list[Label], list[str]]:
    """Return the title, the label and the nearest group heading of each column."""
    titles: list[str] = []
    labels: list[Label] = []
    nearest_groups: list[str] = []
    heading = ""
    groups = [""] * len(above)
    for index in range(width):
        main_cell = cell_at(main, index)
        over = [cell_at(cells, index) for cells in above]
        under = [cell_at(cells, index) for cells in below]
        # A merged cell has its text in its first column only, so headings and groups are carried to the right.
        continues_heading = not main_cell and any(under) and not any(over)
        if not continues_heading:
            heading = main_cell
        if not heading:
            groups = [""] * len(above)
        groups = [cell or group for cell, group in zip(over, groups, strict=True)]
        title = main_cell or _best_title([*under, *reversed(over)])
        titles.append(title)
        if is_basis_heading(title) or _is_unit_heading(title):
            labels.append(Label())  # it describes other columns, and holds no figures
        else:
            labels.append(_column_label(heading or title, under, groups))
        nearest_groups.append(groups[-1] if groups else "")
    return titles, labels, nearest_groups


def _best_title(cells: Sequence[str]) -> str:
    """Return the first cell that names a part, or else the first that is not empty, or else ""."""
    texts = [cell for cell in cells if cell]
    naming_parts = [text for text in texts if label_of(text).part]
    return next(iter(naming_parts or texts), "")


def _column_label(heading: str, under: Sequence[str], groups: Sequence[str]) -> Label:
    """Return the label of a heading, completed from the cells under it and then from the groups over it."""
    label = label_of(heading)
    for text in filter(None, under):
        label = Label() if is_auxiliary(text) else label.filled_from(label_of(text), specific=True)
    for group in filter(None, reversed(groups)):
        label = in_context(label, (group,))
    return label


def _is_unit_heading(title: str) -> bool:
    return "unit" in title.casefold()


def _groups_are_samples(labels: Sequence[Label], groups: Sequence[str]) -> bool:
    """Return whether the group headings name samples: carbon appears under more groups than it has bases."""
    carbon_columns = [index for index, label in enumerate(labels) if label.part == "C"]
    return len({groups[index] for index in carbon_columns}) > len({labels[index].basis for index in carbon_columns})


def _starts_of_further_groups(groups: Sequence[str]) -> list[int]:
    """Return the first column of each group but the first, which also takes any ungrouped columns to its left."""
    starts = [index for index in range(1, len(groups)) if groups[index] and groups[index] != groups[index - 1]]
    return starts if groups[0] else starts[1:]


def _spans(starts: Sequence[int], width: int) -> list[range]:
    """Return the columns from 0 to `width`, split at each of `starts`."""
    return [range(start, stop) for start, stop in pairwise([0, *starts, width])]


def _qualifier_after(name: str) -> Label:
    """Return the label at the end of a name such as "Pine (ar)", or an empty label."""
    if not _MAY_END_IN_BASIS.search(name[-_NAME_TAIL:]):
        return Label()
    _, qualifier = name_and_qualifier(name)
    return qualifier


def records_in_rows(grid: Grid, remarks: Remarks) -> Iterator[Record]:
    """Yield the records of a sheet with one sample to a row. It may hold several tables, one under another."""
    rows = grid.rows
    header: _Header | None = None
    text_rows: list[Row] = []  # since the last header or sample
    section: Remarks = ()
    next_index = 0
    while next_index < len(rows):
        row = rows[next_index]
        next_index += 1
        is_numeric = has_figures(row.cells)
        if (header is None or not is_numeric) and len(parts_in(row.cells)) > 1:
            below = []
            while next_index < len(rows) and _is_subheading(rows[next_index].cells):
                below.append(rows[next_index].cells)
                next_index += 1
            above = [text_row.cells for text_row in text_rows[-_MAX_GROUP_ROWS:] if _is_group_row(text_row, row)]
            section = remarks_in(text_row for text_row in text_rows if text_row.cells not in above)
            header = _Header(above, row.cells, below)
            text_rows = []
        elif header and (is_numeric or (len(row.cells) > 2 and not _is_header_at(rows, next_index))):
            titles = remarks_in(text_rows)
            if any(label.basis for title in titles for _, label in statements(title)):
                section = titles
            text_rows = []
            yield from header.records(grid, row, section, remarks)
        else:
            text_rows.append(row)


def _is_header_at(rows: Sequence[Row], index: int) -> bool:
    """Return whether there is a row at `index` that names several parts and has no figures."""
    return index < len(rows) and not has_figures(rows[index].cells) and len(parts_in(rows[index].cells)) > 1


def _is_subheading(cells: Sequence[str]) -> bool:
    """Return whether a row under the quantities holds units, bases or the like, and no figures."""
    texts = [cell for cell in cells[1:] if not is_missing(cell)]
    return not has_figures(cells) and any(qualifier_of(text) or is_auxiliary(text) for text in texts)


def _is_group_row(row: Row, main: Row) -> bool:
    """Return whether a row holds group headings for the row of quantities, `main`."""
    is_key_and_value = row.cells[0].endswith(":") or (is_basis_heading(row.cells[0]) and len(row.cells) == 2)
    return len(row.cells) > 1 and main.line - row.line <= _MAX_GROUP_ROWS and not is_key_and_value
