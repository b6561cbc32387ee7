"""The what-if controls. Their positions are kept with the project, and the study itself is not edited."""

from functools import partial
from typing import Any

from nicegui import events, ui

from planner.app import editing
from planner.app.jobs.levers import Lever, Panel
from planner.app.screens.widgets import box, button, drop_down, text
from planner.app.session import Session
from planner_io.columns import Row

RULES = {"must": "Fund these, whatever they earn", "never": "Rule these out"}


class ControlPanel:
    def __init__(self, session: Session, panel: Panel) -> None:
        self.session, self.panel = session, panel
        self.is_following = False
        with box("line"):
            text("What if…", "grow", "h2")
            self.reset = button("Reset", partial(session.set_controls, {}), "quiet")
        if panel.first_budget:
            button("Set a budget", self._add_budget, "quiet")
        self.levers = {lever: self._lever(lever) for lever in panel.levers}
        self.rules = {
            rule: drop_down(label, panel.designs, [], partial(self._force, rule), multiple=True)
            for rule, label in (RULES.items() if panel.designs else ())
        }
        self.follow()

    def follow(self) -> None:
        """Shows the positions that the project has, which a reset or another tab may have moved."""
        controls, self.is_following = self.session.controls, True
        for lever, (slider, number) in self.levers.items():
            slider.value = number.value = controls.get(lever.label, lever.start)
        for rule, select in self.rules.items():
            select.value = [name for name in controls.get(rule, ()) if name in self.panel.designs]
        self.reset.set_enabled(bool(controls))
        self.is_following = False

    def _add_budget(self) -> None:
        budget: Row = {"budget": "Capex", "limit": self.panel.first_budget}
        self.session.edit(editing.added(self.session.open.draft, {"budgets": [budget]}))

    def _lever(self, lever: Lever) -> tuple[ui.slider, ui.number]:
        with box("lever"):
            text(lever.label, tag="span")
            prefix = lever.prefix or None
            number = ui.number(
                step=lever.step, prefix=prefix, suffix=lever.suffix or None, on_change=partial(self._move, lever)
            )
            number.props("dense outlined debounce=600 bg-color=white").props["aria-label"] = lever.label
            slider = ui.slider(min=lever.least, max=lever.most, step=lever.step, on_change=partial(self._move, lever))
            slider.props("dense").props["aria-label"] = lever.label
        return slider, number

    def _move(self, lever: Lever, event: events.ValueChangeEventArguments[Any]) -> None:
        if event.value is not None and not self.is_following:
            others = {key: own for key, own in self.session.controls.items() if key != lever.label}
            position = round(event.value, 6)
            self.session.set_controls(others if position == lever.start else others | {lever.label: position})

    def _force(self, rule: str, event: events.ValueChangeEventArguments[Any]) -> None:
        if not self.is_following:
            controls = self.session.controls
            controls |= {
                other: [name for name in controls.get(other, ()) if name not in event.value] for other in RULES
            }
            controls[rule] = list(event.value)
            self.session.set_controls({key: own for key, own in controls.items() if own != []})
