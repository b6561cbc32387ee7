"""The formulas for one hub, or one stock with lost sales, against simulation. Prints a table in Markdown.

python benchmarks/hub_and_loss_error.py [--seed N]

Unless its set says otherwise, a case has one class, costs and not targets, and a weekly cv of 0.2 to 1.5. Lead times
are 2 to 60 days, or 14 to 90 for a hub of two to five sites. A backorder costs 4 to 100 times as much as holding a
unit, and a lost sale as much as holding it for 50 to 1,200 days. No constant was fitted on the default seed.
"""

import argparse
from dataclasses import dataclass, replace

import numpy as np

from planner_models.deadline import NO_DEADLINE
from planner_models.pools.costing import cost_pools
from planner_models.pools.network import Network
from planner_models.pools.subsets import whole_groups
from planner_models.study.tables import Design, Line, Member, ProductRow, Settings, StudyData

CASES = 40


@dataclass(frozen=True)
class Kind:
    is_hub: bool = False
    leaves: bool = False  # all of a single class, or else a share of each
    classes: int = 1
    objective: str = "cost"
    has_quantity: bool = False
    is_slow: bool = False
    lead_time_cv: float = 0.0
    has_capacity: bool = False
    correlation: float = 0.0
    transfer_review: int = 1


SETS = {
    "plain": Kind(),
    "targets": Kind(objective="service"),
    "two classes": Kind(classes=2),
    "three classes, targets": Kind(classes=3, objective="service"),
    "order quantities": Kind(has_quantity=True),
    "slow movers": Kind(is_slow=True),
    "varying lead times": Kind(lead_time_cv=0.2),
    "a line at 60 to 90% load": Kind(has_capacity=True),
    "correlation of 0.4": Kind(correlation=0.4),
    "weekly transfers": Kind(transfer_review=7),
}


def study(kind: Kind, random: np.random.Generator) -> StudyData:
    """Each case is a product, on a line of its own and with a design of its own."""

    def drawn(low: float, high: float, count: int = 1) -> list[float]:
        return sorted(np.exp(random.uniform(np.log(low), np.log(high), count)).tolist(), reverse=True)

    lines, products, designs = [], [], []
    for name in map(str, range(CASES)):
        (lead_time,), (cv,) = drawn(14, 90) if kind.is_hub else drawn(2, 60), drawn(0.2, 1.5)
        (demand,) = drawn(0.05, 0.8) if kind.is_slow else drawn(20, 200)
        line = Line(
            name, None, 1, 0, 0, round(lead_time), lead_time * kind.lead_time_cv, int(random.choice([1, 7, 14]))
        )
        lines.append(
            replace(line, capacity=demand / random.uniform(0.6, 0.9), review_days=1) if kind.has_capacity else line
        )
        designs.append(Design(name, 0))
        if kind.is_hub:
            terms = {"transfer_days": int(random.integers(5)), "transfer_review_days": kind.transfer_review}
            designs[-1] = Design(name, 0, serves="sites", **terms)

        shares = random.dirichlet([3] * kind.classes)
        leaving = [*random.choice([0, 0.5, 1], kind.classes - 1), 1]
        costs = drawn(4, 100, kind.classes), drawn(50, 1200, kind.classes), drawn(0.005, 0.15, kind.classes)[::-1]
        quantity = round(demand * drawn(3, 60)[0]) if kind.has_quantity else None
        for site, at_site in enumerate(demand * random.dirichlet([3] * (random.integers(2, 6) if kind.is_hub else 1))):
            for k, (share, leaves, backorder_cost, margin, unmet) in enumerate(
                zip(shares, leaving, *costs, strict=True)
            ):
                row = ProductRow(name, name, share * at_site, 1, backorder_cost, str(k), 1 - unmet, location=str(site))
                sd = None if kind.is_slow else cv * at_site * np.sqrt(7 * share) * random.uniform(0.7, 1.3)
                losses = {"lost_share": leaves, "lost_sale_cost": margin} if kind.leaves else {}
                products.append(replace(row, demand_sd=sd, order_quantity=quantity, **losses))
    settings = Settings(period="day", model="lead time", objective=kind.objective, correlation=kind.correlation)
    members = tuple(Member(design.design, design.design) for design in designs)
    return StudyData(settings, tuple(lines), tuple(products), tuple(designs), members)


def cost_errors(kind: Kind, seed: int) -> np.ndarray:
    network = Network(study(kind, np.random.default_rng(seed)))
    operated = cost_pools(network, whole_groups(network)).operated(range(CASES))
    simulated = network.model.simulate(operated.stocks, operated.operation, NO_DEADLINE)
    return np.array([operated.operation.cost[n] / seen.cost - 1 for n, seen in simulated.items()])


def main(seed: int) -> None:
    print("| Set | Hubs | Lost sales | Both |")
    print("|---|--:|--:|--:|")
    for name, kind in SETS.items():
        cells = []
        for is_hub, leaves in ((True, False), (False, True), (True, True)):
            if is_hub or not (kind.correlation or kind.transfer_review > 1):
                errors = 100 * cost_errors(replace(kind, is_hub=is_hub, leaves=leaves), seed)
                cells.append(f"{np.abs(errors).mean():.1f} ({max(errors, key=abs):+.0f})")
            else:
                cells.append("")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=7)
    main(parser.parse_args().seed)
