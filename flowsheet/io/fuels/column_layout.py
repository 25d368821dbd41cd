"""Sheets with a quantity to a row, and samples in columns or one under another."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flowsheet.io.fuels.labels import (
    ELEMENTS,
    ID_RANK,
    Label,
    is_aside,
    is_basis_heading,
    label_of,
    name_and_qualifier,
    name_rank,
    qualifier_of,
    statements,
    statistic,
)
from flowsheet.io.fuels.records import (
    LEFT_COLUMNS,
    TOP_ROWS,
    Record,
    Remarks,
    cell_at,
    has_figures,
    in_context,
    is_figure,
    parts_in,
    place_in,
    remark_in,
    trusted,
)
from flowsheet.io.sheets.cells import is_missing, is_number
from flowsheet.io.sheets.grid import Grid, Row

_OF_ASH = re.compile(r"(?i).*(%|/kg) ?(of |in )?(the )?ash\W*")  # the unit of an analysis of the ash, not of the fuel


def records_in_columns(grid: Grid, remarks: Remarks) -> Iterator[Record]:
    top = [row.cells for row in grid.rows[:TOP_ROWS]]
    starts: list[int] = []
    for index in range(LEFT_COLUMNS):
        # A column of symbols beside the names is not a second table.
        apart = not starts or any(
            has_figures(cells[starts[-1] : index]) for cells in top if parts_in(cells[: index + 1])
        )
        if apart and len(parts_in(cell_at(cells, index) for cells in top)) > 1:
            starts.append(index)
    for start, stop in pairwise([*starts, max(len(row.cells) for row in grid.rows)]):
        yield from _Columns(grid, remarks, start, stop, start == starts[0]).records()


class _Columns:
    """Tables, one under another, with the quantities in column `start` and samples to its right."""

    def __init__(self, grid: Grid, remarks: Remarks, start: int, stop: int, leftmost: bool) -> None:
        self.grid, self.remarks, self.start, self.stop = grid, remarks, start, stop
        self.left = range(start if leftmost else 0)
        self.names: dict[int, str] = {}
        self.qualifiers: dict[int, Label] = {}
        self.asides: set[int] = set()
        self.name_column: int | None = None
        self.title = ""

    def records(self) -> Iterator[Record]:
        heads: list[Row] = []
        body: list[tuple[Row, Label, Remarks]] = []
        section: Remarks = ()
        label, group = Label(), ""
        for before, row in pairwise([Row(0, ()), *self.grid.rows]):
            text, right = cell_at(row.cells, self.start), row.cells[self.start + 1 : self.stop]
            group = " ".join(cell_at(row.cells, i) for i in self.left if i != self.name_column).strip() or group
            continued = not text and has_figures(right) and any(label_of(cell).basis for cell in right[:3])
            label = label if continued else label_of(text)
            if label.part and (any(right) or label.part in ELEMENTS) and not (not body and self._is_names(right)):
                body.append((row, label, (*section, group)))
                continue
            if row is self.grid.rows[-1] and is_basis_heading(text) and len(right) > 1:
                heads.append(row)  # the bases stand under the figures
                continue
            if remark := remark_in(row.cells):
                section = (remark,)
            if self._is_heading(text, right) or not body:
                if body:
                    yield from self._table(heads, body)
                    heads, body = [], []
                    section = section if remark or remark_in(before.cells) else ()
                heads.append(row)
                section = (text,) if text and not remark and statements(text) else section
                if self.name_column is None:
                    self.name_column = next(
                        (i for i in self.left if name_rank(cell_at(row.cells, i)) is not None), None
                    )
        yield from self._table(heads, body)

    @staticmethod
    def _is_names(right: Sequence[str]) -> bool:
        return not has_figures(right) and not any(is_missing(cell) or qualifier_of(cell) for cell in right if cell)

    @staticmethod
    def _is_heading(text: str, right: Sequence[str]) -> bool:
        if name_rank(text.partition(":")[0]) is not None or is_basis_heading(text):
            return True
        words = ("parameter", "propert", "analys", "component", "element", "determinat", "test")
        titled = not text or any(word in text.casefold() for word in words)
        return titled and not has_figures(right) and any(not is_missing(cell) for cell in right)

    def _read_heads(self, heads: Sequence[Row], columns: Sequence[int]) -> None:
        """Take each column's name and basis from the rows above it. Those of the last table stand until replaced."""
        offers: list[tuple[float, dict[int, str]]] = []
        qualifiers: dict[int, Label] = {}
        asides: set[int] = set()
        for row in heads:
            text = cell_at(row.cells, self.start)
            key, _, value = (remark_in(row.cells) or " ".join(row.cells[:2])).partition(":")
            rank = name_rank(text)
            if value.strip() and name_rank(key) is not None and remark_in(row.cells):
                self.title = value.strip() if name_rank(key) != ID_RANK or not self.title else self.title
                continue
            if text.endswith(":") and rank is None and not is_basis_heading(text):
                continue
            names: dict[int, str] = {}
            for index in range(self.start + 1, min(self.stop, len(row.cells))):
                cell = row.cells[index]
                if cell and is_aside(cell) and not (len(cell) == 1 and rank is not None):
                    asides.add(index)
                elif cell and not is_basis_heading(cell):
                    name, qualifier = name_and_qualifier(cell)
                    qualifiers[index] = qualifier.under(qualifiers.get(index, Label()), own=True)
                    names |= {index: name} if name else {}
            heading = self._is_heading(text, list(names.values()) or ["any"])
            if rank is not None and len(names) == 1 and (rank != ID_RANK or not self.title):
                self.title = next(iter(names.values()))
            if not names.keys().isdisjoint(columns) or (columns[0] - 1 in names and (rank is not None or not text)):
                # Without a row marked as names, prefer words to numbers, a blank corner, and then the lowest row.
                plain = all(is_number(name) or statistic(name) for name in names.values())
                offers.append((ID_RANK + (-0.5 if heading else 1) + plain if rank is None else rank, names))
            elif not (names or heading or self.title) and not remark_in(row.cells):
                # The corner names the sample, over "% dry" or beside the corner of another table.
                self.title = name_and_qualifier(text)[0]
        if offers:
            best = min(reversed(offers), key=lambda offer: offer[0])[1]
            self.names, self.qualifiers, self.asides, name = {}, {}, set(), ""
            for index in range(self.start + 1, self.stop):
                name = best.get(index) or (name if index in qualifiers or len(offers) > 1 else "")
                self.names[index] = name
        if any(qualifier != Label() for qualifier in qualifiers.values()):
            self.qualifiers = qualifiers
        self.asides |= asides

    def _table(self, heads: Sequence[Row], body: Sequence[tuple[Row, Label, Remarks]]) -> Iterator[Record]:
        figures = {
            i for row, _, _ in body for i in range(self.start + 1, self.stop) if is_figure(cell_at(row.cells, i))
        }
        if not figures:
            return
        self._read_heads(heads, sorted(figures))
        columns = sorted(figures - self.asides)
        beside = [i for i in range(self.start + 1, min(self.stop, self.start + 12)) if i not in columns]
        lines: dict[str, list[tuple[Row, Label, Remarks]]] = defaultdict(list)
        name = ""
        for row, label, section in body:
            if label.part != "ash" and any(_OF_ASH.fullmatch(cell_at(row.cells, index)) for index in beside):
                continue
            for index in beside:
                label = label.under(qualifier_of(cell_at(row.cells, index)) or Label(), own=True)
            name = name if self.name_column is None else cell_at(row.cells, self.name_column) or name
            lines[name].append((row, label, section))
        for name, own in lines.items():
            known: dict[Label, list[Label]] = {}
            for index in columns:
                qualifier = self.qualifiers.get(index, Label())
                if qualifier not in known:
                    labels = [in_context(each.under(qualifier), section, self.remarks) for _, each, section in own]
                    known[qualifier] = trusted(labels)
                place = place_in(self.grid, f"column {index + 1} from line {own[0][0].line}")
                cells = [cell_at(row.cells, index) for row, _, _ in own]
                called = name or self.names.get(index) or self.title
                yield Record(called, "", place, known[qualifier], cells, self.grid.decimal)
