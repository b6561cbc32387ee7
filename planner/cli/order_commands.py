"""The command that starts a study from an order export."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from planner.cli.study_commands import AsJson

if TYPE_CHECKING:
    from planner.fitting.result import DemandFit

MOST_SHOWN = 10
T = TypeVar("T")
# Each flag is taken as a list, so that one that is given twice can be noticed.
Texts = list[str] | None
Paths = list[Path] | None


def _column(help_text: str) -> Any:
    return typer.Option(metavar="COLUMN", help=help_text)


def _pair(form: str, help_text: str) -> Any:
    return typer.Option(metavar=form, help=help_text)


def fit(
    orders: Annotated[
        Path, typer.Argument(metavar="ORDERS", help="A CSV file or workbook of order lines, or of totals by period.")
    ],
    date: Annotated[Texts, _column("The column of order dates. Default: found by its heading.")] = None,
    product: Annotated[Texts, _column("The column of products. Default: found by its heading.")] = None,
    quantity: Annotated[Texts, _column("The column of units ordered. Default: found by its heading.")] = None,
    customer: Annotated[
        Texts, _column("The column of customer groups. Default: found by its heading, unless you name all three above.")
    ] = None,
    location: Annotated[Texts, _column("The column of warehouses or sites. Default: none. Implies --history.")] = None,
    master: Annotated[
        Paths, typer.Option(metavar="FILE", help="A product list with lead times and values. Implies --history.")
    ] = None,
    keep: Annotated[Texts, _pair("COLUMN=VALUE", "Count only the rows with this value. It may be repeated.")] = None,
    drop: Annotated[Texts, _pair("COLUMN=VALUE", "Leave out the rows with this value. It may be repeated.")] = None,
    master_column: Annotated[
        Texts, _pair("NAME=HEADING", "Name a column of the master, as unit_value=Rate. It may be repeated.")
    ] = None,
    history: Annotated[
        bool, typer.Option("--history", help="Write the daily orders too, and use the lead-time model.")
    ] = False,
    from_date: Annotated[Texts, typer.Option("--from", metavar="DATE", help="The first day, as 2025-01-01.")] = None,
    to_date: Annotated[Texts, typer.Option("--to", metavar="DATE", help="The last day, as 2025-12-31.")] = None,
    period: Annotated[
        Texts, typer.Option(metavar="year|month|week|day", help="The period of the study's rates. Default: year.")
    ] = None,
    day_first: Annotated[
        list[bool] | None,
        typer.Option("--day-first/--month-first", help="How to read 03/04/2025. Default: from the column."),
    ] = None,
    decimal: Annotated[Texts, typer.Option(metavar=".|,", help="The decimal mark. Default: from the numbers.")] = None,
    sheet: Annotated[Texts, typer.Option(metavar="NAME", help="The sheet, if several hold orders.")] = None,
    out: Annotated[
        Paths, typer.Option(metavar="PATH", help="The new study. Default: <orders>-study.xlsx, or none with --json.")
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Write a folder of CSV files.")] = False,
    as_json: AsJson = False,
) -> None:
    """Start a study from an order export and a product list."""
    from planner.cli import terminal
    from planner.fitting import fit as fitting
    from planner.fitting.messages import repeated_flag
    from planner.fitting.new_study import template_path

    repeats: list[str] = []

    def last(flag: str, values: Sequence[T] | None) -> T | None:
        if values and len(set(values)) > 1:
            repeats.append(repeated_flag(flag, values))
            terminal.warn(repeats[-1:])  # at once, as it may explain a refusal
        return values[-1] if values else None

    study = last("--out", out)
    if study is None and not as_json:
        study = orders.parent / (f"{orders.stem}-study" + ("" if csv else ".xlsx"))
    path = study and template_path(study, csv)
    order = last("The order of day and month", ["--day-first" if day else "--month-first" for day in day_first or ()])
    found = fitting.fit(
        orders,
        date=last("--date", date),
        product=last("--product", product),
        quantity=last("--quantity", quantity),
        customer=last("--customer", customer),
        period=last("--period", period) or "year",
        day_first=None if order is None else order == "--day-first",
        sheet=last("--sheet", sheet),
        out=path,
        as_csv=csv,
        location=last("--location", location),
        master=last("--master", master),
        from_date=last("--from", from_date),
        to_date=last("--to", to_date),
        decimal=last("--decimal", decimal),
        history=history,
        keep=keep or (),
        drop=drop or (),
        master_column=master_column or (),
    )
    terminal.warn(found.warnings)
    if as_json:
        print(replace(found, warnings=[*repeats, *found.warnings]).to_json())
    else:
        _show(found, path)


def _show(found: "DemandFit", path: Path | None) -> None:
    from planner.cli import terminal
    from planner.fitting.check_words import in_brief
    from planner.fitting.messages import NOTHING_TO_SCREEN
    from planner_io.wording import rounded

    for sentence in found.describe():
        terminal.say(sentence)
    for sentence in in_brief(found.data_check) if found.data_check else ():
        terminal.say(sentence)
    _show_largest(found)
    if found.history is None:
        terminal.say(f"The suggested lot size for the line is {rounded(found.lot_size)}.")
        terminal.say(" ".join(found.advice))
        terminal.say_line(f'Wrote {path}. Add the capacity, costs and designs, then run: planner run "{path}"')
        return
    for sentence in (*found.next_steps(), *found.advice):
        terminal.say(sentence)
    step = "Fill in what is missing, then run" if found.to_fill_in or NOTHING_TO_SCREEN in found.advice else "Now run"
    terminal.say_line(f'Wrote {path} and {found.history}. {step}: planner run "{path}"')


def _show_largest(found: "DemandFit") -> None:
    from planner.cli import terminal
    from planner_io.report import Field, Table

    fields = {"product": Field("Product")}
    if "location" in found.columns:
        fields["location"] = Field("Location")
    fields["customer"] = Field("Customer")
    fields["demand"] = Field(f"Demand a {found.period}", "number")
    if found.history is None:
        fields["lot_size"] = Field("Lot size", "number")
    largest = sorted(found.products, key=lambda row: -row.demand)[:MOST_SHOWN]
    rows = [tuple(getattr(row, name) for name in fields) for row in largest]
    note = f"The largest {MOST_SHOWN} of {len(found.products):,} rows." if len(found.products) > MOST_SHOWN else ""
    terminal.show_table(Table("", tuple(fields.values()), rows, note))
