"""Finds the page and the plot of a result, which names them in `_page`."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import sympy as sp

from ..errors import ModelError
from .document import Document, Formula, Theorem


def find(folder: str, result: object, function: str) -> Callable[..., Any] | None:
    """The function of this name in the result's module under `pages` or `plots`."""
    name = getattr(result, "_page", None)
    module = f"{__package__}.{folder}.{name}"
    return getattr(import_module(module), function) if name and find_spec(module) else None


def check_options(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Refuse an option that `function` does not take."""
    declared = inspect.signature(function).parameters.values()
    known = [p.name for p in declared if p.default is not p.empty]
    unknown = [name for name in options if name not in known]
    if unknown and not any(p.kind is p.VAR_KEYWORD for p in declared):
        raise ModelError(f"this result has no option {unknown[0]!r}; it has {', '.join(known) or 'none'}")


def document_of(result: object, theorem: bool = False, **options: Any) -> Document:
    """The report on a result or a model. A Document is its own report, and an expression is one formula."""
    page = find("pages", result, "document") or _bare
    if theorem and "theorem" in inspect.signature(page).parameters:
        options["theorem"], theorem = True, False
    check_options(page, options)
    document: Document = page(result, **options)
    if theorem and not any(isinstance(block, Theorem) for block in document.blocks):
        return replace(document, blocks=[Theorem(document.blocks)])
    return document


def _bare(result: object) -> Document:
    if isinstance(result, Document):
        return result
    if isinstance(result, sp.Basic | sp.MatrixBase):
        return Document("", [Formula(result)])
    raise ModelError(f"expected a result of symstab or a sympy expression, not {type(result).__name__}")
