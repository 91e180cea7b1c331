"""Luedeker (2007), Nonlinear Age-structured Models."""

import symstab

from . import adults_breed, beyond, competition, fertilities, introduction, other_sizes, three_classes


def derive(quick: bool) -> symstab.Audit:
    audit = symstab.Audit("Luedeker (2007): nonlinear age-structured models")
    audit.say(
        "B. Luedeker, Nonlinear Age-structured Models, MSc thesis, Northern Arizona University, 2007. The "
        "thesis follows a population in age classes, the last of which collects all adults, and asks where "
        "crowding lets it settle. Its parameters are the adults' survival $s$ and a scaled fertility $c$."
    )
    audit.say(
        "The thesis finds the right curves in the parameter plane. The inequalities in its two main theorems "
        "do not describe the regions between them: one divides by a factor that changes sign, and the other "
        "is reversed. The other faults are slips in single formulas, and readings of simulations. Its "
        "conjectures on the two-cycle are true, in the local sense."
    )
    audit.say(
        "We write $n$ for time, $k$ for the number of classes, and $x0, x1$ and so on for the scaled "
        "classes. Stable means that every multiplier is inside the unit circle. Unless a row says otherwise, "
        "$c > 0$ and $0 < s < 1$. We read text extracted from the thesis, so we know its figures only by "
        "their captions."
    )
    introduction.check(audit)
    adults_breed.check(audit, quick)
    three_classes.check(audit)
    fertilities.check(audit)
    other_sizes.check(audit, quick)
    competition.check(audit, quick)
    beyond.check(audit, quick)
    return audit
