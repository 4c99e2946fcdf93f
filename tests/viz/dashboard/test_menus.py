"""The explanation of a menu, against the market's own records and rules."""

import json

import numpy as np
import pytest

from platform_policies.core.expectation import expect
from platform_policies.core.pairs import Pairs
from viz.dashboard.state.playback import Who
from viz.dashboard.state.prospects import Prospects, Variant, as_made, expected_revenue, left_off
from viz.dashboard.views.stories import stories_view


def revenue_expected(frame, menus):
    """Of the whole market, from fresh guesses."""
    rows = [[] for _ in frame.suppliers]
    for supplier, request in menus:
        rows[frame.suppliers[supplier].row].append(frame.requests[request].row)
    offers = Pairs.from_menus(rows)
    return expect(frame.view, offers, np.random.default_rng(1)).assigned @ frame.view.rewards_of(
        offers
    )


def test_chances_of_picks_and_matches_add_up_to_what_happens(session):
    watch = session(periods=1, suppliers=300, requests=300).watch
    watch.show(1)
    frame = watch.frames[0]
    made = [as_made(frame, offer) for offer in range(len(frame.offers))]
    prospects = Prospects(frame, made, learn=False).offered
    picked, matched, worth = np.sum(list(prospects.values()), axis=0)
    assert picked == pytest.approx(frame.offers.picked.sum(), rel=0.1)
    assert matched == pytest.approx(frame.offers.assigned.sum(), rel=0.1)
    assert worth == pytest.approx(frame.values["revenue"], rel=0.1)


@pytest.mark.parametrize("protocol", ["top-choice", "first-accept"])
def test_the_gain_of_a_swap_is_that_of_the_whole_market(session, protocol):
    watch = session(protocol=protocol).watch
    watch.show(2)
    frame = watch.frames[0]
    menus = [frame.pair_of(offer) for offer in range(len(frame.offers))]
    gains, before = [], revenue_expected(frame, menus)
    for driver in list(frame.suppliers)[:4]:
        supplier = Who("supplier", driver)
        added, replaced = left_off(frame, supplier)[0], frame.pair_of(frame.offers_of(supplier)[0])
        prospects = Prospects(frame, [Variant(added)], learn=True)
        swapped = prospects.with_offer(Variant(added), instead_of=Variant(replaced))
        gains.append(expected_revenue(swapped) - expected_revenue(prospects.offered))
        after = revenue_expected(frame, [pair for pair in menus if pair != replaced] + [added])
        assert gains[-1] == pytest.approx(after - before, abs=5)
    assert np.abs(gains).max() > 10


@pytest.mark.parametrize(
    ("policy", "keys", "reason"),
    [
        ("cr:menu=2", {}, "The menu was full, with 2 requests at least as close."),
        ("broadcast:radius=0", {}, "beyond the radius of 0 miles"),
        ("erm", {"max_pickup": 1}, "No pickup over 1 miles"),
        ("erm", {"fee": 1}, "would lose money"),
        ("msa:overlap=1", {}, "on 1 menu, the most that overlap allows"),
        ("sr", {}, "In the closest pairing of all, supplier"),
        ("erm", {}, "this period’s expected revenue"),
    ],
)
def test_the_nearest_requests_that_were_left_off_have_a_reason(session, policy, keys, reason):
    tab = session((policy, "cr:menu=1"), **keys)
    tab.act(["step"])
    frame = tab.watch.frames[0]
    tab.act(["choose", "supplier", 0])
    rows = stories_view(tab.watch, "menu")["cards"][0]["menu"]
    json.dumps(rows, allow_nan=False)
    menu = frame.offers.request[frame.offers.driver == 0].tolist()
    miles = tab.watch.market.city.distance[frame.suppliers[0].origin]
    others = sorted(frame.requests.keys() - menu, key=lambda who: miles[frame.requests[who].origin])
    assert [row["who"] for row in rows] == menu + others[:2]
    assert any(reason in row["reason"] for row in rows[len(menu) :])
    for row in rows[: len(menu)]:
        rivals = set(frame.offers.driver[frame.offers.request == row["who"]].tolist()) - {0}
        assert set(row["rivals"]) <= rivals
        assert len(row["rivals"]) + row["more"] == len(rivals)
