"""Judges krpano's `devices` and `if` attributes as on a desktop without a headset."""

import re
from enum import IntEnum

from viewer.sources.tours.budget import Budget

_DESKTOP = frozenset({"all", "desktop", "normal", "html5", "webgl", "webgl2", "mouse", "fullscreensupport"})
_LONGEST_CONDITION = 500  # characters that are looked at
_INNERMOST_BRACKETS = re.compile(r"\(([^()]*)\)")


class Truth(IntEnum):
    """Whether a condition holds. The order makes "and" the least of its parts, and "or" the greatest."""

    NO = 0
    MAYBE = 1  # it depends on what scripts do
    YES = 2


_AS_WORD = {Truth.NO: " 0 ", Truth.MAYBE: " ? ", Truth.YES: " 1 "}


def is_for_desktop(devices: str, budget: Budget) -> bool:
    """Whether a list of devices, such as "html5.and.no-tablet|flash", takes in a desktop."""
    budget.spend(len(devices))
    for choice in re.split(r"\||\.or\.", devices.lower().replace(" ", "")):
        if all(_device_matches(word) for word in re.split(r"\+|\.and\.", choice)):
            return True
    return False


def truth_of(condition: str, budget: Budget) -> Truth:
    """Judge an `if` attribute, by replacing its brackets with their results from the inside out."""
    text = condition[:_LONGEST_CONDITION].lower()
    budget.spend(len(text))
    while _INNERMOST_BRACKETS.search(text):
        budget.spend_on_text(len(text))
        text = _INNERMOST_BRACKETS.sub(lambda inner: _AS_WORD[_truth_without_brackets(inner[1])], text)
    return _truth_without_brackets(text)


def _device_matches(word: str) -> bool:
    name = word.removeprefix("no-").removeprefix("!")
    is_negated = name != word
    return (name in _DESKTOP) != is_negated


def _truth_without_brackets(text: str) -> Truth:
    choices = re.split(r"\bor\b|\|\|", text)
    return max(min(map(_truth_of_term, re.split(r"\band\b|&&", choice))) for choice in choices)


def _truth_of_term(term: str) -> Truth:
    """Judge one name or comparison, with any ! before it."""
    name = term.lstrip("! ").strip()
    if re.fullmatch(r"device\.\w+", name):
        truth = Truth.YES if name.removeprefix("device.") in _DESKTOP else Truth.NO
    elif name in ("1", "true"):
        truth = Truth.YES
    elif name in ("0", "false", "webvr.isenabled"):
        truth = Truth.NO
    else:
        return Truth.MAYBE
    negations = term.partition(name)[0].count("!")
    return Truth(Truth.YES - truth) if negations % 2 else truth
