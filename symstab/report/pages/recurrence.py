"""The report on a recurrence: its closed form in each case, the limit, and on request the working."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...linear.perron import roots_of
from ...linear.recurrences.results import Case, RecurrenceSolution, Steps
from ..document import Block, Document, Formula, Line, Paragraph, Section, term
from ..phrases import certainty_note, equation, joined, sentence
from .stage_values import beside_decimal, decimal, is_short


def document(result: RecurrenceSolution, *, steps: bool = False) -> Document:
    """`steps` shows the working."""
    sections = [Section("Recurrence", _recurrence(result))]
    for number, case in enumerate(result.cases, 1):
        several = len(result.cases) > 1
        blocks = [Formula(case.condition, label="Where")] if several else []
        blocks += _working(result, case._steps) if steps and case.solutions else []
        sections.append(Section(f"Case {number}" if several else "Solution", [*blocks, *_case(result, case)]))
    checked = " Each solution was checked by substitution." * bool(result.solutions)
    closing = Paragraph(certainty_note(result.certainty) + checked)
    return Document(result._recurrence.title or "Linear recurrence", [*sections, closing])


def _indexed(expr: sp.Basic) -> sp.Basic:
    """`x[n]` for `x(n)`."""
    return expr.replace(lambda e: isinstance(e, AppliedUndef), lambda e: term(e.name, e.args[0]))


def _recurrence(result: RecurrenceSolution) -> list[Block]:
    recurrence = result._recurrence
    blocks: list[Block] = [Formula(_indexed(e.rhs), _indexed(e.lhs)) for e in recurrence.equations]
    clauses: list[Line] = [["for ", sp.Ge(recurrence.index, recurrence.first)]]
    if recurrence.initial:
        values = (equation(term(*place), value) for place, value in recurrence.initial.items())
        clauses.append(["with ", joined(values, last=" and ")])
    if result.domain != sp.true:
        clauses.append(["where ", result.domain])
    blocks.append(Paragraph([joined(clauses), "."]))
    if result.constants:
        are = " is an arbitrary constant." if len(result.constants) == 1 else " are arbitrary constants."
        blocks.append(Paragraph([joined(result.constants, last=" and "), are]))
    return blocks + [Paragraph(sentence(note)) for note in result.notes]


def _case(result: RecurrenceSolution, case: Case) -> list[Block]:
    if not case.solutions:
        return [Paragraph(f"Not solved: {case.reason}.")]
    n, blocks = result._recurrence.index, []
    for x, solution in case.solutions.items():
        *early, (formula, _) = solution.args if isinstance(solution, sp.Piecewise) else [(solution, True)]
        if not all(isinstance(at, sp.Eq | sp.Or) for _, at in early):
            early, formula = [], solution
        blocks.append(Formula(_indexed(formula), term(x, n)))
        values = [equation(term(x, at.rhs), value) for value, times in early for at in sp.Or.make_args(times)]
        clauses: list[Line] = (
            [["for ", sp.Ge(n, result.starts[x])]] if len(set(result.starts.values())) > 1 else []
        )
        clauses += [["except that ", joined(values, last=" and ")]] if values else []
        blocks += [Paragraph([joined(clauses), "."])] if clauses else []
    return [*blocks, *_limit(result, case)]


def _limit(result: RecurrenceSolution, case: Case) -> list[Block]:
    n = result._recurrence.index
    if case.limit_condition is None:
        return [Paragraph("Whether there is a limit was not decided.")]
    unless = "unless terms of the solution vanish or are constant"
    if not case.limits:
        subject = "The sequence has" if len(case.solutions) == 1 else "Some sequence has"
        symbolic = sp.Tuple(*case.solutions.values()).free_symbols - {result.index}
        return [Paragraph(f"{subject} no finite limit{f', {unless}' if symbolic else ''}.")]
    blocks: list[Block] = [
        Formula(beside_decimal(limit), label=["Limit of ", term(x, n)]) for x, limit in case.limits.items()
    ]
    if case.limit_condition != sp.true:
        blocks.append(Formula(case.limit_condition, label="Provided that"))
    return blocks


def _working(result: RecurrenceSolution, steps: Steps) -> list[Block]:
    recurrence = result._recurrence
    general = term(recurrence.variables[0], recurrence.index)
    if steps.iterated is not None:
        return [Formula(_indexed(steps.iterated), general, "Applying the recurrence over and over gives")]
    blocks: list[Block] = []
    if steps.factors:
        polynomial = sp.Mul(*(factor.as_expr() ** count for factor, count in steps.factors))
        blocks.append(Formula(equation(polynomial, 0), label="Characteristic equation"))
        blocks += [line for factor, count in steps.factors for line in _roots(factor, count)]
    if steps.homogeneous is None:
        return [
            *blocks,
            Paragraph("Fitting the powers of the roots, and the forcing, to the first terms gives"),
        ]
    if steps.particular != 0:
        blocks.append(Formula(steps.homogeneous, label="General solution without the forcing"))
        blocks.append(Formula(steps.particular, label="Particular solution"))
    elif steps.constants:
        blocks.append(Formula(steps.homogeneous, general, "General solution"))
    if steps.constants:
        blocks.append(Paragraph("The initial values give"))
        blocks += [Formula(value, name) for name, value in steps.constants.items()]
    return [*blocks, Paragraph("So")]


def _roots(factor: sp.Poly, count: int) -> list[Block]:
    roots = roots_of(factor.all_coeffs())
    if not all(root.is_number or is_short(root, 1000) for root in roots):
        return []
    shown = [root if not root.is_number or is_short(root) else decimal(root) for root in roots]
    label = "Root" + "s" * (len(roots) > 1) + f" of multiplicity {count}" * (count > 1)
    return [Paragraph([f"{label}: ", joined(shown), "."])]


def data(result: RecurrenceSolution) -> dict[str, Any]:
    recurrence = result._recurrence
    return {
        "equations": [sp.Eq(*map(_indexed, e.args), evaluate=False) for e in recurrence.equations],
        "initial": {term(*place): value for place, value in recurrence.initial.items()},
        "index": result.index.name,
        "starts": result.starts,
        "domain": result.domain,
        "constants": [constant.name for constant in result.constants],
        "cases": result.cases,
        "notes": result.notes,
    }
