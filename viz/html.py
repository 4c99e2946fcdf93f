"""Blocks as HTML, for a notebook and a report alike. All text is escaped."""

import html
from collections.abc import Iterable, Mapping, Sequence

from viz.blocks import Block, Chart, Facts, Heading, Headline, Points, Table

_LINK_NAMES = {"csv": "CSV", "tex": "LaTeX", "svg": "SVG", "pdf": "PDF"}
_NOTEBOOK_STYLE = (
    ".menumatch td, .menumatch th { text-align: right; padding-left: 1em }"
    ".menumatch .label { text-align: left; padding-left: 0 }"
)


def for_notebook(blocks: Iterable[Block]) -> str:
    """A result's blocks, with the little style that they need."""
    body = "".join(map(as_html, blocks))
    return f'<div class="menumatch"><style>{_NOTEBOOK_STYLE}</style>{body}</div>'


def as_html(block: Block) -> str:
    """A chart gives nothing here, as it is shown from its saved file by `as_figure`."""
    match block:
        case Headline():
            return f'<p class="headline">{escape(block.text)}</p>'
        case Heading():
            return f"<h2>{escape(block.text)}</h2>"
        case Points():
            return _title(block.title) + _points(block)
        case Facts():
            return _facts(block)
        case Table():
            return _title(block.caption) + _table(block)
        case Chart():
            return ""
    return "<p>{}</p>".format(escape(block).replace("\n", "<br>")) if block else ""


def as_figure(block: Table | Chart, links: Mapping[str, str], footnote: str = "") -> str:
    """A table or a chart under its caption. `links` lead to its files, by their endings."""
    name, caption = escape(block.name), escape(block.caption)
    downloads = "".join(
        f'\n<a download="{name}.{ending}" href="{link}">{_LINK_NAMES[ending]}</a>'
        for ending, link in links.items()
    )
    if isinstance(block, Chart):
        figure_id, body = f"chart-{name}", f'<img src="{links["svg"]}" alt="{caption}">'
    else:
        figure_id, body = f"table-{name}", f'<div class="scroll">{_table(block)}</div>'
    return (
        f'<figure id="{figure_id}">\n<figcaption>{caption}{downloads}\n</figcaption>\n'
        f"{body}{as_html(footnote)}\n</figure>"
    )


def escape(text: str) -> str:
    """With the apostrophe spelt as the page's template spells it."""
    return html.escape(text).replace("&#x27;", "&#39;")


def _title(text: str) -> str:
    return f"<p><b>{escape(text)}</b></p>" if text else ""


def _list(items: Iterable[str], css_class: str = "") -> str:
    opening = f'<ul class="{css_class}">' if css_class else "<ul>"
    return "\n".join([opening, *(f"<li>{item}</li>" for item in items), "</ul>"])


def _points(points: Points) -> str:
    items = [escape(line) for line in points.lines]
    if points.leads:
        pairs = zip(points.leads, items, strict=True)
        items = [f"<b>{escape(lead)}</b> {item}" for lead, item in pairs]
    return _list(items, "warning" if points.warning else "")


def _facts(facts: Facts) -> str:
    sections = []
    for heading, values in facts.groups.items():
        items = []
        for value in values:
            name = f"<code>{escape(value.key)}</code>"
            if value.meaning:
                name = f"{escape(value.meaning)} ({name})"
            details = [f"<b>{escape(value.value)}</b>"] if value.value else []
            if value.note:
                details.append(escape(value.note))
            items.append(f"{name}: {', '.join(details)}" if details else name)
        sections += [f"<h3>{escape(heading)}</h3>", _list(items, "facts")]
    return "\n".join(sections)


def _table(table: Table) -> str:
    head = _row(table, table.heads, "th")
    body = "\n".join(_row(table, row, "td") for row in table.rows)
    return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def _row(table: Table, cells: Sequence[str], tag: str) -> str:
    if len(cells) == 1:
        columns = max(map(len, [table.heads, *table.rows]))
        return f'<tr><th class="label" colspan="{columns}">{escape(cells[0])}</th></tr>'
    shown = []
    for column, text in enumerate(cells):
        attribute = ""
        if column < table.labels:
            attribute = ' class="label"'
        elif table.name == "policies":  # A phone stacks this table, so each cell needs its head.
            attribute = f' data-title="{escape(table.heads[column])}"'
        shown.append(f"<{tag}{attribute}>{escape(text.strip())}</{tag}>")
    return f"<tr>{''.join(shown)}</tr>"
