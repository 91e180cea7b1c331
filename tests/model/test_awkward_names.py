"""No name or title runs as code: not in a kernel, not in LaTeX, and not in a spreadsheet."""

import csv

import pytest
import sympy as sp

import symstab
from symstab import MatrixModel, Model, parse

PYTHON = "open('made', 'w').close()"
TEX = r"\input{made} \end{document} ^^5cinput $ & % # ~ }"
NAMES = [PYTHON, f"a):\n    {PYTHON} #", "np", "import", TEX, "=1+1", "@SUM(A1)", "a,=1+1"]


@pytest.fixture
def model(tmp_path, monkeypatch):
    """One equation, with a parameter of its own, for each name."""
    monkeypatch.chdir(tmp_path)
    states, rates = [sp.Symbol(name) for name in NAMES], [sp.Symbol(name + " ") for name in NAMES]
    return Model({x: rate * sp.exp(x) for x, rate in zip(states, rates, strict=True)}, title=TEX)


def test_kernels_take_names_as_names(model, tmp_path):
    values = {rate: k for k, rate in enumerate(model.parameters)}
    found = symstab.kernels(model).map([0.0] * len(NAMES), values)
    assert sorted(found) == list(range(len(NAMES)))
    assert not list(tmp_path.iterdir())


def test_no_cell_of_a_saved_table_is_a_formula(model, tmp_path):
    orbit = symstab.simulate(model, dict.fromkeys(model.parameters, 0), start=1, steps=2)
    orbit.save(tmp_path / "orbit.csv")
    with (tmp_path / "orbit.csv").open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file))
    assert len(header) > len(NAMES)
    assert [cell for cell in header if cell.startswith(("=", "+", "-", "@"))] == []


def test_names_and_titles_are_typeset_as_text(model, compile_latex):
    matrix = MatrixModel("[0 2; 0.5 0.1]", stages=[TEX, PYTHON], title=TEX)
    results = [model, parse(f"title: {TEX}\nx' = x"), matrix, matrix.single_class_harvest(1)]
    source = "\n".join(map(symstab.latex, [*results, matrix.project([1, 1], 2)]))
    assert not any(command in source for command in (r"\input", r"\end{document}", "^^"))
    compile_latex(source)


@pytest.mark.parametrize("kind", ["life-cycle", "distribution", "elasticities"])
def test_names_in_a_figure_are_not_read_as_mathematics(kind, tmp_path):
    matrix = MatrixModel("[0 2; 0.5 0.1]", stages=[r"$\unknown$", "$_$"], title=r"$\unknown$")
    symstab.plot(matrix, kind=kind).figure.savefig(tmp_path / "figure.png")
    assert (tmp_path / "figure.png").stat().st_size > 1000
