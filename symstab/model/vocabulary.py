"""What each name in a model text stands for, and the spelling that the grammar expects.

`x(t+1)`, `x_{t+1}`, `x_t` and `x'` all become a TIMED token and a bracket. A name before a bracket
becomes a FUNCTION, or stays a factor. A spelling with two likely readings is refused.
"""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from .layout import OPERAND_STARTS, Statement, closing, kind_at, split
from .tokens import GREEK_NAMES, Token

BUILT_IN: dict[str, Callable[..., Any]] = {
    **{name: getattr(sp, name) for name in ("exp", "log", "sqrt", "cbrt", "sign", "floor", "ceiling")},
    **{name: getattr(sp, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "asin")},
    **{name: getattr(sp, name) for name in ("acos", "factorial", "binomial")},
    "ln": sp.log,
    "log10": sp.log,
    "log2": sp.log,
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
    "arctan": sp.atan,
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "sgn": sp.sign,
    "ceil": sp.ceiling,
    "mod": sp.Mod,
    "piecewise": sp.Piecewise,
    "lambertw": sp.LambertW,
}
_USUAL_FUNCTIONS = frozenset("fghFGH") | {"phi", "psi", "Phi", "Psi"}


@dataclass
class Vocabulary:
    index: str | None = None
    states: set[str] = field(default_factory=set)
    """Names that take a time: states and seasonal coefficients."""
    functions: dict[str, Any] = field(default_factory=dict)
    """A Lambda for a defined function; a sympy Function for an abstract one, and for its inverse."""
    declared: set[str] = field(default_factory=set)
    """Names known to be numbers: constrained, defined, or parameters of the model at hand."""
    used: set[str] = field(default_factory=set)
    """Names that occur somewhere with no bracket after them."""
    constants: dict[str, Any] = field(default_factory=lambda: {"pi": sp.pi})
    notes: dict[str, None] = field(default_factory=dict)

    def note(self, reading: str) -> None:
        self.notes[reading] = None

    def is_number(self, name: str) -> bool:
        return name in self.declared or name in self.used or name in self.states or name == self.index


def loose(name: str) -> str:
    """`mu_1` and `mu1` print alike, and are one name."""
    return re.sub("_(?=[0-9])", "", name)


def is_letter(name: str) -> bool:
    """Whether print shows the name as one letter, with at most a subscript of digits: r, beta, R_0."""
    stem = re.sub("_?[0-9]+$", "", name)
    return len(stem) == 1 or stem in GREEK_NAMES


def suggestion(name: str, known: Iterable[str]) -> str:
    """The words "; did you mean ...?", if a known name is close."""
    by_case = {candidate.lower(): candidate for candidate in sorted(known)}
    close = difflib.get_close_matches(name.lower()[:100], by_case, n=1, cutoff=0.65)
    return f"; did you mean {by_case[close[0]]}?" if close else ""


def join_subscripts(tokens: Statement, index: str | None) -> Statement:
    """Subscripts that are part of a name join it: `mu_{1}`, `x₁`, and the 1 of `x_{1,n}`."""
    tokens = _subscripts_first(tokens)
    done: Statement = []
    position = 0
    while position < len(tokens):
        token = tokens[position]
        position += 1
        if kind_at(done, len(done) - 1) != "NAME" or token.type not in ("DIGITS", "UNDERSCORE"):
            done.append(token)
        elif token.type == "DIGITS":
            done[-1] = done[-1].becomes("NAME", done[-1].text + token.text)
        elif kind_at(tokens, position) in ("NAME", "NUMBER") and tokens[position].text.isalnum():
            done[-1] = done[-1].becomes("NAME", f"{done[-1].text}_{tokens[position].text}")
            position += 1
        elif kind_at(tokens, position) == "OPEN":
            end = closing(tokens, position)
            parts = split(tokens[position + 1 : end], "COMMA")
            times = [part for part in parts if not _is_label(part, index)]
            for part in (part for part in parts if _is_label(part, index)):
                done[-1] = done[-1].becomes("NAME", f"{done[-1].text}_{''.join(t.text for t in part)}")
            if len(times) > 1:
                raise token.error("a subscript holds one time, as in x_{1,n+1}")
            if times:
                done += [tokens[position].becomes("OPEN", "_"), *times[0], tokens[end].becomes("CLOSE", "_")]
            position = end + 1
        else:
            done.append(token)
    return done


def _subscripts_first(tokens: Statement) -> Statement:
    """LaTeX's `x^{2}_{n}` as `x_{n}^{2}`."""
    done = list(tokens)

    def after_script(start: int) -> int:
        return closing(done, start) + 1 if kind_at(done, start) == "OPEN" else start + 1

    for at in range(1, len(done) - 3):
        if (done[at - 1].type, done[at].type) == ("NAME", "POWER") and done[at + 1].type != "NAME":
            middle = after_script(at + 1)
            if kind_at(done, middle) == "UNDERSCORE" and kind_at(done, middle + 1) in ("OPEN", "NAME"):
                end = after_script(middle + 1)
                done[at:end] = [*done[middle:end], *done[at:middle]]
    return done


def _is_label(part: Statement, index: str | None) -> bool:
    return bool(part) and all(
        t.type in ("NAME", "NUMBER") and t.text.isalnum() and t.text != index for t in part
    )


def is_time(tokens: Statement, start: int, index: str | None) -> bool:
    """Whether the bracket at `start` holds the index, alone or with something added or taken away."""
    if kind_at(tokens, start) != "OPEN" or tokens[start].text == "|":
        return False
    inside = [token.text for token in tokens[start + 1 : start + 5]]
    if len(inside) > 1 and inside[0] == index and kind_at(tokens, start + 2) in ("ADD", "CLOSE"):
        return True
    return inside[1:3] == ["+", index] and inside[0].isdigit() and kind_at(tokens, start + 4) == "CLOSE"


def respell(tokens: Statement, vocabulary: Vocabulary) -> Statement:
    """The tokens with every name classified."""
    tokens = _bracket_arguments([part for i in range(len(tokens)) for part in _unglue(tokens, i, vocabulary)])
    done: Statement = []
    position = 0
    while position < len(tokens):
        if tokens[position].type == "NAME":
            read, position = _read_name(tokens, position, vocabulary)
        else:
            read, position = [tokens[position]], position + 1
        done += read
    return done


def time_bracket(token: Token, index: str, shift: int = 0) -> Statement:
    later = [token.becomes("ADD", "+"), token.becomes("NUMBER", str(shift))] if shift else []
    return [token.becomes("OPEN", "_"), token.becomes("NAME", index), *later, token.becomes("CLOSE", "_")]


def _unglue(tokens: Statement, position: int, vocabulary: Vocabulary) -> Iterator[Token]:
    """`x_n` is x at time n; `bx_ny_n` and `rx[n]` are products, since no state has such a name."""
    token, index = tokens[position], vocabulary.index
    if token.type != "NAME" or index is None or token.text in vocabulary.states:
        yield token
        return
    *timed, rest = token.text.split(f"_{index}")
    pieces = [_with_coefficient(token, name, vocabulary) for name in timed]
    if token.text in vocabulary.declared or (rest and not all(pieces)) or rest[:1].isdigit() or "" in timed:
        yield token
        return
    for name, piece in zip(timed, pieces, strict=True):
        yield from piece or [token.becomes("NAME", name)]
        yield from time_bracket(token, index)
    if rest:
        glued = is_time(tokens, position + 1, index) and _with_coefficient(token, rest, vocabulary)
        yield from glued or [token.becomes("NAME", rest)]


def _with_coefficient(token: Token, name: str, vocabulary: Vocabulary) -> Statement:
    if name in vocabulary.states:
        return [token.becomes("NAME", name)]
    if name in vocabulary.functions or name.lower() in BUILT_IN or name in GREEK_NAMES:
        return []
    for state in sorted(vocabulary.states, key=len, reverse=True):
        head = name.removesuffix(state)
        simple = is_letter(head) or head in vocabulary.declared
        if head != name and simple and head not in vocabulary.states:
            vocabulary.note(f"{name} is read as the product {head}*{state}.")
            return [token.becomes("NAME", head), token.becomes("NAME", state)]
    return []


def _bracket_arguments(tokens: Statement) -> Statement:
    r"""`\frac12` and `\sqrt[3]{x}` get the brackets that the grammar expects."""
    done: Statement = []
    position = 0
    while position < len(tokens):
        token, ahead = tokens[position], [t.text for t in tokens[position + 1 : position + 5]]
        if token.type == "FRACTION" and ahead and re.fullmatch("[0-9]{2}", ahead[0]):
            done.append(token)
            for digit in ahead[0]:
                done += [
                    token.becomes("OPEN", "{"),
                    token.becomes("NUMBER", digit),
                    token.becomes("CLOSE", "}"),
                ]
            position += 1
        elif token.text == "sqrt" and ahead == ["[", "3", "]", "{"]:
            done.append(token.becomes("NAME", "cbrt"))
            position += 3
        elif token.text == "sqrt" and ahead[:1] + ahead[2:] == ["[", "]", "{"]:
            raise token.error(f"write this root as a power, (...)^(1/{ahead[1]})")
        else:
            done.append(token)
        position += 1
    return done


def _read_name(tokens: Statement, position: int, vocabulary: Vocabulary) -> tuple[Statement, int]:
    token, after = tokens[position], position + 1
    name, index = token.text, vocabulary.index
    if name in vocabulary.functions:
        return _read_function(tokens, position)
    if name in vocabulary.states and index and kind_at(tokens, after) == "PRIME":
        while kind_at(tokens, after) == "PRIME":
            after += 1
        return [token.becomes("TIMED"), *time_bracket(token, index, after - position - 1)], after
    bracket = tokens[after].text if kind_at(tokens, after) == "OPEN" else None
    if name not in vocabulary.states and name not in vocabulary.declared:
        if name.lower() in BUILT_IN and bracket:
            return [token.becomes("FUNCTION", name.lower())], after
        if name in BUILT_IN:
            return _without_brackets(tokens, position, vocabulary)
    if bracket is None or bracket in ("|", "matrix"):
        return [token], after
    timed = is_time(tokens, after, index)
    if bracket == "_" or (name in vocabulary.states and timed):
        return [token.becomes("TIMED")], after
    inside = tokens[after + 1 : closing(tokens, after)]
    if name in vocabulary.states and bracket != "{" and not tokens[after].spaced:
        names = {t.text for t in inside if t.type == "NAME"}
        if bracket == "[" and not names & vocabulary.states and (len(names) < 2 or index in names):
            return [token.becomes("TIMED")], after
        if not names and len(inside) <= 2:
            return [token.becomes("TIMED")], after
    if timed and name != index and (len(inside) == 1 or (bracket == "[" and not tokens[after].spaced)):
        return [token.becomes("TIMED")], after
    if bracket != "{" and not vocabulary.is_number(name) and name not in vocabulary.constants:
        _check_product(token, tokens[after], inside, vocabulary)
    return [token], after


def _read_function(tokens: Statement, position: int) -> tuple[Statement, int]:
    """`G(w)`, `G'(w)` and `G^-1(w)`."""
    token, after = tokens[position], position + 1
    name = token.text
    while kind_at(tokens, after) == "PRIME":
        name, after = name + "'", after + 1
    for spelling in (["^", "-", "1"], ["^", "{", "-", "1", "}"], ["^", "(", "-", "1", ")"]):
        if [t.text for t in tokens[after : after + len(spelling)]] == spelling:
            name, after = name + "inv", after + len(spelling)
    if kind_at(tokens, after) != "OPEN":
        raise token.error(f"{token.text} is a function, and needs an argument: {token.text}(...)")
    return [token.becomes("FUNCTION", name)], after


def _without_brackets(tokens: Statement, position: int, vocabulary: Vocabulary) -> tuple[Statement, int]:
    """`ln x` and `sin x_n`, if nothing follows that could belong to the argument too."""
    token, end = tokens[position], position + 2
    if kind_at(tokens, position + 1) in ("NAME", "NUMBER") and tokens[position + 1].text not in BUILT_IN:
        if is_time(tokens, end, vocabulary.index):
            end = closing(tokens, end) + 1
        if kind_at(tokens, end) not in OPERAND_STARTS | {"POWER", "MUL", "PRIME", "BANG"}:
            argument = respell(tokens[position + 1 : end], vocabulary)
            return [
                token.becomes("FUNCTION"),
                token.becomes("OPEN", "("),
                *argument,
                token.becomes("CLOSE", ")"),
            ], end
    example = f"{token.text}(...)" + "^2" * (kind_at(tokens, position + 1) == "POWER")
    raise token.error(f"{token.text} is a function; put its argument in brackets right after it: {example}")


def _check_product(token: Token, bracket: Token, inside: Statement, vocabulary: Vocabulary) -> None:
    """A name that is seen only before brackets is a factor in `r(1 - x)`, but not in `f(x)`."""
    name = token.text
    is_sum = len(split(inside[1:], "ADD")) > 1 and len(split(inside, "COMMA")) == 1
    stem = re.sub("(_.*|[0-9]+)$", "", name)
    like_coefficient = (len(stem) == 1 or stem in GREEK_NAMES) and stem not in _USUAL_FUNCTIONS
    if is_sum and (like_coefficient or bracket.spaced):
        if not bracket.spaced:
            vocabulary.note(f"{name}(...) is read as the product {name}*(...).")
        return
    glued = _with_coefficient(token, name, Vocabulary(states=vocabulary.states, declared=vocabulary.declared))
    product = "*".join(part.text for part in glued) or name
    hint = suggestion(name, [*BUILT_IN, *vocabulary.functions]) if len(name) > 2 and not glued else ""
    advice = (
        f"; write {product}*(...) for a product, define it with a line '{name}(w) = ...', "
        f"or declare it with a line 'function {name}(w): decreasing'"
    )
    raise token.error(f"unknown function {name}{hint or advice}")
