"""The report as a PDF, set by typst. Text goes in as data, so nothing in it is ever taken for markup."""

import base64
import json
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst

from planner_io.pictures import Picture
from planner_io.report import Report, Section, Table
from planner_io.text import printable
from planner_io.writing import look
from planner_io.writing.charts import draw

CHARACTERS = 108  # across a table


def render(report: Report) -> dict[str, bytes]:
    content = {
        "title": printable(report.title),
        "byline": printable(report.subtitle),
        "author": printable(report.author),
        "footer": look.running_title(report),
        "colours": {
            "accent": look.readable(report.accent),
            "soft": look.SOFT_INK,
            "rule": look.RULE,
            "wash": look.WASH,
        },
        "logo": report.logo and _as_svg(report.logo),
        "sections": [_section(section, report) for section in report.sections],
        "appendix": [_section(section, report) for section in report.appendix],
    }
    source: Any = (files("planner_io.writing") / "assets" / "report.typ").read_bytes()
    # Matplotlib's fonts are the sans-serif of last resort, since typst brings none.
    fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
    return {"report.pdf": typst.compile(source, font_paths=fonts, sys_inputs={"report": json.dumps(content)})}


def _section(section: Section, report: Report) -> dict[str, object]:
    chart = section.chart
    return {
        "topic": printable(section.topic),
        "heading": printable(section.heading),
        "figures": [[figure.label, printable(figure.value)] for figure in section.figures],
        "lead": list(map(printable, section.lead)),
        "listing": section.listing,
        "chart": chart and {"caption": printable(chart.caption), "svg": draw([chart], "svg").decode()},
        "tables": [_table(table, report.currency) for table in section.tables],
        "notes": list(map(printable, section.notes)),
    }


def _table(table: Table, currency: str) -> dict[str, object]:
    return {
        "caption": printable(table.caption),
        "labels": [printable(field.label) for field in table.fields],
        "figures": [look.is_figure(field) for field in table.fields],
        "widths": look.column_widths(table, currency, CHARACTERS),
        "rows": look.shown_rows(table, currency),
        "has_total": table.has_total,
        "note": printable(table.footnote),
    }


def _as_svg(picture: Picture) -> str:
    """typst takes only text as input."""
    size = 'width="{:.1f}" height="{:.1f}"'.format(*picture.fitted(170, 55))
    image = f'<image {size} href="data:image/png;base64,{base64.b64encode(picture.png).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
