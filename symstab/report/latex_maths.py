"""Mathematics as LaTeX. A part that can be neither broken nor fitted on a line is given a name."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from . import arrangement
from .arrangement import Chain, Product
from .document import Maths, Starred
from .latex_names import latex_name, scripted
from .latex_size import AND, LINE, OR, PRODUCT, RELATION, SUM, deeper, mark, size, unmarked

_SIGNS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}
_OPERATORS = frozenset(["log", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "min", "max", "arg"])
_TALLEST = 30.0
_NAME = re.compile("\x02([0-9]+)\x03")


def latex_maths(expr: Maths, names: Mapping[str, str]) -> str:
    """One expression or condition, unbroken and with every number in full."""
    return unmarked(MathsPrinter(names).marked(expr, math.inf))


class MathsPrinter(LatexPrinter):
    """Prints the formulas of one document, and remembers the subexpressions that it has named."""

    printmethod = "_symstab_latex"

    def __init__(self, names: Mapping[str, str]) -> None:
        super().__init__()
        self.names = names
        self.room = math.inf
        self.candidates: dict[sp.Basic, int] = {}
        self.numbers: dict[int, int] = {}
        self.undefined: list[tuple[str, sp.Basic]] = []

    def marked(self, expr: Maths, room: float = LINE - 4) -> str:
        """LaTeX with marks where it may break, and nothing wider than `room` between two of them."""
        self.room = room
        return str(self._print(expr))

    def settled(self, latex: str) -> str:
        """Number the names in LaTeX that is really used. New ones join `undefined`."""

        def number(found: re.Match[str]) -> str:
            key = int(found[1])
            if key not in self.numbers:
                self.numbers[key] = len(self.numbers) + 1
                self.undefined.append((rf"\mathcal{{Q}}_{{{self.numbers[key]}}}", list(self.candidates)[key]))
            return str(self.numbers[key])

        return _NAME.sub(number, latex)

    def _name(self, expr: sp.Basic) -> str:
        return f"\\mathcal{{Q}}_{{\x02{self.candidates.setdefault(expr, len(self.candidates))}\x03}}"

    def _fitted(self, expr: sp.Basic, share: float = 1.0, latex: str | None = None) -> str:
        """An expression for a place where it cannot break, or a name if it is too large."""
        latex = self._print(expr) if latex is None else latex
        if self.room == math.inf or expr.is_Number:
            return latex
        width, height = size(latex)
        return (
            latex
            if width <= max(share * self.room - 1.5, 3.5) and height < _TALLEST / 3
            else self._name(expr)
        )

    def _brackets(self, latex: str, opening: str = "(", closing: str = ")") -> str:
        tall = r"\frac" in latex or r"\begin" in latex or r"\sum" in latex
        if tall and (self.room == math.inf or size(latex).width < self.room / 2):
            return rf"\left{opening}{latex}\right{closing}"
        grown = r"\bigg" if tall else r"\big" if opening.strip() in latex else ""
        return f"{grown and grown + 'l'}{opening}{deeper(latex)}{grown and grown + 'r'}{closing}"

    def _bracketed(self, expr: sp.Basic, needed: bool) -> str:
        return self._brackets(self._print(expr)) if needed else str(self._print(expr))

    def _listed(self, items: Iterable[sp.Basic]) -> str:
        return self._brackets(f", {mark(AND)}".join(map(self._print, items)))

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return latex_name(expr.name, self.names)

    _print_Dummy = _print_Symbol

    def _print_Starred(self, expr: Starred) -> str:
        return scripted(self._print_Symbol(expr), "^", "*")

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        index = ",".join(unmarked(self._print(index)) for index in expr.indices)
        return scripted(latex_name(expr.base.name, self.names), "_", index)

    def _print_Rational(self, expr: sp.Rational) -> str:
        if arrangement.is_long(expr) and self.room < math.inf:
            return self._scientific(*arrangement.leading_digits(expr))
        digits = str(Decimal(abs(expr.p)))
        return "-" * (expr.p < 0) + (digits if expr.q == 1 else rf"\frac{{{digits}}}{{{Decimal(expr.q)}}}")

    def _print_Float(self, expr: sp.Float) -> str:
        return self._scientific(*arrangement.float_digits(sp.Float(expr, 20) if expr._prec > 70 else expr))

    def _scientific(self, digits: str, power: int) -> str:
        return digits.replace("...", r"\ldots") + (rf" \times 10^{{{power}}}" if power else "")

    def _print_Exp1(self, expr: sp.Expr, exp: None = None) -> str:
        return r"\mathrm{e}"

    def _print_AtomicExpr(self, expr: sp.Expr) -> str:
        """Constants such as pi and infinity keep their LaTeX in a method that `printmethod` hides."""
        return str(expr._latex(self) if hasattr(expr, "_latex") else self._print_Basic(expr))

    def _print_Sealed(self, expr: Any) -> str:
        return self._print_Rational(expr.value)

    def _print_ImaginaryUnit(self, expr: sp.Expr) -> str:
        return r"\mathrm{i}"

    def _print_NaN(self, expr: sp.Expr) -> str:
        return r"\text{undefined}"

    def _factors(self, factors: list[sp.Expr], alone: bool) -> str:
        """A product. Only a wide one may break between its factors."""
        pieces = [self._bracketed(f, f.is_Add and not (alone and len(factors) == 1)) for f in factors] or [
            "1"
        ]
        wide = self.room < math.inf and size(" ".join(pieces)).width > self.room / 2
        latex = pieces[0]
        for before, piece in itertools.pairwise(pieces):
            if piece[0].isdigit() or (piece.startswith(r"\frac") and before[-1].isdigit()):
                latex += rf" {mark(SUM)}\cdot {piece}"
            else:
                words = piece.startswith(r"\mathit") or before.startswith(r"\mathit")
                latex += r"\," * words + f" {mark(PRODUCT) * wide}{piece}"
        return latex

    def _unsigned(self, term: Product) -> str:
        if not term.below:
            return self._factors(term.above, alone=False)
        above, below = (
            self._fitted(sp.Mul(*side, evaluate=False), latex=self._factors(side, alone=True))
            for side in (term.above, term.below)
        )
        return rf"\frac{{{above}}}{{{below}}}"

    def _sum(self, terms: list[Product]) -> str:
        rest = "".join(f" {mark(SUM)}{'-' if t.negative else '+'} {self._unsigned(t)}" for t in terms[1:])
        return "-" * terms[0].negative + self._unsigned(terms[0]) + rest

    def _print_Add(self, expr: sp.Expr, order: None = None) -> str:
        return self._sum(arrangement.terms(expr))

    def _print_Mul(self, expr: sp.Expr) -> str:
        return self._sum([arrangement.product(expr)])

    def _print_Poly(self, poly: sp.Poly) -> str:
        return self._sum(arrangement.polynomial_terms(poly))

    def _script(self, expr: sp.Expr) -> str:
        """An exponent, with a simple fraction set on one line."""
        negative, above, below = arrangement.product(expr)
        if len(below) != 1 or any(f.has(sp.Pow) for f in above + below):
            return self._fitted(expr, 0.5)
        slashed = f"{'-' * negative}{self._factors(above, False)}/{self._factors(below, False)}"
        return self._fitted(expr, 0.5, slashed)

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, exponent = expr.args
        if arrangement.is_reciprocal(expr):
            return self._print_Mul(expr)
        if exponent is sp.S.Half:
            return rf"\sqrt{{{self._fitted(base, 0.9)}}}"
        if arrangement.is_tight(base) and not base.is_Function and not isinstance(base, Starred):
            return scripted(self._print(base), "^", self._script(exponent))
        bare = base.is_Function and (isinstance(base, sp.Abs | AppliedUndef | sp.LambertW))
        return f"{self._bracketed(base, not bare)}^{{{self._script(exponent)}}}"

    def _print_exp(self, expr: sp.Expr, exp: None = None) -> str:
        power = self._print(expr.args[0])
        if size(power).width < min(9, self.room / 2) and r"\frac" not in power:
            return rf"\mathrm{{e}}^{{{power}}}"
        return r"\exp" + self._brackets(power)

    def _print_Function(self, expr: sp.Expr, exp: None = None) -> str:
        name = arrangement.function_name(expr)
        if isinstance(expr, AppliedUndef):
            return latex_name(name, self.names) + self._listed(expr.args)
        name = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}.get(name, name.lower())
        known = name in _OPERATORS or name.startswith("arc")
        head = "\\" + name if known else rf"\mathrm{{{name.replace('_', chr(92) + '_')}}}"
        return head + self._listed(expr.args)

    _print_log = _print_Min = _print_Max = _print_re = _print_im = _print_Function

    def _print_Abs(self, expr: sp.Expr, exp: None = None) -> str:
        return self._brackets(self._print(expr.args[0]), r"\lvert ", r"\rvert ")

    def _print_floor(self, expr: sp.Expr, exp: None = None) -> str:
        return self._brackets(self._print(expr.args[0]), r"\lfloor ", r"\rfloor ")

    def _print_LambertW(self, expr: sp.Expr, exp: None = None) -> str:
        branch = self._print(expr.args[1]) if len(expr.args) > 1 else "0"
        return rf"\mathrm{{W}}_{{{branch}}}" + self._listed(expr.args[:1])

    def _print_ComplexRootOf(self, expr: sp.CRootOf) -> str:
        near = self._print(arrangement.root_decimal(expr))
        return self._brackets(
            rf"\text{{root of }} {self._print(expr.poly)} {mark(AND)}\text{{ near }} {near}"
        )

    def _print_RootSum(self, expr: sp.RootSum) -> str:
        polynomial = self._fitted(expr.poly.replace(expr.poly.gen, expr.fun.variables[0]), 0.6)
        return rf"\sum_{{{polynomial} = 0}} {mark(SUM)}{self._bracketed(expr.fun.expr, expr.fun.expr.is_Add)}"

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        rows = (
            self._fitted(value, 0.5)
            + (r" & \text{otherwise}" if case == sp.true else rf" & \text{{if }} {self._fitted(case, 0.35)}")
            for value, case in expr.args
        )
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _print_Tuple(self, expr: sp.Tuple) -> str:
        return self._listed(expr)

    def _print_MatrixBase(self, expr: sp.MatrixBase) -> str:
        """A grid, with the widest entries named until it fits, or else the entries that are not zero."""
        cells = {entry: str(self._print(entry)) for entry in expr}
        opening, closing = r"\begin{pmatrix} ", r" \end{pmatrix}"
        if expr.cols > 10:
            opening, closing = rf"\left(\begin{{array}}{{{'c' * expr.cols}}} ", r" \end{array}\right)"
        wide = sorted((e for e in cells if size(cells[e]).width > 3), key=lambda e: size(cells[e]).width)
        for _ in range(len(wide) + 1 if expr.cols < self.room / 1.5 else 0):
            rows = (" & ".join(cells[entry] for entry in row) for row in expr.tolist())
            grid = opening + r" \\ ".join(rows) + closing
            if self.room == math.inf or (size(grid).width <= self.room and size(grid).height <= _TALLEST):
                return grid
            if wide:
                entry = wide.pop()
                cells[entry] = self._name(entry)
        entries = (
            rf"({i + 1},{j + 1})\colon {deeper(self._print(expr[i, j]))}" for i, j in sorted(expr.todok())
        )
        shape = rf"\text{{the }} {expr.rows} \times {expr.cols} \text{{ matrix}}"
        return (
            shape
            + rf"{mark(AND)}\text{{ with nonzero entries }} {mark(OR)}"
            + rf";\ {mark(OR)}".join(entries)
        )

    def _print_approximately(self, expr: sp.Basic) -> str:
        return rf" {mark(RELATION)}\approx ".join(map(self._print, expr.args))

    def _print_equalities(self, expr: sp.Basic) -> str:
        return f" {mark(RELATION)}= ".join(map(self._print, expr.args))

    def _print_Chain(self, chain: Chain) -> str:
        if words := arrangement.parity(chain):
            return rf"{self._print(chain.sides[0].args[0])} \text{{ {words}}}"
        links = zip(chain.signs, chain.sides[1:], strict=True)
        rest = "".join(f" {mark(RELATION)}{_SIGNS[sign]} {self._print(side)}" for sign, side in links)
        return f"{self._print(chain.sides[0])}{rest}"

    def _print_Relational(self, expr: sp.Rel) -> str:
        return self._print_Chain(arrangement.chain(expr))

    def _print_And(self, e: sp.And) -> str:
        parts = (self._bracketed(part, isinstance(part, sp.Or)) for part in arrangement.conjuncts(e))
        return rf" {mark(AND)}\ \text{{ and }}\ ".join(parts)

    def _print_Or(self, e: sp.Or) -> str:
        parts = (self._bracketed(part, arrangement.is_compound(part)) for part in arrangement.alternatives(e))
        return rf" {mark(OR)}\ \text{{ or }}\ ".join(parts)

    def _print_Not(self, e: sp.Not) -> str:
        return r"\text{not }" + self._bracketed(e.args[0], True)

    def _print_BooleanTrue(self, e: sp.Basic) -> str:
        return r"\text{true}"

    def _print_BooleanFalse(self, e: sp.Basic) -> str:
        return r"\text{false}"
