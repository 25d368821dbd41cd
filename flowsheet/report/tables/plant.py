"""The tables of a solved plant, and the report that they make together."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType

from flowsheet.network.network import Network
from flowsheet.network.paths import figures_of, resolve
from flowsheet.network.snapshot import Snapshot
from flowsheet.network.summary import SUMMARY
from flowsheet.quantities import Measured
from flowsheet.report.document import Column, Document, Table
from flowsheet.report.tables import costs
from flowsheet.report.tables.balances import balances, energy
from flowsheet.report.tables.exergy import exergy
from flowsheet.report.tables.noise import denoised
from flowsheet.report.tables.sites import ONE_COPY, PER_HOUR_GENERATED, basis_note, sites
from flowsheet.report.tables.streams import by_composite, distinct_gases, energy_streams, gases, material_streams
from flowsheet.results.solved import SolvedPlant

_VALUE = Column("Value", mixed=True)

_ABBREVIATIONS = ("et al", "e.g", "i.e", "cf", "vs", "etc", "approx", "ca", "eq", "eqs", "fig")
_NOT_ABBREVIATED = "".join(rf"(?<!\b{re.escape(abbreviation)})" for abbreviation in _ABBREVIATIONS)
# The last alternative finds the end of a sentence whose last word is an abbreviation.
_CLAUSE_END = re.compile(rf"[;:] |{_NOT_ABBREVIATED}\. |(?<=\.) Default: ", re.IGNORECASE)


def _read(solved: SolvedPlant, path: str) -> Measured | None:
    """Return the number at a dotted path, with noise set to zero, or None if there is no number there."""
    reading = resolve(solved.network, path)
    value = reading.get(solved.snapshot)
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
        basis_note(
            solved, f"{PER_HOUR_GENERATED} But a figure with a path in its meaning is for one copy, while it runs."
        ),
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
    table = Table(
        "Units", columns, rows, ["Electric power is negative where it is used.", *basis_note(solved, ONE_COPY)]
    )
    if not snapshot.network.spans_sites:
        return table
    rows_with_site = [(*row, snapshot.network.site_of(name)) for name, row in zip(snapshot.outcomes, rows, strict=True)]
    return replace(table, columns=[*columns, Column("Site")], rows=rows_with_site)


def in_plant_order(snapshot: Snapshot) -> list[str]:
    """Return the names of the equipment in the order of the plant, each composite ahead of its parts."""
    names = []
    for unit_name in snapshot.outcomes:
        segments = unit_name.split(".")
        names += [".".join(segments[:depth]) for depth in range(1, len(segments) + 1)]
    return [name for name in dict.fromkeys(names) if name in snapshot.equipment]


def _figures(solved: SolvedPlant) -> Table:
    snapshot = solved.snapshot
    rows = []
    for name in in_plant_order(snapshot):
        equipment = snapshot.equipment[name]
        for figure in figures_of(snapshot, name):
            if figure in equipment.figures or figure in equipment.parameters:
                path = f"{name}.{figure}"
                value = _read(solved, path)
                if value is not None:
                    rows.append((path, value))
    return Table("Figures of the units", [Column("Figure"), _VALUE], rows, basis_note(solved, ONE_COPY))


def _specifications(solved: SolvedPlant) -> Table:
    resting = solved.solution.resting
    rows = []
    for specification in solved.network.specifications:
        status = "on a bound" if specification.target in resting else None
        rows.append((specification.target, specification.vary, _read(solved, specification.vary), status))
    note = "A variable on a bound leaves its target unmet. Its specification allows that, so this is a normal solution."
    columns = [Column("Target"), Column("Varied"), _VALUE, Column("Resting")]
    return Table("Specifications", columns, rows, [note] if resting else [])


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
        "worth": costs.profitability,
        "warnings": _warnings,
    }
)


def convergence_note(solved: SolvedPlant) -> str:
    """Return the sentences that say how many passes the plant took to solve, and that its balances close."""
    passes = solved.solution.passes
    noun = "passes" if passes > 1 else "pass"
    return f"Solved in {passes} {noun}. Every unit and the plant close their balances."


def report_of(solved: SolvedPlant) -> Document:
    """Return the printed report. It ends with the summary and the warnings, which a terminal then leaves in view."""
    tables = [
        *by_composite(material_streams(solved)),
        distinct_gases(solved),
        energy_streams(solved),
        _units(solved),
        _figures(solved),
        _specifications(solved),
        balances(solved),
        energy(solved),
        sites(solved),
        costs.costs_by_step(solved),
        costs.costs_by_centre(solved),
        costs.profitability(solved),
        _summary(solved),
        _warnings(solved),
    ]
    return Document(str(solved.name), [convergence_note(solved)], tables)
