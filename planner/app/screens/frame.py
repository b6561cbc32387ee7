"""What stands around every screen: the steps, the study's name, and the progress of any long work."""

from collections.abc import Awaitable, Callable

from nicegui import background_tasks, ui

from planner.app.screens.widgets import box, button, text
from planner.app.session import Session
from planner.app.worker import Status
from planner_io.report import DEFAULT_ACCENT
from planner_io.writing.look import COLOURS

STEPS = {
    "/": "Start",
    "/check": "Check the data",
    "/ideas": "Where pooling pays",
    "/edit": "Edit",
    "/decide": "Decide",
    "/hand-over": "Hand over",
}
HEAD = '<link rel="stylesheet" href="/app.css"><script src="/app.js"></script>'
SECONDS_A_LOOK = 0.25


def frame(session: Session, path: str) -> ui.element:
    """Gives the element for the screen to fill."""
    ui.add_head_html(HEAD)
    ui.colors(primary=DEFAULT_ACCENT, negative=COLOURS["loss"])
    ui.page_title(f"{STEPS[path]} · Pooling planner")
    with box("top", "header"):
        text("Pooling planner", "brand", "span")
        with box(tag="nav").props("aria-label=Steps"):
            for number, (target, name) in enumerate(STEPS.items(), 1):
                is_open = session.project is not None or target == "/"
                step = ui.link(name, target) if is_open else text(name, "closed", "span")
                step.props(f"data-step={number} {'aria-current=step' * (target == path)}")
        text(session.project.state.name if session.project else "", "study", "span")
    screen = box(f"screen {path.strip('/') or 'start'}")
    _progress(session)
    return screen


def follow(session: Session, refresh: Callable[[], Awaitable[object]]) -> Callable[[], None]:
    """Calls `refresh` now, and after every change. A page of a study that has been closed starts afresh."""
    client, project = ui.context.client, session.project

    async def refreshed() -> None:
        await client.connected()
        if listener not in session.listeners:  # the page was left, and never came back
            return
        with client:
            if session.project is project:
                await refresh()
            else:
                ui.navigate.to("/")

    def listener() -> None:
        background_tasks.create(refreshed())

    session.listeners.add(listener)
    client.on_delete(lambda: session.listeners.discard(listener))
    listener()
    return listener


def _progress(session: Session) -> None:
    """It stays away for work that is over at once."""
    before: Status | None = None

    def look() -> None:
        nonlocal before
        status = session.quick.status or session.slow.status
        bar.set_visibility(bool(status and before))
        if before := status:
            words.text = before.words
            meter.value = before.share or 0
            meter.props.set_bool("indeterminate", before.share is None)

    with box("progress").props("role=status") as bar:
        meter = ui.linear_progress(show_value=False, size="6px").props("rounded aria-label=Progress")
        words = text("", tag="span")
        button("Cancel", session.cancel, "quiet")
    bar.set_visibility(False)
    ui.timer(SECONDS_A_LOOK, look)
