"""How much work goes into a plan: less in a very large market, and less before a deadline."""

import math
from typing import NamedTuple

from platform_policies.erm.problem import MOST_SAMPLES
from platform_policies.view import MarketView

_MANY_AGENTS = 120_000
"""Beyond this, half as many pairs with twice the samples earn about as much, and sooner."""
_FEW_PAIRS = 2_000
"""Below this, twice the sweeps cost next to nothing."""

_FEWEST_DEFAULT_SAMPLES = 128
_MOST_DEFAULT_SAMPLES = 1024
_CHEAP_MARGINS = 250_000
"""Pairs × samples that take no time to speak of. A small market gets samples up to this."""
_DEFAULT_SAMPLES_STEP = 64
"""Random draws are tabled for each number of samples, so few different numbers should occur."""
_MOST_MARGINS = 120_000_000
"""Pairs × samples. It keeps the largest markets within memory, with fewer samples."""
_VECTOR_WIDTH = 16
"""The loops over samples take up to this many at a time, and are slow on a remainder."""


class Effort(NamedTuple):
    """The sizes of a plan's parts."""

    nearest: int
    """How many of the other side each agent is paired with, in each search of the shortlist."""
    most_samples: int
    most_futures: int
    """Sets of made-up arrivals behind the waiting values."""
    perturbed_sweeps: int

    def samples(self, asked: int | None, pairs: int, numbers_per_margin: int) -> int:
        """How often each supplier is sampled: as `asked` if memory allows, or else by default."""
        cheap = _round_down(_CHEAP_MARGINS // pairs, _DEFAULT_SAMPLES_STEP)
        default = min(max(cheap, _FEWEST_DEFAULT_SAMPLES), _MOST_DEFAULT_SAMPLES)
        fitting = _round_down(_MOST_MARGINS // pairs // numbers_per_margin, _VECTOR_WIDTH)
        return min(asked or default, self.most_samples, max(fitting, _VECTOR_WIDTH))

    def sweeps(self, pairs: int) -> int:
        """How many of the search's sweeps are perturbed."""
        return 2 * self.perturbed_sweeps if pairs < _FEW_PAIRS else self.perturbed_sweeps


_DRAFTS: tuple[Effort, ...] = (
    Effort(nearest=2, most_samples=16, most_futures=0, perturbed_sweeps=2),
    Effort(nearest=4, most_samples=32, most_futures=0, perturbed_sweeps=3),
    Effort(nearest=8, most_samples=64, most_futures=1, perturbed_sweeps=6),
)
"""Quick plans, which are made first if there is a deadline."""
GROWTH = 6
"""At most how many times as long as the one before a draft, or the full plan, should take."""
_FULL = Effort(nearest=16, most_samples=MOST_SAMPLES, most_futures=4, perturbed_sweeps=12)
_LIGHT = Effort(nearest=16, most_samples=128, most_futures=0, perturbed_sweeps=2)
"""Where all drivers come back. A day then has many periods, and a miss is soon made up for."""


def efforts_for(view: MarketView, menu_size: int, samples: int | None) -> list[Effort]:
    """Any drafts, and then the effort for when time is no object."""
    if view.beliefs.outlook().return_share == 1:
        drafts, full = _DRAFTS[:1], _LIGHT._replace(most_samples=samples or _LIGHT.most_samples)
    else:
        drafts, full = _DRAFTS, _FULL
    nearest = full.nearest // 2 if sum(view.shape) > _MANY_AGENTS else full.nearest
    full = full._replace(nearest=max(nearest, 2 * menu_size))  # A long menu needs more choice.
    return [*drafts, full] if view.deadline < math.inf else [full]


def _round_down(number: int, step: int) -> int:
    return number // step * step
