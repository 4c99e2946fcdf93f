"""The protocols' rules for who gets a request, once suppliers have answered."""

import numpy as np

from platform_policies.core.matching import best_b_matching, worth_matching
from platform_policies.core.pairs import Pairs
from scenarios.market.draws import Bools, Floats


def winners(protocol: str, picks: Pairs, precedence: Floats, answer_time: Floats) -> Bools:
    """Which picks become matches. Of equal precedence, the supplier who came first wins."""
    if protocol == "willingness":
        requests = int(picks.request.max(initial=-1)) + 1
        return best_b_matching(picks, worth_matching(np.maximum(precedence, 0)), requests).chosen
    rank = answer_time if protocol == "first-accept" else -precedence
    by_request_and_rank = np.lexsort((rank, picks.request))
    request = picks.request[by_request_and_rank]
    won = np.ones(len(request), bool)
    won[by_request_and_rank[1:]] = request[1:] != request[:-1]
    return won
