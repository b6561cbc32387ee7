"""The few kinds of thing that every screen is made of. A user's text only ever goes in as text."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, TypeVar

from nicegui import events, ui

from planner.app import editing
from planner.app.routes import DROP
from planner.app.session import Session
from planner.app.words import Problem, in_app_words
from planner.app.worker import Outcome
from planner_io import schema
from planner_io.columns import Column
from planner_io.reading.limits import MOST_BYTES
from planner_io.reading.values import CellError, read_value

Value = TypeVar("Value")
MOST_SHOWN = 8


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "", tag: str = "p") -> ui.label:
    label = ui.label(words).classes(classes)
    label.tag = tag
    return label


def card(title: str = "", hint: str = "", classes: str = "") -> ui.element:
    with box(f"card {classes}") as outer:
        if title:
            text(title, tag="h2")
        if hint:
            text(hint, "hint")
    return outer


def button(label: str, on_click: Callable[..., Any], look: Literal["main", "plain", "quiet"] = "plain") -> ui.button:
    style = {"main": "unelevated", "plain": "outline", "quiet": "flat dense"}[look]
    return ui.button(label, on_click=on_click).props(f"no-caps no-wrap :ripple=false {style}")


def link_button(label: str, target: str, look: Literal["main", "plain", "quiet"] = "main") -> ui.button:
    return button(label, lambda: ui.navigate.to(target), look)


def drop_down(label: str, options: Any, value: Any, on_change: Callable[..., Any], multiple: bool = False) -> ui.select:
    select = ui.select(options, label=label, value=value, on_change=on_change, multiple=multiple)
    return select.props("outlined dense options-dense stack-label bg-color=white")


def findings(html: str, classes: str = "") -> ui.html:
    """Only for what the report's own template has written, which escapes all text."""
    return ui.html(html, sanitize=False).classes(f"findings {classes}")


def notices(texts: Iterable[str], kind: Literal["fault", "warning", "note"]) -> None:
    if not (texts := list(texts)):
        return
    with box(f"notice {kind}").props(f"role={'alert' if kind == 'fault' else 'status'}"):
        for words in texts[:MOST_SHOWN]:
            text(words)
        if rest := texts[MOST_SHOWN:]:
            with ui.expansion(f"{len(rest):,} more").props("dense"):
                for words in rest[:200]:
                    text(words)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], label: str) -> None:
    with box("findings"), box("scroll") as region, box(tag="table"):
        region.props.update({"role": "region", "aria-label": label, "tabindex": 0})
        with box(tag="thead"), box(tag="tr"):
            for heading in headings:
                text(heading, tag="th")
        with box(tag="tbody"):
            for row in rows:
                with box(tag="tr"):
                    for cell in row:
                        text(cell, tag="td")


def drop_zone(session: Session, title: str, hint: str, then: Callable[[Path], Any], multiple: bool = False) -> None:
    """`then` is given a folder that holds just the files that were dropped or chosen."""

    async def arrived(event: events.GenericEventArguments) -> None:
        drop = str(event.args.get("drop"))
        if "error" in event.args or not DROP.fullmatch(drop):
            ui.notify(event.args.get("error"), type="negative", close_button=True, timeout=0)
        elif isinstance(result := then(session.inbox / drop), Awaitable):
            await result

    with box("drop", "label"):
        text(title, "title", "span")
        text(hint, "hint", "span")
        chooser = ui.element("input").props(f"type=file {'multiple' * multiple}")
        chooser.props["aria-label"] = title
        chooser.on(
            "change", arrived, js_handler=f"async event => emit(await planner.upload(event.target, {MOST_BYTES}))"
        )


def field(label: str, column: Column, value: str, take: Callable[[str], Any], session: Session) -> Any:
    """For one cell. What is typed is passed on as the user leaves the box, and any fault shows beneath it."""

    def fault(typed: str) -> str | None:
        try:
            if typed.strip():
                read_value(typed, column, editing.context_of(session.open.draft))
        except CellError as error:
            return in_app_words(str(error)[0].upper() + str(error)[1:])
        return None

    if column.kind == "choice":
        options = list(dict.fromkeys([*column.choices, *filter(None, [value])]))
        return drop_down(label, options, value or column.default, lambda event: take(event.value))
    entry = ui.input(label, value=value, validation=fault)
    entry.props("outlined dense stack-label hide-bottom-space no-error-icon bg-color=white")
    return entry.on("change", lambda event: take(event.args))


def cell_field(session: Session, label: str, table_name: str, ids: Sequence[int], name: str) -> None:
    """It edits the study in place. For settings, `name` is the setting's."""
    draft, is_setting = session.open.draft, table_name == "settings"
    meaning = (schema.SETTING_VALUES if is_setting else editing.TABLES[table_name])[name]
    column = schema.SETTINGS["value"] if is_setting else meaning
    value = editing.shown(draft.tables[table_name][ids[0]].get(column.name), meaning)
    field(
        label, meaning, value, lambda typed: session.edit(editing.typed(draft, table_name, ids, column, typed)), session
    )


def setting_field(session: Session, label: str, name: str) -> None:
    cell_field(session, label, "settings", [editing.SETTING_IDS[name]], name)


def trouble(problems: Sequence[Problem], was_cut_short: bool, again: Callable[[], Any]) -> None:
    """With the way out: to try again, or to mend the cells."""
    notices(dict.fromkeys(problem.text for problem in problems), "note" if was_cut_short else "fault")
    if was_cut_short:
        button("Try again", again)
    elif any(cell.sheet.lower() in editing.TABLES for problem in problems for cell in problem.cells):
        link_button("Mend the study", "/edit")


class Awaited(ui.element):
    """Shows what a worker gives. Until then, it has what it had before, dimmed, or else a sign that it is waiting."""

    def __init__(self, again: Callable[[], Any], classes: str = "") -> None:
        super().__init__()
        self.classes(f"awaited {classes}")
        self._again, self._asked, self._shown = again, 0, 0
        with self:
            box("placeholder")

    def dim(self) -> None:
        self.props("aria-busy=true")

    async def show(self, asking: Awaitable[Outcome[Value]], draw: Callable[[Value], object]) -> Value | None:
        """Gives the value only if nothing has been asked for since."""
        ticket = self._asked = self._asked + 1
        self.dim()
        outcome = await asking
        if self.is_deleted or ticket < self._shown or (outcome.value is None and not outcome.problems):
            return None
        self._shown = ticket
        with self.clear():
            if outcome.value is None:
                trouble(outcome.problems, outcome.was_cut_short, self._again)
            else:
                draw(outcome.value)
        if ticket < self._asked:
            return None
        self.props("aria-busy=false")
        return outcome.value
