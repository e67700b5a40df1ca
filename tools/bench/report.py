"""Markdown for the results."""

from collections.abc import Sequence


def section(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], note: str) -> str:
    """Return a heading, a table and a note. Short rows are filled out with empty cells."""
    lines = []
    for cells in (header, ["---"] * len(header), *rows):
        padding = [""] * (len(header) - len(cells))
        lines.append("| " + " | ".join([*cells, *padding]) + " |")
    table = "\n".join(lines)
    return f"## {title}\n\n{table}\n\n{note}"


def at_most(value: float, limit: float, unit: str = "") -> str:
    """Return a cell that states an upper limit, and whether the value meets it."""
    return verdict(f"≤ {limit:g}{unit}", value <= limit)


def at_least(value: float, limit: float, unit: str = "") -> str:
    """Return a cell that states a lower limit, and whether the value meets it."""
    return verdict(f"≥ {limit:g}{unit}", value >= limit)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"
