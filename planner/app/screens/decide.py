"""The decision, redrawn as the controls move. The quick answer comes first, and the full run fills in behind it."""

import asyncio
from functools import partial

from nicegui import events, ui

from planner.app.grids import TAB_LEAVES
from planner.app.jobs import answers, levers
from planner.app.jobs.answers import Answer, Story
from planner.app.screens.controls import ControlPanel
from planner.app.screens.frame import follow
from planner.app.screens.versions import Versions, pin
from planner.app.screens.widgets import Awaited, box, button, card, findings, link_button, notices, text
from planner.app.session import Session
from planner_io.report import Table
from planner_io.writing.look import is_figure

SECONDS_OF_QUIET = 1.5  # before a full run starts
TABS = {"decision": "Decision", "products": "Products", "story": "Risks and evidence", "versions": "Versions"}
PRODUCT_COLUMNS = {
    "product": "Product",
    "family": "Family",
    "outcome": "What happens",
    "designs": "In",
    "annual_saving": "Saving a year",
    "annual_demand": "Units a year",
    "on_hand_separate": "Held if separate",
    "on_hand_after": "Held in the plan",
}


class DecideScreen:
    def __init__(self, session: Session) -> None:
        self.session, self.moves = session, 0
        self.controls: ControlPanel | None = None
        self.answer: Answer | None = None
        self.panel = card(classes="controls")
        with card(classes="result"):
            with box("line"):
                with ui.tabs().props("dense no-caps align=left").classes("grow") as self.tabs:
                    for name, label in TABS.items():
                        ui.tab(name, label)
                self.pin = button("Pin this version", self._pin)
                link_button("Hand over", "/hand-over")
            self.decision, self.products, self.story = (Awaited(lambda: self.again()) for _ in range(3))
            self.versions = Versions(session)
        self.dialog = ui.dialog()
        self.pin.disable()
        self.tabs.value = "decision"
        self._show_tab()
        self.tabs.on_value_change(self._on_tab)
        self.again = follow(session, self._refresh)

    def _show_tab(self) -> None:
        for name, part in zip(TABS, (self.decision, self.products, self.story, self.versions), strict=True):
            part.set_visibility(name == self.tabs.value)
        self.versions.draw()

    async def _on_tab(self) -> None:
        self._show_tab()
        await self._refresh_products()

    async def _refresh(self) -> None:
        session, move = self.session, self.moves + 1
        self.moves, asked = move, (session.open.version, session.controls)
        self.pin.disable()
        for part in (self.decision, self.products, self.story):
            part.dim()
        await self._refresh_controls()
        if move != self.moves:
            return
        asking = session.quick.ask(answers.answer, *asked)
        self.answer = self.versions.now = await self.decision.show(asking, self._draw_answer)
        if move != self.moves or self.decision.is_deleted:
            return
        self.pin.set_enabled(self.answer is not None)
        self.versions.draw()
        if self.answer is None:
            with self.story.clear().props("aria-busy=false"):
                text("There is no answer to test yet. The Decision tab says why.", "hint")
        await self._refresh_products()
        await asyncio.sleep(SECONDS_OF_QUIET)
        if move == self.moves and self.answer and not self.story.is_deleted:
            pictures = await session.quick.ask(answers.pictures, *asked)
            if move != self.moves or self.story.is_deleted:
                return
            self.pictures.content = pictures.value or ""
            full = await self.story.show(session.slow.ask(answers.story, *asked), _draw_story)
            if full and move == self.moves:
                self.points.content = full.points

    async def _refresh_controls(self) -> None:
        if self.controls:
            self.controls.follow()
        panel = (await self.session.quick.ask(levers.panel, self.session.open.version)).value
        if not self.panel.is_deleted and panel and not (self.controls and self.controls.panel == panel):
            with self.panel.clear():
                self.controls = ControlPanel(self.session, panel)

    async def _refresh_products(self) -> None:
        if self.tabs.value == "products":
            asking = self.session.quick.ask(answers.products, self.session.open.version, self.session.controls)
            await self.products.show(asking, self._draw_products)

    def _draw_answer(self, answer: Answer) -> None:
        if answer.is_screening:
            with box("notice note line"):
                text("The study has no designs yet, so this treats pooling as free.", "grow")
                link_button("Price a design", "/ideas", "quiet")
        findings(answer.headline, "headline")
        with box("columns" * bool(answer.chart)):
            self.points = findings(answer.points)
            findings(answer.chart)
        findings(answer.plan)
        self.pictures = findings("", "pictures")

    def _pin(self) -> None:
        if self.answer:
            ui.notify(f"Pinned as {pin(self.session, self.answer)}. Compare it under Versions.")
            self.versions.draw()

    def _draw_products(self, table: Table) -> None:
        at = {field.key: n for n, field in enumerate(table.fields)}
        columns: list[dict[str, object]] = []
        for key, label in PRODUCT_COLUMNS.items():
            if any(row[at[key]] for row in table.rows):
                columns.append({"field": key, "headerName": label, "flex": 3})
            if columns[-1]["field"] == key and is_figure(table.fields[at[key]]):
                columns[-1] |= {"type": "rightAligned", "flex": 2, "filter": False, ":valueFormatter": "planner.rough"}
        options = {
            "columnDefs": columns,
            "defaultColDef": {"filter": True, "wrapHeaderText": True, "autoHeaderHeight": True},
            "rowData": [{key: row[at[key]] for key in PRODUCT_COLUMNS} for row in table.rows],
            "rowHeight": 30,
            "rowClass": "clickable",
            **TAB_LEAVES,
            ":onCellKeyDown": "params => params.event.key === 'Enter' && params.event.target.click()",
        }
        text("Click a product to see its demand, its stock under each choice, and why it went where it did.", "hint")
        with box("sheet"):
            ui.aggrid(options).on("cellClicked", self._open_product, ["data"])

    async def _open_product(self, event: events.GenericEventArguments) -> None:
        with self.dialog.clear(), card(classes="product"):
            detail = Awaited(partial(self._open_product, event))
            button("Close", self.dialog.close)
        self.dialog.open()
        asked = self.session.open.version, self.session.controls, event.args["data"]["product"]
        await detail.show(self.session.quick.ask(answers.one_product, *asked), findings)


def _draw_story(story: Story) -> None:
    notices(story.warnings, "warning")
    findings(story.findings, "story")
    with ui.expansion("Appendix, with the inputs and the method"):
        findings(story.appendix, "story")
