"""Giang and Huong (2005). The faults listed here were found by a separate calculation."""

FAULTS = {"Extra condition, needed", "Estimate by L", "Local bound, with delay"}


def test_just_the_known_faults_are_refuted(quick_run):
    verdicts = quick_run("giang_huong")
    assert {item for item, verdict in verdicts.items() if verdict not in ("proved", "agrees")} == FAULTS
