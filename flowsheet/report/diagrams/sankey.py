"""The Sankey diagram of a plant's energy. Ribbons bend only between columns, and text stands only inside them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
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
    figure,
    rectangle,
    text_width,
    wrapped,
)
from flowsheet.report.diagrams.energy_flows import OUTSIDE, SMALL, UNSEEN, EnergyFlows, Flow, columns, energy_flows
from flowsheet.report.diagrams.heights import Levelling
from flowsheet.report.diagrams.layers import Cell, order
from flowsheet.report.tables.sites import PER_HOUR_GENERATED, basis
from flowsheet.results.solved import SolvedPlant

_KINDS = {
    "fuel": ("fuel", "#c9a063"),
    "heat": ("hot gas, steam and heat", "#e58b7b"),
    "power": ("electricity and work", "#5fb583"),
    "useful": ("useful heat", "#b583c9"),
    "loss": ("loss", "#b4bcc4"),
}
_SIZE, _LEADING, _LETTERS = 11.0, 12.5, 15
_THICKEST, _THINNEST, _BAR, _TIP, _BEND, _GAP = 150.0, 1.0, 8.0, 7.0, 44.0, 9.0
_TURN_GAP, _STEPS = 5.0, 16


@dataclass(eq=False)
class _Ribbon:
    """A flow, the cells that it passes between its ends, and how far below their middles it leaves and arrives.

    One that returns turns at each end, `reaches` beyond the column.
    """

    flow: Flow
    thickness: float
    start: Cell
    end: Cell
    via: list[Cell]
    ys: list[float] = field(default_factory=lambda: [0.0, 0.0])
    reaches: list[float] = field(default_factory=lambda: [0.0, 0.0])

    @property
    def returns(self) -> bool:
        return self.end.column <= self.start.column


class _Column(NamedTuple):
    """Where a column's cells are, and where ribbons bend on either side of it, beyond any that turn back."""

    left: float
    right: float
    bend_left: float
    bend_right: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def sankey_svg(solved: SolvedPlant) -> str:
    """Draw where the energy goes as a self-contained `<svg>` element."""
    canvas, energy = Canvas(f"Sankey diagram of {solved.name}"), energy_flows(solved)
    if energy.flows and energy.supplied > 0:
        _draw(canvas, energy)
        _draw_key(canvas, energy, basis(solved, PER_HOUR_GENERATED))
    else:
        canvas.texts.append(Text(0, 0, "No fuel, heat or power passes through this plant.", 12, GREY, "start"))
    return canvas.svg()


def _amount(power: float, energy: EnergyFlows) -> str:
    return figure(power, "W", energy.supplied)


def _title(node: str) -> str:
    return node.replace(".", " ").strip()


def _footnotes(energy: EnergyFlows) -> list[str]:
    """Name the nodes that hold too many units for a caption, from left to right."""
    crowded = [node for node, units in energy.members.items() if len(units) > 3]
    return sorted(crowded, key=columns(energy.flows).__getitem__) if crowded else []


def _node_caption(node: str, energy: EnergyFlows) -> list[Text]:
    others = energy.members[node][1:]
    notes = _footnotes(energy)
    listed = f"{len(others)} units, see note {notes.index(node) + 1}" if node in notes else ", ".join(others)
    joined = listed and f"includes {listed}"
    return [
        *(Text(0, 0, line, _SIZE + 0.5, INK, bold=True) for line in wrapped(_title(node), _LETTERS)),
        *(Text(0, 0, line, _SIZE - 1, GREY) for line in wrapped(joined, _LETTERS + 2, " ")),
        Text(0, 0, _amount(_through(node, energy), energy), _SIZE, INK),
    ]


def _is_product(flow: Flow) -> bool:
    return flow.kind == "useful" or flow.name == "net electricity"


def _end_caption(flow: Flow, energy: EnergyFlows) -> list[Text]:
    product = _is_product(flow)
    amount = f"{_amount(flow.power, energy)}, {100 * flow.power / energy.supplied:.1f} %"
    names = [Text(0, 0, line, _SIZE, INK, bold=product) for line in wrapped(flow.name, _LETTERS + 3, " ")]
    return [*names, Text(0, 0, amount, _SIZE - 1, INK if product else GREY)]


def _through(node: str, energy: EnergyFlows) -> float:
    return sum(flow.power for flow in energy.flows if flow.end == node)


def _width(caption: Sequence[Text]) -> float:
    return max(text_width([one.text], one.size, one.bold) for one in caption)


def _draw(canvas: Canvas, energy: EnergyFlows) -> None:
    column = columns(energy.flows)
    scale = _THICKEST / max(_through(node, energy) for node in column)
    captions: dict[Cell, list[Text]] = {}
    nodes = {}
    for node, at in column.items():
        caption = _node_caption(node, energy)
        nodes[node] = Cell(at, scale * _through(node, energy) + _LEADING * len(caption) + 3, _width(caption))
        captions[nodes[node]] = caption

    def cell_at(node: str, flow: Flow, at: int) -> Cell:
        if node != OUTSIDE:
            return nodes[node]
        caption = _end_caption(flow, energy)
        cell = Cell(at, max(scale * flow.power, _LEADING * len(caption)), _width(caption) + _TIP + 4)
        captions[cell] = caption
        return cell

    ribbons, ties, turns = [], [], []
    for flow in energy.flows:
        fed = flow.start == OUTSIDE and flow.kind == "fuel"
        if flow.name and flow.power < UNSEEN * energy.supplied and not (fed or _is_product(flow)):
            continue
        start = cell_at(flow.start, flow, column.get(flow.end, 0) - 1)
        end = cell_at(flow.end, flow, start.column + 1)
        thickness = max(scale * flow.power, _THINNEST)
        forward = end.column > start.column
        passed = range(start.column + 1, end.column) if forward else range(start.column, end.column - 1, -1)
        via = [Cell(at, thickness) for at in passed]
        ribbons.append(_Ribbon(flow, thickness, start, end, via))
        chain = [start, *via, end]
        if not forward:
            # A cell beyond each end ties the way back to its node, so that the turns are short.
            turns += [Cell(start.column + 1, 1.0), Cell(end.column - 1, 1.0)]
            chain = [start, turns[-2], *via, turns[-1], end]
        ties += [(*pair, 1 + round(thickness)) for pair in pairwise(chain)]
    cells = [*captions, *(cell for ribbon in ribbons for cell in ribbon.via)]
    order([*cells, *turns], ties)
    for node, cell in nodes.items():
        _share_ports(cell, cell.height / 2 - scale * _through(node, energy), ribbons, scale)
    _level(cells, ribbons)

    edges = _column_edges(cells, ribbons)
    bars = []
    for node, cell in nodes.items():
        height, middle = scale * _through(node, energy), edges[cell.column].middle
        top = cell.y + cell.height / 2 - height
        bar = rectangle(middle - _BAR / 2, top, middle + _BAR / 2, top + max(height, _THINNEST))
        hint = ", ".join(map(_title, energy.members[node]))
        bars.append(Shape(bar, fill="#2c3e50", role="node", hint=hint))
        _write(canvas, captions[cell], middle, top - 3 - _LEADING * len(captions[cell]) / 2, "middle")
    for ribbon in ribbons:
        _draw_ribbon(canvas, ribbon, edges, energy)
        if ribbon.flow.start == OUTSIDE:
            _write(canvas, captions[ribbon.start], edges[ribbon.start.column].right - 4, ribbon.start.y, "end")
        if ribbon.flow.end == OUTSIDE:
            _write(canvas, captions[ribbon.end], edges[ribbon.end.column].left + _TIP + 4, ribbon.end.y, "start")
    canvas.shapes += bars


def _write(canvas: Canvas, caption: Sequence[Text], x: float, y: float, anchor: str) -> None:
    for at, text in enumerate(caption):
        canvas.texts.append(text._replace(x=x, y=y + _LEADING * (at - (len(caption) - 1) / 2), anchor=anchor))


def _share_ports(cell: Cell, top: float, ribbons: Sequence[_Ribbon], scale: float) -> None:
    """Stack the ribbons on each side of a node in the order of where they go, with those that turn back outermost."""
    for side in (0, 1):

        def heading(ribbon: _Ribbon, side: int = side) -> tuple[float, float]:
            y = [*ribbon.via, ribbon.end][0].y if side == 0 else [ribbon.start, *ribbon.via][-1].y
            return (1 if y > cell.y else -1, -y) if ribbon.returns else (0, y)

        y = top
        for ribbon in sorted((one for one in ribbons if (one.start, one.end)[side] is cell), key=heading):
            ribbon.ys[side] = y + scale * ribbon.flow.power / 2
            y += scale * ribbon.flow.power


def _level(cells: Sequence[Cell], ribbons: Sequence[_Ribbon]) -> None:
    """Move the cells up and down, in their order, until the ribbons are as straight as they can be."""
    wishes = Levelling()
    wishes.apart("ceiling", "floor", 0.0, pull=4.0)
    for at in {cell.column for cell in cells}:
        stacked = sorted((cell for cell in cells if cell.column == at), key=lambda cell: cell.y)
        wishes.apart("ceiling", stacked[0], stacked[0].height / 2)
        wishes.apart(stacked[-1], "floor", stacked[-1].height / 2)
        for upper, lower in pairwise(stacked):
            wishes.apart(upper, lower, (upper.height + lower.height) / 2 + _GAP)
    for ribbon in ribbons:
        stops = [(ribbon.start, ribbon.ys[0]), *((cell, 0.0) for cell in ribbon.via), (ribbon.end, ribbon.ys[1])]
        for (one, leaves), (other, arrives) in pairwise(stops):
            weight = (3 if ribbon.via else 1) + ribbon.thickness / 5
            wishes.level(one, other, 0.2 if one.column == other.column else weight, leaves - arrives)
    heights = wishes.solve()
    for cell in cells:
        cell.y = heights[cell]


def _column_edges(cells: Sequence[Cell], ribbons: Sequence[_Ribbon]) -> dict[int, _Column]:
    def nest(at: int, side: int) -> float:
        """Set the turns at one side of a column round one another, the shortest inside, and give their width."""
        turning = [one for one in ribbons if one.returns and (one.start, one.end)[side].column == at]
        width = 0.0
        for ribbon in sorted(turning, key=lambda one: abs(one.via[-side].y - (one.start, one.end)[side].y)):
            ribbon.reaches[side] = width + _TURN_GAP + ribbon.thickness / 2
            width += _TURN_GAP + ribbon.thickness
        return width

    edges, x = {}, 0.0
    for at in range(min(cell.column for cell in cells), max(cell.column for cell in cells) + 1):
        left = x + nest(at, 1)
        right = left + max((cell.width for cell in cells if cell.column == at), default=0.0)
        edges[at] = _Column(left, right, x, right + nest(at, 0))
        x = edges[at].bend_right + _BEND
    return edges


def _bend(start: Point, end: Point) -> list[Point]:
    shares = [at / _STEPS for at in range(_STEPS + 1)]
    (x0, y0), (x1, y1) = start, end
    return [(x0 + (x1 - x0) * share, y0 + (y1 - y0) * (1 - cos(pi * share)) / 2) for share in shares]


def _turn(x: float, y0: float, y1: float, reach: float, outward: int) -> list[Point]:
    """Give the middle of a U-turn that leaves `x` at one height and comes back to it at another."""
    radius, down = min(reach, abs(y1 - y0) / 2), 1 if y1 > y0 else -1
    x += outward * (reach - radius)
    angles = [pi / 2 * at / 8 for at in range(9)]
    first = [(x + outward * radius * sin(one), y0 + down * radius * (1 - cos(one))) for one in angles]
    return first + [(x + outward * radius * cos(one), y1 - down * radius * (1 - sin(one))) for one in angles]


def _draw_ribbon(canvas: Canvas, ribbon: _Ribbon, edges: dict[int, _Column], energy: EnergyFlows) -> None:
    flow, half, colour = ribbon.flow, ribbon.thickness / 2, _KINDS[ribbon.flow.kind][1]
    first, last = edges[ribbon.start.column], edges[ribbon.end.column]
    y0, y1 = ribbon.start.y + ribbon.ys[0], ribbon.end.y + ribbon.ys[1]
    ends = flow.name if flow.name else f"{_title(flow.start)} to {_title(flow.end)}"
    hint, role = f"{ends}: {_amount(flow.power, energy)}", f"flow {flow.kind}"
    head = [(first.middle, y0)] if flow.start else []
    tail = [(last.middle, y1)] if flow.end else []
    if ribbon.returns:
        points = [*head, *_turn(first.right, y0, ribbon.via[0].y, ribbon.reaches[0], 1)]
        for one, other in pairwise(ribbon.via):
            points += _bend((edges[one.column].bend_left, one.y), (edges[other.column].bend_right, other.y))
        points += [*_turn(last.left, ribbon.via[-1].y, y1, ribbon.reaches[1], -1), *tail]
        canvas.shapes.append(Shape(points, colour, width=ribbon.thickness, opacity=0.8, role=role, hint=hint))
        x, y = first.middle, ribbon.via[0].y
        canvas.shapes.append(Shape([(x - 4, y), (x + 3, y - 3.5), (x + 3, y + 3.5)], fill=INK))
        return
    stops = [(ribbon.start.column, y0), *((cell.column, cell.y) for cell in ribbon.via), (ribbon.end.column, y1)]
    middle = head or [(first.right, y0)]
    for (left, y_left), (right, y_right) in pairwise(stops):
        middle += _bend((edges[left].bend_right, y_left), (edges[right].bend_left, y_right))
    middle += tail or [(last.left, y1)]
    tip = [] if flow.end else [(last.left + _TIP, y1)]
    outline = [*((x, y - half) for x, y in middle), *tip, *((x, y + half) for x, y in reversed(middle))]
    # The edge keeps a thin ribbon visible where it is steep.
    canvas.shapes.append(Shape(outline, colour, colour, 0.6, opacity=0.8, role=role, hint=hint))


def _draw_key(canvas: Canvas, energy: EnergyFlows, notes: Sequence[str]) -> None:
    left, top, width, height = canvas.bounds(0)
    x, y = left, top + height + 22
    for kind, (meaning, colour) in _KINDS.items():
        if any(flow.kind == kind for flow in energy.flows):
            canvas.shapes.append(Shape(rectangle(x, y - 5, x + 18, y + 5), fill=colour))
            canvas.texts.append(Text(x + 23, y, meaning, _SIZE - 0.5, GREY, "start"))
            x += 40 + text_width([meaning], _SIZE - 0.5)
    sentences = [
        f"LHV and heat above {figure(298.15, 'K')}; steam counts from liquid water.",
        f"Shares are of the {'fuel' if energy.of_fuel else 'energy'} input, {_amount(energy.supplied, energy)}.",
        f"Flows below {100 * SMALL:g} % are netted at each node, and not drawn below {100 * UNSEEN:g} %.",
        *["Own use drives the plant's units."] * any(flow.name.endswith("own use") for flow in energy.flows),
        *notes,
    ]
    paragraphs = [" ".join(sentences)] + [
        f"Note {number}: {node} includes {', '.join(energy.members[node][1:])}."
        for number, node in enumerate(_footnotes(energy), 1)
    ]
    letters = round(max(width, 500) / 5.4)
    for at, line in enumerate(line for text in paragraphs for line in wrapped(text, letters, " ")):
        canvas.texts.append(Text(left, y + 18 + 13 * at, line, _SIZE - 0.5, GREY, "start"))
