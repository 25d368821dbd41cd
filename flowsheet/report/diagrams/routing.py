"""Where the blocks of one band of the process diagram stand, and how its lines run: level, with square steps.

Columns of blocks alternate with columns of stream labels. Each has cells that do not overlap, and lines step up or
down only in the channels between columns, so no line runs through text.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flowsheet.report.diagrams.canvas import GREY, INK, Point, Text, text_width, wrapped
from flowsheet.report.diagrams.heights import Levelling
from flowsheet.report.diagrams.layers import Cell, order
from flowsheet.report.diagrams.process import Band, Block, Line

LABEL_SIZE, LEADING = 10.5, 12.0

_LABEL_HEIGHT, _GAP, _TRACK, _PORT_PITCH, _PORT_INSET = 26.0, 6.0, 6.0, 12.0, 9.0
_GROUP_MARGIN, _GROUP_HEADING, _ARROW_ROOM = 6.0, 20.0, 10.0
_SLIGHT_STEP = 20.0
# What a pixel of height costs, against a pixel of step in a line (see `_stiffness`).
_BOX_COST, _BAND_COST = 2.0, 6.0

Frame = tuple[float, float, float, float]


@dataclass(eq=False)
class Box:
    """A block in its place.

    Attributes:
        ports: the heights of its lines, those of the trunk first and each side's from the top.
        trunk: the side with fewer lines (0 for right, 1 for left), where a junction has room for its name.
    """

    block: Block
    caption: list[Text]
    left: float = 0.0
    top: float = 0.0
    right: float = 0.0
    bottom: float = 0.0
    ports: Sequence[float] = ()
    trunk: int = 0


class Route(NamedTuple):
    """A line's corners, in the direction of flow."""

    line: Line
    points: list[Point]
    label_at: Point


class Plan(NamedTuple):
    """A band laid out, with its top left corner at the origin."""

    boxes: list[Box]
    routes: list[Route]
    groups: dict[str, Frame]
    width: float
    height: float


@dataclass(eq=False)
class _Hop:
    """The part of a line between two neighbouring columns, and its heights on the left and on the right."""

    cells: tuple[Cell, Cell]
    stiffness: int
    ys: tuple[float, float] = (0.0, 0.0)
    track: int = 0


def plan_of(band: Band) -> Plan:
    """Lay out a band."""
    boxes = {block: Box(block, _caption(block)) for block in band.blocks}
    cells = {block: _cell(box) for block, box in boxes.items()}
    chains = {line: _chain(line, cells) for line in band.lines}
    everything = list(dict.fromkeys([*(cell for chain in chains.values() for cell in chain), *cells.values()]))
    hops = {line: [_Hop(pair, _stiffness(line)) for pair in pairwise(chain)] for line, chain in chains.items()}
    all_hops = [hop for of_line in hops.values() for hop in of_line]
    order(everything, [(*hop.cells, hop.stiffness) for hop in all_hops])
    y = _heights({cells[block]: box for block, box in boxes.items()}, everything, all_hops)
    edges = _column_edges(everything, all_hops)
    for block, box in boxes.items():
        left, right = edges[cells[block].column]
        width = 0.0 if block.role == "junction" else cells[block].width
        leaves = any(line.start is block for line in band.lines)
        share = {"unit": 0.5, "junction": box.trunk}.get(block.role, float(leaves))
        box.left = left + share * (right - left - width)
        box.right = box.left + width

    routes = [_route(line, hops[line], boxes, edges) for line in band.lines]
    groups = {}
    for group in dict.fromkeys(block.group for block in band.blocks if block.group):
        spanned = [x for cell in everything if cell.group == group for x in edges[cell.column]]
        groups[group] = (min(spanned) - 4, y["top", group], max(spanned) + 4, y["bottom", group])
    return Plan(list(boxes.values()), routes, groups, max(right for _, right in edges.values()), y["floor"])


def _caption(block: Block) -> list[Text]:
    def lines(text: str, letters: int, size: float, colour: str, bold: bool = False) -> list[Text]:
        return [Text(0, 0, line, size, colour, bold=bold) for line in wrapped(text, letters)]

    if block.role == "unit":
        return [*lines(block.name, 12, 11.5, INK, bold=True), *lines(block.note, 13, 9.5, GREY)]
    if block.role == "connector":
        return [Text(0, 0, line, 10) for line in wrapped(block.note, 11, " ")]
    return lines(block.name, 11 if block.role == "junction" else 12, LABEL_SIZE, INK)


def _overhead(box: Box) -> float:
    """Give the room that a junction's name needs above its trunk."""
    return LEADING * len(box.caption) + 2 if box.block.role == "junction" else 0.0


def _least_height(box: Box) -> float:
    role, text = box.block.role, LEADING * len(box.caption)
    return 8.0 if role == "junction" else max(text + 10, 34) if role == "unit" else text + 6


def _cell(box: Box) -> Cell:
    block = box.block
    width = max((text_width([one.text], one.size, one.bold) for one in box.caption), default=0.0)
    width += {"unit": 10, "source": 16, "connector": 14 + 9 * len(block.name), "outlet": 4, "junction": 6}[block.role]
    return Cell(2 * block.column, _least_height(box) + _overhead(box), width, block.group)


def _chain(line: Line, cells: dict[Block, Cell]) -> list[Cell]:
    """Give the cells that a line passes, from left to right. Its label is next to its start."""
    start, end = cells[line.start], cells[line.end]
    step = 1 if end.column > start.column else -1
    between = [Cell(column, 4.0) for column in range(start.column + step, end.column, step)]
    # A line to a part runs inside the composite's frame for as long as it is alongside it.
    for group in filter(None, (line.start.group, line.end.group)):
        spanned = [cell.column for block, cell in cells.items() if block.group == group]
        loose = [cells[block] for block in (line.start, line.end) if block.role in ("outlet", "connector")]
        for cell in (*between, *loose):
            if min(spanned) <= cell.column <= max(spanned):
                cell.group = group
    between[0].width = text_width(line.label, LABEL_SIZE)
    between[0].height = _LABEL_HEIGHT if any(line.label) else 12.0
    return [start, *between, end][::step]


def _stiffness(line: Line) -> int:
    loose = {line.start.role, line.end.role} - {"unit", "junction"}
    return 40 if line.main else 12 if loose else 8


def _heights(boxes: dict[Cell, Box], cells: Sequence[Cell], hops: Sequence[_Hop]) -> dict[Hashable, float]:
    """Settle every height, keeping the order in each column. Units stretch to meet their lines, if that pays."""
    wishes = Levelling()
    ports: dict[tuple[_Hop, int], Hashable] = {}
    for cell in cells:
        box, top, bottom = boxes.get(cell), ("top", cell), ("bottom", cell)
        sides = [[hop for hop in hops if hop.cells[side] is cell] for side in (0, 1)]
        if box is None or box.block.role not in ("unit", "junction"):
            wishes.apart(top, cell, cell.height / 2, pull=_BOX_COST)
            wishes.apart(cell, bottom, cell.height / 2, pull=_BOX_COST)
            ports |= {(hop, side): cell for side in (0, 1) for hop in sides[side]}
            continue
        wishes.apart(top, bottom, cell.height, pull=_BOX_COST)
        inset = 4.0 if box.block.role == "junction" else _PORT_INSET
        box.trunk = int(not sides[0] or 0 < len(sides[1]) < len(sides[0]))
        for side, mine in enumerate(sides):
            mine.sort(key=lambda hop: hop.cells[1 - side].y)
            for hop in mine:
                ports[hop, side] = (hop, side)
                room = inset if max(map(len, sides)) > 1 else max(inset, _least_height(box) / 2)
                wishes.apart(top, (hop, side), room + _overhead(box) * (side == box.trunk))
                wishes.apart((hop, side), bottom, room)
            for upper, lower in pairwise(mine):
                wishes.apart((upper, side), (lower, side), _PORT_PITCH)
        # The main path runs straight through a unit; other lines do so only if it costs next to nothing.
        if all(sides):
            entering, leaving = (max(sides[side], key=lambda hop: hop.stiffness) for side in (1, 0))
            wishes.level((entering, 1), (leaving, 0), min(entering.stiffness, leaving.stiffness) ** 2 / 130)
    for hop in hops:
        wishes.level(ports[hop, 0], ports[hop, 1], hop.stiffness)
    _keep_apart(wishes, cells)

    y = wishes.solve()
    # A slight step looks like a slip of the pen, so it is worth more room to be rid of it.
    for _ in range(2):
        if slight := [hop for hop in hops if 0 < abs(y[ports[hop, 0]] - y[ports[hop, 1]]) < _SLIGHT_STEP]:
            for hop in slight:
                wishes.level(ports[hop, 0], ports[hop, 1], 8 * hop.stiffness)
            y = wishes.solve()
    for hop in hops:
        hop.ys = (y[ports[hop, 0]], y[ports[hop, 1]])
    for cell in cells:
        cell.y = y.get(cell, 0.0)
    for cell, box in boxes.items():
        box.top, box.bottom = y["top", cell], y["bottom", cell]
        heights = [sorted(hop.ys[side] for hop in hops if hop.cells[side] is cell) for side in (0, 1)]
        box.ports = [*heights[box.trunk], *heights[1 - box.trunk]]
    return y


def _keep_apart(wishes: Levelling, cells: Sequence[Cell]) -> None:
    """Stack the cells of each column. A group's frame holds its own cells, and stands among the others."""
    groups = {cell.group: [one for one in cells if one.group == cell.group] for cell in cells if cell.group}
    for group, members in groups.items():
        wishes.apart(("top", group), ("bottom", group), 0.0, pull=_BOX_COST)
        for cell in members:
            wishes.apart(("top", group), ("top", cell), _GROUP_HEADING)
            wishes.apart(("bottom", cell), ("bottom", group), _GROUP_MARGIN)
    wishes.apart("ceiling", "floor", 0.0, pull=_BAND_COST)
    for column in sorted({cell.column for cell in cells}):
        here: dict[str, dict[Hashable, float]] = {"": {}}
        for group, members in groups.items():
            if min(cell.column for cell in members) <= column <= max(cell.column for cell in members):
                here[""][group], here[group] = sum(cell.y for cell in members) / len(members), {}
        for cell in cells:
            if cell.column == column:
                here[cell.group][cell] = cell.y
        for rough in here.values():
            for upper, lower in pairwise(sorted(rough, key=rough.__getitem__)):
                wishes.apart(("bottom", upper), ("top", lower), _GAP)
        for one in here[""]:
            wishes.apart("ceiling", ("top", one), 0.0)
            wishes.apart(("bottom", one), "floor", 0.0)


def _column_edges(cells: Sequence[Cell], hops: Sequence[_Hop]) -> dict[int, tuple[float, float]]:
    """Give each step a track in its channel, and each column its left and right."""
    edges, x = {}, 0.0
    for column in range(min(cell.column for cell in cells), max(cell.column for cell in cells) + 1):
        width = max((cell.width for cell in cells if cell.column == column), default=0.0)
        edges[column] = (x, x + width)
        steps = [hop for hop in hops if hop.cells[0].column == column and abs(hop.ys[0] - hop.ys[1]) > 0.1]
        # Of steps down, the lowest goes first, and of steps up the highest; then those of one fan do not cross.
        steps.sort(key=lambda hop: (0, -hop.ys[0]) if hop.ys[1] > hop.ys[0] else (1, hop.ys[0]))
        for at, hop in enumerate(steps):
            beside = [one for one in steps[:at] if min(one.ys) < max(hop.ys) + 4 and min(hop.ys) < max(one.ys) + 4]
            hop.track = 1 + max((one.track for one in beside), default=0)
        tracks = max((hop.track for hop in steps), default=0)
        x += width + (_TRACK * tracks + _ARROW_ROOM + 4 if tracks else _ARROW_ROOM)
    return edges


def _route(line: Line, hops: Sequence[_Hop], boxes: dict[Block, Box], edges: dict[int, tuple[float, float]]) -> Route:
    left, right = sorted((line.start, line.end), key=lambda block: block.column)
    points = [(boxes[left].right, hops[0].ys[0])]
    for hop in hops:
        if hop.track:
            x = edges[hop.cells[0].column][1] + _TRACK * hop.track + 2
            points += [(x, hop.ys[0]), (x, hop.ys[1])]
    points.append((boxes[right].left, hops[-1].ys[1]))
    forward = left is line.start
    label = hops[0].cells[1] if forward else hops[-1].cells[0]
    points = points if forward else points[::-1]
    # A line that joins others turns towards their dot, so that its arrow points at the join.
    if line.end.role == "junction" and abs((dot := boxes[line.end].ports[0]) - points[-1][1]) >= _ARROW_ROOM:
        points.append((points[-1][0], dot))
    return Route(line, points, (sum(edges[label.column]) / 2, label.y))
