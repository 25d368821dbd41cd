"""The table of a solved plant's heat transfer."""

from collections.abc import Mapping, Sequence

import numpy as np

from flowsheet.core.exchange import Exchange, Side
from flowsheet.report.document import Column, Table


def least_approach(exchange: Exchange) -> float | None:
    """Give the least difference between the two sides, which lies at a corner of one of them.

    >>> boiling = Side(((0.0, 300.0), (40.0, 400.0), (100.0, 400.0)))
    >>> least_approach(Exchange(hot=Side.between(100.0, 475.0, 375.0), cold=boiling))
    15.0
    """
    if exchange.hot is None or exchange.cold is None:
        return None
    hot, cold = np.array(exchange.hot.points).T, np.array(exchange.cold.points).T
    return float(min((hot[1] - np.interp(hot[0], *cold)).min(), (np.interp(cold[0], *hot) - cold[1]).min()))


def _ends(side: Side | None) -> tuple[float | None, float | None]:
    return (side.points[0][1], side.points[-1][1]) if side else (None, None)


def exchangers(exchanges: Mapping[str, Sequence[Exchange]], basis: Sequence[str]) -> Table:
    """Tabulate each exchange's duty and its temperatures."""
    rows = [
        (name, one.name or None, one.duty, *reversed(_ends(one.hot)), *_ends(one.cold), least_approach(one))
        for name, sections in exchanges.items()
        for one in sections
    ]
    ends = (Column(name, "K") for name in ("Hot in", "Hot out", "Cold in", "Cold out"))
    columns = [Column("Name"), Column("Section"), Column("Duty", "W"), *ends, Column("Least approach", "delta_K")]
    note = "Counter-flow. Where one side is blank, the heat comes or goes as a heat stream, or is lost."
    return Table("Duties and temperatures", columns, rows, [note, *basis])
