"""Upper bounds on one term of a map, over all nonnegative values of its variables."""

from collections.abc import Collection, Iterator

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..algebra.budget import attempt
from .setting import Setting, defined, rel


def _held(setting: Setting, expr: sp.Expr) -> list[sp.Symbol]:
    return [v for v in setting.variables if expr.has(v)]


def _orthant(setting: Setting, op: str) -> Boolean:
    return sp.And(*(rel(v, op) for v in setting.variables))


def at_zero(setting: Setting, expr: sp.Expr, variables: Collection[sp.Symbol]) -> sp.Expr:
    """`expr` where these variables vanish, with the stated values of abstract functions."""
    expr = expr.xreplace(dict.fromkeys(variables, sp.S.Zero))
    zeros = {p: sp.S.Zero for p in expr.atoms(sp.Pow) if p.base == 0 and setting.holds(rel(p.exp, ">"))}
    return expr.xreplace(zeros).xreplace(
        {g(w): value for g in setting.model.functions for w, value in g.values}
    )


def without_falling(setting: Setting, term: sp.Expr, kept: sp.Symbol | None = None) -> sp.Expr:
    """A bound on a continuous term: zero is put for each variable, but `kept`, with which it falls."""
    for v in _held(setting, term):
        if v != kept and setting.direction(term, v, _orthant(setting, ">")) == -1:
            term = at_zero(setting, term, [v])
    return term


def supremum(setting: Setting, term: sp.Expr) -> sp.Expr | None:
    """A proved bound on the term that holds no variable, or None.

    It is the least one if the term is monotone in each variable, or has a single peak.
    """
    if not setting.holds(defined(term), _orthant(setting, ">=")):
        return None
    term = without_falling(setting, term)
    if not _held(setting, term):
        return term
    for guess in _guesses(setting, term):
        if setting.holds(rel(term, "<=", guess), _orthant(setting, ">=")):
            return supremum(setting, guess)
    return _peak(setting, term)


def _guesses(setting: Setting, term: sp.Expr) -> Iterator[sp.Expr]:
    """What may bound the term and holds fewer variables: by a stated bound, or as a limit."""
    held, guesses = _held(setting, term), []
    for g in setting.model.functions:
        for call in (call for call in term.atoms(AppliedUndef) if call.func == g.function):
            guesses += [] if g.bound is None else [sp.cancel(term.xreplace({call: g.bound / call.args[0]}))]
            guesses += [] if g.limit is None else [term.xreplace({call: g.limit})]
    waves = term.atoms(sp.sin, sp.cos)
    guesses += [term.xreplace(dict.fromkeys(waves, sp.S(end))) for end in (1, -1) if waves]
    guesses += [term.xreplace({least: arg}) for least in term.atoms(sp.Min) for arg in least.args]
    for v in () if term.has(AppliedUndef) else held:
        if setting.direction(term, v, _orthant(setting, ">")) == 1:
            guesses.append(attempt(_limit, term, v, seconds=1))
    fewer = (guess for guess in guesses if guess is not None and len(_held(setting, guess)) < len(held))
    return (
        guess for guess in fewer if not guess.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.Limit, sp.AccumBounds)
    )


def _limit(term: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    positive = {symbol: sp.Dummy(positive=True) for symbol in term.free_symbols}
    try:
        value = sp.limit(term.xreplace(positive), positive[variable], sp.oo)
    except (NotImplementedError, TypeError, ValueError, sp.PoleError):
        return None
    return value.xreplace({dummy: symbol for symbol, dummy in positive.items()})


def _peak(setting: Setting, term: sp.Expr) -> sp.Expr | None:
    """The value of a term in one variable at the point before which it rises, and after which it falls."""
    x, *others = _held(setting, term)
    if others or term.has(AppliedUndef):
        return None
    slope, t = setting.model.derivative(term, x), sp.Dummy()
    for power in (x, *sp.ordered(p for p in term.atoms(sp.Pow) if p.base == x and not p.exp.has(x))):
        exponent = power.as_base_exp()[1]
        for factor in sp.Mul.make_args(sp.factor(sp.powsimp(sp.expand_mul(x * slope)).xreplace({power: t}))):
            if factor.has(t) and factor != t and not factor.diff(t).has(t, x) and not factor.has(x):
                level = sp.cancel(t - factor / factor.diff(t))
                single = rel(level, ">") & rel(exponent, ">") & rel((power - level) * slope, "<=")
                if setting.holds(single, rel(x, ">")):
                    return sp.simplify(term.xreplace({power: level}).xreplace({x: level ** (1 / exponent)}))
    return None


def vanishing(setting: Setting, term: sp.Expr, x: sp.Symbol) -> Boolean:
    """Enough for a term in `x` alone to tend to zero as `x` grows."""
    return _growing(setting, 1 / term.as_independent(x, as_Add=False)[1], x)


def _growing(setting: Setting, expr: sp.Expr, x: sp.Symbol) -> Boolean:
    """Enough for `expr` to tend to plus infinity."""
    if expr == x:
        return sp.true
    if expr.is_Add or expr.is_Mul:
        constant, rest = expr.as_independent(x)
        parts = [_growing(setting, part, x) for part in expr.func.make_args(rest)]
        return sp.And(*parts, rel(constant, ">") if expr.is_Mul else sp.true) | _by_degree(expr, x)
    if isinstance(expr, sp.exp | sp.log):
        return _growing(setting, sp.expand(expr.args[0]), x)
    if expr.is_Pow and expr.has(x) and not expr.exp.has(x):
        for g in (g for g in setting.model.functions if expr.base.func == g.function and expr.exp == -1):
            if g.positive and (g.limit == 0 or g.bound is not None):
                return _growing(setting, expr.base.args[0], x)
        return _growing(setting, expr.base, x) & rel(expr.exp, ">")
    return sp.false


def _by_degree(expr: sp.Expr, x: sp.Symbol) -> Boolean:
    if not expr.is_rational_function(x):
        return sp.false
    top, bottom = (sp.Poly(part, x) for part in sp.fraction(sp.together(expr)))
    return rel(top.LC() * bottom.LC(), ">") if top.degree() > bottom.degree() else sp.false
