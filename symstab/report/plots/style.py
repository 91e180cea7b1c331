"""Colours, dashes and labels that every figure shares.

The colours are those of Okabe and Ito (2008). No meaning rests on colour alone: it comes with a dash, a
marker or a hatch, so that a figure can be read in greyscale.
"""

import functools
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.mathtext import MathTextParser

from ..document import Line, Maths, parts
from ..latex_maths import latex_maths
from ..text_maths import text_maths

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (6, 2, 1, 2)),
    (0, (1, 1.5)),
    (0, (6, 2, 1, 2, 1, 2)),
    (0, (10, 3)),
)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
HATCHES = ("", "//", "\\\\", "..", "||", "--", "xx", "oo")
STABLE: dict[str, Any] = {"linestyle": "-", "linewidth": 2.0}
UNSTABLE: dict[str, Any] = {"linestyle": (0, (4, 3)), "linewidth": 1.3}
KINDS: dict[str, dict[str, Any]] = {
    "transcritical": {"color": "#000000", "linestyle": "-", "linewidth": 1.6},
    "flip": {"color": "#D55E00", "linestyle": DASHES[1], "linewidth": 2.0},
    "neimark-sacker": {"color": "#0072B2", "linestyle": DASHES[2], "linewidth": 2.0},
    "fold": {"color": "#009E73", "linestyle": "-", "linewidth": 3.0},
    "pitchfork": {"color": "#CC79A7", "linestyle": DASHES[5], "linewidth": 2.4},
    "border": {"color": "#000000", "linestyle": DASHES[3], "linewidth": 1.8},
    "escape": {"color": "#E69F00", "linestyle": DASHES[4], "linewidth": 2.0},
    "degenerate": {"color": "#555555", "linestyle": (0, (2.5, 1.5)), "linewidth": 1.4},
    "undetermined": {"color": "#777777", "linestyle": "-", "linewidth": 0.9},
}
_MATHTEXT = {r"\le ": r"\leq ", r"\ge ": r"\geq ", r"\lvert ": "|", r"\rvert ": "|", r"\allowbreak ": ""}
_MATHTEXT |= {rf"\{size}{side}": "" for size in ("bigg", "big") for side in "lr"}


def label(line: Line, latex_names: Mapping[str, str] | None = None) -> str:
    """A line for matplotlib to show. Words stay words, whatever dollar signs they hold."""
    pieces = (_words(p) if isinstance(p, str) else _maths(p, latex_names or {}) for p in parts(line))
    text = "".join(pieces)
    # A legend leaves out a label that starts with an underscore.
    return " " + text if text.startswith("_") else text


def _words(words: str) -> str:
    shown = "".join(c if c.isprintable() or c == "\n" else " " for c in words)
    return (shown + " " * shown.endswith("\\")).replace("$", r"\$")


def _maths(expr: Maths, names: Mapping[str, str]) -> str:
    latex = latex_maths(expr, names)
    for command, replacement in _MATHTEXT.items():
        latex = latex.replace(command, replacement)
    return f"${latex}$" if _is_mathtext(latex) else _words(text_maths(expr))


@functools.lru_cache(512)
def _is_mathtext(latex: str) -> bool:
    try:
        MathTextParser("path").parse(f"${latex}$")
    except ValueError:
        return False
    return "$" not in latex and r"\textit" not in latex


def legend(ax: Axes, **options: Any) -> None:
    """One entry for each distinct label, under the axes, where it hides nothing."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    if entries:
        columns = 3 if max(map(len, entries)) < 24 else 2 if max(map(len, entries)) < 44 else 1
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.2, "ncols": columns}
        settings: dict[str, Any] = {
            "frameon": False,
            "fontsize": "small",
            "handlelength": 3.2,
            **({} if "loc" in options else below),
        }
        ax.legend(entries.values(), entries.keys(), **(settings | options))
