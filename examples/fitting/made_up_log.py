"""Write a made-up log of offers, from suppliers whose true behaviour is known.

python examples/fitting/made_up_log.py offers.csv [MENUS]
"""

import sys

import numpy as np
import pandas as pd

UTILITY = {"constant": -1.0, "pay": 0.5, "pickup_minutes": -0.125, "ride_minutes": -0.25}
SPREAD = {"constant": 1.0}


def made_up_log(menus=3000, suppliers=150, largest_menu=3, spread=SPREAD, no_response=0.1, seed=0):
    """A row per offer. Pay is half the fare and a random bonus."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, largest_menu + 1, menus)
    menu = np.repeat(np.arange(menus), sizes)
    log = pd.DataFrame({"menu": menu, "supplier": rng.integers(suppliers, size=menus)[menu]})
    log["pickup_minutes"] = rng.gamma(3, 2, len(log)).round(1)
    log["ride_minutes"] = (2 + rng.gamma(3, 4, len(log))).round(1)
    log["fare"] = (3 + 0.9 * log["ride_minutes"]).round(2)
    log["bonus"] = rng.integers(0, 6, len(log))
    log["pay"] = (0.5 * log["fare"] + log["bonus"]).round(2)

    utility = rng.gumbel(size=len(log))
    for name, mean in UTILITY.items():
        taste, deviation = rng.standard_normal(suppliers), spread.get(name, 0)
        if name == "pay":
            scale = np.sqrt(np.log1p((deviation / mean) ** 2))
            coefficient = mean * np.exp(scale * taste - scale**2 / 2)
        else:
            coefficient = mean + deviation * taste
        utility += coefficient[log["supplier"]] * np.asarray(log.get(name, 1))
    best = np.maximum(np.maximum.reduceat(utility, sizes.cumsum() - sizes), rng.gumbel(size=menus))
    log["ignored"] = (rng.random(menus) < no_response)[menu]
    log["picked"] = (utility == best[menu]) & ~log["ignored"]
    return log


if __name__ == "__main__":
    made_up_log(*map(int, sys.argv[2:])).to_csv(sys.argv[1], index=False, mode="x")
