"""Tokens to statements: brackets are paired, continued lines joined, and lists split."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from .. import limits
from .tokens import Token, tokenize

Statement = list[Token]

OPERAND_ENDS = frozenset({"NAME", "NUMBER", "CLOSE", "PRIME", "BANG", "DIGITS"})
OPERAND_STARTS = frozenset({"NAME", "NUMBER", "OPEN", "FRACTION"})
_UNFINISHED = frozenset({"ADD", "MUL", "POWER", "RELATION", "ARROW", "AND", "OR", "IF", "ELSE", "COLON"})
_INFIX_WORDS = frozenset({"and", "or", "in", "if", "else", "where", "given"})
_KEYWORDS = {word: word for word in ("where", "states", "function", "claim", "seasons", "parameters")} | {
    "state": "states",
    "parameter": "parameters",
    "season": "seasons",
    "periodic": "seasons",
}


def statements(text: str) -> list[Statement]:
    """The statements of a model text. One that starts with a keyword has a KEYWORD token first."""
    found: list[Statement] = []
    for line in _lines(_paired(_braces(tokenize(text)))):
        starts = [0] + [i for i, token in outermost(line) if token.type == "WHERE"] + [len(line)]
        for start, end in pairwise(starts):
            part = _with_keyword(line[start:end])
            found += [part] if part[0].type == "KEYWORD" else _listed(part)
    return found


def _listed(line: Statement) -> list[Statement]:
    """The statements between commas. Inequalities that end the line need no `where`."""
    parts = [part for part in split(line, "COMMA") if part]
    stated = max((at + 1 for at, part in enumerate(parts) if sides(part)[0]), default=0)
    if stated == len(parts) or not any(token.type in ("RELATION", "IN") for token in parts[-1][1:-1]):
        return parts
    first = parts[stated][0]
    if not stated and kind_at(line, 1) in ("NAME", "NUMBER"):
        return parts
    return [*parts[:stated], [first.becomes("KEYWORD", "where"), *line[line.index(first) :]]]


def phrase(text: str) -> Statement:
    """The tokens of one expression or condition, on however many lines."""
    return [token for token in _paired(_braces(tokenize(text))) if token.type != "NEWLINE"]


def outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, with their positions."""
    depth = 0
    for position, token in enumerate(tokens):
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if depth == 0 and token.type != "CLOSE":
            yield position, token


def split(tokens: Statement, *kinds: str) -> list[Statement]:
    """The parts between the outermost tokens of these kinds."""
    cuts = [-1] + [i for i, token in outermost(tokens) if token.type in kinds] + [len(tokens)]
    return [tokens[start + 1 : end] for start, end in pairwise(cuts)]


def sides(statement: Statement) -> tuple[Statement, Statement]:
    """What comes before and after the first `=` or arrow; two empty lists if there is none."""
    for position, token in outermost(statement):
        if token.text in ("=", "->") and token.type != "STRING":
            return statement[:position], statement[position + 1 :]
    return [], []


def closing(tokens: Sequence[Token], start: int) -> int:
    """The position of the bracket that closes the one at `start`."""
    depth = 0
    for position in range(start, len(tokens)):
        depth += (tokens[position].type == "OPEN") - (tokens[position].type == "CLOSE")
        if depth == 0:
            return position
    raise tokens[start].error("this bracket is never closed")


def kind_at(tokens: Sequence[Token], position: int) -> str:
    return tokens[position].type if 0 <= position < len(tokens) else ""


def _braces(tokens: list[Token]) -> list[Token]:
    """LaTeX's one-sided brace gathers equations if it starts a statement, and else lists cases."""
    done: list[Token] = []
    opened: list[int] = []
    for token in tokens:
        if token.type == "END_CASES":
            if not opened or done[opened[-1]].text != "{":
                raise token.error(f"this '{token.text}' closes no brace")
            start = opened.pop()
            is_value = kind_at(done, start - 1) in ("RELATION", "ARROW", "ADD", "MUL", "AMPERSAND")
            done[start:] = _cases(done[start], done[start + 1 :]) if is_value else done[start + 1 :]
            continue
        if token.type == "OPEN":
            opened.append(len(done))
        elif token.type == "CLOSE" and opened:
            opened.pop()
        done.append(token)
    return done


def _cases(brace: Token, body: Statement) -> Statement:
    """Rows of `value & if condition` as piecewise(value, condition, ...)."""
    cells: list[Statement] = [[]]
    for token in body:
        if token.type in ("AMPERSAND", "SEMICOLON", "COMMA") or token.text in ("if", "for", "when"):
            cells.append([])
        elif token.type != "NEWLINE":
            cells[-1].append(token.becomes("NAME", "otherwise") if token.text == "else" else token)
    inside = [token for cell in cells if cell for token in (brace.becomes("COMMA", ","), *cell)][1:]
    return [
        brace.becomes("NAME", "piecewise"),
        brace.becomes("OPEN", "("),
        *inside,
        brace.becomes("CLOSE", ")"),
    ]


def _paired(tokens: list[Token]) -> list[Token]:
    """Check the brackets, and settle the tokens whose meaning depends on their neighbours."""
    done: list[Token] = []
    opened: list[Token] = []
    for position, token in enumerate(tokens):
        following = tokens[min(position + 1, len(tokens) - 1)]
        after_operand = bool(done) and done[-1].type in OPERAND_ENDS
        inside = opened[-1].text if opened else ""
        if token.type == "BAR":
            token = _bar(token, following, after_operand, inside)
        elif token.type == "AMPERSAND":
            if inside != "matrix" and (not after_operand or following.type in ("RELATION", "NEWLINE", "ADD")):
                continue  # an alignment mark of LaTeX
            token = token.becomes("COMMA" if inside == "matrix" else "AND")
        elif token.type == "NAME":
            word = token.text.lower()
            if word in ("for", "with") and after_operand and not opened and following.spaced:
                token, word = token.becomes("NAME", "where"), "where"
            if word == "t" and [t.text for t in done[-1:]] == ["Delta"]:
                token = done.pop().becomes("NAME", "Deltat")
            infix = word in _INFIX_WORDS and after_operand and (token.text == word or following.spaced)
            if infix or (word == "not" and following.type in OPERAND_STARTS and following.text != "["):
                token = token.becomes(word.upper(), word)
        if token.type == "OPEN":
            opened.append(token)
            if len(opened) > limits.NESTING:
                raise token.error(f"brackets are nested deeper than the limit of {limits.NESTING}")
        elif token.type == "CLOSE":
            if not opened:
                raise token.error(f"this '{token.text}' closes no bracket")
            opened.pop()
        if token.type != "NEWLINE" or not opened:
            done.append(token)
    if opened:
        raise opened[0].error(f"this '{opened[0].text}' is never closed")
    return done


def _bar(token: Token, following: Token, after_operand: bool, inside: str) -> Token:
    """A bar opens or closes an absolute value; between spaces and outside one, it is `or`."""
    if after_operand and inside == "|":
        return token.becomes("CLOSE")
    return token.becomes("OR" if after_operand and token.spaced and following.spaced else "OPEN")


def _lines(tokens: list[Token]) -> list[Statement]:
    """A line goes on if it ends with an operator, or if the next one starts with one."""
    lines: list[Statement] = []
    for line in filter(None, split(tokens, "NEWLINE", "SEMICOLON")):
        last = lines[-1] if lines else []
        listing = kind_at(last, len(last) - 1) == "COMMA" and _with_keyword(line)[0].type != "KEYWORD"
        unfinished = kind_at(last, len(last) - 1) in _UNFINISHED and not _starts_equation(line)
        continuing = line[0].type in _UNFINISHED and not sides(line)[0]
        if last and ((listing and not _starts_equation(line)) or unfinished or continuing):
            last += line
        else:
            lines.append(line)
    return lines


def _starts_equation(line: Statement) -> bool:
    left = sides(line)[0]
    timed = kind_at(left, 1) in ("PRIME", "UNDERSCORE") or (len(left) > 1 and left[1].text == "[")
    return timed or _with_keyword(line)[0].type == "KEYWORD"


def _with_keyword(line: Statement) -> Statement:
    keyword = _KEYWORDS.get(line[0].text.lower()) if line[0].type in ("NAME", "WHERE") else None
    used_as_name = len(line) > 1 and (
        line[1].type in ("RELATION", "ARROW", "PRIME", "UNDERSCORE", "MUL")
        or (line[1].type == "OPEN" and not line[1].spaced and keyword != "where")
    )
    if keyword is None or used_as_name:
        return line
    return [line[0].becomes("KEYWORD", keyword), *line[2 if kind_at(line, 1) == "COLON" else 1 :]]
