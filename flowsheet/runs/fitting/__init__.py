"""Fitting a gasifier model to measured runs, and saving it for use in plants.

`fit` has the public function and its result. `starting_model` makes the gasifier to be fitted, `replay` simulates a
measured run with it, and `estimation` finds its most probable parameters. `saved_gasifier` recognises, reads and writes
the file of a fitted gasifier, for the plants as well as for the fit.
"""
