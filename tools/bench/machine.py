"""The head of the report: what the numbers were measured on."""

import os
import platform
import re
from pathlib import Path

import psutil

from bench import photos
from bench.harness import Harness
from bench.program import MEGABYTE
from bench.screen import HEIGHT, WIDTH


def describe(harness: Harness) -> str:
    """Return the report's title and its list of the processor, system, driver and photo, as Markdown."""
    with harness.floor("driver") as program:
        driver = program.finish().splitlines()[-1]
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    width, height = photos.size(harness.photo)
    return "\n".join(
        [
            "# Equiview benchmark",
            "",
            f"- Processor: {model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores",
            f"- Memory: {psutil.virtual_memory().total / MEGABYTE / 1000:.0f} GB",
            f"- System: {platform.system()} {platform.release()}, Python {platform.python_version()}",
            f"- GL driver: {driver}, on Xvfb at {WIDTH}×{HEIGHT}",
            f"- Photo: {harness.photo_origin}, {width}×{height}, {harness.photo.stat().st_size / MEGABYTE:.1f} MB",
            f"- Timings: medians of {harness.runs}, after a warm-up",
        ]
    )
