"""Checks that each upgrade changes its line, and leaves it able to keep up."""

from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import name_key
from planner_io.reading.studies.checks import grouped
from planner_io.reading.studies.links import Tables, defined_names
from planner_io.reading.studies.records import Record
from planner_io.wording import listed, plain
from planner_models.study.tables import LINE_FIGURES, Settings, is_overloaded


def check_upgrades(tables: Tables, settings: Settings, log: Log) -> None:
    if not tables.get("upgrades"):
        return
    designs = defined_names(tables, "designs")
    lines, rows_on = grouped(tables.get("lines", ()), "line"), grouped(tables.get("products", ()), "line")
    for upgrade in tables["upgrades"]:
        values = upgrade.values
        if name_key(values.get("upgrade", "")) in designs:
            upgrade.fault("upgrade", log, f"a design is called {quoted(values['upgrade'])} too. Rename one.")
        if all(values.get(name, 0) is None for name in LINE_FIGURES):
            upgrade.fault("upgrade", log, f"this changes nothing. Give a new {listed(LINE_FIGURES, 5, 'or')}.")
        if values.get("line") in lines:
            _check_line(upgrade, lines[values["line"]][0], rows_on.get(values["line"], []), settings, log)


def _check_line(upgrade: Record, line: Record, rows: list[Record], settings: Settings, log: Log) -> None:
    values, name = upgrade.values, quoted(line.values["line"])
    demand = sum(row.values.get("demand", 0) for row in rows) + line.values.get("other_demand", 0)
    if is_overloaded(demand, values.get("capacity")):
        upgrade.fault(
            "capacity",
            log,
            f"{name} has demand of {plain(demand)} a {settings.period}, which this would not keep up with. Enter the "
            "line's whole new capacity, not what is added.",
        )
