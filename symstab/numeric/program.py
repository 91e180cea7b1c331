"""Straight-line programs: the one form from which every kernel is generated.

An expression is lowered to a list of floating-point operations, each listed once. Values are called ``v0``,
``t1``, ... or are number literals, so no name that a user chose reaches generated code.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import sympy as sp
from sympy.logic.boolalg import BooleanAtom

from ..errors import ModelError

ZERO, ONE, NAN = "0.0", "1.0", "nan"

INFIX = {
    "add": "+", "sub": "-", "mul": "*", "div": "/", "<": "<", "<=": "<=", "==": "==",
    "and": "&", "or": "|", "xor": "^",
}  # fmt: skip

LOGICAL = {"<", "<=", "==", "and", "or", "xor"}

UNARY = {
    sp.exp: "exp", sp.log: "log", sp.sin: "sin", sp.cos: "cos", sp.tan: "tan", sp.asin: "arcsin",
    sp.acos: "arccos", sp.atan: "arctan", sp.sinh: "sinh", sp.cosh: "cosh", sp.tanh: "tanh",
    sp.asinh: "arcsinh", sp.acosh: "arccosh", sp.atanh: "arctanh", sp.Abs: "fabs", sp.sign: "sign",
    sp.floor: "floor", sp.ceiling: "ceil", sp.erf: "erf", sp.erfc: "erfc", sp.gamma: "gamma",
}  # fmt: skip

_FOLDED = {sp.Min: "minimum", sp.Max: "maximum", sp.And: "and", sp.Or: "or", sp.Xor: "xor"}
_RECIPROCAL = {
    sp.cot: "tan", sp.sec: "cos", sp.csc: "sin", sp.coth: "tanh", sp.sech: "cosh", sp.csch: "sinh",
}  # fmt: skip
_LONGEST_PRODUCT = 64


class Program:
    """Operations on the inputs ``v0``, ``v1``, ..., in an order in which they can be carried out.

    If `strict`, a pole or the logarithm of zero gives NaN. Otherwise it gives an infinity.
    """

    def __init__(self, strict: bool) -> None:
        self.strict = strict
        self.operations: dict[str, tuple[str, ...]] = {}
        self.foreign: dict[str, Callable[..., Any]] = {}
        self._names: dict[tuple[str, ...], str] = {}

    def apply(self, operation: str, *arguments: str) -> str:
        """The name of the operation's value. A repeated operation keeps its first name."""
        if operation == "mul" and ONE in arguments:
            return arguments[arguments[0] == ONE]
        if operation == "div" and self.strict:
            arguments = (arguments[0], self.apply("nonzero", arguments[1]))
        if operation == "log" and self.strict:
            arguments = (self.apply("nonzero", arguments[0]),)
        key = (operation, *arguments)
        if key not in self._names:
            self._names[key] = f"t{len(self._names)}"
            self.operations[self._names[key]] = key
        return self._names[key]

    def lower(self, expression: sp.Basic, known: dict[sp.Basic, str]) -> str:
        """The name of the expression's value. `known` names its symbols, and grows."""
        if expression not in known:
            known[expression] = self._lower(expression, known)
        return known[expression]

    def needed(self, outputs: Iterable[str], given: Iterable[str] = ()) -> list[str]:
        """The operations that lead from the inputs and `given` to `outputs`, in order."""
        wanted, stop, found = set(outputs), set(given), []
        for name in reversed(self.operations):
            if name in wanted and name not in stop:
                found.append(name)
                wanted.update(self.operations[name][1:])
        return found[::-1]

    def is_condition(self, name: str) -> bool:
        return name in self.operations and self.operations[name][0] in LOGICAL

    def statement(self, name: str) -> str:
        """One operation, as Python."""
        operation, *arguments = self.operations[name]
        if operation in INFIX:
            return f"{name} = {arguments[0]} {INFIX[operation]} {arguments[1]}"
        return f"{name} = {operation}({', '.join(arguments)})"

    def source(self, inputs: Sequence[str], outputs: Sequence[str]) -> str:
        """A function ``kernel`` that returns a tuple, and drops each array once it is finished with it."""
        names = self.needed(outputs, inputs)
        last_use = {argument: name for name in names for argument in self.operations[name][1:]}
        droppable = set(names) - set(outputs)
        lines = [f"def kernel({', '.join(inputs)}):"]
        for name in names:
            lines.append(f"    {self.statement(name)}")
            finished = {a for a in self.operations[name][1:] if a in droppable and last_use[a] == name}
            lines += [f"    del {argument}" for argument in sorted(finished)]
        return "\n".join([*lines, f"    return ({''.join(f'{name}, ' for name in outputs)})", ""])

    def _lower(self, e: Any, known: dict[sp.Basic, str]) -> str:
        if isinstance(e, BooleanAtom):
            return str(bool(e))
        if e.is_Symbol:
            raise ModelError(f"{e} has no value")
        if isinstance(e, sp.Expr) and e.is_number and (value := _constant(e)) is not None:
            return value
        if e.is_Add:
            return self._sum(e.args, known)
        if e.is_Mul or e.is_Pow:
            return self._product(e, known)
        if isinstance(e, sp.Piecewise):
            value = NAN
            for piece, condition in reversed(e.args):
                chosen = self.lower(piece, known)
                if condition is not sp.true:
                    chosen = self.apply("where", self.lower(condition, known), chosen, value)
                value = chosen
            return value
        if isinstance(e, sp.Implies | sp.Equivalent | sp.ITE):
            return self.lower(_plain_logic(e), known)
        if not isinstance(e, sp.core.function.Application | sp.Rel | sp.UnevaluatedExpr):
            raise ModelError(f"{e} cannot be evaluated numerically")
        arguments = [self.lower(argument, known) for argument in e.args]
        return self._relation(e.rel_op, *arguments) if isinstance(e, sp.Rel) else self._call(e, arguments)

    def _sum(self, terms: Sequence[sp.Expr], known: dict[sp.Basic, str]) -> str:
        def negative(term: sp.Expr) -> bool:
            return bool(term.is_Mul and term.args[0] is sp.S.NegativeOne)

        first, *rest = sorted(terms, key=negative)
        total = self.lower(first, known)
        # As it stands, c - c*exp(u) would lose a small u altogether, and with it a rare species.
        for term in rest if first.is_Number else ():
            factor, function = term.as_coeff_Mul()
            if isinstance(function, sp.exp) and factor == -first:
                excess = self.apply("expm1", self.lower(function.exp, known))
                total = self.apply("mul", self.lower(factor, known), excess)
                rest.remove(term)
                break
        for term in rest:
            if negative(term):
                total = self.apply("sub", total, self._product(term, known, skip=1))
            else:
                total = self.apply("add", total, self.lower(term, known))
        return total

    def _product(self, e: sp.Expr, known: dict[sp.Basic, str], skip: int = 0) -> str:
        """A product, with one division for all the factors that have a negative exponent."""
        above = below = ONE
        for factor in sp.Mul.make_args(e)[skip:]:
            if not factor.is_Pow:
                above = self.apply("mul", above, self.lower(factor, known))
            elif factor.exp.is_Rational and factor.exp.p < 0:
                below = self.apply("mul", below, self._power(factor.base, -factor.exp, known))
            else:
                above = self.apply("mul", above, self._power(factor.base, factor.exp, known))
        return above if below == ONE else self.apply("div", above, below)

    def _power(self, base: sp.Expr, exponent: sp.Expr, known: dict[sp.Basic, str]) -> str:
        value = self.lower(base, known)
        if not (exponent.is_Rational and exponent.q <= 2 and 0 < exponent.p <= _LONGEST_PRODUCT):
            return self.apply("real_power" if self.strict else "power", value, self.lower(exponent, known))
        result = self.apply("sqrt", value) if exponent.q == 2 else ONE
        whole = exponent.p // exponent.q
        while whole:
            if whole % 2:
                result = self.apply("mul", result, value)
            if whole := whole // 2:
                value = self.apply("mul", value, value)
        return result

    def _relation(self, sign: str, left: str, right: str) -> str:
        if sign == "!=":  # false, like every relation, where a side is NaN
            return self.apply("or", self.apply("<", left, right), self.apply("<", right, left))
        if sign in (">", ">="):
            return self.apply(sign.replace(">", "<"), right, left)
        return self.apply(sign, left, right)

    def _call(self, e: Any, arguments: list[str]) -> str:
        function = e.func
        if hasattr(function, "_imp_"):
            name = next((n for n, f in self.foreign.items() if f is function._imp_), f"f{len(self.foreign)}")
            self.foreign[name] = function._imp_
            return self.apply(name, *arguments)
        if function in UNARY and len(arguments) == 1:
            return self.apply(UNARY[function], *arguments)
        if function in _FOLDED:
            return reduce(lambda a, b: self.apply(_FOLDED[function], a, b), arguments)
        if function in _RECIPROCAL:
            return self.apply("div", ONE, self.apply(_RECIPROCAL[function], *arguments))
        if function in (sp.re, sp.conjugate, sp.UnevaluatedExpr):
            return arguments[0]
        if function in (sp.im, sp.DiracDelta):
            return self.apply("mul", ZERO, arguments[0])
        if function in (sp.factorial, sp.binomial):
            u, v = sp.Dummy(), sp.Dummy()
            formula = function(*(u, v)[: len(arguments)]).rewrite(sp.gamma)
            return self.lower(formula, dict(zip((u, v), arguments, strict=False)))
        if function is sp.Not:
            return self.apply("xor", arguments[0], "True")
        if function is sp.LambertW:
            return self.apply("lambert", *[*arguments, ZERO][:2])
        if name := {sp.Heaviside: "heaviside", sp.Mod: "mod", sp.atan2: "arctan2"}.get(function, ""):
            return self.apply(name, *arguments)
        hint = "; give it a formula first" if isinstance(e, sp.core.function.AppliedUndef) else ""
        raise ModelError(f"the function {function} cannot be evaluated numerically{hint}")


def literal(value: float) -> str:
    """A number as it stands in generated code, where ``inf`` and ``nan`` are defined."""
    return f"({value!r})" if math.copysign(1, value) < 0 else repr(value)


def _constant(e: sp.Expr) -> str | None:
    """The nearest float, NaN if the number is not real, or None if sympy cannot evaluate it."""
    if e.is_Rational:
        try:
            return literal(e.p / e.q)
        except OverflowError:
            return literal(math.inf if e.p > 0 else -math.inf)
    if e.has(sp.nan, sp.zoo):
        return NAN
    real, imaginary = e.evalf(30).as_real_imag()
    if not (real.is_Number and imaginary.is_Number):
        return None
    return NAN if abs(imaginary) > 1e-25 * abs(real) else literal(float(real))


def _plain_logic(e: Any) -> sp.Basic:
    """The same condition in And, Or and Not. Relations are not turned round: a side may be undefined."""

    def negated(condition: sp.Basic) -> sp.Basic:
        return sp.Not(condition, evaluate=False)

    if isinstance(e, sp.Implies):
        return sp.Or(negated(e.args[0]), e.args[1])
    if isinstance(e, sp.ITE):
        return sp.Or(sp.And(*e.args[:2]), sp.And(negated(e.args[0]), e.args[2]))
    return sp.Or(sp.And(*e.args), sp.And(*map(negated, e.args)))
