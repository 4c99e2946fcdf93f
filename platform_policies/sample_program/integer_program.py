"""The sample program and the consensus as integer programs, solved by CBC through python-mip."""

from collections import defaultdict
from threading import Lock
from typing import Any, NamedTuple

import mip
import numpy as np

from platform_policies.core.matching import UNMATCHED
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats, Ints
from platform_policies.sample_program.program import Program

Variables = dict[tuple[int, int], Any]
"""A binary variable for some pairs of a supplier and a request."""
CBC_LOCK = Lock()
"""Hold this around any call: CBC keeps global state, so two threads can't use it at once."""
_SUPPLIER, _REQUEST = 0, 1
"""The two parts of a key of `Variables`."""


class Assignment(NamedTuple):
    """The matches in a solution of the sample program."""

    match: Ints
    """Each supplier's request in either period, or `UNMATCHED`."""
    deferred: Bools
    """The suppliers who are matched in the next period."""
    proven: bool


def solve_by_cbc(program: Program, dummy_cost: float, time_limit: float) -> Assignment | None:
    """The assignments of the best solution that CBC finds, if it finds any."""
    model = _new_model()
    eligible_now, eligible_later = program.eligible_pairs()
    offered, assigned = _add_period(model, program, eligible_now)
    _, assigned_later = _add_period(model, program, eligible_later)
    suppliers_now, _ = program.now
    dummies = [model.add_var(var_type=mip.INTEGER) for _ in range(suppliers_now)]
    offers_to = _grouped(offered, by=_SUPPLIER)
    for supplier, dummy in enumerate(dummies):
        model += mip.xsum(offers_to[supplier]) + dummy == program.menu
    _cap(model, assigned, assigned_later, per=_SUPPLIER, most=1)
    _cap(model, assigned, assigned_later, per=_REQUEST, most=1)
    assignments = [*assigned.items(), *assigned_later.items()]
    revenue = mip.xsum(float(program.reward[pair]) * variable for pair, variable in assignments)
    model.objective = mip.maximize(revenue - dummy_cost * mip.xsum(dummies))

    status = model.optimize(max_seconds=time_limit)
    if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        return None
    match = np.full(len(program.reward), UNMATCHED, dtype=np.int64)
    deferred = np.zeros(len(match), bool)
    for variables, is_later in (assigned, False), (assigned_later, True):
        for (supplier, request), variable in variables.items():
            if _is_set(variable):
                match[supplier], deferred[supplier] = request, is_later
    return Assignment(match, deferred, proven=status == mip.OptimizationStatus.OPTIMAL)


def consensus_by_cbc(pairs: Pairs, weight: Floats, menu: int, overlap: int) -> Bools:
    """The heaviest pairs within the caps. Its relaxation is integral, so it needs no limit."""
    if not len(weight):
        return np.zeros(0, bool)
    model = _new_model()
    listed = zip(pairs.supplier.tolist(), pairs.request.tolist(), strict=True)
    offered = {pair: model.add_var(var_type=mip.BINARY) for pair in listed}
    _cap(model, offered, per=_SUPPLIER, most=menu)
    _cap(model, offered, per=_REQUEST, most=overlap)
    model.objective = mip.maximize(mip.LinExpr(list(offered.values()), weight.tolist()))
    if (status := model.optimize()) != mip.OptimizationStatus.OPTIMAL:
        raise RuntimeError(f"CBC ended the consensus program with {status}")
    return np.array([_is_set(variable) for variable in offered.values()])


def _new_model() -> Any:
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1
    # The default gap is relative, and the dummies' cost would make it hide whole matches.
    model.max_mip_gap = 0
    model.max_mip_gap_abs = 1e-9
    return model


def _is_set(binary_variable: Any) -> bool:
    """A solver's 0 and 1 are not exact."""
    return bool(binary_variable.x > 0.5)


def _add_period(model: Any, program: Program, eligible: Bools) -> tuple[Variables, Variables]:
    """Add one period's offers, picks and assignments: the paper's x, w and y.

    Returns:
        The offers and the assignments.
    """
    offered: Variables = {}
    assigned: Variables = {}
    for supplier, utility in enumerate(program.utility):
        picks = []
        best_first = np.argsort(-utility, kind="stable").tolist()
        for request in best_first:
            if not eligible[supplier, request]:
                continue
            offer = offered[supplier, request] = model.add_var(var_type=mip.BINARY)
            if utility[request] < program.threshold[supplier]:
                continue
            assignment = assigned[supplier, request] = model.add_var(var_type=mip.BINARY)
            if program.willingness:
                model += assignment <= offer
                continue
            pick = model.add_var(var_type=mip.BINARY)
            picks.append(pick)
            model += assignment <= pick
            model += pick <= offer
            # Whoever is offered an acceptable request picks it or a better one.
            model += offer <= mip.xsum(picks)
        if picks:
            model += mip.xsum(picks) <= 1
    _cap(model, offered, per=_SUPPLIER, most=program.menu)
    _cap(model, offered, per=_REQUEST, most=program.overlap)
    return offered, assigned


def _grouped(*tables: Variables, by: int) -> dict[int, list[Any]]:
    groups = defaultdict(list)
    for variables in tables:
        for pair, variable in variables.items():
            groups[pair[by]].append(variable)
    return groups


def _cap(model: Any, *tables: Variables, per: int, most: int) -> None:
    for variables in _grouped(*tables, by=per).values():
        model += mip.xsum(variables) <= most
