"""Page Down through a folder of 4K videos, and seeking in one: memory and threads must not pile up."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil

from bench import clips, watch
from bench.errors import BenchmarkError
from bench.harness import Harness, Results
from bench.program import MEGABYTE, Program, launch
from bench.report import at_most, section
from bench.sections.video import first_frame

WIDTH = 3840
CLIP_SECONDS = 20
STEPS = 30
SEEKS = 30
SECONDS_ON_EACH = 1.5  # long enough for a video to open and fill its queue
SECONDS_BETWEEN_SEEKS = 0.7
STAGES = {"one": "one video", "steps": f"{STEPS} Page Downs", "seeks": f"{SEEKS} seeks more"}


@contextmanager
def _sound_server(harness: Harness) -> Iterator[None]:
    """Give the viewer a PulseAudio server that plays to nowhere, since sound has threads of its own."""
    if not shutil.which("pulseaudio"):
        raise BenchmarkError("pulseaudio is not on PATH")
    home = harness.new_folder()
    socket = home / "socket"
    command = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"]
    command += ["-L", "module-null-sink", "-L", f"module-native-protocol-unix socket={socket} auth-anonymous=1"]
    with launch(harness.screen, command, dict.fromkeys(["HOME", "XDG_RUNTIME_DIR"], str(home))) as server:
        watch.wait_for(server, socket.exists, "the sound server")
        harness.variables["PULSE_SERVER"] = f"unix:{socket}"
        try:
            yield
        finally:
            del harness.variables["PULSE_SERVER"]


def _measure(program: Program, stage: str) -> Results:
    """Check that a video is playing, and count the viewer's memory and threads."""
    time.sleep(SECONDS_ON_EACH)
    if len(watch.frame_times(program, 2)) < 3:
        raise program.failure("the video stopped playing")
    process = psutil.Process(program.process.pid)
    return {
        f"{stage} memory": process.memory_info().rss / MEGABYTE,
        f"{stage} peak": program.peak_memory(),
        f"{stage} threads": process.num_threads(),
    }


def _browse(harness: Harness, clip: Path, folder: Path) -> Results:
    with harness.window(clip) as program:
        first_frame(program)
        results = _measure(program, "one")
    with harness.window(folder) as program:
        first_frame(program)
        for _ in range(STEPS):
            time.sleep(SECONDS_ON_EACH)
            harness.screen.tap("Next")
        results |= _measure(program, "steps")
        for count in range(SEEKS):
            with harness.screen.key_held("Shift_L"):
                harness.screen.tap("Left" if count % 3 else "Right")
            time.sleep(SECONDS_BETWEEN_SEEKS)
        return results | _measure(program, "seeks")


def run(harness: Harness) -> str:
    encoded = clips.encode(harness.photo, WIDTH, harness.new_folder() / "encoded.mp4")
    clip = clips.repeat(encoded, CLIP_SECONDS, harness.new_folder() / "clip.mp4")
    folder = harness.new_folder()
    for number in range(STEPS + 2):
        (folder / f"clip-{number:02}.mp4").hardlink_to(clip)
    with _sound_server(harness):
        (results,) = harness.medians(partial(_browse, harness, clip, folder))
    rows = []
    for stage, label in STAGES.items():
        memory, peak, threads = (results[f"{stage} {name}"] for name in ("memory", "peak", "threads"))
        ratio = peak / results["one peak"]
        target = "" if stage == "one" else f"{ratio:.2f}× ({at_most(ratio, 2, '×')})"
        rows.append([label, f"{memory:.0f} MB", f"{peak:.0f} MB", target, f"{threads:.0f}"])
    return section(
        "Stepping through videos",
        ["after", "resident memory", "its peak", "against one video's peak", "threads"],
        rows,
        f"The clips are {WIDTH}×{WIDTH // 2}, with sound, and each plays for {SECONDS_ON_EACH:g} s.",
    )
