"""Logs as they come give the same fit as a clean one."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from menumatch import InputError, fit
from menumatch.cli.app import app


def same(one, other):
    pd.testing.assert_frame_equal(one.estimates, other.estimates, rtol=1e-4, atol=1e-6)
    assert one.menus == other.menus


@pytest.mark.parametrize(
    "words",
    [
        ("Yes", "No"),
        ("Y", "n"),
        (1.0, 0.0),
        ("WAHR", "FALSCH"),
        ("accepted", "declined"),
        ("x", ""),
    ],
)
def test_spellings_of_a_pick(log, words):
    same(fit(log.assign(picked=np.where(log["picked"], *words))), fit(log))


def test_other_names_units_and_order(log, tmp_path):
    theirs = pd.DataFrame(
        {
            "Driver ID": "d" + log["supplier"].astype(str),
            "Batch": log.groupby("supplier")["menu"].rank("dense"),
            "Status": np.select(
                [log["ignored"], log["picked"]], ["expired", "accepted"], "declined"
            ),
            "ETA": 60 * log["pickup_minutes"],
            "Ride time (h)": log["ride_minutes"] / 60,
            "Payout": 100 * log["pay"],
            "Fare": log["fare"],
            "Bonus": log["bonus"].replace(0, np.nan),
        }
    ).sample(frac=1, random_state=0)
    theirs.to_csv(tmp_path / "log.csv", sep=";", decimal=",", index=False)
    columns = "menu=batch,picked=status,pickup_minutes=eta:seconds,pay=payout:cents"
    same(fit(tmp_path / "log.csv", columns=columns), fit(log))


@pytest.mark.parametrize("kind", ["text", "typed"])
def test_currency_signs_and_durations(log, kind):
    spans = pd.to_timedelta((60 * log["ride_minutes"]).round(), unit="s")
    theirs = log.drop(columns="ride_minutes").assign(
        pay=log["pay"].map("${:.2f}".format),
        fare=log["fare"].map("{:.2f} USD".format),
        ride_time_s=spans if kind == "typed" else spans.astype(str).str.removeprefix("0 days "),
    )
    same(fit(theirs, attributes="constant,pay,pickup_minutes,ride_minutes"), fit(log))


def test_a_blank_takes_its_whole_menu_out(log):
    menu = log.groupby("menu").size().idxmax()
    for column in ("pay", "supplier", "picked"):
        holed = log.assign(ignored=False).astype({column: float})
        holed.loc[(log["menu"] == menu).idxmax(), column] = np.nan
        result = fit(holed)
        same(result, fit(holed[holed["menu"] != menu]))
        assert f"3 for a blank in `{column}`" in result.notes[0]


@pytest.fixture
def town(tmp_path):
    """Ten zones along a parallel, with skims that differ by direction."""
    zone = np.arange(10)
    minutes = 2.0 * np.abs(zone[:, None] - zone) + (zone[:, None] > zone)
    pairs = pd.MultiIndex.from_product([zone + 101, zone + 101], names=["origin", "destination"])
    skims = pd.DataFrame(
        {"minutes": minutes.ravel(), "miles": minutes.ravel() / 3, "trips": 1}, pairs
    )
    skims.to_csv(tmp_path / "skims.csv")
    places = pd.DataFrame({"zone": zone + 101, "lon": -74 + zone / 80, "lat": 40.7})
    places.to_csv(tmp_path / "zones.csv", index=False)
    return {"city": tmp_path / "skims.csv", "zone_file": tmp_path / "zones.csv"}, minutes


@pytest.mark.parametrize("kind", ["zones", "points"])
def test_a_city_supplies_the_lengths(singles, town, kind):
    keys, minutes = town
    at, start, end, home = np.random.default_rng(0).integers(10, size=(4, len(singles)))
    bare = singles[["picked", "pay"]]
    places = {"driver": at, "pickup": start, "dropoff": end, "driver_destination": home}
    columns = {f"{name}_zone": zone + 101 for name, zone in places.items()}
    if kind == "points":
        columns = {f"{name}_lon": -74.001 + zone / 80 for name, zone in places.items()}
        columns |= {f"{name}_lat": 40.701 for name in places}
    known = bare.assign(pickup_minutes=minutes[at, start], ride_minutes=minutes[start, end])
    found = fit(bare.assign(**columns), **keys)
    assert found.log_likelihood == pytest.approx(fit(known).log_likelihood)
    assert list(found.coefficients) == ["constant", "pay", "pickup_minutes", "ride_minutes"]

    detour = minutes[at, start] + minutes[start, end] + minutes[end, home] - minutes[at, home]
    found = fit(bare.assign(**columns), attributes="detour_miles", **keys)
    expected = fit(bare.assign(detour_miles=detour / 3), attributes="detour_miles")
    assert found.coefficients["detour_miles"] == pytest.approx(
        expected.coefficients["detour_miles"]
    )
    assert "With --city" in " ".join(fit(bare.assign(**columns)).notes)


def test_zones_of_another_city_are_refused(singles, town):
    with pytest.raises(InputError, match="800 for a blank or unknown zone in `origin`"):
        fit(singles[["picked", "pay"]].assign(origin=7, destination=101), **town[0])


def test_the_command(log, tmp_path):
    name = "<b>rain\n"
    log.assign(**{name: log.index % 2}).to_csv(tmp_path / "log.csv", index=False)
    command = ["fit", str(tmp_path / "log.csv"), "--out", str(tmp_path / "drivers.toml")]
    done = CliRunner().invoke(app, [*command, "--json", "--control", name.strip()])
    printed = json.loads(done.stdout)
    result = fit(tmp_path / "log.csv", controls=name.strip())
    assert (printed["menus"], printed["log_likelihood"]) == (600, result.log_likelihood)
    assert printed["coefficients"]["pay"] == result.coefficients["pay"]._asdict()
    assert printed["spread"]["constant"]["standard_error"] > 0
    written = (tmp_path / "drivers.toml").read_text()
    assert tomllib.loads(written) == printed["scenario"]
    page = (tmp_path / "drivers.html").read_text()
    assert "&lt;b&gt;rain" in page
    assert "<b>rain" not in page + result._repr_html_()
    assert "no platform&#39;s real log" in page
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "drivers.html",
        "drivers.toml",
        "log.csv",
    ]

    again = CliRunner().invoke(app, command)
    assert "is not overwritten" in str(again.exception)
    assert (tmp_path / "drivers.toml").read_text() == written


def test_the_result_prints_and_plots(log):
    from matplotlib.figure import Figure

    result = fit(log, currency="USD")
    assert f"worth {result.pickup_value.pay.estimate:.3f} USD" in repr(result)
    dots = result.plot(Figure().add_subplot()).collections[-1].get_offsets()
    assert dots[:, 0].tolist() == [offers.predicted for offers in result.validation.calibration]
