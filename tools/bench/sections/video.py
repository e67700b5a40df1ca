"""Playing video, beside VLC."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from Xlib import X
from Xlib.display import Display

from bench import clips, watch
from bench.errors import BenchmarkError
from bench.harness import Harness, Results
from bench.program import Program, launch
from bench.reference import Pixels
from bench.report import at_least, at_most, section
from bench.screen import HEIGHT, WIDTH

WIDTHS = (1920, 3840)
CLIP_SECONDS = 20
SETTLING_SECONDS = 2  # of playing, before anything is measured
WATCHED_SECONDS = 6
LAUNCHES = 8  # for each run, since one launch differs from the next by more than the players do
_MEASURES = (
    ("rate", "frames shown a second", "{:.1f}"),
    ("pace", "seconds played a second", "{:.3f}"),
    ("first", "launch to first picture", "{:.2f} s"),
    ("memory", "memory (PSS)", "{:.0f} MB"),
)


@contextmanager
def vlc(harness: Harness, clip: Path) -> Iterator[Program]:
    """Start VLC on the clip, filling the screen and decoding in software, as Equiview does here."""
    home = harness.folder / "vlc"  # kept between runs, since it holds the shader cache
    home.mkdir(exist_ok=True)
    command = ["vlc", "-I", "dummy", "--vout=gl", "--avcodec-hw=none", "--aout=dummy", "--no-video-title-show"]
    command += ["--no-metadata-network-access", str(clip)]
    if os.geteuid() == 0:  # VLC is made to be run by an ordinary user
        shutil.chown(home, "nobody")
        for folder in (harness.folder, clip.parent):
            folder.chmod(0o711)
        command = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", *command]
    names = ("HOME", "TMPDIR", "MESA_SHADER_CACHE_DIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME")
    # With no window manager, its own window takes the clip's size whatever it is told. So it is lent one.
    with closing(Display(harness.screen.name)) as display:
        window = display.screen().root.create_window(0, 0, WIDTH, HEIGHT, 0, X.CopyFromParent, background_pixel=0)
        window.map()
        display.sync()
        with launch(
            harness.screen, [*command, f"--drawable-xid={window.id}"], dict.fromkeys(names, str(home))
        ) as program:
            try:
                yield program
            finally:
                window.unmap()
                display.sync()


def first_frame(program: Program) -> float:
    """Wait until one of the clip's frames fills the screen, and return the seconds since launch."""
    return watch.first_picture(program, _shows_clip)


def _shows_clip(pixels: Pixels) -> bool:
    """Return whether a frame's number is in the middle of the screen, and the picture reaches its right edge."""
    right_edge = pixels[HEIGHT // 2, -300:]
    return clips.frame_number(pixels) is not None and bool(right_edge.std(0).max() > 3)


def _check_window(program: Program) -> None:
    """Make sure that the player's window is exactly the screen, so that both draw as many pixels."""
    with closing(Display(program.screen.name)) as display:
        box = display.screen().root.query_pointer().child.get_geometry()
    if (box.x, box.y, box.width, box.height) != (0, 0, WIDTH, HEIGHT):
        raise program.failure(f"its window is {box.width}×{box.height}, and doesn't just fill the screen")


def _frames(program: Program) -> tuple[list[float], list[int]]:
    """Watch the clip, and return when each new frame came and its number."""
    pixels = program.screen.pixels()
    times: list[float] = []
    numbers: list[int] = []
    start = time.perf_counter()
    while (now := time.perf_counter()) - start < WATCHED_SECONDS:
        number = clips.frame_number(pixels)
        if number is not None and (not numbers or number != numbers[-1]):
            times.append(now)
            numbers.append(number)
        time.sleep(watch.POLL)
    return times[1:], numbers[1:]  # the first frame came before the watching began


def play(launcher: Callable[[], AbstractContextManager[Program]]) -> Results:
    """Measure a player's frame rate, its speed against real time, and its memory."""
    with launcher() as program:
        first_frame(program)
        time.sleep(SETTLING_SECONDS)
        _check_window(program)
        times, numbers = _frames(program)
        if len(times) < 3:
            raise program.failure("the video did not play")
        positions = np.unwrap(numbers, period=clips.FPS * clips.SECONDS) / clips.FPS
        pace = float(np.polyfit(np.array(times) - times[0], positions, 1)[0])
        return {"rate": len(times) / WATCHED_SECONDS, "pace": pace, "memory": program.memory()}


def _opening(launcher: Callable[[], AbstractContextManager[Program]]) -> Results:
    with launcher() as program:
        return {"first": first_frame(program)}


def _target(measure: str, ratio: float) -> str:
    """Return the target cell for one of `_MEASURES`, given our result as a multiple of VLC's."""
    if measure == "rate":
        return at_least(ratio, 1.3, "×")
    if measure == "pace":
        return ""
    return at_most(ratio, 1, "×")


def run(harness: Harness) -> str:
    if not shutil.which("vlc"):
        raise BenchmarkError("VLC is not on PATH")
    rows = []
    for width in WIDTHS:
        encoded = clips.encode(harness.photo, width, harness.new_folder() / "encoded.mp4")
        clip = clips.repeat(encoded, CLIP_SECONDS, harness.new_folder() / "clip.mp4")
        launchers = partial(harness.window, clip), partial(vlc, harness, clip)
        for launcher in launchers:  # a warm-up, to fill the caches
            with launcher() as program:
                first_frame(program)
                time.sleep(SETTLING_SECONDS)
        ours, theirs = harness.medians(*(partial(play, launcher) for launcher in launchers))
        openings = harness.medians(*(partial(_opening, launcher) for launcher in launchers), times=LAUNCHES)
        ours, theirs = ours | openings[0], theirs | openings[1]
        for name, label, form in _MEASURES:
            ratio = ours[name] / theirs[name]
            cells = form.format(ours[name]), form.format(theirs[name]), f"{ratio:.2f}×", _target(name, ratio)
            rows.append([f"{width}×{width // 2}", label, *cells])
        if width == WIDTHS[0]:
            longer = clips.repeat(encoded, 10 * CLIP_SECONDS, harness.new_folder() / "clip.mp4")
            trials = (partial(_opening, partial(harness.window, each)) for each in (clip, longer))
            short, long = (each["first"] for each in harness.medians(*trials, times=LAUNCHES))
            cells = f"{long:.2f} s", "", f"{long / short:.2f}× its own", at_most(long / short, 1.1, "×")
            rows.append([f"{width}×{width // 2}", "first picture, ten times as long", *cells])
    return section(
        "Video, beside VLC",
        ["clip", "", "Equiview", "VLC", "ratio", "target"],
        rows,
        f"{clips.FPS} fps H.264 with AAC sound, full screen. Each frame carries its number, read from the screen. "
        f"First pictures are medians of {LAUNCHES * harness.runs} launches.",
    )
