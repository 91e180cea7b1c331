"""The packages form layers, and no modules import each other."""

import ast
import graphlib
import importlib.util
from pathlib import Path

import pytest

import symstab

LAYERS = ["algebra", "model", "numeric", "local", "proofs", "linear", "report", "cli"]
SOURCE = Path(symstab.__file__).parent
MODULES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts): path for path in SOURCE.rglob("*.py")
}


def statements(node):
    """The statements that may run, inside functions too. Imports for the type checker never do."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test).endswith("TYPE_CHECKING")):
            yield child
            yield from statements(child)


def imported_by(module):
    names = set()
    for node in statements(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name(
                "." * node.level + (node.module or ""), module.rpartition(".")[0]
            )
            names |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
    return names & MODULES.keys()


@pytest.fixture(scope="module")
def imports():
    return {module: imported_by(module) for module in MODULES}


def layer(module):
    """The modules beside the packages, such as `errors`, lie under them all."""
    part = module.split(".")[1]
    if part == "__main__":
        return len(LAYERS)
    return -1 if MODULES[module].parent == SOURCE else LAYERS.index(part)


def test_a_package_imports_only_from_those_before_it(imports):
    assert "symstab.algebra.budget" in imports["symstab.cli.options"]
    upward = [
        (module, other) for module in imports for other in imports[module] if layer(other) > layer(module)
    ]
    assert upward == []


def test_there_is_no_import_cycle(imports):
    graphlib.TopologicalSorter(imports).prepare()


def test_every_public_name_can_be_loaded():
    assert [name for name in symstab.__all__ if not callable(getattr(symstab, name))] == []
