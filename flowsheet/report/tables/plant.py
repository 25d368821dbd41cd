"""The tables of a solved plant, and the report that they make together."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from flowsheet.network.network import Network
from flowsheet.network.paths import figures_of, resolve
from flowsheet.network.snapshot import Snapshot
from flowsheet.network.summary import SUMMARY
from flowsheet.quantities import Measured
from flowsheet.report.document import Cell, Column, Document, Table
from flowsheet.report.tables import costs
from flowsheet.report.tables.balances import balances, energy
from flowsheet.report.tables.exergy import exergy
from flowsheet.report.tables.noise import denoised
from flowsheet.report.tables.sites import ONE_COPY, PER_HOUR_GENERATED, basis, sites
from flowsheet.report.tables.streams import by_composite, distinct_gases, energy_streams, gases, material_streams
from flowsheet.results.solved import SolvedPlant

_VALUE = Column("Value", mixed=True)

_ABBREVIATIONS = ("et al", "e.g", "i.e", "cf", "vs", "etc", "approx", "ca", "eq", "eqs", "fig")
_NOT_ABBREVIATED = "".join(rf"(?<!\b{re.escape(abbreviation)})" for abbreviation in _ABBREVIATIONS)
# The last alternative finds the end of a sentence whose last word is an abbreviation.
_CLAUSE_END = re.compile(rf"[;:] |{_NOT_ABBREVIATED}\. |(?<=\.) Default: ", re.IGNORECASE)


def _read(solved: SolvedPlant, path: str) -> Measured | None:
    snapshot = solved.snapshot
    reading = resolve(snapshot.network, path)
    value = reading.get(snapshot)
    return denoised(solved, value, reading.measure or "") if isinstance(value, float | int) else None


def _first_clause(meaning: str) -> str:
    """Return a meaning up to its first semicolon, colon or full stop, on one line and without backticks.

    The rest says how to set a parameter, or when a figure has no value.

    >>> _first_clause("Outlet temperature. Default: that of `inlet`")
    'Outlet temperature'
    >>> _first_clause("Yield by Smith et al. (2001), e.g. 0.5; at most 1")
    'Yield by Smith et al. (2001), e.g. 0.5'
    >>> _first_clause("Yield by Smith et al. Default: 0.5"), _first_clause("Share of silica. Dry basis")
    ('Yield by Smith et al.', 'Share of silica')
    """
    first_paragraph = meaning.partition("\n\n")[0]
    line = " ".join(first_paragraph.split()).removesuffix(".")
    return _CLAUSE_END.split(line)[0].replace("`", "")


def _meaning(network: Network, path: str) -> str:
    """Return the declared meaning of a summary figure, followed by its path if it has one."""
    if path in SUMMARY:
        return SUMMARY[path].meaning
    meaning = _first_clause(resolve(network, path).meaning)
    return f"{meaning} ({path})" if meaning else path


def _summary(solved: SolvedPlant) -> Table:
    network = solved.network
    rows = [
        (name, denoised(solved, value, value.measure), _meaning(network, network.headlines.get(name, name)))
        for name, value in solved.summary.items()
    ]
    return Table(
        "Summary",
        [Column("Figure"), _VALUE, Column("Meaning", prose=True)],
        rows,
        basis(solved, f"{PER_HOUR_GENERATED} But a figure named by a path is of one copy, while it runs."),
    )


def _units(solved: SolvedPlant) -> Table:
    snapshot = solved.snapshot
    rows = [
        (
            name,
            type(snapshot.equipment[name]).__name__,
            float(denoised(solved, outcome.electric_power, "W")),
            float(denoised(solved, outcome.heat_loss, "W")),
        )
        for name, outcome in snapshot.outcomes.items()
    ]
    columns = [Column("Name"), Column("Type"), Column("Electric power", "W"), Column("Heat loss", "W")]
    table = Table("Units", columns, rows, ["Electric power is negative where it is used.", *basis(solved, ONE_COPY)])
    if not snapshot.network.spans_sites:
        return table
    placed = [(*row, snapshot.network.site_of(row[0])) for row in rows]
    return replace(table, columns=[*columns, Column("Site")], rows=placed)


def in_plant_order(snapshot: Snapshot) -> list[str]:
    """Name the units in the order of the plant, each composite ahead of its parts."""
    names = (part.rsplit(".", cut)[0] for part in snapshot.outcomes for cut in range(part.count("."), -1, -1))
    return [name for name in dict.fromkeys(names) if name in snapshot.equipment]


def _figures(solved: SolvedPlant) -> Table:
    snapshot = solved.snapshot
    paths = [
        f"{name}.{figure}"
        for name in in_plant_order(snapshot)
        for figure in figures_of(snapshot, name)
        if figure in snapshot.equipment[name].figures or figure in snapshot.equipment[name].parameters
    ]
    rows = [(path, value) for path in paths if (value := _read(solved, path)) is not None]
    return Table("Figures of the units", [Column("Figure"), _VALUE], rows, basis(solved, ONE_COPY))


def _specifications(solved: SolvedPlant) -> Table:
    snapshot = solved.snapshot
    rows: list[Sequence[Cell]] = [
        (one.target, one.vary, _read(solved, one.vary), "on a bound" if one.target in solved.solution.resting else None)
        for one in snapshot.network.specifications
    ]
    note = "A variable on a bound leaves its target unmet. Its specification allows that, so this is a normal solution."
    columns = [Column("Target"), Column("Varied"), _VALUE, Column("Resting")]
    return Table("Specifications", columns, rows, [note] if solved.solution.resting else [])


def _warnings(solved: SolvedPlant) -> Table:
    rows = [(str(number), text) for number, text in enumerate(solved.warnings, 1)]
    return Table("Warnings", [Column("No."), Column("Warning", prose=True)], rows)


TABLES: Mapping[str, Callable[[SolvedPlant], Table]] = MappingProxyType(
    {
        "summary": _summary,
        "streams": material_streams,
        "gases": gases,
        "energy_streams": energy_streams,
        "units": _units,
        "figures": _figures,
        "specifications": _specifications,
        "balances": balances,
        "energy": energy,
        "exergy": exergy,
        "sites": sites,
        "steps": costs.costs_by_step,
        "centres": costs.costs_by_centre,
        "items": costs.costs_by_item,
        "cash_flow": costs.cash_flow,
        "worth": costs.worth,
        "warnings": _warnings,
    }
)


def closure_of(solved: SolvedPlant) -> str:
    """Say how the plant was solved."""
    passes = f"{solved.solution.passes} pass{'es' if solved.solution.passes > 1 else ''}"
    return f"Solved in {passes}. Every unit and the plant close their balances."


def report_of(solved: SolvedPlant) -> Document:
    """Make the whole report. It ends with the summary and the warnings, which is what a terminal leaves in view."""
    tables = [
        *by_composite(material_streams(solved)),
        distinct_gases(solved),
        energy_streams(solved),
        *(make(solved) for make in (_units, _figures, _specifications, balances, energy, sites)),
        *(make(solved) for make in (costs.costs_by_step, costs.costs_by_centre, costs.worth, _summary, _warnings)),
    ]
    return Document(str(solved.name), [closure_of(solved)], tables)
