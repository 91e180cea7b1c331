"""Running text with mathematics between dollar signs, in the syntax of a model file."""

import re
from collections.abc import Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import ModelError
from ..model.expressions import reader_of
from ..model.symbols import replace_in
from ..model.vocabulary import BUILT_IN, Vocabulary
from .document import Line, term
from .phrases import joined


def prose(line: Line, claim: Line | None = None) -> Line:
    """The line with each `$...$` read as mathematics, and `claim` put for `{claim}`.

    >>> prose("If $p(1) > 0$, then $x[n+1] < x[n]$.")
    ['If ', [p(1) > 0], ', then ', [x[n + 1] < x[n]], '.']
    """
    if not isinstance(line, str):
        return [prose(part, claim) for part in line] if isinstance(line, Sequence) else line
    if line.count("$") % 2:
        raise ModelError(f"a dollar sign is not closed in {line!r:.80}")
    if "{claim}" in line:
        if claim is None:
            raise ModelError(f"{{claim}} needs a result of verify, in {line!r:.80}")
        return [piece for text in line.split("{claim}") for piece in (claim, prose(text))][1:]
    return [_maths(text) if at % 2 else text for at, text in enumerate(line.split("$")) if text]


def _maths(text: str) -> Line:
    """A name directly before `(` is a function, and before `[` a sequence in n."""
    called = {name for name in re.findall(r"([^\W\d]\w*)'*\(", text) if name not in BUILT_IN}
    timed = set(re.findall(r"([^\W\d]\w*)\[", text))
    reader, tokens = reader_of(
        text, Vocabulary("n" if timed else None, timed, {f: sp.Function(f) for f in called})
    )
    values = [reader.value(tree) for tree in reader.trees(tokens)]
    calls = (call for value in values for call in value.atoms(AppliedUndef) if call.name in timed)
    return joined(replace_in(values, {call: term(call.name, *call.args) for call in calls}))
