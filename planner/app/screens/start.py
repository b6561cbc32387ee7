"""Start from exports, a study or an example, or take up earlier work."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from nicegui import ui

from planner.app.jobs.opening import Opened, open_own, open_uploaded
from planner.app.project import Saved, saved_projects
from planner.app.screens.widgets import box, button, card, drop_zone, notices, text
from planner.app.session import EXAMPLES, Session
from planner.app.words import problems_of
from planner_io.faults import InputError

EXPORTS = {
    "orders": ("Order lines", "A date, a product and a quantity on each row, for a year or more"),
    "master": ("Product list", "Each product's lead time and unit cost. You can add it later."),
}
STUDIES = {
    "distributor": ("A distributor", "Should it centralise 200 spare parts?"),
    "manufacturer": ("A manufacturer", "Which common items should it fund?"),
    "retailer": ("A retailer", "What if its customers will not wait?"),
}


class StartScreen:
    def __init__(self, session: Session) -> None:
        self.session = session
        text("Which stocks should you pool?", tag="h1")
        text("Your files stay on this computer, and are never changed.", "hint")
        self.trouble = box()
        with box("columns wide-left"):
            self.exports = card("Start from two exports", "Drop an Excel or CSV file on each, or click to choose.")
            with card("Or open a study", "One that the planner wrote, or that you filled in."):
                hint = "A workbook with any history that it names, its CSV files, or a zip file"
                drop_zone(session, "Study", hint, partial(self._open, open_uploaded), multiple=True)
        with self.exports:
            self.zones = box("stack")
        self._draw_zones()
        with card("Or try an example", "All of them are invented."), box("tiles"):
            _tile("Two ERP exports", "From order lines to a decision", self._try_exports)
            for name, words in STUDIES.items():
                _tile(*words, partial(self._open, open_own, EXAMPLES / name))
        self.earlier = box()
        self._draw_earlier()

    def _draw_zones(self) -> None:
        dropped = self.session.dropped
        with self.zones.clear():
            with box("columns"):
                for role, (title, hint) in EXPORTS.items():
                    hint = f"✓ {dropped[role].name}" if role in dropped else hint
                    drop_zone(self.session, title, hint, partial(self._take, role))
            button("Check the data", self._start, "main").set_enabled("orders" in dropped)

    def _draw_earlier(self) -> None:
        with self.earlier.clear():
            if saved := saved_projects():
                with card("Earlier work", "The app keeps its own copy of each, with your edits."):
                    for each in saved:
                        with box("line"):
                            text(each.state.name, "grow", "span")
                            text(f"{datetime.fromtimestamp(each.changed):%Y-%m-%d %H:%M}", "hint", "span")
                            button("Continue", partial(self._continue, each), "quiet")
                            button("Delete", partial(self._ask_to_delete, each), "quiet")

    def _take(self, role: str, drop: Path) -> None:
        self.session.dropped[role] = next(drop.iterdir())
        self._draw_zones()

    def _start(self) -> None:
        self.session.start_from_exports(self.session.dropped)
        self.session.dropped = {}
        ui.navigate.to("/check")

    def _try_exports(self) -> None:
        exports = {"orders": EXAMPLES / "exports" / "orders.csv", "master": EXAMPLES / "exports" / "products.xlsx"}
        self.session.start_from_exports(exports, "Two ERP exports (invented)")
        ui.navigate.to("/check")

    async def _open(self, job: Callable[[Path, Path], Opened], path: Path) -> None:
        self.trouble.clear()
        outcome = await self.session.open_study(job, path)
        with self.trouble:
            notices((problem.text for problem in outcome.problems), "fault")
        if outcome.value:
            ui.navigate.to("/edit" if outcome.value.has_faults else self.session.first_step)

    def _continue(self, saved: Saved) -> None:
        if self._succeeds(partial(self.session.resume, saved.folder)):
            ui.navigate.to(self.session.first_step)

    async def _ask_to_delete(self, saved: Saved) -> None:
        question = f"Delete the app's copy of “{saved.state.name}”?"
        with ui.dialog() as dialog, card(question, "Its edits are lost. Your own files are not touched."), box("line"):
            button("Keep it", dialog.close)
            button("Delete it", partial(dialog.submit, True), "main")
        if await dialog and self._succeeds(partial(self.session.delete, saved.folder)):
            ui.navigate.reload()

    def _succeeds(self, action: Callable[[], None]) -> bool:
        with self.trouble.clear():
            try:
                action()
            except InputError as error:
                notices((problem.text for problem in problems_of(error)), "fault")
                return False
        return True


def _tile(title: str, hint: str, on_click: Callable[[], object]) -> None:
    with box("tile", "button").on("click", on_click):
        text(title, "title", "span")
        text(hint, "hint", "span")
