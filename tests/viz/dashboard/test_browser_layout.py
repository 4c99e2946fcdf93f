"""The page on screens of several sizes, and the browser's own buttons, in real Chromium."""

from playwright.sync_api import expect

from tests.viz.dashboard.actions import enter, expect_tab, go_to, press, slide_to

PHONE, LOW_SCREEN = (390, 700), (1280, 600)
SCREENS = (1920, 1080), (1280, 720), LOW_SCREEN, (800, 900), PHONE, (360, 640)
# Only these parts, and the page itself, may scroll, and only downwards.
CUT_OFF = """() => [document.documentElement, ...document.querySelectorAll('.mm *:not(svg, svg *)')]
    .filter(part => getComputedStyle(part).overflowX !== 'visible' && !part.matches('input, .map'))
    .filter(part => part.scrollWidth > part.clientWidth + 1
        || (part.scrollHeight > part.clientHeight + 1
            && !part.matches('html, .controls, .outcome, .choices, .take-away')))
    .map(part => part.outerHTML.slice(0, 120))"""
ARE_PAINTED = """all => all.map(canvas => canvas.checkVisibility()
    && canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
        .data.some(Boolean))"""
HEIGHTS = "parts => parts.map(part => part.getBoundingClientRect().height)"


def resize(page, size):
    width, height = size
    page.set_viewport_size({"width": width, "height": height})
    page.evaluate("document.fonts.ready.then(() => null)")  # A stand-in font is wider.


def assert_nothing_is_cut_off(page, last_to_come):
    expect(page.locator(last_to_come).first).to_be_visible()
    for size in SCREENS:
        resize(page, size)
        assert page.evaluate(CUT_OFF) == [], (last_to_come, size)
        plots = page.locator(".plot, .map").evaluate_all(HEIGHTS)
        assert all(height >= 50 for height in plots), (last_to_come, size, plots)


def test_nothing_is_cut_off_or_squeezed_on_any_screen(page):
    assert_nothing_is_cut_off(page, ".cards")
    page.locator("[data-preset=ride-hailing]").click()
    expect(page.locator(".clock")).to_have_text("Period 0 of 15")
    go_to(page, "What if")
    for label, text in {"Suppliers": "40", "Periods": "4", "Days to compare": "3"}.items():
        enter(page, label, text)
    press(page, "Run comparison")
    assert_nothing_is_cut_off(page, ".changes")

    go_to(page, "Watch")
    slide_to(page, 4)
    press(page, "How did each party do?")
    assert_nothing_is_cut_off(page, ".verdict li")
    go_to(page, "Ask why")
    assert_nothing_is_cut_off(page, ".story table")
    press(page, "Why this menu?")
    assert_nothing_is_cut_off(page, ".reasons")
    go_to(page, "Take it away")
    assert_nothing_is_cut_off(page, ".command")
    go_to(page, "Sweeps")
    assert_nothing_is_cut_off(page, ".changes")


def test_a_working_day_plays_with_moving_drivers_and_prices_and_fits_any_screen(page):
    page.locator("[data-preset=working-day]").click()
    expect(page.locator(".time")).to_have_text("0:00")
    go_to(page, "What if")
    page.get_by_label("Policy B").select_option("cr")
    page.get_by_label("B: prices").select_option("surge")
    for label, text in {"Online": "10", "Periods": "32", "Requests": "150"}.items():
        enter(page, label, text)
    go_to(page, "Watch")
    slide_to(page, 8)
    driver = page.locator(".map").first.locator(".mark.occupied").first.element_handle()
    position = driver.evaluate("mark => mark.style.translate")
    page.get_by_label("Speed").select_option("4×")
    press(page, "Play")
    expect(page.locator(".time")).to_have_text("0:16")
    assert driver.evaluate("mark => mark.style.translate") != position
    assert page.locator(".prices").evaluate_all(ARE_PAINTED) == [False, True]
    expect(page.locator(".plot polygon.occupied")).to_have_count(2)
    assert_nothing_is_cut_off(page, ".verdict")
    assert "supplier" not in page.locator(".mm").inner_text().lower()

    page.locator(".mark.lost").first.dispatch_event("click")
    expect(page.locator(".story").first).to_contain_text("Quoted fare")
    page.get_by_label("Choose a driver").select_option("0")
    assert_nothing_is_cut_off(page, ".story:has(.shift) table")
    assert "supplier" not in page.locator(".mm").inner_text().lower()


def test_a_new_tab_opens_at_its_top_and_back_returns_to_the_one_before(page):
    resize(page, PHONE)
    for card, tab in ("[data-preset=paper]", "Watch"), ("[data-lesson=length]", "What if"):
        page.locator(card).evaluate("card => card.scrollIntoView()")
        assert page.evaluate("scrollY") > 200
        page.locator(card).click()
        expect_tab(page, tab)
        expect(page.locator(".header h1")).to_be_in_viewport(ratio=1)
        page.go_back()
        expect_tab(page, "Start")
    page.go_forward()
    expect_tab(page, "What if")
    go_to(page, "Take it away")
    page.go_back()
    page.go_back()
    expect_tab(page, "Start")
    page.go_forward()
    expect_tab(page, "What if")
