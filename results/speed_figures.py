"""The workloads of speed.py, and the figures that follow from its rows."""

import csv
import sys
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from markdown import label, markdown

EXPERIMENTS = Path(__file__).resolve().parent.parent / "drivers" / "experiments"

# A second set beside the standard suite, with the group whose tuning suits each. Files that are not
# at hand are left out.
FIELD = {
    "petri-anderson.trace": "Petri nets",
    "petri-dekker.trace": "Petri nets",
    "network-influenza.trace": "Boolean networks",
    "tree-cea9601.trace": "Fault trees",
    "tree-edf9202.trace": "Fault trees",
    "tree-edfpa14b.trace": "Fault trees",
    "qbf-tic.trace": "QBF",
    "cnf-uf50.trace": "Feature models and SAT",
    "maude-unify.trace.gz": "Hardware model checking",
    "dlx2_cc.trace": "Processor formulas",
    "milner-60": "Hardware model checking",
    "counter-17": "Hardware model checking",
    "queens-11": "Games",
    "hwb-44": "Circuits",
    "c6288-13": "Multipliers",
}
LARGE = ["c6288-13", "c6288-14", "c3540.trace"]
CIRCUITS = ["c432", "c499", "c880", "c1355", "c1908", "c2670", "c3540", "c5315", "c7552"]
REORDERED = ["comparator-16", "hwb-24", *(f"{circuit}.bench" for circuit in CIRCUITS)]

ONE_THREAD = "fast"
TWO_THREADS = "fast+threads=2"
CHAINING = "chaining"
OUR_SIFTING = "fast+reorder=converge"
THEIR_SIFTING = "cudd+reorder=converge"

# Leads on traces that take the best peer less than this are too noisy to count as the smallest.
SHORT = 0.1


@dataclass
class Cell:
    """The medians of one trace on one configuration."""

    seconds: float
    mebibytes: float


Cells = dict[str, dict[str, Cell]]


def experiment(name: str) -> dict[str, Any]:
    return tomllib.loads((EXPERIMENTS / f"{name}.toml").read_text())


def standard_suite() -> dict[str, str]:
    groups = experiment("standard")["groups"]
    return {workload: group for group, workloads in groups.items() for workload in workloads}


def read(folder: Path) -> Cells:
    rows = defaultdict(list)
    with open(folder / "runs.csv", newline="") as file:
        for row in csv.DictReader(file):
            if row["outcome"] != "ok":
                sys.exit(f"{folder}: {row['config']} on {row['trace']} ended as {row['outcome']}")
            rows[row["trace"], row["config"]].append(row)
    cells: Cells = defaultdict(dict)
    for (trace, config), runs in rows.items():
        seconds = median(float(run["seconds"]) for run in runs)
        mebibytes = median(int(run["peak_bytes"]) for run in runs) / 2**20
        cells[trace][config] = Cell(seconds, mebibytes)
    return cells


def ratios(cells: Cells, config: str, baseline: str) -> dict[str, float]:
    both = {trace: row for trace, row in cells.items() if config in row and baseline in row}
    return {trace: row[config].seconds / row[baseline].seconds for trace, row in both.items()}


def with_range(figures: list[float]) -> str:
    return f"{geometric_mean(figures):.2f}, from {min(figures):.2f} to {max(figures):.2f}"


def best_peer(row: dict[str, Cell]) -> str:
    rivals = row.keys() - {ONE_THREAD, TWO_THREADS, CHAINING}
    return min(rivals, key=lambda peer: row[peer].seconds)


def lead(row: dict[str, Cell]) -> float:
    return row[best_peer(row)].seconds / row[ONE_THREAD].seconds


def workloads(folder: Path) -> str:
    finals = read(folder / "finals")
    against_chaining = ratios(finals, ONE_THREAD, CHAINING)
    gains = ratios(read(folder / "threads"), ONE_THREAD, TWO_THREADS)
    rows = []
    for trace, row in sorted(finals.items()):
        ours = f"{row[ONE_THREAD].seconds:.3f}"
        chaining = f"{against_chaining[trace]:.2f}" if trace in against_chaining else "out in the heats"
        rows.append([trace, ours, best_peer(row), f"{lead(row):.2f}", chaining, f"{gains[trace]:.2f}"])
    header = ["Workload", "`fast`, s", "Best peer", "Lead", "Against `chaining`", "Two threads' gain"]
    return markdown(header, rows)


def suite(folder: Path) -> str:
    finals = read(folder / "finals")
    groups = defaultdict(list)
    for trace, group in standard_suite().items():
        groups[group].append(lead(finals[trace]))
    rows = [[group, with_range(leads)] for group, leads in groups.items()]
    rows.append(["The standard suite", f"{geometric_mean(map(geometric_mean, groups.values())):.2f}"])
    return markdown(["Group", "Lead"], rows)


def on_trace(extreme: tuple[float, str]) -> str:
    figure, trace = extreme
    return f"{figure:.2f}, on {label(trace)}"


def worst(times: dict[str, float]) -> str:
    return on_trace(max((ratio, trace) for trace, ratio in times.items()))


def race_rows(finals: Cells, threads: Cells) -> list[list[str]]:
    field = [lead(finals[trace]) for trace in FIELD if trace in finals]
    long = [(lead(row), trace) for trace, row in finals.items() if row[best_peer(row)].seconds > SHORT]
    gains = ratios(threads, ONE_THREAD, TWO_THREADS)
    return [
        [f"Lead on {len(field)} further traces", with_range(field)],
        ["Smallest lead", on_trace(min(long))],
        ["Worst time against `chaining`", worst(ratios(finals, ONE_THREAD, CHAINING))],
        ["Two threads' worst time against one", worst(ratios(threads, TWO_THREADS, ONE_THREAD))],
        *([f"Two threads' gain on {trace}", f"{gains[trace]:.2f}"] for trace in LARGE),
    ]


def figures(folder: Path) -> dict[str, str]:
    threads = read(folder / "threads")
    rows = race_rows(read(folder / "finals"), threads)
    large = {trace: threads[trace] for trace in LARGE} | read(folder / "largest")
    for trace, row in large.items():
        cell = row[ONE_THREAD]
        rows.append([f"Peak memory and time on {trace}", f"{cell.mebibytes:,.0f} MiB, {cell.seconds:.1f} s"])
    reordering = read(folder / "reordering")
    times = ratios(reordering, OUR_SIFTING, THEIR_SIFTING).values()
    rows.append(["`reorder=converge` against CUDD's, in time", with_range(list(times))])
    if (folder / "release").exists():
        base, head = (read(folder / "release" / side)[LARGE[0]][ONE_THREAD] for side in ["base", "head"])
        rows.append([f"Speed on {LARGE[0]} against the release", f"{base.seconds / head.seconds:.2f}"])
    return {"speed": markdown(["Measure", "Figure"], rows)}
