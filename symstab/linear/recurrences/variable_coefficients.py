"""First-order recurrences `x[n+1] = a(n)*x[n] + b(n)`, by products and sums (Elaydi 2005, section 1.2)."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.budget import attempt, remaining
from ...algebra.decide import implies
from ...algebra.shorten import shorten
from ...algebra.truth import sign
from ...errors import ModelError
from ..resolvent import tidy
from .equations import Recurrence
from .results import Case, Steps
from .substitution import check_at_a_point

SECONDS = 10.0
CHECKED_STEPS = 5


class FirstOrder:
    """`recurrence` is the given one, started after the last pole if no initial value says otherwise."""

    def __init__(self, recurrence: Recurrence) -> None:
        (x,), (row,), n = recurrence.variables, recurrence.rows, recurrence.index
        low, high = recurrence.shifts(x)
        lead = row.coefficients[x, high]
        self.a, self.b = (
            sp.factor_terms(e / lead).subs(n, n - low) for e in (-row.coefficients[x, low], row.forcing)
        )
        below = [
            lead,
            *(p.base for e in recurrence.expressions for p in e.atoms(sp.Pow) if p.exp.is_negative),
        ]
        zeros = [k for e in below for k in _whole_zeros(e, n) if k >= recurrence.first]
        if zeros and (recurrence.initial or recurrence.chosen):
            raise ModelError(
                f"the recurrence gives no next term at {n} = {min(zeros)}; start it after {max(zeros)}"
            )
        self.recurrence = replace(recurrence, first=max(zeros) + 1) if zeros else recurrence
        if len(recurrence.initial) > 1 or any(k != self.recurrence.start(x) for _, k in recurrence.initial):
            raise ModelError("a first-order recurrence takes one initial value, that of its first term")
        self.constants = () if recurrence.initial else (recurrence.unused("C1", "K1", "k1"),)
        (self.value,) = self.constants or recurrence.initial.values()
        self.start = self.recurrence.start(x)
        self.j, self.k = recurrence.unused("j", "i", "l"), recurrence.unused("k", "m", "h")

    def cases(self) -> Iterator[tuple[Case, ...]]:
        """The solution as products and a sum, which always holds; then with those closed where possible."""
        n, j = self.recurrence.index, self.j
        forced = sp.Sum(self.b.subs(n, j) * self._product(j + 1), (j, self.start, n - 1)) if self.b else 0
        iterated = self.value * self._product(self.start) + forced
        yield (plain := self._case(sp.true, iterated, iterated),)
        closed = attempt(_closed, self, seconds=min(SECONDS, remaining() / 2))
        if closed is not None:
            formula, where = closed
            where, elsewhere = (shorten(c, self.recurrence.domain, 1) for c in (where, ~where))
            case = self._case(where, formula, iterated)
            rest = () if elsewhere == sp.false else (replace(plain, condition=elsewhere),)
            yield (case, *rest)
            yield (attempt(_with_limit, case, n, seconds=2) or case, *rest)

    def _product(self, low: sp.Expr | int) -> sp.Expr:
        n = self.recurrence.index
        return (
            sp.Product(self.a.subs(n, self.k), (self.k, low, n - 1)) if self.a.has(n) else self.a ** (n - low)
        )

    def _case(self, where: Boolean, formula: sp.Expr, iterated: sp.Expr) -> Case:
        solutions = {self.recurrence.variables[0]: formula}
        check_at_a_point(self.recurrence, solutions, self.recurrence.domain & where, CHECKED_STEPS)
        return Case(where, solutions, _steps=Steps(iterated=iterated))

    def regular(self, expr: sp.Expr) -> Boolean | None:
        """A condition on the parameters for `expr` to be finite at every index; None if none is found."""
        n, needs = self.recurrence.index, []
        given = self.recurrence.domain & (n >= self.start)
        for factor in sp.Mul.make_args(sp.factor(sp.denom(sp.together(expr)))):
            base = factor.as_base_exp()[0]
            if not base.has(n):
                needs += [] if implies(given, sp.Ne(base, 0), 1) else [sp.Ne(base, 0)]
            elif base.free_symbols == {n} and base.is_polynomial(n):
                if any(k >= self.start for k in _whole_zeros(base, n)):
                    return None
            elif not _is_factorial(base, given) and not implies(given, sp.Ne(base, 0), 1):
                return None
        if not all(_is_factorial(f, given) for f in expr.atoms(sp.factorial, sp.gamma)):
            return None
        return sp.And(*needs)


def _is_factorial(expr: sp.Expr, given: Boolean) -> bool:
    """Whether it is a factorial or a gamma function that is finite and positive."""
    if not isinstance(expr, sp.factorial | sp.gamma | sp.RisingFactorial):
        return False
    return bool(implies(given, expr.args[0] + int(isinstance(expr, sp.factorial)) > 0, 1))


def _whole_zeros(expr: sp.Expr, n: sp.Symbol) -> list[int]:
    """The whole numbers at which a polynomial factor of `expr` is zero, whatever the parameters."""
    factors = (f.as_base_exp()[0] for f in sp.Mul.make_args(sp.factor(sp.numer(sp.together(expr)))))
    linear = (sp.Poly(f, n) for f in factors if f.free_symbols == {n} and f.is_polynomial(n))
    return [int(root) for f in linear if f.degree() == 1 and (root := -f.nth(0) / f.nth(1)).is_Integer]


def _closed(equation: FirstOrder) -> tuple[sp.Expr, Boolean] | None:
    """The shortest formula that is proved by substitution, and the condition that it needs."""
    n, j, start, a, b = equation.recurrence.index, equation.j, equation.start, equation.a, equation.b
    product = equation._product(start).doit()
    for factor in (_simplified(product), product):
        where = equation.regular(factor)
        if where is None or factor.has(sp.Product, sp.I) or not _solves(factor, a, 0, 1, n, start):
            continue
        if not b:
            return equation.value * factor, where
        if (nonzero := equation.regular(1 / a)) is None:
            return None
        term = _simplified(b.subs(n, n - 1) / factor)
        if equation.regular(term.subs(n, n + 1)) is None:
            term = b.subs(n, n - 1) / factor
        unevaluated = sp.Sum(term.subs(n, j), (j, start + 1, n))
        formula = _summed(unevaluated, factor, equation.value)
        finite = None if formula is None else equation.regular(formula)
        if finite is not None and _solves(formula, a, b, equation.value, n, start):
            return formula, where & nonzero & finite
        return (factor * (equation.value + unevaluated), sp.true) if where & nonzero == sp.true else None
    return None


def _simplified(expr: sp.Expr) -> sp.Expr:
    """With factorials combined. A rising factorial from a positive whole number is a ratio of them."""
    factorials = expr.replace(
        lambda e: isinstance(e, sp.RisingFactorial) and e.args[0].is_Integer and e.args[0] > 0,
        lambda e: sp.factorial(e.args[0] + e.args[1] - 1) / sp.factorial(e.args[0] - 1),
    )
    combined = sp.expand_power_exp(sp.combsimp(factorials))
    return combined.replace(sp.gamma, _gamma_in_factorials)


def _gamma_in_factorials(x: sp.Expr) -> sp.Expr:
    """At half a whole number, by Legendre's duplication formula."""
    if (x - sp.S.Half).as_coeff_Add()[0].is_Integer:
        return (
            sp.sqrt(sp.pi)
            * sp.factorial(2 * x - 1)
            / (sp.expand(2 ** (2 * x - 1)) * sp.factorial(x - sp.S.Half))
        )
    return sp.factorial(x - 1) if x.as_coeff_Add()[0].is_Integer else sp.gamma(x)


def _summed(unevaluated: sp.Sum, factor: sp.Expr, value: sp.Expr) -> sp.Expr | None:
    total = unevaluated.doit()
    total = total.replace(lambda e: isinstance(e, sp.Piecewise), lambda e: e.args[-1].expr)
    total = sp.powdenest(total, force=True)
    allowed = (
        sp.harmonic | sp.factorial | sp.RisingFactorial | sp.binomial | sp.exp | sp.log | sp.sin | sp.cos
    )
    if total.has(sp.Sum, sp.I) or not all(isinstance(f, allowed) for f in total.atoms(sp.Function)):
        return None
    whole = factor * (value + total)
    parts = sp.Add(*(_simplified(factor * part) for part in sp.Add.make_args(value + total)))
    return min(parts, whole, tidy(parts), key=sp.count_ops)


def _solves(
    formula: sp.Expr, a: sp.Expr, b: sp.Expr | int, value: sp.Expr | int, n: sp.Symbol, start: int
) -> bool:
    left = sp.expand_func(formula.subs(n, n + 1) - a * formula - b)
    return all(sp.simplify(sp.combsimp(rest)) == 0 for rest in (left, formula.subs(n, start) - value))


def _with_limit(case: Case, n: sp.Symbol) -> Case:
    """By the ratio test on each term; a term that is rational in n has its limit from its degrees."""
    ((x, formula),) = case.solutions.items()
    terms = sp.Add.make_args(sp.expand_mul(formula))
    rational, others = sp.sift(terms, lambda term: bool(term.is_rational_function(n)), binary=True)
    limit = _rational_limit(sp.Add(*rational), n)
    found = (_rational_limit(sp.combsimp(term.subs(n, n + 1) / term), n) for term in others)
    ratios = [ratio for ratio in found if ratio is not None]
    if limit is None or len(ratios) < len(others):
        return case
    growing = [r for r in ratios if r is sp.oo or (r.is_number and sign(r**2 - 1) != -1)]
    if limit is not sp.oo and not growing:
        condition = sp.And(*((r > -1) & (r < 1) for r in ratios if not r.is_number))
        return replace(case, limits={x: limit}, limit_condition=condition)
    alone = not growing or (len(growing) == 1 and (growing[0] is sp.oo or sign(growing[0] ** 2 - 1) == 1))
    vanishing = formula.free_symbols != {n} or formula.has(sp.RisingFactorial, sp.binomial)
    return replace(case, limit_condition=sp.false) if alone and not vanishing else case


def _rational_limit(expr: sp.Expr, n: sp.Symbol) -> sp.Expr | None:
    """`oo` for either sign of infinity; None if it is not rational, or its degree depends on parameters."""
    if not expr.is_rational_function(n):
        return None
    above, below = (sp.Poly(part, n) for part in sp.fraction(sp.cancel(expr)))
    if below.degree() > 0 and not below.LC().is_number:
        return None
    return sp.oo if above.degree() > below.degree() else above.nth(below.degree()) / below.LC()
