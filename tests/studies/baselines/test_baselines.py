import json
import shutil
import sys
from pathlib import Path

import pytest

from flowsheet import Flowsheet, Fuel, InputError, quantity
from flowsheet.io.storage import read_json, write_json
from flowsheet.plant.loading import load_plant
from flowsheet.runs.fitting.saved_gasifier import SavedGasifier, save
from flowsheet.studies import baseline, check
from units import EquilibriumGasifier, GasSource, Heater, Mixer, Splitter

FROZEN = Path(__file__).parents[1] / "data" / "format_1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def file():
    shutil.copy(FROZEN / "tiny.py", "tiny.py")
    baseline("tiny.py", "tiny.json")
    return Path("tiny.json")


def recycle(**composition):
    """The units are added, and named, against the flow."""
    loop = Flowsheet("loop")
    loop.add("a_split", Splitter(fraction=0.9))
    loop.add("b_heater", Heater(T="400 K"))
    loop.add("c_mixer", Mixer())
    loop.add("d_feed", GasSource(composition={"N2": 1.0, **composition}, flow="1 kg/s", T="300 K"))
    loop.chain("d_feed", "c_mixer", "b_heater", "a_split")
    loop.connect("a_split.branch", "c_mixer.inlet")
    return loop


def stored(file):
    return json.loads(Path(file).read_text())


def reseal(file, edit):
    """Stand in for another version of flowsheet."""
    _, content = read_json(file, "baseline", 1)
    edit(content)
    write_json(file, "baseline", 1, content, sealed=True)


def test_a_file_of_format_1_still_opens_and_still_finds_drift():
    assert not check(FROZEN / "tiny.json").drifted
    assert not check(FROZEN / "tiny.json", settings={"heater.T": "450.000001 K"}).drifted
    changes = {one.path: one for one in check(FROZEN / "tiny.json", settings={"split.fraction": 0.5}).changes}
    assert changes["split.branch.mass_flow"][1:] == ("split", quantity(0.25, "kg/s"), quantity(0.5, "kg/s"))


def test_a_file_has_one_figure_a_line_and_nothing_of_this_run(file, tmp_path):
    assert '    "split.branch.mass_flow": "0.25 kg/s",' in file.read_text().splitlines()
    assert tmp_path.name not in file.read_text()
    baseline(str(tmp_path / "tiny.py"), "again.json")
    assert Path("again.json").read_bytes() == file.read_bytes()


@pytest.mark.parametrize("name", ["gas_engine", "igcc", "pyrolysis_network", "steam_plant"])
def test_a_warm_start_is_no_drift_and_rewrites_nothing_but_a_thousandth_is_caught(name):
    plant = load_plant(name, {"moisture": "45 %"})
    baseline(plant, "plant.json")
    cold = Path("plant.json").read_bytes()
    plant.set("moisture", "40 %")
    plant.solve()
    plant.set("moisture", "45 %")
    drift = check("plant.json", plant, update=True)
    assert not drift.drifted, drift
    assert Path("plant.json").read_bytes() == cold
    assert check("plant.json", plant, settings={"moisture": "45.045 %"}).drifted


def test_a_trace_is_no_drift_but_a_new_species_is():
    baseline(recycle(CO=1e-8), "loop.json")
    assert not check("loop.json", recycle(CO=3e-7, H2S=1e-7)).drifted
    changes = {one.path: one for one in check("loop.json", recycle(H2S=1e-4)).changes}
    assert changes["d_feed.outlet.composition.H2S"].old == 0


def test_the_report_starts_upstream_and_gives_units():
    baseline(recycle(), "loop.json")
    drift = check("loop.json", recycle(), settings={"d_feed.T": "310 K"})
    assert list(dict.fromkeys(one.unit for one in drift.changes))[:2] == ["d_feed", "c_mixer"]
    lines = [" ".join(line.split()) for line in str(drift).splitlines()]
    assert lines[0].endswith("the furthest upstream is in d_feed.")
    assert lines[3] == "d_feed.outlet.T 26.85 degC 36.85 degC +10 K"
    assert "Input d_feed.T: 26.85 degC -> 36.85 degC" in lines
    with pytest.raises(InputError, match="drifted"):
        bool(drift)


def test_costs_drift_and_a_long_report_is_cut_unless_asked():
    baseline("gas_engine", "plant.json")
    paths = {one.path for one in check("plant.json", settings={"economics.feed_price": "99 EUR/odt"}).changes}
    assert {"electricity_cost", "feed_cost.annual_cost"} <= paths
    assert "fuel_input" not in paths
    drift = check("plant.json", settings={"moisture": "40 %"})
    assert len(str(drift).splitlines()) < 100 < len(drift.changes) < len(drift.text(full=True).splitlines())


def test_added_and_removed_units_and_streams_are_drift():
    longer = recycle()
    longer.add("tail", Mixer())
    longer.connect("a_split.rest", "tail.inlet")
    baseline(recycle(), "short.json")
    baseline(longer, "long.json")
    drift = check("short.json", longer)
    assert (drift.drifted, drift.added, drift.changes) == (True, ["tail", "tail.outlet"], [])
    assert "a_split.rest led out of the plant, and leads to tail.inlet." in str(drift)
    assert "Removed: tail, tail.outlet" in str(check("long.json", recycle()))


def test_a_figure_that_a_later_version_adds_is_no_drift_but_one_that_gains_a_value_is(file):
    whole = file.read_bytes()
    reseal(file, lambda content: [content["figures"].pop(path) for path in ("heater.duty", "outside_heat")])
    assert not check(file).drifted
    assert "not compared: 2" in str(check(file))
    assert check(file, update=True).updated
    assert file.read_bytes() == whole
    reseal(file, lambda content: content["figures"].update({"outside_heat": None, "heater.lost": "1 m"}))
    assert [(one.path, one.old is None, one.new is None) for one in check(file).changes] == [
        ("heater.lost", False, True),
        ("outside_heat", True, False),
    ]


def test_warnings_are_shown_without_being_drift_and_resting_counts():
    loop = recycle()
    loop.specify("a_split.branch.mass_flow", "1 kg/s", vary="a_split.fraction", bounds=(0, 0.8), may_rest=True)
    baseline(loop, "loop.json")
    assert "now rests on a bound" in str(check("loop.json", loop, settings={"a_split.branch.mass_flow": "9 kg/s"}))
    warned = check("loop.json", loop, settings={"a_split.fraction": 0.3})
    assert (warned.drifted, warned.changes) == (False, [])
    assert "New warning: a_split.fraction was set" in str(warned)
    quiet = check("loop.json", loop, settings={"a_split.fraction": 0.3}, tolerances={"warnings": "ignore"})
    assert quiet.notes == []
    assert check("loop.json", loop, settings={"a_split.fraction": 0.3}, update=True).updated
    gone = check("loop.json", loop)
    assert not gone.drifted
    assert "Warning gone: a_split.fraction was set" in str(gone)
    baseline("gas_engine", "small.json", settings={"net_power": "300 kW"})
    larger = load_plant("gas_engine", {"net_power": "301 kW"}).solve()
    assert sorted(larger.warnings) != stored("small.json")["warnings"]
    assert check("small.json", larger).notes == []


@pytest.mark.parametrize(
    ("tolerances", "caught"),
    [
        ({}, True),
        ({"*.T": "1.1 K"}, False),
        ({"*.T": "0.9 degC"}, True),
        ({"heater": "0.3 %"}, False),
        ({"heater": 0.002}, True),
        ({"*": "2 kW"}, True),
        ({"*": "ignore"}, False),
        ({"*": "ignore", "heater.outlet": "default"}, True),
    ],
)
def test_tolerances(file, tolerances, caught):
    drift = check(file, settings={"heater.T": "401 K"}, tolerances=tolerances)
    assert ("heater.outlet.T" in [one.path for one in drift.changes]) == caught


@pytest.mark.parametrize("value", ["-1 %", "loose", "2 furlongz", "5", "nan", "inf K", None])
def test_a_bad_tolerance_is_refused(file, value):
    with pytest.raises(InputError, match=r"tolerance of \* cannot be used"):
        check(file, tolerances={"*": value})


def test_tolerances_are_stored_kept_and_removed_by_command(file, command):
    assert command("check", file, "--tolerance", "*=5 %", "--update")[0] == 0
    assert command("baseline", "tiny.py", file)[0] == 0
    assert command("check", file, "--set", "heater.T=401 K")[0] == 0
    assert command("check", file, "--tolerance", "*=default", "--update")[0] == 0
    assert stored(file)["tolerances"] == []


def test_a_misspelt_tolerance_is_refused_and_never_stored(file, command):
    before = file.read_bytes()
    for call in (("baseline", "tiny.py", file), ("check", file), ("check", file, "--update"), ("check", file, file)):
        status, _, errors = command(*call, "--tolerance", "heatr=1 %")
        assert status == 2
        assert "heatr=1 % fits no figure" in errors
    with pytest.raises(InputError, match="fits no figure"):
        check(file, tolerances={"heater.outlet.T": "1 kg/s"})
    assert file.read_bytes() == before


def test_among_several_files_a_tolerance_is_kept_only_where_it_fits(file, command):
    baseline("gas_producer", "producer.json")
    assert command("check", file, "producer.json", "--tolerance", "gasifier=1 %", "--update")[0] == 0
    assert (stored(file)["tolerances"], stored("producer.json")["tolerances"]) == ([], ["gasifier=1 %"])


def test_update_changes_only_what_moved_and_keeps_the_settings(file, command):
    reseal(file, lambda content: content["figures"].update({"feed.outlet.T": "300.0001 K"}))
    before = file.read_bytes()
    assert command("check", file, "--set", "split.fraction=0.5")[0] == 1
    assert file.read_bytes() == before
    assert command("check", file, "--set", "split.fraction=0.5", "--update")[0] == 0
    figures = stored(file)["figures"]
    assert (figures["feed.outlet.T"], figures["split.rest.mass_flow"]) == ("300.0001 K", "0.5 kg/s")
    assert command("check", file) == (0, "tiny.json: unchanged.\n", "")


def test_a_plant_that_no_longer_solves_fails_and_is_never_stored(command):
    baseline("gas_engine", "plant.json")
    before = Path("plant.json").read_bytes()
    status, out, _ = command("check", "plant.json", "--set", "moisture=70 %", "--update")
    assert (status, "no longer solves" in out) == (1, True)
    assert command("baseline", "gas_engine", "plant.json", "--set", "moisture=70 %")[0] == 1
    assert Path("plant.json").read_bytes() == before


def test_every_file_is_checked_and_the_worst_decides(file, command):
    shutil.copy(file, "moved.json")
    reseal("moved.json", lambda content: content["figures"].update({"heater.outlet.T": "399 K"}))
    assert command("check", "moved.json", file)[0] == 1
    status, out, err = command("check", "absent.json", "moved.json", file)
    assert (status, "absent.json cannot be read" in err) == (2, True)
    assert "3 files: 1 unchanged, 1 drifted, 1 not usable." in out


@pytest.mark.parametrize(
    ("damage", "message", "replaceable"),
    [
        (lambda text: text[:200], "cut short", True),
        (lambda text: text.replace("0.25 kg/s", "0.26 kg/s"), "changed after it was saved", True),
        (lambda text: text.replace('"format": 1', '"format": 2'), "has format 2", False),
        (lambda text: '{"kind": "fitted gasifier"}', "not a baseline", False),
        (lambda text: "import this", "not JSON", False),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(file, command, damage, message, replaceable):
    file.write_text(text := damage(file.read_text()))
    status, _, err = command("check", file, "--update")
    assert (status, message in err, file.read_text()) == (2, True, text)
    assert command("baseline", "tiny.py", file)[0] == (0 if replaceable else 2)
    assert (file.read_text() != text) == replaceable


def test_a_checkout_can_move_with_its_plant_fuel_and_gasifier(command, monkeypatch):
    Path("my old/tests").mkdir(parents=True)
    Path("my old/plant.py").write_text("from flowsheets.gas_engine import build\n")
    Path("my old/lab 1.csv").write_text("name,C,H,O,N,ash,moisture (%)\nchips,51.8,5.7,41.3,0.1,1.1,45\n")
    save("my old/rig.json", SavedGasifier(EquilibriumGasifier(T="800 degC"), ()), {})
    settings = ["--set", "fuel=my old/lab 1.csv#chips@dry", "--set", f"gasifier={Path('my old/rig.json').resolve()}"]
    assert command("baseline", "my old/plant.py", "my old/tests/b.json", *settings)[::2] == (0, "")
    content = stored("my old/tests/b.json")
    assert content["plant"] == "../plant.py"
    assert "my old" not in str(content)
    assert content["settings"] == {"fuel": "../lab 1.csv#chips@dry", "gasifier": "../rig.json"}
    Path("my old").rename("new")
    monkeypatch.chdir("new/tests")
    assert command("check", "b.json", "--update") == (0, "b.json: unchanged.\n", "")
    Path("../plant.py").unlink()
    assert command("check", "b.json")[0] == 2


def test_a_warning_is_stored_without_the_folder_that_it_names(tmp_path):
    class Reader(Mixer):
        def run(self, inlet):
            outcome = super().run(inlet=inlet)
            outcome.notes = [f"{tmp_path / 'map.csv'} ends at 2 kg/s"]
            return outcome

    loop = recycle()
    loop.replace("c_mixer", Reader())
    baseline(loop, "loop.json")
    assert stored("loop.json")["warnings"] == ["c_mixer: map.csv ends at 2 kg/s."]


def test_each_plant_gets_its_own_neighbours_as_they_are_now(command):
    for name, T in (("cool", "400 K"), ("hot", "500 K")):
        Path(name).mkdir()
        Path(name, "plant.py").write_text(
            "import terms\n" + (FROZEN / "tiny.py").read_text().replace('"400 K"', "terms.T")
        )
        Path(name, "terms.py").write_text(f"T = {T!r}")
        baseline(f"{name}/plant.py", f"{name}.json")
        assert stored(f"{name}.json")["figures"]["heater.outlet.T"] == T
    assert command("check", "cool.json", "hot.json")[0] == 0
    Path("hot/terms.py").write_text("T = '500.5 K'")
    assert check("hot.json").drifted


def test_a_flowsheet_is_stored_by_name_only_if_that_would_make_it_again():
    plant = load_plant("gas_producer", {"moisture": quantity(12, "%")})
    baseline(plant, "named.json")
    assert stored("named.json")["plant"] == "gas_producer"
    assert not check("named.json").drifted
    edited, own_fuel = plant.copy(), load_plant("gas_producer", {"fuel": Fuel.named(Fuel.names()[0])})
    edited.headline("gas_T", "gasifier.gas.T")
    for other in (edited, own_fuel, plant.solve()):
        baseline(other, "other.json")
        assert not check("other.json", other).drifted
        with pytest.raises(InputError, match="only Python can build"):
            check("other.json")
