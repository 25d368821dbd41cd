"""Sheets with a sample to a row."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flowsheet.io.fuels.labels import (
    ID_RANK,
    Label,
    is_aside,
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
    trusted,
)
from flowsheet.io.sheets.cells import is_missing, is_number
from flowsheet.io.sheets.grid import Grid, Row

# Most names plainly do not, and reading each one in full is slow.
_MAY_END_IN_BASIS = re.compile(r"(?i)(?<![a-z])(ar|ad|db|[dm]af|basis|received)\W*$")


class _Heading:
    """The header of a table with a sample to a row, from its row of quantities and the rows above and below."""

    def __init__(self, above: Sequence[Sequence[str]], main: Sequence[str], below: Sequence[Sequence[str]]) -> None:
        self.width = max(map(len, [*above, main, *below]))
        self.titles: list[str] = []
        labels: list[Label] = []
        spanning: list[str] = []
        groups, heading = [""] * len(above), ""
        for index in range(self.width):
            over, under = ([cell_at(cells, index) for cells in rows] for rows in (above, below))
            # A merged cell is read only in its first column.
            heading = cell_at(main, index) or (heading if any(under) and not any(over) else "")
            groups = [new or (old if heading else "") for new, old in zip(over, groups, strict=True)]
            around = sorted(filter(None, [*under, *reversed(over)]), key=lambda text: not label_of(text).part)
            self.titles.append(cell_at(main, index) or next(iter(around), ""))
            label = label_of(heading or self.titles[-1])
            for text in filter(None, under):
                label = Label() if is_aside(text) else label.under(label_of(text), own=True)
            for group in reversed(groups):
                label = in_context(label, (group,)) if group else label
            is_about_others = is_basis_heading(self.titles[-1]) or "unit" in self.titles[-1].casefold()
            labels.append(Label() if is_about_others else label)
            spanning.append(groups[-1] if groups else "")
        self.labels = trusted(labels)
        # Tables side by side each start with a column of names.
        ranks = [name_rank(title) for title in self.titles]
        first = next((rank for rank in ranks if rank is not None), None)
        starts = [index for index, rank in enumerate(ranks) if rank is not None and rank == first]
        repeats = [at for at in starts[1:] if any(label.part for label in self.labels[starts[0] : at])]
        repeats = [at for at in repeats if self.titles[at] == self.titles[starts[0]]]
        self.spans = [range(*ends) for ends in pairwise([0, *repeats, self.width])]
        # Or each sample's name spans its own C, H and so on.
        self._spanning: dict[range, str] = {}
        carbons = [(spanning[i], label.basis) for i, label in enumerate(labels) if label.part == "C"]
        if not repeats and len({group for group, _ in carbons}) > len({basis for _, basis in carbons}):
            cuts = [i for i in range(1, self.width) if spanning[i] and spanning[i] != spanning[i - 1]]
            self.spans = [range(*ends) for ends in pairwise([0, *cuts[not spanning[0] :], self.width])]
            self._spanning = {
                span: name_and_qualifier(next(filter(None, spanning[span.start :])))[0] for span in self.spans
            }
        self._named = {span: sorted((ranks[i], i) for i in span if ranks[i] is not None) for span in self.spans}
        self._bases = {span: [i for i in span if is_basis_heading(self.titles[i])] for span in self.spans}
        if self._spanning:
            self._bases = dict.fromkeys(self.spans, self._bases[self.spans[0]])
        self._units = [i for i, title in enumerate(self.titles) if "unit" in title.casefold()]
        self._known: dict[object, list[Label]] = {}
        self._last_name = dict.fromkeys(self.spans, "")

    def records(self, grid: Grid, row: Row, section: Remarks, remarks: Remarks) -> Iterator[Record]:
        cells = row.cells + ("",) * (self.width - len(row.cells))
        for span in self.spans:
            own = cells[span.start : span.stop]
            stated = tuple(cells[index] for index in self._bases[span])
            name, identifier = self._name(span, cells)
            suffix = name_and_qualifier(name)[1] if _MAY_END_IN_BASIS.search(name[-30:]) else Label()
            name = self._spanning.get(span, name)
            key = (span, stated, suffix, section, *(cells[index] for index in self._units))
            if key not in self._known:
                self._known[key] = [self._label(i, span, cells, suffix, section, remarks) for i in span]
            labels = self._known[key]
            if not any(label.part and cell for label, cell in zip(labels, own, strict=True)) and not name:
                continue
            name = self._last_name[span] = name or (self._last_name[span] if any(stated) else "")
            fault = ""
            if unknown := [text for text in stated if not is_missing(text) and not label_of(text).basis]:
                fault = f"{unknown[0]!r} is not a basis; write ar, ad, dry or daf"
            elif any(map(is_number, cells[self.width :])):
                fault = "it has more cells than the header; put quotes round any cell that holds the delimiter"
            place = place_in(grid, f"{'row' if grid.sheet else 'line'} {row.line}")
            yield Record(name, identifier, place, labels, own, grid.decimal, fault)

    def _name(self, span: range, cells: Sequence[str]) -> tuple[str, str]:
        named = self._named[span]
        identifier = next((cells[index] for rank, index in named if rank == ID_RANK), "")
        name = next((cells[index] for rank, index in named if cells[index] and rank != ID_RANK), "")
        if not name and (not named or (named[0][0] == ID_RANK and is_number(identifier))):
            free = [i for i in span if not self.labels[i].part and i not in self._bases[span] + self._units]
            texts = (cells[i] for i in free if cells[i] and (not is_number(cells[i]) or (not named and not i)))
            name = next(texts, "")
        return name or identifier, identifier

    def _label(self, index: int, span: range, cells: Sequence[str], suffix: Label, *contexts: Remarks) -> Label:
        label = self.labels[index]
        if not label.part:
            return label
        # A column such as "HHV basis" or "HHV unit" is about the parts that it names, and outranks a plain one.
        beside = tuple(f"{self.titles[i]} ({cells[i]})" for i in self._bases[span] + self._units if cells[i])
        # A name may end in a basis, but "Pine (dry)" could as well describe the fuel.
        return in_context(label, beside, *contexts).under(Label(basis=suffix.basis if suffix.basis != "dry" else ""))


def records_in_rows(grid: Grid, remarks: Remarks) -> Iterator[Record]:
    rows, index = grid.rows, 0
    heading: _Heading | None = None
    waiting: list[Row] = []  # rows of words since the last row of figures
    section: Remarks = ()
    while index < len(rows):
        row, index = rows[index], index + 1
        figures = has_figures(row.cells)
        if (heading is None or not figures) and len(parts_in(row.cells)) > 1:
            below = []
            while index < len(rows) and _is_subheading(rows[index].cells):
                below.append(rows[index].cells)
                index += 1
            above = [each.cells for each in waiting[-2:] if _is_group(each, row)]
            section = remarks_in(each for each in waiting if each.cells not in above)
            heading, waiting = _Heading(above, row.cells, below), []
        elif heading and (figures or (len(row.cells) > 2 and not _heads_a_table(rows[index : index + 2]))):
            if any(label.basis for text in remarks_in(waiting) for _, label in statements(text)):
                section = remarks_in(waiting)
            waiting = []
            yield from heading.records(grid, row, section, remarks)
        else:
            waiting.append(row)


def _heads_a_table(following: Sequence[Row]) -> bool:
    return bool(following) and not has_figures(following[0].cells) and len(parts_in(following[0].cells)) > 1


def _is_subheading(cells: Sequence[str]) -> bool:
    said = [cell for cell in cells[1:] if not is_missing(cell)]
    return bool(said) and not has_figures(cells) and any(qualifier_of(cell) or is_aside(cell) for cell in said)


def _is_group(row: Row, main: Row) -> bool:
    labelled = row.cells[0].endswith(":") or (is_basis_heading(row.cells[0]) and len(row.cells) == 2)
    return len(row.cells) > 1 and main.line - row.line <= 2 and not labelled
