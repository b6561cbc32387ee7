"""The report as one HTML file that loads nothing from outside."""

import base64
import re
from functools import partial
from importlib.resources import files

import jinja2
from markupsafe import Markup, escape

from planner_io.report import Chart, Report
from planner_io.text import printable
from planner_io.writing import look
from planner_io.writing.charts import draw


def render(report: Report) -> dict[str, bytes]:
    def picture(chart: Chart, width: float) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(draw([chart], "svg", width)).decode()

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["signed"] = _signed
    assets = files("planner_io.writing") / "assets"
    page = environment.from_string((assets / "page.html").read_text("utf-8")).render(
        report=report,
        accent=look.readable(report.accent),
        style=Markup((assets / "page.css").read_text("utf-8")),
        script=Markup((assets / "page.js").read_text("utf-8")),
        logo=report.logo and "data:image/png;base64," + base64.b64encode(report.logo.png).decode(),
        picture=picture,
        shown_rows=partial(look.shown_rows, currency=report.currency),
        is_figure=look.is_figure,
    )
    return {"report.html": printable(page).encode()}


def _signed(text: str) -> Markup:
    """A browser would end a line between a minus and a currency sign, and so turn a loss into a gain."""
    return Markup(re.sub(r"−[^\s\w&][\d,]+", r'<span class="whole">\g<0></span>', str(escape(text))))
