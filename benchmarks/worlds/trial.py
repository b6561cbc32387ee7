"""The planner sees a history from a world, and its published rules are then run on fresh days of that world."""

import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

import planner
from worlds import warehouse
from worlds.laws import World

FIRST_DAY = date(2024, 1, 1)  # a Monday
WARM_UP = 400
NAMES = ["product", "location", "customer"]


@dataclass(frozen=True)
class Truth:
    """What one plan's rules cost a year, and how far the worst-served customer's fill rate is above its promise."""

    cost: float
    fill_rate_margin: float
    promised_cost: float

    @property
    def cost_error(self) -> float:
        return self.promised_cost / self.cost - 1


@dataclass(frozen=True)
class Trial:
    promised_saving: float
    separate: Truth
    pooled: Truth

    @property
    def saving_error(self) -> float:
        """The promise less the truth, as a share of the separate stocks' true cost."""
        return (self.promised_saving - (self.separate.cost - self.pooled.cost)) / self.separate.cost

    @property
    def fill_rate_margin(self) -> float:
        return min(self.separate.fill_rate_margin, self.pooled.fill_rate_margin)


def trial(world: World, objective: str, history_days: int, fresh_days: int, random: np.random.Generator) -> Trial:
    """Every product may go into one free hub. With that ruled out, the planner publishes the separate stocks' rules."""
    history, fresh = world.draw(history_days, random), world.draw(WARM_UP + fresh_days, random)
    separate, pooled = solved(world, objective, history)
    truths = (truth(world, results, fresh) for results in (separate, pooled))
    return Trial(pooled.summary["annual_saving"], *truths)


def solved(world: World, objective: str, history: np.ndarray, forecast: str = "none") -> list[planner.Results]:
    """With the hub ruled out, and then ruled in."""
    products = pd.DataFrame(world.products).assign(demand=365 * history.mean(axis=0))
    hub = {"design": "Hub", "investment": 0, "pool_by": "product"}
    if world.kind.transfer:
        hub |= {
            "serves": "sites",
            "transfer_days": world.kind.transfer[0],
            "transfer_review_days": world.kind.transfer[1],
        }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.csv")
        _orders(products, history).to_csv(path, index=False)
        study = planner.Study(
            settings={"model": "lead time", "objective": objective, "history": str(path), "forecast": forecast},
            lines=_able_to_keep_up(pd.DataFrame(world.lines), products),
            products=products,
            designs=[hub],
        )
    return [planner.solve(study.with_changes(f"rules[Hub].{rule}=yes"), quick=True) for rule in ("never", "must")]


def _orders(products: pd.DataFrame, history: np.ndarray) -> pd.DataFrame:
    is_listed = history > 0
    is_listed[[0, -1], 0] = True  # which marks the span of the history
    day, row = np.nonzero(is_listed)
    dates = np.array([(FIRST_DAY + timedelta(n)).isoformat() for n in range(len(history))])
    return products[NAMES].iloc[row].assign(date=dates[day], quantity=history[day, row])


def _able_to_keep_up(lines: pd.DataFrame, products: pd.DataFrame) -> pd.DataFrame:
    """A history may by chance overload a line, which the planner refuses. Its owner would state a little more."""
    if "capacity" not in lines:
        return lines
    demand = lines["line"].map(products.groupby("line")["demand"].sum())
    return lines.assign(capacity=np.maximum(lines["capacity"], demand / 0.98))


def published_rules(world: World, results: planner.Results) -> warehouse.Rules:
    stocks = results.stock_levels
    policy = pd.DataFrame(world.products)[NAMES].merge(results.policy, on=NAMES)
    row_stock = pd.Index(stocks["stock"]).get_indexer(policy["stock"])
    row_class = policy["priority_class"].to_numpy() - 1
    rationing_level = np.zeros((row_class.max() + 1, len(stocks)))
    rationing_level[row_class, row_stock] = policy["rationing_level"]
    is_hub = (stocks["serves"] == "sites").to_numpy()
    hub_of_item = pd.Series(np.flatnonzero(is_hub), stocks["item"][is_hub])
    return warehouse.Rules(
        refill_level=stocks["refill_level"].to_numpy(float),
        reorder_point=stocks["reorder_point"].to_numpy(float),
        order_quantity=np.nan_to_num(stocks["order_quantity"].to_numpy(float)),
        review_days=stocks["review_days"].to_numpy(int),
        lead_time_days=stocks["lead_time_days"].round().to_numpy(int),
        line=pd.Index([line["line"] for line in world.lines]).get_indexer(stocks["supplied_by"]),
        rationing_level=np.maximum.accumulate(rationing_level),
        row_stock=row_stock,
        row_class=row_class,
        capacity=np.array([line.get("capacity", np.inf) / 365 for line in world.lines]),
        lost_share=np.array([row.get("lost_share", 0) for row in world.products]),
        hub=np.where(stocks["supplied_by"] == "Hub", stocks["item"].map(hub_of_item).fillna(-1), -1).astype(int),
    )


def truth(
    world: World,
    results: planner.Results,
    fresh: np.ndarray,
    raised_by: np.ndarray | None = None,
    warm_up: int = WARM_UP,
) -> Truth:
    """The promise is the target or, where waiting has a price, the fill rate in the report."""
    rows, rules = pd.DataFrame(world.products), published_rules(world, results)
    outcome = warehouse.run(rules, fresh, raised_by)
    holding_cost = results.stock_levels["item"].map(rows.groupby("product")["holding_cost"].mean()).to_numpy()
    cost = holding_cost @ outcome.on_hand[warm_up:].mean(axis=0)
    if world.kind.leaving:
        cost += 365 * (rows["lost_share"] * rows["lost_sale_cost"]).to_numpy() @ outcome.unmet[warm_up:].mean(axis=0)
    promised = rows.groupby("customer")["fill_rate_target"].mean()
    if results.summary["objective"] == "cost":
        cost += rows["backorder_cost"].to_numpy() @ outcome.waiting[warm_up:].mean(axis=0)
        promised = results.service.set_index("customer")["fill_rate_after"]
    units = rows.assign(unmet=outcome.unmet[warm_up:].sum(axis=0), demand=fresh[warm_up:].sum(axis=0))
    by_customer = units.groupby("customer")[["unmet", "demand"]].sum()
    margin = (1 - by_customer["unmet"] / by_customer["demand"] - promised).min()
    return Truth(float(cost), float(margin), results.summary["total_cost"])
