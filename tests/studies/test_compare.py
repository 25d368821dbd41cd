import pickle

import pytest

from flowsheet import InputError, SolveError, builder
from flowsheet.core import number
from flowsheet.studies import compare
from flowsheet.studies.inputs.plants import PlantEntry
from tests.economics.tiny import network, station
from tests.support import si


@builder(net_power=number("W", "Export", "4 MW"))
def large(net_power):
    return station(net_power=net_power)


def variant(**settings):
    plant = station()
    plant.set({f"economics.{name}": value for name, value in settings.items()})
    return plant


def test_rows_by_hand():
    both = compare({"one": station(), "two": station(trains=2)})
    summary = both.table()
    assert summary.loc["electricity_cost"].tolist() == [pytest.approx(0.0708), pytest.approx(0.1008), "EUR/kWh"]
    rows = ["net_efficiency", "feed_rate", "yearly_dry_feed", "specific_capital"]
    assert summary.loc[rows, "two"].tolist() == pytest.approx([25, 1440, 3600, 2000])
    assert both.table("steps")["one"].to_dict() == pytest.approx({"feed": 0.0288, "generation": 0.042, "total": 0.0708})
    assert both.table("centres").loc["capital", "two"] == pytest.approx(0.04)
    assert both.notes == ["Money is EUR of 2023."]


def test_money_is_converted_and_said():
    both = compare(station(), variant(currency="USD"))
    assert both.table().loc["electricity_cost", "station (2)"] == pytest.approx(0.0708)
    assert both.notes[1:] == [
        "Converted from USD of 2023 by exchange rate and plant cost index (x 0.9251): station (2)."
    ]
    data = both.to_dict()["plants"][1]
    assert data["summary"]["capital_cost"] == {"value": pytest.approx(1e6), "unit": "EUR"}
    assert data["result"]["summary"]["capital_cost"] == {"value": pytest.approx(1e6 / 0.9251), "unit": "USD"}


def test_default_sizes_become_the_first_plants():
    plants = {"first": station(), "default": large(), "chosen": large(net_power="2 MW")}
    resized = compare(plants)
    assert [si(result, "net_power") for result in resized.values()] == [1e6, 1e6, 2e6]
    assert resized.notes[0] == "Set to the net power of first, 1,000 kW: default."
    assert "differ in net power" in resized.notes[-1]
    assert si(compare(plants, same_size=False)["default"], "net_power") == 4e6
    assert compare(plants, settings={"net_power": "3 MW"}).notes == ["Money is EUR of 2023."]
    assert si(plants["default"].solve(), "net_power") == 4e6


def test_one_unit_serves_a_row_of_very_different_sizes():
    row = compare(station(net_power="1 MW"), station(net_power="500 MW")).table().loc["net_power"]
    assert row.tolist() == [1000, 500_000, "kW"]


def test_differing_assumptions_are_shown():
    both = compare({"a": station(), "b": variant(interest="8 %", feed_price="20 EUR/odt")})
    assert "financial assumptions: interest, feed_price." in both.notes[-1]
    assert both.table("assumptions").loc["feed_price"].tolist() == ["20 EUR/t", "20 EUR/odt"]


def test_a_common_setting_goes_to_those_that_have_it():
    both = compare(station(), network(), settings={"town.copies": 1, "generator.efficiency": 0.5})
    assert [si(result, "net_efficiency") for result in both.values()] == pytest.approx([0.5, 0.25 - 0.05])
    assert "Not set, as they have no town.copies: station." in both.notes
    assert "The plants differ in their running hours." in both.notes


def test_own_settings_outrank_common_ones():
    both = compare("gas_engine", "dry=gas_engine:moisture=30 %", settings={"moisture": "45 %"})
    assert both.table().loc["feed_moisture"].tolist() == [pytest.approx(45), pytest.approx(30), "%"]
    assert any("differ in their feed" in note for note in both.notes)


def test_text_may_hold_commas_and_colons():
    entry = PlantEntry.read("a b=dir/x.py:air.composition=N2: 0.7, O2: 0.3, n=2")
    assert entry == ("a b", "dir/x.py", {"air.composition": "N2: 0.7, O2: 0.3", "n": "2"})


def test_a_wide_comparison_continues_below_with_its_units(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    lines = str(compare({f"variant_number_{n}": station(trains=n) for n in range(1, 6)})).splitlines()
    assert max(map(len, lines)) <= 60
    costs = [line.split()[1:] for line in lines if line.startswith("electricity_cost")]
    assert [cell for row in costs for cell in row[:-1]] == ["0.0708", "0.1008", "0.1308", "0.1608", "0.1908"]
    assert {row[-1] for row in costs} == {"EUR/kWh"}


def test_it_prints_and_pickles():
    both = compare({"<b>": station(), "sites": network()})
    assert "Cost of electricity, by step" in str(both)
    assert "&lt;b&gt;" in both._repr_html_()
    assert pickle.loads(pickle.dumps(both)).to_dict() == both.to_dict()


def test_a_plant_that_fails_is_named():
    broken = station()
    broken.specify("fuel_input", "0.5 MW", vary="generator.efficiency", bounds=(0.1, 0.9))
    with pytest.raises(SolveError, match=r"^hopeless: "):
        compare({"fine": station(), "hopeless": broken})


@pytest.mark.parametrize(
    ("plants", "settings", "message"),
    [
        ([station()], None, "two plants or more"),
        ([station(), 3], None, "is not a plant"),
        ([station(), "igcc:net_power"], None, "give PATH=VALUE"),
        ([station(), "gas_engin"], None, "Did you mean 'gas_engine'"),
        ([station(), station()], {"train": 2}, "None of the plants has 'train'.*Did you mean 'trains'"),
        ([station(), station()], {"economics.intrest": 0.1}, "None of the plants.*Did you mean 'interest'"),
        ([station(), station()], {"economics.interest": 10}, "out of bounds"),
        ([station(), station()], ["trains=2"], "must map paths"),
    ],
)
def test_refusals(plants, settings, message):
    with pytest.raises(InputError, match=message):
        compare(*plants, settings=settings)


def test_plants_in_two_folders_each_import_their_own_neighbour(tmp_path):
    for megawatts in (1, 2):
        (folder := tmp_path / str(megawatts)).mkdir()
        (folder / "site_size.py").write_text(f"SIZE = '{megawatts} MW'")
        (folder / "own_station.py").write_text(
            "from site_size import SIZE\nfrom tests.economics.tiny import station\n"
            "def build():\n    return station(net_power=SIZE)"
        )
    both = compare({name: str(tmp_path / name / "own_station.py") for name in "12"})
    assert [result["net_power"].m_as("MW") for result in both.values()] == pytest.approx([1, 2])
