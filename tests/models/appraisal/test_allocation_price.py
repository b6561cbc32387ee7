import pytest

from planner_models.appraisal.allocation_price import allocation_price
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan, limits_of, within
from tests.studies import decided, flexible, small


@pytest.mark.parametrize("seed", range(10))
def test_the_four_values_and_the_flips_equal_brute_force(seed):
    tables = flexible(seed)
    npv = {rule: within(every_plan(tables, rule), limits_of(tables)) for rule in ("ML", "FCFS")}
    best = {rule: next(iter(plans)) for rule, plans in npv.items()}
    cases, flips = allocation_price(decided(tables), NO_DEADLINE)
    assert len({(case.chosen_under, case.run_as) for case in cases}) == 4
    assert [case.npv for case in cases] == pytest.approx([npv[c.run_as][best[c.chosen_under]] for c in cases])
    assert {flip.design for flip in flips} == {design for design, _ in best["ML"] ^ best["FCFS"]}


def test_the_fcfs_analysis_overrides_a_designs_own_rule():
    tables = small()
    tables["designs"][0]["allocation"] = "ML"
    tables["settings"].append({"setting": "allocation", "value": "FCFS"})
    cases, (flip,) = allocation_price(decided(tables), NO_DEADLINE)
    assert (cases[-1].designs, flip.design) == (("CD",), "AB")
