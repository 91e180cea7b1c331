"""Matrices as people type and save them."""

import io
import zipfile
from fractions import Fraction
from itertools import islice

import numpy as np
import openpyxl
import pytest
import scipy.sparse
import sympy as sp

from symstab import MatrixModel, ModelError, load_matrix
from symstab.linear.matrix_files import read_bytes
from tests.linear.garbling import garbled

MATRIX = sp.Matrix([[0, 1200], [sp.Rational(1, 2), sp.Rational(1, 4)]])
NAMED = ",jeune,âgé\njeune,0,1200\nâgé,0.5,0.25\n"


@pytest.fixture
def load(tmp_path):
    def from_bytes(data, **options):
        (path := tmp_path / "matrix").write_bytes(data if isinstance(data, bytes) else data.encode())
        return load_matrix(path, **options)

    return from_bytes


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "0,1200\n0.5,0.25\nSource: our counts",
        "0\t1200\r\n\r\n1/2\t1/4\r\n",
        "0;1200\r0,5;0,25\r;\r",
        "0;1.200,0\n0,5;25%",
        '"0","1,200.0"\n"5e-1",".25"',
        "sep=|\n0|1200\n0.5|0.25",
        "# a comment\n  0   1200\n  0.5  0.25\n",
        "A = [0 1200; 0.5 0.25];",
        "[0 1200 0.5 0.25]",
        "np.array([[0, 1200],\n [0.5, 0.25]])",
        "     [,1] [,2]\n[1,]  0.0 1200\n[2,]  0.5 0.25\n",
    ],
)
def test_forms_without_names(text, load):
    model = load(text)
    assert (model.matrix, model.stages) == (MATRIX, ("1", "2"))


@pytest.mark.parametrize(
    "data",
    [
        *(NAMED.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        "jeune,âgé\n0,1200\n0.5,0.25",
        "jeune,0,1200\nâgé,0.5,0.25",
        '"jeune" "âgé"\n"jeune" 0 1200\n"âgé" 0.5 0.25',
        "Pike, 1998;;\n;;\nstage;jeune;âgé\njeune;0;1200\nâgé;0,5;0,25\n",
        workbook(A=[["Pike"], [], [None, "jeune", "âgé"], ["jeune", 0, 1200], ["âgé", 0.5, "1/4"]]),
    ],
    ids=range(9),
)
def test_forms_with_names(data, load):
    model = load(data)
    assert (model.matrix, model.stages) == (MATRIX, ("jeune", "âgé"))


@pytest.mark.parametrize(
    "source",
    [
        [[0, 1200], [Fraction(1, 2), "1/4"]],
        np.array(MATRIX, dtype=np.float32),
        scipy.sparse.csr_array(np.array(MATRIX, dtype=float)),
        MATRIX.evalf(),
    ],
)
def test_python_objects(source):
    assert MatrixModel(source).matrix == MATRIX


def test_a_title_is_kept_and_formulas_are_read(load):
    model = load("Pike, 1998\n\n,young,old\nyoung,0,f*s\nold,s,(1 - g)*lambda\n")
    f, s, g, rate = sp.symbols("f s g lambda")
    assert (model.title, model.matrix) == ("Pike, 1998", sp.Matrix([[0, f * s], [s, (1 - g) * rate]]))
    assert model.charpoly.gen != rate


def test_a_guessed_code_page_is_stated(load):
    text = NAMED.replace("\n", "\r\n")
    assert "Windows-1252" in load(text.encode("cp1252")).notes[0]
    assert "Windows-1252" not in load(text.encode("utf-8")).notes[0]


def test_an_ambiguous_file_is_read_once_the_choice_is_made(load):
    sheets = workbook(north=[[2]], south=[[3]])
    with pytest.raises(ModelError, match="several sheets"):
        load(sheets)
    with pytest.raises(ModelError, match="decimal mark"):
        load("0;1,200\n1;0")
    assert load(sheets, sheet="south").matrix[0] == 3
    assert load("0;1,200\n1;0", decimal=",").matrix[1] == sp.Rational(6, 5)


def inflated():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(21_000_000))
    return data.getvalue()


REFUSED = [
    ("0,2\nNA,0", "row 2, column 1: the value is missing"),
    ("0,1,2\n1,,0\n0,1,0", "row 2, column 2: the value is missing"),
    ("0,-2\n0.5,0", "row 1, column 2: .* negative"),
    ("0,1,2\n1,0\n0,1,0", "row 2, column 3 is missing"),
    ("0,2\n1-Feb,0", "row 2, column 1: .* date"),
    ("0;2.5\n0,5;0", "decimal"),
    (",a,b\nb,0,1\na,1,0", "different orders"),
    ("young,old,stage\n0,2,young\n0.5,0,old", "first column"),
    ("[0 2 0.5]", "no square matrix"),
    ("[0 2; 0.5 0", "never closed"),
    ("", "empty"),
    ("[9^9^9^9]", "row 1, column 1"),
    ("[" + "(" * 10_000 + "1" + ")" * 10_000 + "]", "limit"),
    ("[__import__('os')]", "row 1, column 1"),
    ("0,0\n" * 1000, "limit"),
    (workbook(A=[[0, "=1+1"], [1, 0]]), "row 1, column 2"),
    (workbook(A=[[1]])[:300], "not a readable"),
    (inflated(), "limit"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_fault_is_named(data, cause, load):
    with pytest.raises(ModelError, match=cause):
        load(data)


def test_a_sheet_of_notes_is_passed_over(load):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Counts from 1998"])
    sheet = book.create_sheet("matrix")
    sheet.append([0, 2])
    sheet.append([0.5, 0])
    book.save(data)
    assert load(data.getvalue()).matrix.tolist() == [[0, 2], [sp.Rational(1, 2), 0]]


def test_names_are_spelled_as_they_look(load):
    assert load("\x1b[32mseed\x1b[0m,adulte\u0301\n0,2\n0.5,0\n").stages == ("seed", "adult\u00e9")


def test_damaged_files_are_read_or_refused():
    refused = 0
    for data in islice(garbled(seed=0), 600):
        try:
            MatrixModel(read_bytes(data))
        except ModelError:
            refused += 1
    assert 60 < refused < 540
