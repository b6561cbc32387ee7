"""Times seeded workloads against their baselines and targets. Needs Linux or macOS.

python benchmarks/speed.py [NAME ...]
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import RELEASE, RELEASED_DISTRIBUTOR, ROOT, apart, checked_out, command, environment_for

# A child process starts with its parent's peak memory, so nothing large is imported here.


def job(name: str, *arguments: object) -> tuple[float, object]:
    import jobs

    return getattr(jobs, name)(*arguments)


def saved(name: str, *arguments: object) -> tuple[float, Path]:
    import workloads

    return 0, getattr(workloads, name)(*arguments)


def against(name: str, *arguments: object, tolerance: float = 1e-9) -> str:
    ours, baseline = (apart(job, name, *arguments, is_baseline) for is_baseline in (False, True))
    if not math.isclose(ours.value, baseline.value, rel_tol=tolerance):
        raise RuntimeError(f"the answers differ: {ours.value} and {baseline.value}")
    return f"{ours}; baseline {baseline}; {baseline.seconds / ours.seconds:.1f} times as fast"


def pools(folder: Path) -> Iterator[str]:
    """ML cost of a million five-class pools, against a Python loop. Target: 30 times as fast."""
    yield against("million_pools")
    yield f"with every class's level and service, as a study needs: {apart(job, 'million_pools_in_full')}"


def simulation(folder: Path) -> Iterator[str]:
    """A million simulated orders, against SimPy. Target: 30 times as fast, in flat memory."""
    yield against("simulation", 10**6, tolerance=0.05)
    yield f"30 million orders: {apart(job, 'simulation', 30 * 10**6, False)}"


def quick(folder: Path) -> Iterator[str]:
    """run --quick --format csv: 2,000 products, 100 lines, 2,000 designs. Target: about 3 s, under 500 MB."""
    study = apart(saved, "save_study", folder).value
    yield f"whole process: {command('run', study, '--quick', '--format', 'csv', repeats=5)}"
    yield f"phases:{apart(job, 'pipeline', study, 'csv', {'quick': True}).value}"


def upgrades(folder: Path) -> Iterator[str]:
    """The quick run again, with two upgrades on each of its 100 lines. Target: at most five times as long."""
    runs = []
    for has_upgrades in (False, True):
        study = apart(saved, "save_study", folder / str(has_upgrades), 1, 1, has_upgrades).value
        runs.append(command("run", study, "--quick", "--format", "csv", repeats=3))
    yield f"{runs[1]}, against {runs[0]}: {runs[1].seconds / runs[0].seconds:.1f} times as long"


def choice(folder: Path) -> Iterator[str]:
    """Choosing among 10,000 designs, against the plain model in HiGHS. Target: no slower; aim for twice as fast."""
    for seed in range(3):
        yield f"seed {seed}: {against('choice', seed)}"


def scaling(folder: Path) -> Iterator[str]:
    """Reading, costing and reporting ten times the rows, with no search. Target: at most 12 times time and memory."""
    runs = []
    for size in (1, 10):
        study = apart(saved, "save_study", folder / str(size), size).value
        runs.append(apart(job, "pipeline", study, "xlsx,html,csv", {"quick": True, "time_limit": 0}))
        yield f"{2000 * size:,} designs: {runs[-1]}{runs[-1].value}"
    yield (
        f"{runs[1].seconds / runs[0].seconds:.1f} times the time, {runs[1].megabytes / runs[0].megabytes:.1f} times the"
        " memory"
    )


def full(folder: Path) -> Iterator[str]:
    """2,000 designs with two scenarios, every analysis and every format. Target: under 90 s."""
    study = apart(saved, "save_study", folder).value
    yield f"whole process: {command('run', study, '--format', 'all')}"
    yield f"phases:{apart(job, 'pipeline', study, 'all', {}).value}"


def warehouse(folder: Path) -> Iterator[str]:
    """5,000 products at four sites, two customers each. Targets: quick about 15 s; full under 2 minutes and 1 GB."""
    for variant in ("plain", "targets", "conversions"):
        study = apart(saved, "save_distributor", folder / variant, 5000, variant).value
        yield f"{variant}, quick: {command('run', study, '--quick', '--format', 'csv')}"
        yield f"{variant}, in full: {command('run', study)}"


def hub(folder: Path) -> Iterator[str]:
    """The same quick run, if the warehouse may also refill the sites. Target: at most 3 times as long, under 1 GB."""
    studies = (apart(saved, "save_distributor", folder / name, 5000, name).value for name in ("plain", "either"))
    plain, either = (command("run", study, "--quick", "--format", "csv", repeats=3) for study in studies)
    yield f"{either}, against {plain}: {either.seconds / plain.seconds:.1f} times as long"


def warehouse_scaling(folder: Path) -> Iterator[str]:
    """The same with ten times the products, as a quick run. Target: at most 12 times as long."""
    runs = []
    for products in (5000, 50_000):
        study = apart(saved, "save_distributor", folder / str(products), products).value
        runs.append(command("run", study, "--quick", "--format", "csv"))
        yield f"{products:,} products: {runs[-1]}"
    yield f"{runs[1].seconds / runs[0].seconds:.1f} times as long"


def what_ifs(folder: Path) -> Iterator[str]:
    """In a warm process. Targets at 5,000 products: 1 s, or 4 s for demand or supply. At 200 products: 0.3 s."""
    sources = {"now": ROOT, RELEASE: checked_out(RELEASE, folder)}
    studies = {"5,000": apart(saved, "save_distributor", folder).value, "200": RELEASED_DISTRIBUTOR}
    for products, study in studies.items():
        for name, source in sources.items():
            line = [sys.executable, ROOT / "benchmarks" / "what_ifs.py", study]
            seconds = json.loads(subprocess.check_output(line, env=environment_for(source)))
            yield f"{products} products, {name}: " + "; ".join(f"{change} {s:.2f} s" for change, s in seconds.items())


def distributor(folder: Path) -> Iterator[str]:
    """The 200-product example in full. Target: half the time of the second release."""
    arguments = "run", RELEASED_DISTRIBUTOR, "--out", folder / "out"
    before, now = (command(*arguments, repeats=3, source=source) for source in (checked_out(RELEASE, folder), ROOT))
    yield f"{now}, against {before}: {now.seconds / before.seconds:.2f} of the time"


def exports(folder: Path) -> Iterator[str]:
    """A million order lines for 5,000 products at four sites, to a full report. Target: half the second release's."""
    orders, master = apart(saved, "save_exports", folder).value
    seconds = []
    for name, source in {RELEASE: checked_out(RELEASE, folder), "now": ROOT}.items():
        study = folder / f"{name}.xlsx"
        fit = command("fit", orders, "--location", "Warehouse", "--master", master, "--out", study, source=source)
        run = command("run", study, source=source)
        seconds.append(fit.seconds + run.seconds)
        yield f"{name}: fit {fit}; run {run}"
    yield f"{seconds[1] / seconds[0]:.2f} of the time"


def start(folder: Path) -> Iterator[str]:
    """planner --help. Target: under 0.3 s."""
    yield str(command("--help", repeats=9))


def others(folder: Path) -> Iterator[str]:
    """Whole processes, with their targets."""
    example = Path(__file__).parent.parent / "examples" / "manufacturer"
    yield f"the manufacturer example in full (10 s): {command('run', example, '--out', folder, repeats=3)}"
    study = apart(saved, "save_study", folder / "steady", 1, 0.5).value
    yield f"2,000 designs at cv 0.5, quick (20 s): {command('run', study, '--quick', '--format', 'csv')}"
    study = apart(saved, "save_flexible_study", folder / "flexible").value
    yield f"60 optional members, quick (10 s): {command('run', study, '--quick', '--format', 'csv')}"
    yield f"fit on a million orders (30 s): {command('fit', apart(saved, 'save_orders', folder).value)}"


BENCHMARKS = {
    each.__name__: each
    for each in (
        pools,
        simulation,
        quick,
        upgrades,
        choice,
        scaling,
        full,
        warehouse,
        hub,
        warehouse_scaling,
        what_ifs,
        distributor,
        exports,
        start,
        others,
    )
}

if __name__ == "__main__":
    if not BENCHMARKS.keys() >= set(sys.argv[1:]):
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"{name}: {BENCHMARKS[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            for line in BENCHMARKS[name](Path(scratch)):
                print(f"    {line}", flush=True)
