"""What the maps, charts and stories show, against the records of a plain run."""

import json
import re

import numpy as np
import pytest

from abm.runs import simulate
from scenarios.cities.city import City
from scenarios.cities.outlines import Outlines
from viz.dashboard.state.belief import belief_about
from viz.dashboard.views.axis import Axis
from viz.dashboard.views.ground import Ground
from viz.dashboard.views.maps import maps_view
from viz.dashboard.views.stories import stories_view
from viz.dashboard.views.trends import trends_view
from viz.style import POLICY_COLOURS

SMALL = {"periods": 4, "suppliers": 16, "requests": 16}
SEGMENTS = [{"name": "keen", "share": 0.5, "choice": "satisficing"}, {"name": "rest", "share": 0.5}]
MARKETS = [
    {},
    {"protocol": "willingness"},
    {"protocol": "first-accept", "choice": "logit"},
    {"segments": SEGMENTS, "no_response": 0.3, "quit_chance": 0.5, "cancel_chance": 0.3},
    {"full_time_share": 1, "period_minutes": 200},
    {"days": 2, "experience_weight": 1},
    {"suppliers": 0},
    {"suppliers": 0, "requests": 0},
    {"max_pickup": 0, "fee": 0},
    {"preset": "crowd-delivery", "pay_per_minute": 0, "bonus_limit": 9, "protocol": "willingness"},
]


@pytest.mark.parametrize("keys", MARKETS, ids=str)
def test_asking_about_everybody_leaves_the_day_as_it_is(session, keys):
    tab = session(("msa", "erm"), **SMALL | keys)
    watch = tab.watch
    for _ in range(watch.steps):
        tab.act(["step"])
        for side in ("supplier", "request"):
            for who in range(0, 16, 2):
                tab.act(["choose", side, who])
                story = stories_view(watch, "answer" if who % 4 else "menu")
                assert all(card["sentence"].endswith(".") for card in story["cards"])
                views = [story, maps_view(watch, watch.chosen, not who % 4), maps_view(watch)]
                json.dumps([*views, trends_view(watch, tab.charted)], allow_nan=False)
    for playback in watch.playbacks:
        plain = simulate(watch.setup.scenario, playback.spec.label, 0)
        for name in ("revenue", "gap", "unhappiness", "request_wait"):
            assert playback.frames[-1].values[name] == plain.indicators[name]
    last = plain.days.iloc[-1]
    assert watch.bound == (None if np.isnan(last["upper_bound"]) else last["upper_bound"])
    figures = dict(maps_view(watch)["cards"][1]["figures"])
    assert figures["Matches"] == f"{last['assignments']:.0f}"
    assert watch.today_so_far(playback, "revenue")[-1] == pytest.approx(last["revenue"])


def test_the_map_has_a_line_for_each_offer_pick_and_match(session):
    watch = session().watch
    watch.show(9)
    watch.show(4)
    records = simulate(watch.setup.scenario, "cr", 0).records.query("period == 4")
    offers, picks, matches = (
        set(records.query("event == @event")[["supplier", "request"]].itertuples(False, None))
        for event in ("offer", "selection", "assignment")
    )
    card, drawn = maps_view(watch)["cards"][0], {}
    for supplier, request, fate in card["lines"]:
        drawn.setdefault(fate, set()).add((card["marks"][supplier][5], card["marks"][request][5]))
    assert drawn == {"offer": offers - picks, "failure": picks - matches, "match": matches}
    assert len({tuple(mark[:4]) for mark in card["marks"]}) == len(card["marks"])


def test_a_failed_selection_names_the_rival_and_shows_the_private_values(session):
    tab = session()
    records = simulate(tab.watch.setup.scenario, "cr", 0).records
    period, who = records[records["outcome"] == "failed"].iloc[0][["period", "supplier"]]
    theirs = records[records["supplier"] == who]
    now = theirs[theirs["period"] == period]
    (pick,) = now[now["event"] == "selection"]["request"]
    (rival,) = records[(records["event"] == "assignment") & (records["request"] == pick)].supplier
    tab.act(["show", int(period)])
    tab.act(["choose", "supplier", int(who)])
    card = stories_view(tab.watch)["cards"][0]
    assert card["sentence"].startswith(f"Picked request {pick}, but supplier {rival} ")
    menu, threshold = now[now["event"] == "offer"], theirs["threshold"].iloc[0]
    assert [row["who"] for row in card["rows"]] == menu["request"].tolist()
    shown = [row["utility"].split()[::2] for row in card["rows"]]
    assert shown == [[f"{utility:.1f}", f"{threshold:.1f}"] for utility in menu["utility"]]

    tab.act(["choose", "request", int(pick)])
    offered = records.query("event == 'offer' and period == @period and request == @pick")
    rows = stories_view(tab.watch)["cards"][0]["rows"]
    assert sorted(row["who"] for row in rows) == sorted(offered["supplier"])


@pytest.mark.parametrize(("believed", "excess"), [(None, 0), (0.6, 0.3)])
def test_what_is_shown_as_believed_is_true_unless_the_platform_is_mistaken(
    session, believed, excess
):
    watch = session(periods=1, suppliers=200, requests=200, believed_acceptance=believed).watch
    watch.show(1)
    frame, errors, inside = watch.frames[0], [], []
    for who, person in frame.suppliers.items():
        belief = belief_about(watch.playbacks[0], frame, who)
        utility = frame.offers.utility[frame.offers.driver == who]
        errors += list(belief.chance - (utility >= person.threshold))
        inside += list((belief.utility[:, 0] < utility) & (utility < belief.utility[:, 2]))
    assert np.mean(errors) == pytest.approx(excess, abs=0.06)
    assert np.mean(inside) == pytest.approx(0.8, abs=0.06)


def test_a_policy_that_fails_stops_the_day_with_its_message(session, tmp_path):
    (tmp_path / "frail.py").write_text(
        "class Frail:\n"
        "    def menus(self, view, rng):\n"
        "        return [[]] * (len(view.suppliers) + 0 // (3 - view.period))\n"
    )
    tab = session(("sr", f"{tmp_path}/frail.py:Frail"))
    tab.act(["show", 9])
    assert (tab.watch.shown, tab.watch.can_step) == (2, False)
    assert "ZeroDivisionError" in tab.watch.error
    tab.act(["download", "day.csv"])
    assert (tab.error, tab.download.serial) == (tab.watch.error, 0)


def test_a_city_without_coordinates_is_laid_out_to_scale():
    miles = np.array([[0.0, 3, 4], [3, 0, 5], [4, 5, 0]])
    ground = Ground(City("triangle", "toy", ("a", "b", "c"), miles, miles, np.ones((3, 3))))
    zones = np.array(ground.zones)
    apart = np.linalg.norm(zones[:, None] - zones, axis=2) * ground.view["miles"]
    assert apart == pytest.approx(miles, abs=0.001)
    assert "No coordinates" in ground.view["note"]


def test_north_is_up_and_a_two_way_road_is_drawn_once():
    miles, places = 1 - np.eye(2), np.array([[10.0, 60.0], [12.0, 61.0]])
    roads = np.array([places, places[::-1]], np.float32)
    ground = Ground(City("two", "toy", ("a", "b"), miles, miles, miles, 2, places, True, roads))
    (x0, y0), (x1, y1) = ground.zones
    # Two degrees east at 60.5° north are 68 miles, and one degree north is 69.
    assert np.array([x1 - x0, y0 - y1]) * ground.view["miles"] == pytest.approx([68, 69], abs=0.1)
    assert ground.view["roads"].count("M") == 1


def test_the_frame_leaves_out_a_far_airport_and_unknown_units_get_a_scale():
    places = np.array([[x, y] for x in range(3) for y in range(3)] + [[30, 0]]) * 5280.0
    miles = np.linalg.norm(places[:, None] - places, axis=2) / 5280
    demand = np.ones((10, 10)) * np.array([1] * 9 + [0.5])[:, None]
    ground = Ground(City("far", "toy", tuple("abcdefghij"), miles, miles, demand, 0, places))
    frame, whole = (
        np.diff(np.reshape(box, (2, 2)), axis=0)[0] for box in (ground.frame, ground.view["whole"])
    )
    assert frame * ground.view["miles"] == pytest.approx([2, 2])
    assert whole * ground.view["miles"] == pytest.approx([30, 2])
    assert ground.view["roughly"]


def test_only_a_supplier_whom_the_user_chose_stays_on_the_card_when_absent(session):
    tab = session()
    for action in ["show", 9], ["tab", "Ask why"]:
        tab.act(action)
    late = tab.watch.chosen
    tab.act(["show", 1])
    assert tab.watch.chosen.number in tab.watch.frames[0].suppliers
    for action in ["choose", *late], ["show", 2]:
        tab.act(action)
    assert stories_view(tab.watch)["cards"][0]["sentence"] == "Hasn’t arrived today."


def test_a_zones_outline_lies_around_it():
    square = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    miles, places = 1 - np.eye(2), np.array([[0.0, 0], [4, 0]])
    outlines = Outlines(square + places[1], *map(np.array, ([0, 5], [0, 1], [0, 0, 1])))
    ground = Ground(
        City("two", "toy", ("a", "b"), miles, miles, miles, 0, places, outlines=outlines)
    )
    corners = np.array(re.findall(r"-?\d+", ground.view["outlines"]), int).reshape(-1, 2).cumsum(0)
    unit = (ground.zones[1][0] - ground.zones[0][0]) / 4
    assert (corners - ground.zones[1]) / [unit, -unit] == pytest.approx(square)


def test_a_policy_keeps_its_colour_when_its_options_change(session):
    tab, seen = session(("msa", "erm")), []
    for control, text in (
        ("seed", "0"),
        ("a.menu", "2"),
        ("b.menu", "4"),
        ("b", "msa"),
        ("b.menu", "1"),
    ):
        tab.act(["edit", control, text])
        seen.append(tuple(card["colour"] for card in maps_view(tab.watch)["cards"]))
    assert seen[:3] == [(POLICY_COLOURS["msa"], POLICY_COLOURS["erm"])] * 3
    assert seen[3] == seen[4]
    assert seen[3][1] != seen[3][0] == POLICY_COLOURS["msa"]


@pytest.mark.parametrize("ends", [(0, 10_003), (0, 0), (-37, 4), (0.21, 0.22), (0, 3e13)])
def test_an_axis_holds_its_values_and_has_distinct_ticks(ends):
    axis = Axis(*ends)
    places, labels = zip(*axis.ticks(), strict=True)
    assert all(0 <= place <= 100 for place in (*places, *map(axis.place, ends)))
    assert len(set(labels)) == len(labels) >= 2
