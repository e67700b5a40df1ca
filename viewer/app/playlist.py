"""The playlist: the items that are open, and where the user is among them."""

from collections.abc import Sequence
from typing import NamedTuple

from viewer.core.options import Options
from viewer.core.panorama import Item


class Playlist(NamedTuple):
    """A list of items and a position in it. Stepping past either end comes round to the other.

    Opening one picture opens its folder too, but the folder is listed only once the picture is on show. Until then the
    playlist holds that picture alone and `awaits_folder`, and the user's steps add up in `deferred_steps`.
    """

    items: Sequence[Item] = ()
    position: int = 0
    direction: int = 1  # of the last step: 1 or -1
    named: Sequence[Item] = ()  # the items that the user named, which `options` apply to
    options: Options = Options()
    awaits_folder: bool = False
    deferred_steps: int = 0

    @property
    def current(self) -> Item:
        return self.items[self.position]

    def neighbour(self, steps: int) -> Item:
        """Return the item so many steps on in the direction of travel, or back if `steps` is negative."""
        return self.items[(self.position + steps * self.direction) % len(self.items)]

    def moved(self, steps: int) -> "Playlist":
        """Return the playlist after so many steps forward, or backward if `steps` is negative."""
        return self._replace(position=(self.position + steps) % len(self.items), direction=1 if steps > 0 else -1)

    def deferring(self, steps: int) -> "Playlist":
        """Return the playlist with more steps to be taken once the folder has been listed."""
        return self._replace(deferred_steps=self.deferred_steps + steps)

    def with_folder(self, items: Sequence[Item]) -> "Playlist":
        """Return the playlist of the folder that this one was waiting for, at the same picture."""
        return self._replace(items=items, position=items.index(self.current), awaits_folder=False, deferred_steps=0)
