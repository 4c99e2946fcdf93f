"""The old names of `viz.blocks`."""

from typing import Any

from viz import blocks
from viz.blocks import Block, Chart, Facts, Points, Report

__all__ = ["Block", "Chart", "Facts", "Points", "Report", "Table"]


class _AnyTable(type):
    def __instancecheck__(cls, block: object) -> bool:
        return isinstance(block, blocks.Table)


class Table(metaclass=_AnyTable):
    def __new__(cls, name: str, caption: str, data: Any, shown: Any, labels: int = 1) -> Any:
        return blocks.Table.of_columns(shown, name=name, caption=caption, data=data, labels=labels)
