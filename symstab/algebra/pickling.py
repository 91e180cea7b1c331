"""Pickles that give back the sympy objects as they were. The pickles themselves need only sympy.

sympy rebuilds an object by evaluating it. That multiplies out the coefficients of a Poly, and turns
`r > 0` into True if `r` is a positive Symbol.
"""

import copyreg
from functools import partial
from typing import Any

import sympy as sp


def _poly(poly: sp.Poly) -> Any:
    return (sp.Poly.new, (poly.rep, *poly.gens)) if poly.domain.is_EX else poly.__reduce_ex__(2)


def _relation(relation: sp.Rel) -> Any:
    return partial(relation.func, evaluate=False), relation.args


copyreg.pickle(sp.Poly, _poly)
for _kind in (sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne):
    copyreg.pickle(_kind, _relation)
