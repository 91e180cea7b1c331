"""Expressions and conditions in terms of named quantities, such as R0."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean, BooleanFunction

from ..algebra.decide import implies
from ..algebra.rings import Ring, coefficients, generators
from ..algebra.shorten import length, tidy_within, written_out
from ..algebra.signs import evident_sign
from ..algebra.zeros import identically_zero
from ..errors import ModelError
from .arithmetic import Guard, relation, visible_guards
from .bounds import as_bound
from .layout import phrase, sides
from .model import Model
from .vocabulary import BUILT_IN, join_subscripts, loose, suggestion

LONGEST = 600
"""A longer expression is only searched for a definition as it stands."""
SECONDS = 0.5


def with_name(model: Model, text: str) -> tuple[Model, sp.Symbol]:
    """The model with the name that "R0 = c/(1 - s)" defines, and that name. "R0" alone is the model's own."""
    if not isinstance(text, str):
        raise ModelError(f"expected a text such as 'R0' or 'R0 = c/(1 - s)', not {text!r:.80}")
    tokens = join_subscripts(phrase(text), None)
    left, right = sides(tokens)
    if len(left or tokens) != 1 or tokens[0].type != "NAME" or (left and not right):
        raise ModelError(f"expected a name or a definition, such as R0 = c/(1 - s), not {text!r:.80}")
    named = {loose(name.name): name for name in model.draft.named}
    name = named.get(loose(tokens[0].text), sp.Symbol(tokens[0].text))
    if not left and name not in model.draft.named:
        hint = suggestion(name.name, named) or f"; define it, as in {name} = ..."
        raise ModelError(f"the model does not define {name}{hint}")
    value = model.expression(text.partition("=")[2]) if left else model.plain.named[name]
    if value.has(*model.plain.variables, *model.draft.eliminated):
        raise ModelError(
            f"{name} depends on the states; results can be written in quantities of the parameters"
        )
    if name in model.draft.named and identically_zero(value - model.plain.named[name]):
        return model, name
    if name.name in BUILT_IN or not model.unused_name([name.name, ""]).name:
        raise ModelError(f"{name} already has a meaning in the model")
    return model.rebuilt(replace(model.draft, named={**model.draft.named, name: value})), name


class Naming:
    """Rewrites in terms of the `definitions` wherever that is no longer, exactly throughout `given`.

    A name replaces a parameter in which its definition is linear, or a ratio of linear terms.

    >>> c, s, R = sp.symbols("c s R")
    >>> naming = Naming({R: c / (1 - s)}, (c > 0) & (s < 1))
    >>> naming.expression((c + s - 1) / (1 - s)), naming.condition(c > 1 - s)
    (R - 1, R > 1)
    """

    def __init__(self, definitions: Mapping[sp.Symbol, sp.Expr], given: Boolean) -> None:
        self.given = given
        self.definitions = {name: v for name, v in definitions.items() if not _doubts((v,), given)}
        """Those that have a value throughout `given`."""
        signs = ((name, evident_sign(value, given)) for name, value in self.definitions.items())
        self._known = sp.And(given, *(sign * name > 0 for name, sign in signs if sign))
        self._bounds = sp.And(*(part for part in sp.And.make_args(self._known) if as_bound(part)))
        self._conditions: dict[Boolean, Boolean] = {}
        self._forms: list[tuple[sp.Symbol, sp.Expr]] = []
        for name, value in self.definitions.items():
            self._forms += [(name, form) for form in dict.fromkeys((self.expression(value), value))]

    def expression(self, expr: sp.Expr) -> sp.Expr:
        for name, form in self._forms:
            expr = min(self._versions(expr, name, form), key=_size)
        return expr

    def condition(self, condition: Boolean) -> Boolean:
        if isinstance(condition, BooleanFunction):
            return condition.func(*map(self.condition, condition.args))
        if condition not in self._conditions:
            found = condition
            for name, form in self._forms:
                found = min(self._relations(found, name, form), key=_size)
            self._conditions[condition] = found
        return self._conditions[condition]

    def _relations(self, condition: Any, name: sp.Symbol, form: sp.Expr) -> Iterator[Boolean]:
        """Ties go to the first, so the forms with the name come first."""
        if not condition.is_Relational or not condition.free_symbols & form.free_symbols:
            yield condition
            return
        left, right = (min(self._versions(side, name, form), key=_size) for side in condition.args)
        difference, doubts = condition.lhs - condition.rhs, self._doubts(*condition.args)
        for version in self._versions(difference, name, form):
            if version.has(name) and self._doubts(version) == doubts:
                found = written_out(relation(type(condition), version, sp.S.Zero), self._known)
                if found.has(name) and found.is_Relational:
                    yield from self._apart(found, name)
                    yield found
        if self._doubts(left, right) == doubts:
            yield relation(type(condition), left, right)
        yield condition

    def _apart(self, condition: Any, name: sp.Symbol) -> Iterator[Boolean]:
        """With the terms that hold the name on the left, and the others on the right."""
        difference = condition.lhs - condition.rhs
        if difference.is_polynomial() and sp.degree(difference, name) == 1:
            slope, rest = difference.diff(name), -difference.subs(name, 0)
            turned = (
                tidy_within(slope, self._bounds).as_coeff_Mul()[0] < 0 or slope.expand().as_coeff_Add()[0] < 0
            )
            kind, sign = (type(condition.reversed), -1) if turned else (type(condition), 1)
            slope, rest = (tidy_within(sign * side, self._bounds) for side in (slope, rest))
            yield relation(kind, name * slope, rest)

    def _versions(self, expr: sp.Expr, name: sp.Symbol, form: sp.Expr) -> Iterator[sp.Expr]:
        """Forms that give back `expr` on substitution and are defined wherever it is; last, `expr` itself."""
        if expr.free_symbols & form.free_symbols:
            inner = {atom: self._atom(atom, name, form) for atom in generators(expr) if atom.args}
            start = expr.xreplace({form: name}).xreplace(inner)
            doubts = self._doubts(expr)
            for version in (
                *(self._replacements(start, name, form) if length(start) < LONGEST else ()),
                start,
            ):
                if (
                    not version.has(name)
                    or version.has(sp.nan, sp.zoo)
                    or not self._doubts(version) <= doubts
                ):
                    continue
                if identically_zero((version - expr).xreplace(self.definitions)):
                    yield version
        yield expr

    def _atom(self, atom: sp.Expr, name: sp.Symbol, form: sp.Expr) -> sp.Expr:
        """A function value with its arguments rewritten, and spelled as in the definition if it is there."""
        if twin := next(
            (g for g in generators(form) if g.func == atom.func and identically_zero(g - atom)), None
        ):
            return twin
        if not all(isinstance(arg, sp.Expr) for arg in atom.args) or isinstance(atom, sp.CRootOf):
            return atom
        return atom.func(*(min(self._versions(arg, name, form), key=_size) for arg in atom.args))

    def _replacements(self, expr: sp.Expr, name: sp.Symbol, form: sp.Expr) -> Iterator[sp.Expr]:
        """With the name in place of each parameter that can be solved for, if possible one above the line."""
        present = generators(expr)
        if any(g.is_Function and g.func not in (sp.exp, sp.log) for g in generators(form) - present):
            return  # Nothing says where such a function has a value.
        ring = Ring.of(form - name)
        zero, at_name = ring.fraction(form - name)[0], ring.symbols.index(name)
        linear = {
            s: c for at, s in enumerate(ring.symbols) if s != name and len(c := coefficients(zero, at)) == 2
        }
        above = {pivot: parts for pivot, parts in linear.items() if parts[1].degrees()[at_name] <= 0}
        for pivot, (rest, slope) in (above or linear).items():
            if pivot in present:
                # Arguments of functions stay as they are: each has had its turn.
                kept = {atom: atom for atom in present}
                yield tidy_within(expr.xreplace(kept | {pivot: ring.factored(-rest, slope)}), self._bounds)

    def _doubts(self, *exprs: sp.Expr) -> set[Guard]:
        return _doubts(exprs, self.given, self.definitions)


def _doubts(exprs: Iterable[sp.Expr], given: Boolean, definitions: Any = ()) -> set[Guard]:
    """What the expressions need in order to be defined, beyond what is given."""
    found = set()
    for kind, guarded in visible_guards(*exprs):
        ring = Ring.of(value := guarded.xreplace(dict(definitions)))
        top, bottom = ring.fraction(value)
        parts = [ring.expr(f) for f, _ in top.factor()[1]] if kind is sp.Ne else [ring.factored(top, bottom)]
        found |= {(kind, part) for part in parts if not _holds(part, given, nonzero=kind is sp.Ne)}
    return found


@lru_cache(maxsize=4096)
def _holds(expr: sp.Expr, given: Boolean, nonzero: bool) -> bool:
    """Whether it is proved that `expr` is not zero, or else that it is not negative."""
    kind = sp.Ne if nonzero else sp.Ge
    sign = evident_sign(expr, given)
    return (
        sign == 1
        or (sign == -1 and nonzero)
        or bool(implies(given, relation(kind, expr, sp.S.Zero), SECONDS))
    )


def _size(expr: sp.Basic) -> int:
    """Names and numbers in print. Signs and the exponents of reciprocals take no room."""
    return sum((node.is_Atom and node != -1) or node.is_Function for node in sp.preorder_traversal(expr))
