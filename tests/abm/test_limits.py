"""The limit in which each option turns into the paper's model."""

from functools import cache

import pytest

from abm import MarketModel
from platform_policies.catalogue import POLICIES
from tests.abm.stage import finish

SMALL = {"suppliers": 30, "requests": 30, "periods": 5, "noise": 9.0}
EVERYBODY = [{"name": "everybody", "share": 1}]
ALIKE = [{"name": "a", "share": 0.3}, {"name": "b", "share": 0.7}]


class Best:
    def choose(self, utilities, threshold, rng):
        return utilities.index(max(utilities)) if max(utilities) >= threshold else None


def first_day(policy, **keys):
    records = finish(MarketModel(policy, 4, **SMALL, **keys)).records
    return records[records["day"] == 1].drop(columns="segment").astype(str)


@cache
def plain_day(policy):
    return first_day(policy)


FOR_EVERY_POLICY = {
    "cold logit": {"choice": "logit", "temperature": 0},
    "always answering": {"no_response": 0, "no_response_growth": 0},
    "never giving up": {"quit_chance": 0, "cancel_chance": 0},
    "one segment": {"segments": EVERYBODY},
    "true beliefs": {
        "believed_acceptance": 0.3,
        "believed_heterogeneity": 0.1,
        "believed_noise": 9,
        "believed_choice": "rational",
    },
    "flat profiles": {"supplier_profile": [2, 2, 2], "request_profile": [5]},
    "trips that outlast the day": {"full_time_share": 1, "period_minutes": 0.001},
    "the first of several days": {"days": 2},
    "a rule that picks the best": {"choice": Best},
}


@pytest.mark.parametrize("policy", POLICIES)
def test_options_at_their_limit_change_nothing(policy):
    for name, keys in FOR_EVERY_POLICY.items():
        assert first_day(policy, **keys).equals(plain_day(policy)), name


@pytest.mark.parametrize(
    ("policy", "keys"),
    [
        ("cr", {"choice": "logit", "temperature": 1e-9}),
        ("cr", {"segments": ALIKE, "segments_known": True}),
        ("msa", {"segments": ALIKE}),
        ("cr:menu=1", {"choice": "satisficing"}),
        ("sr", {"protocol": "first-accept"}),
        ("sr", {"protocol": "willingness"}),
        ("cr", {"believed_acceptance": 0.9, "believed_choice": "logit"}),
        ("psp", {"believed_acceptance": 0.9, "believed_noise": 1}),
    ],
)
def test_options_that_a_policy_leaves_no_room_for_change_nothing(policy, keys):
    assert first_day(policy, **keys).equals(plain_day(policy))


def test_a_boundless_broadcast_is_cr():
    assert first_day("broadcast:radius=1000").equals(first_day("cr:menu=5"))


@pytest.mark.parametrize(
    "keys",
    [
        {"choice": "logit"},
        {"choice": "satisficing"},
        {"no_response": 0.3},
        {"no_response_growth": 0.3},
        {"redraw_preferences": True},
        {"delta_per_supplier": True},
        {"quit_chance": 0.5},
        {"cancel_chance": 0.5},
        {"believed_acceptance": 0.9},
        {"believed_heterogeneity": 1},
        {"believed_noise": 50},
        {"believed_choice": "logit"},
        {"protocol": "first-accept"},
        {"arrivals": "poisson"},
        {"supplier_profile": [1, 4]},
        {"request_profile": [1, 4]},
        {"full_time_share": 1, "period_minutes": 60},
    ],
    ids=str,
)
def test_away_from_its_limit_each_option_changes_the_day(keys):
    assert not first_day("msa", **keys).equals(plain_day("msa"))
