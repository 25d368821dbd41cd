"""No unit of a shipped plant creates exergy, and each plant's exergy table closes."""

import pytest

from flowsheet.network.exergy import destruction
from flowsheet.plant.loading import load_plant
from flowsheet.plant.result import solved_plant
from flowsheet.report.tables.exergy import exergy
from flowsheets._parts.gasifiers import MODELS
from tests.envelope import RANGES, point

SYSTEMS = RANGES["screening"][0]["system"]
CASES = [
    *((plant, {}) for plant in RANGES),
    ("gas_engine", {"train": "fluid_bed"}),
    ("steam_plant", {"heat_export": "1 MW"}),
    *(("gas_engine", {"gasifier": model}) for model in MODELS),
    *(("igcc", {"gasifier": model}) for model in ("calibrated", "equilibrium")),
    *(("mill_chp", {"prime_mover": mover}) for mover in ("boiler", "turbine", "combined_cycle")),
    *(("screening", {"system": system}) for system in SYSTEMS),
    *((plant, point(plant, seed)) for plant in RANGES if plant != "mill_chp" for seed in (0, 3)),
    ("mill_chp", point("mill_chp", 0)),
]


@pytest.mark.parametrize(("plant", "settings"), CASES, ids=[f"{plant}-{n}" for n, (plant, _) in enumerate(CASES)])
def test_no_unit_creates_exergy(plant, settings):
    result = load_plant(plant, settings).solve()
    solution = solved_plant(result).solution
    # The solver converges energy to this share of the input.
    noise = 1e-9 * solution.audit.scale[-1]
    destroyed = destruction(solution.snapshot, solution.snapshot.network.units)
    assert {name: power for name, power in destroyed.items() if not power > -noise} == {}

    totals = {role: total for _, role, _, _, total, _ in exergy(solved_plant(result)).rows if total is not None}
    assert totals["product"] + totals["unused"] + totals["destroyed"] == pytest.approx(totals["in"], rel=1e-12)
    assert 0 < totals["product"] < totals["in"]
    if result["net_power"].magnitude > 0 and "useful_heat" not in result:
        assert totals["product"] == pytest.approx(result["net_power"].m_as("W"))
