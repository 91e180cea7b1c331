import itertools
import random

import numpy as np
import pytest
import sympy as sp

from symstab.algebra.schur_cohn import neimark_sacker, roots_outside, unstable_count


def test_counts_agree_with_floating_point_roots():
    rng, seen = random.Random(1), set()
    for _ in range(3000):
        coefficients = [rng.choice([-3, 1, 2, 9])] + [rng.randint(-2, 2) for _ in range(rng.randint(1, 7))]
        moduli = abs(np.roots(coefficients))
        gap = abs(moduli - 1).min()
        if 1e-7 < gap < 1e-3:
            continue
        expected = None if gap <= 1e-7 else int((moduli > 1).sum())
        assert roots_outside(coefficients) == expected, coefficients
        seen.add(expected)
    assert {None, 0, 1, 2, 3, 4} <= seen


@pytest.mark.parametrize("degree", range(2, 7))
def test_inner_determinant_is_the_product_over_pairs(degree):
    rng = random.Random(degree)
    for _ in range(60):
        coefficients = [1] + [rng.randint(-2, 2) for _ in range(degree)]
        product = np.prod([1 - a * b for a, b in itertools.combinations(np.roots(coefficients), 2)])
        assert float(neimark_sacker(coefficients)) == pytest.approx(product.real, abs=1e-3)


def test_count_evaluates_on_substitution_and_in_lambdify():
    t = sp.Symbol("t")
    count = unstable_count(1, -t, 1)
    assert [count.subs(t, 1), count.subs(t, 3)] == [-1, 1]
    assert list(sp.lambdify(t, count)(np.array([1.0, 3.0]))) == [-1, 1]
