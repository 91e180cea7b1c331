"""Luedeker (2007). The faults listed here were found by a separate calculation."""

FAULTS = {
    *("3.6", "3.7", "3.8", "3.10", "3.11", "3.12", "4.12", "5.16"),
    *("Condition 1, kind", "Condition 2", "Theorem 4.2.2 (2), (3)", "Sign of the radicand"),
    *("Theorem 4.4.1 (2), (3)", "Form of the bound", "Section 5.1.2"),
    *("Figure 5.2, extinction", "Figure 5.6", "Section 5.2, cycles"),
}


def test_just_the_known_faults_are_refuted(quick_run):
    verdicts = quick_run("luedeker")
    assert {item for item, verdict in verdicts.items() if verdict == "refuted"} == FAULTS
