"""From a case that no move simplifies to its branches."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...algebra.truth import Undefined, holds
from ...model.calculus import derivative
from ..branch import Branch
from .cases import Algebra, Case
from .closed_forms import roots
from .conditions import compare, evaluated, guards, substituted
from .elimination import in_powers_of
from .inversion import binomial
from .known_signs import Signs, is_power
from .pieces import Piece
from .rewriting import Rewriter
from .system import System, shortcuts


def branches(algebra: Algebra, system: System, piece: Piece, case: Case) -> list[Branch]:
    try:
        whole = _branch(algebra, system, piece, case)
        if whole.admissible == sp.false:
            return []
        layers, core = case.layers()
        if core or len(layers) != len(case.unknowns):
            return [whole]
        signs = Signs(system.domain, system.functions) if case.unknowns else algebra.signs
        return list(_with_roots(algebra, case, whole, layers, signs))
    except Undefined:
        return []


def _branch(algebra: Algebra, system: System, piece: Piece, case: Case) -> Branch:
    transcendental = bool(case.live_atoms(*case.equations))
    rewriter = algebra.rewriter
    if rules := list(_rules(algebra, case)):
        rewriter = rewriter.knowing(rules, case.equations)
    state = {x: rewriter.tidy(value) for x, value in case.values.items()}
    at = {variable: state[x] for variable, x in system.state_of.items()}
    known = shortcuts(piece.step, system.states)

    def value(expr: sp.Expr) -> sp.Expr:
        return rewriter.tidy(expr.xreplace(at))

    kept, moved = sp.sift(sp.And.make_args(system.space), lambda c: _only_in(c, case, system), binary=True)
    signs = Signs(sp.And(system.domain, *kept), system.functions)
    defined = [g for expr in (*state.values(), *case.equations) for g in guards(expr)]
    algebra.suspects.update(
        f for g in defined if isinstance(g, sp.Ne) for f in algebra.doubts(case, g.lhs) if not case.moves(f)
    )
    # Off a single irreducible polynomial, an inequation may exclude a whole root, or make a step valid.
    apart = filter(case.moves, case.nonzero) if transcendental or len(case.equations) > 1 else ()
    plain = [*defined, *(compare(f, "!=") for f in apart)]
    admissible = sp.And(
        *kept,
        *(evaluated(c, algebra.rewriter.tidy, signs) for c in dict.fromkeys(plain)),
        *(evaluated(c, value, signs) for c in dict.fromkeys((*moved, *case.conditions))),
    )
    smooth = evaluated(piece.interior, value, signs)
    if case.zero_base and admissible != sp.false:
        slopes = (derivative(side, v).xreplace(known) for side in piece.step for v in system.state_of)
        smooth &= _differentiable(algebra, [slope.xreplace(at) for slope in slopes], rewriter, signs)
    return Branch(
        state, admissible, piece.step, case.unknowns, case.equations, smooth=smooth, rules=rewriter.rules
    )


def _only_in(condition: Boolean, case: Case, system: System) -> bool:
    """Whether a condition is about unknowns, and no other state."""
    return case.moves(condition) and condition.free_symbols & set(system.states) <= set(case.unknowns)


def _differentiable(algebra: Algebra, slopes: list[sp.Expr], rewriter: Rewriter, signs: Signs) -> Boolean:
    """Where each power of zero that is left in the derivatives vanishes."""
    try:
        exponents = {p.exp for slope in slopes for p in rewriter.tidy(slope).atoms(sp.Pow) if p.base == 0}
    except Undefined:
        return sp.false
    algebra.corners.update(f for e in exponents for f in algebra.factors(e) or ())
    return sp.And(*(evaluated(compare(e, ">"), rewriter.tidy, signs) for e in exponents))


def _rules(algebra: Algebra, case: Case) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Values of the atoms that still hold unknowns."""
    for atom, value in case.rules:
        atom = atom.xreplace(case.values)
        if case.moves(atom):
            yield atom, value.xreplace(case.values)
    for equation in case.equations:
        found = binomial(algebra, case, equation)
        if found is not None and all(map(is_power, found.atoms)):
            if _never_both_zero(algebra, case, found.slope, found.rest):
                yield found.product, -found.rest / found.slope
            continue
        for atom in reversed(case.live_atoms(equation)):
            parts = in_powers_of(algebra, equation, atom)
            if len(parts) == 2 and not algebra.doubts(case, parts[1]):
                yield atom, -parts[0] / parts[1]
                break


def _never_both_zero(algebra: Algebra, case: Case, first: sp.Expr, second: sp.Expr) -> bool:
    if not algebra.doubts(case, first) or not algebra.doubts(case, second):
        return True
    ring, [f, g] = algebra.polynomials(first, second)
    shared = (
        ring.symbols.index(x) for x in case.unknowns if x in ring.symbols and first.has(x) and second.has(x)
    )
    return any(not algebra.doubts(case, ring.expr(f.resultant(g, at))) for at in shared)


def _with_roots(
    algebra: Algebra, case: Case, branch: Branch, layers: list[tuple[sp.Symbol, sp.Expr]], signs: Signs
) -> Iterator[Branch]:
    """A branch for each root, if every layer has a closed form. `signs` knows of the parameters alone."""
    found = [roots(algebra, case, equation, x) for x, equation in layers]
    if None in found:
        yield branch
        return
    partial, tidy = [branch], algebra.rewriter.tidy
    for (x, _), options in zip(layers, found, strict=True):
        partial = [
            replace(
                b,
                closed_form=b.closed_form | {x: root.value.xreplace(b.closed_form)},
                selector=b.selector & evaluated(root.selector, tidy, signs),
                real=b.real & real,
                admissible=sp.And(b.admissible, *(c for c in sp.And.make_args(real) if isinstance(c, sp.Ne))),
            )
            for b in partial
            for root in options or ()
            if (real := evaluated(substituted(root.real, b.closed_form), tidy, signs)) != sp.false
        ]
    yield from (b for b in partial if not _refuted(b))


def _refuted(branch: Branch) -> bool:
    """Whether a root that is a number fails a condition."""
    numbers = {x: value for x, value in branch.closed_form.items() if value.is_number}
    tests = (c for c in sp.And.make_args(branch.admissible) if c.free_symbols <= numbers.keys())
    return any(holds(c, numbers) is False for c in tests)
