"""The logit's log-likelihood for one group, at many sets of coefficients at once.

The innermost loops run over the nodes, so that the processor does several at a time. The steps of
one choice stay in one function, since a call costs about as much as a step.
"""

import math

from menumatch_jit import subroutine
from scenarios.fitting.estimation.loop_arguments import Answers, ChoiceWork, Nodes

_NEAR_OVERFLOW = 1e200


@subroutine
def add_choices(answers: Answers, start: int, end: int, at: Nodes, work: ChoiceWork) -> None:
    """Add the log-likelihood of the choices `start` to `end`, and its two derivatives."""
    values, utility_of_no = answers.values, answers.utility_of_no
    log_likelihood, score, information = at.log_likelihood, at.score, at.information
    best, total, product = work.best_utility, work.total_odds, work.product_of_totals
    # One array serves both, as each utility is turned into its chance.
    utility = chance = work.chance
    attributes, nodes = at.coefficients.shape
    for node in range(nodes):
        product[node] = 1.0
    for choice in range(start, end):
        first = answers.first_offer[choice]
        size = answers.first_offer[choice + 1] - first

        # The utilities, and what the picked offer adds.
        for node in range(nodes):
            best[node] = utility_of_no
        for offer in range(size):
            for node in range(nodes):
                utility[offer, node] = 0.0
            for attribute in range(attributes):
                value = values[first + offer, attribute]
                for node in range(nodes):
                    utility[offer, node] += value * at.coefficients[attribute, node]
            for node in range(nodes):
                best[node] = max(best[node], utility[offer, node])
            if answers.picked[first + offer]:
                for node in range(nodes):
                    log_likelihood[node] += utility[offer, node]
                for attribute in range(attributes):
                    value = values[first + offer, attribute]
                    for node in range(nodes):
                        score[attribute, node] += value

        # The chances. Utilities count from the best, so that no exponential overflows.
        for node in range(nodes):
            total[node] = 1.0
            if best[node] > utility_of_no:
                total[node] = math.exp(utility_of_no - best[node])
        for offer in range(size):
            for node in range(nodes):
                below_best = utility[offer, node] - best[node]
                chance[offer, node] = math.exp(below_best) if below_best < 0 else 1.0
                total[node] += chance[offer, node]
        for node in range(nodes):
            log_likelihood[node] -= best[node]
            # One logarithm serves many choices.
            product[node] *= total[node]
            if product[node] > _NEAR_OVERFLOW:
                log_likelihood[node] -= math.log(product[node])
                product[node] = 1.0
        for offer in range(size):
            for node in range(nodes):
                chance[offer, node] /= total[node]

        # The derivatives: the attributes' means and covariances under those chances.
        mean = work.mean_value
        for attribute in range(attributes):
            for node in range(nodes):
                mean[attribute, node] = 0.0
            for offer in range(size):
                value = values[first + offer, attribute]
                for node in range(nodes):
                    mean[attribute, node] += value * chance[offer, node]
            for node in range(nodes):
                score[attribute, node] -= mean[attribute, node]
            for offer in range(size):
                value = values[first + offer, attribute]
                for other in range(attribute + 1):
                    other_value = values[first + offer, other]
                    for node in range(nodes):
                        information[attribute, other, node] += (
                            other_value * chance[offer, node] * (value - mean[attribute, node])
                        )
    for node in range(nodes):
        log_likelihood[node] -= math.log(product[node])
