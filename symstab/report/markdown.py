"""Reports as Markdown with $ maths, for Jupyter and for code hosts."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, TypeGuard
from urllib.parse import quote

from .document import Block, Figure, Formula, Items, Line, Paragraph, Section, Table, Theorem, parts
from .lookup import document_of
from .text_maths import text_maths
from .typesetting import Typesetter, aligned

# A code host reads Markdown before mathematics, so these must not reach it.
_RESPELLED = {
    "\\\\": r"\cr ",
    r"\,": r"\thinspace ",
    r"\;": r"\ ",
    r"\!": "",
    r"\allowbreak": "",
    r"\$": "S",
    r"\{": r"\lbrace ",
    r"\}": r"\rbrace ",
    "<": r"\lt ",
    ">": r"\gt ",
    "*": r"\ast ",
    "|": r"\vert ",
    r"\operatorname": r"\mathrm",
    "}_": "} _ ",
    ")_": ") _ ",
    "`": "'",
}
_TO_RESPELL = re.compile("|".join(map(re.escape, _RESPELLED)))


def markdown(result: object, level: int = 1, **options: Any) -> str:
    """The report on a result, with its title as a heading of this level."""
    document = document_of(result, **options)
    blocks = [Section(document.title, document.blocks)] if document.title else document.blocks
    return "\n\n".join(_Writer(Typesetter(document.latex_names)).blocks(blocks, level))


def _escaped(words: str) -> str:
    words = "".join(c if c.isprintable() else " " for c in words)
    words = words.replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"([\\`*_\[\]|~#>])", r"\\\1", words).replace("$", r"<span>\$</span>")


def _respelled(latex: str) -> str:
    return _TO_RESPELL.sub(lambda found: _RESPELLED[found[0]], latex).replace("  ", " ").strip()


def _display(formulas: list[list[str]]) -> str:
    rows = aligned(formulas)
    body = formulas[0][0] if len(rows) == 1 else r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"
    return f"$$\n{_respelled(body)}\n$$"


def _is_bare(block: Block | None) -> TypeGuard[Formula]:
    return isinstance(block, Formula) and not block.label


class _Writer:
    def __init__(self, typesetter: Typesetter) -> None:
        self.typesetter = typesetter

    def line(self, line: Line) -> str:
        written = (
            _escaped(part) if isinstance(part, str) else f"${_respelled(self.typesetter.inline(part))}$"
            for part in parts(line)
        )
        text = "".join(written).replace("$$", " ").strip()
        return re.sub(r"^(\d*)([-+.)])(?= )", r"\1\\\2", text)  # It would start a list.

    def blocks(self, blocks: Sequence[Block], level: int) -> Iterator[str]:
        shared: list[list[str]] = []  # Formulas with no label share one display.
        for block, following in pairwise([*blocks, None]):
            if _is_bare(block):
                shared.append(self.typesetter.display(block))
                if _is_bare(following):
                    continue
                yield _display(shared)
                shared = []
            elif block is not None:
                yield from filter(None, self._block(block, level))
            if definitions := list(self.typesetter.definitions()):
                yield from ("where" if isinstance(block, Formula) else "Here", _display(definitions))

    def _block(self, block: Block, level: int) -> Iterator[str]:
        match block:
            case Paragraph():
                yield self.line(block.text)
            case Formula() if self.typesetter.is_short(block):
                yield self.line([block.label, ": ", block.value, block.stop])
            case Formula():
                yield self.line(block.label) + ":"
                yield _display([self.typesetter.display(block)])
            case Items():
                yield "\n".join(f"- {self.line(item)}" for item in block.items)
            case Table():
                count = max(map(len, [block.header, *block.rows]))
                rows = [
                    [*map(self.line, row), *[""] * (count - len(row))] for row in [block.header, *block.rows]
                ]
                yield "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * count, *rows[1:]])
            case Section():
                yield f"{'#' * min(level, 6)} {self.line(block.title)}"
                yield from self.blocks(block.blocks, level + 1)
            case Theorem():
                title = self.line(block.title)
                yield f"**Theorem** ({title})." if title else "**Theorem.**"
                yield from self.blocks(block.statement, level + 1)
                if block.proof:
                    yield from ("*Proof.*", *self.blocks(block.proof, level + 1), "∎")
            case Figure():
                words = "".join(p if isinstance(p, str) else text_maths(p) for p in parts(block.caption))
                yield f"![{_escaped(words)}]({quote(block.path)})"
                yield self.line(block.caption)
