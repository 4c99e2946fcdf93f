import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import menumatch
from abm.plugins.policy_spec import resolve_policy
from platform_policies import solve_sample
from platform_policies.sample_program import integer_program, planner
from tests.platform_policies.markets import ask, random_view


def as_table(menus, view):
    table = np.zeros(view.shape, bool)
    for supplier, menu in enumerate(menus):
        table[supplier, menu] = True
    return table


def votes_of(view, samples, seed, protocol):
    """The method as the paper states it, with the public `solve_sample`."""
    votes = np.zeros(view.shape, int)
    for rng in np.random.default_rng(seed).spawn(samples):
        guess = view.sample(rng, 2)
        votes += solve_sample(view.rewards(), *guess, 2, 2, rng=rng, protocol=protocol).menus
    return votes


@pytest.mark.parametrize("protocol", ["top-choice", "willingness"])
def test_msa_offers_the_most_votes_that_fit(protocol):
    view = random_view(1, 9, 11, None, protocol=protocol)
    votes = votes_of(view, 15, 4, protocol)
    caps = np.vstack([np.kron(np.eye(9), np.ones(11)), np.kron(np.ones(9), np.eye(11))])
    most = -linprog(-votes.ravel(), caps, np.full(20, 2), bounds=(0, 1)).fun
    offered = as_table(ask("msa:menu=2,overlap=2,samples=15", view, 4), view)
    assert votes[offered].sum() == pytest.approx(most)
    assert votes[offered].min() > 0


@pytest.mark.parametrize("protocol", ["top-choice", "willingness"])
@pytest.mark.parametrize(
    "spec", ["eaa:", "psp:", "msa:", "msa:consensus=greedy,", "msa:forecast=1,", "msa-learning:"]
)
def test_every_program_of_a_day_has_the_same_optimum_under_cbc(spec, protocol, monkeypatch):
    solve, checked = planner.solve, []

    def both_ways(program, solver, rng, limit):
        solution = solve(program, solver, rng, limit)
        assert solver == "cbc"
        assert solution.objective == pytest.approx(solve(program, "auto", rng).objective)
        checked.append(solution.proven)
        return solution

    monkeypatch.setattr(planner, "solve", both_ways)
    monkeypatch.setattr("abm.runs.warm_up", lambda spec: None)
    spec += "solver=cbc,samples=3" if spec.startswith("msa") else "solver=cbc"
    day = menumatch.run(policy=spec, protocol=protocol, suppliers=12, requests=12, periods=3)
    assert len(checked) >= 3
    assert all(checked)
    assert 0 < day.indicators["revenue"] <= day.indicators["upper_bound"] + 1e-9


def test_samples_that_cbc_leaves_unproven_are_counted(monkeypatch):
    monkeypatch.setattr(integer_program, "solve_by_cbc", lambda *given: None)
    tiny = {
        "policy": "msa:samples=60",
        "suppliers": 4,
        "requests": 3,
        "periods": 1,
        "acceptance": 1,
    }
    assert 0 < menumatch.run(**tiny).indicators["unproven_samples"] <= 60
    monkeypatch.undo()
    assert menumatch.run(**tiny).indicators["unproven_samples"] == 0


def test_msa_learning_knows_only_those_who_were_once_unhappy():
    view = random_view(2, 6, 30, None, rejecting=3)
    truth = view.sample(np.random.default_rng(9))
    policy = resolve_policy("msa-learning:menu=1").make()

    def menus(changed_rows):
        utility = truth.utility.copy()
        utility[changed_rows] = utility[changed_rows, ::-1]
        return policy.menus(view, np.random.default_rng(0), truth._replace(utility=utility))

    assert menus(slice(0)) == menus(slice(3, 6)) != menus(slice(3))
    assert all(truth.utility[s, menus(slice(0))[s][0]] >= truth.threshold[s] for s in range(3))


def test_past_its_deadline_msa_votes_on_one_sample():
    view = random_view(1, 15, 15, None)
    late = replace(view, deadline=time.perf_counter())
    assert ask("msa", late) == ask("msa:samples=1", view) != ask("msa", view)


class OwnOracle:
    oracle = True

    def menus(self, view, rng, truth):
        return [[] for _ in truth.threshold]


@pytest.mark.parametrize("spec", ["sr", "eaa", "msa", "psp", "msa:solver=cbc", OwnOracle])
def test_a_market_too_large_for_a_dense_policy_is_sent_to_erm(spec):
    with pytest.raises(menumatch.InputError, match=r"10,000 suppliers .* Use the policy 'erm'"):
        menumatch.run(policy=spec, suppliers=10_000, requests=10_000, periods=1)
