"""The screening, and the form that turns one of its ideas into a design with a price."""

from collections.abc import Mapping
from functools import partial

from nicegui import ui

from planner.app import editing
from planner.app.jobs.answers import Idea, Screening, screening
from planner.app.screens.frame import follow
from planner.app.screens.widgets import Awaited, box, button, card, field, findings, notices, text
from planner.app.session import Session
from planner_io import schema
from planner_io.columns import Row
from planner_io.reading.names import name_key
from planner_io.reading.values import CellError, read_value

WAREHOUSE: Row = {"design": "Central warehouse", "pool_by": "product"}
PRICE = {"design": "Name", "investment": "Investment", "running_cost": "Running cost"}
DIRECT = {"extra_unit_cost": "Extra freight or finishing", "delay_days": "Delay to customers"}
REFILLING = {"transfer_days": "Time from hub to site", "transfer_unit_cost": "Freight from hub to site"}
SERVES = {
    "customers": "It replaces the sites' stocks",
    "sites": "It refills the sites",
    "either": "The planner picks for each product",
}


class IdeasScreen:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.main = Awaited(lambda: self.again())
        self.dialog = ui.dialog()
        self.again = follow(session, self._refresh)

    async def _refresh(self) -> None:
        await self.main.show(self.session.quick.ask(screening, self.session.open.version), self._draw)

    def _draw(self, found: Screening) -> None:
        with box("columns wide-left"):
            with card():
                findings(found.headline + found.findings)
            with box("stack side"):
                if found.has_sites:
                    with card("Price a central warehouse", "The planner picks the products that are worth moving."):
                        button("Add a central warehouse", partial(self._ask, {"designs": [WAREHOUSE]}, True), "main")
                with card("Or price one idea", "Each becomes a design that competes for the money."):
                    for idea in found.ideas:
                        self._idea(idea)
                    if not found.ideas:
                        text("No idea would save anything.", "hint")

    def _idea(self, idea: Idea) -> None:
        with box("line"):
            with box("grow"):
                text(idea.name, "title")
                text(f"Saves {idea.saving} a year. Worth up to {idea.worth}.", "hint")
            button("Price it", partial(self._ask, idea.rows, False), "quiet").props["aria-label"] = f"Price {idea.name}"

    def _ask(self, rows: Mapping[str, list[Row]], may_serve_either_way: bool) -> None:
        design, draft = rows["designs"][0], self.session.open.draft
        typed = {name: editing.shown(value, schema.DESIGNS[name]) for name, value in design.items()}
        typed["serves"] = typed.get("serves") or "customers"
        context = editing.context_of(draft)

        def draw_fields(labels: Mapping[str, str]) -> None:
            with box("fields three"):
                for name, label in labels.items():
                    column = schema.DESIGNS[name]
                    unit = column.unit.replace("money", context.currency).replace("period", context.period).strip()
                    label += f" ({unit})" if unit else ""
                    field(label, column, typed.get(name, ""), partial(typed.__setitem__, name), self.session)

        def draw_terms(serves: str) -> None:
            typed["serves"] = serves
            with terms.clear():
                if serves != "sites" and design["pool_by"] != "stock":
                    draw_fields(DIRECT)
                if serves != "customers":
                    draw_fields(REFILLING)

        def add() -> None:
            unused = {"customers": REFILLING, "sites": DIRECT}.get(typed["serves"], {})
            cells = {name: own for name, own in typed.items() if own.strip() and name not in unused}
            with trouble.clear():
                notices(faults := self._faults(cells), "fault")
            if not faults:
                row = {name: read_value(own, schema.DESIGNS[name], context) for name, own in cells.items()}
                members = [member | {"design": row["design"]} for member in rows.get("members", ())]
                self.session.edit(editing.added(draft, {"designs": [row], "members": members}))
                ui.navigate.to("/decide")

        with self.dialog.clear(), card("What would it cost?", "A blank is 0. You can change it all later.", "form"):
            draw_fields(PRICE)
            if may_serve_either_way:
                ui.radio(SERVES, value=typed["serves"], on_change=lambda event: draw_terms(event.value)).props(
                    "dense inline"
                )
            terms, trouble = box("stack"), box()
            draw_terms(typed["serves"])
            with box("line"):
                button("Add it and decide", add, "main")
                button("Cancel", self.dialog.close)
        self.dialog.open()

    def _faults(self, cells: Mapping[str, str]) -> list[str]:
        draft, labels = self.session.open.draft, PRICE | DIRECT | REFILLING
        needed = ["design", "investment", *["transfer_days"] * (cells["serves"] != "customers")]
        faults = [f"{labels[name]}: fill this in." for name in needed if name not in cells]
        for name in filter(cells.__contains__, labels):
            try:
                read_value(cells[name], schema.DESIGNS[name], editing.context_of(draft))
            except CellError as error:
                faults.append(f"{labels[name]}: {error}")
        taken = {name_key(str(row.get("design"))) for row in draft.tables["designs"].values()}
        return faults + ["Name: a design has this name already."] * (name_key(cells.get("design", "")) in taken)
