"""Works out what the names in a page's scripts stand for, as far as reading them tells."""

import re
from bisect import bisect
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from viewer.sources.tours.budget import Budget
from viewer.sources.tours.web.code import Code
from viewer.sources.tours.web.literals import COMPUTED, LiteralReader, Scope, member_at

_BRACE_OR_ASSIGNMENT = re.compile(
    r"""
      [{}]
    | (?<![\w$.]) (?: (?:(?P<keyword>var|let|const)\s++)? (?P<name>[^\W\d][\w$.]*+|\$[\w$.]*+) \s*+=(?![=>])
                    | export\s++(?P<default>default)\b )
    """,
    re.VERBOSE,
)
_OPENING_BRACE = re.compile(r"\s*\{")
_TOP_LEVEL = -1  # the block of an assignment that is inside no braces
# A script that is longer than this and has more functions is a library, unless it mentions hot spots.
_LIBRARY_CHARACTERS = 100_000
_LIBRARY_FUNCTIONS = 200
_SEARCHES_BEFORE_INDEX = 50  # so many plain searches of a script cost less than listing its assignments
_STEPS_PER_SCRIPT = 20
_STEPS_PER_MARK = 2
_STEPS_PER_LOOKUP = 10


class Assignment(NamedTuple):
    """A place where a script gives a name a value."""

    name: str  # with its dots
    position: int  # of the value
    block: int  # where the innermost brace around it opens, or _TOP_LEVEL
    declares: bool  # with var, let or const


class _ScriptIndex(NamedTuple):
    assignments: dict[str, list[Assignment]]  # by the first word of their names, in order
    block_ends: dict[int, int]  # by where the block opens


class Script(Code):
    """A script that can be searched for its assignments and its calls."""

    def __init__(self, text: str, name: str, budget: Budget, first_line: int = 1) -> None:
        super().__init__(text, name, budget, first_line)
        budget.spend(_STEPS_PER_SCRIPT)
        self._searches = 0

    @cached_property
    def is_library(self) -> bool:
        """Whether it is a library, whose names mean nothing to the page and would take long to list."""
        text = self.text
        if len(text) <= _LIBRARY_CHARACTERS or "hotSpots" in text:
            return False
        return text.count("function") + text.count("=>") > _LIBRARY_FUNCTIONS

    def assignments(self, word: str) -> list[Assignment]:
        """Return the assignments to a name and to its members, in order."""
        self._searches += 1
        if self._searches < _SEARCHES_BEFORE_INDEX and word not in self.text:
            return []
        return self._index.assignments.get(word, [])

    def object_assignments(self) -> list[Assignment]:
        """Return the assignments whose value is written in braces, in order."""
        every = chain.from_iterable(self._index.assignments.values())
        return sorted((each for each in every if _OPENING_BRACE.match(self.masked, each.position)), key=_position)

    def is_in_scope(self, assignment: Assignment, position: int) -> bool:
        """Whether a position is inside the block that holds an assignment."""
        return assignment.block < position <= self._index.block_ends.get(assignment.block, position)

    def calls(self, pattern: re.Pattern[str], word: str) -> Iterator[int]:
        """Yield where the arguments of each call start. `word` is part of any match, and rules out most scripts."""
        if word in self.text and pattern.search(self.text):
            yield from (match.end() for match in pattern.finditer(self.masked))

    @cached_property
    def _index(self) -> _ScriptIndex:
        index = _ScriptIndex({}, {})
        open_blocks = [_TOP_LEVEL]
        for mark in _BRACE_OR_ASSIGNMENT.finditer(self.masked):
            self.budget.spend(_STEPS_PER_MARK)
            if mark[0] == "{":
                open_blocks.append(mark.start())
            elif mark[0] != "}":
                name = _without_window(mark["name"] or mark["default"])
                assignment = Assignment(name, mark.end(), block=open_blocks[-1], declares=bool(mark["keyword"]))
                index.assignments.setdefault(_first_word(name), []).append(assignment)
            elif len(open_blocks) > 1:
                index.block_ends[open_blocks.pop()] = mark.start()
        return index


class Variables(Scope):
    """The variables of one page's scripts. Each value is read when it is first asked for, and only once."""

    def __init__(self, scripts: list[Script], budget: Budget) -> None:
        self._scripts = [script for script in scripts if not script.is_library]
        self._budget = budget
        self._values: dict[tuple[Script, int], object] = {}
        self._scripts_by_word: dict[str, list[Script]] = {}

    def value_of(self, name: str, code: Code, position: int, depth: int) -> object:
        assert isinstance(code, Script)
        self._budget.spend(_STEPS_PER_LOOKUP)
        name = _without_window(name)
        for script, assignment in self._candidates(name, code, position):
            value = self.assigned_value(script, assignment, depth)
            if value is None:  # null only keeps the place for a later assignment
                continue
            end = position if script is code else len(script.text)
            value = self._with_later_members(value, script, assignment, end, depth)
            return member_at(value, [*_members_after(assignment.name, name)])
        return COMPUTED

    def assigned_value(self, script: Script, assignment: Assignment, depth: int = 0) -> object:
        key = script, assignment.position
        if key not in self._values:
            self._values[key] = COMPUTED  # the answer for a variable that leads back to itself
            self._values[key] = LiteralReader(script, assignment.position, self).value(depth)
        return self._values[key]

    def _candidates(self, name: str, user: Script, position: int) -> Iterator[tuple[Script, Assignment]]:
        """Yield the assignments that may give a name its value where `user` uses it, the likeliest first."""
        word = _first_word(name)
        # First those in scope in the same script: backward from the use, and then forward.
        own = user.assignments(word)
        here = bisect(own, position, key=_position)
        for index in chain(reversed(range(here)), range(here, len(own))):
            if self._covers(own[index], name) and user.is_in_scope(own[index], position):
                yield user, own[index]
        # Then any script's globals, and last what some function assigns to an outer name.
        for script, assignment in self._in_any_script(name):
            if assignment.block == _TOP_LEVEL:
                yield script, assignment
        for script, assignment in self._in_any_script(name):
            if assignment.block != _TOP_LEVEL and not assignment.declares:
                yield script, assignment

    def _in_any_script(self, name: str) -> Iterator[tuple[Script, Assignment]]:
        """Yield the assignments that cover a name, script by script, and the last in each script first."""
        word = _first_word(name)
        if word not in self._scripts_by_word:
            self._budget.spend(len(self._scripts))
            self._scripts_by_word[word] = [script for script in self._scripts if script.assignments(word)]
        for script in self._scripts_by_word[word]:
            for assignment in reversed(script.assignments(word)):
                if self._covers(assignment, name):
                    yield script, assignment

    def _covers(self, assignment: Assignment, name: str) -> bool:
        """Whether an assignment is to a name, or to an object that the name is a member of."""
        self._budget.spend_on_text(len(name) + len(assignment.name))
        return f"{name}.".startswith(f"{assignment.name}.")

    def _with_later_members(self, value: object, script: Script, made: Assignment, end: int, depth: int) -> object:
        """Return an object with the members that later lines of its block set before `end`, as in `config.yaw = 90`."""
        if not isinstance(value, dict):
            return value
        listed = script.assignments(_first_word(made.name))
        later = listed[bisect(listed, made.position, key=_position) : bisect(listed, end, key=_position)]
        # The object may be in use elsewhere, so each part of it is copied before it is changed. Holding it in an outer
        # object lets the loop treat it as it does its parts.
        outer: dict[str, object] = {"value": value}
        copies: set[int] = set()
        for assignment in later:
            self._budget.spend_on_text(len(made.name) + len(assignment.name))
            if assignment.block != made.block or not assignment.name.startswith(f"{made.name}."):
                continue
            *path, last = "value", *_members_after(made.name, assignment.name)
            holder = outer
            for key in path:
                inner = holder.get(key)
                if not isinstance(inner, dict) or id(inner) not in copies:
                    inner = dict(inner) if isinstance(inner, dict) else {}
                    self._budget.spend(_STEPS_PER_MARK + len(inner))
                    copies.add(id(inner))
                    holder[key] = inner
                holder = inner
            self._budget.spend(len(path))
            holder[last] = self.assigned_value(script, assignment, depth)
        return outer["value"]


def _position(assignment: Assignment) -> int:
    return assignment.position


def _first_word(name: str) -> str:
    return name.partition(".")[0]


def _members_after(start: str, name: str) -> list[str]:
    """Return the words of a dotted name that follow `start`: "a" and "a.b.c" give ["b", "c"]."""
    return name[len(start) :].split(".")[1:]


def _without_window(name: str) -> str:
    return name.removeprefix("window.")
