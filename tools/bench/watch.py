"""Timing a program by what it puts on the screen.

Each wait sleeps between looks and reads only a few rows, so the processor is left to the program.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from bench.program import Program
from bench.reference import Pixels
from bench.screen import CENTRE, HEIGHT, Screen

POLL = 0.003  # seconds between looks at the screen
TIMEOUT = 120  # seconds
QUIET = 1.0  # seconds with no change and no work that count as settled
BUSY = 0.15  # a program that uses more than this share of one core is working
CPU_SAMPLE_SECONDS = 0.2  # the kernel counts CPU time too coarsely for shorter samples
# Toolbars and notes come and go at the top and bottom on their own clocks.
MIDDLE_ROWS = range(HEIGHT // 4, HEIGHT * 3 // 4, 30)


def _middle(screen: Screen) -> list[bytes]:
    return [screen.row(y) for y in MIDDLE_ROWS]


def wait_for(program: Program, condition: Callable[[], bool], what: str) -> None:
    """Wait until the condition holds. It is an error if the program ends first, or the time runs out."""
    deadline = time.perf_counter() + TIMEOUT
    while not condition():
        program.check_running()
        if time.perf_counter() > deadline:
            raise program.failure(f"waited {TIMEOUT} s in vain for {what}")
        time.sleep(POLL)


def first_picture(program: Program, is_expected: Callable[[Pixels], bool]) -> float:
    """Wait for the expected picture, hand its window the keyboard, and return the seconds since launch."""
    screen = program.screen
    last_rows: list[bytes] = []
    looked_at = 0.0

    def has_come() -> bool:
        nonlocal last_rows, looked_at
        rows = _middle(screen)
        looked_at = time.perf_counter()
        changed = rows != last_rows  # judging the picture is costly, so only a new one is judged
        last_rows = rows
        return changed and is_expected(screen.pixels())

    wait_for(program, has_come, "the picture")
    screen.focus()
    return looked_at - program.started


@dataclass(frozen=True)
class Settled:
    """When the picture last changed and when the program last worked, by `time.perf_counter`."""

    last_change: float
    last_work: float


def settle(program: Program) -> Settled:
    """Wait until both the picture and the processor rest; a still picture alone may be a preview."""
    last_change = last_work = sampled = start = time.perf_counter()
    rows = _middle(program.screen)
    cpu = program.cpu_seconds()
    while (now := time.perf_counter()) - max(last_change, last_work) < QUIET:
        if now - start > TIMEOUT:
            raise program.failure(f"the program was still busy after {TIMEOUT} s")
        if (latest := _middle(program.screen)) != rows:
            rows = latest
            last_change = now
        if now - sampled > CPU_SAMPLE_SECONDS:
            used = program.cpu_seconds()
            if used - cpu > BUSY * (now - sampled):
                last_work = now
            cpu = used
            sampled = now
        time.sleep(2 * POLL)
    return Settled(last_change, last_work)


def idle_cpu(program: Program, seconds: float = 3) -> float:
    """Return the percentage of one core that the program uses while it is left alone."""
    before = program.cpu_seconds()
    time.sleep(seconds)
    return 100 * max(program.cpu_seconds() - before, 0) / seconds


def frame_times(program: Program, seconds: float, move: Callable[[float], None] | None = None) -> list[float]:
    """Watch the screen, and return the times at which new frames came. `move` is called before each look.

    It follows a single row, because a frame caught half copied would otherwise count twice.
    """
    times = []
    row = program.screen.row(HEIGHT // 2)
    start = time.perf_counter()
    while (now := time.perf_counter()) - start < seconds:
        if move:
            move(now)
        if (latest := program.screen.row(HEIGHT // 2)) != row:
            row = latest
            times.append(now)
        time.sleep(POLL)
    program.check_running()
    return times


def frame_rate(program: Program, seconds: float = 3) -> float:
    """Hold the right arrow key, and return the frames drawn a second."""
    with program.screen.key_held("Right"):
        time.sleep(0.5)  # the turn gathers speed
        frames = frame_times(program, seconds)
    if not frames:
        raise program.failure("the picture did not turn; the window may not have the keyboard")
    return len(frames) / seconds


def longest_gap(times: list[float]) -> float:
    return max(later - earlier for earlier, later in pairwise(times))


class PointerSweep:
    """Moves the pointer from side to side, as often as an ordinary mouse reports."""

    INTERVAL = 0.008  # seconds
    SPEED = 500  # pixels a second
    REACH = 400  # pixels to each side of the centre

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._start = self.last_move = time.perf_counter()

    def __call__(self, now: float) -> None:
        if now - self.last_move >= self.INTERVAL:
            travelled = (now - self._start) * self.SPEED
            # A triangle wave that starts at the centre.
            offset = abs((travelled - self.REACH) % (4 * self.REACH) - 2 * self.REACH) - self.REACH
            self._screen.move_pointer(CENTRE[0] + round(offset), CENTRE[1])
            self.last_move = now
