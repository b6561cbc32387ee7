"""One product: its demand, its stock under each choice, and why it went where it did."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.solving.reasons import reason_in_full
from planner.story.narrator import Narrator
from planner.story.tables import as_said
from planner_io.report import Bars, Chart, Entry, Field, Lines, Section, Series, Table, Tone
from planner_io.wording import first_day, named, names
from planner_io.writing.daily_orders import EPOCH
from planner_models.appraisal.pool_results import PoolRow
from planner_models.appraisal.product_results import Fate, ProductResult
from planner_models.units import Floats, Ints

TONES: tuple[Tone, ...] = ("ml", "fcfs", "dedicated", "light", "loss")
MOST_CHOICES = 8


def product_story(narrator: Narrator, name: str) -> list[Section]:
    product = next((row for row in narrator.rows.product_results if row.product == name), None)
    if product is None:
        return []
    pools = [row for row in narrator.rows.pool_results if name in row.products]
    pools.sort(key=lambda row: (not row.chosen, -row.annual_saving))
    fields = (
        Field("Choice"),
        Field("Units, separate", "number"),
        Field("Units, this way", "number"),
        Field("Saving a year", "money"),
        Field("In the plan", "flag"),
    )
    note = "Savings are after freight and delay. A common item's figures are for all of its products."
    choices = Table("Its stock under each choice", fields, list(_choices(narrator, product, pools)), note)
    lead = list(dict.fromkeys(_why(narrator, pool, product) for pool in pools[:MOST_CHOICES])) or [
        "No design takes it."
    ]
    heading = f"{named(name)} {_fate(product)}"
    return [
        as_said(Section("Product", heading, lead, chart=_demand(narrator, name), tables=[choices], listing="bullets"))
    ]


def demand_by_month(day: Ints, site: Ints, quantity: Floats, sites: Sequence[str], span: tuple[int, int]) -> Lines:
    """Days are ordinals. A month that the span covers in part is scaled up to a whole one."""
    months = (np.arange(span[0], span[1] + 1) - EPOCH).astype("datetime64[D]").astype("datetime64[M]")
    month, of_day, covered = np.unique(months, return_inverse=True, return_counts=True)
    length = ((month + 1).astype("datetime64[D]") - month.astype("datetime64[D]")).astype(int)
    totals = np.zeros((len(sites), len(month)))
    np.add.at(totals, (site, of_day[day - span[0]]), quantity)
    is_shown = (2 * covered >= length) | (len(month) < 3)
    totals = (totals * length / covered)[:, is_shown]
    largest = [n for n in np.argsort(-totals.sum(axis=1), kind="stable").tolist() if totals[n].any()]
    own = largest if len(largest) <= len(TONES) else largest[: len(TONES) - 1]
    lines = [(sites[n] or "All orders", totals[n]) for n in sorted(own, key=sites.__getitem__)]
    if others := largest[len(own) :]:
        lines.append((f"{len(others):,} others", totals[others].sum(axis=0)))
    series = tuple(Series(name, units.tolist(), tone) for (name, units), tone in zip(lines, TONES, strict=False))
    caption = "Demand by month and site" if len(series) > 1 else "Demand by month"
    return Lines(caption, "Month", "Units", series, dates=[first_day(str(each)) for each in month[is_shown]])


def _demand(narrator: Narrator, name: str) -> Chart:
    study, history = narrator.study, narrator.study.history
    numbers = [n for n, row in enumerate(study.products) if row.product == name]
    sites = list(dict.fromkeys(study.products[n].location for n in numbers))
    site = np.array([sites.index(study.products[n].location) for n in numbers])
    if history is not None and (daily := history.daily[numbers].tocoo()).nnz:
        span = history.first_day, history.first_day + history.days - 1
        return demand_by_month(daily.col + span[0], site[daily.row], daily.data, sites, span)
    rows = sorted((study.products[n] for n in numbers), key=lambda row: -row.demand)[:12]
    places = [", ".join(filter(None, [row.location, row.customer])) or "All customers" for row in rows]
    series = Series("Demand", [study.settings.periods_a_year * row.demand for row in rows], "ml")
    return Bars("Its demand", "Units a year", places, (series,))


def _fate(product: ProductResult) -> str:
    return {
        Fate.SEPARATE: "stays as it is",
        Fate.RESERVES: "stays where it is, and keeps reserves",
        Fate.REFILLED: f"stays at its sites, which {names(product.designs)} refills",
        Fate.POOLED: f"is pooled in {names(product.designs)}",
    }[Fate(product.outcome)]


def _choices(narrator: Narrator, product: ProductResult, pools: Sequence[PoolRow]) -> Iterator[tuple[Entry, ...]]:
    yield "Separate stocks", product.on_hand_separate, product.on_hand_separate, 0, product.outcome == Fate.SEPARATE
    for pool in pools[:MOST_CHOICES]:
        ways = [pool]
        if pool.saving_if_served_otherwise is not None and pool.on_hand_if_served_otherwise is not None:
            other = "customers" if pool.serves == "sites" else "sites"
            figures = {
                "annual_saving": pool.saving_if_served_otherwise,
                "on_hand_pooled": pool.on_hand_if_served_otherwise,
            }
            ways.append(replace(pool, serves=other, chosen=False, **figures))  # type: ignore[arg-type]
        for way in ways:
            how = f", serving {way.serves}" * (len(ways) > 1)
            choice = f"Reserves for {way.stock}" if narrator.moves_nothing(way.design) else way.design + how
            yield choice, way.on_hand_separate, way.on_hand_pooled, way.annual_saving, way.chosen


def _why(narrator: Narrator, pool: PoolRow, product: ProductResult) -> str:
    design, amount = named(pool.design), narrator.money(abs(pool.annual_saving))
    if narrator.moves_nothing(pool.design):
        design = f"reserves for {named(pool.stock)}"
    effect = f"{'save' if pool.annual_saving >= 0 else 'lose'} {amount} a year"
    if pool.chosen:
        return f"With {design}, its stocks {effect}."
    opening = f"With {design}, its stocks would {effect}"
    ranked = next(row for row in narrator.rows.ranking if row.design == pool.design)
    if pool.breaks_promise:
        return f"{opening}, but the delay would break a promise to a customer."
    if pool.annual_saving <= 0:
        return f"{opening}."
    if not ranked.chosen:
        return f"{opening}, but that design is not funded. {reason_in_full(ranked.reason, narrator.study)}"
    if pool.npv <= 0:
        return f"{opening}, which does not earn back the cost of converting it."
    return f"{opening}, but it loses out to {'another design' if product.designs else 'the budgets'}."
