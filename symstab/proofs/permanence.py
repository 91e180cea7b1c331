"""Permanence: orbits that stay bounded, and away from extinction.

Kon, Saito and Takeuchi (2004) show that a dissipative system `x' = A(x)*x` is permanent in its total if
`A(0)` is irreducible with spectral radius above 1, and Kon (2005) that each class is if `A(x)` is primitive.
Their arguments need only `x' >= A(x)*x`, and a weighted sum over the lags carries them over to delays.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET, Exhausted, within_budget
from ..algebra.life_cycle import LifeCycle
from ..algebra.rings import factored
from ..errors import ModelError
from ..model.level_sets import prepared
from ..model.model import Model
from .attracting_box import Attracting, attracting
from .global_results import Hypothesis, Permanence, Proof, Words
from .invariant_sets import orthant, state_space
from .nonnegative_matrices import (
    Rows,
    all_nonnegative,
    irreducible,
    pattern_condition,
    radius_below_one,
    summed_over_lags,
)
from .setting import Fails, Setting, defined, rel
from .suprema import at_zero
from .terms import terms

_OUT_OF_TIME = "The budget ran out; a larger one may prove more."
_BETWEEN = " ends up between two positive constants that do not depend on the start"


def permanence(model: Model, budget: float = DEFAULT_BUDGET) -> Permanence:
    """Where the orbits of a population model are bounded, and where neither its total nor any class dies out.

    Each condition is sufficient. A model with real states is studied on its nonnegative orthant.

    >>> from symstab import parse
    >>> found = permanence(parse("x[n+1] = r*x[n]/(1 + x[n])", ["r > 0", "x >= 0"]))
    >>> found.box, found.total
    ({x: r}, r > 1)
    """
    if not isinstance(model, Model):
        raise ModelError(f"permanence needs a Model, not {type(model).__name__}")
    try:
        return model.restore(within_budget(_permanence, model.plain, budget=budget))
    except Exhausted:
        return Permanence(model, notes=(_OUT_OF_TIME,))


def _permanence(model: Model) -> Iterator[Permanence]:
    model = prepared(model)
    result, space = Permanence(model), state_space(model)
    if space is None or (model.period > 1 and len(model.variables) > len(model.states)):
        yield replace(result, notes=("No theorem here covers this state space, or seasons with delays.",))
        return
    setting = Setting(model, orthant(model, space) or space)
    notes = ["The states are taken to be nonnegative."] * (not setting.space.whole)
    notes += ["The states that a conserved total removes are not counted."] * bool(model.eliminated)
    for name, proof in _proofs(setting):
        if name == "each_class" and model.eliminated:
            continue
        result = replace(
            result, **{name: getattr(result, name) | proof.condition}, box=setting.once(attracting).box
        )
        result = replace(result, proofs=tuple(dict.fromkeys((*result.proofs, proof))))
        yield replace(result, notes=(*notes, _OUT_OF_TIME))
    notes += ["The orbits were not proved to stay nonnegative and bounded."] * (not result.proofs)
    yield replace(result, certainty="undecided" if result.total == sp.false else "exact", notes=tuple(notes))


def _proofs(setting: Setting) -> Iterator[tuple[str, Proof]]:
    """Each proof, with the field of the result that it adds to."""
    with suppress(Fails):
        found = setting.once(attracting)
        region = found.region & setting.closure
        conclusion = ("the orbit is bounded",) + (", with its limit points in ", region) * (
            found.region != sp.true
        )
        argument = ("The orbit stays below that of a linear system which converges.",)
        source = "comparison with a linear system"
        yield "bounded", setting.proof("Attracting set", source, found.hypotheses, argument, conclusion, True)
        with suppress(Fails):
            proof = _by_inflow(setting, found.hypotheses)
            yield from (("total", proof), ("each_class", proof))
            if proof.condition == sp.true:
                return
        if len(setting.states) > 1:
            with suppress(Fails):
                yield from _by_invasion(setting, found)
        yield from _by_growth_at_zero(setting, found.hypotheses)


def _by_inflow(setting: Setting, bounded: tuple[Hypothesis, ...]) -> Proof:
    claim = sp.And(*(rel(side, ">") for side in setting.step.values()))
    inflow = setting.check(
        ("Every next value is positive, even from the boundary.",), claim, where=setting.closure
    )
    argument = ("A positive continuous function has a positive minimum on the compact attracting set.",)
    conclusion = ("every state" + _BETWEEN,)
    return setting.proof(
        "Permanence by inflow", "compactness", [*bounded, inflow], argument, conclusion, True
    )


def _by_invasion(setting: Setting, bounded: Attracting) -> Iterator[tuple[str, Proof]]:
    """For species that only breed their own kind: each next value is the state times a growth rate."""
    rates = {x: sp.factor_terms(side) / x for x, side in setting.step.items()}
    if len(setting.variables) > len(setting.states):
        raise Fails
    claim = sp.And(*(rel(rate, ">") & defined(rate) for rate in rates.values()))
    statement = ("Each next value is the state times a positive continuous growth rate.",)
    if not setting.holds(claim, setting.closure):
        raise Fails
    hypotheses = [*bounded.hypotheses, setting.check(statement, claim, where=setting.closure)]
    growing = sp.And(*(rel(at_zero(setting, rate, setting.states), ">", 1) for rate in rates.values()))
    small = setting.check(("Every growth rate is above 1 at the origin.",), growing)
    argument = ("Near the origin the total grows by a fixed factor, and no step can take it to zero.",)
    conclusion = ("the total of the states" + _BETWEEN,)
    yield (
        "total",
        setting.proof("Growth of every species", "compactness", [*hypotheses, small], argument, conclusion),
    )
    for x, rate in rates.items():
        invades = rel(at_zero(setting, rate, [x]), ">", 1)
        statement_x = ("The growth rate of ", x, " is above 1 wherever it is absent in the attracting set.")
        hypotheses.append(setting.check(statement_x, invades, where=setting.closure & bounded.region))
    argument = ("A species that is rare grows by a fixed factor, and no step can take it to zero.",)
    yield (
        "each_class",
        setting.proof("Invasion", "compactness", hypotheses, argument, ("every state" + _BETWEEN,)),
    )


def _by_growth_at_zero(setting: Setting, bounded: tuple[Hypothesis, ...]) -> Iterator[tuple[str, Proof]]:
    rows, signs = _projection_matrix(setting)
    matrix, delayed = summed_over_lags(setting, rows), len(setting.variables) > len(setting.states)
    a, x = sp.Function(setting.name("A")), sp.Symbol(setting.name("u"))
    form: Words = (
        "The map is at least ",
        a(x),
        " times the state ",
        x,
        ", for a continuous nonnegative matrix",
    )
    form += (" with a fixed pattern of zeros and ", sp.Eq(a(0), matrix, evaluate=False))
    hypotheses = [
        *bounded,
        setting.check((*form, ", summed over the lags." if delayed else "."), signs & all_nonnegative(rows)),
        replace(setting.check((a(0), " is irreducible."), irreducible(setting, matrix)), method="its graph"),
        setting.check((a(0), " has spectral radius above 1."), ~radius_below_one(matrix, or_equal=True)),
    ]
    argument = (
        "Near the origin the reproductive value grows by a fixed factor, and no step can take it to zero.",
    )
    conclusion = ("the total of the states" + " and their lags" * delayed + _BETWEEN,)
    source = "Kon, Saito and Takeuchi (2004)"
    total = setting.proof("Permanence of the total", source, hypotheses, argument, conclusion, not delayed)
    starts = total.starts if delayed else total.starts & rel(sp.Add(*setting.states), ">")
    yield "total", replace(total, starts=starts)
    primitive = replace(
        setting.check((a(x), " is primitive."), _primitive(setting, rows)), method="its graph"
    )
    argument = ("The total is permanent, and a product of enough matrices with this pattern is positive.",)
    conclusion = ("every state" + _BETWEEN,)
    each = setting.proof(
        "Permanence of each class", "Kon (2005)", [*hypotheses, primitive], argument, conclusion
    )
    yield "each_class", replace(each, starts=starts)


def _projection_matrix(setting: Setting) -> tuple[Rows, Boolean]:
    """`A(0)`, from the terms that are a variable times a positive rate, and where no term is negative."""
    rows: dict[sp.Symbol, dict[sp.Symbol, sp.Expr]] = {state: {} for state in setting.states}
    signs = []
    for state, side in setting.step.items():
        parts = terms(side, setting.variables)
        if any(not setting.holds(rel(c * part, ">="), setting.closure) for part, c in parts.items()):
            whole = factored(side)
            if state in whole.args and setting.holds(rel(whole / state, ">"), setting.closure):
                parts = {whole: sp.S.One}
        for part, coefficient in parts.items():
            if not setting.holds(rel(part, ">="), setting.closure):
                raise Fails
            signs.append(rel(coefficient, ">="))
            for v in (v for v in setting.variables if v in sp.Mul.make_args(part)):
                if setting.holds(rel(part / v, ">") & defined(part / v), setting.closure):
                    rate = at_zero(setting, part / v, setting.variables)
                    rows[state][v] = rows[state].get(v, sp.S.Zero) + coefficient * rate
                    break
    return rows, sp.And(*signs)


def _primitive(setting: Setting, rows: Rows) -> Boolean:
    """The class of the states is aperiodic, in the graph with the lags. A symbolic lag is left out of it."""
    lags = setting.model.lags
    place = {lags[v]: i for i, v in enumerate(v for v in lags if sp.S(lags[v][1]).is_Integer)}
    entries = {(i, place[state, lag - 1]): sp.S.One for (state, lag), i in place.items() if lag}
    for state, row in rows.items():
        entries |= {(place[state, 0], place[lags[v]]): entry for v, entry in row.items() if lags[v] in place}

    def aperiodic(graph: LifeCycle) -> bool:
        return 1 in graph.periods

    return pattern_condition(setting, entries, len(place), aperiodic)
