"""The tutorial notebook runs in a real kernel, and shows rendered results and a figure."""

from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parent.parent / "docs" / "tutorial.ipynb"


def test_the_tutorial_renders(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    reports = "\n".join(data.get("text/markdown", "") for data in shown)
    assert "Neimark" in reports and r"\frac{2 - p}{1 - p}" in reports and "refuted" in reports.lower()
    assert sum("image/png" in data for data in shown) == 1
