"""Prices, bundles and moves, on days that are worked out on paper, and SPECs that join them."""

from functools import cached_property

import numpy as np
import pytest

import menumatch
from abm import MarketModel, Request, Supplier
from abm.plugins.policy_spec import resolve_policy
from abm.studies.design.study_file import read_study
from menumatch import InputError
from tests.abm.stage import STREET, finish, on_shift, rows

MONEY = {"fee": 4, "fare_per_mile": 1, "pay_base": 1, "pay_share": 0.5, "pickup_cost": 0}


class Parts:
    """Shows everybody the first request, and has the other parts that it is given."""

    def __init__(self, **answers):
        for part, answer in answers.items():
            setattr(self, part, lambda view, rng, answer=answer: answer(view))

    def menus(self, view, rng):
        return [[0] if rewards[0] >= 0 else [] for rewards in view.rewards()]


def test_a_multiplier_is_in_the_fare_the_pay_and_the_booking_and_is_then_fixed():
    def prices(view):
        return np.where(np.arange(11) == 2, 1.5 if view.period == 1 else 9, 3)

    riders = {"constant": 1, "surge": -1}  # They book up to a multiplier of 2.
    requests = [(2, 6, 0), (3, 6, 0)]
    model = on_shift(Parts(prices=prices), [(0, 1, 60)], requests, rider_utility=riders, **MONEY)
    result = finish(model)

    assert rows(result, "quote", "fare", "booked") == [(1.5 * 8, True), (3 * 7, False)]
    figures = result.indicators
    assert (figures["fares"], figures["supplier_pay"], figures["revenue"]) == (12, 1 + 6, 5)
    assert figures["rider_surplus"] == pytest.approx((1 - 0.5) / (1 / 8))


def test_a_part_that_changes_nothing_leaves_the_day_as_it_was():
    keys = {"scenario": "working-day", "periods": 30, "requests": 60, "online": 20}
    plain, joined = (finish(MarketModel(spec, 1, **keys)) for spec in ("cr", "cr+flat"))
    assert plain.records.equals(joined.records)


def both(view):
    return [[1, 0]] if len(view.requests) == 2 else []


BUNDLE_DAY = {"boarding_minutes": 2, "dropoff_minutes": 4, "pay_per_mile": 0.25, **MONEY}


def test_a_bundle_is_one_offer_and_its_orders_keep_their_own_records():
    orders = [(5, 1, 0, 7), (5, 8, 0, 0)]  # The route is 5, 8, 1: 10 miles.
    result = finish(on_shift(Parts(bundles=both), [(3, 0, 60)], orders, **BUNDLE_DAY))

    pay = 2 * 1 + 0.5 * 15 + 0.25 * 10
    assert rows(result, "offer", "fare", "pay", "ride_miles", "orders") == [(8 + 7, pay, 10, 2)]
    assert rows(result, "assignment", "request", "fare", "pay") == [(1, 7, 5.75), (0, 8, 6.25)]
    # There at 2, and ready at 7. They leave at 8, and reach the doors at 11 and 22.
    assert rows(result, "pickup", "minute", "loaded_minute") == [(2, 7)] * 2
    assert rows(result, "dropoff", "request", "minute") == [(1, 13), (0, 24)]
    assert rows(result, "activity", "activity", "end_minute") == [("pickup", 2), ("occupied", 26)]
    assert (result.indicators["trips"], result.indicators["bundled_share"]) == (2, 1)
    assert result.indicators["revenue"] == 15 - pay


class CancelsIfBoundFor8(Request):
    def cancels(self, wait_minutes):
        return self.destination == 8


def test_a_rider_who_cancels_leaves_the_rest_of_the_bundle_intact():
    orders, keys = [(5, 1, 0), (5, 8, 0)], BUNDLE_DAY | {"request_class": CancelsIfBoundFor8}
    result = finish(on_shift(Parts(bundles=both), [(3, 0, 60)], orders, **keys))

    assert rows(result, "cancellation", "request") == [(1,)]
    assert rows(result, "dropoff", "request", "minute") == [(0, 2 + 2 + 4 + 2)]
    assert result.indicators["supplier_pay"] == 1 + 0.5 * 8 + 0.25 * 4
    assert (result.indicators["trips"], result.indicators["bundled_share"]) == (1, 0)


@pytest.mark.parametrize("request_class", [Request, CancelsIfBoundFor8])
def test_a_bundle_counts_as_one_menu_one_pick_and_one_pickup(request_class):
    class NotFrom9(Supplier):
        def choose(self, menu):
            return None if self.origin == 9 else 0

    # Of three drivers who are shown the bundle, one gets it, one fails and one rejects it.
    shifts, orders = [(3, 0, 60), (0, 0, 60), (9, 0, 60)], [(5, 1, 0), (5, 8, 0)]
    keys = BUNDLE_DAY | {"supplier_class": NotFrom9, "request_class": request_class, "periods": 2}
    result = finish(on_shift(Parts(bundles=both), shifts, orders, **keys))

    pay, minutes_driven = (12, 2 + 10) if request_class is Request else (6, 2 + 4)
    expected = {
        "assignments": 2,
        "menu_size": 1,
        "acceptance_rate": 2 / 3,
        "rejection_rate": 1 / 3,
        "failure_rate": 1 / 2,
        "unhappy_rate": 2 / 3,
        "pickup_minutes": 2,
        "pay_per_hour": 60 * pay / minutes_driven,
    }
    assert {name: result.indicators[name] for name in expected} == pytest.approx(expected)
    assert result.hours["acceptance_rate"].tolist() == pytest.approx([2 / 3])


class Never(Supplier):
    def choose(self, menu):
        return None


def test_no_order_of_a_declined_bundle_is_shown_to_that_driver_again():
    def bundles(view):
        return {1: [[1, 0]], 2: [[2, 0]]}.get(view.period, [])

    orders = [(5, 1, 0), (5, 8, 0), (5, 9, 0)]
    model = on_shift(Parts(bundles=bundles), [(3, 0, 60)], orders, supplier_class=Never)
    model.step()
    assert (model.begin_period().rewards() >= 0).tolist() == [[False, False]]
    model.finish_period([[]])
    assert (model.begin_period().rewards() >= 0).tolist() == [[False, False, True]]


@pytest.mark.parametrize("policy", ["sr", "cr", "broadcast", "eaa", "msa", "erm", "psp"])
def test_every_menu_policy_takes_bundles(policy):
    class Bundling:
        oracle, inner = policy == "psp", menumatch.policy(policy)
        menus = inner.menus

        def bundles(self, view, rng):
            return both(view)

    keys = MONEY | {"utility": {"constant": 30, "ride_miles": -1}, "periods": 2}
    result = finish(on_shift(Bundling(), [(5, 0, 60)], [(5, 1, 0), (5, 8, 0)], **keys))
    assert rows(result, "offer", "orders", "utility") == [(2, 30 - 10)]
    assert result.indicators["trips"] == 2


def to_zone_9(view):
    return [9] * len(view.suppliers)


def test_a_move_takes_time_in_which_the_driver_gets_no_offer():
    result = finish(on_shift(Parts(moves=to_zone_9), [(4, 0, 60)], [(9, 9, 2)], periods=20))

    assert rows(result, "activity", "activity", "start_minute", "end_minute")[0] == ("moving", 0, 5)
    assert rows(result, "offer", "minute", "pickup_miles") == [(5, 0)]
    assert result.indicators["moving_share"] == 5 / 20


def test_nobody_starts_a_move_that_outlasts_their_shift():
    result = finish(on_shift(Parts(moves=to_zone_9), [(4, 0, 5), (4, 0, 6)], []))
    assert rows(result, "activity", "supplier") == [(1,)]


def test_drivers_follow_with_the_chance_that_is_set():
    keys = {"periods": 2, "follow_chance": 0.3}
    result = finish(on_shift(Parts(moves=to_zone_9), [(8, 0, 60)] * 1000, [], **keys))
    assert len(rows(result, "activity", "supplier")) == pytest.approx(300, abs=45)


class Homing(Supplier):
    def where_to_wait(self, suggestion):
        return 0


def test_a_subclass_may_move_without_a_suggestion():
    result = finish(on_shift("sr", [(4, 0, 60)], [], supplier_class=Homing))
    assert rows(result, "activity", "origin", "destination") == [("4", "0")]


@pytest.mark.parametrize(
    ("part", "answer", "fault"),
    [
        ("prices", [-1.0] * 11, "the multiplier -1"),
        ("prices", [np.nan] * 11, "the multiplier nan"),
        ("prices", ["high"] * 11, "as numbers"),
        ("prices", None, "as numbers"),
        ("prices", [1.0, 2.0], "each of the 11 zones"),
        ("bundles", [[0, 7]], "absent"),
        ("bundles", [[0, 1], [1]], "in a bundle already"),
        ("bundles", [[0, 2]], "different origins"),
        ("bundles", [0, 1], "lists of requests"),
        ("bundles", [[0.0, 1.0]], "lists of requests"),
        ("moves", [11], "zones run from 0 to 10"),
        ("moves", np.array([-1]), "zones run from 0 to 10"),
        ("moves", [np.nan], "one is nan"),
        ("moves", [1, 2], "returned 2"),
    ],
)
def test_a_faulty_part_is_refused(part, answer, fault):
    policy, orders = Parts(**{part: lambda view: answer}), [(5, 1, 0), (5, 8, 0), (6, 8, 0)]
    with pytest.raises(InputError, match=f"The policy 'Parts', in period 1, is refused: .*{fault}"):
        finish(on_shift(policy, [(3, 0, 60)], orders, supplier_class=Never))


@pytest.mark.parametrize("part", ["prices", "bundles", "moves"])
def test_a_part_is_refused_by_name_without_a_working_day(part):
    with pytest.raises(InputError, match=f"has `{part}`, which needs a working day"):
        MarketModel(Parts(**{part: len}), _city=STREET)


@pytest.mark.parametrize("name", ["prices", "bundles", "moves"])
def test_a_helper_with_a_part_s_name_is_left_alone_without_a_working_day(name):
    def menus(self, market, draws):
        return Parts().menus(market, draws)

    def helper(self, reward, weight):
        raise AssertionError("only the policy may call it")

    plain, with_helper = (
        type("Old", (), {"menus": menus, **more})() for more in ({}, {name: helper})
    )
    keys = {"suppliers": 6, "requests": 6}
    compared = menumatch.compare(policies=["sr", with_helper], replications=2, **keys)
    expected = menumatch.run(policy=plain, seed=1, bound=False, **keys).indicators["revenue"]
    assert compared.runs["revenue"].iloc[-1] == expected > 0
    assert "prices" not in str(compared.verdict)
    with pytest.raises(InputError, match="needs a working day"):
        menumatch.run(policy=type("New", (), {"menus": menus, name: menus})(), **keys)


def test_an_attribute_is_a_part_only_if_it_can_be_called_as_one():
    policy = Parts()
    policy.prices, policy.moves = [1, 2], lambda only: 0
    assert resolve_policy(policy).parts == ("menus",)


@pytest.mark.parametrize("kind", [property, cached_property])
def test_a_property_with_a_part_s_name_is_not_read(kind):
    policy = type("Old", (Parts,), {"prices": kind(lambda self: 1 / 0)})
    assert resolve_policy(policy).parts == ("menus",)


CODE = """
class Menus:
    def __init__(self, **options): self.options = options
    def menus(self, view, rng): return [[] for _ in range(len(view.suppliers))]
class Prices:
    def prices(self, view, rng): return 2
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c++").mkdir()
    for name in ("mine.py", "c++/p.py", "sr+x.py"):
        (tmp_path / name).write_text(CODE)
    return tmp_path


@pytest.mark.parametrize(
    "pieces",
    [
        ["erm:menu=2", "flat:multiplier=1e+0"],
        ["flat:multiplier=+2", "sr"],
        ["erm:match_value=1e+2"],
        ["sr", "mine.py:Prices"],
        ["sr", "c++/p.py:Prices"],
        ["c++/p.py:Menus", "flat"],
        ["sr+x.py:Menus"],
        ["mine.py:Menus:size=1e+3", "flat"],
        ["mine.py:Menus:size=2", "mine.py:Prices"],
        ["mine.py:Menus:tag=a+flat"],
        ["mine.py:Menus:sum=1+2"],
        ['mine.py:Menus:tag="a"', "flat"],
    ],
    ids="+".join,
)
def test_a_plus_joins_only_where_it_is_no_part_of_a_path_a_number_or_a_text(pieces, files):
    assert [piece.label for piece in resolve_policy("+".join(pieces)).pieces] == pieces


@pytest.mark.parametrize(
    ("spec", "fault"),
    [
        ("sr+cr", "both have `menus`"),
        ("flat", "no method menus"),
        ("sr+falt", "'flat'"),
        ("sr+", "policy ''"),
        ("sr+flat:multiplier=-1", "multiplier"),
    ],
)
def test_a_faulty_spec_is_refused(spec, fault):
    with pytest.raises(InputError, match=fault):
        resolve_policy(spec)


def test_a_study_file_needs_leave_for_each_piece_s_code(files, monkeypatch):
    (files / "s.toml").write_text('replications = 1\npolicies = ["mine.py:Menus+c++/p.py:Prices"]')
    monkeypatch.chdir(files.parent)
    with pytest.raises(InputError, match=r"--plugin .*p\.py"):
        read_study(files / "s.toml", [files / "mine.py"])
    (spec,) = read_study(files / "s.toml", [files / "mine.py", files / "c++/p.py"]).policies
    assert spec.parts == ("menus", "prices")


def test_policy_gives_an_object_that_runs_as_its_spec_does():
    keys = {"periods": 20, "requests": 40, "online": 10}
    spec = "cr:menu=2+flat:multiplier=1.3"
    by_text, by_object = (
        menumatch.run("working-day", given, **keys) for given in (spec, menumatch.policy(spec))
    )
    assert by_text.records.equals(by_object.records)
    assert by_object.indicators["policy"] == spec
    assert menumatch.policy("flat:multiplier=3").multiplier == 3


def test_objects_of_one_built_in_policy_have_names_of_their_own():
    policies = [menumatch.policy(spec) for spec in ("cr", "cr:menu=1", "cr")]
    policies[2].name = "again"
    assert [resolve_policy(policy).label for policy in policies] == ["cr", "cr:menu=1", "again"]
