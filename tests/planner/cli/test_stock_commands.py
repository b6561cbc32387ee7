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


SUPPLIED = ("allocate", "--holding", 1, "--lead-time", 21, "--review", 7)


def test_allocate_takes_a_lead_time(cli):
    plan = cli(*SUPPLIED, "--demand", 100, "--demand-sd", 30, "--backorder", 19, "--json").json
    assert [*plan["levels"], plan["cost"]] == pytest.approx([0, 2913.549, 502.6297], abs=1e-3)
    assert "Refill to 2,914." in cli(*SUPPLIED, "--demand", 100, "--demand-sd", 30, "--backorder", 19).out


def test_given_levels_and_a_simulation_agree_with_the_best_levels(cli):
    command = (*SUPPLIED, "--demand", "70,30", "--demand-sd", "60,25", "--backorder", "4,99", "--json")
    best = cli(*command).json
    assert best["classes"][0]["level"] > best["classes"][1]["level"] == 0
    assert cli(*command, "--levels", ",".join(map(str, best["levels"]))).json["cost"] == pytest.approx(best["cost"])
    assert cli(*command, "--method", "simulation").json["cost"] == pytest.approx(best["cost"], rel=0.05)


@pytest.mark.parametrize(
    ("flags", "place"),
    [
        (("--demand-sd", "1"), "--lead-time"),
        (("--lead-time", 3, "--demand-sd", "1,2"), "--demand-sd"),
        (("--lead-time", 3, "--method", "dp"), "--method"),
    ],
)
def test_allocate_names_a_bad_flag_of_the_lead_time_model(flags, place, cli):
    ran = cli("allocate", "--holding", 1, "--demand", 5, "--backorder", 9, *flags)
    assert (ran.code, ran.err.split(":")[0]) == (2, place)
