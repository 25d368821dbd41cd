"""Layered layout for both diagrams: the column of each node, and the order of the nodes within a column.

Graphviz is given only numbers, so no name can be read as its markup.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from flowsheet.extras import import_optional

_POINTS_PER_INCH = 72
_MAX_ATTEMPTS = 12


def columns_of(
    nodes: Iterable[str], links: Iterable[tuple[str, str]], spans: Mapping[str, int] | None = None
) -> dict[str, int]:
    """Return each node's first column, such that links run from left to right.

    List the most important links first, because a link that would close a loop is ignored. `spans` gives the number
    of columns that a node occupies, if that is more than one.

    >>> columns_of("abcd", [("a", "b"), ("b", "c"), ("c", "a"), ("d", "c")])
    {'a': 0, 'b': 1, 'c': 2, 'd': 1}
    """
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for start, end in links:
        if not nx.has_path(graph, end, start):
            graph.add_edge(start, end)
    span = dict.fromkeys(graph, 1) | dict(spans or {})
    flow_order = list(nx.topological_sort(graph))
    column = dict.fromkeys(graph, 0)
    for node in flow_order:
        column[node] = max((column[upstream] + span[upstream] for upstream in graph.pred[node]), default=0)
    # A side train, such as air and its fan, moves right until it is next to the unit that it serves.
    for node in reversed(flow_order):
        if graph.succ[node] and graph.in_degree(node) <= graph.out_degree(node):
            column[node] = min(column[downstream] for downstream in graph.succ[node]) - span[node]
    return column


@dataclass(eq=False)
class Cell:
    """The space that one item takes in a column, centred on `y`. Cells of the same `group` are kept together."""

    column: int
    height: float
    width: float = 0.0
    group: str = ""
    y: float = 0.0


class Edge(NamedTuple):
    """A connection between cells in neighbouring columns. The higher its weight, the more a crossing costs."""

    start: Cell
    end: Cell
    weight: int


def order_cells(cells: Sequence[Cell], edges: Sequence[Edge]) -> None:
    """Set a rough `y` on each cell, which orders the cells of each column so that few edges cross."""
    rightward = [
        edge if edge.start.column < edge.end.column else Edge(edge.end, edge.start, edge.weight) for edge in edges
    ]
    # Graphviz finds only a local optimum, so it is started from several orders. The seed keeps drawings repeatable.
    shuffled_cells = list(cells)
    random = Random(0)
    attempts = []
    for _ in range(_MAX_ATTEMPTS):
        heights = _graphviz_heights(shuffled_cells, rightward)
        cost = _crossing_cost(rightward, heights)
        attempts.append((cost, heights))
        if cost == 0:
            break
        random.shuffle(shuffled_cells)
        random.shuffle(rightward)
    _, best_heights = min(attempts, key=lambda attempt: attempt[0])
    for cell, y in best_heights.items():
        cell.y = y


def _crossing_cost(edges: Sequence[Edge], y: Mapping[Cell, float]) -> float:
    """Return the sum, over the pairs of rightward edges that cross, of the geometric mean of their weights."""

    def cross(first: Edge, second: Edge) -> bool:
        if first.start.column != second.start.column:
            return False
        return (y[first.start] - y[second.start]) * (y[first.end] - y[second.end]) < 0

    costs: list[float] = [
        (first.weight * second.weight) ** 0.5 for first, second in combinations(edges, 2) if cross(first, second)
    ]
    return sum(costs)


def _graphviz_heights(cells: Sequence[Cell], edges: Sequence[Edge]) -> dict[Cell, float]:
    """Return each cell's position within its column, as Graphviz's `dot` lays it out.

    `dot` works from top to bottom, so its ranks are our columns and its x is our y.
    """
    graph = import_optional("pygraphviz", "report").AGraph(directed=True, strict=False, newrank="true", splines="none")
    graph.node_attr.update(shape="box", label="", fixedsize="true", height=0.1)
    node_id = {cell: index for index, cell in enumerate(cells)}
    for cell in cells:
        graph.add_node(node_id[cell], width=cell.height / _POINTS_PER_INCH)
    groups = dict.fromkeys(cell.group for cell in cells if cell.group)
    for index, group in enumerate(groups):
        graph.add_subgraph([node_id[cell] for cell in cells if cell.group == group], f"cluster{index}")
    undirected: nx.Graph[Any] = nx.Graph()
    undirected.add_nodes_from(cells)
    for left, right, weight in edges:
        graph.add_edge(node_id[left], node_id[right], weight=weight)
        undirected.add_edge(left, right)
    # Graphviz would start each connected component in the first column, so a common root holds each in its own.
    first_column = min(cell.column for cell in cells)
    graph.add_node("root", width=0.01)
    for component in nx.connected_components(undirected):
        leftmost = min(component, key=lambda cell: (cell.column, node_id[cell]))
        graph.add_edge("root", node_id[leftmost], minlen=leftmost.column - first_column + 1)
    graph.layout("dot")
    heights = {}
    for cell in cells:
        graphviz_x, _, _ = graph.get_node(node_id[cell]).attr["pos"].partition(",")
        heights[cell] = float(graphviz_x)
    graph.close()
    return heights
