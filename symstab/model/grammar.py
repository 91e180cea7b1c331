"""The grammar of expressions and conditions. Its terminals come from `tokens` and `vocabulary`."""

from functools import cache
from typing import Any

import lark

from .tokens import Token

_GRAMMAR = """
items: choice (COMMA choice)*
?choice: either | either IF either ELSE choice
?either: both (OR both)*
?both: negation (AND negation)*
?negation: comparison | NOT negation
?comparison: sum (RELATION sum)* | sum IN bracket -> membership
?sum: term (ADD term)*
?term: signed (MUL signed)*
?signed: run | ADD signed
?run: power+
?power: factorial | factorial POWER exponent
?exponent: power | ADD exponent -> signed
?factorial: atom | atom BANG
?atom: NUMBER | NAME | bracket | TIMED bracket -> timed | FUNCTION bracket -> call
     | FRACTION bracket bracket -> fraction
bracket: OPEN items (SEMICOLON items)* CLOSE
%declare COMMA IF ELSE OR AND NOT RELATION IN ADD MUL POWER BANG NUMBER NAME TIMED FUNCTION FRACTION
%declare OPEN CLOSE SEMICOLON
"""

Node = Any
"""A `lark.Tree` or a `Token`."""


class _NoLexer(lark.lexer.Lexer):
    """Tokens are fed to the parser one by one."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *_: object) -> Any:
        return iter(())


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_NoLexer, start="items")


def syntax_trees(tokens: list[Token]) -> list[Node]:
    """One tree for each of the comma-separated items in `tokens`, which is not empty."""
    parser: Any = _parser().parse_interactive("")
    for position, token in enumerate(tokens):
        try:
            parser.feed_token(token)
        except lark.UnexpectedToken:
            raise token.error(_unexpected(token, tokens[position - 1] if position else None)) from None
    last = tokens[-1]
    try:
        return parser.feed_token(last.becomes("$END")).children[::2]
    except lark.UnexpectedToken as error:
        missing = "'else' and a value" if "ELSE" in error.expected else "something"
        raise last.error(f"{missing} should follow '{last.text}'") from None


def first_token(node: Node) -> Token:
    while not isinstance(node, Token):
        node = node.children[0]
    return node


def rule(node: Node) -> str:
    """The name of a tree's rule, or the type of a token."""
    return node.type if isinstance(node, Token) else str(node.data)


def _unexpected(token: Token, previous: Token | None) -> str:
    if token.type == "PRIME":
        return "a prime marks the next value of a state, or the derivative of a declared function"
    if token.type == "UNDERSCORE":
        return "a subscript is a time, as in x_{n+1}, or part of a name, as in mu_1"
    if previous is not None and previous.type == "IN":
        return "write the range in brackets, as in (0, 1) or [0, inf)"
    if previous is not None and previous.type == "FRACTION":
        return "write a fraction as \\frac{a}{b}"
    if previous is not None and previous.type not in ("NAME", "NUMBER", "CLOSE"):
        return f"expected a number, a name or a bracket after '{previous.text}', not '{token.text}'"
    return f"unexpected '{token.text}'"
