"""The long-run quantities of a nonnegative matrix, exactly (Perron and Frobenius; Caswell 2001).

A rational matrix is worked in the number field of its growth rate. Any other is worked in rational
functions of its entries and of z, which stands for the growth rate; every entry that is not written as 0
is taken to be positive.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import flint
import numpy as np
import sympy as sp
from sympy import ImmutableMatrix as Matrix

from ..algebra.decide import implies
from ..algebra.life_cycle import LifeCycle, life_cycle
from ..algebra.rings import to_fmpq, to_sympy
from . import demography
from .demography import NEED_EIGENVECTORS, Demography
from .resolvent import Resolvent, adjugate_times, fundamental_matrix, is_rational, tidy, to_flint
from .roots import NumberField, algebraic, integral, largest_root, located_roots, root


def graph_of(matrix: sp.MatrixBase) -> LifeCycle:
    return life_cycle(np.array([[entry != 0 for entry in row] for row in matrix.tolist()]))


def exact_demography(
    matrix: Matrix, fertility: Matrix, z: sp.Symbol, domain: sp.Basic
) -> Iterator[Demography]:
    """Ever more of the quantities, ending with all of them."""
    result, graph = Demography("exact"), graph_of(matrix)
    values, rational = result.values, is_rational(matrix, fertility)
    growth, dominant, repeated = _dominant_classes(matrix, graph, domain)
    values["growth_rate"] = growth
    periods = {graph.periods[k] for k in dominant}
    if growth == 0:
        result.without(demography.DIES_OUT, "period", "damping_ratio", *NEED_EIGENVECTORS)
    elif repeated or len(periods) == 1:
        values["period"] = math.lcm(*periods)
    result.without("it depends on which group of stages grows fastest", "period")
    if repeated:
        result.without(demography.REPEATED, *NEED_EIGENVECTORS)
    elif len(dominant) > 1:
        result = replace(
            result, notes=("The formulas hold where no two groups of stages tie for the growth rate.",)
        )
    yield result.unfinished()
    _add_reproductive_rate(result, matrix - fertility, fertility, domain)
    yield result.unfinished()
    if rational:
        _add_rational(result, matrix, fertility, z)
    else:
        _add_symbolic(
            result, matrix, fertility, z, graph, graph.classes[dominant[0]][0] if len(dominant) == 1 else None
        )
    _add_damping_ratio(result, repeated)
    _add_generation_time(result, z)
    yield result


def growth_rate(matrix: sp.MatrixBase, domain: sp.Basic = sp.true) -> sp.Expr:
    """The spectral radius of a nonnegative matrix."""
    return _dominant_classes(matrix, graph_of(matrix), domain)[0] if matrix.rows else sp.S.Zero


def _dominant_classes(
    matrix: sp.MatrixBase, graph: LifeCycle, domain: sp.Basic
) -> tuple[sp.Expr, list[int], bool]:
    """The growth rate, the classes that may have it, and whether more than one always has."""
    blocks = [matrix.extract(members, members) for members in graph.classes]
    if is_rational(*blocks):
        polynomials = [to_flint(block).charpoly() for block in blocks]
        minimal, index = located_roots(integral(math.prod(polynomials)))[0]
        dominant = [k for k, p in enumerate(polynomials) if located_roots(integral(p))[0] == (minimal, index)]
        return algebraic(minimal, index), dominant, len(dominant) > 1
    rates = {k: _class_rate(block, domain) for k, block in enumerate(blocks) if graph.periods[k]}
    largest = _undominated(list(dict.fromkeys(rates.values())), domain)
    dominant = [k for k, rate in rates.items() if rate in largest]
    return sp.Max(*largest), dominant, len(largest) == 1 and len(dominant) > 1


def _undominated(rates: list[sp.Expr], domain: sp.Basic) -> list[sp.Expr]:
    """The rates, less those that are proved to be below another."""

    def below(a: sp.Expr, b: sp.Expr) -> bool:
        if a.is_number and b.is_number:
            return (a < b) is sp.true
        return not sp.Tuple(a, b).has(largest_root, root) and bool(implies(domain, a < b, seconds=1))

    return [a for a in rates if not any(below(a, b) for b in rates if b != a)]


def _class_rate(block: sp.MatrixBase, domain: sp.Basic) -> sp.Expr:
    """The growth rate of an irreducible matrix, in radicals if its polynomial is a quadratic in a power."""
    if block.rows == 1 or is_rational(block):
        return block[0, 0] if block.rows == 1 else growth_rate(block)
    resolvent = Resolvent(block, sp.Dummy())
    factors = [f for f, _ in resolvent.factors() if f != resolvent.ring.gens[0]]
    if len(factors) > 1 and all(f.degrees()[0] == 1 for f in factors):
        return sp.Max(*_undominated([-resolvent.monic(f)[1] for f in factors], domain))
    found = resolvent.monic(math.prod(factors))
    step = reduce(math.gcd, (k for k, c in enumerate(found) if c != 0))
    if len(found[::step]) > 3:
        return largest_root(*found)
    return sp.root(_radical_roots(found[::step])[0], step)


def _radical_roots(monic: list[sp.Expr]) -> list[sp.Expr]:
    """The roots of a linear or quadratic polynomial; if they are real, the larger comes first."""
    if len(monic) == 2:
        return [tidy(-monic[1])]
    radical = sp.sqrt(tidy(monic[1] ** 2 - 4 * monic[2]))
    return [(sign * radical - monic[1]) / 2 for sign in (1, -1)]


def _add_reproductive_rate(result: Demography, survival: Matrix, fertility: Matrix, domain: sp.Basic) -> None:
    """R0 is the growth rate of the next-generation matrix (Cushing and Zhou 1994)."""
    visits, graph = fundamental_matrix(survival), graph_of(survival)
    fixed = [block for c in graph.classes if not (block := survival.extract(c, c)).free_symbols]
    if visits is None or any(_is_immortal(block) for block in fixed):
        result.without(demography.IMMORTAL, "net_reproductive_rate", "generation_time")
        return
    born = [i for i in range(fertility.rows) if any(entry != 0 for entry in fertility.row(i))]
    generation = (fertility[born, :] * visits[:, born]).applyfunc(tidy) if born else sp.zeros(0)
    result.values["net_reproductive_rate"] = growth_rate(generation, domain)


def _is_immortal(survival: sp.MatrixBase) -> bool:
    """The growth rate is below 1 exactly if `I - survival` has a nonnegative inverse."""
    visits = fundamental_matrix(survival)
    return visits is None or any(entry.is_negative for entry in visits)


def _add_rational(result: Demography, matrix: Matrix, fertility: Matrix, z: sp.Symbol) -> None:
    values, exact = result.values, to_flint(matrix)
    charpoly = exact.charpoly()
    places = located_roots(integral(charpoly))
    values["charpoly"] = sp.Poly([to_sympy(c) for c in reversed(charpoly.coeffs())], z)
    values["eigenvalues"] = tuple(algebraic(*place) for place in places)
    if "stable_distribution" in result.undefined:
        return
    field, ones, x = NumberField(*places[0]), [1] * matrix.rows, flint.fmpq_poly([0, 1])
    w, v = adjugate_times(exact, charpoly, ones), adjugate_times(exact.transpose(), charpoly, ones)
    total, slope = sum(w), charpoly.derivative()
    values["stable_distribution"] = Matrix([field.number(part, total) for part in w])
    values["reproductive_value"] = Matrix([field.number(part, slope) for part in v])
    values["sensitivities"] = field.outer(v, slope, w, total)
    values["elasticities"] = matrix.multiply_elementwise(field.outer(v, slope * x, w, total))
    newborn = [sum(to_fmpq(f) * part for f, part in zip(row, w, strict=True)) for row in fertility.tolist()]
    births = sum(a * b for a, b in zip(v, newborn, strict=True)) % field.modulus
    if not births.is_zero():
        values["mean_age_of_parents"] = field.number(x * slope * total, births)
    result.without(demography.BARREN, "mean_age_of_parents")


def _add_symbolic(
    result: Demography, matrix: Matrix, fertility: Matrix, z: sp.Symbol, graph: LifeCycle, stage: int | None
) -> None:
    """`stage` is in the dominant class, if that is always the same one."""
    values, resolvent = result.values, Resolvent(matrix, z, fertility)
    growth, ratio, adjugate = values["growth_rate"], resolvent.ratio, resolvent.adjugate
    values["charpoly"] = sp.Poly.from_list(resolvent.monic(resolvent.determinant), z, domain=sp.EX)
    values["eigenvalues"] = _symbolic_eigenvalues(resolvent, growth)
    if "stable_distribution" in result.undefined:
        return
    if stage is not None:
        # These entries vanish at the growth rate, though not as polynomials.
        live = np.outer(graph.reaches[:, stage], graph.reaches[stage])
        adjugate = [[a * int(live[i, j]) for j, a in enumerate(row)] for i, row in enumerate(adjugate)]
    slope, x = resolvent.determinant.derivative(0), resolvent.ring.gens[0]
    w = [sum(row) if stage is None else row[stage] for row in adjugate]
    columns = list(zip(*adjugate, strict=True))
    sensitivities = Matrix([[ratio(a, slope) for a in column] for column in columns])
    result.formulas.update(
        stable_distribution=Matrix([ratio(part, sum(w)) for part in w]),
        reproductive_value=Matrix([ratio(sum(column), slope) for column in columns]),
        sensitivities=sensitivities,
        elasticities=(sensitivities.multiply_elementwise(matrix) / z).applyfunc(tidy),
    )
    flat, scale = resolvent.ring.cleared(fertility.flat())
    births = sum(f * a for f, a in zip(flat, (a for column in columns for a in column), strict=True))
    if births != 0:
        result.formulas["mean_age_of_parents"] = ratio(x * slope * scale, births)
    values.update({name: at_growth_rate(formula, z, growth) for name, formula in result.formulas.items()})
    result.without(demography.BARREN, "mean_age_of_parents")


def at_growth_rate(formula: sp.Expr | Matrix, z: sp.Symbol, growth: sp.Expr) -> sp.Expr | Matrix:
    if isinstance(formula, sp.MatrixBase):
        return formula.applyfunc(lambda entry: at_growth_rate(entry, z, growth))
    value = formula.xreplace({z: growth})
    return tidy(value) if growth.is_rational_function() and not growth.is_number else value


def roots_of(monic: list[sp.Expr]) -> list[sp.Expr]:
    """The roots of an irreducible polynomial with symbolic coefficients."""
    return _radical_roots(monic) if len(monic) <= 3 else [root(k, *monic) for k in range(len(monic) - 1)]


def _symbolic_eigenvalues(resolvent: Resolvent, growth: sp.Expr) -> tuple[sp.Expr, ...]:
    """In order of modulus if they are numbers. Otherwise the order depends on the parameters."""
    found = [z for f, k in resolvent.factors() for z in roots_of(resolvent.monic(f)) * k]
    if all(z.is_number for z in found):
        return tuple(sorted(found, key=lambda z: (-round(abs(z.evalf(40)), 30), -sp.re(z.evalf(40)))))
    return tuple(sorted(found, key=lambda z: (z != growth, z == 0)))


def _add_damping_ratio(result: Demography, repeated: bool) -> None:
    values = result.values
    growth, eigenvalues = values["growth_rate"], values["eigenvalues"]
    if len(eigenvalues) == 1:
        result.without(demography.ONE_STAGE, "damping_ratio")
    if "damping_ratio" in result.undefined:
        return
    others = [z for z in eigenvalues if z not in (0, growth)]
    if repeated or values.get("period", 1) > 1:
        values["damping_ratio"] = sp.S.One
    elif not others:
        values["damping_ratio"] = sp.oo
    elif all(z.is_number for z in eigenvalues):
        values["damping_ratio"] = _quotient(growth, abs(eigenvalues[1]))
    else:
        second = others[0] if len(others) == 1 else root(1, *values["charpoly"].all_coeffs())
        values["damping_ratio"] = growth / sp.Abs(second, evaluate=False)
        result.formulas["damping_ratio"] = values["charpoly"].gen / sp.Abs(second, evaluate=False)


def _quotient(above: sp.Expr, below: sp.Expr) -> sp.Expr:
    surd = below.is_Add and all((term**2).is_Rational for term in below.args)
    return sp.expand_mul(above * sp.radsimp(1 / below)) if surd else above / below


def _add_generation_time(result: Demography, z: sp.Symbol) -> None:
    """log(R0)/log(growth rate). Where both vanish, its limit is the mean age of parents (Ellner 2018)."""
    values = result.values
    growth, rate, age = (
        values.get(name) for name in ("growth_rate", "net_reproductive_rate", "mean_age_of_parents")
    )
    if rate is None:
        return
    if rate == 0:
        result.without(demography.NO_DESCENDANTS, "generation_time")
    elif growth == 1:
        values.update({} if age is None else {"generation_time": age})
        result.without(demography.REPEATED, "generation_time")
    else:
        time = sp.log(rate) / sp.log(growth)
        if rate.free_symbols and age is not None:
            time = sp.Piecewise((age, sp.Eq(rate, 1)), (time, True))
        values["generation_time"] = time
        if result.formulas:
            result.formulas["generation_time"] = sp.log(rate) / sp.log(z)
