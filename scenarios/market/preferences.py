"""What suppliers privately think of requests on one day. No table of all pairs is kept."""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled
from scenarios.market.draws import Floats, Ints, branch
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.utility import DECLINE, UtilityModel, choice_error, pair_key, utility


class Preferences(NamedTuple):
    """The true preferences of a day's suppliers."""

    model: UtilityModel
    key: int
    redrawn: bool
    segment: Ints
    """This and the rest have a row for each driver."""
    tastes: Floats
    threshold: Floats
    own_delta: Floats
    noise: Floats
    temperature: Floats

    def utilities(
        self, offers: OfferTerms, drivers: Ints, riders: Ints, periods: Ints | int
    ) -> tuple[Floats, Floats]:
        """Each offer's lasting utility, and the utility that its supplier perceives in a period.

        The second adds the offer's choice error and takes off that of saying no, so both compare
        with the same threshold. `drivers` and `riders` are positions among the day's.
        """
        level, span = self.model.terms(offers, self.segment[drivers], self.tastes[drivers])
        randomness = _Randomness(
            day_key=self.key,
            redrawn=self.redrawn,
            own_delta=self.own_delta,
            noise=self.noise,
            temperature=self.temperature,
        )
        period_of_each = np.zeros_like(drivers) + periods
        return _utilities(randomness, drivers, riders, period_of_each, level, span)


class _Randomness(NamedTuple):
    """The part of `Preferences` that the compiled loop needs."""

    day_key: int
    redrawn: bool
    own_delta: Floats
    noise: Floats
    temperature: Floats


@compiled
def _utilities(
    randomness: _Randomness, drivers: Ints, riders: Ints, periods: Ints, level: Floats, span: Floats
) -> tuple[Floats, Floats]:
    lasting, perceived = np.empty(len(level)), np.empty(len(level))
    for offer in range(len(level)):
        driver, rider, period = drivers[offer], riders[offer], periods[offer]
        driver_key, temperature = branch(randomness.day_key, driver), randomness.temperature[driver]
        lasting[offer] = utility(
            level[offer],
            span[offer],
            randomness.own_delta[driver],
            randomness.noise[driver],
            pair_key(driver_key, rider, period, randomness.redrawn),
        )
        error_of_offer = choice_error(driver_key, rider, period, temperature)
        error_of_declining = choice_error(driver_key, DECLINE, period, temperature)
        perceived[offer] = lasting[offer] + (error_of_offer - error_of_declining)
    return lasting, perceived
