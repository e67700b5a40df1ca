"""Turns titles and labels, which tools write as HTML, into plain text."""

from viewer.core.text import printable
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.web.markup import STEPS_PER_ATTRIBUTE, Attributes, MarkupParser

_LONGEST_LABEL = 2000
_LONGEST_HTML = 20 * _LONGEST_LABEL  # tags may be most of it
_INVISIBLE_TAGS = ("script", "style")
_BREAKING_TAGS = ("br", "p", "div", "li", "tr", "td", "hr", "h1", "h2", "h3", "h4", "h5", "h6")


def plain_text(value: object, budget: Budget) -> str:
    """Return the words of some HTML, without its tags and on one line. Any value but text or a number has none."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    text = str(value)[:_LONGEST_HTML]
    budget.spend_on_text(len(text))
    if "<" in text or "&" in text:
        parser = _TextCollector(budget)
        parser.parse(text, most_unclosed=_LONGEST_LABEL)
        text = "".join(parser.pieces)
    return " ".join(printable(text).split())[:_LONGEST_LABEL]


class _TextCollector(MarkupParser):
    """Collects the text that a browser would show, with a space for each line break."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.pieces: list[str] = []
        self._invisible = False

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        self.budget.spend(STEPS_PER_ATTRIBUTE * len(attrs))
        self._invisible = tag in _INVISIBLE_TAGS
        if tag in _BREAKING_TAGS:
            self.pieces.append(" ")

    def handle_endtag(self, tag: str) -> None:
        self._invisible = False
        if tag in _BREAKING_TAGS:
            self.pieces.append(" ")

    def handle_data(self, data: str) -> None:
        if not self._invisible:
            self.pieces.append(data)
