"""What happens at a witness, worked out afresh from the model's own equations."""

from contextlib import suppress

import sympy as sp
from flint import arb, arb_mat, ctx
from sympy.core.relational import Relational

from ...algebra.constants import decimal, readable, tidy
from ...algebra.krawczyk import RealPoint, overlap
from ...algebra.truth import Undefined, Unsettled, exact_value
from ...errors import ModelError
from ...local.point_results import Linearised
from ...local.point_stability import judged
from ...model.calculus import derivative
from ...model.claims import BOUNDARY_KINDS
from .multipliers import ADJECTIVES
from .questions import Fault, Topic
from .results import Words

_TOLERANCE = 1e-9
"""For comparing certified multipliers with a boundary's. This can only withhold a witness, never give one."""


class Disputed(Exception):
    """The model's equations do not bear out what the analysis says at this point."""


def confirmed(topic: Topic, point: RealPoint) -> Linearised | None:
    """The multipliers at the point, found as `classify` finds them; None if there are none to find.

    Raises `Disputed` unless the state, its existence, the linearisation and the stability all check out.
    """
    model, equilibrium = topic.model, topic.equilibrium
    if model is None or equilibrium is None or model.functions or model.delay is not None:
        return None
    if not set(topic.unknowns) <= set(point.formulas):
        return None
    coordinates = [{x: sp.Dummy(x.name) for x in model.states} for _ in topic.points]
    pairs = [(own[x], at[x]) for own, at in zip(coordinates, topic.points, strict=True) for x in own]
    phases = [
        {x: coordinates[(i - lag) % len(coordinates)][state] for x, (state, lag) in model.lags.items()}
        for i in range(len(coordinates))
    ]
    exists = point.holds(equilibrium.exists)
    try:
        orbit = point.extended({name: _formula(value, point) for name, value in pairs})
    except Undefined:
        if exists:
            raise Disputed from None
        return None
    except Unsettled:
        return None
    images = orbit.balls([after.xreplace(phase) for phase in phases for after in model.step])
    targets = orbit.balls([phase[x] for phase in (*phases[1:], phases[0]) for x in model.variables])
    closes = all(image.is_finite() for image in images) and overlap(images, targets)
    inside = [orbit.holds(model.state_space.xreplace(own)) for own in coordinates]
    if not exists:
        if topic.claim.kind == "exists" and len(phases) == 1 and closes and all(inside):
            raise Disputed
        return None
    if False in inside or not overlap(images, targets):
        raise Disputed
    linear = None
    with suppress(ModelError):
        linear = judged(model.subs({p: point.formulas[p] for p in model.parameters}), orbit, phases)
    if linear is None or linear.verdict in ("nonsmooth", "undecided"):
        return linear
    stable = None if equilibrium.stable is None else point.holds(equilibrium.stable)
    if stable == (linear.verdict != "stable") or not _same_linearisation(topic, orbit, phases):
        raise Disputed
    return linear


def _formula(value: sp.Expr, point: RealPoint) -> sp.Expr:
    exact = {x: v for x, v in point.formulas.items() if not v.free_symbols}
    return exact_value(value, exact) if value.free_symbols <= set(exact) else value.xreplace(point.formulas)


def _same_linearisation(topic: Topic, orbit: RealPoint, phases: list[dict[sp.Symbol, sp.Dummy]]) -> bool:
    model = topic.equilibrium.model
    if topic.claim.kind not in ("jacobian", "charpoly"):
        return True
    size, slopes = len(model.variables), [derivative(f, x) for f in model.step for x in model.variables]
    with ctx.workprec(128):
        product = arb_mat(size, size, 1)
        for phase in phases:
            product = arb_mat(size, size, orbit.balls([slope.xreplace(phase) for slope in slopes])) * product
        if topic.claim.kind == "jacobian":
            return overlap(product.entries(), orbit.balls(list(topic.equilibrium.jacobian)))
        return overlap(product.charpoly().coeffs()[::-1], orbit.balls(topic.coefficients()))


def has_critical_multiplier(kind: str, linear: Linearised) -> bool:
    """Whether some multiplier is, to within rounding, where this kind of bifurcation needs one."""
    values = [complex(multiplier) for multiplier in linear.multipliers] if linear.neutral_multipliers else []
    if kind == "neimark-sacker":
        return any(abs(abs(z) - 1) < _TOLERANCE < abs(z.imag) for z in values)
    return any(abs(z - (-1 if kind == "flip" else 1)) < _TOLERANCE for z in values)


def value_at(expr: sp.Basic, point: RealPoint) -> sp.Basic:
    """An exact number if it is readable, else a certified decimal; `nan` if undefined."""
    if not isinstance(expr, sp.Expr):
        return expr
    with suppress(Unsettled):
        try:
            exact = _formula(expr, point) if not expr.has(sp.nan, sp.zoo) else sp.nan
        except Undefined:
            return sp.nan
        if exact is sp.nan or exact.is_Rational or (exact.is_number and readable(exact := tidy(exact))):
            return exact
    ball: arb = point.balls([expr])[0]
    return decimal(ball) if ball.is_finite() else expr.xreplace(point.formulas)


def told(topic: Topic, fault: Fault, point: RealPoint, linear: Linearised | None) -> Words:
    """What the claim says at the witness, and what is true there: the end of a sentence."""
    claim, noun = topic.claim, topic.noun
    if isinstance(fault.claimed, sp.Expr):
        claimed, actual = (_shown(value_at(value, point)) for value in (fault.claimed, fault.actual))
        if claim.kind == "holds":
            return ("the left side is ", *actual, " and the right side is ", *claimed, ".")
        return (*fault.subject, " is ", *actual, ", but the claim makes it ", *claimed, ".")
    if claim.kind == "holds":
        if isinstance(claim.value, sp.Tuple):
            return (f"only the {'second' if fault.claimed else 'first'} condition holds.",)
        return ("it is undefined." if _is_undefined(topic, point) else "it is false.",)
    exists = topic.equilibrium.exists
    absent = not set(topic.unknowns) <= set(point.formulas) or point.holds(exists) is False
    if claim.kind in BOUNDARY_KINDS:
        there = (f" There {noun} does not exist.",) if absent else _multipliers(linear)
        return (*fault.subject, ".", *there)
    opening = "the condition " + (
        "holds" if fault.claimed else "is undefined" if _is_undefined(topic, point) else "fails"
    )
    if absent:
        return (f"{opening}, but {noun} does not exist.",)
    if claim.kind == "exists":
        state = sp.Tuple(*(value_at(value, point) for value in topic.points[0].values()))
        return (f"{opening}, but {noun} ", "exists, at " if fault.actual else "is at ", state, ".")
    if claim.kind == "unstable" and not fault.actual:
        return (f"{opening}, but no multiplier is outside the unit circle.", *_multipliers(linear))
    if claim.kind != "stable":
        fact = ADJECTIVES[claim.kind] if fault.actual else f"not {ADJECTIVES[claim.kind]}"
        return (f"{opening}, but {noun} is {fact.replace('not non', '')}.", *_multipliers(linear))
    verdict = (
        "stable" if fault.actual else "unstable" if linear and linear.verdict == "unstable" else "not stable"
    )
    if linear and linear.verdict == "marginal":
        attracts = " It still attracts, through its nonlinear terms." if linear.attracts else ""
        return (f"{opening}, but {noun} has a multiplier on the unit circle.{attracts}",)
    radius = linear and linear.spectral_radius
    size = () if radius is None else (": its spectral radius is ", _apart_from_one(radius))
    return (f"{opening}, but {noun} is {verdict}", *size, ".")


def _shown(value: sp.Basic) -> Words:
    return ("undefined",) if value is sp.nan else (value,)


def _apart_from_one(radius: sp.Expr) -> sp.Expr:
    """With enough digits to show on which side of 1 it lies."""
    if radius.is_Rational and radius.q < 1000:
        return radius
    digits = next((d for d in (5, 8, 11) if abs(radius.evalf(30) - 1) > 10.0 ** (2 - d)), 15)
    return _rounded(radius, digits)


def _rounded(number: sp.Expr, digits: int) -> sp.Expr:
    """Rounded in decimal: sympy rounds in binary first, which may change the last digit."""
    parts = (sp.Float(part, 30) for part in number.evalf(30).as_real_imag())
    real, imaginary = (sp.Float(f"{part:.{digits}g}", digits) for part in parts)
    return real + imaginary * sp.I


def _multipliers(linear: Linearised | None) -> Words:
    if linear is None or not linear.multipliers:
        return ()
    shown = [m if m.is_Rational else _rounded(m, 5) for m in linear.multipliers[:4]]
    lead = (
        "multiplier is"
        if len(shown) == 1
        else "multipliers are"
        if len(linear.multipliers) <= 4
        else "largest multipliers are"
    )
    return (f" There the {lead} ", *[part for m in shown for part in (", ", m)][1:], ".")


def _is_undefined(topic: Topic, point: RealPoint) -> bool:
    for relation in topic.placed(topic.claim.value).atoms(Relational):
        try:
            [point.sign(side) for side in relation.args]
        except Undefined:
            return True
    return False
