"""Guess the layout of every file in one half of the set, and print true against guessed layouts as a Markdown table.

Tune on the tuning half alone. The first run needs Debian's apt-get, and downloads about 240 MB into the cache.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

from viewer.core.layout import Layout
from viewer.core.panorama import Item, Overrides
from viewer.sources.job import Job, Want
from viewer.sources.load import versions

from .dataset import HALVES, load_or_build

_NOT_WRAPPED = ("flat", "stereo flat")
_KINDS = {"cylindrical": "sweep", "dual-fisheye": "two circles"}


def kind_of(layout: Layout) -> str:
    """Name a layout finely enough that two of one name look the same."""
    kind = _KINDS.get(layout.mapping.name, layout.mapping.name)
    if kind == "equirectangular":
        if layout.whole:
            kind = "sphere"
        elif not layout.wraps:
            kind = "half"
        else:
            kind = "no sky" if layout.bottom == -90 else "band"
    return f"stereo {kind}" if layout.eyes else kind


def print_table(guesses: dict[str, Counter[str]]) -> None:
    print("| True layout | Files | Guessed as |\n|---|---|---|")
    for truth, counts in guesses.items():
        print(f"| {truth} | {counts.total()} | {', '.join(f'{kind} {n}' for kind, n in counts.most_common())} |")
    ordinary = guesses["flat"]
    wrapped = sum(count for kind, count in ordinary.items() if kind not in _NOT_WRAPPED)
    print(f"\nOrdinary pictures wrapped: {wrapped} of {ordinary.total()}")
    panoramas = [truth for truth in guesses if truth not in (*_NOT_WRAPPED, "very wide")]
    right = sum(guesses[truth][truth] for truth in panoramas)
    print(f"Panoramas right: {right} of {sum(guesses[truth].total() for truth in panoramas)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spheres", type=Path, help="a folder with real 2:1 panoramas in it")
    parser.add_argument("cache", type=Path, help="a folder for the packages and the set, which is built only once")
    parser.add_argument("--half", choices=HALVES, default=HALVES[0])
    parser.add_argument("--list", action="store_true", help="name each file that is guessed wrong")
    options = parser.parse_args()
    guesses: dict[str, Counter[str]] = defaultdict(Counter)
    for case in load_or_build(options.cache.resolve(), options.spheres):
        if case.half != options.half:
            continue
        panorama = next(versions(Item(Path(case.file)), Overrides(), Job(), Want.FACTS))
        kind = kind_of(panorama.layout)
        guesses[case.truth][kind] += 1
        allowed = ("flat", "sweep") if case.truth == "very wide" else (case.truth,)
        if options.list and kind not in allowed:
            print(f"{case.file}: {case.truth}, guessed as {kind}")
    print_table(guesses)


if __name__ == "__main__":
    main()
