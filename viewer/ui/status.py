"""Everything the panels are told. They hold no other knowledge of the app."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Panorama
from viewer.core.projections import Point, Size
from viewer.core.text import printable
from viewer.core.view import View

if TYPE_CHECKING:
    from PIL.Image import Image


class Note(NamedTuple):
    text: str
    error: bool
    since: float
    until: float
    topic: str  # a newer note on the same topic replaces it


class Progress(NamedTuple):
    what: str
    share: float
    since: float


class Panels:
    """Which panels are open, and the notes on show."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self.open: list[str] = []  # "thumbnails", "info", "help"; Esc closes the last
        self.notes: list[Note] = []
        self.installed = True  # whether the launcher is; if not, the panels offer it
        self.help_scroll = 0.0
        self.strip_shift = 0.0  # thumbnails scrolled past the current one
        self.spot: int | None = None  # the hot spot chosen by keyboard or by a click

    def toggle(self, panel: str) -> None:
        self.help_scroll = self.strip_shift = 0.0
        if panel in self.open:
            self.open.remove(panel)
        else:
            self.open.append(panel)

    def say(self, text: str, topic: str = "", error: bool = False) -> None:
        now, text = self._clock(), printable(text)
        seconds = (5.0 if error else 1.2) + min(len(text), 150) / 22  # about the time it takes to read
        kept = [
            note
            for note in self.notes
            if note.until > now and note.text != text and not (topic and note.topic == topic)
        ]
        self.notes = [*kept[-2:], Note(text, error, now, now + seconds, topic)]

    def answer(self, result: str | PanoramaError) -> None:
        """Say what came of an action."""
        self.say(str(result)[:1].upper() + str(result)[1:], "action", isinstance(result, PanoramaError))

    def withdraw_old_errors(self) -> None:
        """Those that were about an earlier step than the one just made."""
        self.notes = [note for note in self.notes if not note.error or self._clock() - note.since < 1.5]

    def withdraw(self, topic: str) -> None:
        self.notes = [note for note in self.notes if note.topic != topic]


class Status(NamedTuple):
    size: Size
    scale: float
    pointer: Point | None
    pointer_moved_at: float
    panorama: Panorama | None = None
    view: View = View()
    exposure: float = 0.0
    items: Sequence[Item] = ()
    position: int = 0  # among the items
    thumbnails: Mapping[Item, "Image | None"] = {}
    progress: Progress | None = None
    failure: str = ""  # why there is no picture
    active: frozenset[str] = frozenset()  # of rotate, slideshow, planet, fullscreen, dragging, levelling, back
    sample: bool = False
    installed: bool = True
