"""Building sympy expressions safely.

sympy evaluates as it builds. That can take for ever (9^9^9^9), leave the real numbers (sqrt(-1)), or
forget where an expression is undefined (x/x). `Arithmetic` refuses the first two, and remembers the third.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from .. import limits
from ..errors import ModelError

Guard = tuple[type[Relational], sp.Expr]
"""(Ne, e) for e != 0, or (Ge, e) for e >= 0."""

_GROWING = (sp.exp, sp.sinh, sp.cosh, sp.factorial, sp.binomial)
_PARTIAL = (sp.asin, sp.acos, sp.LambertW)
_BITS = math.ceil(limits.DIGITS * math.log2(10))


class Arithmetic:
    """Applies operations within the limits, and collects the conditions under which they are defined."""

    def __init__(self) -> None:
        self.guards: dict[Guard, None] = {}
        self._measures: dict[sp.Basic, tuple[int, int, int]] = {}

    def apply(self, operation: Callable[..., Any], *args: Any) -> Any:
        if isinstance(operation, type) and issubclass(operation, Relational):
            return relation(operation, *args)
        _check_operands(operation, args)
        self.guards.update(dict.fromkeys(_guards(operation, args)))
        try:
            result = operation(*args)
        except (ValueError, TypeError, ZeroDivisionError, NotImplementedError) as error:
            raise ModelError(f"this has no real value: {error}") from None
        if operation in _PARTIAL and result.is_number and not result.n(15).is_extended_real:
            raise ModelError(f"{operation.__name__}({str(args[0])[:20]}) is not a real number")
        if operation is sp.Abs:
            result = real_parts(result)
        self.check(result)
        return result

    def substitute(self, expr: Any, values: Mapping[Any, Any]) -> Any:
        """`expr.xreplace(values)`, with every step checked."""
        done = dict(values)

        def visit(node: Any) -> Any:
            if node not in done:
                if isinstance(node, sp.Piecewise):
                    done[node] = self.piecewise([(e, visit(c)) for e, c in node.args], visit)
                else:
                    args = tuple(map(visit, node.args))
                    done[node] = node if args == node.args else self.apply(node.func, *args)
            return done[node]

        if isinstance(expr, sp.MatrixBase):
            return expr.applyfunc(visit)
        return visit(expr) if values else expr

    def piecewise(self, pieces: list[tuple[Any, Boolean]], build: Callable[[Any], sp.Expr]) -> sp.Expr:
        """A piece that cannot apply is not built, and one piece's guards do not bind the others."""
        if len(pieces) > limits.CHOICES:
            raise ModelError(f"there are more pieces than the limit of {limits.CHOICES}")
        guards, built = dict(self.guards), []
        for value, condition in pieces:
            if condition.has(sp.Piecewise):
                raise ModelError("the condition of a piece cannot itself be piecewise")
            if condition != sp.false:
                built.append((build(value), condition))
            if condition == sp.true:
                break
        if not built:
            raise ModelError("none of the pieces applies")
        self.guards = guards
        return self.apply(sp.Piecewise, *built)

    def forgotten(self, *results: sp.Basic) -> list[Boolean]:
        """The conditions met so far that can no longer be read off `results`. Starts a new collection."""
        guards, self.guards = self.guards, {}
        kept = visible_guards(*results) if guards else {}
        return [relation(kind, e, sp.S.Zero) for kind, e in guards if (kind, e) not in kept]

    def check(self, expr: sp.Basic) -> tuple[int, int, int]:
        """The size, depth and degree of `expr`, if they and its numbers are within the limits."""
        if expr not in self._measures:
            _check_node(expr)
            sizes, depths, degrees = zip((1, 0, 0), *map(self.check, expr.args), strict=True)
            degree = sum(degrees) if expr.is_Mul else max(*degrees, int(expr.is_Symbol))
            if expr.is_Pow and expr.exp.is_Rational:
                degree *= math.ceil(abs(expr.exp))
            measure = (sum(sizes), max(depths) + 1, degree)
            bounds = {"size": limits.EXPRESSION_SIZE, "depth": limits.DEPTH, "degree": limits.DEGREE}
            for found, (name, bound) in zip(measure, bounds.items(), strict=True):
                if found > bound:
                    raise ModelError(f"written out, this expression's {name} is past the limit of {bound:,}")
            self._measures[expr] = measure
        return self._measures[expr]


def substitute(expr: Any, values: Mapping[Any, Any]) -> Any:
    """`expr` with the values put in. A condition stays false where cancelled terms were undefined."""
    arithmetic = Arithmetic()
    if isinstance(expr, sp.And | sp.Or | sp.Not):
        return expr.func(*(substitute(part, values) for part in expr.args))
    result = arithmetic.substitute(expr, values)
    return sp.And(result, *arithmetic.forgotten(result)) if isinstance(expr, Relational) else result


def relation(kind: type[Relational], left: sp.Expr, right: sp.Expr) -> Boolean:
    """A comparison, evaluated only between rationals: sympy compares other numbers in floating point."""
    return kind(left, right, evaluate=bool(left.is_Number and right.is_Number))


def real_parts(expr: sp.Basic) -> sp.Basic:
    """Undo what sympy does to abs(exp(x)) when it does not know that x is real."""
    if not expr.has(sp.re, sp.im):
        return expr
    return expr.replace(sp.re, lambda part: part).replace(sp.im, lambda _: sp.S.Zero)


def visible_guards(*exprs: sp.Basic) -> dict[Guard, None]:
    """What the operations in `exprs` need in order to be defined."""
    nodes = (node for expr in exprs for node in sp.preorder_traversal(expr))
    return dict.fromkeys(guard for node in nodes for guard in _guards(node.func, node.args))


def exact_number(text: str) -> sp.Rational:
    """The decimal as typed: 0.1 is 1/10."""
    digits, _, exponent = text.lower().partition("e")
    if len(text) > limits.DIGITS or abs(int(exponent or 0)) > limits.DIGITS:
        raise ModelError(f"this number has more digits than the limit of {limits.DIGITS}")
    whole, _, decimals = digits.partition(".")
    return sp.Integer(int(whole + decimals)) * sp.Integer(10) ** (int(exponent or 0) - len(decimals))


def _guards(operation: Any, args: tuple[Any, ...]) -> Iterator[Guard]:
    if operation is sp.log:
        needs_sign, needs_nonzero = True, True
    elif operation is sp.Pow:
        needs_sign, needs_nonzero = not args[1].is_Integer, args[1].could_extract_minus_sign()
    else:
        return
    base = args[0].as_content_primitive()[1] if args[0].is_Add else args[0]
    coefficient, rest = base.as_coeff_Mul()
    if needs_sign and not base.is_number and not isinstance(base, sp.exp):
        yield sp.Ge, rest if coefficient > 0 else -rest
    if needs_nonzero:
        for factor in sp.Mul.make_args(rest):
            root, exponent = factor.as_base_exp()
            if not root.is_number and not (exponent.is_Number and exponent < 0):
                yield sp.Ne, root


def _check_operands(operation: Any, args: tuple[Any, ...]) -> None:
    if operation is sp.Pow:
        _check_power(*args)
    elif operation in (sp.Min, sp.Max) and len(args) > limits.CHOICES:
        raise ModelError(f"min and max take at most {limits.CHOICES} arguments")
    elif operation is sp.log and args[0].is_number and args[0].is_nonpositive:
        raise ModelError(f"log({args[0]}) is not a real number")
    elif operation in _GROWING:
        for term in (term for arg in args for term in sp.Add.make_args(arg)):
            if term.is_number and _magnitude(term) > limits.DIGITS * math.log(10):
                raise ModelError(f"this number has more digits than the limit of {limits.DIGITS}")
            for logarithm in term.atoms(sp.log) if operation is sp.exp else ():
                _check_power(logarithm.args[0], abs(term.as_coeff_Mul()[0]))


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    if base == 0 and exponent.is_number and exponent.is_negative:
        raise ModelError("division by zero")
    if base.is_number and exponent.is_number and not exponent.is_Integer and base.is_negative:
        raise ModelError(f"a fractional power of the negative number {base} is not a real number")
    constant = sp.Add(*(term for term in sp.Add.make_args(exponent) if term.is_number))
    if _magnitude(constant) > limits.EXPONENT:
        raise ModelError(f"this exponent is larger than the limit of {limits.EXPONENT}")
    number = sp.Mul(*(factor for factor in sp.Mul.make_args(base) if factor.is_number))
    bits = max((_bits(part) for part in number.atoms(sp.Rational)), default=0)
    if number.is_Rational and (bits - 1) * _magnitude(constant) > _BITS:
        raise ModelError(f"this number has more digits than the limit of {limits.DIGITS}")
    if not number.is_Rational and _magnitude(sp.log(abs(number.n(5))) * constant) > _BITS:
        raise ModelError(f"this number has more digits than the limit of {limits.DIGITS}")
    if (
        constant.is_Rational
        and bits > 1
        and (constant.q > limits.ROOT_ORDER or constant.q * bits > 60 * _BITS)
    ):
        raise ModelError(
            f"this exponent asks for a root of {str(number)[:20]} whose order is past the limit; "
            "round it to fewer decimals"
        )


def _check_node(node: sp.Basic) -> None:
    if node.is_Rational and _bits(node) > _BITS + 1:
        raise ModelError(f"this number has more digits than the limit of {limits.DIGITS}")
    if node is sp.I:
        raise ModelError("this is not a real number")
    if node in (sp.zoo, sp.nan, sp.oo, -sp.oo) or isinstance(node, sp.AccumBounds):
        raise ModelError("this has no finite value")
    if node.is_Pow and node.exp.is_Rational and abs(node.exp) > limits.EXPONENT:
        raise ModelError(f"this exponent is larger than the limit of {limits.EXPONENT}")


def _bits(number: sp.Rational) -> int:
    return int(max(abs(number.p), number.q).bit_length())


def _magnitude(number: sp.Expr) -> float:
    try:
        return abs(complex(number))
    except (TypeError, OverflowError):
        return math.inf
