"""The optimal sustainable yield, as a linear programme (Doubleday 1975; Rorres 1976).

A stock X >= 0, counted just after a harvest, can be kept if the catch `A*X - X` is nonnegative, and zero in
each protected stage. Among such stocks of unit size, the value of the catch is maximised.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from sympy import ImmutableMatrix as Matrix

from ..errors import ModelError, SelfCheckError
from .entries import listed
from .harvest_results import Harvest
from .harvesting import cycle_notes
from .perron_floats import TIE, to_floats
from .population import Population
from .resolvent import is_rational

Solution = tuple[Matrix | None, bool]
"""The best stock, if any can be kept, and whether another is known to be as good."""


def optimal_harvest(population: Population, given: Any, protected: Sequence[Any], per: str) -> Harvest:
    values = population.vector({} if given is None else given, "the values", default=1)
    stages = [protected] if isinstance(protected, str | int) else listed(protected, "protected")
    spared = sorted({population.position(stage) for stage in stages})
    if per not in ("after", "before"):
        raise ModelError(f'per must be "after" or "before", not {per!r}')
    if population.parameters or values.free_symbols:
        raise ModelError("the optimal harvest needs numbers: give the parameters values first")
    found = None
    if not population.too_large and is_rational(population.entries.matrix, values):
        found = population.exactly(_exact_stock, population.entries.matrix, values, spared, per)
    exact = found is not None
    stock, tied = found or _numerical_stock(
        population.entries.floats, np.array(values, dtype=float).ravel(), spared, per
    )
    policy = "The most valuable sustainable catch" + (
        ", sparing stage " + ", ".join(population.stages[i] for i in spared) if spared else ""
    )
    result = Harvest(policy, population.stages, "exact" if exact else "numerical", stock is not None)
    if stock is None:
        kept = "no stock can be kept constant" + " while the protected stages are spared" * bool(spared)
        return replace(result, reason=kept)
    catch = (
        population.entries.matrix * stock - stock
        if exact
        else _numerical_catch(population.entries.floats, stock, spared)
    )
    rates = Matrix([c / (c + x) if c != 0 else 0 for c, x in zip(catch, stock, strict=True)])
    total, harvested = sp.Add(*catch), population.harvested(rates)
    notes = [f"The value is that of one catch, per individual alive just {per} it.", *cycle_notes(harvested)]
    if tied:
        notes.append("Other policies are worth as much.")
    if float(harvested.demography.values["growth_rate"]) > 1 + 1e-6:
        notes.append("Stages that are empty in this stock would grow if they were stocked.")
    return replace(
        result,
        rates=rates,
        growth_rate=sp.S.One,
        distribution=stock,
        catch=catch,
        share=total / (1 + total),
        value=values.dot(catch) / (1 if per == "after" else 1 + total),
        notes=tuple(notes),
        _harvested=harvested,
    )


def _exact_stock(matrix: Matrix, values: Matrix, spared: list[int], per: str) -> Solution:
    """By z3's rational simplex. A second query proves that no stock does better."""
    import z3

    def dot(row: Any, unknowns: list[Any]) -> Any:
        return z3.Sum(
            [z3.RealVal(0), *(z3.Q(a.p, a.q) * x for a, x in zip(row, unknowns, strict=True) if a != 0)]
        )

    stock = [z3.Real(f"x{i}") for i in range(matrix.rows)]
    surplus = matrix - sp.eye(matrix.rows)
    catch = [dot(row, stock) for row in surplus.tolist()]
    size = sp.ones(1, matrix.rows) * (matrix if per == "before" else 1)
    worth = dot(values.T * surplus, stock)
    constraints = [dot(size, stock) == 1, *(x >= 0 for x in stock)]
    constraints += [c == 0 if i in spared else c >= 0 for i, c in enumerate(catch)]
    optimiser, check = z3.Optimize(), z3.Solver()
    optimiser.add(constraints)
    optimiser.maximize(worth)
    if optimiser.check() == z3.unsat:
        return None, False
    best = [optimiser.model().eval(x, model_completion=True) for x in stock]
    top = optimiser.model().eval(worth, model_completion=True)
    check.add(constraints)
    if check.check(worth > top) != z3.unsat:
        raise SelfCheckError("the linear programme's optimum was not confirmed")
    tied = (
        check.check(z3.And(worth == top, z3.Or([x != b for x, b in zip(stock, best, strict=True)]))) == z3.sat
    )
    column = Matrix([sp.Rational(b.as_fraction()) for b in best])
    return column / sum(column), tied


def _numerical_stock(matrix: np.ndarray, values: np.ndarray, spared: list[int], per: str) -> Solution:
    from scipy.optimize import linprog

    surplus = matrix - np.eye(len(matrix))
    size = matrix.sum(axis=0) if per == "before" else np.ones(len(matrix))
    found = linprog(
        -values @ surplus,
        A_ub=-surplus,
        b_ub=np.zeros(len(matrix)),
        A_eq=np.vstack([size, surplus[spared]]),
        b_eq=[1] + [0] * len(spared),
        method="highs-ds",
        options={"primal_feasibility_tolerance": TIE, "dual_feasibility_tolerance": TIE},
    )
    if found.status not in (0, 2):
        raise ModelError("the linear programme is too badly scaled for floating point")
    return None if found.status else to_floats(found.x.clip(0) / found.x.clip(0).sum()), False


def _numerical_catch(matrix: np.ndarray, stock: Matrix, spared: list[int]) -> Matrix:
    kept = np.array(stock, dtype=float).ravel()
    grown = matrix @ kept
    catch = np.where(grown - kept > 1e-8 * grown, grown - kept, 0)
    catch[spared] = 0
    return to_floats(catch)
