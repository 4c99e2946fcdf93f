"""What a user does on the page."""

import re

from playwright.sync_api import expect

PATIENCE = 180_000
expect.set_options(timeout=PATIENCE)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go_to(page, name):
    """And wait for the settings, which a busy machine applies in the background."""
    tab = page.get_by_role("tab", name=name)
    tab.click()
    expect(tab).to_have_attribute("aria-selected", "true")
    expect(page.locator(".loading")).to_have_count(0)


def slide_to(page, period):
    """Just after a change of tab, the slider may still be the old tab's. Then slide again."""
    for timeout in 5_000, 30_000, None:
        page.get_by_role("slider", name="Period", exact=True).fill(str(period))
        try:
            return expect(page.locator(".clock")).to_contain_text(f"{period} of", timeout=timeout)
        except AssertionError:
            if timeout is None:
                raise


def enter(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def step_to(page, last):
    for period in range(1, last + 1):
        press(page, "Step")
        expect(page.locator(".clock")).to_contain_text(f"Period {period} of")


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
