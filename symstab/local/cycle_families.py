"""Every cycle of one least period, each once, as formulas in the parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp

from ..algebra.clock import Clock
from ..algebra.factoring import factorise
from ..algebra.rings import Ring
from ..algebra.typesetting import tidy_expression
from .branch import Branch
from .cycle_symmetry import Orbit, Symmetric, is_rational
from .evaluation import at_equilibrium
from .results import SpecialCase
from .solving import special_cases as special
from .solving.conditions import compare
from .solving.search import Search
from .solving.system import System
from .stability import Linearisation
from .unrolled import Unrolled, above

SPECIAL_SECONDS = 3.0
_MAY_MISS = "the formulas may miss a cycle; give the parameters such values to find it"
_DESCRIPTIONS = {
    special.UNEXAMINED: _MAY_MISS,
    special.MISSED: _MAY_MISS,
    special.CONTINUUM: "there is a continuum of periodic points",
}


@dataclass(frozen=True)
class Family:
    """One cycle, or all those that solve the same equations."""

    orbit: Branch
    """Its points, as an equilibrium of the unrolled map."""
    linear: Linearisation
    """For a symmetric form, in `sigma` alone."""
    spread: sp.Expr
    """It is zero where the cycle shrinks to one of half the period; 1 if the period is odd."""
    symmetric: Symmetric | None = None

    @property
    def definition(self) -> tuple[sp.Eq, ...]:
        """The equations for those unknowns that have no closed form."""
        values, unknowns = self.orbit.closed_form, self.orbit.unknowns
        pairs = zip(self.orbit.equations, unknowns, strict=False)
        return tuple(compare(e.xreplace(values), "==") for e, x in pairs if x not in values)


@dataclass(frozen=True)
class Families:
    found: tuple[Family, ...] = ()
    complete: bool = False
    exceptions: tuple[SpecialCase, ...] = ()


def find_families(unrolled: Unrolled) -> Iterator[Families]:
    """Ever fuller lists. Only the last is complete."""
    search, covering = Search(System.of(unrolled.whole)), unrolled.shorter()
    found: list[Family] = []
    settled: list[tuple[object, ...]] = []
    for branch in search:
        key = (unrolled.points(branch.state), branch.equations)
        if key in settled:
            continue
        orbit = Orbit(unrolled, branch) if unrolled.period > 1 and is_rational(unrolled, branch) else None
        if orbit and orbit.is_shorter():
            settled.append(key)
        elif orbit and orbit.is_closed() and (symmetric := orbit.symmetric()):
            settled.append(key)
            found += _with_sigma(unrolled, symmetric)
            search.algebra.suspects |= {
                f for d in symmetric.divisors for f in search.algebra.factors(d) or ()
            }
            defined = sp.And(*(compare(d, "!=") for d in symmetric.divisors))
            covering.append(Branch(orbit.state, defined, branch.step, branch.unknowns, branch.equations))
        else:
            covering.append(branch)
            found += _as_it_stands(unrolled, branch, found)
        yield Families(tuple(found))
    cases = special.special_cases(search, covering, Clock(SPECIAL_SECONDS))
    exceptions = (
        SpecialCase(case.where, _DESCRIPTIONS.get(case.description, case.description))
        for case in cases
        if case.description != special.ESCAPE
    )
    yield Families(tuple(found), True, tuple(exceptions))


def _with_sigma(unrolled: Unrolled, symmetric: Symmetric) -> Iterator[Family]:
    """One family for each closed form of `sigma`, or one for all its values if there is none."""
    model, sigma, root = unrolled.model, symmetric.sigma, symmetric.root
    exists = sp.And(symmetric.exists, *(compare(d, "!=") for d in symmetric.divisors))
    if sp.degree(symmetric.equation, sigma) == 1:
        values = [Branch({}, sp.true, ())]
    else:
        step = (sigma + symmetric.equation,)
        values = list(Search(System((sigma,), {sigma: sigma}, step, model.domain, sp.true, ())))
    polynomial = sp.Add(*(c * root**k for k, c in enumerate(reversed(symmetric.polynomial))))
    for value in values:
        branch = replace(value, state=symmetric.means, admissible=value.admissible & exists, step=())
        linear = Linearisation(
            branch, model.domain, branch.admissible, symmetric.jacobian, symmetric.coefficients
        )
        orbit = replace(
            branch,
            state=unrolled.state(symmetric.points),
            step=unrolled.whole.step,
            unknowns=(*branch.unknowns, root),
            equations=(*branch.equations, sp.numer(tidy_expression(polynomial))),
        )
        if unrolled.period == 2:
            first = _quadratic_root(*symmetric.polynomial[1:]).xreplace(branch.closed_form)
            orbit = replace(orbit, closed_form=branch.closed_form | {root: first})
        yield Family(orbit, linear, symmetric.spread, symmetric)


def _quadratic_root(b: sp.Expr, c: sp.Expr) -> sp.Expr:
    """Either root of `z^2 + b*z + c`, with the squares taken out of the radical."""
    ring = Ring.of(b, c)
    top, bottom = ring.fraction(b**2 - 4 * c)
    content, factors = factorise(top * bottom)
    outside = sp.Mul(*(ring.expr(f) ** (int(k) // 2) for f, k in factors)) / ring.expr(bottom)
    inside = sp.Mul(sp.sign(int(content)), *(ring.expr(f) for f, k in factors if k % 2))
    return (outside * sp.sqrt(abs(int(content))) * sp.sqrt(inside) - b) / 2


def _as_it_stands(unrolled: Unrolled, branch: Branch, known: list[Family]) -> Iterator[Family]:
    """A cycle with explicit points is kept the first time it is met, and any other from its highest point."""
    points = unrolled.points(branch.state)
    if not branch.unknowns:
        if any(_rotations(unrolled, other.orbit, branch) for other in known):
            return
        shifts = (points[unrolled.period // k] for k in sp.primefactors(unrolled.period))
        gaps = ([tidy_expression(points[0][x] - other[x]) for x in other] for other in shifts)
        proper = sp.And(*(sp.Or(*(compare(gap, "!=") for gap in row if gap != 0)) for row in gaps))
    else:
        proper = sp.And(*(above(points[0], other) for other in points[1:]))
    if proper != sp.false:
        linear = replace(Linearisation.of(unrolled.whole, branch), exists=branch.admissible & proper)
        jacobian = _jacobian(unrolled, branch)
        linear = linear if jacobian is None else linear.with_jacobian(unrolled.whole, jacobian)
        squares = ((value - points[0][x]) ** 2 for x, value in points[unrolled.period // 2].items())
        yield Family(branch, linear, sp.S.One if unrolled.period % 2 else tidy_expression(sp.Add(*squares)))


def _rotations(unrolled: Unrolled, first: Branch, second: Branch) -> bool:
    """Whether two branches are one cycle from different starts."""
    points, start = unrolled.points(first.state), unrolled.points(second.state)[0]
    return not first.unknowns and any(all(tidy_expression(p[x] - start[x]) == 0 for x in p) for p in points)


def _jacobian(unrolled: Unrolled, branch: Branch) -> sp.ImmutableMatrix | None:
    """That of the iterate at the first point; None if there is none anywhere."""
    steps = [
        m.applyfunc(lambda e: at_equilibrium(unrolled.whole, branch, e)) for m in unrolled.slopes(branch)
    ]
    if branch.smooth == sp.false or any(m.has(sp.nan, sp.zoo) for m in steps):
        return None
    return sp.ImmutableMatrix(reduce(lambda a, b: (b * a).applyfunc(tidy_expression), steps))
