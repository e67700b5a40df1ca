"""Rendering a view without a window, beside FFmpeg's v360 filter and py360convert."""

import math
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from bench.errors import BenchmarkError
from bench.harness import HERE, Harness, Results
from bench.pannellum import cache_folder
from bench.program import launch
from bench.reference import HFOV
from bench.report import at_most, section
from bench.screen import HEIGHT, WIDTH

PEERS = ("py360convert==1.0.4", "opencv-python-headless", "scipy")


def _ours(harness: Harness, output: Path) -> Results:
    with harness.equiview(harness.photo, "-o", output, "--yaw", 0, "--pitch", 0, "--hfov", HFOV) as program:
        return {"time": program.seconds_to_finish()}


def _ffmpeg(harness: Harness, output: Path) -> Results:
    vfov = 2 * math.degrees(math.atan(math.tan(math.radians(HFOV / 2)) * HEIGHT / WIDTH))
    view = f"v360=e:flat:interp=cubic:h_fov={HFOV}:v_fov={vfov}:w={WIDTH}:h={HEIGHT}"
    command = ["ffmpeg", "-v", "error", "-y", "-i", str(harness.photo), "-vf", view, "-q:v", "2", str(output)]
    with launch(harness.screen, command) as program:
        return {"time": program.seconds_to_finish()}


def _calls(harness: Harness, library: str, peers: Path) -> Results:
    """Time one library's rendering of a view, with `calls.py`. `peers` is the folder that holds py360convert."""
    our_path = harness.variables.get("PYTHONPATH", os.environ.get("PYTHONPATH"))
    path = os.pathsep.join(filter(None, [our_path, str(peers)]))
    command = [sys.executable, str(HERE / "calls.py"), library, str(harness.photo)]
    with launch(harness.screen, command, harness.variables | {"PYTHONPATH": path}) as program:
        return {"time": float(program.finish().split()[-1])}


def _install() -> Path:
    """Install py360convert once, apart from the project's own packages, and return its folder."""
    folder = cache_folder() / "py360convert"
    if not (folder / "py360convert").is_dir():
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(folder), *PEERS]
        if (result := subprocess.run(command, capture_output=True, text=True)).returncode:
            raise BenchmarkError(f"pip could not install py360convert: {result.stderr.strip()}")
    return folder


def _row(harness: Harness, label: str, trials: Sequence[Callable[[], Results]], target: float) -> list[str]:
    """Time two trials, ours and then the other program's, and return their row of the table."""
    for trial in trials:  # a warm-up
        trial()
    ours, theirs = (results["time"] for results in harness.medians(*trials))
    ratio = ours / theirs
    return [label, f"{ours:.3f} s", f"{theirs:.3f} s", f"{ratio:.2f}×", at_most(ratio, target, "×")]


def run(harness: Harness) -> str:
    if not shutil.which("ffmpeg"):
        raise BenchmarkError("ffmpeg is not on PATH")
    peers = _install()
    folder = harness.new_folder()
    rows = []
    for suffix in (".jpg", ".png"):
        label = f"`-o` of a {WIDTH}×{HEIGHT} {suffix}, against FFmpeg's `v360` (cubic)"
        commands = [partial(trial, harness, folder / f"view{suffix}") for trial in (_ours, _ffmpeg)]
        rows.append(_row(harness, label, commands, target=1.3))
    label = "`viewer.render` at 512×512, against py360convert's `e2p` with OpenCV"
    calls = [partial(_calls, harness, library, peers) for library in ("viewer", "py360convert")]
    rows.append(_row(harness, label, calls, target=1.0))
    return section(
        "Exporting",
        ["", "Equiview", "the other", "ratio", "target"],
        rows,
        "Commands are timed from launch to exit. A call's time is the mean over 12 views, 90° wide, of a loaded photo.",
    )
