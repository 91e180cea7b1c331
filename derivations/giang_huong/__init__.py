"""Giang and Huong (2005), Extinction, persistence and global stability in models of population growth."""

import symstab

from . import beyond, general, quail


def derive(quick: bool) -> symstab.Audit:
    audit = symstab.Audit(
        "Giang and Huong (2005): extinction, persistence and global stability", {"xbar": r"\bar{x}"}
    )
    audit.say(
        "Dang Vu Giang and Dinh Cong Huong, Extinction, persistence and global stability in models of "
        "population growth, JSPS-VAST Core University Program, Annual Report of FY 2004, pages 225 to 232. "
        "A share $lambda$ of a population survives each year, and recruits arrive after a delay of $m$ "
        "years: $A[n+1] = lambda*A[n] + F(A[n-m])$. The paper asks when every positive solution settles."
    )
    audit.say(
        "We read text extracted from the paper. In it the theorems have lost nearly all their words, and "
        "there are no proofs. We reconstructed them from the formulas that survive, the prose between them "
        "and the example, and each such row is marked. They are not the authors' wording, and a fault in "
        "one would be ours. The paper has no figures or tables; those here are our own."
    )
    audit.say(
        "No reconstructed theorem fails in simulation, and every claim of convergence for the example is "
        "true. The bound for local stability that is quoted at the end holds only with no delay. One extra "
        "condition is not needed, and one estimate is stated on too large an interval, which does no harm."
    )
    general.check(audit, quick)
    quail.check(audit)
    beyond.check(audit, quick)
    return audit
