"""Stage-structured models of any size, from their vital rates."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from .. import limits
from ..errors import ModelError
from .from_sympy import listed, value_of
from .model import Model
from .symbols import CallerSymbols, replace_in


def usher(
    fertility: Iterable[Any], growth: Iterable[Any], stasis: Iterable[Any], where: Any = (), **options: Any
) -> Model:
    """Classes x1, ..., xk in which an individual stays or moves up by one (Usher, 1966).

    There are k fertilities, k - 1 rates of growth and k of stasis. Each is a number, a text or a sympy
    expression, and may depend on the classes and on their total N. `options` are those of `Model`.

    >>> usher([0, "f*exp(-N)"], ["g"], ["p", "s"]).step
    (f*x2*exp(-x1 - x2) + p*x1, g*x1 + s*x2)
    """
    births, up, stay = map(listed, (fertility, growth, stasis))
    size = len(births)
    if not 0 < size <= limits.STAGES:
        raise ModelError(f"there must be from 1 to {limits.STAGES} fertilities, one for each class")
    if (len(up), len(stay)) != (size - 1, size):
        raise ModelError(f"{size} classes need {size - 1} rates of growth and {size} of stasis")
    symbols = CallerSymbols()
    births, up, stay = ([value_of(rate, symbols) for rate in rates] for rates in (births, up, stay))
    classes, total = sp.symbols(f"x1:{size + 1}"), sp.Symbol("N")
    arrivals = [sp.Add(*map(sp.Mul, births, classes)), *map(sp.Mul, up, classes)]
    equations = {x: arriving + rate * x for x, arriving, rate in zip(classes, arrivals, stay, strict=True)}
    named = {total: sp.Add(*classes)} if sp.Tuple(*births, *up, *stay).has(total) else {}
    equations, named = replace_in((equations, named), symbols.by_plain)
    return Model(
        equations, where, **{"nonnegative": True, **options, "named": named | options.get("named", {})}
    )


def leslie(fertility: Iterable[Any], survival: Iterable[Any], where: Any = (), **options: Any) -> Model:
    """Age classes x1, ..., xk (Leslie, 1945), with rates as for `usher`.

    There are k - 1 rates of survival; or k, if the last class collects everyone who is older.

    >>> leslie([0, 0, "c/(1 + x3)"], ["p", "q", "s"]).step
    (c*x3/(x3 + 1), p*x1, q*x2 + s*x3)
    """
    births, rates = listed(fertility), listed(survival)
    size = len(births)
    if size and len(rates) not in (size - 1, size):
        raise ModelError(f"{size} classes need {size - 1} rates of survival, or {size} if the last is open")
    return usher(births, rates[: size - 1], [0] * (size - 1) + (rates[size - 1 :] or [0]), where, **options)
