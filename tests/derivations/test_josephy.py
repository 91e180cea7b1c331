"""Josephy, Predescu and Woolford (2011). The faults listed here were found by a separate calculation."""

FAULTS = {
    "refuted": {"Line before 4.10", "Theorem 5.1 (2), regions", "Remark 5.1, special case"},
    "disagrees": {"Section 5.3.1, limit", "Section 5.3.2, Figure 2", "Section 5, other parameters"},
    "not checked": {"Definitions 7.1 to 7.5", "Theorems 7.1 to 7.5"},
}


def test_just_the_known_faults_are_found(quick_run):
    verdicts = quick_run("josephy")
    assert {kind: {item for item in verdicts if verdicts[item] == kind} for kind in FAULTS} == FAULTS
