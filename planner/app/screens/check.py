"""See what was read from the exports, and correct it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import events, ui

from planner.app import editing
from planner.app.jobs.opening import ExportsRead
from planner.app.screens.assumptions import assumptions
from planner.app.screens.frame import follow
from planner.app.screens.widgets import (
    Awaited,
    box,
    button,
    card,
    drop_down,
    drop_zone,
    findings,
    link_button,
    notices,
    table,
    text,
)
from planner.app.session import Session
from planner.app.words import in_app_words
from planner.fitting.preview import Preview
from planner_io.reading.orders.kinds import Breakdown
from planner_io.wording import counted, percent

NONE = "(none)"
FEW_KINDS = 6
SUPPLY, COSTS = {"lead_time_days", "capacity"}, {"unit_value", "holding_cost"}
ROLES = {"date": "Date", "product": "Product", "quantity": "Quantity", "location": "Site", "customer": "Customer group"}
MASTER_ROLES = {
    "product": "Product",
    "lead_time_days": "Lead time",
    "unit_value": "Unit cost",
    "line": "Supplier",
    "family": "Family",
}
MORE_MASTER_ROLES = {
    "location": "Site",
    "order_quantity": "Order quantity",
    "current_base_stock": "Today's refill level",
    "demand": "Forecast",
    "price_unit": "Price is for so many",
    "currency": "Currency",
    "lead_time_unit": "Unit of the lead time",
}
READINGS: dict[str, tuple[str, dict[str, object]]] = {
    "day_first": ("Dates", {"As the file shows": None, "Day first": True, "Month first": False}),
    "decimal": ("Decimal mark", {"As the file shows": None, "Point": ".", "Comma": ","}),
}


class CheckScreen:
    def __init__(self, session: Session) -> None:
        self.session, self.state = session, session.open.state
        self.drawn: ExportsRead | None = None
        self.open_parts: set[str] = set()
        with box("columns wide-left"):
            self.main = Awaited(lambda: self.again(), "stack")
            self.side = box("stack side")
        self.again = follow(session, self._refresh)

    async def _refresh(self) -> None:
        if self.state.exports and (self.drawn is None or self.state.exports != self.state.fitted_with):
            await self.main.show(self.session.read_exports(), self._draw)
        elif not self.state.exports and not self.side.default_slot.children:
            with self.main.clear():
                self._opened_study()
            self._draw_side()

    def _opened_study(self) -> None:
        with card("What was read", "This study came as it is, so it has no exports to check."):
            notices(self.state.notes, "warning")
            notices([] if self.state.notes else ["It was read with no warning."], "note")
        hint = "Daily orders, with a date, product, location, customer and quantity. The plan is then back-tested."
        with card("Order history", hint):
            title = "Another history" if self.session.open.draft.setting("history") else "A history"
            drop_zone(self.session, title, "Drop it here, or click to choose", self._link_history)

    def _link_history(self, drop: Path) -> None:
        self.session.link("history", next(drop.iterdir()))
        ui.navigate.to("/edit")

    def _draw_side(self) -> None:
        with self.side.clear():
            if self.session.open.draft.version:
                assumptions(self.session)

    def _choose(self, name: str, value: object) -> None:
        self.state.exports = {key: own for key, own in (self.state.exports | {name: value}).items() if own is not None}
        self._read_again()

    def _choose_within(self, name: str, key: str, value: object) -> None:
        self._choose(name, self.state.exports.get(name, {}) | {key: value})

    def _read_again(self) -> None:
        self.drawn = None
        self.session.open.save()
        self.again()

    def _replace(self, role: str, drop: Path) -> None:
        self.session.add_export(role, next(drop.iterdir()))
        self._read_again()

    def _draw(self, read: ExportsRead) -> None:
        self.drawn, found = read, read.found
        notices((problem.text for problem in read.problems), "fault")
        if found:
            self._own_edits(found.to_fill_in)
        self._orders(read)
        self._master(read)
        self._kinds(found.data_check.breakdowns if found and found.data_check else [], read.orders.headings)
        if found:
            with card("What was read", "If a figure looks wrong, so is a column or its unit."):
                told = (line for line in found.advice if not line.startswith(("Columns:", "The master matches")))
                text(" ".join(map(in_app_words, told)))
                notices(found.warnings, "warning")
                findings(read.overview)
                with self._part("The whole data check"):
                    findings(read.details)
        self._draw_side()

    def _own_edits(self, gaps: list[str]) -> None:
        """What the exports leave for the user to type, and where what was typed differs from them."""
        project = self.session.open
        rows = project.draft.tables["products"].values()
        lines = {row.get("line") for row in project.draft.tables["lines"].values() if row.keys() & SUPPLY}
        if gaps and any(
            not row.keys() & COSTS or not (row.keys() & SUPPLY or row.get("line") in lines) for row in rows
        ):
            with box("notice warning line"):
                text(f"The exports do not give {' Nor '.join(gaps)}", "grow")
                link_button("Fill them in", "/edit?table=products", "quiet")
        if typed_over := editing.as_exported(project.draft, project.fitted)["products"]:
            with box("notice warning line") as notice:
                count = counted(len(typed_over), "row")
                text(f"In {count} of products, what you typed is used in place of the exports' figures.", "grow")
                button("Use the exports' figures", partial(self._use_exports, notice), "quiet")
        if count_aside := sum(map(len, self.state.set_aside.values())):
            words = (
                f"Your edits to {counted(count_aside, 'row')} match none that is read now. They return if those rows "
                "do."
            )
            notices([words], "note")

    def _use_exports(self, notice: ui.element) -> None:
        self.session.edit(editing.as_exported(self.session.open.draft, self.session.open.fitted))
        notice.set_visibility(False)

    def _part(self, title: str) -> ui.expansion:
        """It stays as it was, open or shut, when the screen is drawn again."""

        def toggled(event: events.ValueChangeEventArguments[Any]) -> None:
            self.open_parts = self.open_parts | {title} if event.value else self.open_parts - {title}

        return ui.expansion(title, value=title in self.open_parts, on_value_change=toggled).props("dense")

    def _orders(self, read: ExportsRead) -> None:
        chosen, preview = self.state.exports, read.orders
        used = (
            read.found.columns
            if read.found
            else preview.likely | {role: chosen[role] for role in ROLES if role in chosen}
        )
        with card(f"Order lines: {Path(chosen['orders']).name}"):
            with box("fields five"):
                if len(preview.sheets) > 1:
                    sheet = chosen.get("sheet") if chosen.get("sheet") in preview.sheets else None
                    drop_down("Sheet", preview.sheets, sheet, lambda event: self._choose("sheet", event.value))
                for role, label in ROLES.items():
                    take = partial(self._choose_role, role)
                    _column_choice(label, preview, used.get(role), role in ("location", "customer"), take)
            _first_rows(preview)
            with self._part("Dates, decimals and another file"):
                with box("fields four"):
                    for name, (label, options) in READINGS.items():
                        now = next(words for words, value in options.items() if value == chosen.get(name))
                        drop_down(label, list(options), now, partial(self._choose_reading, name))
                    for name, label in {"from_date": "First day", "to_date": "Last day"}.items():
                        day = ui.input(label, value=chosen.get(name, "")).props("outlined dense stack-label type=date")
                        day.on("blur", partial(self._choose_day, name, day))
                drop_zone(self.session, "Other order lines", "In place of these", partial(self._replace, "orders"))

    def _choose_role(self, role: str, heading: str) -> None:
        """Naming all three needed columns would drop a customer group that was guessed, so that is named too."""
        if self.drawn and self.drawn.found and "customer" in self.drawn.found.columns:
            guessed = self.drawn.found.columns["customer"]
            self.state.exports = ({"customer": guessed} if guessed != heading else {}) | self.state.exports
        self._choose(role, heading or (False if role == "customer" else ""))

    def _choose_reading(self, name: str, event: events.ValueChangeEventArguments[Any]) -> None:
        self._choose(name, READINGS[name][1][event.value])

    def _choose_day(self, name: str, day: ui.input) -> None:
        if (day.value or None) != self.state.exports.get(name):
            self._choose(name, day.value or None)

    def _master(self, read: ExportsRead) -> None:
        replace = partial(self._replace, "master")
        if (preview := read.master) is None:
            with card("Product list", "Without one, you type each lead time and unit cost yourself."):
                drop_zone(self.session, "Product list", "Drop it here, or click to choose", replace)
            return
        used = {each.used_as: each.column for each in _master_columns(read) if each.used_as}
        used |= self.state.exports.get("master_column", {})

        def choices(roles: dict[str, str]) -> None:
            with box("fields five"):
                for role, label in roles.items():
                    take = partial(self._choose_within, "master_column", role)
                    _column_choice(label, preview, used.get(role), role != "product", take)

        with card(f"Product list: {Path(self.state.exports['master']).name}", classes="master"):
            choices(MASTER_ROLES)
            _first_rows(preview)
            with self._part("More columns, and another list"):
                choices(MORE_MASTER_ROLES)
                drop_zone(self.session, "Another product list", "In place of this one", replace)

    def _kinds(self, breakdowns: Sequence[Breakdown], headings: list[str]) -> None:
        chosen = self.state.exports
        kinds = [each for each in breakdowns if each.looks_like_a_kind or len(each.values) <= FEW_KINDS]
        with card("Rows that count", "Untick any kind of row that is not a customer's order." * bool(kinds)):
            for each in kinds:
                self._ticks(each)
            if not kinds:
                text("No column sorts the rows into kinds, such as invoices and credit notes.", "hint")
            for heading, values in chosen.get("drop", {}).items():
                text(f"Left out: rows where {heading} is {' or '.join(values)}.")
            with self._part("Leave out other rows"), box("fields four"):
                column = drop_down("Where this column", headings, None, lambda: None)
                value = ui.input("has this value").props("outlined dense stack-label")
                button("Leave them out", lambda: self._leave_out(column.value, value.value))
            if chosen.get("keep") or chosen.get("drop"):
                button("Start again from all rows", self._count_all, "quiet")

    def _ticks(self, breakdown: Breakdown) -> None:
        counted_now = [share.value for share in breakdown.values if share.rows_counted]
        ticked = list(self.state.exports.get("keep", {}).get(breakdown.column, counted_now))
        with box("ticks"):
            text(breakdown.column, "title", "span")
            for share in breakdown.values:
                label = f"{share.value} ({percent(share.share)} of units, {counted(share.rows, 'row')})"
                tick = partial(self._tick, breakdown.column, ticked, share.value)
                ui.checkbox(label, value=share.value in ticked, on_change=tick).props("dense")

    def _tick(self, heading: str, ticked: list[str], value: str, event: events.ValueChangeEventArguments[Any]) -> None:
        ticked[:] = [*(other for other in ticked if other != value), *[value] * bool(event.value)]
        if ticked:
            self._choose_within("keep", heading, list(ticked))
        else:
            ui.notify("Tick at least one kind of row.")

    def _leave_out(self, heading: str | None, value: str | None) -> None:
        if heading and value:
            self._choose_within("drop", heading, [*self.state.exports.get("drop", {}).get(heading, []), value])

    def _count_all(self) -> None:
        self.state.exports = {name: own for name, own in self.state.exports.items() if name not in ("keep", "drop")}
        self._read_again()


def _master_columns(read: ExportsRead) -> list[Any]:
    if not (read.found and read.found.data_check and read.master):
        return []
    columns = read.found.data_check.columns
    return [each for each in columns if each.file == columns[-1].file]


def _column_choice(label: str, preview: Preview, used: str | None, is_optional: bool, take: Any) -> None:
    options = list(dict.fromkeys([*[NONE] * is_optional, *preview.headings, *filter(None, [used])]))
    value = used or (NONE if is_optional else None)
    drop_down(label, options, value, lambda event: take("" if event.value == NONE else event.value))


def _first_rows(preview: Preview) -> None:
    if preview.headings:
        table(preview.headings, preview.rows, "The first rows")
