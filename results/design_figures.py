"""The figures on design choices and on variable orders."""

from pathlib import Path
from statistics import geometric_mean

from markdown import label, markdown, marked, number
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
ORDERS = {
    "fast": "Input order",
    "fast+order=auto": "`order=auto`",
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


def orders(reports: Path) -> str:
    cells = table(reports / "ordering", "*-all-cells")
    outcomes = table(reports / "ordering", "matrix-time")

    def nodes(trace: str, config: str) -> str:
        count = one(cells, trace=trace, configuration=config)["nodes"]
        return f"{int(count):,}" if count else one(outcomes, trace=label(trace))[config]

    rows = []
    for trace in values(cells, "trace"):
        rows.append([label(trace), *(nodes(trace, config) for config in ORDERS)])
    return markdown(["Circuit", *ORDERS.values()], rows)


def figures(reports: Path) -> dict[str, str]:
    return {
        "claims": claims(reports),
        "orders": orders(reports),
    }
