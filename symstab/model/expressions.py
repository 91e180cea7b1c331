"""One expression or condition, from text."""

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ModelError
from .conditions import Reader
from .layout import Statement, kind_at, phrase
from .vocabulary import Vocabulary, join_subscripts, loose


def read_expression(text: str, index: str | None = None) -> sp.Expr:
    """The expression that `text` spells, in plain Symbols. With an `index`, `x[n]` is read as x(n).

    >>> read_expression("0.1 + 2λ(1 − x)/K")
    1/10 + 2*lambda*(1 - x)/K
    """
    reader, tokens = reader_of(text, Vocabulary(index=index))
    return reader.expression(reader.tree(tokens))


def read_condition(text: str) -> Boolean:
    """The condition that `text` spells, in plain Symbols. Commas mean "and".

    >>> read_condition("a, b > 0, s in (0, 1]")
    (s <= 1) & (a > 0) & (b > 0) & (0 < s)
    """
    reader, tokens = reader_of(text, Vocabulary())
    return sp.And(*(condition for condition, _ in reader.conditions(tokens)))


def reader_of(text: str, vocabulary: Vocabulary) -> tuple[Reader, Statement]:
    """A reader for one phrase, and its tokens. Names take the spelling that the vocabulary has."""
    tokens = join_subscripts(phrase(text), vocabulary.index)
    if not tokens:
        raise ModelError("the text is empty")
    known = {loose(name): name for name in vocabulary.declared | vocabulary.states}
    tokens = [t.becomes("NAME", known.get(loose(t.text), t.text)) if t.type == "NAME" else t for t in tokens]
    vocabulary.used |= bare_names(tokens)
    if "e" not in known and not has_bare_e(tokens):
        vocabulary.constants["e"] = sp.E
    return Reader(vocabulary), tokens


def bare_names(tokens: Statement) -> set[str]:
    return {t.text for i, t in enumerate(tokens) if t.type == "NAME" and kind_at(tokens, i + 1) != "OPEN"}


def has_bare_e(tokens: Statement) -> bool:
    """Whether `e` occurs other than as the base of a power."""
    return any(t.text == "e" and kind_at(tokens, i + 1) != "POWER" for i, t in enumerate(tokens))
