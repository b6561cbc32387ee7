"""What `fit` makes of a season, and of a master's forecast."""

import pytest

import planner
from tests.histories import seasonal, with_history


def fitted(folder, series, master):
    with_history(folder, series)
    (folder / "master.csv").write_text(master)
    found = planner.fit(
        folder / "history.csv", location="location", master=folder / "master.csv", out=folder / "s.xlsx"
    )
    return found, planner.read_study(folder / "s.xlsx").data


def master(heading="note", *cells):
    cells = cells or ("", "")
    return f"product,lead time,unit cost,{heading}\nA,14,10,{cells[0]}\nB,14,10,{cells[1]}\n"


@pytest.mark.parametrize(("swing", "forecast"), [(0.6, "rolling"), (0, "none")])
def test_fit_picks_a_forecast_only_where_it_helps(swing, forecast, tmp_path):
    found, study = fitted(tmp_path, seasonal(0, products="AB", swing=swing), master())
    assert study.settings.forecast == forecast
    assert any("rolling forecast" in text for text in found.assumptions) == bool(swing)


def test_a_season_in_the_later_days_alone_does_not_sway_it(tmp_path):
    steady, changing = (seasonal(0, products="AB", swing=swing) for swing in (0, 0.9))
    for key, daily in steady.items():
        daily[366:] = changing[key][366:]
    assert fitted(tmp_path, steady, master())[1].settings.forecast == "none"


@pytest.mark.parametrize(
    ("heading", "a_year"),
    [
        ("Forecast", 600),
        ("Annual forecast", 600),
        ("Forecast 2026", 600),
        ("forecast_qty", 600),
        ("Monthly Forecast", 7200),
        ("Forecast (units/week)", 31200),
        ("Forecast next 12 months", 600),
        ("Fcst 6M", 1200),
    ],
)
def test_a_masters_forecast_sets_demand_and_is_shared_as_the_orders_are(heading, a_year, tmp_path):
    series = seasonal(0, products="AB", swing=0)
    series["A", "N", ""] = 3 * series["A", "S", ""]
    found, study = fitted(tmp_path, series, master(heading, 600, ""))
    expected = [0.75 * a_year, 0.25 * a_year, *(365 * series["B", site, ""].mean() for site in "NS")]
    assert [row.demand for row in study.products] == pytest.approx(expected)
    assert any("sets the demand of 1 product" in text and "blank for B" in text for text in found.warnings)


@pytest.mark.parametrize("heading", ["Forecast error", "Forecast MAPE", "Forecast value (EUR)", "Forecast Jan"])
def test_a_column_that_is_no_forecast_of_units_is_named_and_not_read(heading, tmp_path):
    found, study = fitted(tmp_path, seasonal(0, products="AB", swing=0), master(heading, 3, 4))
    assert min(row.demand for row in study.products) > 1500
    assert any("not read" in text and heading in text for text in found.warnings)


def test_forecasts_by_site_add_up_where_the_orders_have_no_sites(tmp_path):
    with_history(tmp_path, seasonal(0, products="A", swing=0))
    (tmp_path / "master.csv").write_text("product,site,lead time,unit cost,forecast\nA,N,9,5,100\nA,S,9,5,250\n")
    planner.fit(tmp_path / "history.csv", master=tmp_path / "master.csv", out=tmp_path / "s.xlsx")
    assert [row.demand for row in planner.read_study(tmp_path / "s.xlsx").data.products] == [350]
