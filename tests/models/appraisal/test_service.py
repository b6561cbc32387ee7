"""Service by customer and the starting point, against separate runs of the same stocks."""

import pytest

from tests.studies import rows, small, solved, story

CUSTOMERS = ("Service", "Retail", "Trade", "Trade")


def with_customers(level=None, **changes):
    products = [
        row | {"customer": customer, "current_base_stock": level}
        for row, customer in zip(small()["products"], CUSTOMERS, strict=True)
    ]
    return small(products=products, **changes)


def by_customer(policy, column):
    met = (policy.demand * policy[column]).groupby(policy.customer).sum()
    return (met / policy.demand.groupby(policy.customer).sum()).to_dict()


@pytest.mark.parametrize("upgrades", [None, rows("upgrade line investment capacity", ("Shift", "Assembly", 100, 700))])
def test_the_three_stages_of_service(upgrades):
    results = solved(with_customers(200, upgrades=upgrades), quick=True)
    reset = solved(with_customers(200), budgets={"Capex": 0}, quick=True).policy
    service = results.service.set_index("customer")
    assert ("Shift" in set(results.ranking.design[results.ranking.chosen])) == bool(upgrades)
    assert service.fill_rate_before.to_dict() == pytest.approx(by_customer(reset, "fill_rate_today"))
    assert service.fill_rate_reset.to_dict() == pytest.approx(by_customer(reset, "fill_rate"))
    assert service.fill_rate_after.to_dict() == pytest.approx(by_customer(results.policy, "fill_rate"))
    assert service.demand.sum() == pytest.approx(52 * sum(row["demand"] for row in small()["products"]))


def test_the_starting_point_is_today_on_the_lines_as_they_are():
    upgrades = rows("upgrade line investment capacity", ("Shift", "Assembly", 100, 700))
    results = solved(with_customers(200, upgrades=upgrades), quick=True)
    (line,) = results.starting_point.itertuples()
    today = results.baseline
    assert (line.stocks, line.cost, line.on_hand) == pytest.approx(
        (4, today.current_cost.sum(), today.current_on_hand.sum())
    )
    assert line.load == pytest.approx(
        sum(row["demand"] for row in small()["products"]) / small()["lines"][0]["capacity"]
    )


@pytest.mark.parametrize("level", [None, 40, 100, 400])
def test_the_first_page_says_who_loses_and_why(level):
    results = solved(with_customers(level), quick=True)
    service = results.service.assign(fall=lambda s: s.fill_rate_before - s.fill_rate_after)
    losers = service[service.fall >= 0.005]
    points = [point for point in story(results)["decision"].lead if point.startswith("Service falls")]
    assert losers.empty == (not points) == (level == 40)
    if losers.empty:
        return
    worst, (point,) = losers.loc[losers.fall.idxmax()], points
    assert f"“{worst.customer}”" in point
    assert f"from {worst.fill_rate_before:.1%} to {worst.fill_rate_after:.1%}" in point.replace("over 99.9", "100.0")
    assert (f"{len(losers)} customer groups" in point) == (len(losers) > 1)
    by_the_reset = (losers.fill_rate_before - losers.fill_rate_reset > losers.fall / 2).all()
    assert ("mostly from resetting" in point) == by_the_reset


def test_with_nothing_funded_the_whole_fall_in_service_is_put_down_to_the_reset():
    results = solved(with_customers(400) | {"budgets": [{"budget": "Capex", "limit": 0}]}, quick=True)
    assert not results.ranking.chosen.any()
    (point,) = [point for point in story(results)["decision"].lead if point.startswith("Service falls")]
    assert "if levels are reset" in point and "mostly" not in point


def test_a_modelled_optimum_is_never_called_today():
    sections = story(solved(with_customers(), quick=True))
    for topic in ("decision", "starting_point", "saving", "service"):
        section = sections[topic]
        labels = [field.label for table in section.tables for field in table.fields]
        assert "today" not in " ".join([section.heading, *section.lead, *labels]).lower()
