import re

import pytest

from planner.story.narrator import duration
from tests.claims import SEEDS, case
from tests.studies import story


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_the_counts_of_winners_and_losers_and_every_reserve_are_stated(seed):
    results = case(seed, quick=True).results
    pooled = results.policy[results.policy.allocation != "dedicated"]
    if pooled.empty:
        assert "service_by_product" not in story(results)
        return
    change = pooled.fill_rate - pooled.fill_rate_today
    heading = story(results)["service_by_product"].heading
    stated = [int((re.findall(rf"{word} for (\d+)", heading) or [0])[0]) for word in ("rises", "falls")]
    assert stated == [(change >= 0.005).sum(), (change <= -0.005).sum()]
    for name, _, rule in story(results)["rules"].tables[0].rows:
        stops = re.findall(r"Stop serving (.*?) when stock is (\d+) or less", rule)
        levels = {product: int(level) for names, level in stops for product in re.findall(r"P\d", names)}
        held_back = pooled[(pooled.stock == name) & (pooled.rationing_level > 0)]
        assert levels == dict(zip(held_back["product"], held_back.rationing_level, strict=True))


def test_a_payback_is_given_in_months_up_to_a_year():
    assert [duration(years) for years in (0.01, 0.75, 1, 2.54)] == ["under a month", "9 months", "1 year", "2.5 years"]
