"""Writes what comes from the schema: `templates/`, and the reference page for the study format."""

from pathlib import Path

from planner_io import schema
from planner_io.columns import Table
from planner_io.starter import INVENTED, worked_study
from planner_io.writing.template import template_folder, template_workbook

ROOT = Path(__file__).parent.parent
OPENING = """\
# The study format

<!-- Written from the schema by `python dev.py generate`. -->

A study is one workbook with a sheet for each table, or one folder with a CSV file for each. Rates are per `period`,
quantities are in units and money is in `currency`. [Files, layouts and cells](files.md) says how they may be written.

- A product's rows share one stock, so they must agree on its line, holding cost, base stock and unit value.
- A pool needs at least two rows of demand. A design whose only member has several customers means "start rationing
  this stock".
- A product joins at most one funded design.
- A scenario's rows compound, and the figures that they leave must be allowed. One that overloads a line is reported
  as such. To raise all investment, change it in both `designs` and `members`.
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
            [f"`{column.name}`", column.help, column.unit, column.allowed, column.when_blank, ", ".join(column.aliases)]
        )
    return f"## {table.name}\n\n{about}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    (ROOT / "docs" / "study-format.md").write_bytes(reference_page().encode())
    (ROOT / "templates" / "study.xlsx").write_bytes(template_workbook(worked_study(), [INVENTED]))
    for name, content in template_folder(worked_study(), [INVENTED]).items():
        (ROOT / "templates" / "study" / name).write_bytes(content)
