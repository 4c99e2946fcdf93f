"""Printing a table of measurements as Markdown, a row at a time."""


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def marked(cell: str, mark: str, when: bool) -> str:
    return f"{cell}, {mark}" if when else cell
