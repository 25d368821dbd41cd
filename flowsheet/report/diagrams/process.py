"""What a process diagram shows: blocks and the lines between them, cut into bands that fit a page."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product
from string import ascii_uppercase
from typing import NamedTuple

from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.core.streams import AnyStream, Energy, Heat, Stream
from flowsheet.network.network import Network, unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.quantities import significant
from flowsheet.report.diagrams.canvas import figure
from flowsheet.report.diagrams.layers import columns_of
from flowsheet.report.tables.balances import energy_and_latent
from flowsheet.results.solved import SolvedPlant
from flowsheet.thermo.species import ATMOSPHERE

# Shares of the largest flow of the same measure.
_NO_FLOW, _NO_FUEL = 1e-7, 0.01
# In columns of units.
_BAND, _UNLABELLED_BAND, _LONGEST_LINE = 7, 12, 3
# A pressure is shown where a unit changes it by more than this factor.
_PRESSURE_STEP = 1.3


class UnsolvedPlant(NamedTuple):
    """A plant to be drawn without flows."""

    name: str
    network: Network


@dataclass(eq=False)
class Block:
    """A `unit`, `junction`, `source`, `outlet` or `connector`. `group` is the composite that it is a part of."""

    role: str
    name: str
    note: str = ""
    group: str = ""
    column: int = 0


@dataclass(eq=False)
class Line:
    """A stream, with the text above and below it. Lines of higher `rank` decide the order of the columns.

    `arriving` is the label at its far end: between sites, what one copy gets is not what one copy sends.
    """

    path: str
    start: Block
    end: Block
    kind: str
    label: tuple[str, str] = ("", "")
    rank: tuple[float, ...] = ()
    main: bool = False
    arriving: tuple[str, str] = ("", "")


@dataclass
class Band:
    """A strip of the diagram. `site` is the heading of the site that it shows, if the plant has sites."""

    site: str
    blocks: list[Block]
    lines: list[Line] = field(default_factory=list)


def bands_of(subject: SolvedPlant | UnsolvedPlant) -> list[Band]:
    """Arrange a plant from left to right. Connectors stand in for lines that are long or leave their band."""
    snapshot = subject.snapshot if isinstance(subject, SolvedPlant) else None
    network = subject.network
    blocks = {name: _block(network, name) for name in network.units}
    lines = sorted(_lines(network, snapshot, blocks), key=lambda line: line.rank, reverse=True)
    if snapshot:
        used = {block for line in lines for block in (line.start, line.end)}
        blocks = {name: block for name, block in blocks.items() if block in used}
    _mark_main_path(lines)
    _name_twins(lines)
    lines.sort(key=lambda line: not line.main)
    bands = []
    for site in network.sites:
        here = [block for name, block in blocks.items() if network.site_of(name) == site]
        bands += [
            Band(_heading(network, site), strip)
            for strip in _strips(here, lines, _BAND if snapshot else _UNLABELLED_BAND)
        ]
    _share_out(lines, bands)
    return bands


def idle_units(subject: SolvedPlant | UnsolvedPlant) -> list[str]:
    """Name the units that a diagram leaves out, as nothing flows through them."""
    if isinstance(subject, UnsolvedPlant):
        return []
    snapshot = subject.snapshot
    network = snapshot.network
    blocks = {name: _block(network, name) for name in network.units}
    used = {block for line in _lines(network, snapshot, blocks) for block in (line.start, line.end)}
    return [name for name, block in blocks.items() if block not in used and block.role != "source"]


def _block(network: Network, name: str) -> Block:
    unit = network.units[name]
    kind, (whole, _, part) = type(unit).__name__, name.partition(".")
    group = whole if whole in network.composites else ""
    short = part if group else name
    if not unit.inlets:
        return Block("source", short, group=group)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind).lower()
    note = "" if set(words.split()) <= set(short.split("_")) else words
    return Block("junction", short, group=group) if unit.is_junction else Block("unit", short, note, group)


def _heading(network: Network, site: str) -> str:
    copies, running = network.sites[site]
    each = f", one of {copies} alike" if copies > 1 else ""
    return site and f"Site {site}{each}, running {significant(running * HOURS_PER_YEAR)} h/yr"


class _Largest(NamedTuple):
    """The largest flows; `fed` is the most power from one source, by which the display unit is chosen."""

    mass: float
    power: float
    fed: float


def _lines(network: Network, snapshot: Snapshot | None, blocks: dict[str, Block]) -> Iterator[Line]:
    streams = snapshot.streams if snapshot else {}
    powers = {path: abs(energy_and_latent(one)[0]) for path, one in streams.items()}
    largest = _Largest(
        max((one.mass_flow for one in streams.values() if isinstance(one, Stream)), default=0.0),
        max(powers.values(), default=0.0),
        max((power for path, power in powers.items() if blocks[unit_of(path)].role == "source"), default=0.0),
    )
    order = {name: at for at, name in enumerate(network.units)}
    for name, unit in network.units.items():
        for at, (port, outlet) in enumerate(unit.outlets.items()):
            path = f"{name}.{port}"
            to = unit_of(network.links.get(path, ""))
            end = (
                blocks[to]
                if to
                else Block("outlet", "useful heat" if outlet.useful else f"{name} outlet" if port == "outlet" else port)
            )
            line = Line(path, blocks[name], end, outlet.kind.kind)
            matter = outlet.kind in (Stream, Energy)
            if snapshot is None:
                # With no flows to go by, trust the order in which the plant and its ports were written.
                onward = not to or order[to] > order[name]
                if to or at == 0 or outlet.useful:
                    yield replace(line, rank=(matter, onward, bool(to), -at, -order[name]))
            elif (stream := streams.get(path)) and _flows(stream, largest):
                fuel = stream.lhv_flow if isinstance(stream, Stream | Energy) else 0.0
                rank = (matter, fuel * (fuel > _NO_FUEL * largest.power), energy_and_latent(stream)[0])
                rounded = tuple(float(f"{one:.6g}") for one in rank)
                arriving = _label(snapshot.arriving(path) if to else stream, largest)
                above, below = _label(stream, largest)
                label = (above + _new_pressure(snapshot, name, stream), below)
                yield replace(line, kind=stream.kind, label=label, rank=rounded, arriving=arriving)
        if snapshot and (made := snapshot.outcomes[name].electric_power) > _NO_FLOW * largest.power:
            label = (figure(made, "W", largest.fed), "")
            yield Line(f"{name}.electric_power", blocks[name], Block("outlet", "electricity"), "electricity", label)


def _flows(stream: AnyStream, largest: _Largest) -> bool:
    return abs(stream.amount) > _NO_FLOW * (largest.mass if isinstance(stream, Stream) else largest.power)


def _label(stream: AnyStream, largest: _Largest) -> tuple[str, str]:
    if isinstance(stream, Stream):
        return figure(stream.T, "K"), figure(stream.mass_flow, "kg/s")
    power = figure(stream.power, "W", largest.fed)
    if isinstance(stream, Heat) and stream.T:
        return figure(stream.T, "K"), power
    return power, figure(stream.mass_flow, "kg/s") if isinstance(stream, Energy) and stream.mass_flow else ""


def _new_pressure(snapshot: Snapshot, name: str, stream: AnyStream) -> str:
    """Write a stream's pressure, unless it is much like that of something that enters its unit."""
    if not isinstance(stream, Stream):
        return ""
    fed = [snapshot.streams[outlet] for outlet, inlet in snapshot.network.links.items() if unit_of(inlet) == name]
    before = [one.P for one in fed if isinstance(one, Stream) and one.mass_flow > 0] or [ATMOSPHERE]
    same = any(1 / _PRESSURE_STEP < stream.P / P < _PRESSURE_STEP for P in before)
    return "" if same else f", {figure(stream.P, 'Pa')}"


def _name_twins(lines: Sequence[Line]) -> None:
    """Put its port's name on each line that runs beside several of its kind, between the same two units."""
    beside = Counter((frozenset((line.start, line.end)), line.kind) for line in lines)
    for line in lines:
        if beside[frozenset((line.start, line.end)), line.kind] > 2:
            line.label = (f"{line.path.rpartition('.')[2]}, {line.label[0]}".removesuffix(", "), line.label[1])


def _mark_main_path(lines: Sequence[Line]) -> None:
    """Follow the weightiest line out of each unit, from the chief source until the path meets itself."""
    line = next((one for one in lines if one.start.role == "source"), None)
    passed: set[Block] = set()
    while line is not None:
        line.main = True
        passed |= {line.start, line.end}
        at = line.end
        onward = [one for one in lines if one.start is at and one.end not in passed and one.rank[:1] != (0,)]
        # A recycle inside a composite is no way on, however much it carries.
        onward = [one for one in onward if any(_leads_on(one, other, passed) for other in lines)] or onward
        line = next(iter(onward), None)


def _leads_on(line: Line, following: Line, passed: set[Block]) -> bool:
    return following.start is line.end and following.end not in passed


def _strips(blocks: list[Block], lines: Sequence[Line], widest: int) -> list[list[Block]]:
    """Give each block its column, a composite as one wide block, and cut the columns into strips."""
    key = {block: str(at) for at, block in enumerate(blocks)}
    inner = [line for line in lines if line.start in key and line.end in key]
    whole = {block: f"group {block.group}" if block.group else key[block] for block in blocks}
    within = columns_of(
        key.values(), [(key[one.start], key[one.end]) for one in inner if whole[one.start] == whole[one.end]]
    )
    spans = {name: 1 + max(within[key[one]] for one in blocks if whole[one] == name) for name in whole.values()}
    first = columns_of(spans, [(whole[one.start], whole[one.end]) for one in inner], spans)
    for block in blocks:
        block.column = first[whole[block]] + within[key[block]]
    # A source goes wherever the unit that it feeds goes, in the margin if need be.
    home = {block: block.column for block in blocks}
    home |= {line.start: line.end.column for line in inner if line.start.role == "source"}
    if not home:
        return []

    def harm(cut: int) -> float:
        crossing = [line for line in inner if (home[line.start] < cut) != (home[line.end] < cut)]
        short = [line for line in crossing if abs(home[line.start] - home[line.end]) <= _LONGEST_LINE]
        return len(short) + 5 * any(first[name] < cut < first[name] + span for name, span in spans.items())

    start, stop = min(home.values()), max(home.values()) + 1
    best: dict[int, tuple[float, list[int]]] = {start: (0.0, [start])}
    for cut in range(start + 1, stop + 1):
        cost, cuts = min(
            (best[last][0] + 0.05 * (cut - last) ** 2, best[last][1]) for last in range(max(start, cut - widest), cut)
        )
        best[cut] = (cost + harm(cut) + 4, [*cuts, cut])
    strip_of = {block: bisect_right(best[stop][1], column) for block, column in home.items()}
    # A unit that a cut would leave on its own, between two flags, stays with the unit that it feeds.
    for line in inner:
        mine = [one for one in inner if line.start in (one.start, one.end)]
        alone = all(strip_of[one.start] != strip_of[one.end] for one in mine)
        if alone and not line.start.group and 0 < line.end.column - line.start.column <= _LONGEST_LINE:
            strip_of[line.start] = strip_of[line.end]
    return [[one for one in blocks if strip_of[one] == at] for at in sorted(set(strip_of.values()))]


def _needs_no_flags(line: Line) -> bool:
    inside = line.start.group == line.end.group != ""
    return inside or line.start.role == "source" or abs(line.end.column - line.start.column) <= _LONGEST_LINE


def _share_out(lines: Sequence[Line], bands: Sequence[Band]) -> None:
    band_of = {block: at for at, band in enumerate(bands) for block in band.blocks}
    tags = ("".join(letters) for length in count(1) for letters in product(ascii_uppercase, repeat=length))

    def add(band: Band, line: Line, loose: Block, column: int) -> None:
        loose.column = column
        band.blocks.append(loose)
        band.lines.append(line)

    for line in sorted(lines, key=lambda one: (band_of[one.start], one.start.column)):
        start, end = line.start, line.end
        here = bands[band_of[start]]
        if end.role == "outlet":
            add(here, line, end, start.column + 1)
        elif band_of[start] == band_of[end] and start.column != end.column and _needs_no_flags(line):
            here.lines.append(line)
        else:
            tag = next(tags)
            leaving = Block("connector", tag, f"to {end.group or end.name}")
            arriving = Block("connector", tag, f"from {start.group or start.name}")
            if start.group and start.group == end.group:
                leaving.note, arriving.note = f"to {end.name}", f"from {start.name}"
            add(here, replace(line, end=leaving), leaving, start.column + 1)
            add(bands[band_of[end]], replace(line, start=arriving, label=line.arriving), arriving, end.column - 1)
