"""How long `fit` takes on made-up logs, in how much memory, and beside statsmodels.

python benchmarks/fit_speed.py [OFFERS]
"""

import runpy
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import peak_gigabytes, side_by_side

from menumatch import fit

EXAMPLE = runpy.run_path(str(Path(__file__).parent.parent / "examples/fitting/made_up_log.py"))
THREE_SPREADS = {"constant": 1.0, "pay": 0.1, "pickup_minutes": 0.08}
SPREADS = ("none", "constant", ",".join(THREE_SPREADS), ",".join(EXAMPLE["UTILITY"]))
MENUS_EACH = 50


def made_up_log(offers: int) -> pd.DataFrame:
    menus = offers // 2
    return EXAMPLE["made_up_log"](menus, menus // MENUS_EACH, spread=THREE_SPREADS)


def measure(short: str, long: str, spread: str) -> None:
    """From the CSV file to the result with its held-out check, in a process of its own."""
    fit(made_up_log(4000), spread=spread)
    seconds, offers = [], 0
    for log in (short, long, short):
        started = time.process_time()
        result = fit(log, spread=spread, progress=log == long and sys.stderr.isatty())
        seconds.append(time.process_time() - started)
        offers = max(offers, result.offers)
    before, whole, after = seconds
    print(
        f"spread={spread}: {offers:,} offers in {whole:.1f} s of CPU and "
        f"{peak_gigabytes():.2f} GB, {2 * whole / (before + after):.1f} times as long as a tenth."
    )


def against_statsmodels(offers: int) -> None:
    """statsmodels has no outside option, so each menu gets a row of zeros that stands for it."""
    from statsmodels.discrete.conditional_models import ConditionalLogit

    names = [*EXAMPLE["UTILITY"]]
    log = made_up_log(offers).query("not ignored")[["menu", "picked", *names[1:]]]
    declined = (~log.groupby("menu")["picked"].any()).reset_index()
    full = pd.concat([log.assign(constant=1.0), declined]).fillna(0)
    estimates = {}

    def ours() -> None:
        estimates["ours"] = [weight.estimate for weight in fit(log).coefficients.values()]

    def theirs() -> None:
        model = ConditionalLogit(full["picked"] * 1, full[names], groups=full["menu"])
        estimates["theirs"] = model.fit(disp=0, gtol=1e-7, maxiter=200).params.to_numpy()

    ours()
    our_seconds, their_seconds = side_by_side(ours, theirs, repeats=3)
    print(
        f"{len(log):,} offers: {our_seconds:.3f} s, against {their_seconds:.1f} s for "
        f"statsmodels, which is {their_seconds / our_seconds:.0f} times as fast (target: 10). The "
        f"estimates differ by at most {np.abs(estimates['ours'] - estimates['theirs']).max():.0e}."
    )


def main(offers: int = 1_000_000) -> None:
    print("Targets for a million offers: 30 s, or 180 s with spreads; 2 GB; 12 times.", flush=True)
    with TemporaryDirectory() as folder:
        logs = [f"{folder}/short.csv", f"{folder}/long.csv"]
        for path, size in zip(logs, (offers // 10, offers), strict=True):
            made_up_log(size).to_csv(path, index=False)
        for spread in SPREADS:
            subprocess.run([sys.executable, __file__, *logs, spread], check=True)
    against_statsmodels(offers // 100)


if __name__ == "__main__":
    match sys.argv[1:]:
        case [short, long, spread]:  # `main` calls this file so.
            measure(short, long, spread)
        case [offers]:
            main(int(offers))
        case _:
            main()
