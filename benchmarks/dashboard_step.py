"""Time from a click on Step until the period is drawn, in headless Chromium.

    python benchmarks/dashboard_step.py [arguments of menumatch dashboard]

Each day has a new seed, so every step simulates both policies. The target is 300 ms on the
default scenario.
"""

import shutil
import statistics
import sys

from dashboard_browser import chromium, serving
from playwright.sync_api import expect

DAYS = 5

# A timer that is set in an animation frame fires once that frame has been painted.
STEP = """() => new Promise(resolve => {
    const parts = ['.clock', '.maps', '.trends'].map(name => document.querySelector(name));
    const drawn = () => parts.map(part => part.innerHTML);
    const before = drawn(), started = performance.now();
    const look = () => drawn().every((now, index) => now !== before[index])
        ? setTimeout(() => resolve(performance.now() - started))
        : requestAnimationFrame(look);
    document.querySelector('.transport button').click();
    requestAnimationFrame(look);
})"""


def main() -> None:
    path = shutil.which("chromium") or sys.exit("There is no chromium on the PATH.")
    times: list[float] = []
    with serving(sys.argv[1:]) as address, chromium(path) as browser:
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(address)
        for seed in range(DAYS):
            page.get_by_role("tab", name="What if").click()
            page.get_by_label("Seed").fill(str(seed))
            page.get_by_role("tab", name="Watch").click()
            expect(page.locator(".clock")).to_contain_text("Period 0 ", timeout=120_000)
            page.wait_for_timeout(1000)
            while page.get_by_role("button", name="Step").is_enabled():
                times.append(page.evaluate(STEP))
                page.wait_for_timeout(200)
    print(f"From click to drawn, over {len(times)} steps at 1920 × 1080:")
    print(f"  first   {times[0]:6.0f} ms")
    print(f"  median  {statistics.median(times):6.0f} ms")
    print(f"  slowest {max(times):6.0f} ms")


if __name__ == "__main__":
    main()
