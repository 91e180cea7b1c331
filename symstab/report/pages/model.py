"""A model as it was understood."""

from typing import TYPE_CHECKING, Any

import sympy as sp

from ..document import Block, Document, Formula, Line, Paragraph
from ..phrases import joined

if TYPE_CHECKING:
    from ...model.model import Model


def title(model: "Model", default: str) -> str:
    """The title of a report on a model."""
    return f"{default}: {model.title}" if model.title else default


def blocks(model: "Model", notes: bool = True) -> list[Block]:
    """The equations, the names and constraints, and the readings that were taken."""
    found: list[Block] = [Formula(right, left) for left, right in model.equations]
    clauses: list[Line] = [sp.Eq(name, value, evaluate=False) for name, value in model.named.items()]
    clauses += _constraints(model)
    clauses += [_hypotheses(function) for function in model.functions]
    found.append(Paragraph(["where ", joined(clauses, "; "), "."]))
    return found + [Paragraph(note) for note in model.notes if notes]


def _constraints(model: "Model") -> list[Line]:
    free = [p for p in model.parameters if not model.domain.has(p)]
    found: list[Line] = [] if model.domain == sp.true else [model.domain]
    found += [[joined(free, last=" and "), " is real" if len(free) == 1 else " are real"]] if free else []
    subject = "the state is" if len(model.states) == 1 else "the states are"
    signs = {state >= 0 for state in model.states}
    bounds = set(sp.And.make_args(model.state_space)) - {sp.true}
    if signs <= bounds:
        rest = sp.And(*(bounds - signs))
        return [*found, [f"{subject} nonnegative", [", with ", rest] if rest != sp.true else ""]]
    return [*found, model.state_space if bounds else f"{subject} real"]


def _hypotheses(function: Any) -> Line:
    return [sp.Symbol(function.function.__name__), " is a function"]


def document(model: "Model") -> Document:
    return Document(model.title, blocks(model), dict(model.latex_names))


def data(model: "Model") -> dict[str, Any]:
    return {
        "title": model.title,
        "equations": [sp.Eq(left, right, evaluate=False) for left, right in model.equations],
        "states": [state.name for state in model.states],
        "parameters": [parameter.name for parameter in model.parameters],
        "variables": [variable.name for variable in model.variables],
        "domain": model.domain,
        "state_space": model.state_space,
        "named": model.named,
        "notes": model.notes,
    }
