"""Published models by name: those in literature.txt, and the bundled examples.

A `claim` line gives the stable region in the form that a textbook would print.
"""

from pathlib import Path

from symstab.algebra.shorten import length
from symstab.algebra.truth import holds
from symstab.model.parse import example_names, example_text

_BLOCKS = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").split("\n\n")
TEXTS = {name: example_text(name) for name in example_names()}
TEXTS |= {block.partition("\n")[0].removeprefix("# "): block for block in _BLOCKS}


def check_claims(analysis, points):
    """Each claim agrees with the analysis at the points. Returns our condition's length over each claim's.

    A claim that names no equilibrium says where one is stable that has no zero coordinate.
    """
    ratios = []
    for claim in analysis.model.claims:
        names = [claim.about] if claim.about else ["positive", "other"]
        conditions = [e.stable for e in analysis.equilibria if e.name in names]
        for point in points:
            if not any(holds(case.where, point) for case in analysis.exceptions):
                assert any(holds(c, point) for c in conditions) == holds(claim.value, point), point
        ratios.append(max(map(length, conditions)) / length(claim.value))
    return ratios
