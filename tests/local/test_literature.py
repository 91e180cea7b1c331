"""Published models, against floating point and against the conditions that textbooks print.

benchmarks/literature.py makes the same checks on every model, the slow ones included.
"""

import pytest

import symstab
from tests.local.literature import TEXTS, check_claims
from tests.local.numerical_solution import check_analysis, parameter_points

ECOLOGY = """ricker hassell maynard-smith-slatkin theta-ricker delayed-ricker-2 pennycuick clark-ricker
allee-sigmoid allee-mating constant-harvest threshold-harvest nicholson-bailey negative-binomial
hassell-varley neubert-kot leslie-gower-full semelparous annual-plant seasonal skellam"""
MEDICINE = "lasota-wazewska sis sis-poisson seir ross-macdonald"
ECONOMICS = "cobweb cobweb-sigmoid solow ramsey metzler cournot-puu kopel theocharis cagan hicks matsuyama"
OTHERS = "circle mutation-selection lozi rational-second-order exponential-second-order"


@pytest.mark.parametrize("name", " ".join([ECOLOGY, MEDICINE, ECONOMICS, OTHERS]).split())
def test_a_published_model(name):
    analysis = symstab.analyze(symstab.parse(TEXTS[name]))
    assert analysis.complete and analysis.certainty == "exact"
    check_analysis(analysis, parameter_points(analysis.model, 3))
    assert all(ratio <= 2 for ratio in check_claims(analysis, parameter_points(analysis.model, 25)))
