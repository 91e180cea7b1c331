"""Models from text, from files, and from the bundled examples."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import ModelError
from .from_sympy import listed
from .model import Model
from .statements import read_draft
from .text_files import read_text
from .vocabulary import suggestion

_EXAMPLES = Path(__file__).parent.parent / "examples"


def parse(text: str, where: Any = (), nonnegative: bool = False) -> Model:
    """The model that `text` describes. `where` adds constraints, each a text or a Boolean.

    >>> parse("x_{n+1} = r x_n (1 − x_n)", where="r > 0").step
    (r*x*(1 - x),)
    """
    conditions = listed(where)
    texts = tuple(condition for condition in conditions if isinstance(condition, str))
    draft = read_draft(text, texts)
    model = Model.from_draft(replace(draft, nonnegative=draft.nonnegative or bool(nonnegative)))
    for condition in texts:
        model.restrict(condition)  # a name that the model lacks is an error here, and only a note in its text
    return model.restrict(*(condition for condition in conditions if not isinstance(condition, str)))


def load(path: str | os.PathLike[str], where: Any = (), nonnegative: bool = False) -> Model:
    """The model in a file; or, if there is no such file, the bundled example of that name."""
    if isinstance(path, str) and path in example_names() and not os.path.isfile(path):
        return parse(example_text(path), where, nonnegative)
    return parse(read_text(path), where, nonnegative)


def example_names() -> list[str]:
    return sorted(path.stem for path in _EXAMPLES.glob("*.txt"))


def example_text(name: str) -> str:
    if name not in (names := example_names()):
        raise ModelError(f"there is no example {name!r}{suggestion(str(name), names) or ''}")
    return read_text(_EXAMPLES / f"{name}.txt")


def example(name: str) -> Model:
    return parse(example_text(name))
