"""A model as it was understood."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...model.abstract import AbstractFunction
from ...model.model import Model
from ..abbreviations import abbreviated, substituted
from ..document import Block, Document, Formula, Line, Paragraph
from ..phrases import equation, hypotheses, joined, punctuated, sentence


def title(model: Model, default: str) -> str:
    """The title of a report on a model."""
    return f"{default}: {model.title}" if model.title else default


def blocks(model: Model, notes: bool = True) -> list[Block]:
    """The equations, the names and constraints, and the readings that were taken."""
    found: list[Block] = punctuated([Formula(right, left) for left, right in model.equations], ",")
    definitions = {**model.named, **model.eliminated, **model.draft.fixed}
    clauses: list[Line] = [equation(name, value) for name, value in definitions.items()]
    clauses += [[name, " runs through ", sp.Tuple(*values)] for name, values in model.seasons.items()]
    clauses += [*_constraints(model), *map(_assumed, model.functions)]
    found.append(Paragraph(["where ", joined(clauses, "; "), "."]))
    return found + [Paragraph(sentence(note)) for note in model.notes if notes]


def shortened(said: Sequence[Block], model: Model) -> list[Block]:
    """Blocks about a model, with its own names such as R0 put in, and new ones for long parts that recur."""
    own: dict[sp.Expr, sp.Expr] = {}
    for name, value in model.named.items():
        if value.args and not value.has(*model.variables):
            own |= {1 / value: 1 / name, value: name}
    functions = (function.name for function in model.functions)
    taken = [*model.known_symbols(), *model.named, *model.draft.fixed, *model.seasons, *functions]
    return abbreviated(substituted(said, own), taken)


def _constraints(model: Model) -> list[Line]:
    free = [p for p in model.parameters if not model.domain.has(p) and p != model.delay]
    found: list[Line] = [] if model.domain == sp.true else [hypotheses(model.domain)]
    found += [[joined(free, last=" and "), " is real" if len(free) == 1 else " are real"]] if free else []
    subject = "the state is" if len(model.states) == 1 else "the states are"
    signs = {state >= 0 for state in model.states}
    bounds = set(sp.And.make_args(model.state_space)) - {sp.true}
    if signs <= bounds:
        rest = sp.And(*(bounds - signs))
        return [*found, [f"{subject} nonnegative", [", with ", rest] if rest != sp.true else ""]]
    return [*found, model.state_space if bounds else f"{subject} real"]


def _assumed(function: AbstractFunction) -> Line:
    w = function.argument
    adjectives = ["smooth", *filter(None, (function.shape, function.curvature))]
    adjectives += ["positive"] * function.positive
    facts: list[Line] = [equation(function(at), value) for at, value in function.values]
    facts += [] if function.limit is None else [equation(function(sp.oo), function.limit)]
    facts += [] if function.bound is None else [sp.Le(w * function(w), function.bound, evaluate=False)]
    facts += function.conditions
    scope: Line = "" if function.on_reals else [" for ", sp.Ge(w, 0, evaluate=False)]
    return [
        function(w),
        " is ",
        joined(adjectives, last=" and "),
        scope,
        [", with ", joined(facts, last=" and ")] if facts else "",
    ]


def document(model: Model) -> Document:
    return Document(model.title, blocks(model), dict(model.latex_names))


def data(model: Model) -> dict[str, Any]:
    return {
        "title": model.title,
        "equations": [sp.Eq(left, right, evaluate=False) for left, right in model.equations],
        "states": [state.name for state in model.states],
        "parameters": [parameter.name for parameter in model.parameters],
        "variables": [variable.name for variable in model.variables],
        "domain": model.domain,
        "state_space": model.state_space,
        "named": model.named,
        "fixed": model.draft.fixed,
        "eliminated": model.eliminated,
        "seasons": model.seasons,
        "functions": [function.name for function in model.functions],
        "notes": model.notes,
    }
