"""Pinned answers, side by side."""

from dataclasses import replace
from functools import partial
from itertools import count

from nicegui import ui

from planner.app import editing
from planner.app.jobs.answers import Answer
from planner.app.project import Pin
from planner.app.screens.widgets import box, button, text
from planner.app.session import Session
from planner_io.reading.names import as_name, name_key


def pin(session: Session, answer: Answer) -> str:
    project = session.open
    taken = {each.name for each in project.state.pins}
    name = next(name for number in count(1) if (name := f"Version {number}") not in taken)
    project.state.pins.append(Pin(name, project.draft.version, session.controls, answer.figures, answer.scenario))
    project.save()
    return name


class Versions(ui.element):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.pins = session, session.open.state.pins
        self.now: Answer | None = None

    def draw(self) -> None:
        with self.clear():
            if not self.pins:
                text("Nothing is pinned yet", tag="h2")
                text("Pin this version, move a control, and pin again. They then stand side by side here.", "hint")
                return
            columns = [each.figures for each in self.pins] + ([self.now.figures] if self.now else [])
            with box("findings versions"), box("scroll"), box(tag="table"):
                with box(tag="thead"), box(tag="tr"):
                    text("Version", tag="th")
                    for number, each in enumerate(self.pins):
                        with box(tag="th"):
                            name = ui.input(value=each.name).props("dense dark borderless aria-label=Name")
                            name.on("change", lambda event, number=number: self._rename(number, event.args))
                    if self.now:
                        text("Now", tag="th")
                with box(tag="tbody"):
                    for label in columns[0]:
                        with box(tag="tr"):
                            text(label, "title", "td")
                            for figures in columns:
                                text(figures.get(label, ""), tag="td")
                    self._actions()

    def _actions(self) -> None:
        edited = max(n for table, n in self.session.open.draft.last_changed.items() if table != "scenarios")
        with box(tag="tr"):
            box(tag="td")
            for number, each in enumerate(self.pins):
                with box(tag="td"), box("actions"):
                    if each.version < edited:
                        text("These figures are from before your latest edits to the tables.", "hint")
                    button("Set its controls", partial(self.session.set_controls, dict(each.controls)), "quiet")
                    button("Keep as a scenario", partial(self._keep, number), "quiet").set_enabled(bool(each.scenario))
                    button("Unpin", partial(self._unpin, number), "quiet")

    def _rename(self, number: int, name: str) -> None:
        self.pins[number] = replace(self.pins[number], name=as_name(name) or self.pins[number].name)
        self.session.open.save()

    def _unpin(self, number: int) -> None:
        del self.pins[number]
        self.session.open.save()
        self.draw()

    def _keep(self, number: int) -> None:
        draft, kept = self.session.open.draft, self.pins[number]
        if name_key(kept.name) in {name_key(str(row.get("scenario"))) for row in draft.tables["scenarios"].values()}:
            ui.notify(f"A scenario is called “{kept.name}” already. Rename this version first.")
            return
        ui.notify(
            f"“{kept.name}” is now a scenario, and the controls are reset. Risks and evidence tests the plan in it."
        )
        self.session.set_controls({})
        self.session.edit(editing.added(draft, {"scenarios": [row | {"scenario": kept.name} for row in kept.scenario]}))
