import nbformat
import pytest
from nbclient import NotebookClient

from tests.processes import ENVIRONMENT
from tests.support import EXAMPLES, ROOT


@pytest.mark.parametrize(
    "name",
    [
        "plan_from_orders",
        "train_and_explain",
        "add_a_feature",
        "book_next_week",
        "your_own_problem",
    ],
)
def test_notebook_runs(name, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", ENVIRONMENT["PATH"])
    (tmp_path / "examples").symlink_to(EXAMPLES)
    (tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    last = [cell for cell in notebook.cells if cell.cell_type == "code"][-1]
    assert last.outputs, "a git host shows only the outputs that are stored"
    NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": tmp_path / "notebooks"}}
    ).execute()
    assert last.outputs
