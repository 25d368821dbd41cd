"""The Sankey diagram of a plant's energy. Ribbons bend only between columns, and text appears only within columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import cos, pi, sin
from typing import NamedTuple

from flowsheet.report.diagrams.canvas import (
    GREY,
    INK,
    Canvas,
    Point,
    Shape,
    Text,
    caption_width,
    format_value,
    rectangle,
    text_width,
    wrapped,
)
from flowsheet.report.diagrams.energy_flows import (
    MIN_DRAWN_FRACTION,
    OUTSIDE,
    SMALL_FRACTION,
    EnergyFlows,
    Flow,
    energy_flows,
    node_columns,
)
from flowsheet.report.diagrams.heights import HeightSolver
from flowsheet.report.diagrams.layers import Cell, Edge, order_cells
from flowsheet.report.tables.sites import PER_HOUR_GENERATED, basis_note
from flowsheet.results.solved import SolvedPlant


class _Style(NamedTuple):
    """What the legend calls one kind of flow, and its colour."""

    meaning: str
    colour: str


_STYLES = {
    "fuel": _Style("fuel", "#c9a063"),
    "heat": _Style("hot gas, steam and heat", "#e58b7b"),
    "power": _Style("electricity and work", "#5fb583"),
    "useful": _Style("useful heat", "#b583c9"),
    "loss": _Style("loss", "#b4bcc4"),
}
# In pixels.
_FONT_SIZE = 11.0
_LEGEND_FONT_SIZE = 10.5
_LINE_SPACING = 12.5
_MAX_THICKNESS = 150.0
_MIN_THICKNESS = 1.0
_BAR_WIDTH = 8.0
_CAPTION_GAP = 3
_TIP_LENGTH = 7.0
_BEND_WIDTH = 44.0
_CELL_GAP = 9.0
_TURN_GAP = 5.0
# In characters.
_CAPTION_LENGTH = 15
# A node that stands for more units than this lists them in a footnote.
_MAX_UNITS_IN_CAPTION = 3
# The numbers of straight pieces that approximate a bend and a quarter circle.
_BEND_PIECES = 16
_QUARTER_TURN_PIECES = 8


@dataclass(eq=False)
class _Waypoint:
    """The point at which a ribbon starts, ends or passes through a cell.

    Attributes:
        cell: at an end, the cell of the node, or of the caption of a flow that enters or leaves the plant.
        offset: how far below the middle of that cell the ribbon lies.
        reach: at an end of a ribbon that runs backwards, how far beyond the column its U-turn extends.
    """

    cell: Cell
    offset: float = 0.0
    reach: float = 0.0

    @property
    def y(self) -> float:
        return self.cell.y + self.offset


@dataclass(eq=False)
class _Ribbon:
    """The shape of a flow. `via` holds the cells that it passes through between its ends."""

    flow: Flow
    thickness: float
    start: _Waypoint
    end: _Waypoint
    via: list[Cell]

    @property
    def runs_backwards(self) -> bool:
        return self.end.cell.column <= self.start.cell.column


class _Attachment(NamedTuple):
    """One end of a ribbon, with the next cell along the ribbon from that end."""

    ribbon: _Ribbon
    end: _Waypoint
    next_cell: Cell


class _Column(NamedTuple):
    """The x of a column's edges, and of the points on either side, beyond any U-turns, where bends begin."""

    left: float
    right: float
    bend_left: float
    bend_right: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def sankey_svg(solved: SolvedPlant) -> str:
    """Return the Sankey diagram as a self-contained `<svg>` element."""
    canvas = Canvas(f"Sankey diagram of {solved.name}")
    energy = energy_flows(solved)
    if energy.flows and energy.input_power > 0:
        _draw_flows(canvas, energy)
        _draw_legend(canvas, energy, basis_note(solved, PER_HOUR_GENERATED))
    else:
        canvas.texts.append(Text(0, 0, "No fuel, heat or power passes through this plant.", 12, GREY, "start"))
    return canvas.svg()


def _format_power(power: float, energy: EnergyFlows) -> str:
    return format_value(power, "W", energy.input_power)


def _title(node: str) -> str:
    return node.replace(".", " ").strip()


def _throughput(node: str, energy: EnergyFlows) -> float:
    """Return the power in W that enters a node."""
    return sum(flow.power for flow in energy.flows if flow.end == node)


def _is_product(flow: Flow) -> bool:
    return flow.kind == "useful" or flow.name == "net electricity"


def _is_drawn(flow: Flow, energy: EnergyFlows) -> bool:
    """Return whether a flow is drawn. All are, except tiny inputs and outputs that are neither fuel nor product."""
    is_fuel_input = flow.start == OUTSIDE and flow.kind == "fuel"
    if not flow.name or is_fuel_input or _is_product(flow):
        return True
    return flow.power >= MIN_DRAWN_FRACTION * energy.input_power


def _footnoted_nodes(energy: EnergyFlows) -> list[str]:
    """Return the nodes that stand for too many units to list in a caption, from left to right."""
    nodes = [node for node, units in energy.members.items() if len(units) > _MAX_UNITS_IN_CAPTION]
    columns = node_columns(energy.flows)
    return sorted(nodes, key=lambda node: columns[node])


def _node_caption(node: str, energy: EnergyFlows) -> list[Text]:
    """Return the text above a node: its name, the other units that it includes, and its throughput."""
    others = energy.members[node][1:]
    footnoted = _footnoted_nodes(energy)
    if node in footnoted:
        includes = f"includes {len(others)} units, see note {footnoted.index(node) + 1}"
    elif others:
        includes = f"includes {', '.join(others)}"
    else:
        includes = ""
    return [
        *(Text(0, 0, line, _FONT_SIZE + 0.5, INK, bold=True) for line in wrapped(_title(node), _CAPTION_LENGTH)),
        *(Text(0, 0, line, _FONT_SIZE - 1, GREY) for line in wrapped(includes, _CAPTION_LENGTH + 2, " ")),
        Text(0, 0, _format_power(_throughput(node, energy), energy), _FONT_SIZE, INK),
    ]


def _boundary_caption(flow: Flow, energy: EnergyFlows) -> list[Text]:
    """Return the text beside a flow that enters or leaves the plant: its name, power and share of the input."""
    is_product = _is_product(flow)
    name = [Text(0, 0, line, _FONT_SIZE, INK, bold=is_product) for line in wrapped(flow.name, _CAPTION_LENGTH + 3, " ")]
    amount = f"{_format_power(flow.power, energy)}, {100 * flow.power / energy.input_power:.1f} %"
    return [*name, Text(0, 0, amount, _FONT_SIZE - 1, INK if is_product else GREY)]


def _draw_flows(canvas: Canvas, energy: EnergyFlows) -> None:
    """Lay out and draw the nodes and ribbons. The order in each column is settled first, then every y, then every x."""
    column_of = node_columns(energy.flows)
    pixels_per_watt = _MAX_THICKNESS / max(_throughput(node, energy) for node in column_of)
    bar_heights = {node: pixels_per_watt * _throughput(node, energy) for node in column_of}
    node_cells = {}
    for node, column in column_of.items():
        caption = _node_caption(node, energy)
        height = bar_heights[node] + _LINE_SPACING * len(caption) + _CAPTION_GAP
        node_cells[node] = Cell(column, height, caption_width(caption))
    ribbons = [_ribbon(flow, energy, node_cells, pixels_per_watt) for flow in energy.flows if _is_drawn(flow, energy)]
    end_cells = [end.cell for ribbon in ribbons for end in (ribbon.start, ribbon.end)]
    via_cells = [cell for ribbon in ribbons for cell in ribbon.via]
    cells = list(dict.fromkeys([*node_cells.values(), *end_cells, *via_cells]))

    _order(cells, ribbons)
    for node, cell in node_cells.items():
        # The bar is at the bottom of its cell, under the caption.
        _stack_ribbons(cell, cell.height / 2 - bar_heights[node], ribbons, pixels_per_watt)
    _set_heights(cells, ribbons)
    columns = _place_columns(cells, ribbons)

    for ribbon in ribbons:
        _draw_ribbon(canvas, ribbon, columns, energy)
    for node, cell in node_cells.items():
        top = cell.y + cell.height / 2 - bar_heights[node]
        _draw_node(canvas, node, columns[cell.column].middle, top, bar_heights[node], energy)
    for ribbon in ribbons:
        _draw_boundary_caption(canvas, ribbon, columns, energy)


def _ribbon(flow: Flow, energy: EnergyFlows, node_cells: Mapping[str, Cell], pixels_per_watt: float) -> _Ribbon:
    """Return a flow's ribbon, with new cells for the columns that it crosses and for an end outside the plant."""

    def boundary_cell(column: int) -> Cell:
        caption = _boundary_caption(flow, energy)
        height = max(pixels_per_watt * flow.power, _LINE_SPACING * len(caption))
        return Cell(column, height, caption_width(caption) + _TIP_LENGTH + 4)

    start = boundary_cell(node_cells[flow.end].column - 1) if flow.start == OUTSIDE else node_cells[flow.start]
    end = boundary_cell(start.column + 1) if flow.end == OUTSIDE else node_cells[flow.end]
    if end.column > start.column:
        crossed_columns = range(start.column + 1, end.column)
    else:
        # A ribbon that runs backwards also crosses the columns of its own two nodes.
        crossed_columns = range(start.column, end.column - 1, -1)
    thickness = max(pixels_per_watt * flow.power, _MIN_THICKNESS)
    return _Ribbon(
        flow, thickness, _Waypoint(start), _Waypoint(end), [Cell(column, thickness) for column in crossed_columns]
    )


def _order(cells: Sequence[Cell], ribbons: Sequence[_Ribbon]) -> None:
    """Order the cells within each column so that few ribbons cross, thick ones least of all."""
    edges = []
    turn_cells = []
    for ribbon in ribbons:
        start = ribbon.start.cell
        end = ribbon.end.cell
        if ribbon.runs_backwards:
            # A cell beyond each end ties the way back to its node, so that the U-turns are short.
            after_start = Cell(start.column + 1, 1.0)
            before_end = Cell(end.column - 1, 1.0)
            turn_cells += [after_start, before_end]
            chain = [start, after_start, *ribbon.via, before_end, end]
        else:
            chain = [start, *ribbon.via, end]
        edges += [Edge(*pair, 1 + round(ribbon.thickness)) for pair in pairwise(chain)]
    order_cells([*cells, *turn_cells], edges)


def _departures(ribbons: Sequence[_Ribbon]) -> list[_Attachment]:
    """Return the start of each ribbon, which is on the right side of its cell."""
    return [_Attachment(ribbon, ribbon.start, ribbon.via[0] if ribbon.via else ribbon.end.cell) for ribbon in ribbons]


def _arrivals(ribbons: Sequence[_Ribbon]) -> list[_Attachment]:
    """Return the end of each ribbon, which is on the left side of its cell."""
    return [_Attachment(ribbon, ribbon.end, ribbon.via[-1] if ribbon.via else ribbon.start.cell) for ribbon in ribbons]


def _stack_ribbons(cell: Cell, top_offset: float, ribbons: Sequence[_Ribbon], pixels_per_watt: float) -> None:
    """Stack the ribbons on each side of a node in the order of where they lead, with U-turns outermost."""

    def stacking_order(attachment: _Attachment) -> tuple[int, float]:
        y = attachment.next_cell.y
        if not attachment.ribbon.runs_backwards:
            return 0, y
        turns_down = y > cell.y
        return (1, -y) if turns_down else (-1, -y)

    for side in (_departures(ribbons), _arrivals(ribbons)):
        attachments = [attachment for attachment in side if attachment.end.cell is cell]
        offset = top_offset
        for ribbon, end, _ in sorted(attachments, key=stacking_order):
            thickness = pixels_per_watt * ribbon.flow.power
            end.offset = offset + thickness / 2
            offset += thickness


def _set_heights(cells: Sequence[Cell], ribbons: Sequence[_Ribbon]) -> None:
    """Set the y of each cell, keeping the order in each column, so that the ribbons are as straight as possible."""
    solver = HeightSolver()
    solver.keep_apart("ceiling", "floor", 0.0, gap_cost=4.0)
    for column in {cell.column for cell in cells}:
        stack = sorted((cell for cell in cells if cell.column == column), key=lambda cell: cell.y)
        solver.keep_apart("ceiling", stack[0], stack[0].height / 2)
        solver.keep_apart(stack[-1], "floor", stack[-1].height / 2)
        for upper, lower in pairwise(stack):
            solver.keep_apart(upper, lower, (upper.height + lower.height) / 2 + _CELL_GAP)
    for ribbon in ribbons:
        # Long ribbons and thick ones are kept straightest.
        weight = (3 if ribbon.via else 1) + ribbon.thickness / 5
        for previous, following in pairwise(_waypoints(ribbon)):
            is_u_turn = previous.cell.column == following.cell.column
            solver.align(
                previous.cell, following.cell, 0.2 if is_u_turn else weight, previous.offset - following.offset
            )
    heights = solver.solve()
    for cell in cells:
        cell.y = heights[cell]


def _waypoints(ribbon: _Ribbon) -> list[_Waypoint]:
    """Return where a ribbon meets each of its cells, in the direction of flow."""
    return [ribbon.start, *(_Waypoint(cell) for cell in ribbon.via), ribbon.end]


def _nest_turns(side: Sequence[_Attachment], column: int) -> float:
    """Nest the U-turns on one side of a column, the shortest innermost, and return the width that they take."""
    turns = [turn for turn in side if turn.ribbon.runs_backwards and turn.end.cell.column == column]
    turns.sort(key=lambda turn: abs(turn.next_cell.y - turn.end.cell.y))
    width = 0.0
    for ribbon, end, _ in turns:
        end.reach = width + _TURN_GAP + ribbon.thickness / 2
        width += _TURN_GAP + ribbon.thickness
    return width


def _place_columns(cells: Sequence[Cell], ribbons: Sequence[_Ribbon]) -> dict[int, _Column]:
    """Return the position of each column, with room beside it for U-turns and bends."""
    columns = {}
    bend_left = 0.0
    for column in range(min(cell.column for cell in cells), max(cell.column for cell in cells) + 1):
        left = bend_left + _nest_turns(_arrivals(ribbons), column)
        right = left + max((cell.width for cell in cells if cell.column == column), default=0.0)
        bend_right = right + _nest_turns(_departures(ribbons), column)
        columns[column] = _Column(left, right, bend_left, bend_right)
        bend_left = bend_right + _BEND_WIDTH
    return columns


def _bend(start: Point, end: Point) -> list[Point]:
    """Return the points of an S-curve that is level at both ends."""
    x0, y0 = start
    x1, y1 = end
    fractions = [piece / _BEND_PIECES for piece in range(_BEND_PIECES + 1)]
    return [(x0 + (x1 - x0) * fraction, y0 + (y1 - y0) * (1 - cos(pi * fraction)) / 2) for fraction in fractions]


def _u_turn(x: float, y0: float, y1: float, reach: float, outward: int) -> list[Point]:
    """Return the centre line of a U-turn from (x, y0) to (x, y1). `outward` is 1 to bulge right, or -1 for left."""
    radius = min(reach, abs(y1 - y0) / 2)
    downward = 1 if y1 > y0 else -1
    centre_x = x + outward * (reach - radius)
    angles = [pi / 2 * piece / _QUARTER_TURN_PIECES for piece in range(_QUARTER_TURN_PIECES + 1)]
    away = [(centre_x + outward * radius * sin(angle), y0 + downward * radius * (1 - cos(angle))) for angle in angles]
    back = [(centre_x + outward * radius * cos(angle), y1 - downward * radius * (1 - sin(angle))) for angle in angles]
    return away + back


def _backward_centre_line(ribbon: _Ribbon, columns: Mapping[int, _Column]) -> list[Point]:
    """Return the centre line of a ribbon that turns, runs to the left, and turns again into its node."""
    start_column = columns[ribbon.start.cell.column]
    end_column = columns[ribbon.end.cell.column]
    points = [(start_column.middle, ribbon.start.y)]
    points += _u_turn(start_column.right, ribbon.start.y, ribbon.via[0].y, ribbon.start.reach, outward=1)
    for right, left in pairwise(ribbon.via):
        points += _bend((columns[right.column].bend_left, right.y), (columns[left.column].bend_right, left.y))
    points += _u_turn(end_column.left, ribbon.via[-1].y, ribbon.end.y, ribbon.end.reach, outward=-1)
    points.append((end_column.middle, ribbon.end.y))
    return points


def _forward_outline(ribbon: _Ribbon, columns: Mapping[int, _Column]) -> list[Point]:
    """Return the outline of a ribbon that runs to the right. One that leaves the plant ends in a point."""
    start_column = columns[ribbon.start.cell.column]
    end_column = columns[ribbon.end.cell.column]
    enters_plant = ribbon.flow.start == OUTSIDE
    leaves_plant = ribbon.flow.end == OUTSIDE
    centre_line = [(start_column.right if enters_plant else start_column.middle, ribbon.start.y)]
    for left, right in pairwise(_waypoints(ribbon)):
        bend_start = (columns[left.cell.column].bend_right, left.y)
        bend_end = (columns[right.cell.column].bend_left, right.y)
        centre_line += _bend(bend_start, bend_end)
    centre_line.append((end_column.left if leaves_plant else end_column.middle, ribbon.end.y))
    upper_edge = [(x, y - ribbon.thickness / 2) for x, y in centre_line]
    lower_edge = [(x, y + ribbon.thickness / 2) for x, y in reversed(centre_line)]
    tip = [(end_column.left + _TIP_LENGTH, ribbon.end.y)] if leaves_plant else []
    return upper_edge + tip + lower_edge


def _draw_ribbon(canvas: Canvas, ribbon: _Ribbon, columns: Mapping[int, _Column], energy: EnergyFlows) -> None:
    flow = ribbon.flow
    colour = _STYLES[flow.kind].colour
    name = flow.name or f"{_title(flow.start)} to {_title(flow.end)}"
    tooltip = f"{name}: {_format_power(flow.power, energy)}"
    role = f"flow {flow.kind}"
    if ribbon.runs_backwards:
        points = _backward_centre_line(ribbon, columns)
        canvas.shapes.append(Shape(points, colour, width=ribbon.thickness, opacity=0.8, role=role, tooltip=tooltip))
        x = columns[ribbon.start.cell.column].middle
        y = ribbon.via[0].y
        left_arrowhead = [(x - 4, y), (x + 3, y - 3.5), (x + 3, y + 3.5)]
        canvas.shapes.append(Shape(left_arrowhead, fill=INK))
    else:
        outline = _forward_outline(ribbon, columns)
        # The stroke keeps a thin ribbon visible where it is steep.
        canvas.shapes.append(Shape(outline, colour, colour, 0.6, opacity=0.8, role=role, tooltip=tooltip))


def _draw_node(canvas: Canvas, node: str, x: float, top: float, height: float, energy: EnergyFlows) -> None:
    """Draw a node's bar, centred on `x`, with its caption above it."""
    bar = rectangle(x - _BAR_WIDTH / 2, top, x + _BAR_WIDTH / 2, top + max(height, _MIN_THICKNESS))
    tooltip = ", ".join(map(_title, energy.members[node]))
    canvas.shapes.append(Shape(bar, fill="#2c3e50", role="node", tooltip=tooltip))
    caption = _node_caption(node, energy)
    canvas.add_caption(caption, x, top - _CAPTION_GAP - _LINE_SPACING * len(caption) / 2, "middle", _LINE_SPACING)


def _draw_boundary_caption(
    canvas: Canvas, ribbon: _Ribbon, columns: Mapping[int, _Column], energy: EnergyFlows
) -> None:
    """Draw the caption of a ribbon that enters or leaves the plant. Other ribbons have none."""
    flow = ribbon.flow
    if flow.start == OUTSIDE:
        cell = ribbon.start.cell
        x = columns[cell.column].right - 4
        canvas.add_caption(_boundary_caption(flow, energy), x, cell.y, "end", _LINE_SPACING)
    elif flow.end == OUTSIDE:
        cell = ribbon.end.cell
        x = columns[cell.column].left + _TIP_LENGTH + 4
        canvas.add_caption(_boundary_caption(flow, energy), x, cell.y, "start", _LINE_SPACING)


def _notes(energy: EnergyFlows, basis_notes: Sequence[str]) -> Iterator[str]:
    """Yield the paragraphs under the diagram: how to read it, and then the footnotes."""
    input_name = "fuel" if energy.input_is_fuel else "energy"
    sentences = [
        f"LHV and heat above {format_value(298.15, 'K')}; steam counts from liquid water.",
        f"Shares are of the {input_name} input, {_format_power(energy.input_power, energy)}.",
        f"Flows below {100 * SMALL_FRACTION:g} % are netted at each node, "
        f"and not drawn below {100 * MIN_DRAWN_FRACTION:g} %.",
    ]
    if any(flow.name.endswith("own use") for flow in energy.flows):
        sentences.append("Own use drives the plant's units.")
    yield " ".join([*sentences, *basis_notes])
    for number, node in enumerate(_footnoted_nodes(energy), 1):
        yield f"Note {number}: {node} includes {', '.join(energy.members[node][1:])}."


def _draw_legend(canvas: Canvas, energy: EnergyFlows, basis_notes: Sequence[str]) -> None:
    """Draw a sample of each colour that is used, and the notes, below all that is drawn so far."""
    left, top, width, height = canvas.bounds(margin=0)
    x = left
    y = top + height + 22
    for kind, style in _STYLES.items():
        if any(flow.kind == kind for flow in energy.flows):
            canvas.shapes.append(Shape(rectangle(x, y - 5, x + 18, y + 5), fill=style.colour))
            canvas.texts.append(Text(x + 23, y, style.meaning, _LEGEND_FONT_SIZE, GREY, "start"))
            x += 40 + text_width([style.meaning], _LEGEND_FONT_SIZE)
    pixels_per_character = 5.4
    max_length = round(max(width, 500) / pixels_per_character)
    lines = [line for paragraph in _notes(energy, basis_notes) for line in wrapped(paragraph, max_length, " ")]
    for row, line in enumerate(lines):
        canvas.texts.append(Text(left, y + 18 + 13 * row, line, _LEGEND_FONT_SIZE, GREY, "start"))
