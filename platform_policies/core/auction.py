"""Bertsekas's auction, which finds a one-to-one matching of very many agents.

Every agent has a price, and the prices of a matched pair add up to its reward. An unmatched agent
bids for their best partner, raising that partner's price by at least an increment, and whoever
is outbid bids again. At the end the unmatched have a price of 0, and no reward is much more than
an increment above its two prices. No matching is then better by more than that for each pair.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.matching import UNMATCHED
from platform_policies.core.parallel import Bools, Floats, Ints

LAST_STAGE = 16
"""Its increment is about 1e-13 of the highest reward: some hundred times the rounding error."""
_FIRST_INCREMENT = 0.02
"""As a share of the highest reward."""
_SCALING = 5
"""By this factor the increment falls from one stage to the next."""
_MOST_INCREMENTS = 60
"""A price that has to move by more than this would take too many bids."""
_INCREMENTS_TO_LEAVE = 1.25
"""What a matched agent must gain elsewhere to bid again. Their own bid may have cost them 1."""
_RAISES_PER_AGENT = 5
"""A search for exact prices that needs more than this is given up."""
_CHAINS = 32
"""Following only a few chains of outbidding at a time keeps a long day's work in the cache."""


class _Links(NamedTuple):
    """The listed pairs. Each is there twice, as a link of its supplier and one of its request."""

    first: Ints
    """Per agent: where their links start."""
    partner: NDArray[np.int32]
    reward: Floats


class _Agents(NamedTuple):
    """The suppliers, and then the requests."""

    price: Floats
    partner: Ints
    """Or `UNMATCHED`."""
    reward: Floats
    """Of the match with that partner."""


class _Side(NamedTuple):
    """The numbers of the suppliers or of the requests, among all agents."""

    first: int
    end: int


class Auction:
    """A matching and its prices, on a list of pairs that may grow.

    Large increments bring the prices near their end in few bids, so the auction goes in stages of
    falling increments.
    """

    def __init__(self, suppliers: int, requests: int, highest_reward: float) -> None:
        self.stage = 0
        self._first_increment = _FIRST_INCREMENT * highest_reward
        count = suppliers + requests
        self._suppliers, self._requests = _Side(0, suppliers), _Side(suppliers, count)
        self._links = _Links(np.zeros(count + 1, np.int64), np.empty(0, np.int32), np.empty(0))
        self._agents = _Agents(
            price=np.zeros(count), partner=np.full(count, UNMATCHED), reward=np.zeros(count)
        )
        self._queue = np.empty(count, np.int64)

    @property
    def supplier_price(self) -> Floats:
        return self._agents.price[: self._suppliers.end]

    @property
    def request_price(self) -> Floats:
        return self._agents.price[self._requests.first :]

    @property
    def revenue(self) -> float:
        """The total reward of the matching."""
        matched = np.flatnonzero(self._agents.partner[: self._suppliers.end] != UNMATCHED)
        return math.fsum(self._agents.reward[matched])

    def increment(self, stage: int) -> float:
        """The least that a bid adds to a price at a stage."""
        return self._first_increment / math.pow(_SCALING, stage)

    def add(self, supplier: Ints, request: Ints, reward: Floats) -> None:
        """List more pairs, and bid until the auction is back at its stage, or beyond it."""
        if not len(reward):
            return
        self._links = _with_pairs(self._links, supplier, request + self._requests.first, reward)
        stage_reached = self.stage
        if stage_reached == LAST_STAGE and self._prove():
            return
        excess = (reward - self.supplier_price[supplier] - self.request_price[request]).max()
        while excess > _MOST_INCREMENTS * self.increment(self.stage):
            self.stage -= 1
        self._settle()
        self.advance(stage_reached)

    def advance(self, stage: int) -> None:
        """Bid through the stages up to this one. A matching proven best skips to the last."""
        while self.stage < min(stage, LAST_STAGE):
            revenue_before = self.revenue
            self.stage += 1
            self._settle()
            if abs(self.revenue - revenue_before) < self.increment(self.stage) and self._prove():
                self.stage = LAST_STAGE

    def _settle(self) -> None:
        """Suppliers bid, and then the requests that they left."""
        increment = self.increment(self.stage)
        _bid(self._links, self._agents, self._suppliers, increment, self._queue, may_leave=True)
        _bid(self._links, self._agents, self._requests, increment, self._queue, may_leave=False)

    def _prove(self) -> bool:
        """Look for exact prices under which the matching stays, and take them if there are any."""
        trial = self._agents._replace(price=self._agents.price.copy())
        tolerance = self.increment(LAST_STAGE)
        queued = np.empty(len(trial.price), bool)

        def settles(side: _Side, most_raises: int) -> bool:
            return _raise_prices(
                self._links, trial, side, tolerance, most_raises, self._queue, queued
            )

        # If such prices exist, raising one side's and then the other's finds them.
        most_raises = _RAISES_PER_AGENT * len(trial.price)
        proven = (
            settles(self._requests, most_raises)
            and settles(self._suppliers, most_raises)
            and settles(self._requests, most_raises=0)
        )
        if proven:
            self._agents = trial._replace(price=trial.price.clip(0))
        return proven


def _with_pairs(old: _Links, supplier: Ints, request: Ints, reward: Floats) -> _Links:
    """The links with more pairs, whose two ends are numbered as agents."""
    sizes = np.diff(old.first)
    sizes += np.bincount(supplier, minlength=len(sizes))
    sizes += np.bincount(request, minlength=len(sizes))
    first = np.append(0, np.cumsum(sizes))
    links = _Links(first, np.empty(first[-1], np.int32), np.empty(first[-1]))
    _fill_links(links, first[:-1].copy(), old, supplier, request, reward)
    return links


@compiled_in_place
def _fill_links(
    links: _Links, next_link: Ints, old: _Links, supplier: Ints, request: Ints, reward: Floats
) -> None:
    for agent in range(len(next_link)):
        for link in range(old.first[agent], old.first[agent + 1]):
            links.partner[next_link[agent]] = old.partner[link]
            links.reward[next_link[agent]] = old.reward[link]
            next_link[agent] += 1
    for pair in range(len(reward)):
        for agent, partner in ((supplier[pair], request[pair]), (request[pair], supplier[pair])):
            links.partner[next_link[agent]] = partner
            links.reward[next_link[agent]] = reward[pair]
            next_link[agent] += 1


@compiled_in_place
def _bid(
    links: _Links, agents: _Agents, side: _Side, increment: float, queue: Ints, may_leave: bool
) -> None:
    """Let the agents of one side bid until each is matched or has a price of 0.

    If they `may_leave`, those who could do better elsewhere first give up their partners.
    """
    price, partner = agents.price, agents.partner
    bidders = 0
    for agent in range(side.first, side.end):
        bids = partner[agent] == UNMATCHED and price[agent] > 0
        if may_leave:
            enough = price[agent] + _INCREMENTS_TO_LEAVE * increment
            for link in range(links.first[agent], links.first[agent + 1]):
                bids |= links.reward[link] - price[links.partner[link]] > enough
        if bids:
            if partner[agent] != UNMATCHED:
                partner[partner[agent]] = UNMATCHED
                partner[agent] = UNMATCHED
            queue[bidders] = agent
            bidders += 1

    # Whoever is outbid takes the bidder's entry of the queue, so each entry is a chain.
    for first_chain in range(0, bidders, _CHAINS):
        chain, end = first_chain, min(first_chain + _CHAINS, bidders)
        while end > first_chain:
            queue[chain] = _one_bid(links, agents, increment, queue[chain])
            if queue[chain] == UNMATCHED:
                end -= 1
                queue[chain] = queue[end]
            chain = chain + 1 if chain + 1 < end else first_chain


@subroutine
def _one_bid(links: _Links, agents: _Agents, increment: float, bidder: int) -> int:
    """Bid for the best partner, if any is worth it. Returns who is outbid, or `UNMATCHED`."""
    price, partner = agents.price, agents.partner
    best_gain, second_gain, best_link = 0.0, 0.0, 0
    for link in range(links.first[bidder], links.first[bidder + 1]):
        gain = links.reward[link] - price[links.partner[link]]
        best_link = link if gain > best_gain else best_link
        second_gain = max(second_gain, min(gain, best_gain))
        best_gain = max(best_gain, gain)
    price[bidder] = max(second_gain - increment, 0.0)
    if best_gain <= increment:
        return UNMATCHED
    won, reward = links.partner[best_link], links.reward[best_link]
    price[won] = reward - price[bidder]
    agents.reward[bidder] = agents.reward[won] = reward
    outbid: int = partner[won]
    if outbid != UNMATCHED:
        partner[outbid] = UNMATCHED
    partner[bidder], partner[won] = won, bidder
    return outbid


@compiled_in_place
def _raise_prices(
    links: _Links,
    agents: _Agents,
    side: _Side,
    tolerance: float,
    most_raises: int,
    queue: Ints,
    queued: Bools,
) -> bool:
    """Raise the prices of the other side's matched agents, at their partners' cost, until none is
    below 0 and none would gain by switching to an agent of this `side`.

    This is the Bellman-Ford method. It would never end if a cycle of switches improved the
    matching, so it gives up, and returns False, after `most_raises`.
    """
    price, partner = agents.price, agents.partner
    raises = head = tail = 0
    for agent in range(side.first, side.end):
        if partner[agent] != UNMATCHED and price[partner[agent]] < -tolerance:
            price[partner[agent]] = 0.0
            price[agent] = agents.reward[agent]
            raises += 1
        queue[tail], queued[agent] = agent, True
        tail += 1

    while head != tail and raises <= most_raises:
        agent = queue[head]
        queued[agent] = False
        head = head + 1 if head + 1 < len(queue) else 0
        for link in range(links.first[agent], links.first[agent + 1]):
            suitor, gain = links.partner[link], links.reward[link] - price[agent]
            if gain <= price[suitor] + tolerance:
                continue
            suitors_partner = partner[suitor]
            if suitors_partner == UNMATCHED:
                if partner[agent] == UNMATCHED:
                    return False  # Matching the two would earn more.
                continue
            price[suitor] = gain
            price[suitors_partner] = agents.reward[suitor] - gain
            raises += 1
            if not queued[suitors_partner]:
                queue[tail], queued[suitors_partner] = suitors_partner, True
                tail = tail + 1 if tail + 1 < len(queue) else 0
    return raises <= most_raises
