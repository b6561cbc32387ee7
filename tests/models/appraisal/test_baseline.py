"""Today's levels, cash and delay, against the M/M/1 queue worked by hand."""

import pytest

from tests.studies import rows, small, solved, story


def two_products(levels=(None, None), value=None, **design):
    """Each stock alone sees a load of 2/3, and the pool a load of 0.8. A lot is 10 units."""
    return {
        "settings": rows("setting value", ("period", "week")),
        "lines": rows("line capacity lot_size", ("L", 100, 10)),
        "products": rows(
            "product demand holding_cost backorder_cost current_base_stock unit_value",
            ("A", 40, 0.5, 10, levels[0], value),
            ("B", 40, 0.5, 1, levels[1], value and 3 * value),
        ),
        "designs": [{"design": "Pool", "investment": 100, **design}],
        "members": rows("design product", ("Pool", "A"), ("Pool", "B")),
    }


def by_hand(lots, backorder_cost):
    backorders = 2 * (2 / 3) ** lots
    on_hand = lots - 2 + backorders
    return 10 * on_hand, 52 * 10 * (0.5 * on_hand + backorder_cost * backorders), 1 - (2 / 3) ** lots


def test_todays_levels_are_costed_and_the_reset_is_not_credited_to_pooling():
    plain, known = solved(two_products()), solved(two_products((200, None)))
    (row,) = known.baseline.itertuples()
    assert [row.current_on_hand, row.current_cost, row.current_fill_rate] == pytest.approx(by_hand(20, 10))
    assert known.summary["reset_saving"] == pytest.approx(by_hand(20, 10)[1] - by_hand(7, 10)[1])
    assert known.summary["current_cost"] == pytest.approx(by_hand(20, 10)[1] + by_hand(2, 1)[1])
    assert known.policy.fill_rate_today.tolist() == pytest.approx([by_hand(20, 10)[2], by_hand(2, 1)[2]])
    assert known.ranking.equals(plain.ranking)
    assert plain.summary["reset_saving"] is None


def test_a_level_between_lots_is_interpolated_and_zero_is_a_level():
    costs = solved(two_products((25, 0))).baseline.set_index("product").current_cost
    assert costs["A"] == pytest.approx((by_hand(2, 10)[1] + by_hand(3, 10)[1]) / 2)
    assert costs["B"] == pytest.approx(by_hand(0, 1)[1])


def test_freed_cash_is_outside_the_npv():
    plain, valued = solved(two_products()).summary, solved(two_products(value=100)).summary
    waits = 0.8**5
    pooled = 10 * (7 - 4 + waits * (4 - 2 / 3) + waits * 0.4**2 * 2 / 3)
    assert valued["cash_freed"] == pytest.approx(100 * by_hand(7, 10)[0] + 300 * by_hand(2, 1)[0] - 200 * pooled)
    assert (valued["npv"], plain["cash_freed"]) == (plain["npv"], None)


def test_a_delay_is_charged_at_each_orders_backorder_cost():
    prompt, late = (solved(two_products(delay_days=days)).ranking.annual_saving[0] for days in (0, 2))
    assert prompt - late == pytest.approx(52 * (2 * 52 / 365) * (40 * 10 + 40 * 1))


def test_under_targets_a_delay_is_shown_and_not_costed():
    def with_targets(days):
        tables = small()
        tables["settings"] += rows("setting value", ("objective", "service"))
        for row, target in zip(tables["products"], (0.99, 0.8, 0.95, 0.95), strict=True):
            row["fill_rate_target"] = target
        tables["designs"][0] |= {"delay_days": days, "investment": 0}
        return solved(tables)

    prompt, late = with_targets(0), with_targets(3)
    assert late.ranking.npv.tolist() == prompt.ranking.npv.tolist()
    assert set(late.policy.delay_days[late.policy.stock == "AB"]) == {3}
    assert (late.policy.fill_rate >= late.policy.fill_rate_target).all()
    assert "backorder cost" not in late.sensitivity.input.tolist() and late.backorder_range.empty
    assert '"backorder_cost" in products, since the objective is service' in late.warnings[0]


def test_freed_cash_follows_the_pools_own_rule():
    pooled = 10 * (11 - 4 + 4 * 0.8**11)
    freed = solved(two_products(value=100, allocation="FCFS"), quick=True).ranking.cash_freed[0]
    assert freed == pytest.approx(100 * by_hand(7, 10)[0] + 300 * by_hand(2, 1)[0] - 200 * pooled)


def test_the_report_says_which_way_a_reset_and_the_cash_go():
    sections = story(solved(two_products((200, 200), value=100), quick=True))
    assert sections["baseline"].heading.startswith("Resetting today's stock levels would save")
    assert "The reset would also free" in sections["baseline"].lead[0]
    assert "Beyond the reset" in " ".join(sections["finance"].lead)
    assert "stock also ties up" in " ".join(sections["finance"].lead)  # B's units are worth three of A's
    alike = two_products(value=100)
    alike["products"][1]["unit_value"] = 100
    assert "stock also frees" in " ".join(story(solved(alike, quick=True))["finance"].lead)
