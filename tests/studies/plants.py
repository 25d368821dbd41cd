"""A plant that is a formula, for studies whose answers are known exactly."""

import math

from flowsheet import Flowsheet, builder
from flowsheet.core import Figure, Outcome, Unit, Violation, number, whole

ANY = (-100, 100)


class Formula(Unit):
    x = number("", "x", bounds=ANY)
    y = number("", "y", bounds=ANY)
    z = number("", "z", bounds=ANY)
    n = whole("n")

    total = Figure("", "x + 2 y")
    bowl = Figure("", "Least at x = 1, y = -2, n = 3")
    ishigami = Figure("", "The function of Ishigami and Homma, with a = 7 and b = 0.1")

    def run(self):
        x, y, z = self.x, self.y, self.z
        figures = {
            "total": x + 2 * y,
            "bowl": 1 + (x - 1) ** 2 + (y + 2) ** 2 + (self.n - 3.2) ** 2,
            "ishigami": math.sin(x) + 7 * math.sin(y) ** 2 + 0.1 * z**4 * math.sin(x),
        }
        return Outcome({}, figures=figures, notes=[Violation("x is above 50")] * (x > 50))


@builder(
    x=number("", "x", 1, bounds=ANY),
    y=number("", "y", 2, bounds=ANY),
    z=number("", "z", 0, bounds=ANY),
    n=whole("n", 10),
)
def formula(x, y, z, n):
    plant = Flowsheet("formula")
    plant.add("f", Formula(x=x, y=y, z=z, n=n))
    plant.headline("total", "f.total")
    return plant
