"""Input past a limit is refused quickly, by every reader."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from symstab import ModelError, limits, load, load_matrix, parse

MODELS = [
    "x' = 9^9^9^9*x",
    "x' = " + "(" * 10_000 + "x" + ")" * 10_000,
    "x[n+1] = x[n-10^9]",
    "x' = " + "-" * 2000 + "x",
    "x' = " + "x^" * 2000 + "x",
    "x' = 1e999999999*x",
    "x' = " + "9" * 5000,
    "x' = exp(exp(exp(10)))*x",
    "x' = 2^(1/10^900)*x",
    "x' = binomial(10^900, 10^800)*x",
    "x' = ((x + 1)^1000 + 1)^1000",
    "f0(w) = w^2 + 1;" + "".join(f"f{i + 1}(w) = f{i}(f{i}(w));" for i in range(50)) + "x' = f50(x)",
    "x[n+1] = x[n-400]; y[n+1] = y[n-400]; z[n+1] = z[n-400]",
    "x[n+1] = cos(2*pi*n/1000)*x[n]",
    "x' = " + "x if x > 1 else " * 30 + "1",
    "x' = x; where " + " or ".join(f"x > {i}" for i in range(500)),
    "x' = x; where " + ", ".join(f"x > {i}" for i in range(limits.CONDITIONS + 1)),
    "x' = x" + " " * limits.MODEL_CHARACTERS,
]
MATRICES = [
    "[0 9^9^9^9; 1 0]",
    "[0 " + "(" * 10_000 + "1" + ")" * 10_000 + "; 1 0]",
    "[0 1e999999999; 1 0]",
    ("0," * limits.STAGES + "1\n") * (limits.STAGES + 1),
    "[" + "0 " * 1_000_000 + "]",
    "0,1\n" * 500_000,
    "\n".join(",".join(f"a{i}*b{j}" for j in range(50)) for i in range(50)),
]
RECURRENCES = ["x[n+1] = 9^9^9^9*x[n]", "x[n+1] = x[n-10^9]", "x[n+1] = x[n] + x[n-400]"]
CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
import symstab
readers = {
    "model": symstab.parse,
    "matrix": symstab.MatrixModel,
    "recurrence": symstab.solve_recurrence,
    "model value": lambda text: symstab.parse("x' = a^a^a*x").subs({"a": text}),
    "matrix value": lambda text: symstab.MatrixModel("[0 a^a^a; 1 0]").subs({"a": text}),
}
for text in json.load(sys.stdin):
    try:
        readers[sys.argv[1]](text)
        print("accepted")
    except symstab.ModelError as error:
        print(error.cause)
"""
PAST_A_LIMIT = {
    "model": MODELS,
    "matrix": MATRICES,
    "recurrence": RECURRENCES,
    "model value": ["99", "9^9^9^9"],
    "matrix value": ["99", "9^9^9^9"],
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize("reader", PAST_A_LIMIT)
def test_under_a_cap_on_time_and_memory(reader):
    texts = PAST_A_LIMIT[reader]
    command = [sys.executable, "-c", CAPPED, reader]
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, input=json.dumps(texts), text=True, capture_output=True, env=one_thread)
    causes = done.stdout.splitlines()
    assert len(causes) == len(texts), done.stderr
    assert [cause for cause in causes if "limit" not in cause] == []


def test_a_file_that_is_too_large(tmp_path):
    with (path := tmp_path / "large.txt").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for read in (load, load_matrix):
        with pytest.raises(ModelError, match="larger than the limit"):
            read(path)


def test_large_input_within_the_limits():
    assert len(parse(f"x[n+1] = x[n-{limits.DELAY}]^{limits.EXPONENT}").variables) == limits.DELAY + 1
    assert parse("x' = " + "(" * limits.NESTING + "x" + ")" * limits.NESTING).step[0].name == "x"


def test_the_manual_states_every_limit():
    page = (Path(__file__).parent.parent / "docs" / "model-syntax.md").read_text(encoding="utf-8")
    stated = re.findall(r"(?m)\| ([\d,]+) \|$", page.partition("## Limits")[2])
    values = [value for name, value in vars(limits).items() if name.isupper()]
    assert set(values) == {int(number.replace(",", "")) for number in stated}
