"""Print the seconds that a library takes over one small view of a photo that it has loaded.

Run as a program: `calls.py viewer|py360convert PHOTO`.
"""

import importlib
import sys
import time
from collections.abc import Callable

SIZE = (512, 512)
HFOV = 90
VIEWS = [(yaw, pitch) for pitch in (-30, 0, 30) for yaw in (0, 90, 180, 270)]


def renderer(library: str, photo: str) -> Callable[[float, float], object]:
    """Load the photo with the library, and return a function that renders it at a yaw and a pitch."""
    module = importlib.import_module(library)
    if library == "viewer":
        panorama = module.load(photo)
        return lambda yaw, pitch: module.render(panorama, module.View(yaw, pitch, hfov=HFOV), SIZE)
    import numpy as np
    from PIL import Image

    importlib.import_module("cv2")  # without it py360convert would quietly take a slower way
    pixels = np.asarray(Image.open(photo))
    return lambda yaw, pitch: module.e2p(pixels, HFOV, yaw, pitch, SIZE)


if __name__ == "__main__":
    render = renderer(sys.argv[1], sys.argv[2])
    render(45, -30)  # a warm-up, which is not timed
    start = time.perf_counter()
    for view in VIEWS:
        render(*view)
    print((time.perf_counter() - start) / len(VIEWS))
