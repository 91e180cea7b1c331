"""Changes of units that remove parameters (Hubert and Labahn, 2013)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, combinations, count, islice
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.budget import DEFAULT_BUDGET
from ..algebra.shorten import length
from ..algebra.signs import evident_sign
from ..algebra.zeros import identically_zero
from ..errors import ModelError
from .arithmetic import substitute
from .bounds import Range, ranges
from .model import Model
from .transformation import Transformation, checked_model, chosen, transformed

Scales = dict[sp.Symbol, sp.Expr]
"""What each state and parameter is multiplied by: a product of powers of the parameters removed."""
MOST_CHOICES = 300


def rescale(model: Model, remove: Any = (), budget: float = DEFAULT_BUDGET) -> Transformation:
    """The model in units that leave as few parameters as any scaling of states and parameters can.

    The parameters that set the units must be positive; `where` says so if the domain does not. `remove`
    names some that should be among them. Scaling keeps every multiplier, and so stability.

    >>> from symstab import parse
    >>> scaled = rescale(parse("N' = r*N*(1 - N/K); where r > 0, K > 0"))
    >>> scaled.model, scaled.definitions
    (<Model x[n + 1] = r*(1 - x[n])*x[n]>, {x: N/K})
    """
    return transformed(
        _rescaled, model, chosen(remove, checked_model(model).parameters, "parameter"), budget=budget
    )


def _rescaled(model: Model, remove: list[sp.Symbol]) -> Transformation:
    symmetries = _symmetries(model)
    options = list(islice(_choices(model, symmetries, remove), MOST_CHOICES))
    if not options:
        raise ModelError(f"no change of units removes {' and '.join(map(str, remove))}")
    removed, scales = min(options, key=lambda option: _cost(model, *option))
    if not removed:
        return Transformation(
            "rescaling", model, model, {}, notes=("No change of units removes a parameter.",)
        )
    where = sp.And(*(p > 0 for p in removed if evident_sign(p, model.domain) != 1))
    changed = [symbol for symbol, scale in scales.items() if scale != 1 and symbol not in removed]
    names = _new_names(model, [x for x in changed if x in model.states], "xuvw")
    names |= _new_names(model, [p for p in changed if p not in model.states], "ckab")
    new, widened = _new_model(model, dict.fromkeys(removed, sp.S.One) | names, scales, where)
    definitions = {name: scales[old] * old for old, name in names.items()}
    notes = ("Some bounds have no counterpart in the new parameters, whose domain may be wider than needed.",)
    result = Transformation("rescaling", model, new, definitions, where, notes * widened)
    return result.checked(_gives_original(model, new, definitions, removed))


def _weight(expr: sp.Basic, model: Model, zeros: list[sp.Expr]) -> sp.Expr:
    """The power of t that `expr` gains when each name s is multiplied by t^s, if the `zeros` vanish."""
    if expr.is_Symbol or (expr.is_Function and sp.Symbol(expr.func.__name__) in model.states):
        return sp.Symbol(expr.name)
    parts = [_weight(arg, model, zeros) for arg in expr.args]
    if expr.is_Mul:
        return sp.Add(*parts)
    if expr.is_Pow and expr.exp.is_Rational:
        return parts[0] * expr.exp
    if expr.is_Add or expr.is_Relational or isinstance(expr, sp.Abs | sp.Min | sp.Max):
        first, *others = (part for part, arg in zip(parts, expr.args, strict=True) if arg != 0)
        zeros += [other - first for other in others]
        return sp.S.Zero if expr.is_Relational else first
    zeros += (
        expr.free_symbols | {sp.Symbol(c.name) for c in model.draft.timed(expr)}
        if expr.is_Piecewise
        else parts
    )
    return sp.S.Zero


def _symmetries(model: Model) -> dict[sp.Symbol, sp.Matrix]:
    """For each state and parameter, its weights in a basis of the scalings that leave the map as it is."""
    symbols = [*model.states, *model.parameters]
    zeros: list[sp.Expr] = []
    for state, value in model.following.items():
        zeros.append(_weight(value, model, zeros) - state)
    _weight(model.state_space, model, zeros)
    stated = [*chain(*model.seasons.values()), *model.eliminated.values(), model.delay or sp.S.Zero]
    for function in model.functions:
        stated += [*function.hypotheses(), *chain(*function.values), function.limit or sp.S.Zero]
    zeros += sp.Tuple(*stated).free_symbols
    rows = sp.Matrix([[sp.S(zero).coeff(symbol) for symbol in symbols] for zero in dict.fromkeys(zeros)])
    basis = rows.to_DM().to_field().nullspace().to_Matrix()
    return {symbol: basis[:, column] for column, symbol in enumerate(symbols)}


def _choices(
    model: Model, weights: dict[sp.Symbol, sp.Matrix], remove: list[sp.Symbol]
) -> Iterator[tuple[list[sp.Symbol], Scales]]:
    """Largest sets of parameters that can be made 1 together, with the scales that do it."""
    box = ranges([model.domain])
    usable = [p for p in model.parameters if any(weights[p]) and box.get(p, Range()).admits(">", sp.S.Zero)]
    usable.sort(key=lambda p: evident_sign(p, model.domain) != 1)
    if not usable or not set(remove) <= set(usable):
        yield from [([], {})] * (not remove)
        return
    # Only the scalings that move a usable parameter count.
    rows = sp.Matrix.hstack(*(weights[p] for p in usable)).T.rref()[1]
    weights = {symbol: column[list(rows), :] for symbol, column in weights.items()}
    free = [p for p in usable if p not in remove]
    first = sp.Matrix.hstack(*(weights[p] for p in (*remove, *free))).rref()[1]
    if first[: len(remove)] != tuple(range(len(remove))):
        return
    greedy = [free[at - len(remove)] for at in first[len(remove) :]]
    for more in chain([greedy], islice(combinations(free, len(greedy)), 10 * MOST_CHOICES)):
        removed = [*remove, *more]
        square = sp.Matrix.hstack(*(weights[p] for p in removed)).to_DM().to_field()
        if square.det():
            inverse = -square.inv().to_Matrix()
            powers = {symbol: inverse * column for symbol, column in weights.items()}
            yield removed, {s: sp.Mul(*map(sp.Pow, removed, k)) for s, k in powers.items()}


def _cost(model: Model, removed: list[sp.Symbol], scales: Scales) -> tuple[int, ...]:
    """Assume little, take no roots, and leave the new parameters in few and early equations."""
    changed = [p for p in model.parameters if p not in removed and scales.get(p, 1) != 1]
    return (
        sum(evident_sign(p, model.domain) != 1 for p in removed),
        sum(not power.exp.is_Integer for scale in scales.values() for power in scale.atoms(sp.Pow)),
        sum(at + 1 for at, value in enumerate(model.following.values()) if value.has(*changed)),
        sum(map(length, scales.values())),
    )


def _new_names(model: Model, old: list[sp.Symbol], letters: str) -> dict[sp.Symbol, sp.Symbol]:
    """One letter, numbered if there are several."""
    suffixes = [""] if len(old) == 1 else [str(i) for i in range(1, len(old) + 1)]
    stems = chain(letters, (letters[0] * k for k in count(2)))
    stem = next(s for s in stems if all(model.unused_name([s + k, ""]).name for k in suffixes))
    return {symbol: sp.Symbol(stem + suffix) for symbol, suffix in zip(old, suffixes, strict=True)}


def _renamed(model: Model, expr: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> Any:
    calls = [call for call in model.draft.timed(expr) if sp.Symbol(call.name) in values]
    timed = {call: sp.Function(values[sp.Symbol(call.name)].name)(*call.args) for call in calls}
    return substitute(expr, values | timed)


def _new_model(
    model: Model, values: dict[sp.Symbol, sp.Expr], scales: Scales, where: Boolean
) -> tuple[Model, bool]:
    """The model with `values` put in, and whether a constraint was lost."""

    def weight(expr: sp.Basic) -> Iterable[sp.Expr]:
        zeros: list[sp.Expr] = []
        own = _weight(expr, model, zeros)
        return (sp.Mul(*(scales.get(s, 1) ** z.coeff(s) for s in z.free_symbols)) for z in (own, *zeros))

    constraints = sp.And.make_args(model.domain & model.state_space)
    kept = [c for c in constraints if set(weight(c)) == {1}]
    lost = sp.Tuple(*(c for c in constraints if c not in kept)).free_symbols
    signs = [sign * p > 0 for p in sp.ordered(lost) if (sign := evident_sign(p, model.domain & where))]
    upcoming = {sp.Function(x.name)(model.index + 1): value for x, value in model.following.items()}
    named = {
        name: e for name, e in model.named.items() if not e.has(*model.variables) and set(weight(e)) == {1}
    }
    draft = replace(
        model.draft.without_extras(),
        equations=tuple(
            (_renamed(model, a, values), _renamed(model, b, values)) for a, b in upcoming.items()
        ),
        constraints=tuple(substitute(c, values) for c in (*kept, *signs)),
        named={name: substitute(expr, values) for name, expr in named.items()},
        definitions={},
        fixed={},
    )
    return model.rebuilt(draft), bool(lost)


def _gives_original(
    model: Model, new: Model, definitions: dict[sp.Expr, sp.Expr], removed: list[sp.Symbol]
) -> bool:
    """With the definitions put in, each new equation is the old one times the scale of its state."""
    positive = {p: sp.Dummy(positive=True) for p in removed}
    for state, name in zip(model.states, new.states, strict=True):
        back = dict(definitions)
        for call in new.draft.timed(new.following[name]):
            if (value := definitions.get(sp.Symbol(call.name))) is not None:
                back[call] = value.xreplace({x: sp.Function(x.name)(*call.args) for x in model.states})
        scale = definitions.get(name, state) / state
        difference = new.following[name].xreplace(back) - scale * model.following[state]
        if not identically_zero(_scales_outside(difference.xreplace(positive))):
            return False
    return True


def _scales_outside(expr: sp.Basic) -> sp.Basic:
    """With positive factors taken out of roots, absolute values, minima and maxima."""
    expr = expr.func(*map(_scales_outside, expr.args)) if expr.args and not expr.is_Piecewise else expr
    if isinstance(expr, sp.Min | sp.Max):
        a, b, size = expr.args[0], expr.func(*expr.args[1:]), sp.Function("size")
        return (a + b + (1 if isinstance(expr, sp.Max) else -1) * _scales_outside(size(a - b))) / 2
    if expr.func in (sp.Abs, sp.Function("size")) or (expr.is_Pow and not expr.exp.is_Integer):
        factors = sp.Mul.make_args(sp.factor(expr.args[0]))
        outside, inside = (
            sp.Mul(*part) for part in sp.sift(factors, lambda f: bool(f.is_positive), binary=True)
        )
        if expr.is_Pow:
            return outside**expr.exp * inside**expr.exp
        return outside * sp.Function("size")(-inside if inside.could_extract_minus_sign() else inside)
    return expr
