"""The board mill's four plants, with their costs and cash flow, from Rutherford (2006), chapters 8-11."""

import csv
from functools import cache, partial
from pathlib import Path

from flowsheet import Flowsheet
from flowsheets import mill_chp
from flowsheets._parts.mill_costs import TERMS
from tests.support import si
from tests.validation.cases import Case, each
from tests.validation.test_rutherford_2006 import TABLE_24, wood
from units import GasCleaningCost, GasSource
from units.costs._rutherford import TOTAL_CAPITAL_FACTOR

SOURCE = "Rutherford 2006, mill"
NOT_REPRODUCED = [
    "The rows use the printed wood, and the source's measures: the LHV of the dry wood, the dryer's duty counted as "
    "heat, and engines and simple turbines sized by their generators. The wood's moisture is not given; it is 0.5 kg "
    "per dry kg unless stated.",
    "The break-even prices use the published capital, and an operating cost of 7 % of it that was fitted to them, so "
    "they check only consistency.",
    "The NPVs and the efficiencies of the engine and combined-cycle plants are published only as figures.",
    "The boiler costs of Tables 34 and 35 imply 16-38 MW, more than the mill's whole demand, so they include equipment "
    "that is not listed. The boiler plant's 16.1 MNZD cannot be rebuilt for that reason.",
    "The combined cycle's dryer, gasifier and cleaning (Table 33) do not follow the source's own correlations, by "
    "factors of 1.5-3.4. Its total agrees partly because those errors cancel.",
]

_LINES = (Path(__file__).parent / "data" / "rutherford_2006_capital.csv").read_text("utf-8").splitlines()
CAPITAL = {}
for _row in csv.DictReader(_LINES[1:]):
    _plant = _row["plant"], float(_row["power_MWe"]), _row["variant"]
    CAPITAL.setdefault(_plant, {})[_row["item"]] = float(_row["cost_NZD_2005"])
LOSSES = (
    "this plant loses about 1.5 MW that one pool of heat at 60 degC does not: in the air that dilutes the mill's gas, "
    "in a dryer exhaust at 90 degC, and from the boiler, the dryer and the wood store."
)
PRESSURE = (
    "the bed runs at 1.25 bar, which makes its vessels narrower; sized at 1 atm they cost 1.82 MNZD. The chute and "
    "siphon are left out, as their flows are not given."
)
ANNUITY = 1 / TERMS.finance().annuity


@cache
def plant(prime_mover, megawatts, water):
    """Build a plant on the printed wood, which holds `water` kg per dry kg. With no size it just needs no boiler."""
    fuel, steam_per_mole = wood(1.47, 0.80, water / (1 + water))
    sheet = mill_chp.build(prime_mover=prime_mover, fuel=fuel, net_power=megawatts and f"{megawatts} MW")
    sheet.set("gasifier.steam_ratio", 0.17 * steam_per_mole)
    if prime_mover in ("engine", "turbine"):
        sheet.release("net_power")
        if megawatts:
            sheet.specify("gross_power", f"{megawatts} MW", vary="feed.flow")
        else:
            sheet.release("duct.surplus")
            sheet.specify("duct.surplus", "0 kg/s", vary="feed.flow")
    return sheet


@cache
def solved(prime_mover, megawatts=None, water=0.5):
    return plant(prime_mover, megawatts, water).solve()


def dry_wood(result):
    """Give the LHV of the dry wood in W, with water's latent heat of 2.442 MJ/kg."""
    water = si(result, "feed.outlet.mass_flow") * si(result, "feed.outlet.moisture")
    return si(result, "feed.outlet.lhv_flow") + 2.442e6 * water


def heat_efficiency(result):
    return 100 * (si(result, "useful_heat") + 2.59e6 * si(result, "dryer.evaporation")) / dry_wood(result)


def turbine_efficiency(megawatts):
    return 100e6 * megawatts / dry_wood(solved("turbine", megawatts))


def capital(*plant):
    return solved(*plant)["capital_cost"].magnitude / 1e6


def installed(item, megawatts):
    return solved("engine", megawatts)[f"{item}.capital"].magnitude / TOTAL_CAPITAL_FACTOR / 1e6


def cleaning(megawatts):
    sheet = Flowsheet("cleaning")
    sheet.add("gas", GasSource(composition=TABLE_24, T="170 degC"))
    sheet.specify("gas.outlet.lhv_flow", f"{megawatts / 0.429} MW", vary="gas.flow")
    sheet.add("economics", TERMS)
    sheet.add("cleaning", GasCleaningCost(gas="gas.outlet.normal_flow"))
    return sheet.solve()["capital_cost"].magnitude / TOTAL_CAPITAL_FACTOR / 1e3


def worst_roll_up():
    added = ("contingency_and_fee", "working_capital", "installed_capital_cost")
    return 100 * max(
        abs(
            TOTAL_CAPITAL_FACTOR * sum(cost for item, cost in items.items() if item not in added) / items[added[-1]] - 1
        )
        for items in CAPITAL.values()
    )


def present_value(item):
    return -ANNUITY * solved("engine", 18.1)[f"{item}.annual_cost"].magnitude / 1e6


@cache
def break_even(prime_mover, megawatts, published_capital):
    factor = published_capital / capital(prime_mover, megawatts)
    sheet = plant(prime_mover, megawatts, 0.5)
    sheet.set("economics.capital_factor", factor)
    return 100 * sheet.solve()["break_even_sale_price"].magnitude


def relative(name, published, ours, tolerance, unit, miss=""):
    return Case(name, published, ours, tolerance, unit, relative=True, miss=miss)


CASES = [
    relative(
        "Boiler plant on 1 kg/kg of moisture: wood",
        19.2,
        lambda: dry_wood(solved("boiler", None, 1)) / 1e6,
        0.08,
        "MW",
        LOSSES,
    ),
    relative("Its heat efficiency", 88, lambda: heat_efficiency(solved("boiler", None, 1)), 0.02, "%", LOSSES),
    relative(
        "Engine that needs no boiler", 18.1, lambda: si(solved("engine"), "engine.power") / 1e6, 0.10, "MWe", LOSSES
    ),
    *(
        Case(f"Turbine plant's efficiency (20-25 %), {size} MWe", 22.5, partial(turbine_efficiency, size), 2.5, "%")
        for size in (6, 12)
    ),
    *(
        relative(
            f"Turbine plant's capital on 1 kg/kg of moisture, {size} MWe",
            cost,
            lambda size=size: 1000 * capital("turbine", size, 1) / size,
            0.10,
            "NZD/kWe",
        )
        for size, cost in ((6, 5500), (12, 4400))
    ),
    *(
        relative(
            f"{name}, {size} MWe",
            CAPITAL["gas_engine", size, "reliable_engine"][row] / scale,
            partial(ours, size),
            tolerance,
            unit,
            PRESSURE if (row, size) == ("gasifier", 4.79) else "",
        )
        for name, row, ours, tolerance, scale, unit in (
            ("Gas cleaning", "gas_cleaning", cleaning, 0.003, 1e3, "kNZD"),
            ("Gasifier from its parts", "gasifier", partial(installed, "gasifier_cost"), 0.25, 1e6, "MNZD"),
            ("Dryer", "biomass_drying", partial(installed, "dryer_cost"), 0.20, 1e6, "MNZD"),
            ("Engine plant's capital", "installed_capital_cost", partial(capital, "engine"), 0.10, 1e6, "MNZD"),
        )
        for size in (4.79, 18.1)
    ),
    *(
        relative(f"Combined cycle's capital, {size} MWe", cost, partial(capital, "combined_cycle", size), 0.10, "MNZD")
        for size, cost in ((15, 101.3), (40, 207.9))
    ),
    Case("Total capital from the published items, worst of six plants", 0, worst_roll_up, 0.01, "%"),
    relative("Annuity factor", 9.43, lambda: ANNUITY, 0.01, "yr"),
    relative("Present value of the heat before tax", 32.5, partial(present_value, "heat_credit"), 0.01, "MNZD"),
    relative("Present value of the premium before tax", 5.8, partial(present_value, "own_use_credit"), 0.01, "MNZD"),
    *(
        Case(
            f"Break-even price of the {name}, {size} MWe",
            price,
            partial(break_even, mover, size, cost),
            tolerance,
            "c/kWh",
        )
        for name, mover, size, cost, price, tolerance in (
            ("engine", "engine", 4.79, 23.2, 4.0, 1.5),
            ("engine", "engine", 18.1, 48.1, 6.0, 1.5),
            ("turbine", "turbine", 6, 33.0, 8.0, 2.5),
            ("turbine", "turbine", 12, 52.8, 11.2, 2.5),
            ("combined cycle", "combined_cycle", 40, 207.9, 14.0, 1.5),
        )
    ),
]


@each(CASES)
def test_case(case):
    case.check()
