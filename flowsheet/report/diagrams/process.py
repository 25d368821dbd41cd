"""What a process diagram shows: blocks and the lines between them, cut into bands that fit a page."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product
from string import ascii_uppercase
from typing import NamedTuple

from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.core.streams import AnyStream, Energy, Heat, Stream
from flowsheet.network.network import Network, unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.quantities import format_significant
from flowsheet.report.diagrams.canvas import format_value
from flowsheet.report.diagrams.layers import columns_of
from flowsheet.report.tables.balances import energy_and_latent
from flowsheet.results.solved import SolvedPlant
from flowsheet.thermo.species import ATMOSPHERE

# A stream below this fraction of the largest flow of the same measure is idle.
_MIN_FLOW_FRACTION = 1e-7
# A stream whose LHV flow is below this fraction of the largest energy flow does not rank as fuel.
_MIN_FUEL_FRACTION = 0.01
# A pressure is shown where a unit changes it by more than this factor.
_PRESSURE_STEP = 1.3
# In columns of units. A band with no stream labels has room for more.
_MAX_BAND_COLUMNS = 7
_MAX_UNLABELLED_BAND_COLUMNS = 12
_MAX_LINE_COLUMNS = 3
# The costs that decide where bands are cut, in units of one short line cut. The square of a band's width is costed so
# that bands come out about equally wide.
_COST_PER_BAND = 4
_COST_OF_CUTTING_COMPOSITE = 5
_COST_PER_SQUARED_WIDTH = 0.05


class UnsolvedPlant(NamedTuple):
    """A plant to be drawn without flows."""

    name: str
    network: Network


@dataclass(eq=False)
class Block:
    """A symbol in the diagram.

    Attributes:
        role: `unit`, `junction`, `source`, `outlet` or `connector`. Connectors come in pairs, and replace the middle of
            a line that is too long to draw.
        name: its caption or, for a connector, the letters that it shares with its partner.
        note: smaller text: a unit's type, or where a connector leads.
        group: the composite that it is a part of, if any.
        column: its position from left to right.
    """

    role: str
    name: str
    note: str = ""
    group: str = ""
    column: int = 0


@dataclass(eq=False)
class Line:
    """A stream in the diagram.

    Attributes:
        label: the text above it and the text below it.
        rank: its importance, as a sort key. Lines of higher rank decide the order of the columns.
        main: whether it is on the main path through the plant.
        arrival_label: the label at its far end. Between sites, what one copy receives is not what one copy sends.
    """

    path: str
    start: Block
    end: Block
    kind: str
    label: tuple[str, str] = ("", "")
    rank: tuple[float, ...] = ()
    main: bool = False
    arrival_label: tuple[str, str] = ("", "")


@dataclass
class Band:
    """A horizontal strip of the diagram. `site_heading` is empty unless the plant has sites."""

    site_heading: str
    blocks: list[Block]
    lines: list[Line] = field(default_factory=list)


def bands_of(plant: SolvedPlant | UnsolvedPlant) -> list[Band]:
    """Return a plant arranged from left to right. Connectors stand in for lines that are long or leave their band."""
    network = plant.network
    blocks = {name: _block(network, name) for name in network.units}
    if isinstance(plant, SolvedPlant):
        lines = list(_solved_lines(plant.snapshot, blocks))
        connected = _connected_blocks(lines)
        blocks = {name: block for name, block in blocks.items() if block in connected}
        max_columns = _MAX_BAND_COLUMNS
    else:
        lines = list(_unsolved_lines(network, blocks))
        max_columns = _MAX_UNLABELLED_BAND_COLUMNS
    lines.sort(key=lambda line: line.rank, reverse=True)
    _mark_main_path(lines)
    _label_parallel_lines(lines)
    lines.sort(key=lambda line: not line.main)
    bands = []
    for site in network.sites:
        site_blocks = [block for name, block in blocks.items() if network.site_of(name) == site]
        heading = _site_heading(network, site)
        bands += [Band(heading, band_blocks) for band_blocks in _split_into_bands(site_blocks, lines, max_columns)]
    _add_lines_to_bands(lines, bands)
    return bands


def idle_units(plant: SolvedPlant | UnsolvedPlant) -> list[str]:
    """Return the names of the units that the diagram leaves out because nothing flows through them."""
    if isinstance(plant, UnsolvedPlant):
        return []
    blocks = {name: _block(plant.network, name) for name in plant.network.units}
    connected = _connected_blocks(list(_solved_lines(plant.snapshot, blocks)))
    return [name for name, block in blocks.items() if block not in connected and block.role != "source"]


def _connected_blocks(lines: Sequence[Line]) -> set[Block]:
    return {block for line in lines for block in (line.start, line.end)}


def _block(network: Network, name: str) -> Block:
    """Return the block of a unit. Its type is noted only if its name does not already say it."""
    unit = network.units[name]
    top_level_name, _, part_name = name.partition(".")
    group = top_level_name if top_level_name in network.composites else ""
    short_name = part_name if group else name
    if not unit.inlets:
        return Block("source", short_name, group=group)
    if unit.is_junction:
        return Block("junction", short_name, group=group)
    type_in_words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(unit).__name__).lower()
    name_says_type = set(type_in_words.split()) <= set(short_name.split("_"))
    return Block("unit", short_name, "" if name_says_type else type_in_words, group)


def _site_heading(network: Network, site: str) -> str:
    if not site:
        return ""
    copies, running = network.sites[site]
    copies_note = f", one of {copies} alike" if copies > 1 else ""
    return f"Site {site}{copies_note}, running {format_significant(running * HOURS_PER_YEAR)} h/yr"


def _destination(network: Network, path: str) -> str:
    """Return the name of the unit that an outlet feeds; empty if its stream leaves the plant."""
    return unit_of(network.links.get(path, ""))


def _plain_line(network: Network, blocks: Mapping[str, Block], name: str, port: str) -> Line:
    """Return the line from one outlet of a unit, with no label or rank. It ends at a new block if it is unconnected."""
    path = f"{name}.{port}"
    outlet = network.units[name].outlets[port]
    destination = _destination(network, path)
    if destination:
        end = blocks[destination]
    elif outlet.useful:
        end = Block("outlet", "useful heat")
    else:
        end = Block("outlet", f"{name} outlet" if port == "outlet" else port)
    return Line(path, blocks[name], end, outlet.kind.kind)


def _unsolved_lines(network: Network, blocks: Mapping[str, Block]) -> Iterator[Line]:
    """Yield a line for each outlet that is connected, useful, or the first of its unit.

    With no flows to go by, the lines are ranked by the order in which the units and their ports were declared.
    """
    position = {name: index for index, name in enumerate(network.units)}
    for name, unit in network.units.items():
        for port_index, (port, outlet) in enumerate(unit.outlets.items()):
            destination = _destination(network, f"{name}.{port}")
            if destination or port_index == 0 or outlet.useful:
                is_material = outlet.kind in (Stream, Energy)
                runs_forward = not destination or position[destination] > position[name]
                rank = (is_material, runs_forward, bool(destination), -port_index, -position[name])
                yield replace(_plain_line(network, blocks, name, port), rank=rank)


class _LargestFlows(NamedTuple):
    """The largest mass flow in kg/s, energy flow in W, and energy flow from a source, which sets the display unit."""

    mass: float
    power: float
    source_power: float


def _largest_flows(snapshot: Snapshot, blocks: Mapping[str, Block]) -> _LargestFlows:
    mass_flows = [stream.mass_flow for stream in snapshot.streams.values() if isinstance(stream, Stream)]
    powers = {}
    for path, stream in snapshot.streams.items():
        power, _ = energy_and_latent(stream)
        powers[path] = abs(power)
    source_powers = [power for path, power in powers.items() if blocks[unit_of(path)].role == "source"]
    return _LargestFlows(
        max(mass_flows, default=0.0), max(powers.values(), default=0.0), max(source_powers, default=0.0)
    )


def _solved_lines(snapshot: Snapshot, blocks: Mapping[str, Block]) -> Iterator[Line]:
    """Yield a labelled line for each stream that flows, and for the electricity that each unit generates."""
    network = snapshot.network
    largest = _largest_flows(snapshot, blocks)
    for name, unit in network.units.items():
        for port, outlet in unit.outlets.items():
            path = f"{name}.{port}"
            stream = snapshot.streams.get(path)
            if stream is None or not _is_flowing(stream, largest):
                continue
            above, below = _label(stream, largest)
            arriving = snapshot.arriving(path) if _destination(network, path) else stream
            yield replace(
                _plain_line(network, blocks, name, port),
                kind=stream.kind,
                label=(above + _pressure_suffix(snapshot, name, stream), below),
                rank=_rank(stream, outlet.kind in (Stream, Energy), largest),
                arrival_label=_label(arriving, largest),
            )
        generated = snapshot.outcomes[name].electric_power
        if generated > _MIN_FLOW_FRACTION * largest.power:
            label = (format_value(generated, "W", largest.source_power), "")
            yield Line(f"{name}.electric_power", blocks[name], Block("outlet", "electricity"), "electricity", label)


def _rank(stream: AnyStream, is_material: bool, largest: _LargestFlows) -> tuple[float, ...]:
    """Return a sort key: material ranks above heat and work, then by LHV flow, then by total energy flow."""
    lhv_flow = stream.lhv_flow if isinstance(stream, Stream | Energy) else 0.0
    fuel_power = lhv_flow if lhv_flow > _MIN_FUEL_FRACTION * largest.power else 0.0
    power, _ = energy_and_latent(stream)
    # Rounded, so that numerical noise cannot change the layout.
    return tuple(float(f"{value:.6g}") for value in (is_material, fuel_power, power))


def _is_flowing(stream: AnyStream, largest: _LargestFlows) -> bool:
    scale = largest.mass if isinstance(stream, Stream) else largest.power
    return abs(stream.amount) > _MIN_FLOW_FRACTION * scale


def _label(stream: AnyStream, largest: _LargestFlows) -> tuple[str, str]:
    """Return the text above a stream's line, and the text below it."""
    if isinstance(stream, Stream):
        return format_value(stream.T, "K"), format_value(stream.mass_flow, "kg/s")
    power = format_value(stream.power, "W", largest.source_power)
    if isinstance(stream, Heat) and stream.T:
        return format_value(stream.T, "K"), power
    if isinstance(stream, Energy) and stream.mass_flow:
        return power, format_value(stream.mass_flow, "kg/s")
    return power, ""


def _pressure_suffix(snapshot: Snapshot, unit_name: str, stream: AnyStream) -> str:
    """Return a stream's pressure to add to its label, or nothing if it is close to that of an inlet of its unit."""
    if not isinstance(stream, Stream):
        return ""
    links = snapshot.network.links
    inflows = [snapshot.streams[outlet] for outlet, inlet in links.items() if unit_of(inlet) == unit_name]
    inlet_pressures = [inflow.P for inflow in inflows if isinstance(inflow, Stream) and inflow.mass_flow > 0]
    if not inlet_pressures:
        inlet_pressures = [ATMOSPHERE]
    if any(1 / _PRESSURE_STEP < stream.P / P < _PRESSURE_STEP for P in inlet_pressures):
        return ""
    return f", {format_value(stream.P, 'Pa')}"


def _label_parallel_lines(lines: Sequence[Line]) -> None:
    """Add the port's name to the label of each line where more than two of a kind join the same two blocks."""

    def bundle(line: Line) -> tuple[frozenset[Block], str]:
        return frozenset((line.start, line.end)), line.kind

    bundle_sizes = Counter(map(bundle, lines))
    for line in lines:
        if bundle_sizes[bundle(line)] > 2:
            _, _, port = line.path.rpartition(".")
            above, below = line.label
            line.label = (f"{port}, {above}" if above else port, below)


def _mark_main_path(lines: Sequence[Line]) -> None:
    """Mark the path that starts at the top-ranked source and follows the top-ranked line out of each block.

    `lines` must be sorted by falling rank. The path never returns to a block.
    """
    line = next((line for line in lines if line.start.role == "source"), None)
    visited: set[Block] = set()
    while line is not None:
        line.main = True
        visited |= {line.start, line.end}
        line = _next_main_line(line.end, lines, visited)


def _next_main_line(block: Block, lines: Sequence[Line], visited: set[Block]) -> Line | None:
    """Return the line by which the main path leaves a block, or None if the path ends there."""

    def lines_onward(start: Block) -> list[Line]:
        return [line for line in lines if line.start is start and line.end not in visited]

    candidates = [line for line in lines_onward(block) if not _is_heat_or_work(line)]
    # Prefer a line that leads further: a recycle inside a composite is a dead end, however much it carries.
    for line in candidates:
        if lines_onward(line.end):
            return line
    return candidates[0] if candidates else None


def _is_heat_or_work(line: Line) -> bool:
    """Return whether a line carries heat or work. A rank starts with 1 for material; electricity has no rank."""
    return line.rank[:1] == (0,)


def _split_into_bands(blocks: list[Block], lines: Sequence[Line], max_columns: int) -> list[list[Block]]:
    """Set the column of each block of one site, and return the blocks of each band, from first to last."""
    if not blocks:
        return []
    site_lines = [line for line in lines if line.start in blocks and line.end in blocks]
    spans = _assign_columns(blocks, site_lines)
    # A source goes into the band of the unit that it feeds, in the margin if need be.
    effective_column = {block: block.column for block in blocks}
    effective_column |= {line.start: line.end.column for line in site_lines if line.start.role == "source"}
    cuts = _best_cuts(effective_column, site_lines, spans, max_columns)
    band_of = {block: bisect_right(cuts, column) for block, column in effective_column.items()}
    # A unit that a cut would leave on its own, between two connectors, stays with the unit that it feeds.
    for line in site_lines:
        attached = [other for other in site_lines if line.start in (other.start, other.end)]
        is_isolated = all(band_of[other.start] != band_of[other.end] for other in attached)
        if is_isolated and not line.start.group and 0 < line.end.column - line.start.column <= _MAX_LINE_COLUMNS:
            band_of[line.start] = band_of[line.end]
    return [[block for block in blocks if band_of[block] == band] for band in sorted(set(band_of.values()))]


def _assign_columns(blocks: Sequence[Block], lines: Sequence[Line]) -> list[range]:
    """Set each block's column, and return the columns that each composite or lone block spans.

    The parts of each composite are arranged first. The composite is then placed among the rest as one wide node.
    """
    key = {block: str(index) for index, block in enumerate(blocks)}
    node_of = {block: f"group {block.group}" if block.group else key[block] for block in blocks}
    inner_links = [(key[line.start], key[line.end]) for line in lines if node_of[line.start] == node_of[line.end]]
    offsets = columns_of(key.values(), inner_links)
    widths: dict[str, int] = {}
    for block, node in node_of.items():
        widths[node] = max(widths.get(node, 1), 1 + offsets[key[block]])
    first_columns = columns_of(widths, [(node_of[line.start], node_of[line.end]) for line in lines], widths)
    for block in blocks:
        block.column = first_columns[node_of[block]] + offsets[key[block]]
    return [range(first_columns[node], first_columns[node] + width) for node, width in widths.items()]


def _best_cuts(
    column: Mapping[Block, int], lines: Sequence[Line], spans: Sequence[range], max_columns: int
) -> list[int]:
    """Return the first column of each band, and then the column after the last, by dynamic programming."""

    def cost_of_cut(cut: int) -> int:
        crossing = [line for line in lines if (column[line.start] < cut) != (column[line.end] < cut)]
        # A long line is drawn with connectors anyway, so cutting it costs nothing.
        cost = len([line for line in crossing if abs(column[line.start] - column[line.end]) <= _MAX_LINE_COLUMNS])
        if any(span.start < cut < span.stop for span in spans):
            cost += _COST_OF_CUTTING_COMPOSITE
        return cost

    start = min(column.values())
    stop = max(column.values()) + 1
    # For each column, the lowest cost of the bands to its left, and the cuts that achieve it.
    best: dict[int, tuple[float, list[int]]] = {start: (0.0, [start])}
    for cut in range(start + 1, stop + 1):
        options = []
        for previous_cut in range(max(start, cut - max_columns), cut):
            cost, cuts = best[previous_cut]
            options.append((cost + _COST_PER_SQUARED_WIDTH * (cut - previous_cut) ** 2, cuts))
        cost, cuts = min(options)
        best[cut] = (cost + cost_of_cut(cut) + _COST_PER_BAND, [*cuts, cut])
    _, cuts = best[stop]
    return cuts


def _can_draw_directly(line: Line) -> bool:
    """Return whether a line between two blocks of the same band can do without connectors."""
    length = abs(line.end.column - line.start.column)
    if length == 0:
        return False
    return _is_inside_composite(line) or line.start.role == "source" or length <= _MAX_LINE_COLUMNS


def _is_inside_composite(line: Line) -> bool:
    return line.start.group != "" and line.start.group == line.end.group


def _connectors(line: Line, tag: str) -> tuple[Block, Block]:
    """Return the connector that follows a line's start, and the one that comes before its end."""
    if _is_inside_composite(line):
        origin = line.start.name
        destination = line.end.name
    else:
        origin = line.start.group or line.start.name
        destination = line.end.group or line.end.name
    return (
        Block("connector", tag, f"to {destination}", column=line.start.column + 1),
        Block("connector", tag, f"from {origin}", column=line.end.column - 1),
    )


def _add_lines_to_bands(lines: Sequence[Line], bands: Sequence[Band]) -> None:
    """Add each line to its band, together with the outlet or the pair of connectors that it needs."""
    band_index = {block: index for index, band in enumerate(bands) for block in band.blocks}
    # A, B, ..., Z, AA, AB, ...
    tags = ("".join(letters) for length in count(1) for letters in product(ascii_uppercase, repeat=length))
    for line in sorted(lines, key=lambda line: (band_index[line.start], line.start.column)):
        start_band = bands[band_index[line.start]]
        if line.end.role == "outlet":
            line.end.column = line.start.column + 1
            start_band.blocks.append(line.end)
            start_band.lines.append(line)
            continue
        end_band = bands[band_index[line.end]]
        if end_band is start_band and _can_draw_directly(line):
            start_band.lines.append(line)
        else:
            leaving, arriving = _connectors(line, next(tags))
            start_band.blocks.append(leaving)
            start_band.lines.append(replace(line, end=leaving))
            end_band.blocks.append(arriving)
            end_band.lines.append(replace(line, start=arriving, label=line.arrival_label))
