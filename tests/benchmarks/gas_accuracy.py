"""Predict measured gasifier runs from their inputs alone, and print the error beside that of plain equilibrium.

    python tests/benchmarks/gas_accuracy.py RUNS.csv [--predictions OUT.csv]

RUNS.csv has a row for each run: `run_id`, `C_wtpct_daf` (and H, O, N, S), `ash_wtpct_dry`, `moisture_wtpct_wet`,
`temperature_degC`, `pressure_kPa`, `equivalence_ratio`, `steam_to_biomass_kg_per_kg` (of wet fuel), `agent`,
`reactor_type`, `bed_material`, `catalyst`, `feed_class` and `compare_basis` (`dry` or `dry_N2_free`). Measurements, if
any, are `H2_volpct_dry` (and CO, CO2, CH4, N2). Whatever is assumed for an empty cell is said on standard error.
"""

import argparse
import csv
import math
import re
import sys
from pathlib import Path
from typing import NamedTuple

if not __package__:  # Run by its path: measure this checkout, whatever is installed.
    sys.path[0] = str(Path(__file__).resolve().parents[2])

from flowsheet import FlowsheetError, Fuel
from flowsheet.core import Matter, Stream
from flowsheet.errors import InputError
from flowsheet.io.sheets.cells import is_missing
from flowsheet.thermo.species import DRY_AIR
from units import CalibratedGasifier, EquilibriumGasifier

GASES = ("H2", "CO", "CO2", "CH4")
NICKEL = re.compile(r"(?i:nickel)|(?<![A-Za-z])Ni(?![a-z])|(?i:\bnio?\b)")
MINERAL = re.compile(r"olivin|dolomit|lime|calci|magnes|ilmenit|bauxit|iron|\b(cao|mgo|caco3|fe|fe2o3)\b", re.I)
INERT = re.compile(r"|none|no|nan?|n/a|-|0|false|((silica|quartz|sand|alumina|inert) ?)+", re.I)


class Case(NamedTuple):
    name: str
    study: str
    kind: str
    fuel: Fuel
    T: float
    P: float
    equivalence_ratio: float
    steam_ratio: float  # of dry fuel
    oxygen: bool
    reactor: str
    catalyst: str
    nitrogen_free: bool
    measured: dict[str, float]  # vol% on the basis of comparison
    row: dict[str, str]


def number(row, column):
    """Read a cell, or give None if it is empty."""
    text = row.get(column, "")
    if is_missing(text):
        return None
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"{column} is {text!r}; give a number, or leave it empty.")


def measured_in(row, nitrogen_free):
    """Give the measured gas on the basis of comparison. A fault in it loses the score, and never the prediction."""
    try:
        rest = 1 - (number(row, "N2_volpct_dry") or 0.0) / 100 if nitrogen_free else 1.0
        if rest <= 0:
            raise InputError("N2_volpct_dry leaves no other gas.")
        return {gas: share / rest for gas in GASES if (share := number(row, f"{gas}_volpct_dry")) is not None}
    except InputError as error:
        print(f"Run {row['run_id']} is not scored: {error}", file=sys.stderr)
        return {}


def is_downdraft(row):
    return bool(re.search(r"down[\W_]?dra(f|ugh)t", row.get("reactor_type", ""), re.I))


def catalyst_of(row):
    """A named catalyst that is not known counts as a mineral one, and a bed material that is not known as inert."""
    added, bed = row.get("catalyst", ""), row.get("bed_material", "")
    if NICKEL.search(f"{added} {bed}"):
        return "nickel"
    return "mineral" if MINERAL.search(bed) or not INERT.fullmatch(added) else "none"


def kind_of(row, equivalence_ratio):
    if equivalence_ratio == 0:
        return "steam"
    if row.get("compare_basis") == "dry_N2_free":
        return "oxygen, or air without its N2"
    if is_downdraft(row):
        return "downdraft"
    if re.search("plastic|waste|refuse", row.get("feed_class", "")):
        return "air, plastics and refuse"
    return "air, fluid bed, biomass" if "fluid" in row.get("reactor_type", "") else "air, other beds"


def case_of(row):
    def given(column, default=None, low=0.0, high=math.inf):
        value = number(row, column)
        if value is None and default is None:
            raise InputError(f"{column} is empty; give it.")
        used = default if value is None else min(max(value, low), high)
        if used != value and (used or value):
            print(f"Run {row['run_id']}: {column} is taken as {used:g}.", file=sys.stderr)
        return used

    analysis = {element: given(f"{element}_wtpct_daf", None if element in "CH" else 0.0) for element in "CHONS"}
    if number(row, "O_wtpct_daf") is None:
        analysis["O"] = max(100 - sum(analysis.values()), 0.0)
    total = sum(analysis.values()) or 1.0
    fuel = Fuel(
        **{element: 100 * share / total for element, share in analysis.items()},
        ash=given("ash_wtpct_dry", 0.0, high=95),
        moisture=f"{given('moisture_wtpct_wet', 10.0, high=95)} %",
        basis="daf",
        hhv="20 MJ/kg",  # At a given temperature and air it changes the duty alone, and not the gas.
    )
    agent = row.get("agent", "").lower()
    oxygen = "air" not in agent and bool(re.search(r"oxygen|(?<!c)o2", agent))
    if not (oxygen or "air" in agent or agent in ("", "steam")):
        print(f"Run {row['run_id']}: agent {agent!r} is not known, and any oxidant is taken as air.", file=sys.stderr)
    equivalence_ratio = given("equivalence_ratio", 0.0 if agent == "steam" else 0.3, high=0.95)
    steam = given("steam_to_biomass_kg_per_kg", 1.0 if "steam" in agent else 0.0)
    basis = row.get("compare_basis") or ("dry_N2_free" if oxygen or not equivalence_ratio else "dry")
    if basis not in ("dry", "dry_N2_free"):
        raise InputError(f"compare_basis is {basis!r}; give dry or dry_N2_free.")
    return Case(
        row["run_id"],
        row.get("study", ""),
        kind_of(row, equivalence_ratio),
        fuel,
        given("temperature_degC", 800.0, 227, 2226) + 273.15,
        1e3 * given("pressure_kPa", 101.325, 10, 1e5),
        equivalence_ratio,
        steam / (1 - fuel.moisture),
        oxygen,
        "downdraft" if is_downdraft(row) else "fluid_bed",
        catalyst_of(row),
        basis == "dry_N2_free",
        measured_in(row, basis == "dry_N2_free"),
        row,
    )


def read_cases(path):
    """Read the runs. One that cannot be used is named, and does not lose the rest."""
    with Path(path).open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = [{key.strip(): (cell or "").strip() for key, cell in row.items() if key} for row in csv.DictReader(file)]
    cases = []
    for index, row in enumerate(rows, 1):
        row["run_id"] = row.get("run_id") or str(index)
        try:
            cases.append(case_of(row))
        except FlowsheetError as error:
            print(f"Run {row['run_id']} is skipped: {error}", file=sys.stderr)
    if not cases:
        raise InputError(f"{path} has no run that can be used; --help lists the columns.")
    return cases


def calibrated(case, **settings):
    return CalibratedGasifier(reactor=case.reactor, catalyst=case.catalyst, **settings)


def predict(gasifier, case):
    """Give the gas of a unit held at a run's temperature, air and steam, in vol% on the run's basis."""
    fuel = Stream.at(Matter.of_fuel(case.fuel), 298.15, case.P)
    air = Stream.at(Matter.gases({"O2": 1.0} if case.oxygen else DRY_AIR), 298.15, case.P)
    steam = Stream.at(Matter.water(case.steam_ratio * (1 - case.fuel.moisture)), 700.0, case.P)
    held = gasifier.replace(T=f"{case.T} K", equivalence_ratio=case.equivalence_ratio)
    gas = held.run(fuel, air, steam, None).stream("gas").dry_composition
    # An analysis counts argon as nitrogen.
    rest = 1 - gas.get("N2", 0.0) - gas.get("Ar", 0.0) if case.nitrogen_free else 1.0
    return {name: 100 * gas.get(name, 0.0) / rest for name in GASES}


def rmse(pairs, gases=GASES):
    """Pool the errors of some (case, prediction) pairs."""
    errors = [gas[name] - case.measured[name] for case, gas in pairs for name in gases if name in case.measured]
    return math.sqrt(sum(error**2 for error in errors) / len(errors)) if errors else None


def print_errors(cases, predictions):
    """Print the RMSE by class and gas, for each model's list of predictions."""
    print(f"{'RMSE, vol% points':30} {'Runs':>4}  {'Model':12}" + "".join(f"{name:>7}" for name in (*GASES, "Pooled")))
    for kind in [*sorted({case.kind for case in cases if case.measured}), "all"]:
        for index, (model, gases) in enumerate(predictions.items()):
            pairs = [
                pair for pair in zip(cases, gases, strict=True) if pair[0].measured and kind in ("all", pair[0].kind)
            ]
            errors = [*(rmse(pairs, [name]) for name in GASES), rmse(pairs)]
            label = "" if index else f"{kind:30} {len(pairs):4}"
            print(f"{label:35}  {model:12}" + "".join(f"{'-':>7}" if one is None else f"{one:7.2f}" for one in errors))


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("runs", metavar="RUNS.csv")
    parser.add_argument("--predictions", metavar="OUT.csv", type=Path, help="write run_id,H2,CO,CO2,CH4 in vol%%")
    options = parser.parse_args(arguments)
    try:
        cases = read_cases(options.runs)
        gases = [predict(calibrated(case), case) for case in cases]
        if options.predictions:
            with options.predictions.open("w", encoding="utf-8", newline="") as file:
                rows = (
                    [case.name, *(f"{gas[name]:.4f}" for name in GASES)] for case, gas in zip(cases, gases, strict=True)
                )
                csv.writer(file, lineterminator="\n").writerows([["run_id", *GASES], *rows])
        if any(case.measured for case in cases):
            ideal = [predict(EquilibriumGasifier(), case) for case in cases]
            print_errors(cases, {"calibrated": gases, "equilibrium": ideal})
            print("Runs that helped to fit the constants flatter them; held_out_studies.py refits without each study.")
        else:
            print(f"Predicted {len(cases)} runs. None has a measured gas to compare with.")
    except (FlowsheetError, OSError) as error:
        parser.exit(2, f"Error: {error}\n")


if __name__ == "__main__":
    main()
