"""The search for a point at which a claim is false."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ...algebra.clock import Clock
from ...algebra.decide import Decision
from ...algebra.krawczyk import RealPoint
from ...algebra.real_solutions import real_solutions
from ...algebra.schur_cohn import unstable_count
from ...algebra.truth import holds
from .conditions import at_state, function_values, off_edges
from .emptiness import examine, is_empty
from .existence import has_member
from .questions import Fault, Question, Topic
from .witnesses import Grid, Values

_FIRST_POINTS = 60
_MORE_POINTS = 1500


@dataclass(frozen=True)
class Hit:
    fault: Fault
    point: RealPoint
    values: Values
    """The coordinates that are exact."""


class Search:
    """Iterating gives witnesses, the simplest and the farthest from edges first.

    Once it is exhausted with none, `open` says what stands between the claim and a proof.
    """

    def __init__(self, topic: Topic, question: Question, clock: Clock) -> None:
        self.topic, self.question, self.clock = topic, question, clock
        self.faults = [fault for fault in question.faults if fault.where != sp.false]
        self.solved = topic.unknowns if len(topic.equations) == len(topic.unknowns) else ()
        """The unknowns that are found from the other variables."""
        used = sp.Tuple(question.scope, *(fault.where for fault in self.faults)).free_symbols
        named = () if topic.model is None else (*topic.model.parameters, *filter(None, [topic.model.delay]))
        self.variables = [x for x in dict.fromkeys((*named, *sp.ordered(used))) if x not in self.solved]
        conjuncts = sp.And.make_args(topic.hypotheses if self.solved else question.scope)
        self.outer = sp.And(*(part for part in conjuncts if not part.has(*self.solved)))
        self.grid = Grid(self.variables, self.outer, topic.model and topic.model.delay)
        self.open: list[str] = []
        self.sampled = 0

    def __iter__(self) -> Iterator[Hit]:
        inner = off_edges(self.question.scope, *(fault.where for fault in self.faults))
        points = iter(self.grid)
        yield from self._among(islice(points, _FIRST_POINTS), inner, 0.5)
        if (curve := self._curve()) is not None:
            yield from self._among(iter(self.grid.on_curve(curve, _FIRST_POINTS)), inner, 0.5)
        decisions = self._decisions()
        promise_kept = self._promise_kept()
        if not decisions and promise_kept:
            return
        more = chain(islice(points, _MORE_POINTS), islice(self.grid.scattered(), _MORE_POINTS))
        found = any(decision.point is not None for _, decision in decisions)
        yield from self._among(more, inner, 0.4 if found else 3)
        for fault, decision in decisions:
            if decision.point is not None:
                interior = examine(
                    self.topic, self.question.scope & inner, fault.where, self.clock.share(0.1)
                )
                yield from self._from_engine(fault, interior.point, inner)
        if not found and not self.solved:
            everything = sp.Or(*(fault.where for fault, _ in decisions))
            yield from self._among(self.grid.near_crossings(everything, self.clock.share(0.3)), inner, 5)
        yield from self._among(islice(self.grid, _MORE_POINTS // 5), sp.true, 0.3)
        for fault, decision in decisions:
            yield from self._from_engine(fault, decision.point, sp.true)
        self.open += [self._obstacle(decision) for _, decision in decisions]
        if not promise_kept:
            self.open.append(
                f"{self.topic.noun.capitalize()} is only known implicitly, and it was not proved to exist "
                "wherever the condition holds."
            )

    def _curve(self) -> sp.Eq | None:
        """An equation in the variables that the first fault needs."""
        needs = sp.And.make_args(self.outer & self.faults[0].where) if self.faults else ()
        equations = (part for part in sp.ordered(needs) if isinstance(part, sp.Eq))
        return next(
            (part for part in equations if not part.has(*self.solved, unstable_count, AppliedUndef)), None
        )

    def _decisions(self) -> list[tuple[Fault, Decision]]:
        """The faults that are not ruled out."""
        found: list[tuple[Fault, Decision]] = []
        for position, fault in enumerate(self.faults):
            share = 0.1 if any(d.point for _, d in found) else 1.4 / (len(self.faults) - position + 1)
            decision = examine(self.topic, self.question.scope, fault.where, self.clock.share(share))
            if decision.status != "unsatisfiable":
                found.append((fault, decision))
        return found

    def _promise_kept(self) -> bool:
        topic, where = self.topic, self.outer & self.question.promised
        if self.question.promised == sp.false or is_empty(topic, sp.true, where, self.clock.share(0.1)):
            return True
        return has_member(topic, where, self.question.scope, self.clock.share(0.5))

    def _obstacle(self, decision: Decision) -> str:
        if decision.point is None:
            return f"No proof was found: {decision.reason}."
        if self.solved and not self.topic.mentions_states:
            return (
                "The equations have several roots, and the claim fails at only some of them; "
                "say which root is meant with 'given'."
            )
        return "A possible witness was found, but it was not confirmed."

    def _among(self, points: Iterator[Values], extra: Boolean, seconds: float) -> Iterator[Hit]:
        clock = Clock(min(seconds * (3 if self.solved else 1), self.clock.left() / 3))
        for values in points:
            if hit := self.at(values, extra):
                yield hit
            if clock.left() <= 0:
                return

    def _from_engine(self, fault: Fault, point: Values | None, extra: Boolean) -> Iterator[Hit]:
        if point is None:
            return
        clock = Clock(min(2, self.clock.left() / 4))
        spare = {x: choices[0] for x, choices in self.grid.choices.items() if choices}
        start = {x: (spare | point)[x] for x in self.variables}
        values = self.grid.simplified(start, lambda p: self.at(p, extra) is not None, clock.share(0.5))
        condition = self.question.scope & fault.where & extra
        if not self.solved and not any(atom.is_Function for atom in function_values(condition)):
            values = self.grid.pinned(condition, values, clock)
        if hit := self.at(values, extra) or self.at(start, extra):
            yield hit
        elif self.solved and self.topic.mentions_states and holds(condition, start | point):
            yield Hit(fault, RealPoint(start | point), start | point)

    def at(self, values: Values, extra: Boolean) -> Hit | None:
        """The fault at these values of the variables, if it is certain that there is one."""
        if (whole := self.grid.whole) in values and not values[whole].is_Integer:
            return None
        if self.topic.model and any(function.peak in values for function in self.topic.model.functions):
            return None
        if not holds(self.outer, values):
            return None
        if self.solved:
            return self._at_roots(values, extra)
        self.sampled += 1
        fault = next((fault for fault in self.faults if holds(fault.where, values)), None)
        return Hit(fault, RealPoint(values), values) if fault and holds(extra, values) else None

    def _at_roots(self, values: Values, extra: Boolean) -> Hit | None:
        """A claim in the parameters alone may be meant of any one root, so it must fail at them all."""
        rest = sp.And(*(set(sp.And.make_args(self.question.scope)) - set(self.topic.equations)))
        gaps = [(equation.lhs - equation.rhs).xreplace(values) for equation in self.topic.equations]
        if any(
            gap.has(sp.nan, sp.zoo, sp.I) or not gap.has(*self.solved) or gap.has(AppliedUndef)
            for gap in gaps
        ):
            return None
        roots = real_solutions(
            gaps, self.solved, at_state(rest, values), Clock(min(1, self.clock.left() / 10))
        )
        self.sampled += 1
        if not roots.points and not roots.unresolved and holds(self.question.promised, values):
            inside = holds(off_edges(self.outer, self.question.promised), values) or extra == sp.true
            return Hit(Fault(self.question.promised), RealPoint(values), values) if inside else None
        hits: list[Hit | None] = []
        for root in roots.points:
            point = root.extended(values)
            fault = next((fault for fault in self.faults if point.holds(fault.where & extra)), None)
            exact = {x: v for x, v in root.formulas.items() if x in self.solved and v.is_Rational}
            hits.append(Hit(fault, point, values | exact) if fault else None)
        if self.topic.mentions_states or (all(hits) and not roots.unresolved):
            return next(filter(None, hits), None)
        return None
