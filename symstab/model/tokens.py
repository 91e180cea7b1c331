"""Characters to tokens: typed, pasted from a PDF, or pasted from LaTeX. Every token keeps its place."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from .. import limits
from ..errors import ModelError


@dataclass(frozen=True, slots=True)
class Token:
    type: str
    text: str
    line: int
    column: int
    source: str = field(repr=False)
    spaced: bool = False
    """Whether a space comes before it."""

    def error(self, cause: str) -> ModelError:
        return ModelError(cause, self.line, self.column, self.source)

    def becomes(self, kind: str, text: str | None = None) -> "Token":
        return replace(self, type=kind, text=self.text if text is None else text)


@contextmanager
def located(token: Token | None) -> Iterator[None]:
    """Give the token's place to any error that has none."""
    try:
        yield
    except ModelError as error:
        if token is None or error.line is not None:
            raise
        raise token.error(error.cause) from None


_LETTER_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_SMALL = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _LETTER_NAMES.split(), strict=True))
GREEK = _SMALL | {letter.upper(): name.title() for letter, name in _SMALL.items()} | {"ς": "sigma"}
GREEK_NAMES = frozenset(GREEK.values())

_SIGNS = {
    ("ADD", "+"): "+",
    ("ADD", "-"): "- − – — ‐ ‑ ‒",
    ("MUL", "*"): r"* .* × · ⋅ ∙ ∗ • \cdot \times \ast",
    ("MUL", "/"): r"/ ./ ÷ ⁄ ∕ \div",
    ("POWER", "^"): "^ ** .^ ˆ",
    ("RELATION", "="): "= == := ≔ ←",
    ("RELATION", "<"): r"< \lt",
    ("RELATION", ">"): r"> \gt",
    ("RELATION", "<="): r"<= =< ≤ ⩽ ≦ \le \leq \leqslant",
    ("RELATION", ">="): r">= ≥ ⩾ ≧ \ge \geq \geqslant",
    ("RELATION", "!="): r"!= <> ~= ≠ \ne \neq",
    ("ARROW", "->"): r"-> |-> → ↦ ⟶ \to \mapsto \rightarrow",
    ("PRIME", "'"): "' ′ ’ ‘ ´",
    ("BANG", "!"): "!",
    ("COMMA", ","): ",",
    ("SEMICOLON", ";"): "; \\\\",
    ("COLON", ":"): ":",
    ("AND", "and"): r"&& ∧ \land \wedge",
    ("OR", "or"): r"∨ \lor \vee",
    ("NOT", "not"): r"~ ¬ \neg",
    ("IN", "in"): r"∈ \in",
    ("AMPERSAND", "&"): "&",
    ("BAR", "|"): r"| ∣ \vert",
    ("UNDERSCORE", "_"): "_",
    ("FRACTION", "frac"): r"\frac \dfrac \tfrac",
    ("NAME", "oo"): r"∞ \infty",
    ("NAME", "sqrt"): "√",
    ("OPEN", "("): "(",
    ("OPEN", "["): "[",
    ("OPEN", "{"): r"{ \{",
    ("CLOSE", ")"): ")",
    ("CLOSE", "]"): "]",
    ("CLOSE", "}"): r"} \}",
}
_SIGN = {spelling: meaning for meaning, spellings in _SIGNS.items() for spelling in spellings.split()}
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼ"
_VULGAR = "½⅓⅔¼¾⅕⅙⅛"
_KEPT = set(_RAISED + _LOWERED + _VULGAR) | set(_SIGN)
_LETTER = rf"[^\W\d_Α-ω{_RAISED}{_LOWERED}{_VULGAR}ˆ]"
_TAIL = rf"(?:{_LETTER}|[0-9]|_(?={_LETTER}|[0-9Α-ω])[Α-ω]?)*"
_SUBSCRIPT = rf"[0-9]*(?:_(?={_LETTER}|[0-9Α-ω])[Α-ω]?{_TAIL})?"
_PATTERN = re.compile(
    "|".join(
        [
            r"(?P<comment>#.*|%.*)",
            r"(?P<matrix>\\(?:begin|end)\{[pb]matrix\})",
            r"(?P<bar>\\(?:left|right)\s*(?:\||\\[lr]?vert)|\\[lr]vert)",
            r"(?P<euler>(?<![_^])\{\s*(?:\\rm\s+)?e\s*\}(?=\^))",
            r"(?P<cases>\\(?:begin|end)\{d?cases\}|\\right\s*\.)",
            r"(?P<assignment>(?<=[\])}] )<-(?=\s))",
            r"(?P<space>(?:np|numpy|math|sp|sympy)\.(?=[a-z])|\\begin\{array\}\{[lcr ]*\}"
            r"|[\s\u200b-\u200d\u2060-\u2062\ufeff$]+|\\[,;:! \[\]()]"
            r"|\\(?:begin|end|label|tag)\{[^{}]*\}"
            r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|nonumber|notag)(?![a-zA-Z])"
            r"|[nt]\s*\\in\s*\\mathbb\{[NZ]\}(?:[_^]\{?[0+]\}?)?"
            r"|(?:for\s+)?[a-z]\s*=\s*\d(?:\s*,\s*\d){1,4}\s*,?\s*(?:\.\.\.|…|\\[lc]?dots))",
            r"(?P<NUMBER>(?:[0-9]+\.[0-9]*|\.?[0-9]+)(?:[eE][-+−]?[0-9]+)?)",
            r"(?P<STRING>\"[^\"]*\"|“[^”]*”)",
            r"\\(?:mathrm|mathit|mathcal|text|operatorname)\{\s*(?P<upright>[a-zA-Z]+)\s*\}",
            r"\\(?P<accent>bar|hat|tilde)\s*\{\\?(?P<accented>[a-zA-Z]+)\}",
            r"(?P<command>\\[a-zA-Z]+)",
            rf"(?P<NAME>[Α-ω]{_SUBSCRIPT}|{_LETTER}{_TAIL})",
            rf"(?P<raised>[{_RAISED}]+)|(?P<lowered>[{_LOWERED}]+)|(?P<vulgar>[{_VULGAR}])",
            r"(?P<sign>\|->|\*\*|[=:<>!~]=|=<|<>|->|&&|\.[*/^]|\\[\\{}]|.)",
        ]
    )
)
_EQUATION_NUMBER = re.compile(r"\(\d+(?:\.\d+)*[a-z]?\)\s*(?:#.*)?$")
_LINE_END = re.compile(
    rf"(?:[\s$]|\\[]\\]|\\(?:end|label|tag)\{{[^{{}}]*\}}|\\no(?:number|tag)|\\right\s*\.)*"
    rf"(?:$|#|{_EQUATION_NUMBER.pattern})"
)
_COMMAND_SUBSCRIPT = re.compile(r"_[a-zA-Z0-9]")
_VERBATIM = re.compile(r"[\s\ufeff]*(title|latex)(?:\s*:\s*|\s+(?=[^\s=\[('*]))(.*)", re.IGNORECASE)


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, with a NEWLINE after each line. Greek letters are spelled out."""
    if not isinstance(text, str):
        raise ModelError(f"expected text, not {type(text).__name__}")
    if len(text) > limits.MODEL_CHARACTERS:
        raise ModelError(f"the text is longer than the limit of {limits.MODEL_CHARACTERS:,} characters")
    tokens: list[Token] = []
    for number, source in enumerate(re.split("\r\n|[\r\n\x0b\x0c\x85\u2028\u2029]", text), 1):
        if verbatim := _VERBATIM.match(source):
            kind, content = verbatim[1].upper(), verbatim[2].strip()
            tokens.append(Token(kind, content, number, verbatim.start(2) + 1, source))
        else:
            tokens += _line(source, number)
        tokens.append(Token("NEWLINE", "", number, len(source) + 1, source))
    return tokens


def spelled(name: str) -> str:
    """A name as the model text would read it: `μ₁` is `mu1`."""
    return "".join(GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name.strip()))


def _plain(character: str) -> str:
    """Italic, bold and full-width characters as ordinary ones, one for one so that columns are kept."""
    if character in _KEPT:
        return character
    plain = unicodedata.normalize("NFKC", character)
    return plain if len(plain) == 1 else character


def _line(source: str, number: int) -> Iterator[Token]:
    text = source if source.isascii() else "".join(map(_plain, source))
    position, spaced = 0, True
    while match := _PATTERN.match(text, position):
        kind, found = match.lastgroup or "", match[0]
        token = Token(kind, found, number, position + 1, source, spaced)
        position, spaced = match.end(), kind == "space"
        if kind == "comment" and found[0] == "%" and re.search(r"[\w)\]]\s?$", text[: match.start()][-2:]):
            raise token.error(
                "'%' is ambiguous: write 0.05 for 5%, mod(n, 2) for a remainder, # for a comment"
            )
        if found == "(" and token.spaced and _EQUATION_NUMBER.match(text, match.start()):
            before = text[: match.start()]
            if re.search(r"(?:[\w)\]}]\s\s|[\w)\]}]\t|[,.]\s|quad)\s*$", before[-200:]):
                return
            if before.rstrip().endswith((")", "]", "}")):
                raise token.error(
                    "this could be an equation's number or a factor; leave it out, or write a *"
                )
        if kind == "command" and found not in _SIGN:
            # As in TeX, a subscript without braces is one character: \beta_1x is beta_1 times x.
            subscript = _COMMAND_SUBSCRIPT.match(text, position)
            position = subscript.end() if subscript else position
            yield token.becomes("NAME", _command_name(token) + (subscript[0] if subscript else ""))
        elif found == "." and _LINE_END.match(text, position):
            continue
        elif kind not in ("space", "comment"):
            yield from _tokens(token, match)


def _command_name(token: Token) -> str:
    name = token.text[1:]
    if name.removeprefix("var") in GREEK_NAMES:
        return name.removeprefix("var")
    if re.fullmatch("exp|ln|log|sqrt|min|max|ell|(arc)?(sin|cos|tan)h?", name):
        return name
    hint = "; write a range, as in r > 0" if name == "mathbb" else ""
    raise token.error(f"the LaTeX command {token.text} is not understood{hint}")


def _tokens(token: Token, match: re.Match[str]) -> Iterator[Token]:
    found = token.text
    match token.type:
        case "NUMBER":
            yield token.becomes("NUMBER", found.replace("−", "-"))
        case "STRING":
            yield token.becomes("STRING", found[1:-1])
        case "NAME":
            yield token.becomes("NAME", spelled(found))
        case "upright":
            yield token.becomes("NAME", match["upright"])
        case "accented":
            yield token.becomes("NAME", match["accented"] + match["accent"])
        case "matrix":
            yield token.becomes("OPEN", "matrix") if "begin" in found else token.becomes("CLOSE", "]")
        case "bar":
            yield token.becomes("OPEN" if found.startswith("\\l") else "CLOSE", "|")
        case "euler":
            yield token.becomes("NAME", "e")
        case "cases":
            yield token.becomes("OPEN", "{") if "begin" in found else token.becomes("END_CASES")
        case "assignment":
            yield token.becomes("RELATION", "=")
        case "raised" | "lowered" | "vulgar":
            yield from _small_print(token)
        case _ if found in _SIGN:
            yield token.becomes(*_SIGN[found])
        case _:
            name = unicodedata.name(found, f"U+{ord(found):04X}").lower()
            raise token.error(f"unexpected character {found!r} ({name})")


def _small_print(token: Token) -> Iterator[Token]:
    """Superscripts, subscripts and fractions such as ½, as the bracketed text that they stand for."""
    plain = unicodedata.normalize("NFKC", token.text)
    if token.type == "lowered" and plain.isdigit():
        yield token.becomes("DIGITS", plain)
        return
    if token.type == "lowered" and (digits := re.match("[0-9]+(?=[a-z])", plain)):
        yield token.becomes("DIGITS", digits[0])
        plain = plain[digits.end() :]
    if token.type == "vulgar" and token.source[: token.column - 1].rstrip()[-1:].isdigit():
        raise token.error("a mixed number is ambiguous; write 3/2 or 1.5")
    opening = {"raised": "^", "lowered": "_", "vulgar": ""}[token.type]
    for part in _line(f"{opening}{{{plain}}}", token.line):
        yield replace(token, type=part.type, text=part.text, spaced=False)
