import itertools
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment

import menumatch
from platform_policies.core.expectation import assignment_chances, expect
from platform_policies.core.pairs import Pairs
from platform_policies.erm import contests
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.waiting import waiting_values
from tests.platform_policies.markets import all_menus, answers_to, ask, best_revenue, random_view

PROTOCOLS = ["top-choice", "willingness", "first-accept"]


def revenue_of(protocol, reward, picks):
    if protocol != "first-accept":
        return best_revenue(reward, picks)
    pickers = [[s for s, picked in enumerate(picks) if r in picked] for r in range(reward.shape[1])]
    return sum(reward[rows, r].mean() for r, rows in enumerate(pickers) if rows)


class Enumeration:
    """Expected revenue as a sum over every way in which the suppliers can answer."""

    def __init__(self, view, samples=2500):
        rng = np.random.default_rng(1)
        self.view, self.reward, self.known = view, view.rewards(), {}
        self.guesses = [view.sample(rng) for _ in range(samples)]

    def chances(self, supplier, menu):
        if (supplier, menu) not in self.known:
            counts, row = {}, slice(supplier, supplier + 1)
            for utility, threshold in self.guesses:
                willing = self.view.protocol == "willingness"
                picks = tuple(answers_to([menu], utility[row], threshold[row], willing)[0])
                counts[picks] = counts.get(picks, 0) + 1 / len(self.guesses)
            self.known[supplier, menu] = list(counts.items())
        return self.known[supplier, menu]

    def revenue(self, menus):
        ways = itertools.product(*(self.chances(s, tuple(menu)) for s, menu in enumerate(menus)))
        return sum(
            np.prod([chance for _, chance in way])
            * revenue_of(self.view.protocol, self.reward, [picks for picks, _ in way])
            for way in ways
        )


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_on_tiny_markets_erm_is_near_the_best_of_all_menus_and_knows_its_worth(protocol):
    shares = []
    for seed, shape in enumerate([(1, 6), (2, 4), (3, 3), (3, 3), (4, 2), (2, 5)]):
        view = random_view(seed, *shape, None, periods=1, protocol=protocol, acceptance=0.5)
        truth, menus = Enumeration(view), ask("erm:menu=2", view)
        best = max(map(truth.revenue, all_menus(truth.reward, 2, 9)))
        shares.append(truth.revenue(menus) / best)
        offers = Pairs.from_menus(menus)
        expected = expect(view, offers, np.random.default_rng(2)).assigned @ view.rewards_of(offers)
        assert expected == pytest.approx(truth.revenue(menus), rel=0.03)
    assert min(shares) > 0.95
    assert np.mean(shares) > 0.985


@pytest.mark.parametrize("protocol", ["top-choice", "first-accept"])
def test_expected_revenue_and_gains_are_exact_given_the_chances(protocol):
    rng = np.random.default_rng(0)
    reward, chance = rng.integers(1, 5, 6).astype(float), rng.random(6)

    def enumerated(chances):
        total = 0
        for picked in itertools.product([False, True], repeat=6):
            weight = np.prod(np.where(picked, chances, 1 - chances))
            total += weight * revenue_of(protocol, reward[:, None], [[0] * p for p in picked])
        return total

    assigned = assignment_chances(protocol, Pairs.from_menus([[0]] * 6), reward, chance)
    assert assigned @ reward == pytest.approx(enumerated(chance))

    table = contests.empty_contests(6, 1, 6, protocol == "first-accept")
    table.slots["pick_chance"] = chance
    table.slots["precedence"] = table.slots["worth"] = reward
    for slot in range(6):
        contests.add_offer(table, slot, 0)
    for slot in range(6):
        contests.remove_offer(table, slot, 0)
        gain, _ = contests.gain_of_pick(table, slot, 0, reward[slot], reward[slot])
        contests.add_offer(table, slot, 0)
        surely, never = (np.where(np.arange(6) == slot, p, chance) for p in (1, 0))
        assert gain == pytest.approx(enumerated(surely) - enumerated(never), abs=1e-6)


class Predicting:
    """`erm`, noting in order of the offers what it expects of each."""

    chances = ()

    def menus(self, view, rng):
        menus = ask("erm:samples=64", view, int(rng.integers(2**32)))
        Predicting.chances += (expect(view, Pairs.from_menus(menus), rng)[:2],)
        return menus


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"protocol": "willingness", "no_response": 0.2},
        {"protocol": "first-accept", "choice": "satisficing"},
        {"choice": "logit", "no_response_growth": 0.1},
        {"heterogeneity": 0.8, "acceptance": 0.15, "delta_per_supplier": True},
    ],
)
def test_predicted_chances_match_simulated_picks(keys, monkeypatch):
    """In every band of chances, on a day on which many suppliers have answered before."""
    monkeypatch.setattr(Predicting, "chances", ())
    monkeypatch.setattr("platform_policies.core.expectation._MOST_SAMPLES", 256)
    size = {"suppliers": 3000, "requests": 2400, "periods": 6}
    day = menumatch.run(policy=Predicting, bound=False, **size, **keys)
    key, records = ["period", "supplier", "request"], day.records
    offers = records[records["event"] == "offer"].set_index(key).index
    for event, chances in zip(
        ("selection", "assignment"), zip(*Predicting.chances, strict=True), strict=True
    ):
        happened = offers.isin(records[records["event"] == event].set_index(key).index)
        chance = np.concatenate(chances)
        for band in np.array_split(np.argsort(chance), 4):
            spread = np.sqrt(np.sum(chance[band] * (1 - chance[band])))
            assert abs(happened[band].sum() - chance[band].sum()) < 4 * spread + 1


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_menus_keep_their_caps(protocol):
    view = random_view(0, 60, 25, protocol=protocol, periods=1)
    menus, reward = ask("erm:menu=2,overlap=3", view), view.rewards()
    assert max(map(len, menus)) == 2
    assert np.bincount(list(itertools.chain(*menus))).max() == 3
    assert all((reward[s, menu] >= 0).all() for s, menu in enumerate(menus))
    assert np.bincount(list(itertools.chain(*ask("erm:menu=2", view)))).max() > 3


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_price_on_failures_trades_revenue_for_fewer_of_them(protocol, monkeypatch):
    """Failures are too few to count in one day, so their expected number is taken."""
    monkeypatch.setattr("platform_policies.core.expectation._MOST_SAMPLES", 300)
    view, revenue, failures = random_view(0, 150, 150, None, periods=1, protocol=protocol), [], []
    for price in 0, 50 if protocol != "willingness" else 200, 1e6:
        offers = Pairs.from_menus(ask(f"erm:failure_price={price}", view))
        expected = expect(view, offers, np.random.default_rng(0))
        revenue.append(expected.assigned @ view.rewards_of(offers))
        failures.append(expected.failures)
    assert 0.9 * failures[0] > failures[1] > failures[2] == pytest.approx(0, abs=0.01)
    assert revenue[0] > revenue[1] > revenue[2] > 0


def test_waiting_is_worth_nothing_to_whoever_must_leave():
    rng, view = np.random.default_rng(0), random_view(0, 20, 20, None)
    old = replace(view.suppliers, age=[0] * 10 + [4] * 10)
    suppliers, requests = waiting_values(replace(view, suppliers=old), PlanOptions(3), 8, rng)()
    assert (suppliers[:10] > 0).all()
    assert (suppliers[10:] == 0).all()
    assert 0 < requests.min() < requests.max() < view.fares.max()
    assert not np.any(waiting_values(replace(view, period=9), PlanOptions(3), 8, rng)())


def test_waiting_is_worth_most_to_the_scarcer_side_and_scales_with_the_fee():
    def values(suppliers, requests, **keys):
        view = random_view(0, suppliers, requests, None, **keys)
        return [
            side.mean()
            for side in waiting_values(view, PlanOptions(3), 8, np.random.default_rng(0))()
        ]

    few_suppliers, few_requests = values(10, 60), values(60, 10)
    assert few_suppliers[0] > 2 * few_suppliers[1]
    assert few_requests[1] > 2 * few_requests[0]
    in_cents = values(20, 20, fee=10_000, pickup_cost=100)
    assert in_cents == pytest.approx(100 * np.array(values(20, 20, fee=100)), rel=0.01)


@pytest.mark.parametrize("policy", ["erm", "msa", "cr"])
def test_results_do_not_depend_on_the_number_of_threads(policy, monkeypatch):
    records = []
    for threads in "1", "3":
        monkeypatch.setenv("MENUMATCH_THREADS", threads)
        size = 500 if policy == "msa" else 2000
        day = menumatch.run(policy=policy, suppliers=size, requests=size, periods=2, bound=False)
        records.append(day.records)
    assert records[0].equals(records[1])


@pytest.mark.parametrize("policy", ["erm:samples=8", "cr"])
def test_no_table_of_all_pairs_is_built(policy):
    menumatch.run(policy=policy, bound=False)
    tracemalloc.start()
    day = menumatch.run(policy=policy, suppliers=16_000, requests=16_000, periods=1, bound=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert day.indicators["assignments"] > 5000
    assert peak < 16_000**2


def test_a_deadline_gives_a_draft_and_a_distant_one_the_full_plan():
    view = random_view(0, 300, 300, None, periods=1)
    full, draft = ask("erm", view), ask("erm", replace(view, deadline=time.perf_counter()))
    assert ask("erm", replace(view, deadline=time.perf_counter() + 1e6)) == full
    rng, worth = np.random.default_rng(0), []
    for offers in map(Pairs.from_menus, (draft, full)):
        worth.append(expect(view, offers, rng).assigned @ view.rewards_of(offers))
    assert 0.7 * worth[1] < worth[0] < worth[1]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"suppliers": 45},
        {"suppliers": 180},
        {"protocol": "willingness"},
        {"city": "Anaheim"},
        {"city": "SiouxFalls"},
    ],
)
def test_erm_earns_significantly_more_than_msa(keys, request):
    if "city" in keys:
        keys = {"city": str(request.getfixturevalue("shared") / "data/tntp" / keys["city"])}
    erm, msa = (
        [
            menumatch.run(policy=p, seed=s, bound=False, **keys).indicators["revenue"]
            for s in range(8)
        ]
        for p in ("erm", "msa")
    )
    assert stats.ttest_rel(erm, msa, alternative="greater").pvalue < 0.01


def test_menus_of_one_without_overlap_come_near_the_best_matching():
    """That case is an assignment problem on reward × the chance of being accepted."""
    rng, view = np.random.default_rng(0), random_view(0, 30, 30, None, periods=1)
    guesses = [view.sample(rng) for _ in range(1000)]
    worth = view.rewards() * np.mean([u >= least[:, None] for u, least in guesses], axis=0)
    offers = Pairs.from_menus(ask("erm:menu=1,overlap=1", view))
    best = worth[linear_sum_assignment(worth, maximize=True)].sum()
    assert worth[offers.supplier, offers.request].sum() > 0.95 * best


@pytest.mark.parametrize("price", [500, 1e9])
def test_a_prohibitive_price_on_failures_earns_what_menus_without_overlap_do(price):
    view = random_view(0, 60, 60, None, periods=1)

    def earned(spec):
        plans = [Pairs.from_menus(ask(spec, view, seed)) for seed in range(4)]
        rng = np.random.default_rng(0)
        return sum(expect(view, plan, rng).assigned @ view.rewards_of(plan) for plan in plans)

    assert earned(f"erm:failure_price={price}") > 0.98 * earned("erm:overlap=1")
