"""Invented businesses: their products, their terms of supply and the law that their daily orders follow."""

from dataclasses import dataclass, field, replace

import numpy as np

SITES = ("North", "South", "West")
SITE_SHARES = (0.5, 0.3, 0.2)
# Each customer's share of the orders, its backorder cost as a multiple of the holding cost, and its target.
ONE_CUSTOMER = {"All": (1.0, 19, 0.95)}
THREE_CUSTOMERS = {"Contract": (0.15, 99, 0.99), "Trade": (0.35, 19, 0.95), "Web": (0.5, 4, 0.85)}
WORKING_WEEK = np.array([1.4] * 5 + [0] * 2)
PRODUCTS_A_LINE = 10


@dataclass(frozen=True)
class Kind:
    """Ranges are drawn log-uniformly for each product. `orders` is a day's number, over all of its sites."""

    orders: tuple[float, float]
    order_size: tuple[float, float] = (1, 1)
    shared_swing: float = 0.0  # the cv of a weekly factor that all of a product's sites share
    order_weeks: tuple[float, float] | None = None  # the order quantity, in weeks of a site's demand
    load: tuple[float, float] | None = None
    season: float = 0.0  # the swing of a year, above and below its mean
    peak: float = 0.0  # the further demand of December, as a share of the usual
    growth: float = 0.0  # a year, as a share of the first day's demand
    opposite_seasons: bool = False  # every other product's comes half a year later
    customers: dict[str, tuple[float, float, float]] = field(default_factory=ONE_CUSTOMER.copy)
    transfer: tuple[int, int] | None = None  # if the hub refills the sites: the days to them, and between their orders
    leaving: dict[str, tuple[float, float]] = field(default_factory=dict)  # a share, and its cost in years of holding


KINDS = {
    "fast": Kind(orders=(5, 40), order_size=(1, 5)),
    "lumpy": Kind(orders=(0.15, 0.8), order_size=(10, 60)),
    "slow": Kind(orders=(15 / 365, 90 / 365)),
    "correlated": Kind(orders=(3, 20), order_size=(1, 5), shared_swing=0.35),
    "order quantities": Kind(orders=(1, 8), order_size=(2, 10), order_weeks=(2, 10)),
    "busy lines": Kind(orders=(1, 5), order_size=(5, 20), shared_swing=0.3, load=(0.85, 0.93)),
    "classes": Kind(orders=(1, 10), order_size=(2, 15), customers=THREE_CUSTOMERS),
}
FAST = Kind(orders=(2, 20), order_size=(1, 8), shared_swing=0.2)
CHANGING_KINDS = {
    "season": replace(FAST, season=0.5),
    "December peak": replace(FAST, peak=1.5),
    "growth": replace(FAST, growth=0.3),
    "decline": replace(FAST, growth=-0.15),
    "season and growth": replace(FAST, season=0.4, growth=0.2),
    "opposite seasons": replace(FAST, season=0.5, opposite_seasons=True),
    "season, slow": replace(KINDS["slow"], season=0.5),
    "season, quantities": replace(KINDS["order quantities"], season=0.5),
    "season, classes": replace(KINDS["classes"], season=0.5),
    "season, busy lines": replace(KINDS["busy lines"], season=0.3, load=(0.7, 0.8)),
}
SOME_LEAVE = {"Contract": (0, 0), "Trade": (0.4, 1.2), "Web": (1, 0.4)}
HUB_KINDS = {f"hub, {name}": replace(kind, transfer=(2, 1)) for name, kind in KINDS.items()} | {
    "hub, weekly transfers": replace(FAST, transfer=(3, 7)),
}
LOSS_KINDS = {
    f"{prefix}, {name}": replace(
        kind, leaving=SOME_LEAVE if name == "classes" else {"All": (1, 0.8)}, transfer=transfer
    )
    for prefix, transfer in (("lost sales", None), ("hub and lost sales", (2, 1)))
    for name, kind in KINDS.items()
}

CHANGING_HUBS_AND_LOSSES = {
    "season, hub": replace(FAST, season=0.5, transfer=(2, 1)),
    "season, lost sales": replace(FAST, season=0.5, leaving={"All": (1, 0.8)}),
    "season, hub and lost sales": replace(FAST, season=0.5, transfer=(2, 1), leaving={"All": (1, 0.8)}),
}


@dataclass(frozen=True)
class World:
    """`lines` and `products` are a study's tables, without demand. Arrays have an entry per row of products."""

    kind: Kind
    lines: list[dict]
    products: list[dict]
    product: np.ndarray
    orders: np.ndarray
    order_size: np.ndarray

    def course(self, day: np.ndarray) -> np.ndarray:
        """The season and trend, by day and row. Day 0 is a first of January."""
        kind = self.kind
        year = day[:, None] / 365.25 + kind.opposite_seasons * (self.product % 2) / 2
        season = 1 - kind.season * np.cos(2 * np.pi * year) + kind.peak * (year % 1 > 11 / 12)
        return season * (1 + kind.growth * day[:, None] / 365.25)

    def draw(self, days: int, random: np.random.Generator) -> np.ndarray:
        """Whole units, by day and row. Orders come at random on working days, in geometric sizes."""
        day = np.arange(days)
        rate = WORKING_WEEK[day % 7, None] * self.orders * self.course(day)
        if swing := self.kind.shared_swing:
            weekly = random.gamma(swing**-2, swing**2, (days // 7 + 1, self.product.max() + 1))
            rate = rate * weekly[day // 7][:, self.product]
        count = random.poisson(rate)
        further_units = random.negative_binomial(np.maximum(count, 1), 1 / self.order_size)
        return (count + further_units * (count > 0)).astype(float)


def world(kind: Kind, products: int, lead_times: tuple[int, int], random: np.random.Generator) -> World:
    """Holding costs fall with the spread of demand, so that no few products decide a total."""

    def drawn(bounds: tuple[float, float]) -> float:
        return float(np.exp(random.uniform(*np.log(bounds))))

    rows, figures, line_demand = [], [], {}
    for product in range(products):
        orders, size, lead_time = (
            drawn(kind.orders),
            drawn(kind.order_size),
            int(random.integers(*lead_times, endpoint=True)),
        )
        line, holding_cost = f"Line {product // PRODUCTS_A_LINE}", 100 / (size * orders**0.5)
        line_demand[line] = line_demand.get(line, 0) + orders * size
        quantity = kind.order_weeks and max(round(7 * drawn(kind.order_weeks) * orders * size / len(SITES)), 2)
        for site, site_share in zip(SITES, SITE_SHARES, strict=True):
            for customer, (share, multiple, target) in kind.customers.items():
                row = {"product": f"P{product}", "location": site, "customer": customer, "line": line}
                costs = {"holding_cost": holding_cost, "backorder_cost": multiple * holding_cost}
                terms = {"lead_time_days": lead_time, "order_quantity": quantity, "fill_rate_target": target}
                if kind.leaving:
                    lost_share, years = kind.leaving[customer]
                    costs |= {"lost_share": lost_share, "lost_sale_cost": years * holding_cost}
                rows.append(row | costs | terms)
                figures.append((product, orders * site_share * share, size))
    lines = [
        {"line": line, "capacity": 365 * demand / drawn(kind.load), "run_time_cv": 0}
        if kind.load
        else {"line": line, "review_days": (7, 1)[number % 2]}
        for number, (line, demand) in enumerate(line_demand.items())
    ]
    return World(kind, lines, rows, *map(np.array, zip(*figures, strict=True)))
