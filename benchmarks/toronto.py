"""Calibrate the town on one year of Toronto's ride-hailing, and predict the other quarters.

python benchmarks/toronto.py DATA YEAR [--chart FILE.png] [--jobs N]

DATA is a folder with `summary_stats.csv` and `hourly_time_2025.csv`, the totals that the City of
Toronto publishes under the Open Government Licence - Toronto.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import menumatch
from viz.charts.canvas import panels
from viz.style import INK, PALETTE, styled

FREE = {"town_miles": (14, 22), "pickup_overhead_minutes": (0, 3)}
"""A narrower town can't hold rides as long as Toronto's."""
FIRST_YEAR = 2021
SCALE = 0.5
"""The share of Toronto's drivers and riders who are simulated. The town's width makes up for it."""
HOURS = [*range(3, 24), *range(4)]
"""The day starts at its quietest. Its first hour is the warm-up, and comes again at the end."""
ONLINE_TIME = ["time_available", "time_enroute", "time_waiting", "time_ontrip"]
KM_IN_A_MILE = 1.609344


def quarters(data: Path) -> pd.DataFrame:
    """Each quarter's means, over the days that have the drivers' time."""
    days = pd.read_csv(data / "summary_stats.csv", parse_dates=["dt"]).dropna(subset=ONLINE_TIME)
    days = days[days["dt"].dt.year >= FIRST_YEAR]
    day = days.groupby(days["dt"].dt.to_period("Q")).mean(numeric_only=True)
    trips, miles = day["reported_trips_started"], day["dist_ontrip_routed"] / KM_IN_A_MILE
    return pd.DataFrame(
        {
            "trips": trips,
            "online_hours": day[ONLINE_TIME].sum(axis=1) / 60,
            "ride_miles": miles / trips,
            "mph": 60 * miles / day["time_ontrip"],
            "boarding_minutes": day["time_waiting"] / trips,
            "pickup_minutes": day["time_enroute"] / trips,
        }
    )


def problem(data: Path, year: int) -> tuple[dict, pd.DataFrame]:
    """The scenario that all quarters share, and the table with a row for each."""
    real = quarters(data)
    is_fitted = real.index.year == year
    if not is_fitted.any():
        raise SystemExit(f"Choose a year from {FIRST_YEAR} to {real.index.year.max()}.")
    by_hour = pd.read_csv(data / "hourly_time_2025.csv")
    online, riding = by_hour[ONLINE_TIME].sum(axis=1), by_hour["time_ontrip"]
    online_shares = (online / online.sum())[HOURS].to_numpy()
    # The files have no trips by hour, so these follow the time with a rider.
    trip_shares = (riding / riding.sum())[HOURS].to_numpy()
    requests = SCALE * real["trips"] * trip_shares.sum()
    drivers = np.outer(SCALE * real["online_hours"], online_shares).round().astype(int).tolist()
    scenario = {
        "city": "town",
        "town_zones": 700,
        "town_balanced": True,  # Over a whole day, people come back.
        "traffic": 1,
        "intrazonal": True,
        "period_minutes": 1,
        "periods": 60 * len(HOURS),
        "warm_up_minutes": 60,
        "online": drivers[0],
        "request_profile": trip_shares.tolist(),
        "request_patience_minutes": 10,
        "boarding_minutes": real["boarding_minutes"][is_fitted].mean(),
        "fee": 1000,  # So high that no pickup is too far to pay.
    }
    rows = {
        "name": real.index.astype(str),
        "use": np.where(is_fitted, "fit", "test"),
        "requests": requests.round(),
        "online": drivers,
        "town_ride_miles": real["ride_miles"],
        "town_speed": real["mph"],
        "pickup_minutes": real["pickup_minutes"],
    }
    return scenario, pd.DataFrame({name: list(column) for name, column in rows.items()})


def save_chart(rows: pd.DataFrame, constant: float, year: int, path: Path) -> None:
    middles = [
        quarter.year + (quarter.quarter - 0.5) / 4 for quarter in map(pd.Period, rows["name"])
    ]
    with styled():
        figure, (axes,) = panels(1, height=2.8)
        axes.axvspan(year, year + 1, color="#eeeeee", zorder=0, label=f"calibrated on {year}")
        axes.plot(middles, rows["observed"], "o-", color=INK, markersize=4, label="Toronto")
        axes.plot(middles, rows["simulated"], "s-", color=PALETTE[0], markersize=4, label="model")
        axes.axhline(constant, color=PALETTE[1], linestyle="--", label=f"{year}'s mean")
        axes.set(ylabel="Mean minutes to a pickup", ylim=(0, None))
        axes.margins(x=0.02)
        axes.legend(loc="lower left", ncols=4)
        figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("year", type=int, metavar="YEAR")
    parser.add_argument("--chart", type=Path, metavar="FILE.png")
    parser.add_argument("--jobs", type=int, default=2, metavar="N")
    arguments = parser.parse_args()
    scenario, observed = problem(arguments.data, arguments.year)
    started = time.perf_counter()
    # Each try has its own towns, which none needs again.
    with tempfile.TemporaryDirectory() as cache:
        os.environ["MENUMATCH_CACHE_DIR"] = cache
        result = menumatch.calibrate(
            scenario, observed, FREE, "sr", replications=1, jobs=arguments.jobs, progress=True
        )
    rows = result.rows.sort_values("name")
    shown = rows.drop(columns="indicator").rename(
        columns={"name": "quarter", "error": "error (%)", "baseline_error": "constant's error (%)"}
    )
    print(result, shown.round(2).to_string(index=False), sep="\n\n")
    error, baseline = (
        errors["test"]["pickup_minutes"] for errors in (result.errors, result.baseline_errors)
    )
    print(f"\nMean error in the other quarters: {error:.1f}%, and a constant's: {baseline:.1f}%.")
    print(
        f"It took {time.perf_counter() - started:.0f} s, with {sum(os.times()[:4]):.0f} s of CPU."
    )
    print("Data: City of Toronto, under the Open Government Licence - Toronto.")
    if arguments.chart is not None:
        constant = rows["observed"][rows["use"] == "fit"].mean()
        save_chart(rows, constant, arguments.year, arguments.chart)


if __name__ == "__main__":
    main()
