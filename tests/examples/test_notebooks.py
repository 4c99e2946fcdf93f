"""The notebooks run from top to bottom in Jupyter's kernel, on a smaller market than their own."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

FOLDER = Path(__file__).parents[2] / "examples" / "notebooks"
SMALLER = """
DAYS = 2
(globals().get("MARKET") or VOLUMES).update(periods=2, suppliers=10, requests=10)
"""


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    manager, client = start_new_kernel(startup_timeout=300, cwd=tmp_path)
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.ipynb")))
def test_a_notebook_runs_and_shows_tables_and_charts(name, kernel):
    notebook = nbformat.read(FOLDER / name, as_version=4)
    nbformat.validate(notebook)
    pages = []
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert not cell.outputs, "Saved outputs would go out of date."
        smaller = SMALLER if "parameters" in cell.metadata.get("tags", ()) else ""
        shown = run_cell(kernel, cell.source + smaller)
        charts = sum("image/png" in output for output in shown)
        assert charts == (1 if ".plot(" in cell.source else 0), cell.source
        pages += [output["text/html"] for output in shown if "text/html" in output]
    assert any("<table>" in page and "What it rests on" in page for page in pages)


def run_cell(kernel, source):
    """Run the code, and return each thing that it displayed, by media type."""
    messages = []
    reply = kernel.execute_interactive(source, output_hook=messages.append, timeout=600)["content"]
    assert reply["status"] == "ok", "\n".join(reply["traceback"])
    return [message["content"]["data"] for message in messages if "data" in message["content"]]
