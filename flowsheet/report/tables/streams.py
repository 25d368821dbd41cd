"""Tables of a solved plant's streams. A stream is named by its outlet, as a dotted path names it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flowsheet.core.streams import AnyStream, Energy, Heat, Stream, readings_of
from flowsheet.network.network import unit_of
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.noise import denoised
from flowsheet.report.tables.sites import ONE_COPY, basis
from flowsheet.results.solved import SolvedPlant
from flowsheet.thermo.species import GASES

_PROPERTIES = {"T": "T", "P": "P", "Mass": "mass_flow", "Gas": "normal_flow", "LHV": "lhv_flow", "Moist.": "moisture"}
_LEAST_FRACTION = 1e-5
# Fuel gas or flue gas has more of one of these than air has.
_MARKERS, _LEAST_MARKER = ("CO", "CO2", "H2", "CH4"), 1e-3


def _routes(solved: SolvedPlant) -> Iterator[tuple[str, str | None, AnyStream]]:
    snapshot = solved.snapshot
    network = snapshot.network
    for path, stream in snapshot.streams.items():
        inlet = network.links.get(path)
        shown = stream if denoised(solved, stream.amount, stream.amount_measure) else stream.empty()
        yield network.outer_name(path), unit_of(network.outer_name(inlet)) if inlet else None, shown


def material_streams(solved: SolvedPlant) -> Table:
    """Tabulate the state and flow of every stream of matter."""
    rows = [
        (name, to, *(_property(stream, one) for one in _PROPERTIES.values()))
        for name, to, stream in _routes(solved)
        if isinstance(stream, Stream)
    ]
    columns = [Column(heading, readings_of(Stream)[one][0]) for heading, one in _PROPERTIES.items()]
    note = "With no destination, a stream leaves the plant. Gas and moisture: wet basis."
    return Table("Material streams", [Column("From"), Column("To"), *columns], rows, [note, *basis(solved, ONE_COPY)])


def _property(stream: Stream, name: str) -> float | None:
    if name == "mass_flow":
        return stream.mass_flow
    # Dust and tar in a gas have a moisture too, but it is not the stream's.
    if stream.mass_flow <= 0 or (name == "moisture" and 2 * stream.matter.lump_mass < stream.mass_flow):
        return None
    return getattr(stream, name) or None


def by_composite(table: Table) -> list[Table]:
    """Move the streams inside each composite to a table of their own, where their names can be short."""
    groups: dict[str, Table] = {"": replace(table, rows=[])}
    for name, to, *rest in table.rows:
        composite = unit_of(unit_of(str(name)))
        group = groups.get(composite) or Table(f"{table.title} inside {composite}", table.columns, [])
        short = [path.removeprefix(f"{composite}.") if isinstance(path, str) else None for path in (name, to)]
        groups[composite] = replace(group, rows=[*group.rows, (*short, *rest)])
    return list(groups.values())


def gases(solved: SolvedPlant) -> Table:
    """Tabulate the dry composition of every fuel gas and flue gas."""
    found = {
        name: (stream, stream.dry_composition)
        for name, _, stream in _routes(solved)
        if isinstance(stream, Stream) and any(stream.dry_composition.get(one, 0) > _LEAST_MARKER for one in _MARKERS)
    }
    species = [one for one in GASES if any(shares.get(one, 0) >= _LEAST_FRACTION for _, shares in found.values())]
    rows = [
        (name, *(shares.get(one, 0.0) for one in species), stream.dry_gas_lhv)
        for name, (stream, shares) in found.items()
    ]
    columns = [Column("Stream"), *(Column(one, "share") for one in species), Column("LHV", "J/Nm3")]
    return Table("Dry gas, by volume", columns, rows)


def distinct_gases(solved: SolvedPlant) -> Table:
    """Tabulate each composition once, under its hottest stream, which is normally where it was made."""
    table = gases(solved)
    T = {name: stream.T for name, _, stream in _routes(solved) if isinstance(stream, Stream)}
    alike: dict[tuple[float, ...], list[Sequence[Cell]]] = {}
    for row in table.rows:
        if "." not in unit_of(str(row[0])):
            alike.setdefault(tuple(round(float(share or 0), 4) for share in row[1:-1]), []).append(row)
    hottest = [max(rows, key=lambda row: round(T[str(row[0])], 3)) for rows in alike.values()]
    rows = [
        [name, *(cell if float(cell or 0) >= _LEAST_FRACTION else None for cell in rest)] for name, *rest in hottest
    ]
    return replace(table, rows=rows, notes=["Streams of the same composition are listed once."])


def energy_streams(solved: SolvedPlant) -> Table:
    """Tabulate every stream of heat, shaft work, or fuel that has no composition."""
    rows = [
        (
            name,
            to,
            stream.kind,
            stream.power,
            stream.T or None if isinstance(stream, Heat) and stream.power else None,
            stream.mass_flow or None if isinstance(stream, Energy) else None,
        )
        for name, to, stream in _routes(solved)
        if not isinstance(stream, Stream)
    ]
    columns = [Column("From"), Column("To"), Column("Kind"), Column("Power", "W"), Column("T", "K")]
    carriers = any(row[2] == Energy.kind for row in rows)
    notes = ["The power of a stream of the kind 'energy' is its LHV flow."] * carriers + basis(solved, ONE_COPY)
    return Table(
        "Energy streams" if carriers else "Heat and work streams", [*columns, Column("Mass", "kg/s")], rows, notes
    )
