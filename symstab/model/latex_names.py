"""The LaTeX that a user may give for a name: letters, digits, scripts and a fixed list of commands."""

import re

from ..errors import ModelError
from .tokens import GREEK_NAMES

_WITH_ARGUMENT = (
    "bar hat tilde dot ddot vec check breve widehat widetilde overline underline "
    "mathrm mathit mathbf mathsf mathcal mathbb mathfrak boldsymbol"
)
_SYMBOLS = (
    "varepsilon vartheta varphi varrho varsigma varkappa varpi ell infty ast star prime dagger circ max min"
)
_MISSING = "omicron Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron Rho Tau Chi"
_ALONE = "|".join(sorted((GREEK_NAMES - set(_MISSING.split())) | set(_SYMBOLS.split())))
_COMMAND = "|".join(_WITH_ARGUMENT.split())


def checked_latex(name: str, latex: str) -> str:
    r"""`latex` without its dollars, if it can only typeset a symbol.

    >>> checked_latex("R0", r"$\mathcal{R}_0$")
    '\\mathcal{R}_0'
    """
    text = latex.strip().strip("$").strip() if isinstance(latex, str) else ""
    # Reduce the well-formed parts to the letter "a", from the inside out.
    rest = re.sub(rf"\\(?:{_ALONE})(?![a-zA-Z])", " a", text[:200])
    rest = re.sub(r"\\text\{[a-zA-Z0-9 ]+\}", " a", rest)
    atom = "[a-zA-Z0-9*+,()-]"
    scripted = rf" *{atom}(?: *_ *{atom}(?: *\^ *{atom})?| *\^ *{atom}(?: *_ *{atom})?|'+)?"
    previous = None
    while rest != previous:
        previous = rest
        rest = re.sub(rf"\\(?:{_COMMAND}) +{atom}", " a", re.sub(rf"\{{(?:{scripted})+ *\}}", " a", rest))
    if len(text) > 200 or not re.fullmatch(rf"(?:{scripted})+ *", rest):
        raise ModelError(
            f"the LaTeX name of {name} may hold letters, digits, scripts, Greek letters, accents and font "
            r"commands, as in \mathcal{R}_0"
        )
    return text
