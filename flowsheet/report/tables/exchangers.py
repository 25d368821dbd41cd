"""The table of a solved plant's heat transfer."""

from collections.abc import Mapping, Sequence

import numpy as np

from flowsheet.core.exchange import Exchange, Side
from flowsheet.report.document import Column, Table


def min_approach(exchange: Exchange) -> float | None:
    """Return the minimum temperature difference between the two sides in K, or None if there is only one side.

    Both curves are piecewise linear, so the minimum lies at a corner of one of them.

    >>> boiling = Side(((0.0, 300.0), (40.0, 400.0), (100.0, 400.0)))
    >>> min_approach(Exchange(hot=Side.between(100.0, 475.0, 375.0), cold=boiling))
    15.0
    """
    if exchange.hot is None or exchange.cold is None:
        return None
    hot_heat, hot_T = np.array(exchange.hot.points).T
    cold_heat, cold_T = np.array(exchange.cold.points).T
    at_hot_corners = hot_T - np.interp(hot_heat, cold_heat, cold_T)
    at_cold_corners = np.interp(cold_heat, hot_heat, hot_T) - cold_T
    return float(min(at_hot_corners.min(), at_cold_corners.min()))


def _temperature_range(side: Side | None) -> tuple[float | None, float | None]:
    """Return the temperatures in K at the cold end and at the hot end of a side."""
    if side is None:
        return None, None
    temperatures = [T for _, T in side.points]
    return temperatures[0], temperatures[-1]


def exchangers(exchanges_by_unit: Mapping[str, Sequence[Exchange]], basis_notes: Sequence[str]) -> Table:
    """Return the table of each exchange's duty and temperatures."""
    rows = []
    for name, exchanges in exchanges_by_unit.items():
        for exchange in exchanges:
            hot_out, hot_in = _temperature_range(exchange.hot)
            cold_in, cold_out = _temperature_range(exchange.cold)
            approach = min_approach(exchange)
            rows.append((name, exchange.name or None, exchange.duty, hot_in, hot_out, cold_in, cold_out, approach))
    columns = [
        Column("Name"),
        Column("Section"),
        Column("Duty", "W"),
        *(Column(heading, "K") for heading in ("Hot in", "Hot out", "Cold in", "Cold out")),
        Column("Least approach", "delta_K"),
    ]
    note = "Counter-flow. Where one side is blank, the heat comes or goes as a heat stream, or is lost."
    return Table("Duties and temperatures", columns, rows, [note, *basis_notes])
