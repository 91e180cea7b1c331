"""Proofs that an expression keeps its sign on a box, by interval branch and bound.

The box may be unbounded, and the expression may vanish or blow up at its open ends. Each end is moved to
`t = 0`. There the sign comes from the dominant term, or from the value at the end and the sign of the
derivative, which settles zeros of any finite order. It is meant for one or two variables.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache, reduce
from math import inf

import sympy as sp

from . import intervals as iv
from .balls import ball, to_rational
from .clock import Clock, GaveUp
from .derivatives import derivative
from .enclosures import compiled, enclose
from .growth import eventual_sign
from .intervals import Empty, Interval
from .truth import Undefined, Unsettled, sign
from .zeros import identically_zero

Ranges = Mapping[sp.Symbol, sp.Interval]
Cell = dict[sp.Symbol, Interval]

_MAX_ORDER = 8


def proves_positive(expr: sp.Expr, box: Ranges, seconds: float = 2.0, strict: bool = True) -> bool:
    """True if `expr` is proved to be defined and positive (or, if not `strict`, not negative) on `box`.

    False says only that no proof was found within `seconds` of processor time.

    >>> x = sp.Symbol("x")
    >>> proves_positive(x * sp.log(x) - x + 1, {x: sp.Interval.open(1, sp.oo)})
    True
    """
    signs = signs_on(expr, box, seconds)
    return signs is not None and signs <= ({1} if strict else {0, 1})


def signs_on(expr: sp.Expr, box: Ranges, seconds: float = 2.0) -> frozenset[int] | None:
    """A set without both 1 and -1 that holds every sign of `expr` on `box`, where it is proved defined."""
    if not expr.free_symbols <= set(box):
        return None
    try:
        return _Prover(Clock(seconds)).signs(expr, box)
    except (GaveUp, _Failed, Undefined, Unsettled):
        return None


class _Failed(Exception):
    pass


class _Stuck(_Failed):
    """The expression is too close to zero round `point` for any subdivision to help."""

    def __init__(self, point: dict[sp.Symbol, sp.Expr]) -> None:
        self.point = point


class _Prover:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def signs(self, expr: sp.Expr, box: Ranges) -> frozenset[int]:
        """The signs on a box, after checking that every part of the expression is defined there."""
        box = {x: box[x] for x in sp.ordered(expr.free_symbols)}
        outer = {x: _outer(side) for x, side in box.items()}
        for part in sp.postorder_traversal(expr) if box else ():
            if not isinstance(part, sp.Expr) or part.is_Atom or part.is_Add or part.is_Mul:
                continue
            if isinstance(part, sp.exp | sp.sin | sp.cos | sp.tanh | sp.atan | sp.Abs | sp.Min | sp.Max):
                continue
            if part.is_Pow and part.exp.is_Integer and part.exp >= 0:
                continue
            if not compiled(part, tuple(outer)).regular(tuple(outer.values())):
                self.check_domain(part, box)
        return self.faces(expr, box)

    def check_domain(self, part: sp.Expr, box: Ranges) -> None:
        if isinstance(part, sp.log):
            inner, allowed = part.args[0], {1}
        elif isinstance(part, sp.tan):
            inner, allowed = sp.cos(part.args[0]), {-1, 1}
        elif isinstance(part, sp.LambertW) and len(part.args) == 1:
            inner, allowed = part.args[0] + 1 / sp.E, {0, 1}
        elif part.is_Pow:
            inner, allowed = (
                part.base,
                {-1, 1} if part.exp.is_Integer else {0, 1} if part.exp.is_positive else {1},
            )
        else:
            raise _Failed
        if not self.faces(inner, box) <= allowed:
            raise _Failed

    def faces(self, expr: sp.Expr, box: Ranges, cuts: int = 4) -> frozenset[int]:
        """The signs of a continuous expression on the inside of a box and on each of its closed faces."""
        self.clock.check()
        box = {x: side for x, side in box.items() if x in expr.free_symbols}
        if not box:
            return _consistent({sign(expr)})
        if expr.is_Mul or expr.is_Pow or isinstance(expr, sp.exp):
            try:
                return self.factors(expr, box)
            except _Failed:
                pass
        for x, side in box.items():
            ends = [
                end
                for end, is_open in ((side.inf, side.left_open), (side.sup, side.right_open))
                if not is_open
            ]
            if ends and iv.strict_sign(_range(expr, {x: _outer(side) for x, side in box.items()})) is None:
                found = [self.faces(expr.xreplace({x: end}), box, cuts) for end in ends]
                found.append(self.faces(expr, {**box, x: sp.Interval.open(side.inf, side.sup)}, cuts))
                return _consistent(set().union(*found))
        try:
            return _consistent({self.inside(expr, box)})
        except _Stuck as stuck:
            for x, cut in stuck.point.items() if cuts else ():
                side = box[x]
                if side.inf < cut < side.sup:
                    halves = sp.Interval.Lopen(side.inf, cut), sp.Interval.open(cut, side.sup)
                    return _consistent(
                        set().union(*(self.faces(expr, {**box, x: h}, cuts - 1) for h in halves))
                    )
            raise _Failed from None

    def factors(self, expr: sp.Expr, box: Ranges) -> frozenset[int]:
        if isinstance(expr, sp.exp):
            return frozenset({1})
        if expr.is_Mul:
            return frozenset(map(math.prod, itertools.product(*(self.faces(a, box) for a in expr.args))))
        signs = self.faces(expr.base, box)
        if expr.exp.is_Integer:
            return frozenset(s ** abs(int(expr.exp)) for s in signs)
        if -1 in signs:
            raise _Failed
        return signs | {1}

    def inside(self, expr: sp.Expr, box: Ranges) -> int:
        """The one sign on an open box."""
        found = iv.strict_sign(_range(expr, {x: _outer(side) for x, side in box.items()}))
        if found is not None:
            return found
        charts = list(itertools.product(*(_charts(x, side, i) for i, (x, side) in enumerate(box.items()))))
        signs = {sign(expr, {x: value.xreplace({t: reach}) for x, value, t, reach in charts[0]})}
        if signs == {0} and identically_zero(expr):
            return 0
        for fraction in (sp.Rational(1, 3), sp.Rational(1, 40)):
            signs |= {sign(expr, {x: v.xreplace({t: r * fraction}) for x, v, t, r in c}) for c in charts}
        (wanted,) = _consistent(signs - {0} or {None}) - {0}
        for chart in charts:
            moved = expr.xreplace({x: value for x, value, _, _ in chart})
            cell = {t: (0.0, iv.from_ball(ball(reach))[1]) for _, _, t, reach in chart}
            stuck = self.cover(wanted * moved, cell)
            if stuck is not None:
                point = {t: sp.Rational(side[1]) for t, side in stuck.items()}
                near = {x: ball(value, point) for x, value, _, _ in chart}
                raise _Stuck({x: to_rational(b).limit_denominator(1000) for x, b in near.items()})
        return wanted

    def cover(self, expr: sp.Expr, whole: Cell) -> Cell | None:
        """None if `expr` is positive on a cell, leaving out its edges `t = 0`; else a part that fails."""
        stack = [whole]
        while stack:
            self.clock.check()
            cell = stack.pop()
            low, high = centred_range(expr, cell)
            if high < 0:
                raise _Failed
            if low > 0 or positive_off_edges(expr, cell):
                continue
            widths = {t: (b - a) / b if a else 0.9 * (b / whole[t][1]) ** 0.4 for t, (a, b) in cell.items()}
            t = max(widths, key=widths.__getitem__)
            if widths[t] < 1e-7:
                return cell
            stack += [{**cell, t: half} for half in iv.split(cell[t])[::-1]]
        return None


def centred_range(expr: sp.Expr, cell: Cell) -> Interval:
    """The range over a cell, narrowed by monotonicity and by the mean value theorem."""
    natural = _range(expr, cell)
    if iv.strict_sign(natural) or not compiled(expr, tuple(cell)).regular(tuple(cell.values())):
        return natural
    slopes = {t: _range(derivative(expr, t), cell) for t in cell}
    bounds = []
    for side in (0, 1):
        centre = {
            t: cell[t][side] if low >= 0 else cell[t][1 - side] if high <= 0 else sum(cell[t]) / 2
            for t, (low, high) in slopes.items()
        }
        changes = (iv.multiply(slopes[t], iv.subtract(cell[t], (c, c))) for t, c in centre.items())
        value = iv.from_ball(ball(expr, centre, prec=128))
        bounds.append(reduce(iv.add, changes, value)[side])
    return max(natural[0], bounds[0]), min(natural[1], bounds[1])


def positive_off_edges(expr: sp.Expr, cell: Cell, order: int = _MAX_ORDER) -> bool:
    """Whether `expr` is evidently positive on a cell of positive symbols, apart from its edges `t = 0`.

    It must be defined and continuous on the rest of the cell.
    """
    edges = [t for t, side in cell.items() if side[0] == 0 and t in expr.free_symbols]
    if not edges or _range(expr, cell)[1] <= 0:
        return False
    for form in _cleared(expr):
        if _evident(form, cell) or any(_dominant(form, t, cell) for t in edges):
            return True
        if order and compiled(form, tuple(cell)).regular(tuple(cell.values())):
            for t in edges:
                edge, slope = _edge(form, t), derivative(form, t)
                if edge != 0 and not (
                    _range(edge, cell)[0] >= 0 or positive_off_edges(edge, cell, order // 2)
                ):
                    continue
                if slope.has(sp.sign) and _range(slope, cell)[0] <= 0:
                    continue
                if _range(slope, cell)[0] > 0 or positive_off_edges(
                    slope, cell, order - 1 if edge == 0 else order // 4
                ):
                    return True
    return False


@lru_cache(maxsize=1024)
def _cleared(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    """Forms with the same sign: itself, or also without evidently positive factors and denominators."""
    top, bottom = expr.as_numer_denom()
    if not bottom.is_positive:
        top = expr
    top = sp.Mul(*(f for f in sp.Mul.make_args(sp.factor_terms(top)) if not f.is_positive))
    forms = dict.fromkeys(
        [top, *([sp.expand_mul(top)] if sp.count_ops(top) < 60 and top.has(sp.log) else [])]
    )
    return tuple(forms)


@lru_cache(maxsize=1024)
def _edge(expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
    value = expr.xreplace({t: sp.S.Zero})
    return sp.S.Zero if identically_zero(value) else value


def _evident(expr: sp.Expr, cell: Cell) -> bool:
    if _range(expr, cell)[0] > 0 or expr in cell or isinstance(expr, sp.exp):
        return True
    if expr.is_Add:
        return all(_range(a, cell)[0] >= 0 for a in expr.args) and any(_evident(a, cell) for a in expr.args)
    if expr.is_Pow:
        return _evident(expr.base, cell)
    return expr.is_Mul and all(_evident(a, cell) for a in expr.args)


def _dominant(expr: sp.Expr, t: sp.Symbol, cell: Cell) -> bool:
    others = {u: side for u, side in cell.items() if u != t}
    return eventual_sign(_inverted(expr, t), t, iv.reciprocal(cell[t])[0], others) == 1


@lru_cache(maxsize=1024)
def _inverted(expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
    return expr.xreplace({t: 1 / t})


def _range(expr: sp.Expr, cell: Cell) -> Interval:
    try:
        return enclose(expr, cell)
    except Empty:
        return iv.ENTIRE


def _outer(side: sp.Interval) -> Interval:
    return iv.from_ball(ball(side.inf))[0], iv.from_ball(ball(side.sup))[1] if side.sup != sp.oo else inf


def _consistent(signs: set) -> frozenset[int]:
    if None in signs or {-1, 1} <= signs:
        raise _Failed
    return frozenset(signs)


@lru_cache
def _offset(position: int) -> sp.Symbol:
    return sp.Dummy("t", positive=True)


def _charts(
    x: sp.Symbol, side: sp.Interval, position: int
) -> Iterator[tuple[sp.Symbol, sp.Expr, sp.Symbol, sp.Expr]]:
    """`x` in terms of `t` in `(0, reach]`, for pieces that cover an open interval."""
    t, low, high = _offset(position), side.inf, side.sup
    if low.is_finite and high.is_finite:
        yield x, low + t, t, (high - low) / 2
        yield x, high - t, t, (high - low) / 2
    elif low.is_finite or high.is_finite:
        end, direction = (low, 1) if low.is_finite else (high, -1)
        far = sp.Integer(int(float(abs(ball(end)).upper())) + 2)
        yield x, end + direction * t, t, far - direction * end
        yield x, direction / t, t, 1 / far
    else:
        yield x, -1 / t, t, sp.S.One
        yield x, t - 1, t, sp.S(2)
        yield x, 1 / t, t, sp.S.One
