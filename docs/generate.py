"""Writes what comes from the schema: `templates/`, and the reference page for the study format."""

from pathlib import Path

from planner_io import schema
from planner_io.columns import Table
from planner_io.starter import starter
from planner_io.writing.template import template_folder, template_workbook

ROOT = Path(__file__).parent.parent
OPENING = """\
# The study format

<!-- Written from the schema by `python dev.py generate`. -->

This page lists every sheet and column, for looking up. To learn by example, see [Should we
centralise?](warehouses.md) or [A first study](first-study.md). The [glossary](glossary.md) explains the words.

A study is one workbook with a sheet for each table, or one folder with a CSV file for each. Only `lines` and `products`
are required. Rates are per `period`, quantities are in units and money is in `currency`. [Files, layouts and
cells](files.md) says how they may be written. A † matters only to [older studies](upgrading.md).

## How the tables fit together

**Products**

- A stock is one product at one location. It has a row for each kind of customer. Those rows must agree on its line,
  holding cost, base stock, unit value, lead time and order quantity.
- To save typing, leave cells blank. They are filled from `holding_rate` in `settings`, and from `customers`.

**Designs and members**

- Designs may overlap, but a stock joins at most one that is funded.
- A pool needs at least two rows of demand. A design whose only member has several customers means "start keeping
  reserves in this stock".
- A design that pools by product or family needs no members. The planner then takes or leaves each product or family,
  whole. If you do list members, those that are not optional are pooled whenever the design is funded.
- A design that pools by stock moves nothing. It keeps reserves in today's stocks, whatever the study's `allocation`. A
  member's investment is shared equally among its locations.
- A member may be [a whole location](hubs.md#regional-hubs).
- Under the service objective a delay has no price, so a member cannot join if it would break a stated promise.

**Upgrades**

- An upgrade states a line's new values, not the change in them.
- A line takes at most one. To offer two together, add a third that has both.
- Budgets, rules and scenarios treat upgrades as they do designs.

**Scenarios**

- Each row multiplies by `factor`, sets a `value` or gives an amount to `add`. [`--set`](commands.md#what-ifs) does the
  same for one run.
- A row for `rules` names a design as its item, and must or never as its column.
- Rows with the same name apply one after another, and the figures that they leave must be allowed. A scenario that
  overloads a line is reported as such.
- A factor on `demand` leaves `demand_sd` alone. Change both to keep the same relative variability.
- A change is the same as editing the cell, so the blank cells that were filled from it follow.
- A change to a line's lead time is made to its products' own too. It leaves the values in `upgrades` alone.
- To raise all investment, change it in `designs`, `members` and `upgrades`.
"""


def reference_page() -> str:
    return "\n".join([OPENING, *map(_section, schema.TABLES)])


def _section(table: Table) -> str:
    about = table.help + ("" if table.required else " Optional.")
    if table.aliases:
        about += f" Also called: {', '.join(table.aliases)}."
    first = "column"
    if table is schema.SETTINGS:
        table, first, about = schema.SETTING_VALUES, "setting", f"{about} Its columns are `setting` and `value`."
    rows = [[first, "meaning", "unit", "takes", "if blank", "also called"], ["---"] * 6]
    for column in table.columns:
        rows.append(
            [
                f"`{column.name}`{' †' * column.added}",
                column.help,
                column.unit,
                column.allowed,
                column.when_blank,
                ", ".join(column.aliases),
            ]
        )
    return f"## {table.name}\n\n{about}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    (ROOT / "docs" / "study-format.md").write_bytes(reference_page().encode())
    (ROOT / "templates" / "study.xlsx").write_bytes(template_workbook(starter("manufacturer", blank=False)))
    for name, content in template_folder(starter("manufacturer", blank=False)).items():
        (ROOT / "templates" / "study" / name).write_bytes(content)
