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
        (("--backorder", "10,1", "--method", "guess"), "--method"),
        (("--backorder", "10,1", "--discount-rate", "0.1"), "--discount-rate"),
        (("--backorder", "10,1", "--method", "dp", "--levels", "0,1,2"), "--levels"),
        (("--backorder", "10,nan"), "--backorder"),
        (("--backorder", "10,1", "--levels", "0,5,2"), "--levels"),
        (("--backorder", "10,1", "--other-demand", "0.2"), "--capacity"),
    ],
)
def test_allocate_names_a_bad_flag(flags, place, cli):
    ran = cli("allocate", *PAPER, *flags)
    assert ran.code == 2
    assert ran.err.startswith(place)


def test_a_simulation_is_seeded_and_gives_its_interval(cli):
    command = ("allocate", *PAPER, "--backorder", "1,10", "--method", "simulation", "--json", "--seed")
    plan = cli(*command, 1).json
    assert plan == cli(*command, 1).json != cli(*command, 2).json
    assert abs(plan["cost"] - 3.505402) < 1.5 * plan["half_width"] < 0.1
    assert [row["fill_rate"] for row in plan["classes"]] == pytest.approx([0.67232, 0.94757], abs=0.01)


def test_compare_prints_the_costs_and_draws_both_figures(cli, tmp_path):
    arguments = ("compare", "--capacity", 1, "--holding", 0.5, "--demand", "0.3,0.3", "--backorder", "10,1")
    assert "Δ4" in cli(*arguments).out
    costs = cli(*arguments, "--json", "--plot", tmp_path / "figures.svg").json
    assert costs["delta2"] == pytest.approx(1 - costs["g2"] / costs["g0"])
    picture = (tmp_path / "figures.svg").read_text("utf-8")
    assert all(words in picture for words in ("Δ1", "Δ2", "Δ3", "Δ4", "FCFS loses from"))
    assert cli(*arguments, "--plot", tmp_path / "figures.docx").code == 2
