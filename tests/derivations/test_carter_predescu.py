"""Carter and Predescu (2010). The faults listed here were found by a separate calculation."""

FAULTS = {
    "refuted": {"Section 1, substitution", "Lemma 3.1, proof", "Line before 5.2"},
    "disagrees": {
        f"Table 6.1, {row}, {size}"
        for row in ("extinct", "exponential", "rational")
        for size in ("small", "large")
    },
    "not checked": {
        *(f"Figure {number}" for number in (1, 2, 3, 4)),
        "Table 6.1, heading",
        "Appendix",
    },
}


def test_just_the_known_faults_are_found(quick_run):
    verdicts = quick_run("carter_predescu")
    assert {kind: {item for item in verdicts if verdicts[item] == kind} for kind in FAULTS} == FAULTS
