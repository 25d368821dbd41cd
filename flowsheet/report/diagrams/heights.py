"""Vertical positions that keep things apart and lines as level as possible, found by linear programming."""

from collections.abc import Hashable

# A tiny cost on every height, so that of equally good layouts the highest on the page is chosen.
_TIE_BREAK_COST = 1e-4


class HeightSolver:
    """A linear programme whose unknowns are heights, in pixels down from zero. Any hashable key can name a height.

    >>> solver = HeightSolver()
    >>> solver.keep_apart("a", "b", 10)
    >>> solver.align("b", "c", weight=1)
    >>> solver.solve()["c"]
    10.0
    """

    def __init__(self) -> None:
        self._indices: dict[Hashable, int] = {}
        self._costs: list[float] = []
        # Each is (coefficients by index, limit), and means that the weighted sum is at most the limit.
        self._constraints: list[tuple[dict[int, float], float]] = []

    def _index(self, key: Hashable) -> int:
        """Return the index of an unknown, adding it if it is new."""
        if key not in self._indices:
            self._indices[key] = len(self._costs)
            self._costs.append(_TIE_BREAK_COST)
        return self._indices[key]

    def keep_apart(self, upper: Hashable, lower: Hashable, min_gap: float, gap_cost: float = 0.0) -> None:
        """Require `upper` to be at least `min_gap` above `lower`, at a cost of `gap_cost` for each pixel between."""
        upper_index = self._index(upper)
        lower_index = self._index(lower)
        self._constraints.append(({upper_index: 1.0, lower_index: -1.0}, -min_gap))
        self._costs[upper_index] -= gap_cost
        self._costs[lower_index] += gap_cost

    def align(self, first: Hashable, second: Hashable, weight: float, drop: float = 0.0) -> None:
        """Prefer `second` to be `drop` below `first`, at a cost of `weight` for each pixel of deviation."""
        first_index = self._index(first)
        second_index = self._index(second)
        # An extra unknown, which the two constraints hold at or above the absolute deviation.
        deviation_index = self._index(object())
        self._costs[deviation_index] = weight
        for sign in (1.0, -1.0):
            self._constraints.append(({second_index: sign, first_index: -sign, deviation_index: -1.0}, sign * drop))

    def solve(self) -> dict[Hashable, float]:
        """Return every height, by its key."""
        from scipy.optimize import linprog
        from scipy.sparse import dok_array

        matrix = dok_array((len(self._constraints), len(self._costs)))
        for row, (coefficients, _) in enumerate(self._constraints):
            for column, coefficient in coefficients.items():
                matrix[row, column] = coefficient
        limits = [limit for _, limit in self._constraints]
        solution = linprog(self._costs, matrix.tocsr(), limits, method="highs-ds")
        assert solution.success, "Things are only ever kept apart in one order, so there is always room."
        return {key: round(float(solution.x[index]), 2) for key, index in self._indices.items()}
