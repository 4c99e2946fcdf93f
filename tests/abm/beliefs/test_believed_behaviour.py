"""The platform's samples against a market in which what it believes is true."""

import numpy as np
import pytest
from scipy.stats import chi2_contingency

from abm import MarketModel
from tests.abm.stage import events, finish

MARKET = {"periods": 1, "suppliers": 4000, "requests": 60}
SIZE = 3
SEGMENTS = [
    {"name": "picky", "share": 0.3, "acceptance": 0.05},
    {"name": "hasty", "share": 0.7, "acceptance": 0.7, "choice": "satisficing"},
]


def played(**keys):
    """A market, and the place on their menu that each supplier picked, with `SIZE` for none."""
    model = MarketModel(f"cr:menu={SIZE}", 1, bound=False, **MARKET, **keys)
    result = finish(model)
    chosen = events(result, "selection", "supplier", "request")
    chosen = chosen.merge(events(result, "offer", "supplier", "request", "position"))
    place = np.full(MARKET["suppliers"], SIZE)
    place[chosen["supplier"]] = chosen["position"] - 1
    return model.platform, place


def by_sample(platform, rng):
    guess, offers = platform.view.sample(rng, SIZE), platform.offers
    utility = guess.utility[offers.supplier, offers.request].reshape(-1, SIZE)
    return np.where(utility.max(axis=1) >= guess.threshold, utility.argmax(axis=1), SIZE)


def by_scores(platform, rng):
    view = platform.view
    scores = view.beliefs.scores(view, platform.offers, 1, rng, True).reshape(-1, SIZE)
    answers = rng.random(len(scores)) < view.beliefs.answer_chances(view.suppliers, SIZE)[:, SIZE]
    return np.where(answers & (scores.max(axis=1) >= 0), scores.argmax(axis=1), SIZE)


def guesses_of(platform):
    """The picks that each of the two ways of sampling expects."""
    return [guessed(platform, np.random.default_rng(0)) for guessed in (by_sample, by_scores)]


def alike(one, other):
    counts = [np.bincount(places, minlength=SIZE + 1) for places in (one, other)]
    return chi2_contingency(counts).pvalue > 0.001


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"acceptance": 0.1, "choice": "logit", "temperature": 30},
        {"choice": "satisficing"},
        {"no_response": 0.1, "no_response_growth": 0.2},
        {"delta_per_supplier": True, "noise": 0},
        {"segments": SEGMENTS},
    ],
    ids=str,
)
def test_samples_pick_as_the_suppliers_do(keys):
    platform, picked = played(**keys)
    for guesses in guesses_of(platform):
        assert alike(guesses, picked)


@pytest.mark.parametrize(
    ("truth", "belief"),
    [
        ({}, {"acceptance": 0.6}),
        ({}, {"heterogeneity": 1.5}),
        ({"noise": 0}, {"noise": 200}),
        ({}, {"choice": "satisficing"}),
        ({"acceptance": 0.1}, {"choice": "logit", "temperature": 40}),
        ({"choice": "satisficing"}, {"choice": "rational"}),
        ({"acceptance": 0.1, "choice": "logit", "temperature": 1}, {"temperature": 40}),
    ],
    ids=str,
)
def test_samples_follow_the_belief_and_not_the_truth(truth, belief):
    platform, picked = played(**truth, **{f"believed_{key}": own for key, own in belief.items()})
    _, picked_if_belief_were_true = played(**truth | belief)

    assert list(picked) == list(played(**truth)[1])
    for guesses in guesses_of(platform):
        assert alike(guesses, picked_if_belief_were_true)
        assert not alike(guesses, picked)


@pytest.mark.parametrize("known", [True, False])
def test_samples_tell_segments_apart_only_if_the_platform_knows_them(known):
    platform, picked = played(segments=SEGMENTS, segments_known=known)
    picky = platform.model.day.segment == 0

    assert set(platform.view.suppliers.segment) == ({0, 1} if known else {-1})
    for guesses in guesses_of(platform):
        assert alike(guesses[picky], picked[picky]) == known
        assert alike(guesses[picky], guesses[~picky]) != known


def test_a_belief_about_noise_leaves_the_believed_temperature():
    unset, stated = (
        by_sample(
            played(choice="logit", noise=9, believed_noise=1, **keys)[0], np.random.default_rng(0)
        )
        for keys in ({}, {"believed_temperature": 9})
    )
    assert list(unset) == list(stated)
