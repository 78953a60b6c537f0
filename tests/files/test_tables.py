import io

import numpy as np
import pytest

from moea import InputError
from moea.files.spreadsheet import as_csv
from moea.files.states import State
from moea.files.tables import Table
from moea.running.results.result_table import ResultTable

POINTS = [[0.5, 1234.25], [-1.5, 2e-3], [3.0, 0.125]]
CLEAN = "f1,f2\n0.5,1234.25\n-1.5,2e-3\n3,0.125\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]


def npy(array):
    data = io.BytesIO()
    np.save(data, array)
    return data.getvalue()


def objectives(path, names=None, **options):
    table = Table(path, **options)
    return table.numbers(table.objective_columns(names)).tolist()


SAME = {
    "clean": CLEAN,
    "no header": BODY,
    "semicolons and decimal commas": GERMAN,
    "thousands": GERMAN.replace("1234,25", "1.234,25"),
    "quoted thousands": CLEAN.replace("1234.25", '"1,234.25"'),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "spaces and decimal commas": GERMAN.replace(";", "  "),
    "aligned spaces": "   " + BODY.replace(",", "    "),
    "spaces after commas": CLEAN.replace(",", " , "),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "title": "Front of run 7, 2024\n\n" + CLEAN,
    "title and no header": "My results\n" + BODY,
    "padded title": "Results 2024;\n;\n" + GERMAN,
    "comments and empty rows": "# made, somehow\n" + CLEAN.replace("\n", "\n\n,\n% note\n"),
    "declared delimiter": "sep=;\n" + GERMAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "byte-order mark": BODY.encode("utf-8-sig"),
    "UTF-16": GERMAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page": ("Größe;Kosten €\n" + GERMAN.partition("\n")[2]).encode("cp1252"),
    "true minus sign": CLEAN.replace("-1", "−1"),
    "pandas index": ",cost,mass\n0,0.5,1234.25\n1,-1.5,2e-3\n2,3,0.125\n",
    "pandas with no names": ",0,1\n0,0.5,1234.25\n1,-1.5,2e-3\n2,3,0.125\n",
    "pandas index read again": "Unnamed: 0,a,b\n0,0.5,1234.25\n1,-1.5,2e-3\n2,3,0.125\n",
    "other columns": "x1,F2,design,F1\n9,1234.25,a b,0.5\n9,2e-3,,-1.5\n9,0.125,c,3\n",
    "labels": "name,cost,mass\na,0.5,1234.25\nb,-1.5,2e-3\nc,3,0.125\n",
    "NumPy's header": "# x1 f1 f2\n7 0.5 1234.25\n7 -1.5 2e-3\n7 3 0.125\n",
    "tabs and spaces mixed": "0.5 1234.25\n-1.5\t2e-3\n3\t0.125\n",
    "labels, with tabs and spaces mixed": "a 0.5 1234.25\nb\t-1.5\t2e-3\nc\t3\t0.125\n",
    "tabs, and labels with spaces": "run 1\t0.5\t1234.25\nrun 2\t-1.5\t2e-3\nrun 3\t3\t0.125\n",
    "tabs at line ends": BODY.replace("\n", "\t\n"),
    "tabs at line starts": "\t" + BODY.replace("\n", "\n\t"),
    "semicolons at line ends": BODY.replace("\n", ";\n"),
    "an empty column": "design,cost,mass,notes\nA,0.5,1234.25,\nB,-1.5,2e-3,\nC,3,0.125,\n",
    "a column full of other delimiters": "f1,f2,log\n" + BODY.replace("\n", ",a;1;2 3 4 5 6 7 8 9\n"),
    "a cell of several lines": CLEAN.replace("f2", "f2,log").replace("25\n", '25,"a\n# b,""c"""\n'),
    "R's row names": '"cost" "mass"\n"1" 0.5 1234.25\n"2" -1.5 2e-3\n"3" 3 0.125\n',
    "an index with a name": "index,cost,mass\n0,0.5,1234.25\n1,-1.5,2e-3\n2,3,0.125\n",
    "npy": npy(np.array(POINTS)),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_points(form, write):
    assert objectives(write("table", SAME[form])) == POINTS


def test_columns_by_name_or_number(write):
    path = write("table", SAME["labels"])
    assert objectives(path, ["MASS", "2"]) == np.fliplr(POINTS).tolist()
    with pytest.raises(InputError, match="did you mean 'cost'"):
        objectives(path, ["cots"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("2e-3", ""), "line 3, column 'f2': a value is missing"),
        (CLEAN.replace("2e-3", "n/a"), "line 3, column 'f2': expected a number, got 'n/a'"),
        (CLEAN.replace("2e-3", "nan"), "line 3, column 'f2': expected a finite number"),
        (BODY.replace("0.5", "O.5"), "line 1, column 1: expected a number"),
        (BODY.replace("-1.5,", ""), "line 2: expected 2 values, got 1"),
        (CLEAN.replace("3,", "3,4,"), "line 4: expected 2 values, got 3"),
        (GERMAN.replace("1,5", "1.5"), "line 3: '-1.5' does not fit '0,5' on line 2"),
        ("a\tb\n1,234\t5\n2,500\t6\n", "line 2: '1,234' may be a decimal or thousands"),
        ("f1;f2;x1\n1.250;3;0,5\n980;4;1,5\n", "line 2: .* does not fit"),
        ("0,1,2\n0.1,0.2,0.3\n", "may be a header or a point"),
        (SAME["labels"].replace("0.5", ""), "line 2, column 'cost': a value is missing"),
        (SAME["labels"].replace("0.5,1234.25", ","), "line 2, column 'cost': a value is missing"),
        (SAME["labels"] + "Total,2,1234.377\n", "line 5: 'Total' looks like a summary"),
        ("cost,mass\n1,0.5 kg\n2,3 kg\n", "line 2, column 'mass': expected a number"),
        ("f1,f2,x1\nkg,m,s\n1,2,3\n", "line 2, column 'f1': expected a number"),
        ("1 9\n2 8\n3,1\n4,7\n5,6\n6,5\n", "line 1: expected 2 values, got 1"),
        ('a,b,c\n1,2,"x\n3,4,y\n', "line 2: a quotation mark opens a cell and is never closed"),
        ('a,b,c\n1,2,"x\n3,4,y\n5,6,"z\n', "line 2: a quotation mark"),
        ("[1.5, 2, 3]\n[4, 5, 6]\n", r"line 1, column 1: expected a number, got '\[1.5'"),
        (b"PAR1\x15\x04", "Parquet files are not read"),
        ("f1,f3\n1,2\n", "have a gap"),
        ("a,b\nx,y\n", "no column holds numbers"),
        ("\n# nothing\n", "holds no rows"),
        (b"PK\x03\x04\x00\x00" + bytes(range(200)), "not a readable workbook or ZIP file"),
        (npy(np.array([{}], dtype=object)), "not a readable array"),
    ],
)
def test_what_is_missing_or_in_doubt_is_named(text, message, write):
    with pytest.raises(InputError, match=message):
        objectives(write("table", text))


def test_a_doubt_can_be_settled(write):
    path = write("table", "a\tb\n1,234\t5\n")
    assert [objectives(path, decimal=mark)[0][0] for mark in ",."] == [1.234, 1234]
    path = write("table", "0,1,2\n0.1,0.2,0.3\n")
    assert [len(objectives(path, has_header=flag)) for flag in (True, False)] == [1, 2]


def test_labels_stay_text_in_a_spreadsheet_and_come_back(write):
    text = as_csv(["=cost", "label"], [[-1.5, "@SUM(A1)"], [2.0, "-x"]])
    assert text == "'=cost,label\n-1.5,'@SUM(A1)\n2.0,'-x\n"
    table = Table(write("table", text))
    assert (table.names, table.texts(1)) == (["=cost", "label"], ["@SUM(A1)", "-x"])


def test_gaps_are_nan_where_they_are_allowed_and_other_text_is_still_named(write):
    table = Table(write("table", "x;cost;mass\na;;\nb;NaN;#N/A\nc;-inf;0,5\nd;1;oops\n"))
    values, states = ResultTable(table).results([1])
    assert np.array_equal(values[:, 0], [np.nan, np.nan, -np.inf, 1], equal_nan=True)
    assert states.tolist() == [State.BLANK, State.BLANK, State.DONE, State.DONE]
    with pytest.raises(InputError, match="line 5, column 'mass': expected a number, got 'oops'"):
        ResultTable(table).results([1, 2])
    with pytest.raises(InputError, match="line 2, column 'cost': a value is missing"):
        ResultTable(table).points([1], finite=False)


@pytest.mark.parametrize(("delimiter", "decimal"), [(",", "."), (";", ","), ("\t", ".")])
def test_a_long_table_keeps_every_digit_and_its_line_numbers(delimiter, decimal, write, rng):
    F = rng.normal(size=(30_000, 2))
    lines = [f"{a!r}{delimiter}{b!r}".replace(".", decimal) for a, b in F.tolist()]
    lines[-1] = lines[-1].replace("\t", " ")
    assert objectives(write("table", "\n".join(lines))) == F.tolist()
    with pytest.raises(InputError, match="line 30001, column 2: expected a number, got 'x'"):
        objectives(write("table", "\n".join([*lines, f"1{delimiter}x"])))


def test_columns_with_some_of_the_names_take_their_places(write):
    table = Table(write("table", "Mass (kg),other,cost\n1,2,3\n"))
    assert table.in_order_of(["cost", "mass", "risk"], [0, 1, 2]) == [2, 0, 1]
    assert table.in_order_of(["f1", "f2", "f3"], [0, 1, 2]) == [0, 1, 2]


def test_a_column_is_found_with_spaces_for_underscores(tmp_path):
    (path := tmp_path / "table.csv").write_text("Wall Thickness,a b,a_b\n1,2,3\n")
    assert [Table(path).column(name) for name in ("wall_thickness", "a b", "a_b")] == [0, 1, 2]
