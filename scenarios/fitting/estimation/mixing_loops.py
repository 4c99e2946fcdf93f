"""Integrating each supplier's likelihood over the tastes that they may have.

A supplier with hundreds of answers has a likelihood so narrow that fixed draws would miss it.
So the nodes are moved to each supplier's likeliest tastes, their *mode*, and scaled by the
curvature there: adaptive quadrature. With no spreads there is one node, and this is the plain
logit.
"""

import math

import numpy as np

from menumatch_jit import compiled, subroutine
from scenarios.cities.arrays import Floats, Ints
from scenarios.fitting.estimation.logit_loops import add_choices
from scenarios.fitting.estimation.loop_arguments import Answers, Model, Nodes, Room, Rule, Sums
from scenarios.fitting.estimation.tick_loops import add_ticks
from scenarios.fitting.estimation.triangle_loops import cholesky, solve_lower, solve_upper

_MOST_STEPS = 100
_FLOAT_NOISE = 1e-9
_AT_THE_MODE = 1e-8
"""The squared distance from the mode, in standard deviations, that is near enough."""
_NEGLIGIBLE_SHARE = 1e-14


@compiled
def integrate(
    answers: Answers,
    model: Model,
    rule: Rule,
    modes: Floats,
    mode_room: Room,
    rule_room: Room,
    sums: Sums,
) -> float:
    """The log-likelihood of all groups.

    Args:
        answers: What was offered and picked.
        model: Where to work it out.
        rule: The nodes, for a standard normal distribution.
        modes: Each group's likeliest tastes. They are kept up to date, for the next call.
        mode_room: For one node.
        rule_room: For the nodes of the `rule`.
        sums: Gains the derivatives.
    """
    at = rule_room.nodes
    attributes, nodes = at.coefficients.shape
    spreads, parameters = len(model.varying), len(model.parameters)
    root, offset, weights = np.zeros((spreads, spreads)), np.zeros(spreads), np.ones(nodes)
    slope, score, mean_score = np.ones(parameters), np.zeros(parameters), np.zeros(parameters)
    attribute_of = np.zeros(parameters, np.int64)
    for parameter in range(parameters):
        is_mean = parameter < attributes
        attribute_of[parameter] = parameter if is_mean else model.varying[parameter - attributes]
    log_likelihood = 0.0
    for group in range(len(modes)):
        if spreads:
            _find_mode(answers, group, model, mode_room, modes[group], root)
            _place_nodes(rule, group, modes[group], root, offset, at.tastes, weights)
        _start_nodes(model, at)
        _add_answers(answers, group, rule_room)
        # The plain logit's one node keeps its weight of 1.
        log_likelihood += (
            _weigh_nodes(at.log_likelihood, weights) if spreads else at.log_likelihood[0]
        )
        for spread in range(spreads):
            log_likelihood -= math.log(root[spread, spread])
        _add_derivatives(model, at, weights, attribute_of, slope, score, mean_score, sums)
    return log_likelihood


@subroutine
def _start_nodes(model: Model, at: Nodes) -> None:
    """Give each node the coefficients for its tastes, and set its sums to 0."""
    attributes, nodes = at.coefficients.shape
    for node in range(nodes):
        at.log_likelihood[node] = 0.0
    for attribute in range(attributes):
        for node in range(nodes):
            at.coefficients[attribute, node] = model.parameters[attribute]
            at.score[attribute, node] = 0.0
        for other in range(attribute + 1):
            for node in range(nodes):
                at.information[attribute, other, node] = 0.0
    for spread, attribute in enumerate(model.varying):
        scale = model.parameters[attributes + spread]
        for node in range(nodes):
            taste = at.tastes[spread, node]
            if attribute == model.lognormal:
                at.coefficients[attribute, node] *= math.exp(scale * (taste - scale / 2))
            else:
                at.coefficients[attribute, node] += scale * taste


@subroutine
def _add_answers(answers: Answers, group: int, room: Room) -> None:
    """Add a group's log-likelihood and its derivatives at each node."""
    start, end = answers.first_choice[group], answers.first_choice[group + 1]
    if len(answers.follows):
        add_ticks(answers, start, end, room.nodes, room.ticks)
    else:
        add_choices(answers, start, end, room.nodes, room.choice)


@compiled
def _find_mode(
    answers: Answers, group: int, model: Model, room: Room, mode: Floats, root: Floats
) -> None:
    """Move `mode` to the likeliest tastes, and put the curvature's Cholesky factor in `root`.

    This is Newton's method, on the likelihood times the normal density of the tastes.
    """
    at = room.nodes
    attributes, spreads = len(at.coefficients), len(model.varying)
    step, slope, height = np.zeros(spreads), np.zeros(spreads), -np.inf
    for _ in range(_MOST_STEPS):
        for spread in range(spreads):
            at.tastes[spread, 0] = mode[spread] + step[spread]
        _start_nodes(model, at)
        _add_answers(answers, group, room)
        reached = at.log_likelihood[0]
        for spread in range(spreads):
            reached -= at.tastes[spread, 0] ** 2 / 2
        if not reached >= height - _FLOAT_NOISE:
            for spread in range(spreads):
                step[spread] /= 2
            continue
        height = reached
        for spread, attribute in enumerate(model.varying):
            mode[spread] = at.tastes[spread, 0]
            slope[spread] = model.parameters[attributes + spread]
            if attribute == model.lognormal:
                slope[spread] *= at.coefficients[attribute, 0]
            step[spread] = slope[spread] * at.score[attribute, 0] - mode[spread]
            for other in range(spread + 1):
                information = at.information[attribute, model.varying[other], 0]
                root[spread, other] = slope[spread] * slope[other] * information
            root[spread, spread] += 1  # The normal density's own curvature.
        cholesky(root)
        solve_lower(root, step)
        distance = 0.0
        for spread in range(spreads):
            distance += step[spread] ** 2
        if distance < _AT_THE_MODE:
            return
        solve_upper(root, step)


@subroutine
def _place_nodes(
    rule: Rule,
    group: int,
    mode: Floats,
    root: Floats,
    offset: Floats,
    tastes: Floats,
    log_weights: Floats,
) -> None:
    """Fill in `tastes` around a group's mode, and the `log_weights` that make up for moving them.

    Each group gets another turn and mirror image of the rule, so that the errors cancel.
    """
    spreads, nodes = tastes.shape
    for node in range(nodes):
        log_weights[node] = rule.log_weights[node]
        for spread in range(spreads):
            is_mirrored = (group // spreads) >> spread & 1
            taste = rule.tastes[(spread + group) % spreads, node]
            offset[spread] = -taste if is_mirrored else taste
        solve_upper(root, offset)
        for spread in range(spreads):
            tastes[spread, node] = mode[spread] + offset[spread]
            log_weights[node] += (rule.tastes[spread, node] ** 2 - tastes[spread, node] ** 2) / 2


@subroutine
def _weigh_nodes(log_likelihoods: Floats, weights: Floats) -> float:
    """The logarithm of the nodes' weighted sum of likelihoods.

    `weights` comes as logarithms, and is left as each node's share of that sum.
    """
    largest, total = -np.inf, 0.0
    for node in range(len(weights)):
        weights[node] += log_likelihoods[node]
        largest = max(largest, weights[node])
    for node in range(len(weights)):
        weights[node] = math.exp(weights[node] - largest)
        total += weights[node]
    for node in range(len(weights)):
        weights[node] /= total
    return largest + math.log(total)


@subroutine
def _add_derivatives(
    model: Model,
    at: Nodes,
    shares: Floats,
    attribute_of: Ints,
    slope: Floats,
    score: Floats,
    mean_score: Floats,
    sums: Sums,
) -> None:
    """Add one group's derivatives by the parameters, from those by its coefficients at each node.

    By Louis's identity, the information is its mean over the tastes, less the score's variance.
    `slope`, `score` and `mean_score` are room for an entry for each parameter. The first is the
    slope of the parameter's coefficient, which stays 1 for a normal mean.
    """
    (attributes, nodes), parameters = at.coefficients.shape, len(model.parameters)
    information = sums.information
    for row in range(parameters):
        mean_score[row] = 0.0
    for node in range(nodes):
        share = shares[node]
        if share < _NEGLIGIBLE_SHARE:
            continue
        for spread, attribute in enumerate(model.varying):
            scale_row = attributes + spread
            slope[scale_row] = at.tastes[spread, node]
            if attribute == model.lognormal:
                coefficient = at.coefficients[attribute, node]
                shifted_taste = at.tastes[spread, node] - model.parameters[scale_row]
                slope[attribute] = coefficient / model.parameters[attribute]
                slope[scale_row] = coefficient * shifted_taste
                # Only this coefficient has second derivatives by its parameters.
                pull = share * at.score[attribute, node]
                information[scale_row, attribute] -= pull * slope[attribute] * shifted_taste
                information[scale_row, scale_row] -= pull * coefficient * (shifted_taste**2 - 1)
        for row in range(parameters):
            score[row] = slope[row] * at.score[attribute_of[row], node]
            mean_score[row] += share * score[row]
            for column in range(row + 1):
                later = max(attribute_of[row], attribute_of[column])
                earlier = min(attribute_of[row], attribute_of[column])
                curvature = slope[row] * slope[column] * at.information[later, earlier, node]
                information[row, column] += share * (curvature - score[row] * score[column])
    for row in range(parameters):
        sums.gradient[row] += mean_score[row]
        for column in range(row + 1):
            information[row, column] += mean_score[row] * mean_score[column]
            sums.outer[row, column] += mean_score[row] * mean_score[column]
