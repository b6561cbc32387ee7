"""The planner's own reader of OpenDocument files, held to calamine's values."""

from datetime import datetime

from hypothesis import given
from hypothesis import strategies as st
from python_calamine import load_workbook

from tests.io.reading.formats.files import cells_of, filled, save_ods, sheet_names

MOMENTS = st.datetimes(datetime(1950, 1, 1), datetime(2100, 1, 1)).map(lambda at: at.isoformat(timespec="seconds"))
CONTENTS = st.one_of(
    st.just(">"),
    st.floats(-1e9, 1e9).map('office:value-type="float" office:value="{}">'.format),
    st.floats(0, 1).map('office:value-type="percentage" office:value="{}">'.format),
    st.sampled_from(["true", "false"]).map('office:value-type="boolean" office:boolean-value="{}">'.format),
    MOMENTS.map('office:value-type="date" office:date-value="{}">'.format),
    st.lists(st.sampled_from(["a", "é😀", "&amp;", "<text:s/>", "<text:span>b</text:span>", "</text:p><text:p>"]))
    .map("".join)
    .map('office:value-type="string"><text:p>{}</text:p>'.format),
)
REPEATS = st.integers(1, 3)
CELLS = st.builds(
    '<table:table-cell table:number-columns-repeated="{}" {}</table:table-cell>'.format, REPEATS, CONTENTS
)
ROWS = st.builds(
    '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format,
    REPEATS,
    st.lists(CELLS | st.just("<table:covered-table-cell/>"), min_size=1, max_size=5).map("".join),
)
ONE = '<table:table-row><table:table-cell office:value-type="float" office:value="1"/></table:table-row>'


@given(rows=st.lists(ROWS, min_size=1, max_size=5))
def test_values_and_positions_are_calamines(rows, tmp_path_factory):
    path = save_ods({"First": "".join(rows), "Second": ONE}, tmp_path_factory.mktemp("ods") / "book.ods")
    expected = load_workbook(path).get_sheet_by_index(0).to_python(skip_empty_area=False)
    assert cells_of(path) == filled(enumerate(expected, 1))


def test_a_billion_repeated_spaces_are_blank(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="1024" office:value-type="string"><text:p> </text:p>'
    spaces = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-cell></table:table-row>'
    path = save_ods({"R&amp;D > 1": spaces + ONE, "Empty": ""}, tmp_path / "book.ods")
    assert (sheet_names(path), cells_of(path)) == (["R&D > 1", "Empty"], {(1_000_001, 0): 1})


def test_an_odd_cell_leaves_the_others_readable(tmp_path):
    odd = '<table:table-cell office:value-type="date" office:date-value="never"><text:p>never</text:p>'
    path = save_ods({"Orders": f"<table:table-row>{odd}</table:table-cell></table:table-row>{ONE}"}, tmp_path / "a.ods")
    assert cells_of(path) == {(1, 0): "never", (2, 0): 1}
