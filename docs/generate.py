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

A study is one workbook with a sheet for each table, or one folder with a CSV file for each. Rates are per `period`,
quantities are in units and money is in `currency`. [Files, layouts and cells](files.md) says how they may be written.

- Today's stock is a product at a location. Its rows must agree on its line, holding cost, base stock, unit value, lead
  time and order quantity.
- A pool needs at least two rows of demand. A design whose only member has several customers means "start rationing
  this stock".
- Blank cells in `products` are filled from `holding_rate` and from `customers`. A scenario on `holding_rate` moves the
  costs that came from it. One on `unit_value` does not.
- A stock joins at most one funded design.
- In a design that pools by product or family, a member that is not optional is pooled whenever the design is funded.
  With no members listed, each product or family is an optional pool, whole.
- Under the service objective a delay has no price, so a member cannot join if it would break a stated promise.
- A factor on `demand` in a scenario leaves `demand_sd` alone. Change both to keep the same relative variability.
- A scenario's rows compound, and the figures that they leave must be allowed. One that overloads a line is reported
  as such. To raise all investment, change it in `designs`, `members` and `upgrades`.
- An upgrade states a line's new values, and a line takes at most one. To offer two together, add a third that has both.
  Budgets, rules and scenarios treat upgrades as they do designs. A scenario on `lines` leaves their values alone.

## Studies from the first release

The `customers` and `upgrades` tables, and the columns marked †, were ignored by the first release and now count.
`location` splits a product into one stock for each place, and a member's `extra_unit_cost` and `delay_days` are
charged. Rename such a sheet or column to have it ignored again. If `model` is blank, one that cannot be read is left
out with a warning. A column that a budget measures stays a measure only. The queue model ignores lead times, reviews,
order quantities, `demand_sd`, correlation and a history, and warns of them.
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
