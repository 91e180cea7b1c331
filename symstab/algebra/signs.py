"""Signs that are plain from the bounds on the variables, in milliseconds."""

from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import Boolean

from .certificates import tidied
from .clock import GaveUp
from .formulas import every, units
from .problem import Problem
from .space import NEGATIVE, POSITIVE


@lru_cache(maxsize=4096)
def evident_sign(expr: sp.Expr, given: Boolean) -> int | None:
    """1 or -1 if a certificate shows that strict sign wherever `given` holds and `expr` is defined.

    >>> c, s = sp.symbols("c s")
    >>> evident_sign(c + s**2 - 1 + s, (c > 1 - s) & (s > 0))
    1
    """
    expr = sp.S(expr)
    try:
        problem = Problem(given, sp.Gt(expr, 0, evaluate=False))
        premise = every(problem.formulas[0], problem.defined(expr))
        known = units(tidied(every(premise, problem.facts(every(*problem.formulas))), {}))
        for sign, mask in ((1, POSITIVE), (-1, NEGATIVE)):
            if tidied(problem.sign(expr, mask), known) is True:
                return sign
    except GaveUp:
        pass
    return None
