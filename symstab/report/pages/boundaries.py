"""The boundaries of a stable region, and the special cases of an analysis, as lines of a report."""

from typing import Any

import sympy as sp

from ...local.results import Boundary, Solved, SpecialCase
from ..document import Line
from ..phrases import assignments, equation, joined, kind_name


def boundary_line(boundary: Boundary) -> Line:
    """The kind and the equation, and its plainest solved form if that says anything new."""
    solved = _plainest(boundary)
    # With no condition of its own, one solved form is the whole boundary.
    if len(solved) == 1 and not _conditions(solved[0].where, boundary.where):
        line = [equation(solved[0].parameter, solved[0].value), _where(_conditions(boundary.where))]
    else:
        line = [boundary.equation, _where(_conditions(boundary.where))]
        forms = [
            [equation(s.parameter, s.value), _where(_conditions(s.where, boundary.where), " if ")]
            for s in solved
        ]
        line += ["; that is, ", joined(forms, ", or ")] if forms else []
    if boundary.parametric:
        traced = boundary.parametric
        line += ["; it is traced by ", assignments(traced.values), " for "]
        line += [traced.where] if traced.where != sp.true else ["all ", joined(traced.along)]
    doubt = " (not proved to border the region)" if boundary.certainty == "undecided" else ""
    doubt = " (numerical)" if boundary.certainty == "numerical" else doubt
    return [kind_name(boundary.kind), doubt, ": ", line]


def _plainest(boundary: Boundary) -> list[Solved]:
    """The solved forms for one parameter, or none if the equation is solved already."""
    left, right = boundary.equation.args
    if (left.is_Symbol and not right.has(left)) or (right.is_Symbol and not left.has(right)):
        return []
    groups: dict[sp.Symbol, list[Solved]] = {}
    for form in boundary.solved:
        groups.setdefault(form.parameter, []).append(form)
    return min(
        groups.values(),
        key=lambda forms: sum(
            sp.count_ops(f.value) + 2 * len(_conditions(f.where, boundary.where)) for f in forms
        ),
        default=[],
    )


def _conditions(condition: sp.Basic, said: sp.Basic = sp.true) -> set[sp.Basic]:
    return set(sp.And.make_args(condition)) - {sp.true, *sp.And.make_args(said)}


def _where(conditions: set[sp.Basic], lead: str = ", where ") -> Line:
    return [lead, sp.And(*conditions)] if conditions else ""


def special_case_line(case: SpecialCase) -> Line:
    lead: Line = "Everywhere" if case.where == sp.true else ["Where ", case.where]
    states = [_state(state) for state in case.states]
    doubt = "" if case.certainty == "exact" else f" ({case.certainty})"
    return [
        lead,
        ": ",
        case.description.rstrip("."),
        [": ", joined(states, "; or ")] if states else "",
        doubt,
        ".",
    ]


def _state(state: dict[sp.Symbol, sp.Expr]) -> Line:
    return joined(["any ", name] if name == value else equation(name, value) for name, value in state.items())


def boundary_data(boundary: Boundary) -> dict[str, Any]:
    solved = [{"parameter": s.parameter.name, "value": s.value, "where": s.where} for s in boundary.solved]
    traced = boundary.parametric
    return {
        "kind": boundary.kind,
        "equation": boundary.equation,
        "where": boundary.where,
        "solved": solved,
        "parametric": traced
        and {"along": [s.name for s in traced.along], "values": traced.values, "where": traced.where},
        "certainty": boundary.certainty,
    }


def special_case_data(case: SpecialCase) -> dict[str, Any]:
    return {name: getattr(case, name) for name in ("where", "description", "states", "certainty")}
