"""Questions that take several solves to answer. A study works on copies, and leaves its plants as they were."""

from flowsheet.runs.fitting.fit import Fit, fit
from flowsheet.runs.fitting.saved_gasifier import read_gasifier
from flowsheet.studies._break_even import BreakEven, break_even
from flowsheet.studies._compare import Comparison, compare
from flowsheet.studies._monte_carlo import MonteCarlo, monte_carlo
from flowsheet.studies._optimise import Optimum, optimise
from flowsheet.studies._sensitivity import Sensitivity, sensitivity
from flowsheet.studies._sweep import Sweep, sweep
from flowsheet.studies.baselines.checking import baseline, check
from flowsheet.studies.baselines.drift import Drift
from flowsheet.studies.pinch.analysis import HeatIntegration, heat_integration

__all__ = [
    "BreakEven",
    "Comparison",
    "Drift",
    "Fit",
    "HeatIntegration",
    "MonteCarlo",
    "Optimum",
    "Sensitivity",
    "Sweep",
    "baseline",
    "break_even",
    "check",
    "compare",
    "fit",
    "heat_integration",
    "monte_carlo",
    "optimise",
    "read_gasifier",
    "sensitivity",
    "sweep",
]
