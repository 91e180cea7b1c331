"""A claim as a question of real algebra: the conditions under which it would be false."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ...errors import ModelError
from ...model.claims import STABILITY_KINDS, Claim
from ...model.model import Model
from .conditions import at_state, compare, defined, fails
from .multipliers import ADJECTIVES, region_of
from .results import Words

Reading = Literal["plain", "strict", "limit"]


class Unanswerable(Exception):
    """The analysis lacks what the claim speaks of."""


@dataclass(frozen=True)
class Fault:
    """The claim is false where `where` holds: it says `claimed`, but the truth is `actual`."""

    where: Boolean
    claimed: sp.Basic = sp.true
    actual: sp.Basic = sp.false
    subject: Words = ()
    """What the two numbers are values of."""


@dataclass(frozen=True)
class Question:
    """The claim is true if no point of `scope` has a fault."""

    scope: Boolean
    faults: tuple[Fault, ...]
    if_proved: Words
    correction: Any = None
    promised: Boolean = sp.false
    """Where the claim needs an implicit equilibrium to have a member in `scope`."""
    doubt: Words = ()
    """Why the absence of faults would not prove the claim."""
    remark: Words = ()
    """What to add to a refutation."""


@dataclass(frozen=True)
class Topic:
    """A claim, and the model and the equilibrium or cycle that it is about. Either may be None."""

    claim: Claim
    model: Model | None = None
    equilibrium: Any = field(default=None, repr=False)
    reading: Reading = "plain"
    """Of "exists": as analysed; with nonzero states strictly positive; or with its limit at the origin."""

    @property
    def may_be_strict(self) -> bool:
        """Authors leave open whether a positive equilibrium exists where it meets the boundary."""
        subject = self.equilibrium
        if subject is None or subject.name == "origin":
            return False
        return len(self.points) > 1 or subject._can_be_positive or subject.name in ("positive", "boundary")

    @property
    def exists(self) -> Boolean:
        exists, values = self.equilibrium.exists, [v for p in self.points for v in p.values() if v != 0]
        if self.reading == "limit":
            model = self.equilibrium.model
            zero = dict.fromkeys(model.variables, sp.S.Zero)
            fixed = at_state(sp.And(model.state_space, *(compare(after, "==") for after in model.step)), zero)
            bases = (value.base if value.is_Pow else value for value in values)
            return exists | sp.And(fixed, defined(*values), *(compare(base, "==") for base in bases))
        return sp.And(exists, *(compare(value, ">") for value in values if self.reading == "strict"))

    @property
    def existing(self) -> str:
        """`exists` in words."""
        if self.reading != "strict":
            return f"{self.noun} exists" + ", or has merged with the origin," * (self.reading == "limit")
        zeros = any(0 in point.values() for point in self.points)
        return f"{self.noun} exists and {'its nonzero states are' if zeros else 'is'} strictly positive"

    @property
    def points(self) -> tuple[dict[sp.Symbol, sp.Expr], ...]:
        if self.equilibrium is None:
            return ()
        return tuple(getattr(self.equilibrium, "points", None) or (self.equilibrium.state,))

    @property
    def state(self) -> dict[sp.Symbol, sp.Expr]:
        """The value of each state and each lag."""
        if self.model is None or not self.points:
            return {}
        lags = self.model.lags.items()
        return self.points[0] | {
            x: self.points[-lag % len(self.points) if len(self.points) > 1 else 0][s] for x, (s, lag) in lags
        }

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        return tuple(self.equilibrium.defined_by) if self.equilibrium else ()

    @property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        """The symbols that stand for coordinates with no closed form."""
        if self.model is None or not self.points:
            return ()
        found = sp.Tuple(*self.equations, *(v for point in self.points for v in point.values())).free_symbols
        constants = self.model.known_symbols() - {*self.model.variables, *self.model.eliminated}
        return tuple(sp.ordered(found - constants))

    @property
    def mentions_states(self) -> bool:
        value = self.claim.value
        parts = value.values() if isinstance(value, sp.Dict) else [value]
        names = {*self.state, *self.unknowns, *(self.model.variables if self.model else ())}
        return any(part.free_symbols & names for part in parts)

    @property
    def hypotheses(self) -> Boolean:
        """The domain, what the claim is `given`, and the equations of an implicit equilibrium."""
        domain = sp.true if self.model is None else self.model.domain
        if self.model is not None and self.model.delay is not None:
            domain &= compare(self.model.delay, ">=")
        return sp.And(domain, self.placed(self.claim.given), *self.equations)

    @property
    def noun(self) -> str:
        return "the cycle" if len(self.points) > 1 else "the equilibrium"

    def placed(self, condition: Boolean) -> Boolean:
        return at_state(condition, self.state)

    def coefficients(self) -> list[sp.Expr]:
        return list(self.known("charpoly").all_coeffs())

    def known(self, name: str) -> Any:
        if (value := getattr(self.equilibrium, name)) is None:
            notes = " ".join(self.equilibrium.notes)
            raise Unanswerable(f"The analysis did not find a linearisation at {self.noun}. {notes}".strip())
        return value


def question_of(topic: Topic) -> Question:
    """The question behind a claim that is not about a boundary."""
    kind = topic.claim.kind
    if kind == "holds":
        return _statement(topic)
    if kind in STABILITY_KINDS:
        return _region(topic, _of_kind(topic), f"{topic.noun} exists and is {ADJECTIVES[kind]}")
    if kind == "exists":
        inside = f"{topic.noun} is real and lies in the state space"
        return _region(topic, topic.exists, inside if topic.reading == "plain" else topic.existing)
    if topic.equilibrium is None:
        return _solution(topic)
    return {"equilibrium": _state, "jacobian": _jacobian, "charpoly": _charpoly}[kind](topic)


def _of_kind(topic: Topic) -> Boolean:
    if topic.claim.kind == "stable" and topic.equilibrium.stable is not None:
        return topic.equilibrium.stable
    topic.known("charpoly")
    return region_of(topic.claim.kind, topic.equilibrium)


def differences(claimed: Boolean, truth: Boolean, mode: str) -> tuple[Fault, ...]:
    """The ways in which a condition can fail to be equivalent to, sufficient for or necessary for another."""
    too_wide = Fault(claimed & fails(truth), sp.true, sp.false)
    too_narrow = Fault(truth & fails(claimed), sp.false, sp.true)
    return {"sufficient": (too_wide,), "necessary": (too_narrow,)}.get(mode, (too_narrow, too_wide))


def _region(topic: Topic, truth: Boolean, fact: str) -> Question:
    claim, scope = topic.claim, topic.hypotheses
    claimed, promised = topic.placed(claim.value), sp.false
    member = truth if claim.kind == "exists" else topic.equilibrium.exists
    if topic.unknowns and not topic.mentions_states:
        scope, promised = scope & member, sp.false if claim.mode == "necessary" else claimed
    elif topic.mentions_states and claim.kind in STABILITY_KINDS:
        scope &= member
        fact = fact.replace(" exists and", ", given that it exists,")
    link = {"equivalent": "exactly where", "sufficient": "wherever", "necessary": "only where"}[claim.mode]
    words = (f"{fact[0].upper()}{fact[1:]} {link} the condition holds.",)
    return Question(scope, differences(claimed, truth, claim.mode), words, truth, promised)


def _statement(topic: Topic) -> Question:
    model, value, scope, place = topic.model, topic.claim.value, topic.hypotheses, "the domain"
    if topic.equilibrium is not None:
        scope, place = scope & topic.exists, f"the part of the domain where {topic.existing}"
    elif model is None:
        place = "the real numbers" if scope == sp.true else "the set that is given"
    elif sp.Tuple(value, scope).has(*model.variables):
        scope, place = scope & _state_space(model, sp.Tuple(value, scope)), "the domain and the state space"
    if isinstance(value, sp.Tuple):
        truth, claimed = map(topic.placed, value)
        words = (f"The two conditions agree throughout {place}.",)
        return Question(scope, differences(claimed, truth, "equivalent"), words, truth)
    words = (f"It holds throughout {place}.",)
    if all(isinstance(part, sp.Eq) for part in sp.And.make_args(value)):
        sides = [[side.xreplace(topic.state) for side in part.args] for part in sp.And.make_args(value)]
        faults = (
            Fault(fails(topic.placed(part)), right, left, ("the left side",))
            for part, (left, right) in zip(sp.And.make_args(value), sides, strict=True)
        )
        return Question(scope, tuple(faults), words, sides[0][0] if len(sides) == 1 else None)
    return Question(scope, (Fault(fails(topic.placed(value))),), words, topic.placed(value))


def _state_space(model: Model, used: sp.Basic) -> Boolean:
    """What the states satisfy, and the lags in `used` too."""
    lags = {x: state for x, (state, _) in model.lags.items() if x != state and used.has(x)}
    own = (c for c in sp.And.make_args(model.state_space) if len(c.free_symbols & set(model.states)) == 1)
    return sp.And(model.state_space, *(c.xreplace({s: x}) for c in own for x, s in lags.items() if c.has(s)))


def _values(topic: Topic, triples: list[tuple[sp.Expr, sp.Expr, Words]], remark: Words = ()) -> Question:
    """Each claimed value equals the true one, wherever the equilibrium exists."""
    faults = [
        Fault(fails(topic.placed(compare(claimed, "==", true))), claimed.xreplace(topic.state), true, subject)
        for claimed, true, subject in triples
        if claimed != true
    ]
    faults += [Fault(fails(topic.placed(topic.claim.defined)), sp.nan, *triples[0][1:])]
    words = (f"It is right wherever {topic.existing}.",)
    return Question(topic.hypotheses & topic.exists, tuple(faults), words, remark=remark)


def _state(topic: Topic) -> Question:
    claimed, true = topic.claim.value, topic.points[0]
    return _values(topic, [(claimed[x], true[x], ("the value of ", x)) for x in true if x in claimed])


def _jacobian(topic: Topic) -> Question:
    claimed, true = topic.claim.value, topic.known("jacobian")
    if claimed.shape != true.shape:
        names = ", ".join(map(str, topic.equilibrium.model.variables))
        raise ModelError(
            f"the Jacobian is {true.rows} by {true.rows}, in the variables {names}", topic.claim.line
        )
    cells = [(i, j) for i in range(true.rows) for j in range(true.rows)]
    triples: list[Any] = [(claimed[i, j], true[i, j], (f"entry ({i + 1}, {j + 1})",)) for i, j in cells]
    model = topic.equilibrium.model
    order = (" The variables are taken in the order ", sp.Tuple(*model.variables), ".")
    return _values(topic, triples, order if model.variables != model.states else ())


def _charpoly(topic: Topic) -> Question:
    z, true = topic.claim.variable, topic.coefficients()
    assert z is not None
    claimed = coefficients_in(topic.claim.value, z, topic.claim.line)
    size = max(len(claimed), len(true))
    claimed, padded = ([sp.S.Zero] * (size - len(row)) + row for row in (claimed, true))
    lead, remark = claimed[size - len(true)], ""
    if lead == 0:
        lead, remark = sp.S.One, f" The true polynomial has degree {len(true) - 1}."
    triples: list[Any] = [
        (c / lead, t, ("the coefficient of ", z**k) if k else ("the constant term",))
        for k, c, t in zip(range(size - 1, -1, -1), claimed, padded, strict=True)
    ]
    if lead != 1:
        remark = " Both polynomials are taken with the leading coefficient 1."
    question = _values(topic, triples, (remark,))
    vanishes = Fault(
        fails(topic.placed(compare(lead, "!="))),
        lead.xreplace(topic.state),
        sp.S.One,
        ("the leading coefficient",),
    )
    words = (f"It is right, up to a nonzero factor, wherever {topic.existing}.",)
    return replace(question, faults=(vanishes, *question.faults), if_proved=words)


def coefficients_in(polynomial: sp.Expr, z: sp.Symbol, line: int | None = None) -> list[sp.Expr]:
    """From the highest power down, each left as it was written so that its poles stay."""
    hidden: dict[sp.Expr, sp.Dummy] = {}

    def hide(expr: sp.Expr) -> sp.Expr:
        if not expr.has(z):
            return expr if expr.is_Rational else hidden.setdefault(expr, sp.Dummy())
        return expr.func(*map(hide, expr.args)) if expr.args else expr

    if not (masked := hide(polynomial)).is_polynomial(z):
        raise ModelError(f"the characteristic polynomial must be a polynomial in {z}", line)
    shown = {dummy: expr for expr, dummy in hidden.items()}
    return [c.xreplace(shown) for c in sp.Poly(masked, z).all_coeffs()]


def _solution(topic: Topic) -> Question:
    """The claim that a point is fixed, which names no equilibrium."""
    model, state = topic.model, dict(topic.claim.value)
    assert model is not None
    if set(state) != set(model.states) or topic.mentions_states:
        raise Unanswerable("Say which equilibrium is meant, or give every state in terms of the parameters.")
    at = {x: state[s] for x, (s, _) in model.lags.items()}
    faults = tuple(
        Fault(
            fails(at_state(compare(after, "==", x), at)), at[x], after.xreplace(at), ("the next value of ", x)
        )
        for x, after in zip(model.states, model.step, strict=False)
    )
    scope = sp.And(
        model.domain, at_state(topic.claim.given, at), topic.claim.defined, defined(*state.values())
    )
    words = ("It solves the equilibrium equations wherever it is defined, in the state space or not.",)
    return Question(scope, faults, words)
