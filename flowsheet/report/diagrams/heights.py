"""Heights that keep things apart and lines as level as they can be, found as a linear programme."""

from collections.abc import Hashable


class Levelling:
    """Wishes about heights, each named by any key. Heights run down from zero.

    >>> wishes = Levelling()
    >>> wishes.apart("a", "b", 10)
    >>> wishes.level("b", "c", weight=1)
    >>> wishes.solve()["c"]
    10.0
    """

    def __init__(self) -> None:
        self._number: dict[Hashable, int] = {}
        self._costs: list[float] = []
        self._rows: list[tuple[dict[int, float], float]] = []

    def _of(self, key: Hashable) -> int:
        if key not in self._number:
            self._number[key] = len(self._costs)
            # Of layouts that are equally good, the highest is taken.
            self._costs.append(1e-4)
        return self._number[key]

    def apart(self, upper: Hashable, lower: Hashable, least: float, pull: float = 0.0) -> None:
        """Keep one height at least so far above another, at a cost of `pull` for each pixel between them."""
        high, low = self._of(upper), self._of(lower)
        self._rows.append(({high: 1.0, low: -1.0}, -least))
        self._costs[high] -= pull
        self._costs[low] += pull

    def level(self, one: Hashable, other: Hashable, weight: float, drop: float = 0.0) -> None:
        """Wish `other` to be `drop` below `one`, at a cost of `weight` for each pixel that it is not."""
        first, second, miss = self._of(one), self._of(other), self._of(object())
        self._costs[miss] = weight
        self._rows += [({second: sign, first: -sign, miss: -1.0}, sign * drop) for sign in (1.0, -1.0)]

    def solve(self) -> dict[Hashable, float]:
        """Give every height."""
        from scipy.optimize import linprog
        from scipy.sparse import dok_array

        matrix = dok_array((len(self._rows), len(self._costs)))
        for row, (terms, _) in enumerate(self._rows):
            for column, factor in terms.items():
                matrix[row, column] = factor
        found = linprog(self._costs, matrix.tocsr(), [limit for _, limit in self._rows], method="highs-ds")
        assert found.success, "Things are only ever kept apart in one order, so there is always room."
        return {key: round(float(found.x[at]), 2) for key, at in self._number.items()}
