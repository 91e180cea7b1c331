"""Josephy, Predescu and Woolford (2011), A note on the global behavior of a nonlinear system."""

import symstab

from . import beyond, deterministic, random_equilibrium, simulations
from .systems import ABSTRACT


def derive(quick: bool) -> symstab.Audit:
    audit = symstab.Audit("Josephy, Predescu and Woolford (2011): juvenile and adult cod")
    audit.say(
        "N. H. Josephy, M. Predescu and S. W. Woolford, A note on the global behavior of a nonlinear system "
        "of difference equations, 2011. The paper follows juveniles $x$ and adults $y$ of a cod stock in "
        "which adults eat the young. It proves global results, and then makes the fecundity $F$ random. Its "
        "system 1.2, which is system 1.1 with two of three kinds of cannibalism left out, is"
    )
    audit.show(ABSTRACT)
    audit.say(
        "The recruitment $h(y)$ is $exp(-beta1*y)$ (Ricker) or $1/(1 + beta1*y)$ (Beverton–Holt), with "
        "$beta1 > 0$. A row speaks of both unless it names one."
    )
    audit.say(
        "The deterministic theorems hold, and so does every printed number. The faults are small slips in "
        "formulas, and readings of the simulations: the attractor that is called quasi-periodic is a cycle "
        "of period four. We read text extracted from the paper, so we know its figures only by their "
        "captions."
    )
    deterministic.check(audit, quick)
    random_equilibrium.check(audit)
    simulations.check(audit, quick)
    deterministic.appendix(audit)
    beyond.check(audit, quick)
    return audit
