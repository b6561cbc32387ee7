"""The commands that work on a whole study."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from planner.solving.results import Results

SECONDS_A_FORMAT = 1.5  # kept back from a time limit, for writing

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A workbook, or a folder of CSV files.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="The new workbook, or with --csv the new folder.")],
    csv: Annotated[bool, typer.Option("--csv", help="Write a folder of CSV files.")] = False,
    blank: Annotated[bool, typer.Option("--blank", help="Leave out the worked example.")] = False,
    kind: Annotated[
        str,
        typer.Option(metavar="manufacturer|distributor", help="A busy production line, or suppliers and warehouses."),
    ] = "manufacturer",
) -> None:
    """Write a study template to fill in."""
    from planner.cli import terminal
    from planner.fitting.new_study import template_path, write_template
    from planner_io.faults import refusal
    from planner_io.starter import KINDS, starter

    if kind.casefold() not in KINDS:
        raise refusal("--kind", f'"{kind}" is not one of the choices. Enter {" or ".join(KINDS)}.')
    path = template_path(path, csv)
    write_template(path, starter(kind.casefold(), blank))
    terminal.say_line(f'Wrote {path}. Fill it in, then run: planner run "{path}"')


def check(study: StudyPath) -> None:
    """Report every fault in a study, without solving it."""
    from planner.cli import terminal
    from planner.solving.study import read_study
    from planner_io.wording import counted, listed

    found = read_study(study)
    terminal.warn(found.warnings)
    data = found.data
    sizes = {
        "line": len(data.lines),
        "product": len({row.product for row in data.products}),
        "design": len(data.designs),
        "budget": len(data.budgets),
    }
    has = listed([counted(n, noun) for noun, n in sizes.items()])
    terminal.say_line(f"No faults. The study has {has}, and uses the {data.settings.model} model.")
    if data.is_screening:
        terminal.say_line("With no designs, a run screens it for the pools that are worth most.")


def run(
    study: StudyPath,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: <study>-results beside the study.")] = None,
    formats: Annotated[
        str, typer.Option("--format", metavar="LIST", help="Any of xlsx, html, csv, docx, pptx, pdf; or all.")
    ] = "xlsx,html",
    template: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Build on your own .docx or .pptx. May be repeated.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Give only the ranking, the plan and the policy.")] = False,
    as_json: AsJson = False,
    allocation: Annotated[str | None, typer.Option(metavar="ml|fcfs", help="Replace the study's default rule.")] = None,
    budget: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LIMIT", help="Replace a budget's limit. May be repeated."),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop searching then, and report the best so far.")
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Spread the analyses over N processes.")] = 1,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="CHANGE", help="Change a figure, as in lines.lead_time_days+14. May be repeated."
        ),
    ] = None,
    must: Annotated[list[str] | None, typer.Option(metavar="DESIGN", help="Fund this. May be repeated.")] = None,
    never: Annotated[list[str] | None, typer.Option(metavar="DESIGN", help="Rule this out. May be repeated.")] = None,
    scenario: Annotated[str | None, typer.Option(metavar="NAME", help="Make this scenario's changes first.")] = None,
) -> None:
    """Cost the designs, choose the best plan and write the reports."""
    started = time.monotonic()
    from planner.cli import terminal
    from planner.outputs import default_folder, left_over, plan_outputs, write_reports
    from planner.solving.study import read_study
    from planner_io.wording import listed
    from planner_io.writing.formats import NO_PDF

    limits = _limits(budget or [])
    step = terminal.progress()
    step("Reading the study")
    found = read_study(study).with_changes(*changes or [], *_forced(must or [], never or []), scenario=scenario)
    terminal.warn(found.warnings)
    folder = out.resolve() if out else default_folder(study.resolve())
    names, _ = plan_outputs(folder, formats, template or [], found.source)
    if "all" in formats.lower() and "pdf" not in names:
        terminal.warn([f"There will be no report.pdf. {NO_PDF}"])

    from planner.solving.workflow import solve

    if time_limit is not None and time_limit > 0:
        left = max(time_limit - (time.monotonic() - started), 0)
        time_limit = left - min(SECONDS_A_FORMAT * len(set(names) - {"csv"}), left / 3)
    results = solve(
        found, workers=workers, quick=quick, allocation=allocation, budgets=limits, time_limit=time_limit, progress=step
    )
    terminal.warn(results.warnings[len(found.warnings) :])
    paths = write_reports(results, folder, formats, template=template or [], progress=step)
    if stale := left_over(folder, paths):
        terminal.warn([f"{folder.name} still holds {listed(stale)} from an earlier run. Do not mix them with these."])
    if as_json:
        print(results.to_json())
    else:
        _summarise(results, paths)


def _limits(overrides: list[str]) -> dict[str, str]:
    from planner_io.faults import refusal

    limits = {}
    for override in overrides:
        name, _, limit = override.rpartition("=")
        if not name.strip():
            raise refusal("--budget", f'"{override}" is not NAME=LIMIT. Write, for example, Capex=500000.')
        limits[name.strip()] = limit
    return limits


def _forced(must: list[str], never: list[str]) -> list[str]:
    from planner_io.faults import refusal
    from planner_io.reading.names import name_key

    for name in never:
        if name_key(name) in map(name_key, must):
            raise refusal("--never", f'"{name}" is also given with --must. Leave one of them out.')
    return [f"rules[{name}].{rule}=yes" for rule, names in (("must", must), ("never", never)) for name in names]


def _summarise(results: "Results", paths: list[Path]) -> None:
    from planner.cli import terminal
    from planner.solving.results import TABLE_NAMES
    from planner.story.compose import opening, section

    answer = opening(results)
    terminal.say(answer.heading, "bold")
    terminal.say(" ".join(f"{figure.label}: {figure.value}." for figure in answer.figures))
    for point in answer.lead:
        terminal.say(f"- {point}")
    if comparison := section(results, "what_if"):
        terminal.show_table(comparison.tables[0])
    terminal.say("Reports:", "bold")
    tables = [path for path in paths if path.suffix == ".csv" and path.stem in TABLE_NAMES]
    for path in paths:
        if path not in tables:
            terminal.say_line(f"  {path}")
    if tables:
        terminal.say_line(f"  {len(tables)} CSV files in {tables[0].parent}")
