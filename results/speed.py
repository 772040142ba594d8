#!/usr/bin/env python3
"""Races `fast` against each workload's best peer, and prints the figures of docs/speed.md.

It needs an idle machine with two cores, a bddlab with all peers, and the fetched suites `standard`,
`iscas85` and `iscas85-traces`. It takes about half an hour, and resumes if it is interrupted.
"""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path

from speed_figures import (
    CHAINING,
    FIELD,
    LARGE,
    ONE_THREAD,
    OUR_SIFTING,
    REORDERED,
    SHORT,
    THEIR_SIFTING,
    TWO_THREADS,
    experiment,
    figures,
    standard_suite,
    suite,
    workloads,
)

# In the heats, a peer is stopped at this multiple of the best time so far, or at the longest.
OUT_OF_THE_RACE = 1.2
LONGEST = 30.0
# `chaining` is stopped at this multiple of `fast`'s time.
CHAINING_OUT = 2.0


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

    def finalists(self, groups: dict[str, str], adapters: Path | None) -> dict[str, list[str]]:
        stored = self.folder / "finalists.json"
        finalists = json.loads(stored.read_text()) if stored.exists() else {}
        for trace, group in groups.items():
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
    groups = standard_suite() | at_hand
    adapters = options.adapters and options.adapters.resolve()
    lab.run("finals", lab.finalists(groups, adapters), options.rounds)
    lab.run("threads", {trace: [ONE_THREAD, TWO_THREADS] for trace in [*groups, *LARGE]}, options.rounds)
    lab.run("reordering", {trace: [OUR_SIFTING, THEIR_SIFTING] for trace in REORDERED}, 3)
    lab.run("largest", {"c6288-16": [ONE_THREAD]}, 1)
    if options.release:
        lab.gate(options.release)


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
    tables = [workloads(options.folder), suite(options.folder), figures(options.folder)["speed"]]
    print("\n\n".join(table.strip() for table in tables))


if __name__ == "__main__":
    main()
