"""JavaScript text, with its code told apart from its comments, strings and regular expressions."""

import re
from functools import cached_property

from viewer.core.errors import PanoramaError
from viewer.sources.tours.budget import Budget

# In `Code.masked`, these start what was masked.
STRING = '"'
UNCLOSED_STRING = "'"
REGEX = "~"

# A string, a comment, or a slash that may open a regular expression: one where a value may start, since elsewhere it
# divides. A group matches if a string is closed. Every branch starts with a plain character, which lets the search race
# over the rest.
_NOT_CODE = re.compile(
    r"""
      "(?:[^"\\\n]++|\\.)*+(")? | '(?:[^'\\\n]++|\\.)*+(')? | `(?:[^`\\]++|\\.)*+(`)?
    | //[^\n]*+ | /\*.*?(?:\*/|\Z)
    | /(?: (?<=[(,=:\[!&|?{;>]/) | (?<=[(,=:]\ /) | (?<=return/) | (?<=\s/)(?![\s=]) )
    """,
    re.VERBOSE | re.DOTALL,
)
_REST_OF_REGEX = re.compile(r"(?:[^/\\\[\n]|\\.|\[(?:[^\]\\\n]|\\.){0,200}+\]){1,400}+/[a-z]*+", re.DOTALL)
_LONGEST_REGEX = 2000  # characters; a slash that isn't closed by then is taken to divide
_STEPS_PER_MASK = 2


class BrokenCode(PanoramaError):
    """A syntax error in a script or in JSON."""


class Code:
    """A script or a JSON file. Errors call it `name`, and count its lines from `first_line`."""

    def __init__(self, text: str, name: str, budget: Budget, first_line: int = 1) -> None:
        self.text = text
        self.name = name
        self.budget = budget
        self._first_line = first_line

    @cached_property
    def masked(self) -> str:
        """The text with only its code left, so that a search finds nothing in a comment or a string.

        Every position stays the same. A comment becomes spaces. A string or a regular expression becomes STRING,
        UNCLOSED_STRING or REGEX, followed by NULs.
        """
        text = self.text
        self.budget.spend_on_text(len(text))
        pieces = []
        position = 0
        while match := _NOT_CODE.search(text, position):
            self.budget.spend(_STEPS_PER_MASK)
            mask = self._mask(match)
            pieces += [text[position : match.start()], mask]
            position = match.start() + len(mask)
        pieces.append(text[position:])
        return "".join(pieces)

    def error_at(self, position: int, reason: str) -> BrokenCode:
        self.budget.spend_on_text(position)
        line = self.text.count("\n", 0, position) + self._first_line
        column = position - self.text.rfind("\n", 0, position)
        return BrokenCode(f"broken {self.name} at line {line}, column {column}: {reason}")

    def _mask(self, match: re.Match[str]) -> str:
        """Return what replaces the string, comment or regular expression that starts with a match of _NOT_CODE."""
        found = match[0]
        if found.startswith(("//", "/*")):
            return " " * len(found)
        if found != "/":
            return (STRING if match.lastindex else UNCLOSED_STRING).ljust(len(found), "\0")
        if rest := _REST_OF_REGEX.match(self.text, match.end(), match.end() + _LONGEST_REGEX):
            return REGEX.ljust(rest.end() - match.start(), "\0")
        self.budget.spend_on_text(_LONGEST_REGEX)  # that much may have been searched in vain
        return found
