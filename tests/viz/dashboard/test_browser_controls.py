"""What the controls and the cards say in the market `ride-hailing`, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

import menumatch
from tests.viz.dashboard.actions import enter, go_to, press, slide_to


@pytest.fixture
def page(page):
    page.locator("[data-preset=ride-hailing]").click()
    expect(page.locator(".clock")).to_have_text("Period 0 of 15")
    return page


def test_a_setting_says_at_once_what_became_of_it_and_a_comparison_can_be_followed(page):
    notices = page.locator(".notices")
    go_to(page, "What if")
    page.locator(".controls > details").evaluate_all("all => all.forEach(one => one.open = true)")

    enter(page, "Utility", "{constant=-1,pay=0.3}")
    expect(page.get_by_label("Utility: pay", exact=True)).to_have_value("0.3")
    enter(page, "Utility: pay", "0.5")
    expect(page.get_by_label("Utility", exact=True)).to_have_value("{constant = -1, pay = 0.5}")

    example = page.locator("[data-control=segments] p.muted").inner_text().partition("Such as ")[2]
    enter(page, "Segments", example)
    enter(page, "Days to compare", "0")
    expect(notices.get_by_role("alert").locator("p")).to_have_text([re.compile("1 to 1,000, not")])
    expect(page.get_by_label("Segments", exact=True)).to_have_value(re.compile("share"))

    enter(page, "Days to compare", "1000")
    page.get_by_label("Policy A").select_option("sr")
    page.get_by_label("Policy B").select_option("cr")
    enter(page, "Segments", "")
    page.get_by_label("City", exact=True).select_option("town.csv")
    enter(page, "Traffic", "3")
    expect(notices).to_contain_text("traffic has no effect")

    page.get_by_role("button", name="Run comparison").dblclick(delay=150)
    status = page.locator(".trial [role=status]")
    expect(status).to_have_text(re.compile(r"^[1-9]\d* of 2000 runs"))
    go_to(page, "Take it away")
    progress = page.get_by_text(re.compile(r"It is running: \d+ of 2000 runs"))
    expect(progress).not_to_have_text(progress.inner_text())
    assert "`" not in page.locator(".mm").inner_text()

    go_to(page, "What if")
    enter(page, "Days to compare", "10")
    expect(page.locator(".trial")).to_contain_text("This comparison is old")
    press(page, "Run comparison")
    page.get_by_role("tab", name="Take it away").click()
    expect(page.get_by_role("button", name="Download runs.csv")).to_be_enabled()
    go_to(page, "What if")
    expect(page.locator(".changes")).to_contain_text("traffic has no effect")
    assert "`" not in page.locator(".mm").inner_text()


def test_the_cards_and_the_verdict_give_the_real_reasons_and_both_sides(page):
    go_to(page, "What if")
    page.get_by_label("Policy A").select_option("sr")
    go_to(page, "Ask why")
    slide_to(page, 3)
    sr, erm = page.locator(".story").all()

    page.get_by_label("Choose a supplier").select_option("24")
    expect(erm.locator("h2")).to_have_text("Supplier 24 under erm")
    expect(erm).to_contain_text(
        re.compile(r"was closer: [\d.]+ miles against [\d.]+\. The platform")
    )

    records = menumatch.run("ride-hailing", "erm").records.query("period == 3")
    arrived, offered = (
        set(records.query("event == @event")["request"].dropna()) for event in ("arrival", "offer")
    )
    page.get_by_label("Choose a request").select_option(str(min(arrived - offered)))
    expect(erm.locator(".sentence")).to_have_text(
        re.compile(r"^\s*Was offered to nobody. The nearest was supplier .*(would take|would cost)")
    )
    press(page, "Why this menu?")
    expect(sr.locator(".left-off").first).to_contain_text("was offered request")
    assert " got " not in sr.locator(".reasons").inner_text()

    go_to(page, "What if")
    page.get_by_text("More on the market").click()
    enter(page, "Periods", "2")
    enter(page, "Suppliers", "20")
    enter(page, "Days", "2")
    go_to(page, "Watch")
    page.get_by_role("button", name="Play").dblclick(delay=150)
    verdict = page.get_by_label("Verdict")
    expect(verdict).to_contain_text(re.compile(r"In this run, .* gained [\d.]+ USD a day"))
    press(page, "How did each party do?")
    for policy in "sr", "erm":
        run = menumatch.run("ride-hailing", policy, periods=2, suppliers=20, days=2).indicators
        expect(verdict.locator("li", has_text="an hour")).to_contain_text(
            f"{run['pay_per_hour']:.1f}"
        )
