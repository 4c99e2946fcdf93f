"""What a user does on the page."""

import re

from playwright.sync_api import expect

PATIENCE = 180_000
expect.set_options(timeout=PATIENCE)
# The header and each part of a tab are drawn on their own, in no fixed order.
PARTS = {
    "Start": ".start:has(.transport):has(.choices)",
    "Watch": ".watch:has(.transport):has(.maps):has(.trends)",
    "Ask why": ".why:has(.transport):has(.chooser):has(.maps):has(.stories)",
    "What if": ".what-if:has(.controls):has(.trial)",
    "Take it away": ".take-away:has(.sheets)",
    "Sweeps": ".sweeps:has(.browser)",
}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_tab(page, name):
    expect(page.get_by_role("tab", selected=True)).to_have_text(name)
    expect(page.locator(PARTS[name])).to_be_visible()


def go_to(page, name):
    """And wait for the settings, which a busy machine applies in the background."""
    page.get_by_role("tab", name=name).click()
    expect_tab(page, name)
    expect(page.locator(".loading")).to_have_count(0)


def slide_to(page, period):
    page.get_by_role("slider", name="Period", exact=True).fill(str(period))
    expect(page.locator(".clock")).to_contain_text(f"Period {period} of")


def enter(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def step_to(page, last):
    for period in range(1, last + 1):
        press(page, "Step")
        expect(page.locator(".clock")).to_contain_text(f"Period {period} of")
    expect_tab(page, "Watch")


def start_long_comparison(page):
    go_to(page, "What if")
    enter(page, "Days to compare", "1000")
    press(page, "Run comparison")
    expect(page.locator(".trial [role=status]")).to_have_text(re.compile(r"^[1-9]\d* of 2000 runs"))


def download(page, name, folder):
    with page.expect_download() as started:
        press(page, f"Download {name}")
    assert started.value.suggested_filename == name
    started.value.save_as(folder / name)
    return folder / name
