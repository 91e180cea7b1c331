"""Lynch (2014), chapter 2. The faults listed here were found by a separate calculation."""

FAULTS = {
    "refuted": {"Theorem 2, proof", "Example 2(iii), constants", "2.5", "Long-run law", "Exercise 6", "2.7"},
    "disagrees": {"Example 5, eigenvector", "Example 6, shares"},
    "not checked": set(),
}


def test_just_the_known_faults_are_found(quick_run):
    verdicts = quick_run("lynch")
    assert {kind: {item for item in verdicts if verdicts[item] == kind} for kind in FAULTS} == FAULTS
