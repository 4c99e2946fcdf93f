"""Run a what-if, print its answer and draw its chart:

    python examples/what_ifs/answer.py menu_size

The runs go to the folder `menu_size`, and the chart to `menu_size.png`. Intervals are 95%.
"""

import argparse
from pathlib import Path

from behaviour_answers import broadcast, menu_size, retention, wrong_belief
from delivery_answers import bundles
from lever_answers import rebalancing, surge
from money_answers import bonuses, pay_share, service
from working_day_answers import minimum_pay, peak_drivers

from menumatch import sweep
from viz.style import styled

FOLDER = Path(__file__).parent
WHAT_IFS = {
    answer.__name__: answer
    for answer in (
        *(menu_size, wrong_belief, broadcast, retention),
        *(pay_share, bonuses, service),
        *(peak_drivers, minimum_pay, bundles),
        *(surge, rebalancing),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run a what-if, and draw its chart.")
    parser.add_argument("name", choices=WHAT_IFS)
    name = parser.parse_args().name
    (study,) = FOLDER.rglob(f"{name}.toml")
    results = sweep(study, out=name, plugins=FOLDER / "rush_hour" / "miles.py")
    with styled():
        table, chart = WHAT_IFS[name](results)
        chart.savefig(f"{name}.png", dpi=140)
    print(table.to_string(index=False, float_format="{:.3f}".format))
