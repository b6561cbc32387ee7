import csv


def test_a_name_cannot_run_as_a_formula(written):
    with (written.folder / "ranking.csv").open(encoding="utf-8-sig") as file:
        table = list(csv.DictReader(file))
    assert [row["design"] for row in table] == ["'" + name for name in written.results.ranking.design]
    assert [float(row["npv"]) for row in table] == written.results.ranking.npv.tolist()
