"""The real command, in real Chromium."""

import contextlib
import json
import re
import shlex
import urllib.error
import urllib.request

import pandas as pd
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

import menumatch
from menumatch.cli.app import app
from tests.viz.dashboard.actions import (
    download,
    enter,
    go_to,
    press,
    start_long_comparison,
    step_to,
)

ON_TOP = """mark => {
    const box = mark.getBoundingClientRect();
    return mark.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
}"""


def printed(folder, command):
    with contextlib.chdir(folder):
        done = CliRunner().invoke(app, [*shlex.split(command)[1:], "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_a_stepped_day_has_the_figures_of_the_command_line(page, tmp_path):
    go_to(page, "What if")
    page.get_by_label("Slide suppliers").fill("70")
    enter(page, "Seed", "4")
    enter(page, "A: menu", "2")
    go_to(page, "Take it away")
    download(page, "scenario.toml", tmp_path)
    runs = [printed(tmp_path, line) for line in page.locator(".command").all_inner_texts()[:2]]
    assert [(run["policy"], run["seed"]) for run in runs] == [("msa:menu=2", 4), ("erm", 4)]
    assert (tmp_path / "scenario.toml").read_text().endswith("suppliers = 70\n")

    go_to(page, "Watch")
    step_to(page, 9)
    expect(page.get_by_role("button", name="Step")).to_be_disabled()
    for index, run in enumerate(runs):
        expect(page.locator(".figures").nth(index).locator("dd")).to_have_text(
            [
                f"{run['revenue']:,.0f}",
                f"{100 - run['gap']:.1f}%",
                str(run["assignments"]),
                str(round(70 * run["failed_selections"])),
                str(round(70 * run["rejections"])),
            ]
        )
    expect(page.locator(".series").first).to_contain_text(f"{runs[0]['upper_bound']:,.0f}")

    go_to(page, "Take it away")
    day = pd.read_csv(download(page, "day.csv", tmp_path))
    for name in ("seed", "revenue", "gap", "unhappiness", "request_wait"):
        assert day[name].tolist() == pytest.approx([run[name] for run in runs], rel=1e-12)


def test_play_ends_with_a_verdict_the_slider_goes_back_and_a_click_asks_why(page):
    step_to(page, 2)
    expect(page.locator(".plot polyline").first).to_have_attribute("points", re.compile("22.22"))
    then = page.locator(".maps").inner_text()
    press(page, "Play")
    expect(page.locator(".clock")).to_have_text("Period 9 of 9")
    msa, erm = (menumatch.run(policy=policy).indicators["revenue"] for policy in ("msa", "erm"))
    verdict = page.get_by_label("Verdict")
    expect(verdict).to_contain_text(f"On this day, erm earned {erm / msa - 1:.1%} more than msa.")
    expect(verdict).to_contain_text(re.compile(rf"gained {erm - msa:.1f} over msa: .* matches"))
    expect(verdict).to_contain_text("too few to name a winner")
    expect(page.locator(".maps")).not_to_have_text(then, use_inner_text=True)
    page.get_by_role("slider", name="Period", exact=True).fill("2")
    expect(page.locator(".clock")).to_have_text("Period 2 of 9")
    expect(page.locator(".maps")).to_have_text(then, use_inner_text=True)
    expect(verdict).to_have_count(0)
    press(page, "Reset")
    expect(page.locator(".clock")).to_have_text("Period 0 of 9")
    expect(page.locator(".mark")).to_have_count(0)

    step_to(page, 1)
    marks = page.locator(".map").first.locator(".mark.request.assigned")
    expect(marks.first).to_be_visible()
    mark = next(mark for mark in marks.all() if mark.evaluate(ON_TOP))
    request = re.match(r"Request (\d+)", mark.text_content().strip()).group(1)
    mark.click()
    story = page.locator(".story").first
    expect(story.locator("h2")).to_have_text(f"Request {request} under msa")
    winner = story.locator("tr", has_text="picked, matched").get_by_role("button")
    supplier = winner.inner_text().capitalize()
    winner.click()
    expect(story.locator("h2")).to_have_text(f"{supplier} under msa")
    expect(story.locator(".sentence")).to_contain_text(f"Picked and got request {request}.")
    expect(story.locator("dt")).to_have_text(["Trip", "Patience", "Unhappiness", "Threshold"])
    press(page, "Why this menu?")
    expect(story.locator(".reasons tr", has_text=f"request {request}").first).to_contain_text("%")
    expect(story.locator(".left-off")).to_have_count(2)


def test_a_comparison_can_be_cancelled_and_agrees_with_the_command_line(page, tmp_path):
    start_long_comparison(page)
    press(page, "Cancel")
    expect(page.locator(".trial [role=status]")).to_contain_text("Cancelled after")

    enter(page, "Days to compare", "5")
    enter(page, "Acceptance", "0.4")
    page.get_by_label("Policy B").select_option("sr")
    press(page, "Run comparison")
    cells = page.locator("[data-indicator=revenue] td")
    expect(cells).to_have_count(7)
    shown = cells.all_inner_texts()[1:5]
    go_to(page, "Take it away")
    download(page, "scenario.toml", tmp_path)
    compared = printed(tmp_path, page.locator(".command").last.inner_text())
    summary = compared["summary"]
    change = summary["sr"]["changes"]["revenue"]
    assert shown == [
        *(f"{summary[policy]['means']['revenue']:,.0f}" for policy in ("msa", "sr")),
        f"{change['change']:+z.1f}",
        f"{change['low']:+z.1f} to {change['high']:+z.1f}",
    ]
    runs = pd.read_csv(download(page, "runs.csv", tmp_path))
    assert runs["revenue"].tolist() == pytest.approx([run["revenue"] for run in compared["runs"]])


def test_a_refused_value_is_explained_and_no_setting_reaches_another_tab(open_tab):
    page, other = open_tab(), open_tab()
    go_to(page, "What if")
    enter(page, "Periods", "5")
    for label, control, text, message in [
        ("Acceptance", "acceptance", "1.5", "less than or equal to 1"),
        ("Suppliers", "suppliers", "1000000", "Too large for the dashboard"),
        ("Requests", "requests", "<b>many</b>", "'<b>many</b>'"),
        ("B: menu", "b.menu", "9", "menu_limit is 5"),
    ]:
        enter(page, label, text)
        expect(page.locator(f'[data-control="{control}"] .error-line')).to_contain_text(message)
        expect(page.locator(".notices p", has_text=message)).to_be_in_viewport(ratio=1)
    go_to(page, "Watch")
    step_to(page, 2)
    step_to(other, 1)
    expect(other.locator(".clock")).to_have_text("Period 1 of 9")
    expect(page.locator(".clock")).to_have_text("Period 2 of 5")
    expect(page.locator(".header")).to_contain_text("90 suppliers · 90 requests")
    go_to(page, "What if")
    press(page, "Restore the settings")
    expect(page.get_by_label("Acceptance", exact=True)).to_have_value("0.3")
    expect(page.locator(".mm [role=alert]")).to_have_count(0)


def test_the_server_is_for_this_machine_and_works_offline(address):
    def status(path, **headers):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(urllib.request.Request(address + path, headers=headers)) as answer:
                return answer.status
        except urllib.error.HTTPError as error:
            return error.code

    assert address.startswith("http://127.0.0.1:")
    assert status("/") == 200
    assert status("/", Host="elsewhere.example") == 403
    assert status("/", Origin="http://elsewhere.example") == 403
    assert status("/_solara/cdn/not-shipped@1.0.0/index.js") == 404
