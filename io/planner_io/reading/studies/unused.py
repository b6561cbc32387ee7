"""Warns of the sheets and columns that nothing uses, so that none is ignored silently."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from planner_io import schema
from planner_io.faults import Log
from planner_io.reading.body import unheaded_columns
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.headings import BRACKETS
from planner_io.reading.names import heading_key, nearest
from planner_io.reading.studies.checks import grouped
from planner_io.reading.studies.links import Tables
from planner_io.reading.studies.sheet_names import MISSPELT, is_like
from planner_io.reading.studies.tables import Found
from planner_io.wording import listed
from planner_models.study.tables import PRIORITY_COLUMN, Settings

MOST_LISTED = 40
# Columns that the planner writes beside a table's own, and that a user may well copy with them.
OUR_OWN = {("settings", "help"), *(("designs", heading_key(name)) for name in ("annual_saving", "worth_up_to"))}


def warn_of_unread(
    sheets: Sequence[Sheet], found: Mapping[str, Found], settings: Settings, source: str, log: Log
) -> None:
    """One warning names the sheets and files left over, apart from the study's history."""
    history = Path(settings.history).name.casefold()
    unread = [sheet for sheet in sheets if sheet.label.casefold() != history]
    hinted = [(sheet.label, _hint(sheet, found)) for sheet in unread]
    hinted.sort(key=lambda pair: not pair[1])
    names = [label + hint for label, hint in hinted[:MOST_LISTED]]
    if len(unread) > MOST_LISTED:
        names.append(f"and {len(unread) - MOST_LISTED:,} more")
    if names:
        remedy = "For one to count, give it the name and the headings of a table."
        log.warn(source, f"these sheets or files are not read: {'; '.join(names)}. {remedy}")


def _hint(sheet: Sheet, found: Mapping[str, Found]) -> str:
    table = next((table for table in schema.TABLES if is_like(sheet.name, table)), None)
    if table is None:
        return ""
    if table.name in found and found[table.name].rows:
        return f" (the {table.name} come from {found[table.name].layout.sheet.label})"
    return f' (did you mean "{table.name}"?)'


def warn_of_unused(
    found: Mapping[str, Found],
    tables: Tables,
    measures: Mapping[str, Collection[str]],
    settings: Settings,
    source: str,
    log: Log,
) -> None:
    unused = []
    for table in (table for table in schema.TABLES if table.name in found):
        layout = found[table.name].layout
        absent = [column.name for column in table.columns if column.name not in (*layout.positions, *layout.extras)]
        for heading in layout.extras:
            if heading not in measures.get(table.name, ()) and (table.name, heading_key(heading)) not in OUR_OWN:
                near = nearest(BRACKETS.sub("", heading).strip().replace(" ", "_"), absent, MISSPELT)
                unused.append(
                    f"{quoted(heading)} in {layout.sheet.label}" + (f' (did you mean "{near}"?)' * bool(near))
                )
        letters = unheaded_columns(layout.header, found[table.name].rows)
        unused += [f"column {letter} in {layout.sheet.label}, which has no heading" for letter in letters]
    for objective, name in PRIORITY_COLUMN.items():
        if objective != settings.objective and any(
            row.values.get(name) is not None for row in tables.get("products", ())
        ):
            unused.append(
                f'"{name}" in {found["products"].layout.sheet.label}, since the objective is {settings.objective}'
            )
    if len(unused) > MOST_LISTED:
        unused = [
            *sorted(unused, key=lambda text: "did you mean" not in text)[:MOST_LISTED],
            f"and {len(unused) - MOST_LISTED:,} more",
        ]
    if unused:
        log.warn(source, f"these columns are not used: {'; '.join(unused)}.")


def warn_of_lead_times_ignored(
    found: Mapping[str, Found], tables: Tables, settings: Settings, source: str, log: Log
) -> None:
    if settings.model != "queue":
        return
    ignored = [f"{name} in settings" for name in ("correlation", "history") if getattr(settings, name)]
    for name, table in found.items():
        for column in (table.table[c] for c in schema.LEAD_TIME_ONLY if c in table.layout.positions):
            if any(
                row.values.get(column.name) not in (None, column.default, 0 if name != "upgrades" else None)
                for row in tables[name]
            ):
                ignored.append(f"{column.name} in {name}")
    if ignored:
        remedy = "For them to count, set model to lead time in settings."
        log.warn(source, f"the queue model is in use, which ignores {listed(ignored, 12)}. {remedy}")


def warn_of_line_figures_unused(tables: Tables, settings: Settings, log: Log) -> None:
    """Someone who edits such a figure would expect the answer to move."""
    rows_on, upgrades_of = grouped(tables.get("products", ()), "line"), grouped(tables.get("upgrades", ()), "line")
    for line in tables.get("lines", ()) if settings.model != "queue" else ():
        values = line.values
        rows = [row.values for row in rows_on.get(values.get("line", ""), ())]
        states = [line, *upgrades_of.get(values.get("line", ""), ())]
        causes = {}
        if all(row.get("lead_time_days") is not None for row in rows):
            causes["lead_time_days"] = "each has a lead time of its own in products. Change it there"
        if all(state.values.get("capacity", 0) is None for state in states):
            causes["run_time_cv"] = causes["other_demand"] = "it has no capacity to wait for. Give it one"
            if all(row.get("demand_sd") is not None for row in rows) and values.get("lot_size", 1) > 1:
                causes["lot_size"] = "each has a demand_sd. For a supplier's pack size, use order_quantity in products"
        for name, cause in causes.items() if rows else ():
            if values.get(name) not in (None, schema.LINES[name].default):
                log.warn(line.place(name), f"no product of {quoted(values['line'])} uses this, since {cause}.")
