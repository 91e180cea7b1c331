"""Lynch (2014), Dynamical Systems with Applications using MATLAB, chapter 2."""

import symstab

from . import beyond, harvesting, leslie, recurrences


def derive(quick: bool) -> symstab.Audit:
    audit = symstab.Audit("Lynch (2014): linear discrete dynamical systems")
    audit.say(
        "S. Lynch, Dynamical Systems with Applications using MATLAB, Birkhäuser, 2014, chapter 2. This "
        "textbook chapter solves recurrences of first and second order, introduces the Leslie matrix, and "
        "asks which harvests a population can bear."
    )
    audit.say(
        "The methods are sound, and nearly all the worked answers are right. Two faults would mislead a "
        "student: the model of Example 3 does not follow from its description, and the age distribution in "
        "Example 6 is not an eigenvector. The rest are slips in single formulas, and two missing hypotheses."
    )
    audit.say(
        "We read extracted text, and did not have the book's answers, so the answers to the exercises are "
        "ours. We write $z$ for an eigenvalue and $Y$ for income. The chapter has no figures; those here are "
        "additions. Its MATLAB listings were not run."
    )
    recurrences.check(audit)
    leslie.check(audit, quick)
    harvesting.check(audit)
    beyond.check(audit)
    return audit
