"""Solves the study, and gives the report's own findings for the page to show."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

from planner.app.jobs.levers import changes_of
from planner.app.jobs.reading import study_at
from planner.app.project import Controls, Version
from planner.app.words import in_app_words
from planner.app.worker import Stopped, is_stopped, report
from planner.solving.results import Results
from planner.solving.study import Study, study_of
from planner.solving.what_if import in_brief
from planner.solving.workflow import solve
from planner.story.compose import findings, opening, section
from planner.story.narrator import Narrator, sentence
from planner.story.product import product_story
from planner.story.tables import full_table
from planner_io import schema
from planner_io.columns import Row
from planner_io.report import Section, Table
from planner_io.wording import listed, percent
from planner_io.writing.page import finding_html
from planner_models.appraisal.product_results import ProductResult
from planner_models.study.scenarios import scenario_names
from planner_models.study.tables import StudyData

HALF_WIDTH = 5.2  # of a chart, in inches
MOST_IDEAS = 30
RISKS_FIRST = ("risks", "evidence", "service_by_month")
STATED = {column.name for column in schema.DESIGNS.columns}
FOR_SHOW = ("title", "client", "author", "date", "accent_colour", "logo")  # settings that move no figure


@dataclass(frozen=True)
class Answer:
    """The first four are HTML. `figures` are for comparing versions, and `scenario` has the changes as its rows."""

    headline: str
    points: str
    chart: str
    plan: str
    figures: dict[str, str]
    scenario: list[Row]
    is_screening: bool


@dataclass(frozen=True)
class Story:
    """In HTML. The decision's `points` now take in the risks and the back-test."""

    points: str
    findings: str
    appendix: str
    warnings: list[str]


@dataclass(frozen=True)
class Idea:
    """`rows` are those of designs and members that would state it."""

    name: str
    saving: str
    worth: str
    rows: dict[str, list[Row]]


@dataclass(frozen=True)
class Screening:
    headline: str
    findings: str
    ideas: list[Idea]
    has_sites: bool


_solved: deque[tuple[object, Results]] = deque(maxlen=2)


def changed_study(version: Version, controls: Controls) -> Study:
    """Where the controls stand as one of the study's scenarios does, it is that scenario, and is not applied twice."""
    study = study_at(version)
    if not (changes := changes_of(controls, study.data)):
        return study
    changed = study.with_changes(*changes)
    for name in scenario_names(study.data):
        own = tuple(replace(change, scenario="") for change in study.data.scenarios if change.scenario == name)
        if own == changed.changes:
            return study.with_changes(scenario=name)
    return changed


def results_of(study: Study, quick: bool) -> Results:
    """A new title needs no new run."""
    settings = replace(study.origin.data.settings, **dict.fromkeys(FOR_SHOW, ""))  # type: ignore[arg-type]
    key = quick, study.changes, replace(study.origin.data, settings=settings)
    results = next((results for own, results in _solved if own == key), None)
    if results is None:
        results = solve(study, quick=True, progress=report) if quick else _in_full(study)
        _solved.append((key, results))
    return replace(results, study=study.data)


def _in_full(study: Study) -> Results:
    """It gives up at the next step once it is no longer wanted, so as not to slow the next quick answer."""

    def go_on(step: str) -> None:
        if is_stopped():
            raise Stopped
        report(step)

    results = solve(study, progress=go_on, stop=is_stopped)
    if is_stopped():
        raise Stopped
    return results


def answer(version: Version, controls: Controls) -> Answer:
    study = changed_study(version, controls)
    results = results_of(study, quick=True)
    decision = opening(results)
    charted = (section(results, name) for name in (("where_to_look",) if study.data.is_screening else ("saving",)))
    charts = [Section("", "", chart=each.chart) for each in charted if each]
    names = ("ideas",) if study.data.is_screening else ("funded", "turned_down")
    plan = [replace(each, chart=None) for name in names if (each := section(results, name))]
    return Answer(
        headline=_html(results, [replace(decision, lead=(), notes=(), listing=None)]),
        points=_points(results, decision),
        chart=_html(results, charts, HALF_WIDTH),
        plan=_html(results, plan),
        figures=_figures(results),
        scenario=[{name: _as_cell(value) for name, value in vars(change).items()} for change in study.changes],
        is_screening=study.data.is_screening,
    )


def story(version: Version, controls: Controls) -> Story:
    study = changed_study(version, controls)
    results = results_of(study, quick=False)
    report("Drawing the findings")
    (decision, *others), appendix = findings(results)
    others.sort(key=lambda each: each.id not in RISKS_FIRST)
    scenarios, appendix = (
        [each for each in appendix if (each.id == "scenarios") is wanted] for wanted in (True, False)
    )
    others[1:1] = scenarios
    warnings = list(map(in_app_words, results.warnings))
    return Story(_points(results, decision), _html(results, others), _html(results, appendix), warnings)


def products(version: Version, controls: Controls) -> Table:
    results = results_of(changed_study(version, controls), quick=True)
    return full_table(Narrator(results), "product_results", ProductResult, results.rows.product_results)


def pictures(version: Version, controls: Controls) -> str:
    results = results_of(changed_study(version, controls), quick=True)
    found = filter(None, (section(results, name) for name in ("network", "product_map", "service")))
    return _html(results, (replace(each, tables=()) for each in found))


def one_product(version: Version, controls: Controls, name: str) -> str:
    results = results_of(changed_study(version, controls), quick=True)
    return _html(results, product_story(Narrator(results), name))


def screening(version: Version) -> Screening:
    """Of the study without its designs, and whatever names them."""
    data = study_at(version).data
    bare: StudyData = replace(data, designs=(), members=(), upgrades=(), budgets=(), rules=(), scenarios=())
    results = results_of(study_of(bare), quick=True)
    rows, money = results.rows, Narrator(results).money
    ideas: list[Idea] = []
    for design in rows.suggested_designs:
        if len(ideas) < MOST_IDEAS or design.pool_by != "all":
            members = [dict(vars(member)) for member in rows.suggested_members if member.design == design.design]
            tables = {
                "designs": [{name: own for name, own in vars(design).items() if name in STATED}],
                "members": members,
            }
            ideas.append(Idea(design.design, money(design.annual_saving), money(design.worth_up_to), tables))
    charts = filter(None, [section(results, name) for name in ("where_to_look", "product_map", "common_items")])
    has_sites = len(data.skus) > len({row.product for row in data.products})
    return Screening(_html(results, [opening(results)]), _html(results, charts), ideas, has_sites)


def _as_cell(value: object) -> str | float | None:
    return float(value) if isinstance(value, int | float) else None if value is None else str(value)


def _points(results: Results, decision: Section) -> str:
    lead = list(map(in_app_words, decision.lead))
    return _html(results, [replace(decision, topic="", heading="", figures=(), lead=lead, id="points")])


def _html(results: Results, sections: Iterable[Section], width: float = 7.6) -> str:
    return "".join(finding_html(each, results.study.settings.currency, width) for each in sections)


def _figures(results: Results) -> dict[str, str]:
    plan, money = in_brief(results.rows), Narrator(results).money
    amounts = {
        "Net present value": plan.npv,
        "Investment": plan.investment,
        "Saving a year": plan.annual_saving,
        "Total cost a year": plan.total_cost,
        "Value of stock": plan.stock_value,
    }
    return {
        "Changes": " ".join(sentence(row.change) for row in results.rows.changes) or "None",
        "Funded": listed(plan.designs, 6) or "Nothing",
        **{label: "–" if amount is None else money(amount) for label, amount in amounts.items()},
        "Demand met at once": "–" if plan.fill_rate is None else percent(plan.fill_rate, 1),
        "Stocks in the plan": f"{plan.stocks_pooled:,}",
    }
