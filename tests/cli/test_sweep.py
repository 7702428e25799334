import csv
import io
import json
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import flexsym
from flexsym.solvers.cells import meanings

DATA = Path(__file__).parents[1] / "data"
REST = {"S": 100, "s": 0.001, "A": 100, "H": 8, "R": 25, "alpha": 1e-7}
VALUES = [f"{name}={value}" for name, value in REST.items()]


def cost(**values):
    return pytest.approx(flexsym.solve("rework.flexible", REST | values).objective, rel=1e-12)


@pytest.fixture
def swept(run, tmp_path):
    def call(content, *args, values=VALUES):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        code, out, err = run("sweep", "rework.flexible", tmp_path / "t.csv", *values, "--json", *args)
        return code, [json.loads(line) for line in out.splitlines()], err

    return call


def test_both_forms_of_the_table_agree():
    plain, saved = (
        flexsym.sweep("rework.flexible", DATA / name) for name in ("plants.csv", "plants-from-spreadsheet.csv")
    )
    assert (
        plain.objective.tolist()
        == saved.objective.tolist()
        == [cost(D=1000), cost(D=2000), cost(D=1000, H=15.5, R=3, alpha=4e-6)]
    )
    assert [row["columns"] for row in saved][1] == {"Site": "Süd"}


@pytest.mark.parametrize(
    "content",
    [
        "x\tD\nSüd\t1 234,5\n".encode("utf-16"),
        "x;D\r\nSüd;1.234,5\r\n".encode("cp1252"),
        'x,D\rSüd,"1,234.5"\r',
        "sep=|\nx|D (units/year)\nSüd|1'234.5\n",
        "Title, with a comma\n\n x , d \n\nSüd, $1234.50 \n,\n",
        "x D\nSüd  123450%\n",
    ],
)
def test_the_forms_in_which_people_save(swept, content):
    code, (row,), _ = swept(content)
    assert (code, row["objective"], row["columns"]) == (0, cost(D=1234.5), {"x": "Süd"})


@pytest.mark.parametrize(
    "text", ["1,2,3", "1.2.3", "12,34.5", "1e", "abc", "nan", "inf", "10²", "--1", "1 2", "2024-01-02"]
)
def test_what_is_no_number(text):
    assert meanings(text) == {}


def test_an_ambiguous_number_is_never_guessed(swept):
    code, rows, err = swept("D;x\n1,000;a\n2000;b\n")
    assert (code, rows[1]["objective"]) == (2, cost(D=2000))
    assert "'1,000' is ambiguous" in rows[0]["error"]
    assert "t.csv:2" in err and "--decimal" in err
    assert swept("D;x\n1,000;a\n", "--decimal", "point")[1][0]["objective"] == cost(D=1000)
    assert swept("D;x\n1,000;a\n2,5;b\n")[1][0]["objective"] == cost(D=1)


def test_headers_take_greek_letters_and_keep_case_where_it_matters(swept):
    assert swept("D,α\n1000,1e-7\n", values=VALUES[:-1])[1][0]["objective"] == cost(D=1000)
    code, rows, err = swept("D,S,S\n1000,100,0.001\n", values=VALUES[2:])
    assert (code, rows) == (2, []) and "both stand for S" in err
    assert "no column for s" in swept("D,S\n1000,100\n", values=VALUES[2:])[2]


def test_bad_rows_are_reported_in_their_place(swept):
    code, rows, _ = swept("D,x\n1000,a\nmany,b\n-5,c\n,d\n1000,5,e\n2000,f\n")
    assert code == 2
    assert [row.get("line") for row in rows] == [None, 3, 4, 5, 6, None]
    assert rows[5]["objective"] == cost(D=2000)
    assert all("error" in row and row["objective"] is None for row in rows[1:5])


def test_an_infeasible_row_has_a_cause(run, tmp_path):
    (tmp_path / "t.csv").write_text("D\n2000\n5000\n")
    _, out, err = run("sweep", "rework.classical", tmp_path / "t.csv", *VALUES[:4], "p=0.00025", "--paper")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert [row["status"] for row in rows] == ["optimal", "infeasible"]
    assert rows[1]["error"] and "t.csv:3" in err
    assert float(rows[0]["paper_Q"]) == pytest.approx(float(rows[0]["Q"]))


def test_text_stays_text_and_a_workbook_reads_back(run, tmp_path):
    (tmp_path / "t.csv").write_text("D,=note,Q\n1000,=1+1,-5\n")
    for name in ("o.xlsx", "o.csv"):
        assert run("sweep", "rework.flexible", tmp_path / "t.csv", *VALUES, "-o", tmp_path / name)[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "o.xlsx").active
    assert (sheet["B2"].value, sheet["B2"].data_type, sheet["B1"].data_type) == ("=1+1", "s", "s")
    header, row = csv.reader((tmp_path / "o.csv").read_text().splitlines())
    assert (header[1], row[1], row[2], "Q_result" in header) == ("'=note", "'=1+1", "-5", True)
    assert flexsym.sweep("rework.flexible", tmp_path / "o.xlsx").objective[0] == cost(D=1000)


def test_output_never_replaces_the_input_and_is_whole_or_absent(run, tmp_path, monkeypatch):
    table, out = tmp_path / "t.csv", tmp_path / "o.csv"
    table.write_text("D\n1000\n")
    out.write_text("old")
    assert "is the input" in run("sweep", "rework.flexible", table, *VALUES, "-o", tmp_path / "." / "t.csv")[2]

    def fail(rows, stream, separator):
        stream.write("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("flexsym.cli.sweeping.write_text", fail)
    assert "No space" in run("sweep", "rework.flexible", table, *VALUES, "-o", out)[2]
    assert (table.read_text(), out.read_text(), len(list(tmp_path.iterdir()))) == ("D\n1000\n", "old", 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no header row"),
        (b"D\n", "no rows"),
        (b"PK\x03\x04junk", "not a readable"),
        (b"D\n1\n2\n3\n", "limit of 2 rows"),
        (b"D,H\n1,2\n", "cannot also be given"),
    ],
)
def test_a_table_that_cannot_be_used(swept, monkeypatch, content, words):
    monkeypatch.setattr("flexsym.solvers.tables.MAX_ROWS", 2)
    code, rows, err = swept(content)
    assert (code, rows) == (2, []) and words in err


def _agrees(executor):
    demand = np.r_[np.linspace(500, 3000, 40_000), -1]
    spread = flexsym.sweep("rework.flexible", {"D": demand}, REST, executor=executor, paper=True)
    here = flexsym.solve("rework.flexible", REST, D=demand)
    np.testing.assert_allclose(spread.objective, here.objective, rtol=1e-13)
    np.testing.assert_allclose(spread.paper.plan["Q"], here.paper.plan["Q"], rtol=1e-13)
    assert (spread.status[-1], len(spread)) == ("invalid", 40_001)


def test_a_process_pool():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        _agrees(pool)


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        _agrees(client.get_executor())


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ('x,D\n"North,1000\nSouth,1000\n"East",1000\n', 2),
        ('x,D\nNorth,1000\n"South,1000\nEast,1000\n', 3),
        ('x,D\nNorth,1000\n"South,1000\n', 3),
        ('x,D\n"North,1000\nSouth,2000\nEast",1000\n', 2),
        ('D;x\n1000;"North\n2000;South\n3000;East 5"\n', 2),
    ],
)
def test_a_stray_quote_never_swallows_rows(swept, content, line):
    code, rows, err = swept(content)
    assert (code, rows) == (2, []) and f"t.csv:{line}: a quotation mark" in err


@pytest.mark.parametrize("note", ["one\ntwo\n", "a, b\nc, d", '5" pipe\n\nand "more"', "\n"])
def test_a_cell_keeps_its_line_breaks(swept, note):
    text = io.StringIO()
    csv.writer(text).writerows([["D", "note"], [1000, note], [2000, "three"]])
    code, rows, _ = swept(text.getvalue())
    assert (code, [row["columns"]["note"] for row in rows]) == (0, [note, "three"])


@pytest.mark.parametrize(
    ("header", "value", "shape"),
    [("H (%)", 1.2, "0%"), ("H", 1.2, "0.0%"), ("H (%)", 120, "General"), ("H", 120, '0"%"'), ("H %", 120, r"0\%")],
)
def test_a_workbooks_percentage_is_what_its_cell_shows(tmp_path, header, value, shape):
    book = openpyxl.Workbook()
    book.active.append([header])
    book.active.append([value])
    book.active["A2"].number_format = shape
    book.save(tmp_path / "t.xlsx")
    rest = {name: value for name, value in REST.items() if name != "H"}
    assert flexsym.sweep("rework.flexible", tmp_path / "t.xlsx", rest, D=1000).objective[0] == cost(D=1000, H=1.2)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", ["Łódź", "Plzeň"]),
        ("cp1251", ["Омск", "Тула"]),
        ("cp1253", ["Αθήνα", "Πάτρα"]),
        ("cp1252", ["Málaga", "£5"]),
    ],
)
def test_a_code_page_is_guessed_aloud(swept, page, names):
    content = ("x,D\n" + "".join(f"{name},1000\n" for name in names)).encode(page)
    _, rows, err = swept(content)
    assert [row["columns"]["x"] for row in rows] == names and "--encoding" in err
    assert swept(content, "--encoding", page)[1:] == (rows, "")


def test_names_that_differ_only_in_case_are_doubted_when_another_has_the_wrong_case(swept, tmp_path):
    assert "s and S may be swapped" in swept("d,s,S\n1000,100,0.001\n", values=VALUES[2:])[2]
    with pytest.warns(UserWarning, match="may be swapped"):
        flexsym.sweep("rework.flexible", tmp_path / "t.csv", A=100, H=8, R=25, alpha=1e-7)
    assert swept("D,s,S\n1000,0.001,100\n", values=VALUES[2:])[2] == ""


def test_control_characters_reach_neither_a_terminal_nor_a_workbook(run, tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("x,D\n\x1b[31mNorth\uffff,1000\n", encoding="utf-8")
    run("sweep", "rework.flexible", tmp_path / "t.csv", *VALUES, "-o", tmp_path / "o.xlsx")
    assert openpyxl.load_workbook(tmp_path / "o.xlsx").active["A2"].value == "_x001B_[31mNorth_xFFFF_"
    assert "\x1b[31mNorth" in run("sweep", "rework.flexible", tmp_path / "t.csv", *VALUES)[1]
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert "\\x1b[31mNorth" in run("sweep", "rework.flexible", tmp_path / "t.csv", *VALUES)[1]


@pytest.mark.parametrize(
    "demand",
    [
        [np.datetime64(1000, "ns"), 2000.0],
        [np.timedelta64(1000, "ns"), 2000.0],
        np.array([np.complex128(1000 + 1j), 2000], dtype=object),
        pytest.param(10**4400, id="huge"),
        pytest.param([10**400, 1], id="one huge"),
    ],
)
def test_what_is_no_ordinary_real_number_is_refused_by_name(demand):
    with pytest.raises(flexsym.InputError, match=r"^D "):
        flexsym.solve("rework.flexible", REST, D=demand)


def test_a_masked_entry_is_invalid():
    demand = np.ma.array([1000, 2000], mask=[0, 1])
    assert list(flexsym.solve("rework.flexible", REST, D=demand).status) == ["optimal", "invalid"]
    assert list(flexsym.sweep("rework.flexible", {"D": demand}, REST).status) == ["optimal", "invalid"]


def test_a_reader_that_leaves_early_ends_the_command_quietly(tmp_path):
    (tmp_path / "t.csv").write_text("D\n" + "1000\n" * 5000)
    command = [sys.executable, "-m", "flexsym", "sweep", "rework.flexible", tmp_path / "t.csv", *VALUES]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize(
    "text", ["```csv\nD,H\n1000,8\n```\n", "D,H\nunits/year,($/unit)\n1000,8\n", "D,H\n-,-\n1000,8\n"]
)
def test_a_code_fence_or_a_row_of_units_is_no_scenario(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    found = flexsym.sweep("rework.flexible", tmp_path / "t.csv", {k: v for k, v in REST.items() if k != "H"})
    assert found.objective.tolist() == [cost(D=1000)]


@pytest.mark.parametrize("label", ["Total", "Grand total:", "SUM"])
def test_a_row_of_totals_is_skipped_with_a_warning(tmp_path, label):
    (tmp_path / "t.csv").write_text(f"plant,D\nTotal East,1000\n{label},1000\n")
    with pytest.warns(UserWarning, match="t.csv:3: this row of totals"):
        found = flexsym.sweep("rework.flexible", tmp_path / "t.csv", REST)
    assert found.objective.tolist() == [cost(D=1000)]


@pytest.mark.parametrize("row", ["n/a,n/a", "units,%"])
def test_missing_values_or_a_per_cent_sign_below_the_header_are_not_skipped(tmp_path, row):
    (tmp_path / "t.csv").write_text(f"D,H\n{row}\n1000,8\n")
    found = flexsym.sweep("rework.flexible", tmp_path / "t.csv", {k: v for k, v in REST.items() if k != "H"})
    assert found.status.tolist() == ["invalid", "optimal"]
