"""What the page shows of a working day, against the records of a plain run."""

import json
import re

import numpy as np
import pytest

from abm.runs import simulate
from viz.dashboard.state.pace import beat_of
from viz.dashboard.views.controls import controls_view
from viz.dashboard.views.ground import ground_of
from viz.dashboard.views.maps import maps_view
from viz.dashboard.views.stories import stories_view
from viz.dashboard.views.trends import trends_view

SMALL = {"preset": "working-day", "online": 12, "periods": 20, "period_minutes": 2}
SMALL |= {"requests": 150, "town_zones": 12, "request_profile": [1, 4], "city": "town"}
POLICIES = "sr+surge+rebalance", "cr+bundle"


@pytest.fixture
def day(session):
    """A tab that has played the whole day, and each policy's records of it."""
    tab = session(POLICIES, **SMALL)
    tab.act(["show", 20])
    return tab, [simulate(tab.form.setup.scenario, policy, 0).records for policy in POLICIES]


def of(records, event):
    return records[records["event"] == event]


def card(tab, side, number, question="answer", column=0):
    tab.act(["choose", side, int(number)])
    return stories_view(tab.watch, question)["cards"][column]


@pytest.mark.parametrize(
    "keys", [{"days": 2, "warm_up_minutes": 4, "min_pay_per_hour": 40}, {"online": [6, 0, 6]}]
)
def test_asking_about_everybody_leaves_the_day_as_it_is(session, keys):
    tab = session(("erm+flat:multiplier=0.8", "cr+bundle"), **SMALL | {"periods": 6} | keys)
    watch = tab.watch
    for _ in range(watch.steps):
        tab.act(["step"])
        requests = list(watch.frames[0].in_sight("request"))[-2:]
        for who in [("supplier", 0), ("supplier", 7), *(("request", id) for id in requests)]:
            tab.act(["choose", *who])
            stories = [stories_view(watch, question) for question in ("answer", "menu")]
            assert all(card["summary"].endswith(".") for card in stories[0]["cards"])
            json.dumps([stories, maps_view(watch, watch.chosen)], allow_nan=False)
        json.dumps([maps_view(watch), trends_view(watch, tab.charted)], allow_nan=False)
    assert (tab.error, watch.error) == ("", "")
    for playback in watch.playbacks:
        last = simulate(watch.setup.scenario, playback.spec.label, 0).days.iloc[-1]
        for name in "revenue", "fares", "trips":
            assert watch.today_so_far(playback, name)[-1] == pytest.approx(last[name])


def test_drivers_are_where_the_records_put_them_and_charts_count_them(day):
    tab, all_records = day
    city, seen = tab.watch.market.city, set()
    position = dict(zip(city.zone_ids, np.array(ground_of(city).zones), strict=True))
    for step in range(1, 21, 2):
        tab.act(["show", step])
        now, view = 2 * step, maps_view(tab.watch)
        for records, shown, frame in zip(all_records, view["cards"], tab.watch.frames, strict=True):
            legs = of(records, "activity").query("start_minute < @now <= end_minute")
            marks = {mark.number: mark for mark in shown["marks"] if mark.side == "supplier"}
            busy = {number: mark.look for number, mark in marks.items() if mark.look != "idle"}
            assert busy == dict(zip(legs["supplier"], legs["activity"], strict=True))
            assert frame.street.fleet["idle"] == 12 - len(legs)
            for leg in legs.query("activity != 'occupied'").itertuples():
                share = (now - leg.start_minute) / (leg.end_minute - leg.start_minute)
                expected = (1 - share) * position[leg.origin] + share * position[leg.destination]
                assert marks[leg.supplier][:2] == pytest.approx(expected, abs=1)
            seen |= {*busy.values(), *shown["routes"]}

            pickups = of(records, "pickup").query("@step - 7.5 < period <= @step")
            wait = pickups["wait_minutes"].mean() if len(pickups) else None
            assert frame.street.recent_wait == pytest.approx(wait)
            orders = of(records, "assignment").set_index("request")["orders"].rename("on_trip")
            doors = of(records, "dropoff").set_index("request").join(orders)
            carrying = legs.query("activity == 'occupied'")["supplier"]
            due = doors.query("on_trip > 1 and period <= @step and minute > @now")
            assert len(shown["stops"]) == due["supplier"].isin(carrying).sum()
    assert seen == {"pickup", "occupied", "moving", "bundle"}


def test_the_shade_of_a_zone_is_that_of_its_quotes(day):
    tab, (records, _) = day
    city = tab.watch.market.city
    position = dict(zip(city.zone_ids, ground_of(city).zones, strict=True))
    quotes = of(records, "quote")
    quote = quotes.loc[quotes["multiplier"].idxmax()]
    assert quote["multiplier"] >= 1.6
    tab.act(["show", int(quote["period"])])
    surged, plain = maps_view(tab.watch)["cards"]
    assert position[quote["origin"]] in surged["prices"]["highest"]
    assert plain["prices"] is None


def test_a_drivers_card_has_their_shift_so_far_and_nothing_of_the_future(day):
    tab, (records, _) = day
    tab.act(["show", 12])
    for driver in range(12):
        theirs = records[(records["supplier"] == driver) & (records["period"] <= 12)]
        trips = of(theirs, "assignment").query("not cancelled")
        occupied = of(theirs, "activity").query("activity == 'occupied'")
        minutes = (occupied["end_minute"].clip(upper=24) - occupied["start_minute"]).clip(lower=0)
        facts = dict(card(tab, "supplier", driver)["facts"])
        assert facts["Trips"] == str(len(trips))
        assert facts["Pay"].startswith(f"{trips['pay'].sum():.2f}")
        assert facts.get("Occupied", "0%") == f"{minutes.sum() / 24:.0%}"


def test_a_busy_drivers_card_explains_the_offer_that_they_took(day):
    tab, (records, _) = day
    match = of(records, "assignment").query("not cancelled").iloc[0]
    tab.act(["show", int(match["period"]) + 1])
    shown = card(tab, "supplier", match["supplier"])
    assert shown["when"] == f"At 0:{2 * (match['period'] - 1):02.0f}"
    assert shown["sentence"].startswith(f"Picked and got request {match['request']:.0f}.")
    assert [row["who"] for row in shown["rows"]] == [match["request"]]


def test_a_riders_card_has_their_quote_and_figures_that_explain_each_decision(day):
    tab, (records, _) = day
    endings = of(records, "departure").dropna(subset="request").set_index("request")["ending"]
    words = {"not_booked": "Didn’t book", "late_cancel": "Cancelled when matched"}
    words |= {"out_of_patience": "out of patience", "matched": "after a wait of"}
    for quote in of(records, "quote").itertuples():
        shown, ending = card(tab, "request", quote.request), endings[quote.request]
        assert dict(shown["facts"])["Quoted fare"].startswith(f"{quote.fare:.2f}")
        assert words.get(ending, "when the day ended") in shown["summary"]
        signs = re.findall(r"worth ([+-])\d", shown["summary"])
        assert signs == {"not_booked": ["-"], "late_cancel": ["+", "-"]}.get(ending, ["+"])
    assert set(words) <= set(endings)
    tab.act(["show", 1])
    assert card(tab, "request", quote.request)["summary"] == "Hasn’t asked for a quote today."


def test_each_order_of_a_bundle_has_its_offers_and_the_money_of_those_who_rode(day):
    tab, (_, records) = day
    offers, matches = of(records, "offer"), of(records, "assignment")
    told = []
    for (period, driver), orders in matches.groupby(["period", "supplier"]):
        if len(orders) == 1:
            continue
        tab.act(["show", int(period)])
        rode, lead = orders.query("not cancelled"), orders["request"].iloc[0]
        shown_to = offers.query("period == @period and request == @lead")["supplier"]
        for who in ("supplier", driver), *(("request", order) for order in orders["request"]):
            shown = card(tab, *who, column=1)
            assert f"a bundle of the requests {lead:.0f}" in shown["sentence"]
            assert ("cancelled" in shown["sentence"]) == (len(rode) < len(orders))
            money = f"{rode['fare'].sum():.2f} USD, the driver got {rode['pay'].sum():.2f} USD"
            assert (money in shown["sentence"]) == (len(rode) > 0)
        assert sorted(row["who"] for row in shown["rows"]) == sorted(shown_to)
        told.append(0 < len(rode) < len(orders))
    assert set(told) == {True, False}


def test_a_delivery_is_timed_to_the_door_and_an_order_is_held_until_it_is_ready(session):
    keys = {"preset": "meal-delivery", "online": 9, "periods": 12, "requests": 12}
    tab = session(("fastest", "sr"), **keys)
    tab.act(["show", 12])
    run = simulate(tab.form.setup.scenario, "fastest", 0)
    door = run.indicators["door_minutes"]
    assert dict(maps_view(tab.watch)["cards"][0]["figures"])["To the door (min)"] == f"{door:.1f}"
    assert trends_view(tab.watch, tab.charted)["charts"][2]["lines"][0]["last"] == f"{door:.1f}"
    last = of(run.records, "arrival").query("period < 8").nlargest(1, "ready_minute").iloc[0]
    tab.act(["show", 8])
    sentence = card(tab, "request", last["request"])["sentence"]
    assert f"isn’t ready until 0:{int(last['ready_minute'])}, so this driver" in sentence


def test_a_logged_rider_waits_from_their_own_minute_and_leaves_by_the_users_rule(session, tmp_path):
    (tmp_path / "log.csv").write_text(
        "origin,destination,start,distance,duration\n"
        "A,B,2024-03-01 08:02,2,8\nB,A,2024-03-01 09:00,2,8\n"
    )
    (tmp_path / "mine.py").write_text(
        "from abm import Request\nclass Hasty(Request):\n    def stays(self): return False\n"
    )
    keys = {"city": str(tmp_path / "log.csv"), "request_class": f"{tmp_path}/mine.py:Hasty"}
    keys |= {"replay_start": "2024-03-01 08:00", "replay_minutes": 20, "period_minutes": 5}
    tab = session(online=0, request_patience=3, **keys)
    tab.act(["show", 2])
    shown = card(tab, "request", 0)
    assert dict(shown["facts"])["Asked at"] == "0:02"
    assert shown["summary"].endswith("Left after 8 min without a match, by a rule of your own.")


def test_erm_makes_only_offers_that_are_worth_the_drivers_time(session):
    tab = session(("erm", "sr"), **SMALL)
    made, passed_over = [], []
    for step in range(12, 16):
        tab.act(["show", step])
        for driver in list(tab.watch.frames[0].suppliers)[:3]:
            for row in card(tab, "supplier", driver, "menu")["menu"]:
                if row["time"]:
                    time, net = map(float, row["time"])
                    assert time + net == pytest.approx(float(row["terms"][-1]), abs=0.02)
                    if "reason" not in row:
                        made.append(net)
                    elif "which is more than" in row["reason"]:
                        passed_over.append(net)
    assert min(made) >= 0 >= max(passed_over)


def test_the_controls_speak_of_drivers_but_keep_the_names_of_keys(session):
    groups = controls_view(session(**SMALL).form, {})["groups"]
    helps = {field["name"]: field["help"] for group in groups for field in group["fields"]}
    assert [name for name, text in helps.items() if "supplier" in text.lower()] == ["arrivals"]
    assert "Whether suppliers and requests" in helps["arrivals"]


def test_parts_are_switched_for_either_side_and_outlast_a_change_of_policy(session):
    tab = session(("sr+surge:cap=1.5", "cr"), **SMALL)
    for edit in (
        ("b.bundles", "bundle"),
        ("b.bundle.limit", "2"),
        ("a", "cr"),
        ("a.moves", "rebalance"),
    ):
        tab.act(["edit", *edit])
    assert tab.form.setup.labels == ("cr+surge:cap=1.5+rebalance", "cr+bundle:limit=2")
    groups = controls_view(tab.form, {})["groups"]
    values = {field["name"]: field["value"] for group in groups for field in group["fields"]}
    assert [values[name] for name in ("a.prices", "a.surge.cap", "b.prices")] == [
        "surge",
        "1.5",
        "",
    ]
    for edit in ("a.prices", ""), ("b.prices", "mine.py:Prices"):
        tab.act(["edit", *edit])
    assert (tab.form.setup.labels[0], list(tab.form.errors)) == ("cr+rebalance", ["b.prices"])


@pytest.mark.parametrize(("speed", "seconds"), [("1×", 60), ("4×", 15), ("¼×", 240)])
def test_five_hours_are_paced_to_take_a_minute(session, speed, seconds):
    tab = session(preset="working-day")
    beat = beat_of(tab.watch, speed)
    assert tab.watch.steps / beat.periods * beat.seconds == pytest.approx(seconds)
    for action in ["speed", speed], ["play"]:
        tab.act(action)
    assert tab.watch.shown == beat.periods
