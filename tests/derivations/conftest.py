"""The quick run of a derivation. Each has a test file of its own, so that they run in parallel."""

import shutil
from importlib import import_module

import pytest

from derivations.__main__ import differences, recorded


@pytest.fixture
def quick_run(request, tmp_path):
    """Runs a derivation at reduced size, and returns its verdicts as {item: verdict}.

    Its own statements must hold, its verdicts must be those recorded, and its pages must be written and fit.
    """

    def run_derivation(name):
        audit = import_module(f"derivations.{name}").derive(quick=True)
        assert audit.failures == []
        assert differences(audit, recorded(name)["rows"]) == []
        audit.write(tmp_path / "README.md")
        audit.write(tmp_path / "audit.tex")
        if shutil.which("pdflatex"):
            request.getfixturevalue("compile_latex")((tmp_path / "audit.tex").read_text(encoding="utf-8"))
        return {row.item: row.verdict for row in audit.rows}

    return run_derivation
