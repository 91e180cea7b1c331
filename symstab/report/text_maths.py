"""Mathematics as text, in the syntax of a model file."""

from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from . import arrangement
from .arrangement import Chain, Product
from .document import Maths

_FUNCTIONS = {"Abs": "abs", "Min": "min", "Max": "max", "ceiling": "ceil"}


def text_maths(expr: Maths, exact: bool = False) -> str:
    """One expression or condition on one line. Unless `exact`, very long numbers are shortened.

    >>> r, s = sp.symbols("r s")
    >>> text_maths((r > 0) & (r < 2) & (r * (1 - 3 * s) < (1 - s) ** 2))
    '0 < r < 2 and r*(1 - 3*s) < (1 - s)^2'
    """
    return str(_Printer(exact).doprint(expr))


class _Printer(StrPrinter):
    printmethod = "_symstab_text"

    def __init__(self, exact: bool) -> None:
        super().__init__()
        self.exact = exact

    def _print_Symbol(self, expr: sp.Symbol) -> str:
        return str(expr.name)

    _print_Dummy = _print_Symbol

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        return f"{expr.base.name}[{','.join(self._print(i).replace(' ', '') for i in expr.indices)}]"

    def _print_Rational(self, expr: sp.Rational) -> str:
        if arrangement.is_long(expr) and not self.exact:
            return self._scientific(*arrangement.leading_digits(expr))
        # Decimal prints integers of any length, which str refuses.
        return f"{Decimal(expr.p)}" + (f"/{Decimal(expr.q)}" if expr.q != 1 else "")

    _print_Integer = _print_Rational

    def _print_Float(self, expr: sp.Float) -> str:
        return self._scientific(*arrangement.float_digits(expr))

    def _scientific(self, digits: str, power: int) -> str:
        return f"{digits}e{power}" if power else digits

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, expr: sp.Expr) -> str:
        return "sqrt(-1)" if self.exact else "i"

    def _print_Sealed(self, expr: Any) -> str:
        return f"({self._print(expr.value)})"

    def _print_Infinity(self, expr: sp.Expr) -> str:
        return "infinity"

    def _print_NegativeInfinity(self, expr: sp.Expr) -> str:
        return "-infinity"

    def _print_NaN(self, expr: sp.Expr) -> str:
        return "undefined"

    _print_ComplexInfinity = _print_NaN

    def _bracketed(self, expr: sp.Basic, needed: bool) -> str:
        return f"({self._print(expr)})" if needed else str(self._print(expr))

    def _unsigned(self, term: Product) -> str:
        above, below = (
            "*".join(self._bracketed(f, f.is_Add or f.is_Mul or (f.is_Rational and f.q > 1)) for f in side)
            for side in (term.above, term.below)
        )
        return (above or "1") + (f"/({below})" if len(term.below) > 1 else f"/{below}" if below else "")

    def _sum(self, terms: list[Product]) -> str:
        text = "".join((" - " if term.negative else " + ") + self._unsigned(term) for term in terms)
        return "-" * terms[0].negative + text[3:]

    def _print_Add(self, expr: sp.Expr, order: None = None) -> str:
        return self._sum(arrangement.terms(expr))

    def _print_Mul(self, expr: sp.Expr) -> str:
        return self._sum([arrangement.product(expr)])

    def _print_Poly(self, expr: sp.Poly) -> str:
        return self._sum(arrangement.polynomial_terms(expr))

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if arrangement.is_reciprocal(expr):
            return self._print_Mul(expr)
        if expr.exp is sp.S.Half:
            return f"sqrt({self._print(expr.base)})"
        return "^".join(self._bracketed(side, not arrangement.is_tight(side)) for side in expr.args)

    def _print_Function(self, expr: sp.Expr) -> str:
        name = expr.func.__name__ if self.exact else arrangement.function_name(expr)
        return f"{_FUNCTIONS.get(name, name)}({self.stringify(expr.args, ', ')})"

    _print_Min = _print_Max = _print_Function

    def _print_ComplexRootOf(self, expr: sp.CRootOf) -> str:
        if self.exact:
            return f"root({self._print(expr.poly)}, {expr.index})"
        return f"(root of {self._print(expr.poly)} near {self._print(arrangement.root_decimal(expr))})"

    def _print_RootSum(self, expr: sp.RootSum) -> str:
        root = expr.fun.variables[0]
        equation = self._print(expr.poly.replace(expr.poly.gen, root))
        return f"sum({self._print(expr.fun.expr)} over the roots {self._print(root)} of {equation})"

    def _print_Sum(self, expr: sp.Sum) -> str:
        limits = "".join(" for {} from {} to {}".format(*map(self._print, limit)) for limit in expr.limits)
        return f"{type(expr).__name__.lower()}({self._print(expr.function)}{limits})"

    _print_Product = _print_Sum

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        cases = (self._print(v) + ("" if c == sp.true else f" if {self._print(c)}") for v, c in expr.args)
        return f"({' else '.join(cases)})"

    def _print_Tuple(self, expr: sp.Tuple) -> str:
        return f"({', '.join(map(self._print, expr))})"

    def _print_MatrixBase(self, expr: sp.MatrixBase) -> str:
        return f"[{'; '.join(', '.join(map(self._print, row)) for row in expr.tolist())}]"

    def _print_approximately(self, expr: sp.Basic) -> str:
        return " ≈ ".join(map(self._print, expr.args))

    def _print_equalities(self, expr: sp.Basic) -> str:
        return " = ".join(map(self._print, expr.args))

    def _print_Chain(self, chain: Chain) -> str:
        if not self.exact and (words := arrangement.parity(chain)):
            return f"{self._print(chain.sides[0].args[0])} {words}"
        links = zip(chain.signs, chain.sides[1:], strict=True)
        rest = "".join(f" {'=' if sign == '==' else sign} {self._print(side)}" for sign, side in links)
        return f"{self._print(chain.sides[0])}{rest}"

    def _print_Relational(self, expr: sp.Rel) -> str:
        return self._print_Chain(arrangement.chain(expr))

    def _print_And(self, expr: sp.And) -> str:
        return " and ".join(self._bracketed(p, isinstance(p, sp.Or)) for p in arrangement.conjuncts(expr))

    def _print_Or(self, expr: sp.Or) -> str:
        return " or ".join(
            self._bracketed(p, arrangement.is_compound(p)) for p in arrangement.alternatives(expr)
        )

    def _print_Not(self, expr: sp.Not) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_BooleanTrue(self, expr: sp.Basic) -> str:
        return "true"

    def _print_BooleanFalse(self, expr: sp.Basic) -> str:
        return "false"
