"""Print each dependency, the extras' too, pinned to the lowest version that the project allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
requirements = list(project["dependencies"])
for extra, extra_requirements in project["optional-dependencies"].items():
    if extra != "test":
        requirements += extra_requirements

for requirement in requirements:
    bounded = re.match(r"(?P<package>.+?)>=(?P<lowest>[\d.]+)", requirement)
    if bounded is None:
        raise SystemExit(f"pyproject.toml: '{requirement}' needs a lowest version.")
    print(f"{bounded['package']}=={bounded['lowest']}")
