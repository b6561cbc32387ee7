"""Times the app in Chromium, from a key press or a click to what the user waits for. Needs Linux or macOS.

python benchmarks/app_speed.py [--picture FILE]

Targets: a control repaints in under 1 s on the distributor, a budget in under 2 s at 5,000 products, and a grid of
40,000 rows opens in under 4 s. The picture is the one in the README.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from measuring import RELEASED_DISTRIBUTOR, ROOT
from workloads import save_distributor

sys.path.insert(0, str(ROOT))
from tests.running_app import RunningApp, see, visit

CONTROLS = "Budget", "Freight", "Lead time", "Demand"
MOVES = 5
SECONDS_TO_LOOK = 2  # between moves, in which the full run starts behind the answer
REPAINTED = """async (before) => {
    const points = () => document.querySelector('#points')?.innerText.split('Unchanged')[0];
    while (!points()?.includes('A what-if') || points() === before) await new Promise(requestAnimationFrame);
    await Promise.all([...document.images].map((image) => image.decode()));
    await new Promise(requestAnimationFrame);
}"""


def repaint(page: Page, control: str) -> str:
    seconds, slider = [], page.get_by_role("slider", name=control)
    for _ in range(MOVES):
        time.sleep(SECONDS_TO_LOOK)
        before, started = page.inner_text("#points").split("Unchanged")[0], time.perf_counter()
        slider.press("ArrowRight")
        page.evaluate(REPAINTED, before)
        seconds.append(time.perf_counter() - started)
    page.get_by_role("button", name="Reset").click()
    page.get_by_text("A what-if").wait_for(state="detached")
    return f"{control} {median(seconds):.2f} s (slowest {max(seconds):.2f})"


def grid(page: Page, app: RunningApp) -> str:
    started = time.perf_counter()
    page.goto(f"{app.origin}/edit?table=products")
    page.locator('[row-index="10"] [col-id=c0]').wait_for()
    rows = page.evaluate("planner.api.getDisplayedRowCount()")
    return f"a grid of {rows:,} rows {time.perf_counter() - started:.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--picture", type=Path)
    picture = parser.parse_args().picture
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        studies = {
            "The distributor": (ROOT / "examples" / "distributor", CONTROLS),
            "The distributor with no refilling hub": (RELEASED_DISTRIBUTOR, CONTROLS),
            "5,000 products": (save_distributor(Path(scratch), 5000, "conversions"), ("Budget",)),
        }
        for name, (study, controls) in studies.items():
            app = RunningApp(Path(scratch, "home"), study, "--port", 0)
            try:
                page = visit(browser, app, [])
                page.goto(f"{app.origin}/decide")
                see(page, "Net value")
                if picture:
                    page.get_by_text("still to be tested").wait_for(state="detached", timeout=0)
                    page.locator(".progress").wait_for(state="hidden")
                    page.screenshot(path=picture)
                    return
                print(
                    f"{name}: {'; '.join([*(repaint(page, each) for each in controls), grid(page, app)])}", flush=True
                )
            finally:
                app.stop()


if __name__ == "__main__":
    main()
