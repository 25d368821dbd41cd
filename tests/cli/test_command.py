import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import flowsheet
from flowsheet.plant.loading import load_plant

PLANT = """\
import os
from flowsheet import Flowsheet
from flowsheet.core import Inlet, Outcome, Outlet, Unit
from units import GasSource, Heater

class Pipe(Unit):
    inlet = Inlet("gas")
    outlet = Outlet("gas")

    def run(self, inlet):
        print("noise from a unit")
        return Outcome({"outlet": inlet})

def build(T, lines=1, flow=1.0, double=False):
    os.write(1, b"noise from below Python")
    line = Flowsheet("line")
    line.add("feed", GasSource(composition="nitrogen", flow=f"{flow * len(range(lines)) * (1 + double)} kg/s"))
    line.add("heater", Heater(T=T))
    line.add("pipe", Pipe())
    line.chain("feed", "heater", "pipe")
    return line
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))

    def file(text, name="plant.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path

    return file


def test_version(command):
    assert command("--version") == (0, f"flowsheet {flowsheet.__version__}\n", "")


def test_help_and_version_import_nothing_heavy():
    script = """
import contextlib, sys
from flowsheet.cli import main
for arguments in (["--help"], ["run", "--help"], ["--version"]):
    with contextlib.suppress(SystemExit):
        main(arguments)
print(sorted({"cantera", "scipy", "pint", "networkx", "numpy", "pandas"} & set(sys.modules)))
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "--set" in output
    assert output.endswith("[]\n")


def test_a_closed_pipe_gives_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "flowsheet", "--version"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["list"], ["gas_engine", "Splitter"]),
        (["describe", "gas_engine"], ["net_power", "ZonedGasifier", "feed.flow"]),
        (["describe", "Heater"], ["pressure_drop", "heat in"]),
        (["describe", "stream"], ["dew_point"]),
        (["describe", "summary"], ["net_efficiency"]),
        (["run", "gas_engine", "--set", "net_power=2 MW"], ["2,000", "Balances", "net_efficiency"]),
    ],
)
def test_commands_print(command, arguments, words):
    status, output, errors = command(*arguments)
    assert (status, errors) == (0, "")
    assert [word for word in words if word not in output] == []


def test_the_reference_is_current(command):
    written = (Path(__file__).parents[2] / "docs" / "reference.md").read_text(encoding="utf-8")
    remedy = "Run: flowsheet describe --all --markdown > docs/reference.md"
    assert command("describe", "--all", "--markdown")[1] == written, remedy


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run"], "PLANT"),
        (["run", "gas_engin"], "Did you mean 'gas_engine'"),
        (["run", "absent.py"], "absent.py does not exist"),
        (["run", "gas_engine", "--set", "net_power"], "give PATH=VALUE"),
        (["run", "gas_engine", "--json", "--set", "net_power=2"], "has no unit"),
        (["run", "gas_engine", "--set", "net_powr=2 MW"], "Did you mean 'net_power'"),
        (["describe", "heater"], "Did you mean 'Heater'"),
        (["describe"], "--all"),
    ],
)
def test_bad_input_exits_2(command, arguments, message):
    status, output, errors = command(*arguments)
    assert (status, output) == (2, "")
    assert message in errors


def test_no_solution_exits_1(command, write):
    settings = ["--set=T=400 K", "--set=heater.T=none", "--set=heater.duty=1000 MW"]
    status, output, errors = command("run", write(PLANT), "--json", *settings)
    assert (status, output) == (1, "")
    assert "Error: heater" in errors


def test_json_is_alone_on_standard_output_and_plain_arguments_take_their_types(command, write):
    settings = ["T=400 K", "lines=3", "flow=0.5", "double=false", "feed.P=2 bar"]
    status, output, errors = command("run", write(PLANT), "--json", *(f"--set={one}" for one in settings))
    stream = json.loads(output)["streams"]["pipe.outlet"]
    assert status == 0
    assert (stream["T"], stream["P"], stream["mass_flow"]) == pytest.approx((400, 2e5, 1.5))
    assert "noise from a unit" in errors
    assert "noise from below Python" in errors


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ndef build(:\n", "plant.py, line 2: SyntaxError"),
        ("\nimport absent_module\n", "plant.py, line 2: ModuleNotFoundError"),
        ("def build():\n    return 1 / 0\n", "plant.py, line 2: ZeroDivisionError"),
        ("import sys\nsys.exit()\n", "plant.py, line 2: SystemExit"),
        ("from units import Heater\ndef build():\n    Heater(T=400)\n", "plant.py, line 3: Heater, T: 400 has no unit"),
        ("x = 1\n", "has no function build()"),
        ("def build():\n    pass\n", "returned NoneType"),
        (PLANT, "needs a value for T"),
    ],
)
def test_a_faulty_file_gives_one_message(command, write, text, message):
    status, output, errors = command("run", write(text))
    assert (status, output) == (2, "")
    assert message in errors


def test_a_study_gives_the_faulty_line_once(command, write):
    errors = command("sweep", write("import absent_module\n"), "--vary", "x=1,2")[2]
    assert (errors.count("plant.py, line 1"), errors.count("import absent_module")) == (1, 1)


def test_text_for_a_plain_number_is_refused(command, write):
    assert "give a plain number" in command("run", write(PLANT), "--set=T=400 K", "--set=flow=2 kg/s")[2]


def test_a_file_imports_its_neighbours(write):
    write(PLANT, "neighbouring_line.py")
    path = write("import neighbouring_line\ndef build():\n    return neighbouring_line.build('350 K')\n")
    assert load_plant(path).solve()["pipe.outlet.T"].magnitude == pytest.approx(350)


def test_files_of_any_name_coexist_and_pickle(write):
    plants = [load_plant(write(PLANT, name), {"T": "400 K"}) for name in ("a/p.py", "b/p.py", "units.py", "v1.2-x.py")]
    for plant in plants:
        copy = pickle.loads(pickle.dumps(plant))
        copy.set("T", "450 K")
        assert pickle.loads(pickle.dumps(copy.solve()))["pipe.outlet.T"].magnitude == pytest.approx(450)
    assert hasattr(sys.modules["units"], "Mixer")


def test_an_exception_in_a_unit_of_the_file_gives_its_line(command, write):
    status, _, errors = command("run", write(PLANT.replace('print("noise from a unit")', "1 / 0")), "--set=T=400 K")
    assert status == 1
    assert "plant.py, line 11: pipe (Pipe)" in errors
    assert "ZeroDivisionError" in errors


def test_compare_prints_only_json(command, tmp_path):
    file = tmp_path / "compared.py"
    file.write_text(PLANT)
    code, out, _ = command("compare", f"cool={file}:T=400 K", f"hot={file}:flow=2", "--set", "T=500 K", "--json")
    data = json.loads(out)
    assert (code, data["format"], data["money"]) == (0, 1, None)
    outlets = {one["label"]: one["result"]["streams"]["pipe.outlet"] for one in data["plants"]}
    assert [outlets["cool"]["T"], outlets["hot"]["T"], outlets["hot"]["mass_flow"]] == pytest.approx([400, 500, 2])


def test_compare_prints_a_report_or_refuses(command):
    code, out, _ = command("compare", "gas_engine", "gas_engine:economics.year=2000")
    assert (code, "Converted from EUR of 2000" in out) == (0, True)
    code, out, error = command("compare", "gas_engine", "igcc", "--set", "moistur=30 %")
    assert (code, out, "Did you mean 'moisture'" in error) == (2, "", True)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["list"], ["Economics", "Site ", "FeedCost"]),
        (["describe", "Economics"], ["feed_price", "40 EUR2000/odt", "break_even_sale_price"]),
        (["describe", "gas_engine"], ["economics.feed_price", "availability = 80 %", "GasifierCost"]),
    ],
)
def test_economics_can_be_discovered(command, arguments, expected):
    code, out, _ = command(*arguments)
    assert (code, [text for text in expected if text not in out]) == (0, [])
