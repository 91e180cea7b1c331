"""The report on the law of a function of one random parameter."""

from typing import Any

import sympy as sp

from ...numeric.random_parameters import Distribution
from ..document import DIGITS, Block, Document, Formula, Paragraph
from ..phrases import with_decimal
from .runs import fields, report, settings


def document(result: Distribution) -> Document:
    blocks: list[Block] = settings("With", {result.parameter: result.law} | result.fixed)
    if result.of != result.expression:
        blocks.append(Formula(result.expression, result.of))
    ends = result.support or (None, None)
    if result.cdf is not None:
        event = sp.Le(result.of, result.variable, evaluate=False)
        blocks.append(Formula(result.cdf, label=["Probability that ", event, ", within the support"]))
    found = {
        "Support from": ends[0],
        "Support to": ends[1],
        "Mean": result.mean,
        "Variance": result.variance,
        "Probability that the equilibrium exists": result.exists,
        "Probability that it is stable": result.stable,
    }
    blocks += [Formula(_shown(value), label=name) for name, value in found.items() if value is not None]
    if result.law.startswith("general"):
        blocks.append(Paragraph(["G is the distribution function of ", result.parameter, "."]))
    return report("Distribution", result, blocks)


def _shown(value: sp.Expr) -> sp.Basic:
    if value.is_Float:
        return value.evalf(DIGITS)
    return value if value.is_infinite or value.has(sp.Integral) else with_decimal(value)


def data(result: Distribution) -> dict[str, Any]:
    names = "model law fixed of expression cdf support mean variance exists stable notes"
    return {"parameter": result.parameter.name, "variable": result.variable.name} | fields(result, names)
