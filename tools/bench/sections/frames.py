"""What hot spots and a second picture cost while dragging."""

import json
import random
import time
from functools import partial
from pathlib import Path

from bench import watch
from bench.harness import Harness, Results
from bench.reference import HFOV, Pixels
from bench.report import at_least, at_most, section
from bench.screen import HEIGHT, WIDTH

SPOTS = 1000
SECONDS = 3


def _tour(harness: Harness, count: int) -> Path:
    """Write a tour of the photo with `count` hot spots."""
    dice = random.Random(0)
    folder = harness.new_folder()
    (folder / "photo.jpg").hardlink_to(harness.photo)
    spots = [  # none is under the pointer, where a press would be a click
        {"yaw": dice.uniform(3, 357), "pitch": dice.uniform(-60, 60), "type": "info", "text": f"Spot {number}"}
        for number in range(count)
    ]
    (folder / "tour.json").write_text(json.dumps({"panorama": "photo.jpg", "hfov": HFOV, "hotSpots": spots}))
    return folder / "tour.json"


def _is_filled(screen: Pixels) -> bool:
    """Return whether both halves of the screen show a picture, not a plain colour."""
    return all(screen[HEIGHT // 2, x : x + WIDTH // 4].std() > 8 for x in (WIDTH // 8, WIDTH * 5 // 8))


def _dragging(harness: Harness, *arguments: object) -> Results:
    """Open the window with these arguments, and measure its frame rate during a drag."""
    with harness.window(*arguments) as program:
        watch.first_picture(program, _is_filled)
        watch.settle(program)
        with harness.screen.button_held():
            sweep = watch.PointerSweep(harness.screen)
            watch.frame_times(program, 0.5, sweep)  # for the drag to get under way
            start = time.perf_counter()
            frames = watch.frame_times(program, SECONDS, sweep)
        if not frames:
            raise program.failure("the picture did not follow a drag")
        return {"rate": len(frames) / (frames[-1] - start)}


def run(harness: Harness) -> str:
    harness.warm_up()
    inputs: list[list[object]] = [
        [_tour(harness, 0)],
        [_tour(harness, SPOTS)],
        [harness.photo],
        [harness.photo, harness.negative, "--compare"],
    ]
    trials = [partial(_dragging, harness, *arguments) for arguments in inputs]
    no_spots, with_spots, one_photo, two_photos = (results["rate"] for results in harness.medians(*trials))
    return section(
        "Frames a second while dragging",
        ["", "with", "without", "ratio", "target"],
        [
            [
                f"{SPOTS:,} hot spots",
                f"{with_spots:.1f}",
                f"{no_spots:.1f}",
                f"{with_spots / no_spots:.2f}×",
                at_least(with_spots / no_spots, 0.8, "×"),
            ],
            [
                "`--compare`",
                f"{two_photos:.1f}",
                f"{one_photo:.1f}",
                f"{one_photo / two_photos:.2f}× the time",
                at_most(one_photo / two_photos, 1.3, "×"),
            ],
        ],
        "The hot spots are scattered all round, within 60° of the horizon.",
    )
