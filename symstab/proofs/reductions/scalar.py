"""A model with one state and no delay is a map of an interval already."""

from collections.abc import Iterator

import sympy as sp

from ..global_results import Hypothesis
from ..interval_maps import IntervalMap
from ..setting import Fails, rel
from ..target import Target


def reduce(target: Target) -> Iterator[IntervalMap]:
    if len(target.variables) > 1 or not target.box:
        raise Fails
    ((x, f),) = target.step.items()
    named = rel(sp.Function(target.name("f"))(x), "==", f)
    hypotheses = (
        Hypothesis(("The model is the map ", named, "."), "its form"),
        target.invariance(strictly=True),
    )
    slope = target.at(target.model.derivative(f, x))
    yield IntervalMap(target, f, x, *target.box[x], target.point[x], slope, hypotheses)
