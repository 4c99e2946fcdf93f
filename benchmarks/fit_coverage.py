"""How often `fit`'s 95% intervals cover the truth, over many made-up logs.

python benchmarks/fit_coverage.py [LOGS] [DESIGN...]
"""

import runpy
import sys
import time
from pathlib import Path

import pandas as pd

from menumatch import InputError, fit

EXAMPLE = runpy.run_path(str(Path(__file__).parent.parent / "examples/fitting/made_up_log.py"))
TRUE_NO_RESPONSE = 0.1
TRUE_PAY_FOR_A_PICKUP_MINUTE = 0.25
THREE_SPREADS = {"constant": 1.0, "pay": 0.1, "pickup_minutes": 0.08}
DESIGNS = {
    "usual": {"menus": 3000, "suppliers": 150},
    "short": {"menus": 2000, "suppliers": 700, "largest_menu": 1},
    "long": {"menus": 8000, "suppliers": 20},
    "alike": {"menus": 3000, "suppliers": 150, "spread": {"constant": 0.0}},
    "pay": {"menus": 3000, "suppliers": 150, "spread": {"constant": 1.0, "pay": 0.1}},
    "three": {"menus": 3000, "suppliers": 150, "spread": THREE_SPREADS},
}


def covered(design: dict, seed: int) -> dict[str, bool]:
    """For each estimate from one log, whether its interval holds the true value."""
    spread = design.get("spread", EXAMPLE["SPREAD"])
    result = fit(EXAMPLE["made_up_log"](**design, seed=seed), spread=list(spread))
    pairs = {name: (result.coefficients[name], true) for name, true in EXAMPLE["UTILITY"].items()}
    pairs |= {f"spread of {name}": (result.spread[name], true) for name, true in spread.items()}
    pairs["no_response"] = result.no_response["no_response"], TRUE_NO_RESPONSE
    pairs["pickup minute"] = result.pickup_value.pay, TRUE_PAY_FOR_A_PICKUP_MINUTE
    return {name: estimate.low <= true <= estimate.high for name, (estimate, true) in pairs.items()}


def main() -> None:
    logs = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    for name in sys.argv[2:] or DESIGNS:
        started, rows = time.process_time(), []
        for seed in range(1000, 1000 + logs):
            try:
                rows.append(covered(DESIGNS[name], seed))
            except InputError as error:
                print(f"seed {seed}: {error}")
        seconds = time.process_time() - started
        print(f"\n{name}: {DESIGNS[name]}, {len(rows)} of {logs} fitted, {seconds:.0f} s of CPU")
        print((100 * pd.DataFrame(rows).mean()).round(1).to_string(), flush=True)


if __name__ == "__main__":
    main()
