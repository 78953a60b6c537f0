import bz2
import datetime
import gzip
import io
import lzma
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from scipy.io import savemat

from moea import InputError
from moea.files import limits
from moea.files.tables import Table

POINTS = [[0.5, 1234.25], [-1.5, 2e-3], [3.0, 0.125]]
TEXT = b"cost,mass\n0.5,1234.25\n-1.5,2e-3\n3,0.125\n"
SAMPLES = Path(__file__).parent / "samples"


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def objectives(path, **options):
    table = Table(path, **options)
    return table.numbers(table.objective_columns()).tolist()


FILES = {
    "gz": gzip.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "bz2": bz2.compress(TEXT),
    "zip": zipped({"a/front.csv": TEXT, "__MACOSX/a/._front.csv": b"\0"}),
    "npy": saved(np.save, POINTS),
    "npy.gz": gzip.compress(saved(np.save, POINTS)),
    "npz": saved(np.savez_compressed, F=POINTS),
    "mat": saved(savemat, {"PF": POINTS, "seed": 1.0, "name": "run"}, do_compression=True),
    "xlsx": workbook(Front=[["cost", "mass"], *POINTS]),
    "placed.xlsx": workbook(
        Notes=[["Read me"]],
        Front=[
            ["Results"],
            [],
            [None, "day", "cost", "mass"],
            *([None, datetime.date(2024, 1, 2), *p] for p in POINTS),
        ],
    ),
    "typed.xlsx": workbook(Front=[["cost", "mass"], ["0.5", 1234.25], [" -1.5", "2e-3"], [3, 0.125]]),
    "comma.xlsx": workbook(Front=[["cost", "mass"], ["0,5", 1234.25], [-1.5, "0,002"], [3, 0.125]]),
    "xls": (SAMPLES / "front.xls").read_bytes(),
    "ods": (SAMPLES / "front.ods").read_bytes(),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_container_gives_the_same_points_whatever_its_name(kind, write):
    assert objectives(write("table #1.txt", FILES[kind])) == POINTS


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_gives_a_table_or_an_input_error(kind, write, rng):
    data = np.frombuffer(FILES[kind], dtype=np.uint8)
    n_refused = 0
    for trial in range(30):
        damaged = data[: rng.integers(len(data))] if trial % 2 else data.copy()
        if not trial % 2:
            damaged[rng.integers(len(data), size=3)] = rng.integers(256, size=3)
        try:
            objectives(write("table", damaged.tobytes()))
        except InputError:
            n_refused += 1
    assert n_refused


def test_the_numbers_of_a_workbook_do_not_depend_on_the_decimal_mark(write):
    assert objectives(write("book", workbook(A=[[1.234, 5], [2.5, "6,5"]])), decimal=",") == [[1.234, 5], [2.5, 6.5]]


def test_a_fault_in_a_workbook_is_named_by_its_row(write):
    with pytest.raises(InputError, match="row 5, column 'b': the cell holds the error #DIV/0!"):
        objectives(write("book", workbook(A=[[], [], ["a", "b"], [1, 2], [3, "#DIV/0!"], [5, 6]])))


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_merged_cells_fill_their_range_and_errors_are_named(kind, cli):
    """LibreOffice saved these. The column of runs is merged in pairs, and the second sheet has a row of errors."""
    path = SAMPLES / f"merged.{kind}"
    done = cli("score", f"{path}#Runs", "--sets", "--point", "6,6", "--indicators", "hv")
    assert done.out == "1,hv,16.0\n2,hv,13.0\n"
    assert "row 2, column 'a': the cell holds the error #N/A" in cli("rank", f"{path}#Errors").err


@pytest.mark.parametrize("row", [1, 2, 3])
def test_a_formula_with_no_saved_value_is_named(row, write):
    rows = [["a", "b"], [1, 2], [3, 4]]
    rows.insert(row, ["=1+1", "=2*3"])
    with pytest.raises(InputError, match=f"row {row + 1}, column 'a': the formula has no saved value"):
        objectives(write("book", workbook(A=rows)))


def test_the_zero_that_xlsxwriter_saves_for_a_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_row(0, 0, [1, 2, "=A1+B1"])
    with pytest.raises(InputError, match="row 1, column 3: the formula has no saved value"):
        objectives(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    "data",
    [
        saved(savemat, {"X": np.eye(3), "F": POINTS}),
        saved(np.savez, X=np.eye(3), F=POINTS),
        zipped({"X.csv": b"1,2", "F.csv": TEXT}),
    ],
    ids=["mat", "npz", "zip"],
)
def test_one_of_several_tables_is_chosen_by_name(data, write):
    path = write("several", data)
    with pytest.raises(InputError, match="choose one by adding, say, #X"):
        objectives(path)
    with pytest.raises(InputError, match=r"unknown .* 'G'"):
        objectives(f"{path}#G")
    assert objectives(f"{path}#F") == POINTS


def test_other_sheets_are_named_and_can_be_chosen(write, caplog):
    path = write("book.xlsx", workbook(Old=[[1, 2]], New=POINTS))
    assert objectives(path) == [[1, 2]] and "book.xlsx#New" in caplog.text
    assert objectives(f"{path}#new") == POINTS


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: zipped({"a.csv": data}),
        lambda data: zipped({"xl/workbook.xml": data}),
    ],
    ids=["gz", "zip", "xlsx"],
)
def test_a_file_that_unpacks_beyond_the_limit_is_refused_before_it_is_unpacked(pack, write, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    path = write("large", pack(b"0,0\n" * 5_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 1 MB when unpacked"):
            Table(path)
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_the_other_limits(write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    for path, message in [
        (tmp_path / "huge", "1024 MB"),
        (write("far", saved(book.save)), "cells in a sheet"),
        (write("mat", saved(savemat, {"F": np.zeros((2**17, 2))}, do_compression=True)), "1 MB when unpacked"),
        (write("wide", "1," * limits.LINE_CHARACTERS), "characters in a line"),
        (write("deep", gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT))))), "packed more than 3 times"),
    ]:
        with pytest.raises(InputError, match=message):
            Table(path)


def test_a_run_file_takes_containers_for_its_tables(cli, write):
    write("start.xlsx", workbook(A=[["x2", "x1"], [0, 0.25]]))
    write("front.gz", gzip.compress(b"0.25 0.5\n"))
    text = "problem: {name: zdt1, n_var: 2}\nalgorithm: nsga2\nstop: {generations: 1}\ninitial: start.xlsx#A\n"
    done = cli("run", write("run.yaml", f"{text}indicators: [{{name: igd, reference: front.gz}}]"))
    assert done.status == 0 and done.out.partition("igd")[2].split()[0] == "0"
