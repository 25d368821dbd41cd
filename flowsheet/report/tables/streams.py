"""Tables of a solved plant's streams. Each stream is named by the dotted path of the outlet that it leaves."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flowsheet.core.streams import AnyStream, Energy, Heat, Stream, readings_of
from flowsheet.network.network import unit_of
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.noise import denoised
from flowsheet.report.tables.sites import ONE_COPY, basis_note
from flowsheet.results.solved import SolvedPlant
from flowsheet.thermo.species import GASES

_PROPERTIES = {"T": "T", "P": "P", "Mass": "mass_flow", "Gas": "normal_flow", "LHV": "lhv_flow", "Moist.": "moisture"}
# A species below this mole fraction is not listed.
_MIN_FRACTION = 1e-5
# A gas counts as fuel gas or flue gas if it has more than this mole fraction of one of these species. Air does not.
_MARKER_SPECIES = ("CO", "CO2", "H2", "CH4")
_MIN_MARKER_FRACTION = 1e-3


def _named_streams(solved: SolvedPlant) -> Iterator[tuple[str, str | None, AnyStream]]:
    """Yield each stream's name, the unit that it enters (None if it leaves the plant) and the stream itself.

    A stream whose flow is only numerical noise is replaced by an empty one.
    """
    network = solved.network
    for path, stream in solved.snapshot.streams.items():
        inlet = network.links.get(path)
        destination = unit_of(network.outer_name(inlet)) if inlet else None
        is_flowing = bool(denoised(solved, stream.amount, stream.amount_measure))
        yield network.outer_name(path), destination, stream if is_flowing else stream.empty()


def material_streams(solved: SolvedPlant) -> Table:
    """Return the table of the state and flow of every material stream."""
    rows = [
        (name, destination, *(_property(stream, attribute) for attribute in _PROPERTIES.values()))
        for name, destination, stream in _named_streams(solved)
        if isinstance(stream, Stream)
    ]
    columns = [Column("From"), Column("To")]
    for heading, attribute in _PROPERTIES.items():
        measure = readings_of(Stream)[attribute][0]
        columns.append(Column(heading, measure))
    note = "A stream with no destination leaves the plant. Gas flow and moisture are on a wet basis."
    return Table("Material streams", columns, rows, [note, *basis_note(solved, ONE_COPY)])


def _property(stream: Stream, name: str) -> float | None:
    """Return a property of a stream, or None where its cell should be blank."""
    if name == "mass_flow":
        return stream.mass_flow
    if stream.mass_flow <= 0:
        return None
    # Dust and tar in a gas have a moisture too, but it is not the stream's.
    if name == "moisture" and 2 * stream.matter.lump_mass < stream.mass_flow:
        return None
    return getattr(stream, name) or None


def by_composite(table: Table) -> list[Table]:
    """Return a stream table split into one for the plant and one for each composite, where names can be short."""
    tables: dict[str, Table] = {"": replace(table, rows=[])}
    for name, destination, *properties in table.rows:
        composite = unit_of(unit_of(str(name)))
        if composite not in tables:
            tables[composite] = Table(f"{table.title} inside {composite}", table.columns, [])
        short_names = [
            path.removeprefix(f"{composite}.") if isinstance(path, str) else None for path in (name, destination)
        ]
        tables[composite] = replace(tables[composite], rows=[*tables[composite].rows, (*short_names, *properties)])
    return list(tables.values())


def _is_fuel_or_flue_gas(stream: Stream) -> bool:
    composition = stream.dry_composition
    return any(composition.get(species, 0) > _MIN_MARKER_FRACTION for species in _MARKER_SPECIES)


def gases(solved: SolvedPlant) -> Table:
    """Return the table of the dry composition of every fuel gas and flue gas."""
    streams = {
        name: stream
        for name, _, stream in _named_streams(solved)
        if isinstance(stream, Stream) and _is_fuel_or_flue_gas(stream)
    }
    compositions = {name: stream.dry_composition for name, stream in streams.items()}
    listed_species = [
        species
        for species in GASES
        if any(composition.get(species, 0) >= _MIN_FRACTION for composition in compositions.values())
    ]
    rows = [
        (name, *(compositions[name].get(species, 0.0) for species in listed_species), stream.dry_gas_lhv)
        for name, stream in streams.items()
    ]
    columns = [Column("Stream"), *(Column(species, "share") for species in listed_species), Column("LHV", "J/Nm3")]
    return Table("Dry gas, by volume", columns, rows)


def distinct_gases(solved: SolvedPlant) -> Table:
    """Return the table of gases with each composition once, and without the streams inside composites.

    A composition is listed under its hottest stream, which is normally where the gas was made.
    """
    table = gases(solved)
    temperatures = {name: stream.T for name, _, stream in _named_streams(solved) if isinstance(stream, Stream)}
    rows_by_composition: dict[tuple[float, ...], list[Sequence[Cell]]] = {}
    for row in table.rows:
        name, *fractions, _lhv = row
        is_inside_composite = "." in unit_of(str(name))
        if not is_inside_composite:
            composition = tuple(round(float(fraction or 0), 4) for fraction in fractions)
            rows_by_composition.setdefault(composition, []).append(row)
    rows = []
    for candidates in rows_by_composition.values():
        hottest, *cells = max(candidates, key=lambda row: round(temperatures[str(row[0])], 3))
        rows.append([hottest, *(cell if float(cell or 0) >= _MIN_FRACTION else None for cell in cells)])
    return replace(table, rows=rows, notes=["Streams of the same composition are listed once."])


def energy_streams(solved: SolvedPlant) -> Table:
    """Return the table of every stream of heat, of shaft work, or of fuel that has no composition."""
    rows = []
    kinds = set()
    for name, destination, stream in _named_streams(solved):
        if isinstance(stream, Stream):
            continue
        T = stream.T if isinstance(stream, Heat) and stream.power else None
        mass_flow = stream.mass_flow if isinstance(stream, Energy) else None
        rows.append((name, destination, stream.kind, stream.power, T or None, mass_flow or None))
        kinds.add(stream.kind)
    columns = [
        Column("From"),
        Column("To"),
        Column("Kind"),
        Column("Power", "W"),
        Column("T", "K"),
        Column("Mass", "kg/s"),
    ]
    notes = basis_note(solved, ONE_COPY)
    if Energy.kind not in kinds:
        return Table("Heat and work streams", columns, rows, notes)
    lhv_note = "The power of a stream of the kind 'energy' is its LHV flow."
    return Table("Energy streams", columns, rows, [lhv_note, *notes])
