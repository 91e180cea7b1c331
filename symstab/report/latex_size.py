"""How much room LaTeX takes, and where a formula is best broken.

Sizes are in ems of Computer Modern, and err on the large side. The printer leaves a mark wherever a
formula may break; a higher level is a worse place.
"""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

LINE = 33.0
"""The text of `article` is 34.5 em wide at 10 points, and 33.2 em at 12."""
OR, AND, RELATION, SUM, PRODUCT = range(5)
_FIRST_MARK, _LEVELS, _INSIDE_A_NAME = 0xE000, 1000, 100
_MARK = re.compile(f"[{chr(_FIRST_MARK)}-{chr(_FIRST_MARK + _LEVELS - 1)}]")
_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
_SCRIPT = 0.82
_WIDTHS = {
    **dict.fromkeys("0123456789", 0.5),
    **dict.fromkeys("()", 0.39),
    **dict.fromkeys("[]|.'!", 0.3),
    **dict.fromkeys("ijlt", 0.42),
    **dict.fromkeys("abcegorsvyz/,;", 0.53),
    **dict.fromkeys("mMWNHXK", 1.0),
    **dict.fromkeys([*"ABCDEFGJLOPQRTUVYZw", r"\_"], 0.83),
    **dict.fromkeys(["+", "-", r"\times", r"\pm", r"\cdot"], 1.23),
    **dict.fromkeys([*"=<>", r"\le", r"\ge", r"\ne", r"\approx", r"\to", r"\in", r"\infty", r"\ldots"], 1.35),
    **dict.fromkeys(
        [r"\sum", r"\prod", r"\int", r"\qquad", r"\iff", r"\Leftrightarrow", r"\Rightarrow"], 2.0
    ),
    **dict.fromkeys([r"\bigl", r"\bigr", r"\,", r"\;"], 0.2),
    **dict.fromkeys([r"\left", r"\right", r"\biggl", r"\biggr", r"\ "], 0.5),
    **dict.fromkeys([" ", r"\allowbreak", r"\limits", r"\displaystyle", r"\mathit", r"\mathrm", "$"], 0.0),
    r"\quad": 1.0,
    r"\mathcal": 0.1,
    r"\operatorname": 0.3,
    r"\prime": 0.4,
}
_NAMED = re.compile(r"\\(?:exp|log|ln|min|max|lim|det|arg|a?r?c?(?:sin|cos|tan|cot|sec|csc)h?)")


class Size(NamedTuple):
    width: float
    height: float


def mark(level: int) -> str:
    """A place where a formula may break."""
    return chr(_FIRST_MARK + min(level, _LEVELS - 1))


def deeper(latex: str) -> str:
    """The same formula inside brackets, where every break is worse than one outside."""
    return _MARK.sub(lambda found: mark(ord(found[0]) - _FIRST_MARK + 5), latex)


def unmarked(latex: str) -> str:
    return _MARK.sub("", latex)


@functools.lru_cache(4096)
def size(latex: str) -> Size:
    """The size of mathematics in display style."""
    return _row(iter(_TOKEN.findall(unmarked(latex))))[0]


def text_width(words: str) -> float:
    """The width of plain text."""
    return sum(
        0.34 if c in " iljtfr.,;:'()-" else 0.9 if c.isupper() or c in "mw%" else 0.56 if c < "ɐ" else 1.0
        for c in words
    )


def _row(tokens: Iterator[str]) -> tuple[Size, str]:
    """Measure up to the end of a group or a cell, and say what ended it."""
    width, height, script = 0.0, 1.2, 0.0
    for token in tokens:
        if token in ("}", "&", "\\\\") or token.startswith(r"\end"):
            return Size(width, height), token
        item = _item(token, tokens)
        # A superscript sits above a subscript.
        width += max(item.width - script, 0.0) if token in "^_" else item.width
        height, script = max(height, item.height), item.width if token in "^_" else 0.0
    return Size(width, height), ""


def _item(token: str, tokens: Iterator[str]) -> Size:
    def argument() -> Size:
        return _item(next(tokens, " "), tokens)

    if token == "{":
        return _row(tokens)[0]
    if token in "^_":
        script = argument()
        return Size(_SCRIPT * script.width + 0.06, 0.5 + 0.7 * script.height)
    if token in (r"\frac", r"\dfrac", r"\binom"):
        above, below = argument(), argument()
        return Size(
            max(above.width, below.width) + (1.6 if "binom" in token else 0.3),
            above.height + below.height + 0.2,
        )
    if token == r"\sqrt":
        inner = argument()
        return Size(inner.width + 1.1, inner.height + 0.3)
    if token in (r"\text", r"\textit"):
        return Size(text_width(_words(tokens)), 1.2)
    if token.startswith(r"\begin"):
        return _grid(tokens, has_columns="array" in token)
    if _NAMED.fullmatch(token):
        return Size(0.55 * len(token), 1.2)
    return Size(_WIDTHS.get(token, 0.68 if token[0] == "\\" else 0.62), 1.2)


def _words(tokens: Iterator[str]) -> str:
    depth, words = 0, ""
    for token in tokens:
        depth += (token == "{") - (token == "}")
        words += "" if token in "{}" else token[-1]
        if not depth:
            break
    return words


def _grid(tokens: Iterator[str], has_columns: bool) -> Size:
    if has_columns:
        _words(tokens)
    rows: list[list[Size]] = [[]]
    ending = "&"
    while ending in ("&", "\\\\"):
        cell, ending = _row(tokens)
        rows[-1].append(cell)
        rows += [[]] * (ending == "\\\\")
    columns = range(max(map(len, rows)))
    width = sum(1.0 + max(row[j].width for row in rows if j < len(row)) for j in columns)
    return Size(width + 1.2, sum(0.3 + max(cell.height for cell in row) for row in rows))


def pieces(latex: str) -> list[tuple[int, str]]:
    """The formula cut at the marks outside every group, each piece with the level of the cut before it."""
    found: list[tuple[int, list[str]]] = [(0, [])]
    depth = 0
    for token in _TOKEN.findall(latex):
        depth += token in ("{", r"\left") or token.startswith(r"\begin")
        depth -= token in ("}", r"\right") or token.startswith(r"\end")
        if token == r"\allowbreak" and not depth:
            found.append((_INSIDE_A_NAME, [token]))
        elif not _MARK.match(token):
            found[-1][1].append(token)
        elif not depth:
            found.append((ord(token) - _FIRST_MARK, []))
    return [(level, "".join(tokens)) for level, tokens in found]


def lines(latex: str, room: float = LINE) -> list[str]:
    """Break a formula into few, even lines at the best marks, as Knuth and Plass (1981) break a paragraph."""
    if size(latex).width <= room:
        return [unmarked(latex)]
    cut = pieces(latex)
    widths = [size(piece).width for _, piece in cut]
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(cut) + 1):
        choices: list[tuple[float, int]] = []
        width, joins = 0.0, False
        for start in reversed(range(end)):
            width += widths[start]
            if width > room - 3.5 * bool(start) and choices:
                break
            cost = 3 + cut[start][0] + 3 * (1 - min(width / room, 1)) ** 2
            # A condition that is broken shares no line with another.
            mixed = joins and max(cut[start][0], cut[end % len(cut)][0]) > AND
            choices.append((best[start][0] + cost + 20 * mixed, start))
            joins |= cut[start][0] <= AND
        best.append(min(choices))
    found, end = [], len(cut)
    while end:
        start = best[end][1]
        times = r"\times " if cut[start][0] % 5 == PRODUCT else ""
        found.append(times + "".join(piece for _, piece in cut[start:end]).strip())
        end = start
    return found[::-1]
