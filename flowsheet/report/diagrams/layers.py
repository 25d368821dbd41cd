"""Layered layout, for both drawings: which column each node is in, and in which order down it.

Graphviz is given only numbers, so no name can be read as its markup.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Any

import networkx as nx

from flowsheet.extras import require

_POINTS_PER_INCH = 72
_TRIES = 12


def columns_of(
    nodes: Iterable[str], links: Iterable[tuple[str, str]], spans: Mapping[str, int] | None = None
) -> dict[str, int]:
    """Give each node's first column. Links come weightiest first, and one that would close a loop has no say.

    >>> columns_of("abcd", [("a", "b"), ("b", "c"), ("c", "a"), ("d", "c")])
    {'a': 0, 'b': 1, 'c': 2, 'd': 1}
    """
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for start, end in links:
        if not nx.has_path(graph, end, start):
            graph.add_edge(start, end)
    span = dict.fromkeys(graph, 1) | dict(spans or {})
    onward, column = list(nx.topological_sort(graph)), dict.fromkeys(graph, 0)
    for node in onward:
        column[node] = max((column[one] + span[one] for one in graph.pred[node]), default=0)
    # A side train, such as air and its fan, moves up to the unit that it serves.
    for node in reversed(onward):
        if graph.succ[node] and graph.in_degree(node) <= graph.out_degree(node):
            column[node] = min(column[one] for one in graph.succ[node]) - span[node]
    return column


@dataclass(eq=False)
class Cell:
    """Room in a column, around a line at `y`, which `order` first sets. Cells of one `group` are kept together."""

    column: int
    height: float
    width: float = 0.0
    group: str = ""
    y: float = 0.0


Tie = tuple[Cell, Cell, int]


def order(cells: Sequence[Cell], ties: Sequence[Tie]) -> None:
    """Give each cell a rough `y`, so that few ties cross. A tie joins cells of neighbouring columns, with a weight."""
    ties = [(one, other, weight) if one.column < other.column else (other, one, weight) for one, other, weight in ties]
    # Graphviz improves on the order that it is given only so far, so it gets several.
    shuffled, dice, tried = list(cells), Random(0), []
    for _ in range(_TRIES):
        y = _placed(shuffled, ties)
        crossed = sum(
            (weight * other) ** 0.5
            for (a, b, weight), (c, d, other) in combinations(ties, 2)
            if a.column == c.column and (y[a] - y[c]) * (y[b] - y[d]) < 0
        )
        tried.append((crossed, y))
        if not crossed:
            break
        dice.shuffle(shuffled)
        dice.shuffle(ties)
    for cell, height in min(tried, key=lambda pair: pair[0])[1].items():
        cell.y = height


def _placed(cells: Sequence[Cell], ties: Sequence[Tie]) -> dict[Cell, float]:
    graph = require("pygraphviz", "report").AGraph(directed=True, strict=False, newrank="true", splines="none")
    graph.node_attr.update(shape="box", label="", fixedsize="true", height=0.1)
    number = {cell: at for at, cell in enumerate(cells)}
    for cell in cells:
        graph.add_node(number[cell], width=cell.height / _POINTS_PER_INCH)
    for at, group in enumerate(dict.fromkeys(cell.group for cell in cells if cell.group)):
        graph.add_subgraph([number[cell] for cell in cells if cell.group == group], f"cluster{at}")
    joined: nx.Graph[Any] = nx.Graph()
    joined.add_nodes_from(cells)
    for left, right, weight in ties:
        graph.add_edge(number[left], number[right], weight=weight)
        joined.add_edge(left, right)
    # Graphviz would start each separate piece in the first column.
    first = min(cell.column for cell in cells)
    graph.add_node("root", width=0.01)
    for piece in nx.connected_components(joined):
        start = min(piece, key=lambda cell: (cell.column, number[cell]))
        graph.add_edge("root", number[start], minlen=start.column - first + 1)
    graph.layout("dot")
    placed = {cell: float(graph.get_node(number[cell]).attr["pos"].partition(",")[0]) for cell in cells}
    graph.close()
    return placed
