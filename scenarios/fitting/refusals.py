"""The errors for a log that can't answer, each with what to do instead."""

from collections.abc import Sequence

from scenarios.errors import InputError
from scenarios.fitting.estimation.choices import CONSTANT, Choices
from scenarios.fitting.estimation.identification import Dependence, Dependences
from scenarios.fitting.estimation.logit import NoEstimate, Obstacle
from scenarios.fitting.offer_logs.columns import ATTRIBUTES
from scenarios.fitting.offer_logs.offer_log import OfferLog

RANDOM_BONUSES = "To learn what pay does, log offers with random bonuses."


def check_both_answers(log: OfferLog, choices: Choices) -> None:
    """Raise `InputError` if no choice has a pick, or all do although they weren't forced."""
    accepted, picked = choices.accepted, choices.picked
    source = f"{log.name}: {log.column('picked')} says that"
    if not accepted.any():
        raise InputError(f"{source} no offer was picked, so nothing can be fitted.")
    if not picked.all() and (choices.forced or not accepted.all()):
        return
    fact = "every offer was picked" if picked.all() else "every menu had a pick"
    if log.ignored is not None and log.ignored.any():
        fact += " or ignored"
        remedy = "If letting an offer expire is how they do, add --status ignored=declined."
    else:
        remedy = "The log must hold what was declined too."
    if not picked.all():
        remedy += " If they had to pick one, as in many surveys, add --no-constant."
    raise InputError(f"{source} {fact}, so nothing shows when suppliers say no. {remedy}")


def describe(log: OfferLog, dependence: Dependence, forced: bool) -> str:
    """Why a coefficient can't be estimated, as a sentence without its full stop."""
    column, within = log.column(dependence.name), " within a menu" if forced else ""
    if not dependence.others:
        return f"{column} doesn't vary{within}, so its effect can't be estimated"
    tariff = ", as under a fixed tariff" if dependence.name == "pay" else ""
    return (
        f"{column} moves together with {log.columns(dependence.others)}{within}{tariff}, so their "
        "effects can't be told apart"
    )


def for_dependences(
    log: OfferLog, choices: Choices, faults: Sequence[Dependence], kept: Sequence[str]
) -> InputError:
    """The error for columns that don't vary or follow from others. The `kept` ones are sound."""
    sentences = [f"{describe(log, fault, choices.forced)}." for fault in faults]
    faulty = [fault.name for fault in faults]
    if "pay" in faulty:
        sentences.append(RANDOM_BONUSES)
    sentences.append(_how_to_leave_out(log, faulty, kept))
    if _are_estimable_without_constant(choices, faulty) and {*faulty} <= {*log.controls}:
        sentences.append("Or keep all, and add --no-constant.")
    return InputError(f"{log.name}: {' '.join(sentences)}")


def for_search(log: OfferLog, choices: Choices, failure: NoEstimate) -> InputError:
    """The error to show for a `failure` of the search."""
    columns, are_several = log.columns(failure.names), len(failure.names) > 1
    last = [name for name in failure.names[-1:] if name != CONSTANT]
    rest = [name for name in choices.names if name not in last]
    leave_out = f" {_how_to_leave_out(log, last, rest)}" if last else ""
    message = {
        Obstacle.SEPARATION: (
            f"{columns} {'together predict' if are_several else 'predicts'} some or all of the "
            "answers perfectly, so no finite coefficient fits best. Is it recorded only after the "
            f"answer? If not, use a longer log.{leave_out}"
        ),
        Obstacle.NEGATIVE_LOGNORMAL: (
            f"the coefficient of {columns} isn't positive, so it can't have a spread, which is "
            "lognormal. Leave it out of --spread. The platform may have raised pay on hard "
            f"offers. {RANDOM_BONUSES}"
        ),
        Obstacle.ENDLESS_SPREAD: (
            f"the spread of {columns} grows without end: suppliers in {log.column('supplier')} "
            "hardly ever change their answer. Fit with --spread none."
        ),
        Obstacle.NO_CONVERGENCE: (
            f"the search did not converge. The log says least about {columns}: fit without it, or "
            "with fewer spreads."
        ),
        Obstacle.WILD_ERRORS: (
            f"the log says next to nothing of {columns}. Use a longer log.{leave_out}"
        ),
    }
    return InputError(f"{log.name}: {message[failure.obstacle]}")


def _how_to_leave_out(log: OfferLog, unwanted: Sequence[str], kept: Sequence[str]) -> str:
    """A sentence with the options that fit the `kept` columns alone."""
    if not {*kept} - {CONSTANT}:
        return "Nothing else is left to fit, so the log needs another column."
    steps = []
    if not {*unwanted}.isdisjoint(ATTRIBUTES):
        # Naming the constant alone leaves only the controls.
        attributes = [name for name in ATTRIBUTES if name in kept] or [CONSTANT]
        steps.append(f"give just --attributes {','.join(attributes)}")
    # A category, `sky=rain`, can only go with its whole column.
    controls = [name.partition("=")[0] for name in unwanted if name in log.controls]
    if controls:
        steps.append(f"leave {log.columns([*dict.fromkeys(controls)])} out of --control")
    return f"To fit without {log.columns([*unwanted])}, {' and '.join(steps)}."


def _are_estimable_without_constant(choices: Choices, faulty: Sequence[str]) -> bool:
    if CONSTANT not in choices.names:
        return False
    names = [name for name in choices.names if name != CONSTANT]
    dependences = Dependences(choices.with_attributes(names))
    return not any(
        dependences.of(name, [other for other in names if other != name]).hopeless
        for name in faulty
    )
