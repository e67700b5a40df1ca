"""Tilt each panorama in a folder by known amounts, and print how well `find_up` undoes that, as a Markdown table.

Errors are against the answer for the photo as stored or, where that was declined, against its own vertical.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyvips
from numpy.typing import NDArray

from viewer.core.straighten import SIZE, find_up

WIDTH, HEIGHT = 2 * SIZE[0], 2 * SIZE[1]  # tilted at twice the size, so that resampling leaves no clue
X_AXIS, Y_AXIS = 0, 1  # to the right, and up
LARGEST_TILT = 25  # degrees
# The flags that export any panorama as a whole sphere, just as it is stored.
SPHERE = f"--projection equirectangular --hfov 360 --yaw 0 --pitch 0 --roll 0 --pose 0,0 --size {WIDTH}x{HEIGHT}"


def rotation_about(axis: int, degrees: float) -> NDArray[np.float64]:
    """Return the matrix of a rotation about one axis."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.roll(np.array([[1, 0, 0], [0, c, -s], [0, s, c]]), (axis, axis), (0, 1))


def tilted(photo: pyvips.Image, rotation: NDArray[np.float64]) -> NDArray[np.uint8]:
    """Return a rotated copy of the photo, at half its size. `rotation` takes the copy's directions to the photo's."""
    lon = ((np.arange(WIDTH, dtype=np.float32) + 0.5) / WIDTH - 0.5) * 2 * np.pi
    lat = (0.5 - (np.arange(HEIGHT, dtype=np.float32)[:, None] + 0.5) / HEIGHT) * np.pi
    x, y, z = (np.cos(lat) * (a * np.sin(lon) + c * np.cos(lon)) + b * np.sin(lat) for a, b, c in rotation.tolist())
    columns = (np.arctan2(x, z) / (2 * np.pi) + 0.5) * WIDTH
    rows = np.arccos(y.clip(-1, 1)) / np.pi * HEIGHT
    # A border of two pixels lets samples wrap at the seam. libvips puts pixel centres at whole numbers, hence 1.5.
    bordered = photo.embed(2, 0, WIDTH + 4, HEIGHT, extend="repeat").embed(0, 2, WIDTH + 4, HEIGHT + 4, extend="copy")
    places = pyvips.Image.new_from_array(np.stack([columns, rows], -1) + 1.5)
    return np.asarray(bordered.mapim(places).shrink(2, 2).numpy(), np.uint8)


def measure(photo: pyvips.Image, count: int, seed: int) -> str:
    """Straighten `count` tilted copies of the photo, and return the cells of its row in the table."""
    stored_up = find_up(tilted(photo, np.eye(3)))
    true_up = stored_up or (0, 1, 0)
    random = np.random.default_rng(seed)
    errors = []
    times = []
    for degrees in np.linspace(0, LARGEST_TILT, count + 1)[1:]:
        tilt_direction = rotation_about(Y_AXIS, random.uniform(0, 360))
        heading = rotation_about(Y_AXIS, random.uniform(0, 360))
        rotation = tilt_direction @ rotation_about(X_AXIS, degrees) @ heading
        picture = tilted(photo, rotation)
        start = time.process_time()
        up = find_up(picture)
        times.append(time.process_time() - start)
        if up:
            errors.append(np.degrees(np.arccos(np.minimum(1, rotation @ up @ true_up))))
    stored = f"{np.degrees(np.arccos(stored_up[1])):.1f}°" if stored_up else "declined"
    spread = f"{np.median(errors):.2f}° | {max(errors):.2f}°" if errors else "– | –"
    return f"{stored} | {len(errors)}/{count} | {spread} | {np.median(times):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tilts", type=int, default=10, help=f"how many, evenly spaced up to {LARGEST_TILT}°")
    parser.add_argument("--seed", type=int, default=360)
    options = parser.parse_args()
    print("| Photo | Tilt as stored | Answered | Median error | Worst error | CPU |\n|---|---|---|---|---|---|")
    for path in sorted(path for path in options.folder.iterdir() if path.is_file()):
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch) / "sphere.png"
            command = [sys.executable, "-m", "viewer", str(path), *SPHERE.split(), "-o", str(copy)]
            if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
                continue  # the viewer has said why
            photo = pyvips.Image.new_from_buffer(copy.read_bytes(), "")[:3].copy_memory()
        print(f"| {path.name} | {measure(photo, options.tilts, options.seed)} |", flush=True)


if __name__ == "__main__":
    main()
