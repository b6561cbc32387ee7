"""The supply network before and after the plan, with the stock at each place."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from planner.story.narrator import Narrator
from planner.story.worth.funding import what_changes
from planner_io.report import Diagram, Link, Node, Panel, Section
from planner_io.wording import rounded
from planner_models.appraisal.flows import AFTER, BEFORE, CUSTOMERS, HUB, SITE, Flow

MOST_SUPPLIERS, MOST_HUBS, MOST_SITES = 5, 4, 6
DIRECT = Node(1, "Straight to the sites", "", None)


def before_and_after(narrator: Narrator) -> Section | None:
    rows = narrator.rows.flows
    if not any(row.role == HUB for row in rows):
        return None
    before, after = ([row for row in rows if row.when == when] for when in (BEFORE, AFTER))
    start = "Today" if narrator.rows.baseline else "Separate stocks"
    end = "With these pools" if narrator.study.is_screening else "With the plan"
    old, new = _held(narrator, before), _held(narrator, after)
    way = "falls" if _amount(after) < _amount(before) else "rises"
    heading = f"Stock stays at about {new}" if old == new else f"Stock {way} from {old} to {new}"
    lead = [f"{what_changes(narrator)}."]
    if reset := _reset(narrator):
        lead.append(reset)
    if narrator.refilled and any(row.role == CUSTOMERS for row in rows):
        lead.insert(1, "Customers are served straight from those pools.")
    panels = [_panel(narrator, f"{start}: {old}", before), _panel(narrator, f"{end}: {new}", after)]
    if any(link.is_dashed for link in panels[1].links):
        lead.append("A dashed line is delivery straight to that site's customers.")
    caption = "Who supplies each place, and the stock that it holds"
    notes = ["A hub's stock includes what is on the road from it."] * bool(narrator.refilled)
    return Section("The network", heading, [" ".join(lead)], chart=Diagram(caption, panels), notes=notes)


def _reset(narrator: Narrator) -> str:
    summary = narrator.rows.summary
    if not narrator.rows.baseline or summary.stock_value_after_reset is None:
        return ""
    return f"Resetting levels alone would leave {narrator.money(summary.stock_value_after_reset)}."


def _amount(rows: Iterable[Flow]) -> float:
    return math.fsum(row.on_hand if row.stock_value is None else row.stock_value for row in rows)


def _held(narrator: Narrator, rows: Sequence[Flow]) -> str:
    """By value, unless some stock has none."""
    if any(row.stock_value is None for row in narrator.rows.flows):
        return f"{rounded(math.fsum(row.on_hand for row in rows))} units"
    return narrator.money(_amount(rows))


def _panel(narrator: Narrator, title: str, rows: Sequence[Flow]) -> Panel:
    """With no locations, each line's own stocks stand for a site, and the pools stand beside them."""
    every = narrator.rows.flows
    has_sites = any(row.location for row in every if row.role == SITE)

    def site_of(row: Flow) -> str:
        return row.location or ("No location" if has_sites else f"Separate, from {row.supplied_by}")

    today = [row for row in every if row.when == BEFORE]
    supplier = _largest(((row.supplied_by, row) for row in today), MOST_SUPPLIERS, "suppliers")
    site = _largest(((site_of(row), row) for row in today), MOST_SITES if has_sites else MOST_HUBS, "sites")
    hub = _largest(((row.location or "", row) for row in rows if row.role == HUB), MOST_HUBS, "pools")
    if narrator.study.is_screening:
        hub = dict.fromkeys(hub, "One place for each pool")

    def place_of(row: Flow) -> tuple[bool, str]:
        return (True, hub[row.location or ""]) if row.role == HUB else (False, site[site_of(row)])

    at_each = defaultdict(list)
    for row in rows:
        at_each[place_of(row)].append(row)
    places = [*((True, name) for name in hub.values()), *((False, name) for name in site.values())]
    in_order = list(dict.fromkeys(places))  # thousands of pools may share one box
    if not has_sites:  # each stands level with its supplier, so that no lines cross
        rank = {name: number for number, name in enumerate(supplier)}
        in_order.sort(
            key=lambda place: min((rank.get(row.supplied_by, 0) for row in at_each.get(place, ())), default=0)
        )
    nodes = {
        (is_hub, name): _node(narrator, name, at_each[is_hub, name], is_hub, has_sites)
        for is_hub, name in in_order
        if (is_hub, name) in at_each
    }
    sources = {name: Node(0, name, "", None) for name in supplier.values()}
    links = []
    for row in rows:
        end = nodes[place_of(row)]
        if row.from_a_hub:
            links.append(Link(nodes[True, hub[row.supplied_by]], end, "ml", is_dashed=row.role == CUSTOMERS))
            continue
        if row.role == SITE and not row.on_hand and hub:
            continue
        for line in [row.supplied_by] if row.supplied_by in supplier else row.supplied_by.split("; "):
            start = sources[supplier.get(line, next(iter(supplier.values())))]
            if row.role == SITE and hub and has_sites:
                links += [Link(start, DIRECT, "dedicated"), Link(DIRECT, end, "dedicated")]
            else:
                links.append(Link(start, end, "ml" if row.role == HUB else "dedicated"))
    refilled = {(link.start, link.end) for link in links if not link.is_dashed}
    links = [link for link in links if not link.is_dashed or (link.start, link.end) not in refilled]
    direct = [DIRECT] * any(link.start == DIRECT for link in links)
    return Panel(title, [*sources.values(), *nodes.values(), *direct], list(dict.fromkeys(links)))


def _node(narrator: Narrator, name: str, rows: Sequence[Flow], is_hub: bool, has_sites: bool) -> Node:
    if not any(row.on_hand for row in rows):
        return Node(1 if is_hub and has_sites else 2, name, "No stock", None)
    return Node(1 if is_hub and has_sites else 2, name, _held(narrator, rows), "ml" if is_hub else "dark")


def _largest(named: Iterable[tuple[str, Flow]], most: int, plural: str) -> dict[str, str]:
    """What each is shown as, the largest first. Of too many, the smallest go together."""
    stock: dict[str, float] = defaultdict(float)
    for name, row in named:
        stock[name] += _amount([row])
    ranked = sorted(stock, key=lambda name: -stock[name])
    own = ranked if len(ranked) <= most else ranked[: most - 1]
    return {name: name if name in own else f"{len(ranked) - len(own):,} other {plural}" for name in ranked}
