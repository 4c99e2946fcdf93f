"""How long a working day takes to play at the usual speed, in headless Chromium.

    python benchmarks/dashboard_play.py [arguments of menumatch dashboard]

The target is about a minute for the five hours of the preset `working-day`.
"""

import shutil
import sys
import time

from dashboard_browser import chromium, serving


def main() -> None:
    path = shutil.which("chromium") or sys.exit("There is no chromium on the PATH.")
    with serving(sys.argv[1:] or ["working-day"]) as address, chromium(path) as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 850})
        page.set_default_timeout(900_000)
        page.goto(address)
        page.get_by_role("tab", name="Watch").click()
        page.locator(".maps").wait_for()
        started = time.perf_counter()
        page.get_by_role("button", name="Play").click()
        page.get_by_label("Verdict").wait_for()
        print(f"From Play to the verdict: {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
