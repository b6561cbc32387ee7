import pytest

PAPER = ("--capacity", 1, "--holding", 0.5, "--demand", "0.4,0.4")


def test_allocate_lists_classes_in_the_order_typed(cli):
    plan = cli("allocate", *PAPER, "--backorder", "1,10", "--json").json
    assert plan["levels"] == [0, 2, 7]
    assert [row["level"] for row in plan["classes"]] == [2, 0]
    assert [row["fill_rate"] for row in plan["classes"]] == pytest.approx([0.67232, 0.94757], abs=1e-5)
    assert plan["fcfs"] == {"base_stock": 11, "cost": pytest.approx(5.561584)}


def test_allocate_answers_in_words(cli):
    assert "Refill to 7." in cli("allocate", *PAPER, "--backorder", "10,1").out


@pytest.mark.parametrize(
    ("flags", "place"),
    [
        (("--backorder", "10"), "--backorder"),
        (("--backorder", "10,nan"), "--backorder"),
        (("--backorder", "10,1", "--levels", "0,5,2"), "--levels"),
        (("--backorder", "10,1", "--other-demand", "0.2"), "--capacity"),
    ],
)
def test_allocate_names_a_bad_flag(flags, place, cli):
    ran = cli("allocate", *PAPER, *flags)
    assert ran.code == 2
    assert ran.err.startswith(place)
