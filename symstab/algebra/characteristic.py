"""Characteristic polynomials of sparse matrices of rational functions."""

from collections import Counter

import sympy as sp

from .ratios import Ratio
from .rings import Ring, coefficients, generators, lowest_terms
from .typesetting import Typesetter

Rows = dict[int, dict[int, Ratio]]


def _determinant_up_to_sign(rows: Rows, one: Ratio) -> Ratio:
    """Gaussian elimination that takes small pivots which cause little fill (Markowitz, 1957)."""
    product = one
    while rows:
        in_column = Counter(j for row in rows.values() for j in row)
        *_, i, j = min(
            ((len(row) - 1) * (in_column[j] - 1) * (entry.size - 1.9), entry.size, i, j)
            for i, row in rows.items()
            for j, entry in row.items()
        )
        pivot_row = rows.pop(i)
        product *= (pivot := pivot_row.pop(j))
        for row in rows.values():
            if j in row:
                multiple = row.pop(j) / pivot
                for k, entry in pivot_row.items():
                    if value := row.pop(k, one * 0) - multiple * entry:
                        row[k] = value
    return product


def characteristic(matrix: sp.MatrixBase) -> tuple[sp.Expr, ...]:
    """The coefficients of `det(z*I - matrix)`, highest power first, each factored and collected.

    >>> a, b = sp.symbols("a b")
    >>> characteristic(sp.Matrix([[a, b], [1, 0]]))
    (1, -a, -b)
    """
    entries, z = matrix.todok(), sp.Dummy()
    ring = Ring([*sp.ordered(set().union(*map(generators, entries.values()))), z])
    rows: Rows = {i: {i: Ratio(*ring.fraction(z))} for i in range(matrix.rows)}
    one = Ratio(ring.one, ring.one)
    for (i, j), entry in entries.items():
        if value := rows[i].pop(j, one * 0) - Ratio(*ring.fraction(entry)):
            rows[i][j] = value
    found = coefficients(_determinant_up_to_sign(rows, one).top, len(ring.symbols) - 1)[::-1]
    write = Typesetter(ring).ratio
    return tuple(write(*lowest_terms(c, found[0])).expr() for c in found)
