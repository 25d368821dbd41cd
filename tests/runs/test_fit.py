import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

from flowsheet import Fuel
from flowsheet.cli import main
from flowsheet.errors import InputError
from flowsheet.quantities import parse
from flowsheet.runs.run import Run
from flowsheet.studies import fit, read_gasifier
from flowsheets import gas_engine, gas_producer, heater_retrofit, igcc
from tests.support import assert_closes, rig, si
from tests.validation.measured_runs import FLUID_BED, GASES
from units import (
    AirSource,
    CalibratedGasifier,
    Calibration,
    EquilibriumGasifier,
    FuelSource,
    WaterSource,
    ZonedGasifier,
)

FORMAT_1 = Path(__file__).parent / "data" / "rig_format_1.json"
WOOD = Fuel.named("wood_chips").with_moisture("12 %")
TRUE = CalibratedGasifier(calibration={"methane": -1.4, "shift_lag": -1.8})


def simulated(gasifier, T, air, steam=None):
    """Make a run from a whole solve, apart from the way in which a fit plays one."""
    point = {"T": T and f"{T} K", "equivalence_ratio": air} | ({"steam_ratio": steam} if steam else {})
    sources = {"steam": WaterSource(T="150 degC")} if steam else {}
    result = rig(
        gasifier.replace(**point), fuel=FuelSource(fuel=WOOD, flow="1 kg/s"), air=AirSource(), **sources
    ).solve()
    gas = {name: si(result, f"unit.gas.dry_composition.{name}") for name in (*GASES, "N2", "Ar")}
    gas["N2"] += gas.pop("Ar")
    readings = gas | {"equivalence_ratio": air, "steam_ratio": steam or 0.0} | ({"T": T} if T else {})
    return Run(name=f"{air}", fuel=WOOD, nitrogen_free=bool(steam), readings=readings)


@pytest.fixture(scope="module")
def runs():
    return [simulated(TRUE, *point) for point in ((1050, 0.25), (1090, 0.3), (1130, 0.35))]


@pytest.fixture(scope="module")
def fitted(runs):
    return fit(runs, parameters=["methane", "shift_lag"])


@pytest.mark.parametrize("points", [[(1050, 0.25), (1130, 0.35)], [(1100, 0.0, 0.8), (1050, 0.2, 0.4)], [(None, 0.3)]])
def test_known_constants_are_recovered_under_a_wide_prior(points):
    found = fit([simulated(TRUE, *point) for point in points], parameters={"methane": 100, "shift_lag": 100})
    assert found.gasifier.calibration == pytest.approx(TRUE.calibration, abs=0.01)


def test_the_prior_pulls_back_and_more_runs_narrow_the_interval(runs, fitted):
    value, low, _, start = fitted.parameters["calibration.methane"]
    assert low < -1.4 < value < start == -0.88
    more = fit(runs * 4, parameters={"methane": 100}, settings={"calibration": {"shift_lag": -1.8}})
    few = fit(runs, parameters={"methane": 100}, settings={"calibration": {"shift_lag": -1.8}})
    widths = [one.parameters["calibration.methane"].high + 1.4 for one in (few, more)]
    assert widths[0].m == pytest.approx(2 * widths[1].m, rel=0.01)


def test_cross_validation_never_sees_the_run_it_predicts(runs, fitted):
    errors = [
        fit([*runs[:at], *runs[at + 1 :]], parameters=fitted.parameters.keys()).error_on([runs[at]]) for at in range(3)
    ]
    assert fitted.error_after == pytest.approx((sum(error**2 for error in errors) / 3) ** 0.5)
    assert fitted.error_on(runs) < fitted.error_after < fitted.error_before / 3


def test_three_measured_runs_help_with_the_others():
    """Maniatis (1986), starting from the wrong reactor so that the prior does not already know the rig."""
    point = [{"T": parse(run.T, "K"), "equivalence_ratio": run.equivalence_ratio} for run in FLUID_BED]
    measured = [
        Run(name=run.name, fuel=run.fuel, readings=one | {gas: run.gas[gas] / 100 for gas in GASES})
        for run, one in zip(FLUID_BED, point, strict=True)
    ]
    start = CalibratedGasifier(reactor="downdraft")
    assert fit(measured[:3], start).error_on(measured[3:]) < 0.7 * fit(measured[3:], start, "tar").error_before


def test_measured_tar_moves_the_tar(runs):
    clean = [replace(run, readings={**run.readings, "tar": parse("5 g/Nm3", "kg/mol")}) for run in runs]
    assert fit(clean, TRUE, "tar").gasifier.calibration.tar < fit(runs, TRUE, "tar").gasifier.calibration.tar - 0.3


@pytest.mark.parametrize(
    ("true", "model", "name", "T"),
    [
        (EquilibriumGasifier(conversion=0.85), "equilibrium", "conversion", 1100),
        (ZonedGasifier(loss=0.1, T="800 degC"), "zoned", "loss", None),
    ],
)
def test_another_model_is_fitted_and_keeps_its_fit_in_a_plant(true, model, name, T, tmp_path):
    found = fit([simulated(true, T, 0.33)], model, {name: 10})
    assert getattr(found.gasifier, name) == pytest.approx(getattr(true, name), abs=1e-3)
    assert found.error_after is None
    found.save(tmp_path / "rig.json")
    result = gas_producer.build(model=tmp_path / "rig.json", moisture="12 %").solve()
    assert si(result, f"gasifier.{name}") == pytest.approx(getattr(found.gasifier, name))


def test_unusable_runs_and_idle_parameters_are_named(runs):
    blind = Run(name="blind", fuel=WOOD, readings={"T": 1100.0})
    cold = replace(runs[0], name="cold", readings={**runs[0].readings, "T": 300.0})
    first, second, third = fit([*runs, blind, cold], parameters=["methane", "loss"]).warnings
    assert first.startswith("Run blind is left out: it has no measured H2")
    assert second.startswith("Run cold is left out")
    assert third == "The runs say next to nothing about loss."


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": ["metane"]}, "Did you mean 'methane'"),
        ({"parameters": ["T"]}, "taken from each run"),
        ({"parameters": ["conversion"]}, "no value of conversion to start from"),
        ({"parameters": {"char": 0}}, "above zero"),
        ({"model": "equilibrium"}, "Name the parameters .* shift_approach"),
        ({"model": "calibratd"}, "Did you mean 'calibrated'"),
        ({"model": AirSource()}, "no gasifier"),
        ({"settings": {"T": "800 degC"}}, "taken from each run"),
        ({"runs": []}, "no run that can be used"),
        ({"runs": [{"H2": 0.1}]}, "not a measured run"),
    ],
)
def test_bad_input_is_refused(runs, arguments, message):
    with pytest.raises(InputError, match=message):
        fit(**{"runs": runs} | arguments)


def test_a_saved_gasifier_is_the_same_and_holds_every_constant(fitted, tmp_path):
    fitted.save(path := tmp_path / "rig.json")
    assert read_gasifier(path) == fitted.gasifier == pickle.loads(pickle.dumps(fitted)).gasifier
    saved = json.loads(path.read_text())["parameters"]
    assert (saved.keys(), tuple(saved["calibration"])) == (CalibratedGasifier.parameters.keys(), Calibration._fields)
    path.write_text(path.read_text().replace("-0.55", "-0.56"))
    with pytest.raises(InputError, match="changed after it was saved"):
        gas_engine.build(gasifier=path)


@pytest.mark.parametrize(
    ("plant", "key", "T"),
    [
        (gas_engine, "gasifier", 800),
        (igcc, "gasifier", 900),
        (heater_retrofit, "gasifier", 800),
        (gas_producer, "model", 780),
    ],
)
def test_a_format_1_file_runs_in_each_plant_at_its_temperature(plant, key, T):
    result = plant.build(**{key: str(FORMAT_1)}).solve()
    assert_closes(result)
    assert si(result, "gasifier.T") == pytest.approx(T + 273.15)
    assert result["gasifier.calibration"].shift_lag == -1.5322544089350703
    assert any("temperature, 900 degC, is outside the fitted" in text for text in result.warnings) == (T == 900)


def test_a_format_1_file_keeps_its_gas():
    """Regression values: if they move, the equations have changed under users' files, which then need a new format."""
    gas = simulated(read_gasifier(FORMAT_1), 1073.15, 0.28).gas
    assert [100 * gas[name] for name in GASES] == pytest.approx([11.47, 17.34, 14.85, 3.70], abs=0.01)


def test_a_plant_may_give_a_saved_gasifier_its_air():
    result = gas_producer.build(model=FORMAT_1, equivalence_ratio=0.3, moisture="12 %").solve()
    assert si(result, "gasifier.duty") == 0
    assert si(result, "gasifier.equivalence_ratio") == pytest.approx(0.3)


def test_the_command(tmp_path, monkeypatch, capsys):
    def status(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["fit", "runs.csv", "--fuel", "wood_chips", *arguments])
        return stop.value.code

    monkeypatch.chdir(tmp_path)
    table = "moisture (% wet),T (degC),ER,H2 (vol%),CO (vol%)\n12,780,0.26,11.9,17.6\n12,820,0.31,11.2,16.9\n"
    Path("runs.csv").write_text(table)
    assert status("--output", "runs.csv") == 2
    assert Path("runs.csv").read_text() == table
    options = (
        "--parameters",
        "shift_lag=2,char",
        "--set",
        "catalyst=nickel",
        "--output",
        "rig.json",
        "--plot",
        "p.png",
    )
    assert status(*options) == 0
    assert "cross-validated" in capsys.readouterr().out
    assert read_gasifier("rig.json").catalyst == "nickel"
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_a_heat_loss_that_is_asked_for_outranks_a_fitted_one(tmp_path):
    found = fit([simulated(CalibratedGasifier(loss=0.02), None, 0.3)], parameters=["loss"])
    found.save(path := tmp_path / "rig.json")
    for asked, used in ((None, found.gasifier.loss), ("5 %", 0.05), (0, 0)):
        result = gas_producer.build(model=path, heat_loss=asked, moisture="12 %").solve()
        assert si(result, "gasifier.loss") == pytest.approx(used)
    with pytest.raises(InputError, match="keeps its own settings; give it loss"):
        gas_producer.build(model=found.gasifier, heat_loss="5 %")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("command", [["fit", "--parameters", "methane"], ["runs"]])
@pytest.mark.parametrize(
    ("fuel", "column", "status", "said"),
    [
        ("lab.csv#Pine@dry", "Place", 0, "'x' is not a number"),
        ("lab.csv@dry", "Fuel", 0, "its fuel could not be read. lab.csv, line 3"),
        ("lab.csv@dry", "Place", 2, "several fuels are given"),  # and not Pine, for being the one that could be read
    ],
)
def test_the_commands_take_a_fuel_file(tmp_path, monkeypatch, capsys, command, fuel, column, status, said):
    monkeypatch.chdir(tmp_path)
    Path("lab.csv").write_text("name,C,H,ash,moisture,HHV\nPine,50,6,2,12,20\nOak,5O,6,2,12,20\n")
    rows = "Pine,780,0.26,11.9,17.6,15.6,4.1\nOak,820,0.31,11.2,16.9,14.7,3.3\nPine,x,0.3,11,17,15,3\n"
    Path("runs.csv").write_text(f"{column},T (°C),ER,H2 %,CO %,CO2 %,CH4 %\n{rows}", encoding="cp1252")
    with pytest.raises(SystemExit) as stop:
        main([*command, "runs.csv", "--fuel", fuel])
    text = " ".join("".join(capsys.readouterr()).split())
    assert (stop.value.code, said in text, "read as cp1252" in text) == (status, True, not status)
