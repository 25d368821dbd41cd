import zipfile

import pytest
from openpyxl import Workbook

from flowsheet import InputError
from flowsheet.io.sheets import grid, workbook
from flowsheet.io.sheets.cells import read_cell
from flowsheet.io.sheets.table import read_table

PLAIN = "run,T (°C),flow [kg/h]\nSüd,812.5,1250\nB,790,n.d.\n"


def table_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "runs.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path)


def content(table):
    headers = [(header.name, header.unit) for header in table.headers]
    return headers, [(row.cells[0], table.number(row, 1), table.number(row, 2)) for row in table.rows]


EXPECTED = [("run", ""), ("T", "°C"), ("flow", "kg/h")], [("Süd", 812.5, 1250), ("B", 790, None)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    table = table_of(tmp_path, PLAIN, encoding)
    assert content(table) == EXPECTED
    assert bool(table.notes) == (encoding == "cp1252")


def test_a_cyrillic_code_page(tmp_path):
    table = table_of(tmp_path, "Топливо;Температура\nДревесная щепа;800\nСолома пшеничная;750\n", "cp1251")  # noqa: RUF001
    assert table.rows[0].cells[0] == "Древесная щепа"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t").replace("\n", "\r"),
        "run;T (°C);flow [kg/h]\r\nSüd;812,5;1.250\r\n;;\r\nB;790;-\r\n",
        'sep=,\n# a "remark, here\nRig 2 log,,\n\nrun,T,flow\n,°C,(kg/h)\nSüd,812.5,"1,250"\n\nB,790\n',
        "Operator:,JK\nDate:,2024\n" + PLAIN,
        ",Bed (°C),Feed (kg/h)\nrun,T,flow\nSüd,812.5,1 250\nrun,T,flow\nB,7.9e2,\n",
    ],
)
def test_layouts(tmp_path, text):
    assert content(table_of(tmp_path, text)) == EXPECTED


def test_a_stray_quote_loses_no_row(tmp_path):
    table = table_of(tmp_path, 'run,T\n"A,1\nB,2\nC,3\n')
    assert [(row.line, *row.cells) for row in table.rows] == [(2, "A", "1"), (3, "B", "2"), (4, "C", "3")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run,T\nA,hot\nB,1\n", "line 2, column 'T': 'hot' is not a number"),
        ("run;T\nA;1.250\n", "decimal mark or a thousands separator"),
        ("run,T\nA,<5\n", "not a plain number"),
        ("run,T\nA,812,5\nB,1\nC,2\n", "more cells than the header"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, text, message):
    table = table_of(tmp_path, text)
    with pytest.raises(InputError, match=message):
        table.number(table.rows[0], 1)


@pytest.mark.parametrize("text", ["1.2.3", "12,34.5", "1e999", "inf", "2024-01-05"])
def test_what_is_not_a_number(text):
    with pytest.raises(InputError):
        read_cell(text, ".")


def test_workbook(tmp_path):
    book = Workbook()
    book.active.append(["Notes"])
    page = book.create_sheet("Runs")
    for row in (["Title"], [], ["run", "x (%)", "y"], ["A", 0.455, 1.234], ["B", "12,5", None]):
        page.append(row)
    page["B4"].number_format = "0.0%"
    book.save(path := tmp_path / "runs.xlsx")
    table = read_table(path)
    assert content(table)[1] == [("A", 45.5, 1.234), ("B", 12.5, None)]
    assert [row.line for row in table.rows] == [4, 5]
    assert "not 'Sheet'" in table.notes[0]
    with pytest.raises(InputError, match="Did you mean 'Runs'"):
        read_table(path, sheet="runs")


def test_limits_and_damage(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="not an xlsx workbook"):
        read_table(path)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read_table(path)
    with path.open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_table(path)
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is empty"):
        table_of(tmp_path, "\n,,\n")


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?"])
def test_a_row_that_starts_with_a_spreadsheet_error_is_no_comment(tmp_path, error):
    (path := tmp_path / "log.csv").write_text(f"a,b\n1,2\n{error},4\n# done, at last\n")
    assert [row.cells for row in read_table(path).rows] == [("1", "2"), (error, "4")]
