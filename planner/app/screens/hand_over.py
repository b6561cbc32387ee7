"""Download the reports, the stock levels and the study."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from planner.app.jobs import downloads
from planner.app.project import TEMPLATES
from planner.app.screens.assumptions import unconfirmed
from planner.app.screens.frame import follow
from planner.app.screens.widgets import box, button, card, drop_zone, notices, setting_field, text, trouble
from planner.app.session import Session
from planner.app.worker import Worker
from planner_io import schema
from planner_io.reading.values import CellError, Context, Folder, read_value
from planner_io.wording import listed
from planner_io.writing.formats import can_write_pdf

REPORTS = {
    "pptx": ("Slides", "A PowerPoint deck, with charts that you can edit"),
    "docx": ("Document", "The same story in Word"),
    "pdf": ("PDF", "The same story, ready to print"),
    "html": ("Web page", "One file that opens in any browser"),
    "xlsx": ("Workbook", "Every figure, with a live cash flow"),
    "csv": ("CSV tables", "Every table of results, for other programs"),
}
COVER = {
    "title": "Title",
    "client": "Client",
    "author": "Author",
    "date": "Date",
    "accent_colour": "Colour, as #00695C",
}


class HandOverScreen:
    def __init__(self, session: Session) -> None:
        self.session, self.project = session, session.open
        self.cautions, self.trouble = box("stack"), box("stack")
        with box("columns wide-left"):
            with box("stack"):
                with card("Reports", "The first takes a while, since it runs every test of the plan."):
                    for kind, words in REPORTS.items():
                        if kind != "pdf" or can_write_pdf():
                            self._offer(*words, partial(self._report, kind), is_main=kind == "pptx")
                with card("To put it to work"):
                    levels, study = (
                        partial(self._download, session.quick, job) for job in (downloads.levels, downloads.the_study)
                    )
                    self._offer("Stock levels", "One row for each stock, to enter in an ERP system", levels)
                    self._offer("Study", "A workbook, with any history, that gives this same answer", study)
            with box("stack side"):
                with card("The cover"), box("stack"):
                    for name, label in COVER.items():
                        setting_field(session, label, name)
                with card("Your firm's look"):
                    self.look = box("stack")
        follow(session, self._refresh)

    async def _refresh(self) -> None:
        with self.cautions.clear():
            if self.project.state.controls:
                with box("notice note line"):
                    text("The what-if controls have been moved. Every download has those changes.", "grow")
                    button("Reset them", partial(self.session.set_controls, {}), "quiet")
            if titles := unconfirmed(self.session):
                left = listed([title.lower() for title in titles], 9, quote=False)
                notices([f"Still to confirm, under Check the data: {left}."], "warning")
        self._draw_look()

    def _draw_look(self) -> None:
        with self.look.clear():
            drop_zone(self.session, "Template or logo", "A PowerPoint file, a Word file or a picture", self._take, True)
            for kind, name in self.project.state.templates.items():
                with box("line"):
                    text(f"✓ {Path(name).name}", "grow")
                    button("Remove", partial(self._remove_template, kind), "quiet")
            if self.project.draft.setting("logo"):
                with box("line"):
                    text("✓ A logo", "grow")
                    button("Remove", partial(self.session.link, "logo", None), "quiet")

    def _offer(self, title: str, hint: str, get: Callable[[], object], is_main: bool = False) -> None:
        with box("line"):
            text(title, "title fixed-width", "span")
            text(hint, "hint grow", "span")
            button("Download", get, "main" if is_main else "plain").props["aria-label"] = f"Download {title}"

    async def _report(self, kind: str) -> None:
        await self._download(self.session.slow, downloads.a_report, kind, self.project.state.templates.get(kind))

    async def _download(self, worker: Worker, job: Callable[..., downloads.Download], *arguments: object) -> None:
        self.trouble.clear()
        title = str(self.project.draft.setting("title") or self.project.state.name)
        outcome = await worker.once(job, self.project.version, self.session.controls, title, *arguments)
        if self.trouble.is_deleted:
            return
        with self.trouble:
            if outcome.value:
                ui.download.content(outcome.value.content, outcome.value.name)
            else:
                trouble(outcome.problems, outcome.was_cut_short, partial(self._download, worker, job, *arguments))

    async def _take(self, drop: Path) -> None:
        with self.trouble.clear():
            for path in sorted(drop.iterdir()):
                if path.suffix.lower() in (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp"):
                    self._take_logo(path)
                else:
                    await self._take_template(path)
        self._draw_look()

    def _take_logo(self, path: Path) -> None:
        try:
            read_value(path.name, schema.SETTING_VALUES["logo"], Context(folder=Folder(path.parent, is_sealed=True)))
        except CellError as error:
            notices([str(error)], "fault")
        else:
            self.session.link("logo", path)

    async def _take_template(self, path: Path) -> None:
        outcome = await self.session.quick.once(downloads.check_template, path)
        notices((problem.text for problem in outcome.problems), "fault")
        if kind := outcome.value:
            shutil.copy(path, self.project.folder / TEMPLATES)
            self.project.state.templates[kind] = path.name
            self.project.save()

    def _remove_template(self, kind: str) -> None:
        del self.project.state.templates[kind]
        self.project.save()
        self._draw_look()
