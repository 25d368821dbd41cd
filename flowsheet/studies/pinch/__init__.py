"""Heat integration by pinch analysis.

`streams` extracts the hot and cold streams from a solved plant or from a user's lists. `problem_table` finds their
composite curves, pinch and energy targets. `analysis` has the public function, `heat_integration`, and its result.
"""
