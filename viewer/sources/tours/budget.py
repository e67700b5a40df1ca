"""The one limit on the work and the size of reading a tour.

A few lines of a tour can stand for a great deal: a variable that is used a thousand times, or a file that every scene
includes. So any code whose cost could grow faster than the files do spends from a `Budget` before it does the work.

Work is counted in steps and never timed, so that a tour opens or is refused alike on every machine. A step is about one
turn of a Python loop, or a few characters scanned or copied. What is built is paid for too, which bounds the memory.
"""

import math
from copy import copy
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources.limits import MAX_CONFIG_BYTES

FREE_STEPS = 1_000_000  # what any tour may take, however small it is
STEPS_PER_BYTE = 4  # what each byte of its files adds; ordinary tours take up to two
MOST_STEPS = 20_000_000  # what no tour may exceed, however large it is
MOST_BYTES = 4 * MAX_CONFIG_BYTES  # of a tour's pages, scripts, configs and includes together
_CHARACTERS_PER_STEP = 16


class OverBudget(PanoramaError):
    """The refusal of a tour that would take too much work or memory to read."""


class Budget:
    """Counts the steps that reading a tour takes, and refuses the tour once they are too many for its size.

    An exhausted budget stays exhausted. Code that passes over a bad part of a tour may therefore catch the refusal with
    any other PanoramaError: the next step, or the `check` at the end, raises it again.
    """

    def __init__(self) -> None:
        self.spent = 0
        self._allowed: float = FREE_STEPS
        self._files: set[Path] = set()
        self._bytes = 0

    @classmethod
    def unlimited(cls) -> "Budget":
        """Return a budget for work that the user's looking around drives, such as finding the tiles in view."""
        budget = cls()
        budget._allowed = math.inf
        return budget

    def remainder(self) -> "Budget":
        """Return a separate budget with what is left of this one, so that walking through a tour never uses it up."""
        return copy(self)

    @property
    def exhausted(self) -> bool:
        return self.spent > self._allowed

    @property
    def refusal(self) -> str:
        """What the user is told once the budget is exhausted."""
        if self._bytes > MOST_BYTES:
            return f"the limit for a tour's scripts and includes together is {MOST_BYTES >> 20} MB"
        return "too much work to read: with everything that it repeats written out, the tour is over the limit"

    def admit_file(self, real_path: Path, size: int) -> None:
        """Pay for reading a file. Only its first reading counts toward the tour's size, and allows more steps."""
        self.check()
        if real_path not in self._files:
            self._files.add(real_path)
            self._bytes += size
            self._allowed = min(FREE_STEPS + STEPS_PER_BYTE * self._bytes, MOST_STEPS)
            if self._bytes > MOST_BYTES:
                self._allowed = 0
        self.spend_on_text(size)

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._allowed:
            raise OverBudget(self.refusal)

    def spend_on_text(self, characters: int) -> None:
        """Pay for scanning or copying text."""
        self.spend(1 + characters // _CHARACTERS_PER_STEP)

    def check(self) -> None:
        """Raise OverBudget if the budget is exhausted."""
        if self.exhausted:
            raise OverBudget(self.refusal)
