"""Presets, lessons and the loading of a city, in real Chromium."""

import re

from playwright.sync_api import expect

import menumatch
from scenarios.presets import PRESETS
from tests.viz.dashboard.actions import expect_tab, go_to, press


def test_a_preset_takes_one_click_and_its_day_ends_with_its_money_and_a_verdict(page):
    expect(page.locator("[data-preset]")).to_have_count(len(PRESETS))
    page.locator("[data-preset=crowd-delivery]").click()
    expect(page.locator(".clock")).to_have_text("Period 0 of 12")
    go_to(page, "What if")
    edits = {
        "periods": 3,
        "suppliers": 30,
        "requests": 30,
        "bonus_limit": 9,
        "utility.constant": -3,
    }
    for key, value in edits.items():
        page.locator(f'[data-control="{key}"] [type=range]').fill(str(value))
    page.get_by_label("Policy A").select_option("cr")
    go_to(page, "Watch")
    press(page, "Play")
    expect(page.get_by_label("Verdict")).to_contain_text(re.compile("On this day, erm .* USD"))
    run = menumatch.run("crowd-delivery", policy="erm", **edits).indicators
    assert run["bonuses"] > 0
    expect(page.get_by_label("Money so far").last.locator("b")).to_have_text(
        [f"{run[name]:.1f}" for name in ("fares", "supplier_pay", "bonuses")]
    )
    go_to(page, "Start")
    page.locator("[data-preset=ride-hailing]").click()
    expect(page.locator(".scenario")).to_contain_text("ride-hailing · town · 150 suppliers")


def test_a_lesson_takes_one_click_and_its_second_part_turns_the_verdict(page):
    page.locator("[data-lesson=length]").click()
    expect(page.get_by_label("Verdict")).to_contain_text("Use cr:menu=5")
    expect(page.locator(".lesson")).to_contain_text("the 5 closest requests earns more")
    press(page, "2. Long menus get ignored")
    expect(page.get_by_label("Verdict")).to_contain_text("Use cr:menu=2")
    page.get_by_label("Slide requests").fill("50")
    expect(page.locator(".lesson")).to_contain_text("You have changed")
    expect(page.locator(".outcome")).to_contain_text("This comparison is old")


def test_the_page_says_that_a_city_is_loading_and_stays_usable(page, server_folder):
    go_to(page, "What if")
    (server_folder / "slow").touch()
    try:
        page.get_by_label("City").select_option("town.csv")
        expect(page.locator(".loading")).to_contain_text("Loading the city town.csv")
        expect(page.locator(".loading")).to_be_in_viewport(ratio=1)
        expect(page.get_by_label("City")).to_have_value("town.csv")
        page.get_by_role("tab", name="Start").click()
        expect_tab(page, "Start")
        press(page, "Play")
        expect(page.locator(".clock")).to_have_text(re.compile("Period [3-9] of 9"))
        expect(page.locator(".scenario")).to_have_text(re.compile("old .*built-in"))
        expect(page.locator(".maps .card").first).not_to_have_css("filter", "none")
    finally:
        (server_folder / "slow").unlink()
    expect(page.locator(".loading")).to_have_count(0)
    expect(page.locator(".scenario")).to_have_text(re.compile(r"^\s*paper · town"))
    expect(page.locator(".maps .card").first).to_have_css("filter", "none")
    expect(page.locator(".scale .bar").first).to_contain_text("mile")
