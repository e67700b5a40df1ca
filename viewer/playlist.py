"""What is open, and what comes next."""

from collections.abc import Iterator, Sequence

from viewer.core.panorama import Item


class Playlist:
    """The ends join, as the pictures' do."""

    def __init__(self, items: Sequence[Item] = ()) -> None:
        self.items, self.index = items, 0
        self.direction = 1

    def walk(self, start: int) -> Iterator[tuple[int, Item]]:
        """Every item once, from `start` on in the current direction."""
        indices = ((start + self.direction * step) % len(self.items) for step in range(len(self.items)))
        return ((index, self.items[index]) for index in indices)

    def neighbour(self, steps: int) -> Item:
        return self.items[(self.index + steps * self.direction) % len(self.items)]
