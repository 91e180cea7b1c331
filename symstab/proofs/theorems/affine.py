"""An affine map whose multipliers lie inside the unit circle takes every orbit to its equilibrium."""

from collections.abc import Iterator

from ..global_results import Hypothesis, Proof
from ..setting import Fails
from ..target import Target
from ..terms import linear_part

RANK = 0


def prove(target: Target) -> Iterator[Proof]:
    rests = [linear_part(side, target.variables)[1] for side in target.step.values()]
    if target.stable is None or any(rest.has(*target.variables) for rest in rests):
        raise Fails
    hypotheses = [
        Hypothesis(("The map is affine.",), "its form"),
        target.invariance(strictly=False),
        Hypothesis(("Every multiplier lies inside the unit circle.",), "the local analysis", target.stable),
    ]
    argument = (
        "The distance from the equilibrium is multiplied by the powers of a matrix that tend to zero.",
    )
    yield target.proof("Linear stability", "Elaydi (2005)", hypotheses, argument, boundary=True)
