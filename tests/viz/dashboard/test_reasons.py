"""Why somebody lost a request or had no offer, against the records and the city's distances."""

import re

import pytest

from abm.runs import simulate
from viz.dashboard.state.playback import Who
from viz.dashboard.state.prospects import left_off
from viz.dashboard.views.notices import notices_view
from viz.dashboard.views.omissions import Omissions
from viz.dashboard.views.sentences import sentence_about

CLOSER = re.compile(
    r"request (\d+), but supplier (\d+) was closer: ([\d.]+) miles against ([\d.]+)\."
)


def sentences(playback, side, with_offers):
    """Of everybody on one side who had offers, or had none: their frame, number and sentence."""
    return [
        (frame, number, sentence_about(playback, frame, Who(side, number)))
        for frame in playback.frames
        for number in frame.people(side)
        if bool(frame.offers_of(Who(side, number))) == with_offers
    ]


def played(session, policy, steps=1, **keys):
    watch = session((policy, "cr:menu=2"), **keys).watch
    watch.show(steps)
    return watch.playbacks[0]


def test_a_closer_rival_is_closer_by_the_miles_that_are_shown(session):
    playback = played(session, "erm", steps=3, preset="ride-hailing")
    records = simulate(playback.scenario, "erm", 0).records
    offers = records.query("event == 'offer'").set_index(["period", "supplier", "request"])
    took_longer = []
    for frame, supplier, sentence in sentences(playback, "supplier", with_offers=True):
        if closer := CLOSER.search(sentence):
            request, rival, *miles = closer.groups()
            theirs, ours = (
                offers.loc[frame.period, int(who), int(request)] for who in (rival, supplier)
            )
            assert float(miles[0]) < float(miles[1])
            shown = [float(length) for length in miles]
            assert shown == pytest.approx([theirs["pickup_miles"], ours["pickup_miles"]], abs=0.05)
            took_longer.append(theirs["pickup_minutes"] > ours["pickup_minutes"])
            assert ("not by minutes" in sentence) == took_longer[-1]
    assert set(took_longer) == {True, False}


@pytest.mark.parametrize(
    ("policy", "keys", "reason"),
    [
        ("erm", {"suppliers": 0}, "No supplier was waiting."),
        ("erm", {"fee": 0}, "No supplier could be paired with it."),
        ("sr", {}, "was offered request"),
        ("cr:menu=1", {}, "The menu was full"),
        ("broadcast:radius=1", {}, "beyond the radius"),
        ("msa:menu=1", {}, "Too few of the policy’s guesses"),
    ],
)
def test_a_request_without_offers_has_a_reason(session, policy, keys, reason):
    playback = played(session, policy, **{"periods": 1, "suppliers": 3, "requests": 9} | keys)
    _, request, sentence = sentences(playback, "request", with_offers=False)[0]
    assert reason in sentence
    if frame_suppliers := playback.frames[0].suppliers:
        miles = playback.model.market.city.distance[:, playback.frames[0].requests[request].origin]
        nearest = min(frame_suppliers, key=lambda driver: miles[frame_suppliers[driver].origin])
        assert f"supplier {nearest}, {miles[frame_suppliers[nearest].origin]:.1f} miles" in sentence


def test_a_gain_that_erm_passes_over_is_mostly_outweighed_by_waiting(session):
    def told(policy):
        playback = played(session, policy, steps=5)
        return [sentence for _, _, sentence in sentences(playback, "supplier", with_offers=False)]

    gains = [sentence for sentence in told("erm") if "would add" in sentence]
    outweighed = [
        re.search(r"add ([\d.]+) .* But it would cost ([\d.]+) in later", s) for s in gains
    ]
    amounts = [[float(amount) for amount in found.groups()] for found in outweighed if found]
    assert len(amounts) > 0.7 * len(gains) > 3
    assert all(gain <= cost + 0.1 for gain, cost in amounts)
    assert "later matches" not in " ".join(told("erm:waiting=0"))


def test_where_drivers_come_back_a_gain_is_mostly_outweighed_by_their_time(session):
    keys = {"preset": "ride-hailing", "suppliers": 60, "requests": 60, "full_time_share": 0.5}
    playback = played(session, "erm", steps=10, **keys)
    told = []
    for frame in playback.frames[::3]:
        omissions = Omissions(playback, frame)
        for driver in list(frame.suppliers)[:8]:
            told += map(omissions.reason, left_off(frame, Who("supplier", driver)))
    gains = [sentence for sentence in told if re.search(r"add [\d.]+ to this period", sentence)]
    outweighed = [sentence for sentence in gains if "But it would cost" in sentence]
    assert len(outweighed) > 0.7 * len(gains) > 3
    assert all("in drivers’ time" in sentence for sentence in outweighed)


def test_a_pair_that_is_too_late_is_told_from_one_that_loses_money(session):
    keys = {"preset": "meal-delivery", "periods": 1, "online": 2, "requests": 4}
    for more, reason in ({"max_door_minutes": 1}, "too late"), ({"fee": 1}, "lose money"):
        (_, _, sentence), *_ = sentences(played(session, "sr", **keys | more), "request", False)
        assert re.findall("too late|lose money", sentence) == [reason]


def test_a_setting_without_effect_is_named_at_once(session, shared):
    log = str(shared / "data/trips/yellow_2016-03_lonlat.csv")
    tab = session(city=log, fares="log", periods=1, suppliers=5, requests=5)
    assert notices_view(tab)["notes"] == []
    tab.act(["edit", "fare_per_mile", "2"])
    assert notices_view(tab)["notes"] == ["The log's fares replace fare_per_mile."]
    tab.act(["restore"])
    tab.act(["edit", "traffic", "2"])
    (note,) = notices_view(tab)["notes"]
    assert "traffic has no effect" in note
