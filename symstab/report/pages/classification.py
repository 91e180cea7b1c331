"""The equilibria at one parameter point."""

from typing import Any

import sympy as sp

from ...algebra.constants import readable
from ...local.point_results import Classification, Enclosure, Linearised, PointEquilibrium
from ..document import DIGITS, Block, Document, Line, Paragraph, Section, approximately
from ..phrases import assignments, counted, equation, joined, with_decimal
from . import model as model_page

_MOST_MULTIPLIERS = 8


def document(result: Classification | PointEquilibrium) -> Document:
    if isinstance(result, PointEquilibrium):
        return Document(_heading(result), _equilibrium(result))
    blocks = model_page.blocks(result.model)
    if result.values:
        blocks.append(Paragraph(["At ", assignments(result.values), "."]))
    blocks += [Paragraph(_coverage(result)), *map(Paragraph, result.notes)]
    for number, eq in enumerate(result.equilibria, 1):
        blocks.append(Section(_heading(eq, number), _equilibrium(eq)))
    return Document(model_page.title(result.model, "Equilibria at a point"), blocks, result.model.latex_names)


def verdict_words(linear: Linearised) -> str:
    """The verdict, with what more is known."""
    if linear.verdict == "marginal" and linear.attracts is not None:
        return "marginal, and attracts" if linear.attracts else "marginal, and does not attract"
    if linear.verdict == "unstable" and linear.shape and len(linear.multipliers) > 1:
        return f"unstable, a {linear.shape}"
    return linear.verdict


def multiplier_blocks(linear: Linearised) -> list[Block]:
    """The multipliers, the spectral radius and the notes."""
    blocks: list[Block] = []
    if linear.verdict == "nonsmooth":
        blocks.append(
            Paragraph("The map has a kink, a jump or an infinite slope here, so there are no multipliers.")
        )
    if linear.multipliers:
        radius = linear.spectral_radius
        close = radius is not None and abs(radius - 1) < 1e-5
        shown = [_number(m, close) for m in linear.multipliers[:_MOST_MULTIPLIERS]]
        more = len(linear.multipliers) - len(shown)
        label = "Multiplier: " if len(shown) == 1 else "Multipliers: "
        blocks.append(Paragraph([label, joined(shown), f", and {more} more" if more else "", "."]))
        if radius is not None and len(shown) > 1:
            counts = [(linear.unstable_multipliers, "outside"), (linear.neutral_multipliers, "on")]
            places = [
                f" {counted(k, 'multiplier is', 'multipliers are')} {word} the unit circle."
                for k, word in counts
                if k
            ]
            blocks.append(Paragraph(["Spectral radius: ", _number(radius, close), ".", *places]))
    return blocks + [Paragraph(note) for note in linear.notes]


def state_line(state: dict[sp.Symbol, sp.Expr], enclosure: Enclosure) -> Line:
    """`x = 1/2, y ≈ 0.357403`."""
    entries = []
    for x, value in state.items():
        if value.free_symbols or value.is_Rational or (readable(value) and not value.is_Float):
            shown = with_decimal(value)
            entries.append(
                equation(x, value) if shown == value else [equation(x, value), " ≈ ", value.evalf(DIGITS)]
            )
        else:
            entries.append(
                approximately(
                    x, sp.Float(sum(enclosure[x]) / 2, DIGITS) if x in enclosure else value.evalf(DIGITS)
                )
            )
    return joined(entries)


def linear_data(linear: Linearised) -> dict[str, Any]:
    names = (
        "verdict shape attracts multipliers spectral_radius unstable_multipliers neutral_multipliers notes"
    )
    return {name: getattr(linear, name) for name in names.split()}


def data(result: Classification | PointEquilibrium) -> dict[str, Any]:
    if isinstance(result, PointEquilibrium):
        place = {
            "name": result.name,
            "state": result.state,
            "enclosure": result.enclosure,
            "where": result.where,
        }
        return place | linear_data(result)
    names = ("model", "values", "complete", "box", "complete_in_box", "equilibria", "notes")
    return {name: getattr(result, name) for name in names}


def _heading(eq: PointEquilibrium, number: int | None = None) -> str:
    name = "" if eq.name == "other" else f" ({eq.name})"
    return f"Equilibrium{f' {number}' if number else ''}{name}: {verdict_words(eq)}"


def _equilibrium(eq: PointEquilibrium) -> list[Block]:
    free = [x for x, value in eq.state.items() if value == x]
    given = state_line({x: value for x, value in eq.state.items() if x not in free}, eq.enclosure)
    every = ["for every " if given else "Every ", joined(free, last=" and ")] if free else []
    where = [" with ", eq.where] if eq.where != sp.true else []
    return [Paragraph([given, ", " if given and free else "", every, where, "."]), *multiplier_blocks(eq)]


def _number(value: sp.Expr, in_full: bool) -> Line:
    """Next to the unit circle, rounding would hide the side that a number is on."""
    if value.has(sp.Float):
        return str(value).replace("*I", "*i") if in_full else value.evalf(DIGITS)
    plain = all(part.is_Rational and (in_full or part.q <= 10) for part in value.as_real_imag())
    return value if plain else with_decimal(value)


def _coverage(result: Classification) -> Line:
    continua = sum(eq.name == "continuum" for eq in result.equilibria)
    isolated = len(result.equilibria) - continua
    parts = [counted(isolated, "equilibrium", "equilibria")] if isolated else []
    parts += [counted(continua, "continuum", "continua") + " of equilibria"] if continua else []
    found = " and ".join(parts) or "No equilibrium"
    if result.complete:
        return (
            f"{found}; it is proved that there is no other."
            if parts
            else "It is proved that there is no equilibrium."
        )
    ranges = [_range(x, *side) for x, side in (result.box or {}).items() if side != (-sp.oo, sp.oo)]
    box = joined(ranges) if ranges else "the whole state space"
    if result.complete_in_box:
        return [
            f"{found} found. It is proved that there is no other with ",
            box,
            "; there may be more outside.",
        ]
    searched = [" The search covered ", box, "."] if result.box else []
    return [f"{found} found. The list is not proved complete.", searched]


def _range(x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Basic:
    sides = [sp.Le(low, x, evaluate=False)] * (low != -sp.oo) + [sp.Le(x, high, evaluate=False)] * (
        high != sp.oo
    )
    return sp.And(*sides)
