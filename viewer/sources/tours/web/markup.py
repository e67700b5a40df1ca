"""The base of the parsers for pages, labels and krpano's XML."""

import logging
import re
from html.parser import HTMLParser

from viewer.core.errors import PanoramaError
from viewer.sources.tours.budget import Budget

log = logging.getLogger(__name__)

Attributes = list[tuple[str, str | None]]

_STEPS_PER_TAG = 5
STEPS_PER_ATTRIBUTE = 3
_MOST_DIGITS = 7  # of a character's number; the last is 1114111
_LONG_REFERENCE = re.compile(r"&#([0-9]{100,})")
_REPLACEMENT_CHARACTER = 0xFFFD
# Python's parser takes hundreds of bytes for each attribute and each space in a tag. This pattern takes none, and
# matches a tag's name and as many of those as are allowed.
_MOST_TAG_PARTS = 100_000
_TAG_WITHIN_LIMIT = re.compile(
    rf"""
    </?[^\t\n\r\f\ />\0]*+
    (?: [\s/] | [^\s/>][^\s/=>]*+ (?: \s*+ =++ \s*+ (?: "[^"]*+" | '[^']*+' | [^>\s]*+ ) )?+ ){{0,{_MOST_TAG_PARTS}}}+
    """,
    re.VERBOSE,
)


class MarkupParser(HTMLParser):
    """Python's HTML parser, made to take any text and to pay for its work.

    A subclass pays for the attributes that it is handed, since they can't be counted beforehand.
    """

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget = budget

    def parse(self, text: str, *, most_unclosed: int = 0) -> None:
        """Parse a whole document, as far as it can be understood.

        If a tag or a comment is left open at the end, up to `most_unclosed` characters of it are taken as text. That
        costs the square of their number.
        """
        self.budget.spend_on_text(len(text))
        self.budget.spend(_STEPS_PER_TAG * text.count("<") + text.count("&"))
        try:
            self.feed(_LONG_REFERENCE.sub(_shortened_reference, text))
            if most_unclosed:
                self.rawdata = self.rawdata[:most_unclosed]
                self.budget.spend_on_text(len(self.rawdata) * self.rawdata.count("<"))
                self.close()
        except AssertionError as error:
            # This is how Python's parser refuses some malformed declarations. The subclasses assert nothing.
            log.info("the rest of the markup is not read: %s", error)

    def parse_starttag(self, i: int) -> int:
        self._check_tag(i)
        return super().parse_starttag(i)

    def parse_endtag(self, i: int) -> int:
        self._check_tag(i)
        return super().parse_endtag(i)

    def _check_tag(self, start: int) -> None:
        """Refuse a tag that would take the parser too much memory."""
        tag = _TAG_WITHIN_LIMIT.match(self.rawdata, start)
        end = tag.end() if tag else start
        self.budget.spend_on_text(end - start)
        if tag and end < len(self.rawdata) and self.rawdata[end] != ">":
            raise PanoramaError(f"one of its tags has more than {_MOST_TAG_PARTS:,} attributes and spaces")


def _shortened_reference(match: re.Match[str]) -> str:
    """Return a short character reference with the same meaning, since Python refuses to convert thousands of digits."""
    digits = match[1].lstrip("0") or "0"
    if len(digits) > _MOST_DIGITS:
        return f"&#{_REPLACEMENT_CHARACTER}"  # what a browser shows for a number that is no character's
    return f"&#{digits}"
