"""The report on a recurrence: its closed form in each case, the limit, and on request the working."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...linear.perron import roots_of
from ...linear.recurrences.results import Case, RecurrenceSolution
from ..document import Block, Document, Formula, Line, Paragraph, Section, term
from ..phrases import certainty_note, equation, joined, sentence
from .stage_values import beside_decimal, decimal


def document(result: RecurrenceSolution, *, steps: bool = False) -> Document:
    """`steps` shows the working."""
    sections = [Section("Recurrence", _recurrence(result))]
    for number, case in enumerate(result.cases, 1):
        several = len(result.cases) > 1
        blocks: list[Block] = [Formula(case.condition, label="Where")] if several else []
        blocks += _working(result, case) if steps and case.solutions else []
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
    if initial := recurrence.initial | {place: name for name, place in result._meanings.items()}:
        values = (equation(term(*place), value) for place, value in initial.items())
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
    n = result._recurrence.index
    blocks: list[Block] = []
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


def _working(result: RecurrenceSolution, case: Case) -> list[Block]:
    recurrence, steps = result._recurrence, case._steps
    general = term(recurrence.variables[0], recurrence.index)
    if steps.iterated is not None:
        iterated = Formula(_indexed(steps.iterated), general, "Applying the recurrence over and over gives")
        return [] if steps.iterated in case.solutions.values() else [iterated, Paragraph("So")]
    blocks: list[Block] = []
    if steps.factors:
        polynomial = sp.Mul(*(factor.as_expr() ** count for factor, count in steps.factors))
        blocks.append(Formula(equation(polynomial, 0), label="Characteristic equation"))
        if all(roots := [_roots(factor, count) for factor, count in steps.factors]):
            label = "Root: " if [factor.degree() for factor, _ in steps.factors] == [1] else "Roots: "
            blocks.append(Paragraph([label, joined(root for group in roots for root in group), "."]))
    if steps.homogeneous is None:
        return [
            *blocks,
            Paragraph("Fitting the first terms gives"),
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


def _roots(factor: sp.Poly, count: int) -> list[Line]:
    """In radicals or as decimals; none if they depend on parameters and have no short form."""
    if factor.degree() <= 2:
        roots = [sp.together(root) for root in sp.roots(factor.as_expr(), factor.gen, multiple=True)[::-1]]
    else:
        roots = (
            [] if factor.free_symbols - {factor.gen} else list(map(decimal, roots_of(factor.all_coeffs())))
        )
    return [[root, f" (multiplicity {count})" * (count > 1)] for root in roots]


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
