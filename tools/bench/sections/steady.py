"""What levelling and steadying cost: files with motion data, against the same files without."""

import shutil
import time
from functools import partial
from pathlib import Path

from bench import clips, photos, shaking, watch
from bench.harness import Harness, Results
from bench.report import at_most, section
from bench.sections.video import first_frame

WIDTH = 1280
BITS_PER_PIXEL = 1.0  # a second; low, so that an hour fits on any disk
LENGTHS = {"20 s": 20, "an hour": 3600}
PHOTO_WIDTH = 5760  # a GoPro MAX's
LAUNCHES = 4  # for each run
EASING_SECONDS = 1
WATCHED_SECONDS = 4
TRACKED_SECONDS = 20
LATENESS_TARGET = 1.2
MEMORY_TARGET = 200  # MB


def _opening(harness: Harness, clip: Path) -> Results:
    with harness.window(clip) as program:
        return {"first": first_frame(program)}


def _playing(harness: Harness, clip: Path, has_data: bool) -> Results:
    """Play a clip until its data has been accepted, and then count its frames."""
    with harness.window(clip, "--verbose") as program:
        first_frame(program)
        shown = time.perf_counter()
        if has_data:
            watch.wait_for(program, lambda: "is steadied" in program.output(), "its motion data to be accepted")
        checked = time.perf_counter() - shown
        time.sleep(EASING_SECONDS)
        rate = len(watch.frame_times(program, WATCHED_SECONDS)) / WATCHED_SECONDS
        return {"checked": checked, "rate": rate, "memory": program.peak_memory()}


def _first_picture_row(name: str, without: float, with_data: float, has_target: bool = True) -> list[str]:
    ratio = with_data / without
    target = at_most(ratio, LATENESS_TARGET, "×") if has_target else ""
    return [name, "launch to first picture", f"{without:.2f} s", f"{with_data:.2f} s", f"{ratio:.2f}×", target]


def _video_rows(harness: Harness, name: str, plain: Path, seconds: int) -> list[list[str]]:
    with_data = Path(shutil.copy(plain, harness.new_folder() / "clip.mp4"))
    shaking.add_trailer(with_data, seconds)
    _playing(harness, with_data, has_data=True)  # to fill the caches
    openings = harness.medians(*(partial(_opening, harness, clip) for clip in (plain, with_data)), times=LAUNCHES)
    before, after = harness.medians(
        partial(_playing, harness, plain, has_data=False), partial(_playing, harness, with_data, has_data=True)
    )
    with_data.unlink()
    more_memory = after["memory"] - before["memory"]
    memories = f"{before['memory']:.0f} MB", f"{after['memory']:.0f} MB", f"{more_memory:+.0f} MB"
    rates = f"{before['rate']:.1f}", f"{after['rate']:.1f}", f"{after['rate'] / before['rate']:.2f}×"
    return [
        _first_picture_row(name, openings[0]["first"], openings[1]["first"]),
        [name, "peak resident memory", *memories, at_most(more_memory, MEMORY_TARGET, " MB")],
        [name, "first picture to steadied", "", f"{after['checked']:.1f} s"],
        [name, "frames shown a second", *rates],
    ]


def _tracking_row(harness: Harness, clip: Path) -> list[str]:
    """Time the rendering of a clip's last frame, which when it is steadied from its pictures needs all the others."""

    def trial(mode: str) -> Results:
        output = harness.folder / "frame.jpg"
        with harness.equiview(clip, f"--steady={mode}", f"--time={TRACKED_SECONDS}", "-o", output) as program:
            return {"seconds": program.seconds_to_finish()}

    off, locked = harness.medians(partial(trial, "off"), partial(trial, "lock"))
    each = 1000 * (locked["seconds"] - off["seconds"]) / (TRACKED_SECONDS * clips.FPS)
    return ["20 s", "steadying from the pictures", f"{each:.1f} ms a frame"]


def _photo_rows(harness: Harness) -> list[list[str]]:
    plain = photos.make_enlargement(harness.photo, harness.new_folder() / "photo.jpg", PHOTO_WIDTH)
    levelled = shaking.with_gravity(plain, harness.new_folder() / "photo.jpg")

    def trial(*arguments: object) -> Results:
        with harness.window(*arguments) as program:
            return {"first": watch.first_picture(program, harness.opening_view.is_on)}

    trials = partial(trial, plain), partial(trial, plain, "--pose=0.06,0.06"), partial(trial, levelled)
    level, posed, sensed = (each["first"] for each in harness.medians(*trials, times=LAUNCHES))
    return [
        _first_picture_row("a photo", level, sensed),
        _first_picture_row("a photo, against one given that pose", posed, sensed, has_target=False),
    ]


def run(harness: Harness) -> str:
    harness.warm_up()
    encoded = clips.encode(harness.photo, WIDTH, harness.new_folder() / "encoded.mp4", shaking.frame, BITS_PER_PIXEL)
    rows = _photo_rows(harness)
    for name, seconds in LENGTHS.items():
        plain = clips.repeat(encoded, seconds, harness.new_folder() / "clip.mp4")
        rows += _video_rows(harness, name, plain, seconds)
        if seconds == TRACKED_SECONDS:
            rows.append(_tracking_row(harness, plain))
        plain.unlink()
    return section(
        "Levelling and steadying",
        ["file", "", "without data", "with data", "difference", "target"],
        rows,
        f"The clips are {WIDTH}×{WIDTH // 2} H.264, with an Insta360's trailer at 1 kHz whose axes have to be found. "
        f"The photo is {PHOTO_WIDTH} pixels wide, with a GoPro's gravity.",
    )
