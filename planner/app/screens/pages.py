"""The address of each screen."""

from collections.abc import Callable

from fastapi.responses import RedirectResponse
from nicegui import app, ui

from planner.app.screens import check, decide, edit, hand_over, ideas, start
from planner.app.screens.frame import frame
from planner.app.session import Session
from planner.app.words import problems_of

SCREENS: dict[str, Callable[[Session], object]] = {
    "/": start.StartScreen,
    "/check": check.CheckScreen,
    "/ideas": ideas.IdeasScreen,
    "/edit": edit.EditScreen,
    "/decide": decide.DecideScreen,
    "/hand-over": hand_over.HandOverScreen,
}


def add_pages(session: Session) -> None:
    for path in SCREENS:
        _add_page(session, path)
    app.on_page_exception(lambda error: ui.label(problems_of(error)[0].text))


def _add_page(session: Session, path: str) -> None:
    @ui.page(path, response_timeout=30)
    def page() -> RedirectResponse | None:
        if path != "/" and session.project is None:
            return RedirectResponse("/")
        if path not in ("/", "/check") and not session.open.draft.version:
            return RedirectResponse("/check")
        ui.on_exception(lambda error: ui.notify(problems_of(error)[0].text, type="negative", close_button=True))
        with frame(session, path):
            SCREENS[path](session)
        return None
