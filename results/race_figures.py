"""The figures on packages."""

from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from markdown import label, markdown, number, with_interval
from tables import Ratio, Row, comparisons, one, table, time_ratio, values

NAMES = {
    "fast": "`fast`",
    "chaining": "`chaining`",
    "buddy": "BuDDy",
    "cudd": "CUDD 2.5",
    "oxidd": "OxiDD",
}
PEERS = ["buddy", "cudd", "CUDD 3", "Sylvan", "oxidd", "ruddy", "lib-bdd"]
# A difference between tuned and default settings that is worth naming.
CLEARLY = 1.3
SHOWN = 5
PROGRAMS = {
    "maude-unify": "Maude's unification",
    "maude-ltl": "Maude's LTL solver",
    "spot-arbiter": "Spot's synthesis",
}
THREADED = ["fast", "oxidd", "Sylvan"]


@dataclass
class Entry:
    """A row in which a rival of `fast` finished."""

    row: Row
    time: Ratio
    is_default: bool

    def name(self) -> str:
        return name(self.row["configuration"]) + (", untuned" if self.is_default else "")

    def memory(self) -> float:
        return float(self.row["memory"])


def name(config: str) -> str:
    return NAMES.get(config, config)


def finished(rows: list[Row], is_default: bool = False) -> list[Entry]:
    """Of rows on several traces, those in which all were solved."""
    entries = []
    for row in rows:
        time = time_ratio(row)
        solved, _, total = row.get("solved", "").partition(" of ")
        if time and not time.is_bound and solved == total:
            entries.append(Entry(row, time, is_default))
    return entries


def peers(entries: list[Entry], **wanted: str) -> list[Entry]:
    own = [entry for entry in entries if wanted.items() <= entry.row.items()]
    return [entry for entry in own if entry.row["configuration"] in PEERS]


def fastest(entries: list[Entry]) -> Entry:
    return min(entries, key=lambda entry: entry.time.value)


def best_peers(entries: list[Entry]) -> list[Entry]:
    """One for each trace."""
    traces = values([entry.row for entry in entries], "trace")
    return [fastest(peers(entries, trace=trace)) for trace in traces]


def lead(best: list[Entry]) -> str:
    """The mean of the groups' means, and the range over the traces."""
    groups = values([entry.row for entry in best], "group")
    means = [geometric_mean(entry.time.value for entry in peers(best, group=group)) for group in groups]
    times = [entry.time.value for entry in best]
    return f"{geometric_mean(means):.1f}, from {min(times):.1f} to {max(times):.1f}"


def closest(rivals: list[Entry], shown: int) -> str:
    first = sorted(rivals, key=lambda entry: entry.time.value)[:shown]
    rows = [[label(entry.row["trace"]), entry.name(), with_interval(entry.time)] for entry in first]
    return markdown(["Workload", "Rival", "Its time"], rows)


def programs(report: Path) -> str:
    measured = comparisons(report)

    def times(config: str) -> list[str]:
        own = [one(measured, configuration=config, group=program) for program in PROGRAMS]
        return [with_interval(time_ratio(row)) for row in own]

    cells = table(report, "*-all-cells")
    ours = [one(cells, configuration="fast", trace=f"{program}.trace")["s"] for program in PROGRAMS]
    rows = [["`fast`, in seconds", *(number(float(seconds)) for seconds in ours)]]
    rows += [[name(config), *times(config)] for config in ["chaining", *PEERS]]
    rows += [[f"{name(config)}, two threads", *times(f"{config}+threads=2")] for config in THREADED]
    return markdown(["Package", *PROGRAMS.values()], rows)


class Race:
    def __init__(self, reports: Path) -> None:
        self.reports = reports
        tuned = reports / "standard"
        defaults = reports / "defaults"
        self.summary = table(tuned, "*-summary")
        self.by_trace = finished(comparisons(tuned)) + finished(comparisons(defaults), is_default=True)
        self.by_group = finished(table(tuned, "*-groups"))
        self.by_group += finished(table(defaults, "*-groups"), is_default=True)
        self.groups = values(table(tuned, "*-groups"), "group")
        self.best = best_peers(self.by_trace)

    def winners(self) -> str:
        rows = []
        for group in self.groups:
            rivals = peers(self.by_group, group=group)
            peer = fastest(rivals)
            own = [entry for entry in self.by_group if entry.row["group"] == group]
            [chaining] = [entry for entry in own if entry.row["configuration"] == "chaining"]
            second = fastest([peer, chaining])
            winner = name("fast") if second.time.value > 1 else second.name()
            if not second.time.differs_from_one():
                winner = f"{name('fast')} or {second.name()}"
            lean = min([*rivals, chaining], key=Entry.memory)
            memory = f"{lean.name()}, {number(lean.memory())}" if lean.memory() < 1 else name("fast")
            best = lead(peers(self.best, group=group))
            rows.append([group, winner, peer.name(), with_interval(peer.time), best, memory])
        return markdown(["Group", "Winner", "Best peer", "Its time", "Lead", "Least memory"], rows)

    def packages(self) -> str:
        own = [one(self.summary, configuration=config) for config in ["chaining", *PEERS]]
        own.sort(key=lambda row: float(row["time"]))
        rows = []
        for row in own + table(self.reports / "adiar", "*-summary"):
            config = row["configuration"]
            firsts = str(len(peers(self.best, configuration=config))) if config != "chaining" else ""
            time = with_interval(time_ratio(row))
            rows.append([name(config), row["solved"], time, number(float(row["memory"])), firsts])
        return markdown(["Package", "Solved", "Time", "Memory", "Best peer on"], rows)

    def closest(self) -> str:
        rivals = [entry for entry in self.by_trace if entry.row["configuration"] == "chaining"]
        return closest(self.best + rivals, shown=SHOWN)

    def leanest(self) -> list[Entry]:
        """For each trace on which a peer needs less memory than `fast`, the one that needs least."""
        traces = [entry.row["trace"] for entry in self.best]
        leanest = [min(peers(self.by_trace, trace=trace), key=Entry.memory) for trace in traces]
        return sorted((entry for entry in leanest if entry.memory() < 1), key=Entry.memory)

    def memory(self) -> str:
        rows = []
        for entry in self.leanest()[:SHOWN]:
            ours = number(float(entry.row["base MiB"]))
            rows.append([label(entry.row["trace"]), ours, entry.name(), number(float(entry.row["MiB"]))])
        return markdown(["Workload", "`fast`, MiB", "Peer", "Its MiB"], rows)

    def threads(self) -> str:
        reports = [self.reports / f"threads-{package}" for package in THREADED]
        by_group = [table(report, "*-groups") for report in reports]
        rows = []
        for group in self.groups:
            own = [one(groups, group=group) for groups in by_group]
            rows.append([group, *(with_interval(time_ratio(row)) for row in own)])
        means = [one(table(report, "*-summary")) for report in reports]
        rows.append(["The whole suite", *(with_interval(time_ratio(row)) for row in means)])
        return markdown(["Group", *map(name, THREADED)], rows)

    def tuning(self) -> str:
        """Each side's time is relative to `fast` in its own rounds, which takes out drift."""
        rows = []
        for config in values(table(self.reports / "defaults", "*-summary"), "configuration"):
            own = peers(self.by_trace, configuration=config)
            tuned = {entry.row["trace"]: entry.time.value for entry in own if not entry.is_default}
            defaults = {entry.row["trace"]: entry.time.value for entry in own if entry.is_default}
            ratios = {trace: tuned[trace] / default for trace, default in defaults.items()}
            worse = sorted((trace for trace in ratios if ratios[trace] > CLEARLY), key=lambda t: -ratios[t])
            named = "; ".join(f"{label(trace)}, {ratios[trace]:.1f}" for trace in worse)
            rows.append([name(config), str(len(ratios)), number(geometric_mean(ratios.values())), named])
        return markdown(["Peer", "Workloads", "Mean", f"Over {CLEARLY}"], rows)


def figures(reports: Path) -> dict[str, str]:
    race = Race(reports)
    home_ground = best_peers(finished(comparisons(reports / "home-ground")))
    return {
        "lead": lead(race.best),
        "winners": race.winners(),
        "packages": race.packages(),
        "closest": race.closest(),
        "memory-losses": f"{len(race.leanest())} of the {len(race.best)}",
        "memory": race.memory(),
        "threads": race.threads(),
        "tuning": race.tuning(),
        "home-ground": lead(home_ground),
        "home-ground-closest": closest(home_ground, shown=3),
        "programs": programs(reports / "programs"),
    }
