"""How near an exported view comes to each pixel's true average."""

from pathlib import Path

import numpy as np

from bench import photos
from bench.errors import BenchmarkError
from bench.harness import Harness
from bench.reference import HFOV, Camera, Floats, Indices, Pixels, true_colours
from bench.report import at_least, at_most, section, verdict
from bench.screen import HEIGHT, WIDTH

HORIZON = Camera(WIDTH, HEIGHT)
NADIR = Camera(WIDTH, HEIGHT, pitch=-90)
# Small enough that every pixel covers several checks, and so should be grey.
THUMBNAIL = Camera(WIDTH // 4, HEIGHT // 4)
SAMPLED_PIXELS = 30_000
HALF_LIGHT = 188  # the sRGB level of an even mix of black and white
RING_ROWS = 8
POLE_REACH = 24  # pixels


def _export(harness: Harness, path: Path, camera: Camera) -> Pixels:
    output = harness.new_folder() / "view.png"
    view = ["--yaw", 0, "--pitch", camera.pitch, "--hfov", HFOV, "--size", f"{camera.width}x{camera.height}"]
    # A test pattern's two halves match, which could pass for a stereo pair.
    with harness.equiview(path, "-o", output, "--layout", "equirectangular", *view) as program:
        program.finish()
    if not output.is_file() or photos.size(output) != (camera.width, camera.height):
        raise BenchmarkError(f"the export of {path.name} is missing or has the wrong size")
    return photos.read(output)


def _compare(harness: Harness, path: Path, camera: Camera, columns: Indices, rows: Indices) -> tuple[Floats, Floats]:
    """Return the colours of some pixels as Equiview exports them, and as they should be."""
    exported = _export(harness, path, camera)[rows, columns].astype(np.float64)
    return exported, true_colours(photos.read(path), camera, columns, rows)


def _scatter(camera: Camera) -> tuple[Indices, Indices]:
    """Return the columns and rows of pixels picked at random, the same ones each time."""
    random = np.random.default_rng(0)
    return random.integers(0, camera.width, SAMPLED_PIXELS), random.integers(0, camera.height, SAMPLED_PIXELS)


def _pattern(harness: Harness, name: str, tile: Pixels) -> Path:
    """Save a grey panorama that repeats one tile."""
    pixels = np.tile(tile, (photos.HEIGHT // tile.shape[0], photos.WIDTH // tile.shape[1]))
    return photos.write(np.dstack([pixels] * 3), harness.new_folder() / name)


def _psnr(harness: Harness, place: str, camera: Camera) -> list[str]:
    """Return the table's row for the peak signal-to-noise ratio of one view of the photo."""
    pixels = _scatter(camera)
    exported, true = _compare(harness, harness.photo, camera, *pixels)
    # A smooth photo flatters any filter, so show what the cheapest one scores.
    cheap = true_colours(photos.read(harness.photo), camera, *pixels, grid=1)
    psnr, cheap_psnr = (float(10 * np.log10(255**2 / np.mean((seen - true) ** 2))) for seen in (exported, cheap))
    label = f"PSNR at the {place} (one bilinear sample scores {cheap_psnr:.1f} dB)"
    return [label, f"{psnr:.1f} dB", "", at_least(psnr, 42, " dB")]


def _checks(harness: Harness) -> list[list[str]]:
    """Return the table's rows for a one-pixel checkerboard, which should shrink to an even grey."""
    path = _pattern(harness, "checks.png", np.array([[0, 255], [255, 0]], np.uint8))
    exported, true = _compare(harness, path, THUMBNAIL, *_scatter(THUMBNAIL))
    mean, spread = float(exported.mean()), float(exported.std())
    is_grey = abs(mean - HALF_LIGHT) <= 2
    return [
        ["fine checks, mean level", f"{mean:.1f}", f"{true.mean():.1f}", verdict(f"{HALF_LIGHT} ± 2", is_grey)],
        ["fine checks, standard deviation", f"{spread:.1f}", f"{true.std():.1f}", at_most(spread, 5)],
    ]


def _rings(harness: Harness) -> list[str]:
    """Return the table's row for stripes of latitude seen at the pole, which a poor filter blurs."""
    path = _pattern(harness, "rings.png", np.array([[0]] * RING_ROWS + [[255]] * RING_ROWS, np.uint8))
    near = np.arange(-POLE_REACH, POLE_REACH)
    columns, rows = np.meshgrid(near + NADIR.width // 2, near + NADIR.height // 2)
    exported, true = _compare(harness, path, NADIR, columns, rows)
    # The slope against the true rings, so that noise earns nothing.
    kept = 100 * float(np.polyfit(true.ravel(), exported.ravel(), 1)[0])
    return ["contrast kept in rings around a pole", f"{kept:.0f}%", "", at_least(kept, 80, "%")]


def run(harness: Harness) -> str:
    return section(
        "Sharpness",
        ["", "Equiview", "reference", "target"],
        [_psnr(harness, "horizon", HORIZON), _psnr(harness, "nadir", NADIR), *_checks(harness), _rings(harness)],
        f"The reference averages 8×8 bilinear samples a pixel in linear light, at {SAMPLED_PIXELS:,} scattered pixels "
        f"or the {2 * POLE_REACH}×{2 * POLE_REACH} around the pole. Views are {WIDTH}×{HEIGHT} at hfov {HFOV}; "
        f"the one-pixel checks are shrunk to {THUMBNAIL.width}×{THUMBNAIL.height}.",
    )
