"""Every example in the README and the manual runs, and prints what the page shows.

The blocks of a page run in order, in one empty folder and one namespace:

- `python` is executed, and `pycon` is checked as a doctest;
- in `console`, each `$ symstab ...` is run. Output that is shown must be the whole output, where `...` stands
  for anything. `$ echo $?` checks the status, and `$ cat NAME` shows a file, which is created if it is new;
- a block that opens as `text file=NAME` is written to that file.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:[^\n]*\\\n)*[^\n]*)\n(.*?)(?=^\$ |\Z)", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def assert_shown(shown, real, place):
    matches = doctest.OutputChecker().check_output(shown, real, LOOSELY)
    assert matches, f"{place} shows\n{shown}\nbut the output is\n{real}"


def run_line(line, run):
    """The status and the output. A line that needs no shell runs in this process, which is quicker."""
    words = shlex.split(line, comments=True)
    if not {"|", ">", ">>", "<", "2>", "&&"} & set(words):
        status, out, err = run(*words[1:])
        return status, out if out and status != 2 else err
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        capture_output=True,
        text=True,
        env={**os.environ, "PATH": path},
    )
    return done.returncode, done.stdout or done.stderr


def run_console(block, run, place):
    status = None
    for command, shown in COMMAND.findall(block):
        line = command.replace("\\\n", "")
        if re.search(r"(^|\| )symstab\b", line):
            if re.search(r"(-o|--output) \S+\.pdf", line) and not shutil.which("pdflatex"):
                pytest.skip("pdflatex is not installed, so the page was not run to its end")
            status, real = run_line(line, run)
            assert status in (0, 1, 3) or (status == 2 and shown.strip()), f"{place}: {line}\n{real}"
        elif line == "echo $?":
            real = f"{status}\n"
        elif line.startswith("cat "):
            file = Path(shlex.split(line)[1])
            if not file.exists():
                file.write_text(shown, encoding="utf-8")
            real = file.read_text(encoding="utf-8")
        else:
            continue
        if shown.strip():
            assert_shown(shown, real, f"{place}: {line}")


def run_page(text, name, run):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        indent, language, rest, body = block.groups()
        body = re.sub(f"(?m)^{indent}", "", body)
        number = text.count("\n", 0, block.start()) + 1
        place = f"{name}, line {number}"
        if file := re.search(r"\bfile=(\S+)", rest):
            Path(file[1]).write_text(body, encoding="utf-8")
        elif language == "console":
            run_console(body, run, place)
        elif language == "pycon" or (language == "python" and body.startswith(">>>")):
            test, said = doctest.DocTestParser().get_doctest(body, namespace, name, name, number), []
            outcome = doctest.DocTestRunner(optionflags=LOOSELY).run(test, out=said.append, clear_globs=False)
            assert not outcome.failed, "".join(said)
            namespace = test.globs
        elif language == "python":
            exec(compile("\n" * number + body, name, "exec"), namespace)


@each_page
def test_the_examples_run(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page.read_text(encoding="utf-8"), str(page), run)


@each_page
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", re.sub(r"`[^`]*`|\$[^$]*\$", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "page",
    [
        "```python\nx = 1\n```\n```pycon\n>>> x + 1\n3\n```",
        "```python\nassert False\n```",
        "```console\n$ symstab --version\nsymstab ... beta\n```",
        "```console\n$ symstab examples nothing\n```",
        "```console\n$ symstab --version\n$ echo $?\n3\n```",
        "```text file=a.txt\none\n```\n```console\n$ cat a.txt\ntwo\n```",
    ],
)
def test_a_wrong_example_fails(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        run_page(page, "page", run)
