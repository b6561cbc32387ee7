"""The command that starts a study from an order export."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.study_commands import AsJson

MOST_SHOWN = 10


def fit(
    orders: Annotated[Path, typer.Argument(metavar="ORDERS", help="A CSV file or workbook, one order line to a row.")],
    date: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The order date. Default: by common names.")
    ] = None,
    product: Annotated[str | None, typer.Option(metavar="COLUMN", help="The product. Default: likewise.")] = None,
    quantity: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The units ordered. Default: likewise.")
    ] = None,
    customer: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The customer group. Default: none if you name the other three columns."),
    ] = None,
    period: Annotated[
        str, typer.Option(metavar="year|month|week|day", help="The period of the study's rates.")
    ] = "year",
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 03/04/2025. Default: from the column.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, if several hold orders.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The new study. Default: <orders>-study.xlsx, or none with --json."),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Write a folder of CSV files.")] = False,
    as_json: AsJson = False,
) -> None:
    """Start a study from an order export, with its demand filled in."""
    from planner import order_history
    from planner.cli import terminal
    from planner.new_study import template_path
    from planner_io.report import Field, Table
    from planner_io.wording import rounded

    if out is None and not as_json:
        out = orders.parent / (f"{orders.stem}-study" + ("" if csv else ".xlsx"))
    columns = {"date": date, "product": product, "quantity": quantity, "customer": customer}
    path = out and template_path(out, csv)
    found = order_history.fit(orders, **columns, period=period, day_first=day_first, sheet=sheet, out=path, as_csv=csv)
    terminal.warn(found.warnings)
    if as_json:
        print(found.to_json())
        return
    for sentence in found.describe():
        terminal.say(sentence)
    fields = (
        Field("Product"),
        Field("Customer"),
        Field(f"Demand a {found.period}", "number"),
        Field("Lot size", "number"),
    )
    largest = sorted(found.products, key=lambda row: -row.demand)[:MOST_SHOWN]
    note = f"The largest {MOST_SHOWN} of {len(found.products):,} rows." if len(found.products) > MOST_SHOWN else ""
    terminal.show_table(Table("", fields, [(r.product, r.customer, r.demand, r.lot_size) for r in largest], note))
    terminal.say(f"The suggested lot size for the line is {rounded(found.lot_size)}.")
    terminal.say_line(f'Wrote {path}. Add the capacity, costs and designs, then run: planner run "{path}"')
