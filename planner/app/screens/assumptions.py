"""The figures that no export holds, to correct and confirm in place."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from nicegui import events, ui

from planner.app.draft import Draft
from planner.app.screens.widgets import box, card, cell_field, link_button, setting_field, text
from planner.app.session import Session

MOST_FIELDS = 6


@dataclass(frozen=True)
class Assumption:
    title: str
    hint: str
    fields: list[Callable[[Session], None]]


def assumptions(session: Session) -> None:
    state = session.open.state

    def confirm(title: str, event: events.ValueChangeEventArguments[Any]) -> None:
        state.confirmed = [*(other for other in state.confirmed if other != title), *[title] * bool(event.value)]
        session.open.save()

    with card("Confirm what is assumed", "These move the money. Correct each, and tick it."):
        for each in _assumed(session.open.draft):
            with box("assumption"):
                ui.checkbox(
                    each.title, value=each.title in state.confirmed, on_change=partial(confirm, each.title)
                ).props("dense")
                text(each.hint, "hint")
                with box("fields two"):
                    for draw in each.fields:
                        draw(session)
        has_designs = bool(session.open.draft.tables["designs"])
        link_button(*(("See the decision", "/decide") if has_designs else ("See where pooling pays", "/ideas")))


def unconfirmed(session: Session) -> list[str]:
    """Only a study made from exports has figures that its owner never typed."""
    state = session.open.state
    return [each.title for each in _assumed(session.open.draft) if state.exports and each.title not in state.confirmed]


def _assumed(draft: Draft) -> Iterator[Assumption]:
    def setting(label: str, name: str) -> Callable[[Session], None]:
        return partial(setting_field, label=label, name=name)

    if draft.setting("holding_rate") is not None:
        fields = [setting("Share of value a year", "holding_rate"), setting("Currency", "currency")]
        yield Assumption("The cost of holding stock", "Capital, space and ageing", fields)
    if draft.setting("objective") == "service" and (fields := _targets(draft)):
        yield Assumption("Fill-rate targets", "The share of demand to meet at once from stock", fields)
    if draft.setting("model") != "queue":
        if not any("lead_time_days" in row for row in draft.tables["products"].values()):
            yield Assumption(
                "Lead times", "Days from an order to its delivery", _for_rows(draft, "lines", "line", "lead_time_days")
            )
        hint = "Days between orders on a supplier. Blank is every day."
        yield Assumption("How often you order", hint, _for_rows(draft, "lines", "line", "review_days"))
    fields = [setting("Years that count", "horizon_years"), setting("Discount rate", "discount_rate")]
    yield Assumption("The finance case", "As your finance team has it", fields)
    if draft.setting("history"):
        hint = "With rolling, levels follow seasons and trends. With none, they stay the same all year."
        yield Assumption("The forecast", hint, [setting("Forecast", "forecast")])


def _targets(draft: Draft) -> list[Callable[[Session], None]]:
    """Each field edits the cells that really count: a product's own target outranks its customer's."""
    column, rows = "fill_rate_target", draft.rows("products")
    own: dict[str, list[int]] = {}
    for n in (n for n, row in rows.items() if column in row):
        own.setdefault(f"{rows[n].get('customer', 'All customers')}", []).append(n)
    if not own:
        return _for_rows(draft, "customers", "customer", column)
    left_blank = {row.get("customer") for row in rows.values() if column not in row}
    cells = [(name, "products", ids) for name, ids in own.items() if len({rows[n][column] for n in ids}) == 1]
    for n, row in draft.rows("customers").items():
        if (name := row.get("customer")) in left_blank:
            cells.append((f"{name}{', where blank' * (name in own)}", "customers", [n]))
    return [
        partial(cell_field, label=label, table_name=table, ids=ids, name=column)
        for label, table, ids in cells[:MOST_FIELDS]
    ]


def _for_rows(draft: Draft, table: str, key: str, column: str) -> list[Callable[[Session], None]]:
    """A field for each of a few rows, or one for them all if they are alike. Others are for the grid."""
    rows = draft.rows(table)
    groups = {str(row.get(key, "")): [n] for n, row in rows.items()}
    if len(rows) > MOST_FIELDS:
        groups = {f"All {table}": list(rows)} if len({row.get(column) for row in rows.values()}) == 1 else {}
    return [partial(cell_field, label=label, table_name=table, ids=ids, name=column) for label, ids in groups.items()]
