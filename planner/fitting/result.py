"""What `fit` returns."""

import json
from dataclasses import asdict, dataclass, field

from planner.fitting.data_check import DataCheck
from planner.fitting.messages import left_out_sentence, master_sentences
from planner_io.reading.cells import quoted
from planner_io.reading.master.join import MasterMatch
from planner_io.reading.orders.rows import LeftOut
from planner_io.wording import counted
from planner_models.study.orders import FittedDemand


@dataclass(frozen=True)
class DemandFit:
    """`lot_size` is the one suggested for the line. `columns` has the heading that was used for each role.

    `totals` is week, month or quarter if the rows were totals. `history` is the path of the history, if one was
    written. `assumptions` are starting values to confirm, and `to_fill_in` is what the study needs before it can run.
    """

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
    totals: str | None = None
    history: str | None = None
    master: MasterMatch | None = None
    assumptions: list[str] = field(default_factory=list)
    to_fill_in: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)
    data_check: DataCheck | None = None

    def to_json(self) -> str:
        """The text that `planner fit --json` prints."""
        return json.dumps(asdict(self), allow_nan=False)

    def describe(self) -> list[str]:
        """What was read and what was left out, in sentences."""
        rows = counted(self.rows_used, f"{self.totals}ly total" if self.totals else "order line")
        products = counted(len({row.product for row in self.products}), "product")
        if locations := {row.location for row in self.products if row.location}:
            products += f" at {counted(len(locations), 'location')}"
        return [
            f"Used {rows} for {products}, over the {counted(self.days, 'day')} from {self.first_date} to "
            f"{self.last_date}.",
            f"Columns: {'; '.join(f'{role} is {quoted(heading)}' for role, heading in self.columns.items())}.",
            *map(left_out_sentence, self.skipped),
            *(master_sentences(self.master) if self.master else ()),
        ]

    def next_steps(self) -> list[str]:
        """What to confirm and what to fill in, in sentences."""
        return [
            *(f"Assumption to confirm: {assumption}" for assumption in self.assumptions),
            *(f"Still to fill in: {gap}" for gap in self.to_fill_in),
        ]
