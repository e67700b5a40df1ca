"""Pairs of circles from lenses that are a little apart, and how well a stitch of them shows the scene on its seam.

Run as a module with some spheres' paths, it prints that figure for pairs made from each.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from tests.sources.lenses import BACK, USUAL, Lens, scene, shot
from tests.support import truth
from tests.support.looking import load, look
from viewer.core.pose import Pose

BASELINE = 0.03  # metres between the lenses
FAR = 1e4
ASKEW = Lens(195, truth.about(0, 1.2) @ truth.about(1, -1.2) @ truth.about(2, 1), (0.51, 0.49), stops=-1 / 3)
_STRIP = (720, 12)  # pixels: the whole seam, and 3° on each side of it
_PATCHES = 60


def round_the_seam(directions):
    """Degrees anticlockwise from the right, as the front lens sees them."""
    return np.degrees(np.arctan2(directions[..., 1], directions[..., 0])) % 360


def stretches(*metres, start=0):
    """Distance as a function of the angle round the seam, in equal stretches."""
    return lambda angle: np.array(metres)[((angle - start) % 360 * len(metres) / 360).astype(int) % len(metres)]


MIXED = stretches(0.6, FAR, 1.2, 0.6, FAR, 1.2, start=-25)


def seen_from(paint, ahead, distance):
    """The scene from so many metres ahead of the camera's middle, from which `distance` is measured."""

    def moved(rays):
        along = ahead * rays[..., 2]
        length = np.sqrt(along**2 + distance(round_the_seam(rays)) ** 2 - ahead**2) - along
        points = rays * length[..., None] + [0, 0, ahead]
        return paint(points / np.linalg.norm(points, axis=-1, keepdims=True))

    return moved


def at_distances(paint, distance=MIXED):
    """A scene, as a function of how many metres ahead of the camera's middle it is seen from."""
    return lambda ahead: seen_from(paint, ahead, distance)


def with_figure(paint, figure, yaw, pitch=-10, size=(9, 28), metres=0.6):
    """The same for a far scene with an upright oval before it, whose `size` is its radii in degrees."""

    def seen(ahead):
        def near(directions):
            longitude, latitude = truth.angles(directions)
            across = (longitude - yaw + 180) % 360 - 180
            inside = np.clip((1 - np.hypot(across / size[0], (latitude - pitch) / size[1])) * 40 + 0.5, 0, 1)
            return np.concatenate([figure(truth.vector(across, latitude - pitch)), inside[..., None]], axis=-1)

        def painted(rays):
            layer = seen_from(near, ahead, stretches(metres))(rays)
            return layer[..., 3:] * layer[..., :3] + (1 - layer[..., 3:]) * paint(rays)

        return painted

    return seen


def pair_of(seen, side, back=USUAL):
    """Both lenses' circles, of such a scene."""
    lenses = ((BASELINE / 2, USUAL), (-BASELINE / 2, back._replace(turn=BACK @ back.turn)))
    return np.hstack([shot(seen(ahead), (side, side), lens) for ahead, lens in lenses])


def seam_strip(panorama, size=_STRIP, **more):
    """The seam as a level strip, drawn by the product."""
    return look(panorama.corrected(Pose(pitch=90)), 0, 0, 0, 360, "equirectangular", size=size, **more)


def true_strip(paint, size=_STRIP):
    """What that strip should be: the mean, in linear light, of 4 × 4 samples in each pixel."""
    offsets = [(x, y) for x in truth.centres(4) - 0.5 for y in truth.centres(4) - 0.5]
    rays = [truth.rays(size, hfov=360, projection="equirectangular", offset=offset) for offset in offsets]
    return truth.encoded(np.mean([truth.linear(paint(each @ truth.gpano_turn(90, 0))) for each in rays], axis=0))


def worst_tenth(strip, wanted):
    """The mean correlation of the worst tenth of a strip's 6° patches. Blank ones, which have none, are left out."""
    patches = zip(np.split(strip.mean(axis=2), _PATCHES, 1), np.split(wanted.mean(axis=2), _PATCHES, 1), strict=True)
    correlations = sorted(np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in patches if b.std() > 4)
    return float(np.mean(correlations[: max(1, round(len(correlations) / 10))]))


def _report(paths):
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            paint = scene(np.asarray(Image.open(path).convert("RGB").resize((2048, 1024), Image.Resampling.BOX)))
            wanted = true_strip(paint)
            figures = []
            for distance, back in ((MIXED, USUAL), (MIXED, ASKEW), (stretches(FAR), ASKEW)):
                made = truth.save(pair_of(at_distances(paint, distance), 1024, back), Path(folder) / "pair.jpg")
                figures.append(worst_tenth(seam_strip(load(made)), wanted))
            print("{}: {:.2f}, {:.2f} with a lens askew, {:.2f} with no parallax".format(Path(path).name, *figures))


if __name__ == "__main__":
    _report(sys.argv[1:])
