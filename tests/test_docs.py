"""The manual's examples run, and its links lead somewhere.

Each page runs in a folder of its own. A block with a title is saved as that file, `sh` lines that
start with `menumatch` or `python` are run, and so are `python` blocks. Other blocks are not.
A `text output` block must be part of what they print, with the same words and figures. Only
spacing, punctuation and timings may differ.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)"| output)?\n(.*?)^```', re.M | re.S)
OUTPUT = re.compile(r"^```text output\n(.*?)^```", re.M | re.S)
WORD_OR_FIGURE = re.compile(r"[A-Za-z_]+|[-+−]?\d+(?:[.,:]\d+)*%?")
TIMINGS = re.compile(r"(?<=_seconds)(?: [\d.,]+)+")
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")

# One process for a page's commands and code saves loading the libraries again for each.
RUNNER = """
import json, runpy, sys
from contextlib import nullcontext, redirect_stdout
from pathlib import Path

names = {"__name__": "page"}
for kind, title, text in json.loads(sys.stdin.read()):
    print(kind, title or text, file=sys.stderr)
    if kind == "file":
        Path(title).parent.mkdir(parents=True, exist_ok=True)
        Path(title).write_text(text, encoding="utf-8")
    elif kind == "code":
        exec(text, names)
    elif kind == "python":
        import subprocess
        subprocess.run([sys.executable, *text[1:]], check=True)
    else:
        from menumatch.cli.app import main
        saved = text[-2:-1] == [">"]
        sys.argv = text[:-2] if saved else text
        output = open(text[-1], "w", encoding="utf-8") if saved else nullcontext(sys.stdout)
        try:
            with output as stream, redirect_stdout(stream):
                main()
        except SystemExit as stop:
            assert not stop.code, f"exit status {stop.code}"
"""


def steps_of(page):
    steps = []
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            steps.append(("file", title, text))
        elif language == "python":
            steps.append(("code", "", text))
        elif language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            commands = [shlex.split(line, comments=True) for line in lines]
            steps += [(c[0], "", c) for c in commands if c and c[0] in ("menumatch", "python")]
    return steps


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [*filter(steps_of, PAGES)], ids=name_of)
def test_examples_run(page, tmp_path, request):
    steps, folder = json.dumps(steps_of(page)), tmp_path / "project"
    shutil.copytree(ROOT / "examples", folder / "examples")
    if "../shared" in steps:
        (tmp_path / "shared").symlink_to(request.getfixturevalue("shared"))
    command = [sys.executable, "-c", RUNNER]
    done = subprocess.run(command, input=steps, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    for shown in OUTPUT.findall(page.read_text(encoding="utf-8")):
        assert is_part_of(shown, done.stdout), (
            f"The page shows:\n{shown}\nBut its examples print:\n{done.stdout}"
        )


def is_part_of(shown, printed):
    def content(text):
        return TIMINGS.sub("", " ".join(WORD_OR_FIGURE.findall(text)))

    return f" {content(shown)} " in f" {content(printed)} "


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ("revenue\n1,579.8 -2.5%", True),
        ("policy_seconds 9.99 9.99 gap 10.8", True),
        ("revenue 1,579.9", False),
        ("revenue 1,579", False),
        ("revenue 1,579.8 2.5%", False),
        ("policy_seconds 0.01 0.25 gap 10.9", False),
    ],
)
def test_a_wrong_figure_is_noticed_and_a_timing_is_not(shown, agrees):
    printed = "Means\n  revenue  1,579.8  -2.5%\n  policy_seconds  0.01  0.25\n  gap  10.8\n"
    assert is_part_of(shown, printed) == agrees


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_every_page_is_linked():
    linked = {PAGES[0]}
    for page in PAGES:
        for path, anchor in LINK.findall(BLOCK.sub("", page.read_text(encoding="utf-8"))):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{name_of(page)} links to {path}"
            assert not anchor or anchor in anchors_of(target), f"{name_of(page)}: #{anchor}"
            linked.add(target)
    assert set(PAGES) <= linked
