"""What a study with ranges adds to a verdict: who wins how often, where, and which keys matter."""

import pandas as pd

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.sensitivity import indices_table, outcome_of
from abm.studies.statistics.winners import Region, Winners
from abm.studies.storage.results import Results
from viz.verdict.verdict import Verdict
from viz.verdict.wording import listed

_MUCH_LUCK = 0.2
"""From this share of the variance, luck can change which key seems to matter most."""
_FEW_POINTS = 32
"""With fewer, the bootstrap's intervals are themselves unsure."""
_REGIONS_TOLD = 2
_KEYS_TOLD = 3


def with_ranges(verdict: Verdict, results: Results, against: str) -> Verdict:
    """The verdict on all settings together, with what the ranges show before its other caveats."""
    winners = Winners(results, "revenue")
    if not winners.wins:
        return verdict
    caveats, headline = [], verdict.headline
    if len(winners.wins) > 1:
        regions = sorted(winners.regions(), key=lambda region: not region.clear)
        usual_winner = next(iter(winners.shares))
        caveats.append(_shares(winners, results))
        caveats += [_where(region, usual_winner) for region in regions[:_REGIONS_TOLD]]
        if any(region.clear for region in regions):
            headline = f"The best policy depends on the assumptions. Over all of them: {headline}"
    caveats += _what_matters(results, [*winners.shares], against)
    return verdict._replace(headline=headline, caveats=(*caveats, *verdict.caveats))


def share_text(share: float) -> str:
    """In whole percent, but never 0% for some, nor 100% for nearly all."""
    text = f"{share:z.0%}"
    if text == "0%" and share > 0:
        return "under 1%"
    return "over 99%" if text == "100%" and share < 1 else text


def region_text(region: Region) -> str:
    """As in "fee above 12"."""
    if region.relation == "=":
        return f"{region.key}={region.value}"
    return f"{region.key} {region.relation} {region.value:z.10g}"


def index_doubts(indices: pd.DataFrame) -> list[str]:
    """Why the indices in some rows of `indices_table` should be read with care."""
    doubts = []
    if (luck := indices["luck_share"]).isna().all():
        doubts.append("With one seed, the indices can't tell a key's effect from the day's luck.")
    elif luck.max() >= _MUCH_LUCK:
        doubts.append(
            f"{'Up to' if luck.nunique() > 1 else 'About'} {luck.max():.0%} of that variance is "
            "the luck of the days, which can raise a total index by as much. More replications "
            "would lower it."
        )
    if (points := indices["points"].min()) < _FEW_POINTS:
        doubts.append(f"With only {points} points, the indices and their intervals are rough.")
    return doubts


def _shares(winners: Winners, results: Results) -> str:
    shares = [f"{name} in {share_text(share)}" for name, share in winners.shares.items() if share]
    sample = f"{len(winners.settings):,} settings from {results.manifest['points']:,} points"
    if not shares:
        return f"The best policies earned the same in all {sample}."
    shares[0] = shares[0].replace(" in ", " earned most in ", 1)
    tied = float(winners.ties.mean())
    ties = f" In {share_text(tied)}, the best were equal." if tied else ""
    return f"Of the {sample}, {listed(shares)}.{ties}"


def _where(region: Region, usual: str) -> str:
    shares = (
        f"{region.policy} earned most in {share_text(region.inside)} of the settings with "
        f"{region_text(region)}, and in {share_text(region.outside)} of the others."
    )
    if region.clear:
        return f"The winner changes with {region.key}: {shares}"
    return f"{shares} That is no clear change of winner from {usual}, and may be luck."


def _what_matters(results: Results, policies: list[str], against: str) -> list[str]:
    """For the gain of the policy that wins most often, or the revenue of a lone one."""
    rival = next((name for name in policies if name != against), None)
    if rival is None:
        outcome, subject = outcome_of(Grid(results), against, "revenue"), f"{against}'s revenue"
    else:
        outcome = outcome_of(Grid(results), rival, "revenue", against)
        subject = f"{rival}'s gain over {against}"
    indices = indices_table([outcome], [*results.ranges])
    if not len(indices):
        return []
    keys = [
        f"{row['key']} {row['total']:z.0%} ({row['total_low']:z.0%} to {row['total_high']:z.0%})"
        for row in indices.head(_KEYS_TOLD).to_dict("records")
    ]
    ranking = (
        f"The keys with the largest part in the variance of {subject}, as total Sobol indices with "
        f"95% intervals: {listed(keys)}."
    )
    return [" ".join([ranking, *index_doubts(indices)])]
