#!/usr/bin/env python3
"""Races `fast` against each workload's best peer, and prints the figures of docs/speed.md.

It needs an idle machine with two cores, a bddlab with all peers, and the fetched suites `standard`,
`iscas85` and `iscas85-traces`. It takes about half an hour, and resumes if it is interrupted.
"""

import argparse
import csv
import json
import shutil
import subprocess
import sys
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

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

# In the heats, a peer is stopped at this multiple of the best time so far, or at the longest.
OUT_OF_THE_RACE = 1.2
LONGEST = 30.0
# `chaining` is stopped at this multiple of `fast`'s time.
CHAINING_OUT = 2.0
# Leads on traces that take the best peer less than this are too noisy to count as the smallest.
SHORT = 0.1


@dataclass
class Cell:
    """The medians of one trace on one configuration."""

    seconds: float
    mebibytes: float
    nodes: int


Cells = dict[str, dict[str, Cell]]


def experiment(name: str) -> dict[str, Any]:
    return tomllib.loads((EXPERIMENTS / f"{name}.toml").read_text())


def standard_suite() -> dict[str, str]:
    groups = experiment("standard")["groups"]
    return {workload: group for group, workloads in groups.items() for workload in workloads}


def peers(group: str, adapters: Path | None) -> list[str]:
    """Each peer at its tuned settings and at its defaults, as tuning does not always carry over."""
    programs = {"buddy": "buddy", "oxidd": "oxidd", "cudd": "cudd"}
    if adapters:
        programs |= {"CUDD 3": str(adapters / "cudd.toml"), "Sylvan": str(adapters / "sylvan.toml")}
    tuned = experiment("tuned")["groups"][group]
    configs = []
    for name, program in programs.items():
        settings = [f"{axis}={value}" for axis, value in tuned[name].items()]
        configs += ["+".join([program, *settings]), program]
    return list(dict.fromkeys([configs[0], "ruddy", *configs]))


def located(program: str) -> str:
    return str(Path(shutil.which(program) or sys.exit(f"there is no program {program}")).resolve())


class Lab:
    def __init__(self, bddlab: str, folder: Path) -> None:
        self.bddlab = located(bddlab)
        self.folder = folder

    def seconds(self, trace: str, config: str, limit: float) -> float | None:
        """One run's time, or None if it does not finish. Any reason but the limit is reported."""
        command = [self.bddlab, "replay", trace, "--config", config, "--json"]
        command += ["--time-limit", f"{limit:.3f}s", "--memory-limit", "8G"]
        answer = subprocess.run(command, capture_output=True, text=True, cwd=self.folder)
        run = json.loads(answer.stdout or "{}")
        if run.get("outcome") == "timeout" and "config" not in run:
            # The limit holds for loading the trace too, which is not the package's fault.
            return self.seconds(trace, config, 2 * limit)
        if "config" not in run:
            sys.exit(answer.stderr)
        if run["outcome"] not in ["ok", "timeout"]:
            print(f"{config} on {trace}: {run['outcome']}, {run['note']}", file=sys.stderr)
        return run["seconds"] if run["outcome"] == "ok" else None

    def heats(self, trace: str, rivals: list[str]) -> list[str]:
        """The configurations that are worth several rounds on this trace."""
        times: dict[str, float] = {}
        for peer in rivals:
            limit = OUT_OF_THE_RACE * min(times.values(), default=LONGEST)
            if seconds := self.seconds(trace, peer, limit + SHORT):
                times[peer] = seconds
        if not times:
            sys.exit(f"no peer finishes {trace}")
        best, *others = sorted(times, key=lambda peer: times[peer])
        close = [peer for peer in others[:1] if times[peer] < OUT_OF_THE_RACE * times[best]]
        ours = self.seconds(trace, ONE_THREAD, LONGEST) or LONGEST
        has_chaining = self.seconds(trace, CHAINING, CHAINING_OUT * ours + SHORT) is not None
        return [ONE_THREAD, best, *close] + [CHAINING] * has_chaining

    def finalists(self, workloads: dict[str, str], adapters: Path | None) -> dict[str, list[str]]:
        stored = self.folder / "finalists.json"
        finalists = json.loads(stored.read_text()) if stored.exists() else {}
        for trace, group in workloads.items():
            if trace not in finalists:
                finalists[trace] = self.heats(trace, peers(group, adapters))
                stored.write_text(json.dumps(finalists, indent=1))
                print(trace, *finalists[trace][1:], file=sys.stderr)
        return finalists

    def run(self, name: str, tables: dict[str, list[str]], rounds: int) -> None:
        lines = [f"title = {json.dumps(name)}", f"repeats = {rounds}"]
        for trace, configs in tables.items():
            lines += ["[[table]]", f"title = {json.dumps(trace)}"]
            lines += [f"traces = {json.dumps([trace])}", f"configs = {json.dumps(configs)}"]
        plan = self.folder / f"{name}.toml"
        plan.write_text("\n".join(lines) + "\n")
        self.call("run", str(plan), "--out", str(self.folder / name))

    def gate(self, release: str) -> None:
        if not (self.folder / "release" / "head" / "runs.csv").exists():
            shutil.rmtree(self.folder / "release", ignore_errors=True)
            sides = ["--base", located(release), "--head", self.bddlab, "--out", str(self.folder / "release")]
            self.call("gate", *sides, "--trace", LARGE[0], "--config", ONE_THREAD, "--repeats", "6")

    def call(self, *arguments: str) -> None:
        # Exit code 1 is a verdict. A wrong answer shows when the rows are read.
        ended = subprocess.run([self.bddlab, *arguments], stdout=subprocess.DEVNULL, cwd=self.folder)
        if ended.returncode not in [0, 1]:
            sys.exit(f"bddlab {arguments[0]} failed")


def measure(lab: Lab, options: argparse.Namespace) -> None:
    lab.folder.mkdir(parents=True, exist_ok=True)
    # With links to the files, the rows hold names and no paths.
    for name in {*FIELD, *LARGE, *REORDERED}:
        file = next(options.traces.rglob(name), None)
        if file and not (lab.folder / name).exists():
            (lab.folder / name).symlink_to(file.resolve())
    at_hand = {
        name: group for name, group in FIELD.items() if "." not in name or (lab.folder / name).exists()
    }
    workloads = standard_suite() | at_hand
    adapters = options.adapters and options.adapters.resolve()
    lab.run("finals", lab.finalists(workloads, adapters), options.rounds)
    lab.run("threads", {trace: [ONE_THREAD, TWO_THREADS] for trace in [*workloads, *LARGE]}, options.rounds)
    lab.run("reordering", {trace: [OUR_SIFTING, THEIR_SIFTING] for trace in REORDERED}, 3)
    lab.run("largest", {"c6288-16": [ONE_THREAD]}, 1)
    if options.release:
        lab.gate(options.release)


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
        cells[trace][config] = Cell(seconds, mebibytes, int(runs[0]["nodes"]))
    return cells


def ratios(cells: Cells, config: str, baseline: str) -> dict[str, float]:
    both = {trace: row for trace, row in cells.items() if config in row and baseline in row}
    return {trace: row[config].seconds / row[baseline].seconds for trace, row in both.items()}


def with_range(figures: list[float]) -> str:
    return f"{geometric_mean(figures):.2f}, from {min(figures):.2f} to {max(figures):.2f}"


def best_peer(row: dict[str, Cell]) -> str:
    rivals = row.keys() - {ONE_THREAD, TWO_THREADS, CHAINING}
    return min(rivals, key=lambda peer: row[peer].seconds)


def print_workloads(finals: Cells, threads: Cells) -> None:
    print("| Workload | `fast`, s | Best peer | Lead | Against `chaining` | Two threads' gain |")
    print("|---|---:|---|---:|---:|---:|")
    against_chaining = ratios(finals, ONE_THREAD, CHAINING)
    gains = ratios(threads, ONE_THREAD, TWO_THREADS)
    for trace, row in sorted(finals.items()):
        peer = best_peer(row)
        ours = row[ONE_THREAD].seconds
        chaining = f"{against_chaining[trace]:.2f}" if trace in against_chaining else "out in the heats"
        lead = row[peer].seconds / ours
        print(f"| {trace} | {ours:.3f} | {peer} | {lead:.2f} | {chaining} | {gains[trace]:.2f} |")


def print_race(finals: Cells, threads: Cells) -> None:
    best = {trace: row[best_peer(row)].seconds for trace, row in finals.items()}
    leads = {trace: best[trace] / row[ONE_THREAD].seconds for trace, row in finals.items()}
    groups = defaultdict(list)
    for trace, group in standard_suite().items():
        groups[group].append(leads[trace])
    for group, members in groups.items():
        print(f"| Lead on {group} | {with_range(members)} |")
    suite = geometric_mean(map(geometric_mean, groups.values()))
    print(f"| Mean lead on the standard suite | {suite:.2f} |")
    field = [leads[trace] for trace in FIELD if trace in leads]
    print(f"| Mean lead on {len(field)} field traces | {geometric_mean(field):.2f} |")
    smallest = min((lead, trace) for trace, lead in leads.items() if best[trace] > SHORT)
    print("| Smallest lead | {:.2f}, on {} |".format(*smallest))
    for label, times in [
        ("Worst time against `chaining`", ratios(finals, ONE_THREAD, CHAINING)),
        ("Two threads' worst time against one", ratios(threads, TWO_THREADS, ONE_THREAD)),
    ]:
        worst, trace = max((ratio, trace) for trace, ratio in times.items())
        print(f"| {label} | {worst:.2f}, on {trace} |")


def print_rest(folder: Path, all_threads: Cells) -> None:
    threads = {trace: all_threads[trace] for trace in LARGE}
    for trace, gain in ratios(threads, ONE_THREAD, TWO_THREADS).items():
        print(f"| Two threads' gain on {trace} | {gain:.2f} |")
    for trace, row in (threads | read(folder / "largest")).items():
        cell = row[ONE_THREAD]
        print(f"| Peak memory on {trace} | {cell.mebibytes:.0f} MiB, in {cell.seconds:.1f} s |")
    reordering = read(folder / "reordering")
    times = ratios(reordering, OUR_SIFTING, THEIR_SIFTING).values()
    sizes = [row[OUR_SIFTING].nodes / row[THEIR_SIFTING].nodes for row in reordering.values()]
    print(f"| Converging, time against CUDD | {with_range(list(times))} |")
    print(f"| Converging, size against CUDD | {with_range(sizes)} |")
    if (folder / "release").exists():
        base, head = (read(folder / "release" / side)[LARGE[0]][ONE_THREAD] for side in ["base", "head"])
        print(f"| Speed on {LARGE[0]} against the release | {base.seconds / head.seconds:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the runs go")
    parser.add_argument("--bddlab", default="bddlab", help="the program to measure")
    parser.add_argument(
        "--traces", type=Path, default=Path("../shared"), help="a folder with the field traces"
    )
    parser.add_argument("--adapters", type=Path, help="a folder with the built adapters of CUDD 3 and Sylvan")
    parser.add_argument("--release", help="an earlier bddlab to compare with")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--stored", action="store_true", help="measure nothing, and only print the figures")
    options = parser.parse_args()
    if not options.stored:
        measure(Lab(options.bddlab, options.folder.resolve()), options)
    finals = read(options.folder / "finals")
    threads = read(options.folder / "threads")
    print_workloads(finals, threads)
    print("\n| Measure | Figure |\n|---|---|")
    print_race(finals, threads)
    print_rest(options.folder, threads)


if __name__ == "__main__":
    main()
