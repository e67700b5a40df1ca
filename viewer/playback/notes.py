"""Passing notes about a playing video from its threads to the window."""

from collections import deque
from collections.abc import Callable, Iterable

from viewer.core.notes import Note
from viewer.core.text import printable


class NoteQueue:
    """Collects one video's notes from any thread. Each is given once, however often playing meets its cause."""

    def __init__(self, already_given: Iterable[Note], wake_window: Callable[[], None]) -> None:
        self._seen = {note.text for note in already_given}
        self._waiting = deque[Note]()
        self._wake_window = wake_window

    def add(self, text: str) -> None:
        if text not in self._seen:
            self._seen.add(text)
            self._waiting.append(Note(printable(text)))
            self._wake_window()

    def take(self) -> list[Note]:
        """Return the notes that have come since the last call."""
        return [self._waiting.popleft() for _ in range(len(self._waiting))]
