"""The reference pages hold a row for each key, option and indicator, as the code has it."""

import importlib
import json
import re
from pathlib import Path

import pytest

from abm.records.events import WORKING_DAY_COLUMNS
from abm.records.working_day_indicators import declared_indicators
from menumatch.cli.app import COMMANDS
from platform_policies.catalogue import OTHER_PARTS, POLICIES
from scenarios.settings.scenario import Scenario

DOCS = Path(__file__).parent.parent / "docs"
BETTER = {1: "more", -1: "less", 0: ""}


def field_rows(model):
    def default(value):
        return "unset" if value in (None, ()) else f"`{json.dumps(value).removesuffix('.0')}`"

    fields = model.model_fields.items()
    return [
        f"| `{name}` | {default(field.default)} | {field.description} |" for name, field in fields
    ]


def rows_in(text):
    return sorted(re.findall(r"^\| `.*", text, re.MULTILINE))


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_keys():
    assert rows_in(page("reference/keys.md")) == sorted(field_rows(Scenario))


def test_indicators():
    rows = [
        f"| `{name}` | {BETTER[indicator.better]} | {indicator.meaning} |"
        for name, indicator in declared_indicators(working_day=True).items()
    ]
    assert rows_in(page("reference/indicators.md")) == sorted(rows)


def test_the_columns_of_a_working_day_s_records():
    table = page("guides/working-day.md").partition("| column | meaning |")[2]
    rows = [f"| `{name}` | {meaning} |" for name, meaning in WORKING_DAY_COLUMNS.items()]
    assert rows_in(table) == sorted(rows)


@pytest.mark.parametrize("name", POLICIES | OTHER_PARTS)
def test_policies(name):
    policy = (POLICIES | OTHER_PARTS)[name]
    sections = page("reference/policies.md").split("\n## ")
    (section,) = (text for text in sections if f"`{name}`" in text.partition("\n")[0])
    assert rows_in(section) == sorted(field_rows(policy))
    assert (f"`{name}` (oracle)" in section.partition("\n")[0]) == policy.oracle


def test_commands():
    listed = re.findall(r"^\| `menumatch (\w+)", page("reference/commands.md"), re.MULTILINE)
    assert sorted(listed) == sorted(COMMANDS)


@pytest.mark.parametrize("package", ["menumatch", "abm", "platform_policies"])
def test_public_names(package):
    (row,) = re.findall(rf"^\| `{package}` \| (.*)", page("reference/commands.md"), re.MULTILINE)
    module = importlib.import_module(package)
    assert sorted(re.findall(r"`(\w+)`", row)) == sorted(module.__all__)
    assert all(getattr(module, name) for name in module.__all__)
