"""Verdicts on claims: one in full, or several as a referee's table followed by the findings."""

from typing import Any

import sympy as sp

from ...algebra.rings import polynomial
from ...model.claims import BOUNDARY_KINDS, Claim
from ...proofs.verification.multipliers import ADJECTIVES
from ...proofs.verification.questions import Topic, coefficients_in
from ...proofs.verification.results import Verification, Verifications
from ..document import Block, Document, Formula, Line, Paragraph, Section, Table
from ..phrases import assignments, counted, equation, joined, kind_name
from . import model as model_page

_LINKS = {"equivalent": " if and only if ", "sufficient": " if ", "necessary": " only if "}


def document(result: Verification | Verifications) -> Document:
    names = dict(result.model.latex_names) if result.model else {}
    if isinstance(result, Verification):
        label = f" {result.claim.label}" if result.claim.label else ""
        stated = Paragraph([f"Claim{label}: ", statement(result), "."])
        return Document("", [stated, *finding(result, f"{result.status.capitalize()}. ")], names)
    labels = [item.claim.label or str(number) for number, item in enumerate(result, 1)]
    rows = [[label, statement(item), item.status] for label, item in zip(labels, result, strict=True)]
    statuses = [item.status for item in result]
    tally = joined(f"{statuses.count(s)} {s}" for s in ("proved", "refuted", "undecided") if s in statuses)
    summary = [Paragraph([counted(len(result), "claim"), ": ", tally, "."])]
    blocks: list[Block] = [Section("Verdicts", [*summary, Table(["Claim", "Statement", "Verdict"], rows)])]
    findings = [
        block
        for label, item in zip(labels, result, strict=True)
        for block in finding(item, f"{label if item.claim.label else 'Claim ' + label}: {item.status}. ")
    ]
    blocks.append(Section("Findings", findings))
    if result.model is None:
        return Document("Verification", blocks)
    blocks.insert(0, Section("Model", model_page.blocks(result.model)))
    return Document(model_page.title(result.model, "Verification"), blocks, names)


def statement(verification: Verification) -> Line:
    """The claim as a clause, with no capital and no full stop."""
    claim = verification.claim
    given: Line = "" if claim.given == sp.true else [", given ", claim.given]
    return [_clause(claim, _subject(verification)), given]


def _subject(verification: Verification) -> str:
    about, equilibrium = verification.claim.about, verification.equilibrium
    if hasattr(equilibrium, "points"):
        return "the cycle"
    if isinstance(about, int):
        return f"equilibrium {about}"
    name = about or getattr(equilibrium, "name", "other")
    return {"origin": "the origin", "other": "the equilibrium"}.get(name, f"the {name} equilibrium")


def _verb(kind: str) -> str:
    return "exists" if kind == "exists" else f"is {ADJECTIVES[kind]}"


def _clause(claim: Claim, subject: str) -> Line:
    kind, value = claim.kind, claim.value
    if kind == "exists" or kind in ADJECTIVES:
        if value in (sp.true, sp.false) and claim.mode == "equivalent":
            how = "always" if value else "never"
            return f"{subject} {how} exists" if kind == "exists" else f"{subject} is {how} {ADJECTIVES[kind]}"
        return [f"{subject} {_verb(kind)}", _LINKS[claim.mode], value]
    if kind in BOUNDARY_KINDS:
        boundary = f"{kind_name(kind)} boundary"
        if claim.mode == "necessary":
            return [f"the {boundary} of {subject} lies on ", value]
        return [value, f" is {'a' if claim.mode == 'sufficient' else 'the'} {boundary} of {subject}"]
    if kind == "equilibrium":
        return [f"{subject} is ", claimed(claim)]
    if kind != "holds":
        name = "Jacobian" if kind == "jacobian" else "characteristic polynomial"
        return [f"the {name} at {subject} is ", claimed(claim)]
    place = "" if claim.about is None else f"at {subject}, "
    return [place, [value[0], _LINKS["equivalent"], value[1]] if isinstance(value, sp.Tuple) else value]


def claimed(claim: Claim) -> Line:
    """The formula that is claimed; of an identity or an equivalence, its right side."""
    value = claim.value
    if claim.kind == "equilibrium":
        return assignments(dict(sorted(value.items(), key=lambda item: item[0].name)))
    if claim.kind == "charpoly":
        return polynomial(coefficients_in(value, claim.variable), claim.variable)
    return value.args[1] if claim.kind == "holds" and isinstance(value, sp.Tuple | sp.Eq) else value


def finding(verification: Verification, lead: Line = "") -> list[Block]:
    """The reason, and the true statement if the claim is refuted."""
    return [Paragraph([lead, verification._words]), *correction(verification)]


def correction(verification: Verification) -> list[Block]:
    kind, truth = verification.claim.kind, verification.correction
    if truth is None or (kind in BOUNDARY_KINDS and truth == sp.false):
        return []
    if isinstance(truth, dict):
        known = [equation(name, value) for name, value in truth.items() if name != value]
        defining = verification.equilibrium.defined_by
        ties = [" with " if known else "", joined(defining, last=" and ")] if defining else ""
        return [Paragraph(["Correction: ", joined(known), ties, "."])]
    if kind == "holds":
        pair = isinstance(verification.claim.value, sp.Tuple)
        subject = "the first condition holds" if pair else "it holds"
        label = "the left side is" if isinstance(truth, sp.Expr) else f"{subject} if and only if"
    else:
        subject = f"it {_verb(kind)}" if kind == "exists" or kind in ADJECTIVES else ""
        label = {"jacobian": "the Jacobian is", "charpoly": "the polynomial is"}.get(kind, "")
        label = label or (f"{subject} if and only if" if subject else f"the {kind_name(kind)} boundary is")
    if truth in (sp.true, sp.false):
        return [Paragraph(f"Correction: {subject} {'everywhere' if truth else 'nowhere'}.")]
    unknowns = Topic(verification.claim, verification.model, verification.equilibrium).unknowns
    some = (
        [", for some ", joined(unknowns, last=" and "), ","]
        if unknowns and subject and kind != "holds"
        else ""
    )
    return [Paragraph([f"Correction: {label}", some]), Formula(truth, stop=".")]


def data(result: Verification | Verifications) -> dict[str, Any]:
    if isinstance(result, Verifications):
        return {"model": result.model, "status": result.status, "verifications": [*map(_fields, result)]}
    return {"model": result.model, **_fields(result)}


def _fields(verification: Verification) -> dict[str, Any]:
    claim = verification.claim
    stated = {
        name: getattr(claim, name) for name in ("kind", "mode", "about", "given", "label", "line", "text")
    }
    stated["value"] = dict(claim.value) if isinstance(claim.value, sp.Dict) else claim.value
    names = "status certainty reason witness claimed actual fails_where correction"
    return {"claim": stated} | {name: getattr(verification, name) for name in names.split()}
