"""Extinction by a linear Lyapunov function (LaSalle, 1976).

Let the classes that are absent at the equilibrium satisfy `0 <= x' <= B*x`, with `B` nonnegative. If its
spectral radius is below 1 they die out. They also do if it is 1, `B` is irreducible, and the inequality is
strict whenever one chosen class is present: the reproductive value is then constant on a limit set, which
rules out that class there, and with it all the others. If some class feeds itself, `B` is primitive, and the
inequality need be strict only when all are present.

If some classes remain, the inequality is needed only on an attracting set. The limit set is then a bounded
invariant set of the remaining classes, and is the equilibrium if their equations are affine and stable.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..attracting_box import attracting
from ..global_results import Hypothesis, Proof, Words
from ..nonnegative_matrices import (
    Rows,
    all_nonnegative,
    irreducible,
    radius_below_one,
    resolved,
    summed_over_lags,
)
from ..setting import Fails, rel
from ..suprema import at_zero, supremum
from ..target import Target
from ..terms import linear_part, terms

RANK = 1
SOURCE = "LaSalle (1976)"


def prove(target: Target) -> Iterator[Proof]:
    absent = [x for x in target.states if target.point[x] == 0]
    if not absent or not target.nonnegative:
        raise Fails
    variables = [v for v in target.variables if target.state_of[v] in absent]
    shared, where = [target.invariance(strictly=False)], target.closure
    if len(absent) < len(target.states):
        remaining = _remaining(target, absent, variables)
        found = target.once(attracting)
        shared, where = [*found.hypotheses, remaining], where & found.region
    for bound in (_linearised, _by_largest_rates):
        with suppress(Fails):
            rows = bound(target, absent, variables)
            hypotheses = [*shared, _below(target, rows, where)]
            yield from _proofs(target, rows, hypotheses, where)
            if hypotheses[-1].condition == sp.true:
                return


def _remaining(target: Target, absent: list[sp.Symbol], variables: list[sp.Symbol]) -> Hypothesis:
    sides = {x: at_zero(target, side, variables) for x, side in target.step.items() if x not in absent}
    split = {x: linear_part(side, target.variables) for x, side in sides.items()}
    if any(rest.has(*target.variables) for _, rest in split.values()):
        raise Fails
    rows = {x: row for x, (row, _) in split.items()}
    statement = (
        "Without the absent classes the map is affine, nonnegative and has spectral radius below 1.",
    )
    return target.check(statement, all_nonnegative(rows) & radius_below_one(summed_over_lags(target, rows)))


def _linearised(target: Target, absent: list[sp.Symbol], variables: list[sp.Symbol]) -> Rows:
    slope = target.model.derivative
    rows = {x: {v: target.at(slope(target.step[x], v)) for v in variables} for x in absent}
    if sp.Tuple(*(entry for row in rows.values() for entry in row.values())).has(
        sp.nan, sp.zoo, sp.Piecewise
    ):
        raise Fails
    return {x: {v: entry for v, entry in row.items() if entry != 0} for x, row in rows.items()}


def _by_largest_rates(target: Target, absent: list[sp.Symbol], variables: list[sp.Symbol]) -> Rows:
    """For rates that are not largest at the equilibrium, as under an Allee effect."""
    rows: dict[sp.Symbol, dict[sp.Symbol, sp.Expr]] = {x: {} for x in absent}
    for x, row in rows.items():
        for part, coefficient in terms(target.step[x], target.variables).items():
            rates = ((v, supremum(target, part / v)) for v in variables if part.has(v))
            v, rate = next(((v, rate) for v, rate in rates if rate is not None), (None, None))
            if rate is None:
                raise Fails
            row[v] = row.get(v, sp.S.Zero) + coefficient * rate
    return rows


def _sums(rows: Rows) -> dict[sp.Symbol, sp.Expr]:
    return {x: sp.Add(*(entry * v for v, entry in row.items())) for x, row in rows.items()}


def _below(target: Target, rows: Rows, where: Boolean) -> Hypothesis:
    pairs = [(target.step[x], bound) for x, bound in _sums(rows).items()]
    claim = sp.And(*(rel(side, "<=", bound) for side, bound in pairs if sp.expand(side - bound) != 0))
    statement: Words = ("The absent classes are bounded by a linear map with nonnegative coefficients",)
    statement += (".",) if claim == sp.true else (": ", claim, ".")
    return target.check(statement, claim & all_nonnegative(rows), where=where)


def _proofs(target: Target, rows: Rows, hypotheses: list[Hypothesis], where: Boolean) -> Iterator[Proof]:
    matrix = summed_over_lags(target, rows)
    named = ("The matrix ", matrix, " of that map") if matrix.rows > 1 else ("That map",)
    with suppress(Fails):
        critical = radius_below_one(matrix, or_equal=True) & irreducible(target, matrix)
        at_most = target.check((*named, " is irreducible, with spectral radius at most 1."), critical)
        lost = rel(sp.Add(*(target.step[x] for x in rows)), "<", sp.Add(*_sums(rows).values()))
        present = [v for v in target.variables if any(v in row for row in rows.values())]
        try:
            statement = ("The bound is strict whenever one chosen class is present.",)
            strict = target.check(statement, *(rel(v, "==") | lost for v in reversed(present)), where=where)
        except Fails:
            statement = ("Some class feeds itself, and the bound is strict whenever all are present.",)
            looped = sp.Or(*(rel(row[x], ">") for x, row in rows.items() if x in row))
            absent = sp.Or(*(rel(v, "==") for v in target.variables if target.state_of[v] in rows))
            strict = target.check(statement, looped & (absent | lost), where=where)
        argument: Words = ("The weighted sum ", _reproductive_value(target, rows, matrix), " never rises")
        argument += (" (with terms for the lags)" * (len(target.variables) > len(target.states)),)
        argument += (", and only the origin keeps it constant along a whole orbit.",)
        theorem = "Extinction, up to the threshold"
        yield target.proof(theorem, SOURCE, [*hypotheses, at_most, strict], argument, boundary=True)
    below = target.check((*named, " has spectral radius below 1."), radius_below_one(matrix))
    argument = ("Some positive weighted sum of these classes and their lags falls by a fixed factor a step.",)
    yield target.proof("Extinction", SOURCE, [*hypotheses, below], argument, boundary=True)


def _reproductive_value(target: Target, rows: Rows, matrix: sp.MatrixBase) -> sp.Expr:
    weights = resolved(matrix[:-1, :-1].T, list(matrix[-1, :-1])) if matrix.rows > 1 else []
    return sp.Add(*(target.tidy(weight) * x for weight, x in zip([*weights, sp.S.One], rows, strict=True)))
