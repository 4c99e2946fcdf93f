"""One run as text."""

from collections.abc import Sequence

from abm.records.indicators import IN_MINUTES
from abm.runs import RunResult
from abm.studies.storage.manifest import ValueEntry
from viz.blocks import Block, Points, Table
from viz.numbers import number
from viz.rows import OF_THE_BOUND
from viz.text.indicators import day_table, grouped, hour_table
from viz.units import Units
from viz.verdict.assumptions import day_length, value_lines


def run_blocks(result: RunResult, units: Units, values: Sequence[ValueEntry]) -> list[Block]:
    """What `menumatch run` prints: the indicators, hours and days, and what they rest on."""
    left_out = ("policy", "oracle", "seed", *(OF_THE_BOUND if units.working_day else ()))
    cells = {
        name: [number(value)]
        for name, value in result.indicators.items()
        if name not in left_out and (value is not None or name.rpartition(".")[2] not in IN_MINUTES)
    }
    several_days = len(result.days) > 1
    blocks: list[Block] = [Table([_title(result, values)], grouped(cells, units, several_days))]
    if len(result.hours):
        blocks.append(hour_table(result.hours, units))
    if several_days:
        blocks.append(day_table(result.days.assign(policy=""), {"": ""}, units))
    return [*blocks, Points(value_lines(values, result.notes), "What it rests on")]


def _title(result: RunResult, values: Sequence[ValueEntry]) -> str:
    title = str(result.indicators["policy"])
    if result.indicators["oracle"]:
        title += " (an oracle: it sees private preferences)"
    title += f", seed {result.indicators['seed']}"
    if len(result.days) > 1:
        return f"{title}, means per day over {len(result.days)} days"
    length = day_length(values)
    return f"{title}, a day of {length}" if length else title
