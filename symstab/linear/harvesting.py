"""Harvests that leave a matrix model with a growth rate of 1 (Beddington and Taylor 1973; Lynch 2014)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from sympy import ImmutableMatrix as Matrix

from ..algebra.rings import Ring
from ..algebra.shorten import shorten
from ..errors import ModelError
from ..model.symbols import unused_symbol
from ..result import weakest
from .harvest_results import Harvest, Sustainability
from .perron_floats import TIE, to_floats
from .population import Population
from .resolvent import Resolvent, determinant, tidy

OUT_OF_TIME = "the budget ran out; raise it, or give the parameters values"
DECLINING = "the population declines even with no harvest"


def _renewal(matrix: Matrix, z: sp.Symbol) -> tuple[sp.Expr, Matrix]:
    """What returns to the first stage, discounted by z a step, and the stock for one individual there."""
    resolvent = Resolvent(matrix, z)
    first = [row[0] for row in resolvent.adjugate]
    stock = Matrix([resolvent.ratio(part, first[0]) for part in first])
    return sp.Add(*(tidy(a * x / z) for a, x in zip(matrix.row(0), stock, strict=True))), stock


def euler_lotka(population: Population) -> tuple[sp.Eq, Matrix]:
    found = population.exactly(_renewal, population.entries.matrix, population.variable)
    if found is None:
        raise ModelError(f"there is no exact renewal equation, because {population.too_large or OUT_OF_TIME}")
    return sp.Eq(found[0], 1, evaluate=False), found[1]


def _rates(population: Population, given: Any) -> Matrix:
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given] * len(population.stages)
    rates = population.vector(given, "the harvest")
    for name, rate in zip(population.stages, rates, strict=True):
        if (rate - 1).is_positive:
            raise ModelError(f"the harvest, stage {name}: {rate} is not a fraction between 0 and 1")
    return rates


def sustainability(population: Population, given: Any) -> Sustainability:
    stages = range(1, len(population.stages) + 1)
    default = [unused_symbol([f"d{i}", f"u{i}"], population.parameters) for i in stages]
    rates = _rates(population, default if given is None else given)
    found = population.exactly(_sustainability, population.entries.matrix, rates, population.domain)
    condition, requires, stock = found or (None, None, None)
    return Sustainability(
        population.stages, rates, condition, requires, stock, "exact" if found else "undecided"
    )


def _sustainability(matrix: Matrix, rates: Matrix, domain: sp.Basic) -> tuple[sp.Eq, sp.Basic, Matrix]:
    """The other stages die out iff `I - rest` has positive leading minors (Berman and Plemmons 1994)."""
    kept = [sp.Dummy() if rate.free_symbols else 1 - rate for rate in rates]
    back = {h: 1 - rate for h, rate in zip(kept, rates, strict=True) if rate.free_symbols}
    harvested, z = sp.diag(*kept) * matrix, sp.Dummy()
    rest = sp.eye(matrix.rows - 1) - harvested[1:, 1:]
    minors = [determinant(rest[:k, :k]) for k in range(1, matrix.rows)]
    if minors and minors[-1] == 0:
        return sp.Eq(0, 1, evaluate=False), sp.false, sp.zeros(matrix.rows, 1).as_immutable()
    stock = _renewal(harvested, z)[1].xreplace({z: 1}).applyfunc(tidy)
    renewal = kept[0] * sp.factor_terms(
        sp.Add(*(tidy(a * x) for a, x in zip(matrix.row(0), stock, strict=True))), clear=False
    )
    requires = sp.And(*(minor.xreplace(back) > 0 for minor in minors))
    if requires.free_symbols:
        requires = shorten(requires, sp.And(domain, *((rate >= 0) & (rate <= 1) for rate in rates)))
    return sp.Eq(renewal.xreplace(back), 1, evaluate=False), requires, stock.xreplace(back)


def _compare_with_one(population: Population) -> int | None:
    """The sign of the growth rate less 1; None if it depends on parameters or is unknown."""
    growth = population.demography.values.get("growth_rate")
    if isinstance(growth, float):
        return 0 if abs(growth - 1) < TIE else 1 if growth > 1 else -1
    if growth is None or not growth.is_number:
        return None
    if growth == 1:
        return 0
    try:
        return int(sp.sign((growth - 1).evalf(15, maxn=10_000, strict=True)))
    except sp.PrecisionExhausted:
        return None


def _long_run(population: Population, name: str) -> Any:
    value = population.demography.values.get(name)
    return to_floats(value) if isinstance(value, np.ndarray) else sp.S(value)


def with_catch(policy: Harvest, population: Population) -> Harvest:
    """The policy with its catch and share, from its rates and distribution."""
    if policy.distribution is None or policy.rates is None:
        return policy
    if policy.certainty == "numerical" and not policy.distribution.free_symbols:
        grown = to_floats(population.entries.floats @ np.array(policy.distribution, dtype=float))
    else:
        grown = population.entries.matrix * policy.distribution
    # The catch and the distribution that it leaves belong to the same step.
    catch = (
        (policy.rates.multiply_elementwise(grown) / policy.growth_rate).applyfunc(_short)
        if policy.growth_rate != 0
        else None
    )
    total = None if catch is None else sp.Add(*catch)
    return replace(policy, catch=catch, share=None if total is None else _short(total / (1 + total)))


def _short(value: sp.Expr) -> sp.Expr:
    return (
        tidy(value)
        if value.free_symbols and value.is_rational_function() and sp.count_ops(value) < 300
        else value
    )


def given_policy(population: Population, given: Any, policy: str = "Given rates") -> Harvest:
    rates = _rates(population, given)
    harvested = population.harvested(rates)
    demography, side = harvested.demography, _compare_with_one(harvested)
    growth = _long_run(harvested, "growth_rate")
    certainty = demography.certainty
    if side is None and (growth is None or growth.is_number):
        sustainable, reason, certainty = None, OUT_OF_TIME, "undecided"
    elif side is None:
        sustainable, reason = sp.Eq(growth, 1), ""
    else:
        sustainable = side == 0
        reason = ["", "the population still grows", "the population declines"][side]
    notes = list(demography.notes)
    if why := demography.undefined.get("stable_distribution"):
        notes.append(f"There is no stable distribution, because {why}.")
    notes += cycle_notes(harvested)
    result = Harvest(policy, population.stages, certainty, sustainable, reason, rates, notes=tuple(notes))

    def at(growth: sp.Expr, distribution: Matrix | None) -> Harvest:
        found = replace(result, growth_rate=growth, distribution=distribution, _harvested=harvested)
        found = replace(found, sustainable=sp.Eq(growth, 1)) if isinstance(sustainable, sp.Eq) else found
        return with_catch(found, population)

    return _at_growth_rate(at, harvested, "under this harvest")


def _at_growth_rate(policy: Callable[..., Harvest], population: Population, which: str) -> Harvest:
    """`policy(growth rate, stable distribution)`, with a brief form if those are long formulas."""
    growth, formulas = _long_run(population, "growth_rate"), population.demography.formulas
    result = policy(growth, _long_run(population, "stable_distribution"))
    if not population.parameters or "stable_distribution" not in formulas or growth.is_rational_function():
        return result
    brief = policy(z := population.variable, formulas["stable_distribution"])
    return replace(result, _brief=replace(brief, notes=(f"{z} is the growth rate {which}.", *brief.notes)))


def cycle_notes(harvested: Population) -> list[str]:
    period = harvested.demography.values.get("period", 1)
    return [f"A stock that starts from another distribution ends in a cycle of period {period}."] * (
        period > 1
    )


def _no_policy(population: Population, policy: str, reason: str, required: sp.Expr | None = None) -> Harvest:
    if reason == OUT_OF_TIME:
        return Harvest(policy, population.stages, "undecided", None, reason)
    return Harvest(
        policy, population.stages, population.demography.certainty, False, reason, required=required
    )


def uniform_policy(population: Population) -> Harvest:
    """Taking the fraction `1 - 1/growth rate` divides the matrix by its growth rate."""
    policy, side, growth = (
        "The same fraction of every stage",
        _compare_with_one(population),
        _long_run(population, "growth_rate"),
    )
    if side is None and (growth is None or growth.is_number):
        return _no_policy(population, policy, OUT_OF_TIME)
    if side == -1:
        return _no_policy(population, policy, DECLINING, 1 - 1 / growth if growth != 0 else None)

    def at(growth: sp.Expr, distribution: Matrix | None) -> Harvest:
        rate = sp.S.Zero if side == 0 else _short(1 - 1 / growth)
        return Harvest(
            policy,
            population.stages,
            population.demography.certainty,
            True if side is not None else growth >= 1,
            rates=Matrix([rate] * len(population.stages)),
            growth_rate=sp.S.One,
            distribution=distribution,
            catch=None if distribution is None else distribution * (growth - 1),
            share=rate,
            notes=tuple(cycle_notes(population)),
        )

    result = _at_growth_rate(at, population, "without harvest")
    return replace(result, _harvested=population.harvested(result.rates))


def single_class_policy(population: Population, stage: Any) -> Harvest:
    """`det(I - H*A)` is linear in the fraction that is kept of one stage, so only one fraction can do."""
    place = population.position(stage)
    policy, side = f"Stage {population.stages[place]} alone", _compare_with_one(population)
    if side == 0:
        return given_policy(population, {}, policy)
    members = population.graph.class_of(place)
    if population.demography.certainty == "numerical":
        rate = _numerical_rate(population.entries.floats[np.ix_(members, members)], members.index(place))
    elif found := population.exactly(
        _exact_rate, population.entries.matrix, members, place, population.domain
    ):
        rate, condition = found
    else:
        return _no_policy(population, policy, OUT_OF_TIME)
    if side == -1:
        return _no_policy(population, policy, DECLINING, rate)
    if population.parameters:
        return _symbolic_policy(population, policy, place, rate, condition)
    emptied = population.harvested(population.vector({place + 1: 1}, "the harvest"))
    if None in (side, left := _compare_with_one(emptied)):
        return _no_policy(population, policy, OUT_OF_TIME)
    if left == 1:
        growth = _long_run(emptied, "growth_rate")
        reason = f"removing the whole stage still leaves a growth rate of {float(growth):.6g}"
        return replace(_no_policy(population, policy, reason, rate), growth_rate=growth)
    assert rate is not None
    result = given_policy(population, {place + 1: min(rate, 1) if rate.is_Float else rate}, policy)
    if result.certainty == "exact":
        # The rate is exact, even where constants such as exp(-1) hide that the growth rate is 1.
        return replace(result, sustainable=True, reason="", growth_rate=sp.S.One)
    return replace(result, certainty=weakest(result.certainty, population.demography.certainty))


def _numerical_rate(block: np.ndarray, place: int) -> sp.Expr | None:
    """One individual in the stage returns `1 - det(I - A)/det(I - rest)` to it, and 1 of those is kept."""
    whole = np.eye(len(block)) - block
    (sign, size), (sign_rest, size_rest) = (
        np.linalg.slogdet(m) for m in (whole, np.delete(np.delete(whole, place, 0), place, 1))
    )
    if sign_rest == 0:
        return sp.S.One
    returns = 1 - sign * sign_rest * np.exp(min(size - size_rest, 700))
    return sp.Float(1 - 1 / returns) if returns else None


def _exact_rate(
    matrix: Matrix, members: tuple[int, ...], place: int, domain: sp.Basic
) -> tuple[sp.Expr | None, sp.Basic]:
    """The rate, and the condition for it to lie in [0, 1) while the other stages, left alone, die out."""
    whole, others = sp.eye(matrix.rows) - matrix, [i for i in members if i != place]
    full, rest = determinant(whole.extract(members, members)), determinant(whole.extract(others, others))
    ring = Ring.of(full, rest)
    if ring.fraction(full - rest)[0].is_zero():
        return None, sp.false
    rate = tidy(full / (full - rest))
    if not matrix.free_symbols:
        return rate, sp.true
    others = [i for i in range(matrix.rows) if i != place]
    minors = [determinant(whole.extract(others[:k], others[:k])) for k in range(1, matrix.rows)]
    return rate, shorten(sp.And(full <= 0, *(minor > 0 for minor in minors)), domain)


def _symbolic_policy(
    population: Population, policy: str, place: int, rate: sp.Expr | None, condition: sp.Basic
) -> Harvest:
    note = "The condition leaves out the border at which the other stages alone have a growth rate of 1."
    if rate is None or condition == sp.false:
        return replace(
            _no_policy(population, policy, "no fraction below 1 gives a growth rate of 1", rate),
            notes=(note,),
        )
    rates = Matrix([rate * (1 if i == place else 0) for i in range(len(population.stages))])
    stock = population.exactly(
        _steady_stock, sp.diag(*(1 - r for r in rates)) * population.entries.matrix, place
    )
    result = Harvest(
        policy,
        population.stages,
        "exact" if stock else "undecided",
        condition,
        "",
        rates,
        None,
        sp.S.One,
        stock,
    )
    return with_catch(replace(result, notes=(note,), _harvested=population.harvested(rates)), population)


def _steady_stock(harvested: Matrix, place: int) -> Matrix:
    resolvent = Resolvent(harvested, sp.Dummy())
    column = [row[place].subs({0: 1}) for row in resolvent.adjugate]
    return Matrix([resolvent.ratio(part, sum(column)) for part in column])
