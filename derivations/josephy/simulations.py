"""Sections 5.2 and 5.3: the Ricker system with F drawn afresh at each step."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

import symstab

from .systems import BUDGET, RICKER, SCENARIOS, K, number, positive, uniform_law, verify, x, y

NOISE = {"F": "uniform(10, 12)"}
PRINTED = {
    "stable": ("Example 5.3, numbers", "0.577, 0.597, 2.309, 2.388, 0.5874, 2.3495"),
    "unstable": ("Section 5.3.2, numbers", "1.13, 1.23, 0.915, 0.994, 1.1827, 0.956"),
    "mixed": ("Section 5.3.3, numbers", "1.23, 1.31, 1.23, 1.31, 1.267, 1.267"),
}


def check(audit, quick):
    audit.section("A fecundity that changes at each step")
    audit.say(
        "The paper simulates the Ricker system with $F$ uniform from 10 to 12, in three scenarios. It gives "
        "no start and no seed. We start from $x = 1, y = 1$, and like the paper we draw the last 200 of "
        "10,000 steps."
    )
    rows = [[scenario, *map(str, values.values())] for scenario, values in SCENARIOS.items()]
    audit.table(["scenario", *(f"${name}$" for name in SCENARIOS["stable"])], rows)
    steps = 20_000 if quick else 1_000_000
    for scenario, (item, printed) in PRINTED.items():
        values = [
            *uniform_law("x").support,
            *uniform_law("y").support,
            *(uniform_law(of).mean for of in "xy"),
        ]
        statement = (
            f"The supports of $x$ and $y$ at the equilibrium, and their means, in the {scenario} scenario."
        )
        audit.compare(item, statement, printed, [number(value, scenario) for value in values])
    stable(audit, steps)
    unstable(audit)
    mixed(audit, steps)


@cache
def orbit(scenario, steps=10_000, keep=200, **values):
    return symstab.simulate(RICKER, SCENARIOS[scenario] | NOISE | values, 1, steps, keep=keep)


def long_run(scenario, steps, **values):
    return orbit(scenario, steps + 1000, steps, **values)


def share_in_support(scenario, steps):
    """Of the steps, in the rectangle round the equilibrium's support."""
    inside = True
    for of in "xy":
        low, high = (number(end, scenario) for end in uniform_law(of).support)
        inside &= abs(long_run(scenario, steps)[of] - (low + high) / 2) <= (high - low) / 2
    return inside.mean()


def throughout(scenario, claim):
    return verify(RICKER.subs(SCENARIOS[scenario]), holds=claim, given="10 <= F <= 12")


def stable(audit, steps):
    audit.exact(
        "Section 5.3.1, regime",
        "In the stable scenario, $1 < R0 < K$ for every $F$.",
        throughout("stable", f"1 < R0 < {K}"),
    )
    run, share = long_run("stable", steps), share_in_support("stable", steps)
    audit.numerical(
        "Section 5.3.1, limit",
        "The random orbit converges to the support of the equilibrium.",
        share > 0.99,
        "It fills a cloud, in which $x$ and $y$ have correlation "
        f"{np.corrcoef(run['x'], run['y'])[0, 1]:.2f}; the support is a segment. Of {steps:,} steps, "
        f"{1 - share:.0%} lie outside even the rectangle round it.",
    )
    centre = [number(value, "stable", F=11) for value in positive(RICKER).state.values()]
    means = [run[of].mean() for of in "xy"]
    audit.numerical(
        "Figure 1",
        "The orbit stays in a cloud round the equilibrium for $F = 11$.",
        np.allclose(means, centre, rtol=0.01) and all(run[of].std() < 0.05 * run[of].mean() for of in "xy"),
        "The cloud's mean is ({:.4f}, {:.4f}), and that equilibrium is ({:.4f}, {:.4f}).".format(
            *means, *centre
        ),
    )
    other = long_run("stable", steps, F=11, P="uniform(8/11, 48/55)")
    audit.numerical(
        "Section 5, other parameters",
        "Only the law of $R0$ matters, not which parameter is random.",
        abs(other["y"].std() / run["y"].std() - 1) < 0.1,
        f"With the same law of $R0$, the adults' standard deviation is {run['y'].std():.3f} if $F$ is "
        f"random, and {other['y'].std():.3f} if $P$ is. The cloud is of the same kind, but not of the same "
        "size. And a random death rate would move $K$ as well.",
    )
    draw(audit, 1, "stable", 11)


def unstable(audit):
    audit.exact(
        "Section 5.3.2, regime",
        "In the unstable scenario, $R0 > K$ for every $F$.",
        throughout("unstable", f"R0 > {K}"),
    )
    found = symstab.cycles(RICKER, 4, SCENARIOS["unstable"] | {"F": 11}, budget=15)
    (cycle,) = (cycle for cycle in found.cycles if cycle.verdict == "stable")
    ends = symstab.basins(
        RICKER, SCENARIOS["unstable"] | {"F": 11, "x": np.linspace(0.1, 3, 20), "y": np.linspace(0.1, 3, 20)}
    )
    periodic = sum(attractor.share for attractor in ends.attractors if attractor.period == 4)
    audit.numerical(
        "Section 5.3.2, Figure 2",
        "The attractor is quasi-periodic, also for a fixed $F = 11$.",
        any(attractor.kind == "invariant curve" for attractor in ends.attractors),
        f"Of 400 starts, {periodic:.0%} reach a cycle of period four. It is certified, with multipliers "
        "{:.4f} and {:.4f}, and the caption's square is probably its points, joined:".format(
            *cycle.multipliers
        ),
    )
    audit.table(
        ["$n$", "$x$", "$y$"], [[str(n), f"{p[x]:.6f}", f"{p[y]:.6f}"] for n, p in enumerate(cycle.points)]
    )
    draw(audit, 2, "unstable", 11)


def mixed(audit, steps):
    (boundary,) = (b for b in positive(RICKER).boundaries if b.kind == "neimark-sacker")
    threshold = next(form.value for form in boundary.solved if form.parameter.name == "F")
    audit.compare(
        "Section 5.3.3, threshold",
        "In the mixed scenario, $K$ and the value of $F$ at which stability is lost.",
        "18.4796, 11.09",
        [number(RICKER.expression(K), "mixed"), number(threshold, "mixed")],
    )
    runs = long_run("mixed", steps), long_run("mixed", steps, F=12)
    sizes = [np.ptp(run["x + y"].reshape(-1, 10), axis=1) for run in runs]
    noisy, fixed = (size.std() / size.mean() for size in sizes)
    radii = [
        symstab.classify(RICKER, SCENARIOS["mixed"] | {"F": F}, BUDGET)
        .equilibrium("positive")
        .spectral_radius
        for F in (10, 12)
    ]
    calm = number(uniform_law("y").stable, "mixed")
    audit.numerical(
        "Sections 5.2 and 5.3.3, Figure 3",
        "In the mixed scenario the oscillation pulses, unlike that for a fixed $F$.",
        noisy > 5 * fixed,
        f"Its size over ten steps varies by {noisy:.0%}, against {fixed:.0%} for $F = 12$. The "
        f"paper reads this as switching between two regimes. But $R0 < K$ with probability {calm:.2f} at "
        "each step, so a regime lasts about two steps, and the spectral radius only ranges from "
        f"{radii[0]:.3f} to {radii[1]:.3f}. We read it as noise that drives a weakly damped oscillation.",
    )
    draw(audit, 3, "mixed", 11.09)


def draw(audit, figure_number, scenario, fecundity):
    figure = Figure(figsize=(7.2, 3), layout="constrained")
    phase, series = figure.subplots(1, 2, width_ratios=(2, 3))
    noisy, fixed = orbit(scenario), orbit(scenario, F=fecundity)
    phase.plot(noisy["x"], noisy["y"], ".-", color="0.65", linewidth=0.3, markersize=3, label="random $F$")
    phase.plot(
        fixed["x"],
        fixed["y"],
        ".",
        color="black",
        markersize=5 if scenario != "mixed" else 1.5,
        label=f"$F = {fecundity}$",
    )
    ends = [[number(end, scenario) for end in uniform_law(of).support] for of in "xy"]
    phase.plot(
        *ends,
        color="#D55E00",
        linewidth=1.5,
        label="support of the equilibrium",
        zorder=1.9 if scenario == "stable" else 3,
    )
    series.plot(noisy.times, noisy["x + y"], color="0.65", linewidth=0.8)
    series.plot(fixed.times, fixed["x + y"], ".", color="black", markersize=2)
    phase.set(xlabel="$x$", ylabel="$y$")
    series.set(xlabel="$n$", ylabel="$x + y$", xticks=range(9800, 10001, 50))
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize="small")
    audit.figure(scenario, phase, f"Figure {figure_number}, redrawn: the {scenario} scenario.")
