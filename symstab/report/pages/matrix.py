"""The report on a matrix population model."""

import json
from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...linear.demography import QUANTITIES
from ...linear.matrix_model import MatrixModel
from ...result import Result
from ..document import Block, Document, Formula, Items, Line, Paragraph, Section, Table
from ..json_format import to_json
from ..lookup import document_of
from ..phrases import certainty_note, counted, equation, joined
from .stage_values import beside_decimal, brief, decimal, for_json, is_short, stage_table

SHOWN_STAGES = 8
"""A matrix of numbers with more stages is summarised by its largest entries."""
LISTED = 12

_SCALARS = {
    "net_reproductive_rate": "Net reproductive rate R0",
    "generation_time": "Generation time from R0, log(R0)/log(growth rate)",
    "mean_age_of_parents": "Generation time as the mean age of parents",
    "damping_ratio": "Damping ratio",
}
_OTHERS = {
    "growth_rate": "Growth rate",
    "stable_distribution": "Stable distribution",
    "reproductive_value": "Reproductive value",
    "sensitivities": "Sensitivities",
    "elasticities": "Elasticities",
}


def document(model: MatrixModel, *, also: Sequence[Result] = ()) -> Document:
    """`also` holds projections and harvests of the model, to be reported after it."""
    sections = [
        Section("Model", _model(model)),
        Section("Growth", _growth(model)),
        Section("Stages", _stages(model)),
        Section("Effect of each entry on the growth rate", _perturbations(model)),
        Section("Effect of each parameter on the growth rate", _parameters(model)),
        Section("Undefined", _undefined(model)),
    ]
    closing = Paragraph(
        certainty_note(model.certainty) + " Decimals are rounded." * (model.certainty == "exact")
    )
    blocks: list[Block] = [*(s for s in sections if s.blocks), closing]
    blocks += [Section(extra.title, extra.blocks) for extra in map(document_of, also)]
    return Document(model.title or "Matrix population model", blocks)


def _model(model: MatrixModel) -> list[Block]:
    size, population = len(model.stages), model._population
    blocks: list[Block] = []
    if size <= SHOWN_STAGES:
        blocks.append(_by_stage(model, model.matrix.applyfunc(_as_typed)))
    elif size <= 40 and len(entries := model.matrix.todok()) <= 80:
        rows = [[model.stages[j], model.stages[i], _as_typed(entries[i, j])] for i, j in sorted(entries)]
        blocks.append(Table(["from", "to", "entry"], rows))
    transitions = counted(int(population.entries.arrows.sum()), "transition")
    blocks.append(Paragraph(f"{counted(size, 'stage')} and {transitions}. {_structure(model)}"))
    if population.where != sp.true:
        blocks.append(Formula(population.where, label="Where"))
    if model._origin:
        blocks.append(
            Paragraph(["With ", *joined(equation(p, _as_typed(v)) for p, v in model._origin[1].items()), "."])
        )
    return [*blocks, Items(model.notes)] if model.notes else blocks


def _as_typed(entry: sp.Expr) -> sp.Expr:
    """A fraction that a short decimal spells is shown as that decimal."""
    return (
        entry.evalf(15)
        if entry.is_Rational and entry.q > 1 and 10**6 % entry.q == 0 and entry < 10**3
        else brief(entry)
    )


def _structure(model: MatrixModel) -> str:
    if model.primitive:
        return (
            "The matrix is irreducible and primitive, so every population tends to the stable distribution."
        )
    cycling = ""
    if (model.period or 1) > 1:
        cycling = f" It has period {model.period}: in general the distribution cycles and does not converge."
    if model.irreducible:
        return "The matrix is irreducible but not primitive." + cycling
    value = model._demography.values.get("reproductive_value")
    spent = [name for name, v in zip(model.stages, () if value is None else value, strict=False) if v == 0]
    names = ", ".join(spent[:LISTED]) + ", ..." * (len(spent) > LISTED)
    idle = f" The reproductive value is 0 in stage {names}: a population only there falls behind."
    return "The matrix is reducible: some stage does not lead to some other." + idle * bool(spent) + cycling


def _shown(model: MatrixModel, name: str) -> Any:
    """A quantity in terms of the growth rate's symbol, if it has parameters and that is shorter."""
    value, formula = getattr(model, name), model._demography.formulas.get(name)
    return (
        formula
        if formula is not None and model.parameters and not model.growth_rate.is_rational_function()
        else value
    )


def _growth(model: MatrixModel) -> list[Block]:
    growth, z = model.growth_rate, model._population.variable
    if growth is None:
        return []
    blocks: list[Block] = []
    polynomial = model.charpoly
    if polynomial is not None and (
        model.parameters or sum(c != 0 for c in polynomial.all_coeffs()) <= LISTED
    ):
        rounded = [c if model.parameters else _as_typed(c) for c in polynomial.all_coeffs()]
        exact = all(
            sp.Rational(str(r)) == c
            for r, c in zip(rounded, polynomial.all_coeffs(), strict=True)
            if r.is_Float
        )
        shown = sp.Poly.from_list(rounded, z, domain=sp.EX)
        blocks.append(Formula(shown, label="Characteristic polynomial" + ", rounded" * (not exact)))
    if is_short(growth):
        blocks.append(Formula(beside_decimal(growth), z, "Growth rate"))
    elif model.certainty == "numerical":
        blocks.append(Formula(decimal(growth), z, "Growth rate"))
    elif growth.is_number:
        blocks.append(
            Paragraph(
                [
                    "Growth rate: ",
                    beside_decimal(growth, z),
                    ", the largest root of the characteristic polynomial.",
                ]
            )
        )
    else:
        blocks.append(
            Paragraph(["The growth rate ", z, " is the largest real root of the characteristic polynomial."])
        )
    if growth.is_number:
        change = 100 * (growth - 1).evalf(15)
        trend = (
            f"{'grows' if change > 0 else 'declines'} by {float(abs(change)):.4g}% a step"
            if change
            else "stays constant"
        )
        blocks.append(
            Paragraph(f"In the long run the population {trend}{', on average' * ((model.period or 1) > 1)}.")
        )
    for name, label in _SCALARS.items():
        value = _shown(model, name)
        if isinstance(value, sp.Piecewise):
            value = value.args[-1].expr
        if value is not None and (value.is_number or is_short(value, 2000)):
            blocks.append(Formula(beside_decimal(value), label=label))
    return blocks + _eigenvalues(model)


def _eigenvalues(model: MatrixModel) -> list[Block]:
    values = model.eigenvalues or ()
    if not values or not all(z.is_number or is_short(z) for z in values):
        return []
    label = "Eigenvalues: " if len(values) <= SHOWN_STAGES else f"The {SHOWN_STAGES} largest eigenvalues: "
    return [Paragraph([label, *joined(map(brief, values[:SHOWN_STAGES])), "."])]


def _stages(model: MatrixModel) -> list[Block]:
    if model.stable_distribution is None:
        return []
    columns = {"stable distribution": "stable_distribution", "reproductive value": "reproductive_value"}
    table = stage_table(model.stages, {label: _shown(model, name) for label, name in columns.items()})
    return [*table, Paragraph("The distribution sums to 1, and the mean reproductive value in it is 1.")]


def _by_stage(model: MatrixModel, matrix: sp.MatrixBase) -> Table:
    return Table(
        ["to \\ from", *model.stages], [[name, *matrix.row(i)] for i, name in enumerate(model.stages)]
    )


def _perturbations(model: MatrixModel) -> list[Block]:
    if model._demography.values.get("elasticities") is None:
        return []
    sensitivities, elasticities = _shown(model, "sensitivities"), _shown(model, "elasticities")
    places, blocks = sorted(elasticities.todok()), []
    if model.parameters:
        return [
            Formula(value[i, j], label=f"{name}, from {model.stages[j]} to {model.stages[i]}")
            for i, j in places
            for name, value in (("Sensitivity", sensitivities), ("Elasticity", elasticities))
        ]
    places.sort(key=lambda at: -round(float(elasticities[at]), 12))
    if len(places) > 2 * LISTED:
        places = places[:LISTED]
        blocks = [Paragraph(f"The {LISTED} entries with the largest elasticities:")]
    floats = model._population.entries.floats
    rows: list[list[Line]] = [
        [
            model.stages[j],
            model.stages[i],
            floats[i, j],
            decimal(sensitivities[i, j]),
            decimal(elasticities[i, j]),
        ]
        for i, j in places
    ]
    return [*blocks, Table(["from", "to", "entry", "sensitivity", "elasticity"], rows)]


def _parameters(model: MatrixModel) -> list[Block]:
    if model._origin is None or model.parameters or not model.parameter_sensitivities:
        return []
    assert model.parameter_elasticities
    rows = [
        [p, brief(s), brief(model.parameter_elasticities[p])]
        for p, s in model.parameter_sensitivities.items()
    ]
    return [Table(["parameter", "sensitivity", "elasticity"], rows)]


def _undefined(model: MatrixModel) -> list[Block]:
    reasons: dict[str, list[str]] = {}
    for name, label in (_OTHERS | _SCALARS).items():
        if name in model.undefined:
            reasons.setdefault(model.undefined[name], []).append(label.split(",")[0])
    lines = [
        f"{', '.join([labels[0], *(x[0].lower() + x[1:] for x in labels[1:])])}: {why}."
        for why, labels in reasons.items()
    ]
    return [Items(lines)] if lines else []


def data(model: MatrixModel, *, also: Sequence[Result] = ()) -> dict[str, Any]:
    quantities = {name: for_json(getattr(model, name)) for name in QUANTITIES}
    large = model.certainty == "numerical"
    return {
        "title": model.title,
        "stages": model.stages,
        "parameters": [p.name for p in model.parameters],
        "matrix": model._population.entries.floats if large else model.matrix,
        "fertility": model._population.births.floats if large else model.fertility,
        "irreducible": model.irreducible,
        "primitive": model.primitive,
        **quantities,
        "parameter_sensitivities": for_json(model.parameter_sensitivities),
        "parameter_elasticities": for_json(model.parameter_elasticities),
        "undefined": model.undefined,
        "notes": model.notes,
        "also": [json.loads(to_json(result)) for result in also],
    }
