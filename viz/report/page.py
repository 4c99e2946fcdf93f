"""Writing a report: one HTML file that holds everything, and each table and chart beside it."""

import base64
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import jinja2
import pandas as pd

from abm.studies.storage.csv_files import write_frame
from scenarios.files import atomic
from viz.blocks import Block, Chart, Points, Report, Table
from viz.charts.canvas import as_file
from viz.html import as_figure, as_html
from viz.report.latex import as_latex
from viz.style import styled

REPORT = "report.html"
MOST_ROWS = 300
"""A longer table would make the page too heavy to open."""
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".tex": "application/x-tex",
    ".svg": "image/svg+xml",
    ".pdf": "application/pdf",
}


def write_page(folder: Path, report: Report) -> Path:
    """Write the page and its exports into the folder, and return the page's path."""
    warnings = [
        line
        for block in chain(report.first_page, *report.sections.values())
        if isinstance(block, Points) and block.warning
        for line in block.lines
    ]

    def rendered(blocks: Iterable[Block]) -> str:
        return "\n".join(_rendered(block, folder, warnings) for block in blocks)

    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    page = template.render(
        title=report.title,
        first_page=rendered(report.first_page),
        sections={title: rendered(blocks) for title, blocks in report.sections.items() if blocks},
    ).encode()
    path = folder / REPORT
    if path.is_file():
        _remove_exports(folder, _figure_ids(path.read_bytes()) - _figure_ids(page))
    _save(path, page)
    return path


def lone_page(report: Report) -> bytes:
    """The page with no folder beside it. Each table and chart can be saved from a link in it."""
    with TemporaryDirectory() as folder:
        return write_page(Path(folder), report).read_bytes()


def _figure_ids(page: bytes) -> set[bytes]:
    return set(re.findall(rb'<figure id="([^"]+)">', page))


def _remove_exports(folder: Path, figure_ids: set[bytes]) -> None:
    """What only an earlier report had would pass for part of this one. Users' copies stay."""
    for prefix in ("table", "chart"):
        for path in (folder / f"{prefix}s").glob("*"):
            if path.suffix in _MEDIA_TYPES and os.fsencode(f"{prefix}-{path.stem}") in figure_ids:
                path.unlink()


def _rendered(block: Block, folder: Path, warnings: Sequence[str]) -> str:
    """The block's HTML. A table's or a chart's files are saved on the way."""
    if isinstance(block, Table):
        return _table_figure(block, folder, warnings)
    if isinstance(block, Chart):
        with styled():
            figure = block.draw()
            files = {"svg": as_file(figure, "svg"), "pdf": as_file(figure, "pdf")}
        return as_figure(block, _export(folder / "charts", block.name, files))
    return as_html(block)


def _table_figure(table: Table, folder: Path, warnings: Sequence[str]) -> str:
    data = pd.DataFrame(table.rows, columns=[*table.heads]) if table.data is None else table.data
    csv = io.StringIO()
    write_frame(csv, data)
    files = {"csv": csv.getvalue().encode(), "tex": as_latex(table, warnings).encode()}
    links = _export(folder / "tables", table.name, files)
    left_out = len(table.rows) - MOST_ROWS
    if left_out <= 0:
        return as_figure(table, links)
    footnote = f"{left_out} more rows are in tables/{table.name}.csv and .tex, beside this page."
    return as_figure(table._replace(rows=table.rows[:MOST_ROWS]), {}, footnote)


def _export(folder: Path, name: str, files: Mapping[str, bytes]) -> dict[str, str]:
    """Save the files, and return each one as a link that holds its contents."""
    folder.mkdir(exist_ok=True)
    links = {}
    for ending, contents in files.items():
        path = folder / f"{name}.{ending}"
        _save(path, contents)
        encoded = base64.b64encode(contents).decode()
        links[ending] = f"data:{_MEDIA_TYPES[path.suffix]};base64,{encoded}"
    return links


def _save(path: Path, contents: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(contents)
