"""Regression tests on plant balances: a stored baseline, and how far a plant has drifted from it."""
