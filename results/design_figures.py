"""The figures on design choices and on variable orders."""

from pathlib import Path
from statistics import geometric_mean

from markdown import label, markdown, marked, number, with_interval
from tables import Ratio, Row, comparisons, one, table, time_ratio, values, where

VARIANTS = {
    "multiplicative": "Multiply-shift hash",
    "chaining+hash=two-prime": "Two-prime hash",
    "chaining+hash=shift-sum": "Shift-sum hash",
    "open-addressing": "Open addressing",
    "no-cache": "No cache",
    "chained-cache": "Lossless cache",
    "no-complement": "No complement edges",
    "no-triples": "No standard triples",
}
STEPS = {
    "ibdd": "`ibdd`",
    "ibdd+hash=modulo": "`hash=modulo`",
    "ibdd+hash=modulo+unique=chaining": "`unique=chaining`",
    "ibdd+hash=modulo+unique=chaining+unique-size=auto": "`unique-size=auto`",
    "chaining+gc=off+order=reverse": "`cache-size=auto`",
    "chaining+order=reverse": "`gc=mark`",
}
STATIC_ORDERS = {
    "fast": "Input order",
    "fast+order=auto": "`order=auto`",
}
SIFTED_ORDERS = {
    "fast+reorder=sift": "`reorder=sift`",
    "cudd+reorder=sift": "CUDD's",
    "fast+reorder=converge": "`reorder=converge`",
    "cudd+reorder=converge": "CUDD's",
    "fast+order=auto+reorder=converge": "`auto`, then `converge`",
}


def mean_or_bound(mean: Row, traces: list[Row]) -> Ratio | None:
    """A report's mean leaves out time-outs. Here they count as their limit, which makes a bound."""
    ratios = [ratio for row in traces if (ratio := time_ratio(row))]
    if len(ratios) < len(traces):
        return None
    if any(ratio.is_bound for ratio in ratios):
        return Ratio(geometric_mean(ratio.value for ratio in ratios), is_bound=True)
    return time_ratio(mean)


def thesis(row: Row) -> str:
    printed = row["thesis"]
    return f"> {number(float(printed[1:]))}" if printed.startswith(">") else printed


def claims(reports: Path) -> str:
    traces = comparisons(reports / "claims")
    groups = table(reports / "claims", "*-groups")
    summary = table(reports / "claims", "*-summary")

    def cell(means: list[Row], **wanted: str) -> str:
        return marked(mean_or_bound(one(means, **wanted), where(traces, **wanted)))

    rows = []
    for group in values(groups, "group"):
        rows.append([group, *(cell(groups, configuration=config, group=group) for config in VARIANTS)])
    rows.append(["All ten groups", *(cell(summary, configuration=config) for config in VARIANTS)])
    large = comparisons(reports / "c6288")
    for trace in values(large, "trace"):
        own = [one(large, configuration=config, trace=trace) for config in VARIANTS]
        rows.append([trace, *(marked(time_ratio(row)) for row in own)])
    own = [one(large, configuration=config, trace="c6288-12") for config in VARIANTS]
    rows.append(["The thesis, on c6288-12", *map(thesis, own)])
    return markdown(["Workloads", *VARIANTS.values()], rows)


def ibdd(reports: Path) -> str:
    steps = comparisons(reports / "ibdd")
    rows = []
    for config, step in STEPS.items():
        rows.append([step, with_interval(time_ratio(one(steps, configuration=config, trace="c6288-11")))])
    return markdown(["Step", "Time against `chaining`"], rows)


def ibdd_against_cudd(reports: Path) -> str:
    own = [row for row in table(reports / "ibdd", "*-against-cudd") if row["thesis"]]
    rows = [[label(row["trace"]), with_interval(time_ratio(row)), thesis(row)] for row in own]
    return markdown(["Trace", "`ibdd` against CUDD", "The thesis's package against CUDD"], rows)


def sweep(reports: Path) -> str:
    groups = table(reports / "sweep", "*-groups")
    rows = []
    for row in table(reports / "sweep", "*-summary"):
        config = row["configuration"]
        by_time = sorted(where(groups, configuration=config), key=lambda own: float(own["time"]))
        ends = [f"{number(float(own['time']))}, {own['group']}" for own in [by_time[0], by_time[-1]]]
        rows.append([f"`{config.removeprefix('fast+')}`", with_interval(time_ratio(row)), *ends])
    return markdown(["Change", "Time", "Least", "Most"], rows)


def orders(reports: Path) -> str:
    cells = table(reports / "ordering", "*-all-cells")
    outcomes = table(reports / "ordering", "matrix-time")

    def nodes(trace: str, config: str) -> str:
        count = one(cells, trace=trace, configuration=config)["nodes"]
        return f"{int(count):,}" if count else one(outcomes, trace=label(trace))[config]

    def best_static(trace: str) -> str:
        static = [row for row in where(cells, trace=trace) if "reorder" not in row["configuration"]]
        best = min((row for row in static if row["nodes"]), key=lambda row: int(row["nodes"]))
        method = best["configuration"].partition("=")[2] or "input"
        return f"{int(best['nodes']):,}, `{method}`"

    rows = []
    for trace in values(cells, "trace"):
        static = [nodes(trace, config) for config in STATIC_ORDERS]
        sifted = [nodes(trace, config) for config in SIFTED_ORDERS]
        rows.append([label(trace), *static, best_static(trace), *sifted])
    return markdown(["Circuit", *STATIC_ORDERS.values(), "Best static order", *SIFTED_ORDERS.values()], rows)


def figures(reports: Path) -> dict[str, str]:
    return {
        "claims": claims(reports),
        "ibdd": ibdd(reports),
        "ibdd-against-cudd": ibdd_against_cudd(reports),
        "sweep": sweep(reports),
        "orders": orders(reports),
    }
