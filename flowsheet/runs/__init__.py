"""Measured gasifier runs: reading them, checking them against the balances, and fitting gasifiers to them.

- `run` holds one run's readings. `reader` reads a table of runs, whose headers `columns` parses.
- `balance` computes a run's flows, closures and efficiencies, and `tar` its tar dew point and removal.
- `uncertainty` propagates measurement errors, and `reconcile` adjusts the readings to close the balances.
- `findings` gathers all this for one run and `analysis` for a table of runs; `report` makes the tables.
- `fitting` fits a gasifier's parameters to runs.
"""

from flowsheet.runs.analysis import Analysis, analyse
from flowsheet.runs.findings import Findings
from flowsheet.runs.reader import read_runs
from flowsheet.runs.run import Run, Runs

__all__ = ["Analysis", "Findings", "Run", "Runs", "analyse", "read_runs"]
