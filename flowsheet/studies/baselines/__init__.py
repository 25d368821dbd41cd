"""Regression tests for plants: store a solved plant's figures as a baseline, and report any later drift from them.

`checking` has the public functions, `baseline` and `check`. `figures` collects the numbers to store, `recipe` describes
how to build the plant again, and `record` reads and writes the file. `differences` compares two records within the
limits of `tolerances`, and `drift` holds and prints the outcome.
"""
