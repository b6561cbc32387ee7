"""One cell at a time: the value that it must give, or the fault."""

from datetime import datetime

import pytest

from planner_io import schema
from planner_io.reading.cells import Percent
from planner_io.reading.values import CellError, Context, read_value
from tests.studies import data, faults, rows, small

MONEY, RATE = schema.DESIGNS["running_cost"], schema.SETTING_VALUES["discount_rate"]
UNSETTLED = Context(currency="EUR", point_is_usual=False)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5),
        ("€1,200", 1200), ("1 200 €", 1200), ("EUR 12.50", 12.5), ("(500)", -500), ("(€500)", -500), ("€(500)", -500),
        ("−5", -5), ("500-", -500), ("+5", 5), (" 7\u00a0", 7), ("0,125", 0.125), (".5", 0.5), ("1.5E+03", 1500),
        ("1,5e3", 1500), ("1.234.567", 1234567), ("12,34,567", 1234567), ("1234,567", 1234.567), ("１２", 12),
    ],
)  # fmt: skip
def test_a_number_as_text(text, value):
    assert read_value(text, MONEY, UNSETTLED) == value


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("1,234", "could be 1234"), ("1.234", "could be 1234"), ("nan", "not a number"), ("inf", "not a number"),
        ("1e999", "too large"), (float("inf"), "not a number"), ("1_000", "not a number"), ("1,23,4", "not a number"),
        ("12 34", "not a number"), ("5k", "not a number"), ("10²", "not a number"), ("1-2", "not a number"),
        ("(-5)", "not a number"), ("01.02.2024", "not a number"), (True, "not a number"), ("#N/A", "the error #N/A"),
        (datetime(2026, 1, 2), "a date"), ("$5", "currency is EUR"), ("25%", "percentage"),
        (Percent(0.25), "percentage"),
    ],
)  # fmt: skip
def test_a_cell_that_is_not_a_plain_amount_is_a_fault(cell, words):
    with pytest.raises(CellError, match=words):
        read_value(cell, MONEY, UNSETTLED)


@pytest.mark.parametrize(("mark", "value"), [(".", 1234), (",", 1.234)])
def test_the_files_decimal_mark_settles_a_number(mark, value):
    assert read_value("1,234", MONEY, Context(decimal_mark=mark)) == value


def test_percentages():
    assert [read_value(cell, RATE, UNSETTLED) for cell in ("12%", "12 %", "12,000%", 0.12, Percent(0.12))] == [0.12] * 5
    assert [read_value(cell, RATE, Context(in_percent=True)) for cell in (12, "12%", Percent(0.12))] == [0.12] * 3
    with pytest.raises(CellError, match="1,000%"):
        read_value(10, RATE, UNSETTLED)


def test_yes_and_no():
    def flags(*cells):
        return {read_value(cell, schema.MEMBERS["optional"], UNSETTLED) for cell in cells}

    assert flags("Yes", "y", "TRUE", True, 1, 1.0, "1.0", "x") == {True}
    assert flags("no", "N", "false", False, 0, 0.0, "0.0") == {False}


def test_numbers_spaces_and_capitals_do_not_break_a_reference():
    tables = small(members=rows("design product", ("x", 1001.0), (" X", "1002.0"), ("x", "pump\u00a0 é\u200b")))
    tables["designs"] = rows("design investment", ("X", 1))
    for row, name in zip(tables["products"], ("1001", 1002, "Pump E\u0301", "D"), strict=True):
        row["product"] = name
    assert [member.product for member in data(tables).members] == ["1001", "1002", "Pump É"]
    tables["products"][3]["product"] = "PUMP  É"
    assert "Capitals and spaces do not tell names apart" in faults(tables)[0]


def test_a_blank_optional_cell_is_its_default():
    (line,) = data(small(lines=rows("line capacity lot_size run_time_cv", ("Assembly", 500, " ", None)))).lines
    assert (line.lot_size, line.run_time_cv) == (1, 1)


def test_a_dash_is_zero_only_where_a_blank_would_be_too_or_it_is_an_amount():
    assert read_value(" - ", MONEY, UNSETTLED) == read_value("€ -", schema.DESIGNS["investment"], UNSETTLED) == 0
    with pytest.raises(CellError, match="not a number"):
        read_value("-", schema.LINES["run_time_cv"], UNSETTLED)
