"""The report's first page: what to do, what would change that, and what it rests on."""

import pandas as pd

from abm.studies.design.assumptions import MADE_UP
from abm.studies.storage.results import Results
from scenarios.notes import is_warning
from viz.blocks import Block, Facts, Heading, Headline, Points, Table, warning_blocks
from viz.changes import policy_column
from viz.numbers import counted
from viz.report.what_if import WHAT_IF, what_if_study
from viz.units import Units
from viz.verdict.assumptions import day_length, for_readers, study_values
from viz.verdict.measures import measures_of
from viz.verdict.policies import described
from viz.verdict.study import doubts, study_verdict
from viz.verdict.verdict import Verdict

_MOST_POLICIES = 8


def first_page(results: Results, against: str) -> list[Block]:
    """`against` is the policy that gains are measured from."""
    verdict, units = study_verdict(results, against), Units.of_study(results.manifest)
    blocks = warning_blocks([*filter(is_warning, results.notes), *doubts(results)])
    blocks.append(Headline(verdict.headline))
    if len(results.runs):
        blocks.append(_scope(results))
        if verdict.parties:
            blocks.append(_findings(verdict))
        blocks.append(_policies(results, units))
    if verdict.parties and len(results.manifest["policies"]) > 1:
        blocks.append(Heading("What would change the answer"))
        blocks.append(Points([*verdict.caveats, _untested(results)]))
    blocks += [Heading("What it rests on"), *verdict.rests_on]
    return [*blocks, Facts(for_readers(study_values(results.manifest), units))]


def _scope(results: Results) -> str:
    """What was simulated, and the words that a newcomer needs."""
    runs, values = results.runs, study_values(results.manifest)
    seeds, settings = runs["seed"].nunique(), runs["setting"].nunique()
    if len(results.days):
        span = f"{counted(seeds, 'simulated run')} of several days"
    else:
        span = counted(seeds, "simulated day")
    if length := day_length(values):
        span += f" of {length}"
    if any(value["note"] == MADE_UP for value in values):
        span += " in a made-up city"
    if settings > 1:
        span += f", in each of {settings:,} settings"
    if runs["policy"].nunique() > 1:
        span += ", the same for every policy"
    return (
        f"From {span}. A policy decides which menu of requests (rides or parcels) the platform "
        "shows to each supplier (a driver, who may say no). Revenue is what the platform keeps of "
        "the fares after paying suppliers."
    )


def _findings(verdict: Verdict) -> Points:
    points = [("The best setting:", line) for line in verdict.levels]
    points += [(f"For {party}:", line) for party, line in verdict.parties.items()]
    if verdict.split:
        points.append(("Where the gain came from:", verdict.split))
    return Points([line for _, line in points], leads=[lead for lead, _ in points])


def _policies(results: Results, units: Units) -> Table:
    """What each policy is, and its mean for each party. Oracles come last."""
    runs = results.runs
    measures = [measure for measure in measures_of(runs, units) if measure.indicator in runs]
    means = runs.groupby(["policy", "oracle"])[[measure.indicator for measure in measures]].mean()
    means = means.reset_index().sort_values(["oracle", "revenue"], ascending=[True, False])
    top = means.head(_MOST_POLICIES)
    entries = {policy["label"]: policy for policy in results.manifest["policies"]}
    columns = {
        "policy": policy_column(top),
        "what it does": [described(entries[label], units.bonuses) for label in top["policy"]],
    }
    for measure in measures:
        figures = top[measure.indicator]
        columns[units.label(measure.indicator)] = [
            "-"
            if pd.isna(mean)
            else measure.figure(mean, units._replace(currency=""), scale=figures.max())
            for mean in figures
        ]
    caption = "The policies, by revenue."
    if len(means) > len(top):
        caption = f"The {len(top)} policies that earned most, of {len(means):,}."
    if top["oracle"].any():
        caption += " An oracle sees what no platform can, so it is a yardstick and never a winner."
    return Table.of_columns(columns, name="policies", caption=caption, data=top, labels=2)


def _untested(results: Results) -> str:
    """The assumed values could change the answer too, and these runs can't say how."""
    opening = "Other values than those below could change it."
    if what_if_study(results):
        return (
            f"{opening} These runs did not test that. To do so, run menumatch sweep on {WHAT_IF}, "
            "beside this report: it changes the doubtful ones, one at a time."
        )
    if any(value["source"] == "varied" for value in study_values(results.manifest)):
        return f"{opening} Only those marked as varied were tested."
    return f"{opening} These runs did not test that: a sweep over the doubtful ones would."
