"""What a shell makes of `--city logs/*.csv`: one value for the option, and loose files after it."""

from pathlib import Path

from scenarios.formats.sources import TABLE_ENDINGS, ending


def with_every_log(args: list[str], command: str | None) -> list[str]:
    """The arguments, with a `--city` before each further table that follows the city's first.

    `fit` and `calibrate` take a table of their own, and each `--city` of `dashboard` is another
    city.
    """
    if command in ("fit", "calibrate", "dashboard"):
        return args
    if command == "city" and len(args) > 1 and all(map(_is_table, args[:2])):
        args = ["--city", *args]
    completed: list[str] = []
    for arg in args:
        if completed[-2:-1] == ["--city"] and _is_further_log(arg, previous=completed[-1]):
            completed.append("--city")
        completed.append(arg)
    return completed


def _is_further_log(arg: str, previous: str) -> bool:
    may_be_a_scenario = arg.endswith(".txt") and not previous.endswith(".txt")
    return _is_table(previous) and _is_table(arg) and not may_be_a_scenario


def _is_table(arg: str) -> bool:
    is_named_so = arg.lower().endswith(".zip") or ending(Path(arg)) in TABLE_ENDINGS
    return is_named_so and not arg.startswith("-")
