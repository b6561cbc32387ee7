"""From an order export to the demand of a study."""

import json
import os
from dataclasses import asdict, dataclass
from datetime import date as Date
from pathlib import Path

from planner.arguments import checked
from planner.new_study import template_path, write_template
from planner.story.order_warnings import order_warning
from planner_io import schema
from planner_io.columns import Row
from planner_io.faults import Log, refusal
from planner_io.files import check_writable, refuse_existing
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.limits import MOST_TABLE_ROWS
from planner_io.reading.names import name_key
from planner_io.reading.orders.columns import find_columns
from planner_io.reading.orders.rows import LeftOut, read_orders
from planner_io.reading.sources import open_file
from planner_io.starter import Starter, settings_rows
from planner_io.wording import counted, listed
from planner_models.study.orders import FittedDemand, fit_demand, misfits
from planner_models.study.tables import Settings

LINE = "Line 1"


@dataclass(frozen=True)
class DemandFit:
    """`lot_size` is the one suggested for the line. `columns` has the heading that was used for each role."""

    days: int
    first_date: str
    last_date: str
    period: str
    rows_used: int
    rows_skipped: int
    skipped: list[LeftOut]
    lot_size: float
    columns: dict[str, str]
    products: list[FittedDemand]
    warnings: list[str]

    def to_json(self) -> str:
        """The text that `planner fit --json` prints."""
        return json.dumps(asdict(self), allow_nan=False)

    def describe(self) -> list[str]:
        """What was read and what was left out, in sentences."""
        products = counted(len({row.product for row in self.products}), "product")
        return [
            f"Used {counted(self.rows_used, 'order line')} for {products}, over the {counted(self.days, 'day')} from "
            f"{self.first_date} to {self.last_date}.",
            f"Columns: {'; '.join(f'{role} is {quoted(heading)}' for role, heading in self.columns.items())}.",
            *(
                f"Left out {counted(part.rows, 'row')}: {part.reason}. The first is at {part.first}."
                for part in self.skipped
            ),
        ]


def fit(
    orders: str | os.PathLike[str],
    *,
    date: str | None = None,
    product: str | None = None,
    quantity: str | None = None,
    customer: str | None = None,
    period: str = "year",
    day_first: bool | None = None,
    sheet: str | None = None,
    out: str | os.PathLike[str] | None = None,
    as_csv: bool = False,
) -> DemandFit:
    """Estimate demand from a CSV file or workbook with one row per order line.

    Columns that are not named are found by their common names. `day_first` settles dates such as 03/04/2025 where
    the column cannot. `out` is a new study to write: a workbook or, with `as_csv`, a folder.
    """
    log = Log()
    period = checked(period, schema.SETTING_VALUES["period"], "--period", log)
    log.raise_faults()
    path = None if out is None else template_path(Path(out), as_csv)
    if path is not None:
        target = [path / "products.csv" if as_csv else path]
        refuse_existing(target)
        check_writable(target)
    named = {"date": date, "product": product, "quantity": quantity, "customer": customer}
    with open_file(Path(orders)) as sheets:
        header, positions = find_columns(_chosen(sheets, sheet), named)
        read = read_orders(header, positions, day_first)
    history = read.orders
    found = DemandFit(
        days=history.days,
        first_date=Date.fromordinal(history.first_day).isoformat(),
        last_date=Date.fromordinal(history.last_day).isoformat(),
        period=period,
        rows_used=len(history.day),
        rows_skipped=sum(part.rows for part in read.left_out),
        skipped=list(read.left_out),
        lot_size=history.lot_size,
        columns={role: header.headings[at] for role, at in positions.items()},
        products=fit_demand(history, Settings(period=period).days_a_period),
        warnings=[*read.warnings, *map(order_warning, misfits(history))],
    )
    if path is not None:
        _write_study(found, path)
    return found


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    chosen = [sheet for sheet in sheets if name is None or name_key(sheet.name) == name_key(name)]
    if chosen:
        return chosen
    raise refusal("--sheet", f"no sheet is called {quoted(name)}. Try {listed([s.name for s in sheets], 20, 'or')}.")


def _write_study(found: DemandFit, path: Path) -> None:
    if len(found.products) > MOST_TABLE_ROWS:
        raise refusal(
            "--customer",
            f"there are {len(found.products):,} pairs of product and customer, and a study takes {MOST_TABLE_ROWS:,}. "
            "Name a column of customer groups, or export fewer products.",
        )
    products: list[Row] = [
        {"product": row.product, "customer": row.customer, "line": LINE, "demand": float(f"{row.demand:.10g}")}
        for row in found.products
    ]
    lines: list[Row] = [{"line": LINE, "lot_size": float(f"{found.lot_size:.7g}")}]
    to_do = "Still to fill in: the line's capacity, each product's holding and backorder costs, designs and members."
    tables = {"settings": settings_rows(period=found.period), "lines": lines, "products": products}
    write_template(path, Starter(tables, [to_do, *found.describe(), *found.warnings]))
