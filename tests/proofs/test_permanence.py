"""Attracting boxes and permanence, against the literature and against simulation."""

from functools import cache

import numpy as np
import pytest
import sympy as sp

import symstab
from tests.proofs.orbits import evaluate, model_of, orbits, same

Phi, M, gamma, sigma, F, P, beta1, mu1, mu2 = sp.symbols("Phi M gamma sigma F P beta1 mu1 mu2")


@cache
def found(text):
    return symstab.permanence(model_of(text), budget=120)


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("carter-predescu", [Phi * M, gamma * Phi * M, gamma**2 * Phi * M / (1 - sigma)]),
        ("cod-beverton-holt", [F / (beta1 * mu1), P * F / (beta1 * mu1 * mu2)]),
        ("cod", [F / (sp.E * beta1 * mu1), P * F / (sp.E * beta1 * mu1 * mu2)]),
    ],
)
def test_the_published_boxes(text, bounds):
    result = found(text)
    assert result.bounded == sp.true
    assert [sp.cancel(a - b) for a, b in zip(result.box.values(), bounds, strict=True)] == [0] * len(bounds)


@pytest.mark.parametrize(
    ("text", "total", "each_class"),
    [
        ("carter-predescu", "R0 > 1", "R0 > 1 and sigma > 0"),
        ("carter-predescu-ricker", "R0 > 1", "R0 > 1 and sigma > 0"),
        ("cod", "R0 > 1", "R0 > 1"),
        ("cod-abstract", "R0 > 1", "R0 > 1"),
        ("quail", "lambda + mu > 1", "lambda + mu > 1"),
        ("leslie-gower", True, "b1 > 1 + c1*b2 and b2 > 1 + c2*b1"),
        ("quail-delay", "lambda + mu > 1", "lambda + mu > 1"),
        ("x[n+1] = r*y[n]/(1 + y[n]); y[n+1] = s*x[n]; where r > 0, 0 < s < 1", "r*s > 1", False),
        ("x[n+1] = 1 + a*x[n]/(1 + x[n-1]); where 0 < a < 1", True, True),
        ("x[n+1] = r*x[n]^2/(1 + x[n]^2); where r > 0", False, False),
    ],
)
def test_where_populations_persist(text, total, each_class):
    result = found(text)
    assert same(result.model, result.total, total), result.total
    assert same(result.model, result.each_class, each_class), result.each_class


@pytest.mark.parametrize("text", ["carter-predescu-ricker", "cod", "quail", "sis", "leslie-gower"])
def test_orbits_keep_to_the_box_and_away_from_zero(text):
    result = found(text)
    bounded, *persistent = result.proofs
    values, path = orbits(bounded, 1500)
    assert np.isfinite(path).all()
    for row, bound in enumerate(result.box.values()):
        assert (path[-100:, row] <= 1.001 * evaluate(bound, values)).all()
    assert persistent
    for proof in persistent:
        path = orbits(proof, 1500)[1]
        sizes = path.min(axis=1) if "every state" in proof.conclusion[0] else path.sum(axis=1)
        lows = sizes.reshape(3, 500, -1).min(axis=1)
        assert ((lows[2] > 1e-12) | (lows[2] > 1e-6 * lows[1])).all()


def test_unbounded_growth_is_not_called_permanent():
    result = found("x[n+1] = a*x[n] + x[n]/(1 + x[n]); where a > 0")
    assert same(result.model, result.bounded, "a < 1") and same(result.model, result.total, "a < 1")


def test_a_map_that_leaves_the_orthant_has_no_result():
    result = found("logistic")
    assert (result.bounded, result.total, result.certainty) == (sp.false, sp.false, "undecided")


def test_text_in_place_of_a_model_is_refused():
    with pytest.raises(symstab.ModelError, match="needs a Model"):
        symstab.permanence("cod")
