"""Carter and Predescu (2010), A study of the effect of density dependence in a matrix population model."""

import symstab

from . import any_function, beyond, simulations, special_cases


def derive(quick: bool) -> symstab.Audit:
    audit = symstab.Audit("Carter and Predescu (2010): density dependence in three stages")
    audit.say(
        "N. Carter and M. Predescu, A study of the effect of density dependence in a matrix population "
        "model, Aust. J. Math. Anal. Appl. 7(1), article 3, 2010. Juveniles $x$ become subadults $y$ and "
        "then adults $z$, whose fecundity falls with crowding by a factor $G$. The paper treats any such "
        "$G$, and compares the exponential model, $G(w) = exp(-w)$, with the rational one, $G(w) = 1/(1 + "
        "w)$."
    )
    audit.say(
        "Its equilibria, stability conditions and theorems all hold. A change of variables and two lines of "
        "proofs have slips that do no harm. The percentages of Table 6.1 do not follow from the sampling "
        "that is described, though the conclusion drawn from them survives."
    )
    audit.say(
        "Stable means that every multiplier is inside the unit circle. We leave out $gamma = 0$, where no "
        "juvenile survives. A theorem is proved here by symstab's own argument, not by following the "
        "paper's. We read text extracted from the paper, so we know its figures only by their captions."
    )
    any_function.check(audit)
    special_cases.check(audit)
    simulations.check(audit, quick)
    beyond.check(audit, quick)
    return audit
