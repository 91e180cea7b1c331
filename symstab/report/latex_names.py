"""Users' words and names as LaTeX that pdflatex compiles and that can run no command."""

import re
import unicodedata
from collections.abc import Mapping

from ..model.latex_names import checked_latex

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
_UPPER = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P P Sigma T Upsilon Phi X Psi Omega"
_GREEK = {
    **{chr(0x3B1 + i): name for i, name in enumerate(_LOWER.split())},
    **{chr(0x391 + i): name for i, name in enumerate(_UPPER.split())},
    "µ": "mu",
    "ϵ": "epsilon",
    "ε": "varepsilon",
    "ϕ": "phi",
    "φ": "varphi",
    "ϑ": "vartheta",
    "ϱ": "varrho",
    "ℓ": "ell",
}
_SPELLED = frozenset(name for name in _GREEK.values() if len(name) > 1)
_SIGNS = {
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "×": r"\times",
    "·": r"\cdot",
    "±": r"\pm",
    "→": r"\to",
    "∞": r"\infty",
    "∈": r"\in",
    "−": "-",
    "′": "'",
    "°": r"^\circ",
    "√": r"\surd",
    **{letter: "\\" * (len(name) > 1) + name for letter, name in _GREEK.items()},
    **{digit: f"_{i}" for i, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"^{i}" for i, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_WORDS = {
    **{c: "\\" + c for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    '"': "''",
    "`": "{`}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "§": r"\S{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
    **{c: f"${maths}$" for c, maths in _SIGNS.items()},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
LONGEST_WORD = 14
"""Letters in a row, after which a line may break."""


def escape(words: str) -> str:
    """Plain text for LaTeX's text mode. A character that pdflatex lacks is shown by its code point."""
    pieces = []
    for word in re.split(r"(\s+)", unicodedata.normalize("NFC", words)):
        letters = [_character(c) for c in word] if word.strip() else [" " * bool(word)]
        long = len(word) > LONGEST_WORD and not (
            word.strip(".,:;()").replace("-", "").isalpha() and len(word) < 21
        )
        for index, letter in enumerate(letters):
            breaks = index and ((long and index % 8 == 0) or letter.startswith("{[U"))
            pieces.append(r"\allowbreak{}" + letter if breaks else letter)
    return "".join(pieces).replace("$$", "{}")


def _character(c: str) -> str:
    if c in _WORDS:
        return _WORDS[c]
    if c.isascii():
        return c if c.isprintable() else " "
    base, *marks = list(unicodedata.normalize("NFKD", c))
    if base.isascii() and base.isalnum() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    return f"{{[U+{ord(c):04X}]}}"


def latex_name(name: str, chosen: Mapping[str, str]) -> str:
    r"""A symbol's name in maths mode: the user's own LaTeX for it, or the name as typed.

    >>> [latex_name(name, {}) for name in ("mu1", "beta_2", "fdot", "max_rate")]
    ['\\mu_{1}', '\\beta_{2}', '\\mathit{fdot}', '\\mathit{max\\_rate}']
    """
    if name in chosen:
        return checked_latex(name, chosen[name])
    if marked := re.fullmatch(r"(.+?)('+|\^?\*|\^\(?-1\)?|\^\(\d+\))", name):
        mark = marked[2].lstrip("^")
        power = r"\ast" if mark == "*" else "-1" if "-" in mark else mark
        return scripted(
            latex_name(marked[1], chosen), "^", power if "'" not in mark else r"\prime" * len(mark)
        )
    if lagged := re.fullmatch(r"(.+)\[([A-Za-z0-9+\- ]+)\]", name):
        return scripted(latex_name(lagged[1], chosen), "_", lagged[2])
    name = "".join(str(unicodedata.digit(c)) if c in "₀₁₂₃₄₅₆₇₈₉" else c for c in name)
    stem, _, subscript = name.partition("_")
    if subscript and _is_letter(stem) and len(subscript) <= LONGEST_WORD:
        words = re.split("[_,]", subscript[1:-1] if re.fullmatch(r"\{.+\}", subscript) else subscript)
        if all(words):
            return f"{_word(stem)}_{{{','.join(_word(word, 'mathrm') for word in words)}}}"
    if numbered := re.fullmatch(r"(.*?[^\d_])_?([0-9]{1,6}(?:_[0-9]{1,6})?)", name):
        return f"{_word(numbered[1])}_{{{numbered[2].replace('_', ',')}}}"
    return _word(name)


def scripted(base: str, position: str, script: str) -> str:
    """`base` with a subscript or a superscript, even if it has one already."""
    if position == "_" and (earlier := re.fullmatch(r"([^_]*)_(?:\{([^{}]*)\}|(\w))", base)):
        return f"{earlier[1]}_{{{earlier[2] or earlier[3]},{script}}}"
    taken = position in base or (position == "^" and "'" in base)
    return f"{{{base}}}{position}{{{script}}}" if taken else f"{base}{position}{{{script}}}"


def _is_letter(word: str) -> bool:
    return len(word) == 1 or word.removeprefix("\\") in _SPELLED


def _word(word: str, font: str = "mathit") -> str:
    if word.removeprefix("\\") in _SPELLED:
        return "\\" + word.removeprefix("\\")
    if word in _GREEK:
        return _SIGNS[word]
    if re.fullmatch("[A-Za-z]|[0-9]+", word):
        return word
    if len(word) > LONGEST_WORD:
        starts = range(0, len(word), LONGEST_WORD)
        return r"\allowbreak ".join(_word(word[start : start + LONGEST_WORD], font) for start in starts)
    if all(c in _GREEK or (c.isascii() and c.isalnum()) or c == "_" for c in word):
        letters = (_SIGNS[c] + " " if c in _GREEK else c.replace("_", r"\_") for c in word)
        return f"\\{font}{{{''.join(letters)}}}"
    return f"\\textit{{{escape(word)}}}"
