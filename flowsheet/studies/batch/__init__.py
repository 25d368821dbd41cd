"""Solving many cases of a plant, for sweeps, sensitivity studies, Monte Carlo and optimisation.

`runner` sorts the cases into batches, `workers` runs the batches, and `solving` solves each one; `pickling` sends the
user's code to other processes. `journal` records finished cases so that a study can resume, and `fingerprint` checks
that it is still the same study. `values` reads input values and ranges. `progress`, `case_table` and `result` present
the outcome.
"""
