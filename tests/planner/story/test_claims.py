"""Each kind of claim in a report, read as a client would read it and checked against brute force."""

import re

import numpy as np
import pytest

import planner
from tests.claims import AMOUNT, MEMBERS, SEEDS, case, says
from tests.oracles import every_plan, keeps_rules, within
from tests.studies import rows, solved, story, times

UNRESERVED = "If the pools are run first come, first served"


def only_with_rationing(case, design):
    assert all(pool.npv("FCFS") <= 0 for pool in case.subsets(design))
    assert any(pool.npv("ML") > 0 for pool in case.subsets(design))


def worth_without_rationing(case, design, amount, members):
    assert next(pool for pool in case.funded if pool.design == design).npv("FCFS") <= 0
    assert says(amount, case.named(design, members).npv("FCFS"))


def plainly_funded(case, design):
    pool = next(pool for pool in case.funded if pool.design == design)
    assert pool.npv() > 0 and pool.npv("FCFS") > 0


def funded_at_a_loss(case, design, members):
    assert case.named(design, members) in case.funded and case.named(design, members).npv() <= 0
    assert not keeps_rules({pool.design for pool in case.funded} - {design}, case.tables["rules"])


def does_not_pay(case, design):
    assert all(pool.npv() <= 0 for pool in case.subsets(design))


def costs_more(case, design, members, amount):
    assert says(amount, -case.named(design, members).saving())


def does_not_earn_back(case, design, members, saving, investment):
    pool = case.named(design, members)
    assert says(saving, pool.saving()) and says(investment, pool.investment)
    assert pool.npv() == max(other.npv() for other in case.subsets(design))


def would_pay_with_rationing(case, design, members):
    assert case.named(design, members).npv("ML") > 0


def outvalued(case, design, rivals):
    paying = [pool for pool in case.subsets(design) if pool.npv() > 0]
    assert all(case.gain(pool) < 0 for pool in paying)
    assert {other.design for pool in paying for other in case.displaced(pool)} == set(re.findall(r"D\d", rivals))


def short_by(case, design, members, text):
    pool = case.named(design, members)
    over = np.maximum(case.use_with(pool) - case.limits, 0)
    said = {name: amount for amount, name in re.findall(rf"It needs {AMOUNT} more in the “(\w+)” budget", text)}
    assert [float(said.get(name, 0)) for name in ("Capex", "Days")] == over.tolist()
    improving = [other for other in case.subsets(design) if other.npv() > 0 and case.gain(other) > 0]
    assert pool in improving
    for other in improving:
        other_over = np.maximum(case.use_with(other) - case.limits, 0)
        assert (other_over >= over).all() or (other_over > over).any() or not other_over.any()


def rule_says(case, design, words):
    stated = [
        f"{r['design']} must be funded" if r["rule"] == "must" else f"{r['design']} {r['rule']} {r['other']}"
        for r in case.tables["rules"]
    ]
    assert re.sub("[“”]", "", words) in stated


def best_with_both(case, design, amount):
    assert says(amount, case.npv - max(npv for plan, npv in case.plans.items() if design in dict(plan)))


def none_with_both(case, design):
    assert not any(design in dict(plan) for plan in case.plans)


REASONS = {
    r"^Funded\.$": plainly_funded,
    r"It pays only with reserves": only_with_rationing,
    rf"It would be worth {AMOUNT} first come, first served{MEMBERS}\.": worth_without_rationing,
    rf"Funded although it does not pay{MEMBERS}\.": funded_at_a_loss,
    r"Does not pay": does_not_pay,
    rf"(?:pay:|At best{MEMBERS},) it costs {AMOUNT} a year more": costs_more,
    rf"(?:pay:|At best{MEMBERS},) {AMOUNT} a year does not earn back {AMOUNT}": does_not_earn_back,
    rf"It would pay with reserves for priority customers{MEMBERS}\.": would_pay_with_rationing,
    r"[Oo]verlaps (.*?), (?:which .* worth more|and is worth less)": outvalued,
    rf"^(?:(?:It comes|Overlaps)[^.]*?{MEMBERS}\. )?(It needs .*)": short_by,
    r"A rule says that (.*?)\.": rule_says,
    rf"The best plan with both is worth {AMOUNT} less": best_with_both,
    r"No plan with both": none_with_both,
}


def claims(seed):
    for row in case(seed, quick=True).results.ranking.itertuples():
        matches = [(check, match) for words, check in REASONS.items() if (match := re.search(words, row.reason))]
        assert matches, f"no test reads this: {row.reason}"
        yield from ((check, row.design, match.groups()) for check, match in matches)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_reason_is_true(seed):
    found = case(seed, quick=True)
    assert found.npv == pytest.approx(max(found.plans.values()))
    for check, design, figures in claims(seed):
        check(found, design, *figures)
    for row in found.results.ranking.itertuples():
        best = {rule: max(pool.npv(rule) for pool in found.subsets(row.design)) for rule in (None, "ML", "FCFS")}
        assert (row.best_npv, row.needs_rationing) == (pytest.approx(best[None]), best["ML"] > 0 >= best["FCFS"])


def test_the_seeded_studies_make_every_kind_of_claim():
    assert {check for seed in SEEDS for check, _, _ in claims(seed)} == set(REASONS.values())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_recommendation_and_the_sources_of_the_saving_are_true(seed):
    found = case(seed, quick=True)
    sections = story(found.results)
    lead = " ".join(sections["risks"].lead) if found.funded else ""
    for as_funded, names in re.findall(r"(As funded, )?((?:“D\d”(?:, | and )?)+) pays? only with reserves", lead):
        for design in re.findall(r"D\d", names):
            assert next(pool for pool in found.funded if pool.design == design).npv("FCFS") <= 0
            if not as_funded:
                only_with_rationing(found, design)
    paying = {pool.design for pool in found.pools if pool.npv() > 0}
    counted = re.match(r"(\d|All|None)", sections["ranking"].heading)[1]
    assert len(paying) == int({"All": 4, "None": 0}.get(counted, counted))
    worse = sum(row.fcfs_cost > row.dedicated_cost + 1e-9 for row in found.results.ranking.itertuples())
    stated = re.match(r"Without reserves, (\d)", sections["three_costs"].heading)
    assert worse == (int(stated[1]) if stated else 0)
    if not found.funded:
        assert ("no design pays" in sections["decision"].heading) == (not paying)
        return

    pooling = sum(pool.dedicated - pool.pooled["FCFS"] for pool in found.funded)
    rationing = sum(pool.pooled["FCFS"] - pool.pooled[pool.rule] for pool in found.funded)
    running = sum(pool.running for pool in found.funded)
    gains = {"pooling": pooling, "reserves": rationing, "lower running costs": -running}
    assert [found.results.summary[f"{source}_saving"] for source in ("pooling", "rationing")] == pytest.approx(
        [pooling, rationing], abs=1e-9
    )
    heading = sections["saving"].lead[-1].removesuffix(".")
    if match := re.fullmatch("All of the saving comes from (.*)", heading):
        assert [source for source, gain in gains.items() if gain > 1e-9] == [match[1]]
    elif match := re.match(
        r"Reserves for priority customers give (\d+)% of the saving( before running costs)?", heading
    ):
        assert int(match[1]) == round(100 * rationing / (pooling + rationing))
        assert bool(match[2]) == (running > 0) and running >= 0
    elif match := re.match(rf"Running costs fall by {AMOUNT} a year, and stock costs (fall|rise) by {AMOUNT}", heading):
        assert says(match[1], -running) and says(match[3], (pooling + rationing) * (1 if match[2] == "fall" else -1))
    elif heading.startswith("Each year, stock costs fall by"):
        said = {source: amount for amount, source in re.findall(rf"{AMOUNT} from (\w+)", heading)}
        assert said.keys() == {source for source, gain in gains.items() if gain > 1e-9}
        assert all(says(amount, gains[source]) for source, amount in said.items())
    else:
        assert heading == "The plan does not lower yearly costs" and sum(gains.values()) <= 0


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_the_claims_about_risks_and_budgets_are_true(seed, without_simulation):
    found = case(seed, quick=False)
    sections = story(found.results)
    if not found.funded:
        assert "risks" not in sections
        return
    in_scenario = every_plan(times(found.tables, "lines", "capacity", 1.2))[found.plan][0]
    unrationed = sum(pool.npv("FCFS") for pool in found.funded)
    moved = found.results.sensitivity[["npv_low", "npv_high"]].min(axis=None)
    lowest, risks = min(in_scenario, unrationed, moved), sections["risks"]
    assert ("could turn negative" in risks.heading) == (found.npv > 0 > lowest)
    assert ("stays positive in every test" in risks.heading) == (lowest > 0)
    cases = dict(risks.tables[0].rows) if risks.tables else {"As planned": found.npv}
    assert says(str(min(cases.values())), min(lowest, found.npv))
    for words, npv in (("In the scenario “Slack”", in_scenario), (UNRESERVED, unrationed)):
        assert says(str(cases[words]), npv) if words in cases else npv >= found.npv - 1e-6
    stated = re.search(rf"The value falls to {AMOUNT} .*, the worst test", " ".join(sections["decision"].lead))
    assert says(stated[1], lowest) if stated else lowest >= found.npv - 1e-6

    overruns = sections["break_even"].heading
    assert ("not pay even with no overrun" in overruns) == any(pool.npv() <= 0 for pool in found.funded)
    if match := re.search(r"would still pay after an overrun of up to ([\d,]+)%", overruns):
        overrun = int(match[1].replace(",", "")) / 100
        assert all(pool.npv() >= overrun * pool.investment for pool in found.funded)
        assert any(pool.npv() < (overrun + 0.01) * pool.investment for pool in found.funded)

    check_the_alternatives(found, sections)


def check_the_alternatives(found, sections):
    unrationed = within(every_plan(found.tables, "FCFS"), found.limits)
    lost = max(within(every_plan(found.tables, "ML"), found.limits).values()) - max(unrationed.values())
    if "allocation_price" in sections:
        stated = re.search(rf"would cost {AMOUNT} of", sections["allocation_price"].heading)
        assert says(stated[1], lost) if stated else lost == pytest.approx(0, abs=1e-9)
    else:
        assert lost <= 0.01 * abs(found.npv)

    choices, designs = sections["choices"], dict(found.plan).keys()
    lacking = [npv for plan, npv in found.plans.items() if not designs <= dict(plan).keys()]
    others = [npv for plan, npv in found.plans.items() if designs != dict(plan).keys()]
    if margin := re.search(rf" beats? .* by {AMOUNT}$", choices.heading):
        assert any(says(margin[1], found.npv - npv) for npv in [*others, 0])
        assert float(margin[1].replace(",", "")) <= 1.006 * (found.npv - max(lacking, default=-np.inf))
    else:
        assert found.npv <= 1e-9 or max(others) == pytest.approx(found.npv)
    if why := re.search(
        rf"costs {AMOUNT}( more)? to set up, and earns that back: it saves {AMOUNT}", " ".join(choices.lead)
    ):
        dearer, saves, gain = (float(text.replace(",", "")) for text in (why[1], why[3], margin[1]))
        assert saves * (1 - 1.1**-5) / 0.1 - dearer == pytest.approx(gain, abs=0.015 * (dearer + gain))

    slack = every_plan(times(found.tables, "lines", "capacity", 1.2))
    regret = max(within(slack, found.limits).values()) - slack[found.plan][0]
    stated = re.search(rf"by at most {AMOUNT}, in the scenario “Slack”", sections["scenarios"].heading)
    assert says(stated[1], regret) if stated else regret == pytest.approx(0, abs=1e-9)

    saving, investment = sum(pool.saving() for pool in found.funded), sum(pool.investment for pool in found.funded)
    years = [year for year in range(1, 6) if saving * (1 - 1.1**-year) / 0.1 >= investment]
    assert re.findall(r"in year (\d)", sections["cash_flow"].heading) == [str(y) for y in years[:1] if investment]
    assert not any("not proven best" in text for section in sections.values() for text in section.lead)

    for number, name in enumerate(("Capex", "Days")):
        limits = [np.inf if n == number else limit for n, limit in enumerate(found.limits)]
        plans = every_plan(found.tables)
        better = [(plans[p][1 + number], -npv) for p, npv in within(plans, limits).items() if npv > found.npv + 1e-9]
        section = sections.get(f"Budget: {name}")
        if section and (match := re.fullmatch(rf"Using {AMOUNT} more of “{name}” would add {AMOUNT}", section.heading)):
            use, npv = min(better)
            assert says(match[1], use - plans[found.plan][1 + number]) and says(match[2], -npv - found.npv)
            assert says(re.search(rf"must rise by {AMOUNT}", section.lead[0])[1], use - found.limits[number])
        elif section:
            assert section.heading == f"A higher limit on “{name}” would add nothing" and not better


def one_line(products, designs, **more):
    """Products are (name, demand, backorder cost), and each design's name lists its members."""
    return {
        "lines": rows("line capacity", ("L", 1)),
        "products": [{"product": p, "demand": d, "holding_cost": 500, "backorder_cost": b} for p, d, b in products],
        "designs": designs,
        "members": [{"design": row["design"], "product": product} for row in designs for product in row["design"]],
    } | more


FOUR = [("A", 0.2, 10_000), ("B", 0.2, 1000), ("C", 0.2, 1000), ("D", 0.2, 1000)]


def with_optional_a(investment, member_investment=0, **more):
    tables = one_line(FOUR, rows("design investment", ("ABCD", investment)), **more)
    tables["members"][0] |= {"optional": "yes", "investment": member_investment}
    return tables


def test_a_design_that_pays_unrationed_with_fewer_members_does_not_need_rationing():
    results = solved(with_optional_a(1000), quick=True)
    (row,) = results.ranking.itertuples()
    assert row.reason.endswith("It would be worth 333 first come, first served, without “A”.")
    assert not row.needs_rationing
    assert "As funded, “ABCD” pays only with reserves" in story(results)["risks"].lead[0]


def test_a_shortfall_is_that_of_the_subset_nearest_to_fitting():
    tables = with_optional_a(500, 3000, budgets=rows("budget limit", ("Capex", 490)))
    assert solved(tables, quick=True).ranking.reason[0].endswith("without “A”. It needs 10 more in the “Capex” budget.")


def test_a_shortfall_counts_the_money_already_spent():
    tables = one_line(FOUR, rows("design investment", ("AB", 100), ("CD", 100)))
    assert (
        solved(tables, budgets={"Capex": 130}, quick=True).ranking.reason[1]
        == "It needs 70 more in the “Capex” budget."
    )


def test_twins_are_a_tie_whatever_the_order_of_their_members():
    products = [("A", 0.14, 5500), ("B", 0.17, 9300), ("C", 0.13, 6900), ("D", 0.17, 9300), ("E", 0.05, 2400)]
    tables = one_line(products, rows("design investment", ("ABCDE", 1000), ("EDCBA", 1000)))
    for row, holding_cost in zip(tables["products"], (465, 576, 407, 463, 440), strict=True):
        row["holding_cost"] = holding_cost
    ranking = solved(tables, quick=True).ranking
    assert ranking.reason[~ranking.chosen].item().endswith("which is worth as much.")


def test_a_design_that_requires_a_loser_is_not_said_to_be_impossible():
    rules = rows("rule design other", ("requires", "AB", "CD"))
    results = solved(one_line(FOUR, rows("design investment", ("AB", 100), ("CD", 9000)), rules=rules), quick=True)
    section = story(results)["decision"]
    assert "cannot" not in " ".join([section.heading, *section.lead])
    assert says(re.search(rf"with both is worth {AMOUNT} less", section.lead[1])[1], -results.ranking.npv.sum())


def test_a_saving_in_running_costs_is_not_credited_to_rationing():
    designs = rows("design investment running_cost", ("AB", 3000, -50_000))
    results = solved(one_line([("A", 0.4, 10_000), ("B", 0.4, 1000)], designs), quick=True)
    sources = story(results)["saving"].lead[-1]
    assert sources == "Running costs fall by 50,000 a year, and stock costs fall by 1,560."


def test_a_forced_loser_with_no_investment_is_not_said_to_pay(without_simulation):
    designs = rows("design investment running_cost", ("AB", 100, 0), ("CD", 0, 2000))
    results = solved(one_line(FOUR, designs, rules=rows("rule design", ("must", "CD"))))
    assert story(results)["break_even"].heading == "As funded, “CD” does not pay even with no overrun"


@pytest.mark.parametrize(
    ("costs", "ending"),
    [
        ((1000, 1000, 1000), "Serve every order first come, first served."),
        ((1001, 1001, 1000), "serve A and B first."),
    ],
)
def test_customers_with_equal_backorder_costs_are_not_told_apart(costs, ending):
    tables = one_line(zip("ABC", (0.2, 0.2, 0.3), costs, strict=True), rows("design investment", ("ABC", 0)))
    results = planner.solve(planner.Study(**tables), quick=True)
    assert story(results)["rules"].tables[0].rows[0][2].endswith(ending)
