"""Fixtures for the tests of every package."""

import io
import os
import re
import shutil
import signal
import sys
from typing import NamedTuple

import pytest

os.environ["SYMSTAB_DEBUG"] = "1"  # A fault is raised, and not reported as undecided.
FRAGMENT_PREAMBLE = "\\documentclass{article}\n\\usepackage{amsmath,amssymb,amsthm,booktabs}\n"


@pytest.fixture
def compile_latex(tmp_path):
    """Compiles a document, or a fragment with only the four packages it may need, and returns the PDF."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed, so the LaTeX was not compiled")
    from symstab.report.files import pdflatex

    def compile_source(source):
        if "\\documentclass" not in source:
            source = f"{FRAGMENT_PREAMBLE}\\begin{{document}}\n{source}\n\\end{{document}}\n"
        pdf = pdflatex(source, tmp_path)
        log = pdf.with_suffix(".log").read_text(errors="replace")
        faults = re.findall(r"^(?:Overfull \\[hv]box|Missing character).*\n.*", log, re.MULTILINE)
        assert not faults, f"{pdf.with_suffix('.tex')}: {faults}"
        return pdf

    return compile_source


@pytest.fixture(autouse=True, scope="session")
def signals_are_heard():
    """`nohup` and a shell's `&` have signals ignored. A child process inherits that, but not a handler."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if os.name == "posix" and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)


@pytest.fixture(autouse=True)
def no_open_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the `symstab` command in this process."""
    from symstab.cli.main import main

    def run_command(*arguments, stdin=""):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run_command
