from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[2] / "examples"
PLOTS = {"analysis.ipynb": 6, "sweep.ipynb": 4}


def test_the_examples_are_stored_without_outputs():
    assert {path.name for path in EXAMPLES.glob("*.ipynb")} == set(PLOTS)
    for name in PLOTS:
        assert not any(c.get("outputs") for c in nbformat.read(EXAMPLES / name, as_version=4).cells)


@pytest.mark.servers
@pytest.mark.parametrize("name", PLOTS)
def test_an_example_runs(name, tmp_path):
    notebook = nbformat.read(EXAMPLES / name, as_version=4)
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    shown = [{kind for out in cell.outputs for kind in out.get("data", {})} for cell in code]
    assert "text/html" in shown[0]
    assert sum("application/vnd.plotly.v1+json" in kinds for kinds in shown) == PLOTS[name]
