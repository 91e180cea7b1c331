"""The last check of a closed form: it is put into the equations as the user wrote them."""

import random
from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ...algebra.budget import attempt
from ...algebra.shorten import sample_points
from ...errors import SelfCheckError
from .equations import Recurrence

DIGITS = 60


def check_at_a_point(
    recurrence: Recurrence, solutions: Mapping[sp.Symbol, sp.Expr], where: Boolean, steps: int
) -> None:
    """Raise `SelfCheckError` if an initial value or one of the first equations fails at a point of `where`.

    This guards the printed form of a solution that is already proved. Symbols that `where` leaves free take
    positive values, and so does each value of an unknown forcing function.
    """
    n, generator = recurrence.index, random.Random(0)
    points = attempt(sample_points, where, 1, seconds=1) if where.free_symbols else [{}]
    if not points:
        return
    symbols = sp.Tuple(*recurrence.expressions, *solutions.values()).free_symbols - {n}
    drawn: dict[sp.Expr, sp.Expr] = {}

    def draw(key: sp.Expr) -> sp.Expr:
        return drawn.setdefault(key, sp.Rational(generator.randint(1, 96), 97))

    point = {symbol: draw(symbol) for symbol in sp.ordered(symbols)} | points[0]
    formulas = {x.name: formula.subs(point) for x, formula in solutions.items()}

    def value(expr: sp.Expr, k: int) -> sp.Expr:
        exact = expr.subs(n, k)
        exact = exact.doit() if exact.has(sp.Sum, sp.Product) else exact
        return exact.xreplace({call: term(call) for call in exact.atoms(AppliedUndef)})

    def term(call: AppliedUndef) -> sp.Expr:
        if call.name in formulas and call not in drawn:
            found = value(formulas[call.name], call.args[0]).evalf(DIGITS, maxn=10 * DIGITS)
            # A hidden zero comes back with one bit of precision, to which it would round what it is added to.
            drawn[call] = found.xreplace({part: sp.Float(part, DIGITS) for part in found.atoms(sp.Float)})
        return draw(call)

    sides = [
        (equation.lhs - equation.rhs, k)
        for equation in recurrence.equations
        for k in range(recurrence.first, recurrence.first + steps)
    ]
    sides += [(sp.Function(x.name)(k) - given, k) for (x, k), given in recurrence.initial.items()]
    for difference, k in sides:
        parts = [abs(value(part.xreplace(point), k).evalf(DIGITS)) for part in sp.Add.make_args(difference)]
        error = abs(value(difference.xreplace(point), k).evalf(DIGITS))
        if all(part.is_finite for part in parts) and error > (1 + sum(parts)) / 10 ** (DIGITS // 2):
            raise SelfCheckError(f"the solution {dict(solutions)} fails at {n} = {k}, with {point}")
