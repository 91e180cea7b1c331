"""One equilibrium: its state, where it exists and is stable, and its linearisation. Cycles share these."""

import itertools
from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...algebra.rings import factored
from ...local.results import Equilibrium
from ..abbreviations import substituted
from ..details import Details
from ..document import Block, Formula, Items, Line, Paragraph, Section, Starred, equalities, term
from ..phrases import certainty_note, counted, joined, region, sentence, with_decimal
from . import jury
from .boundaries import boundary_line
from .root_count import in_coefficients

MEANING = "Stable means that every multiplier is inside the unit circle."
_LARGEST_SHOWN = 12
"""A larger Jacobian is shown only with the rest of the work."""
_LARGEST_EXPANDED = 150
_LONGEST_ENTRY = 40


def state_formulas(equilibrium: Any) -> list[Formula]:
    """The states that have a formula: as one tuple if they are short, and with equal neighbours together."""
    known = {name: value for name, value in equilibrium.state.items() if name != value}
    short = sum(map(sp.count_ops, known.values())) <= 4 and all(v == with_decimal(v) for v in known.values())
    if short and 1 < len(known) == len(equilibrium.state) <= 6:
        return [Formula(sp.Tuple(*known.values()), sp.Tuple(*known))]
    formulas = []
    for value, names in itertools.groupby(known, known.get):
        formulas.append(Formula(with_decimal(_in_states(value, equilibrium)), equalities(*names)))
    return formulas


def free_states(equilibrium: Any) -> list[sp.Symbol]:
    return [name for name, value in equilibrium.state.items() if name == value]


def state_blocks(equilibrium: Any) -> list[Block]:
    """The state, and the equations that fix whatever has no closed form."""
    blocks: list[Block] = [*state_formulas(equilibrium)]
    free = free_states(equilibrium)
    if equilibrium.defined_by:
        lead = [
            "where " if blocks else "",
            joined(free, last=" and "),
            " solves" if len(free) == 1 else " solve",
        ]
        blocks += [Formula(e, label=lead if not i else "") for i, e in enumerate(equilibrium.defined_by)]
    elif free:
        blocks.append(Paragraph(["for any " if blocks else "Any ", joined(free, last=" and "), "."]))
    return blocks


def _function_values(equilibrium: Any) -> dict[sp.Basic, sp.Symbol]:
    return {value: x for x, value in equilibrium.state.items() if value.is_Function and value.free_symbols}


def _in_states(value: sp.Expr, equilibrium: Any) -> sp.Expr:
    return value if value.is_Function else substituted(value, _function_values(equilibrium))


def at_state(blocks: Sequence[Block], equilibrium: Any) -> list[Block]:
    """Blocks that follow the state, which they name where its formula would make them long.

    With `y = G^-1(a)` given, they say `G'(y)`, not `G'(G^-1(a))`.
    """
    names: dict[Any, Any] = {}
    if (linear := equilibrium._linear) and linear.branch.closed_form:
        restore = equilibrium.model.restore
        names |= restore(linear.originals)
        if equilibrium.charpoly is not None:
            spelled = [*equilibrium.jacobian, *equilibrium.charpoly.all_coeffs()]
            for long, short in zip(spelled, restore([*linear.jacobian, *linear.coefficients]), strict=True):
                if sp.count_ops(long) > max(_LONGEST_ENTRY, 2 * sp.count_ops(short)):
                    names[long] = short
    return substituted(blocks, names | _function_values(equilibrium))


def starred(blocks: Sequence[Block], model: Any) -> list[Block]:
    """Blocks in which each state stands for its value at an equilibrium."""
    return substituted(blocks, {x: Starred(x.name) for x in (*model.states, *model.eliminated)})


def has_no_derivative(equilibrium: Any) -> bool:
    if equilibrium.model.delay is not None:  # Then no Jacobian is given, since its size is not known.
        return False
    return bool(
        getattr(equilibrium, "jacobian", equilibrium.charpoly) is None and equilibrium.stable == sp.false
    )


def neutrality(equilibrium: Any) -> str:
    """Why the multipliers are never all inside the circle, if that needs none to be outside."""
    if equilibrium.charpoly is None or equilibrium.stable != sp.false:
        return ""
    coefficients = equilibrium.charpoly.all_coeffs()[::-1]
    if sum(map(sp.count_ops, coefficients)) > _LARGEST_EXPANDED:
        return ""
    for root in (1, -1):
        if factored(sum(c * root**k for k, c in enumerate(coefficients))) == 0:
            return f"one multiplier is {root}"
    return "the product of the multipliers has modulus 1" * (coefficients[0] in (1, -1))


def stability_blocks(equilibrium: Any, details: Details | None = None) -> list[Block]:
    """Where an equilibrium or a cycle exists and is stable, the boundaries, and how sure that is."""
    varies = bool(equilibrium.model.parameters)
    if equilibrium.defined_by:
        exists = region("Exists for each solution with", equilibrium.exists, "Exists for each solution.")
    else:
        exists = region("Exists", equilibrium.exists, "Always exists.")
    blocks = [exists] if varies or equilibrium.exists != sp.true else []
    blocks += _verdict(equilibrium, varies)
    if equilibrium.boundaries:
        lines = [boundary_line(boundary) for boundary in equilibrium.boundaries]
        blocks += [Paragraph("Boundaries of the stable region:"), Items(lines)]
    if details and details.unstable:
        blocks += [
            Paragraph("Unstable, with no multiplier on the unit circle:"),
            Items(_unstable_lines(details)),
        ]
    blocks += [Paragraph(sentence(note)) for note in equilibrium.notes]
    if equilibrium.certainty != "exact" and equilibrium.stable is not None:
        blocks.append(Paragraph(certainty_note(equilibrium.certainty)))
    if count := equilibrium.check.count:
        blocks.append(
            Paragraph(f"Self-check: agrees with numerical eigenvalues at {counted(count, 'point')}.")
        )
    return blocks


def _verdict(equilibrium: Any, varies: bool) -> list[Block]:
    if equilibrium.stable is None:
        return [Paragraph("Stability is UNDECIDED.")]
    if has_no_derivative(equilibrium):
        return [Paragraph("No linearisation.")]
    if equilibrium.stable == equilibrium.exists != sp.true:
        return [Paragraph("Stable wherever it exists.")]
    always, never = ("Always stable", "Never stable") if varies else ("Stable", "Not stable")
    if getattr(equilibrium, "name", "") != "continuum" and (reason := neutrality(equilibrium)):
        never += (
            f" to first order, since {reason}. Where none is outside the unit circle, nonlinear terms decide"
        )
    stable, names = in_coefficients(equilibrium)
    return [region("Stable", stable, always + ".", never + "."), *names]


def _unstable_lines(details: Details) -> list[Line]:
    words = {None: "undecided", sp.false: "never", sp.true: "always"}
    size = len(details.unstable)
    return [
        [
            f"{'source' if k == size else 'saddle'}, {k} of {counted(size, 'multiplier')} outside: ",
            words.get(where, where),
        ]
        for k, where in details.unstable.items()
    ]


def linearisation_blocks(equilibrium: Equilibrium, details: Details) -> list[Block]:
    """The Jacobian, the characteristic polynomial, and the Jury table if it was asked for."""
    blocks: list[Block] = []
    jacobian, model = equilibrium.jacobian, equilibrium.model
    if jacobian is not None and jacobian.shape == (1, 1):
        blocks.append(Formula(jacobian[0], label="Multiplier"))
    else:
        if jacobian is not None and (jacobian.rows <= _LARGEST_SHOWN or details.jury):
            lags = [term(state, model.index - lag) for state, lag in model.lags.values()]
            order = [" in ", sp.Tuple(*lags)] if jacobian.rows == len(lags) > len(model.states) else ""
            blocks.append(Formula(jacobian, label=["Jacobian", order]))
        blocks.append(Formula(equilibrium.charpoly, label="Characteristic polynomial"))
        if jacobian is not None and model.delay is None and _is_triangular(jacobian):
            blocks.append(Paragraph(["Multipliers: ", joined(jacobian.diagonal()), "."]))
    return blocks + ([Section("Jury table", jury.blocks(details.jury))] if details.jury else [])


def _is_triangular(matrix: sp.MatrixBase) -> bool:
    return len({i < j for i, j in matrix.todok() if i != j}) < 2


def equilibrium_data(equilibrium: Any, details: Details | None = None) -> dict[str, Any]:
    """The JSON fields that an equilibrium and a cycle share."""
    names = "name state defined_by exists stable boundaries jacobian charpoly certainty notes"
    fields = {name: getattr(equilibrium, name) for name in names.split() if hasattr(equilibrium, name)}
    fields["charpoly_variable"] = None if equilibrium.charpoly is None else equilibrium.charpoly.gen.name
    fields["checked_points"] = equilibrium.check.count
    if details and details.unstable:
        fields["unstable_dimension"] = details.unstable
    if details and details.jury:
        fields["jury"] = details.jury
    return fields
