"""A first look at a model text: which letter is time, which names are states, and what each line is."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from ..errors import ModelError
from .expressions import bare_names, has_bare_e
from .layout import Statement, closing, kind_at, sides, split, statements
from .run_together import check_run_together, with_exponentials
from .tokens import Token
from .vocabulary import BUILT_IN, Vocabulary, is_time, join_subscripts, loose, suggestion

_KEYWORDS = ("where", "states", "function", "claim", "seasons", "parameters", "title", "latex")


@dataclass(frozen=True)
class Survey:
    vocabulary: Vocabulary
    lines: dict[str, list[Statement]]
    """By kind: "equation", "initial", "definition", or a keyword (with its token first)."""


def survey(text: str, where: tuple[str, ...] = ()) -> Survey:
    found = statements(text)
    for condition in where:
        found += statements(condition if re.match(r"(?i)\s*where\b", condition) else f"where {condition}")
    found = with_exponentials([_primed(statement) for statement in found])
    plain = [statement for statement in found if statement[0].type not in ("KEYWORD", "TITLE", "LATEX")]
    vocabulary = Vocabulary(index=_index(plain, found))
    found = _one_spelling([join_subscripts(statement, vocabulary.index) for statement in found], vocabulary)
    lines: dict[str, list[Statement]] = defaultdict(list)
    for statement in found:
        if statement[0].type not in ("KEYWORD", "TITLE", "LATEX"):
            vocabulary.states.update(_timed_names(sides(statement)[0], vocabulary.index))
    vocabulary.states -= {name for name in vocabulary.states if _is_glued(name, found, vocabulary)}
    for statement in found:
        lines[_kind(statement, found, vocabulary)].append(statement)
    if not lines["equation"]:
        cause = "there is no difference equation; write one as x[n+1] = r*x[n]*(1 - x[n])"
        raise lines["definition"][0][0].error(cause) if lines["definition"] else ModelError(cause)
    _collect_names(lines, vocabulary)
    for statement in lines["equation"] + lines["definition"]:
        check_run_together(statement, vocabulary)
    return Survey(vocabulary, lines)


def _primed(statement: Statement) -> Statement:
    """`x -> f`, `(x, y) -> ...` and `(x, y)' = ...` with a prime on each state."""
    left, right = sides(statement)
    if not left or statement[0].type == "KEYWORD":
        return statement
    sign = statement[len(left)]
    listed = left[0].type == "OPEN" and closing(left, 0) == len(left) - 2 and left[-1].type == "PRIME"
    if sign.type != "ARROW" and not listed:
        return statement
    primed = []
    for part in (left := left[:-1] if listed else left):
        ends = part.type in ("COMMA", "SEMICOLON") or (part is left[-1] and left[0].type == "OPEN")
        primed += [sign.becomes("PRIME", "'"), part] if ends else [part]
    if left[0].type != "OPEN":
        primed.append(sign.becomes("PRIME", "'"))
    return [*primed, sign.becomes("RELATION", "="), *right]


def _times(tokens: Statement) -> Iterator[tuple[str, str, bool]]:
    """Each (name, letter, sure) that could be a state at a time. `f(w)` and `k_a` are not sure."""
    for position, token in enumerate(tokens):
        if token.type != "NAME" or token.text.lower() in BUILT_IN:
            continue
        start = position + 1 + (kind_at(tokens, position + 1) == "DIGITS")
        lowered = kind_at(tokens, start) == "UNDERSCORE"
        start += lowered
        if kind_at(tokens, start) == "OPEN":
            inside = split(tokens[start + 1 : closing(tokens, start)], "COMMA")
            for part in inside if lowered else inside[:1]:
                shape = [t.type for t in part]
                if shape[:2] in (["NAME"], ["NAME", "ADD"]) or shape == ["NUMBER", "ADD", "NAME"]:
                    letter = part[0 if shape[0] == "NAME" else 2].text
                    yield token.text, letter, len(part) > 1 or tokens[start].text == "["
        elif suffix := re.fullmatch("(.+)_([a-zA-Z])", token.text):
            yield suffix[1], suffix[2], False


def _index(equations: list[Statement], everything: list[Statement]) -> str:
    lefts = [(sides(statement)[0], statement) for statement in equations]
    primed = {left[i - 1].text for left, _ in lefts for i, t in enumerate(left) if t.type == "PRIME" and i}
    heads = {(name, letter) for left, _ in lefts for name, letter, _ in _times(left)}
    letters: dict[str, Token] = {}
    for left, statement in lefts:
        on_left = [letter for _, letter, sure in _times(left) if sure]
        anywhere = [
            letter
            for name, letter, sure in _times(statement)
            if (sure and (name, letter) in heads)
            or (name in primed and letter in "ntk" and letter not in primed)
        ]
        if on_left or anywhere:
            letters.setdefault((on_left[-1:] or anywhere)[0], statement[0])
    if len(letters) > 1:
        first, second, *_ = letters
        raise letters[second].error(
            f"time is {first} in one equation and {second} in another; use one letter"
        )
    for left, statement in lefts if not letters else ():
        texts = [token.text for token in left]
        if len(texts) == 3 and texts[1] in "+-" and texts[2].isdigit() and re.fullmatch(".+[ntk]", texts[0]):
            name, letter = texts[0][:-1].rstrip("_"), texts[0][-1]
            raise statement[0].error(
                f"the subscript needs brackets: write {name}[{letter}{texts[1]}{texts[2]}]"
            )
    taken = {token.text for statement in everything for token in statement}
    unused = (
        letter for letter in ("n", "t", "k", *(f"n{i}" for i in range(len(taken)))) if letter not in taken
    )
    return next(iter(letters)) if letters else next(unused)


def _one_spelling(found: list[Statement], vocabulary: Vocabulary) -> list[Statement]:
    spellings: dict[str, str] = {}
    for statement in found:
        for position, token in enumerate(statement):
            if token.type == "NAME" and spellings.setdefault(loose(token.text), token.text) != token.text:
                statement[position] = token.becomes("NAME", spellings[loose(token.text)])
                vocabulary.note(f"{token.text} is read as {statement[position].text}.")
    return found


def _timed_names(left: Statement, index: str | None) -> Iterator[str]:
    for position, token in enumerate(left):
        if token.type == "NAME" and token.text != index and token.text.lower() not in BUILT_IN:
            if kind_at(left, position + 1) == "PRIME" or is_time(left, position + 1, index):
                yield token.text
            elif token.text.endswith(f"_{index}"):
                yield token.text.removesuffix(f"_{index}")


def _is_glued(name: str, found: list[Statement], vocabulary: Vocabulary) -> bool:
    """Whether `name` is the `ax` of `x[n+1] - ax[n] = 0`: a letter and a state, heading no equation."""
    heads = {statement[0].text.removesuffix(f"_{vocabulary.index}") for statement in found}
    listed = any(statement[0].type == "OPEN" for statement in found)
    return name[1:] in vocabulary.states and name not in heads and not listed


def _kind(statement: Statement, found: list[Statement], vocabulary: Vocabulary) -> str:
    first = statement[0]
    if first.type in ("KEYWORD", "TITLE", "LATEX"):
        return first.text if first.type == "KEYWORD" else first.type.lower()
    left, right = sides(statement)
    if not left or not right:
        raise _not_a_statement(statement, found)
    if first.text == "Delta" and len(left) > 1 and left[1].type == "NAME":
        raise first.error("write the difference out: x[n+1] - x[n] = ...")
    if any(_timed_names(left, vocabulary.index)):
        return "equation"
    name, _, start = first.text.rpartition("_")
    if len(left) == 1 and name in vocabulary.states and start.isdigit():
        uses = sum(token.text == first.text for other in found for token in other)
        if uses == 1:
            return "initial"
    if first.text in vocabulary.states:
        if len(left) == 1:
            raise first.error(
                f"{first.text} is a state; give its next value as {first.text}[{vocabulary.index}+1]"
            )
        return "initial"
    if first.type == "NAME" and (
        len(left) == 1 or (left[1].text == "(" and closing(left, 1) == len(left) - 1)
    ):
        return "definition"
    if any(_timed_names(right, vocabulary.index)):
        raise first.error("put the state's next value on the left: x[n+1] = ...")
    raise _not_a_statement(statement, found)


def _not_a_statement(statement: Statement, found: list[Statement]) -> ModelError:
    first = statement[0]
    if first.type == "NUMBER" and re.search("[0-9],$", first.source[: first.column - 1]):
        return first.error("decimals take a point: write 0.5, not 0,5")
    if statement[-1].text in ("=", "->"):
        return statement[-1].error("the right side is missing")
    if re.fullmatch(r"d\w+/dt", "".join(token.text for token in sides(statement)[0])):
        return first.error("this is a differential equation; symstab takes steps: x[n+1] = x[n] + h*(...)")
    if hint := suggestion(first.text, _KEYWORDS):
        return first.error(f"this line is not understood{hint}")
    if any(token.type == "IN" or (token.type == "RELATION" and token.text != "=") for token in statement):
        return first.error("a constraint goes after the word 'where'")
    return first.error("expected an equation, such as x[n+1] = r*x[n]; a comment starts with #")


def _collect_names(lines: dict[str, list[Statement]], vocabulary: Vocabulary) -> None:
    """Functions, declared numbers, and whether `pi` and `e` are constants."""
    for statement in lines["definition"]:
        if statement[1].text == "=":
            vocabulary.declared.add(statement[0].text)
        else:
            vocabulary.functions[statement[0].text] = None
    for _, name, *_ in (statement for statement in lines["function"] if len(statement) > 1):
        vocabulary.functions |= {
            spelling: sp.Function(spelling) for spelling in (name.text, name.text + "inv")
        }
    vocabulary.states |= {statement[1].text for statement in lines["seasons"] if len(statement) > 1}
    own = vocabulary.declared | vocabulary.states | {vocabulary.index}
    for statement in lines["where"] + lines["parameters"]:
        vocabulary.declared |= bare_names(statement) - {"pi", "e", *BUILT_IN} - set(vocabulary.functions)
        for part in split(statement[1:], "COMMA", "AND"):
            names = {token.text for token in part if token.type == "NAME"} - {"oo", "inf", "positive"}
            own |= names if len(names) == 1 else set()
    working = lines["equation"] + lines["definition"] + lines["seasons"]
    vocabulary.used = {name for statement in working for name in bare_names(statement)}
    vocabulary.declared -= vocabulary.states
    if "pi" in own:
        del vocabulary.constants["pi"]
        vocabulary.note("pi is read as a name of the model, not as 3.14159...")
    if "e" not in own and not any(map(has_bare_e, working)):
        vocabulary.constants["e"] = sp.E
    elif any(a.text == "e" and b.type == "POWER" for s in working for a, b in pairwise(s)):
        vocabulary.note("e is a name of the model, so e^... is its power; exp(...) is the exponential.")
    vocabulary.declared |= {"pi", "e"} & own - vocabulary.states
