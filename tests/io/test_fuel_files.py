"""Made-up laboratory sheets of two fuels. Other bases were worked out by hand from these dry figures:

pine   C 50, H 6, O 41.5, N 0.4, S 0.1, ash 2, volatiles 80, HHV 20 MJ/kg; moisture 20 %, or 8 % air-dried
straw  C 45, H 5.5, O 40.6, N 0.7, S 0.2, ash 8, volatiles 74, HHV 18 MJ/kg; moisture 10 %
"""

# ruff: noqa: E501
import json
import pickle

import pytest
from openpyxl import Workbook

from flowsheet import InputError, read_fuels
from flowsheet.cli import main
from flowsheet.io.fuels import reader
from flowsheet.io.fuels.labels import label_of
from units import FuelSource

TRUE = {"Pine": ([50, 6, 41.5, 0.4, 0.1, 2], 20, 20), "Straw": ([45, 5.5, 40.6, 0.7, 0.2, 8], 10, 18)}
BARE = "name,C,H,O,N,S,ash,moisture,HHV (MJ/kg)\n"
DRY = "Pine,50,6,41.5,0.4,0.1,2,20,20\nStraw,45,5.5,40.6,0.7,0.2,8,10,18\n"
AR = "Pine,40,4.8,33.2,0.32,0.08,1.6,20,16\nStraw,40.5,4.95,36.54,0.63,0.18,7.2,10,16.2\n"
DAF = "Pine,51.02,6.122,42.35,0.408,0.102,2,20,20.41\nStraw,48.91,5.978,44.13,0.761,0.217,8,10,19.565\n"
STATED = "# All on a dry basis\n" + BARE + DRY

BOTH = {
    "comment": STATED,
    "inferred dry": BARE + DRY,
    "inferred ar": BARE + AR,
    "inferred daf": BARE + DAF,
    "footnote": BARE + DAF + "\nNote: ash on dry basis; all other results daf. ar = as received\n",
    "basis column": "Fuel,Carbon,Hydrogen,Nitrogen,Sulphur,Ash,Moisture,CV (kJ/kg),Basis,Remarks\n"
    'Pine,50,6,0.4,0.1,2,20,20000,db,"dry, clean"\n\nStraw,40.5,4.95,0.63,0.18,7.2,10,"16,200",as received,\n',
    "a row for each basis": "No.,Sample,Basis,Moisture,Ash,C,H,N,S,O (by diff.),GCV MJ/kg\n"
    "1,Pine,ar,20,1.6,40,4.8,0.32,0.08,33.2,16\n,,dry,-,2,50,6,0.4,0.1,41.5,20\n"
    "2,Straw,ar,10,7.2,40.5,4.95,0.63,0.18,36.54,16.2\n,,daf,,,48.91,5.978,0.761,0.217,44.13,19.565\n",
    "mixed headers": "ID\tMaterial\tMoisture (wt% wb)\tAsh (wt% ar)\tC (wt% daf)\tH (wt% daf)\tN (wt% daf)\t"
    "S [mg/kg dry]\tHHV (Btu/lb, dry)\tH/C\tCd (mg/kg)\tAsh fusion (°C)\n"
    "7\tPine\t20\t1.6\t51.02\t6.122\t0.408\t1000\t8598\t1.4\t0.2\t1200\n"
    "8\tStraw\t10\t7.2\t48.91\t5.978\t0.761\t2000\t7739\t1.5\t0.1\t900\n",
    "groups and units": "Fuel survey 2024\n\n,Proximate analysis (ar),,,,Ultimate analysis (daf),,,,,Heating value (dry)\n"
    "Sample,M,VM,FC,Ash,C,H,O,N,S,HHV\n,%,%,%,%,%,%,%,%,%,kcal/kg\n"
    "Pine,20,64,14.4,1.6,51.02,6.122,42.35,0.408,0.102,4777\nStraw,10,66.6,16.2,7.2,48.91,5.978,44.13,0.761,0.217,4299\n",
    "bases under merged cells": "Sample,Moisture,Ash,,C,,H,,N,S,HHV (MJ/kg),\n,ar,ar,dry,ar,dry,ar,dry,dry,dry,ar,dry\n"
    "Pine,20,1.6,2,40,50,4.8,6,0.4,0.1,16,20\nStraw,10,7.2,8,40.5,45,4.95,5.5,0.7,0.2,16.2,18\n",
    "fractions": "fuel,C_dry,H_dry,O_dry,N_dry,S_dry,ash_dry,moisture,HHV_dry\n"
    "Pine,0.5,0.06,0.415,0.004,0.001,0.02,0.2,20\nStraw,0.45,0.055,0.406,0.007,0.002,0.08,0.1,18000\n",
    "German": "Prüfbericht Nr. 24-118\nParameter;Einheit;Methode;Pine;Straw\nWassergehalt;Ma.-% roh;ISO 18134;20,0;10,0\n"
    "Aschegehalt (550 °C);Ma.-% wf;ISO 18122;2,0;8,0\nKohlenstoff;Ma.-% wf;;50,0;45,0\nWasserstoff;Ma.-% wf;;6,0;5,5\n"
    "Stickstoff;Ma.-% wf;;0,4;0,7\nSchwefel;Ma.-% wf;;0,1;0,2\nChlor;mg/kg wf;;<50;n.d.\nBrennwert;kJ/kg wf;;20.000;18.000\n",
    "samples side by side": "Client:,Mill\n,,Pine,,,Straw,,\nParameter,Unit,ar,dry,daf,ar,dry,daf,Remarks\n"
    "Total moisture,%,20,-,-,10,-,-\nAsh,%,1.6,2,-,7.2,8,-\nCarbon (C),%,40,50,51.02,40.5,45,48.91\n"
    "Hydrogen (H),%,4.8,6,6.12,4.95,5.5,5.98\nNitrogen (N),%,0.32,0.4,0.41,0.63,0.7,0.76\n"
    "Sulfur (S),%,0.08,0.1,0.1,0.18,0.2,0.22\nOxygen (O),%,by diff.,by diff.,,,,\n"
    "Gross calorific value,MJ/kg,16,20,20.41,16.2,18,19.57\n",
    "sections": "Property,Pine,Straw,Average\nLab no.,101,102,\nProximate analysis (wt% as received)\nMoisture,20,10,15\n"
    "Ash,1.6,7.2,4.4\nVolatile matter,64,66.6,65.3\n\nUltimate analysis (wt% dry ash-free)\nC,51.02,48.91,50\n"
    "H,6.122,5.978,6\nN,0.408,0.761,0.6\nS,0.102,0.217,0.2\nColour,pale,yellow,\nHHV (MJ/kg db),20,18,19\n",
    "long": "sample,parameter,value,unit,basis\n"
    + "".join(
        f"{name},{part},{value},%,dry\n"
        for name, (values, _, _) in TRUE.items()
        for part, value in zip(("C", "H", "O", "N", "S", "Ash"), values, strict=True)
    )
    + "Pine,Moisture,20,%,ar\nStraw,Moisture,10,%,ar\nPine,HHV,20,MJ/kg,dry\nStraw,HHV,16.2,MJ/kg,ar\n",
    "two tables": "Proximate (as received)\nSample,Moisture,Ash,HHV (MJ/kg ar)\nPine,20,1.6,16\nStraw,10,7.2,16.2\n\n"
    "Ultimate (dry basis)\nSample,C,H,N,S\nStraw,45,5.5,0.7,0.2\nPine,50,6,0.4,0.1\nMean,47.5,5.75,0.55,0.15\n",
    "tables side by side": "Pine,% dry,,Straw,% dry\nC,50,,C,45\nH,6,,H,5.5\nN,0.4,,N,0.7\nS,0.1,,S,0.2\nAsh,2,,Ash,8\n"
    "Moisture (ar),20,,Moisture (ar),10\nHHV (MJ/kg),20,,HHV (MJ/kg),18\n",
    "reports one under another": "Sample: Pine\nTest,As received,Dry\nMoisture %,20,\nAsh %,1.6,2\nC %,40,50\nH %,4.8,6\n"
    "N %,0.32,0.4\nS %,0.08,0.1\nHHV MJ/kg,16,20\n\nSample: Straw\nTest,As received,Dry\nMoisture %,10,\nAsh %,7.2,8\n"
    "C %,40.5,45\nH %,4.95,5.5\nN %,0.63,0.7\nS %,0.18,0.2\nHHV MJ/kg,16.2,18\n",
    "names over groups": ",Pine,,,,,,,Straw\nBasis,C,H,N,S,Ash,Moisture,HHV MJ/kg,C,H,N,S,Ash,Moisture,HHV MJ/kg\n"
    "dry,50,6,0.4,0.1,2,20,20,45,5.5,0.7,0.2,8,10,18\n",
    "basis row": "Name,Pine,Straw\nBasis,dry,ar\nC,50%,40.5%\nH,6%,4.95%\nO,41.5%,36.54%\nN,0.4%,0.63%\nS,0.1%,0.18%\n"
    "Ash,2%,7.2%\nMoisture,20%,10%\nHHV,20 MJ/kg,16200 kJ/kg\n",
}
PINE = {
    "H and O with the moisture": "name,basis,C,H,O,N,S,ash,moisture,HHV (MJ/kg)\nPine,ar,40,7.038,50.962,0.32,0.08,1.6,20,16\n",
    "H said to include it": "Sample ID:,Pine\nAnalysis,Method,As received\nMoisture,E871,20\nAsh,D1102,1.6\nCarbon,D5373,40\n"
    "Hydrogen*,D5373,7.038\nNitrogen,D5373,0.32\nSulfur,D4239,0.08\nHeating value (Btu/lb),E711,6879\n"
    "* Hydrogen and oxygen include H and O in sample moisture\n",
    "several basis columns": "Fuel,Ultimate basis,C,H,Nitrogen as N,S,Proximate basis,Ash,Moisture,HHV,HHV unit,HHV basis\n"
    "Pine,daf,51.02,6.122,0.408,0.102,ar,1.6,20,20000,kJ/kg,dry\n",
    "fractions marked": "name,C (mass fraction dry),H dry,N dry,S dry,ash (-) dry,moisture (kg/kg wet),HHV dry MJ/kg\n"
    "Pine,.5,.06,.004,.001,.02,.2,20\n",
    "moisture from two bases": "Test,Pine (ar),Pine (dry)\nC,40,50\nH,4.8,6\nN,,0.4\nS,,0.1\nAsh,,2\nHHV MJ/kg,16,\n",
    "air-dried": "Name,Total moisture (%),Moisture (% ad),Ash (% ad),C (% ad),H (% ad),N (% ad),S (% ad),GCV (MJ/kg air-dried)\n"
    "Pine,20,8,1.84,46,5.52,0.368,0.092,18.4\n",
    "subscripts": 'Sample,Mt,Mad,Aad,Vad,Cad,Had,Nad,"St,ad","Qgr,ad (MJ/kg)"\nPine,20,8,1.84,73.6,46,5.52,0.368,0.092,18.4\n',
    "moisture of the dry mass": "name,MC (% db),C db,H db,N db,S db,ash db,HHV db MJ/kg\nPine,25,50,6,0.4,0.1,2,20\n",
    "dry matter": "name,Dry matter (%),C (% DM),H (% DM),N (g/kg DM),S (% DM),Ash (% DM),HHV (MJ/kg DM)\nPine,80,50,6,4,0.1,2,20\n",
    # 0.8 * (20 - 2.442 * 0.06 * 8.937) - 2.442 * 0.2
    "net, as received": "name,moisture,C db,H db,N db,S db,ash db,NCV (MJ/kg ar)\nPine,20,50,6,0.4,0.1,2,14.464\n",
    "limits and spreads": "Sample name,Pine\nParameter,Basis,Unit,LOD,Result,Uncertainty\nMoisture,ar,%,0.1,20,0.5\n"
    "Ash,ar,%,0.1,1.6,0.1\n,dry,%,0.1,2,0.1\nCarbon,dry,%,0.2,50 ± 0.3,1\nHydrogen,dry,%,0.1,6,0.2\n"
    "Nitrogen,dry,%,0.1,0.4,0.1\nSulphur,dry,%,0.2,<0.2,\nCalorific value (gross),dry,MJ/kg,,20,0.1\n",
}


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "lab.csv").write_text(text, encoding="utf-8")
        return tmp_path / "lab.csv"

    return write


def quietly(path, basis=None):
    return reader.load_fuels(path, basis, None, "OPTION")


def assert_true(fuels, names=("Pine", "Straw")):
    assert sorted(fuels) == list(names), fuels.warnings
    for name in names:
        analysis, moisture, hhv = TRUE[name]
        dry = fuels[name].analysis("dry")
        assert [dry[part] for part in ("C", "H", "O", "N", "S", "ash")] == pytest.approx(analysis, abs=0.015)
        assert (100 * fuels[name].moisture, fuels[name].dry_hhv / 1e6) == pytest.approx((moisture, hhv), abs=0.005)
        assert not fuels[name].hhv_estimated
        assert "does not agree" not in str(fuels[name].warnings)


@pytest.mark.parametrize("form", BOTH | PINE)
def test_every_form_gives_the_same_fuels(written, form):
    assert_true(quietly(written((BOTH | PINE)[form])), ("Pine", "Straw") if form in BOTH else ("Pine",))


def test_a_workbook_with_several_sheets_and_percent_cells(tmp_path):
    book = Workbook()
    book.active.append(["Results are on a dry basis."])
    first, second = book.create_sheet("Proximate"), book.create_sheet("CHNS")
    for row in (["Sample", "Moisture", "Ash", "HHV, MJ/kg"], ["Pine", 0.2, 2, 20], ["Straw", 0.1, 8, 18]):
        first.append(row)
    first["B2"].number_format = first["B3"].number_format = "0%"
    for row in ([None, "Pine", "Straw"], ["C", 50, 45], ["H", 6, "5,5"], ["N", 0.4, 0.7], ["S", 0.1, 0.2]):
        second.append(row)
    book.save(tmp_path / "lab.xlsx")
    assert_true(read_fuels(tmp_path / "lab.xlsx"))


@pytest.mark.parametrize("text", ["H/C", "O/C", "Ash melting point", "Temperature (C)", "C (std dev)", "CV (%)", "Na"])
def test_other_columns_are_not_taken_for_parts(text):
    assert not label_of(text).part


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,C,H,ash\nPine,50,6,2\n", "line 2: 'Pine'.*O by difference.*basis='dry'"),
        (BARE + "Pine,50,6,42.9,0.4,0.1,1.2,20,20\n", "sums do not settle it"),
        ("name,C,H,O,ash,VM,FC,moisture\nPine,40,7,51.4,1.6,64,14.4,20\n", "basis is not stated|sums to"),
        ("name,C ar,H ar,ash ar\nPine,40,4.8,1.6\n", "moisture is not given"),
        ("Dry basis\n" + BARE + DAF.splitlines()[1], "sums to 108 % on 'dry'. It would fit 'daf'"),
        ("name,C db,H db,ash db,moisture,HHV MJ/kg\nPine,50,6,2,20,16\n", "it suits 'ar'"),
        ("name,basis,C,H\nPine,damp,50,6\n", "'damp' is not a basis"),
        ("Dry wood samples\nname,C,H,ash\nDry pine,50,6,2\n", "basis is not stated"),
        ("name,C db,H db,ash db,HHV (kJ/kg db)\nPine,50,6,2,20.000\n", "its decimal mark"),
        ("name,C,H,ash,moisture\nPine (wet),50,6,2,20\n", "basis is not stated"),
        ("a,b\n1,2\n", "no fuel analysis"),
    ],
)
def test_what_cannot_be_settled_is_refused(written, text, message):
    with pytest.raises(InputError, match=message):
        read_fuels(written(text))


def test_the_option_fills_only_what_the_file_leaves_open(written):
    fuels = read_fuels(written("name,C,H,N,S,ash (ar),moisture,HHV MJ/kg\nPine,50,6,0.4,0.1,1.6,20,20\n"), basis="db")
    assert_true(fuels, ("Pine",))
    with pytest.raises(InputError, match="not a basis"):
        read_fuels(written(STATED), basis="damp")


def test_an_inference_reaches_the_caller_and_the_fuel(written):
    with pytest.warns(UserWarning, match="'ar' was inferred"):
        fuels = read_fuels(written(BARE + AR))
    assert "'ar' was inferred" in fuels["Pine"].warnings[0]
    assert pickle.loads(pickle.dumps(fuels)) == fuels


def test_bad_rows_and_summaries_are_named_and_namesakes_kept(written):
    extra = "Bad,fifty,6,41.5,0.4,0.1,2,20,20\nEmpty,,,,,,,,-\nPine,45,5.5,40.6,0.7,0.2,8,10,18\nAverage,47,6,41,1,0,5,15,19\n"
    with pytest.warns(UserWarning, match="line 5: 'Bad' was skipped: for C, 'fifty' is not a number"):
        fuels = read_fuels(written(STATED + extra))
    assert (list(fuels), list(fuels.skipped)) == (["Pine", "Straw", "Pine (2)"], ["Bad", "Empty", "Average"])
    assert fuels.get("Oak") is None
    with pytest.raises(InputError, match="'fifty'"):
        fuels["Bad"]


@pytest.mark.parametrize(
    ("head", "sample", "message"),
    [
        ("# dry\nname,C,H,ash\n", "Pine {0},50,6,2\n", "fuels, counting each row"),  # before any cell is read
        ("Sample,Part,% db\n", "P{0},C,50\nP{0},H,6\nP{0},ash,2\n", r"fuels\. "),
    ],
)
def test_too_many_fuels(written, monkeypatch, head, sample, message):
    monkeypatch.setattr(reader, "MAX_FUELS", 10)
    assert len(read_fuels(written(head + "".join(map(sample.format, range(10)))))) == 10
    with pytest.raises(InputError, match=f"limit of 10 {message}"):
        read_fuels(written(head + "".join(map(sample.format, range(11)))))


def test_too_many_fuels_in_columns(written):
    with pytest.raises(InputError, match="limit of 100,000 fuels, counting each row or column"):
        read_fuels(written(f"C{';50,0' * 100_001}\nH{';6,0' * 100_001}\n"))


def test_plain_names_are_not_taken_for_headings(written):
    text = "% db,Fuel A,Fuel C,Wet biomass\nC,50,49,48\nH,6,6,6\nAsh,2,2,2\n"
    assert list(read_fuels(written(text))) == ["Fuel A", "Fuel C", "Wet biomass"]


def test_tables_side_by_side_are_named_by_their_corners(written):
    text = "Survey\nPine,,,Straw\nC (% db),50,,C (% db),45\nH (% db),6,,H (% db),5.5\nAsh (% db),2,,Ash (% db),8\n"
    carbon = {name: fuel.analysis("dry")["C"] for name, fuel in read_fuels(written(text)).items()}
    assert carbon == pytest.approx({"Pine": 50, "Straw": 45})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",2,20,", ",2,n/a,", "no moisture could be read under 'moisture'"),
        ("moisture", "Moisture before drying (%)", "no moisture could be read under 'Moisture before"),
        ("HHV", "Bomb", "no HHV could be read under 'Bomb"),
    ],
)
def test_a_figure_that_is_not_read_does_not_pass_in_silence(written, old, new, message):
    with pytest.warns(UserWarning, match=f"'Pine': {message}"):
        read_fuels(written(STATED.replace(old, new)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "# dry\nFuel,C,H,Ash yield,Feed moisture,HHV calc (MJ/kg),HHV measured (MJ/kg)\nPine,50,6,2,20,19.6,20\n",
        "Fuel,Ultimate,,Proximate,,HHV\n,(wt% dry),,(wt% ar),,(MJ/kg dry)\n,C,H,Ash,Moisture\nPine,50,6,1.6,20,20\n",
        "Property,Unit,Pine\nMoisture,%,20\nAsh,%,2\nC,%,50\nH,%,6\nHHV,MJ/kg,20\nS,% of ash,1.5\nBasis,,dry\n",
    ],
)
def test_the_fuel_s_own_measurements_are_the_ones_read(written, text):
    pine = read_fuels(written(text))["Pine"]
    found = (*(pine.analysis("dry")[part] for part in ("C", "S", "ash")), pine.moisture, pine.dry_hhv)
    assert found == pytest.approx((50, 0, 2, 0.2, 20e6))


@pytest.mark.parametrize(
    ("name", "typed", "encoding"), [("Épicéa", "E\u0301pice\u0301a", "utf-8"), ("Щепа сосны", "Щепа сосны", "cp1251")]
)
def test_names_keep_their_letters(tmp_path, name, typed, encoding):
    (path := tmp_path / "lab.csv").write_bytes(STATED.replace("Pine", typed).encode(encoding))
    assert reader.fuel_from_reference(f"{path}#{name}").name == name


def test_a_fuel_parameter_takes_a_file(written):
    path = written("name,C,H,ash,moisture\nPine #1,40,4.8,1.6,20\nStraw,45,5.5,8,10\n")
    assert FuelSource(fuel=f"{path}#Pine #1@ar").fuel.analysis("dry")["C"] == pytest.approx(50)
    for reference, message in [("@dry", "Pick one"), ("#Straw", "#Straw@dry"), ("#straw@dry", "mean 'Straw'")]:
        with pytest.raises(InputError, match=message):
            FuelSource(fuel=f"{path}{reference}")
    assert FuelSource(fuel=written(PINE["dry matter"])).fuel.name == "Pine"


def test_the_command(written, capfd):
    def call(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capfd.readouterr()

    path = written(BARE + DRY + "Bad,50,6,,,,2,20,20\n")
    status, out, err = call("fuel", path)
    assert (status, "CH1.43O0.62" in out, "inferred" in out, "--basis dry" in err) == (0, True, True, True)
    assert json.loads(call("fuel", path, "--json")[1])["fuels"]["Pine"]["ar"]["hhv"] == pytest.approx(16)
    result = json.loads(call("run", "gas_engine", "--set", f"fuel={path}#Pine", "--json")[1])
    assert any("'dry' was inferred" in text for text in result["warnings"])
