"""Markdown for the results."""

from collections.abc import Sequence


def section(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], note: str) -> str:
    lines = [header, ["---"] * len(header), *rows]
    table = "\n".join(f"| {' | '.join([*line, *[''] * (len(header) - len(line))])} |" for line in lines)
    return f"## {title}\n\n{table}\n\n{note}"


def at_most(value: float, limit: float, unit: str = "") -> str:
    return verdict(f"≤ {limit:g}{unit}", value <= limit)


def at_least(value: float, limit: float, unit: str = "") -> str:
    return verdict(f"≥ {limit:g}{unit}", value >= limit)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"
