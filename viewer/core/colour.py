"""Colour encodings, which say how stored values stand for light: by primaries and a transfer curve."""

from enum import Enum, auto
from typing import Any, NamedTuple

Primaries = tuple[float, ...]  # x and y of red, green, blue and white

_D65 = (0.3127, 0.3290)
SRGB: Primaries = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, *_D65)
XYZ: Primaries = (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3)
_P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
# Primaries by their numbers in ITU-T H.273: BT.2020, XYZ, DCI-P3 and Display P3. Those of standard-definition video are
# left out, since they are so near sRGB's that players take them for those.
PRIMARIES: dict[int, Primaries] = {
    9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, *_D65),
    10: XYZ,
    11: (*_P3, 0.314, 0.351),
    12: (*_P3, *_D65),
}
# The Bradford matrix, from XYZ to the cone responses in which one white is adapted to another.
_BRADFORD = ((0.8951, 0.2664, -0.1614), (-0.7502, 1.7135, 0.0367), (0.0389, -0.0685, 1.0296))
_LARGEST_COEFFICIENT = 100  # in the matrix to sRGB; real primaries give less than 4


class Transfer(Enum):
    """The kinds of curve from a stored value to linear light."""

    SRGB = auto()  # which, as in browsers, also stands for BT.709's
    POWER = auto()
    PQ = auto()
    HLG = auto()


# Transfer curves by their numbers in H.273. Any other is taken for sRGB's.
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6}
_HDR_TRANSFERS = {16: Transfer.PQ, 18: Transfer.HLG}


class Encoding(NamedTuple):
    """How a picture's values stand for light. The default is sRGB."""

    primaries: Primaries = SRGB
    transfer: Transfer = Transfer.SRGB
    gamma: float = 1.0  # the exponent, for Transfer.POWER

    @property
    def hdr(self) -> bool:
        return self.transfer in (Transfer.PQ, Transfer.HLG)


def linear(primaries: Primaries) -> Encoding:
    """Return the encoding of values that are linear light already."""
    return Encoding(primaries, Transfer.POWER)


def from_numbers(primaries: int, transfer: int) -> Encoding | None:
    """Return the encoding that a file declares by H.273's numbers, or None if it is plain sRGB."""
    curve = Transfer.POWER if transfer in _GAMMAS else _HDR_TRANSFERS.get(transfer, Transfer.SRGB)
    encoding = Encoding(PRIMARIES.get(primaries, SRGB), curve, gamma=_GAMMAS.get(transfer, 1.0))
    return None if encoding == Encoding() else encoding


def to_srgb(primaries: Primaries) -> Any:
    """Return the 3×3 matrix from linear light with these primaries to sRGB's, taking white to white.

    Raises ValueError if the primaries are impossible.
    """
    import numpy as np

    def to_cones(numbers: Primaries) -> Any:
        """Return the matrix from RGB to cone responses, scaled so that white gives 1 in each."""
        x, y = np.array(numbers, float).reshape(4, 2).T
        xyz = np.array([x, y, 1 - x - y])
        colours, white = xyz[:, :3], xyz[:, 3]
        rgb_to_xyz = colours * np.linalg.solve(colours, white)
        cones = np.array(_BRADFORD) @ rgb_to_xyz
        return cones / cones.sum(1, keepdims=True)

    with np.errstate(all="ignore"):
        matrix = np.linalg.solve(to_cones(SRGB), to_cones(primaries))
    if not abs(matrix).max() < _LARGEST_COEFFICIENT:  # written so that NaN fails too
        raise ValueError("impossible primaries")
    return matrix.astype(np.float32)
