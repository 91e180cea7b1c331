"""The reproduction number, from the next-generation matrix (Cushing and Zhou, 1994)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET
from ..algebra.characteristic import characteristic
from ..algebra.shorten import shorten, tidy_within
from ..algebra.signs import evident_sign
from ..algebra.zeros import identically_zero
from ..errors import ModelError
from ..result import Certainty, Result
from .arithmetic import relation
from .level_sets import prepared
from .model import Model
from .transformation import checked_model, chosen, transformed
from .values import items_of

State = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class ReproductionNumber(Result):
    """`value` is the spectral radius of F (I - T)^-1, where F + T is the Jacobian of `classes` at `state`.

    Wherever `where` holds, the classes grow when rare if `value` > 1, and die out if `value` < 1.
    """

    _page = "reproduction"
    model: Model = field(repr=False)
    value: sp.Expr
    state: State
    """The equilibrium at which the classes are empty. A state that may take any value stands for itself."""
    classes: tuple[sp.Symbol, ...]
    fertility: sp.ImmutableMatrix
    """F: births, or new infections."""
    transition: sp.ImmutableMatrix
    """T: survival, and moves between classes."""
    where: Boolean
    """F and T have no negative entry, and the spectral radius of T is below 1."""
    certainty: Certainty = "exact"


def reproduction_number(
    model: Model,
    classes: Any = (),
    births: Any = (),
    at: Mapping[Any, Any] | None = None,
    budget: float = DEFAULT_BUDGET,
) -> ReproductionNumber:
    """R0 for a population at extinction, or for an infection or an invader when it is rare.

    `classes` are the states that are rare; by default, all that can stay at zero together. `at` gives the
    other states, if they have several equilibria. Which terms are births is biology and not algebra: those
    that hold a parameter in `births`, or by default the recruitment into the first class (for an infection,
    the contact terms). Another choice changes the value, but not where it exceeds 1.

    >>> from symstab import parse
    >>> reproduction_number(parse("J' = f*A/(1 + A); A' = g*J + s*A; where f, g > 0, s in (0, 1)")).value
    f*g/(1 - s)
    """
    rare = chosen(classes, checked_model(model).states, "state")
    marks = chosen(births, model.parameters, "parameter")
    given = {chosen(x, model.states, "state")[0]: model.expression(v) for x, v in items_of(at or {})}
    return transformed(derived, model, rare, marks, given, budget=budget)


def derived(model: Model, rare: Any = (), marks: Any = (), given: Any = ()) -> ReproductionNumber:
    """`reproduction_number` for a plain model, with no budget of its own."""
    level = prepared(model)
    rare = list(rare) or _largest_face(level)
    if not rare or _leaving(model, rare):
        subject = " and ".join(map(str, rare)) + " do" + "es" * (len(rare) == 1) if rare else "the states do"
        raise ModelError(f"{subject} not stay at zero, so there is no reproduction number")
    state = _resting(level, rare, dict(given))
    classes = [variable for variable, (x, _) in model.lags.items() if x in rare]
    fertility, transition = _split(model, level.domain, classes, state, marks)
    remaining = sp.eye(len(classes)) - transition
    minors = [_determinant(remaining[:k, :k]) for k in range(1, len(classes) + 1)]
    needs = [relation(sp.Gt, tidy_within(minor, level.domain), sp.S.Zero) for minor in minors]
    needs += [relation(sp.Ge, entry, sp.S.Zero) for entry in (*fertility, *transition)]
    where = shorten(sp.And(*needs), level.domain & model.facts(*needs), seconds=2)
    if where == sp.false or fertility.is_zero_matrix:
        raise ModelError(
            "the terms do not fall into births and survival as expected; name the parameters that mark "
            "births, and the classes that are rare"
        )
    value = _radius(fertility * remaining.inv(method="LU"), level.domain & where)
    result = ReproductionNumber(level, value, state, tuple(classes), fertility, transition, where)
    options = value.args if isinstance(value, sp.Max) else [value]
    pencil = (ratio := sp.Dummy()) * remaining - fertility
    singular = (_determinant(pencil).xreplace({ratio: option}) for option in options)
    return result if all(map(identically_zero, singular)) else replace(result, certainty="undecided")


def _determinant(matrix: sp.Matrix) -> sp.Expr:
    return (-1) ** matrix.rows * characteristic(matrix)[-1]


def _value_at(model: Model, expr: sp.Expr, state: State) -> sp.Expr:
    """With the stated values of abstract functions, and a zero for each positive power of zero."""
    value = expr.xreplace({variable: state.get(x, x) for variable, (x, _) in model.lags.items()})
    value = value.xreplace({f(w): known for f in model.functions for w, known in f.values})
    zeros = (power for power in value.atoms(sp.Pow) if power.base == 0)
    return value.xreplace({zero: sp.S.Zero for zero in zeros if evident_sign(zero.exp, model.domain) == 1})


def _leaving(model: Model, rare: list[sp.Symbol]) -> list[sp.Symbol]:
    """Those of `rare` that are not seen to stay at zero when all are there."""
    step, empty = dict(zip(model.variables, model.step, strict=True)), dict.fromkeys(rare, sp.S.Zero)
    values = {x: _value_at(model, step[x], empty) for x in rare}
    return [x for x, value in values.items() if value.has(sp.nan, sp.zoo) or not identically_zero(value)]


def _largest_face(model: Model) -> list[sp.Symbol]:
    """The most states that stay at zero together. Where the map is undefined, the first one is let go."""
    rare = list(model.states)
    while leaving := _leaving(model, rare):
        rare.remove(leaving[0])
    return rare


def _resting(model: Model, rare: list[sp.Symbol], given: State) -> State:
    """The one equilibrium of the other states, or the one that is not zero."""
    state = given | dict.fromkeys(rare, sp.S.Zero)
    steps = zip(model.states, model.step, strict=False)
    equations = [e for x, step in steps if not identically_zero(e := _value_at(model, step - x, state))]
    unknown = [x for x in model.states if x not in state]
    try:
        found = sp.solve(equations, unknown, dict=True) if equations and unknown else [{}] * (not equations)
    except NotImplementedError:
        found = []
    found = [solution for solution in found if any(solution.values())] or found
    if len(found) != 1 or sp.Tuple(*found[0].values()).has(sp.I, sp.LambertW):
        wanted = f"give the values of {', '.join(map(str, unknown))}" if unknown else "check the values given"
        raise ModelError(
            f"no single equilibrium was found with {', '.join(map(str, rare))} at zero; {wanted}"
        )
    state = {x: tidy_within((state | found[0]).get(x, x), model.domain) for x in model.states}
    return state | {x: value.xreplace(state) for x, value in model.eliminated.items()}


def _terms(expr: sp.Expr, model: Model, classes: list[sp.Symbol]) -> Iterator[sp.Expr]:
    """The terms of a sum, with a constant or a single class multiplied in."""
    for term in sp.Add.make_args(expr):
        for factor in sp.Mul.make_args(term):
            rest = (term / factor).as_independent(*model.variables, as_Add=False)[1]
            if factor.is_Add and factor.has(*model.variables) and (rest == 1 or rest in classes):
                yield from _terms(sp.Add(*(term / factor * part for part in factor.args)), model, classes)
                break
        else:
            yield term


def _split(
    model: Model, domain: Boolean, classes: list[sp.Symbol], state: State, marks: Any
) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    """F and T: each term of the map adds its gradient to one of them."""
    step, size = dict(zip(model.variables, model.step, strict=True)), len(classes)
    terms = []
    for row, x in enumerate(classes):
        for term in _terms(step[x], model, classes):
            slopes = sp.Matrix([[_value_at(model, model.derivative(term, y), state) for y in classes]])
            if slopes.has(sp.nan, sp.zoo, sp.Piecewise, sp.sign):
                raise ModelError(f"the equation of {x} has no derivative where {classes[0]} is zero")
            terms += [(row, term, slopes)] * (not slopes.is_zero_matrix)
    born = [term.has(*marks) for _, term, _ in terms] if marks else _births(model, domain, classes, terms)
    parts = {True: sp.zeros(size), False: sp.zeros(size)}
    for (row, _, slopes), is_birth in zip(terms, born, strict=True):
        parts[is_birth][row, :] += slopes
    fertility, transition = (
        part.applyfunc(lambda entry: tidy_within(entry, domain)) for part in parts.values()
    )
    return fertility.as_immutable(), transition.as_immutable()


def _births(
    model: Model, domain: Boolean, classes: list[sp.Symbol], terms: list[tuple[int, sp.Expr, sp.Matrix]]
) -> list[bool]:
    """Which terms look like births: contacts with the other states, or else gains of the first class."""
    others = [variable for variable in model.variables if variable not in classes]
    gains = [not term.could_extract_minus_sign() for _, term, _ in terms]
    contacts = [gain and term.has(*others) for (_, term, _), gain in zip(terms, gains, strict=True)]
    if any(contacts):
        return contacts
    first = [(term, slopes) for row, term, slopes in terms if row == 0]
    crowded = any(slopes.dot(classes) != term for term, slopes in first)

    def is_survival(term: sp.Expr, slopes: sp.Matrix) -> bool:
        rate = slopes[0]
        is_loss = any(part.could_extract_minus_sign() for add in rate.atoms(sp.Add) for part in add.args)
        bounded = (
            rate == 1 or evident_sign(1 - rate, domain) == 1 or relation(sp.Le, rate, sp.S.One) in domain.args
        )
        return not any(slopes[1:]) and (is_loss or bounded or (crowded and term == rate * classes[0]))

    born = [row == 0 and not is_survival(term, slopes) for row, term, slopes in terms]
    recruits = born if any(born) else [row == 0 and term != classes[0] for row, term, _ in terms]
    return [birth and gain for birth, gain in zip(recruits, gains, strict=True)]


def _radius(matrix: sp.Matrix, given: Boolean) -> sp.Expr:
    """The spectral radius of a nonnegative matrix whose irreducible blocks have rank at most two."""
    radii = []
    for block in matrix.applyfunc(lambda entry: tidy_within(entry, given)).strongly_connected_components():
        part = matrix.extract(block, block)
        _, first, second, *rest = (tidy_within(c, given) for c in (*characteristic(part), sp.S.Zero))
        if any(rest):
            raise ModelError("births enter so many classes that the reproduction number has no short formula")
        root = sp.sqrt(tidy_within(first**2 - 4 * second, given))
        trace = tidy_within(-first, given)
        radii.append(
            trace
            if second == 0
            else sp.sqrt(tidy_within(-second, given))
            if first == 0
            else (trace + root) / 2
        )
    return sp.Max(*(radius for radius in radii if radius != 0), evaluate=False) if any(radii) else sp.S.Zero
