"""Jury's (1974) table and its conditions, each shown to be binding or proved redundant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..result import Certainty, Result
from .budget import Exhausted, remaining, within_budget
from .decide import counterexample
from .rings import Poly, Ring
from .schur_cohn import unstable_count
from .shorten import shorten
from .typesetting import Typesetter


@dataclass(frozen=True)
class JuryCondition:
    """A `redundant` condition follows from the others that are not redundant.

    A `binding` one has a `witness`: a point where it fails and those others hold.
    """

    number: int
    label: str
    condition: Boolean
    status: Literal["binding", "redundant", "undecided"] = "undecided"
    witness: dict[sp.Symbol, sp.Expr] | None = None


@dataclass(frozen=True)
class JuryTable(Result):
    """The table of a monic polynomial, constant term first, and its conditions within `domain`.

    Each row after the first has entries `r[0]*r[k] - r[-1]*r[-1 - k]` in the row `r` before it. From the
    fourth row on, they are divided by the first entry two rows up, which is a factor of them all.
    From degree 3 on, the table runs to a row of two entries; some books stop one row earlier.
    """

    _page = "jury"
    rows: tuple[tuple[sp.Expr, ...], ...]
    conditions: tuple[JuryCondition, ...]
    domain: Boolean
    certainty: Certainty = "undecided"


def _rows(first: list[Poly], den: Poly) -> Iterator[tuple[list[Poly], Poly]]:
    """The rows' numerators, each with its denominator."""
    rows = [first]
    yield first, den
    while len(first) > 3 and len(row := rows[-1]) > 2:
        divisor = rows[-2][0] if len(rows) > 2 and not rows[-2][0].is_zero() else None
        following = [row[0] * row[k] - row[-1] * row[-1 - k] for k in range(len(row) - 1)]
        if len(rows) > 2 and divisor is None:
            return  # An earlier condition is false everywhere.
        rows.append(following if divisor is None else [entry / divisor for entry in following])
        yield rows[-1], den ** (2 * len(rows) - 2)


def _table(coefficients: Sequence[sp.Expr], given: Boolean) -> JuryTable:
    ring, n = Ring.of(*coefficients), len(coefficients) - 1
    write = Typesetter(ring).ratio
    first = ring.cleared(coefficients)[0][::-1]
    found = list(_rows(first, first[-1]))
    rows = tuple(tuple(write(entry, den).expr() for entry in row) for row, den in found)
    at_minus_one = sum(c * (-1) ** (n - k) for k, c in enumerate(first))
    relations = [
        ("p(1) > 0", sp.Gt(write(sum(first), first[-1]).expr(), 0, evaluate=False)),
        ("-" * (n % 2) + "p(-1) > 0", sp.Gt(write(at_minus_one, first[-1]).expr(), 0, evaluate=False)),
    ]
    for at, row in enumerate(rows if n > 1 else ()):
        ends = sp.Abs(row[0], evaluate=False), sp.Abs(row[-1], evaluate=False) if at else 1
        label = f"|first| > |last| in row {at + 1}" if at else "|p(0)| < 1"
        relations.append((label, (sp.Gt if at else sp.Lt)(*ends, evaluate=False)))
    return JuryTable(rows, tuple(JuryCondition(k, *r) for k, r in enumerate(relations, 1)), given)


def _without_bars(condition: Boolean) -> Boolean:
    """`|a| > |b|` as `(a - b)*(a + b) > 0`, which needs no cases."""
    if not isinstance(condition.lhs, sp.Abs):
        return condition
    left, right = (side.args[0] if isinstance(side, sp.Abs) else side for side in condition.args)
    return condition.func((left - right) * (left + right), 0, evaluate=False)


def jury_table(coefficients: Sequence[sp.Expr], given: Boolean) -> Iterator[JuryTable]:
    """The table for coefficients listed from the highest power, with one more condition settled each time.

    Conditions are taken last first, so that of two that imply each other, the earlier is kept.
    """
    yield (table := _table(coefficients, given))
    conditions = list(table.conditions)
    tests = [_without_bars(c.condition) for c in conditions]
    stable = sp.Eq(unstable_count(*coefficients), 0)
    if len(conditions) > 3:
        stable = shorten(stable, given, min(3, remaining() / 10))
    for at in reversed(range(len(conditions))):
        others = [t for k, t in enumerate(tests) if k != at and conditions[k].status != "redundant"]
        seconds = min(10, remaining() / (at + 2))
        # The others imply this one exactly if they imply stability, which is often the easier question.
        for claim in dict.fromkeys((stable, tests[at])):
            decision = counterexample(sp.And(given, *others), claim, seconds / 2)
            if decision.status == "unsatisfiable":
                conditions[at] = replace(conditions[at], status="redundant")
            elif decision.status == "satisfiable":
                conditions[at] = replace(conditions[at], status="binding", witness=decision.point)
            else:
                continue
            break
        settled = all(c.status != "undecided" for c in conditions)
        yield replace(table, conditions=tuple(conditions), certainty="exact" if settled else "undecided")


def jury(coefficients: Sequence[sp.Expr], given: Boolean, budget: float) -> JuryTable:
    """`jury_table` as far as it gets within the budget. It has no rows if even they took too long."""
    try:
        return within_budget(jury_table, coefficients, given, budget=budget)
    except Exhausted:
        return JuryTable((), (), given)
