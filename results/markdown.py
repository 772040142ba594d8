"""Tables and numbers as the docs show them."""

from tables import Ratio


def markdown(header: list[str], rows: list[list[str]]) -> str:
    """A column is aligned to the right if it holds numbers."""

    def is_numeric(column: int) -> bool:
        starts = [row[column].lstrip("*> ")[:1] for row in rows if row[column]]
        return 2 * sum(start.isdigit() for start in starts) > len(starts)

    rule = "|".join("---:" if is_numeric(column) else "---" for column in range(len(header)))
    first, *others = ("| " + " | ".join(row) + " |" for row in [header, *rows])
    return "\n".join(["", "", first, f"|{rule}|", *others, "", ""])


def number(value: float) -> str:
    decimals = 2 if value < 9.995 else 1 if value < 99.95 else 0
    return f"{value:.{decimals}f}"


def plain(ratio: Ratio) -> str:
    return f"> {number(ratio.value)}" if ratio.is_bound else number(ratio.value)


def with_interval(ratio: Ratio | None) -> str:
    if ratio is None:
        return ""
    if ratio.interval is None:
        return plain(ratio)
    low, high = map(number, ratio.interval)
    return f"{plain(ratio)} ({low}–{high})"


def marked(ratio: Ratio | None) -> str:
    """Bold if it is shown to differ from 1."""
    if ratio is None:
        return ""
    return f"**{plain(ratio)}**" if ratio.differs_from_one() else plain(ratio)


def label(trace: str) -> str:
    return trace.split(".")[0]
