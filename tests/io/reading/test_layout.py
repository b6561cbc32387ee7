"""Tables as people lay them out."""

import pytest

import planner
from tests.studies import data, faults, rows, save_folder, small, workbook

CLEAN = data(small())
BODY = "A,90,3,150\nB,170,3,6\nC,140,4.5,40\nD,40,4.5,40\n"
HEADER = "product,demand,holding_cost,backorder_cost\n"


@pytest.fixture
def read(tmp_path):
    def with_products(text):
        (save_folder(small(), tmp_path) / "products.csv").write_text(text, "utf-8")
        return planner.read_study(tmp_path)

    return with_products


@pytest.mark.parametrize(
    "text",
    [
        "SKU,Demand (units/week),Holding Costs [EUR per unit per week],BACKORDER-COST\n" + BODY,
        "Items,Weekly demand,holding cost per week,shortage cost\n" + BODY,
        "Products\nFrom the ERP, March\n\n" + HEADER + "\n" + BODY + ",,,\n" * 3,
        "product,demand,holding,backorder\n,,cost,cost\n" + BODY,
        ",,Costs,\n" + HEADER + BODY,
        HEADER + ",units/week,EUR,EUR\n" + BODY,
        HEADER + "-,-,-,-\n" + BODY,
        HEADER + BODY + "Total,440,,\n",
        HEADER + BODY + "TOTAL,440,15,236\n",
        HEADER + BODY + ",440,,\n",
        HEADER + BODY + "Average,110,3.75,59\n",
        "Name,SKU" + HEADER[7:] + "".join(f"Pump,{line}\n" for line in BODY.split()),
        HEADER + BODY + "\nFigures are for 2026\nChecked\n",
        HEADER + BODY.replace("C,", "Subtotal,260,,\n" + HEADER + "C,"),
        (HEADER + BODY).replace("\n", ",,,\n"),
        "".join(",," + ",".join(line.split(",")[::-1]) + "\n" for line in (HEADER + BODY).split()),
    ],
)
def test_a_layout_gives_the_clean_study(text, read):
    assert read(text).data == CLEAN


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER.replace("demand", "demand (per year)") + BODY, "is per year, but the study's period is week"),
        (HEADER.replace("demand", "Annual demand") + BODY, "is per year"),
        (HEADER + ",units/month,,\n" + BODY, "is per month"),
        (HEADER.replace("demand", "demand ('000)") + BODY, "thousands"),
        (HEADER.replace("holding_cost", "holding cost (%)") + BODY, "per cent"),
        (HEADER.replace("holding_cost", "holding cost (USD)") + BODY, "currency is EUR"),
        (HEADER.replace("\n", ",Demand\n") + BODY, '"Demand" in column E and "demand" in column B'),
        (HEADER + BODY + "E,5,4,5,40\n", "line 6: this has 5 cells, but the header has 4"),
        (HEADER + BODY + "E\n", r"line 6 \(demand\): the cell is empty"),
        (HEADER + BODY + ",7,1,1\n", r"line 6 \(product\): the cell is empty"),
    ],
)
def test_a_layout_that_could_mislead_is_a_fault(text, words, read):
    with pytest.raises(planner.InputError, match=words):
        read(text)


def test_a_product_or_a_budget_may_be_called_total(read):
    assert read(HEADER + BODY + "Total,7,1,1\n").data.products[-1].product == "Total"
    assert len(data(small(budgets=rows("budget limit", ("Capex", 5), ("Total", 9)))).budgets) == 2


def test_a_columns_own_name_beats_a_synonym():
    designs = [row | {"capex": 7} for row in small()["designs"]]
    study = data(small(designs=designs, budgets=rows("budget limit measure", ("B", 10, "Capex"))))
    assert (study.designs[0].investment, study.designs[0].measures) == (25_000, {"capex": 7})


def test_a_setting_in_the_wrong_unit_is_a_fault():
    assert "counts in months" in faults(small(settings=rows("setting value", ("Horizon (months)", 60))))[0]


def test_misspelt_columns_and_tables_get_a_warning(tmp_path):
    tables = small(lines=rows("line capacity lot_sise", ("Assembly", 500, 20)))
    tables |= {"budgts": tables.pop("budgets"), "notes": rows("text", ("x",))}
    table, unread, column = planner.read_study(save_folder(tables, tmp_path)).warnings
    assert table.startswith("budgts.csv: this is read as the budgets table") and "not read: notes.csv" in unread
    assert 'did you mean "lot_size"' in column


def test_a_workbook_beside_a_csv_file_of_its_name_is_not_passed_over_in_silence(tmp_path):
    workbook({"budgets": rows("budget limit", ("Capex", 1))}).save(save_folder(small(), tmp_path) / "budgets.xlsx")
    study = planner.read_study(tmp_path)
    assert study.data.budgets[0].limit == small()["budgets"][0]["limit"] and "budgets.xlsx" in study.warnings[0]


def test_a_merged_amount_is_a_fault(tmp_path):
    book = workbook(small())
    book["Designs"].merge_cells("B2:B3")
    book.save(tmp_path / "study.xlsx")
    with pytest.raises(planner.InputError, match=r"Designs!B3 \(investment\): this is merged"):
        planner.read_study(tmp_path / "study.xlsx")


@pytest.mark.parametrize(("note", "warns"), [("EUR '000", 1), ("Monthly demand", 1), ("Top 2,000 items, per week", 0)])
def test_a_note_that_implies_other_units_gets_a_warning(note, warns, read):
    assert ["is not applied" in warning for warning in read(f'"{note}"\n' + HEADER + BODY).warnings] == [True] * warns
