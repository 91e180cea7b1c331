"""The paper's figures. It gives no parameter values for them, so these are our own."""

import numpy as np
from matplotlib.figure import Figure

import symstab

from .models import RATIONAL, START, Phi, point, positive, x, y, z

UNKNOWN = "The parameter values are not given. We redraw it with our own."


def panels(count, height):
    columns = min(count, 2)
    figure = Figure(figsize=(7.2, height * count / columns), layout="constrained")
    return [figure.add_subplot(count // columns, columns, i + 1) for i in range(count)]


def convergence(audit, number, theorem, hypotheses, cases, steps):
    audit.skip(f"Figure {number}", f"Four random cases of Theorem {theorem} converge.", UNKNOWN)
    axes = panels(len(cases), height=2.0)
    for ax, case in zip(axes, cases, strict=True):
        orbit = symstab.simulate(RATIONAL, point(case), start=1, steps=steps)
        ax.plot(orbit.times, orbit[x + y + z], color="#0072B2", linewidth=1.2)
        ax.axhline(
            float(sum(positive(RATIONAL).state.values()).subs(point(case))),
            color="black",
            linestyle="--",
            linewidth=0.8,
        )
        ax.set(xlabel="$n$", ylabel="$x + y + z$", ylim=(0, None))
        ax.set_title(f"({case})", fontsize="medium")
    audit.require(
        f"The four cases in our Figure {number} meet the hypotheses of Theorem {theorem}.",
        [RATIONAL.condition(hypotheses).subs(point(case)) for case in cases],
    )
    audit.figure(
        str(number),
        axes[0],
        f"Figure {number}, from the start (1, 1, 1). Each title gives $Phi, gamma, sigma, c1, c2$, and the "
        "dashed line is the total at the equilibrium.",
    )


def diagram(audit, number, model, cases, top):
    """The paper's protocol: drop 100 steps, and plot the next 70."""
    axes = panels(len(cases), height=3.0)
    for ax, case in zip(axes, cases, strict=True):
        values = point(f"1, {case}") | {Phi: np.linspace(1, top, 600)}
        tail = symstab.simulate(model, values, start=START, steps=170, keep=70)[x + y + z]
        ax.plot(values[Phi], tail.T, ",", color="black", alpha=0.6)
        ax.set(xlabel=r"$\Phi$", ylabel="$x + y + z$", xlim=(0, top), ylim=(0, None))
        ax.set_title(rf"$(\gamma, \sigma, c_1, c_2)$ = ({case})", fontsize="medium")
    audit.figure(str(number), axes[0], f"Figure {number}: steps 101 to 170 from the start (10, 20, 30).")
