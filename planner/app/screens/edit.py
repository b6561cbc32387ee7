"""Every table as a grid. The reader checks the study after each edit, and its faults show on their cells."""

import json
from collections import Counter
from functools import partial

from nicegui import events, ui

from planner.app import editing, grids
from planner.app.jobs.reading import check
from planner.app.screens.frame import follow
from planner.app.screens.widgets import box, button, notices, text
from planner.app.session import Session
from planner.app.words import Problem
from planner_io.columns import Column
from planner_io.faults import CellPlace
from planner_io.wording import counted

MOST_SENT = 200  # changed rows: for more, the grid fetches the table again
MOST_LISTED = 30
KEYS = "Paste from Excel with Ctrl+V. One value fills every ticked row."
OPTIONS = {
    "defaultColDef": {
        "editable": True,
        "filter": True,
        "cellDataType": False,
        ":tooltipValueGetter": "planner.faultOf",
        "cellClassRules": {":faulty": "planner.faultOf"},
    },
    **grids.TAB_LEAVES,
    "readOnlyEdit": True,
    "stopEditingWhenCellsLoseFocus": True,
    "enterNavigatesVerticallyAfterEdit": True,
    "animateRows": False,
    "tooltipShowDelay": 300,
    "rowHeight": 30,
    "headerHeight": 36,
    "overlayNoRowsTemplate": "No rows yet. Add one, or paste some.",
    ":getRowId": "params => String(params.data.id)",
}
TICKS = {
    "rowSelection": {"mode": "multiRow", "selectAll": "filtered"},
    "selectionColumnDef": {"pinned": "left", "width": 44},
}


class EditScreen:
    def __init__(self, session: Session) -> None:
        self.session, self.draft = session, session.open.draft
        self.problems: tuple[Problem, ...] = ()
        self.columns: list[Column] = []
        self.table = ui.context.client.request.query_params.get("table", "")
        self.is_steered = self.table not in editing.TABLES  # to the first fault, until the user picks a table
        self.table = "products" if self.is_steered else self.table
        self.shown_version, self.ids = self.draft.version, set[int]()
        with ui.tabs().props("dense no-caps align=left inline-label") as self.tabs:
            self.tab = {name: ui.tab(name, name.capitalize()) for name in editing.TABLES}
        self.tabs.value = self.table
        self.tabs.on_value_change(lambda event: self._open(event.value))
        with box("line"):
            self.help = text("", "hint grow")
            self.add = button("Add a row", self._add_row)
            self.delete = button("Delete ticked rows", self._delete_rows)
            self.undo = button("Undo", partial(session.step, self.draft.undo))
            self.redo = button("Redo", partial(session.step, self.draft.redo))
        self.place, self.verdict = box("sheet"), box("verdict")
        ui.on("undo", partial(session.step, self.draft.undo))
        ui.on("redo", partial(session.step, self.draft.redo))
        self._draw_grid()
        self.again = follow(session, self._refresh)

    def _open(self, table: str) -> None:
        self.table, self.is_steered = table, False
        ui.navigate.history.replace(f"/edit?table={table}")
        self._draw_grid()
        self._mark_faults()

    def _draw_grid(self) -> None:
        has_rows = self.table != "settings"
        self.columns, self.ids = editing.columns_of(self.draft, self.table), set(self.draft.tables[self.table])
        self.help.text = f"{editing.TABLES[self.table].help} {KEYS * has_rows}"
        self.add.set_visibility(has_rows)
        self.delete.set_visibility(has_rows)
        options = OPTIONS | (TICKS if has_rows else {})
        options["columnDefs"] = grids.column_definitions(self.draft, self.table)
        options[":onGridReady"] = f"event => planner.attach(event.api, '{self.table}')"
        with self.place.clear():
            grid = ui.aggrid(options, auto_size_columns=False)
            grid.on("cellEditRequest", partial(self._typed, self.table), ["rowId", "colId", "newValue"])

    def _typed(self, table: str, event: events.GenericEventArguments) -> None:
        column, typed = grids.column_of(self.draft, table, event.args["colId"]), event.args.get("newValue")
        ids = [int(event.args["rowId"])]
        self.session.edit(editing.typed(self.draft, table, ids, column, "" if typed is None else str(typed)))

    def _add_row(self) -> None:
        ui.run_javascript(f"planner.goTo('{self.table}', {self.draft.next_id(self.table)}, 'c0')")
        self.session.edit(editing.added(self.draft, {self.table: [{}]}))

    async def _delete_rows(self) -> None:
        table, ids = self.table, await ui.run_javascript("planner.ticked()", timeout=10)
        if not ids:
            ui.notify("Tick the rows first, in the column on the left.")
        self.session.edit({table: dict.fromkeys(map(int, ids))})

    async def _refresh(self) -> None:
        self._follow_edits()
        version = self.session.open.version
        self.verdict.props("aria-busy=true")
        outcome = await self.session.quick.ask(check, version)
        if (
            self.verdict.is_deleted
            or version.number != self.draft.version
            or (outcome.value is None and not outcome.problems)
        ):
            return
        self.problems = outcome.problems
        cells = [cell for problem in self.problems for cell in problem.cells]
        counts = Counter(cell.sheet.lower() for cell in cells)
        for name, tab in self.tab.items():
            tab.set_label(name.capitalize() + (f" ⚠ {counts[name]:,}" if counts[name] else ""))
        with self.verdict.clear().props("aria-busy=false"):
            self._draw_verdict(outcome.value or [])
            if outcome.was_cut_short:
                button("Try again", self.again)
        self._mark_faults()
        if self.is_steered and cells:
            self._go_to(cells[0])
        self.is_steered = False

    def _follow_edits(self) -> None:
        draft, table = self.draft, self.table
        self.undo.set_enabled(bool(draft.to_undo))
        self.redo.set_enabled(bool(draft.to_redo))
        is_one_edit, is_touched = (
            draft.version == self.shown_version + 1,
            draft.last_changed[table] > self.shown_version,
        )
        self.shown_version = draft.version
        if editing.columns_of(draft, table) != self.columns:
            self._draw_grid()
        elif (
            is_touched
            and is_one_edit
            and self.ids == draft.tables[table].keys()
            and len(draft.latest[table]) <= MOST_SENT
        ):
            ui.run_javascript(f"planner.update({json.dumps(grids.rows_of(draft, table, draft.latest[table]))})")
        elif is_touched:
            self.ids = set(draft.tables[table])
            ui.run_javascript("planner.load()")

    def _draw_verdict(self, warnings: list[str]) -> None:
        if not self.problems:
            rows = counted(len(self.draft.tables["products"]), "row")
            text(f"✓ No faults. The study has {rows} of products, and your edits are saved.", "sound")
            notices(warnings, "warning")
            return
        with box("notice fault").props("role=alert"):
            for problem in self.problems[:MOST_LISTED]:
                if problem.cells:
                    text(problem.text, tag="button").on("click", partial(self._go_to, problem.cells[0]))
                else:
                    text(problem.text)
            if len(self.problems) > MOST_LISTED:
                text("There are more. They show once these are mended.")
        notices(self.session.open.state.notes, "warning")  # such as a misspelt heading, which may be the cause

    def _mark_faults(self) -> None:
        cells = grids.faulty_cells(self.draft, self.table, self.problems)
        ui.run_javascript(f"planner.mark('{self.table}', {json.dumps(cells)})")

    def _go_to(self, cell: CellPlace) -> None:
        if (table := cell.sheet.lower()) in editing.TABLES:
            self.tabs.value = table
            for place in grids.faulty_cells(self.draft, table, [Problem("", (cell,), " ")]):
                ui.run_javascript("planner.goTo('{}', {}, '{}')".format(table, *place.split()))
