"""Moves that remove exponentials, powers, logarithms and monotone functions from an equation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...model.abstract import AbstractFunction
from .cases import Algebra, Case
from .conditions import compare
from .elimination import by_monomial, in_powers_of, pivots, solved
from .known_signs import is_power
from .lattice import raised


@dataclass(frozen=True)
class Binomial:
    """`equation = slope*product + rest`, where `product` holds every atom with an unknown in it."""

    equation: sp.Expr
    atoms: dict[sp.Expr, int]
    slope: sp.Expr
    rest: sp.Expr

    @property
    def product(self) -> sp.Expr:
        return sp.Mul(*(atom**k for atom, k in self.atoms.items()))


@dataclass(frozen=True)
class PowerLaw:
    """`exp(exponent) * prod(base**power) = value`, with positive bases and no unknown in a power."""

    exponent: sp.Expr
    powers: dict[sp.Expr, sp.Expr]
    value: sp.Expr
    binomial: Binomial | None = None


def binomial(algebra: Algebra, case: Case, equation: sp.Expr) -> Binomial | None:
    ring, [poly] = algebra.polynomials(equation)
    live = [at for at, s in enumerate(ring.symbols) if not s.is_Symbol and case.moves(s)]
    groups = sorted(by_monomial(poly, live).items())
    if len(groups) == 1 and any(groups[0][0]):
        groups.insert(0, ((0,) * len(live), ring.zero))
    if len(groups) != 2:
        return None
    (low, rest), (high, slope) = groups
    atoms = {ring.symbols[at]: h - k for at, h, k in zip(live, high, low, strict=True) if h != k}
    return Binomial(equation, atoms, ring.expr(slope), ring.expr(rest))


def power_law(algebra: Algebra, case: Case, equation: sp.Expr) -> PowerLaw | None:
    """The equation as a product of powers, if it is a binomial in them or is linear in logarithms."""
    atoms, tidy = case.live_atoms(equation), algebra.rewriter.tidy
    if atoms and all(atom.func is sp.log for atom in atoms):
        return _from_logs(algebra, case, equation)
    found = binomial(algebra, case, equation) if atoms else None
    if found is None or found.rest == 0 or not all(map(is_power, found.atoms)):
        return None
    exponent, value = sp.S.Zero, tidy(-found.rest / found.slope)
    powers: dict[sp.Expr, sp.Expr] = {}
    for atom, k in found.atoms.items():
        base, power = atom.as_base_exp()
        if not case.moves(base):
            exponent += k * power * sp.log(base)
        elif case.moves(power):
            return None
        else:
            scale, base = _scale_of(algebra, case, base)
            value /= scale ** (k * power)
            powers[base] = powers.get(base, 0) + k * power
    for base in powers:
        times = _multiplicity(algebra, case, value, base)
        value, powers[base] = tidy(value / base**times), powers[base] - times
    return PowerLaw(tidy(exponent), {b: tidy(p) for b, p in powers.items()}, value, found)


def _scale_of(algebra: Algebra, case: Case, base: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The positive constant factors of a base, and the rest of it."""
    fixed, rest = sp.sift(
        sp.Mul.make_args(base), lambda f: not case.moves(f) and algebra.signs(f) == 1, binary=True
    )
    return sp.Mul(*fixed), sp.Mul(*rest)


def _from_logs(algebra: Algebra, case: Case, equation: sp.Expr) -> PowerLaw | None:
    ring, [poly] = algebra.polynomials(equation)
    live = [at for at, s in enumerate(ring.symbols) if s.func is sp.log and case.moves(s)]
    exponent, powers = sp.S.Zero, {}
    for monomial, coefficient in by_monomial(poly, live).items():
        if not any(monomial):
            exponent = ring.expr(coefficient)
        elif sum(monomial) > 1 or case.moves(ring.expr(coefficient)):
            return None
        else:
            powers[ring.symbols[live[monomial.index(1)]].args[0]] = ring.expr(coefficient)
    return PowerLaw(exponent, powers, sp.S.One)


def _multiplicity(algebra: Algebra, case: Case, value: sp.Expr, base: sp.Expr) -> int:
    """The power of `base` that takes most unknowns out of `value`."""

    def weight(times: int) -> tuple[int, int]:
        factors = sp.Mul.make_args(algebra.rewriter.tidy(value / base**times))
        return sum(map(case.moves, factors)), abs(times)

    seen = {int(f.as_base_exp()[1]) for f in sp.Mul.make_args(value) if case.moves(f) and not is_power(f)}
    return min({0, *seen, *(-k for k in seen)}, key=weight)


def _isolated(algebra: Algebra, case: Case, found: Binomial | None) -> tuple[list[Case], Case]:
    """The case in which both coefficients of a binomial in powers vanish, and that in which neither does."""
    if found is None:
        return [], case
    plainer = min(found.slope, found.rest, key=lambda c: len(algebra.doubts(case, c)))
    generic, doubt = algebra.dividing(case, plainer)
    value = algebra.rewriter.tidy(-found.rest / found.slope)
    generic = replace(generic, rules=(*case.rules, (found.product, value)))
    degenerate = [] if doubt is None else [case.trading(found.equation, doubt, found.slope, found.rest)]
    return degenerate, generic.avoiding(found.slope, found.rest).requiring(compare(value, ">"))


def _logarithms(algebra: Algebra, case: Case, law: PowerLaw) -> sp.Expr:
    """The logarithm of a law with no bases, turned so that the unknowns grow with the logarithm."""
    ring, [(num, den)] = algebra.rewriter.freeze(law.exponent)
    moving = sp.Add(*filter(case.moves, sp.Add.make_args(ring.expr(num))))
    side = algebra.signs.weak(algebra.rewriter.tidy(moving / ring.expr(den)))
    side = side or (-1 if all(t.could_extract_minus_sign() for t in sp.Add.make_args(moving)) else 1)
    return side * law.exponent - sp.log(algebra.rewriter.tidy(law.value**side))


def _root(algebra: Algebra, law: PowerLaw, base: sp.Expr) -> sp.Expr:
    """The value of one base, in terms of everything else."""
    tidy, power = algebra.rewriter.tidy, law.powers[base]
    side = algebra.signs(power) or (-1 if power.could_extract_minus_sign() else 1)
    others = (raised(b, tidy(-p / power)) for b, p in law.powers.items() if b != base)
    return sp.Mul(tidy(law.value**side) ** tidy(side / power), sp.exp(-law.exponent / power), *others)


def _merged(algebra: Algebra, law: PowerLaw) -> PowerLaw:
    """With one base, if the powers are small multiples of one of them."""
    for unit in law.powers.values():
        ratios = {b: algebra.rewriter.tidy(p / unit) for b, p in law.powers.items()}
        if all(r.is_Integer and abs(r) < 7 for r in ratios.values()):
            return replace(law, powers={sp.Mul(*(b**r for b, r in ratios.items())): unit})
    return law


def constant_atom(algebra: Algebra, case: Case) -> list[Case] | None:
    """Invert an atom, or a product of powers, that an equation sets to a constant."""
    for equation in case.equations:
        law = power_law(algebra, case, equation)
        if law is not None and not case.moves(law.value):
            law = _merged(algebra, law)
            if not law.powers or (len(law.powers) == 1 and not case.moves(law.exponent)):
                degenerate, generic = _isolated(algebra, case, law.binomial)
                if not law.powers:
                    return [*degenerate, generic.trading(equation, _logarithms(algebra, case, law))]
                [(base, power)] = law.powers.items()
                generic = algebra.dividing(generic, power)[0]
                return [*degenerate, generic.trading(equation, base - _root(algebra, law, base))]
        atoms = case.live_atoms(equation)
        found = in_powers_of(algebra, equation, atoms[0]) if len(atoms) == 1 else []
        if 1 < len(found) < 4 and not any(map(case.moves, found)):
            cases = _quadratic_atom(algebra, case, equation, atoms[0], found) if found[2:] else None
            if cases := cases or _monotone_atom(algebra, case, equation, atoms[0], found):
                return cases
    return None


def _quadratic_atom(
    algebra: Algebra, case: Case, equation: sp.Expr, atom: sp.Expr, found: list[sp.Expr]
) -> list[Case] | None:
    c, b, a = found
    discriminant = algebra.rewriter.tidy(b**2 - 4 * a * c)
    if not (is_power(atom) or atom.func is sp.log):
        return None
    generic = algebra.dividing(case, a)[0].requiring(compare(discriminant, ">="), compare(a, "!="))
    return [generic.trading(equation, 2 * a * atom + b + side * sp.sqrt(discriminant)) for side in (1, -1)]


_INVERSES: dict[Any, Callable[[sp.Expr], sp.Expr]] = {
    sp.tanh: lambda v: sp.log((1 + v) / (1 - v)) / 2,
    sp.atanh: sp.tanh,
    sp.sinh: sp.asinh,
    sp.asinh: sp.sinh,
}


def _monotone_atom(
    algebra: Algebra, case: Case, equation: sp.Expr, atom: Any, found: list[sp.Expr]
) -> list[Case] | None:
    monotone = (f for f in algebra.signs.functions if f.shape in ("increasing", "decreasing"))
    function = next((f for f in monotone if isinstance(atom, AppliedUndef) and atom.func == f.function), None)
    if len(found) != 2 or (function is None and atom.func not in _INVERSES):
        return None
    value = algebra.rewriter.tidy(-found[0] / found[1])
    generic = replace(algebra.dividing(case, found[1])[0], rules=(*case.rules, (atom, value)))
    if function is None:
        inside = [compare(1 - value**2, ">")] if atom.func is sp.tanh else []
        return [generic.requiring(*inside).trading(equation, atom.args[0] - _INVERSES[atom.func](value))]
    return [_in_range(generic, function, value).trading(equation, atom.args[0] - function.inverse(value))]


def _in_range(case: Case, function: AbstractFunction, value: sp.Expr) -> Case:
    """A continuous monotone function takes each value from that at 0 to its limit, once."""
    side = 1 if function.shape == "increasing" else -1
    limit = function.limit
    if limit is None and function.positive and function.bound is not None:
        limit = sp.S.Zero
    if not function.on_reals:
        case = case.requiring(compare(side * (value - function.function(0)), ">="))
    if function.positive:
        case = case.requiring(compare(value, ">" if 0 not in dict(function.values).values() else ">="))
    if limit is not None and not sp.S(limit).is_infinite:
        case = case.requiring(compare(side * (limit - value), ">"))
    if limit is None or function.on_reals:
        note = f"The hypotheses do not fix the range of {function.name}: {value} is taken to lie in it."
        case = replace(case, notes=(*case.notes, note))
    return case


def _laws(algebra: Algebra, case: Case) -> Iterator[tuple[sp.Expr, PowerLaw]]:
    for equation in case.equations:
        if len(case.unknowns_in(equation)) > 1 and (law := power_law(algebra, case, equation)):
            yield equation, law


def _solved_for(
    algebra: Algebra, case: Case, equation: sp.Expr, law: PowerLaw, new: sp.Expr, divisor: sp.Expr
) -> list[Case] | None:
    """Replace a law by `new`, if that is linear in an unknown, and eliminate it."""
    pivot = next(pivots(algebra, case, new), None)
    if pivot is None:
        return None
    degenerate, generic = _isolated(algebra, case, law.binomial)
    parts = algebra.normalised(algebra.dividing(generic, divisor)[0].trading(equation))
    return [*degenerate, *(c for part in parts for c in solved(algebra, part, pivot))]


def lone_base(algebra: Algebra, case: Case) -> list[Case] | None:
    """Eliminate an unknown that occurs in one base of a product of powers, and nowhere else in it."""
    for equation, law in _laws(algebra, case):
        for base, power in sorted(law.powers.items(), key=lambda pair: not algebra.signs(pair[1])):
            root = _root(algebra, law, base)
            if any(not root.has(x) for x in case.unknowns_in(base)) and (
                cases := _solved_for(algebra, case, equation, law, base - root, power)
            ):
                return cases
    return None


def lone_exponent(algebra: Algebra, case: Case) -> list[Case] | None:
    """Eliminate an unknown that occurs only in an exponent, at the price of a logarithm of the others."""
    for equation, law in _laws(algebra, case):
        if law.binomial is not None:
            logs = _logarithms(algebra, case, law) if not law.powers else None
            if logs is not None and (cases := _solved_for(algebra, case, equation, law, logs, sp.S.One)):
                return cases
    return None


def nested_power(algebra: Algebra, case: Case) -> list[Case] | None:
    """Undo an outer power where that leaves one atom, as for `(a*k**p + b)**(1/p) = c*k`."""
    for equation in case.equations:
        law = power_law(algebra, case, equation)
        if law is None or law.binomial is None or len(law.powers) != 1 or case.moves(law.exponent):
            continue
        [(base, power)] = law.powers.items()
        scale, rest = _scale_of(algebra, case, law.value)
        inverse = algebra.rewriter.tidy(1 / power)
        if algebra.signs.weak(rest) == 1 and case.live_atoms(base) == [rest**inverse]:
            degenerate, generic = _isolated(algebra, case, law.binomial)
            new = base - _root(algebra, replace(law, value=scale), base) * rest**inverse
            return [*degenerate, algebra.dividing(generic, power)[0].trading(equation, new)]
    return None


def radical(algebra: Algebra, case: Case) -> list[Case] | None:
    """Clear a root from an equation that is linear in it, keeping the sign that this forgets."""
    for equation in case.equations:
        for atom in reversed(case.live_atoms(equation)):
            if atom.is_Pow and atom.exp.is_Rational and atom.exp.q <= 4:
                root = atom.base ** sp.Rational(1, atom.exp.q)
                found = in_powers_of(algebra, equation, root)
                if len(found) == 2 and len(case.live_atoms(*found)) < 2:
                    rest, slope = found
                    case = case.requiring(compare(rest * slope, "<="))
                    if not algebra.doubts(case, slope):
                        case = replace(case, rules=(*case.rules, (root, -rest / slope)))
                    return [case.trading(equation, slope**atom.exp.q * atom.base - (-rest) ** atom.exp.q)]
    return None
