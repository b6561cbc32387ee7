"""The report as one HTML file that loads nothing from outside."""

import base64
import re
from dataclasses import replace
from functools import cache, partial
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup, escape

from planner_io.report import Chart, Report, Section
from planner_io.text import printable
from planner_io.writing import look
from planner_io.writing.charts import draw

PAGE_WIDTH = 7.6  # of a chart, in inches


def render(report: Report) -> dict[str, bytes]:
    page = _templates().get_template("page.html")
    text = page.render(
        report=report,
        accent=look.readable(report.accent),
        style=Markup(asset("finding.css") + asset("page.css")),
        script=Markup(asset("page.js")),
        logo=report.logo and "data:image/png;base64," + base64.b64encode(report.logo.png).decode(),
        **_for_findings(report.currency, PAGE_WIDTH, for_phones=True),
    )
    return {"report.html": printable(text).encode()}


def finding_html(section: Section, currency: str, width: float = PAGE_WIDTH) -> str:
    """One section as the page has it, for another page that has the styles of `finding.css`. It needs no script."""
    macros: Any = (
        _templates().get_template("finding.html").make_module(_for_findings(currency, width, for_phones=False))
    )
    return printable(str(macros.finding(replace(section, slider=None), section.id)))


def asset(name: str) -> str:
    return (files("planner_io.writing") / "assets" / name).read_text("utf-8")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["signed"] = _signed
    return environment


def _for_findings(currency: str, width: float, for_phones: bool) -> dict[str, object]:
    return {
        "picture": _picture,
        "width": width,
        "for_phones": for_phones,
        "shown_rows": partial(look.shown_rows, currency=currency),
        "is_figure": look.is_figure,
    }


def _picture(chart: Chart, width: float) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(draw([chart], "svg", width)).decode()


def _signed(text: str) -> Markup:
    """A browser would end a line between a minus and a currency sign, and so turn a loss into a gain."""
    return Markup(re.sub(r"−[^\s\w&][\d,]+", r'<span class="whole">\g<0></span>', str(escape(text))))
