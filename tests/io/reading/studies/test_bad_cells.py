"""A study that may be from the first release still opens, and loses no more than its bad row or cell."""

import pytest

import planner
from tests.studies import faults, rows, small, solved, story

GOOD = ("Second shift", "Assembly", 1000, 600)


@pytest.mark.parametrize(
    "bad",
    [
        ("V", "Assembly", "5O", 700),
        ("V", "Asembly", 50, 700),
        ("V", "Assembly", 50, 100),
        ("V", "Assembly", 50, None),
        GOOD,
    ],
)
def test_a_bad_row_of_upgrades_is_left_out_alone_and_page_one_says_so(bad):
    tables = small(upgrades=rows("upgrade line investment capacity", GOOD, bad))
    results = solved(tables, quick=True)
    assert results.summary == solved(small(upgrades=tables["upgrades"][:1]), quick=True).summary
    assert "Second shift" in set(results.ranking.query("chosen").design)
    assert "upgrades, row 2" in story(results)["decision"].lead[-1] and "upgrades, row 2" in results.warnings[-1]


def test_a_bad_cell_of_a_later_column_leaves_the_rest_of_that_column():
    tables = small()
    tables["products"] = [
        row | {"promised_days": days} for row, days in zip(tables["products"], (2, "soon", 3, 4), strict=True)
    ]
    study = planner.Study(**tables).data
    assert [row.promised_days for row in study.products] == [2, None, 3, 4]
    assert study.left_out == ("products, row 2 (promised_days)",)


def test_a_sheet_of_the_users_own_does_not_take_the_upgrades_with_it():
    customers = rows("name fill_rate_target", ("Acme", "gold"))
    study = planner.Study(**small(upgrades=rows("upgrade line investment capacity", GOOD), customers=customers)).data
    assert len(study.upgrades) == 1


def test_a_study_that_names_its_model_is_refused():
    tables = small(upgrades=rows("upgrade line investment capacity", GOOD, ("V", "Assembly", "5O", 700)))
    (fault,) = faults(tables | {"settings": {"period": "week", "model": "queue"}})
    assert fault.startswith("upgrades, row 2 (investment)")
