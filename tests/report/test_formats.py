"""Text, Markdown and files, from Documents written by hand."""

import errno
import os
import re
import stat

import numpy as np
import pytest
import sympy as sp

from symstab import ModelError
from symstab.atomic import replacing, write_text
from symstab.report.document import Document, Figure, Formula, Items, Paragraph, Section, Table
from symstab.report.files import write
from symstab.report.markdown import markdown
from symstab.report.plot import new_axes, save
from symstab.report.text import WIDTH, text
from symstab.report.text_maths import text_maths

a, b, c = sp.symbols("a b c")


def test_text_layout():
    table = Table(["n", "value"], [[np.int64(1), np.float64(0.25)], [20, 1 / 3 + 2j], [3, float("nan")]])
    blocks = [Formula(a > 1, label="Stable"), Section("Part", [Items([["one ", a]]), table])]
    assert text(Document("Title", blocks)).splitlines() == [
        *["Title", "=====", "", "Stable: a > 1", "", "Part", "  - one a", ""],
        *["  n   value", "  --  --------------", "  1   0.25", "  20  0.333333 + 2*i", "  3   undefined"],
    ]


def test_long_text_is_wrapped_and_whole():
    condition = sp.And(sp.expand((a - b + c - 1) ** 5) > 0, *(a * k < b**k + c for k in range(2, 20)))
    written = text(Document("", [Section("Part", [Formula(condition)])]))
    assert max(map(len, written.splitlines())) <= WIDTH
    assert written.split()[1:] == text_maths(condition).split()


def test_words_cannot_drive_a_terminal():
    assert "\x1b" not in text(Document("\x1b[2J", [Paragraph(["\x1b]0;x", sp.Symbol("\x1b[m")])]))


def test_markdown_keeps_words_and_maths_apart():
    condition = sp.Abs(a) < sp.Symbol("x*")
    written = markdown(Document("<b> *x* $5", [Table(["a|b", ""], [[condition, "1. [x](y)"]])]))
    title, _, header, _, row = written.splitlines()
    assert title == r"# &lt;b\> \*x\* <span>\$</span>5"
    assert [len(re.findall(r"(?<!\\)\|", line)) for line in (header, row)] == [3, 3]
    assert row == r"| $\lvert a\rvert \lt x^{\ast}$ | 1\. \[x\](y) |"


def test_a_document_with_a_figure_is_written_in_each_format(tmp_path, compile_latex):
    save(new_axes(), tmp_path / "my_figure.png")
    document = Document("Title", [Figure("my_figure.png", ["Caption on ", a])])
    for suffix in ("md", "tex", "txt", "pdf"):
        write(document, tmp_path / f"page.{suffix}")
    assert "![Caption on a](my_figure.png)" in (tmp_path / "page.md").read_text()
    assert (tmp_path / "page.tex").read_text().startswith(r"\documentclass")
    assert b"/Image" in (tmp_path / "page.pdf").read_bytes()
    with pytest.raises(ModelError, match="pdflatex failed"):
        write(Document("", [Figure("missing.png")]), tmp_path / "other.pdf")
    assert len(list(tmp_path.iterdir())) == 5


def test_what_is_not_a_result_is_refused():
    with pytest.raises(ModelError, match="not str"):
        text("a + b")
    with pytest.raises(ModelError, match="no option 'colour'"):
        text(a, colour=True)


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file(tmp_path, failure):
    path = tmp_path / "report.txt"
    path.write_text("old")
    with pytest.raises(type(failure)), replacing(path) as temporary:
        temporary.write_text("half")
        raise failure
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.txt", "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and file modes")
def test_a_write_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    write_text(link, "λ")
    assert link.is_symlink()
    assert real.read_bytes() == "λ".encode()
    assert stat.S_IMODE(real.stat().st_mode) == 0o600
