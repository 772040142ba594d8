#!/usr/bin/env python3
"""Runs an experiment, and then spends further rounds where an interval is still open.

An interval is open if it includes 1, and also a change of 5%. Such a cell gets twice its rounds,
again and again, until it has 40 or its runs have taken `--seconds`. Other flags go to `bddlab run`.
"""

import argparse
import json
import os
import subprocess
from collections import defaultdict
from pathlib import Path

from tables import Ratio, comparisons, table, time_ratio

NEGLIGIBLE = 1.05
MOST_ROUNDS = 40


def is_open(ratio: Ratio | None) -> bool:
    if ratio is None or ratio.interval is None:
        return False
    low, high = ratio.interval
    return ratio.includes_one() and (low < 1 / NEGLIGIBLE or high > NEGLIGIBLE)


def wanted_rounds(folder: Path, most_seconds: float) -> dict[tuple[str, int], list[str]]:
    """By trace and number of rounds, the configurations that should have that many."""
    cells = table(folder, "*-all-cells")
    runs = {(row["trace"], row["configuration"]): int(row["runs"]) for row in cells}
    wanted = defaultdict(list)
    for row in comparisons(folder):
        trace = row["trace"]
        config = row["configuration"]
        rounds = runs[trace, config]
        if is_open(time_ratio(row)) and rounds < MOST_ROUNDS and rounds * float(row["s"]) < most_seconds:
            wanted[trace, min(2 * rounds, MOST_ROUNDS)].append(config)
    return wanted


def run(flags: list[str], configs: list[str], rounds: int) -> None:
    command = [os.environ.get("BDDLAB", "bddlab"), "run", *flags, f"--repeats={rounds}"]
    command += [f"--config={config}" for config in configs]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--out", type=Path, required=True, help="the result folder")
    parser.add_argument("--config", action="append", required=True, help="the first is the baseline")
    parser.add_argument("--repeats", type=int, required=True, help="the rounds that every cell gets")
    parser.add_argument("--seconds", type=float, default=15)
    options, flags = parser.parse_known_args()
    flags.append(f"--out={options.out}")
    run(flags, options.config, options.repeats)

    # Rows have an engine's name where the command had its file.
    names = json.loads((options.out / "provenance.json").read_text())["layout"]["configs"]
    as_given = dict(zip(names, options.config, strict=True))
    while wanted := wanted_rounds(options.out, options.seconds):
        for (trace, rounds), configs in wanted.items():
            rivals = [as_given[name] for name in configs]
            run([*flags, f"--trace={trace}"], [options.config[0], *rivals], rounds)


if __name__ == "__main__":
    main()
