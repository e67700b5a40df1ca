"""The small texture that tells shaders/seam.glsl how to join the two halves of a sphere. stitching/seam.py fills it.

Its columns are angles round the seam, anticlockwise from the right as the front lens sees them. Its rows are at even
steps of the sine of the distance from the seam, on either side, out to FADE_DEGREES. Its channels are:

- the radians by which each half is read further from its own axis, which come to 0 in the last row;
- the radians behind the seam at which the cut between the halves lies;
- one over the radians on each side of the cut in which they are blended.
"""

import math
import struct

from viewer.core.layout import LayoutTexture

CHANNELS = 4  # the last is spare: drivers read four floats faster than three
FADE_DEGREES = 30.0  # seam.glsl has this too

# Degrees on each side of the cut in which the halves are blended. Any wider only shows more of a near thing twice.
WIDEST_BLEND = 1.5
NARROWEST_BLEND = 0.25


def plain_seam(overlap: float) -> LayoutTexture:
    """Return the table for halves that are not moved, and that each see so many degrees past the seam."""
    blend = math.radians(min(WIDEST_BLEND, max(overlap, NARROWEST_BLEND)))
    return LayoutTexture((1, 1), channels=CHANNELS, data=struct.pack("4f", 0.0, 0.0, 1 / blend, 0.0), wraps=True)
