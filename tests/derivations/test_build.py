"""`python -m derivations`, on a small derivation in a folder of its own."""

import shutil
import sys
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import symstab
from derivations import __main__ as builder


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Builds a stand-in for the first derivation, whose one row and one statement have the given outcomes."""
    name = builder.NAMES[0]
    shutil.copy(builder.HERE / "README.md", tmp_path)
    monkeypatch.setattr(builder, "HERE", tmp_path)
    monkeypatch.setattr(builder, "BUILD", tmp_path / "build")

    def run(*options, row=False, statement=True):
        audit = symstab.Audit("Someone (2000): a paper")
        audit.exact("Theorem 1", "It is so.", row, "The witness.")
        audit.require("We say so.", statement)
        monkeypatch.setitem(sys.modules, f"derivations.{name}", SimpleNamespace(derive=lambda quick: audit))
        return CliRunner().invoke(builder.main, [name, "--output", str(builder.BUILD), *options])

    run.page = tmp_path / name / "README.md"
    return run


def test_a_recorded_run_writes_the_page_and_the_index(build, tmp_path):
    assert build().exit_code == 1
    assert not build.page.exists()
    assert [build("--record").exit_code, build().exit_code, build("--quick").exit_code] == [0, 0, 0]
    assert "Theorem 1: refuted. The witness." in build.page.read_text(encoding="utf-8")
    index = (tmp_path / "README.md").read_text(encoding="utf-8")
    assert "README.md) | 1 | 0 | 1 | 0 | 0 | 0 |" in index
    assert "| Theorem 1 | It is so. | refuted | The witness. |" in index


def test_a_changed_verdict_or_a_false_statement_fails_and_leaves_the_page(build):
    build("--record")
    page = build.page.read_bytes()
    changed, false = build(row=True), build("--record", statement=False)
    assert (changed.exit_code, false.exit_code) == (1, 1)
    assert "Theorem 1: 'refuted' is recorded, but was not found" in changed.output
    assert "our statement fails: We say so." in false.output
    assert build.page.read_bytes() == page


def test_a_quick_run_cannot_be_recorded(build):
    assert build("--record", "--quick").exit_code == 2
