"""The boundaries of a stable region, and the special cases of an analysis, as lines of a report."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...local.results import Boundary, Solved, SpecialCase
from ..document import Line
from ..phrases import assignments, equation, joined, kind_name


def boundary_line(boundary: Boundary) -> Line:
    doubts = {"exact": "", "numerical": " (numerical)", "undecided": " (not proved to border the region)"}
    return [kind_of(boundary), doubts[boundary.certainty], ": ", locus(boundary)]


def kind_of(boundary: Boundary) -> str:
    return kind_name(boundary.kind) + " kind" * (boundary.kind == "undetermined")


def locus(boundary: Boundary) -> Line:
    """The equation, and its plainest solved form if that says anything new."""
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
    return line


def _plainest(boundary: Boundary) -> list[Solved]:
    """The solved forms for one parameter; none if the equation is solved already, or is far shorter."""
    left, right = boundary.equation.args
    if any(
        isinstance(a, sp.Symbol | AppliedUndef) and not b.has(a) for a, b in ((left, right), (right, left))
    ):
        return []
    groups: dict[sp.Symbol, list[Solved]] = {}
    for form in boundary.solved:
        groups.setdefault(form.parameter, []).append(form)

    def length(forms: list[Solved]) -> int:
        return sum(sp.count_ops([f.value, *_conditions(f.where, boundary.where)]) for f in forms)

    longest = 1.5 * sp.count_ops(boundary.equation) + 12
    return min((forms for forms in groups.values() if length(forms) <= longest), key=length, default=[])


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
    free = [name for name, value in state.items() if name == value]
    known = assignments({name: value for name, value in state.items() if name not in free})
    return [known, [" for any " if known else "any ", joined(free, last=" and ")] if free else ""]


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
