"""No modules import each other in a circle, and a user's file that hides a package is named."""

import os
import subprocess
import sys
from pathlib import Path

import grimp
import networkx as nx
import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("menumatch", "viz", "abm", "platform_policies", "scenarios", "menumatch_jit")


def test_there_are_no_import_circles():
    """Imports inside functions, and those made only for type checking, count too."""
    imports = grimp.build_graph(*PACKAGES, cache_dir=None)
    graph = nx.DiGraph(
        {module: imports.find_modules_directly_imported_by(module) for module in imports.modules}
    )
    assert graph.has_edge("abm.model", "abm.agents.supplier")
    circles = [sorted(group) for group in nx.strongly_connected_components(graph) if len(group) > 1]
    assert circles == []


def python(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "script"),
    [
        ("scenarios.py", "from menumatch import run"),
        ("viz.py", "import menumatch"),
        ("abm.py", "import abm, menumatch"),
        ("viz/__init__.py", "import menumatch"),
        ("scenarios.py", "from abm import MarketModel"),
    ],
)
def test_a_file_that_hides_a_package_is_named(tmp_path, file, script):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("MINE = 1")
    (tmp_path / "study.py").write_text(script)
    name = file.partition("/")[0]
    last_line = python(tmp_path, "study.py").stderr.splitlines()[-1]
    assert last_line.startswith(f"ImportError: {tmp_path / name} has the same name")
    assert last_line.endswith(f"Rename it, say to my_{name}.")


def test_the_command_says_so_in_one_line(tmp_path):
    (tmp_path / "abm.py").write_text("")
    (line,) = python(tmp_path, "-m", "menumatch", "run").stderr.splitlines()
    assert "my_abm.py" in line


def test_a_folder_of_scenario_files_hides_nothing(tmp_path):
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios" / "mine.toml").write_text("")
    assert python(tmp_path, "-c", "import menumatch").returncode == 0
