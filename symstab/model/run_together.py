"""Letters that print runs together: `ab` may be one name, or a product."""

import re

from ..errors import ModelError
from .layout import OPERAND_STARTS, Statement, kind_at, sides
from .tokens import GREEK_NAMES, Token
from .vocabulary import BUILT_IN, Vocabulary, is_letter, is_time

_WORDS = ("oo", "inf", "true", "false", "otherwise")
_LETTER = "[A-Za-z](?:_?[0-9]+)?"


def with_exponentials(statements: list[Statement]) -> list[Statement]:
    """LaTeX's `ae^{-x}` is a product, unless `ae` also occurs in some other way."""

    def before_brace(statement: Statement, at: int) -> bool:
        ahead = [token.type if token.type == "NUMBER" else token.text for token in statement[at + 1 : at + 5]]
        return ahead[:2] == ["^", "{"] and ahead[2:] != ["NUMBER", "}"]

    names = {t.text for s in statements for at, t in enumerate(s) if not before_brace(s, at)}

    def parts(token: Token) -> Statement:
        if token.type != "NAME" or token.text in names or not _ends_in_e(token.text):
            return [token]
        return [token.becomes("NAME", token.text[:-1]), token.becomes("NAME", "e")]

    return [[part for token in statement for part in parts(token)] for statement in statements]


def _ends_in_e(name: str) -> bool:
    return name.endswith("e") and is_letter(name[:-1])


def check_run_together(statement: Statement, vocabulary: Vocabulary) -> None:
    """Refuse a name that is likely to be a product. Someone who writes `*` is taken to mean long names."""
    explicit = any(token.text == "*" for token in statement)
    arguments = sides(statement)[0][1:] if statement[0].text in vocabulary.functions else []
    states = vocabulary.states | {token.text for token in arguments if token.type == "NAME"}
    known = {*vocabulary.declared, *states, *vocabulary.functions, *GREEK_NAMES, *_WORDS}
    for position, token in enumerate(statement):
        name = token.text
        if token.type != "NAME" or name in known or name.lower() in BUILT_IN:
            continue
        if is_time(statement, position + 1, vocabulary.index) or f"_{vocabulary.index}" in name:
            continue
        following = statement[position + 1 : position + 3]
        near = following[0].text.partition("_")[0] if kind_at(following, 0) in OPERAND_STARTS else ""
        is_coefficient = explicit or near in states
        if _ends_in_e(name) and kind_at(following, 0) == "POWER" and kind_at(following, 1) != "NUMBER":
            raise _ambiguous(token, [name[:-1], "e"])
        if state := _last_state(name, states):
            head = name.removesuffix(state)
            if head in states or not is_coefficient:
                raise _ambiguous(token, [head, state])
            vocabulary.note(f"{name} is read as one parameter, not as {head}*{state}.")
        elif not explicit and re.fullmatch(f"(?:{_LETTER}){{2,}}", name):
            letters = re.findall(_LETTER, name)
            with_state = len(letters) == 2 and letters[0] in states
            if with_state or all(map(vocabulary.is_number, letters)):
                raise _ambiguous(token, letters)
            if len(letters) == 2:
                vocabulary.note(f"{name} is read as one parameter, not as {'*'.join(letters)}.")


def _last_state(name: str, states: set[str]) -> str:
    """The state that ends the name, if what comes before it could be a factor."""
    for state in sorted(states):
        head = name.removesuffix(state)
        if head != name and (head in states or is_letter(head) or head[1:] in states):
            return state
    return ""


def _ambiguous(token: Token, factors: list[str]) -> ModelError:
    return token.error(
        f"{token.text} could be one name or a product; write {'*'.join(factors)}, "
        f"or declare it: parameters {token.text}"
    )
