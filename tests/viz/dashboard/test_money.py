"""What "Ask why" says in a market with money, against the records and the logit's formula."""

import numpy as np
import pytest
from scipy.special import expit

from abm.runs import simulate
from viz.dashboard.state.belief import belief_about
from viz.dashboard.state.playback import Who
from viz.dashboard.state.prospects import Prospects, Variant, as_made
from viz.dashboard.views.stories import stories_view

MARKET = {"city": "town", "periods": 1, "suppliers": 40, "requests": 20, "currency": "EUR"}
MARKET |= {"fee": 4, "fare_per_mile": 3, "pay_share": 0.2, "pickup_cost": 0, "bonus_limit": 8}
MARKET["utility"] = {"constant": -2, "pay": 0.5, "pickup_minutes": -0.1}


@pytest.fixture
def day(session):
    """A tab after its only period, and erm's records of it. All suppliers have the same tastes."""
    tab = session(("erm", "cr"), **MARKET)
    tab.act(["step"])
    return tab, simulate(tab.form.setup.scenario, "erm", 0).records


def card_of(tab, supplier, question):
    tab.act(["choose", "supplier", int(supplier)])
    return stories_view(tab.watch, question)["cards"][0]


def test_beliefs_and_chances_take_in_the_bonus(day):
    tab, records = day
    playback, frame = tab.watch.playbacks[0], tab.watch.frames[0]
    offers = records.query("event == 'offer'")
    assert (offers["bonus"] > 1).sum() > 10
    for who, menu in list(offers.groupby("supplier"))[:12]:
        utility = (-2 + 0.5 * menu["pay"] - 0.1 * menu["pickup_minutes"]).to_numpy()
        belief = belief_about(playback, frame, who)
        assert belief.chance == pytest.approx(expit(utility), abs=0.04)
        assert belief.utility == pytest.approx(np.tile(utility, (3, 1)).T)

        made = [as_made(frame, offer) for offer in frame.offers_of(Who("supplier", who))]
        prospects = Prospects(frame, [Variant(made[0].pair)], learn=True)
        weight = np.exp(utility)
        shown = [prospects.offered[offer] for offer in made]
        assert [one.picked for one in shown] == pytest.approx(weight / (1 + weight.sum()), abs=0.04)
        assert [one.worth for one in shown] == pytest.approx(
            [one.matched for one in shown] * menu["reward"].to_numpy()
        )
        weight[0] *= np.exp(-0.5 * made[0].bonus)
        plain = prospects.without_bonus(made[0]).picked
        assert plain == pytest.approx(weight[0] / (1 + weight.sum()), abs=0.04)


def test_the_errors_that_are_shown_explain_every_answer(day):
    tab, records = day
    picks = dict(records.query("event == 'selection'")[["supplier", "request"]].to_numpy(int))
    overturned = 0
    for who, menu in records.query("event == 'offer'").groupby("supplier"):
        rows = card_of(tab, who, "answer")["rows"]
        perceived = {row["who"]: row["scale"]["perceived"] for row in rows if "≥" in row["utility"]}
        assert max(perceived, key=perceived.get, default=None) == picks.get(who)
        assert [row["terms"] for row in rows] == [
            [f"{offer.pickup_minutes:.1f}", f"{offer.pay:.2f}", f"{offer.bonus:.2f}"]
            for offer in menu.itertuples()
        ]
        overturned += (menu["utility"].max() >= 0) != (who in picks)
    assert overturned > 3


def test_a_match_names_its_money_and_a_failure_the_rule_that_decided(day):
    tab, records = day
    offers = records.query("event == 'offer'").set_index(["supplier", "request"])
    matches = records.query("event == 'assignment'").set_index("request")
    reasons = set()
    for who, request in records.query("event == 'selection'")[["supplier", "request"]].to_numpy():
        sentence, ours = card_of(tab, who, "menu")["sentence"], offers.loc[who, request]
        if (rival := matches["supplier"][request]) == who:
            assert (
                f"fare of {ours['fare']:.2f} EUR, the supplier got {ours['pay']:.2f} EUR and the "
                f"platform {ours['fare'] - ours['pay']:.2f} EUR."
            ) in sentence
        else:
            cheaper = offers["bonus"][rival, request] < ours["bonus"]
            assert ("had a smaller bonus" in sentence) == cheaper
            reasons.add(cheaper)
    assert True in reasons
