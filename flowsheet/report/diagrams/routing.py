"""Layout of one band of the process diagram: the positions of its blocks, and right-angled routes for its lines.

Columns of blocks alternate with columns of stream labels. Each has cells that do not overlap, and lines step up or
down only in the channels between columns, so no line runs through text.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flowsheet.report.diagrams.canvas import GREY, INK, Point, Text, caption_width, text_width, wrapped
from flowsheet.report.diagrams.heights import HeightSolver
from flowsheet.report.diagrams.layers import Cell, Edge, order_cells
from flowsheet.report.diagrams.process import Band, Block, Line

# In pixels.
LABEL_SIZE = 10.5
LINE_SPACING = 12.0
_LABEL_HEIGHT = 26.0
_CELL_GAP = 6.0
_TRACK_SPACING = 6.0
_TRACK_CLEARANCE = 4
_PORT_SPACING = 12.0
_UNIT_PORT_INSET = 9.0
_JUNCTION_PORT_INSET = 4.0
_GROUP_MARGIN = 6.0
_GROUP_HEADING_HEIGHT = 20.0
_ARROW_ROOM = 10.0
_SLIGHT_STEP = 20.0
# The cost of a pixel of height in a box and in the band. Compare `_stiffness`, the cost of a pixel of step in a line.
_BOX_HEIGHT_COST = 2.0
_BAND_HEIGHT_COST = 6.0
# A slight step looks like a mistake, so the heights are solved again with this multiple of its cost added.
_SLIGHT_STEP_PENALTY = 8
_STRAIGHTENING_ROUNDS = 2

# The two ends of a segment, as indices into its `cells` and `ys`. Its left end is on the right side of a cell.
_LEFT_END = 0
_RIGHT_END = 1
_ENDS = (_LEFT_END, _RIGHT_END)

# Left, top, right and bottom.
Frame = tuple[float, float, float, float]
# The left and right edges of each column.
_ColumnEdges = dict[int, tuple[float, float]]


@dataclass(eq=False)
class Box:
    """A block with its position.

    Attributes:
        port_heights: the y of each of its lines: first those on the trunk side, then the others, each from the top.
        trunk_on_left: whether the trunk is on the left. The trunk is the side with fewer lines, where a junction has
            room for its name.
    """

    block: Block
    caption: list[Text]
    left: float = 0.0
    top: float = 0.0
    right: float = 0.0
    bottom: float = 0.0
    port_heights: Sequence[float] = ()
    trunk_on_left: bool = False

    @property
    def centre(self) -> Point:
        """The middle of the box."""
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2


class Route(NamedTuple):
    """A line's corners, in the direction of flow, and the position of its label."""

    line: Line
    points: list[Point]
    label_position: Point


class BandLayout(NamedTuple):
    """A band laid out, with its top left corner at the origin. `groups` holds the frame of each composite."""

    site_heading: str
    boxes: list[Box]
    routes: list[Route]
    groups: dict[str, Frame]
    width: float
    height: float


@dataclass(eq=False)
class _Segment:
    """The part of a line between two neighbouring columns.

    Attributes:
        cells: the cells at its left and right ends.
        stiffness: the cost of each pixel of difference between its two heights.
        ys: its heights at its left and right ends.
        track: the position of its vertical step in the channel, from 1 on the left; 0 if it is level.
    """

    cells: tuple[Cell, Cell]
    stiffness: int
    ys: tuple[float, float] = (0.0, 0.0)
    track: int = 0


# The key in the `HeightSolver` of each end of each segment.
_PortKeys = dict[tuple[_Segment, int], Hashable]


def lay_out(band: Band) -> BandLayout:
    """Return the layout of a band. The order within each column is settled first, then every y, then every x."""
    boxes = {block: Box(block, _caption(block)) for block in band.blocks}
    block_cells = {block: _cell(box) for block, box in boxes.items()}
    chains = {line: _cells_along(line, block_cells) for line in band.lines}
    line_cells = [cell for chain in chains.values() for cell in chain]
    cells = list(dict.fromkeys([*line_cells, *block_cells.values()]))
    segments_by_line = {
        line: [_Segment(pair, _stiffness(line)) for pair in pairwise(chain)] for line, chain in chains.items()
    }
    segments = [segment for line_segments in segments_by_line.values() for segment in line_segments]

    order_cells(cells, [Edge(*segment.cells, segment.stiffness) for segment in segments])
    y = _set_heights({block_cells[block]: box for block, box in boxes.items()}, cells, segments)
    edges = _place_columns(cells, segments)
    for block, box in boxes.items():
        left, right = edges[block_cells[block].column]
        width = 0.0 if block.role == "junction" else block_cells[block].width
        box.left = left + _horizontal_alignment(box, band.lines) * (right - left - width)
        box.right = box.left + width

    routes = [_route(line, segments_by_line[line], boxes, edges) for line in band.lines]
    frames = {}
    for group in dict.fromkeys(block.group for block in band.blocks if block.group):
        xs = [x for cell in cells if cell.group == group for x in edges[cell.column]]
        frames[group] = (min(xs) - 4, y["top", group], max(xs) + 4, y["bottom", group])
    band_width = max(right for _, right in edges.values())
    return BandLayout(band.site_heading, list(boxes.values()), routes, frames, band_width, y["floor"])


def _horizontal_alignment(box: Box, lines: Sequence[Line]) -> float:
    """Return where a box sits in its column: 0 at the left, 0.5 in the middle or 1 at the right."""
    if box.block.role == "unit":
        return 0.5
    if box.block.role == "junction":
        return 1.0 if box.trunk_on_left else 0.0
    starts_a_line = any(line.start is box.block for line in lines)
    return 1.0 if starts_a_line else 0.0


def _caption(block: Block) -> list[Text]:
    """Return the lines of text that a block shows, not yet positioned."""
    if block.role == "unit":
        name = [Text(0, 0, line, 11.5, INK, bold=True) for line in wrapped(block.name, max_length=12)]
        note = [Text(0, 0, line, 9.5, GREY) for line in wrapped(block.note, max_length=13)]
        return name + note
    if block.role == "connector":
        return [Text(0, 0, line, 10) for line in wrapped(block.note, max_length=11, break_after=" ")]
    max_length = 11 if block.role == "junction" else 12
    return [Text(0, 0, line, LABEL_SIZE) for line in wrapped(block.name, max_length)]


def _headroom(box: Box) -> float:
    """Return the room that a junction's name needs above its trunk; zero for other blocks."""
    return LINE_SPACING * len(box.caption) + 2 if box.block.role == "junction" else 0.0


def _min_height(box: Box) -> float:
    if box.block.role == "junction":
        return 8.0
    text_height = LINE_SPACING * len(box.caption)
    if box.block.role == "unit":
        return max(text_height + 10, 34)
    return text_height + 6


def _cell(box: Box) -> Cell:
    """Return the cell that a box needs. Blocks take the even columns, which leaves the odd ones for labels."""
    block = box.block
    padding = {"unit": 10, "source": 16, "connector": 14 + 9 * len(block.name), "outlet": 4, "junction": 6}[block.role]
    return Cell(2 * block.column, _min_height(box) + _headroom(box), caption_width(box.caption) + padding, block.group)


def _cells_along(line: Line, block_cells: dict[Block, Cell]) -> list[Cell]:
    """Return the cells that a line passes through, from left to right. Its label takes the one next to its start."""
    start = block_cells[line.start]
    end = block_cells[line.end]
    direction = 1 if end.column > start.column else -1
    between = [Cell(column, height=4.0) for column in range(start.column + direction, end.column, direction)]
    loose_ends = [block_cells[block] for block in (line.start, line.end) if block.role in ("outlet", "connector")]
    # A line to a part runs inside the composite's frame for as long as it is alongside it.
    for group in (line.start.group, line.end.group):
        if not group:
            continue
        group_columns = [cell.column for block, cell in block_cells.items() if block.group == group]
        for cell in (*between, *loose_ends):
            if min(group_columns) <= cell.column <= max(group_columns):
                cell.group = group
    label_cell = between[0]
    label_cell.width = text_width(line.label, LABEL_SIZE)
    label_cell.height = _LABEL_HEIGHT if any(line.label) else 12.0
    return [start, *between, end][::direction]


def _is_equipment(block: Block) -> bool:
    """Return whether a block is a unit or a junction, which may have several lines and stretches to meet them."""
    return block.role in ("unit", "junction")


def _stiffness(line: Line) -> int:
    """Return the cost of each pixel of vertical step in a line."""
    if line.main:
        return 40
    if _is_equipment(line.start) and _is_equipment(line.end):
        return 8
    return 12


def _segments_at(cell: Cell, segments: Sequence[_Segment]) -> list[list[_Segment]]:
    """Return the segments whose left end is at a cell, and those whose right end is."""
    return [[segment for segment in segments if segment.cells[end] is cell] for end in _ENDS]


def _set_heights(boxes: dict[Cell, Box], cells: Sequence[Cell], segments: Sequence[_Segment]) -> dict[Hashable, float]:
    """Set the heights of the boxes, cells and segments, keeping the order in each column.

    Return all the heights by key: ("top", item) and ("bottom", item) for a cell or the name of a group, and "floor"
    for the bottom of the band.
    """
    solver = HeightSolver()
    ports: _PortKeys = {}
    for cell in cells:
        box = boxes.get(cell)
        attached = _segments_at(cell, segments)
        if box is not None and _is_equipment(box.block):
            ports |= _constrain_equipment(solver, cell, box, attached)
        else:
            # The lines of any other cell pass through its middle.
            solver.keep_apart(("top", cell), cell, cell.height / 2, gap_cost=_BOX_HEIGHT_COST)
            solver.keep_apart(cell, ("bottom", cell), cell.height / 2, gap_cost=_BOX_HEIGHT_COST)
            ports |= {(segment, end): cell for end in _ENDS for segment in attached[end]}
    for segment in segments:
        solver.align(ports[segment, _LEFT_END], ports[segment, _RIGHT_END], segment.stiffness)
    _stack_columns(solver, cells)
    y = _solve_and_straighten(solver, segments, ports)

    for segment in segments:
        segment.ys = (y[ports[segment, _LEFT_END]], y[ports[segment, _RIGHT_END]])
    for cell in cells:
        cell.y = y.get(cell, 0.0)
    for cell, box in boxes.items():
        box.top = y["top", cell]
        box.bottom = y["bottom", cell]
        on_right, on_left = _segments_at(cell, segments)
        right_ports = sorted(segment.ys[_LEFT_END] for segment in on_right)
        left_ports = sorted(segment.ys[_RIGHT_END] for segment in on_left)
        box.port_heights = left_ports + right_ports if box.trunk_on_left else right_ports + left_ports
    return y


def _constrain_equipment(solver: HeightSolver, cell: Cell, box: Box, attached: list[list[_Segment]]) -> _PortKeys:
    """Choose the trunk side of a unit or junction, give each attached segment a port, and return the ports' keys.

    The box grows taller to meet its lines wherever that costs less than steps in them.
    """
    top = ("top", cell)
    bottom = ("bottom", cell)
    solver.keep_apart(top, bottom, cell.height, gap_cost=_BOX_HEIGHT_COST)
    on_right, on_left = attached
    box.trunk_on_left = not on_right or 0 < len(on_left) < len(on_right)
    trunk_end = _RIGHT_END if box.trunk_on_left else _LEFT_END
    inset = _JUNCTION_PORT_INSET if box.block.role == "junction" else _UNIT_PORT_INSET
    if len(on_right) <= 1 and len(on_left) <= 1:
        inset = max(inset, _min_height(box) / 2)

    # Ports are in the same order as the cells that they lead to.
    on_right = sorted(on_right, key=lambda segment: segment.cells[_RIGHT_END].y)
    on_left = sorted(on_left, key=lambda segment: segment.cells[_LEFT_END].y)
    ports: _PortKeys = {}
    for end, segments in ((_LEFT_END, on_right), (_RIGHT_END, on_left)):
        top_inset = inset + _headroom(box) if end == trunk_end else inset
        side_ports = [(segment, end) for segment in segments]
        for port in side_ports:
            ports[port] = port
            solver.keep_apart(top, port, top_inset)
            solver.keep_apart(port, bottom, inset)
        for upper, lower in pairwise(side_ports):
            solver.keep_apart(upper, lower, _PORT_SPACING)

    # The main path runs straight through a unit; other lines do so only if it costs next to nothing.
    if on_left and on_right:
        entering = max(on_left, key=lambda segment: segment.stiffness)
        leaving = max(on_right, key=lambda segment: segment.stiffness)
        weight = min(entering.stiffness, leaving.stiffness) ** 2 / 130
        solver.align((entering, _RIGHT_END), (leaving, _LEFT_END), weight)
    return ports


def _solve_and_straighten(
    solver: HeightSolver, segments: Sequence[_Segment], ports: _PortKeys
) -> dict[Hashable, float]:
    """Return the heights, solved again with a higher cost on any segment that has only a slight step."""
    y = solver.solve()
    for _ in range(_STRAIGHTENING_ROUNDS):
        has_slight_step = False
        for segment in segments:
            left = ports[segment, _LEFT_END]
            right = ports[segment, _RIGHT_END]
            if 0 < abs(y[left] - y[right]) < _SLIGHT_STEP:
                solver.align(left, right, _SLIGHT_STEP_PENALTY * segment.stiffness)
                has_slight_step = True
        if not has_slight_step:
            break
        y = solver.solve()
    return y


def _stack_columns(solver: HeightSolver, cells: Sequence[Cell]) -> None:
    """Keep the cells of each column apart and in order. A group's frame holds its cells, and stacks like a cell."""
    groups: dict[str, list[Cell]] = {}
    for cell in cells:
        if cell.group:
            groups.setdefault(cell.group, []).append(cell)
    for group, members in groups.items():
        solver.keep_apart(("top", group), ("bottom", group), 0.0, gap_cost=_BOX_HEIGHT_COST)
        for cell in members:
            solver.keep_apart(("top", group), ("top", cell), _GROUP_HEADING_HEIGHT)
            solver.keep_apart(("bottom", cell), ("bottom", group), _GROUP_MARGIN)
    solver.keep_apart("ceiling", "floor", 0.0, gap_cost=_BAND_HEIGHT_COST)

    for column in sorted({cell.column for cell in cells}):
        # A stack maps its items to their rough y. The outer one holds whole groups, and the cells in no group.
        outer_stack: dict[Hashable, float] = {}
        stacks = {"": outer_stack}
        for group, members in groups.items():
            if min(cell.column for cell in members) <= column <= max(cell.column for cell in members):
                outer_stack[group] = sum(cell.y for cell in members) / len(members)
                stacks[group] = {}
        for cell in cells:
            if cell.column == column:
                stacks[cell.group][cell] = cell.y
        for stack in stacks.values():
            for upper, lower in pairwise(sorted(stack, key=stack.__getitem__)):
                solver.keep_apart(("bottom", upper), ("top", lower), _CELL_GAP)
        for item in outer_stack:
            solver.keep_apart("ceiling", ("top", item), 0.0)
            solver.keep_apart(("bottom", item), "floor", 0.0)


def _place_columns(cells: Sequence[Cell], segments: Sequence[_Segment]) -> _ColumnEdges:
    """Return the edges of each column, after giving each step a track in the channel that follows its column."""
    edges = {}
    x = 0.0
    for column in range(min(cell.column for cell in cells), max(cell.column for cell in cells) + 1):
        width = max((cell.width for cell in cells if cell.column == column), default=0.0)
        edges[column] = (x, x + width)
        track_count = _assign_tracks([segment for segment in segments if segment.cells[_LEFT_END].column == column])
        channel_width = _TRACK_SPACING * track_count + _ARROW_ROOM + 4 if track_count else _ARROW_ROOM
        x += width + channel_width
    return edges


def _assign_tracks(segments: Sequence[_Segment]) -> int:
    """Give each segment that steps in one channel a track clear of the others, and return the number of tracks."""

    def track_order(step: _Segment) -> tuple[int, float]:
        # Steps down go first, from the lowest, and then steps up, from the highest, so a fan does not cross itself.
        left_y, right_y = step.ys
        return (0, -left_y) if right_y > left_y else (1, left_y)

    def overlap(first: _Segment, second: _Segment) -> bool:
        return min(first.ys) < max(second.ys) + _TRACK_CLEARANCE and min(second.ys) < max(first.ys) + _TRACK_CLEARANCE

    steps = [segment for segment in segments if abs(segment.ys[_LEFT_END] - segment.ys[_RIGHT_END]) > 0.1]
    steps.sort(key=track_order)
    for index, step in enumerate(steps):
        taken = [earlier.track for earlier in steps[:index] if overlap(earlier, step)]
        step.track = 1 + max(taken, default=0)
    return max((step.track for step in steps), default=0)


def _route(line: Line, segments: Sequence[_Segment], boxes: dict[Block, Box], edges: _ColumnEdges) -> Route:
    """Return the route of a line, from its segments in order from left to right."""
    left_block, right_block = sorted((line.start, line.end), key=lambda block: block.column)
    points = [(boxes[left_block].right, segments[0].ys[_LEFT_END])]
    for segment in segments:
        if segment.track:
            _, channel_left = edges[segment.cells[_LEFT_END].column]
            x = channel_left + _TRACK_SPACING * segment.track + 2
            points += [(x, y) for y in segment.ys]
    points.append((boxes[right_block].left, segments[-1].ys[_RIGHT_END]))
    if left_block is line.start:
        label_cell = segments[0].cells[_RIGHT_END]
    else:
        label_cell = segments[-1].cells[_LEFT_END]
        points.reverse()
    # A line that joins others turns towards their dot, so that its arrow points at the join.
    if line.end.role == "junction":
        end_x, end_y = points[-1]
        dot_y = boxes[line.end].port_heights[0]
        if abs(dot_y - end_y) >= _ARROW_ROOM:
            points.append((end_x, dot_y))
    label_x = sum(edges[label_cell.column]) / 2
    return Route(line, points, (label_x, label_cell.y))
