"""Each lesson's claims, against the comparison that the page runs for it."""

import pytest

from scenarios.settings.scenario import Scenario
from viz.dashboard.state.lessons import LESSONS
from viz.dashboard.views.start import lesson_view

INF = float("inf")
# Where the 95% interval of B's change against A must lie, in percent, in each part.
CLAIMS = {
    "choice": [{"revenue": (20, INF)}, {"revenue": (-4, 4)}],
    "length": [{"revenue": (0, INF)}, {"revenue": (-INF, 0)}],
    "shift": [{"revenue": (-2, 2)}, {"revenue": (0, 7)}],
    "beliefs": [{"revenue": (0, INF)}, {"revenue": (-INF, 0)}],
    "bonuses": [{"revenue": (0, INF)}, {"revenue": (-4, 4)}],
    "service": [{"revenue": (-INF, 0), "served_share": (15, INF)}, {"served_share": (-10, 10)}],
}


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_shows_what_it_claims_whatever_was_set_before(session, name):
    tab = session(suppliers=7, traffic=2)
    for part, claims in enumerate(CLAIMS[name]):
        tab.act(["lesson", name, part])
        tab.trial.thread.join(300)
        changes = tab.comparison.summary.groupby("indicator").last()
        for indicator, (least, most) in claims.items():
            assert least < changes["low"][indicator] <= changes["high"][indicator] < most
        assert lesson_view(tab)["claim"] == LESSONS[name].parts[part].claim
        scenario = tab.form.setup.scenario
        assert scenario.suppliers != 7
        assert scenario.traffic == Scenario(preset=tab.form.accepted["preset"]).traffic
